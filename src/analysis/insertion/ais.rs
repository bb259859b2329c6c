//! One intruder's insertion game: which (believed, honest) pairs can keep up a cover story for ever.
//!
//! Whatever insertion can reach, it can reach without a loop. So with no bound on its length, all
//! estimates in one strongly connected component of the safe observer have the same moves, and form
//! one *class*. With a bound, each estimate is a class of its own. The solution is a *row* for each
//! honest estimate: the set of classes that win beside it. Equal rows are stored once.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::classes::{Condensation, classify, condense};
use super::moves::Moves;
use crate::analysis::estimate::{EstimateId, Observer, has_bit, set_bit};
use crate::budget::{Budget, Outcome};
use crate::interner::{Interner, NONE};
use crate::model::{EventId, Model, sorted};

#[derive(Clone)]
pub(crate) struct Ais {
    pub observer: Arc<Observer>,
    /// The most events that one move may insert, when that restricts anything.
    pub bound: Option<u32>,
    /// `NONE` for an estimate that reveals.
    class: Vec<u32>,
    pub moves: Moves,

    rows: Interner,
    winning: Vec<u32>,
    /// For a row and an event, the classes that can show that event and land in that row.
    ready: HashMap<(u32, EventId), u32>,
    /// In a forgetful AIS, every event of the observer, each leading to the first estimate.
    any_event: Option<Vec<(EventId, EstimateId)>>,
}

impl Ais {
    /// Without `solve`, the moves that lose later are left in.
    pub(in crate::analysis) fn new(
        observer: Arc<Observer>,
        model: &Model,
        max_insert: Option<u32>,
        solve: bool,
        budget: &Budget,
    ) -> Outcome<Self> {
        let size = observer.len();
        let bound = max_insert.filter(|&most| (most as usize) < size - 1);
        let moves = Moves::new(&observer, model, budget)?;
        let (class, classes) = classify(&observer, &moves, bound.is_some(), budget)?;
        let graph = condense(&observer, &moves, &class, classes, budget)?;
        let width = classes.div_ceil(32).max(1);
        let winning = budget.filled(size, 0)?;
        let mut ais = Self {
            observer,
            bound,
            class,
            moves,
            rows: Interner::fixed(width),
            winning,
            ready: HashMap::default(),
            any_event: None,
        };
        let mut everything = vec![0; width];
        (0..classes as u32).for_each(|class| set_bit(&mut everything, class));
        ais.rows.intern(&everything, budget)?;

        // Deepest first: on an acyclic observer most rows are then final after one visit.
        let mut queue: VecDeque<EstimateId> = ais.observer.estimates().rev().collect();
        let mut is_queued = vec![true; size];
        let observer = ais.observer.clone();
        while let Some(honest) = queue.pop_front() {
            is_queued[honest] = false;
            budget.grew_to(size - queue.len());
            let mut row = everything.clone();
            for &(event, next) in observer.edges(honest) {
                let ready = ais.find_ready(ais.winning[next], event, &graph, budget)?;
                row.iter_mut().zip(ais.rows.get(ready)).for_each(|(a, b)| *a &= b);
            }
            let row = if solve { ais.rows.intern(&row, budget)?.0 } else { 0 };
            if std::mem::replace(&mut ais.winning[honest], row) != row {
                let earlier = ais.moves.sources(honest).iter().map(|edge| edge.1);
                queue.extend(earlier.filter(|&r| !std::mem::replace(&mut is_queued[r], true)));
            }
        }
        Ok(ais)
    }

    /// The smaller AIS in which any event may come at any time, so that its beliefs win beside every
    /// honest estimate. The first one stands for them all. This AIS must be a solved one.
    pub(in crate::analysis) fn forgetful(&self, budget: &Budget) -> Outcome<Self> {
        let classes = self.class.iter().filter(|&&class| class != NONE).max().map_or(0, |c| c + 1);
        let graph = condense(&self.observer, &self.moves, &self.class, classes as usize, budget)?;
        let any_event = sorted(self.ready.keys().map(|key| (key.1, EstimateId::FIRST)).collect());
        let mut row = self.rows.get(self.winning[0]).to_vec();
        let mut ais = Self {
            observer: self.observer.clone(),
            bound: self.bound,
            class: self.class.clone(),
            moves: self.moves.clone(),
            rows: Interner::fixed(row.len()),
            winning: Vec::new(),
            ready: HashMap::default(),
            any_event: None,
        };
        loop {
            let (id, _) = ais.rows.intern(&row, budget)?;
            if ais.winning == [id] {
                return Ok(Self { any_event: Some(any_event), ..ais });
            }
            ais.winning = vec![id];
            for &(event, _) in &any_event {
                let ready = ais.find_ready(id, event, &graph, budget)?;
                row.iter_mut().zip(ais.rows.get(ready)).for_each(|(a, b)| *a &= b);
            }
        }
    }

    /// The same states, with only the moves that insert at most so much. Some may be left with none.
    pub(in crate::analysis) fn capped(&self, most: u32) -> Self {
        Self { bound: Some(most), ..self.clone() }
    }

    pub(in crate::analysis) fn is_forgetful(&self) -> bool {
        self.any_event.is_some()
    }

    /// The events to be ready for, each with the honest estimate after it.
    #[inline]
    pub(in crate::analysis) fn real_events(&self, honest: EstimateId) -> &[(EventId, EstimateId)] {
        self.any_event.as_deref().unwrap_or_else(|| self.observer.edges(honest))
    }

    /// An event that is unseen changes nothing.
    #[inline]
    pub(in crate::analysis) fn honest_after(
        &self,
        honest: EstimateId,
        event: EventId,
    ) -> EstimateId {
        self.observer.next(honest, event).filter(|_| !self.is_forgetful()).unwrap_or(honest)
    }

    pub(in crate::analysis) fn can_reveal(&self) -> bool {
        self.class.contains(&NONE)
    }

    fn find_ready(
        &mut self,
        row: u32,
        event: EventId,
        graph: &Condensation,
        budget: &Budget,
    ) -> Outcome<u32> {
        budget.tick()?;
        if let Some(&ready) = self.ready.get(&(row, event)) {
            return Ok(ready);
        }
        budget.spend(graph.classes)?;
        let goal = self.rows.get(row);
        let mut ready =
            if self.moves.can_erase(event) { goal.to_vec() } else { vec![0; goal.len()] };
        graph.add_sources(event, goal, &mut ready);
        match self.bound {
            Some(most) => graph.add_those_within(most, &mut ready),
            None => graph.add_all_before(&mut ready),
        }
        let (ready, _) = self.rows.intern(&ready, budget)?;
        self.ready.insert((row, event), ready);
        Ok(ready)
    }

    #[inline]
    pub fn is_safe(&self, estimate: EstimateId) -> bool {
        self.class[estimate] != NONE
    }

    #[inline]
    fn in_row(&self, row: u32, estimate: EstimateId) -> bool {
        self.is_safe(estimate) && has_bit(self.rows.get(row), self.class[estimate])
    }

    pub fn wins(&self, believed: EstimateId, honest: EstimateId) -> bool {
        self.in_row(self.winning[honest], believed)
    }

    pub fn is_enforceable(&self) -> bool {
        self.wins(EstimateId::FIRST, EstimateId::FIRST)
    }

    /// Whether some move answers `event` and wins. Here and below, `honest` is the estimate after the event.
    pub fn can_answer(&self, believed: EstimateId, event: EventId, honest: EstimateId) -> bool {
        self.ready
            .get(&(self.winning[honest], event))
            .is_some_and(|&row| self.in_row(row, believed))
    }

    /// The same when part of the bound is used up.
    pub fn can_answer_after(
        &self,
        inserted: u32,
        believed: EstimateId,
        event: EventId,
        honest: EstimateId,
    ) -> bool {
        match self.bound.filter(|_| inserted > 0) {
            None => self.can_answer(believed, event, honest),
            Some(most) => self
                .targets(believed, event, honest)
                .next()
                .is_some_and(|(_, more)| inserted + more <= most),
        }
    }

    /// The winning output with the fewest inserted events, and the belief that it leaves.
    pub fn nearest_output(
        &self,
        believed: EstimateId,
        event: EventId,
        honest: EstimateId,
    ) -> Option<(Vec<EventId>, EstimateId)> {
        let mut targets = self.targets(believed, event, honest);
        targets.next().map(|(target, _)| (targets.output(), target))
    }

    /// Equal for any two system states that have the same targets on an event.
    #[inline]
    pub(in crate::analysis) fn targets_key(
        &self,
        believed: EstimateId,
        honest: EstimateId,
    ) -> [u32; 2] {
        [if self.bound.is_some() { believed.0 } else { self.class[believed] }, self.winning[honest]]
    }

    /// The winning moves on `event`, one for each target, nearest first.
    pub(in crate::analysis) fn targets(
        &self,
        believed: EstimateId,
        event: EventId,
        honest: EstimateId,
    ) -> Targets<'_> {
        let ready = self.ready.get(&(self.winning[honest], event)).copied();
        let start = ready.filter(|&row| self.in_row(row, believed)).map(|_| Visit {
            estimate: believed,
            parent: NONE,
            by: event,
            inserted: 0,
        });
        Targets {
            ais: self,
            event,
            honest,
            ready: ready.unwrap_or(0),
            visits: start.into_iter().collect(),
            next: 0,
            passed: HashSet::from_iter([believed]),
            given: HashSet::default(),
            fresh: SmallVec::new(),
            last: believed,
        }
    }
}

#[derive(Clone, Copy)]
struct Visit {
    estimate: EstimateId,
    parent: u32,
    by: EventId,
    inserted: u32,
}

/// A breadth-first walk over insertions, which yields (target, fewest inserted events).
pub(in crate::analysis) struct Targets<'a> {
    ais: &'a Ais,
    event: EventId,
    honest: EstimateId,
    ready: u32,
    visits: Vec<Visit>,
    next: usize,
    passed: HashSet<EstimateId>,
    given: HashSet<EstimateId>,
    /// The targets of the last visit that are still to be yielded, the first last.
    fresh: SmallVec<[EstimateId; 2]>,
    last: EstimateId,
}

impl Targets<'_> {
    /// A shortest output for the target that was yielded last.
    pub fn output(&self) -> Vec<EventId> {
        let (mut events, mut visit) = (Vec::new(), self.visits[self.next - 1]);
        let last_stop = visit.estimate;
        while visit.parent != NONE {
            events.push(visit.by);
            visit = self.visits[visit.parent as usize];
        }
        events.reverse();
        self.ais.moves.output(&events, last_stop, self.event, self.last)
    }

    pub fn work_done(&self) -> usize {
        self.next + 1
    }
}

impl Iterator for Targets<'_> {
    type Item = (EstimateId, u32);

    fn next(&mut self) -> Option<Self::Item> {
        let ais = self.ais;
        loop {
            if let Some(target) = self.fresh.pop() {
                self.last = target;
                return Some((target, self.visits[self.next - 1].inserted));
            }
            let visit = *self.visits.get(self.next)?;
            if ais.bound.is_none_or(|most| visit.inserted < most) {
                for &(by, estimate) in ais.moves.insertions(visit.estimate) {
                    if ais.in_row(self.ready, estimate) && self.passed.insert(estimate) {
                        self.visits.push(Visit {
                            estimate,
                            parent: self.next as u32,
                            by,
                            inserted: visit.inserted + 1,
                        });
                    }
                }
            }
            self.next += 1;
            for (_, target) in ais.moves.endings(visit.estimate, self.event) {
                if ais.wins(target, self.honest) && self.given.insert(target) {
                    self.fresh.insert(0, target);
                }
            }
        }
    }
}
