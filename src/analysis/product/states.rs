//! The product NFM: all its states, with the edges left implicit.

use std::sync::Arc;

use super::ids::{BundleId, ProductStateId, SlotId};
use super::successors::{Successors, beliefs_in, situation_in};
use crate::analysis::estimate::Tuple;
use crate::analysis::safety::{Arena, JointEdge, Position};
use crate::budget::{Budget, Outcome};
use crate::interner::{Interner, NONE};
use crate::model::{EventId, Id};

/// States are numbered breadth first from 0, the root.
pub(crate) struct Product {
    pub(in crate::analysis) successors: Successors,
    states: Interner,
    first_slot: Vec<u32>,
    bundles: Vec<BundleId>,
    /// The state that first led to each state, and the bundle by which it did.
    parents: Vec<(ProductStateId, BundleId)>,
    pub edge_count: u64,
}

impl Product {
    pub(in crate::analysis) fn build(
        arena: &Arc<Arena>,
        root: &Position,
        budget: &Budget,
    ) -> Outcome<Self> {
        let mut successors = Successors::new(arena);
        let mut states = Interner::fixed(arena.ais.len() + 1);
        states.intern(&successors.key(root, budget)?, budget)?;
        let (mut first_slot, mut bundles, mut parents) =
            (vec![0], Vec::new(), vec![(ProductStateId(NONE), BundleId(NONE))]);
        let mut edge_count = 0;
        let mut state = 0;
        while (state as usize) < states.len() {
            let key = Tuple::from_slice(states.get(state));
            for step in successors.steps(situation_in(&key), budget)? {
                let (bundle, is_new) = successors.bundle(beliefs_in(&key), step, budget)?;
                let size = successors.size(bundle);
                if is_new {
                    // One bundle can be too large by itself, and then there is no use in starting on it.
                    let fresh = size.saturating_sub(states.len() as u64).saturating_mul(24);
                    budget.claim(usize::try_from(fresh).unwrap_or(usize::MAX))?;
                    for index in 0..size {
                        if states.intern(&successors.target(bundle, index), budget)?.1 {
                            parents.push((ProductStateId(state), bundle));
                            budget.grew_to(states.len());
                            // A fixed effort is meant to bound memory too, which only new states take.
                            budget.spend(8)?;
                        }
                    }
                }
                bundles.push(bundle);
                edge_count += size;
            }
            first_slot.push(budget.check_id(bundles.len())?);
            state += 1;
        }
        Ok(Self { successors, states, first_slot, bundles, parents, edge_count })
    }

    pub fn arena(&self) -> &Arc<Arena> {
        &self.successors.arena
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn states(&self) -> impl Iterator<Item = ProductStateId> + Clone + use<> {
        ProductStateId::below(self.len())
    }

    pub fn position(&self, state: ProductStateId) -> Position {
        self.successors.position(self.key(state))
    }

    pub fn find(&self, position: &Position) -> Option<ProductStateId> {
        self.states.find(&self.successors.known_key(position)?).map(ProductStateId)
    }

    pub(in crate::analysis) fn find_key(&self, key: &[u32]) -> Option<ProductStateId> {
        self.states.find(key).map(ProductStateId)
    }

    pub fn is_unsafe(&self, state: ProductStateId) -> bool {
        self.successors.is_unsafe(self.key(state))
    }

    #[inline]
    pub(in crate::analysis) fn key(&self, state: ProductStateId) -> &[u32] {
        self.states.get(state.0)
    }

    pub(in crate::analysis) fn slot_count(&self) -> usize {
        self.bundles.len()
    }

    #[inline]
    pub(in crate::analysis) fn slots(
        &self,
        state: ProductStateId,
    ) -> impl Iterator<Item = SlotId> + Clone + use<> {
        (self.first_slot[state]..self.first_slot[state.index() + 1]).map(SlotId)
    }

    pub(in crate::analysis) fn owner(&self, slot: SlotId) -> ProductStateId {
        ProductStateId::at(self.first_slot.partition_point(|&first| first <= slot.0) - 1)
    }

    #[inline]
    pub(in crate::analysis) fn bundle(&self, slot: SlotId) -> BundleId {
        self.bundles[slot]
    }

    pub(in crate::analysis) fn bundles_of(
        &self,
        state: ProductStateId,
    ) -> impl Iterator<Item = BundleId> + Clone + '_ {
        self.slots(state).map(|slot| self.bundle(slot))
    }

    pub(in crate::analysis) fn first_entry(
        &self,
        state: ProductStateId,
    ) -> Option<(ProductStateId, BundleId)> {
        Some(self.parents[state]).filter(|entry| entry.0 != ProductStateId(NONE))
    }

    #[inline]
    pub(in crate::analysis) fn target(&self, bundle: BundleId, index: u64) -> ProductStateId {
        self.states
            .find(&self.successors.target(bundle, index))
            .map(ProductStateId)
            .expect("every target was added with its bundle")
    }

    #[inline]
    pub fn edge(&self, from: ProductStateId, event: EventId, to: ProductStateId) -> JointEdge<'_> {
        let to = self.key(to);
        JointEdge {
            from: beliefs_in(self.key(from)),
            event,
            to: beliefs_in(to),
            actual: self.successors.actual(situation_in(to)),
        }
    }

    /// The targets of `state` on one event.
    pub fn targets(
        &self,
        state: ProductStateId,
        event: EventId,
    ) -> impl Iterator<Item = ProductStateId> + '_ {
        let bundles =
            self.bundles_of(state).filter(move |&bundle| self.successors.event(bundle) == event);
        bundles.flat_map(move |bundle| {
            (0..self.successors.size(bundle)).map(move |index| self.target(bundle, index))
        })
    }

    /// The edges into one state, found by a pass over all states.
    pub fn sources(
        &self,
        state: ProductStateId,
        budget: &Budget,
    ) -> Outcome<Vec<(ProductStateId, EventId)>> {
        let key = self.key(state);
        let holds = |bundle: BundleId| {
            self.successors.situation_after(bundle) == situation_in(key)
                && self.successors.index_of(bundle, beliefs_in(key)).is_some()
        };
        let leads_there: Vec<bool> =
            BundleId::below(self.successors.bundle_count()).map(holds).collect();
        let mut sources = Vec::new();
        for from in self.states() {
            budget.tick()?;
            sources.extend(
                self.bundles_of(from)
                    .filter(|&bundle| leads_there[bundle])
                    .map(|bundle| (from, self.successors.event(bundle))),
            );
        }
        Ok(sources)
    }

    pub fn degree(&self, state: ProductStateId) -> usize {
        self.bundles_of(state).map(|bundle| self.successors.size(bundle) as usize).sum()
    }

    /// The event and target of one of a state's `degree` edges.
    pub fn nth_edge(&self, state: ProductStateId, number: usize) -> (EventId, ProductStateId) {
        let mut index = number as u64;
        for bundle in self.bundles_of(state) {
            match index.checked_sub(self.successors.size(bundle)) {
                Some(rest) => index = rest,
                None => return (self.successors.event(bundle), self.target(bundle, index)),
            }
        }
        unreachable!("edge {number} is past the degree of state {state:?}")
    }

    pub fn edge_number(
        &self,
        from: ProductStateId,
        event: EventId,
        to: ProductStateId,
    ) -> Option<usize> {
        let mut before = 0;
        for bundle in self.bundles_of(from) {
            if self.successors.event(bundle) == event {
                let index = self.successors.index_of(bundle, beliefs_in(self.key(to)))?;
                return (self.successors.situation_after(bundle) == situation_in(self.key(to)))
                    .then_some((before + index) as usize);
            }
            before += self.successors.size(bundle);
        }
        None
    }

    /// The state that first led here, and on which event.
    pub fn parent(&self, state: ProductStateId) -> Option<(ProductStateId, EventId)> {
        self.first_entry(state).map(|(parent, bundle)| (parent, self.successors.event(bundle)))
    }
}
