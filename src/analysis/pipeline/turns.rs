//! Solves the joint game in turns with two smaller ones: a lenient game that can prove a loss, and
//! a forgetful one that can prove a win. Turns are counted in work, so every run ends the same way.

use super::Pipeline;
use crate::analysis::synthesis::Lenient;
use crate::budget::{Budget, Cause, Outcome, if_it_fits, lock};

/// What the real game gets first, since its strategies insert less. It is about half a second.
const FIRST_EFFORT: usize = 8_000_000;

impl Pipeline {
    /// Whether the start wins.
    pub(super) fn solve_game(&self, budget: &Budget) -> Outcome<bool> {
        let real =
            |turn: &Budget| self.with_game(turn, |game| game.wins(&game.arena().start(), turn));
        if let Some(wins) = within(FIRST_EFFORT, budget, real)? {
            return Ok(wins);
        }
        let mut lenient = Lenient::new(&self.arena(budget)?);
        let mut forgetful = if_it_fits(self.forgetful_game(budget))?.flatten();
        let mut effort = FIRST_EFFORT;
        while lenient.is_some() || forgetful.is_some() {
            effort = effort.saturating_mul(2);
            if let Some(game) = &mut lenient {
                match within(effort.saturating_mul(2), budget, |turn| game.start_loses(turn))? {
                    Some(true) => {
                        *lock(&self.joint.game, budget)? = lenient.map(Lenient::into_game);
                        return Ok(false);
                    }
                    Some(false) => lenient = None,
                    None => {}
                }
            }
            if let Some(game) = &mut forgetful {
                match within(effort.saturating_mul(2), budget, |turn| {
                    game.wins(&game.arena().start(), turn)
                })? {
                    Some(true) => {
                        *lock(&self.joint.forgetful_win, budget)? = forgetful;
                        return Ok(true);
                    }
                    Some(false) => forgetful = None,
                    None => {}
                }
            }
            if let Some(wins) = within(effort, budget, real)? {
                return Ok(wins);
            }
        }
        real(budget)
    }
}

/// `None` when `effort` was too little, which then counts against any effort that `budget` has itself.
fn within<T>(
    effort: usize,
    budget: &Budget,
    work: impl FnOnce(&Budget) -> Outcome<T>,
) -> Outcome<Option<T>> {
    match work(&budget.with_effort(i64::try_from(effort).unwrap_or(i64::MAX))) {
        Err(stop) if stop.cause == Cause::Effort => budget.spend(effort).map(|()| None),
        other => other.map(Some),
    }
}
