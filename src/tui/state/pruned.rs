//! The pruning, as the timeline lists it.

use std::sync::Arc;

use crate::analysis::Pruning;
use crate::budget::Budget;
use crate::render::graphs::Hop;
use crate::report::removal;

/// Up to this many edges, all are judged so that iteration 1 can list the unsafe ones.
const EDGES_JUDGED: u64 = 30_000;

pub struct Pruned {
    pub pruning: Arc<Pruning>,
    /// Those between safe states. `None` when there are too many edges to judge each.
    pub unsafe_edges: Option<Vec<Hop>>,
}

#[derive(Clone, Copy)]
pub enum Removed {
    State(u32),
    Edge(Hop),
}

impl Pruned {
    pub fn new(pruning: Arc<Pruning>, budget: &Budget) -> Self {
        let is_small = pruning.product.edge_count <= EDGES_JUDGED;
        let judge_all = || removal::unsafe_edges(&pruning.product, &budget.with_effort(3_000_000));
        Self { unsafe_edges: is_small.then(judge_all).and_then(Result::ok), pruning }
    }

    /// Iteration 1 is there even when it removes only edges, or nothing.
    pub fn last_iteration(&self) -> u32 {
        self.pruning.iterations().max(1)
    }

    pub fn edges_in(&self, iteration: u32) -> &[Hop] {
        self.unsafe_edges.as_deref().filter(|_| iteration == 1).unwrap_or_default()
    }

    pub fn entry_count(&self, iteration: u32) -> usize {
        self.pruning.removed_in(iteration).len() + self.edges_in(iteration).len()
    }

    pub fn entry(&self, iteration: u32, index: usize) -> Option<Removed> {
        let states = self.pruning.removed_in(iteration);
        states.get(index).map(|removal| Removed::State(removal.state)).or_else(|| {
            self.edges_in(iteration).get(index - states.len()).copied().map(Removed::Edge)
        })
    }
}
