//! What the readers of other tools' formats collect, and how it becomes a model.

use super::automaton::Automaton;
use super::diagnostic::quoted;
use crate::model::{EventId, Id, Intruder, Model, Names, StateId, sorted};

/// The event of a move without a label.
pub(super) const SILENT: &str = "ε";
const INTRUDER: &str = "I1";

#[derive(Default)]
pub(super) struct Imported {
    pub name: String,
    pub automaton: Automaton,
    pub marked: Vec<StateId>,
    /// VEiP's files say themselves that the states in `marked` are the secret ones.
    pub marked_are_secret: bool,
    pub has_silent_moves: bool,
    /// By event, whether it is observable. One that the file does not mention is.
    visibility: Vec<Option<bool>>,
}

impl Imported {
    pub fn silent_event(&mut self) -> EventId {
        self.has_silent_moves = true;
        self.automaton.events.insert(SILENT)
    }

    /// What the file has said of `event` so far.
    pub fn visibility(&self, event: EventId) -> Option<bool> {
        self.visibility.get(event.index()).copied().flatten()
    }

    pub fn set_visibility(&mut self, event: EventId, is_seen: bool) {
        self.visibility.resize(self.automaton.events.len(), None);
        self.visibility[event.index()] = Some(is_seen);
    }

    /// Notes one more mention of `event`. If they disagree it is unseen, and this gives the warning.
    pub fn mention(&mut self, event: EventId, is_seen: bool) -> Option<String> {
        let disagrees = self.visibility(event) == Some(!is_seen);
        self.set_visibility(event, is_seen && !disagrees);
        disagrees.then(|| self.contradiction(event, "it is taken as unobservable"))
    }

    pub fn contradiction(&self, event: EventId, outcome: &str) -> String {
        let name = quoted(self.automaton.events.name(event));
        format!("event {name} is both observable and unobservable; {outcome}")
    }

    /// The model, with names in natural order, and the marked states.
    pub fn into_model(mut self, default_name: &str) -> (Model, Vec<StateId>) {
        let silent = self.automaton.events.find(SILENT).filter(|_| self.has_silent_moves);
        let is_seen = |&event: &_| Some(event) != silent && self.visibility(event) != Some(false);
        let seen: Vec<EventId> = self.automaton.events.ids().filter(is_seen).collect();
        let observes = renamed(&seen, &self.automaton.sort_events());
        let marked = renamed(&self.marked, &self.automaton.sort_states());
        let model = Model {
            name: if self.name.is_empty() { default_name.into() } else { self.name },
            states: self.automaton.states,
            events: self.automaton.events,
            transitions: sorted(self.automaton.transitions),
            initial: sorted(self.automaton.initial),
            intruders: vec![Intruder { name: INTRUDER.into(), observes }],
            secret: if self.marked_are_secret { marked.clone() } else { Vec::new() },
            ..Model::default()
        };
        (model, marked)
    }
}

fn renamed<I: Id + Ord>(ids: &[I], new: &[I]) -> Vec<I> {
    sorted(ids.iter().map(|id| new[id.index()]).collect())
}

/// Adds a state that is distinct from all others. A name that is taken gets `#` and a number.
pub(super) fn add_distinct(states: &mut Names<StateId>, name: &str) -> StateId {
    let count = states.len();
    let mut state = states.insert(name);
    let mut unique = String::new();
    while state.index() != count {
        unique = format!("{}#{}", if unique.is_empty() { name } else { &unique }, count + 1);
        state = states.insert(&unique);
    }
    state
}
