//! Prunes the product, and records when and why each state goes.
//!
//! Each state *watches* one safe edge for each event, and one safe incoming edge. It is looked at
//! again only when the other end of a watched edge is removed.

use std::sync::Arc;

use super::incoming::Incoming;
use super::{Product, sweep};
use crate::analysis::safety::{Judge, Safety, first_safe};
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
    pub state: u32,
    pub reason: Reason,
}

/// The whole history of a finished pruning.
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
}

impl Pruning {
    pub(in crate::analysis) fn run(product: Arc<Product>, budget: &Budget) -> Outcome<Self> {
        let mut history = Self {
            places: budget.filled(product.len(), NONE)?,
            product,
            removals: Vec::new(),
            tallies: Vec::new(),
            sweep: None,
        };
        let product = history.product.clone();
        for state in 0..product.len() as u32 {
            budget.tick()?;
            if product.is_unsafe(state) {
                history.remove(Removal { iteration: 1, state, reason: Reason::Reveals });
            }
        }
        if history.root_survives() {
            Pruner::new(&product, &mut history, budget)?.iterate()?;
        }
        Ok(history)
    }

    fn remove(&mut self, removal: Removal) {
        self.places[removal.state as usize] = self.removals.len() as u32;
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

    pub fn removal(&self, state: u32) -> Option<Removal> {
        self.removals.get(self.places[state as usize] as usize).copied()
    }

    #[inline]
    pub(in crate::analysis) fn is_left(&self, state: u32) -> bool {
        self.places[state as usize] == NONE
    }

    pub fn root_survives(&self) -> bool {
        self.is_left(0)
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

/// Intrusive lists: for each state, whoever watches it.
struct Watchers {
    first: Vec<u32>,
    next: Vec<u32>,
}

impl Watchers {
    fn new(states: usize, watchers: usize, budget: &Budget) -> Outcome<Self> {
        Ok(Self { first: budget.filled(states, NONE)?, next: budget.filled(watchers, NONE)? })
    }

    fn add(&mut self, state: u32, watcher: u32) {
        self.next[watcher as usize] = std::mem::replace(&mut self.first[state as usize], watcher);
    }

    fn of(&self, state: u32) -> impl Iterator<Item = u32> + '_ {
        let some = |watcher: u32| (watcher != NONE).then_some(watcher);
        std::iter::successors(some(self.first[state as usize]), move |&watcher| {
            some(self.next[watcher as usize])
        })
    }
}

struct Pruner<'a> {
    product: &'a Product,
    history: &'a mut Pruning,
    incoming: Incoming,
    judge: Judge,
    budget: &'a Budget,
    /// Slots that watch a target, and where in its bundle each slot resumes.
    target_watchers: Watchers,
    target_cursors: Vec<u32>,
    /// States that watch a source, and where each resumes: a place in `incoming`, and a source of it.
    source_watchers: Watchers,
    source_cursors: Vec<(u32, u32)>,
    /// For each bundle, how many of its first targets and first sources are gone.
    dead_targets: Vec<u32>,
    dead_sources: Vec<u32>,
}

impl<'a> Pruner<'a> {
    fn new(product: &'a Product, history: &'a mut Pruning, budget: &'a Budget) -> Outcome<Self> {
        let (states, slots, bundles) =
            (product.len(), product.slot_count(), product.successors.bundle_count());
        Ok(Self {
            product,
            history,
            incoming: Incoming::new(product, budget)?,
            judge: Judge::new(product.arena()),
            budget,
            target_watchers: Watchers::new(states, slots, budget)?,
            target_cursors: budget.filled(slots, 0)?,
            source_watchers: Watchers::new(states, states, budget)?,
            source_cursors: budget.filled(states, (0, 0))?,
            dead_targets: budget.filled(bundles, 0)?,
            dead_sources: budget.filled(bundles, 0)?,
        })
    }

    fn iterate(mut self) -> Outcome<()> {
        let (mut iteration, states) = (2, 0..self.product.len() as u32);
        let product = self.product;
        let all_slots =
            states.clone().flat_map(|state| product.slots(state).map(move |slot| (state, slot)));
        let mut doomed = self.examine(iteration, all_slots, states.skip(1))?;
        while !doomed.is_empty() {
            doomed.iter().for_each(|&removal| self.history.remove(removal));
            if !self.history.root_survives() {
                return Ok(());
            }
            let mut slots: Vec<u32> =
                doomed.iter().flat_map(|r| self.target_watchers.of(r.state)).collect();
            let orphans: Vec<u32> =
                doomed.iter().flat_map(|r| self.source_watchers.of(r.state)).collect();
            slots.sort_unstable();
            iteration += 1;
            doomed = self.examine(
                iteration,
                slots.into_iter().map(|slot| (product.owner(slot), slot)),
                orphans.into_iter(),
            )?;
        }
        let supported = |state| self.source_watchers.of(state);
        for state in
            sweep::unreached(self.history, &self.incoming, supported, &mut self.judge, self.budget)?
        {
            self.history.remove(Removal { iteration, state, reason: Reason::Unreachable });
            self.history.sweep = Some(iteration);
        }
        Ok(())
    }

    /// What one iteration removes, given the (state, slot) pairs in order and the states that need a new watch.
    fn examine(
        &mut self,
        iteration: u32,
        slots: impl Iterator<Item = (u32, u32)>,
        orphans: impl Iterator<Item = u32>,
    ) -> Outcome<Vec<Removal>> {
        let mut doomed: Vec<Removal> = Vec::new();
        for (state, slot) in slots {
            self.budget.tick()?;
            if self.history.is_left(state)
                && doomed.last().is_none_or(|last| last.state != state)
                && !self.watch_target(state, slot)?
            {
                let event = self.product.successors.event(self.product.bundle(slot));
                doomed.push(Removal { iteration, state, reason: Reason::Blocked(event) });
                self.budget.grew_to(self.history.removals.len() + doomed.len());
            }
        }
        let blocked = doomed.len();
        for state in orphans {
            self.budget.tick()?;
            let is_blocked =
                doomed[..blocked].binary_search_by_key(&state, |removal| removal.state).is_ok();
            if self.history.is_left(state)
                && !is_blocked
                && !self.watch_source(state, iteration == 2)?
            {
                doomed.push(Removal { iteration, state, reason: Reason::Unreachable });
                self.budget.grew_to(self.history.removals.len() + doomed.len());
            }
        }
        doomed.sort_unstable_by_key(|removal| removal.state);
        Ok(doomed)
    }

    fn watch_target(&mut self, state: u32, slot: u32) -> Outcome<bool> {
        let (product, history) = (self.product, &*self.history);
        let bundle = product.bundle(slot);
        let (event, size) =
            (product.successors.event(bundle), product.successors.size(bundle) as u32);
        let dead = &mut self.dead_targets[bundle as usize];
        let cursor = &mut self.target_cursors[slot as usize];
        let candidates = ((*dead).max(*cursor)..size).filter_map(|index| {
            let target = product.target(bundle, index.into());
            *dead += u32::from(index == *dead && !history.is_left(target));
            history.is_left(target).then_some((index, target))
        });
        let found = first_safe(
            candidates,
            |(_, target)| product.edge(state, event, target),
            &mut self.judge,
            self.budget,
        )?;
        if let Some(((_, target), (resume, _))) = found {
            *cursor = resume;
            self.target_watchers.add(target, slot);
        }
        Ok(found.is_some())
    }

    fn watch_source(&mut self, state: u32, is_first_time: bool) -> Outcome<bool> {
        let (product, history, incoming) = (self.product, &*self.history, &self.incoming);
        let edge = |source, bundle| product.edge(source, product.successors.event(bundle), state);
        // Watching the edge that found the state spares a scan, and leaves the final sweep little to do.
        if let Some((parent, bundle)) =
            product.first_entry(state).filter(|entry| is_first_time && history.is_left(entry.0))
            && self.judge.decide(edge(parent, bundle), 0, self.budget)? == Safety::Safe(())
        {
            self.source_watchers.add(parent, state);
            return Ok(true);
        }
        let cursor = self.source_cursors[state as usize];
        let dead_sources = &mut self.dead_sources;
        let candidates = incoming.bundles(product, state, cursor.0).flat_map(|(place, bundle)| {
            let (sources, dead) = (incoming.sources(bundle), &mut dead_sources[bundle as usize]);
            *dead += sources[*dead as usize..]
                .iter()
                .take_while(|&&source| !history.is_left(source))
                .count() as u32;
            let first = if place == cursor.0 { cursor.1.max(*dead) } else { *dead };
            (first..sources.len() as u32).map(move |at| ((place, at), sources[at as usize], bundle))
        });
        let candidates = candidates.filter(|&(_, source, _)| history.is_left(source));
        let found = first_safe(
            candidates,
            |(_, source, bundle)| edge(source, bundle),
            &mut self.judge,
            self.budget,
        )?;
        if let Some(((_, source, _), (resume, _, _))) = found {
            self.source_cursors[state as usize] = resume;
            self.source_watchers.add(source, state);
        }
        Ok(found.is_some())
    }
}
