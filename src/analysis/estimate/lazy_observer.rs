//! The subset construction, one estimate at a time and only where it is asked for.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::packing::{Packed, Packing};
use crate::budget::{Budget, Outcome};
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

/// For each byte of a bitset and each value of that byte, the successors on all seen events at once.
struct ByteTable {
    events: Vec<EventId>,
    words: Vec<u32>,
}

/// A table takes longer to fill than a small observer takes to build.
const TABLE_PAYS_FROM: usize = 512;
const WIDEST_TABLE_ROW: usize = 128;

pub(in crate::analysis) struct LazyObserver {
    pub plant: Arc<Plant>,
    pub sight: Sight,
    pub packing: Packing,
    sets: Interner,
    /// Where each estimate's edges begin and end; `NONE` until it is expanded.
    rows: Vec<(u32, u32)>,
    edges: Vec<(EventId, EstimateId)>,
    table: Option<ByteTable>,
    is_member: Vec<bool>,
}

impl LazyObserver {
    /// Estimate 0 is the first one.
    pub fn new(plant: &Arc<Plant>, sight: &Sight, budget: &Budget) -> Outcome<Self> {
        let packing = Packing::new(plant);
        let mut subsets = Self {
            plant: plant.clone(),
            sight: sight.clone(),
            sets: Interner::fixed(packing.width),
            packing,
            rows: Vec::new(),
            edges: Vec::new(),
            table: None,
            is_member: budget.filled(plant.state_count(), false)?,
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

    /// Its first few states, and how many it has.
    pub fn beginning(&self, estimate: EstimateId, most: usize) -> (StateSet, usize) {
        self.packing.beginning(self.packed(estimate), most)
    }

    pub fn states(&self, estimate: EstimateId) -> StateSet {
        self.packing.unpack(self.packed(estimate))
    }

    #[inline]
    pub fn reveals(&self, estimate: EstimateId) -> bool {
        self.packing.reveals(self.packed(estimate))
    }

    pub fn find(&self, states: &[StateId]) -> Option<EstimateId> {
        self.sets.find(&self.packing.pack(states)).map(EstimateId)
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

    pub fn add_closure(&mut self, states: &[StateId], budget: &Budget) -> Outcome<EstimateId> {
        let set = self.closure(states.iter().copied());
        self.add(&set, budget)
    }

    #[inline]
    fn add(&mut self, set: &[u32], budget: &Budget) -> Outcome<EstimateId> {
        let (estimate, is_new) = self.sets.intern(set, budget)?;
        if is_new {
            self.rows.push((NONE, NONE));
        }
        Ok(EstimateId(estimate))
    }

    /// Linear in the result. Storing each state's closure instead would be quadratic on a long unseen chain.
    fn closure(&mut self, seeds: impl Iterator<Item = StateId>) -> Packed {
        let mut admit =
            |state: &StateId| !std::mem::replace(&mut self.is_member[state.0 as usize], true);
        let mut states: Vec<StateId> = seeds.filter(&mut admit).collect();
        let mut next = 0;
        while let Some(&state) = states.get(next) {
            let unseen = self.plant.edges(state).iter().filter(|edge| !self.sight.sees(edge.0));
            states.extend(unseen.map(|edge| edge.1).filter(&mut admit));
            next += 1;
        }
        states.iter().for_each(|state| self.is_member[state.0 as usize] = false);
        self.packing.pack(&states)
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
        if self.table.is_none() && self.len() >= TABLE_PAYS_FROM && self.packing.width > 0 {
            self.table = Some(self.byte_table());
        }
        let Some(table) = self.table.take_if(|table| !table.words.is_empty()) else {
            return estimates
                .map(EstimateId)
                .try_for_each(|estimate| self.expand_by_edges(estimate, budget));
        };
        let expanded = self.expand_by_table(estimates, &table, budget);
        self.table = Some(table);
        expanded
    }

    fn expand_by_edges(&mut self, estimate: EstimateId, budget: &Budget) -> Outcome<()> {
        let (mut moves, start) = (Vec::new(), self.edges.len() as u32);
        for state in self.states(estimate) {
            moves.extend(self.plant.edges(state).iter().filter(|edge| self.sight.sees(edge.0)));
        }
        budget.spend(1 + moves.len())?;
        moves.sort_unstable_by_key(|edge: &(EventId, StateId)| edge.0);
        for on_one_event in moves.chunk_by(|a, b| a.0 == b.0) {
            let set = self.closure(on_one_event.iter().map(|edge| edge.1));
            let target = self.add(&set, budget)?;
            self.edges.push((on_one_event[0].0, target));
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
        let width = self.packing.width;
        let row_width = table.events.len() * width;
        let mut sums = vec![0; estimates.len() * row_width];
        for (estimate, sum) in
            estimates.clone().map(EstimateId).zip(sums.chunks_exact_mut(row_width))
        {
            for (at, &word) in self.packed(estimate).iter().enumerate() {
                let row = |byte: usize| {
                    &table.words[((4 * at + byte) * 256 + (word >> (8 * byte) & 255) as usize)
                        * row_width..][..row_width]
                };
                let (a, b, c, d) = (row(0), row(1), row(2), row(3));
                (0..row_width).for_each(|i| sum[i] |= a[i] | b[i] | c[i] | d[i]);
            }
        }
        self.sets.warm(sums.chunks_exact(width));
        for (estimate, sum) in estimates.map(EstimateId).zip(sums.chunks_exact(row_width)) {
            let start = self.edges.len() as u32;
            for (&event, set) in table.events.iter().zip(sum.chunks_exact(width)) {
                if !self.packing.is_empty(set) {
                    let target = self.add(set, budget)?;
                    self.edges.push((event, target));
                }
            }
            self.rows[estimate] = (start, self.edges.len() as u32);
        }
        Ok(())
    }

    /// Has no words when there are too many events for a table to pay.
    fn byte_table(&mut self) -> ByteTable {
        let (plant, width) = (self.plant.clone(), self.packing.width);
        let events: Vec<EventId> = self.sight.events().collect();
        let row_width = events.len() * width;
        if row_width > WIDEST_TABLE_ROW {
            return ByteTable { events, words: Vec::new() };
        }
        let mut words = vec![0; width * 4 * 256 * row_width];
        for state in plant.states() {
            let row: Vec<u32> = events
                .iter()
                .flat_map(|&e| self.closure(plant.after(&[state], e).into_iter()))
                .collect();
            let (position, bit) = (state.0 as usize / 8, state.0 % 8);
            for byte in (0..256).filter(|byte| byte >> bit & 1 == 1) {
                words[(position * 256 + byte) * row_width..]
                    .iter_mut()
                    .zip(&row)
                    .for_each(|(a, b)| *a |= b);
            }
        }
        ByteTable { events, words }
    }
}
