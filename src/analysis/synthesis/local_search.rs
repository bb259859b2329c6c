//! Searches for separate functions: one for each intruder, and jointly safe.
//!
//! A *choice* fixes the output of one NFM state on one event. The search walks all plant behaviour
//! under the choices so far and makes a new one whenever it needs it. On a failure it jumps back to
//! the latest choice that the failing run depends on.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::Game;
use super::machine::{Machine, MachineMove};
use crate::analysis::estimate::{EstimateId, Tuple};
use crate::analysis::insertion::OutputList;
use crate::analysis::product::{RealEvent, beliefs_in, situation_in};
use crate::analysis::safety::run::Outputs;
use crate::analysis::safety::{Position, SeatId};
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;
use crate::model::{EventId, Id};

/// One intruder's NFM state, and an event there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Variable {
    seat: SeatId,
    believed: EstimateId,
    honest: EstimateId,
    event: EventId,
}

struct Choice {
    variable: Variable,
    output: Vec<EventId>,
    target: EstimateId,
    alternatives: OutputList,
    /// Earlier choices that share the blame for the outputs tried so far.
    culprits: BTreeSet<usize>,
    /// How the walk stood when the choice was first needed.
    cursor: (usize, usize),
    visits: usize,
}

struct Visit {
    key: Tuple,
    entry: Option<(usize, EventId)>,
}

struct Search<'a> {
    game: &'a mut Game,
    budget: &'a Budget,
    choices: Vec<Choice>,
    chosen: HashMap<Variable, usize>,
    visits: Vec<Visit>,
    visited: foldhash::HashSet<Tuple>,
    /// The visit being expanded, and which of its events.
    cursor: (usize, usize),
}

/// `None` when every way of fixing one move for each NFM state and event fails. The start must win.
pub(in crate::analysis) fn search(
    game: &mut Game,
    budget: &Budget,
) -> Outcome<Option<Vec<Machine>>> {
    let key = game.successors.key(&game.arena().start(), budget)?;
    let mut search = Search {
        game,
        budget,
        choices: Vec::new(),
        chosen: HashMap::default(),
        visited: [key.clone()].into_iter().collect(),
        visits: vec![Visit { key, entry: None }],
        cursor: (0, 0),
    };
    while search.cursor.0 < search.visits.len() {
        budget.grew_to(search.choices.len());
        if let Some(culprits) = search.advance()?
            && !search.jump_back(culprits)?
        {
            return Ok(None);
        }
    }
    search.game.arena().seats().map(|seat| search.function(seat)).collect::<Outcome<_>>().map(Some)
}

impl Search<'_> {
    fn variables(&self, key: &[u32], event: EventId) -> Vec<Variable> {
        let honest = self.game.successors.honest(situation_in(key));
        self.game
            .arena()
            .seats()
            .filter(|&i| self.game.arena().sees(i, event))
            .map(|seat| Variable {
                seat,
                believed: beliefs_in(key)[seat],
                honest: honest[seat],
                event,
            })
            .collect()
    }

    /// Follows one event from one visit. Returns the choices to blame if that fails.
    fn advance(&mut self) -> Outcome<Option<BTreeSet<usize>>> {
        let (arena, key) = (self.game.arena().clone(), self.visits[self.cursor.0].key.clone());
        let Some(&RealEvent { event, situation }) =
            self.game.successors.steps(situation_in(&key), self.budget)?.get(self.cursor.1)
        else {
            self.cursor = (self.cursor.0 + 1, 0);
            return Ok(None);
        };
        let mut outputs: Outputs = vec![Vec::new(); arena.ais.len()];
        let mut target = key.clone();
        target[0] = situation.0;
        for variable @ Variable { seat: i, believed, .. } in self.variables(&key, event) {
            if !self.chosen.contains_key(&variable) {
                let honest = self.game.successors.honest(situation)[i];
                let mut alternatives =
                    OutputList::new(&arena.ais[i], believed, event, honest, self.budget)?
                        .distinct();
                let (output, target) =
                    alternatives.next(self.budget)?.expect("an NFM state answers every event");
                self.chosen.insert(variable, self.choices.len());
                let (culprits, cursor, visits) = (BTreeSet::new(), self.cursor, self.visits.len());
                self.choices.push(Choice {
                    variable,
                    output,
                    target,
                    alternatives,
                    culprits,
                    cursor,
                    visits,
                });
            }
            let choice = &self.choices[self.chosen[&variable]];
            (outputs[i], target[i.index() + 1]) = (choice.output.clone(), choice.target.0);
        }
        self.budget.spend(8 * outputs.len())?;
        let actual = self.game.successors.actual(situation);
        let has_unsafe_tick = arena
            .ticks(beliefs_in(&key), &outputs)
            .iter()
            .any(|believed| arena.is_unsafe(believed, actual));
        if has_unsafe_tick
            || !(self.visited.contains(&target) || self.game.key_wins(&target, self.budget)?)
        {
            let run = std::iter::successors(Some((self.cursor.0, event)), |&(visit, _)| {
                self.visits[visit].entry
            });
            let variables =
                run.flat_map(|(visit, event)| self.variables(&self.visits[visit].key, event));
            return Ok(Some(variables.map(|variable| self.chosen[&variable]).collect()));
        }
        if self.visited.insert(target.clone()) {
            self.visits.push(Visit { key: target, entry: Some((self.cursor.0, event)) });
        }
        self.cursor.1 += 1;
        Ok(None)
    }

    /// Changes the latest culprit that has an output left. Says whether there was one.
    fn jump_back(&mut self, mut culprits: BTreeSet<usize>) -> Outcome<bool> {
        while let Some(latest) = culprits.pop_last() {
            self.budget.spend(culprits.len())?;
            for undone in self.choices.drain(latest + 1..) {
                self.chosen.remove(&undone.variable);
            }
            let choice = &mut self.choices[latest];
            choice.culprits.append(&mut culprits);
            if let Some(next) = choice.alternatives.next(self.budget)? {
                (choice.output, choice.target) = next;
                self.cursor = choice.cursor;
                for undone in self.visits.drain(choice.visits..) {
                    self.visited.remove(&undone.key);
                }
                return Ok(true);
            }
            culprits = std::mem::take(&mut choice.culprits);
        }
        Ok(false)
    }

    fn function(&self, seat: SeatId) -> Outcome<Machine> {
        let observer = &self.game.arena().ais[seat].observer;
        let mut states = Interner::fixed(2);
        states.intern(&[EstimateId::FIRST; 2], self.budget)?;
        let mut machine = Machine::default();
        while machine.positions.len() < states.len() {
            let from = machine.positions.len() as u32;
            let (believed, honest) = (states.get(from)[0], states.get(from)[1]);
            for &(event, next) in observer.edges(honest) {
                let choice =
                    &self.choices[self.chosen[&Variable { seat, believed, honest, event }]];
                let (to, _) = states.intern(&[choice.target, next], self.budget)?;
                machine.moves.push(MachineMove {
                    from,
                    event,
                    outputs: vec![choice.output.clone()],
                    to,
                });
            }
            machine.positions.push(Position::alone(believed, honest));
        }
        Ok(machine)
    }
}
