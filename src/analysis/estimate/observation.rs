//! From a run to what a watcher knows after it, and from an observation back to a run.

use super::trail::Trail;
use crate::budget::{Budget, Outcome};
use crate::model::symbolic::Direction;
use crate::model::{EventId, Plant, Sight, StateId, StateSet, States, Watcher};

/// One watcher's estimate at the start and after each event of `run` that it sees.
pub(crate) fn estimates<'a>(
    plant: &'a Plant,
    watcher: impl Into<Watcher>,
    run: &'a [EventId],
) -> impl Iterator<Item = StateSet> {
    let sight = plant.sight(watcher);
    let mut seen = run.iter().filter(|&&event| sight.sees(event));
    std::iter::successors(Some(plant.first_estimate(sight)), move |estimate| {
        Some(plant.next_estimate(estimate, *seen.next()?, sight))
    })
}

pub(crate) fn estimate_after(
    plant: &Plant,
    watcher: impl Into<Watcher>,
    run: &[EventId],
) -> StateSet {
    estimates(plant, watcher, run).last().unwrap_or_default()
}

/// A shortest plant run that looks like `observed` and ends in a secret state, if any does.
pub(crate) fn producing(plant: &Plant, sight: &Sight, observed: &[EventId]) -> Vec<EventId> {
    producing_into(plant, sight, observed, |state| plant.is_secret(state))
}

/// The same for any wanted end. `observed` must be an observation of the plant.
pub(crate) fn producing_into(
    plant: &Plant,
    sight: &Sight,
    observed: &[EventId],
    is_wanted: impl Fn(StateId) -> bool,
) -> Vec<EventId> {
    producing_from(plant, &plant.initial, sight, observed, is_wanted)
}

/// The same from any of these states.
pub(crate) fn producing_from(
    plant: &Plant,
    starts: &[StateId],
    sight: &Sight,
    observed: &[EventId],
    is_wanted: impl Fn(StateId) -> bool,
) -> Vec<EventId> {
    let mut nodes: Vec<(usize, StateId)> = starts.iter().map(|&state| (0, state)).collect();
    let mut seen: foldhash::HashSet<_> = nodes.iter().copied().collect();
    let mut trail = Trail::default();
    nodes.iter().for_each(|_| trail.push_root());
    let (mut next, mut fallback) = (0, None);
    while let Some(&(read, state)) = nodes.get(next as usize) {
        if read == observed.len() && is_wanted(state) {
            return trail.path(next).1;
        } else if read == observed.len() {
            fallback.get_or_insert(next);
        }
        for &(event, to) in plant
            .edges(state)
            .iter()
            .filter(|edge| !sight.sees(edge.0) || observed.get(read) == Some(&edge.0))
        {
            let node = (read + usize::from(sight.sees(event)), to);
            if seen.insert(node) {
                nodes.push(node);
                trail.push(next, event);
            }
        }
        next += 1;
    }
    fallback.map(|node| trail.path(node).1).unwrap_or_default()
}

/// A run that looks like `observed` and ends in `wanted`, which the estimate after it must meet.
pub(crate) fn run_into(
    plant: &Plant,
    sight: &Sight,
    observed: &[EventId],
    wanted: &States,
    budget: &Budget,
) -> Outcome<Vec<EventId>> {
    let Some(space) = plant.diagrams() else {
        let is_wanted = |state| wanted.listed().binary_search(&state).is_ok();
        return Ok(producing_into(plant, sight, observed, is_wanted));
    };
    space.with(budget, |it| {
        let closure = it.closure(sight, Direction::Forward)?;
        Ok(it.run_into(observed, &closure, wanted.node())?.unwrap_or_default())
    })
}
