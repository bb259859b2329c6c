//! Who sees which event, and which runs can happen. None of it needs a derived plant.

use super::ids::{EventId, IntruderId, StateId};
use super::plant::sorted;
use super::{Id, Model, Transition};

impl Model {
    pub fn intruder_ids(
        &self,
    ) -> impl DoubleEndedIterator<Item = IntruderId> + ExactSizeIterator + Clone + use<> {
        (0..self.intruders.len()).map(IntruderId::at)
    }

    pub fn sees(&self, intruder: IntruderId, event: EventId) -> bool {
        self.intruders[intruder].observes.binary_search(&event).is_ok()
    }

    fn transitions_from(&self, state: StateId) -> impl Iterator<Item = &Transition> {
        let first = self.transitions.partition_point(|t| t.from < state);
        self.transitions[first..].iter().take_while(move |t| t.from == state)
    }

    /// How many of `events` the plant can play, and the events that are possible after those.
    pub fn play(&self, events: &[EventId]) -> (usize, Vec<EventId>) {
        if let Some(network) = &self.network {
            return network.play(events);
        }
        let (mut played, mut truth) = (0, self.initial.clone());
        for &event in events {
            let leaving = truth.iter().flat_map(|&state| self.transitions_from(state));
            let next = sorted(leaving.filter(|t| t.event == event).map(|t| t.to).collect());
            if next.is_empty() {
                break;
            }
            (played, truth) = (played + 1, next);
        }
        let leaving = truth.iter().flat_map(|&state| self.transitions_from(state));
        (played, sorted(leaving.map(|t| t.event).collect()))
    }
}
