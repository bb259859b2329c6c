//! Typing a run.

use std::sync::Arc;

use super::choices::{Choice, Listing};
use super::dialog::Dialog;
use crate::analysis::{Rule, Script};
use crate::budget::{Budget, Outcome};
use crate::formats;
use crate::model::EventId;
use crate::report::step;
use crate::tui::command::Command;
use crate::tui::state::{Landing, Replay, RunChange, State};

/// More than this is no help, and each is tried on every estimate.
const MOST_COMPLETIONS: usize = 500;

pub fn type_events(state: &State) -> Dialog {
    let (model, replay) = (state.model().clone(), state.run().replay.clone());
    let tells_leaks = !state.hides_answers();
    let mut typed = formats::write_events(&model.events, state.run().played());
    typed.extend((!typed.is_empty()).then_some(' '));
    let dialog = Dialog::prompt("Type the run", &typed, move |typed| {
        let events = formats::read_run(&model, &[], typed)?;
        Ok(vec![Command::ChangeRun(RunChange::Retype(events), Landing::End(None))])
    });
    dialog
        .suggesting(move |request, budget, _| {
            completions(&replay, &request.typed, tells_leaks, budget).unwrap_or_default()
        })
        .footer("Enter runs it · Tab completes · Ctrl-U clears · Esc")
        .above_the_run()
}

/// The events that can follow what is typed, matched against its unfinished last word.
fn completions(
    replay: &Replay,
    typed: &str,
    tells_leaks: bool,
    budget: &Budget,
) -> Outcome<Listing> {
    let (plant, model) = (&replay.plant, &replay.plant.model);
    let (done, word) = typed.split_at(typed.rfind([' ', ',']).map_or(0, |at| at + 1));
    for (done, word) in [(done.to_owned(), word), (format!("{typed} "), "")] {
        let Ok(events) = formats::read_run(model, &[], &done) else { continue };
        let plain = replay.with_outputs(
            plant,
            Arc::new(Script::plain(events).into()),
            None,
            Rule::default(),
            budget,
        )?;
        let step = &plain.steps[plain.steps.len() - 1];
        let choice = |&event: &EventId| {
            budget.spend(step.size())?;
            let who = step::audience(plant, event)
                .map_or("unseen".into(), |who| format!("seen by {who}"));
            let text = format!("{done}{} ", formats::write_events(&model.events, &[event]));
            Ok(Choice::completion(plant.event_name(event), text).detail(
                who + if tells_leaks && step::would_reveal(plant, step, event, budget)? {
                    " · reveals"
                } else {
                    ""
                },
            ))
        };
        let all: Listing =
            step.possible.iter().take(MOST_COMPLETIONS).map(choice).collect::<Outcome<_>>()?;
        let mut matching = all.filtered(word, budget);
        if matching.length > 0 {
            matching.full_length = matching.length;
            return Ok(matching);
        }
    }
    Ok(Listing::default())
}
