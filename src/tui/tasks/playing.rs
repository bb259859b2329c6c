//! Manual insertion: hints, the question of doom, and the plant as an opponent.

use crate::analysis::{Attack, Outputs, Pipeline, Step};
use crate::budget::{Budget, Outcome};
use crate::model::{EventId, Model, Output};
use crate::tui::command::{Command, Menu, Question};
use crate::tui::keys::Action::Back;
use crate::tui::state::{Landing, RunChange, State};
use crate::{report, text};

/// The plant's fastest win from a step, with every allowed answer open to the user.
fn attack_from(pipeline: &Pipeline, step: &Step, budget: &Budget) -> Outcome<Option<Attack>> {
    let arena = pipeline.open_arena(budget)?;
    let Some(position) = arena.locate(&step.end.believed, &step.honest, &step.actual) else {
        return Ok(None);
    };
    // The solved game is far smaller, and settles the common case that there is no attack.
    if pipeline.wins_from(&position, budget)? {
        Ok(None)
    } else {
        Attack::from(&arena, &position, budget)
    }
}

/// An errand about the current step, or the reason why nothing can be inserted.
fn about_step(
    state: &State,
    work: impl Fn(&Pipeline, &Step, &Budget) -> Outcome<Command> + Send + Sync + 'static,
) -> Command {
    let step = state.run().step().clone();
    match (state.results().why_no_insertion(), state.results().pipeline().cloned()) {
        (None, Some(pipeline)) => {
            Command::errand(move |budget| Ok(vec![work(&pipeline, &step, budget)?]))
        }
        (reason, _) => Command::Warn(format!(
            "No insertion here: {}.",
            reason.as_deref().unwrap_or("the plant is not ready")
        )),
    }
}

pub fn hint(state: &State, event: Option<EventId>) -> Command {
    about_step(state, move |pipeline, step, budget| {
        let Some(event) = event else { return Ok(Command::tell("No event is possible here.")) };
        let (plant, name) = (&pipeline.plant, pipeline.plant.event_name(event));
        if !plant.actual_sight().sees(event) {
            return Ok(Command::Tell(format!(
                "Nobody sees {name}, so there is nothing to choose."
            )));
        }
        let position =
            pipeline.arena(budget)?.locate(&step.end.believed, &step.honest, &step.actual);
        let best =
            position.map(|position| pipeline.best_answer(&position, event, budget)).transpose()?;
        Ok(Command::Tell(best.flatten().map_or(
            format!("No answer to {name} wins from here."),
            |outputs| {
                let shown = plant.seers(event).map(|i| {
                    format!(
                        "{} {}",
                        plant.watcher_name(i),
                        plant.model.show_output(Output::of(&outputs[i], event))
                    )
                });
                format!("Hint: for {name}, show {}.", text::list(shown, "and"))
            },
        )))
    })
}

pub fn ask_doom(state: &State) -> Command {
    let (cursor, is_lost) = (state.run().cursor, state.run().is_lost());
    about_step(state, move |pipeline, step, budget| {
        let plant = &pipeline.plant;
        if is_lost || pipeline.options.rule.finds_unsafe(plant, &step.end.joint, &step.actual) {
            return Ok(Command::Warn(format!("The secret is out already. {Back} steps back.")));
        }
        let Some(attack) = attack_from(pipeline, step, budget)? else {
            return Ok(Command::tell(
                "Not doomed: from here, insertion can hide the secret for ever.",
            ));
        };
        let moves = report::punishment(&attack, budget)?;
        let events = plant.show_events(&moves.iter().map(|step| step.0).collect::<Vec<_>>());
        let when = attack
            .is_shortest
            .then(|| format!(" within {}", text::count(moves.len(), "seen event")));
        let body = format!(
            "This is safe now, but doomed: whatever is inserted, the plant can force a reveal{}, as with {events}.",
            when.unwrap_or_default()
        );
        Ok(Menu::new("Doomed", [body])
            .choice("Load the run that punishes it", play_moves(cursor, moves))
            .choice("Go back", [])
            .ask())
    })
}

pub fn play_moves(cursor: usize, moves: Vec<(EventId, Outputs)>) -> Vec<Command> {
    vec![
        Command::ChangeRun(RunChange::PlayMoves(cursor, moves), Landing::Reveal),
        Command::CommentOnMove,
    ]
}

/// Asks for the next output that `chosen` lacks, and plays the event once there is none.
pub fn next_output(
    model: &Model,
    cursor: usize,
    event: EventId,
    mut chosen: Outputs,
) -> Vec<Command> {
    for intruder in model.intruder_ids().skip(chosen.len()) {
        if model.sees(intruder, event) {
            return vec![Command::Ask(Question::Output(event, chosen))];
        }
        chosen.push(Vec::new());
    }
    play_moves(cursor, vec![(event, chosen)])
}

pub fn let_the_plant_move(state: &State) -> Command {
    let cursor = state.run().cursor;
    about_step(state, move |pipeline, step, budget| {
        let event = match attack_from(pipeline, step, budget)? {
            Some(attack) => Some(attack.nodes[0].event),
            None => {
                let pool = testing_events(pipeline, step, budget)?;
                pool.get(cursor % pool.len().max(1)).copied()
            }
        };
        let none =
            || Command::tell("The plant has no event left that anyone sees. You kept the secret.");
        Ok(event.map_or_else(none, Command::Play))
    })
}

/// The seen events at which doing nothing would lose, or all of them if there is none.
fn testing_events(pipeline: &Pipeline, step: &Step, budget: &Budget) -> Outcome<Vec<EventId>> {
    let (plant, arena) = (&pipeline.plant, pipeline.arena(budget)?);
    let events = plant.actual_sight().project(&plant.events_at(step.actual.listed()));
    let mut testing = Vec::new();
    for &event in &events {
        let next = step.next(plant, event, None, budget)?;
        let position = arena.locate(&next.end.believed, &next.honest, &next.actual);
        if !position.map_or(Ok(false), |position| pipeline.wins_from(&position, budget))? {
            testing.push(event);
        }
    }
    Ok(if testing.is_empty() { events } else { testing })
}
