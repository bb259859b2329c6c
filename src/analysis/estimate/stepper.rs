//! Takes a set of states one seen event further, on all events in one pass over its transitions.

use std::sync::Arc;

use super::links::Links;
use super::packing::{has_bit, mask_of};
use crate::budget::{Budget, Outcome};
use crate::interner::Groups;
use crate::model::{EventId, Plant, Sight, StateId};

/// Call `begin`, `leave` each state of the set, and then take `next_move` until there is none.
pub(in crate::analysis) struct Stepper {
    pub plant: Arc<Plant>,
    sight: Sight,
    pub has_unseen_edge: Vec<u32>,
    /// Set for good where a state is not kept, and for a moment where it is in the set being closed.
    is_barred: Vec<bool>,
    /// For each event, where it leads.
    targets: Vec<Vec<StateId>>,
    /// The events that have targets.
    events: Vec<EventId>,
    events_taken: usize,
    reached: Vec<StateId>,
}

impl Stepper {
    pub fn new(
        plant: &Arc<Plant>,
        sight: &Sight,
        is_kept: impl Fn(StateId) -> bool,
        budget: &Budget,
    ) -> Outcome<Self> {
        let mut is_barred = budget.filled(plant.state_count(), false)?;
        plant.states().for_each(|state| is_barred[state] = !is_kept(state));
        let has_unseen_edge = |state| plant.edges(state).iter().any(|edge| !sight.sees(edge.0));
        Ok(Self {
            plant: plant.clone(),
            sight: sight.clone(),
            has_unseen_edge: mask_of(plant, has_unseen_edge),
            is_barred,
            targets: budget.filled(plant.model.events.len(), Vec::new())?,
            events: Vec::new(),
            events_taken: 0,
            reached: Vec::new(),
        })
    }

    /// The seen transitions into kept states.
    pub fn links(&self, budget: &Budget) -> Outcome<Links> {
        let plant = &self.plant;
        let edges = plant.states().filter(|&from| !self.is_barred[from]).flat_map(|from| {
            let wanted = |edge: &&(_, StateId)| self.sight.sees(edge.0) && !self.is_barred[edge.1];
            plant.edges(from).iter().filter(wanted).map(move |&(on, to)| (to.0, (from, on)))
        });
        let sources = Groups::new(plant.state_count(), edges, budget)?;
        let into = |to: StateId| sources.of(to.0).iter().map(move |&(from, on)| (from, on, to));
        Links::new(plant.model.events.len(), plant.states().flat_map(into), budget)
    }

    pub fn begin(&mut self) {
        self.events.drain(..).for_each(|event| self.targets[event].clear());
        self.events_taken = 0;
    }

    /// Returns how many transitions that followed.
    #[inline]
    pub fn leave(&mut self, state: StateId) -> usize {
        let edges = self.plant.edges(state);
        for &(event, to) in edges {
            let targets = &mut self.targets[event];
            if targets.is_empty() {
                self.events.push(event);
            }
            targets.push(to);
        }
        edges.len()
    }

    /// The next seen event that leads to a kept state, and the closed set after it, in no order.
    pub fn next_move(&mut self) -> Option<(EventId, &[StateId])> {
        if self.events_taken == 0 {
            self.events.sort_unstable();
        }
        loop {
            let event = *self.events.get(self.events_taken)?;
            self.events_taken += 1;
            if self.sight.sees(event) {
                let mut states = std::mem::take(&mut self.targets[event]);
                self.close(&mut states);
                self.targets[event] = std::mem::replace(&mut self.reached, states);
                if !self.reached.is_empty() {
                    return Some((event, &self.reached));
                }
            }
        }
    }

    /// Drops repeats and what is not kept, and adds whatever unseen events lead to.
    ///
    /// Linear in the result. Storing each state's closure instead would be quadratic on a long unseen chain.
    pub fn close(&mut self, states: &mut Vec<StateId>) {
        let (is_barred, mut kept) = (&mut self.is_barred[..], 0);
        // With no branch, since repeats come at random.
        for at in 0..states.len() {
            let state = states[at];
            states[kept] = state;
            kept += usize::from(!std::mem::replace(&mut is_barred[state], true));
        }
        states.truncate(kept);
        let mut next = 0;
        while let Some(&state) = states.get(next) {
            if has_bit(&self.has_unseen_edge, state.0) {
                for &(event, to) in self.plant.edges(state) {
                    if !self.sight.sees(event) && !std::mem::replace(&mut is_barred[to], true) {
                        states.push(to);
                    }
                }
            }
            next += 1;
        }
        states.iter().for_each(|&state| is_barred[state] = false);
    }
}
