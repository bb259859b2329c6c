//! The one place that decides enforceability. Every command and pane reads its verdicts from here.

use super::Pipeline;
use crate::analysis::safety::Rule;
use crate::analysis::synthesis::machine;
use crate::analysis::verify::{Verdict, all_hold};
use crate::budget::{Budget, Outcome};
use crate::model::IntruderId;

/// What is known so far. `None` is undecided.
#[derive(Clone, Debug)]
pub(crate) struct Enforceability {
    /// CSO, for each intruder.
    pub each: Vec<Option<bool>>,
    pub dcso: Option<bool>,
    pub jcso: Option<bool>,
}

impl Pipeline {
    pub fn enforceability(&self) -> Enforceability {
        let is_opaque = self.with_known_check(|check| {
            check.intruders.iter().map(Verdict::holds).collect::<Vec<_>>()
        });
        // An intruder who learns nothing needs no insertion, however large its AIS.
        let verdict = |i: IntruderId| {
            self.known_ais(i)
                .map(|ais| ais.is_enforceable())
                .or(is_opaque[i].filter(|&holds| holds))
        };
        let each: Vec<Option<bool>> = self.plant.intruders().map(verdict).collect();
        let dcso = all_hold(each.iter().copied());
        let jcso = self.joint.is_enforceable.peek().map(|verdict| *verdict);
        Enforceability { each, dcso, jcso: jcso.or(dcso.filter(|&holds| !holds)) }
    }

    pub fn is_locally_enforceable(&self, budget: &Budget) -> Outcome<bool> {
        Ok(self.every_ais(budget)?.iter().all(|ais| ais.is_enforceable()))
    }

    /// Decided by the game, which is exact and far smaller than the product.
    pub fn is_jointly_enforceable(&self, budget: &Budget) -> Outcome<bool> {
        let stage = budget.stage("the joint game", "state");
        let solve = || {
            Ok(self.is_locally_enforceable(budget)?
                && (machine::is_safe_untouched(&self.arena(budget)?, &stage)?
                    || self.solve_game(&stage)?))
        };
        self.joint.is_enforceable.get(budget, solve).map(|verdict| *verdict)
    }

    /// Whether the `paper` rule refuses a model that is J-CSO as it is, which a user must be told.
    pub fn is_opaque_yet_pruned(&self, budget: &Budget) -> bool {
        self.enforceability().jcso == Some(false)
            && self.options.rule == Rule::Paper
            && self.check_until_leak(budget).is_ok_and(|check| check.opaque() == Some(true))
    }
}
