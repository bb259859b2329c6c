//! The winning move that inserts least.

use super::Game;
use crate::analysis::estimate::{Beliefs, Tuple};
use crate::analysis::product::{RealEvent, beliefs_in, key_of, situation_in};
use crate::analysis::safety::run::Outputs;
use crate::analysis::safety::{CHEAP, EXHAUSTIVE, JointEdge, Position, Safety};
use crate::analysis::synthesis::cheapest::Cheapest;
use crate::budget::{Budget, Outcome};
use crate::model::EventId;

impl Game {
    /// The winning move with the fewest inserted events. Ties never depend on what was solved before.
    pub fn best_move(
        &mut self,
        from: &Position,
        event: EventId,
        budget: &Budget,
    ) -> Outcome<Option<Outputs>> {
        let key = self.successors.key(from, budget)?;
        let Some(step) = self
            .successors
            .steps(situation_in(&key), budget)?
            .into_iter()
            .find(|step| step.event == event)
        else {
            return Ok(None);
        };
        if !self.key_wins(&key, budget)? {
            let (bundle, _) = self.successors.bundle(beliefs_in(&key), step, budget)?;
            loop {
                match self.scan(beliefs_in(&key), bundle, budget)? {
                    None => return Ok(None),
                    Some(target) if self.key_wins(&target, budget)? => break,
                    Some(_) => {}
                }
            }
        }
        Ok(self.cheapest_move(&key, step, EXHAUSTIVE, budget)?.map(|(_, outputs)| outputs))
    }

    /// Deepens on the number of inserted events. With a limited effort, it may miss a move or find none.
    pub(in crate::analysis) fn cheapest_move(
        &mut self,
        key: &[u32],
        RealEvent { event, situation }: RealEvent,
        effort: usize,
        budget: &Budget,
    ) -> Outcome<Option<(Tuple, Outputs)>> {
        let (arena, honest, actual) = (
            self.arena().clone(),
            Beliefs::from_slice(self.successors.honest(situation)),
            self.successors.actual(situation),
        );
        let mut candidates = Cheapest::new(&arena, beliefs_in(key), event, &honest).peekable();
        let mut pending: Vec<Tuple> = Vec::new();
        let (mut cost, mut tries) = (0, 0);
        while candidates.peek().is_some() || !pending.is_empty() {
            let fresh = std::iter::from_fn(|| candidates.next_if(|candidate| candidate.1 <= cost));
            let fresh = fresh.map(|(believed, _)| key_of(situation, &believed));
            for target in std::mem::take(&mut pending).into_iter().chain(fresh) {
                tries += 1;
                if tries > effort {
                    return Ok(None);
                }
                if self.is_hopeless(&target, budget)? {
                    continue;
                }
                let edge =
                    JointEdge { from: beliefs_in(key), event, to: beliefs_in(&target), actual };
                match self.checker.witness(edge, Some(cost), effort, budget)? {
                    Safety::Safe(outputs) if self.key_wins(&target, budget)? => {
                        return Ok(Some((target, outputs)));
                    }
                    Safety::Safe(_) => {}
                    _ if self.checker.decide(edge, CHEAP, budget)? == Safety::Unsafe => {}
                    _ => pending.push(target),
                }
            }
            cost += 1;
        }
        Ok(None)
    }
}
