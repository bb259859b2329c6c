//! Takes a set one event further, or as far as unseen events lead. Both go backward too.

use std::sync::Arc;

use super::forest::{Node, operation};
use super::levels::Effect;
use super::space::Diagrams;
use crate::budget::Outcome;
use crate::interner::Groups;
use crate::model::{EventId, Sight};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// The events that someone misses, ready for closing sets under them.
pub(crate) struct Closure {
    sight: Sight,
    direction: Direction,
    operation: u32,
    /// Its bit in `Forest::closed`, if one was left.
    bit: u32,
    /// For each level and state, the events that begin on that level, and where they lead.
    leaving: Vec<Groups<(EventId, u32)>>,
    /// No event begins on this level or below.
    end: usize,
}

impl Closure {
    pub fn sees(&self, event: EventId) -> bool {
        self.sight.sees(event)
    }
}

/// One event's way down through the levels.
#[derive(Clone, Copy)]
struct Firing<'a> {
    operation: u32,
    direction: Direction,
    /// Those that are still to come.
    effects: &'a [Effect],
}

impl<'a> Diagrams<'a> {
    fn firing(&self, event: EventId, direction: Direction) -> Option<Firing<'a>> {
        let effects = self.space.levels.effects[event].as_ref()?;
        let operation = operation::FIRST_FREE + 4 * event.0 + direction as u32;
        Some(Firing { operation, direction, effects })
    }

    pub fn closure(&mut self, sight: &Sight, direction: Direction) -> Outcome<Arc<Closure>> {
        let is_same = |it: &&Arc<Closure>| it.direction == direction && it.sight == *sight;
        if let Some(known) = self.closures.iter().find(is_same) {
            return Ok(known.clone());
        }
        let levels = &self.space.levels;
        let mut beginning = vec![Vec::new(); levels.all.len()];
        for (event, effects) in levels.events().filter(|(event, _)| !sight.sees(*event)) {
            let Some(top) = effects.first() else { continue };
            let moves = top.pairs(direction).iter().map(|&(from, to)| (from, (event, to)));
            beginning[top.level].extend(moves);
        }
        let by_state = levels.all.iter().zip(&beginning);
        let by_state = by_state
            .map(|(level, moves)| Groups::new(level.size, moves.iter().copied(), self.budget));
        let number = self.closures.len() as u32;
        let closure = Arc::new(Closure {
            sight: sight.clone(),
            direction,
            operation: operation::FIRST_FREE + 4 * number + 2,
            bit: 1_u32.checked_shl(number).unwrap_or(0),
            leaving: by_state.collect::<Outcome<_>>()?,
            end: beginning.iter().rposition(|moves| !moves.is_empty()).map_or(0, |last| last + 1),
        });
        self.closures.push(closure.clone());
        Ok(closure)
    }

    pub fn after(&mut self, set: Node, event: EventId) -> Outcome<Node> {
        self.step(set, event, Direction::Forward, Node::ALL)
    }

    /// The states of `within` that one event leads to, or comes from.
    pub fn step(
        &mut self,
        set: Node,
        event: EventId,
        direction: Direction,
        within: Node,
    ) -> Outcome<Node> {
        self.firing(event, direction)
            .map_or(Ok(Node::EMPTY), |firing| self.fire(set, 0, firing, within))
    }

    /// The estimate after a seen event.
    pub fn observe(&mut self, estimate: Node, event: EventId, closure: &Closure) -> Outcome<Node> {
        let moved = self.after(estimate, event)?;
        self.close(moved, closure, Node::ALL)
    }

    /// Adds whatever the closure's events lead to without leaving `within`, which must hold the set.
    pub fn close(&mut self, set: Node, closure: &Closure, within: Node) -> Outcome<Node> {
        self.saturate(set, 0, closure, within)
    }

    fn fire(&mut self, set: Node, level: usize, firing: Firing, within: Node) -> Outcome<Node> {
        let Some(effect) = firing.effects.first().filter(|_| !set.is_empty() && !within.is_empty())
        else {
            return self.and(set, within);
        };
        if let Some(known) = self.forest.recall(firing.operation, set, within) {
            return Ok(known);
        }
        let (base, width) = (self.forest.stack.len(), self.forest.width(set));
        self.budget.spend(2 * width)?;
        let rest = Firing { effects: &firing.effects[1..], ..firing };
        for at in 0..width {
            let (state, child) = self.forest.edge(set, at);
            if effect.level > level {
                let child =
                    self.fire(child, level + 1, firing, self.forest.child(within, state))?;
                self.forest.push(state, child);
                continue;
            }
            for &(_, to) in effect.from(state, firing.direction) {
                let child = self.fire(child, level + 1, rest, self.forest.child(within, to))?;
                self.forest.push(to, child);
            }
        }
        if effect.level == level {
            self.merge_edges(base)?;
        }
        let moved = self.forest.make(base, self.budget)?;
        Ok(self.forest.remember(firing.operation, set, within, moved))
    }

    /// Sorts the edges on the stack from `base` on, and unites the children of equal states.
    fn merge_edges(&mut self, base: usize) -> Outcome<()> {
        self.forest.stack[base..].as_chunks_mut::<2>().0.sort_unstable();
        let mut kept = base;
        for at in (base..self.forest.stack.len()).step_by(2) {
            let (state, mut child) = (self.forest.stack[at], Node(self.forest.stack[at + 1]));
            if kept > base && self.forest.stack[kept - 2] == state {
                kept -= 2;
                child = self.or(Node(self.forest.stack[kept + 1]), child)?;
            }
            self.forest.stack[kept..kept + 2].copy_from_slice(&[state, child.0]);
            kept += 2;
        }
        self.forest.stack.truncate(kept);
        Ok(())
    }

    /// Closes a node under the events that begin on its level or below, the lower ones first.
    fn saturate(
        &mut self,
        set: Node,
        level: usize,
        closure: &Closure,
        within: Node,
    ) -> Outcome<Node> {
        if level >= closure.end
            || set.is_empty()
            || set == within
            || self.forest.closed[set] & closure.bit != 0
        {
            return Ok(set);
        } else if let Some(known) = self.forest.recall(closure.operation, set, within) {
            return Ok(known);
        }
        // A level is entered only once on the way down. A stop drops its table, which is then made anew.
        let mut table = std::mem::take(&mut self.tables[level]);
        table.children.resize(self.space.levels.all[level].size, (Node::EMPTY, false));
        for at in 0..self.forest.width(set) {
            let (state, child) = self.forest.edge(set, at);
            let child =
                self.saturate(child, level + 1, closure, self.forest.child(within, state))?;
            table.put(state, child);
        }
        while let Some(from) = table.next_changed() {
            let moves = closure.leaving[level].of(from);
            self.budget.spend(2 + 2 * moves.len())?;
            for &(event, to) in moves {
                let Some(firing) = self.firing(event, closure.direction) else { continue };
                let (rest, bound) = (
                    Firing { effects: &firing.effects[1..], ..firing },
                    self.forest.child(within, to),
                );
                let moved = self.fire(table.children[from as usize].0, level + 1, rest, bound)?;
                let (known, _) = table.children[to as usize];
                if !self.is_subset(moved, known)? {
                    let moved = self.saturate(moved, level + 1, closure, bound)?;
                    table.put(to, self.or(known, moved)?);
                }
            }
        }
        let base = self.forest.stack.len();
        table.states.sort_unstable();
        for state in table.states.drain(..) {
            self.forest.push(state, std::mem::take(&mut table.children[state as usize].0));
        }
        self.tables[level] = table;
        let closed = self.forest.make(base, self.budget)?;
        if within == Node::ALL {
            self.forest.closed[closed] |= closure.bit;
        } else {
            self.forest.remember(closure.operation, closed, within, closed);
        }
        Ok(self.forest.remember(closure.operation, set, within, closed))
    }
}

/// A node while it is being saturated.
#[derive(Default)]
pub(super) struct Table {
    /// For each state, its child and whether it is among `changed`.
    children: Vec<(Node, bool)>,
    /// Those that have a child.
    states: Vec<u32>,
    changed: std::collections::VecDeque<u32>,
}

impl Table {
    #[inline]
    fn put(&mut self, state: u32, child: Node) {
        let (old, is_changed) = &mut self.children[state as usize];
        self.states.extend(old.is_empty().then_some(state));
        if std::mem::replace(old, child) != child && !std::mem::replace(is_changed, true) {
            self.changed.push_back(state);
        }
    }

    #[inline]
    fn next_changed(&mut self) -> Option<u32> {
        self.changed.pop_front().inspect(|&state| self.children[state as usize].1 = false)
    }
}
