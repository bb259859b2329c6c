//! Prunes the product, one iteration at a time.
//!
//! Each state *watches* one safe edge for each event, and one safe incoming edge. It is looked at
//! again only when the other end of a watched edge is removed.

use std::sync::Arc;

use foldhash::HashSet;

use super::ids::{ProductEdge, ProductStateId, SlotId};
use super::incoming::Incoming;
use super::provisional::Open;
use super::{Product, Pruning, Reason, Removal, sweep};
use crate::analysis::safety::{EdgeChecker, FirstSafe, Safety, first_safe_within};
use crate::budget::{Budget, Outcome};
use crate::interner::NONE;
use crate::model::Id;

/// After this many search steps, about a tenth of a second, a new iteration is worth telling of.
const STEPS_BETWEEN_REPORTS: usize = 300_000;

/// How hard edges are tried, and what is made of those that stay open.
pub(super) struct OpenEdges {
    pub effort: usize,
    counts_as_safe: bool,
    /// The open edges on which a state depended.
    pub edges: HashSet<ProductEdge>,
    /// The last finished iteration before the first of those.
    pub certain_iterations: u32,
}

impl OpenEdges {
    pub fn new(effort: usize, counts_as_safe: bool) -> Self {
        Self { effort, counts_as_safe, edges: HashSet::default(), certain_iterations: 1 }
    }

    /// Notes open edges that nothing safe can replace, and says whether they count as safe.
    pub fn trusts(&mut self, edges: impl Iterator<Item = ProductEdge>) -> bool {
        if self.counts_as_safe {
            self.edges.extend(edges);
        }
        self.counts_as_safe
    }

    pub fn open(&self, is_certain_survivor: Vec<bool>) -> Open {
        let certain_iterations = self.certain_iterations;
        Open { edges: self.edges.len(), certain_iterations, is_certain_survivor }
    }

    /// The candidate to watch, and the one where a later scan resumes.
    fn choose<C: Copy>(
        &mut self,
        finding: FirstSafe<C>,
        edge: impl Fn(C) -> ProductEdge,
    ) -> Option<(C, C)> {
        match finding {
            FirstSafe::Safe { found, resume } => Some((found, resume)),
            FirstSafe::Open(open) if self.trusts(open.iter().copied().map(edge)) => {
                Some((open[0], open[0]))
            }
            FirstSafe::Open(_) | FirstSafe::AllUnsafe => None,
        }
    }
}

/// Hears of the history so far.
type Listener<'a> = &'a mut dyn FnMut(&Pruning, &OpenEdges) -> Outcome<()>;

/// Intrusive lists: for each state, whoever watches it.
struct WatchLists<W> {
    first: Vec<W>,
    next: Vec<W>,
}

impl<W: Id> WatchLists<W> {
    fn new(states: usize, watchers: usize, budget: &Budget) -> Outcome<Self> {
        let nobody = W::at(NONE as usize);
        Ok(Self { first: budget.filled(states, nobody)?, next: budget.filled(watchers, nobody)? })
    }

    fn add(&mut self, state: ProductStateId, watcher: W) {
        self.next[watcher.index()] = std::mem::replace(&mut self.first[state], watcher);
    }

    fn of(&self, state: ProductStateId) -> impl Iterator<Item = W> + '_ {
        let some = |watcher: W| (watcher.index() != NONE as usize).then_some(watcher);
        std::iter::successors(some(self.first[state]), move |&watcher| {
            some(self.next[watcher.index()])
        })
    }
}

pub(super) struct Pruner<'a> {
    product: &'a Product,
    history: &'a mut Pruning,
    incoming: Incoming,
    checker: &'a mut EdgeChecker,
    open_edges: &'a mut OpenEdges,
    listener: Listener<'a>,
    /// The iterations that the listener has heard of, and the checker's steps by then.
    told: (u32, usize),
    budget: &'a Budget,
    /// Slots that watch a target, and where in its bundle each slot resumes.
    target_watchers: WatchLists<SlotId>,
    target_cursors: Vec<u32>,
    /// States that watch a source, and where each resumes: a place in `incoming`, and a source of it.
    source_watchers: WatchLists<ProductStateId>,
    source_cursors: Vec<(u32, u32)>,
    /// For each bundle, how many of its first targets and first sources are gone.
    dead_targets: Vec<u32>,
    dead_sources: Vec<u32>,
}

impl<'a> Pruner<'a> {
    pub fn run(
        product: &Arc<Product>,
        checker: &mut EdgeChecker,
        open_edges: &mut OpenEdges,
        budget: &Budget,
        listener: Listener,
    ) -> Outcome<Pruning> {
        let mut history = Pruning::untouched(product, budget)?;
        for state in product.states() {
            budget.tick()?;
            if product.is_unsafe(state) {
                history.remove(Removal { iteration: 1, state, reason: Reason::Reveals });
            }
        }
        if history.root_survives() {
            Pruner::new(product, &mut history, checker, open_edges, budget, listener)?.iterate()?;
        }
        Ok(history)
    }

    fn new(
        product: &'a Product,
        history: &'a mut Pruning,
        checker: &'a mut EdgeChecker,
        open_edges: &'a mut OpenEdges,
        budget: &'a Budget,
        listener: Listener<'a>,
    ) -> Outcome<Self> {
        let (states, slots, bundles) =
            (product.len(), product.slot_count(), product.successors.bundle_count());
        Ok(Self {
            product,
            history,
            incoming: Incoming::new(product, budget)?,
            told: (0, checker.spent),
            checker,
            open_edges,
            listener,
            budget,
            target_watchers: WatchLists::new(states, slots, budget)?,
            target_cursors: budget.filled(slots, 0)?,
            source_watchers: WatchLists::new(states, states, budget)?,
            source_cursors: budget.filled(states, (0, 0))?,
            dead_targets: budget.filled(bundles, 0)?,
            dead_sources: budget.filled(bundles, 0)?,
        })
    }

    fn iterate(mut self) -> Outcome<()> {
        let (mut iteration, states) = (2, self.product.states());
        let product = self.product;
        let all_slots =
            states.clone().flat_map(|state| product.slots(state).map(move |slot| (state, slot)));
        let mut doomed = self.examine(iteration, all_slots, states.skip(1))?;
        while !doomed.is_empty() {
            doomed.iter().for_each(|&removal| self.history.remove(removal));
            if !self.history.root_survives() {
                return Ok(());
            }
            if self.open_edges.edges.is_empty() {
                self.open_edges.certain_iterations = iteration;
            }
            let mut slots: Vec<_> =
                doomed.iter().flat_map(|r| self.target_watchers.of(r.state)).collect();
            let orphans: Vec<_> =
                doomed.iter().flat_map(|r| self.source_watchers.of(r.state)).collect();
            slots.sort_unstable();
            iteration += 1;
            doomed = self.examine(
                iteration,
                slots.into_iter().map(|slot| (product.owner(slot), slot)),
                orphans.into_iter(),
            )?;
        }
        if self.checker.spent >= STEPS_BETWEEN_REPORTS {
            (self.listener)(self.history, self.open_edges)?;
        }
        let supported = |state| self.source_watchers.of(state);
        for state in sweep::unreached(
            self.history,
            &self.incoming,
            supported,
            self.checker,
            self.open_edges,
            self.budget,
        )? {
            self.history.remove(Removal { iteration, state, reason: Reason::Unreachable });
            self.history.sweep = Some(iteration);
        }
        Ok(())
    }

    #[inline]
    fn tick(&mut self) -> Outcome<()> {
        let now = (self.open_edges.certain_iterations, self.checker.spent);
        if now.0 > self.told.0 && now.1 >= self.told.1 + STEPS_BETWEEN_REPORTS {
            self.told = now;
            (self.listener)(self.history, self.open_edges)?;
        }
        self.budget.tick()
    }

    /// What one iteration removes, given the (state, slot) pairs in order and the states that need a new watch.
    fn examine(
        &mut self,
        iteration: u32,
        slots: impl Iterator<Item = (ProductStateId, SlotId)>,
        orphans: impl Iterator<Item = ProductStateId>,
    ) -> Outcome<Vec<Removal>> {
        let mut doomed: Vec<Removal> = Vec::new();
        for (state, slot) in slots {
            self.tick()?;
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
            self.tick()?;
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

    fn watch_target(&mut self, state: ProductStateId, slot: SlotId) -> Outcome<bool> {
        let (product, history) = (self.product, &*self.history);
        let bundle = product.bundle(slot);
        let (event, size) =
            (product.successors.event(bundle), product.successors.size(bundle) as u32);
        let dead = &mut self.dead_targets[bundle];
        let cursor = &mut self.target_cursors[slot];
        let candidates = ((*dead).max(*cursor)..size).filter_map(|index| {
            let target = product.target(bundle, index.into());
            *dead += u32::from(index == *dead && !history.is_left(target));
            history.is_left(target).then_some((index, target))
        });
        let found = first_safe_within(
            candidates,
            |(_, target)| product.edge(state, event, target),
            self.open_edges.effort,
            self.checker,
            self.budget,
        )?;
        let found = self.open_edges.choose(found, |(_, target)| ProductEdge {
            from: state,
            event,
            to: target,
        });
        if let Some(((_, target), (resume, _))) = found {
            *cursor = resume;
            self.target_watchers.add(target, slot);
        }
        Ok(found.is_some())
    }

    fn watch_source(&mut self, state: ProductStateId, is_first_time: bool) -> Outcome<bool> {
        let (product, history, incoming) = (self.product, &*self.history, &self.incoming);
        let edge = |source, bundle| product.edge(source, product.successors.event(bundle), state);
        // Watching the edge that found the state spares a scan, and leaves the final sweep little to do.
        if let Some((parent, bundle)) =
            product.first_entry(state).filter(|entry| is_first_time && history.is_left(entry.0))
            && self.checker.decide(edge(parent, bundle), 0, self.budget)? == Safety::Safe(())
        {
            self.source_watchers.add(parent, state);
            return Ok(true);
        }
        let cursor = self.source_cursors[state];
        let dead_sources = &mut self.dead_sources;
        let candidates = incoming.bundles(product, state, cursor.0).flat_map(|(place, bundle)| {
            let (sources, dead) = (incoming.sources(bundle), &mut dead_sources[bundle]);
            *dead += sources[*dead as usize..]
                .iter()
                .take_while(|&&source| !history.is_left(source))
                .count() as u32;
            let first = if place == cursor.0 { cursor.1.max(*dead) } else { *dead };
            (first..sources.len() as u32).map(move |at| ((place, at), sources[at as usize], bundle))
        });
        let candidates = candidates.filter(|&(_, source, _)| history.is_left(source));
        let found = first_safe_within(
            candidates,
            |(_, source, bundle)| edge(source, bundle),
            self.open_edges.effort,
            self.checker,
            self.budget,
        )?;
        let ids = |(_, source, bundle)| ProductEdge {
            from: source,
            event: product.successors.event(bundle),
            to: state,
        };
        let found = self.open_edges.choose(found, ids);
        if let Some(((_, source, _), (resume, _, _))) = found {
            self.source_cursors[state] = resume;
            self.source_watchers.add(source, state);
        }
        Ok(found.is_some())
    }
}
