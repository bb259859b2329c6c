//! Decides whether a product edge is safe: whether some tuple of its outputs has no unsafe tick.

use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::arena::Arena;
use super::edge::{JointEdge, Safety};
use super::horizon::Horizons;
use super::lockstep::{EdgeProblem, Lockstep, Mover, Paths};
use super::rule::Rule;
use super::run::Outputs;
use super::seat::{SeatId, by_seat};
use crate::analysis::estimate::{Beliefs, EstimateId, Packed};
use crate::analysis::insertion::{MOST_CACHED_DISTANCES, distances_before, step_nearer};
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;
use crate::model::EventId;

/// Search steps that settle all but a few edges. One safe edge is enough, so the rest wait.
pub(crate) const CHEAP: usize = 400;
pub(crate) const EXHAUSTIVE: usize = usize::MAX;

const MOST_REMEMBERED_EDGES: usize = 1_000_000;

pub(crate) struct EdgeChecker {
    arena: Arc<Arena>,
    /// For (seat, event, target): the insertions that each estimate needs before that event leads there.
    distances: HashMap<(SeatId, EventId, EstimateId), Arc<[u32]>>,
    cached: usize,
    lockstep: Lockstep,
    horizons: Horizons,
    /// Edges that needed a search, with its verdict and effort. The same beliefs recur in many situations.
    searched: Interner,
    verdicts: Vec<(Safety, u32)>,
    /// The steps of all its searches.
    pub(in crate::analysis) spent: usize,
}

impl EdgeChecker {
    pub fn new(arena: &Arc<Arena>) -> Self {
        Self {
            arena: arena.clone(),
            distances: HashMap::default(),
            cached: 0,
            lockstep: Lockstep::default(),
            searched: Interner::fixed(2 * arena.ais.len() + 2),
            verdicts: Vec::new(),
            spent: 0,
            horizons: Horizons::default(),
        }
    }

    fn distance_table(
        &mut self,
        seat: SeatId,
        event: EventId,
        target: EstimateId,
        budget: &Budget,
    ) -> Outcome<Arc<[u32]>> {
        if let Some(table) = self.distances.get(&(seat, event, target)) {
            return Ok(table.clone());
        }
        let table: Arc<[u32]> =
            distances_before(&self.arena.ais[seat], event, target, budget)?.into();
        self.cached += table.len();
        if self.cached > MOST_CACHED_DISTANCES {
            self.distances.clear();
            self.cached = table.len();
        }
        self.distances.insert((seat, event, target), table.clone());
        Ok(table)
    }

    fn movers(&mut self, edge: JointEdge, budget: &Budget) -> Outcome<SmallVec<[Mover; 4]>> {
        let mut movers = SmallVec::new();
        for seat in self.arena.seats() {
            if self.arena.sees(seat, edge.event) {
                let (from, to) = (edge.from[seat], edge.to[seat]);
                movers.push(Mover {
                    seat,
                    from,
                    to,
                    distance: self.distance_table(seat, edge.event, to, budget)?,
                });
            }
        }
        Ok(movers)
    }

    /// What the rule's intersection starts from at every tick, if anything stays still.
    fn still_part(&self, edge: JointEdge) -> Option<Packed> {
        let arena = &self.arena;
        let mut still = (arena.rule == Rule::Paper)
            .then(|| Packed::from_slice(arena.actual.packed(edge.actual)));
        for (seat, &estimate) in by_seat(edge.from).filter(|&(i, _)| !arena.sees(i, edge.event)) {
            match &mut still {
                Some(set) => arena.packing.narrow(set, arena.belief(seat, estimate)),
                None => still = Some(Packed::from_slice(arena.belief(seat, estimate))),
            }
        }
        still
    }

    fn needs_no_insertion(&self, edge: JointEdge) -> bool {
        let lands = |i: SeatId| {
            self.arena.ais[i].moves.ending(edge.from[i], edge.event, edge.to[i]).is_some()
        };
        self.arena.seats().all(|i| !self.arena.sees(i, edge.event) || lands(i))
    }

    /// With an effort of 0 it tries only the shortest outputs. The edge must be one of the product's.
    pub fn decide(&mut self, edge: JointEdge, effort: usize, budget: &Budget) -> Outcome<Safety> {
        budget.tick()?;
        if self.horizons.rule_out(&self.arena, edge) {
            return Ok(Safety::Unsafe);
        }
        let still = self.still_part(edge);
        if self.is_never_unsafe(&still) {
            return Ok(Safety::Safe(()));
        }
        if self.arena.is_unsafe(edge.to, edge.actual) {
            return Ok(Safety::Unsafe);
        }
        if self.needs_no_insertion(edge) {
            return Ok(Safety::Safe(()));
        }
        let mut key = Packed::from_slice(EstimateId::words(edge.from));
        key.extend_from_slice(EstimateId::words(edge.to));
        key.extend_from_slice(&[edge.event.0, self.arena.actual_that_matters(edge.actual).0]);
        if let Some(at) = self.searched.find(&key) {
            let (safety, tried) = &self.verdicts[at as usize];
            if *safety != Safety::Unknown || *tried as usize >= effort {
                return Ok(safety.clone());
            }
        }
        let movers = self.movers(edge, budget)?;
        if self.shortest_is_safe(edge, &movers) {
            return Ok(Safety::Safe(()));
        } else if effort == 0 {
            return Ok(Safety::Unknown);
        }
        let problem = EdgeProblem {
            arena: &self.arena,
            event: edge.event,
            movers: &movers,
            still,
            most_inserted: None,
            counts_erasure: false,
        };
        let safety = self.lockstep.solve(&problem, effort, budget)?.map(drop);
        self.spent += self.lockstep.spent;
        if safety != Safety::Safe(()) {
            self.horizons.note_failure(&self.arena, edge, self.lockstep.spent, budget)?;
        }
        if self.searched.len() >= MOST_REMEMBERED_EDGES {
            self.searched.clear(key.len());
        }
        let (at, _) = self.searched.intern(&key, budget)?;
        self.verdicts.resize(self.searched.len(), (Safety::Unknown, 0));
        self.verdicts[at as usize] = (safety.clone(), u32::try_from(effort).unwrap_or(u32::MAX));
        Ok(safety)
    }

    /// Safe outputs for the edge, with at most `most_inserted` inserted events in all.
    pub fn witness(
        &mut self,
        edge: JointEdge,
        most_inserted: Option<u32>,
        effort: usize,
        budget: &Budget,
    ) -> Outcome<Safety<Outputs>> {
        if self.arena.is_unsafe(edge.to, edge.actual) {
            return Ok(Safety::Unsafe);
        }
        if self.needs_no_insertion(edge) {
            return Ok(Safety::Safe(self.shortest(edge, budget)?));
        }
        let movers = self.movers(edge, budget)?;
        if most_inserted
            .is_some_and(|most| movers.iter().map(|m| m.distance[m.from]).sum::<u32>() > most)
        {
            return Ok(Safety::Unsafe);
        }
        if self.shortest_is_safe(edge, &movers) {
            return Ok(Safety::Safe(self.shortest(edge, budget)?));
        }
        self.search(edge, &movers, (most_inserted, false), effort, budget)
    }

    fn search(
        &mut self,
        edge: JointEdge,
        movers: &[Mover],
        (most_inserted, counts_erasure): (Option<u32>, bool),
        effort: usize,
        budget: &Budget,
    ) -> Outcome<Safety<Outputs>> {
        let (arena, event, still) = (&*self.arena, edge.event, self.still_part(edge));
        let problem = EdgeProblem { arena, event, movers, still, most_inserted, counts_erasure };
        let paths = self.lockstep.solve(&problem, effort, budget)?;
        Ok(paths.map(|paths| self.spell(edge, movers, &paths)))
    }

    /// Safe outputs that insert and erase at most `most` events in all. The target must be safe.
    pub fn costing(
        &mut self,
        edge: JointEdge,
        most: u32,
        budget: &Budget,
    ) -> Outcome<Option<Outputs>> {
        let found = if self.arena.plant.model.can_erase(edge.event) {
            let movers = self.movers(edge, budget)?;
            self.search(edge, &movers, (Some(most), true), EXHAUSTIVE, budget)?
        } else {
            self.witness(edge, Some(most), EXHAUSTIVE, budget)?
        };
        Ok(if let Safety::Safe(outputs) = found { Some(outputs) } else { None })
    }

    /// Whether `costing` finds any, where `most` is enough for the shortest insertions.
    pub fn can_cost(&mut self, edge: JointEdge, most: u32, budget: &Budget) -> Outcome<bool> {
        let is_plain = !self.arena.plant.model.can_erase(edge.event)
            && (most == 0 || self.is_never_unsafe(&self.still_part(edge)));
        Ok(is_plain || self.costing(edge, most, budget)?.is_some())
    }

    fn is_never_unsafe(&self, still: &Option<Packed>) -> bool {
        self.arena.rule != Rule::Consistent
            && still.as_ref().is_some_and(|set| !self.arena.packing.has_secret(set))
    }

    /// The shortest outputs of an edge, safe or not.
    pub fn shortest(&mut self, edge: JointEdge, budget: &Budget) -> Outcome<Outputs> {
        if self.needs_no_insertion(edge) {
            let output = |i: SeatId| match self.arena.sees(i, edge.event) {
                true => self.arena.ais[i].moves.output(&[], edge.from[i], edge.event, edge.to[i]),
                false => Vec::new(),
            };
            return Ok(self.arena.seats().map(output).collect());
        }
        let movers = self.movers(edge, budget)?;
        let path = |mover: &Mover| {
            std::iter::successors(Some(mover.from), |&at| self.nearer(mover, at)).collect()
        };
        Ok(self.spell(edge, &movers, &movers.iter().map(path).collect()))
    }

    /// Safe outputs if there are any, and otherwise the shortest.
    pub fn best(
        &mut self,
        edge: JointEdge,
        effort: usize,
        budget: &Budget,
    ) -> Outcome<(Outputs, Safety)> {
        match self.witness(edge, None, effort, budget)? {
            Safety::Safe(outputs) => Ok((outputs, Safety::Safe(()))),
            other => Ok((self.shortest(edge, budget)?, other.map(drop))),
        }
    }

    /// The next estimate on a shortest insertion, or `None` when it is time for the real event.
    #[inline]
    fn nearer(&self, mover: &Mover, at: EstimateId) -> Option<EstimateId> {
        step_nearer(&self.arena.ais[mover.seat], &mover.distance, at).map(|edge| edge.1)
    }

    fn shortest_is_safe(&self, edge: JointEdge, movers: &[Mover]) -> bool {
        let mut believed = Beliefs::from_slice(edge.from);
        let longest = movers.iter().map(|mover| mover.distance[mover.from]).max().unwrap_or(0);
        (0..longest).all(|tick| {
            for mover in movers {
                let at = &mut believed[mover.seat];
                let is_inserting = tick < mover.distance[mover.from];
                *at = if is_inserting {
                    self.nearer(mover, *at).unwrap_or(mover.to)
                } else {
                    mover.to
                };
            }
            !self.arena.is_unsafe(&believed, edge.actual)
        })
    }

    /// Turns the estimates that each mover passes into events.
    fn spell(&self, edge: JointEdge, movers: &[Mover], paths: &Paths) -> Outputs {
        let mut outputs = vec![Vec::new(); edge.from.len()];
        for (mover, path) in movers.iter().zip(paths) {
            let moves = &self.arena.ais[mover.seat].moves;
            let inserted = path
                .windows(2)
                .filter_map(|pair| moves.insertions(pair[0]).iter().find(|e| e.1 == pair[1]));
            outputs[mover.seat] = moves.output(
                &inserted.map(|e| e.0).collect::<Vec<_>>(),
                path[path.len() - 1],
                edge.event,
                mover.to,
            );
        }
        outputs
    }
}
