//! k-step and infinite-step opacity: what later observations give away about an earlier moment.
//!
//! Each estimate is split into its secret and its non-secret states, and both parts are followed
//! forward. The moment is given away when only the secret part can go on. Unlike an observer of the
//! reversed plant, this stays linear on long, sparse plants.

use std::sync::Arc;

use foldhash::HashMap;

use crate::analysis::estimate::{EstimateId, LazyObserver, Trail, observation};
use crate::budget::{Budget, Outcome};
use crate::interner::{Interner, NONE};
use crate::model::{EventId, IntruderId, Plant, Secrecy, Sight, StateId, StateSet, sorted};

/// A shortest observation that gives away a moment at most `k` observations before its end, and how many.
pub(in crate::analysis) fn hindsight_leak(
    plant: &Arc<Plant>,
    intruder: IntruderId,
    k: Option<u64>,
    budget: &Budget,
) -> Outcome<Option<(Vec<EventId>, usize)>> {
    let budget =
        budget.stage(&format!("the hindsight of {}", plant.watcher_name(intruder)), "pair");
    let mut search = Search {
        subsets: LazyObserver::new(plant, plant.sight(intruder), &budget)?,
        pairs: Interner::fixed(2),
        youngest: Vec::new(),
        trail: Trail::default(),
        budget,
    };
    // With no bound each pair is visited once, so a long bound is tried as none first.
    if k.is_none_or(|k| k > SHORT_BOUND) {
        let unbounded = search.run(None)?;
        if unbounded.as_ref().is_none_or(|&(_, steps_ago)| k.is_none_or(|k| steps_ago as u64 <= k))
        {
            return Ok(unbounded);
        }
    }
    search.run(k)
}

const SHORT_BOUND: u64 = 4;

#[derive(Clone, Copy)]
struct Moment {
    node: u32,
    secret: EstimateId,
    cover: EstimateId,
    steps_ago: u32,
}

struct Search {
    subsets: LazyObserver,
    pairs: Interner<EstimateId>,
    youngest: Vec<u32>,
    trail: Trail,
    budget: Budget,
}

impl Search {
    fn link(&mut self, parent: u32, event: EventId) -> Outcome<u32> {
        self.trail.push(parent, event);
        Ok(self.budget.check_id(self.trail.len())? - 1)
    }

    /// Under a bound, a pair met again sooner after its moment has more steps left, so it counts as new.
    fn is_worth_following(&mut self, moment: Moment, bounded: bool) -> Outcome<bool> {
        let subsets = &self.subsets;
        if subsets.packing.is_subset(subsets.packed(moment.secret), subsets.packed(moment.cover)) {
            return Ok(false);
        }
        let (pair, is_new) = self.pairs.intern(&[moment.secret, moment.cover], &self.budget)?;
        self.budget.grew_to(self.pairs.len());
        if is_new {
            self.youngest.push(NONE);
        }
        let youngest = &mut self.youngest[pair as usize];
        let follow = is_new || (bounded && moment.steps_ago < *youngest);
        *youngest = moment.steps_ago.min(*youngest);
        Ok(follow)
    }

    /// One level for each length of observation, with the youngest moments first.
    fn run(&mut self, bound: Option<u64>) -> Outcome<Option<(Vec<EventId>, usize)>> {
        let plant = self.subsets.plant.clone();
        let k = bound.unwrap_or(u64::MAX);
        (self.pairs, self.youngest, self.trail) =
            (Interner::fixed(2), Vec::new(), Trail::default());
        self.trail.push_root();
        let mut reached = vec![true];
        let (mut estimates, mut moments) = (vec![(0, EstimateId::FIRST)], Vec::<Moment>::new());
        while !(estimates.is_empty() && moments.is_empty()) {
            let mut level = Vec::new();
            for &(node, estimate) in &estimates {
                let states = self.subsets.states(estimate);
                let secrets = plant.only(Secrecy::Secret, &states);
                if plant.reveals(&states) {
                    return Ok(Some((self.trail.path(node).1, 0)));
                } else if !secrets.is_empty() && k > 0 {
                    let secret = self.subsets.add_closure(&secrets, &self.budget)?;
                    let cover = self
                        .subsets
                        .add_closure(&plant.only(Secrecy::NonSecret, &states), &self.budget)?;
                    level.push(Moment { node, secret, cover, steps_ago: 0 });
                }
            }
            for moment in moments.drain(..) {
                if moment.cover == EstimateId::NONE {
                    return Ok(Some((self.trail.path(moment.node).1, moment.steps_ago as usize)));
                }
                level.push(moment);
            }
            for moment in level {
                if u64::from(moment.steps_ago) < k
                    && self.is_worth_following(moment, bound.is_some())?
                {
                    self.subsets.expand(moment.secret, &self.budget)?;
                    for (event, secret) in self.subsets.edges(moment.secret).to_vec() {
                        let cover = self
                            .subsets
                            .step(moment.cover, event, &self.budget)?
                            .unwrap_or(EstimateId::NONE);
                        moments.push(Moment {
                            node: self.link(moment.node, event)?,
                            secret,
                            cover,
                            steps_ago: moment.steps_ago + 1,
                        });
                    }
                }
            }
            for (node, estimate) in std::mem::take(&mut estimates) {
                self.subsets.expand(estimate, &self.budget)?;
                reached.resize(self.subsets.len(), false);
                for (event, next) in self.subsets.edges(estimate).to_vec() {
                    if !std::mem::replace(&mut reached[next], true) {
                        estimates.push((self.link(node, event)?, next));
                    }
                }
            }
        }
        Ok(None)
    }
}

/// One moment of an observation: the estimate held then, and what is left of it at the end.
pub(crate) struct Past {
    pub then: StateSet,
    pub now: StateSet,
}

/// The intruder's moments up to `reach` observations before the end of `run`, oldest first.
pub(crate) fn look_back(
    plant: &Plant,
    intruder: IntruderId,
    run: &[EventId],
    reach: usize,
) -> Vec<Past> {
    let sight = plant.sight(intruder);
    let mut observed = sight.project(run);
    let forgotten = observed.drain(..observed.len().saturating_sub(reach)).count();
    let estimates: Vec<StateSet> =
        observation::estimates(plant, intruder, run).skip(forgotten).collect();
    let mut pasts: Vec<Past> = Vec::new();
    for (at, then) in estimates.into_iter().enumerate().rev() {
        let now = match pasts.last() {
            None => then.clone(),
            Some(later) => {
                let goes_on = |&(event, to): &(EventId, StateId)| {
                    event == observed[at] && later.now.binary_search(&to).is_ok()
                };
                let direct = then
                    .iter()
                    .copied()
                    .filter(|&state| plant.edges(state).iter().any(goes_on))
                    .collect();
                close_backward(plant, sight, &then, direct)
            }
        };
        pasts.push(Past { then, now });
    }
    pasts.reverse();
    pasts
}

/// Adds the members of `within` from which unseen events lead into `set`.
fn close_backward(plant: &Plant, sight: &Sight, within: &[StateId], mut set: StateSet) -> StateSet {
    let mut sources: HashMap<StateId, Vec<StateId>> = HashMap::default();
    for &from in within {
        for &(_, to) in plant.edges(from).iter().filter(|edge| !sight.sees(edge.0)) {
            sources.entry(to).or_default().push(from);
        }
    }
    let mut next = 0;
    while let Some(state) = set.get(next) {
        set.extend(sources.remove(state).unwrap_or_default());
        next += 1;
    }
    sorted(set)
}
