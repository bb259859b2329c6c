//! Graphviz's DOT, read by the conventions for drawing an automaton.
//!
//! The parser is our own. `dot-parser` is under the GPL, and `graphviz-rust` keeps no places for
//! messages, and has no `{a b}`, no `"a" + "b"` and no unquoted names beyond ASCII.

mod graph;
mod tokens;

use graph::{Edge, Graph, Node, Shape};

use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};
use crate::formats::shared::import::Imported;
use crate::formats::shared::labels;
use crate::formats::shared::source::Source;
use crate::model::{Id, Names, SILENT, StateId, Transition};

pub(super) fn recognises(source: &Source) -> bool {
    let code = tokens::after_comments(&source.text);
    let (word, rest) = code.split_at(code.find(|c: char| !c.is_alphanumeric()).unwrap_or(0));
    // A table's title may begin with "Graph" too, but no brace follows its next two words.
    let has_brace = || {
        tokens::Tokens::new(source)
            .is_ok_and(|mut tokens| (0..3).any(|_| tokens.advance().is_ok() && tokens.is("{")))
    };
    match &*word.to_lowercase() {
        "digraph" => !rest.starts_with([',', ';']),
        "graph" | "strict" => has_brace(),
        _ => false,
    }
}

pub(super) fn read(source: &Source, warnings: &mut Warnings) -> Result<Imported, Diagnostic> {
    let graph = graph::parse(source)?;
    let mut reader = Reader { source, warnings, file: Imported::default() };
    let states = reader.states(&graph)?;
    for edge in &graph.edges {
        match (states[edge.from.index()], states[edge.to.index()]) {
            (Some(from), Some(to)) => reader.transitions(from, edge, to)?,
            (_, target) => reader.start_arrow(edge, target),
        }
    }
    Ok(reader.file)
}

/// Whether it is only the tail of a start arrow, given that no edge enters it.
fn is_hidden(id: &str, Node { look, .. }: &Node) -> bool {
    let label = look.label.unwrap_or("\\N");
    look.is_invisible == Some(true)
        || look.shape == Some(Shape::Nothing)
        || look.shape == Some(Shape::Text) && tokens::label_lines(label, id).is_empty()
        || id.is_empty()
        || id.starts_with("__start")
        || id.starts_with("__init")
}

struct Reader<'a> {
    source: &'a Source<'a>,
    warnings: &'a mut Warnings,
    file: Imported,
}

impl Reader<'_> {
    /// The state of each node, unless it is the tail of a start arrow.
    fn states(&mut self, graph: &Graph) -> Result<Vec<Option<StateId>>, Diagnostic> {
        let mut is_entered = vec![false; graph.nodes.len()];
        graph.edges.iter().for_each(|edge| is_entered[edge.to.index()] = true);
        let all = graph.ids.iter().zip(&graph.nodes).enumerate();
        let drawn: Vec<_> =
            all.filter(|&(at, (id, node))| is_entered[at] || !is_hidden(id, node)).collect();

        let mut labels = Names::<StateId>::default();
        for &(_, (id, node)) in &drawn {
            let label = match node.look.label {
                Some(label) => self.lines(label, id)?.join(" "),
                None => id.into(),
            };
            labels.insert(&label);
        }
        let uses_labels = labels.len() == drawn.len() && labels.find("").is_none();

        let (file, mut states) = (&mut self.file, vec![None; graph.nodes.len()]);
        for (label, (at, (id, node))) in (0..).map(StateId).zip(drawn) {
            let name = if uses_labels { labels.name(label) } else { id };
            if name.is_empty() {
                return Err(self.source.error(node.place, "this state has no name"));
            }
            let state = file.automaton.states.insert(name);
            file.aliases.extend((name != id).then(|| (id.into(), state)));
            file.automaton.initial.extend((node.look.is_root == Some(true)).then_some(state));
            file.marked
                .extend((node.was_declared_double || node.look.is_double()).then_some(state));
            states[at] = Some(state);
        }
        Ok(states)
    }

    fn start_arrow(&mut self, edge: &Edge, target: Option<StateId>) {
        self.file.automaton.initial.extend(target);
        let label = tokens::label_lines(edge.look.label.unwrap_or(""), "").join(" ");
        if !matches!(&*label.to_lowercase(), "" | "start" | "init" | "initial") {
            self.warn(
                edge.place,
                format!("this is a start arrow, so {} is no event", quoted(&label)),
            );
        }
    }

    fn transitions(&mut self, from: StateId, edge: &Edge, to: StateId) -> Result<(), Diagnostic> {
        let place = edge.look.label.unwrap_or(edge.place);
        let mut lines = self.lines(edge.look.label.unwrap_or(""), "")?;
        if lines.is_empty() && edge.look.is_invisible == Some(true) {
            self.warn(edge.place, "this edge is invisible and has no label, so it is left out");
        } else if lines.is_empty() {
            self.warn(edge.place, "this edge has no label, so it is a silent move");
            lines.push(SILENT.into());
        }
        if edge.look.points_back == Some(true) {
            self.warn(edge.place, "dir draws an arrow backwards, but this edge is read as written");
        }
        for line in lines {
            let (event, doubt) = labels::typed_event(&line, &mut self.file);
            doubt.into_iter().for_each(|cause| self.warn(place, cause));
            self.file.automaton.transitions.push(Transition { from, event, to });
            self.file.automaton.fits().map_err(|cause| self.source.error(place, cause))?;
        }
        Ok(())
    }

    fn lines(&self, label: &str, owner: &str) -> Result<Vec<String>, Diagnostic> {
        if label.starts_with('<') {
            return Err((self.source)
                .error(label, "HTML labels are not read, since each tool means its own by them")
                .with_help("write the label as text in double quotes"));
        }
        Ok(tokens::label_lines(label, owner))
    }

    fn warn(&mut self, place: &str, cause: impl Into<String>) {
        self.warnings.add(|| self.source.error(place, cause));
    }
}
