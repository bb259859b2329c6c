//! Gives each label of a file an event of its own, however alike the labels look.

use hashbrown::{HashMap, HashSet};

use super::diagnostic::quoted;
use super::import::Imported;
use crate::model::{EventId, SILENT, is_silent_name};
use crate::text;

/// The event of each label. The empty label is silent.
///
/// A label loses the spaces around it unless another has that name, and gets a number if it would
/// still merge with one, as `ε` would with silent moves.
pub(in crate::formats) fn events<'l>(
    labels: impl Iterator<Item = &'l str>,
    file: &mut Imported,
) -> HashMap<&'l str, EventId> {
    let mut seen = HashSet::new();
    let mut distinct: Vec<&str> = labels.filter(|&label| seen.insert(label)).collect();
    distinct.sort_by_key(|label| (!label.is_empty(), label.trim() != *label));
    distinct.into_iter().map(|label| (label, add_event(label, file))).collect()
}

fn add_event(label: &str, file: &mut Imported) -> EventId {
    if label.is_empty() {
        return file.silent_event();
    }
    let (events, trimmed) = (&mut file.automaton.events, label.trim());
    let is_free = !trimmed.is_empty() && events.find(trimmed).is_none();
    events.insert_distinct(if is_free { trimmed } else { label })
}

/// The warning for a label that had to be told apart from another, and was `given` this name.
pub(in crate::formats) fn renaming(label: &str, given: &str) -> Option<String> {
    let plain = if label.trim().is_empty() { label } else { label.trim() };
    (text::normalize(plain) != given).then(|| {
        format!(
            "the label {} looks like another, but is the event {}",
            quoted(label),
            quoted(given)
        )
    })
}

/// The event of a label that a person typed. At its first use, also what else they may have meant.
pub(in crate::formats) fn typed_event(
    label: &str,
    file: &mut Imported,
) -> (EventId, Option<String>) {
    if matches!(label, SILENT | "ϵ") {
        return (file.silent_event(), None);
    }
    let known = file.automaton.events.len();
    let event = file.automaton.events.insert(label);
    // An exported plant of components has a silent move for each.
    file.set_visibility(event, !is_silent_name(label));
    let doubt = (file.automaton.events.len() > known).then(|| doubt(label)).flatten();
    (event, doubt.map(|doubt| format!("the label {} {doubt}", quoted(label))))
}

fn doubt(label: &str) -> Option<&'static str> {
    let mut depth = 0;
    let is_choice = label.chars().any(|c| {
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        depth == 0 && c == ','
    });
    let is_chance = |text: &str| text.trim().parse().is_ok_and(|p: f64| (0.0..=1.0).contains(&p));
    if matches!(&*label.to_lowercase(), "λ" | "τ" | "eps" | "epsilon" | "lambda" | "tau") {
        Some("is an ordinary event; only ε is silent")
    } else if is_choice {
        Some("looks like a choice, but is one event; give each its own transition")
    } else if label.rsplit_once(':').is_some_and(|(_, end)| end.contains('.') && is_chance(end)) {
        Some("seems to hold a probability, which is taken as part of the event's name")
    } else {
        None
    }
}
