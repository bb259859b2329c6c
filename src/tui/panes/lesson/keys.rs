//! Which keys the footer and the tabs offer in a lesson. The others work all the same.

use crate::lesson::{Aid, Task};
use crate::tui::keys::Action::{self, *};
use crate::tui::panes::pane::{Hint, hint};
use crate::tui::state::State;
use crate::tui::view::View;

/// The hints that end the footer whichever pane has the focus: the ways on, to help, and out.
pub fn constant(state: &State) -> Option<Vec<Hint>> {
    let learning = state.lesson()?;
    let turning = if learning.open_task().is_some() { "back, skip" } else { "back, on" };
    Some(vec![
        hint([PreviousLessonStep, NextLessonStep], turning),
        hint([Lessons], if learning.has_homework_left() { "tasks" } else { "explore" }),
        hint([Help], "help"),
        hint([Quit], "quit"),
    ])
}

/// Whether a pane's hint may name `action`.
pub fn is_offered(state: &State, action: Action) -> bool {
    let Some(learning) = state.lesson() else { return true };
    let met = learning.introduced();
    let is_known = match action {
        Forward | Back | Move(_) | Pan(..) | Activate | NextPane | Cancel => true,
        // It is among the constant ones.
        Lessons => false,
        PreviousIteration | NextIteration if !learning.step().offers(Aid::Product) => false,
        ChangeMenu | Undo if met.has_changes => true,
        Undo if matches!(learning.step().task, Some(Task::Insert(..))) => true,
        _ => met.has_key(&action.to_string()),
    };
    // It would cost the student the mark.
    let gives_away = |task: &Task| {
        let mut aids = state.aids_of(action).iter();
        aids.any(|&aid| task.is_given_away_by(aid) && !learning.step().offers(aid))
    };
    is_known && !learning.open_task().is_some_and(gives_away)
}

/// None, for as long as there is nothing to choose between.
pub fn tabs(state: &State) -> Vec<View> {
    let is_open = |view| view == state.display.view && state.lesson_panes().is_none();
    let is_shown = |&view: &View| is_open(view) || state.has_met(|met| met.has_view(view as usize));
    let views: Vec<View> = View::ALL.into_iter().filter(is_shown).collect();
    if views.len() > 1 { views } else { Vec::new() }
}
