//! The way back from each node of a breadth-first search.

use crate::interner::NONE;
use crate::model::EventId;

/// Breadth-first links from each node back to the one that found it.
#[derive(Default)]
pub(in crate::analysis) struct Trail(Vec<(u32, EventId)>);

impl Trail {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn push_root(&mut self) {
        self.0.push((NONE, EventId(0)));
    }

    pub fn push(&mut self, parent: u32, event: EventId) {
        self.0.push((parent, event));
    }

    /// The root that `node` descends from, and the events on the way down.
    pub fn path(&self, mut node: u32) -> (u32, Vec<EventId>) {
        let mut events = Vec::new();
        while let Some(&(parent, event)) = self.0.get(node as usize).filter(|link| link.0 != NONE) {
            events.push(event);
            node = parent;
        }
        events.reverse();
        (node, events)
    }
}
