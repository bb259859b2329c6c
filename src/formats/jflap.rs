//! The finite automata of JFLAP's `.jff` files.

use roxmltree::Node;

use super::diagnostic::{Diagnostic, Warnings, quoted};
use super::import::{Imported, SILENT};
use super::xml::{self, Ids, Xml};
use crate::model::{EventId, Id, Transition};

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
        let fallback = format!("q{}", xml.attribute(node, "id")?);
        let name = xml::attribute(node, "name").unwrap_or(&fallback);
        let state = xml::add_state(xml, node, name, &mut file.automaton.states, warnings);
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
    for node in xml::children(parent, "transition") {
        let end = |tag| match xml.child(node, tag)? {
            Some(end) => states.find(xml, end, xml::text(end).trim()),
            None => Err(xml.error(node, format!("this transition has no <{tag}>"))),
        };
        let (from, to) = (end("from")?, end("to")?);
        let event = event(xml, xml.child(node, "read")?.ok_or(node), &mut file, warnings);
        file.automaton.transitions.push(Transition { from, event, to });
        file.automaton.fits().map_err(|cause| xml.error(node, cause))?;
    }
    Ok(file)
}

/// The event of a `<read>`, or of a transition that has none.
fn event(
    xml: &Xml,
    read: Result<Node, Node>,
    file: &mut Imported,
    warnings: &mut Warnings,
) -> EventId {
    let (Ok(node) | Err(node)) = read;
    let text = read.map(xml::text).unwrap_or_default();
    let (label, known) = (text.trim(), file.automaton.events.len());
    let is_silent = label.is_empty();
    let event = if is_silent { file.silent_event() } else { file.automaton.events.insert(label) };
    let doubt = match label {
        "" if text == " " => Some(format!("a blank label becomes {SILENT}, which nobody sees")),
        _ if event.index() < known => None,
        "λ" | "Λ" | "ε" | "ϵ" => {
            Some(format!("the label {label} is an ordinary event; only an empty one is silent"))
        }
        _ if looks_like_list(label) => {
            Some(format!("the label {} looks like a list, but is one event", quoted(label)))
        }
        _ => None,
    };
    for cause in doubt.into_iter().chain(file.mention(event, !is_silent)) {
        warnings.add(|| xml.error(node, cause));
    }
    event
}

fn looks_like_list(label: &str) -> bool {
    let is_range = label.starts_with('[') && label.ends_with(']') && label.contains('-');
    let choices = label.split([',', ';', '|', '+']).filter(|part| !part.trim().is_empty());
    is_range || choices.count() > 1
}
