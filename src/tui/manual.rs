//! Manual insertion: the user plays the insertion function, and the plant may play back.

use std::sync::{Arc, Mutex, PoisonError};

use super::App;
use super::dialog::{Choice, Dialog};
use super::jobs::Slot;
use super::results::stopped;
use crate::analysis::run::{self, Script, Step};
use crate::analysis::{Attack, OutputList, Outputs, Pipeline};
use crate::budget::{Budget, Outcome};
use crate::formats::{self, Insertion};
use crate::model::{EventId, Plant, StateSet};
use crate::report;
use crate::text;

const PAGE: usize = 40;

/// The output being chosen: one intruder's, for one event, after those of the intruders before it.
#[derive(Clone)]
struct Turn {
    event: EventId,
    chosen: Outputs,
    /// Made when the first page is asked for, and read further for each next one.
    list: Arc<Mutex<Option<OutputList>>>,
}

/// The beliefs that an output passes, the first included.
fn beliefs(plant: &Plant, intruder: usize, from: &StateSet, output: &[EventId]) -> Vec<StateSet> {
    let mut passed = vec![from.clone()];
    for (at, &shown) in output.iter().enumerate() {
        passed.push(plant.next_estimate(&passed[at], shown, plant.sight(intruder)));
    }
    passed
}

fn is_lost(step: &Step) -> bool {
    step.revealed() || step.end.believed.iter().any(Vec::is_empty)
}

/// The plant's fastest win from a step, with every allowed answer open to the user.
fn attack_from(analysis: &Pipeline, step: &Step, budget: &Budget) -> Outcome<Option<Attack>> {
    let arena = analysis.open_arena(budget)?;
    let Some(position) = arena.locate(&step.end.believed, &step.honest, &step.actual) else {
        return Ok(None);
    };
    // The solved game is far smaller, and settles the common case that there is no attack.
    if analysis.wins_from(&position, budget)? {
        Ok(None)
    } else {
        Attack::from(&arena, &position, budget)
    }
}

impl App {
    /// Asks for the next output that `chosen` lacks, and plays the event once there is none.
    pub(super) fn ask_outputs(&mut self, event: EventId, mut chosen: Outputs) {
        let plant = self.plant();
        while chosen.len() < plant.intruder_count() && !plant.sight(chosen.len()).sees(event) {
            chosen.push(Vec::new());
        }
        let intruder = chosen.len();
        if intruder == plant.intruder_count() {
            return self.play_moves(vec![(event, chosen)]);
        }
        let (name, believed) =
            (plant.watcher_name(intruder), &self.run.step().end.believed[intruder]);
        let body = format!(
            "The plant plays {0}, and {name} believes {1}. Pick an output, or type one that ends with {0}.",
            plant.event_name(event),
            plant.show_set(believed)
        );
        let turn = Turn { event, chosen, list: Arc::default() };
        let (typed_turn, plain) = (turn.clone(), self.output_choice(&turn, vec![event]));
        let dialog = Dialog::prompt(
            &format!("Output for {}", plant.event_name(event)),
            "",
            move |app, typed| {
                let output = app.read_output(intruder, event, typed)?;
                app.ask_outputs(event, [typed_turn.chosen.clone(), vec![output]].concat());
                Ok(())
            },
        );
        let dialog = dialog
            .body([body])
            .choices(vec![plain])
            .on_tab(move |app| app.hint_for(event))
            .above_the_run()
            .in_lesson();
        self.show_dialog(dialog.footer("Enter · Tab hints · Esc"));
        self.list_outputs(turn);
    }

    fn output_choice(&self, turn: &Turn, output: Vec<EventId>) -> Choice {
        let (plant, intruder) = (self.plant(), turn.chosen.len());
        let end = beliefs(&plant, intruder, &self.run.step().end.believed[intruder], &output)
            .swap_remove(output.len());
        let detail = match end.is_empty() {
            true => "impossible: it would notice".into(),
            false => format!(
                "believes {}{}",
                plant.show_set_within(&end, 30),
                if plant.reveals(&end) { ", which reveals" } else { "" }
            ),
        };
        let (event, chosen) = (turn.event, [turn.chosen.clone(), vec![output.clone()]].concat());
        Choice::new(plant.show_events(&output), move |app| app.ask_outputs(event, chosen.clone()))
            .detail(detail)
    }

    fn list_outputs(&mut self, turn: Turn) {
        let (analysis, step, intruder) =
            (self.results.analysis.clone(), self.run.step().clone(), turn.chosen.len());
        self.jobs.spawn(Slot::Dialog, move |budget, post| {
            let page = || -> Outcome<Vec<Vec<EventId>>> {
                let mut list = turn.list.lock().unwrap_or_else(PoisonError::into_inner);
                let ais = analysis.allowed_moves(intruder, budget)?;
                let honest = ais
                    .observer
                    .find(&step.honest[intruder])
                    .and_then(|honest| ais.observer.next(honest, turn.event));
                if let (None, Some(believed), Some(honest)) =
                    (&*list, ais.observer.find(&step.end.believed[intruder]), honest)
                {
                    *list = Some(OutputList::new(&ais, believed, turn.event, honest, budget)?);
                }
                std::iter::from_fn(|| list.as_mut()?.next(budget).transpose())
                    .take(PAGE)
                    .map(|output| Ok(output?.0))
                    .collect()
            };
            let page = page();
            post.send(move |app| {
                let page = match page {
                    Ok(page) => page,
                    Err(stop) => return app.dialog_remark(stopped(&stop)),
                };
                let has_more = page.len() == PAGE;
                let choices: Vec<Choice> = page
                    .into_iter()
                    .filter(|output| output.len() > 1)
                    .map(|output| app.output_choice(&turn, output))
                    .collect();
                if let Some(dialog) = &mut app.dialog {
                    dialog.choices.extend(choices);
                    dialog.on_end = has_more.then(|| {
                        std::rc::Rc::new(move |app: &mut App| app.list_outputs(turn.clone())) as _
                    });
                }
            });
        });
    }

    /// An output that reveals is accepted, to show what happens. One that breaks the rules of insertion is not.
    fn read_output(
        &self,
        intruder: usize,
        event: EventId,
        typed: &str,
    ) -> Result<Vec<EventId>, String> {
        let plant = self.plant();
        let output = formats::read_events(&plant.model.events, typed)?;
        if let Some(cause) = run::malformed(&plant, intruder, event, &output) {
            return Err(cause);
        }
        if let Some(most) = self
            .results
            .analysis
            .options
            .max_insert
            .filter(|&most| output.len() - 1 > most as usize)
        {
            return Err(format!("at most {} may be inserted", text::count(most, "event")));
        }
        let passed = beliefs(
            &plant,
            intruder,
            &self.run.step().end.believed[intruder],
            &output[..output.len() - 1],
        );
        match passed
            .iter()
            .enumerate()
            .find(|&(at, set)| !set.is_empty() && passed[..at].contains(set))
        {
            Some((_, set)) => {
                Err(format!("that insertion has a loop: it passes {} twice", plant.show_set(set)))
            }
            None => Ok(output),
        }
    }

    /// Adds moves at the cursor. Unseen events are filled in, and chosen anew if the moves need others.
    fn play_moves(&mut self, moves: Vec<(EventId, Outputs)>) {
        let (plant, cursor) = (self.plant(), self.run.cursor);
        let all: Vec<(EventId, Outputs)> = self
            .run
            .events()
            .iter()
            .copied()
            .zip(self.run.outputs_up_to(cursor))
            .chain(moves)
            .collect();
        let (events, outputs): (Vec<EventId>, Vec<Outputs>) = all.iter().cloned().unzip();
        self.load_script(match run::playable(&plant, &events) == events.len() {
            true => Script { events, outputs: Some(outputs) },
            false => Script::from_moves(
                &plant,
                plant.actual_sight(),
                all.into_iter().filter(|step| plant.actual_sight().sees(step.0)).collect(),
            ),
        });
        match self.run.steps.iter().any(is_lost) {
            true => self.object("The secret is out. u takes the move back."),
            false => self.tell("Safe so far. ! asks whether it can stay so, and → goes on."),
        }
    }

    pub(super) fn hint(&mut self) {
        match (self.why_no_insertion(), self.run.next_event(&self.plant())) {
            (Some(reason), _) => self.object(format!("No insertion here: {reason}.")),
            (None, Some(event)) => self.hint_for(event),
            (None, None) => self.tell("No event is possible here."),
        }
    }

    fn hint_for(&mut self, event: EventId) {
        let step = self.run.step().clone();
        let find = move |analysis: &Pipeline, budget: &Budget| {
            let (plant, name) = (&analysis.plant, analysis.plant.event_name(event));
            if !plant.actual_sight().sees(event) {
                return Ok(format!("Nobody sees {name}, so there is nothing to choose."));
            }
            let position =
                analysis.arena(budget)?.locate(&step.end.believed, &step.honest, &step.actual);
            let best = position
                .map(|position| {
                    analysis.with_game(budget, |game| game.best_move(&position, event, budget))
                })
                .transpose()?;
            Ok(best.flatten().map_or(format!("No answer to {name} wins from here."), |outputs| {
                let shown = plant.seers(event).map(|i| {
                    format!("{} {}", plant.watcher_name(i), plant.show_events(&outputs[i]))
                });
                format!("Hint: for {name}, show {}.", text::list(shown, "and"))
            }))
        };
        self.errand(find, App::dialog_remark);
    }

    pub(super) fn ask_doom(&mut self) {
        if let Some(reason) = self.why_no_insertion() {
            return self.object(format!("No insertion here: {reason}."));
        }
        let (step, cursor) = (self.run.step().clone(), self.run.cursor);
        if self.run.steps[..=cursor].iter().any(is_lost)
            || self.results.analysis.options.rule.finds_unsafe(
                &self.plant(),
                &step.end.joint,
                &step.actual,
            )
        {
            return self.object("The secret is out already. ← steps back.");
        }
        let find = move |analysis: &Pipeline, budget: &Budget| {
            attack_from(analysis, &step, budget)?
                .map(|attack| Ok((report::punishment(&attack, budget)?, attack.is_shortest)))
                .transpose()
        };
        self.errand(find, move |app, found| {
            let Some((moves, is_shortest)) = found else { return app.tell("Not doomed: from here, insertion can hide the secret for ever.") };
            let events = app.plant().show_events(&moves.iter().map(|step| step.0).collect::<Vec<_>>());
            let when = if is_shortest { format!(" within {}", text::count(moves.len(), "seen event")) } else { String::new() };
            let body = format!("This is safe now, but doomed: whatever is inserted, the plant can force a reveal{when}, as with {events}.");
            let load = Choice::new("Load the run that punishes it", move |app| {
                app.run.go_to(cursor);
                app.play_moves(moves.clone());
            });
            app.show_dialog(Dialog::menu("Doomed", vec![load, Choice::new("Go back", |_| {})]).body([body]));
        });
    }

    pub(super) fn toggle_opponent(&mut self) {
        if self.run.has_opponent {
            self.run.has_opponent = false;
            return self.tell("You choose the events again.");
        }
        if self.run.saved.insertion != Insertion::Manual {
            self.set_insertion(Insertion::Manual);
        }
        if self.run.saved.insertion == Insertion::Manual {
            self.run.has_opponent = true;
            self.tell("The plant plays against you. → asks for its next event, and P stops it.");
        }
    }

    pub(super) fn let_the_plant_move(&mut self) {
        let (step, cursor) = (self.run.step().clone(), self.run.cursor);
        if self.run.steps[..=cursor].iter().any(is_lost) {
            return self.object("The plant has won. u takes your move back.");
        }
        let choose = move |analysis: &Pipeline, budget: &Budget| {
            if let Some(attack) = attack_from(analysis, &step, budget)? {
                return Ok(Some(attack.nodes[0].event));
            }
            // Nothing forces a reveal, so it prefers an event at which doing nothing would lose.
            let (plant, arena) = (&analysis.plant, analysis.arena(budget)?);
            let events = plant.actual_sight().project(&plant.events_at(&step.actual));
            let mut testing = Vec::new();
            for &event in &events {
                let next = step.next(plant, event, None);
                let position = arena.locate(&next.end.believed, &next.honest, &next.actual);
                if !position.map_or(Ok(false), |position| analysis.wins_from(&position, budget))? {
                    testing.push(event);
                }
            }
            let pool = if testing.is_empty() { events } else { testing };
            Ok(pool.get(cursor % pool.len().max(1)).copied())
        };
        self.errand(choose, move |app, event| match event {
            _ if app.run.cursor != cursor => {}
            Some(event) => app.ask_outputs(event, Vec::new()),
            None => app.tell("The plant has no event left that anyone sees. You kept the secret."),
        });
    }
}
