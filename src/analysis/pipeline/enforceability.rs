//! The one place that decides enforceability. Every command and pane reads its verdicts from here.

use std::sync::Arc;

use super::Pipeline;
use super::solvers::{self, Winner};
use crate::analysis::verify::{Check, all_hold};
use crate::budget::{Budget, Outcome};
use crate::model::by_intruder;

/// What is known so far. `None` is undecided.
#[derive(Clone, Debug)]
pub(crate) struct Enforceability {
    /// CSO, for each intruder.
    pub each: Vec<Option<bool>>,
    pub dcso: Option<bool>,
    pub jcso: Option<bool>,
}

impl Enforceability {
    /// There is no pipeline while the whole plant is not listed.
    pub(in crate::analysis) fn known_to(check: &Check, pipeline: Option<&Pipeline>) -> Self {
        // An intruder who learns nothing needs no insertion, however large its AIS.
        let each = by_intruder(&check.intruders).map(|(i, verdict)| {
            let ais = pipeline.and_then(|pipeline| pipeline.known_ais(i));
            ais.map(|ais| ais.is_enforceable()).or(verdict.holds().filter(|&holds| holds))
        });
        let each: Vec<Option<bool>> = each.collect();
        let dcso = all_hold(each.iter().copied());
        let winner = pipeline.and_then(|pipeline| pipeline.joint.winner.peek());
        let jcso = winner.map(|winner| winner.strategy().is_some());
        Self { each, dcso, jcso: jcso.or(dcso.filter(|&holds| !holds)) }
    }
}

impl Pipeline {
    pub fn is_locally_enforceable(&self, budget: &Budget) -> Outcome<bool> {
        Ok(self.every_ais(budget)?.iter().all(|ais| ais.is_enforceable()))
    }

    /// Decided by the game, which is exact and far smaller than the product.
    pub fn is_jointly_enforceable(&self, budget: &Budget) -> Outcome<bool> {
        Ok(self.winner(budget)?.strategy().is_some())
    }

    pub(super) fn winner(&self, budget: &Budget) -> Outcome<Arc<Winner>> {
        let stage = budget.joint_stage("the joint game", "state");
        self.joint.winner.get(budget, || solvers::winner(self, &stage))
    }
}
