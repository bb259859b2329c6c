//! Opacity with nothing inserted.

use super::{Analysis, Error};
use crate::analysis::{self, Counts, Verdict};

use crate::model::DeriveError;

/// The result of [`Analysis::check`]. `None` is undecided.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// In the model's order.
    pub intruders: Vec<IntruderCheck>,
    /// Whether the notion holds for every intruder.
    pub dcso: Option<bool>,
    /// Whether it also holds for the coordinator. Always `None` under a notion with no joint verdict.
    pub jcso: Option<bool>,
    /// A shortest leak to the coordinator.
    pub joint_leak: Option<Leak>,
    /// Whether any run of the plant reaches a secret. If none does, opacity holds for that reason
    /// alone. `None` where a moment's work cannot tell.
    pub secret_reachable: Option<bool>,
    /// What stopped it, if anything did.
    pub limit: Option<Error>,
    pub(crate) by_ids: analysis::Check,
}

/// One intruder's part of a [`Check`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct IntruderCheck {
    /// The intruder.
    pub name: String,
    /// Whether it is never sure of the secret.
    pub cso: Option<bool>,
    /// A shortest leak to it.
    pub leak: Option<Leak>,
    /// How many estimates its observer has, if that was built.
    pub observer_states: Option<usize>,
}

/// An observation that gives the secret away.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leak {
    /// The events that are seen.
    pub observed: Vec<String>,
    /// A plant run that produces them.
    pub run: Vec<String>,
    /// How many observations before the end the secret moment was. Under `strong-k-step`, how many
    /// it takes to look back until every run has one.
    pub steps_ago: usize,
    /// False if a shorter leak has not been ruled out, which happens only on plants too large to compose.
    pub is_shortest: bool,
}

/// The result of [`Model::check`](crate::Model::check).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdicts {
    /// J-CSO. Under `k-step` and `infinite-step`, that notion for every intruder.
    pub is_opaque: bool,
    /// A shortest leak for each intruder who finds out alone, by name. D-CSO holds when there is none.
    pub leaks: Vec<(String, Leak)>,
    /// A shortest leak to the coordinator.
    pub joint_leak: Option<Leak>,
}

impl Check {
    /// The strongest verdict that the notion has: J-CSO, or else the one for every intruder.
    pub fn is_opaque(&self) -> Option<bool> {
        self.by_ids.opaque()
    }

    pub(super) fn into_verdicts(self) -> Result<Verdicts, Error> {
        if let Some(limit) = self.limit.clone().filter(|_| !self.by_ids.is_decided()) {
            return Err(limit.with_check(self));
        }
        let is_opaque = self.is_opaque() == Some(true);
        let leaks = self.intruders.into_iter().filter_map(|each| Some((each.name, each.leak?)));
        Ok(Verdicts { is_opaque, leaks: leaks.collect(), joint_leak: self.joint_leak })
    }
}

impl Analysis {
    /// Decides opacity under the model's notion, with shortest leaks, as `opx check` does.
    /// Observers are counted only where that is cheap.
    pub fn check(&self) -> Result<Check, Error> {
        self.check_reporting(Counts::IfCheap, &mut |_| {})
    }

    /// The same, but it builds every observer to count it, which can take far longer than the verdicts.
    pub fn check_with_counts(&self) -> Result<Check, Error> {
        self.check_reporting(Counts::Exact, &mut |_| {})
    }

    /// `report` hears of each verdict as it arrives.
    pub(crate) fn check_reporting(
        &self,
        counts: Counts,
        report: &mut dyn FnMut(&analysis::Check),
    ) -> Result<Check, Error> {
        let (budget, model) = (self.budget(), &self.model.stored);
        let mut check = |counts| {
            let check = self.study.check(counts, &budget, report);
            check.map_err(|gap| self.refusal(DeriveError::Gap(gap)))
        };
        // Components are counted last, which may take all the time that is left.
        let at_first = if model.network.is_some() { Counts::None } else { counts };
        let mut by_ids = check(at_first)?;
        let secret_reachable = self.study.is_secret_reachable(&budget);
        if at_first != counts && by_ids.stop.is_none() {
            by_ids = check(counts)?;
        }
        let leak = |verdict: &Verdict| {
            verdict.leak().map(|leak| Leak {
                observed: model.event_names(&leak.observed),
                run: model.event_names(&leak.run),
                steps_ago: leak.steps_ago,
                is_shortest: leak.is_shortest,
            })
        };
        let intruders = model.intruder_ids().map(|i| IntruderCheck {
            name: model.intruders[i].name.clone(),
            cso: by_ids.intruders[i].holds(),
            leak: leak(&by_ids.intruders[i]),
            observer_states: by_ids.observer_states[i],
        });
        Ok(Check {
            intruders: intruders.collect(),
            dcso: by_ids.dcso(),
            jcso: by_ids.jcso(),
            joint_leak: by_ids.joint.as_ref().and_then(leak),
            secret_reachable,
            limit: by_ids.stop.clone().map(Error::limit),
            by_ids,
        })
    }
}
