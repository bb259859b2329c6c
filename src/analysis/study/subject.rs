//! The plant, or the part of it, on which verdicts are reached.
//!
//! A *part* begins as the components that the secret names, and all that are entangled with them.
//! Each estimate of the plant is then one of the part times one of the rest, so a part with no leak
//! means a plant with none. A leak of the part is a shortest leak of the plant if the rest can
//! follow its run. Otherwise a component that cannot joins the part, and it is checked again.
//! None of this holds for enforcement.

use std::sync::Arc;

use super::{Study, briefly};
use crate::analysis::pipeline::{Options, Pipeline};
use crate::budget::{Budget, Stage};
use crate::model::{ComponentId, Coverage, DeriveError, Model, Network, Plant};

pub(super) struct Subject {
    pub model: Arc<Model>,
    /// Sorted. A flat plant has none.
    pub members: Vec<ComponentId>,
    /// Only its stages that no option changes are used.
    listing: Stage<Pipeline>,
}

impl Subject {
    pub fn whole(model: &Arc<Model>) -> Self {
        let members = model.network.iter().flat_map(Network::ids).collect();
        Self { model: model.clone(), members, listing: Stage::default() }
    }

    pub fn known_listing(&self) -> Option<Arc<Pipeline>> {
        self.listing.peek()
    }

    /// Nobody waits here for another thread, which may have been given far more time.
    pub fn listed(&self, budget: &Budget) -> Result<Arc<Pipeline>, DeriveError> {
        match self.known_listing() {
            Some(known) => Ok(known),
            None => Plant::derive_over(&self.model, Coverage::Of(&self.members), budget)
                .map(|plant| self.offer(plant)),
        }
    }

    pub fn offer(&self, plant: Plant) -> Arc<Pipeline> {
        self.listing.offer(Pipeline::new(Arc::new(plant), Options::default()))
    }
}

impl Study {
    /// The least one that has these components and those that the secret names.
    pub(super) fn subject_with(&self, components: &[ComponentId]) -> Arc<Subject> {
        let model = &self.model;
        let wanted = crate::model::sorted([&model.named_components(), components].concat());
        let members = model.entangled(&wanted);
        if members.len() == model.components().len() {
            return self.unaided.whole.clone();
        }
        let mut parts = briefly(&self.unaided.parts);
        if let Some(known) = parts.iter().find(|part| part.members == members) {
            return known.clone();
        }
        let part = Arc::new(Subject { model: model.clone(), members, listing: Stage::default() });
        parts.push(part.clone());
        part
    }
}
