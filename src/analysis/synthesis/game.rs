//! Solves the joint game on the fly, without the product.
//!
//! Every position is assumed to win. Each of its events picks one safe move, to a position already
//! met where that is possible. A position with an event that has no move left loses, and whoever
//! picked it picks again. When nobody has to pick, all that have not lost do win.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::HashMap;

use super::cheapest::Cheapest;
use crate::analysis::estimate::{Beliefs, EstimateId, Packed, Tuple};
use crate::analysis::product::{Successors, beliefs_in, key_of};
use crate::analysis::safety::run::Outputs;
use crate::analysis::safety::{
    Arena, CHEAP, EXHAUSTIVE, JointEdge, Judge, Position, Rule, Safety, first_safe,
};
use crate::budget::{Budget, Outcome};
use crate::interner::{Interner, NONE};
use crate::model::EventId;

/// How many known positions, and then how many cheap moves, a pick tries before it scans its bundle.
const KNOWN_TRIES: usize = 64;
const CHEAP_TRIES: usize = 24;

#[derive(Clone, Copy)]
struct Node {
    first_slot: u32,
    /// The last slot that picked this position.
    picked_by: u32,
    /// When it lost, counting losses, and to which event.
    loss: Option<(u32, EventId)>,
}

#[derive(Clone, Copy)]
struct Slot {
    owner: u32,
    bundle: u32,
    target: u32,
    /// The previous slot that picked the same target.
    sibling: u32,
}

/// The part of a bundle that has been looked at, less the targets known to lose.
#[derive(Default)]
struct Scan {
    frontier: u64,
    open: Vec<u64>,
    is_exhausted: bool,
}

pub(crate) struct Game {
    pub(in crate::analysis) successors: Successors,
    pub(in crate::analysis) judge: Judge,
    keys: Interner,
    nodes: Vec<Node>,
    slots: Vec<Slot>,
    /// Slots that need a pick. One leaves only once it has it, so a stopped game can go on.
    work: VecDeque<u32>,
    losses: u32,
    in_situation: Vec<Vec<u32>>,
    /// For (intruder, honest estimate, event), the belief that was last picked.
    habits: HashMap<(usize, EstimateId, EventId), EstimateId>,
    scans: HashMap<u32, Scan>,
}

impl Game {
    pub fn new(arena: &Arc<Arena>) -> Self {
        Self {
            successors: Successors::new(arena),
            judge: Judge::new(arena),
            keys: Interner::fixed(arena.ais.len() + 1),
            nodes: Vec::new(),
            slots: Vec::new(),
            work: VecDeque::new(),
            losses: 0,
            in_situation: Vec::new(),
            habits: HashMap::default(),
            scans: HashMap::default(),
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
            let Some(&slot) = self.work.front() else { return Ok(true) };
            let owner = self.slots[slot as usize].owner;
            let pick = if self.nodes[owner as usize].loss.is_none() {
                Some(self.pick(slot, budget)?)
            } else {
                None
            };
            self.work.pop_front();
            match pick {
                Some(Some(target)) => self.commit(slot, target),
                Some(None) => {
                    self.lose(owner, self.successors.event(self.slots[slot as usize].bundle))
                }
                None => {}
            }
        }
        Ok(false)
    }

    /// For a position known to lose: when, and to which event. Every answer to that event lost earlier.
    pub(in crate::analysis) fn loss(&self, key: &[u32]) -> Option<(u32, EventId)> {
        self.nodes[self.keys.find(key)? as usize].loss
    }

    /// The target that a position known to win has picked for an event.
    pub(in crate::analysis) fn picked(&self, key: &[u32], event: EventId) -> Option<Tuple> {
        let node = self.keys.find(key)?;
        let mut slots = self.slots[self.nodes[node as usize].first_slot as usize..]
            .iter()
            .take_while(|slot| slot.owner == node);
        let slot = slots.find(|slot| self.successors.event(slot.bundle) == event)?;
        (slot.target != NONE).then(|| Tuple::from_slice(self.keys.get(slot.target)))
    }

    fn add_node(&mut self, key: &[u32], budget: &Budget) -> Outcome<u32> {
        let first_slot = budget.check_id(self.slots.len())?;
        let (node, _) = self.keys.intern(key, budget)?;
        self.nodes.push(Node { first_slot, picked_by: NONE, loss: None });
        budget.grew_to(self.nodes.len());
        Ok(node)
    }

    fn bundles(&mut self, key: &[u32], budget: &Budget) -> Outcome<Packed> {
        self.successors
            .steps(key[0], budget)?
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
            self.slots.push(Slot { owner, bundle, target: NONE, sibling: NONE });
        }
        self.in_situation.resize(self.successors.situation_count(), Vec::new());
        self.in_situation[key[0] as usize].push(owner);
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
        for step in self.successors.steps(key[0], budget)? {
            let (bundle, _) = self.successors.bundle(beliefs_in(key), step, budget)?;
            if self.scans.get(&bundle).is_some_and(|scan| scan.is_exhausted) {
                let node = self.add_node(key, budget)?;
                self.lose(node, step.0);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn commit(&mut self, slot: u32, target: u32) {
        let sibling = std::mem::replace(&mut self.nodes[target as usize].picked_by, slot);
        let slot = &mut self.slots[slot as usize];
        (slot.target, slot.sibling) = (target, sibling);
        let (event, key) = (self.successors.event(slot.bundle), self.keys.get(target));
        for (i, &honest) in self
            .successors
            .honest(key[0])
            .iter()
            .enumerate()
            .filter(|&(i, _)| self.successors.arena.sees(i, event))
        {
            self.habits.insert((i, honest, event), beliefs_in(key)[i]);
        }
    }

    fn lose(&mut self, node: u32, event: EventId) {
        self.losses += 1;
        self.nodes[node as usize].loss = Some((self.losses, event));
        let mut slot = self.nodes[node as usize].picked_by;
        while slot != NONE {
            // Losses spread before anything new is opened, since they may make it needless.
            self.work.push_front(slot);
            slot = self.slots[slot as usize].sibling;
        }
    }

    fn pick(&mut self, slot: u32, budget: &Budget) -> Outcome<Option<u32>> {
        let Slot { owner, bundle, .. } = self.slots[slot as usize];
        let from = Beliefs::from_slice(beliefs_in(self.keys.get(owner)));
        let mut key = self.guess(&from, bundle, budget)?;
        if key.is_none() {
            key = self.scan(&from, bundle, budget)?;
        }
        key.map(|key| self.admit(&key, budget)).transpose()
    }

    /// Tries the moves that keep the strategy small.
    fn guess(
        &mut self,
        from: &[EstimateId],
        bundle: u32,
        budget: &Budget,
    ) -> Outcome<Option<Tuple>> {
        if self.successors.size(bundle) == 0
            || self.scans.get(&bundle).is_some_and(|scan| scan.is_exhausted)
        {
            return Ok(None);
        }
        let (arena, event, situation) = (
            self.arena().clone(),
            self.successors.event(bundle),
            self.successors.bundle_key(bundle)[0],
        );
        let honest = Beliefs::from_slice(self.successors.honest(situation));

        let mut tries: Vec<Tuple> = Vec::new();
        let usual = self.successors.lists(bundle).enumerate().map(|(i, list)| {
            let habit = self
                .habits
                .get(&(i, honest[i], event))
                .copied()
                .filter(|habit| list.binary_search(habit).is_ok());
            let nearest = || {
                arena
                    .sees(i, event)
                    .then(|| arena.ais[i].targets(from[i], event, honest[i]).next())
                    .flatten()
            };
            habit.or_else(|| nearest().map(|target| target.0)).unwrap_or(list[0])
        });
        let usual = key_of(situation, &usual.collect::<Beliefs>());
        if let Some(known) = self.in_situation.get_mut(situation as usize) {
            while known.last().is_some_and(|&node| self.nodes[node as usize].loss.is_some()) {
                known.pop();
            }
            let keys = known.iter().rev().take(KNOWN_TRIES).map(|&node| self.keys.get(node));
            tries.extend(
                keys.filter(|key| self.successors.index_of(bundle, beliefs_in(key)).is_some())
                    .map(Tuple::from_slice),
            );
        }
        tries.push(usual);
        let cheap =
            std::iter::once_with(|| Cheapest::new(&arena, from, event, &honest).take(CHEAP_TRIES))
                .flatten();
        for key in tries.into_iter().chain(cheap.map(|(believed, _)| key_of(situation, &believed)))
        {
            let edge = JointEdge {
                from,
                event,
                to: beliefs_in(&key),
                actual: self.successors.actual(situation),
            };
            if !self.is_hopeless(&key, budget)?
                && self.judge.decide(edge, 0, budget)? == Safety::Safe(())
            {
                return Ok(Some(key));
            }
        }
        Ok(None)
    }

    /// Tries every target. What it learns of them is shared with the bundle's other sources.
    fn scan(
        &mut self,
        from: &[EstimateId],
        bundle: u32,
        budget: &Budget,
    ) -> Outcome<Option<Tuple>> {
        let mut scan = self.scans.remove(&bundle).unwrap_or_default();
        let found = self.continue_scan(from, bundle, &mut scan, budget);
        scan.is_exhausted = scan.open.is_empty() && scan.frontier >= self.successors.size(bundle);
        self.scans.insert(bundle, scan);
        found
    }

    fn continue_scan(
        &mut self,
        from: &[EstimateId],
        bundle: u32,
        scan: &mut Scan,
        budget: &Budget,
    ) -> Outcome<Option<Tuple>> {
        let (event, actual) = (
            self.successors.event(bundle),
            self.successors.actual(self.successors.bundle_key(bundle)[0]),
        );
        let mut hard = Vec::new();
        let mut at = 0;
        while at < scan.open.len() || scan.frontier < self.successors.size(bundle) {
            if at == scan.open.len() {
                budget.tick()?;
                let skipped = self.contradictory_run(bundle, scan.frontier);
                scan.open.extend((skipped == 0).then_some(scan.frontier));
                scan.frontier += skipped.max(1);
                continue;
            }
            let key = self.successors.target(bundle, scan.open[at]);
            if self.is_hopeless(&key, budget)? {
                scan.open.swap_remove(at);
                continue;
            }
            match self.judge.decide(
                JointEdge { from, event, to: beliefs_in(&key), actual },
                CHEAP,
                budget,
            )? {
                Safety::Safe(()) => return Ok(Some(key)),
                Safety::Unknown => hard.push(key),
                Safety::Unsafe => {}
            }
            at += 1;
        }
        let found = first_safe(
            hard.iter(),
            |key| JointEdge { from, event, to: beliefs_in(key), actual },
            &mut self.judge,
            budget,
        )?;
        Ok(found.map(|(key, _)| key.clone()))
    }

    /// Under `consistent`, how many targets from `index` on begin with beliefs that already contradict each other.
    fn contradictory_run(&self, bundle: u32, index: u64) -> u64 {
        let arena = self.arena();
        if arena.rule != Rule::Consistent {
            return 0;
        }
        let key = self.successors.target(bundle, index);
        let mut joint = Packed::from_slice(arena.belief(0, beliefs_in(&key)[0]));
        for seat in 1..arena.ais.len() {
            arena.packing.narrow(&mut joint, arena.belief(seat, beliefs_in(&key)[seat]));
            if arena.packing.is_empty(&joint) {
                let run = self
                    .successors
                    .lists(bundle)
                    .skip(seat + 1)
                    .try_fold(1u64, |run, list| run.checked_mul(list.len() as u64));
                return run
                    .map(|run| run - index % run)
                    .filter(|&rest| index.checked_add(rest).is_some_and(|end| end < u64::MAX / 2))
                    .unwrap_or(1);
            }
        }
        0
    }

    /// The winning move with the fewest inserted events. Ties never depend on what was solved before.
    pub fn best_move(
        &mut self,
        from: &Position,
        event: EventId,
        budget: &Budget,
    ) -> Outcome<Option<Outputs>> {
        let key = self.successors.key(from, budget)?;
        let Some(step) =
            self.successors.steps(key[0], budget)?.into_iter().find(|step| step.0 == event)
        else {
            return Ok(None);
        };
        if !self.key_wins(&key, budget)? {
            let (bundle, _) = self.successors.bundle(beliefs_in(&key), step, budget)?;
            loop {
                match self.scan(beliefs_in(&key), bundle, budget)? {
                    None => return Ok(None),
                    Some(target) if self.key_wins(&target, budget)? => break,
                    Some(_) => {}
                }
            }
        }
        Ok(self.cheapest_move(&key, step, EXHAUSTIVE, budget)?.map(|(_, outputs)| outputs))
    }

    /// Deepens on the number of inserted events. With a limited effort, it may miss a move or find none.
    pub(in crate::analysis) fn cheapest_move(
        &mut self,
        key: &[u32],
        (event, situation): (EventId, u32),
        effort: usize,
        budget: &Budget,
    ) -> Outcome<Option<(Tuple, Outputs)>> {
        let (arena, honest, actual) = (
            self.arena().clone(),
            Beliefs::from_slice(self.successors.honest(situation)),
            self.successors.actual(situation),
        );
        let mut candidates = Cheapest::new(&arena, beliefs_in(key), event, &honest).peekable();
        let mut pending: Vec<Tuple> = Vec::new();
        let (mut cost, mut tries) = (0, 0);
        while candidates.peek().is_some() || !pending.is_empty() {
            let fresh = std::iter::from_fn(|| candidates.next_if(|candidate| candidate.1 <= cost));
            let fresh = fresh.map(|(believed, _)| key_of(situation, &believed));
            for target in std::mem::take(&mut pending).into_iter().chain(fresh) {
                tries += 1;
                if tries > effort {
                    return Ok(None);
                }
                if self.is_hopeless(&target, budget)? {
                    continue;
                }
                let edge =
                    JointEdge { from: beliefs_in(key), event, to: beliefs_in(&target), actual };
                match self.judge.witness(edge, Some(cost), effort, budget)? {
                    Safety::Safe(outputs) if self.key_wins(&target, budget)? => {
                        return Ok(Some((target, outputs)));
                    }
                    Safety::Safe(_) => {}
                    _ if self.judge.decide(edge, CHEAP, budget)? == Safety::Unsafe => {}
                    _ => pending.push(target),
                }
            }
            cost += 1;
        }
        Ok(None)
    }
}
