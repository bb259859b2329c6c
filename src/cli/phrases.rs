//! Pieces that several commands print.

use serde_json::{Map, Value};

use super::args::Command;
use crate::analysis::Scope;
use crate::api::{self, Analysis};
use crate::model::{Model, Notion, by_intruder};
use crate::report::verdicts::Property;
use crate::text;

pub(super) fn verdict(holds: Option<bool>) -> &'static str {
    holds.map_or("? undecided", |holds| if holds { "✓ holds" } else { "✗ fails" })
}

pub(super) fn enforceable(holds: Option<bool>) -> &'static str {
    holds.map_or("? undecided", |holds| if holds { "✓ enforceable" } else { "✗ not enforceable" })
}

/// The first line of a report: the model, and the settings that the result depends on.
pub(super) fn heading(analysis: &Analysis, with_insertion: bool) -> String {
    let model = &analysis.model.stored;
    let mut parts = vec![
        if model.network.is_some() {
            text::count(model.components().len(), "component")
        } else {
            text::count(model.states.len(), "state")
        },
        text::count(model.intruders.len(), "intruder"),
    ];
    parts.extend(
        (model.notion != Notion::CurrentState).then(|| format!("{} opacity", model.notion_name())),
    );
    if with_insertion {
        parts.push(format!("rule {}", analysis.study.options.rule.name()));
        parts.extend(
            analysis.study.options.max_insert.map(|most| format!("at most {most} inserted")),
        );
    }
    format!("{}: {}", text::printable(&model.name), parts.join(", "))
}

pub(super) const CHECK_FIELDS: &str = "intruders dcso jcso joint_leak secret_reachable";

/// The JSON of a command that a limit stopped before it knew anything.
pub(super) fn nothing_known(command: &Command) -> Option<Map<String, Value>> {
    let fields = match command {
        Command::Check { .. } => CHECK_FIELDS,
        Command::Trace(_) => "steps",

        Command::Prune { .. } => {
            "intruders dcso_enforceable jcso_enforceable product_states product_edges surviving_states iterations"
        }
        Command::Enforce(_) => {
            "scope intruders dcso_enforceable jcso_enforceable strategy local_search local_functions"
        }
        Command::Explain(_) => "chain findings plant_strategy complete",
        Command::Repair { .. } => "repairs complete",
        _ => return None,
    };
    let lists = match *command {
        Command::Prune { list, situations, .. } => {
            [list.then_some("removed"), situations.then_some("situations")]
        }
        _ => [None; 2],
    };
    Some(unknown_fields(fields.split(' ').chain(lists.into_iter().flatten())))
}

pub(super) fn unknown_fields<'a>(fields: impl Iterator<Item = &'a str>) -> Map<String, Value> {
    let value = |field| if field == "complete" { false.into() } else { Value::Null };
    fields.map(|field| (field.into(), value(field))).collect()
}

/// A row for each intruder's CSO, one for D-CSO, and with `Scope::Joint` one for J-CSO.
pub(super) fn enforceability_rows(
    model: &Model,
    known: &api::Enforceability,
    scope: Scope,
) -> Vec<Vec<String>> {
    let each = by_intruder(&known.intruders).map(|(i, &holds)| (Property::Cso(i), holds));
    let joint = (scope == Scope::Joint).then_some((Property::Jcso, known.jcso));
    let rows = each.chain([(Property::Dcso, known.dcso)]).chain(joint);
    rows.map(|(property, holds)| vec![property.name(model), enforceable(holds).into()]).collect()
}
