//! The product seen from above: what really happened, apart from what is believed.
//!
//! A *situation* is every intruder's honest estimate together with `actual`. Situations form a
//! deterministic automaton, the joint observer, which does not depend on insertion and so needs no
//! AIS. Each product state lies in one situation, and differs from the others there only in its beliefs.

use crate::model::States;
use std::sync::Arc;

use super::ids::SituationId;
use crate::analysis::estimate::{Beliefs, EstimateId, Observer, Packing, observation};
use crate::analysis::safety::Position;
use crate::budget::{Budget, Outcome};
use crate::interner::{Interner, NONE};
use crate::model::{EventId, Id, Plant, StateSet, Watcher};

/// Numbered breadth first from 0, the start.
pub(crate) struct Situations {
    pub plant: Arc<Plant>,
    /// Each intruder's, and then that of `actual`.
    observers: Vec<Arc<Observer>>,
    tuples: Interner<EstimateId>,
    first_edge: Vec<u32>,
    edges: Vec<(EventId, SituationId)>,
    /// The situation that first led to each, and the number of that edge.
    parents: Vec<(u32, u32)>,
    depths: Vec<u32>,

    /// Whether the intersection of the honest estimates reveals.
    reveals: Vec<bool>,
}

impl Situations {
    pub fn new(
        plant: &Arc<Plant>,
        observer: impl Fn(Watcher) -> Outcome<Arc<Observer>>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let watchers = plant.intruders().map(Watcher::from).chain([Watcher::Actual]);
        let observers: Vec<_> = watchers.map(observer).collect::<Outcome<_>>()?;
        let (budget, packing) =
            (budget.joint_stage("the situations", "situation"), Packing::new(plant));
        let mut tuples = Interner::fixed(observers.len());
        tuples.intern(&vec![EstimateId::FIRST; observers.len()], &budget)?;
        let (mut first_edge, mut edges, mut parents, mut reveals) =
            (vec![0], Vec::new(), vec![(NONE, 0)], Vec::new());
        let mut depths = vec![0];
        let (honest, actual) = observers.split_at(plant.intruder_count());
        while reveals.len() < tuples.len() {
            let at = reveals.len() as u32;
            let from = Beliefs::from_slice(tuples.get(at));
            let sets = honest.iter().zip(&from).map(|(observer, &own)| observer.packed(own));
            reveals.push(packing.with_intersection(sets, |joint| packing.reveals(joint)));
            for (number, &(event, _)) in actual[0].edges(from[honest.len()]).iter().enumerate() {
                // An honest estimate holds `actual`, so an event is missing there only when it is unseen.
                let to: Beliefs = observers
                    .iter()
                    .zip(&from)
                    .map(|(observer, &own)| observer.next(own, event).unwrap_or(own))
                    .collect();
                let (to, is_new) = tuples.intern(&to, &budget)?;
                parents.extend(is_new.then_some((at, number as u32)));
                depths.extend(is_new.then_some(depths[at as usize] + 1));
                edges.push((event, SituationId(to)));
            }
            first_edge.push(budget.check_id(edges.len())?);
            budget.grew_to(tuples.len());
        }
        Ok(Self {
            plant: plant.clone(),
            observers,
            tuples,
            first_edge,
            edges,
            parents,
            depths,
            reveals,
        })
    }

    pub fn len(&self) -> usize {
        self.tuples.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = SituationId> + use<> {
        SituationId::below(self.len())
    }

    pub fn observer(&self, watcher: impl Into<Watcher>) -> &Arc<Observer> {
        &self.observers[self.place(watcher.into())]
    }

    /// An intruder's honest estimate, or `actual`.
    pub fn estimate(&self, situation: SituationId, watcher: impl Into<Watcher>) -> EstimateId {
        self.tuples.get(situation.0)[self.place(watcher.into())]
    }

    fn place(&self, watcher: Watcher) -> usize {
        match watcher {
            Watcher::Intruder(intruder) => intruder.index(),
            Watcher::Actual => self.observers.len() - 1,
        }
    }

    pub fn states(&self, situation: SituationId, watcher: impl Into<Watcher> + Copy) -> StateSet {
        self.observer(watcher).states(self.estimate(situation, watcher))
    }

    /// Sorted by event.
    pub fn edges(&self, situation: SituationId) -> &[(EventId, SituationId)] {
        &self.edges
            [self.first_edge[situation] as usize..self.first_edge[situation.index() + 1] as usize]
    }

    pub fn parent(&self, situation: SituationId) -> Option<(SituationId, usize)> {
        let (parent, edge) = self.parents[situation];
        (parent != NONE).then_some((SituationId(parent), edge as usize))
    }

    /// How many seen events it takes to get there.
    pub fn depth(&self, situation: SituationId) -> u32 {
        self.depths[situation]
    }

    /// The product state in which everyone is told the truth, whether or not the product has it.
    pub fn honest_position(&self, situation: SituationId) -> Position {
        let honest: Vec<_> = self.plant.intruders().map(|i| self.estimate(situation, i)).collect();
        Position {
            believed: honest.clone(),
            honest,
            actual: self.estimate(situation, Watcher::Actual),
        }
    }

    /// Whether there is a joint leak here, with nothing inserted.
    pub fn reveals(&self, situation: SituationId) -> bool {
        self.reveals[situation]
    }

    pub fn of(&self, position: &Position) -> Option<SituationId> {
        self.tuples.find(&[&position.honest[..], &[position.actual]].concat()).map(SituationId)
    }

    /// The situation with these estimates.
    pub fn locate(&self, honest: &[States], actual: &States) -> Option<SituationId> {
        let sets = self.observers.iter().zip(honest.iter().chain([actual]));
        self.tuples
            .find(
                &sets
                    .map(|(observer, set)| observer.find(set.listed()))
                    .collect::<Option<Vec<_>>>()?,
            )
            .map(SituationId)
    }

    /// The seen events of a shortest way there.
    pub fn observation(&self, situation: SituationId) -> Vec<EventId> {
        let mut events: Vec<EventId> = self.way_back(situation).collect();
        events.reverse();
        events
    }

    /// The same events, from the last to the first.
    pub fn way_back(&self, situation: SituationId) -> impl Iterator<Item = EventId> {
        let upward =
            std::iter::successors(self.parent(situation), |&(parent, _)| self.parent(parent));
        upward.map(|(parent, edge)| self.edges(parent)[edge].0)
    }

    /// A plant run that leads there.
    pub fn run(&self, situation: SituationId) -> Vec<EventId> {
        observation::producing_into(
            &self.plant,
            self.plant.actual_sight(),
            &self.observation(situation),
            |_| true,
        )
    }
}
