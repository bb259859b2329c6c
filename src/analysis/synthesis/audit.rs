//! Replays insertion functions against all plant behaviour, straight from the definitions.
//!
//! It is a second opinion, so it uses no observer, AIS or search of the solver's.

#[cfg(test)]
mod tests;

use foldhash::{HashMap, HashSet};

use super::machine::Machine;
use crate::analysis::safety::Rule;
use crate::budget::{Budget, Outcome};
use crate::model::{EventId, IntruderId, Plant, Secrecy, StateId};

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

    /// The estimates after each event of an output, if the output is allowed.
    fn follow(
        &mut self,
        from: usize,
        event: EventId,
        output: &[EventId],
        max_insert: Option<u32>,
    ) -> Result<Vec<usize>, &'static str> {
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
        let mut passed = Vec::with_capacity(output.len() + 1);
        passed.push(from);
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
        Ok(passed)
    }
}

fn gives_away<'a>(plant: &Plant, mut states: impl Iterator<Item = &'a StateId> + Clone) -> bool {
    states.clone().all(|&s| plant.secrecy(s) != Secrecy::NonSecret)
        && states.any(|&s| plant.secrecy(s) == Secrecy::Secret)
}

fn is_unsafe(plant: &Plant, rule: Rule, believed: &[&Vec<StateId>], actual: &[StateId]) -> bool {
    let mut joint = believed[0]
        .iter()
        .filter(|state| believed[1..].iter().all(|set| set.binary_search(state).is_ok()));
    match rule {
        Rule::Paper => gives_away(plant, joint.filter(|state| actual.binary_search(state).is_ok())),
        Rule::Coordinator => gives_away(plant, joint),
        Rule::Consistent => gives_away(plant, joint.clone()) || joint.next().is_none(),
    }
}

/// The first fault, if any. `machines` is one machine for the whole `group`, or one for each member.
pub(in crate::analysis) fn fault(
    plant: &Plant,
    group: &[IntruderId],
    machines: &[Machine],
    rule: Rule,
    max_insert: Option<u32>,
    budget: &Budget,
) -> Outcome<Option<&'static str>> {
    let mut actual = Estimator::new(plant, group);
    let mut members: Vec<Estimator> =
        group.iter().map(|&i| Estimator::new(plant.for_watcher(i), &[i])).collect();
    let firsts: Vec<_> = members.iter().map(|member| &member.sets[0]).collect();
    if members.iter().any(|member| member.reveals[0])
        || is_unsafe(plant, rule, &firsts, &actual.sets[0])
    {
        return Ok(Some("the start is unsafe"));
    }
    let start = (0, vec![0; group.len()], vec![0; machines.len()]);
    let (mut seen, mut pending) = (HashSet::from_iter([start.clone()]), vec![start]);
    while let Some((truth, believed, states)) = pending.pop() {
        budget.grew_to(seen.len());
        for (event, truth) in actual.successors(truth).to_vec() {
            budget.spend(16)?;
            let (mut outputs, mut next_states) = (Vec::new(), states.clone());
            for (at, machine) in machines.iter().enumerate() {
                if machines.len() > 1 && !members[at].is_seen[event] {
                    outputs.push(&[][..]);
                    continue;
                }
                let mut matching =
                    machine.moves_from(states[at]).iter().filter(|step| step.event == event);
                let (Some(step), None) = (matching.next(), matching.next()) else {
                    return Ok(Some("an event does not have exactly one move"));
                };
                outputs.extend(step.outputs.iter().map(Vec::as_slice));
                next_states[at] = step.to;
            }
            if outputs.len() != group.len() {
                return Ok(Some("a move does not have one output for each intruder"));
            }
            let paths = members
                .iter_mut()
                .zip(&believed)
                .zip(outputs)
                .map(|((m, &from), output)| m.follow(from, event, output, max_insert));
            let paths = match paths.collect::<Result<Vec<_>, _>>() {
                Ok(paths) => paths,
                Err(fault) => return Ok(Some(fault)),
            };
            for tick in 1..paths.iter().map(Vec::len).fold(2, usize::max) {
                let sets: Vec<_> = members
                    .iter()
                    .zip(&paths)
                    .map(|(m, path)| &m.sets[path[tick.min(path.len() - 1)]])
                    .collect();
                if is_unsafe(plant, rule, &sets, &actual.sets[truth]) {
                    return Ok(Some("a tick is unsafe"));
                }
            }
            let next =
                (truth, paths.iter().map(|path| path[path.len() - 1]).collect(), next_states);
            if seen.insert(next.clone()) {
                pending.push(next);
            }
        }
    }
    Ok(None)
}
