//! The subset construction, one estimate at a time and only where it is asked for.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::byte_table::ByteTable;
use super::links::Links;
use super::packing::{Packed, Packing, count_bits};
use super::stepper::Stepper;
use crate::budget::{Budget, Outcome, if_it_fits};
use crate::interner::{Interner, NONE};
use crate::model::{EventId, Plant, Sight, StateId, StateSet, id_type};

id_type!(
/// An estimate, by its number in one observer.
EstimateId
);

impl EstimateId {
    pub const FIRST: Self = Self(0);
    /// Stands for "no estimate" in dense tables.
    pub const NONE: Self = Self(NONE);

    /// Tuples of estimates are interned as plain words.
    #[inline]
    pub fn words(estimates: &[Self]) -> &[u32] {
        bytemuck::cast_slice(estimates)
    }

    #[inline]
    pub fn from_words(words: &[u32]) -> &[Self] {
        bytemuck::cast_slice(words)
    }
}

/// One estimate for each of several watchers.
pub(in crate::analysis) type Beliefs = SmallVec<[EstimateId; 8]>;

/// What a look-up in a large table costs, in units of `work`.
pub(in crate::analysis) const LOOK_UP: usize = 16;

/// With so few, one pass for all events is faster than one for each that is wanted.
const FEW_EVENTS: usize = 3;
/// With more pairs of a state and an event, most lone steps would look at states that lack the event.
const MOST_PAIRS: usize = 2 << 20;

pub(in crate::analysis) struct LazyObserver {
    pub plant: Arc<Plant>,
    pub sight: Sight,
    pub packing: Packing,
    /// The effort so far, where following one transition counts 1. It is the same on every machine.
    pub work: usize,
    sets: Interner,
    /// In a large plant, the estimate that is each state alone, which spares those a look-up in `sets`.
    alone: Vec<EstimateId>,
    /// Where each estimate's edges begin and end; `NONE` until it is expanded.
    rows: Vec<(u32, u32)>,
    edges: Vec<(EventId, EstimateId)>,
    lone_steps: HashMap<(EstimateId, EventId), Option<EstimateId>>,
    /// For lone steps from large estimates, and a buffer for those from small ones.
    links: Option<Links>,
    reached: Vec<StateId>,
    stepper: Stepper,
    table: Option<ByteTable>,
    /// How much more work on bitsets would have paid for a table. `None` if none can pay.
    until_table: Option<usize>,
}

impl LazyObserver {
    /// Estimate 0 is the first one.
    pub fn new(plant: &Arc<Plant>, sight: &Sight, budget: &Budget) -> Outcome<Self> {
        Self::within(plant, sight, |_| true, budget)
    }

    /// Leaves out of every estimate the states that are not kept, and so has no edge where none is
    /// left. Its first estimate may be empty. Whatever leads to a kept state must be kept.
    pub fn within(
        plant: &Arc<Plant>,
        sight: &Sight,
        is_kept: impl Fn(StateId) -> bool,
        budget: &Budget,
    ) -> Outcome<Self> {
        let packing = Packing::new(plant);
        let mut subsets = Self {
            plant: plant.clone(),
            sight: sight.clone(),
            work: 0,
            sets: Interner::fixed(if packing.has_only_bitsets() { packing.words } else { 0 }),
            alone: budget.filled(
                if packing.has_only_bitsets() { 0 } else { plant.state_count() },
                EstimateId::NONE,
            )?,
            rows: Vec::new(),
            edges: Vec::new(),
            stepper: Stepper::new(plant, sight, is_kept, budget)?,
            lone_steps: HashMap::default(),
            links: None,
            reached: Vec::new(),
            table: None,
            until_table: ByteTable::cost(sight, &packing),
            packing,
        };
        subsets.add_closure(&plant.initial, budget)?;
        Ok(subsets)
    }

    pub fn len(&self) -> usize {
        self.sets.len()
    }

    #[inline]
    pub fn packed(&self, estimate: EstimateId) -> &[u32] {
        self.sets.get(estimate.0)
    }

    pub fn states(&self, estimate: EstimateId) -> StateSet {
        self.packing.unpack(self.packed(estimate))
    }

    #[inline]
    pub fn reveals(&self, estimate: EstimateId) -> bool {
        self.packing.reveals(self.packed(estimate))
    }

    pub fn find(&self, states: &[StateId]) -> Option<EstimateId> {
        match states {
            [state] if !self.alone.is_empty() => {
                Some(self.alone[*state]).filter(|&it| it != EstimateId::NONE)
            }
            _ => self.sets.find(&self.packing.pack(states)).map(EstimateId),
        }
    }

    /// Sorted by event. The estimate must have been expanded.
    #[inline]
    pub fn edges(&self, estimate: EstimateId) -> &[(EventId, EstimateId)] {
        let (start, end) = self.rows[estimate];
        &self.edges[start as usize..end as usize]
    }

    #[inline]
    pub fn next(&self, estimate: EstimateId, event: EventId) -> Option<EstimateId> {
        let edges = self.edges(estimate);
        edges.binary_search_by_key(&event, |edge| edge.0).ok().map(|at| edges[at].1)
    }

    pub fn step(
        &mut self,
        estimate: EstimateId,
        event: EventId,
        budget: &Budget,
    ) -> Outcome<Option<EstimateId>> {
        self.expand(estimate, budget)?;
        Ok(self.next(estimate, event))
    }

    /// Like `step`, for a caller that wants few of many events: where that pays, it builds no other successor.
    pub fn step_alone(
        &mut self,
        estimate: EstimateId,
        event: EventId,
        budget: &Budget,
    ) -> Outcome<Option<EstimateId>> {
        let (states, events) = (self.plant.state_count(), self.plant.model.events.len());
        if events <= FEW_EVENTS || events.saturating_mul(states) > MOST_PAIRS {
            return self.step(estimate, event, budget);
        } else if let Some(&next) = self.lone_steps.get(&(estimate, event)) {
            return Ok(next);
        }
        let is_large = self.packing.is_bitset(self.packed(estimate));
        if is_large && self.links.is_none() {
            self.links = Some(self.stepper.links(budget)?);
        }
        let (set, reached) = (self.sets.get(estimate.0), &mut self.reached);
        let links = self.links.as_ref().filter(|it| is_large && it.suit(event, count_bits(set)));
        let (mut followed, mut closed) = (LOOK_UP + set.len(), None);
        reached.clear();
        if let Some(links) = links {
            let mut ends = Packed::from_elem(0, set.len());
            followed += links.follow(event, set, &mut ends);
            if self.packing.meets(&ends, &self.stepper.has_unseen_edge) {
                self.packing.for_each(&ends, |state| reached.push(state));
            } else {
                closed = Some(ends).filter(|ends| !self.packing.is_empty(ends));
            }
        } else {
            self.packing.for_each(set, |state| {
                let edges = self.plant.edges(state);
                let rest = edges[edges.partition_point(|edge| edge.0 < event)..].iter();
                rest.take_while(|edge| edge.0 == event).for_each(|edge| reached.push(edge.1));
            });
        }
        followed += 2 * reached.len();
        budget.spend(followed / 4)?;
        self.work += followed;
        self.stepper.close(reached);
        let next = match closed {
            Some(set) => Some(self.add_bitset(&set, budget)?),
            None if reached.is_empty() => None,
            None => Some(self.add(&self.packing.pack(&self.reached), budget)?),
        };
        self.lone_steps.insert((estimate, event), next);
        Ok(next)
    }

    pub fn add_closure(&mut self, states: &[StateId], budget: &Budget) -> Outcome<EstimateId> {
        let mut states = states.to_vec();
        self.stepper.close(&mut states);
        self.add(&self.packing.pack(&states), budget)
    }

    #[inline(always)]
    fn add(&mut self, set: &[u32], budget: &Budget) -> Outcome<EstimateId> {
        self.work += LOOK_UP + set.len() / 2;
        if let (&[state], false) = (set, self.alone.is_empty()) {
            return self.add_alone(StateId(state), budget);
        }
        let (estimate, is_new) = self.sets.intern(set, budget)?;
        if is_new {
            self.rows.push((NONE, NONE));
        }
        Ok(EstimateId(estimate))
    }

    fn add_alone(&mut self, state: StateId, budget: &Budget) -> Outcome<EstimateId> {
        budget.tick()?;
        if self.alone[state] == EstimateId::NONE {
            self.alone[state] = EstimateId(self.sets.append(&[state.0], budget)?);
            self.rows.push((NONE, NONE));
        }
        Ok(self.alone[state])
    }

    pub fn expand(&mut self, estimate: EstimateId, budget: &Budget) -> Outcome<()> {
        if self.rows[estimate].0 == NONE {
            self.expand_all(estimate.0..estimate.0 + 1, budget)
        } else {
            Ok(())
        }
    }

    /// Expands estimates that have not been yet. Several at once are faster than one by one.
    pub fn expand_all(&mut self, estimates: Range<u32>, budget: &Budget) -> Outcome<()> {
        budget.check_id(self.edges.len())?;
        if self.until_table.take_if(|left| *left == 0).is_some() {
            let table = ByteTable::new(&mut self.stepper, &self.sight, &self.packing, budget);
            self.table = if_it_fits(table)?;
        }
        let Some(table) = self.table.take() else {
            return estimates
                .map(EstimateId)
                .try_for_each(|estimate| self.expand_by_edges(estimate, budget));
        };
        let expanded = self.expand_by_table(estimates, &table, budget);
        self.table = Some(table);
        expanded
    }

    fn expand_by_edges(&mut self, estimate: EstimateId, budget: &Budget) -> Outcome<()> {
        let (set, start) = (self.sets.get(estimate.0), self.edges.len() as u32);
        self.stepper.begin();
        let mut followed = 0;
        self.packing.for_each(set, |state| followed += self.stepper.leave(state));
        if let Some(left) = self.until_table.as_mut().filter(|_| self.packing.is_bitset(set)) {
            *left = left.saturating_sub(LOOK_UP + followed);
        }
        budget.spend(1 + followed)?;
        self.work += followed;
        while let Some((event, states)) = self.stepper.next_move() {
            self.work += states.len();
            let set = self.packing.pack(states);
            let target = self.add(&set, budget)?;
            self.edges.push((event, target));
        }
        self.rows[estimate] = (start, self.edges.len() as u32);
        Ok(())
    }

    fn expand_by_table(
        &mut self,
        estimates: Range<u32>,
        table: &ByteTable,
        budget: &Budget,
    ) -> Outcome<()> {
        let (words, row_width) = (self.packing.words, table.row_width());
        let estimates = estimates.map(EstimateId);
        let mut sums = vec![0; estimates.len() * row_width];
        for (estimate, sum) in estimates.clone().zip(sums.chunks_exact_mut(row_width)) {
            if self.packing.is_bitset(self.packed(estimate)) {
                table.add_successors(self.packed(estimate), sum);
                self.work += words * row_width / 4;
            }
        }
        self.sets.warm(sums.chunks_exact(words));
        for (estimate, sum) in estimates.zip(sums.chunks_exact(row_width)) {
            if !self.packing.is_bitset(self.packed(estimate)) {
                self.expand_by_edges(estimate, budget)?;
                continue;
            }
            let start = self.edges.len() as u32;
            for (&event, set) in table.events.iter().zip(sum.chunks_exact(words)) {
                if !self.packing.is_empty(set) {
                    let target = self.add_bitset(set, budget)?;
                    self.edges.push((event, target));
                }
            }
            self.rows[estimate] = (start, self.edges.len() as u32);
        }
        Ok(())
    }

    #[inline]
    fn add_bitset(&mut self, set: &[u32], budget: &Budget) -> Outcome<EstimateId> {
        if self.packing.has_only_bitsets() || !self.packing.prefers_ids(count_bits(set)) {
            return self.add(set, budget);
        }
        self.add(&self.packing.pack(&self.packing.unpack(set)), budget)
    }
}
