//! The insertions that a solver makes along one run.

use super::Pipeline;
use crate::analysis::safety::run::Outputs;
use crate::budget::{Budget, Outcome};
use crate::model::EventId;

/// Who chooses the outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Local,
    Joint,
}

impl Scope {
    pub fn name(self) -> &'static str {
        if self == Self::Local { "local" } else { "joint" }
    }
}

impl Pipeline {
    /// The cheapest winning outputs for each event, or the reason why there are none.
    pub fn plan(
        &self,
        scope: Scope,
        events: &[EventId],
        budget: &Budget,
    ) -> Outcome<Result<Vec<Outputs>, String>> {
        let (plant, solved) = (&self.plant, self.every_ais(budget)?);
        let hopeless: Vec<usize> =
            (0..solved.len()).filter(|&i| !solved[i].is_enforceable()).collect();
        if !hopeless.is_empty() {
            return Ok(Err(format!(
                "no insertion function can hide the secret from {}",
                plant.list_intruders(hopeless)
            )));
        }
        let mut plan = vec![vec![Vec::new(); solved.len()]; events.len()];
        if scope == Scope::Local {
            for (i, ais) in solved.iter().enumerate() {
                let (mut believed, mut honest) = (0, 0);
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
        if !self.is_jointly_enforceable(budget)? {
            return Ok(Err(format!(
                "no joint strategy enforces J-CSO under the {} rule",
                self.options.rule.name()
            )));
        }
        let (arena, budget) =
            (self.arena(budget)?, budget.stage("the choice of insertions", "state"));
        let mut position = arena.start();
        for (outputs, &event) in
            plan.iter_mut().zip(events).filter(|(_, event)| plant.actual_sight().sees(**event))
        {
            *outputs = self
                .with_game(&budget, |game| game.best_move(&position, event, &budget))?
                .expect("a winning state answers every event");
            position = arena.after(&position, event, outputs).expect("a winning move is allowed");
        }
        Ok(Ok(plan))
    }
}
