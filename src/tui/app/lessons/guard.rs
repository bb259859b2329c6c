//! Keeps the explorer from answering a task unnoticed: homework closes what would, and any other
//! lesson marks the step as shown.

use crate::lesson::{Aid, Given, Mark, Task};
use crate::tui::app::App;
use crate::tui::command::{Command, Question, Subject};
use crate::tui::keys::Action::{self, *};
use crate::tui::state::{Learning, RunChange, State};
use crate::tui::view::{PaneId, View};

/// Whether it leads out of the lesson, or takes the model out of it.
fn is_way_out(command: &Command) -> bool {
    matches!(command, Command::Act(Open | NewModel | Save | SaveAs | Export))
}

/// With another initial state, say, the Run pane would show any estimate.
fn is_change(command: &Command) -> bool {
    matches!(command, Command::Edit(_) | Command::SetBound(_) | Command::Act(CycleRule))
}

impl State {
    /// What this key would show that may answer a task.
    pub fn aids_of(&self, action: Action) -> &'static [Aid] {
        let Some(learning) = &self.learning else { return &[] };
        let (run, step) = (self.run(), learning.step());
        let is_mid_move = step.opening_tick().is_some();
        let is_in_grid = self.display.focus == PaneId::Grid;
        match action {
            Show(View::Overview) => &[Aid::Observers, Aid::Ais, Aid::Product],
            Show(View::Observers) | ToggleActual => &[Aid::Observers],
            ToggleNfm if self.display.view == View::Product => &[Aid::Product],
            Show(View::Ais) | ToggleNfm | ToggleLost => &[Aid::Ais],
            NextIteration if self.iteration() < step.iteration => &[Aid::Product],
            Show(View::Product) | PreviousIteration => &[Aid::Product],
            NextIteration | PickIteration | PlayIterations | ToggleFunctions | PickGoal => {
                &[Aid::Pruning]
            }
            Show(View::Why) => &[Aid::Why],
            LoadLeak | Notions => &[Aid::Findings],
            GetHint | AskDoom | ToggleOpponent | CycleInsertion => &[Aid::Hints],
            Forward | Last | NextTick | Undo | Redo if is_mid_move => &[Aid::Stepping],
            Forward if run.cursor == run.events().len() && !is_in_grid => &[Aid::Stepping],
            Inspect if learning.asks_for_first_estimate() => &[Aid::Stepping],
            Lessons if !learning.is_away && !learning.has_homework_left() => &[Aid::Verdicts],
            _ => &[],
        }
    }
}

impl App {
    fn aids_of(&self, command: &Command, learning: &Learning) -> &'static [Aid] {
        let is_choosing = self.dialog.as_ref().is_some_and(|open| open.subject == Subject::Lesson);
        match command {
            Command::Act(action) => self.state.aids_of(*action),
            Command::ShowIteration(at, _) if *at > learning.step().iteration => &[Aid::Pruning],
            // The hint in the list of outputs.
            Command::Errand(_) if is_choosing => &[Aid::Hints],
            Command::ChangeRun(RunChange::Keep(_), _) => &[],
            Command::GoTo(_) if learning.step().opening_tick().is_some() => &[Aid::Stepping],
            Command::ChangeRun(..) | Command::Ask(Question::Events | Question::Output(..)) => {
                &[Aid::Stepping]
            }
            _ => &[],
        }
    }

    /// Returns whether `command` is closed. The student has then been told.
    pub(in crate::tui::app) fn withholds(&mut self, command: &Command) -> bool {
        let Some(learning) = &self.state.learning else { return false };
        let aids = self.aids_of(command, learning);
        let gives_away = |task: &Task, is_open_one: bool| {
            // The open task may need the stepping that would answer another.
            let mut aids = aids.iter().filter(|&&aid| is_open_one || aid != Aid::Stepping);
            aids.any(|&aid| task.is_given_away_by(aid) && !learning.step().offers(aid))
        };
        let answers_this = learning.open_task().is_some_and(|task| gives_away(task, true));
        if !learning.has_homework_left() {
            let is_about_it = !learning.is_away || self.state.has_lessons_model();
            // It would cost the mark, and speak of outputs that nobody asked for.
            let has_no_hint = !matches!(learning.open_task(), Some(Task::Insert(..)));
            if answers_this
                && has_no_hint
                && !learning.is_away
                && matches!(command, Command::Act(GetHint))
            {
                self.tell(
                    "Hints are for choosing outputs. Try an answer: a wrong one is explained.",
                );
                return true;
            }
            if answers_this && is_about_it && learning.standing().mark < Mark::Shown {
                self.note(Mark::Shown, Given::Shown);
            }
            return false;
        }
        let is_repair = matches!(learning.open_task(), Some(Task::Repair(_)));
        let refusal = if answers_this {
            "that would give the answer away"
        } else if learning.tasks_ahead().any(|task| gives_away(task, false)) {
            "that would give away another task on this model"
        } else if is_way_out(command) {
            "models can be opened, saved and exported once every task is done"
        } else if is_change(command) && !is_repair && learning.tasks_ahead().next().is_some() {
            "only a repair task lets you change the model"
        } else {
            return false;
        };
        // What was to follow takes for granted that this was done.
        self.agenda.retain(|next| !matches!(next, Command::Tell(_) | Command::CommentOnMove));
        self.warn(format!("Closed in homework: {refusal}."));
        true
    }
}
