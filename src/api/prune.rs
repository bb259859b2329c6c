//! The product and its pruning.

use std::fmt;
use std::sync::Arc;

use super::{Analysis, Enforceability, Error};
use crate::analysis::{self, Pipeline, Product};
use crate::budget::{Budget, Outcome};

/// How large an NFM or the product is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// Its states.
    pub states: usize,
    /// Its distinct (state, event, target) triples.
    pub edges: u64,
}

impl Size {
    fn of(product: Option<&Product>) -> Self {
        product.map_or_else(Self::default, |built| Self {
            states: built.len(),
            edges: built.edge_count,
        })
    }
}

/// The result of [`Analysis::prune`]. `None` is what a limit left unknown.
#[derive(Clone)]
#[non_exhaustive]
pub struct Pruning {
    /// These are decided first, so they are often known where the product is too large.
    pub enforceable: Enforceability,
    /// Each intruder's NFM.
    pub nfms: Vec<Option<Size>>,
    /// The product, before any pruning.
    pub product: Option<Size>,
    /// How many of its states survive.
    pub surviving_states: Option<usize>,
    /// The last iteration that removed a state, or 0.
    pub iterations: Option<u32>,
    /// What stopped it, if anything did.
    pub limit: Option<Error>,
    pub(crate) history: Option<Arc<analysis::Pruning>>,
}

/// Why pruning removed a state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// It is unsafe by the rule.
    Reveals,
    /// No edge is left for this event.
    Blocked(String),
    /// No way in is left.
    Unreachable,
}

/// A product state that pruning removed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Removal {
    /// Counted from 1.
    pub iteration: u32,
    /// Why it went.
    pub reason: Reason,
    /// Each intruder's estimate after insertion.
    pub believed: Vec<Vec<String>>,
    /// The estimates that they would have with none.
    pub honest: Vec<Vec<String>>,
    /// The estimate of someone who sees every real event that any intruder sees.
    pub actual: Vec<String>,
}

impl fmt::Debug for Pruning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pruning")
            .field("enforceable", &self.enforceable)
            .field("product", &self.product)
            .field("iterations", &self.iterations)
            .finish_non_exhaustive()
    }
}

impl Pruning {
    /// The removed states, by iteration. There are none while `iterations` is unknown.
    pub fn removed(&self) -> impl Iterator<Item = Removal> {
        self.history.iter().flat_map(|history| {
            let (arena, plant) = (history.product.arena(), &history.product.arena().plant);
            history.removals.iter().map(move |removal| {
                let position = history.product.position(removal.state);
                Removal {
                    iteration: removal.iteration,
                    reason: match removal.reason {
                        analysis::Reason::Reveals => Reason::Reveals,
                        analysis::Reason::Blocked(event) => {
                            Reason::Blocked(plant.model.events.name(event).into())
                        }
                        analysis::Reason::Unreachable => Reason::Unreachable,
                    },
                    believed: plant.raw_sets(&arena.believed_sets(&position.believed)),
                    honest: plant.raw_sets(&arena.believed_sets(&position.honest)),
                    actual: plant.raw_set(&arena.actual.states(position.actual)),
                }
            })
        })
    }

    fn fill(&mut self, pipeline: &Pipeline, budget: &Budget) -> Outcome<()> {
        let decided = pipeline.is_jointly_enforceable(budget);
        if decided == Ok(false) && !pipeline.is_locally_enforceable(budget)? {
            (self.product, self.surviving_states, self.iterations) =
                (Some(Size::default()), Some(0), Some(0));
        }
        decided?;
        for i in pipeline.plant.intruders() {
            self.nfms[i] = Some(Size::of(pipeline.nfm(i, budget)?.as_ref()));
        }
        self.product = Some(Size::of(pipeline.product(budget)?.as_deref()));
        self.history = pipeline.pruning(budget)?;
        if let Some(history) = &self.history {
            (self.surviving_states, self.iterations) =
                (Some(history.survivors()), Some(history.iterations()));
        }
        Ok(())
    }
}

impl Analysis {
    /// Builds the product and prunes it, as `opx prune` does.
    pub fn prune(&self) -> Result<Pruning, Error> {
        let budget = self.budget();
        let pipeline = self.enforcing_pipeline(&budget)?;
        let mut result = Pruning {
            enforceable: Enforceability::known_to(&self.study),
            nfms: vec![None; pipeline.plant.intruder_count()],
            product: None,
            surviving_states: None,
            iterations: None,
            limit: None,
            history: None,
        };
        result.limit = result.fill(&pipeline, &budget).err().map(Error::limit);
        result.enforceable = Enforceability::known_to(&self.study);
        Ok(result)
    }
}
