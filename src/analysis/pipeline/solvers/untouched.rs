//! Wins by inserting nothing, where that is safe. It is one pass over the situations, and so takes one turn.

use super::{Contest, Strategy, Winner};
use crate::analysis::pipeline::Pipeline;
use crate::analysis::safety::run::{self, Outputs};
use crate::analysis::synthesis::{Machine, machine};
use crate::analysis::turns::{Engine, Search, Share, Turn};
use crate::budget::{Budget, Outcome};
use crate::model::EventId;

pub(super) fn enlist<'a>() -> Option<Engine<Contest<'a>>> {
    Some(Engine::new("untouched", Share::ONE, Untouched))
}

struct Untouched;

impl Search<Contest<'_>> for Untouched {
    fn advance(&mut self, contest: &mut Contest, _: usize) -> Outcome<Turn> {
        let arena = contest.pipeline.arena(contest.budget)?;
        let is_safe = machine::is_safe_untouched(&arena, contest.budget)?;
        contest.winner = is_safe.then(|| Winner::Insertion(Box::new(Self)));
        Ok(Turn::Spent)
    }
}

impl Strategy for Untouched {
    fn machine(&self, pipeline: &Pipeline, budget: &Budget) -> Outcome<Machine> {
        Ok(machine::untouched(&pipeline.arena(budget)?, budget)?.expect("it was found safe"))
    }

    fn play(&self, pipeline: &Pipeline, seen: &[EventId], _: &Budget) -> Outcome<Vec<Outputs>> {
        Ok(seen.iter().map(|&event| run::as_seen(&pipeline.plant.model, event)).collect())
    }
}
