//! Decides CSO, D-CSO and J-CSO, on as few components as it takes.

use std::sync::Arc;

use super::inquiry::Inquiry;
use super::{Study, briefly, engines};
use crate::analysis::pipeline::Pipeline;
use crate::analysis::turns::take_turns;
use crate::analysis::verify::Check;
use crate::budget::{Budget, Outcome};
use crate::model::{ComponentId, DeriveError, Gap, Plant, SMALL_PLANT, by_intruder};

/// Whether a check also gives the size of each observer, which can cost far more than the verdicts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Counts {
    Exact,
    /// Only those that take a moment.
    IfCheap,
    None,
}

/// From then on a part grows by all its neighbours, since each growth begins the searches anew.
const MOST_REFUSALS: usize = 3;

/// How much is wanted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    Everything(Counts),
    /// Once there is a leak, the other verdicts get some seconds on diagrams.
    EnoughToExplain,
    FirstLeak,
}

impl Study {
    /// Everything that can be decided within the budget. `report` hears of each verdict as it arrives.
    pub fn check(
        &self,
        counts: Counts,
        budget: &Budget,
        report: &mut dyn FnMut(&Check),
    ) -> Result<Check, Gap> {
        let mut check = self.known_check();
        let mut keep_and_report = |check: &Check| {
            *briefly(&self.unaided.check) = check.clone();
            report(check);
        };
        // A flat plant's observers are those of its only subject, so building them serves both ends.
        let (meanwhile, afterwards) = match self.model.network {
            None => (counts, Counts::None),
            Some(_) => (Counts::None, counts),
        };
        let end = self
            .decide(&mut check, Extent::Everything(meanwhile), budget, &mut keep_and_report)
            .and_then(|()| self.count_on_the_whole(&mut check, afterwards, budget));
        *briefly(&self.unaided.check) = check.clone();
        match end {
            Ok(()) => Ok(check),
            Err(DeriveError::Stopped(stop)) => Ok(Check { stop: Some(stop), ..check }),
            Err(DeriveError::Gap(gap)) => Err(gap),
        }
    }

    /// The same with no counts, but a verdict that is too hard does not hold up the story of a leak.
    pub fn check_to_explain(&self, budget: &Budget) -> Result<Check, Gap> {
        let mut check = self.known_check();
        let stop = match DeriveError::stops_apart(self.decide(
            &mut check,
            Extent::EnoughToExplain,
            budget,
            &mut |_| {},
        )) {
            Ok(end) => end.map(|()| None)?,
            Err(stop) => Some(stop),
        };
        *briefly(&self.unaided.check) = check.clone();
        Ok(Check { stop, ..check })
    }

    /// All verdicts and no counts, for someone who can do nothing with fewer.
    pub fn verdicts(&self, budget: &Budget) -> Result<Check, DeriveError> {
        let check = self.check(Counts::None, budget, &mut |_| {}).map_err(DeriveError::Gap)?;
        check.stop.clone().map_or(Ok(check), |stop| Err(stop.into()))
    }

    /// Stops at the first leak, and so leaves the rest undecided.
    pub fn check_until_leak(&self, budget: &Budget) -> Result<Check, DeriveError> {
        let mut check = self.known_check();
        self.decide(&mut check, Extent::FirstLeak, budget, &mut |_| {}).map(|()| check)
    }

    /// What is known without further work.
    pub fn known_check(&self) -> Check {
        briefly(&self.unaided.check).clone()
    }

    /// The components that a check was decided on, for a closer look at its leaks.
    pub fn witness(&self, check: &Check, budget: &Budget) -> Outcome<Arc<Plant>> {
        match (&check.stop, check.leaks().next()) {
            (Some(_), None) => Ok(Arc::new(Plant::stand_in(&self.model))),
            _ => self.plant_with(&check.decided_on, budget).map_err(DeriveError::into_stop),
        }
    }

    /// Their stages, if they have been listed.
    pub fn listed_witness(&self, check: &Check) -> Option<Arc<Pipeline>> {
        self.subject_with(&check.decided_on).known_listing()
    }

    /// The least part that has these components.
    pub(in crate::analysis) fn plant_with(
        &self,
        components: &[ComponentId],
        budget: &Budget,
    ) -> Result<Arc<Plant>, DeriveError> {
        self.subject_with(components).plant(budget)
    }

    fn decide(
        &self,
        check: &mut Check,
        extent: Extent,
        budget: &Budget,
        report: &mut dyn FnMut(&Check),
    ) -> Result<(), DeriveError> {
        // A plant that was derived by other means needs nothing of its model.
        if self.unaided.whole.known_listing().is_none()
            && let Some(gap) = self.model.gap(self.model.notion)
        {
            return Err(DeriveError::Gap(gap));
        }
        let (counts, stops_at_a_leak) = match extent {
            Extent::Everything(counts) => (counts, false),
            other => (Counts::None, other == Extent::FirstLeak),
        };
        let mut subject = self.subject_with(&check.decided_on);
        check.decided_on.clone_from(&subject.members);
        // What bounds the length of leaks on a part does so on every larger one.
        let (mut bounds, mut refusals) = (Default::default(), 0);
        loop {
            let mut inquiry = Inquiry {
                subject: subject.clone(),
                whole: (!self.is_detour).then(|| self.unaided.whole.clone()),
                check,
                counts,
                stops_at_a_leak,
                budget,
                report,
                is_brief: extent == Extent::EnoughToExplain,
                refused: Vec::new(),
                bounds,
                listing_effort: 0,
                observers: self.model.intruder_ids().map(|_| None).collect(),
            };
            let roster = engines::roster(&inquiry);
            if let Err(error) = take_turns(&mut inquiry, roster, budget) {
                // Any leak decides the verdict.
                inquiry.open().into_iter().for_each(|knower| inquiry.settle_for_the_best(knower));
                if !inquiry.open().is_empty() {
                    return Err(error);
                }
            }
            if inquiry.refused.is_empty() {
                return engines::count(&mut inquiry);
            }
            let refusers = inquiry.refused.into_iter().map(|refusal| refusal.1);
            let mut members = Vec::from_iter(refusers.chain(subject.members.clone()));
            refusals += 1;
            if refusals > MOST_REFUSALS && self.model.has_diagrams() {
                members = self.model.with_neighbours(&members, |_| true);
            }
            subject = self.subject_with(&members);
            bounds = inquiry.bounds;
        }
    }

    fn count_on_the_whole(
        &self,
        check: &mut Check,
        counts: Counts,
        budget: &Budget,
    ) -> Result<(), DeriveError> {
        let budget = match counts {
            Counts::None => return Ok(()),
            Counts::IfCheap => &budget.with_effort(SMALL_PLANT),
            Counts::Exact => budget,
        };
        let built = self.whole(budget).and_then(|whole| {
            let built = whole.every_observer(budget);
            for (i, size) in by_intruder(&mut check.observer_states) {
                *size = whole.known_observer(i).map(|observer| observer.len());
            }
            Ok(built.map(drop)?)
        });
        if counts == Counts::Exact { built } else { Ok(()) }
    }
}
