//! `opx repair`

use std::path::Path;

use serde_json::{Value, json};

use super::{Context, Exit, Failure, phrases};
use crate::analysis::repair::{self, EditKinds, Goal, MOST_EDITS, Repair};
use crate::model::{Edit, Model};

pub(super) fn run(
    context: &mut Context,
    model: &Path,
    wanted @ (goal, kinds): (Goal, EditKinds),
) -> Result<Exit, Failure> {
    let analysis = if goal == Goal::Opaque {
        context.analysis(model)?
    } else {
        context.enforceable_analysis(model)?
    };
    let (model, is_json, console) =
        (&analysis.plant.model, context.common.json, &mut context.console);
    // Ctrl-C then ends the search, and what was found is still reported.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, console.interrupted.clone());
    let aim = goal.aim(model);
    if !is_json {
        console.line_meanwhile(phrases::heading(&analysis, goal == Goal::Enforceable));
    }
    let mut repairs: Vec<Repair> = Vec::new();
    let outcome = repair::search(model, analysis.options, wanted, &context.budget, &mut |repair| {
        if !is_json && !repair.edits.is_empty() {
            if repairs.is_empty() {
                console.line_meanwhile(format!(
                    "\nEach of these smallest changes makes the model {aim}:"
                ));
            }
            console.line_meanwhile(format!("  {}", repair.describe(model)));
            repair.cost.iter().for_each(|cost| console.line_meanwhile(format!("    {cost}")));
        }
        repairs.push(repair);
    });
    if is_json {
        let listed = repairs.iter().map(|repair| {
            repair.edits.iter().map(|edit| edit_json(model, edit)).collect::<Vec<_>>()
        });
        console
            .json(&json!({ "repairs": listed.collect::<Vec<_>>(), "complete": outcome.is_ok() }));
    } else if outcome.is_err() {
        console.line("\nThis list is incomplete.");
    } else if repairs.is_empty() {
        let hint = if kinds == EditKinds::Both { "" } else { " --edits both tries more." };
        console.line(format!(
            "\nNo set of up to {MOST_EDITS} such edits makes the model {aim}.{hint}"
        ));
    } else if repairs[0].edits.is_empty() {
        console.line(format!("\nThe model is {aim} already."));
    }
    if let Err(stop) = &outcome {
        console.warn_of(stop);
    }
    Ok((outcome.is_ok() || !repairs.is_empty()).then_some(!repairs.is_empty()).into())
}

fn edit_json(model: &Model, edit: &Edit) -> Value {
    match *edit {
        Edit::ToggleSight { intruder, event } => {
            json!({ "edit": "hide", "intruder": model.intruders[intruder].name, "event": model.events.name(event) })
        }
        Edit::RemoveTransition(t) => {
            json!({ "edit": "remove", "transition": [model.states.name(t.from), model.events.name(t.event), model.states.name(t.to)] })
        }
        _ => unreachable!("repairs only hide and remove"),
    }
}
