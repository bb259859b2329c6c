//! Reads a secret or non-secret language.

use super::read::{automaton, set};
use crate::formats::shared::automaton::Automaton;
use crate::formats::shared::diagnostic::Diagnostic;
use crate::formats::stored::json::Value;
use crate::model::{EventId, Language, Names};

pub(super) const KEYS: &[&str] = &["contains", "states", "initial", "accepting", "transitions"];

pub(super) fn read(value: Value, events: &Names<EventId>) -> Result<Language, Diagnostic> {
    let object = value.object(KEYS)?;
    let automaton_part = KEYS[1..].iter().find_map(|key| object.get(key));
    match (object.get("contains"), automaton_part) {
        (Some(list), None) => {
            let sequence = |sequence: Value| -> Result<Vec<EventId>, Diagnostic> {
                let items = filled(sequence, "event")?.items()?;
                items.map(|event| event.id_in(events, "event")).collect()
            };
            let sequences = filled(list, "sequence of events")?.items()?.map(sequence);
            sequences.collect::<Result<_, _>>().map(Language::Contains)
        }
        (None, Some(_)) => {
            filled(object.require("initial")?, "initial state")?;
            let accepting = filled(object.require("accepting")?, "accepting state")?;
            let Automaton { states, initial, transitions, .. } =
                automaton(&object, Some(events), false)?;
            let accepting = set(accepting, |state| state.id_in(&states, "state"))?;
            Ok(Language::Automaton { states, initial, accepting, transitions })
        }
        (_, part) => Err(part
            .unwrap_or(value)
            .error("a language is either a list of sequences or an automaton")
            .with_help("give \"contains\", or \"initial\", \"accepting\" and \"transitions\"")),
    }
}

fn filled<'a>(list: Value<'a>, item: &str) -> Result<Value<'a>, Diagnostic> {
    match list.items()?.len() {
        0 => Err(list.error(format!("this list needs at least one {item}"))),
        _ => Ok(list),
    }
}
