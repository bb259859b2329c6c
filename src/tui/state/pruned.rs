//! The pruning, as the timeline lists it.

use std::sync::Arc;

use super::replay::new_stamp;
use crate::analysis::{Census, Loss, ProductEdge, ProductStateId, Pruning};
use crate::budget::{Budget, Outcome};
use crate::model::EventId;
use crate::render::graphs::Part;
use crate::report::removal;

/// Up to this many edges, all are checked so that iteration 1 can list the unsafe ones.
const EDGES_CHECKED: u64 = 30_000;

pub struct Pruned {
    /// Differs for each provisional pruning, and for the exact one.
    pub stamp: u64,
    pub pruning: Arc<Pruning>,
    pub census: Arc<Census>,
    /// How many situations lose a state.
    pub damaged: usize,
    /// The most states that one iteration removes.
    pub largest_iteration: usize,
    /// The events by which the plant wins from the start, if it does.
    pub line_of_play: Vec<EventId>,
    /// Those between safe states. `None` when there are too many edges to check each.
    pub unsafe_edges: Option<Vec<ProductEdge>>,
}

#[derive(Clone, Copy)]
pub enum Removed {
    State(ProductStateId),
    Edge(ProductEdge),
    /// Some states of one situation.
    InSituation(Loss),
}

impl Pruned {
    pub fn new(census: Census, budget: &Budget) -> Outcome<Self> {
        let pruning = census.pruning.clone();
        let is_exact = !pruning.is_provisional();
        let is_small = is_exact && pruning.product.edge_count <= EDGES_CHECKED;
        let check_all = || removal::unsafe_edges(&pruning.product, &budget.with_effort(3_000_000));
        Ok(Self {
            unsafe_edges: is_small.then(check_all).and_then(Result::ok),
            stamp: new_stamp(),
            line_of_play: if is_exact {
                removal::line_of_play(&pruning, ProductStateId::ROOT, budget)?
            } else {
                Vec::new()
            },
            damaged: census.damaged(),
            largest_iteration: (1..=pruning.iterations())
                .map(|iteration| pruning.tally(iteration).iter().sum())
                .max()
                .unwrap_or(0),
            census: Arc::new(census),
            pruning,
        })
    }

    /// Iteration 1 is there even when it removes only edges, or nothing.
    pub fn last_iteration(&self) -> u32 {
        self.pruning.iterations().max(1)
    }

    pub fn edges_in(&self, iteration: u32) -> &[ProductEdge] {
        self.unsafe_edges.as_deref().filter(|_| iteration == 1).unwrap_or_default()
    }

    /// `part` is the form in which the product is shown.
    pub fn entry_count(&self, part: Part, iteration: u32) -> usize {
        self.state_entries(part, iteration) + self.edges_in(iteration).len()
    }

    fn state_entries(&self, part: Part, iteration: u32) -> usize {
        if part == Part::Situations {
            self.census.losses_in(iteration).len()
        } else {
            self.pruning.removed_in(iteration).len()
        }
    }

    pub fn entry(&self, part: Part, iteration: u32, index: usize) -> Option<Removed> {
        Some(match index.checked_sub(self.state_entries(part, iteration)) {
            Some(edge) => Removed::Edge(*self.edges_in(iteration).get(edge)?),
            None if part == Part::Situations => {
                Removed::InSituation(self.census.losses_in(iteration)[index])
            }
            None => Removed::State(self.pruning.removed_in(iteration)[index].state),
        })
    }
}
