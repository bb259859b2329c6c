//! Pruning's last iteration: the states that the root no longer reaches over safe edges.

use foldhash::HashMap;

use super::Pruning;
use super::ids::{BundleId, ProductEdge, ProductStateId};
use super::incoming::Incoming;
use super::pruner::OpenEdges;
use crate::analysis::safety::{CHEAP, EXHAUSTIVE, EdgeChecker, Safety};
use crate::budget::{Budget, Outcome};

/// `supported` gives the states to which a state has an edge that is known to be safe.
pub(super) fn unreached<I: Iterator<Item = ProductStateId>>(
    history: &Pruning,
    incoming: &Incoming,
    supported: impl Fn(ProductStateId) -> I,
    checker: &mut EdgeChecker,
    open_edges: &mut OpenEdges,
    budget: &Budget,
) -> Outcome<Vec<ProductStateId>> {
    let product = &*history.product;
    let mut is_reached = budget.filled(product.len(), false)?;
    let mut queue = Vec::new();
    // Follows the edges that cost nothing to trust, which reach nearly everything.
    let reach =
        |state: ProductStateId, is_reached: &mut [bool], queue: &mut Vec<ProductStateId>| {
            let mut stack = vec![state];
            while let Some(state) = stack.pop() {
                if history.is_left(state) && !std::mem::replace(&mut is_reached[state], true) {
                    queue.push(state);
                    stack.extend(supported(state));
                }
            }
        };
    reach(ProductStateId::ROOT, &mut is_reached, &mut queue);

    let mut doubtful: Vec<ProductStateId> =
        product.states().filter(|&s| history.is_left(s) && !is_reached[s]).collect();
    let mut waiting: HashMap<BundleId, Vec<ProductStateId>> = HashMap::default();
    for &state in &doubtful {
        for (_, bundle) in incoming.bundles(product, state, 0) {
            budget.tick()?;
            waiting.entry(bundle).or_default().push(state);
        }
    }

    let (mut hard, mut hard_effort, mut next) = (Vec::new(), CHEAP, 0);
    while !waiting.is_empty() && (next < queue.len() || !hard.is_empty()) {
        let mut edges = Vec::new();
        let effort = if let Some(&source) = queue.get(next) {
            next += 1;
            for bundle in product.bundles_of(source) {
                if let Some(targets) = waiting.get_mut(&bundle) {
                    targets.retain(|&target| !is_reached[target]);
                    edges.extend(targets.iter().map(|&to| ProductEdge {
                        from: source,
                        event: product.successors.event(bundle),
                        to,
                    }));
                }
            }
            CHEAP
        } else if hard_effort >= open_edges.effort && open_edges.effort != EXHAUSTIVE {
            hard.retain(|edge: &ProductEdge| !is_reached[edge.to]);
            if open_edges.trusts(hard.iter().copied()) {
                hard.iter().for_each(|edge| reach(edge.to, &mut is_reached, &mut queue));
            }
            hard.clear();
            continue;
        } else {
            edges = std::mem::take(&mut hard);
            hard_effort = hard_effort.saturating_mul(8);
            hard_effort
        };
        budget.tick()?;
        let effort = effort.min(open_edges.effort);
        for edge @ ProductEdge { from: source, event, to: target } in edges {
            if !is_reached[target] {
                match checker.decide(product.edge(source, event, target), effort, budget)? {
                    Safety::Safe(()) => reach(target, &mut is_reached, &mut queue),
                    Safety::Unknown => hard.push(edge),
                    Safety::Unsafe => {}
                }
            }
        }
    }
    doubtful.retain(|&state| !is_reached[state]);
    Ok(doubtful)
}
