//! The reachable part of a synchronous composition.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::formats::import::{self, Imported};
use crate::formats::limits::{self, MAX_COMPOSED_STATES, MAX_COMPOSING_STEPS};
use crate::model::{EventId, Id, StateId, Transition, sorted};

const COMPOSED_STATES: &str = "states in the composition";

/// An event happens in all the parts that have it at once. A state is marked when all its parts are.
///
/// `warn` is told which part a warning is about. Fails with the cause when a limit is reached.
pub(super) fn compose(
    mut parts: Vec<Imported>,
    mut warn: impl FnMut(usize, String),
) -> Result<Imported, String> {
    let mut whole = Imported::default();
    whole.name = parts.iter().map(|part| &*part.name).collect::<Vec<_>>().join("||");
    let mut owners: Vec<Vec<usize>> = Vec::new();
    for (position, part) in parts.iter_mut().enumerate() {
        let events = &part.automaton.events;
        let shared: Vec<EventId> =
            events.iter().map(|e| whole.automaton.events.insert(e)).collect();
        owners.resize(whole.automaton.events.len(), Vec::new());
        for (local, &event) in events.ids().zip(&shared) {
            owners[event.index()].push(position);
            if let Some(cause) = whole.mention(event, part.visibility(local) != Some(false)) {
                warn(position, cause);
            }
        }
        let in_shared_ids =
            |&own: &Transition| Transition { event: shared[own.event.index()], ..own };
        part.automaton.transitions =
            sorted(part.automaton.transitions.iter().map(in_shared_ids).collect());
    }
    let mut search = Search { parts: &parts, tuples: Tuples::of_width(parts.len()), steps: 0 };
    search.explore(&owners, &mut whole)?;
    search.name_states(&mut whole)?;
    Ok(whole)
}

/// One part of a composed state, and the states that it may go to.
type Choice = (usize, Vec<StateId>);

struct Search<'a> {
    parts: &'a [Imported],
    tuples: Tuples,
    steps: usize,
}

impl Search<'_> {
    fn explore(&mut self, owners: &[Vec<usize>], whole: &mut Imported) -> Result<(), String> {
        let parts = self.parts;
        let starts: Vec<Choice> =
            parts.iter().map(|part| part.automaton.initial.clone()).enumerate().collect();
        whole.automaton.initial = self.combine(&vec![StateId(0); parts.len()], &starts)?;
        let mut next = 0;
        while next < self.tuples.len() {
            let (from, tuple) = (StateId::at(next), self.tuples.get(next).to_vec());
            let leaving = |part: usize| {
                run_of(&parts[part].automaton.transitions, tuple[part], |step| step.from)
            };
            for part in 0..parts.len() {
                for run in leaving(part).chunk_by(|a, b| a.event == b.event) {
                    let event = run[0].event;
                    let owners = &owners[event.index()];
                    let steps = |owner| run_of(leaving(owner), event, |step| step.event);
                    self.spend(if owners[0] == part { owners.len() } else { 1 })?;
                    if owners[0] != part || owners.iter().any(|&owner| steps(owner).is_empty()) {
                        continue;
                    }
                    let choice =
                        |&owner: &usize| (owner, steps(owner).iter().map(|s| s.to).collect());
                    let choices: Vec<Choice> = owners.iter().map(choice).collect();
                    let targets = self.combine(&tuple, &choices)?.into_iter();
                    whole.automaton.transitions.extend(targets.map(|to| Transition {
                        from,
                        event,
                        to,
                    }));
                    whole.automaton.fits()?;
                }
            }
            next += 1;
        }
        Ok(())
    }

    /// The states that differ from `base` by one pick from each of the `choices`.
    fn combine(&mut self, base: &[StateId], choices: &[Choice]) -> Result<Vec<StateId>, String> {
        let count = choices.iter().fold(1_usize, |count, (_, to)| count.saturating_mul(to.len()));
        limits::at_most(count, MAX_COMPOSED_STATES, COMPOSED_STATES)?;
        let (mut tuple, mut states) = (base.to_vec(), Vec::new());
        for mut digits in 0..count {
            for (part, targets) in choices {
                tuple[*part] = targets[digits % targets.len()];
                digits /= targets.len();
            }
            states.push(self.tuples.intern(&tuple));
            limits::at_most(self.tuples.len(), MAX_COMPOSED_STATES, COMPOSED_STATES)?;
            self.spend(tuple.len())?;
        }
        Ok(states)
    }

    fn spend(&mut self, steps: usize) -> Result<(), String> {
        self.steps += steps;
        limits::at_most(self.steps, MAX_COMPOSING_STEPS, "steps to compose these automata")
    }

    /// Joins the names of the parts with dots, as Supremica does.
    fn name_states(&mut self, whole: &mut Imported) -> Result<(), String> {
        let mut bytes = 0;
        for at in 0..self.tuples.len() {
            let members = self.parts.iter().zip(self.tuples.get(at));
            let names = members.clone().map(|(part, &state)| part.automaton.states.name(state));
            let name = names.collect::<Vec<_>>().join(".");
            bytes += name.len();
            limits::at_most(bytes, limits::MAX_BYTES, "bytes in the names of composed states")?;
            let state = import::add_distinct(&mut whole.automaton.states, &name);
            if members.into_iter().all(|(part, state)| part.marked.binary_search(state).is_ok()) {
                whole.marked.push(state);
            }
        }
        Ok(())
    }
}

/// The transitions whose `key` is `wanted`, among some that are sorted by it.
fn run_of<K: Ord>(
    sorted: &[Transition],
    wanted: K,
    key: impl Fn(&Transition) -> K,
) -> &[Transition] {
    let rest = &sorted[sorted.partition_point(|transition| key(transition) < wanted)..];
    &rest[..rest.partition_point(|transition| key(transition) == wanted)]
}

/// Distinct tuples of one width, numbered in the order they were met.
struct Tuples {
    width: usize,
    flat: Vec<StateId>,
    table: HashTable<StateId>,
    hasher: RandomState,
}

impl Tuples {
    fn of_width(width: usize) -> Self {
        Self { width, flat: Vec::new(), table: HashTable::new(), hasher: RandomState::default() }
    }

    fn len(&self) -> usize {
        self.table.len()
    }

    fn get(&self, at: usize) -> &[StateId] {
        &self.flat[at * self.width..][..self.width]
    }

    fn intern(&mut self, tuple: &[StateId]) -> StateId {
        let hash = self.hasher.hash_one(tuple);
        if let Some(&known) = self.table.find(hash, |id| self.get(id.index()) == tuple) {
            return known;
        }
        let id = StateId::at(self.len());
        self.flat.extend(tuple);
        let Self { width, flat, table, hasher } = self;
        table.insert_unique(hash, id, |id| hasher.hash_one(&flat[id.index() * *width..][..*width]));
        id
    }
}
