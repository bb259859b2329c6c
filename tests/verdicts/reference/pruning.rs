//! Pruning, one whole iteration at a time.

use std::collections::{BTreeMap, BTreeSet};

use super::{Product, System};

pub(crate) struct Pruning {
    pub product: Product,
    /// The iteration and the reason, by state.
    pub removed: BTreeMap<usize, (usize, &'static str)>,
    pub survivors: BTreeSet<usize>,
}

impl Pruning {
    pub(crate) fn is_enforceable(&self) -> bool {
        !self.survivors.is_empty()
    }
}

impl System<'_> {
    pub(crate) fn prune(&self) -> Option<Pruning> {
        let product = self.product()?;
        let mut alive: BTreeSet<usize> = (0..product.points.len()).collect();
        let mut removed = BTreeMap::new();
        for iteration in 1.. {
            let edges: Vec<_> = (product.edges.iter())
                .filter(|((from, _, to), safe)| {
                    safe.is_some() && alive.contains(from) && alive.contains(to)
                })
                .map(|(&edge, _)| edge)
                .collect();
            let reason = |state: usize| {
                let point = &product.points[state];
                let has_edge = |event| edges.iter().any(|edge| (edge.0, edge.1) == (state, event));
                if iteration == 1 {
                    self.is_unsafe(&point.believed()).then_some("reveals")
                } else if !self.events(point).into_iter().all(has_edge) {
                    Some("blocked")
                } else {
                    (state != 0 && edges.iter().all(|edge| edge.2 != state))
                        .then_some("unreachable")
                }
            };
            let mut doomed: Vec<_> =
                alive.iter().filter_map(|&state| Some((state, reason(state)?))).collect();
            let is_last = iteration > 1 && doomed.is_empty();
            if is_last {
                let (mut reached, mut pending) = (BTreeSet::new(), vec![0]);
                while let Some(state) = pending.pop() {
                    if reached.insert(state) {
                        pending
                            .extend(edges.iter().filter(|edge| edge.0 == state).map(|edge| edge.2));
                    }
                }
                doomed = alive.difference(&reached).map(|&state| (state, "unreachable")).collect();
            }
            for (state, reason) in doomed {
                alive.remove(&state);
                removed.insert(state, (iteration, reason));
            }
            if !alive.contains(&0) {
                alive.clear();
            }
            if is_last || alive.is_empty() {
                break;
            }
        }
        Some(Pruning { product, removed, survivors: alive })
    }
}
