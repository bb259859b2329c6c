//! The reachable part of a synchronous composition.

use super::import::Imported;
use super::limits::{self, MAX_COMPOSED_STATES};
use super::parts::Parts;
use super::tuples::{COMPOSED_STATES, Tuples, run_of};
use crate::model::{EventId, Id, StateId, Transition, sorted};

/// An event happens in all the parts that have it at once. Fails with the cause at a limit.
pub(super) fn flatten(Parts { name, parts, stands_alone, .. }: Parts) -> Result<Imported, String> {
    let mut parts: Vec<Imported> = parts.into_iter().map(|part| part.body).collect();
    if let Some(only) = parts.pop_if(|_| stands_alone) {
        return Ok(only);
    }
    let mut whole = Imported::default();
    whole.name = name;
    let mut owners: Vec<Vec<usize>> = Vec::new();
    for (position, part) in parts.iter_mut().enumerate() {
        let shared: Vec<EventId> =
            part.automaton.events.ids().map(|event| whole.adopt_event(part, event)).collect();
        owners.resize(whole.automaton.events.len(), Vec::new());
        shared.iter().for_each(|event| owners[event.index()].push(position));
        let in_shared_ids =
            |&own: &Transition| Transition { event: shared[own.event.index()], ..own };
        part.automaton.transitions =
            sorted(part.automaton.transitions.iter().map(in_shared_ids).collect());
    }
    let mut search = Search { parts: &parts, tuples: Tuples::of_width(parts.len()), steps: 0 };
    search.explore(&owners, &mut whole)?;
    let members = parts.iter().map(|part| (&part.automaton.states, &part.marked[..]));
    search.tuples.add_states(&members.collect::<Vec<_>>(), &mut whole)?;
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
            states.push(self.tuples.intern(&tuple)?);
            self.spend(tuple.len())?;
        }
        Ok(states)
    }

    fn spend(&mut self, steps: usize) -> Result<(), String> {
        self.steps += steps;
        limits::composing_fits(self.steps)
    }
}
