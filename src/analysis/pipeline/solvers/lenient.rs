//! Looks for a loss in the lenient game, which judges no ticks. A win there says nothing.

use super::{Contest, Winner};
use crate::analysis::synthesis::Lenient;
use crate::analysis::turns::{Engine, Meter, Search, Share, Turn};
use crate::budget::{Outcome, lock};

pub(super) fn enlist<'a>() -> Option<Engine<Contest<'a>>> {
    Some(Engine::new("lenient", Share::FOURFOLD, Refutation::default()))
}

#[derive(Default)]
struct Refutation {
    game: Option<Lenient>,
    meter: Meter,
}

impl Search<Contest<'_>> for Refutation {
    fn advance(&mut self, contest: &mut Contest, work: usize) -> Outcome<Turn> {
        let Contest { pipeline, budget, .. } = *contest;
        let arena = pipeline.arena(budget)?;
        let Some(mut game) = self.game.take().or_else(|| Lenient::new(&arena)) else {
            return Ok(Turn::Spent);
        };
        match self.meter.run(work, budget, |turn| game.start_loses(turn))? {
            None => self.game = Some(game),
            Some(false) => {}
            Some(true) => {
                // The plant's strategy is read from these losses.
                *lock(&pipeline.joint.game, budget)? = Some(game.into_game());
                contest.winner = Some(Winner::Plant);
            }
        }
        Ok(if self.game.is_some() { Turn::Paused } else { Turn::Spent })
    }
}
