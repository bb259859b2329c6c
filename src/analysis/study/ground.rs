//! Something to step on and to draw, even where the model has no verdict or is too large to compose.

use std::sync::Arc;

use super::Study;
use crate::analysis::pipeline::Pipeline;
use crate::analysis::turns;
use crate::budget::{Budget, Limits, Outcome, Stop};
use crate::model::{DeriveError, Gap, Plant, SMALL_PLANT};

/// A plant of components is composed unasked for about a third of a second.
pub(crate) const UNASKED_COMPOSING: i64 = 10 * SMALL_PLANT;

pub(crate) struct Ground {
    /// With an obstacle, this is over the model's own automaton, which is enough for stepping.
    pub pipeline: Arc<Pipeline>,
    pub obstacle: Option<DeriveError>,
    /// Why the plant is unlisted, or only the components that matter. It then serves for stepping alone.
    pub unfinished: Option<Stop>,
}

impl Ground {
    /// Whether its pipeline is the study's `whole`.
    pub fn is_whole(&self) -> bool {
        self.obstacle.is_none() && self.unfinished.is_none()
    }

    /// For someone who has no use for a plant that only stands in.
    pub fn with_states(self) -> Outcome<Arc<Pipeline>> {
        let is_stand_in = self.pipeline.plant.is_stand_in();
        self.unfinished.filter(|_| is_stand_in).map_or(Ok(self.pipeline), Err)
    }
}

impl Study {
    /// The best that there is, where composing the whole may take `effort`. At worst it has no states.
    pub fn ground(&self, effort: i64, budget: &Budget) -> Ground {
        let model = &self.model;
        let over = |plant| Arc::new(Pipeline::new(Arc::new(plant), self.options));
        let unfinished = match self.whole_within(effort, budget) {
            _ if model.has_diagrams() && turns::wants_no_listing() => budget.give_up(),
            Ok(pipeline) => return Ground { pipeline, obstacle: None, unfinished: None },
            Err(DeriveError::Stopped(stop)) if model.network.is_some() => stop,
            Err(obstacle) => match self.plain(effort, budget) {
                Ok(plant) => {
                    let (obstacle, unfinished) = (Some(obstacle), None);
                    return Ground { pipeline: over(plant), obstacle, unfinished };
                }
                Err(stop) => stop,
            },
        };
        let obstacle = model.gap(model.notion);
        // The limit may have been one of time, so this gets an effort of its own.
        let own = Budget::new(Limits { memory: budget.memory_limit(), time: None })
            .with_effort(10 * UNASKED_COMPOSING);
        let plant = match obstacle {
            Some(Gap::Initial) => None,
            _ if model.has_diagrams() => {
                self.unaided.whole.space(&own).ok().map(|space| Plant::unlisted(&space))
            }
            Some(_) => None,
            None => self.subject_with(&[]).listed(&own).ok().map(|part| Plant::clone(&part.plant)),
        };
        let (pipeline, obstacle) =
            (over(plant.unwrap_or_else(|| Plant::stand_in(model))), obstacle.map(DeriveError::Gap));
        Ground { pipeline, obstacle, unfinished: Some(unfinished) }
    }

    /// A flat plant takes no more room than its model, and must be there even after a limit.
    fn plain(&self, effort: i64, budget: &Budget) -> Outcome<Plant> {
        match self.model.network {
            None => Plant::plain(&self.model, &Budget::unlimited()),
            Some(_) => Plant::plain(&self.model, &budget.with_effort(effort)),
        }
    }
}
