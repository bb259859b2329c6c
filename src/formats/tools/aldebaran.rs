//! Aldebaran's `.aut`, which CADP and mCRL2 write.

use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};
use crate::formats::shared::import::Imported;
use crate::formats::shared::labels;
use crate::formats::shared::limits::{self, MAX_STATES, MAX_TRANSITIONS};
use crate::formats::shared::source::{Source, is_number};
use crate::model::{Id, StateId, Transition};
use crate::text;

pub(super) fn recognises(source: &Source) -> bool {
    let rest = source.text.trim_start().strip_prefix("des");
    rest.is_some_and(|rest| rest.trim_start().starts_with('('))
}

pub(super) fn read(source: &Source, warnings: &mut Warnings) -> Result<Imported, Diagnostic> {
    let mut lines = source.text.lines().map(str::trim).filter(|line| !line.is_empty());
    let header = lines.next().unwrap_or(&source.text);
    let [initial, claimed, states] = (header.strip_prefix("des").and_then(triple))
        .ok_or_else(|| source.error(header, "expected des (initial, transitions, states)"))?;
    let (transition_count, state_count) = (number(source, claimed)?, number(source, states)?);
    limits::at_most(state_count, MAX_STATES, "states").map_err(|why| source.error(states, why))?;
    let state = |field| state(source, field, state_count);

    let mut file = Imported::default();
    file.automaton.initial.push(state(initial)?);
    let mut moves = Vec::new();
    for line in lines {
        let [from, label, to] =
            triple(line).ok_or_else(|| source.error(line, "expected (from, label, to)"))?;
        moves.push((state(from)?, event_label(source, label)?, state(to)?));
        limits::at_most(moves.len(), MAX_TRANSITIONS, "transitions")
            .map_err(|cause| source.error(line, cause))?;
    }
    if moves.len() != transition_count {
        let (found, said) = (moves.len(), text::count(transition_count, "transition"));
        let cause = format!("the header says {said}, but the file has {}", text::thousands(found));
        warnings.add(|| source.error(claimed, cause));
    }
    for index in 0..state_count {
        file.automaton.states.insert(&index.to_string());
    }
    let events = labels::events(moves.iter().map(|step| step.1), &mut file);
    let transition = |&(from, label, to)| Transition { from, event: events[&label], to };
    file.automaton.transitions = moves.iter().map(transition).collect();
    file.automaton.fits().map_err(|cause| source.error(header, cause))?;
    Ok(file)
}

/// The middle field runs from the first comma to the last.
fn triple(text: &str) -> Option<[&str; 3]> {
    let (first, rest) = text.trim().strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
    let (middle, last) = rest.rsplit_once(',')?;
    Some([first, middle, last].map(str::trim))
}

fn number(source: &Source, field: &str) -> Result<usize, Diagnostic> {
    if !is_number(field) {
        return Err(source.error(field, format!("expected a number, not {}", quoted(field))));
    }
    field.parse().map_err(|_| source.error(field, "this number is too large"))
}

fn state(source: &Source, field: &str, count: usize) -> Result<StateId, Diagnostic> {
    if field.contains('/') {
        return Err(source.error(field, "probabilistic .aut files are not read"));
    }
    let index = number(source, field)?;
    if index >= count {
        let states = text::count(count, "state");
        let cause = format!("there is no state {index}: the header says {states}, counted from 0");
        return Err(source.error(field, cause));
    }
    Ok(StateId::at(index))
}

/// Empty for a silent move.
fn event_label<'a>(source: &Source, field: &'a str) -> Result<&'a str, Diagnostic> {
    let label = match field.strip_prefix('"') {
        Some(rest) => (rest.strip_suffix('"'))
            .ok_or_else(|| source.error(field, "this label's quote is never closed"))?,
        None => field,
    };
    match label.trim() {
        "" => Err(source.error(field, "the label is empty").with_help("a silent move is i or tau")),
        "i" | "tau" => Ok(""),
        _ => Ok(label),
    }
}
