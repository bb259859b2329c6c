//! Which product states lie in each situation, and when pruning takes them.

use std::cmp::Reverse;
use std::sync::Arc;

use super::ids::{ProductStateId, SituationId};
use super::pruning::{Pruning, Reason, Removal};
use super::situations::Situations;
use super::successors::situation_in;
use crate::budget::{Budget, Outcome};
use crate::interner::Groups;

/// What one iteration takes from one situation.
#[derive(Clone, Copy)]
pub(crate) struct Loss {
    pub situation: SituationId,
    pub count: u32,
    /// One with the most common reason. `Unreachable` counts only alone, since it is an effect of the others.
    pub typical: Removal,
    /// Whether all have that reason.
    pub is_uniform: bool,
}

/// How many of a situation's states are gone, as of one iteration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Damage {
    pub earlier: usize,
    pub now: usize,
    pub of: usize,
}

pub(crate) struct Census {
    pub situations: Arc<Situations>,
    pub pruning: Arc<Pruning>,
    situation_of: Vec<SituationId>,
    members: Groups<ProductStateId>,
    /// By iteration, and in each the causes before the effects, nearest to the start first.
    losses: Vec<Loss>,
    /// For each situation, its places in `losses`.
    history: Groups<u32>,
}

fn sort_key(reason: Reason) -> (u8, u32) {
    match reason {
        Reason::Reveals => (0, 0),
        Reason::Blocked(event) => (1, event.0),
        Reason::Unreachable => (2, 0),
    }
}

impl Census {
    pub fn new(
        situations: Arc<Situations>,
        pruning: Arc<Pruning>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let (product, budget) = (&pruning.product, budget.joint_stage("the situations", "state"));
        let mut known = budget.filled(product.successors.situation_count(), None)?;
        let mut situation_of = budget.filled(product.len(), SituationId::default())?;
        for (state, situation) in product.states().zip(&mut situation_of) {
            budget.tick()?;
            *situation = *known[situation_in(product.key(state))].get_or_insert_with(|| {
                situations
                    .of(&product.position(state))
                    .expect("every product state lies in a situation")
            });
        }
        let when_and_where = |gone: &Removal| (gone.iteration, situation_of[gone.state]);
        budget.claim(size_of_val(&pruning.removals[..]))?;
        let mut removals = pruning.removals.clone();
        removals
            .sort_unstable_by_key(|gone| (when_and_where(gone), sort_key(gone.reason), gone.state));
        let loss = |together: &[Removal]| {
            let alike = together.chunk_by(|a, b| a.reason == b.reason);
            let most = alike
                .min_by_key(|alike| (alike[0].reason == Reason::Unreachable, Reverse(alike.len())));
            Loss {
                situation: when_and_where(&together[0]).1,
                count: together.len() as u32,
                typical: most.unwrap_or(together)[0],
                is_uniform: most.is_none_or(|most| most.len() == together.len()),
            }
        };
        let mut losses: Vec<Loss> =
            removals.chunk_by(|a, b| when_and_where(a) == when_and_where(b)).map(loss).collect();
        losses.sort_by_key(|loss| {
            (loss.typical.iteration, loss.typical.reason == Reason::Unreachable)
        });
        Ok(Self {
            members: Groups::new(
                situations.len(),
                situation_of.iter().map(|situation| situation.0).zip(product.states()),
                &budget,
            )?,
            history: Groups::new(
                situations.len(),
                losses.iter().map(|loss| loss.situation.0).zip(0..losses.len() as u32),
                &budget,
            )?,
            losses,
            situation_of,
            situations,
            pruning,
        })
    }

    pub fn situation_of(&self, state: ProductStateId) -> SituationId {
        self.situation_of[state]
    }

    pub fn members(&self, situation: SituationId) -> &[ProductStateId] {
        self.members.of(situation.0)
    }

    /// By iteration.
    pub fn losses_of(&self, situation: SituationId) -> impl Iterator<Item = Loss> {
        self.history.of(situation.0).iter().map(|&place| self.losses[place as usize])
    }

    pub fn losses_in(&self, iteration: u32) -> &[Loss] {
        let before =
            |iteration| self.losses.partition_point(|loss| loss.typical.iteration < iteration);
        &self.losses[before(iteration)..before(iteration.saturating_add(1))]
    }

    pub fn damage(&self, situation: SituationId, iteration: u32) -> Damage {
        let mut damage = Damage { of: self.members(situation).len(), ..Damage::default() };
        for loss in self.losses_of(situation).take_while(|loss| loss.typical.iteration <= iteration)
        {
            *(if loss.typical.iteration == iteration {
                &mut damage.now
            } else {
                &mut damage.earlier
            }) += loss.count as usize;
        }
        damage
    }

    /// The nearest situation whose every state is unsafe. The plant gets there whatever is inserted.
    pub fn first_wholly_unsafe(&self) -> Option<SituationId> {
        let is_total = |loss: &&Loss| loss.count as usize == self.members(loss.situation).len();
        self.losses_in(1).iter().find(is_total).map(|loss| loss.situation)
    }

    /// How many situations lose a state at all.
    pub fn damaged(&self) -> usize {
        self.situations.ids().filter(|&situation| !self.history.of(situation.0).is_empty()).count()
    }
}
