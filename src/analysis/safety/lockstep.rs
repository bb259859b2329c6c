//! Searches for loop-free insertions, one for each intruder, that are safe at every lock-step tick.
//!
//! Listing loop-free strings explodes, so the search allows loops at first. No path then means no
//! loop-free one. When the path found repeats an estimate, only that estimate is *watched*: the next
//! search may visit it once. An obstacle usually lies near one end, so the two ends take turns.
//! Intruders move one at a time within a tick, which keeps the branching linear in their number.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::arena::Arena;
use super::edge::Safety;
use super::seat::SeatId;
use crate::analysis::estimate::{Beliefs, EstimateId, Packed, has_bit, set_bit};
use crate::analysis::insertion::{MOST_CACHED_DISTANCES, distances_from};
use crate::budget::{Budget, Outcome};
use crate::interner::{Interner, NONE};
use crate::model::{Ending, EventId, Id};

/// An intruder that sees the event.
pub(in crate::analysis) struct Mover {
    pub seat: SeatId,
    pub from: EstimateId,
    pub to: EstimateId,
    /// The insertions that each estimate needs before the real event leads to `to`.
    pub distance: Arc<[u32]>,
}

pub(in crate::analysis) struct EdgeProblem<'a> {
    pub arena: &'a Arena,
    pub event: EventId,
    pub movers: &'a [Mover],
    pub still: Option<Packed>,
    pub most_inserted: Option<u32>,
    /// Whether an erased event counts as one inserted.
    pub counts_erasure: bool,
}

/// For each mover, the estimates before its real event, from the first on.
pub(in crate::analysis) type Paths = Vec<Vec<EstimateId>>;

/// The place of a mover that has shown or erased its real event.
const DONE: EstimateId = EstimateId(NONE - 1);

/// A node's last word, which only borrows the type of the others.
fn turn_of(mover: usize) -> EstimateId {
    EstimateId::at(mover)
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Backward,
}

/// One way of reaching a node. A node is each mover's place, then whose turn it is.
#[derive(Clone, Copy)]
struct Label {
    node: u32,
    parent: u32,
    /// The previous label of the same node.
    sibling: u32,
    ticks: u32,
    inserted: u32,
}

/// Buffers that are kept between searches.
#[derive(Default)]
pub(in crate::analysis) struct Lockstep {
    /// The steps that the last problem took.
    pub spent: usize,
    nodes: Interner<EstimateId>,
    last_label: Vec<u32>,
    labels: Vec<Label>,
    /// For each label, the watched estimates on its way.
    visited: Vec<u32>,
    open: BinaryHeap<(Reverse<u32>, Reverse<u32>)>,
    watched: Vec<(usize, EstimateId)>,
    /// For each mover, the insertions from its start to each estimate.
    from_start: Vec<Arc<[u32]>>,
    known_starts: HashMap<(SeatId, EstimateId), Arc<[u32]>>,
    /// Neighbouring edges tend to fail at the same end, so the end that last refuted one goes first.
    begins_backward: bool,
}

impl EdgeProblem<'_> {
    fn is_unsafe(&self, places: &[EstimateId]) -> bool {
        let beliefs = self
            .movers
            .iter()
            .zip(places)
            .map(|(m, &at)| self.arena.belief(m.seat, if at == DONE { m.to } else { at }));
        let sets = self.still.as_deref().into_iter().chain(beliefs);
        self.arena.packing.with_intersection(sets, |set| self.arena.is_bad(set))
    }

    /// Of a mover's step between two places, in either direction.
    #[inline]
    fn cost(&self, turn: usize, one: EstimateId, other: EstimateId) -> u32 {
        let Mover { seat, to, .. } = self.movers[turn];
        match (one, other) {
            (DONE, DONE) => 0,
            (DONE, stop) | (stop, DONE) => u32::from(
                self.counts_erasure
                    && self.arena.ais[seat].moves.ending(stop, self.event, to)
                        == Some(Ending::Erased),
            ),
            _ => 1,
        }
    }

    /// One more than the longest insertion allowed. An AIS with no bound is too small to reach it.
    fn most_ticks(&self) -> Option<u32> {
        self.movers.iter().find_map(|mover| self.arena.ais[mover.seat].bound).map(|most| most + 1)
    }
}

impl Lockstep {
    /// The target must be safe.
    pub fn solve(
        &mut self,
        problem: &EdgeProblem,
        effort: usize,
        budget: &Budget,
    ) -> Outcome<Safety<Paths>> {
        self.watched.clear();
        self.from_start.clear();
        self.spent = 0;
        let mut allowance = 64;
        while self.spent < effort {
            let mut directions = [Direction::Forward, Direction::Backward];
            directions.rotate_left(self.begins_backward.into());
            for direction in directions {
                loop {
                    let found = self.search(problem, direction, allowance, budget)?;
                    self.spent += self.labels.len();
                    match found {
                        Safety::Safe(paths) if !self.watch_repeats(&paths) => {
                            return Ok(Safety::Safe(paths));
                        }
                        Safety::Unsafe => {
                            self.begins_backward = direction == Direction::Backward;
                            return Ok(Safety::Unsafe);
                        }
                        Safety::Safe(_) if self.spent < effort => {}
                        _ => break,
                    }
                }
            }
            allowance *= 2;
        }
        Ok(Safety::Unknown)
    }

    fn watch_repeats(&mut self, paths: &Paths) -> bool {
        let known = self.watched.len();
        for (mover, path) in paths.iter().enumerate() {
            for (at, &estimate) in path.iter().enumerate() {
                if path[..at].contains(&estimate) && !self.watched.contains(&(mover, estimate)) {
                    self.watched.push((mover, estimate));
                }
            }
        }
        self.watched.len() > known
    }

    fn measure_from_start(&mut self, problem: &EdgeProblem, budget: &Budget) -> Outcome<()> {
        for mover in &problem.movers[self.from_start.len()..] {
            let (ais, key) = (&problem.arena.ais[mover.seat], (mover.seat, mover.from));
            if self.known_starts.len() * ais.observer.len() > MOST_CACHED_DISTANCES {
                self.known_starts.clear();
            }
            self.from_start.push(match self.known_starts.entry(key) {
                Entry::Occupied(known) => known.get().clone(),
                Entry::Vacant(free) => {
                    free.insert(distances_from(ais, mover.from, budget)?.into()).clone()
                }
            });
        }
        Ok(())
    }

    /// Greedy best-first, until it has made `allowance` labels.
    fn search(
        &mut self,
        problem: &EdgeProblem,
        direction: Direction,
        allowance: usize,
        budget: &Budget,
    ) -> Outcome<Safety<Paths>> {
        let count = problem.movers.len();
        let start: Beliefs =
            problem.movers.iter().map(|mover| mover.from).chain([turn_of(0)]).collect();
        let end: Beliefs = problem.movers.iter().map(|_| DONE).chain([turn_of(0)]).collect();
        let (root, goal) =
            if direction == Direction::Forward { (start, end) } else { (end, start) };
        if direction == Direction::Backward {
            self.measure_from_start(problem, budget)?;
        }
        self.nodes.clear(count + 1);
        self.last_label.clear();
        self.labels.clear();
        self.visited.clear();
        self.open.clear();
        let width = self.watched.len().div_ceil(32);
        let root_label = Label { node: 0, parent: NONE, sibling: NONE, ticks: 0, inserted: 0 };
        self.offer(problem, &root, root_label, &Packed::from_elem(0, width), 0, budget)?;

        let mut visited = Vec::with_capacity(width);
        while let Some((_, Reverse(at))) = self.open.pop() {
            let label = self.labels[at as usize];
            let node = Beliefs::from_slice(self.nodes.get(label.node));
            if node == goal {
                return Ok(Safety::Safe(self.paths(at, direction)));
            }
            if self.labels.len() > allowance {
                return Ok(Safety::Unknown);
            }
            let turn = node[count].index();
            let mut next = Beliefs::from_slice(&node);
            let next = &mut next[..];
            for &place in &self.places_after(problem, direction, turn, node[turn]) {
                (next[turn], next[count]) = (place, turn_of((turn + 1) % count));
                let ends_tick = turn + 1 == count;
                let inserted = label.inserted + problem.cost(turn, node[turn], place);
                let child = Label {
                    parent: at,
                    ticks: label.ticks + u32::from(ends_tick),
                    inserted,
                    ..label
                };
                let Some(distance) = self.distance_left(problem, direction, next, child) else {
                    continue;
                };
                if ends_tick && *next != *goal && problem.is_unsafe(next) {
                    continue;
                }
                visited.clear();
                visited.extend(self.visited[at as usize * width..][..width].iter().copied());
                if let Some(bit) = self.watched.iter().position(|&watched| watched == (turn, place))
                {
                    if has_bit(&visited, bit as u32) {
                        continue;
                    }
                    set_bit(&mut visited, bit as u32);
                }
                self.offer(problem, next, child, &visited, distance, budget)?;
            }
        }
        Ok(Safety::Unsafe)
    }

    fn places_after(
        &self,
        problem: &EdgeProblem,
        direction: Direction,
        turn: usize,
        place: EstimateId,
    ) -> SmallVec<[EstimateId; 16]> {
        let mover = &problem.movers[turn];
        let ais = &problem.arena.ais[mover.seat];
        let is_on_the_way =
            |&estimate: &EstimateId| estimate != place && self.from_start[turn][estimate] != NONE;
        let mut places = SmallVec::new();
        if direction == Direction::Forward {
            if place == DONE || mover.distance[place] == 0 {
                places.push(DONE);
            }
            for &(_, to) in if place == DONE { &[] } else { ais.moves.insertions(place) } {
                if to != place && to != mover.from && mover.distance[to] != NONE {
                    places.push(to);
                }
            }
            return places;
        }
        if place == DONE {
            places.extend(
                ais.moves.last_stops(problem.event, mover.to).filter(is_on_the_way).chain([DONE]),
            );
        } else {
            places.extend(
                ais.moves.insertions_into(place).iter().map(|edge| edge.1).filter(is_on_the_way),
            );
        }
        places
    }

    /// How far the node is from the goal, or `None` if the bounds rule it out.
    fn distance_left(
        &self,
        problem: &EdgeProblem,
        direction: Direction,
        node: &[EstimateId],
        label: Label,
    ) -> Option<u32> {
        let turn = node[problem.movers.len()].index();
        let (mut insertions, mut distance, mut arrived) = (0, 0, 0);
        for (at, (mover, &place)) in problem.movers.iter().zip(node).enumerate() {
            let has_moved = at < turn;
            let (needed, real_event_to_come) = match (direction, place) {
                (Direction::Forward, DONE) => continue,
                (Direction::Forward, _) => (mover.distance[place], true),
                (Direction::Backward, DONE) => (mover.distance[mover.from], true),
                (Direction::Backward, _) => (self.from_start[at][place], false),
            };
            let ticks = label.ticks + u32::from(has_moved) + needed + u32::from(real_event_to_come);
            if problem.most_ticks().is_some_and(|most| ticks > most) {
                return None;
            }
            arrived += usize::from(!real_event_to_come && needed == 0);
            insertions += needed;
            distance += needed + u32::from(real_event_to_come);
        }
        // All movers leave their starts in the same tick, so going back they must reach them together.
        let moved = if turn == 0 { problem.movers.len() } else { turn };
        let in_step = arrived == 0 || arrived == moved;
        (in_step && problem.most_inserted.is_none_or(|most| label.inserted + insertions <= most))
            .then_some(distance)
    }

    /// Keeps a label unless another one of its node is at least as good in every way that matters.
    fn offer(
        &mut self,
        problem: &EdgeProblem,
        node: &[EstimateId],
        label: Label,
        visited: &[u32],
        distance: u32,
        budget: &Budget,
    ) -> Outcome<()> {
        let (node, is_new) = self.nodes.intern(node, budget)?;
        if is_new {
            self.last_label.push(NONE);
        }
        let counts_ticks = problem.most_ticks().is_some();
        let sibling = self.last_label[node as usize];
        let mut other = sibling;
        while let Some(rival) = self.labels.get(other as usize) {
            budget.tick()?;
            let theirs = &self.visited[other as usize * visited.len()..][..visited.len()];
            if theirs.iter().zip(visited).all(|(a, b)| a & !b == 0)
                && (!counts_ticks || rival.ticks <= label.ticks)
                && (problem.most_inserted.is_none() || rival.inserted <= label.inserted)
            {
                return Ok(());
            }
            other = rival.sibling;
        }
        let id = budget.check_id(self.labels.len())?;
        self.last_label[node as usize] = id;
        self.labels.push(Label { node, sibling, ..label });
        self.visited.extend_from_slice(visited);
        self.open.push((Reverse(distance), Reverse(id)));
        Ok(())
    }

    fn paths(&self, last: u32, direction: Direction) -> Paths {
        let labels = std::iter::successors(self.labels.get(last as usize), |label| {
            self.labels.get(label.parent as usize)
        });
        let mut ticks: Vec<&[EstimateId]> = labels
            .map(|label| self.nodes.get(label.node))
            .filter(|node| node.last() == Some(&turn_of(0)))
            .collect();
        if direction == Direction::Forward {
            ticks.reverse();
        }
        (0..ticks[0].len() - 1)
            .map(|mover| {
                ticks.iter().map(|node| node[mover]).take_while(|&at| at != DONE).collect()
            })
            .collect()
    }
}
