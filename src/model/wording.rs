//! A plant's states, sets and runs in the user's own names.

use std::collections::BTreeMap;

use super::ids::{IntruderId, Watcher};
use super::{EventId, Id, Language, Model, Notion, Plant, StateId, StateSet, sorted};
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
        if self.factors.is_empty() {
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
        match sorted(own) {
            own if self.has_parts() => format!("({})", self.show_by_component(&own, 80, false)),
            own => text::list(own.into_iter().map(|state| self.shown_name(state)), "or"),
        }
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

    /// `{1,2}`, or `{1,2,+7}` when the rest would not fit in about `cells`.
    pub fn show_set_within(&self, set: &[StateId], cells: usize) -> String {
        match self.has_parts() && !self.is_derived() && !set.is_empty() {
            true => self.show_by_component(set, cells, true),
            false => self.show_beginning(set, set.len(), cells),
        }
    }

    /// The same for a set of `total` states, of which `set` holds the first.
    pub fn show_beginning(&self, set: &[StateId], total: usize, cells: usize) -> String {
        if set.is_empty() {
            return "∅".into();
        }
        let mut names = Vec::new();
        let mut used = 1;
        for &state in set {
            if used > cells {
                break;
            }
            names.push(self.member_name(state));
            used += text::width(&names[names.len() - 1]) + 1;
        }
        let count_width = |shown: usize| {
            if shown < total { (total - shown).to_string().len() + 2 } else { 0 }
        };
        while names.len() > 1 && used + count_width(names.len()) > cells {
            used -= names.pop().map_or(0, |name| text::width(&name) + 1);
        }
        if names.len() < total {
            names.push(format!("+{}", total - names.len()));
        }
        format!("{{{}}}", names.join(","))
    }

    pub fn show_set(&self, set: &[StateId]) -> String {
        self.show_set_within(set, 60)
    }

    pub fn list_states(&self, set: &[StateId], conjunction: &str) -> String {
        match self.has_parts() && !self.is_derived() && !set.is_empty() {
            true => self.list_own(set.to_vec()),
            false => text::list(set.iter().map(|&state| self.member_name(state)), conjunction),
        }
    }

    pub fn list_intruders(&self, group: impl IntoIterator<Item = IntruderId>) -> String {
        text::list(group.into_iter().map(|i| self.watcher_name(i)), "and")
    }

    /// What someone with this revealing estimate is sure of, in the terms of the notion.
    pub fn fact(&self, estimate: &[StateId]) -> String {
        // The other factors hold no secret.
        let estimate =
            &Vec::from_iter(estimate.iter().copied().filter(|&state| self.factor_of(state) == 0));
        let list = |states| self.list_own(states);
        let firsts =
            || list(estimate.iter().map(|s| StateId(self.origins[s.index()].memory)).collect());
        let nows = list(estimate.iter().map(|&s| self.underlying(s)).collect());
        match self.model.notion {
            _ if !self.is_derived() && self.has_parts() => self.whereabouts(estimate),
            _ if !self.is_derived() => {
                format!("the plant is in {}", self.list_states(estimate, "or"))
            }
            Notion::StrongInfiniteStep => "the plant has been in a secret state".into(),
            Notion::InitialState => format!("the run began in {}", firsts()),
            Notion::InitialFinal => format!("the run began in {} and is now in {nows}", firsts()),
            _ => match &self.model.secret_language {
                Some(Language::Contains(words)) => {
                    format!(
                        "the run contains {}",
                        text::list(words.iter().map(|w| self.show_events(w)), "or")
                    )
                }
                _ => "the run so far is in the secret language".into(),
            },
        }
    }

    /// A state as a possibility that an intruder weighs: "5", or "a run from 2 to 5".
    pub fn possibility(&self, state: StateId) -> String {
        self.list_possibilities(&[state], "or")
    }

    pub fn list_possibilities(&self, set: &[StateId], conjunction: &str) -> String {
        if !self.is_derived() {
            return self.list_states(set, conjunction);
        }
        let mut kinds: BTreeMap<(u32, bool), Vec<StateId>> = BTreeMap::new();
        for &state in set {
            let kind = if matches!(self.model.notion, Notion::Language | Notion::StrongInfiniteStep)
            {
                (0, self.is_secret(state))
            } else {
                (self.origins[state.index()].memory, false)
            };
            kinds.entry(kind).or_default().push(self.underlying(state));
        }
        let describe = |((first, is_secret), ends): ((u32, bool), Vec<StateId>)| {
            let ends = self.list_own(ends);
            match (self.model.notion, is_secret) {
                (Notion::StrongInfiniteStep, true) => format!("a run through a secret to {ends}"),
                (Notion::Language, true) => format!("a secret run to {ends}"),
                (Notion::Language | Notion::StrongInfiniteStep, false) => {
                    format!("an innocent run to {ends}")
                }
                _ => format!("a run from {} to {ends}", self.list_own(vec![StateId(first)])),
            }
        };
        text::list(kinds.into_iter().map(describe), conjunction)
    }
}
