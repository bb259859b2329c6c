//! Makes each label one event, and warns where JFLAP reads it otherwise.

use std::borrow::Cow;

use roxmltree::Node;

use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};
use crate::formats::shared::import::{Imported, SILENT};
use crate::formats::shared::labels;
use crate::formats::shared::xml::Xml;
use crate::model::{Id, StateId, Transition};

pub(super) struct DrawnTransition<'n> {
    pub from: StateId,
    pub to: StateId,
    pub label: Cow<'n, str>,
    pub place: Node<'n, 'n>,
}

/// `reading` says how JFLAP reads a label that it does not take for one symbol.
pub(super) fn add(
    xml: &Xml,
    mut moves: Vec<DrawnTransition>,
    reading: impl Fn(&str) -> Option<String>,
    file: &mut Imported,
    warnings: &mut Warnings,
) -> Result<(), Diagnostic> {
    // Nobody can type a line break into a label, so a formatter put it there.
    for step in moves.iter_mut().filter(|m| m.label.contains('\n') && m.label.trim().is_empty()) {
        step.label = "".into();
        let cause =
            format!("a label that is only a line break becomes {SILENT}, which nobody sees");
        warnings.add(|| xml.error(step.place, cause));
    }
    let events = labels::events(moves.iter().map(|step| &*step.label), file);
    let mut is_met = vec![false; events.len()];
    for &DrawnTransition { from, to, ref label, place } in &moves {
        let event = events[&**label];
        if !std::mem::replace(&mut is_met[event.index()], true) && !label.is_empty() {
            let given = file.automaton.events.name(event);
            for cause in doubt(label, &reading).into_iter().chain(labels::renaming(label, given)) {
                warnings.add(|| xml.error(place, cause));
            }
        }
        file.automaton.transitions.push(Transition { from, event, to });
        file.automaton.fits().map_err(|cause| xml.error(place, cause))?;
    }
    Ok(())
}

/// `"a" then "b"`.
pub(super) fn one_by_one(mut symbols: impl Iterator<Item = char>) -> String {
    const SHOWN: usize = 4;
    let shown: Vec<_> = symbols.by_ref().take(SHOWN).map(|c| quoted(&c.to_string())).collect();
    shown.join(" then ") + if symbols.next().is_some() { " and so on" } else { "" }
}

fn doubt(label: &str, reading: impl Fn(&str) -> Option<String>) -> Option<String> {
    let shown = quoted(label);
    if matches!(label.trim(), "" | "λ" | "Λ" | "ε" | "ϵ") {
        return Some(format!(
            "the label {shown} is an ordinary event; only an empty one is silent"
        ));
    }
    let choices = label.split([',', ';', '|', '+']).filter(|part| !part.trim().is_empty());
    let contrast = if choices.count() > 1 { "looks like a list, but " } else { "" };
    let reading = reading(label)?;
    Some(format!("the label {shown} {contrast}is one event here; JFLAP reads it as {reading}"))
}
