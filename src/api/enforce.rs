//! Insertion functions.

use std::sync::Arc;

use super::{Analysis, Error, Leak};
use crate::analysis::{self, Cost, Function, Inserter, Objective, Pipeline, Scope, Study};
use crate::budget::{Budget, Outcome};
use crate::model::{IntruderId, Knower, Plant};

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
    /// What stopped it, if anything did. The machines are then the best so far.
    pub limit: Option<Error>,
    /// Under [`Objective::Informed`], whose functions were all ruled out, with `None` for the joint strategy.
    pub(crate) seen_through: Vec<Option<IntruderId>>,
}

/// A deterministic Mealy machine. Its states are numbered, and 0 is the start.
#[derive(Clone)]
pub struct Machine {
    plant: Arc<Plant>,
    pub(crate) by_ids: Arc<Function>,
}

impl std::fmt::Debug for Machine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.moves()).finish()
    }
}

/// Whether a [`Machine`] hides the secret from intruders who know it. `None` would have taken long to decide.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Informed {
    /// For each intruder that the machine serves.
    pub cso: Vec<Option<bool>>,
    /// For the intersection of all intruders' estimates. Under [`Scope::Local`] it is not asked.
    pub joint: Option<bool>,
    /// A shortest leak to any of these.
    pub leak: Option<Leak>,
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
        self.by_ids.machine.positions.len()
    }

    /// By state, and then by event.
    pub fn moves(&self) -> impl Iterator<Item = Move<'_>> {
        let model = &self.plant.model;
        self.by_ids.machine.moves.iter().map(|step| Move {
            from: step.from,
            event: model.events.name(step.event),
            outputs: step.outputs.iter().map(|output| model.event_names(output)).collect(),
            to: step.to,
        })
    }

    /// As measured on every run of the plant.
    pub fn cost(&self) -> Cost {
        self.by_ids.cost
    }

    /// Whether it is proved to meet its [`Objective`]. Separate functions are not held to one.
    pub fn is_proved(&self) -> Option<bool> {
        self.by_ids.proved
    }

    /// What intruders learn who know it.
    pub fn informed(&self) -> Informed {
        let (informed, model) = (&self.by_ids.informed, &self.plant.model);
        let of = |is_joint| {
            let each = informed.verdicts.iter();
            each.filter(move |it| (it.0 == Knower::Coordinator) == is_joint).map(|it| it.1)
        };
        let leak = informed.leak.as_ref().zip(informed.run(&self.plant)).map(|(leak, run)| Leak {
            observed: model.event_names(&leak.observed),
            run: model.event_names(&run),
            steps_ago: 0,
            is_shortest: true,
        });
        Informed { cso: of(false).collect(), joint: of(true).next().flatten(), leak }
    }
}

impl Enforcement {
    fn fill(
        &mut self,
        pipeline: &Pipeline,
        (scope, goal): (Scope, Option<Objective>),
        budget: &Budget,
    ) -> Outcome<()> {
        pipeline.every_ais(budget)?;
        if scope == Scope::Joint {
            // The goal may take all the time that there is, so all else comes first.
            pipeline.strategy(budget)?;
            let rest = self.add_separate(pipeline, goal, budget);
            self.strategy =
                self.best(pipeline, None, goal, budget).inspect_err(|_| self.forget_separate())?;
            if !self.seen_through.is_empty() {
                self.forget_separate();
            }
            return rest;
        }
        let mut end = Ok(());
        for goal in [None, goal] {
            for i in pipeline.plant.intruders() {
                let best = self.best(pipeline, Some(i), goal, budget);
                self.functions[i] = best.clone().ok().flatten();
                end = end.and(best.map(drop));
            }
        }
        end
    }

    fn best(
        &mut self,
        pipeline: &Pipeline,
        of: Option<IntruderId>,
        goal: Option<Objective>,
        budget: &Budget,
    ) -> Outcome<Option<Machine>> {
        let Some(best) = pipeline.function(of, goal, budget)? else {
            self.seen_through.extend(pipeline.first_function(of, budget)?.map(|_| of));
            return Ok(None);
        };
        self.limit = self.limit.take().or(best.limit.clone().map(Error::limit));
        Ok(Some(Machine { plant: pipeline.plant.clone(), by_ids: best }))
    }

    fn add_separate(
        &mut self,
        pipeline: &Pipeline,
        goal: Option<Objective>,
        budget: &Budget,
    ) -> Outcome<()> {
        self.local_search = Some(LocalSearch::Stopped);
        self.local_search = Some(match pipeline.separate_functions(budget)? {
            analysis::LocalSearch::Found(_) => {
                let each =
                    pipeline.functions(Inserter::Separate, goal, budget)?.unwrap_or_default();
                for (slot, by_ids) in self.functions.iter_mut().zip(each) {
                    *slot = Some(Machine { plant: pipeline.plant.clone(), by_ids });
                }
                LocalSearch::Found
            }
            analysis::LocalSearch::Exhausted => LocalSearch::Exhausted,
            analysis::LocalSearch::Stopped => LocalSearch::Stopped,
        });
        Ok(())
    }

    /// Together they are a joint strategy, so they cannot meet a goal that none does.
    fn forget_separate(&mut self) {
        self.local_search = None;
        self.functions.fill(None);
    }
}

impl Analysis {
    /// Finds insertion functions, as `opx enforce` does: the shortest that a brief search finds.
    pub fn enforce(&self, scope: Scope) -> Result<Enforcement, Error> {
        self.enforce_for_any(scope, None)
    }

    /// Searches until the strategy, or under [`Scope::Local`] each function, is proved to meet the
    /// objective. Where none holds against informed intruders, there is no machine and no limit.
    pub fn enforce_for(&self, scope: Scope, objective: Objective) -> Result<Enforcement, Error> {
        self.enforce_for_any(scope, Some(objective))
    }

    pub(crate) fn enforce_for_any(
        &self,
        scope: Scope,
        goal: Option<Objective>,
    ) -> Result<Enforcement, Error> {
        let budget = self.budget();
        let pipeline = self.enforcing_pipeline(&budget)?;
        let mut result = Enforcement {
            enforceable: Enforceability::known_to(&self.study),
            strategy: None,
            local_search: None,
            functions: vec![None; pipeline.plant.intruder_count()],
            limit: None,
            seen_through: Vec::new(),
        };
        let stop = result.fill(&pipeline, (scope, goal), &budget).err();
        result.limit = stop.map(Error::limit).or(result.limit);
        result.enforceable = Enforceability::known_to(&self.study);
        result.enforceable.jcso.take_if(|_| scope == Scope::Local);
        Ok(result)
    }
}
