//! Pieces that several commands print.

use serde::Serialize;
use serde_json::{Map, Value};

use super::args::Command;
use crate::analysis::{Arena, Pipeline, Position};
use crate::model::{EventId, Notion, Plant, StateId, StateSet};
use crate::text;

pub(super) fn events<'a>(plant: &'a Plant, events: &[EventId]) -> Vec<&'a str> {
    events.iter().map(|&event| plant.model.events.name(event)).collect()
}

pub(super) fn outputs<'a>(plant: &'a Plant, outputs: &[Vec<EventId>]) -> Vec<Vec<&'a str>> {
    outputs.iter().map(|output| events(plant, output)).collect()
}

pub(super) fn set(plant: &Plant, states: &[StateId]) -> Vec<String> {
    states.iter().map(|&state| plant.raw_state_name(state)).collect()
}

pub(super) fn sets(plant: &Plant, sets: &[StateSet]) -> Vec<Vec<String>> {
    sets.iter().map(|states| set(plant, states)).collect()
}

#[derive(Serialize)]
pub(super) struct PositionJson {
    believed: Vec<Vec<String>>,
    honest: Vec<Vec<String>>,
    actual: Vec<String>,
}

impl PositionJson {
    pub fn new(arena: &Arena, position: &Position) -> Self {
        Self {
            believed: sets(&arena.plant, &arena.believed_sets(&position.believed)),
            honest: sets(&arena.plant, &arena.believed_sets(&position.honest)),
            actual: set(&arena.plant, &arena.actual.states(position.actual)),
        }
    }
}

pub(super) fn verdict(holds: Option<bool>) -> &'static str {
    holds.map_or("? undecided", |holds| if holds { "✓ holds" } else { "✗ fails" })
}

pub(super) fn enforceable(holds: Option<bool>) -> &'static str {
    holds.map_or("? undecided", |holds| if holds { "✓ enforceable" } else { "✗ not enforceable" })
}

/// The first line of a report: the model, and the settings that the result depends on.
pub(super) fn heading(analysis: &Pipeline, with_insertion: bool) -> String {
    let model = &analysis.plant.model;
    let mut parts = vec![
        text::count(model.states.len(), "state"),
        text::count(model.intruders.len(), "intruder"),
    ];
    parts.extend(
        (model.notion != Notion::CurrentState).then(|| format!("{} opacity", model.notion_name())),
    );
    if with_insertion {
        parts.push(format!("rule {}", analysis.options.rule.name()));
        parts.extend(analysis.options.max_insert.map(|most| format!("at most {most} inserted")));
    }
    format!("{}: {}", text::printable(&model.name), parts.join(", "))
}

/// The JSON of a command that a limit stopped before it knew anything.
pub(super) fn nothing_known(command: &Command) -> Option<Map<String, Value>> {
    let fields = match command {
        Command::Check(_) => "intruders dcso jcso joint_leak",
        Command::Trace(_) => "steps",
        Command::Prune { list: true, .. } => {
            "intruders dcso_enforceable jcso_enforceable product_states product_edges surviving_states iterations removed"
        }
        Command::Prune { .. } => {
            "intruders dcso_enforceable jcso_enforceable product_states product_edges surviving_states iterations"
        }
        Command::Enforce { .. } => {
            "scope intruders dcso_enforceable jcso_enforceable strategy local_search local_functions"
        }
        Command::Explain(_) => "chain findings plant_strategy complete",
        Command::Repair { .. } => "repairs complete",
        _ => return None,
    };
    Some(
        fields
            .split(' ')
            .map(|field| {
                (field.into(), if field == "complete" { false.into() } else { Value::Null })
            })
            .collect(),
    )
}
