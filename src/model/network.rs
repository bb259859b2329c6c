//! A plant given as components, and the patterns that name its states. Nothing here composes.

use super::{
    ComponentId, EventId, Id, Model, Names, Secret, StateId, StateSet, Transition, intersect,
    sorted,
};
use crate::text;

/// Its lists are sorted, and its events are the model's.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Component {
    pub name: String,
    pub states: Names<StateId>,
    pub initial: StateSet,
    /// An event in here that it cannot take is blocked.
    pub alphabet: Vec<EventId>,
    pub transitions: Vec<Transition>,
}

impl Component {
    pub fn has(&self, event: EventId) -> bool {
        self.alphabet.binary_search(&event).is_ok()
    }

    pub fn leaving(&self, state: StateId) -> &[Transition] {
        let rest = &self.transitions[self.transitions.partition_point(|t| t.from < state)..];
        &rest[..rest.partition_point(|t| t.from == state)]
    }

    pub fn after(&self, set: &[StateId], event: EventId) -> StateSet {
        sorted(
            set.iter()
                .flat_map(|&state| self.leaving(state))
                .filter(|t| t.event == event)
                .map(|t| t.to)
                .collect(),
        )
    }

    /// How many of `events` it lets happen, and where it can be after those.
    pub fn follow(&self, events: &[EventId]) -> (usize, StateSet) {
        let mut set = self.initial.clone();
        for (at, &event) in events.iter().enumerate().filter(|&(_, &event)| self.has(event)) {
            match self.after(&set, event) {
                next if next.is_empty() => return (at, set),
                next => set = next,
            }
        }
        (events.len(), set)
    }

    pub fn shown_name(&self) -> String {
        text::printable(&self.name).into_owned()
    }
}

/// The plant states in which each of some components is in one of some states.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pattern {
    /// Sorted by component, and none has no state.
    pub terms: Vec<(ComponentId, StateSet)>,
    /// Whether it was written as the name of one plant state, which must then be reachable.
    pub is_name: bool,
}

impl Pattern {
    pub fn of(component: ComponentId, states: StateSet) -> Self {
        Self { terms: vec![(component, states)], is_name: false }
    }

    pub fn components(&self) -> impl Iterator<Item = ComponentId> {
        self.terms.iter().map(|term| term.0)
    }

    /// The states that match both, unless no tuple can.
    pub fn and(&self, other: &Self) -> Option<Self> {
        let mut terms = self.terms.clone();
        for (component, states) in &other.terms {
            match terms.binary_search_by_key(component, |term| term.0) {
                Ok(at) => {
                    terms[at].1 =
                        Some(intersect(&terms[at].1, states)).filter(|both| !both.is_empty())?
                }
                Err(at) => terms.insert(at, (*component, states.clone())),
            }
        }
        Some(Self { terms, is_name: false })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Network {
    /// At least one.
    pub components: Vec<Component>,
    pub states: Secret<Pattern>,
    /// (first state, current state), for `initial-final`.
    pub pairs: Secret<(Pattern, Pattern)>,
}

impl Network {
    pub fn ids(&self) -> impl Iterator<Item = ComponentId> + Clone + use<> {
        (0..self.components.len()).map(ComponentId::at)
    }

    /// One pattern for each state of each component, in order.
    pub fn single_patterns(&self) -> impl Iterator<Item = Pattern> {
        self.ids().flat_map(|id| {
            self.components[id].states.ids().map(move |state| Pattern::of(id, vec![state]))
        })
    }

    pub fn names(&self) -> Names<ComponentId> {
        let mut names = Names::default();
        self.components.iter().for_each(|component| _ = names.insert(&component.name));
        names
    }

    pub fn list(&self, components: &[ComponentId]) -> String {
        text::list(components.iter().map(|&id| self.components[id].shown_name()), "and")
    }

    /// `Guard=vault+Alarm=off`, as a flag has it, or a state's name.
    pub fn show(&self, pattern: &Pattern) -> String {
        let term = |(id, states): &(ComponentId, StateSet)| {
            let component = &self.components[*id];
            let states: Vec<String> =
                states.iter().map(|&state| component.states.show(state)).collect();
            if pattern.is_name {
                states.concat()
            } else {
                format!("{}={}", component.shown_name(), states.join("|"))
            }
        };
        pattern.terms.iter().map(term).collect::<Vec<_>>().join(if pattern.is_name {
            "."
        } else {
            "+"
        })
    }

    /// Whether an initial state matches.
    pub fn may_start_in(&self, pattern: &Pattern) -> bool {
        pattern
            .terms
            .iter()
            .all(|(id, states)| !intersect(&self.components[*id].initial, states).is_empty())
    }

    /// The components that refuse an event of the run.
    pub fn blockers(&self, run: &[EventId]) -> Vec<ComponentId> {
        self.ids().filter(|&id| self.components[id].follow(run).0 < run.len()).collect()
    }

    /// How many of `events` can happen, and the events that are possible after those.
    pub fn play(&self, events: &[EventId]) -> (usize, Vec<EventId>) {
        let is_known =
            |&&event: &&EventId| self.components.iter().any(|component| component.has(event));
        let known = events.iter().take_while(is_known).count();
        let played = self
            .components
            .iter()
            .map(|component| component.follow(events).0)
            .fold(known, usize::min);
        let places = self.components.iter().map(|component| component.follow(&events[..played]).1);
        (played, self.possible(&Vec::from_iter(places)))
    }

    /// The events that can happen where each component may be in any of its `places`.
    pub fn possible(&self, places: &[StateSet]) -> Vec<EventId> {
        let (mut offered, mut refused) = (Vec::new(), Vec::new());
        for (component, states) in self.components.iter().zip(places) {
            let own = sorted(
                states
                    .iter()
                    .flat_map(|&state| component.leaving(state))
                    .map(|t| t.event)
                    .collect(),
            );
            refused.extend(
                component.alphabet.iter().filter(|event| own.binary_search(event).is_err()),
            );
            offered.extend(own);
        }
        let (mut offered, refused): (_, Vec<EventId>) = (sorted(offered), sorted(refused));
        offered.retain(|event| refused.binary_search(event).is_err());
        offered
    }
}

impl Model {
    /// Empty for a flat plant.
    pub fn components(&self) -> &[Component] {
        self.network.as_ref().map_or(&[], |network| &network.components)
    }

    pub fn all_components(&self) -> Vec<ComponentId> {
        self.network.iter().flat_map(Network::ids).collect()
    }

    /// The components on whose states the secret depends. For pairs and languages, that is taken to be all.
    pub fn named_components(&self) -> Vec<ComponentId> {
        match &self.network {
            None => Vec::new(),
            Some(network) if !self.notion.has_secret_states() => network.ids().collect(),
            Some(_) => sorted(
                self.secrets_by_pattern()
                    .flat_map(Secret::entries)
                    .flat_map(Pattern::components)
                    .collect(),
            ),
        }
    }

    /// `members`, and those that share one of the `wanted` events with them.
    pub fn with_neighbours(
        &self,
        members: &[ComponentId],
        wanted: impl Fn(EventId) -> bool,
    ) -> Vec<ComponentId> {
        let events = members.iter().flat_map(|&id| self.components()[id].alphabet.iter().copied());
        let events = sorted(events.filter(|&event| wanted(event)).collect());
        let is_near = |id: &ComponentId| {
            members.contains(id)
                || self.components()[*id]
                    .alphabet
                    .iter()
                    .any(|event| events.binary_search(event).is_ok())
        };
        self.all_components().into_iter().filter(is_near).collect()
    }

    /// `members`, and every component that is tied to them by events that some intruder misses.
    ///
    /// The rest then moves with them only in everyone's sight, so each estimate of the plant is
    /// an estimate of these components times one of the rest.
    pub fn entangled(&self, members: &[ComponentId]) -> Vec<ComponentId> {
        let components = self.components();
        let (mut found, mut is_member) = (members.to_vec(), vec![false; components.len()]);
        let mut is_done = vec![false; self.events.len()];
        members.iter().for_each(|&id| is_member[id] = true);
        let mut next = 0;
        while let Some(&member) = found.get(next) {
            for &event in &components[member].alphabet {
                if std::mem::replace(&mut is_done[event], true)
                    || self.intruder_ids().all(|i| self.sees(i, event))
                {
                    continue;
                }
                let sharers = (0..components.len()).filter(|&at| components[at].has(event));
                found.extend(
                    sharers
                        .filter(|&at| !std::mem::replace(&mut is_member[at], true))
                        .map(ComponentId::at),
                );
            }
            next += 1;
        }
        sorted(found)
    }
}
