//! The game with every edge to a safe target taken as safe. A loss there is a real one, while a
//! win says nothing.
//!
//! Under `consistent`, each position of the real game costs a survey for each event. Yet the plant
//! often wins by leaving no beliefs at all that agree, and ticks play no part in that. Without them
//! an edge's source does not matter, so one pass over a bundle serves all its sources.

use std::sync::Arc;

use super::Game;
use super::picking::KNOWN_TRIES;
use crate::analysis::estimate::Tuple;
use crate::analysis::product::{BundleId, beliefs_in};
use crate::analysis::safety::{Arena, Rule, by_seat};
use crate::budget::{Budget, Outcome};
use crate::model::Id;

pub(in crate::analysis) struct Lenient(Game);

impl Lenient {
    /// `None` under the other rules, where the real game shares its passes over a bundle as well.
    pub fn new(arena: &Arc<Arena>) -> Option<Self> {
        (arena.rule == Rule::Consistent)
            .then(|| Self(Game { ignores_ticks: true, ..Game::new(arena) }))
    }

    pub fn start_loses(&mut self, budget: &Budget) -> Outcome<bool> {
        Ok(!self.0.wins(&self.0.arena().start(), budget)?)
    }

    /// An exact game that knows these losses, and holds every pick to be an open edge.
    pub fn into_game(self) -> Game {
        let mut game = Game { ignores_ticks: false, has_loose_ends: true, ..self.0 };
        game.slots.iter_mut().for_each(|slot| slot.is_open = true);
        game.nodes.iter_mut().for_each(|node| node.is_proven = false);
        game
    }
}

impl Game {
    /// A target that is safe and not known to lose.
    pub(super) fn any_hopeful(
        &mut self,
        bundle: BundleId,
        budget: &Budget,
    ) -> Outcome<Option<Tuple>> {
        let situation = self.successors.situation_after(bundle);
        let known = self.in_situation.get(situation.index()).into_iter().flatten().rev();
        let mut standing =
            known.take(KNOWN_TRIES).filter(|&&at| self.nodes[at as usize].loss.is_none());
        if let Some(key) = standing.find_map(|&node| self.as_target(node, bundle)) {
            return Ok(Some(key));
        }
        let mut index = self.scans.get(&bundle).map_or(0, |scan| scan.frontier);
        let found = self.advance_to_hopeful(bundle, &mut index, budget);
        let scan = self.scans.entry(bundle).or_default();
        (scan.frontier, scan.is_exhausted) = (index, matches!(found, Ok(None)));
        found
    }

    fn advance_to_hopeful(
        &mut self,
        bundle: BundleId,
        index: &mut u64,
        budget: &Budget,
    ) -> Outcome<Option<Tuple>> {
        let size = self.successors.size(bundle);
        while *index < size {
            let key = self.successors.target(bundle, *index);
            // A size that has saturated must never be reached, since targets lie beyond it.
            let step = if size == u64::MAX { 0 } else { self.contradicting_alike(bundle, &key) };
            if step == 0 && !self.is_hopeless(&key, budget)? {
                return Ok(Some(key));
            }
            budget.tick()?;
            *index += step.max(1) - *index % step.max(1);
        }
        Ok(None)
    }

    /// How many targets begin with the first beliefs of this one that contradict each other, if any do.
    fn contradicting_alike(&self, bundle: BundleId, key: &[u32]) -> u64 {
        let (arena, believed) = (self.arena(), beliefs_in(key));
        let contradict = |&count: &usize| {
            let sets = by_seat(&believed[..count]).map(|(seat, &at)| arena.belief(seat, at));
            arena.packing.with_intersection(sets, |joint| arena.packing.is_empty(joint))
        };
        (2..=believed.len()).find(contradict).map_or(0, |count| {
            self.successors.lists(bundle).skip(count).map(|list| list.len() as u64).product()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::samples::grid_for;
    use crate::analysis::{Options, Pipeline};

    #[test]
    fn what_loses_without_ticks_loses_with_them() {
        let (budget, mut refuted, mut lost_to_ticks) = (Budget::unlimited(), 0, 0);
        for seed in 0..60 {
            let options =
                Options { rule: Rule::Consistent, max_insert: (seed % 3 > 0).then_some(1) };
            let pipeline = Pipeline::new(grid_for(2 + seed as u32 % 2, seed), options);
            let product = pipeline.product(&budget).unwrap().filter(|product| product.len() < 3000);
            let Some(product) = product else { continue };
            let mut lenient = Lenient::new(product.arena()).unwrap();
            let is_refuted = lenient.start_loses(&budget).unwrap();
            let survives = pipeline.pruning(&budget).unwrap().unwrap().root_survives();
            assert!(!(is_refuted && survives), "seed {seed}");
            refuted += usize::from(is_refuted);
            lost_to_ticks += usize::from(!is_refuted && !survives);
            let (mut heir, mut real) = (lenient.into_game(), Game::new(product.arena()));
            for position in product.states().map(|state| product.position(state)) {
                assert_eq!(
                    heir.wins(&position, &budget),
                    real.wins(&position, &budget),
                    "seed {seed}"
                );
            }
        }
        assert!(
            refuted > 2 && lost_to_ticks > 0,
            "{refuted} refuted, {lost_to_ticks} lost to ticks"
        );
    }
}
