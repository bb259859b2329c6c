//! One run that beats every insertion, which is the simplest reason there can be for a loss.
//!
//! Along a fixed run, what one intruder can be made to believe does not depend on the others. So
//! a set of beliefs for each is enough, and no product is needed. The run is a *trap* when every
//! combination of those at its end is unsafe, or when one intruder has none left. Ticks are
//! ignored, so a trap is always real, while a loss may have none.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::analysis::estimate::EstimateId;
use crate::analysis::insertion::Ais;
use crate::analysis::safety::Arena;
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;
use crate::model::{EventId, sorted};

/// A longer ending is no simpler than the whole run.
const LONGEST_ENDING: usize = 4;
/// More than these would take too long to sum up.
const MOST_COMBINATIONS: usize = 200_000;

/// How little must be assumed for a trap to close, the least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Grounds {
    /// Its last events are enough, from any safe beliefs at all.
    Ending,
    /// It closes on every allowed move from the start.
    WholeRun,
    /// It closes on the moves with which each intruder alone stays fooled for ever.
    CoverStories,
}

/// Sorted.
type BeliefSet = Vec<EstimateId>;

pub(crate) struct Trap {
    /// The events that someone sees.
    pub way: Vec<EventId>,
    pub grounds: Grounds,
    /// The place in `way` before which no event counts, under `Grounds::Ending`.
    pub ending: usize,
    /// What each can believe at the end. For one who plays alone, just before the last event.
    pub beliefs: Vec<BeliefSet>,
    pub actual: EstimateId,
}

/// Every safe belief that insertions lead to from these, themselves included.
pub(crate) fn after_insertions(
    ais: &Ais,
    beliefs: &[EstimateId],
    budget: &Budget,
) -> Outcome<Vec<EstimateId>> {
    let (mut reached, mut passed) = (beliefs.to_vec(), HashSet::from_iter(beliefs.to_vec()));
    let (mut done, mut inserted) = (0, 0);
    while done < reached.len() && ais.bound.is_none_or(|most| inserted < most) {
        for at in std::mem::replace(&mut done, reached.len())..done {
            let fakes = ais.moves.insertions(reached[at]);
            budget.spend(1 + fakes.len())?;
            let targets = fakes.iter().map(|fake| fake.1);
            reached.extend(targets.filter(|&to| ais.is_safe(to) && passed.insert(to)));
        }
        inserted += 1;
    }
    Ok(reached)
}

/// The targets of every allowed move on `event`.
fn after(ais: &Ais, beliefs: &[EstimateId], event: EventId, budget: &Budget) -> Outcome<BeliefSet> {
    if !ais.observer.sight().sees(event) {
        return Ok(beliefs.to_vec());
    }
    let stops = after_insertions(ais, beliefs, budget)?;
    budget.spend(stops.len())?;
    let ends = stops.into_iter().flat_map(|stop| ais.moves.endings(stop, event));
    Ok(sorted(ends.map(|ending| ending.1).filter(|&to| ais.is_safe(to)).collect()))
}

fn after_all(
    ais: &Ais,
    beliefs: BeliefSet,
    events: &[EventId],
    budget: &Budget,
) -> Outcome<BeliefSet> {
    events.iter().try_fold(beliefs, |beliefs, &event| after(ais, &beliefs, event, budget))
}

fn every_safe_belief(ais: &Ais) -> BeliefSet {
    ais.observer.estimates().filter(|&belief| ais.is_safe(belief)).collect()
}

/// Every way to pick one belief from each set.
pub(crate) fn combinations<S: AsRef<[EstimateId]>>(
    sets: &[S],
) -> impl ExactSizeIterator<Item = Vec<EstimateId>> {
    let count = sets.iter().fold(1_usize, |all, set| all.saturating_mul(set.as_ref().len()));
    (0..count).map(move |mut rest| {
        let pick = |set: &S| {
            let (set, number) = (set.as_ref(), rest);
            rest /= set.len();
            set[number % set.len()]
        };
        sets.iter().map(pick).collect()
    })
}

fn all_are_unsafe<S: AsRef<[EstimateId]>>(
    arena: &Arena,
    sets: &[S],
    actual: EstimateId,
    budget: &Budget,
) -> Outcome<bool> {
    for believed in combinations(sets) {
        budget.spend(4)?;
        if !arena.is_unsafe(&believed, actual) {
            return Ok(false);
        }
    }
    Ok(true)
}

impl Trap {
    /// `way` as a trap for all intruders together, on the least grounds that do.
    pub fn for_all(arena: &Arena, way: Vec<EventId>, budget: &Budget) -> Outcome<Option<Self>> {
        let actual = way.iter().try_fold(EstimateId::FIRST, |at, &e| arena.actual.next(at, e));
        let Some(actual) = actual else { return Ok(None) };
        let last_seen = |ais: &Ais| way.iter().rposition(|&e| ais.observer.sight().sees(e));
        let ending = arena.ais.iter().filter_map(|ais| last_seen(ais)).min().unwrap_or(0);
        for grounds in [Grounds::Ending, Grounds::WholeRun, Grounds::CoverStories] {
            let at_the_end = |ais: &Arc<Ais>| match (grounds, last_seen(ais)) {
                (Grounds::Ending, Some(at)) => after(ais, &every_safe_belief(ais), way[at], budget),
                (Grounds::CoverStories, _) => {
                    let (mut beliefs, mut honest) = (vec![EstimateId::FIRST], EstimateId::FIRST);
                    for &event in &way {
                        honest = ais.honest_after(honest, event);
                        beliefs = after(ais, &beliefs, event, budget)?;
                        beliefs.retain(|&belief| ais.wins(belief, honest));
                    }
                    Ok(beliefs)
                }
                _ => after_all(ais, vec![EstimateId::FIRST], &way, budget),
            };
            let beliefs = arena.ais.iter().map(at_the_end).collect::<Outcome<Vec<_>>>()?;
            if combinations(&beliefs).len() <= MOST_COMBINATIONS
                && all_are_unsafe(arena, &beliefs, actual, budget)?
            {
                return Ok(Some(Self { way, grounds, ending, beliefs, actual }));
            }
        }
        Ok(None)
    }

    /// `way` as a trap whose last event leaves an intruder who plays alone without an allowed move.
    pub fn for_one(ais: &Ais, way: Vec<EventId>, budget: &Budget) -> Outcome<Option<Self>> {
        let actual = way.iter().try_fold(EstimateId::FIRST, |at, &e| ais.observer.next(at, e));
        let Some((actual, (&last, before))) = actual.zip(way.split_last()) else { return Ok(None) };
        let endings = (0..way.len()).rev().take(LONGEST_ENDING).map(|at| (Grounds::Ending, at));
        for (grounds, ending) in endings.chain([(Grounds::WholeRun, 0)]) {
            let first = match grounds {
                Grounds::Ending => every_safe_belief(ais),
                _ => vec![EstimateId::FIRST],
            };
            let beliefs = after_all(ais, first, &before[ending..], budget)?;
            if !beliefs.is_empty() && after(ais, &beliefs, last, budget)?.is_empty() {
                return Ok(Some(Self { way, grounds, ending, beliefs: vec![beliefs], actual }));
            }
        }
        Ok(None)
    }
}

/// A shortest observation that ends in an event which reveals wherever it is shown, and cannot be erased.
pub(crate) fn way_to_telltale(ais: &Ais, budget: &Budget) -> Outcome<Option<Vec<EventId>>> {
    let (observer, mut harmless) = (&ais.observer, HashSet::default());
    let events_at = |at| observer.edges(at).iter().map(move |edge| (at, edge.0));
    let edges = || observer.estimates().flat_map(events_at);
    for (at, event) in edges().filter(|edge| ais.is_safe(edge.0)) {
        budget.tick()?;
        if ais.moves.endings(at, event).any(|ending| ais.is_safe(ending.1)) {
            harmless.insert(event);
        }
    }
    let first = edges().find(|&(at, event)| ais.is_safe(at) && !harmless.contains(&event));
    Ok(first.map(|(at, event)| [observer.observation(at), vec![event]].concat()))
}

/// The events of a shortest trap, by a breadth-first search over situations with their sets of beliefs.
pub(crate) fn shortest_way(arena: &Arena, budget: &Budget) -> Outcome<Option<Vec<EventId>>> {
    let mut sets: Interner<EstimateId> = Interner::default();
    sets.intern(&[EstimateId::FIRST], budget)?;
    // A node is `actual`, and then each intruder's honest estimate and set.
    let mut nodes: Interner = Interner::fixed(1 + 2 * arena.ais.len());
    nodes.intern(&vec![0; 1 + 2 * arena.ais.len()], budget)?;
    let mut steps: HashMap<(usize, u32, EventId, u32), u32> = HashMap::default();
    let (mut parents, mut at) = (vec![None], 0);
    while at < nodes.len() {
        let from = nodes.get(at as u32).to_vec();
        for &(event, actual) in arena.actual.edges(EstimateId(from[0])) {
            let mut to = vec![actual.0];
            for (seat, (ais, own)) in arena.ais.iter().zip(from[1..].chunks(2)).enumerate() {
                let honest = ais.honest_after(EstimateId(own[0]), event);
                let step = (seat, own[1], event, ais.targets_key(EstimateId::FIRST, honest)[1]);
                let set = match steps.entry(step) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(new) => {
                        let mut beliefs = after(ais, sets.get(own[1]), event, budget)?;
                        beliefs.retain(|&belief| ais.wins(belief, honest));
                        *new.insert(sets.intern(&beliefs, budget)?.0)
                    }
                };
                to.extend([honest.0, set]);
            }
            if !nodes.intern(&to, budget)?.1 {
                continue;
            }
            parents.push(Some((at, event)));
            let beliefs: Vec<_> = to[1..].chunks(2).map(|own| sets.get(own[1])).collect();
            if all_are_unsafe(arena, &beliefs, actual, budget)? {
                let upward = std::iter::successors(Some((at, event)), |step| parents[step.0]);
                let mut way: Vec<EventId> = upward.map(|step| step.1).collect();
                way.reverse();
                return Ok(Some(way));
            }
        }
        at += 1;
    }
    Ok(None)
}
