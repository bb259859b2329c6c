//! Moving along the run, and changing it.

use super::App;
use crate::analysis::Script;
use crate::formats::Insertion;
use crate::model::{EventId, Knower};
use crate::tui::command::Command;
use crate::tui::keys::Action::*;
use crate::tui::keys::WHY;
use crate::tui::state::{Landing, RunChange, State};
use crate::tui::tasks::playing;

impl App {
    pub(super) fn step_forward(&mut self) {
        let run = self.state.workspace.run_mut();
        match run.events().get(run.cursor) {
            _ if run.tick.is_some() => run.tick = None,
            Some(&next) if run.choice.is_none_or(|choice| choice == next) => {
                run.go_to(run.cursor + 1)
            }
            _ => self.play_chosen(),
        }
    }

    pub(super) fn play_chosen(&mut self) {
        let (run, has_opponent) = (self.state.run(), self.state.display.has_opponent);
        match run.next_event() {
            _ if has_opponent && run.is_lost() => {
                self.warn(format!("The plant has won. {Undo} takes your move back."))
            }
            _ if has_opponent => self.then([playing::let_the_plant_move(&self.state)]),
            Some(event) => self.play(event),
            None if run.replay.plant.is_stand_in() => {
                self.tell(format!("The next events are not known. {TypeEvents} types a run."))
            }
            None => self.tell(format!("No event is possible here. {Back} steps back.")),
        }
    }

    pub(super) fn play(&mut self, event: EventId) {
        let (run, cursor) = (self.state.run(), self.state.run().cursor);
        if run.insertion() == Insertion::Manual {
            return self.then(playing::next_output(self.state.model(), cursor, event, Vec::new()));
        }
        if run.events().get(cursor) == Some(&event) {
            return self.state.workspace.run_mut().go_to(cursor + 1);
        }
        // A click may be on an event of an earlier frame.
        if run.step().possible.binary_search(&event).is_err() {
            return;
        }
        if cursor < run.events().len() {
            self.tell(format!("The run branches here. {Undo} brings the old one back."));
        }
        self.then([Command::ChangeRun(RunChange::Play(cursor, event), Landing::End(None))]);
    }

    pub(super) fn comment_on_move(&mut self) {
        match self.state.run().is_lost() {
            true => self.warn(format!("The secret is out. {Undo} takes the move back.")),
            // To ask would cost a student the mark.
            false if self.state.open_task().is_some() => {}
            false => self.tell(format!(
                "Safe so far. {AskDoom} asks whether it can stay so, and {Forward} goes on."
            )),
        }
    }

    pub(super) fn keep_events(&mut self, count: usize) {
        self.then([Command::ChangeRun(RunChange::Keep(count), Landing::End(None))]);
    }

    pub(super) fn step_tick(&mut self, is_forward: bool) {
        let run = self.state.workspace.run_mut();
        if run.step().rule.is_none() {
            self.tell(format!(
                "Without insertion each event is one tick. {CycleInsertion} switches insertion on."
            ));
        } else if !is_forward {
            run.go_to_previous_tick();
        } else if !run.go_to_next_tick() {
            self.tell(format!("That was the last tick. {PreviousTick} goes back through them."));
        }
    }

    pub(super) fn cycle_insertion(&mut self) {
        let lists_separate = self.state.display.shown_functions().is_some()
            && self.state.model().intruders.len() > 1;
        self.set_insertion(match self.state.run().insertion() {
            Insertion::None => Insertion::Local,
            Insertion::Local => Insertion::Joint,
            Insertion::Joint if lists_separate => Insertion::Separate,
            Insertion::Joint | Insertion::Separate => Insertion::Manual,
            Insertion::Manual => Insertion::None,
        });
    }

    /// Returns whether the model allows insertion.
    pub(super) fn set_insertion(&mut self, insertion: Insertion) -> bool {
        if let Some(reason) = self.state.results().why_no_insertion() {
            self.warn(format!("No insertion here: {reason}."));
            return false;
        }
        let State { workspace, workers, .. } = &mut self.state;
        workspace.change_run(
            RunChange::Insert(insertion),
            Landing::At(workspace.run().cursor),
            workers,
        );
        self.tell(match insertion {
            Insertion::None => "No insertion: each intruder sees its events as they are.".into(),
            Insertion::Local => {
                "Local insertion: each intruder's own function, blind to the others.".into()
            }
            Insertion::Separate => {
                "Separate insertion: a function for each intruder, and jointly safe.".into()
            }
            Insertion::Joint => format!(
                "Joint insertion: one strategy for all intruders. {NextTick} goes tick by tick."
            ),
            Insertion::Manual => format!(
                "Manual insertion: play an event with {Activate}, and choose what is shown."
            ),
        });
        true
    }

    pub(super) fn toggle_opponent(&mut self) {
        if std::mem::take(&mut self.state.display.has_opponent) {
            self.tell("You choose the events again.");
        } else if self.state.run().insertion() == Insertion::Manual
            || self.set_insertion(Insertion::Manual)
        {
            self.state.display.has_opponent = true;
            self.tell(format!("The plant plays against you. {Forward} asks for its next event, and {ToggleOpponent} stops it."));
        }
    }

    pub(super) fn load_leak(&mut self) {
        let check = self.state.results().check();
        let mut leaks: Vec<(Knower, &[EventId], bool)> = Vec::new();
        for (knower, leak) in check.leaks() {
            if leaks.iter().all(|known| known.1 != leak.run) {
                leaks.push((knower, &leak.run, leak.is_shortest));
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
            .position(|leak| leak.1 == self.state.run().events())
            .map_or(0, |at| (at + 1) % leaks.len());
        let whom = self.state.model().knower_name(leaks[at].0);
        // Beside the functions, it is of interest for what they make of it.
        let inserter = self.state.display.shown_functions();
        let run = RunChange::played_by(inserter, Script::plain(leaks[at].1.to_vec()));
        self.then([Command::ChangeRun(run, Landing::Reveal)]);
        self.tell(format!(
            "A {}leak to {whom} ({} of {}){}. {WHY} explains it.",
            if leaks[at].2 { "shortest " } else { "" },
            at + 1,
            leaks.len(),
            if inserter.is_some() { ", now with insertion" } else { "" }
        ));
    }
}
