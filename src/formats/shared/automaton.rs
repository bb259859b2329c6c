//! The part of a model that every format has.

use super::limits;
use crate::model::{Component, EventId, Id, Names, StateId, Transition, sorted};

#[derive(Default)]
pub(in crate::formats) struct Automaton {
    pub states: Names<StateId>,
    pub events: Names<EventId>,
    pub transitions: Vec<Transition>,
    pub initial: Vec<StateId>,
}

impl Automaton {
    /// The cause of a refusal once it has outgrown a limit.
    pub fn fits(&self) -> Result<(), String> {
        limits::plant_fits(self.states.len(), self.events.len(), self.transitions.len())
    }

    /// Its events become those of the same name among `events`, and are added there if they are new.
    pub fn into_component(self, name: String, events: &mut Names<EventId>) -> Component {
        let shared: Vec<EventId> = self.events.iter().map(|event| events.insert(event)).collect();
        let transitions = sorted(
            self.transitions.iter().map(|&t| Transition { event: shared[t.event], ..t }).collect(),
        );
        Component {
            name,
            states: self.states,
            initial: sorted(self.initial),
            alphabet: sorted(shared),
            transitions,
        }
    }

    /// Puts the states in natural order, and returns the new id of each old one.
    pub fn sort_states(&mut self) -> Vec<StateId> {
        let new = self.states.sort();
        for transition in &mut self.transitions {
            transition.from = new[transition.from.index()];
            transition.to = new[transition.to.index()];
        }
        self.initial.iter_mut().for_each(|state| *state = new[state.index()]);
        new
    }

    /// Puts the events in natural order, and returns the new id of each old one.
    pub fn sort_events(&mut self) -> Vec<EventId> {
        let new = self.events.sort();
        for transition in &mut self.transitions {
            transition.event = new[transition.event.index()];
        }
        new
    }
}
