//! A plant's states, sets and runs in the user's own names.

use super::gist::{Case, History};
use super::ids::{IntruderId, Knower, Watcher};
use super::{AnySet, EventId, Gist, Id, Model, Notion, Plant, Secrecy, StateId, StateSet, sorted};
use crate::text;

impl Model {
    /// Exactly as written, for programs.
    pub fn event_names<'a, S: From<&'a str>>(&'a self, events: &[EventId]) -> Vec<S> {
        events.iter().map(|&event| self.events.name(event).into()).collect()
    }

    pub fn watcher_name(&self, watcher: impl Into<Watcher>) -> String {
        match watcher.into() {
            Watcher::Intruder(i) => text::printable(&self.intruders[i].name).into_owned(),
            Watcher::Actual => "actual".into(),
        }
    }

    pub fn knower_name(&self, knower: Knower) -> String {
        if let Knower::Intruder(i) = knower {
            self.watcher_name(i)
        } else {
            "the coordinator".into()
        }
    }

    pub fn list_events(&self, events: &[EventId], conjunction: &str) -> String {
        text::list(events.iter().map(|&event| self.events.show(event)), conjunction)
    }

    /// `c a b`, or `ε` for no events. A very long string keeps its two ends and counts the rest.
    pub fn show_events(&self, events: &[EventId]) -> String {
        let join = |part: &[EventId]| {
            part.iter().map(|&e| self.events.show(e)).collect::<Vec<_>>().join(" ")
        };
        match events.len() {
            0 => "ε".into(),
            1..=40 => join(events),
            n => format!(
                "{} … ({} more) … {}",
                join(&events[..8]),
                text::thousands(n - 16),
                join(&events[n - 8..])
            ),
        }
    }
}

impl Plant {
    pub fn watcher_name(&self, watcher: impl Into<Watcher>) -> String {
        self.model.watcher_name(watcher)
    }

    pub fn show_events(&self, events: &[EventId]) -> String {
        self.model.show_events(events)
    }

    pub fn list_events(&self, events: &[EventId], conjunction: &str) -> String {
        self.model.list_events(events, conjunction)
    }

    /// One of the model's own states, exactly as written. Its parts, if it has any, are joined with dots.
    fn own_name(&self, own: StateId) -> String {
        if self.composition.is_none() {
            return self.model.states.name(own).into();
        }
        self.parts(own)
            .map(|(id, part)| self.model.components()[id].states.name(part))
            .collect::<Vec<_>>()
            .join(".")
    }

    fn shown_name(&self, own: StateId) -> String {
        text::printable(&self.own_name(own)).into_owned()
    }

    /// Some of the model's own states as alternatives, in a sentence.
    pub fn list_own(&self, own: StateSet) -> String {
        let components = self.gist_components();

        let case = |own| Case {
            secrecy: Secrecy::NonSecret,
            history: History::None,
            now: self.parts_on(&components, own),
        };
        let cases = sorted(own.into_iter().map(case).collect());
        Gist { totals: [0, cases.len(), 0], components, cases, states: None }
            .places(&self.model, "or")
    }

    pub fn state_name(&self, state: StateId) -> String {
        let name = self.shown_name(self.underlying(state));
        match (self.origins.get(state.index()), self.model.notion) {
            (None, _) => name,
            (Some(origin), Notion::Language) => format!("{name}·L{}", origin.memory),
            (Some(origin), Notion::StrongInfiniteStep) => {
                if origin.memory > 0 {
                    name + "·S"
                } else {
                    name
                }
            }
            (Some(origin), _) => {
                format!("{}→{name}", self.shown_name(StateId(origin.memory)))
            }
        }
    }

    /// A state among others. A comma in its name would read as two states, so such a name is quoted.
    pub fn member_name(&self, state: StateId) -> String {
        let name = self.state_name(state);
        if name.contains([',', '{', '}']) { format!("\"{name}\"") } else { name }
    }

    /// As `state_name`, for files: the model's own names stay exactly as written.
    pub fn raw_state_name(&self, state: StateId) -> String {
        if self.is_derived() { self.state_name(state) } else { self.own_name(state) }
    }

    /// For programs.
    pub fn raw_set(&self, set: &[StateId]) -> Vec<String> {
        set.iter().map(|&state| self.raw_state_name(state)).collect()
    }

    pub fn raw_sets(&self, sets: &[StateSet]) -> Vec<Vec<String>> {
        sets.iter().map(|set| self.raw_set(set)).collect()
    }

    pub fn event_name(&self, event: EventId) -> String {
        self.model.events.show(event)
    }

    /// `Gist::show`, of as many cases as `cells` can hold.
    pub fn show_set_within(&self, set: &(impl AnySet + ?Sized), cells: usize) -> String {
        self.gist_on(self.gist_components(), set, cells.max(1)).show(&self.model, cells)
    }

    pub fn show_set(&self, set: &(impl AnySet + ?Sized)) -> String {
        self.show_set_within(set, 60)
    }

    /// Its whole states, after their number, in about `cells`.
    pub fn show_whole(&self, set: &(impl AnySet + ?Sized), cells: usize) -> String {
        if !self.is_listed() {
            // No list of so many would tell anything, so each component says where it may be.
            let places = self.members().into_iter().map(|id| {
                let states = &self.model.components()[id].states;
                let names = self.project(set, id).into_iter().map(|state| states.show(state));
                format!(
                    "{}: {}",
                    self.model.components()[id].shown_name(),
                    Vec::from_iter(names).join(", ")
                )
            });
            let parts = self.size(set).map(|size| size.show()).into_iter().chain(places);
            return Vec::from_iter(parts).join(" · ");
        }
        let gist = self.gist_on(self.members(), set, cells / 2);
        let size = gist.size(&self.model).map_or(String::new(), |size| size + " · ");
        size + &gist.in_full(&self.model, cells)
    }

    pub fn list_states(&self, set: &(impl AnySet + ?Sized), conjunction: &str) -> String {
        self.gist(set).places(&self.model, conjunction)
    }

    pub fn list_intruders(&self, group: impl IntoIterator<Item = IntruderId>) -> String {
        text::list(group.into_iter().map(|i| self.watcher_name(i)), "and")
    }

    /// What someone with this revealing estimate is sure of, in the terms of the notion.
    pub fn fact(&self, estimate: &(impl AnySet + ?Sized)) -> String {
        self.gist(estimate).fact(&self.model)
    }

    /// A state as a possibility that an intruder weighs: "5", or "a run from 2 to 5".
    pub fn possibility(&self, state: StateId) -> String {
        self.list_possibilities(&[state], "or")
    }

    pub fn list_possibilities(&self, set: &(impl AnySet + ?Sized), conjunction: &str) -> String {
        self.gist(set).possibilities(&self.model, conjunction)
    }
}
