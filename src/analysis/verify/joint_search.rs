//! Walks the estimates that a group of intruders can hold together, looking at their intersection.

use std::sync::Arc;

use crate::analysis::estimate::{Beliefs, EstimateId, LOOK_UP, LazyObserver, Packed, Trail};
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;
use crate::model::{EventId, IntruderId, Plant, Sight, StateSet};

pub(in crate::analysis) enum Found {
    Revealing(u32),
    NotYet,
    NoMore,
}

/// It builds only the estimates that it meets, so it finds a short leak even where no observer fits.
pub(in crate::analysis) struct JointSearch {
    /// The group's pooled observer, which says what can happen next, and then its members.
    watchers: Vec<LazyObserver>,
    tuples: Interner<EstimateId>,
    trail: Trail,
    visited: u32,
    expanded: u32,
    work: usize,
    budget: Budget,
}

impl JointSearch {
    pub fn new(plant: &Arc<Plant>, group: &[IntruderId], budget: &Budget) -> Outcome<Self> {
        let budget = budget.joint_stage("the search for a joint leak", "combination");
        let mut watchers = vec![LazyObserver::new(
            plant,
            &Sight::of(&plant.model, group.iter().copied()),
            &budget,
        )?];
        for &member in group {
            watchers.push(LazyObserver::new(plant, plant.sight(member), &budget)?);
        }
        let mut tuples = Interner::fixed(watchers.len());
        tuples.intern(&vec![EstimateId::FIRST; watchers.len()], &budget)?;
        let mut trail = Trail::default();
        trail.push_root();
        Ok(Self { watchers, tuples, trail, visited: 0, expanded: 0, work: 0, budget })
    }

    fn packed_joint(&self, tuple: u32) -> Packed {
        let mut members =
            self.watchers.iter().zip(self.tuples.get(tuple)).skip(1).map(|(w, &e)| w.packed(e));
        let mut joint = Packed::from_slice(members.next().unwrap_or_default());
        members.for_each(|set| self.watchers[0].packing.narrow(&mut joint, set));
        joint
    }

    /// The states that the plant can really be in.
    pub fn actual(&self, tuple: u32) -> StateSet {
        self.watchers[0].states(self.tuples.get(tuple)[0])
    }

    pub fn reveals_to_a_member(&self, tuple: u32) -> bool {
        self.watchers
            .iter()
            .zip(self.tuples.get(tuple))
            .skip(1)
            .any(|(watcher, &estimate)| watcher.reveals(estimate))
    }

    pub fn observation(&self, tuple: u32) -> Vec<EventId> {
        self.trail.path(tuple).1
    }

    /// In the units of `LazyObserver::work`.
    pub fn work(&self) -> usize {
        self.work + self.watchers.iter().map(|watcher| watcher.work).sum::<usize>()
    }

    /// Goes on to the next revealing tuple, shortest observation first, for at most `steps` tuples.
    pub fn advance(&mut self, steps: usize) -> Outcome<Found> {
        for _ in 0..steps {
            while self.visited as usize == self.tuples.len() {
                if self.expanded == self.visited {
                    return Ok(Found::NoMore);
                }
                self.expand_next()?;
            }
            self.visited += 1;
            if self.watchers[0].packing.reveals(&self.packed_joint(self.visited - 1)) {
                return Ok(Found::Revealing(self.visited - 1));
            }
        }
        Ok(Found::NotYet)
    }

    fn expand_next(&mut self) -> Outcome<()> {
        let budget = &self.budget;
        budget.grew_to(self.tuples.len());
        let from = Beliefs::from_slice(self.tuples.get(self.expanded));
        for (watcher, &estimate) in self.watchers.iter_mut().zip(&from) {
            watcher.expand(estimate, budget)?;
        }
        for &(event, _) in self.watchers[0].edges(from[0]) {
            // An estimate holds the pooled one, so an event is missing there only when it is unseen.
            let to: Beliefs = self
                .watchers
                .iter()
                .zip(&from)
                .map(|(w, &e)| w.next(e, event).unwrap_or(e))
                .collect();
            self.work += LOOK_UP;
            if self.tuples.intern(&to, budget)?.1 {
                self.trail.push(self.expanded, event);
            }
        }
        self.expanded += 1;
        Ok(())
    }
}
