//! The `.jff` files of JFLAP 4 to 7.

use roxmltree::Node;

use super::moves::{self, DrawnTransition};
use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};
use crate::formats::shared::import::Imported;
use crate::formats::shared::xml::{self, Ids, Xml};
use crate::model::StateId;

pub(super) fn read(xml: &Xml, warnings: &mut Warnings) -> Result<Imported, Diagnostic> {
    let root = xml.root();
    if let Some(node) = xml.child(root, "type")? {
        let kind = xml::text(node);
        if !kind.trim().eq_ignore_ascii_case("fa") {
            let cause = format!("this JFLAP file is of type {}", quoted(kind.trim()));
            return Err(xml.error(node, cause).with_help("only finite automata, \"fa\", are read"));
        }
    }
    let parent = xml.child(root, "automaton")?.unwrap_or(root);
    let (mut file, mut states) = (Imported::default(), Ids::of("state"));
    for node in xml::children(parent, "state") {
        let state = add_state(xml, node, &mut file, warnings)?;
        states.declare(xml, node, state)?;
        if let Some(initial) = xml.child(node, "initial")? {
            if !file.automaton.initial.is_empty() {
                let cause = "JFLAP keeps one initial state, but all that are flagged are taken";
                warnings.add(|| xml.error(initial, cause));
            }
            file.automaton.initial.push(state);
        }
        file.marked.extend(xml.child(node, "final")?.map(|_| state));
        file.automaton.fits().map_err(|cause| xml.error(node, cause))?;
    }
    let mut all = Vec::new();
    for node in xml::children(parent, "transition") {
        let end = |tag| {
            let end = xml.required_child(node, tag)?;
            states.find(xml, end, xml::text(end).trim())
        };
        let (from, to, read) = (end("from")?, end("to")?, xml.child(node, "read")?);
        let label = read.map(xml::text).unwrap_or_default();
        all.push(DrawnTransition { from, to, label, place: read.unwrap_or(node) });
    }
    moves::add(xml, all, reading, &mut file, warnings)?;
    Ok(file)
}

/// A `<name>` wins over the attribute, or over `q` and the id. Flags may use either.
fn add_state(
    xml: &Xml,
    node: Node,
    file: &mut Imported,
    warnings: &mut Warnings,
) -> Result<StateId, Diagnostic> {
    let numbered = format!("q{}", xml.attribute(node, "id")?);
    let fallback = xml::attribute(node, "name").unwrap_or(&numbered);
    let child = xml.child(node, "name")?.map(xml::text).unwrap_or_default();
    let name = if child.trim().is_empty() { fallback } else { child.trim() };
    let state = xml::add_state(xml, node, name, &mut file.automaton.states, warnings);
    if name != fallback {
        file.aliases.push((fallback.into(), state));
    }
    Ok(state)
}

/// How JFLAP reads a label that it does not take for one symbol.
fn reading(label: &str) -> Option<String> {
    if label.chars().count() < 2 {
        None
    } else if label.contains('[') {
        Some("a range of characters".into())
    } else {
        Some(moves::one_by_one(label.chars()))
    }
}
