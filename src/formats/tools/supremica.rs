//! Supremica's `.xml` files, which may hold several automata.

use roxmltree::Node;

use crate::formats::NameList;
use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};
use crate::formats::shared::import::Imported;
use crate::formats::shared::limits::{self, MAX_COMPONENTS};
use crate::formats::shared::parts::{self, Part, Parts};
use crate::formats::shared::xml::{self, Ids, Xml};
use crate::model::{Id, Names, StateId, Transition};

/// The `<Automaton>` elements of Supremica's dialect.
pub(in crate::formats) fn automata<'n, 'a>(xml: &'n Xml<'a>) -> Option<Vec<Node<'n, 'a>>> {
    let is_list =
        |&node: &Node| xml::is_tag(node, "Automata") || xml::is_tag(node, "SupremicaProject");
    let mut lists = xml.root().descendants().filter(is_list).peekable();
    lists.peek()?;
    Some(lists.flat_map(|list| xml::children(list, "Automaton")).collect())
}

/// The one automaton, or those `picked`.
pub(in crate::formats) fn read(
    xml: &Xml,
    automata: &[Node],
    picked: &[NameList],
    warnings: &mut Warnings,
) -> Result<Parts, Diagnostic> {
    let nodes = pick(xml, automata, picked)?;
    if let Some(&excess) = nodes.get(MAX_COMPONENTS) {
        return Err(xml.error(excess, limits::too_many(MAX_COMPONENTS, "components")));
    }
    let bodies = nodes.iter().map(|&node| automaton(xml, node, warnings));
    let mut bodies: Vec<Imported> = bodies.collect::<Result<_, _>>()?;
    let stands_alone = bodies.len() == 1;
    if !stands_alone {
        if let Some(at) = bodies.iter().position(|body| body.automaton.initial.is_empty()) {
            return Err(xml.error(nodes[at], "this automaton has no initial state"));
        }
        agree_on_events(&mut bodies, |at, cause| warnings.add(|| xml.error(nodes[at], cause)));
    }
    let taken: Vec<String> = bodies.iter().map(|body| body.name.clone()).collect();
    let parts = bodies.into_iter().map(Part::plain).collect();
    Ok(Parts {
        name: parts::joined(&taken),
        taken,
        parts,
        stands_alone,
        unused: Default::default(),
    })
}

/// An event is unobservable, or uncontrollable, in all the automata when it is so in one.
fn agree_on_events(bodies: &mut [Imported], mut warn: impl FnMut(usize, String)) {
    let mut all = Imported::default();
    let mut shared = Vec::new();
    for (at, body) in bodies.iter().enumerate() {
        for own in body.automaton.events.ids() {
            let event = all.automaton.events.insert(body.automaton.events.name(own));
            all.set_controllable(event, all.is_controllable(event) && body.is_controllable(own));
            if let Some(cause) = all.mention(event, body.is_observable(own)) {
                warn(at, cause);
            }
            shared.push((at, event));
        }
    }
    for (at, event) in shared {
        bodies[at].adopt_event(&all, event);
    }
}

fn pick<'n, 'a>(
    xml: &Xml,
    automata: &[Node<'n, 'a>],
    picked: &[NameList],
) -> Result<Vec<Node<'n, 'a>>, Diagnostic> {
    match automata {
        [] => return Err(xml.error(xml.root(), "the file holds no automaton")),
        [only] if picked.is_empty() => return Ok(vec![*only]),
        _ => {}
    }
    let mut names = Names::<StateId>::default();
    for (position, &node) in automata.iter().enumerate() {
        let name = xml.attribute(node, "name")?;
        if names.insert(name).index() != position {
            return Err(xml.error(node, format!("two automata are named {}", quoted(name))));
        }
    }
    if picked.is_empty() {
        return Ok(automata.to_vec());
    }
    Ok(parts::pick(xml.source.file, &names, picked)?.into_iter().map(|at| automata[at]).collect())
}

fn automaton(xml: &Xml, parent: Node, warnings: &mut Warnings) -> Result<Imported, Diagnostic> {
    let items = |list, tag| xml::children(parent, list).flat_map(move |n| xml::children(n, tag));
    let named = |node, key| xml::attribute(node, key).map_or_else(|| xml.attribute(node, "id"), Ok);
    let mut file = Imported::default();
    file.name = xml::attribute(parent, "name").unwrap_or_default().into();
    let (mut events, mut states) = (Ids::of("event"), Ids::of("state"));
    for node in items("Events", "Event") {
        let (label, position) = (named(node, "label")?, file.automaton.events.len());
        let event = file.automaton.events.insert(label);
        events.declare(xml, node, event)?;
        let repeat = (event.index() != position)
            .then(|| format!("two events are labelled {}, and are taken as one", quoted(label)));
        if let Some(cause) = file.mention(event, xml.flag(node, "observable", true)?).or(repeat) {
            warnings.add(|| xml.error(node, cause));
        }
        // No verdict depends on this flag, so a faulty one refuses nothing.
        if xml.flag(node, "controllable", true) == Ok(false) {
            file.set_controllable(event, false);
        }
        file.automaton.fits().map_err(|cause| xml.error(node, cause))?;
    }
    for node in items("States", "State") {
        let name = named(node, "name")?;
        let state = xml::add_state(xml, node, name, &mut file.automaton.states, warnings);
        states.declare(xml, node, state)?;
        file.automaton.initial.extend(xml.flag(node, "initial", false)?.then_some(state));
        file.marked.extend(xml.flag(node, "accepting", false)?.then_some(state));
        file.automaton.fits().map_err(|cause| xml.error(node, cause))?;
    }
    for node in items("Transitions", "Transition") {
        file.automaton.transitions.push(Transition {
            from: states.find(xml, node, xml.attribute(node, "source")?)?,
            event: events.find(xml, node, xml.attribute(node, "event")?)?,
            to: states.find(xml, node, xml.attribute(node, "dest")?)?,
        });
        file.automaton.fits().map_err(|cause| xml.error(node, cause))?;
    }
    Ok(file)
}
