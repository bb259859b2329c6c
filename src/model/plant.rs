//! The automaton that analysis works on: the model's own, or the one derived for its notion.

use std::sync::Arc;

use foldhash::HashSet;

use super::compose::Composition;
use super::ids::{ComponentId, IntruderId, Watcher};
use super::secret::OwnSecret;
use super::states::Unlisted;
use super::symbolic::Space;
use super::{EventId, Id, Model, StateId, Transition};
use crate::budget::{Budget, Outcome};
use crate::interner::Groups;

/// Sorted, with no repeats.
pub(crate) type StateSet = Vec<StateId>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Secrecy {
    Secret,
    NonSecret,
    /// Neither gives anything away nor serves as cover.
    Neutral,
}

impl Secrecy {
    pub const ALL: [Self; 3] = [Self::Secret, Self::NonSecret, Self::Neutral];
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

/// A plant of components is made of all of them, or of those that matter. If it is *unlisted*, it
/// has no states or edges to ask for, and only the methods on `States` apply.
#[derive(Clone)]
pub(crate) struct Plant {
    pub model: Arc<Model>,
    pub initial: StateSet,
    sights: Vec<Sight>,
    actual_sight: Sight,
    edges: Arc<Groups<(EventId, StateId)>>,
    secrecy: Vec<Secrecy>,
    /// Empty when the states are the model's own.
    pub(super) origins: Vec<Origin>,
    pub(super) composition: Option<Arc<Composition>>,
    pub(super) unlisted: Option<Unlisted>,
    /// For each intruder with its own secret, this plant with that secret. Empty if there is none.
    own: Vec<Option<Arc<Plant>>>,
}

impl Plant {
    /// `transitions` must be sorted.
    pub(super) fn assemble(
        model: &Arc<Model>,
        initial: StateSet,
        transitions: &[Transition],
        secrecy: Vec<Secrecy>,
        origins: Vec<Origin>,
        composition: Option<Arc<Composition>>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let edges = Groups::new(
            secrecy.len(),
            transitions.iter().map(|t| (t.from.0, (t.event, t.to))),
            budget,
        )?;
        let sights = model.intruder_ids().map(|i| Sight::of(model, [i])).collect();
        let actual_sight = Sight::of(model, model.intruder_ids());
        Ok(Self {
            model: model.clone(),
            initial,
            sights,
            actual_sight,
            edges: Arc::new(edges),
            secrecy,
            origins,
            composition,
            unlisted: None,
            own: Vec::new(),
        })
    }

    pub fn unlisted(space: &Arc<Space>) -> Self {
        let judged_as = |watcher: Watcher| Self {
            unlisted: Some(Unlisted { space: space.clone(), secrets: space.secrets(watcher) }),
            ..Self::stand_in(&space.model)
        };
        let own = space
            .model
            .intruder_ids()
            .map(|i| space.model.intruders[i].own.as_ref().map(|_| Arc::new(judged_as(i.into()))));
        Self { own: own.collect(), ..judged_as(Watcher::Actual) }
    }

    pub fn diagrams(&self) -> Option<&Arc<Space>> {
        Some(&self.unlisted.as_ref()?.space)
    }

    pub fn is_listed(&self) -> bool {
        self.unlisted.is_none()
    }

    /// `secrecy_of` gives the secrecy of all states under one own secret.
    pub(super) fn with_own_secrets(
        mut self,
        secrecy_of: impl Fn(&OwnSecret) -> Outcome<Vec<Secrecy>>,
    ) -> Outcome<Self> {
        let view =
            |own: &OwnSecret| Ok(Arc::new(Self { secrecy: secrecy_of(own)?, ..self.clone() }));
        let intruders = self.model.intruders.iter().filter(|_| self.model.has_own_secrets());
        self.own = intruders
            .map(|intruder| intruder.own.as_ref().map(view).transpose())
            .collect::<Outcome<_>>()?;
        Ok(self)
    }

    /// The same states before the intruders of a model with the same events.
    pub(super) fn watched_as_in(self, model: Arc<Model>) -> Self {
        let sights = model.intruder_ids().map(|i| Sight::of(&model, [i])).collect();
        Self { sights, actual_sight: Sight::of(&model, model.intruder_ids()), model, ..self }
    }

    /// The same states under a model that differs only in what can be faked or erased.
    pub fn under(&self, model: &Arc<Model>) -> Self {
        let own = self.own.iter().map(|own| own.as_ref().map(|own| Arc::new(own.under(model))));
        Self { model: model.clone(), own: own.collect(), ..self.clone() }
    }

    /// The plant with a watcher's own secret, if it has one.
    pub fn own(&self, watcher: impl Into<Watcher>) -> Option<&Arc<Self>> {
        let Watcher::Intruder(intruder) = watcher.into() else { return None };
        self.own.get(intruder.index())?.as_ref()
    }

    /// The plant with the secret that applies to one watcher alone.
    pub fn for_watcher(&self, watcher: impl Into<Watcher>) -> &Self {
        self.own(watcher).map_or(self, |own| own)
    }

    /// By the model's secret, or by anyone's own.
    pub fn is_secret_to_anyone(&self, state: StateId) -> bool {
        self.is_secret(state) || self.own.iter().flatten().any(|own| own.is_secret(state))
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

    pub fn events_at(&self, set: &[StateId]) -> Vec<EventId> {
        sorted(set.iter().flat_map(|&state| self.edges(state)).map(|&(event, _)| event).collect())
    }

    pub fn after(&self, set: &[StateId], event: EventId) -> StateSet {
        let edges = set.iter().flat_map(|&state| self.edges(state));
        sorted(edges.filter(|edge| edge.0 == event).map(|edge| edge.1).collect())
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
        self.diagrams().map_or(!self.origins.is_empty(), |space| space.remembers())
    }

    /// The components that it is made of.
    pub fn members(&self) -> Vec<ComponentId> {
        self.member_list().to_vec()
    }

    fn member_list(&self) -> &[ComponentId] {
        let listed = self.composition.as_ref().map(|composition| &composition.tuples.members);
        listed.or(self.diagrams().map(|space| &space.members)).map_or(&[], |members| members)
    }

    /// Whether only components that it leaves out have this event.
    pub(super) fn is_foreign(&self, event: EventId) -> bool {
        self.is_partial()
            && self.member_list().iter().all(|&id| !self.model.components()[id].has(event))
    }

    /// Whether it leaves components out, and so may have runs that the model has not.
    pub fn is_partial(&self) -> bool {
        self.member_list().len() < self.model.components().len()
    }

    /// The components of one of the model's own states, each with its state. None in a flat plant.
    pub(super) fn parts(&self, own: StateId) -> impl Iterator<Item = (ComponentId, StateId)> {
        self.composition.iter().flat_map(move |composition| composition.parts(own.index()))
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
