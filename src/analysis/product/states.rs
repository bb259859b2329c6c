//! The product NFM: all its states, with the edges left implicit.

use std::ops::Range;
use std::sync::Arc;

use super::successors::{Successors, beliefs_in};
use crate::analysis::estimate::Tuple;
use crate::analysis::safety::{Arena, JointEdge, Position};
use crate::budget::{Budget, Outcome};
use crate::interner::{Interner, NONE};
use crate::model::EventId;

/// States are numbered breadth first from 0, the root. A *slot* is a state with one of its possible events.
pub(crate) struct Product {
    pub(in crate::analysis) successors: Successors,
    states: Interner,
    first_slot: Vec<u32>,
    bundles: Vec<u32>,
    /// The state that first led to each state, and the bundle by which it did.
    parents: Vec<(u32, u32)>,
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
        let (mut first_slot, mut bundles, mut parents) = (vec![0], Vec::new(), vec![(NONE, NONE)]);
        let mut edge_count = 0;
        let mut state = 0;
        while (state as usize) < states.len() {
            let key = Tuple::from_slice(states.get(state));
            for step in successors.steps(key[0], budget)? {
                let (bundle, is_new) = successors.bundle(beliefs_in(&key), step, budget)?;
                let size = successors.size(bundle);
                if is_new {
                    // One bundle can be too large by itself, and then there is no use in starting on it.
                    let fresh = size.saturating_sub(states.len() as u64).saturating_mul(24);
                    budget.claim(usize::try_from(fresh).unwrap_or(usize::MAX))?;
                    for index in 0..size {
                        if states.intern(&successors.target(bundle, index), budget)?.1 {
                            parents.push((state, bundle));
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

    pub fn position(&self, state: u32) -> Position {
        self.successors.position(self.key(state))
    }

    pub fn find(&self, position: &Position) -> Option<u32> {
        self.states.find(&self.successors.known_key(position)?)
    }

    pub(in crate::analysis) fn find_key(&self, key: &[u32]) -> Option<u32> {
        self.states.find(key)
    }

    pub fn is_unsafe(&self, state: u32) -> bool {
        self.successors.is_unsafe(self.key(state))
    }

    #[inline]
    pub(in crate::analysis) fn key(&self, state: u32) -> &[u32] {
        self.states.get(state)
    }

    pub(in crate::analysis) fn slot_count(&self) -> usize {
        self.bundles.len()
    }

    #[inline]
    pub(in crate::analysis) fn slots(&self, state: u32) -> Range<u32> {
        self.first_slot[state as usize]..self.first_slot[state as usize + 1]
    }

    pub(in crate::analysis) fn owner(&self, slot: u32) -> u32 {
        self.first_slot.partition_point(|&first| first <= slot) as u32 - 1
    }

    #[inline]
    pub(in crate::analysis) fn bundle(&self, slot: u32) -> u32 {
        self.bundles[slot as usize]
    }

    pub(in crate::analysis) fn bundles_of(
        &self,
        state: u32,
    ) -> impl Iterator<Item = u32> + Clone + '_ {
        self.slots(state).map(|slot| self.bundle(slot))
    }

    pub(in crate::analysis) fn first_entry(&self, state: u32) -> Option<(u32, u32)> {
        Some(self.parents[state as usize]).filter(|entry| entry.0 != NONE)
    }

    #[inline]
    pub(in crate::analysis) fn target(&self, bundle: u32, index: u64) -> u32 {
        self.states
            .find(&self.successors.target(bundle, index))
            .expect("every target was added with its bundle")
    }

    #[inline]
    pub fn edge(&self, from: u32, event: EventId, to: u32) -> JointEdge<'_> {
        let to = self.key(to);
        JointEdge {
            from: beliefs_in(self.key(from)),
            event,
            to: beliefs_in(to),
            actual: self.successors.actual(to[0]),
        }
    }

    /// The targets of `state` on one event.
    pub fn targets(&self, state: u32, event: EventId) -> impl Iterator<Item = u32> + '_ {
        let bundles =
            self.bundles_of(state).filter(move |&bundle| self.successors.event(bundle) == event);
        bundles.flat_map(move |bundle| {
            (0..self.successors.size(bundle)).map(move |index| self.target(bundle, index))
        })
    }

    /// The edges into one state, found by a pass over all states.
    pub fn sources(&self, state: u32, budget: &Budget) -> Outcome<Vec<(u32, EventId)>> {
        let key = self.key(state);
        let holds = |bundle: u32| {
            self.successors.bundle_key(bundle)[0] == key[0]
                && self.successors.index_of(bundle, beliefs_in(key)).is_some()
        };
        let leads_there: Vec<bool> =
            (0..self.successors.bundle_count() as u32).map(holds).collect();
        let mut sources = Vec::new();
        for from in 0..self.len() as u32 {
            budget.tick()?;
            sources.extend(
                self.bundles_of(from)
                    .filter(|&bundle| leads_there[bundle as usize])
                    .map(|bundle| (from, self.successors.event(bundle))),
            );
        }
        Ok(sources)
    }

    pub fn degree(&self, state: u32) -> usize {
        self.bundles_of(state).map(|bundle| self.successors.size(bundle) as usize).sum()
    }

    /// The event and target of one of a state's `degree` edges.
    pub fn nth_edge(&self, state: u32, number: usize) -> (EventId, u32) {
        let mut index = number as u64;
        for bundle in self.bundles_of(state) {
            match index.checked_sub(self.successors.size(bundle)) {
                Some(rest) => index = rest,
                None => return (self.successors.event(bundle), self.target(bundle, index)),
            }
        }
        unreachable!("edge {number} is past the degree of state {state}")
    }

    pub fn edge_number(&self, from: u32, event: EventId, to: u32) -> Option<usize> {
        let mut before = 0;
        for bundle in self.bundles_of(from) {
            if self.successors.event(bundle) == event {
                let index = self.successors.index_of(bundle, beliefs_in(self.key(to)))?;
                return (self.successors.bundle_key(bundle)[0] == self.key(to)[0])
                    .then_some((before + index) as usize);
            }
            before += self.successors.size(bundle);
        }
        None
    }

    /// The state that first led here, and on which event.
    pub fn parent(&self, state: u32) -> Option<(u32, EventId)> {
        self.first_entry(state).map(|(parent, bundle)| (parent, self.successors.event(bundle)))
    }
}
