//! The insertions that a solver makes along one run.

use super::Pipeline;
use crate::analysis::estimate::EstimateId;
use crate::analysis::safety::Rule;
use crate::analysis::safety::run::Outputs;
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

/// Why a solver has no outputs.
#[derive(Clone, Debug)]
pub(crate) enum NoPlan {
    EmptyAis(Vec<IntruderId>),
    NoStrategy(Rule),
}

impl Pipeline {
    /// The winning outputs for each event, or the reason why there are none.
    pub fn plan(
        &self,
        scope: Scope,
        events: &[EventId],
        budget: &Budget,
    ) -> Outcome<Result<Vec<Outputs>, NoPlan>> {
        let (plant, solved) = (&self.plant, self.every_ais(budget)?);
        let hopeless: Vec<IntruderId> =
            plant.intruders().filter(|&i| !solved[i].is_enforceable()).collect();
        if !hopeless.is_empty() {
            return Ok(Err(NoPlan::EmptyAis(hopeless)));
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
