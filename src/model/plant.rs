//! The automaton that analysis works on: the model's own, or the one derived for its notion.

use std::sync::Arc;

use foldhash::HashSet;

use super::ids::{IntruderId, Watcher};
use super::{EventId, Id, Model, StateId, Transition};
use crate::budget::{Budget, Outcome};
use crate::interner::Groups;

/// Sorted, with no repeats.
pub(crate) type StateSet = Vec<StateId>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Secrecy {
    Secret,
    NonSecret,
    /// Neither gives anything away nor serves as cover.
    Neutral,
}

/// The events that someone observes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Sight(Vec<bool>);

impl Sight {
    /// What the members of `group` see between them.
    pub fn of(model: &Model, group: impl IntoIterator<Item = IntruderId>) -> Self {
        let mut seen = vec![false; model.events.len()];
        for &event in group.into_iter().flat_map(|i| &model.intruders[i].observes) {
            seen[event] = true;
        }
        Self(seen)
    }

    pub fn of_everything(events: usize) -> Self {
        Self(vec![true; events])
    }

    #[inline]
    pub fn sees(&self, event: EventId) -> bool {
        self.0[event.index()]
    }

    pub fn events(&self) -> impl Iterator<Item = EventId> + '_ {
        (0..self.0.len()).map(EventId::at).filter(|&event| self.sees(event))
    }

    pub fn project(&self, run: &[EventId]) -> Vec<EventId> {
        run.iter().copied().filter(|&event| self.sees(event)).collect()
    }
}

/// What a derived state remembers beside the model's own state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub state: StateId,
    /// The first state, or the state of the language's automaton.
    pub memory: u32,
}

pub(crate) struct Plant {
    pub model: Arc<Model>,
    pub initial: StateSet,
    sights: Vec<Sight>,
    actual_sight: Sight,
    edges: Groups<(EventId, StateId)>,
    secrecy: Vec<Secrecy>,
    /// Empty when the states are the model's own.
    pub(super) origins: Vec<Origin>,
}

impl Plant {
    /// `transitions` must be sorted.
    pub(super) fn assemble(
        model: &Arc<Model>,
        initial: StateSet,
        transitions: &[Transition],
        secrecy: Vec<Secrecy>,
        origins: Vec<Origin>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let edges = Groups::new(
            secrecy.len(),
            transitions.iter().map(|t| (t.from.0, (t.event, t.to))),
            budget,
        )?;
        let sights = model.intruder_ids().map(|i| Sight::of(model, [i])).collect();
        let actual_sight = Sight::of(model, model.intruder_ids());
        Ok(Self { model: model.clone(), initial, sights, actual_sight, edges, secrecy, origins })
    }

    pub fn state_count(&self) -> usize {
        self.secrecy.len()
    }

    pub fn states(&self) -> impl Iterator<Item = StateId> + Clone + use<> {
        (0..self.state_count()).map(StateId::at)
    }

    pub fn intruder_count(&self) -> usize {
        self.model.intruders.len()
    }

    pub fn intruders(
        &self,
    ) -> impl DoubleEndedIterator<Item = IntruderId> + ExactSizeIterator + Clone + use<> {
        self.model.intruder_ids()
    }

    #[inline]
    pub fn sight(&self, watcher: impl Into<Watcher>) -> &Sight {
        match watcher.into() {
            Watcher::Intruder(intruder) => &self.sights[intruder],
            Watcher::Actual => &self.actual_sight,
        }
    }

    pub fn actual_sight(&self) -> &Sight {
        &self.actual_sight
    }

    pub fn seers(&self, event: EventId) -> impl Iterator<Item = IntruderId> + '_ {
        self.intruders().filter(move |&i| self.sights[i].sees(event))
    }

    /// Sorted by event, then target.
    #[inline]
    pub fn edges(&self, state: StateId) -> &[(EventId, StateId)] {
        self.edges.of(state.0)
    }

    pub fn secrecy(&self, state: StateId) -> Secrecy {
        self.secrecy[state.index()]
    }

    pub fn is_secret(&self, state: StateId) -> bool {
        self.secrecy(state) == Secrecy::Secret
    }

    pub fn only(&self, kind: Secrecy, set: &[StateId]) -> StateSet {
        set.iter().copied().filter(|&state| self.secrecy(state) == kind).collect()
    }

    pub fn reveals(&self, set: &[StateId]) -> bool {
        set.iter().all(|&s| self.secrecy(s) != Secrecy::NonSecret)
            && set.iter().any(|&s| self.is_secret(s))
    }

    pub fn events_at(&self, set: &[StateId]) -> Vec<EventId> {
        sorted(set.iter().flat_map(|&state| self.edges(state)).map(|&(event, _)| event).collect())
    }

    pub fn after(&self, set: &[StateId], event: EventId) -> StateSet {
        sorted(
            set.iter()
                .flat_map(|&state| self.edges(state))
                .filter(|edge| edge.0 == event)
                .map(|edge| edge.1)
                .collect(),
        )
    }

    /// Adds whatever unseen events lead to.
    pub fn close(&self, mut set: StateSet, sight: &Sight) -> StateSet {
        let mut members: HashSet<StateId> = set.iter().copied().collect();
        let mut next = 0;
        while let Some(&state) = set.get(next) {
            let unseen = self.edges(state).iter().filter(|edge| !sight.sees(edge.0));
            set.extend(unseen.map(|edge| edge.1).filter(|&to| members.insert(to)));
            next += 1;
        }
        sorted(set)
    }

    pub fn first_estimate(&self, sight: &Sight) -> StateSet {
        self.close(self.initial.clone(), sight)
    }

    /// To someone who sees nothing, every reachable state is possible.
    pub fn reachable(&self) -> StateSet {
        self.first_estimate(&Sight::of(&self.model, []))
    }

    pub fn next_estimate(&self, estimate: &[StateId], event: EventId, sight: &Sight) -> StateSet {
        self.close(self.after(estimate, event), sight)
    }

    pub fn is_derived(&self) -> bool {
        !self.origins.is_empty()
    }

    /// The model's own state that `state` stands for.
    pub fn underlying(&self, state: StateId) -> StateId {
        self.origins.get(state.index()).map_or(state, |origin| origin.state)
    }
}

pub(crate) fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

pub(crate) fn intersect(left: &[StateId], right: &[StateId]) -> StateSet {
    left.iter().copied().filter(|state| right.binary_search(state).is_ok()).collect()
}

pub(crate) fn intersect_all(sets: &[StateSet]) -> StateSet {
    let smallest = sets.iter().min_by_key(|set| set.len()).into_iter().flatten();
    smallest
        .copied()
        .filter(|state| sets.iter().all(|set| set.binary_search(state).is_ok()))
        .collect()
}

pub(crate) fn without(left: &[StateId], right: &[StateId]) -> StateSet {
    left.iter().copied().filter(|state| right.binary_search(state).is_err()).collect()
}
