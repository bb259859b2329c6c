//! Every allowed output of one intruder, listed lazily and shortest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::Ais;
use crate::analysis::estimate::EstimateId;
use crate::budget::{Budget, Outcome};
use crate::interner::NONE;
use crate::model::{Ending, EventId, Output};

/// How many entries of distance tables a search may keep.
pub(in crate::analysis) const MOST_CACHED_DISTANCES: usize = 4 << 20;

/// For each estimate, the fewest safe insertions that lead to one of `goals`; `NONE` if none do.
fn distances_to(
    ais: &Ais,
    goals: impl Iterator<Item = EstimateId>,
    budget: &Budget,
) -> Outcome<Vec<u32>> {
    distances(ais, goals, |estimate| ais.moves.insertions_into(estimate), budget)
}

/// For each estimate, the fewest safe insertions after which `event` leads to `target`.
pub(in crate::analysis) fn distances_before(
    ais: &Ais,
    event: EventId,
    target: EstimateId,
    budget: &Budget,
) -> Outcome<Vec<u32>> {
    distances_to(ais, ais.moves.last_stops(event, target), budget)
}

/// The next edge of a shortest insertion, or `None` when it is time for the real event.
#[inline]
pub(in crate::analysis) fn step_nearer(
    ais: &Ais,
    distance: &[u32],
    at: EstimateId,
) -> Option<(EventId, EstimateId)> {
    let wanted = distance[at].checked_sub(1)?;
    ais.moves.insertions(at).iter().copied().find(|edge| distance[edge.1] == wanted)
}

pub(in crate::analysis) fn distances_from(
    ais: &Ais,
    start: EstimateId,
    budget: &Budget,
) -> Outcome<Vec<u32>> {
    distances(ais, [start].into_iter(), |estimate| ais.moves.insertions(estimate), budget)
}

fn distances<'a>(
    ais: &Ais,
    roots: impl Iterator<Item = EstimateId>,
    neighbours: impl Fn(EstimateId) -> &'a [(EventId, EstimateId)],
    budget: &Budget,
) -> Outcome<Vec<u32>> {
    let mut distance = budget.filled(ais.observer.len(), NONE)?;
    let mut queue: Vec<EstimateId> = roots.filter(|&root| ais.is_safe(root)).collect();
    queue.iter().for_each(|&root| distance[root] = 0);
    let mut next = 0;
    while let Some(&estimate) = queue.get(next) {
        for &(_, other) in neighbours(estimate) {
            if distance[other] == NONE && ais.is_safe(other) {
                distance[other] = distance[estimate] + 1;
                queue.push(other);
            }
        }
        next += 1;
    }
    budget.spend(queue.len() + distance.len() / 16)?;
    Ok(distance)
}

struct Prefix {
    estimate: EstimateId,
    parent: u32,
    by: EventId,
    length: u32,
}

/// The loop-free outputs that the given AIS allows. There can be exponentially many.
pub(crate) struct OutputList {
    ais: Arc<Ais>,
    event: EventId,
    honest: EstimateId,
    /// Outputs that are found and not yet given, the next one last.
    found: Vec<(Vec<EventId>, EstimateId)>,
    /// Whether to keep just one of several events between the same two estimates.
    merge_parallel: bool,
    distance: Vec<u32>,
    prefixes: Vec<Prefix>,
    /// By the length of the shortest completion, then deepest first.
    open: BinaryHeap<(Reverse<u32>, u32, Reverse<u32>)>,
}

impl OutputList {
    /// `honest` is the estimate after the event.
    pub fn new(
        ais: &Arc<Ais>,
        believed: EstimateId,
        event: EventId,
        honest: EstimateId,
        budget: &Budget,
    ) -> Outcome<Self> {
        let lands = |&estimate: &EstimateId| {
            ais.moves.endings(estimate, event).any(|(_, target)| ais.wins(target, honest))
        };
        let distance = distances_to(ais, ais.observer.estimates().filter(lands), budget)?;
        let mut list = Self {
            ais: ais.clone(),
            event,
            honest,
            found: Vec::new(),
            merge_parallel: false,
            distance,
            prefixes: Vec::new(),
            open: BinaryHeap::new(),
        };
        list.push(Prefix { estimate: believed, parent: NONE, by: event, length: 0 });
        Ok(list)
    }

    /// Leaves out outputs that pass the same estimates as an earlier one, since no rule tells them apart.
    pub(in crate::analysis) fn distinct(self) -> Self {
        Self { merge_parallel: true, ..self }
    }

    fn push(&mut self, prefix: Prefix) {
        let total = prefix.length.saturating_add(self.distance[prefix.estimate]);
        if total < NONE && self.ais.bound.is_none_or(|most| total <= most) {
            self.open.push((Reverse(total), prefix.length, Reverse(self.prefixes.len() as u32)));
            self.prefixes.push(prefix);
        }
    }

    /// The next output, and the belief that it leaves.
    pub fn next(&mut self, budget: &Budget) -> Outcome<Option<(Vec<EventId>, EstimateId)>> {
        let ais = self.ais.clone();
        while self.found.is_empty()
            && let Some((_, length, Reverse(at))) = self.open.pop()
        {
            budget.spend(length as usize + 4)?;
            let path = std::iter::successors(Some(&self.prefixes[at as usize]), |p| {
                self.prefixes.get(p.parent as usize)
            });
            let (mut passed, mut events): (Vec<EstimateId>, Vec<EventId>) =
                path.map(|p| (p.estimate, p.by)).unzip();
            let here = passed[0];
            for &(by, estimate) in ais.moves.insertions(here) {
                if !passed.contains(&estimate) {
                    self.push(Prefix { estimate, parent: at, by, length: length + 1 });
                    passed.extend(self.merge_parallel.then_some(estimate));
                }
            }
            // The root carries no inserted event.
            events.pop();
            events.reverse();
            for (ending, target) in
                ais.moves.endings(here, self.event).filter(|ending| ais.wins(ending.1, self.honest))
            {
                // Faking the real event and then erasing it only repeats a shorter insertion's output.
                if ending == Ending::Shown || events.last() != Some(&self.event) {
                    self.found.insert(
                        0,
                        (Output { inserted: &events, real: self.event, ending }.events(), target),
                    );
                }
            }
        }
        Ok(self.found.pop())
    }
}
