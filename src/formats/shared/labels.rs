//! Gives each label of a file an event of its own, however alike the labels look.

use hashbrown::{HashMap, HashSet};

use super::diagnostic::quoted;
use super::import::Imported;
use crate::model::EventId;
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
