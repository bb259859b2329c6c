//! Insertion functions.

use std::sync::Arc;

use super::{Analysis, Error};
use crate::analysis::{self, Pipeline, Scope, Study};
use crate::budget::{Budget, Outcome};
use crate::model;

/// What insertion can achieve. `None` is undecided.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Enforceability {
    /// CSO, for each intruder in the model's order.
    pub intruders: Vec<Option<bool>>,
    /// CSO for every intruder.
    pub dcso: Option<bool>,
    /// J-CSO, under the rule of the settings.
    pub jcso: Option<bool>,
}

impl Enforceability {
    pub(super) fn known_to(study: &Study) -> Self {
        let analysis::Enforceability { each, dcso, jcso } = study.enforceability();
        Self { intruders: each, dcso, jcso }
    }
}

/// How the search for separate functions that enforce J-CSO ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LocalSearch {
    /// They exist.
    Found,
    /// None that fix one move for each NFM state and event are jointly safe.
    Exhausted,
    /// It stopped before it knew.
    Stopped,
}

/// The result of [`Analysis::enforce`]. Every machine in it has been replayed against the definitions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Enforcement {
    /// Under [`Scope::Local`], `jcso` is not asked, and so is `None`.
    pub enforceable: Enforceability,
    /// One machine for all intruders, which sees every event that any of them sees.
    pub strategy: Option<Machine>,
    /// `None` under [`Scope::Local`], and before J-CSO is decided.
    pub local_search: Option<LocalSearch>,
    /// Each intruder's own function, if it has one. Under [`Scope::Joint`], they enforce J-CSO together.
    pub functions: Vec<Option<Machine>>,
    /// What stopped it, if anything did.
    pub limit: Option<Error>,
}

/// A deterministic Mealy machine. Its states are numbered, and 0 is the start.
#[derive(Clone, Debug)]
pub struct Machine {
    model: Arc<model::Model>,
    pub(crate) by_ids: Arc<analysis::Machine>,
}

/// What a [`Machine`] does on one real event.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move<'a> {
    /// The machine's state before.
    pub from: u32,
    /// The real event.
    pub event: &'a str,
    /// What is shown: one string for each intruder that the machine serves.
    pub outputs: Vec<Vec<&'a str>>,
    /// The machine's state after.
    pub to: u32,
}

impl Machine {
    /// How many states it has.
    pub fn state_count(&self) -> usize {
        self.by_ids.positions.len()
    }

    /// By state, and then by event.
    pub fn moves(&self) -> impl Iterator<Item = Move<'_>> {
        self.by_ids.moves.iter().map(|step| Move {
            from: step.from,
            event: self.model.events.name(step.event),
            outputs: step.outputs.iter().map(|output| self.model.event_names(output)).collect(),
            to: step.to,
        })
    }
}

impl Enforcement {
    fn fill(&mut self, pipeline: &Pipeline, scope: Scope, budget: &Budget) -> Outcome<()> {
        let named = |by_ids| Machine { model: pipeline.plant.model.clone(), by_ids };
        if scope == Scope::Local {
            pipeline.every_ais(budget)?;
            for i in pipeline.plant.intruders() {
                self.functions[i] = pipeline.local_function(i, budget)?.map(Arc::new).map(named);
            }
            return Ok(());
        }
        self.strategy = pipeline.strategy(budget)?.map(named);
        self.local_search = Some(LocalSearch::Stopped);
        match pipeline.separate_functions(budget)? {
            analysis::LocalSearch::Found(functions) => {
                self.local_search = Some(LocalSearch::Found);
                self.functions =
                    functions.into_iter().map(|each| Some(named(Arc::new(each)))).collect();
            }
            analysis::LocalSearch::Exhausted => self.local_search = Some(LocalSearch::Exhausted),
            analysis::LocalSearch::Stopped => {}
        }
        Ok(())
    }
}

impl Analysis {
    /// Finds insertion functions, as `opx enforce` does.
    pub fn enforce(&self, scope: Scope) -> Result<Enforcement, Error> {
        let budget = self.budget();
        let pipeline = self.enforcing_pipeline(&budget)?;
        let mut result = Enforcement {
            enforceable: Enforceability::known_to(&self.study),
            strategy: None,
            local_search: None,
            functions: vec![None; pipeline.plant.intruder_count()],
            limit: None,
        };
        result.limit = result.fill(&pipeline, scope, &budget).err().map(Error::limit);
        result.enforceable = Enforceability::known_to(&self.study);
        result.enforceable.jcso.take_if(|_| scope == Scope::Local);
        Ok(result)
    }
}
