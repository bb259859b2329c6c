//! The product seen from above: what really happened, apart from what is believed.
//!
//! A *situation* is every intruder's honest estimate together with `actual`. Situations form a
//! deterministic automaton, the joint observer, which does not depend on insertion and so needs no
//! AIS. Each product state lies in one situation, and differs from the others there only in its beliefs.

use std::sync::Arc;

use super::pruning::Pruning;
use crate::analysis::estimate::{Beliefs, EstimateId, Observer, Packed, Packing, observation};
use crate::analysis::safety::Position;
use crate::budget::{Budget, Outcome};
use crate::interner::{Groups, Interner, NONE};
use crate::model::{EventId, Id, Plant, StateSet, Watcher};

/// Numbered breadth first from 0, the start.
pub(crate) struct Situations {
    pub plant: Arc<Plant>,
    /// Each intruder's, and then that of `actual`.
    observers: Vec<Arc<Observer>>,
    tuples: Interner<EstimateId>,
    first_edge: Vec<u32>,
    edges: Vec<(EventId, u32)>,
    /// The situation that first led to each, and the number of that edge.
    parents: Vec<(u32, u32)>,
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
        let (budget, packing) = (budget.stage("the situations", "situation"), Packing::new(plant));
        let mut tuples = Interner::fixed(observers.len());
        tuples.intern(&vec![EstimateId::FIRST; observers.len()], &budget)?;
        let (mut first_edge, mut edges, mut parents, mut reveals) =
            (vec![0], Vec::new(), vec![(NONE, 0)], Vec::new());
        let (honest, actual) = observers.split_at(plant.intruder_count());
        while reveals.len() < tuples.len() {
            let at = reveals.len() as u32;
            let from = Beliefs::from_slice(tuples.get(at));
            let mut joint = Packed::from_slice(honest[0].packed(from[0]));
            honest
                .iter()
                .zip(&from)
                .for_each(|(observer, &own)| packing.narrow(&mut joint, observer.packed(own)));
            reveals.push(packing.reveals(&joint));
            for (number, &(event, _)) in actual[0].edges(from[honest.len()]).iter().enumerate() {
                // An honest estimate holds `actual`, so an event is missing there only when it is unseen.
                let to: Beliefs = observers
                    .iter()
                    .zip(&from)
                    .map(|(observer, &own)| observer.next(own, event).unwrap_or(own))
                    .collect();
                let (to, is_new) = tuples.intern(&to, &budget)?;
                parents.extend(is_new.then_some((at, number as u32)));
                edges.push((event, to));
            }
            first_edge.push(budget.check_id(edges.len())?);
            budget.grew_to(tuples.len());
        }
        Ok(Self { plant: plant.clone(), observers, tuples, first_edge, edges, parents, reveals })
    }

    pub fn len(&self) -> usize {
        self.tuples.len()
    }

    pub fn observer(&self, watcher: impl Into<Watcher>) -> &Arc<Observer> {
        &self.observers[self.place(watcher.into())]
    }

    /// An intruder's honest estimate, or `actual`.
    pub fn estimate(&self, situation: u32, watcher: impl Into<Watcher>) -> EstimateId {
        self.tuples.get(situation)[self.place(watcher.into())]
    }

    fn place(&self, watcher: Watcher) -> usize {
        match watcher {
            Watcher::Intruder(intruder) => intruder.index(),
            Watcher::Actual => self.observers.len() - 1,
        }
    }

    pub fn states(&self, situation: u32, watcher: impl Into<Watcher> + Copy) -> StateSet {
        self.observer(watcher).states(self.estimate(situation, watcher))
    }

    /// Sorted by event.
    pub fn edges(&self, situation: u32) -> &[(EventId, u32)] {
        &self.edges[self.first_edge[situation as usize] as usize
            ..self.first_edge[situation as usize + 1] as usize]
    }

    /// An event that nobody sees changes nothing.
    pub fn after(&self, situation: u32, event: EventId) -> u32 {
        self.edges(situation).iter().find(|edge| edge.0 == event).map_or(situation, |edge| edge.1)
    }

    pub fn parent(&self, situation: u32) -> Option<(u32, usize)> {
        let (parent, edge) = self.parents[situation as usize];
        (parent != NONE).then_some((parent, edge as usize))
    }

    /// Whether there is a joint leak here, with nothing inserted.
    pub fn reveals(&self, situation: u32) -> bool {
        self.reveals[situation as usize]
    }

    pub fn of(&self, position: &Position) -> Option<u32> {
        self.tuples.find(&[&position.honest[..], &[position.actual]].concat())
    }

    /// The seen events of a shortest way there.
    pub fn observation(&self, situation: u32) -> Vec<EventId> {
        let upward =
            std::iter::successors(self.parent(situation), |&(parent, _)| self.parent(parent));
        let mut events: Vec<EventId> =
            upward.map(|(parent, edge)| self.edges(parent)[edge].0).collect();
        events.reverse();
        events
    }

    /// A plant run that leads there.
    pub fn run(&self, situation: u32) -> Vec<EventId> {
        observation::producing_into(
            &self.plant,
            self.plant.actual_sight(),
            &self.observation(situation),
            |_| true,
        )
    }
}

/// Which product states lie in each situation, and when pruning takes them.
pub(crate) struct Census {
    pub situations: Arc<Situations>,
    pub pruning: Arc<Pruning>,
    situation_of: Vec<u32>,
    members: Groups<u32>,
    /// For each situation, the iterations that remove states there, and how many.
    losses: Groups<(u32, u32)>,
    /// For each iteration, the situations in which it removes states.
    hit: Groups<u32>,
}

impl Census {
    pub fn new(
        situations: Arc<Situations>,
        pruning: Arc<Pruning>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let (product, budget) = (&pruning.product, budget.stage("the situations", "state"));
        let mut known = budget.filled(product.successors.situation_count(), NONE)?;
        let mut situation_of = budget.filled(product.len(), 0)?;
        for (state, situation) in (0..).zip(&mut situation_of) {
            budget.tick()?;
            let known = &mut known[product.key(state)[0] as usize];
            if *known == NONE {
                *known = situations
                    .of(&product.position(state))
                    .expect("every product state lies in a situation");
            }
            *situation = *known;
        }
        let mut removed: Vec<(u32, u32)> = pruning
            .removals
            .iter()
            .map(|gone| (situation_of[gone.state as usize], gone.iteration))
            .collect();
        removed.sort_unstable();
        let counts: Vec<(u32, (u32, u32))> = removed
            .chunk_by(|a, b| a == b)
            .map(|same| (same[0].0, (same[0].1, same.len() as u32)))
            .collect();
        let by_iteration = counts.iter().map(|&(situation, (iteration, _))| (iteration, situation));
        Ok(Self {
            members: Groups::new(
                situations.len(),
                situation_of.iter().copied().zip(0..product.len() as u32),
                &budget,
            )?,
            losses: Groups::new(situations.len(), counts.iter().copied(), &budget)?,
            hit: Groups::new(pruning.iterations() as usize + 1, by_iteration, &budget)?,
            situation_of,
            situations,
            pruning,
        })
    }

    pub fn situation_of(&self, state: u32) -> u32 {
        self.situation_of[state as usize]
    }

    pub fn members(&self, situation: u32) -> &[u32] {
        self.members.of(situation)
    }

    /// The iterations that remove states there, in order, each with their number.
    pub fn losses(&self, situation: u32) -> &[(u32, u32)] {
        self.losses.of(situation)
    }

    /// How many of its states go before an iteration, and how many in it.
    pub fn lost_by(&self, situation: u32, iteration: u32) -> (usize, usize) {
        let sum = |is_counted: &dyn Fn(u32) -> bool| {
            self.losses(situation)
                .iter()
                .filter(|loss| is_counted(loss.0))
                .map(|loss| loss.1 as usize)
                .sum()
        };
        (sum(&|when| when < iteration), sum(&|when| when == iteration))
    }

    /// The situations that lose states in an iteration, nearest to the start first.
    pub fn hit_in(&self, iteration: u32) -> &[u32] {
        if iteration <= self.pruning.iterations() { self.hit.of(iteration) } else { &[] }
    }
}
