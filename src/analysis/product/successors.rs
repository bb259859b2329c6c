//! The successor relation of the joint game, kept implicit.
//!
//! A *situation* is everything in a position that insertion cannot change: the honest estimates and
//! `actual`. A position's *key* is its situation followed by the beliefs. A *bundle* is all targets on
//! one event, stored as one list of beliefs for each intruder. Many positions share a bundle, which
//! is why a billion edges fit in a few megabytes.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::ids::{BundleId, MetSituationId};
use crate::analysis::estimate::{Beliefs, EstimateId, Tuple};
use crate::analysis::safety::{Arena, Position, SeatId, by_seat};
use crate::budget::{Budget, Outcome};
use crate::interner::{Interner, NONE};
use crate::model::{EventId, sorted};

/// An event that the plant can play, and the situation that it leads to.
#[derive(Clone, Copy)]
pub(in crate::analysis) struct RealEvent {
    pub event: EventId,
    pub situation: MetSituationId,
}

pub(in crate::analysis) struct Successors {
    pub arena: Arc<Arena>,
    situations: Interner<EstimateId>,
    step_ranges: Vec<Option<Range<u32>>>,
    steps: Vec<RealEvent>,
    lists: Interner<EstimateId>,
    target_lists: HashMap<[u32; 4], u32>,
    single_lists: Vec<u32>,
    /// Keyed by the next situation, the event and the lists.
    bundles: Interner,
}

impl Successors {
    pub fn new(arena: &Arc<Arena>) -> Self {
        Self {
            arena: arena.clone(),
            situations: Interner::fixed(arena.ais.len() + 1),
            step_ranges: Vec::new(),
            steps: Vec::new(),
            lists: Interner::default(),
            target_lists: HashMap::default(),
            single_lists: vec![
                NONE;
                arena.ais.iter().map(|ais| ais.observer.len()).max().unwrap_or(0)
            ],
            bundles: Interner::fixed(arena.ais.len() + 2),
        }
    }

    pub fn situation_count(&self) -> usize {
        self.situations.len()
    }

    pub fn bundle_count(&self) -> usize {
        self.bundles.len()
    }

    fn add_situation(
        &mut self,
        situation: &[EstimateId],
        budget: &Budget,
    ) -> Outcome<MetSituationId> {
        let (id, _) = self.situations.intern(situation, budget)?;
        self.step_ranges.resize(self.situations.len(), None);
        Ok(MetSituationId(id))
    }

    pub fn key(&mut self, position: &Position, budget: &Budget) -> Outcome<Tuple> {
        let situation =
            self.add_situation(&[&position.honest[..], &[position.actual]].concat(), budget)?;
        Ok(key_of(situation, &position.believed))
    }

    pub fn known_key(&self, position: &Position) -> Option<Tuple> {
        let situation =
            self.situations.find(&[&position.honest[..], &[position.actual]].concat())?;
        Some(key_of(MetSituationId(situation), &position.believed))
    }

    pub fn position(&self, key: &[u32]) -> Position {
        Position {
            believed: beliefs_in(key).to_vec(),
            honest: self.honest(situation_in(key)).to_vec(),
            actual: self.actual(situation_in(key)),
        }
    }

    pub fn honest(&self, situation: MetSituationId) -> &[EstimateId] {
        &self.situations.get(situation.0)[..self.arena.ais.len()]
    }

    #[inline]
    pub fn actual(&self, situation: MetSituationId) -> EstimateId {
        self.situations.get(situation.0)[self.arena.ais.len()]
    }

    #[inline]
    pub fn is_unsafe(&self, key: &[u32]) -> bool {
        self.arena.is_unsafe(beliefs_in(key), self.actual(situation_in(key)))
    }

    pub fn steps(
        &mut self,
        situation: MetSituationId,
        budget: &Budget,
    ) -> Outcome<SmallVec<[RealEvent; 16]>> {
        if self.step_ranges[situation].is_none() {
            let (arena, start) = (self.arena.clone(), budget.check_id(self.steps.len())?);
            let honest = Beliefs::from_slice(self.honest(situation));
            for &(event, actual) in arena.actual.edges(self.actual(situation)) {
                // An honest estimate holds `actual`, so an event is missing there only when it is unseen.
                let moved =
                    arena.ais.iter().zip(&honest).map(|(ais, &r)| ais.honest_after(r, event));
                let next =
                    self.add_situation(&moved.chain([actual]).collect::<Beliefs>(), budget)?;
                self.steps.push(RealEvent { event, situation: next });
            }
            self.step_ranges[situation] = Some(start..self.steps.len() as u32);
        }
        let range = self.step_ranges[situation].clone().unwrap_or_default();
        Ok(SmallVec::from_slice(&self.steps[range.start as usize..range.end as usize]))
    }

    /// The bundle of answers to one of `steps`, and whether it is new.
    pub fn bundle(
        &mut self,
        believed: &[EstimateId],
        RealEvent { event, situation: next }: RealEvent,
        budget: &Budget,
    ) -> Outcome<(BundleId, bool)> {
        let mut key = Tuple::from_slice(&[next.0, event.0]);
        for (seat, &estimate) in by_seat(believed) {
            key.push(if self.arena.sees(seat, event) {
                self.target_list(seat, estimate, event, self.honest(next)[seat], budget)?
            } else {
                if self.single_lists[estimate] == NONE {
                    self.single_lists[estimate] = self.lists.intern(&[estimate], budget)?.0;
                }
                self.single_lists[estimate]
            });
        }
        self.bundles.intern(&key, budget).map(|(id, is_new)| (BundleId(id), is_new))
    }

    fn target_list(
        &mut self,
        seat: SeatId,
        believed: EstimateId,
        event: EventId,
        honest: EstimateId,
        budget: &Budget,
    ) -> Outcome<u32> {
        let ais = &self.arena.ais[seat];
        let [class, row] = ais.targets_key(believed, honest);
        let key = [seat.0, class, row, event.0];
        if let Some(&list) = self.target_lists.get(&key) {
            return Ok(list);
        }
        let mut walk = ais.targets(believed, event, honest);
        let targets = sorted(walk.by_ref().map(|(target, _)| target).collect());
        budget.spend(walk.work_done())?;
        let (list, _) = self.lists.intern(&targets, budget)?;
        self.target_lists.insert(key, list);
        Ok(list)
    }

    /// The next situation, the event, and a list id for each intruder.
    #[inline]
    pub fn bundle_key(&self, bundle: BundleId) -> &[u32] {
        self.bundles.get(bundle.0)
    }

    #[inline]
    pub fn situation_after(&self, bundle: BundleId) -> MetSituationId {
        situation_in(self.bundle_key(bundle))
    }

    #[inline]
    pub fn event(&self, bundle: BundleId) -> EventId {
        EventId(self.bundle_key(bundle)[1])
    }

    /// Sorted.
    #[inline]
    pub fn list(&self, list: u32) -> &[EstimateId] {
        self.lists.get(list)
    }

    #[inline]
    pub fn lists(
        &self,
        bundle: BundleId,
    ) -> impl DoubleEndedIterator<Item = &[EstimateId]> + ExactSizeIterator {
        self.bundle_key(bundle)[2..].iter().map(|&list| self.list(list))
    }

    /// Saturates, which no enumeration lives to notice.
    pub fn size(&self, bundle: BundleId) -> u64 {
        self.lists(bundle).fold(1, |size, list| size.saturating_mul(list.len() as u64))
    }

    /// The key of one target. The last intruder's belief changes fastest.
    #[inline]
    pub fn target(&self, bundle: BundleId, mut index: u64) -> Tuple {
        let mut key = Tuple::from_elem(self.situation_after(bundle).0, self.arena.ais.len() + 1);
        for (belief, list) in key[1..].iter_mut().zip(self.lists(bundle)).rev() {
            *belief = list[(index % list.len() as u64) as usize].0;
            index /= list.len() as u64;
        }
        key
    }

    pub fn index_of(&self, bundle: BundleId, believed: &[EstimateId]) -> Option<u64> {
        self.lists(bundle).zip(believed).try_fold(0u64, |index, (list, estimate)| {
            Some(
                index
                    .saturating_mul(list.len() as u64)
                    .saturating_add(list.binary_search(estimate).ok()? as u64),
            )
        })
    }
}

#[inline]
pub(in crate::analysis) fn situation_in(key: &[u32]) -> MetSituationId {
    MetSituationId(key[0])
}

/// The part of a position's key that follows its situation.
#[inline]
pub(in crate::analysis) fn beliefs_in(key: &[u32]) -> &[EstimateId] {
    EstimateId::from_words(&key[1..])
}

pub(in crate::analysis) fn key_of(situation: MetSituationId, believed: &[EstimateId]) -> Tuple {
    [situation.0].into_iter().chain(EstimateId::words(believed).iter().copied()).collect()
}
