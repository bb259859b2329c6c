//! Walks outward from one end of an edge over safe ticks, and lists the beliefs at the other end.
//!
//! Loops are allowed here, so an edge whose other end is never listed is surely unsafe, while one
//! that is listed may still be. Under `consistent`, sources that are unsafe themselves may be missing.

use std::sync::Arc;

use smallvec::SmallVec;

use super::arena::Arena;
use super::rule::Rule;
use super::seat::{SeatId, by_seat};
use crate::analysis::estimate::{Beliefs, EstimateId, Packed, Tuple};
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;
use crate::model::{EventId, Id};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::analysis) enum End {
    Source,
    Target,
}

fn estimate_at(place: u32) -> EstimateId {
    EstimateId(place >> 1)
}

/// An estimate, and whether the real event has been shown or erased.
fn place(estimate: EstimateId, is_done: bool) -> u32 {
    estimate.0 << 1 | u32::from(is_done)
}

/// The end of some edges from which a survey sets out.
pub(in crate::analysis) struct Anchor<'a> {
    pub end: End,
    pub beliefs: &'a [EstimateId],
    pub event: EventId,
    /// After the event.
    pub actual: EstimateId,
}

pub(in crate::analysis) struct Survey {
    arena: Arc<Arena>,
    end: End,
    anchor: Beliefs,
    event: EventId,
    actual: EstimateId,
    movers: Vec<SeatId>,
    /// One place for each intruder, breadth first.
    nodes: Interner,
    expanded: usize,
    level_end: usize,
    ticks_left: u32,
    /// The other ends so far, nearest first.
    pub found: Interner<EstimateId>,
    pub spent: usize,
}

impl Survey {
    pub fn new(
        arena: &Arc<Arena>,
        Anchor { end, beliefs: anchor, event, actual }: Anchor,
        budget: &Budget,
    ) -> Outcome<Self> {
        let count = anchor.len();
        let movers: Vec<SeatId> = arena.seats().filter(|&i| arena.sees(i, event)).collect();
        let bound = movers.iter().find_map(|&i| arena.ais[i].bound);
        let root: Tuple = arena
            .seats()
            .map(|i| place(anchor[i], end == End::Target || !movers.contains(&i)))
            .collect();
        let mut nodes = Interner::fixed(count);
        nodes.intern(&root, budget)?;
        Ok(Self {
            arena: arena.clone(),
            end,
            anchor: Beliefs::from_slice(anchor),
            event,
            actual,
            movers,
            nodes,
            expanded: 0,
            level_end: 1,
            ticks_left: bound.map_or(u32::MAX, |most| most + 1),
            found: Interner::fixed(count),
            spent: 0,
        })
    }

    pub fn is_complete(&self) -> bool {
        self.expanded == self.nodes.len() || self.ticks_left == 0
    }

    /// In nodes, which is what its memory grows with.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// One intruder's places a tick later, or from a target, a tick earlier.
    fn neighbours(&self, seat: SeatId, at: u32) -> Packed {
        let (ais, estimate, is_done) = (&self.arena.ais[seat], estimate_at(at), at & 1 == 1);
        let mut places = Packed::from_iter(is_done.then_some(at));
        let mut add = |other: EstimateId, is_done| {
            places.extend(ais.is_safe(other).then(|| place(other, is_done)))
        };
        // It skips the loops that can be told without knowing the way here.
        match (self.end, is_done) {
            _ if !self.arena.sees(seat, self.event) => {}
            (End::Source, true) => {}
            (End::Source, false) => {
                ais.moves.endings(estimate, self.event).for_each(|(_, target)| add(target, true));
                let onward = ais
                    .moves
                    .insertions(estimate)
                    .iter()
                    .filter(|edge| ![estimate, self.anchor[seat]].contains(&edge.1));
                onward.for_each(|edge| add(edge.1, false));
            }
            (End::Target, true) => {
                ais.moves.last_stops(self.event, estimate).for_each(|stop| add(stop, false))
            }
            (End::Target, false) => ais
                .moves
                .insertions_into(estimate)
                .iter()
                .filter(|edge| edge.1 != estimate)
                .for_each(|edge| add(edge.1, false)),
        }
        places
    }

    /// Goes one tick further from one node, unless `spent` passes `effort` first. It must not be complete.
    pub fn advance(&mut self, effort: usize, budget: &Budget) -> Outcome<()> {
        let node = by_seat(self.nodes.get(self.expanded as u32));
        let choices: SmallVec<[Packed; 4]> =
            node.map(|(seat, &at)| self.neighbours(seat, at)).collect();
        // Most tuples go this way, before all their beliefs are chosen.
        let drops_contradictions = self.arena.rule == Rule::Consistent;
        let (arena, count) = (self.arena.clone(), choices.len());
        let choices: SmallVec<[&[u32]; 8]> = choices.iter().map(|places| &places[..]).collect();
        // For each seat, the intersection of the beliefs before it.
        let words = if arena.packing.has_only_bitsets() { arena.packing.words } else { 0 };
        let mut joints = SmallVec::<[u32; 32]>::from_elem(u32::MAX, (count + 1) * words);
        let joints = &mut joints[..];
        let (mut tried, mut next) = (Tuple::from_elem(0, count), Tuple::from_elem(0, count));
        let (tried, next, mut seat) = (&mut tried[..], &mut next[..], 0);
        loop {
            let Some(&at) = choices[seat].get(tried[seat] as usize) else {
                if seat == 0 {
                    break;
                }
                (tried[seat], seat) = (0, seat - 1);
                continue;
            };
            (tried[seat], next[seat]) = (tried[seat] + 1, at);
            self.spent += 1;
            budget.tick()?;
            if self.spent > effort {
                return Ok(());
            }
            if drops_contradictions && words > 0 {
                let (before, after) = joints[seat * words..].split_at_mut(words);
                let mut left = 0;
                for ((joint, a), b) in after
                    .iter_mut()
                    .zip(before)
                    .zip(arena.belief(SeatId::at(seat), estimate_at(at)))
                {
                    *joint = *a & b;
                    left |= *joint;
                }
                if left == 0 {
                    continue;
                }
            } else if drops_contradictions {
                let chosen =
                    by_seat(&next[..=seat]).map(|(i, &at)| arena.belief(i, estimate_at(at)));
                if arena.packing.with_intersection(chosen, |set| arena.packing.is_empty(set)) {
                    continue;
                }
            }
            if seat + 1 < count {
                seat += 1;
            } else {
                self.visit(next, budget)?;
            }
        }
        self.expanded += 1;
        if self.expanded == self.level_end {
            (self.level_end, self.ticks_left) = (self.nodes.len(), self.ticks_left - 1);
        }
        Ok(())
    }

    fn visit(&mut self, node: &[u32], budget: &Budget) -> Outcome<()> {
        if self.nodes.find(node).is_some() {
            return Ok(());
        }
        let mut beliefs = Beliefs::from_slice(EstimateId::from_words(node));
        beliefs.iter_mut().for_each(|place| *place = estimate_at(place.0));
        let is_safe = !self.arena.is_unsafe(&beliefs, self.actual);
        // A source is no tick, so it need not be safe beside the new `actual`.
        if self.movers.iter().all(|&i| (node[i] & 1 == 1) == (self.end == End::Source))
            && (is_safe || self.end == End::Target)
        {
            self.found.intern(&beliefs, budget)?;
        }
        if is_safe {
            self.nodes.intern(node, budget)?;
        }
        Ok(())
    }

    /// Every other end, or `None` if that takes more than `effort`, and the steps taken.
    pub fn finish(
        mut self,
        effort: usize,
        budget: &Budget,
    ) -> Outcome<(Option<Interner<EstimateId>>, usize)> {
        while !self.is_complete() && self.spent <= effort {
            self.advance(effort, budget)?;
        }
        Ok((self.is_complete().then_some(self.found), self.spent))
    }
}
