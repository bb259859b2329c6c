//! Moving along the run, and changing it.

use super::App;
use super::dialog::{self, Choice, Dialog};
use super::jobs::Slot;
use super::results::stopped;
use super::run::Plan;
use crate::analysis::run::{self, Script, Step};
use crate::formats::{self, Insertion, SavedRun};
use crate::model::{EventId, Plant, StateSet, intersect_all};
use crate::report::verdicts;

/// "seen by I1", and whether the event reveals when it is shown as it is.
pub(super) fn preview(plant: &Plant, step: &Step, event: EventId) -> (String, bool) {
    let seers: Vec<usize> = plant.seers(event).collect();
    let who = match seers.len() {
        0 => "unseen".into(),
        n if n == plant.intruder_count() && n > 1 => if n == 2 { "both" } else { "all" }.into(),
        1..=3 => seers.iter().map(|&i| plant.watcher_name(i)).collect::<Vec<_>>().join(" "),
        n => format!("{n} of {}", plant.intruder_count()),
    };
    let next = step.next(plant, event, None);
    let reveals = if plant.model.notion.uses_hindsight() {
        next.honest.iter().any(|set| plant.reveals(set))
    } else {
        next.revealed()
    };
    (who, reveals)
}

/// Intruders whose estimates reveal together, none of whom can be left out. Empty if all together reveal nothing.
fn culprits(plant: &Plant, believed: &[StateSet]) -> Vec<usize> {
    let reveals = |group: &[usize]| {
        plant.reveals(&intersect_all(
            &group.iter().map(|&i| believed[i].clone()).collect::<Vec<_>>(),
        ))
    };
    let mut group: Vec<usize> = (0..believed.len()).collect();
    for intruder in (0..believed.len()).rev() {
        let others: Vec<usize> = group.iter().copied().filter(|&other| other != intruder).collect();
        if reveals(&others) {
            group = others;
        }
    }
    if reveals(&group) { group } else { Vec::new() }
}

impl App {
    /// Replaces the run, as a change that can be undone.
    pub(super) fn load_run(&mut self, run: SavedRun, cursor: usize) {
        if run != self.run.saved {
            self.remember();
        }
        self.set_run(run, cursor);
    }

    /// Loads a run and goes to its last step, stopping at the tick that reveals if one does.
    pub(super) fn load_script(&mut self, script: Script) {
        self.load_run(script.into(), usize::MAX);
        if self.run.step().revealed() {
            self.run.go_to_revealing_tick();
            self.display.culprits = culprits(&self.plant(), &self.run.step().end.believed);
        }
    }

    pub(super) fn set_run(&mut self, mut run: SavedRun, cursor: usize) {
        let analysis = self.results.analysis.clone();
        if self.why_no_insertion().is_some() {
            run = Script::plain(run.script.events).into();
        }
        // A solver looks only at the past, so its outputs for a common beginning stay right.
        let planned = match self.run.plan {
            _ if run.insertion != self.run.saved.insertion || self.run.steps.is_empty() => 0,
            Plan::Ready => self.run.events().len(),
            Plan::Pending(known) => known,
            Plan::Failed(_) => 0,
        };
        let kept = run
            .script
            .events
            .iter()
            .zip(self.run.events())
            .take(planned)
            .take_while(|(a, b)| a == b)
            .count();
        let known = if kept > 0 { self.run.outputs_up_to(kept) } else { Vec::new() };
        let (scope, events) = (run.insertion.scope(), run.script.events.clone());
        let outputs = if scope.is_some() { Some(known) } else { run.script.outputs.clone() };
        self.run.has_opponent &= run.insertion == Insertion::Manual;
        self.run.saved = run;
        self.run.replay(&analysis, outputs.as_deref());
        self.run.go_to(cursor);
        self.jobs.abandon(|slot| slot == Slot::Plan || slot == Slot::Errand);
        self.run.plan = scope.map_or(Plan::Ready, |_| Plan::Pending(kept));
        let Some(scope) = scope else { return };
        self.jobs.spawn(Slot::Plan, move |budget, post| {
            let plan = match analysis.plan(scope, &events, budget) {
                Ok(plan) => {
                    plan.map_err(|reason| format!("Shown without insertion: {reason}. 6 says why."))
                }
                Err(stop) => Err(format!("Shown without insertion. {}", stopped(&stop))),
            };
            post.send(move |app| {
                app.run.replay(&analysis, plan.as_deref().ok());
                app.run.plan = plan.err().map_or(Plan::Ready, Plan::Failed);
            });
        });
    }

    pub(super) fn why_no_insertion(&self) -> Option<String> {
        let notion = self.plant().model.notion;
        self.results
            .obstacle_text()
            .or_else(|| notion.uses_hindsight().then(|| verdicts::no_enforcement(notion)))
    }

    pub(super) fn step_forward(&mut self) {
        let run = &mut self.run;
        match run.events().get(run.cursor) {
            _ if run.tick.is_some() => run.tick = None,
            Some(&next) if run.choice.is_none_or(|choice| choice == next) => {
                run.go_to(run.cursor + 1)
            }
            _ => self.play_chosen(),
        }
    }

    pub(super) fn step_back(&mut self) {
        self.run.go_to(self.run.cursor.saturating_sub(1));
    }

    pub(super) fn choose_event(&mut self, by: i32) {
        let plant = self.plant();
        let possible = self.run.step().possible_events(&plant);
        if let Some(at) =
            possible.iter().position(|&event| Some(event) == self.run.next_event(&plant))
        {
            self.run.choice =
                Some(possible[(at as i32 + by).rem_euclid(possible.len() as i32) as usize]);
        }
    }

    pub(super) fn play_chosen(&mut self) {
        match self.run.next_event(&self.plant()) {
            _ if self.run.has_opponent => self.let_the_plant_move(),
            Some(event) => self.play(event),
            None => self.tell("No event is possible here. ← steps back."),
        }
    }

    pub(super) fn play(&mut self, event: EventId) {
        let cursor = self.run.cursor;
        if self.run.saved.insertion == Insertion::Manual {
            return self.ask_outputs(event, Vec::new());
        }
        if self.run.events().get(cursor) == Some(&event) {
            return self.run.go_to(cursor + 1);
        }
        if cursor < self.run.events().len() {
            self.tell("The run branches here. u brings the old one back.");
        }
        let mut run = self.run.prefix(cursor);
        run.script.events.push(event);
        self.load_run(run, cursor + 1);
    }

    pub(super) fn keep_events(&mut self, count: usize) {
        self.load_run(self.run.prefix(count), count);
    }

    pub(super) fn step_tick(&mut self, is_forward: bool) {
        if self.run.step().rule.is_none() {
            return self.tell("Without insertion each event is one tick. m switches insertion on.");
        }
        let run = &mut self.run;
        match run.tick {
            Some(k) if is_forward => {
                run.tick = Some(k + 1).filter(|&next| next + 1 < run.step().ticks.len())
            }
            None if is_forward && run.cursor == run.events().len() => {
                self.tell("That was the last tick. T goes back through them.")
            }
            None if is_forward => {
                run.go_to(run.cursor + 1);
                run.tick = (run.step().ticks.len() > 1).then_some(0);
            }
            tick => match tick.unwrap_or(run.step().ticks.len().saturating_sub(1)).checked_sub(1) {
                Some(earlier) => run.tick = Some(earlier),
                None => self.step_back(),
            },
        }
    }

    pub(super) fn cycle_insertion(&mut self) {
        self.set_insertion(
            Insertion::ALL[(self.run.saved.insertion as usize + 1) % Insertion::ALL.len()],
        );
    }

    pub(super) fn set_insertion(&mut self, insertion: Insertion) {
        if let Some(reason) = self.why_no_insertion() {
            return self.object(format!("No insertion here: {reason}."));
        }
        let events = self.run.events().to_vec();
        let outputs =
            (insertion == Insertion::Manual).then(|| self.run.outputs_up_to(events.len()));
        if self.run.saved.insertion == Insertion::Manual && !events.is_empty() {
            self.remember();
        }
        self.set_run(SavedRun { insertion, script: Script { events, outputs } }, self.run.cursor);
        self.tell(match insertion {
            Insertion::None => "No insertion: each intruder sees its events as they are.",
            Insertion::Local => {
                "Local insertion: each intruder's own function, blind to the others."
            }
            Insertion::Joint => {
                "Joint insertion: one strategy for all intruders. t goes tick by tick."
            }
            Insertion::Manual => {
                "Manual insertion: play an event with Enter, and choose what is shown."
            }
        });
    }

    pub(super) fn load_leak(&mut self) {
        let (plant, check) = (self.plant(), &self.results.check);
        let whose = |i: usize| {
            if i < plant.intruder_count() {
                plant.watcher_name(i)
            } else {
                "the coordinator".into()
            }
        };
        let mut leaks: Vec<(String, Vec<EventId>)> = Vec::new();
        for (i, leak) in check
            .intruders
            .iter()
            .chain(&check.joint)
            .enumerate()
            .filter_map(|(i, verdict)| Some((i, verdict.leak()?)))
        {
            if leaks.iter().all(|known| known.1 != leak.run) {
                leaks.push((whose(i), leak.run.clone()));
            }
        }
        if leaks.is_empty() {
            return self.tell(if check.opaque() == Some(true) {
                "There is no leak."
            } else {
                "No leak is known so far."
            });
        }
        let at = leaks
            .iter()
            .position(|leak| leak.1 == self.run.events())
            .map_or(0, |at| (at + 1) % leaks.len());
        self.load_script(Script::plain(leaks[at].1.clone()));
        self.tell(format!(
            "A shortest leak to {} ({} of {}). 6 explains it.",
            leaks[at].0,
            at + 1,
            leaks.len()
        ));
    }

    pub(super) fn type_events(&mut self) {
        let plant = self.plant();
        let mut typed = formats::write_events(&plant.model.events, self.run.played());
        typed.extend((!typed.is_empty()).then_some(' '));
        let dialog = Dialog::prompt("Type the run", &typed, |app, typed| {
            let plant = app.plant();
            let events = formats::read_run(&plant, &[], typed)?;
            let common = events.iter().zip(app.run.events()).take_while(|(a, b)| a == b).count();
            let mut run = app.run.prefix(common);
            if let Some(outputs) = &mut run.script.outputs {
                outputs.extend(events[common..].iter().map(|&event| run::as_seen(&plant, event)));
            }
            run.script.events = events;
            app.load_run(run, usize::MAX);
            Ok(())
        });
        self.show_dialog(
            dialog
                .suggesting(|app, typed| completions(&app.plant(), typed))
                .footer("Enter runs it · Tab completes · Ctrl-U clears · Esc")
                .above_the_run(),
        );
    }
}

/// The events that can follow what is typed, matched against its unfinished last word.
fn completions(plant: &Plant, typed: &str) -> Vec<Choice> {
    let (done, word) = typed.split_at(typed.rfind([' ', ',']).map_or(0, |at| at + 1));
    let attempts = [(done.to_owned(), word), (format!("{typed} "), "")];
    for (done, word) in attempts {
        let Ok(events) = formats::read_run(plant, &[], &done) else { continue };
        let step = events
            .iter()
            .fold(Step::start(plant, None), |step, &event| step.next(plant, event, None));
        let choice = |&event: &EventId| {
            let (who, reveals) = preview(plant, &step, event);
            let detail = format!(
                "{}{who}{}",
                if who == "unseen" { "" } else { "seen by " },
                if reveals { " · reveals" } else { "" }
            );
            Choice::completion(
                plant.event_name(event),
                format!("{done}{} ", formats::write_events(&plant.model.events, &[event])),
            )
            .detail(detail)
        };
        let choices = dialog::filtered(
            step.possible_events(plant).iter().take(500).map(choice).collect(),
            word,
        );
        if !choices.is_empty() {
            return choices;
        }
    }
    Vec::new()
}
