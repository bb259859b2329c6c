//! The `.jflap` files of JFLAP 8, where every part is a `<structure>` of some type.

use std::borrow::Cow;

use hashbrown::HashSet;
use roxmltree::Node;

use super::moves::{self, DrawnTransition};
use crate::formats::shared::diagnostic::{Diagnostic, Warnings};
use crate::formats::shared::import::Imported;
use crate::formats::shared::xml::{self, Ids, Xml};
use crate::model::StateId;

pub(super) fn read(xml: &Xml, warnings: &mut Warnings) -> Result<Imported, Diagnostic> {
    let automaton = automaton(xml)?;
    let (mut file, mut states) = (Imported::default(), Ids::of("state"));
    for node in items(automaton, "state_set", "state") {
        let id = xml::text(xml.required_child(node, "id")?).trim().to_owned();
        let name = xml.child(node, "name")?.map(xml::text).unwrap_or_default();
        let name = if name.trim().is_empty() { format!("q{id}") } else { name.trim().into() };
        let state = xml::add_state(xml, node, &name, &mut file.automaton.states, warnings);
        states.declare_as(xml, node, id.into(), state)?;
        file.automaton.fits().map_err(|cause| xml.error(node, cause))?;
    }
    for node in items(automaton, "start_state", "state") {
        if !file.automaton.initial.is_empty() {
            return Err(xml.error(node, "JFLAP has one start state, and this is a second"));
        }
        // An automaton without a start state may hold an empty element here.
        if node.first_element_child().is_some() {
            file.automaton.initial.push(state(xml, node, &states)?);
        }
    }
    for node in items(automaton, "final_states", "state") {
        file.marked.push(state(xml, node, &states)?);
    }
    let all = items(automaton, "transition_set", "fsa_trans").map(|n| transition(xml, n, &states));
    let symbols: HashSet<_> = items(automaton, "input_alph", "symbol").map(xml::text).collect();
    let all = all.collect::<Result<_, _>>()?;
    moves::add(xml, all, |label| reading(label, &symbols), &mut file, warnings)?;
    Ok(file)
}

fn automaton<'n, 'a>(xml: &'n Xml<'a>) -> Result<Node<'n, 'a>, Diagnostic> {
    let mut found = xml.root().descendants().filter(|&node| is_structure(node, "fsa"));
    match (found.next(), found.next()) {
        (Some(only), None) => Ok(only),
        (_, Some(second)) => Err(xml.error(second, "the file holds a second automaton")),
        (None, _) => Err(xml
            .error(xml.root(), "this JFLAP 8 file holds no finite automaton")
            .with_help("only a <structure> of type \"fsa\" is read")),
    }
}

fn is_structure(node: Node, kind: &str) -> bool {
    let has_kind = |found: &str| found.eq_ignore_ascii_case(kind);
    xml::is_tag(node, "structure") && xml::attribute(node, "type").is_some_and(has_kind)
}

fn items<'n, 'a>(
    automaton: Node<'n, 'a>,
    kind: &'static str,
    tag: &'static str,
) -> impl Iterator<Item = Node<'n, 'a>> {
    let lists = automaton.children().filter(move |&node| is_structure(node, kind));
    lists.flat_map(move |list| xml::children(list, tag))
}

/// Every mention repeats a state's name, but its id decides.
fn state(xml: &Xml, mention: Node, states: &Ids<StateId>) -> Result<StateId, Diagnostic> {
    let id = xml.required_child(mention, "id")?;
    states.find(xml, id, xml::text(id).trim())
}

fn transition<'n>(
    xml: &Xml,
    node: Node<'n, 'n>,
    states: &Ids<StateId>,
) -> Result<DrawnTransition<'n>, Diagnostic> {
    let end = |tag| state(xml, xml.required_child(node, tag)?, states);
    let place = xml.required_child(node, "input")?;
    let text = xml::text(place);
    // Spaces only separate symbols here.
    let label = if text.trim().is_empty() { text } else { text.trim().to_owned().into() };
    Ok(DrawnTransition { from: end("from")?, to: end("to")?, label, place })
}

/// How JFLAP reads a label that it does not take for one symbol.
fn reading(label: &str, symbols: &HashSet<Cow<str>>) -> Option<String> {
    let is_one = label.chars().count() < 2 || symbols.contains(label);
    (!is_one).then(|| "a sequence of symbols".into())
}
