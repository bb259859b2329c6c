//! A set of plant states, whether or not the plant's states are listed.
//!
//! Whatever follows a single run or explains a leak works on these, and so at any size. Whatever
//! visits every estimate, as insertion does, takes a `StateSet` and needs a listed plant.

use std::sync::Arc;

use super::gist::StateCount;
use super::symbolic::{Diagrams, Direction, Node, Secrets, Space};
use super::{ComponentId, EventId, Plant, Secrecy, Sight, StateId, StateSet, intersect, sorted};
use crate::budget::{Budget, Outcome};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum States {
    Listed(StateSet),
    /// In the space of an unlisted plant.
    Diagram(Node),
}

/// What stands in for the states and edges of a plant that is not listed.
#[derive(Clone)]
pub(crate) struct Unlisted {
    pub space: Arc<Space>,
    pub secrets: Secrets,
}

impl Unlisted {
    /// For work that is about linear in diagrams which are there already, and so needs no limit.
    pub(super) fn read<T>(&self, work: impl FnOnce(&mut Diagrams) -> Outcome<T>) -> T
    where
        T: Default,
    {
        // Only a machine that has no memory left stops this.
        self.space.with(&Budget::unlimited(), work).unwrap_or_default()
    }

    pub(super) fn only(&self, it: &mut Diagrams, kind: Secrecy, set: Node) -> Outcome<Node> {
        let Secrets { secret, cover } = self.secrets;
        match kind {
            Secrecy::Secret => it.and(set, secret),
            Secrecy::NonSecret => it.and(set, cover),
            Secrecy::Neutral => it.minus(set, cover).and_then(|rest| it.minus(rest, secret)),
        }
    }
}

/// Lets one function take either kind of set.
pub(crate) trait AnySet {
    /// The states, or else the diagram.
    fn form(&self) -> Result<&[StateId], Node>;
}

impl<T: AsRef<[StateId]> + ?Sized> AnySet for T {
    fn form(&self) -> Result<&[StateId], Node> {
        Ok(self.as_ref())
    }
}

impl AnySet for States {
    fn form(&self) -> Result<&[StateId], Node> {
        match self {
            Self::Listed(set) => Ok(set),
            Self::Diagram(node) => Err(*node),
        }
    }
}

impl States {
    pub fn is_empty(&self) -> bool {
        self.form().map_or_else(Node::is_empty, <[_]>::is_empty)
    }

    /// For whatever needs a listed plant anyway.
    pub fn listed(&self) -> &StateSet {
        let Self::Listed(set) = self else { unreachable!("this is asked only of a listed plant") };
        set
    }

    pub fn node(&self) -> Node {
        self.form().err().unwrap_or(Node::EMPTY)
    }

    /// Roughly the room that it takes of its own.
    pub fn weight(&self) -> usize {
        self.form().map_or(1, <[_]>::len)
    }
}

impl Plant {
    /// For a set that is a diagram.
    pub(super) fn space(&self) -> &Unlisted {
        self.unlisted.as_ref().expect("only an unlisted plant has diagrams")
    }

    fn either(
        &self,
        budget: &Budget,
        listed: impl FnOnce() -> StateSet,
        diagram: impl FnOnce(&mut Diagrams) -> Outcome<Node>,
    ) -> Outcome<States> {
        match &self.unlisted {
            None => {
                let set = listed();
                budget.spend(set.len()).map(|()| States::Listed(set))
            }
            Some(unlisted) => unlisted.space.with(budget, diagram).map(States::Diagram),
        }
    }

    pub fn starts(&self) -> States {
        match &self.unlisted {
            None => States::Listed(self.initial.clone()),
            Some(unlisted) => States::Diagram(unlisted.space.initial),
        }
    }

    /// An event of other components than its own leaves it where it is.
    pub fn moved(&self, set: &States, event: EventId, budget: &Budget) -> Outcome<States> {
        if self.is_foreign(event) {
            return Ok(set.clone());
        }
        self.either(budget, || self.after(set.listed(), event), |it| it.after(set.node(), event))
    }

    /// Adds whatever unseen events lead to.
    pub fn closed(&self, set: &States, sight: &Sight, budget: &Budget) -> Outcome<States> {
        self.either(
            budget,
            || self.close(set.listed().clone(), sight),
            |it| {
                let closure = it.closure(sight, Direction::Forward)?;
                it.close(set.node(), &closure, Node::ALL)
            },
        )
    }

    /// The estimate after an event, seen or not.
    pub fn observed(
        &self,
        set: &States,
        event: EventId,
        sight: &Sight,
        budget: &Budget,
    ) -> Outcome<States> {
        match sight.sees(event) {
            true => self.closed(&self.moved(set, event, budget)?, sight, budget),
            false => Ok(set.clone()),
        }
    }

    /// The estimate after a whole run.
    pub fn known_after(&self, sight: &Sight, run: &[EventId], budget: &Budget) -> Outcome<States> {
        let first = self.closed(&self.starts(), sight, budget)?;
        run.iter().try_fold(first, |set, &event| self.observed(&set, event, sight, budget))
    }

    /// The states that it can itself be in after exactly this run.
    pub fn truth_after(&self, run: &[EventId], budget: &Budget) -> Outcome<States> {
        run.iter().try_fold(self.starts(), |set, &event| self.moved(&set, event, budget))
    }

    /// Of one set or more.
    pub fn intersection<'a>(
        &self,
        sets: impl IntoIterator<Item = &'a States>,
        budget: &Budget,
    ) -> Outcome<States> {
        self.combined(sets, budget, intersect, |it, a, b| it.and(a, b))
    }

    pub fn union<'a>(
        &self,
        sets: impl IntoIterator<Item = &'a States>,
        budget: &Budget,
    ) -> Outcome<States> {
        self.combined(sets, budget, |a, b| sorted([a, b].concat()), |it, a, b| it.or(a, b))
    }

    fn combined<'a>(
        &self,
        sets: impl IntoIterator<Item = &'a States>,
        budget: &Budget,
        listed: fn(&[StateId], &[StateId]) -> StateSet,
        diagram: fn(&mut Diagrams, Node, Node) -> Outcome<Node>,
    ) -> Outcome<States> {
        let mut sets = sets.into_iter();
        let first = sets.next().cloned().unwrap_or(States::Listed(Vec::new()));
        sets.try_fold(first, |a, b| {
            self.either(
                budget,
                || listed(a.listed(), b.listed()),
                |it| diagram(it, a.node(), b.node()),
            )
        })
    }

    /// The states of one kind.
    pub fn those(&self, kind: Secrecy, set: &States) -> States {
        match set {
            States::Listed(set) => States::Listed(self.only(kind, set)),
            States::Diagram(set) => {
                States::Diagram(self.space().read(|it| self.space().only(it, kind, *set)))
            }
        }
    }

    pub fn reveals(&self, set: &(impl AnySet + ?Sized)) -> bool {
        match set.form() {
            Ok(set) => {
                set.iter().all(|&s| self.secrecy(s) != Secrecy::NonSecret)
                    && set.iter().any(|&s| self.is_secret(s))
            }
            Err(set) => self.space().read(|it| it.reveals(set, self.space().secrets)),
        }
    }

    /// The states that a component has in a set.
    pub fn project(&self, set: &(impl AnySet + ?Sized), component: ComponentId) -> StateSet {
        let own = |&state| self.composition.as_ref()?.part(self.underlying(state), component);
        match set.form() {
            Ok(set) => sorted(set.iter().filter_map(own).collect()),
            Err(set) => self.space().read(|it| it.states_of(set, component)),
        }
    }

    /// How many states of the whole plant a set has. That is not known where components are left out.
    pub fn size(&self, set: &(impl AnySet + ?Sized)) -> Option<StateCount> {
        (!self.is_partial()).then(|| match set.form() {
            Ok(set) => set.len().into(),
            Err(set) => StateCount(self.space().read(|it| it.count(set)).to_string()),
        })
    }

    /// By the model's secret, or by anyone's own.
    pub fn reaches_a_secret(&self, budget: &Budget) -> Outcome<bool> {
        let all = self.known_after(&Sight::of(&self.model, []), &[], budget)?;
        let mut views = self.intruders().map(|i| self.for_watcher(i)).chain([self]);
        Ok(views.any(|view| !view.those(Secrecy::Secret, &all).is_empty()))
    }
}
