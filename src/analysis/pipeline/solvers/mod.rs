//! The solvers of the joint game, which take turns, and the strategies that they win with.
//!
//! A new solver is a file here and a line in `roster`.

mod forgetful;
mod game;
mod lenient;
mod untouched;

use super::Pipeline;
use crate::analysis::safety::run::Outputs;
use crate::analysis::synthesis::Machine;
use crate::analysis::turns::{Pace, Problem, Roster, take_turns};
use crate::budget::{Budget, Outcome, Stop};
use crate::model::EventId;

/// The real game comes before the two that stand in for it, since its strategies insert less.
fn roster<'a>() -> Roster<Contest<'a>> {
    vec![untouched::enlist(), game::enlist(), lenient::enlist(), forgetful::enlist()]
}

/// A solver's way to win.
pub(super) trait Strategy: Send + Sync {
    /// All of it. The pipeline audits it before anyone sees it.
    fn machine(&self, pipeline: &Pipeline, budget: &Budget) -> Outcome<Machine>;

    /// Its outputs along a run, of which `seen` are the events that any intruder sees.
    fn play(&self, pipeline: &Pipeline, seen: &[EventId], budget: &Budget)
    -> Outcome<Vec<Outputs>>;
}

/// Who wins the joint game.
pub(super) enum Winner {
    Insertion(Box<dyn Strategy>),
    Plant,
}

impl Winner {
    pub fn strategy(&self) -> Option<&dyn Strategy> {
        if let Self::Insertion(strategy) = self { Some(&**strategy) } else { None }
    }
}

/// Whether the start of the joint game wins, given that no AIS is empty.
struct Contest<'a> {
    pipeline: &'a Pipeline,
    budget: &'a Budget,
    winner: Option<Winner>,
}

impl Problem for Contest<'_> {
    type Error = Stop;
    /// The first turn takes about half a second.
    const PACE: Pace = Pace { first_turn: 8_000_000, doubles: true };

    fn open_questions(&self) -> usize {
        self.winner.is_none().into()
    }
}

pub(super) fn winner(pipeline: &Pipeline, budget: &Budget) -> Outcome<Winner> {
    if !pipeline.is_locally_enforceable(budget)? {
        return Ok(Winner::Plant);
    }
    let mut contest = Contest { pipeline, budget, winner: None };
    take_turns(&mut contest, roster(), budget)?;
    Ok(contest.winner.expect("the turns end when there is a winner"))
}
