//! Turns a won game into deterministic Mealy machines.

use std::sync::Arc;

use foldhash::HashMap;

use super::Game;
use crate::analysis::estimate::{EstimateId, Tuple};
use crate::analysis::insertion::Ais;
use crate::analysis::product::{Successors, beliefs_in};
use crate::analysis::safety::run::{self, Outputs};
use crate::analysis::safety::{Arena, CHEAP, EXHAUSTIVE, JointEdge, Position, Safety};
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;
use crate::model::EventId;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Move {
    pub from: u32,
    pub event: EventId,
    pub outputs: Outputs,
    pub to: u32,
}

/// A joint strategy has an output for every intruder, a local function for one. State 0 is the start.
#[derive(Clone, Debug, Default)]
pub(crate) struct Machine {
    pub positions: Vec<Position>,
    /// Sorted by state, then event.
    pub moves: Vec<Move>,
}

pub(crate) fn inserted_events(outputs: &Outputs) -> usize {
    outputs.iter().map(|output| output.len().saturating_sub(1)).sum()
}

impl Machine {
    pub fn moves_from(&self, state: u32) -> &[Move] {
        let first = |state| self.moves.partition_point(|step| step.from < state);
        &self.moves[first(state)..first(state + 1)]
    }

    /// The most events that one move inserts for one intruder.
    pub fn longest_insertion(&self) -> usize {
        self.moves
            .iter()
            .flat_map(|step| &step.outputs)
            .map(|output| output.len().saturating_sub(1))
            .max()
            .unwrap_or(0)
    }
}

/// Up to this many states, every move is the cheapest. Past it, known states come first.
const SMALL_MACHINE: usize = 200;

/// Visits each situation without insertion, and stops with `false` at the first that is unsafe.
fn walk_untouched(
    arena: &Arc<Arena>,
    budget: &Budget,
    mut visit: impl FnMut(u32, &Position, &[(EventId, u32)]),
) -> Outcome<bool> {
    let mut successors = Successors::new(arena);
    successors.key(&arena.start(), budget)?;
    let mut situation = 0;
    while (situation as usize) < successors.situation_count() {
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
        situation += 1;
        budget.grew_to(situation as usize);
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
        machine.moves.extend(steps.iter().map(|&(event, to)| Move {
            from,
            event,
            outputs: run::as_seen(&arena.plant.model, event),
            to,
        }));
    })?;
    Ok(is_safe.then_some(machine))
}

/// The start must win.
pub(in crate::analysis) fn joint(game: &mut Game, budget: &Budget) -> Outcome<Machine> {
    let start = game.arena().start();
    let mut keys = Interner::fixed(start.believed.len() + 1);
    keys.intern(&game.successors.key(&start, budget)?, budget)?;
    let mut in_situation: HashMap<u32, Vec<u32>> = HashMap::default();
    in_situation.insert(keys.get(0)[0], vec![0]);
    let mut machine = Machine::default();
    let mut from = 0;
    while (from as usize) < keys.len() {
        let key = Tuple::from_slice(keys.get(from));
        for step in game.successors.steps(key[0], budget)? {
            let preferred = if keys.len() < SMALL_MACHINE {
                game.cheapest_move(&key, step, CHEAP, budget)?
            } else {
                let known =
                    in_situation.get(&step.1).into_iter().flatten().map(|&state| keys.get(state));
                move_to_known(game, &key, step, known, budget)?
            };
            let (target, outputs) = match preferred {
                Some(chosen) => chosen,
                None => solvers_move(game, &key, step.0, budget)?,
            };
            let (to, is_new) = keys.intern(&target, budget)?;
            if is_new {
                in_situation.entry(step.1).or_default().push(to);
            }
            machine.moves.push(Move { from, event: step.0, outputs, to });
        }
        machine.positions.push(game.successors.position(&key));
        from += 1;
        budget.grew_to(keys.len());
    }
    Ok(machine)
}

fn move_to_known<'a>(
    game: &mut Game,
    key: &[u32],
    step: (EventId, u32),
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
            event: step.0,
            to: beliefs_in(target),
            actual: game.successors.actual(step.1),
        };
        let to_beat = best.as_ref().map(|best| inserted_events(&best.1) as u32);
        if to_beat != Some(0)
            && let Safety::Safe(outputs) =
                game.judge.witness(edge, to_beat.map(|cost| cost - 1), 0, budget)?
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
        actual: game.successors.actual(target[0]),
    };
    let (outputs, _) = game.judge.best(edge, EXHAUSTIVE, budget)?;
    Ok((target, outputs))
}

/// One intruder's own insertion function. The AIS must not be empty.
pub(in crate::analysis) fn local(ais: &Ais, budget: &Budget) -> Outcome<Machine> {
    // How many targets to look through for a known state, before settling for the nearest.
    const PATIENCE: usize = 4096;
    let is_opaque = ais.observer.estimates().all(|estimate| ais.is_safe(estimate));
    let mut states = Interner::fixed(2);
    states.intern(&[EstimateId::FIRST; 2], budget)?;
    let mut beliefs_beside: Vec<Vec<EstimateId>> = budget.filled(ais.observer.len(), Vec::new())?;
    beliefs_beside[0].push(EstimateId::FIRST);
    let mut machine = Machine::default();
    let mut from = 0;
    while (from as usize) < states.len() {
        let (believed, honest) = (states.get(from)[0], states.get(from)[1]);
        for &(event, next) in ais.observer.edges(honest) {
            let known = &beliefs_beside[next];
            let mut chosen = None;
            if states.len() >= SMALL_MACHINE && !is_opaque && !known.is_empty() {
                let mut targets = ais.targets(believed, event, next);
                let found =
                    targets.by_ref().take(PATIENCE).find(|(target, _)| known.contains(target));
                chosen = found.map(|(target, _)| (targets.output(), target));
                budget.spend(targets.work_done())?;
            }
            let (output, target) = chosen
                .or_else(|| ais.nearest_output(believed, event, next))
                .expect("a winning state answers every event");
            let (to, is_new) = states.intern(&[target, next], budget)?;
            if is_new {
                beliefs_beside[next].push(target);
            }
            machine.moves.push(Move { from, event, outputs: vec![output], to });
        }
        machine.positions.push(Position::alone(believed, honest));
        from += 1;
        budget.grew_to(states.len());
    }
    Ok(machine)
}
