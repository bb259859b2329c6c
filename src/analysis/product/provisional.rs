//! A pruning that says what it knows while hard edges are still being checked.
//!
//! With fewer edges, no state goes later. So the product is pruned with a limited effort for each
//! edge, once counting the open edges as safe and once as unsafe, and whatever the two agree on is
//! exact. The effort then grows, until the first of them needs no open edge.

use std::sync::Arc;

use super::ids::ProductStateId;
use super::pruner::{OpenEdges, Pruner};
use super::{Product, Pruning};
use crate::analysis::safety::EdgeChecker;
use crate::budget::{Budget, Outcome};
use crate::model::Id;

/// What a provisional pruning leaves open. Its removals are only the certain ones.
pub(super) struct Open {
    pub edges: usize,
    pub certain_iterations: u32,
    pub is_certain_survivor: Vec<bool>,
}

impl Pruning {
    /// False once nothing is open. Until then, a state that is not removed need not survive.
    pub fn is_provisional(&self) -> bool {
        self.open.is_some()
    }

    /// How many edges have resisted a search and still matter. It is 0 while only easy ones are left to check.
    pub fn open_edges(&self) -> usize {
        self.open.as_ref().map_or(0, |open| open.edges)
    }

    /// Whether it is not yet certain if and when the state goes.
    pub fn is_open(&self, state: ProductStateId) -> bool {
        self.open.as_ref().is_some_and(|open| {
            self.is_left(state) && open.is_certain_survivor.get(state.index()) != Some(&true)
        })
    }

    /// The iterations up to this one are complete. Later ones may have more removals to come.
    pub fn certain_iterations(&self) -> u32 {
        self.open.as_ref().map_or(self.iterations().max(1), |open| open.certain_iterations)
    }
}

impl Pruning {
    /// The exact history. `report` hears of provisional ones, if the edges take long.
    pub(in crate::analysis) fn run_reporting(
        product: &Arc<Product>,
        mut effort: usize,
        budget: &Budget,
        report: &mut dyn FnMut(Arc<Self>),
    ) -> Outcome<Self> {
        let (mut checker, mut is_first_round) = (EdgeChecker::new(product.arena()), true);
        loop {
            // A later round would only tell again what the bounds have told.
            let mut meanwhile = |so_far: &Self, open_edges: &OpenEdges| {
                if is_first_round {
                    report(Arc::new(so_far.up_to(open_edges, budget)?));
                }
                Ok(())
            };
            let (mut as_safe, mut as_unsafe) =
                (OpenEdges::new(effort, true), OpenEdges::new(effort, false));
            let best = Pruner::run(product, &mut checker, &mut as_safe, budget, &mut meanwhile)?;
            if as_safe.edges.is_empty() {
                return Ok(best);
            }
            let worst =
                Pruner::run(product, &mut checker, &mut as_unsafe, budget, &mut |_, _| Ok(()))?;
            report(Arc::new(best.agreed_with(&worst, &as_safe, budget)?));
            (effort, is_first_round) = (effort.saturating_mul(8).max(1), false);
        }
    }

    /// The iterations that needed no open edge.
    fn up_to(&self, open_edges: &OpenEdges, budget: &Budget) -> Outcome<Self> {
        let mut certain = Self::untouched(&self.product, budget)?;
        let early =
            self.removals.iter().filter(|gone| gone.iteration <= open_edges.certain_iterations);
        early.for_each(|&gone| certain.remove(gone));
        certain.open = Some(open_edges.open(Vec::new()));
        Ok(certain)
    }

    fn agreed_with(&self, worst: &Self, as_safe: &OpenEdges, budget: &Budget) -> Outcome<Self> {
        let mut agreed = Self::untouched(&self.product, budget)?;
        // The sweep comes when the rest is over, which the bounds do not tell.
        for &gone in &self.removals {
            if worst.removal(gone.state) == Some(gone)
                && ![self.sweep, worst.sweep].contains(&Some(gone.iteration))
            {
                agreed.remove(gone);
            }
        }
        let survives = |state| worst.root_survives() && worst.is_left(state);
        agreed.open = Some(as_safe.open(self.product.states().map(survives).collect()));
        Ok(agreed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::samples::grid;
    use crate::analysis::{Options, Pipeline, Rule};

    #[test]
    fn what_a_provisional_pruning_calls_certain_is_in_the_exact_one() {
        let budget = Budget::unlimited();
        let (mut open, mut late_removals, mut survivors) = (0, 0, 0);
        for seed in 0..24 {
            let rule = if seed % 4 == 0 { Rule::Coordinator } else { Rule::Consistent };
            let pipeline = Pipeline::new(grid(seed), Options { rule, max_insert: None });
            let product = pipeline.product(&budget).unwrap().filter(|product| product.len() < 900);
            let Some(product) = product else { continue };
            let exact = Pruning::run(product.clone(), &budget).unwrap();
            let mut compare = |so_far: Arc<Pruning>| {
                assert!(so_far.is_provisional());
                for state in product.states() {
                    let removal = exact.removal(state);
                    if so_far.is_open(state) {
                        let last = so_far.certain_iterations();
                        assert!(removal.is_none_or(|gone| gone.iteration > last), "seed {seed}");
                        open += usize::from(so_far.open_edges() > 0);
                    } else {
                        assert_eq!(so_far.removal(state), removal, "seed {seed}");
                        assert!(removal.is_some() || exact.root_survives(), "seed {seed}");
                        let is_late = |at: u32| at > so_far.certain_iterations();
                        late_removals += usize::from(removal.is_some_and(|r| is_late(r.iteration)));
                        survivors += usize::from(removal.is_none());
                    }
                }
            };
            let last = Pruning::run_reporting(&product, 0, &budget, &mut compare).unwrap();
            assert!(!last.is_provisional());
            assert_eq!((last.removals, last.sweep), (exact.removals, exact.sweep), "seed {seed}");
        }
        assert!(
            open > 0 && late_removals > 0 && survivors > 0,
            "{open} {late_removals} {survivors}"
        );
    }
}
