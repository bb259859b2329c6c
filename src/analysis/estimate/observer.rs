//! An observer: every estimate that one watcher can come to hold.

use std::sync::Arc;

use super::gists::Gists;
use super::lazy_observer::{EstimateId, LazyObserver};
use crate::budget::{Budget, Outcome, Stage};
use crate::model::{EventId, Gist, Id, Plant, Sight, StateId, StateSet, Watcher};

/// A finished observer. Estimates are numbered breadth first from 0, the first one.
pub(crate) struct Observer {
    subsets: LazyObserver,
    parents: Vec<EstimateId>,
    tree_order: Stage<Vec<u32>>,
    gists: Stage<Gists>,
}

impl Observer {
    pub fn len(&self) -> usize {
        self.subsets.len()
    }

    pub fn estimates(&self) -> impl DoubleEndedIterator<Item = EstimateId> + Clone + use<> {
        (0..self.len() as u32).map(EstimateId)
    }

    pub fn sight(&self) -> &Sight {
        &self.subsets.sight
    }

    /// With the secret that applies to its watcher.
    pub fn plant(&self) -> &Arc<Plant> {
        &self.subsets.plant
    }

    /// After this, a gist takes a time that hardly depends on the size of its estimate.
    pub fn prepare_gists(&self, budget: &Budget) -> Outcome<()> {
        self.gists.get(budget, || Gists::new(self.plant(), budget)).map(drop)
    }

    pub fn gist(&self, estimate: EstimateId) -> Arc<Gist> {
        match self.gists.peek() {
            Some(gists) => gists.of(&self.subsets, estimate),
            None => Arc::new(self.plant().gist(&self.states(estimate))),
        }
    }

    /// Its state, if it has only one.
    pub fn only_state(&self, estimate: EstimateId) -> Option<StateId> {
        (self.subsets.packing.count(self.packed(estimate)) == 1).then(|| self.states(estimate)[0])
    }

    pub fn states(&self, estimate: EstimateId) -> StateSet {
        self.subsets.states(estimate)
    }

    #[inline]
    pub(in crate::analysis) fn packed(&self, estimate: EstimateId) -> &[u32] {
        self.subsets.packed(estimate)
    }

    #[inline]
    pub fn reveals(&self, estimate: EstimateId) -> bool {
        self.subsets.reveals(estimate)
    }

    /// Sorted by event.
    #[inline]
    pub fn edges(&self, estimate: EstimateId) -> &[(EventId, EstimateId)] {
        self.subsets.edges(estimate)
    }

    #[inline]
    pub fn next(&self, estimate: EstimateId, event: EventId) -> Option<EstimateId> {
        self.subsets.next(estimate, event)
    }

    pub fn find(&self, states: &[StateId]) -> Option<EstimateId> {
        self.subsets.find(states)
    }

    /// The estimate that first led here, and the number of that edge.
    pub fn parent(&self, estimate: EstimateId) -> Option<(EstimateId, usize)> {
        let parent = Some(self.parents[estimate]).filter(|&parent| parent != EstimateId::NONE)?;
        Some((parent, self.edges(parent).iter().position(|edge| edge.1 == estimate)?))
    }

    /// Each estimate's place from the top of the tree that `parent` spans, which is how the paper numbers them.
    pub fn tree_order(&self, budget: &Budget) -> Outcome<Arc<Vec<u32>>> {
        self.tree_order.get(budget, || {
            let mut sizes = budget.filled(self.len(), 1)?;
            for estimate in (1..self.len()).rev() {
                sizes[self.parents[estimate]] += sizes[estimate];
            }
            let mut places = budget.filled(self.len(), 0)?;
            // Siblings have consecutive numbers, since the observer was built breadth first.
            for estimate in 1..self.len() {
                let is_first_child = self.parents[estimate] != self.parents[estimate - 1];
                places[estimate] = if is_first_child {
                    places[self.parents[estimate]] + 1
                } else {
                    places[estimate - 1] + sizes[estimate - 1]
                };
            }
            Ok(places)
        })
    }

    /// A shortest observation that ends here.
    pub fn observation(&self, mut estimate: EstimateId) -> Vec<EventId> {
        let mut events = Vec::new();
        while let Some((parent, edge)) = self.parent(estimate) {
            events.push(self.edges(parent)[edge].0);
            estimate = parent;
        }
        events.reverse();
        events
    }
}

const BATCH: usize = 32;

/// An observer under construction. It can show a leak, but never that there is none.
pub(in crate::analysis) struct Unfinished {
    so_far: Observer,
    expanded: u32,
    first_revealing: Option<EstimateId>,
    budget: Budget,
}

impl Unfinished {
    pub fn new(plant: &Arc<Plant>, watcher: Watcher, budget: &Budget) -> Outcome<Self> {
        let budget =
            budget.stage(&format!("the observer of {}", plant.watcher_name(watcher)), "estimate");
        let subsets = LazyObserver::new(plant, plant.sight(watcher), &budget)?;
        let first_revealing = subsets.reveals(EstimateId::FIRST).then_some(EstimateId::FIRST);
        Ok(Self {
            so_far: Observer {
                subsets,
                parents: vec![EstimateId::NONE],
                tree_order: Stage::default(),
                gists: Stage::default(),
            },
            expanded: 0,
            first_revealing,
            budget,
        })
    }

    pub fn work(&self) -> usize {
        self.so_far.subsets.work
    }

    /// Goes on until it has done `work` in all, and says whether no estimate is left to expand.
    pub fn advance(&mut self, work: usize) -> Outcome<bool> {
        let Observer { subsets, parents, .. } = &mut self.so_far;
        while subsets.work < work {
            let batch = self.expanded..subsets.len().min(self.expanded as usize + BATCH) as u32;
            if batch.is_empty() {
                return Ok(true);
            }
            self.budget.grew_to(subsets.len());
            subsets.expand_all(batch.clone(), &self.budget)?;
            self.expanded = batch.end;
            for parent in batch.map(EstimateId) {
                for &(_, target) in subsets.edges(parent) {
                    if target.index() == parents.len() {
                        parents.push(parent);
                        self.first_revealing =
                            self.first_revealing.or(subsets.reveals(target).then_some(target));
                    }
                }
            }
        }
        Ok(false)
    }

    pub fn leak(&self) -> Option<Vec<EventId>> {
        self.first_revealing.map(|estimate| self.so_far.observation(estimate))
    }

    pub fn finish(mut self) -> Outcome<Observer> {
        self.advance(usize::MAX)?;
        Ok(self.so_far)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::samples::grid;
    use crate::model::{IntruderId, Model};

    #[test]
    fn unreachable_states_change_the_packing_and_nothing_else() {
        let (budget, mut single, mut larger) = (Budget::unlimited(), 0, 0);
        let observe = |plant: &Arc<Plant>| {
            Unfinished::new(plant, IntruderId(0).into(), &budget).unwrap().finish().unwrap()
        };
        for small in (0..60).map(grid) {
            let mut model = Model::clone(&small.model);
            let spare =
                (0..600).map(|at| model.states.insert(&format!("spare{at}"))).last().unwrap();
            let large = Arc::new(Plant::derive(&Arc::new(model), &budget).unwrap());
            let (small, large) = (observe(&small), observe(&large));
            assert_eq!((large.len(), large.find(&[spare])), (small.len(), None));
            for estimate in small.estimates() {
                let states = small.states(estimate);
                assert_eq!(
                    (large.find(&states), large.edges(estimate)),
                    (Some(estimate), small.edges(estimate))
                );
                *if states.len() == 1 { &mut single } else { &mut larger } += 1;
            }
        }
        assert!(single > 20 && larger > 20, "{single} {larger}");
    }
}
