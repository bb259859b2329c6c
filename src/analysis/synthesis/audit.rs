//! Replays insertion functions against all plant behaviour, straight from the definitions.
//!
//! It is a second opinion, so it uses no observer, AIS or search of the solver's.

mod cost;
mod informed;
#[cfg(test)]
mod tests;

use std::ops::Range;

use foldhash::HashMap;

use super::machine::{MachineMove, Team};
use crate::analysis::safety::Rule;
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;
use crate::model::{EventId, IntruderId, Plant, Secrecy, StateId};

pub use cost::Cost;
pub(crate) use cost::Mean;
pub(crate) use informed::InformedLeak;
pub(in crate::analysis) use informed::Leaks;

/// Estimates for one set of seen events, numbered as they are met.
struct Estimator<'a> {
    plant: &'a Plant,
    is_seen: Vec<bool>,
    sets: Vec<Vec<StateId>>,
    reveals: Vec<bool>,
    numbers: HashMap<Vec<StateId>, usize>,
    next: Vec<Option<Vec<(EventId, usize)>>>,
    /// All false between calls.
    is_member: Vec<bool>,
}

impl<'a> Estimator<'a> {
    fn new(plant: &'a Plant, group: &[IntruderId]) -> Self {
        let mut is_seen = vec![false; plant.model.events.len()];
        for &event in group.iter().flat_map(|&i| &plant.model.intruders[i].observes) {
            is_seen[event] = true;
        }
        let mut estimator = Self {
            plant,
            is_seen,
            sets: Vec::new(),
            reveals: Vec::new(),
            numbers: HashMap::default(),
            next: Vec::new(),
            is_member: vec![false; plant.state_count()],
        };
        estimator.number(plant.initial.clone());
        estimator
    }

    fn number(&mut self, mut pending: Vec<StateId>) -> usize {
        let mut closed = Vec::with_capacity(2 * pending.len());
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut self.is_member[state], true) {
                closed.push(state);
                let unseen = self.plant.edges(state).iter().filter(|edge| !self.is_seen[edge.0]);
                pending.extend(unseen.map(|edge| edge.1));
            }
        }
        closed.iter().for_each(|&state| self.is_member[state] = false);
        closed.sort_unstable();
        *self.numbers.entry(closed).or_insert_with_key(|set| {
            self.reveals.push(gives_away(self.plant, set.iter()));
            self.sets.push(set.clone());
            self.next.push(None);
            self.sets.len() - 1
        })
    }

    fn successors(&mut self, estimate: usize) -> &[(EventId, usize)] {
        if self.next[estimate].is_none() {
            let edges = self.sets[estimate].iter().flat_map(|&state| self.plant.edges(state));
            let mut edges: Vec<_> = edges.copied().filter(|edge| self.is_seen[edge.0]).collect();
            edges.sort_unstable_by_key(|edge| edge.0);
            let row = edges
                .chunk_by(|a, b| a.0 == b.0)
                .map(|same| (same[0].0, self.number(same.iter().map(|e| e.1).collect())));
            self.next[estimate] = Some(row.collect());
        }
        self.next[estimate].as_deref().unwrap_or_default()
    }

    /// Adds the estimate after each event of an output to the one in `passed`. If the output is allowed, says how many events it inserts.
    fn follow(
        &mut self,
        passed: &mut Vec<usize>,
        event: EventId,
        output: &[EventId],
        max_insert: Option<u32>,
    ) -> Result<usize, &'static str> {
        let model = &self.plant.model;
        let inserted = match output.split_last() {
            None if !self.is_seen[event] => &[],
            Some((&last, before)) if last == event && self.is_seen[event] => before,
            _ if self.is_seen[event] && model.erasable.contains(&event) => output,
            _ => return Err("an output does not end with the event that was seen"),
        };
        if model
            .insertable
            .as_ref()
            .is_some_and(|allowed| inserted.iter().any(|fake| !allowed.contains(fake)))
        {
            return Err("an event is inserted that cannot be faked");
        }
        if max_insert.is_some_and(|most| inserted.len() > most as usize) {
            return Err("an insertion is too long");
        }
        for (at, shown) in output.iter().enumerate() {
            let step = self.successors(passed[at]).iter().find(|edge| edge.0 == *shown);
            let &(_, estimate) = step.ok_or("an output is no observation of the plant")?;
            if self.reveals[estimate] {
                return Err("an estimate reveals");
            }
            if at < inserted.len() && passed.contains(&estimate) {
                return Err("an insertion has a loop");
            }
            passed.push(estimate);
        }
        Ok(inserted.len())
    }
}

fn gives_away<'a>(plant: &Plant, mut states: impl Iterator<Item = &'a StateId> + Clone) -> bool {
    states.clone().all(|&s| plant.secrecy(s) != Secrecy::NonSecret)
        && states.any(|&s| plant.secrecy(s) == Secrecy::Secret)
}

fn is_unsafe(plant: &Plant, rule: Rule, believed: &[&Vec<StateId>], actual: &[StateId]) -> bool {
    // Real plants have estimates of many thousands of states, and often one small one.
    let examined =
        believed.iter().map(|set| &set[..]).chain((rule == Rule::Paper).then_some(actual));
    let smallest = examined.clone().min_by_key(|set| set.len()).unwrap_or_default();
    let mut joint = smallest
        .iter()
        .filter(|state| examined.clone().all(|set| set.binary_search(state).is_ok()));
    match rule {
        Rule::Paper | Rule::Coordinator => gives_away(plant, joint),
        Rule::Consistent => gives_away(plant, joint.clone()) || joint.next().is_none(),
    }
}

/// A real event at a node of a `Replay`.
#[derive(Clone, Copy)]
struct Edge {
    event: EventId,
    to: u32,
    cost: u32,
}

/// All that a team's machines do, on every run of the plant. Node 0 is the start.
pub(in crate::analysis) struct Replay<'a> {
    plant: &'a Plant,
    team: &'a Team,
    rule: Rule,
    /// What the group's real events tell of the plant, each member's belief, and each machine's state.
    nodes: Interner,
    first_edges: Vec<u32>,
    edges: Vec<Edge>,
    /// For each edge, the move of each machine that sees its event.
    taken: Vec<Option<&'a MachineMove>>,
    actual: Estimator<'a>,
    longest_insertion: u32,
}

impl<'a> Replay<'a> {
    /// Where nothing is changed, informed estimates are the believed ones, and the replay has judged
    /// those. Only `paper` can pass a joint estimate that reveals, if actual has just its neutral states.
    fn tells_informed_nothing(&self) -> bool {
        let has_neutral =
            || self.plant.states().any(|it| self.plant.secrecy(it) == Secrecy::Neutral);
        self.edges.iter().all(|edge| edge.cost == 0) && !(self.rule == Rule::Paper && has_neutral())
    }

    fn edges_of(&self, node: u32) -> Range<usize> {
        let first = |node: u32| self.first_edges[node as usize] as usize;
        first(node)..first(node + 1)
    }

    fn actual(&self, node: u32) -> &[StateId] {
        &self.actual.sets[self.nodes.get(node)[0] as usize]
    }

    fn shown(&self, edge: usize, member: usize) -> &'a [EventId] {
        let machines = self.team.machines.len();
        let (machine, output) = if machines > 1 { (member, 0) } else { (0, member) };
        self.taken[edge * machines + machine].map_or(&[], |step| &step.outputs[output])
    }
}

/// `Err` is the first fault.
pub(in crate::analysis) fn replay<'a>(
    plant: &'a Plant,
    team: &'a Team,
    rule: Rule,
    max_insert: Option<u32>,
    budget: &Budget,
) -> Outcome<Result<Replay<'a>, &'static str>> {
    let Team { group, machines } = team;
    let mut actual = Estimator::new(plant, group);
    let mut members: Vec<Estimator> =
        group.iter().map(|&i| Estimator::new(plant.for_watcher(i), &[i])).collect();
    let firsts: Vec<_> = members.iter().map(|member| &member.sets[0]).collect();
    if members.iter().any(|member| member.reveals[0])
        || is_unsafe(plant, rule, &firsts, &actual.sets[0])
    {
        return Ok(Err("the start is unsafe"));
    }
    let first_state = 1 + group.len();
    let mut nodes = Interner::fixed(first_state + machines.len());
    nodes.intern(&vec![0; first_state + machines.len()], budget)?;
    let (mut first_edges, mut edges, mut longest_insertion) = (vec![0], Vec::new(), 0);
    let (mut outputs, mut paths) = (Vec::new(), vec![Vec::new(); group.len()]);
    let mut taken = Vec::new();
    while first_edges.len() <= nodes.len() {
        budget.grew_to(nodes.len());
        let node: Vec<u32> = nodes.get(first_edges.len() as u32 - 1).to_vec();
        let mut next = node.clone();
        for (event, truth) in actual.successors(node[0] as usize).to_vec() {
            budget.spend(16)?;
            next.copy_from_slice(&node);
            next[0] = truth as u32;
            outputs.clear();
            for (at, machine) in machines.iter().enumerate() {
                if machines.len() > 1 && !members[at].is_seen[event] {
                    outputs.push(&[][..]);
                    taken.push(None);
                    continue;
                }
                let moves = machine.moves_from(node[first_state + at]);
                let mut matching = moves.iter().filter(|step| step.event == event);
                let (Some(step), None) = (matching.next(), matching.next()) else {
                    return Ok(Err("an event does not have exactly one move"));
                };
                outputs.extend(step.outputs.iter().map(Vec::as_slice));
                next[first_state + at] = step.to;
                taken.push(Some(step));
            }
            if outputs.len() != group.len() {
                return Ok(Err("a move does not have one output for each intruder"));
            }
            let mut cost = 0;
            for (at, (member, path)) in members.iter_mut().zip(&mut paths).enumerate() {
                path.clear();
                path.push(node[1 + at] as usize);
                let inserted = match member.follow(path, event, outputs[at], max_insert) {
                    Ok(inserted) => inserted,
                    Err(fault) => return Ok(Err(fault)),
                };
                let is_erased = member.is_seen[event] && inserted == outputs[at].len();
                cost += inserted as u32 + u32::from(is_erased);
                longest_insertion = longest_insertion.max(inserted as u32);
                next[1 + at] = path[path.len() - 1] as u32;
            }
            let (to, is_new) = nodes.intern(&next, budget)?;
            // The last tick is the node itself, which is judged once.
            let ticks = paths.iter().map(Vec::len).fold(2, usize::max) - usize::from(!is_new);
            for tick in 1..ticks {
                budget.spend(actual.sets[truth].len() / 16)?;
                let sets: Vec<_> = members
                    .iter()
                    .zip(&paths)
                    .map(|(m, path)| &m.sets[path[tick.min(path.len() - 1)]])
                    .collect();
                if is_unsafe(plant, rule, &sets, &actual.sets[truth]) {
                    return Ok(Err("a tick is unsafe"));
                }
            }
            edges.push(Edge { event, to, cost });
        }
        first_edges.push(budget.check_id(edges.len())?);
    }
    Ok(Ok(Replay {
        plant,
        team,
        rule,
        nodes,
        first_edges,
        edges,
        taken,
        actual,
        longest_insertion,
    }))
}

/// The first fault, if any. `machines` is one machine for the whole `group`, or one for each member.
#[cfg(test)]
pub(in crate::analysis) fn fault(
    plant: &Plant,
    group: &[IntruderId],
    machines: &[super::Machine],
    rule: Rule,
    max_insert: Option<u32>,
    budget: &Budget,
) -> Outcome<Option<&'static str>> {
    let machines = machines.iter().cloned().map(std::sync::Arc::new).collect();
    Ok(replay(plant, &Team { group: group.to_vec(), machines }, rule, max_insert, budget)?.err())
}
