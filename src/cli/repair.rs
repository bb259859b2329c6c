//! `opx repair`

use std::path::Path;

use serde_json::{Value, json};

use super::{Context, Exit, Failure, phrases};
use crate::analysis::repair::{EditKinds, Goal, MOST_EDITS};
use crate::{api, system};

/// The later ones get a line each.
const PREVIEWED: usize = 4;

pub(super) fn run(
    context: &mut Context,
    model: &Path,
    goal: Goal,
    kinds: EditKinds,
) -> Result<Exit, Failure> {
    let analysis = context.analysis(model)?;
    let (model, is_json, console) =
        (&analysis.model.stored, context.common.json, &mut context.console);
    // Ctrl-C then ends the search, and what was found is still reported.
    system::signals::catch_interrupt(console.interrupted.clone());
    let aim = goal.aim(model);
    let (budget, mut printed) = (&context.budget, 0);
    let result = analysis.repair_reporting(goal, kinds, &mut |repair| {
        if is_json || repair.edits.is_empty() {
            return;
        }
        console.meanwhile(|console| {
            if printed == 0 {
                console.paragraph(
                    0,
                    &format!("Each of these smallest changes makes the model {aim}:"),
                );
            }
            console.paragraph(2, &repair.by_ids.describe(model));
            if printed < PREVIEWED {
                let preview = repair.by_ids.preview(&analysis.study, budget);
                preview.iter().for_each(|note| console.paragraph(6, note));
            }
            printed += 1;
        });
    })?;
    let (repairs, is_complete) = (&result.found, result.limit.is_none());
    if is_json {
        let listed =
            repairs.iter().map(|repair| repair.edits.iter().map(edit_json).collect::<Vec<_>>());
        console.json(&json!({ "repairs": listed.collect::<Vec<_>>(), "complete": is_complete }));
    } else {
        let hint = if kinds == EditKinds::Both { "" } else { " --edits both tries more." };
        let remark = match (repairs.first(), is_complete) {
            (None, false) => Some("No repair was found yet: the search is incomplete.".into()),
            (None, true) => Some(format!(
                "No set of up to {MOST_EDITS} such edits makes the model {aim}.{hint}"
            )),
            (Some(first), _) if first.edits.is_empty() => {
                Some(format!("The model is {aim} already."))
            }
            (Some(_), _) => (!is_complete).then(|| "This list is incomplete.".into()),
        };
        remark.into_iter().for_each(|remark: String| console.paragraph(0, &remark));
        console.line(format!("\n{}", phrases::heading(&analysis, goal == Goal::Enforceable)));
    }
    console.warn_of_limit(result.limit.as_ref());
    Ok((is_complete || !repairs.is_empty()).then_some(!repairs.is_empty()).into())
}

fn edit_json(edit: &api::Edit) -> Value {
    match edit {
        api::Edit::Hide { intruder, event } => {
            json!({ "edit": "hide", "intruder": intruder, "event": event })
        }
        api::Edit::Remove { transition, component: None } => {
            json!({ "edit": "remove", "transition": transition })
        }
        api::Edit::Remove { transition, component } => {
            json!({ "edit": "remove", "component": component, "transition": transition })
        }
    }
}
