//! Turns a won game into deterministic Mealy machines.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::HashMap;

use super::Game;
use crate::analysis::estimate::{Beliefs, EstimateId, Tuple};
use crate::analysis::insertion::Ais;
use crate::analysis::product::{
    MetSituationId, RealEvent, Successors, beliefs_in, key_of, situation_in,
};
use crate::analysis::safety::run::{self, Outputs};
use crate::analysis::safety::{Arena, CHEAP, EXHAUSTIVE, JointEdge, Position, Safety};
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;
use crate::model::{Ending, EventId, Id, IntruderId, Model, Output, Sight};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MachineMove {
    pub from: u32,
    pub event: EventId,
    pub outputs: Outputs,
    pub to: u32,
}

/// A joint strategy has an output for every intruder, a local function for one. State 0 is the start.
#[derive(Clone, Debug, Default)]
pub(crate) struct Machine {
    /// A state of a machine from a forgetful AIS serves beside many honest estimates, and has those of a shortest run to it.
    pub positions: Vec<Position>,
    /// Sorted by state, then event.
    pub moves: Vec<MachineMove>,
}

/// One machine for a whole group of intruders, or one for each member.
#[derive(Clone, Debug)]
pub(crate) struct Team {
    pub group: Vec<IntruderId>,
    pub machines: Vec<Arc<Machine>>,
}

impl Team {
    /// What every intruder is shown along a run of the plant. Those outside the group see it as it is.
    pub fn play(&self, model: &Model, events: &[EventId]) -> Vec<Outputs> {
        let mut plan = Vec::from_iter(events.iter().map(|&event| run::as_seen(model, event)));
        let members = self.group.chunks(self.group.len() / self.machines.len());
        for (machine, served) in self.machines.iter().zip(members) {
            let sight = Sight::of(model, served.iter().copied());
            let seen = plan.iter_mut().zip(events).filter(|step| sight.sees(*step.1));
            for ((outputs, _), step) in seen.zip(machine.run(&sight.project(events))) {
                served.iter().zip(&step.outputs).for_each(|(&i, own)| outputs[i].clone_from(own));
            }
        }
        plan
    }
}

pub(crate) fn inserted_events(outputs: &Outputs, real: EventId) -> usize {
    outputs.iter().map(|output| Output::of(output, real).inserted.len()).sum()
}

impl Machine {
    pub fn moves_from(&self, state: u32) -> &[MachineMove] {
        let first = |state| self.moves.partition_point(|step| step.from < state);
        &self.moves[first(state)..first(state + 1)]
    }

    pub fn step(&self, state: u32, event: EventId) -> Option<&MachineMove> {
        let at = self.moves.binary_search_by_key(&(state, event), |step| (step.from, step.event));
        self.moves.get(at.ok()?)
    }

    /// Its moves on an observation of the plant.
    pub fn run(&self, observed: &[EventId]) -> impl Iterator<Item = &MachineMove> {
        observed.iter().scan(0, |state, &event| {
            let step = self.step(*state, event).expect("a machine answers every event");
            *state = step.to;
            Some(step)
        })
    }

    /// Puts real honest estimates in the place of those that a forgetful AIS leaves at the first.
    pub(super) fn recall_honest(&mut self, each: &[&Ais]) {
        if !each.iter().any(|ais| ais.is_forgetful()) {
            return;
        }
        let mut is_recalled = vec![false; self.positions.len()];
        let mut queue = VecDeque::from([0]);
        is_recalled[0] = true;
        while let Some(from) = queue.pop_front() {
            let honest = self.positions[from as usize].honest.clone();
            for (event, to) in
                self.moves_from(from).iter().map(|m| (m.event, m.to)).collect::<Vec<_>>()
            {
                let after = each.iter().zip(&honest).map(|(ais, &estimate)| {
                    let is_seen = ais.observer.sight().sees(event);
                    if is_seen { ais.observer.next(estimate, event) } else { Some(estimate) }
                });
                if let Some(after) = after.collect::<Option<Vec<_>>>()
                    && !std::mem::replace(&mut is_recalled[to as usize], true)
                {
                    let position = &mut self.positions[to as usize];
                    if let [alone] = after[..] {
                        position.actual = alone;
                    }
                    position.honest = after;
                    queue.push_back(to);
                }
            }
        }
    }

    /// The most events that one move inserts for one intruder.
    pub fn longest_insertion(&self) -> usize {
        self.moves
            .iter()
            .flat_map(|step| {
                step.outputs.iter().map(|output| Output::of(output, step.event).inserted.len())
            })
            .max()
            .unwrap_or(0)
    }

    pub fn erases(&self, model: &Model) -> bool {
        self.moves
            .iter()
            .flat_map(|step| model.outputs(&step.outputs, step.event))
            .any(|output| output.ending == Ending::Erased)
    }

    pub fn changes_nothing(&self, model: &Model) -> bool {
        self.longest_insertion() == 0 && !self.erases(model)
    }
}

/// Up to this many states, every move is the cheapest. Past it, known states come first.
pub(super) const SMALL_MACHINE: usize = 200;

/// A forgetful machine would lie from its first move. It tells the truth for as long as that is
/// safe, and takes no more than this many states.
pub(in crate::analysis) const TRUTHFUL_STATES: usize = 4000;

/// Visits each situation without insertion, and stops with `false` at the first that is unsafe.
fn walk_untouched(
    arena: &Arc<Arena>,
    budget: &Budget,
    mut visit: impl FnMut(MetSituationId, &Position, &[RealEvent]),
) -> Outcome<bool> {
    let mut successors = Successors::new(arena);
    successors.key(&arena.start(), budget)?;
    let mut situation = MetSituationId(0);
    while situation.index() < successors.situation_count() {
        let (honest, actual) =
            (successors.honest(situation).to_vec(), successors.actual(situation));
        if arena.is_unsafe(&honest, actual)
            || arena.ais.iter().zip(&honest).any(|(ais, &estimate)| !ais.is_safe(estimate))
        {
            return Ok(false);
        }
        visit(
            situation,
            &Position { believed: honest.clone(), honest, actual },
            &successors.steps(situation, budget)?,
        );
        situation.0 += 1;
        budget.grew_to(situation.index());
    }
    Ok(true)
}

pub(in crate::analysis) fn is_safe_untouched(arena: &Arc<Arena>, budget: &Budget) -> Outcome<bool> {
    walk_untouched(arena, budget, |_, _, _| {})
}

/// The machine that inserts nothing, if that is safe.
pub(in crate::analysis) fn untouched(
    arena: &Arc<Arena>,
    budget: &Budget,
) -> Outcome<Option<Machine>> {
    let mut machine = Machine::default();
    let is_safe = walk_untouched(arena, budget, |from, position, steps| {
        machine.positions.push(position.clone());
        machine.moves.extend(steps.iter().map(|&RealEvent { event, situation }| MachineMove {
            from: from.0,
            event,
            outputs: run::as_seen(&arena.plant.model, event),
            to: situation.0,
        }));
    })?;
    Ok(is_safe.then_some(machine))
}

/// The start must win.
pub(in crate::analysis) fn joint(
    game: &mut Game,
    truthful_states: usize,
    budget: &Budget,
) -> Outcome<Machine> {
    let (start, is_forgetful) = (game.arena().start(), game.arena().ais[0].is_forgetful());
    let mut keys = Interner::fixed(start.believed.len() + 1);
    keys.intern(&game.successors.key(&start, budget)?, budget)?;
    let mut in_situation: HashMap<MetSituationId, Vec<u32>> = HashMap::default();
    in_situation.insert(situation_in(keys.get(0)), vec![0]);
    let (mut machine, mut is_truthful) = (Machine::default(), vec![true]);
    let mut from = 0;
    while (from as usize) < keys.len() {
        let key = Tuple::from_slice(keys.get(from));
        for step in game.successors.steps(situation_in(&key), budget)? {
            // A forgetful game has settled on a few beliefs, and any other has to be solved anew.
            let preferred = if is_forgetful {
                let may_grow = is_truthful[from as usize] && keys.len() < truthful_states;
                match untouched_move(game.arena(), &key, step) {
                    Some(plain) if keys.find(&plain.0).is_some() => Some(plain),
                    Some(plain) if may_grow && game.key_wins(&plain.0, budget)? => Some(plain),
                    _ => None,
                }
            } else if keys.len() < SMALL_MACHINE {
                game.cheapest_move(&key, step, CHEAP, budget)?
            } else {
                let known = in_situation
                    .get(&step.situation)
                    .into_iter()
                    .flatten()
                    .map(|&state| keys.get(state));
                move_to_known(game, &key, step, known, budget)?
            };
            let stays_truthful = is_truthful[from as usize] && preferred.is_some();
            let (target, outputs) = match preferred {
                Some(chosen) => chosen,
                None => solvers_move(game, &key, step.event, budget)?,
            };
            let (to, is_new) = keys.intern(&target, budget)?;
            if is_new {
                in_situation.entry(step.situation).or_default().push(to);
                is_truthful.push(stays_truthful);
            }
            machine.moves.push(MachineMove { from, event: step.event, outputs, to });
        }
        machine.positions.push(game.successors.position(&key));
        from += 1;
        budget.grew_to(keys.len());
    }
    machine.recall_honest(&game.arena().ais.iter().map(|ais| &**ais).collect::<Vec<_>>());
    Ok(machine)
}

/// In a forgetful game, where each intruder's AIS allows it.
fn untouched_move(arena: &Arena, key: &[u32], step: RealEvent) -> Option<(Tuple, Outputs)> {
    let after =
        |(ais, &believed): (&Arc<Ais>, &EstimateId)| match ais.observer.sight().sees(step.event) {
            true => ais
                .observer
                .next(believed, step.event)
                .filter(|&it| ais.wins(it, EstimateId::FIRST)),
            false => Some(believed),
        };
    let believed: Beliefs =
        arena.ais.iter().zip(beliefs_in(key)).map(after).collect::<Option<_>>()?;
    Some((key_of(step.situation, &believed), run::as_seen(&arena.plant.model, step.event)))
}

/// Answers one run from a start that wins, with the cheapest moves that little effort finds.
pub(in crate::analysis) fn play(
    game: &mut Game,
    seen: &[EventId],
    budget: &Budget,
) -> Outcome<Vec<Outputs>> {
    let mut key = game.successors.key(&game.arena().start(), budget)?;
    let answer = |&event: &EventId| {
        let steps = game.successors.steps(situation_in(&key), budget)?;
        let step =
            steps.into_iter().find(|step| step.event == event).expect("it is a run of the plant");
        let outputs;
        (key, outputs) = match game.cheapest_move(&key, step, CHEAP, budget)? {
            Some(cheapest) => cheapest,
            None => solvers_move(game, &key, event, budget)?,
        };
        Ok(outputs)
    };
    seen.iter().map(answer).collect()
}

fn move_to_known<'a>(
    game: &mut Game,
    key: &[u32],
    step: RealEvent,
    known: impl Iterator<Item = &'a [u32]>,
    budget: &Budget,
) -> Outcome<Option<(Tuple, Outputs)>> {
    let (bundle, _) = game.successors.bundle(beliefs_in(key), step, budget)?;
    let mut best: Option<(Tuple, Outputs)> = None;
    for target in known
        .filter(|target| game.successors.index_of(bundle, beliefs_in(target)).is_some())
        .take(16)
    {
        let edge = JointEdge {
            from: beliefs_in(key),
            event: step.event,
            to: beliefs_in(target),
            actual: game.successors.actual(step.situation),
        };
        let to_beat = best.as_ref().map(|best| inserted_events(&best.1, step.event) as u32);
        if to_beat != Some(0)
            && let Safety::Safe(outputs) =
                game.checker.witness(edge, to_beat.map(|cost| cost - 1), 0, budget)?
        {
            best = Some((Tuple::from_slice(target), outputs));
        }
    }
    Ok(best)
}

fn solvers_move(
    game: &mut Game,
    key: &[u32],
    event: EventId,
    budget: &Budget,
) -> Outcome<(Tuple, Outputs)> {
    let target =
        game.picked(key, event).expect("a winning position has picked a move for every event");
    let edge = JointEdge {
        from: beliefs_in(key),
        event,
        to: beliefs_in(&target),
        actual: game.successors.actual(situation_in(&target)),
    };
    let (outputs, _) = game.checker.best(edge, EXHAUSTIVE, budget)?;
    Ok((target, outputs))
}
