//! The insertions that a solver or its machines make along one run.

use std::sync::Arc;

use super::{Function, LocalSearch, Objective, Pipeline};
use crate::analysis::estimate::EstimateId;
use crate::analysis::safety::Rule;
use crate::analysis::safety::run::Outputs;
use crate::analysis::synthesis::Team;
use crate::budget::{Budget, Outcome};
use crate::model::{EventId, IntruderId, by_intruder};

/// Who chooses what is inserted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Each intruder's own function, which enforces its CSO and knows nothing of the others.
    Local,
    /// One strategy for all intruders, which enforces J-CSO.
    Joint,
}

impl Scope {
    pub(crate) fn name(self) -> &'static str {
        if self == Self::Local { "local" } else { "joint" }
    }
}

/// Which machines insert.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Inserter {
    Joint,
    /// One function for each intruder, which enforce J-CSO together.
    Separate,
    /// One function for each intruder, which know nothing of each other.
    Local,
}

/// Why a solver has no outputs.
#[derive(Clone, Debug)]
pub(crate) enum NoPlan {
    EmptyAis(Vec<IntruderId>),
    NoStrategy(Rule),
    NoSeparateFunctions,
    /// Some enforce, but none against informed intruders: for this one, or jointly.
    SeenThrough(Option<IntruderId>),
}

impl Pipeline {
    fn hopeless(&self, budget: &Budget) -> Outcome<Option<NoPlan>> {
        let solved = self.every_ais(budget)?;
        let each = Vec::from_iter(self.plant.intruders().filter(|&i| !solved[i].is_enforceable()));
        Ok((!each.is_empty()).then_some(NoPlan::EmptyAis(each)))
    }

    /// The joint strategy, or a function for each intruder.
    pub fn functions(
        &self,
        inserter: Inserter,
        goal: Option<Objective>,
        budget: &Budget,
    ) -> Outcome<Result<Vec<Arc<Function>>, NoPlan>> {
        if let Some(cause) = self.hopeless(budget)? {
            return Ok(Err(cause));
        } else if inserter != Inserter::Local && !self.is_jointly_enforceable(budget)? {
            return Ok(Err(NoPlan::NoStrategy(self.options.rule)));
        }
        let best = |of| Ok(self.function(of, goal, budget)?.ok_or(NoPlan::SeenThrough(of)));
        match inserter {
            Inserter::Joint => Ok(best(None)?.map(|strategy| vec![strategy])),
            Inserter::Local => {
                // Each has one before any is improved, which may take all the time.
                self.plant
                    .intruders()
                    .try_for_each(|i| self.function(Some(i), None, budget).map(drop))?;
                self.plant.intruders().map(|i| best(Some(i))).collect()
            }
            Inserter::Separate => match self.separate_functions(budget)? {
                LocalSearch::Found(machines) => {
                    let stage = self.joint.described.of(goal);
                    let each = stage.get(budget, || self.described(&machines, goal, budget))?;
                    Ok(if each.is_empty() {
                        Err(NoPlan::SeenThrough(None))
                    } else {
                        Ok(each.to_vec())
                    })
                }
                LocalSearch::Exhausted => Ok(Err(NoPlan::NoSeparateFunctions)),
                LocalSearch::Stopped => {
                    Err(budget.joint_stage("the search for separate functions", "move").give_up())
                }
            },
        }
    }

    /// What the very machines of `functions` show for each event.
    pub fn plan_by(
        &self,
        inserter: Inserter,
        goal: Option<Objective>,
        events: &[EventId],
        budget: &Budget,
    ) -> Outcome<Result<Vec<Outputs>, NoPlan>> {
        Ok(self.functions(inserter, goal, budget)?.map(|each| {
            let machines = each.iter().map(|function| function.machine.clone()).collect();
            Team { group: self.served(None), machines }.play(&self.plant.model, events)
        }))
    }

    /// The winning outputs for each event, or the reason why there are none.
    pub fn plan(
        &self,
        scope: Scope,
        events: &[EventId],
        budget: &Budget,
    ) -> Outcome<Result<Vec<Outputs>, NoPlan>> {
        let (plant, solved) = (&self.plant, self.every_ais(budget)?);
        if let Some(cause) = self.hopeless(budget)? {
            return Ok(Err(cause));
        }
        let mut plan = vec![vec![Vec::new(); solved.len()]; events.len()];
        if scope == Scope::Local {
            for (i, ais) in by_intruder(&solved) {
                let (mut believed, mut honest) = (EstimateId::FIRST, EstimateId::FIRST);
                for (outputs, &event) in
                    plan.iter_mut().zip(events).filter(|(_, event)| plant.sight(i).sees(**event))
                {
                    budget.tick()?;
                    honest = ais
                        .observer
                        .next(honest, event)
                        .expect("the events are a run of the plant");
                    (outputs[i], believed) = ais
                        .nearest_output(believed, event, honest)
                        .expect("a winning state answers every event");
                }
            }
            return Ok(Ok(plan));
        }
        let winner = self.winner(budget)?;
        let Some(strategy) = winner.strategy() else {
            return Ok(Err(NoPlan::NoStrategy(self.options.rule)));
        };
        let (sight, budget) =
            (plant.actual_sight(), budget.joint_stage("the choice of insertions", "state"));
        let answers = strategy.play(self, &sight.project(events), &budget)?;
        let seen = plan.iter_mut().zip(events).filter(|(_, event)| sight.sees(**event));
        seen.zip(answers).for_each(|((outputs, _), answer)| *outputs = answer);
        Ok(Ok(plan))
    }
}
