//! What the readers of other tools' formats collect, and how it becomes a model.

use super::automaton::Automaton;
use super::diagnostic::{Diagnostic, quoted};
use crate::formats::{Format, Loaded};
pub(in crate::formats) use crate::model::SILENT;
use crate::model::{EventId, Id, Intruder, Model, StateId, sorted};

const INTRUDER: &str = "I1";

#[derive(Default)]
pub(in crate::formats) struct Imported {
    pub name: String,
    pub automaton: Automaton,
    pub marked: Vec<StateId>,
    /// VEiP's files say themselves that the states in `marked` are the secret ones.
    pub marked_are_secret: bool,
    /// The file marks no initial state, so its first is taken.
    pub is_start_assumed: bool,
    pub has_silent_moves: bool,
    /// Further names that flags may use for states.
    pub aliases: Vec<(String, StateId)>,
    /// By event, whether it is observable. One that the file does not mention is.
    visibility: Vec<Option<bool>>,
    /// By event. One beyond the end is controllable.
    is_uncontrollable: Vec<bool>,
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

    pub fn is_observable(&self, event: EventId) -> bool {
        self.visibility(event) != Some(false)
    }

    pub fn is_controllable(&self, event: EventId) -> bool {
        self.is_uncontrollable.get(event.index()) != Some(&true)
    }

    pub fn set_controllable(&mut self, event: EventId, is_controllable: bool) {
        self.is_uncontrollable.resize(self.automaton.events.len(), false);
        self.is_uncontrollable[event.index()] = !is_controllable;
    }

    /// Takes over an `event` of `other`, with what that knows of it.
    pub fn adopt_event(&mut self, other: &Self, event: EventId) -> EventId {
        let own = self.automaton.events.insert(other.automaton.events.name(event));
        self.set_visibility(own, other.is_observable(event));
        self.set_controllable(own, other.is_controllable(event));
        own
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

    pub fn assumed_start(&self, file: &str) -> Diagnostic {
        let first = quoted(self.automaton.states.name(StateId(0)));
        Diagnostic::new(
            file,
            format!("no state is marked with ->, so the first, {first}, is initial"),
        )
        .with_help("put -> before the initial state, or name it with --initial STATE")
        .with_library_help("name the initial state with OpenOptions::initial")
    }

    /// The model has its names in natural order.
    pub fn into_loaded(mut self, default_name: &str, format: Format) -> Loaded {
        let silent = self.automaton.events.find(SILENT).filter(|_| self.has_silent_moves);
        let is_seen = |&event: &_| Some(event) != silent && self.is_observable(event);
        let events = self.automaton.events.ids();
        let seen: Vec<EventId> = events.clone().filter(is_seen).collect();
        let uncontrollable: Vec<EventId> = events.filter(|&e| !self.is_controllable(e)).collect();
        let (new_events, new_states) = (self.automaton.sort_events(), self.automaton.sort_states());
        let (observes, marked) = (renamed(&seen, &new_events), renamed(&self.marked, &new_states));
        self.aliases.iter_mut().for_each(|(_, state)| *state = new_states[state.index()]);
        let model = Model {
            name: if self.name.is_empty() { default_name.into() } else { self.name },
            states: self.automaton.states,
            events: self.automaton.events,
            transitions: sorted(self.automaton.transitions),
            initial: sorted(self.automaton.initial),
            intruders: vec![Intruder::new(INTRUDER, observes)],
            secret: if self.marked_are_secret { marked.clone() } else { Vec::new() },
            ..Model::default()
        };
        let uncontrollable = renamed(&uncontrollable, &new_events);
        let silent = Vec::from_iter(silent.map(|event| new_events[event]));
        Loaded {
            marked,
            uncontrollable,
            silent,
            aliases: self.aliases,
            ..Loaded::new(model, format)
        }
    }
}

fn renamed<I: Id + Ord>(ids: &[I], new: &[I]) -> Vec<I> {
    sorted(ids.iter().map(|id| new[id.index()]).collect())
}
