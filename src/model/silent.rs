//! Moves without a label. They belong to one component, and a secret language does not read them.
//!
//! They are told by name, so they stay silent in every format that has named, unobservable events.

use super::{EventId, Language, Model, Names};

/// The event of a move without a label. Among components, `ε.Name` is that of one of them.
pub(crate) const SILENT: &str = "ε";

pub(crate) fn is_silent_name(name: &str) -> bool {
    name.strip_prefix(SILENT).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

impl Language {
    fn mentions(&self, event: EventId) -> bool {
        match self {
            Self::Contains(words) => words.iter().any(|word| word.contains(&event)),
            Self::Automaton { transitions, .. } => transitions.iter().any(|t| t.event == event),
        }
    }
}

impl Model {
    fn looks_silent(&self, event: EventId) -> bool {
        is_silent_name(self.events.name(event)) && self.intruder_ids().all(|i| !self.sees(i, event))
    }

    /// Why an event that looks silent is an ordinary one: the model uses it as no silent move can be.
    pub fn why_not_silent(&self, event: EventId) -> Option<&'static str> {
        let mut languages = self.secret_language.iter().chain(&self.nonsecret_language);
        if !self.looks_silent(event) {
            None
        } else if self.components().iter().filter(|component| component.has(event)).count() > 1 {
            Some("several components have it, and take it together")
        } else {
            languages.any(|language| language.mentions(event)).then_some("a language reads it")
        }
    }

    pub fn is_silent(&self, event: EventId) -> bool {
        self.looks_silent(event) && self.why_not_silent(event).is_none()
    }

    /// Names each silent event after its component, and unlike any of the events that are `taken`.
    pub fn keep_silent_moves_apart(&mut self, taken: &Names<EventId>) {
        let mut events = Names::<EventId>::default();
        for event in self.events.ids() {
            let mut name = self.events.name(event).to_owned();
            if self.is_silent(event) {
                if name == SILENT {
                    let owner = self.components().iter().find(|component| component.has(event));
                    name = format!("{SILENT}.{}", owner.map_or(&self.name, |owner| &owner.name));
                }
                let is_anothers = |name: &str| self.events.find(name).is_some_and(|e| e != event);
                while is_anothers(&name) || taken.find(&name).or(events.find(&name)).is_some() {
                    name.push('\'');
                }
            }
            events.insert(&name);
        }
        self.events = events;
    }
}
