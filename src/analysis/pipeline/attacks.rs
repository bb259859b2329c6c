//! How the plant wins, with the stages that are known.

use std::sync::Arc;

use super::Pipeline;
use crate::analysis::estimate::EstimateId;
use crate::analysis::safety::{Arena, Position};
use crate::analysis::synthesis::{Attack, PRODUCT_STEPS};
use crate::budget::{Budget, Outcome, if_it_fits};
use crate::model::{IntruderId, Watcher};

impl Pipeline {
    /// How the plant wins the joint game, given that every AIS has states and J-CSO is not enforceable.
    pub fn attack(&self, budget: &Budget) -> Outcome<Option<Attack>> {
        let stage = budget.joint_stage("the plant's strategy", "state");
        match if_it_fits(self.pruning(&budget.with_effort(PRODUCT_STEPS)))?.flatten() {
            Some(pruning) => Attack::by_pruning(&pruning, &stage),
            None => {
                self.with_game(&stage, |game| Attack::by_game(game, &game.arena().start(), &stage))
            }
        }
    }

    /// How the plant beats every insertion function for one intruder.
    pub fn attack_alone(
        &self,
        intruder: IntruderId,
        (believed, honest): (EstimateId, EstimateId),
        budget: &Budget,
    ) -> Outcome<Option<Attack>> {
        Attack::from(
            &self.arena_alone(intruder, budget)?,
            &Position::alone(believed, honest),
            budget,
        )
    }

    /// One intruder's game, with every allowed move.
    pub fn arena_alone(&self, intruder: IntruderId, budget: &Budget) -> Outcome<Arc<Arena>> {
        Ok(Arena::alone(self.plant_of(intruder), self.allowed_moves(intruder, budget)?))
    }

    /// The joint game with every allowed move, as a person who plays it may make them.
    pub fn open_arena(&self, budget: &Budget) -> Outcome<Arc<Arena>> {
        let ais = self
            .plant
            .intruders()
            .map(|i| self.allowed_moves(i, budget))
            .collect::<Outcome<_>>()?;
        Ok(Arena::new(&self.plant, self.options.rule, ais, self.observer(Watcher::Actual, budget)?))
    }
}
