//! Solves the joint game on the fly, without the product.
//!
//! Every position is assumed to win. Each of its events picks one safe move, to a position already
//! met where that is possible. A position with an event that has no move left loses, and whoever
//! picked it picks again. When nobody has to pick, all that have not lost do win.
//!
//! A hard edge is assumed to be safe as well, since its target may lose or its source may turn out
//! to be needless. Losses stay exact under that assumption, and a win is declared only once the
//! picks that it needs have no such *open* edge.

mod cheapest_move;
mod lenient;
mod picking;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
pub(in crate::analysis) use lenient::Lenient;
use picking::Scan;
use smallvec::SmallVec;

use crate::analysis::estimate::{Beliefs, EstimateId, Tuple};
use crate::analysis::product::{BundleId, Successors, beliefs_in, situation_in};
use crate::analysis::safety::{Arena, CHEAP, EdgeChecker, Position, SeatId, Survey, by_seat};
use crate::budget::{Budget, Outcome};
use crate::interner::{Interner, NONE};
use crate::model::EventId;

#[derive(Clone, Copy)]
struct Node {
    first_slot: u32,
    /// The last of `Game::picks` that chose this position.
    picked_by: u32,
    /// When it lost, counting losses, and to which event.
    loss: Option<(u32, EventId)>,
    is_proven: bool,
}

#[derive(Clone, Copy)]
struct Slot {
    owner: u32,
    bundle: BundleId,
    target: u32,
    /// Whether the edge to the target is only assumed to be safe.
    is_open: bool,
    /// How often it was sent back for resting on an open edge. Its effort grows each time.
    doubts: u8,
}

pub(crate) struct Game {
    pub(in crate::analysis) successors: Successors,
    pub(in crate::analysis) checker: EdgeChecker,
    keys: Interner,
    nodes: Vec<Node>,
    slots: Vec<Slot>,
    /// Slots that need a pick. One leaves only once it has it, so a stopped game can go on.
    work: VecDeque<u32>,
    /// Each pick's slot, and the previous pick of the same target.
    picks: Vec<(u32, u32)>,
    /// What the checker may spend on an edge before it is left open.
    first_effort: usize,
    /// Only inside a `Lenient`, where wins mean nothing.
    ignores_ticks: bool,
    losses: u32,
    losses_at_review: u32,
    /// Whether `work` may be empty although some position has an open edge or lacks a pick.
    has_loose_ends: bool,
    /// For a slot that has found no safe edge, every target that may still have one.
    hard_targets: HashMap<u32, Vec<Tuple>>,
    in_situation: Vec<Vec<u32>>,
    /// For (seat, honest estimate, event), the belief that was last picked.
    habits: HashMap<(SeatId, EstimateId, EventId), EstimateId>,
    /// For each event, the beliefs that it has been answered with, the latest last.
    favourites: HashMap<EventId, Vec<Beliefs>>,
    scans: HashMap<BundleId, Scan>,
    /// Under `consistent`, where the same ticks are safe in every situation, and their size in all.
    surveys: HashMap<(Beliefs, EventId), Survey>,
    surveyed: usize,
}

impl Game {
    pub fn new(arena: &Arc<Arena>) -> Self {
        Self {
            successors: Successors::new(arena),
            checker: EdgeChecker::new(arena),
            keys: Interner::fixed(arena.ais.len() + 1),
            nodes: Vec::new(),
            slots: Vec::new(),
            work: VecDeque::new(),
            picks: Vec::new(),
            first_effort: CHEAP,
            ignores_ticks: false,
            losses: 0,
            losses_at_review: 0,
            has_loose_ends: false,
            hard_targets: HashMap::default(),
            in_situation: Vec::new(),
            habits: HashMap::default(),
            favourites: HashMap::default(),
            scans: HashMap::default(),
            surveys: HashMap::default(),
            surveyed: 0,
        }
    }

    pub fn arena(&self) -> &Arc<Arena> {
        &self.successors.arena
    }

    pub fn wins(&mut self, position: &Position, budget: &Budget) -> Outcome<bool> {
        let key = self.successors.key(position, budget)?;
        self.key_wins(&key, budget)
    }

    pub(in crate::analysis) fn key_wins(&mut self, key: &[u32], budget: &Budget) -> Outcome<bool> {
        if self.is_hopeless(key, budget)? {
            return Ok(false);
        }
        let node = self.admit(key, budget)?;
        while self.nodes[node as usize].loss.is_none() {
            // Many losses leave many positions that nobody needs any more.
            let is_cluttered =
                (self.losses - self.losses_at_review) as usize > 64 + self.slots.len() / 64;
            if is_cluttered || (self.work.is_empty() && self.has_loose_ends) {
                self.review(node, budget)?;
            }
            let Some(&slot) = self.work.front() else { return Ok(true) };
            let pick = self.needs_pick(slot).then(|| self.pick(slot, budget)).transpose()?;
            self.work.pop_front();
            match pick {
                Some(Some((target, is_open))) => self.commit(slot, target, is_open),
                Some(None) => {
                    let Slot { owner, bundle, .. } = self.slots[slot as usize];
                    self.lose(owner, self.successors.event(bundle));
                }
                None => {}
            }
        }
        Ok(false)
    }

    fn needs_pick(&self, slot: u32) -> bool {
        let Slot { owner, target, .. } = self.slots[slot as usize];
        self.nodes[owner as usize].loss.is_none()
            && self.nodes.get(target as usize).is_none_or(|target| target.loss.is_some())
    }

    fn slots_of(&self, node: u32) -> Range<u32> {
        let next = self.nodes.get(node as usize + 1);
        self.nodes[node as usize].first_slot..next.map_or(self.slots.len() as u32, |n| n.first_slot)
    }

    /// Keeps only the work that the picks from `root` lead to. When there is none, the open edges
    /// among them that have had the least effort get more. When there are none either, all these win.
    fn review(&mut self, root: u32, budget: &Budget) -> Outcome<()> {
        let (mut reached, mut is_reached) = (vec![root], HashSet::from_iter([root]));
        let (mut work, mut open, mut next) = (VecDeque::new(), Vec::new(), 0);
        while let Some(&node) = reached.get(next) {
            for slot in self.slots_of(node).filter(|_| !self.nodes[node as usize].is_proven) {
                budget.tick()?;
                let Slot { target, is_open, .. } = self.slots[slot as usize];
                if self.needs_pick(slot) {
                    work.push_back(slot);
                } else {
                    open.extend(is_open.then_some(slot));
                    reached.extend(is_reached.insert(target).then_some(target));
                }
            }
            next += 1;
        }
        if work.is_empty() {
            let least = open.iter().map(|&slot| self.slots[slot as usize].doubts).min();
            for at in open {
                let slot = &mut self.slots[at as usize];
                if Some(slot.doubts) == least {
                    (slot.target, slot.doubts) = (NONE, slot.doubts.saturating_add(1));
                    work.push_back(at);
                }
            }
        }
        if work.is_empty() {
            reached.iter().for_each(|&node| self.nodes[node as usize].is_proven = true);
        }
        (self.work, self.losses_at_review, self.has_loose_ends) = (work, self.losses, true);
        Ok(())
    }

    /// For a position known to lose: when, and to which event. Every answer to that event lost earlier.
    pub(in crate::analysis) fn loss(&self, key: &[u32]) -> Option<(u32, EventId)> {
        self.nodes[self.keys.find(key)? as usize].loss
    }

    /// The target that a position known to win has picked for an event.
    pub(in crate::analysis) fn picked(&self, key: &[u32], event: EventId) -> Option<Tuple> {
        let mut slots = self.slots_of(self.keys.find(key)?).map(|slot| self.slots[slot as usize]);
        let slot = slots.find(|slot| self.successors.event(slot.bundle) == event)?;
        (slot.target != NONE).then(|| Tuple::from_slice(self.keys.get(slot.target)))
    }

    fn add_node(&mut self, key: &[u32], budget: &Budget) -> Outcome<u32> {
        let first_slot = budget.check_id(self.slots.len())?;
        let (node, _) = self.keys.intern(key, budget)?;
        self.nodes.push(Node { first_slot, picked_by: NONE, loss: None, is_proven: false });
        budget.grew_to(self.nodes.len());
        Ok(node)
    }

    fn bundles(&mut self, key: &[u32], budget: &Budget) -> Outcome<SmallVec<[BundleId; 16]>> {
        self.successors
            .steps(situation_in(key), budget)?
            .into_iter()
            .map(|step| Ok(self.successors.bundle(beliefs_in(key), step, budget)?.0))
            .collect()
    }

    fn admit(&mut self, key: &[u32], budget: &Budget) -> Outcome<u32> {
        if let Some(node) = self.keys.find(key) {
            return Ok(node);
        }
        let bundles = self.bundles(key, budget)?;
        let owner = self.add_node(key, budget)?;
        for bundle in bundles {
            self.work.push_back(self.slots.len() as u32);
            self.slots.push(Slot { owner, bundle, target: NONE, is_open: false, doubts: 0 });
        }
        self.in_situation.resize(self.successors.situation_count(), Vec::new());
        self.in_situation[situation_in(key)].push(owner);
        Ok(owner)
    }

    /// Whether the position is unsafe, has lost, or shares a bundle in which everything has lost.
    fn is_hopeless(&mut self, key: &[u32], budget: &Budget) -> Outcome<bool> {
        budget.tick()?;
        if let Some(node) = self.keys.find(key) {
            return Ok(self.nodes[node as usize].loss.is_some());
        }
        if self.successors.is_unsafe(key) {
            return Ok(true);
        }
        if self.losses == 0 {
            return Ok(false);
        }
        for step in self.successors.steps(situation_in(key), budget)? {
            let (bundle, _) = self.successors.bundle(beliefs_in(key), step, budget)?;
            if self.scans.get(&bundle).is_some_and(|scan| scan.is_exhausted) {
                let node = self.add_node(key, budget)?;
                self.lose(node, step.event);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn commit(&mut self, slot: u32, target: u32, is_open: bool) {
        let pick = self.picks.len() as u32;
        self.picks
            .push((slot, std::mem::replace(&mut self.nodes[target as usize].picked_by, pick)));
        self.has_loose_ends |= is_open;
        let slot = &mut self.slots[slot as usize];
        (slot.target, slot.is_open) = (target, is_open);
        let (event, key) = (self.successors.event(slot.bundle), self.keys.get(target));
        for (i, &honest) in by_seat(self.successors.honest(situation_in(key)))
            .filter(|&(i, _)| self.successors.arena.sees(i, event))
        {
            self.habits.insert((i, honest, event), beliefs_in(key)[i]);
        }
    }

    fn lose(&mut self, node: u32, event: EventId) {
        self.losses += 1;
        self.nodes[node as usize].loss = Some((self.losses, event));
        let mut pick = self.nodes[node as usize].picked_by;
        while let Some(&(slot, earlier)) = self.picks.get(pick as usize) {
            // Losses spread before anything new is opened, since they may make it needless.
            self.work.push_front(slot);
            pick = earlier;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::samples::grid;
    use crate::analysis::synthesis::{audit, machine};
    use crate::analysis::{Options, Pipeline, Rule};

    #[test]
    fn open_edges_change_no_position_s_fate() {
        let (budget, rule) = (Budget::unlimited(), Rule::Consistent);
        let (mut doubted, mut wins, mut losses) = (0, 0, 0);
        for seed in 0..30 {
            let pipeline = Pipeline::new(grid(seed), Options { rule, max_insert: None });
            let product = pipeline.product(&budget).unwrap().filter(|product| product.len() < 1500);
            let Some(product) = product else { continue };
            let mut hasty = Game { first_effort: 0, ..Game::new(product.arena()) };
            let mut patient = Game { first_effort: usize::MAX, ..Game::new(product.arena()) };
            for state in product.states() {
                let position = product.position(state);
                let expected = patient.wins(&position, &budget).unwrap();
                assert_eq!(hasty.wins(&position, &budget), Ok(expected), "seed {seed}");
                *if expected { &mut wins } else { &mut losses } += 1;
            }
            doubted += hasty.slots.iter().filter(|slot| slot.doubts > 0).count();
            let survives = pipeline.pruning(&budget).unwrap().unwrap().root_survives();
            assert_eq!(hasty.wins(&product.arena().start(), &budget), Ok(survives), "seed {seed}");
            if survives {
                let everyone: Vec<_> = pipeline.plant.intruders().collect();
                let strategy =
                    [machine::joint(&mut hasty, machine::TRUTHFUL_STATES, &budget).unwrap()];
                let fault =
                    audit::fault(&pipeline.plant, &everyone, &strategy, rule, None, &budget);
                assert_eq!(fault, Ok(None), "seed {seed}");
            }
        }
        assert!(doubted > 0 && wins > 0 && losses > 0, "{doubted} {wins} {losses}");
    }
}
