//! When and why pruning removes each state.

use std::sync::Arc;

use super::Product;
use super::ids::ProductStateId;
use super::provisional::Open;
use super::pruner::{OpenEdges, Pruner};
use crate::analysis::safety::{EXHAUSTIVE, EdgeChecker};
use crate::budget::{Budget, Outcome};
use crate::interner::NONE;
use crate::model::EventId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    Reveals,
    /// The first event that has no edge left.
    Blocked(EventId),
    Unreachable,
}

impl Reason {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reveals => "reveals",
            Self::Blocked(_) => "blocked",
            Self::Unreachable => "unreachable",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Removal {
    pub iteration: u32,
    pub state: ProductStateId,
    pub reason: Reason,
}

/// The whole history of a pruning, unless it `is_provisional`.
pub(crate) struct Pruning {
    pub product: Arc<Product>,
    /// By iteration, then state.
    pub removals: Vec<Removal>,
    /// Each state's place in `removals`.
    places: Vec<u32>,
    /// For each iteration from 0, its unsafe, blocked and unreachable states.
    tallies: Vec<[usize; 3]>,
    /// The iteration that was the final sweep, if that removed anything.
    pub sweep: Option<u32>,
    pub(super) open: Option<Open>,
}

impl Pruning {
    pub(in crate::analysis) fn run(product: Arc<Product>, budget: &Budget) -> Outcome<Self> {
        let (mut checker, mut open_edges) =
            (EdgeChecker::new(product.arena()), OpenEdges::new(EXHAUSTIVE, false));
        Pruner::run(&product, &mut checker, &mut open_edges, budget, &mut |_, _| Ok(()))
    }

    pub(super) fn untouched(product: &Arc<Product>, budget: &Budget) -> Outcome<Self> {
        Ok(Self {
            places: budget.filled(product.len(), NONE)?,
            product: product.clone(),
            removals: Vec::new(),
            tallies: Vec::new(),
            sweep: None,
            open: None,
        })
    }

    pub(super) fn remove(&mut self, removal: Removal) {
        self.places[removal.state] = self.removals.len() as u32;
        self.removals.push(removal);
        self.tallies.resize(removal.iteration as usize + 1, [0; 3]);
        let kind = match removal.reason {
            Reason::Reveals => 0,
            Reason::Blocked(_) => 1,
            Reason::Unreachable => 2,
        };
        self.tallies[removal.iteration as usize][kind] += 1;
    }

    /// How many unsafe, blocked and unreachable states an iteration removes.
    pub fn tally(&self, iteration: u32) -> [usize; 3] {
        self.tallies.get(iteration as usize).copied().unwrap_or_default()
    }

    pub fn removal(&self, state: ProductStateId) -> Option<Removal> {
        self.removals.get(self.places[state] as usize).copied()
    }

    #[inline]
    pub(in crate::analysis) fn is_left(&self, state: ProductStateId) -> bool {
        self.places[state] == NONE
    }

    pub fn root_survives(&self) -> bool {
        self.is_left(ProductStateId::ROOT)
    }

    pub fn survivors(&self) -> usize {
        if self.root_survives() { self.product.len() - self.removals.len() } else { 0 }
    }

    /// The last iteration that removed a state, or 0.
    pub fn iterations(&self) -> u32 {
        self.removals.last().map_or(0, |removal| removal.iteration)
    }

    pub fn removed_in(&self, iteration: u32) -> &[Removal] {
        let after =
            |iteration| self.removals.partition_point(|removal| removal.iteration < iteration);
        &self.removals[after(iteration)..after(iteration.saturating_add(1))]
    }
}
