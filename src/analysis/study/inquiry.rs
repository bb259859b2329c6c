//! The questions about opacity that the engines answer between them, on one subject.

use std::sync::Arc;

use foldhash::HashMap;

use super::Counts;
use super::subject::{FIRST_LISTING, Subject};
use crate::analysis::estimate::Unfinished;
use crate::analysis::pipeline::Pipeline;
use crate::analysis::turns::{self, Pace, Problem};
use crate::analysis::verify::{Check, Leak, Verdict};
use crate::budget::{Budget, Cause, Stop};
use crate::model::symbolic::Space;
use crate::model::{
    ComponentId, DeriveError, EventId, Knower, Model, Plant, Watcher, by_intruder, sorted,
};

pub(super) struct Inquiry<'a> {
    pub subject: Arc<Subject>,
    /// `None` where engines must keep to the subject.
    pub whole: Option<Arc<Subject>>,
    pub check: &'a mut Check,
    pub counts: Counts,
    pub stops_at_a_leak: bool,
    /// Whether it may end some time after a leak, with other verdicts open.
    pub is_brief: bool,
    pub budget: &'a Budget,
    /// Hears of each verdict as it arrives.
    pub report: &'a mut dyn FnMut(&Check),
    /// Those whose leak on this subject another component refuses, and that component.
    pub refused: Vec<(Knower, ComponentId)>,
    /// The observers under construction, which counting goes on with.
    pub observers: Vec<Option<Unfinished>>,
    pub bounds: Bounds,
    /// What the last attempt to list the subject was given in vain.
    pub listing_effort: usize,
}

/// What is known of leaks whose shortest is still sought.
#[derive(Default)]
pub(super) struct Bounds {
    /// What the searches on diagrams have spent.
    pub steps: usize,
    best: Vec<Suggestion>,
    none_shorter: HashMap<Knower, usize>,
}

#[derive(Clone)]
struct Suggestion {
    knower: Knower,
    leak: Leak,
    found_on: Vec<ComponentId>,
}

/// In steps on diagrams. It is a little more than their `PATIENCE`, so that a long leak is taken first.
const BRIEF: usize = 40_000_000;
/// A larger plant would fill the memory before it helped.
const MOST_LISTED: usize = 3_000_000;
/// On so few states, the listed searches are the faster.
const TOO_SMALL_FOR_DIAGRAMS: usize = 2000;

impl Problem for Inquiry<'_> {
    type Error = DeriveError;
    /// A turn takes under a millisecond, in the units of `LazyObserver::work`.
    const PACE: Pace = Pace { first_turn: 100_000, doubles: false };

    fn open_questions(&self) -> usize {
        self.open().len()
    }
}

impl Inquiry<'_> {
    pub fn model(&self) -> &Model {
        &self.subject.model
    }

    /// For an engine that needs the subject's states listed. Where diagrams can do without, listing
    /// is tried with a part of the `work` so far, and begun anew whenever that has grown enough.
    pub fn listed(&mut self, work: usize) -> Result<Option<Arc<Pipeline>>, DeriveError> {
        let (subject, budget) = (&self.subject, self.budget);
        if subject.known_listing().is_some()
            || !subject.has_diagrams()
            || !turns::runs_beside("forward")
        {
            return subject.listed(budget).map(Some);
        }
        let effort = if self.listing_effort == 0 { FIRST_LISTING } else { work };
        let size = subject.known_size();

        let is_hopeless = |size: usize| size > MOST_LISTED || subject.least_effort(size) > effort;
        if effort < 4 * self.listing_effort || size.is_some_and(is_hopeless) {
            return Ok(None);
        }
        self.listing_effort = effort;
        subject.listed_within(effort, budget).or_else(|error| match error {
            DeriveError::Stopped(Stop { cause: Cause::Memory(_), .. }) => Ok(None),
            other => Err(other),
        })
    }

    /// For an engine that needs diagrams. `None` where those would not serve.
    pub fn space(&self, subject: &Subject) -> Result<Option<Arc<Space>>, DeriveError> {
        let listed = self.subject.known_listing();
        if listed.is_some_and(|listed| listed.plant.state_count() < TOO_SMALL_FOR_DIAGRAMS) {
            return Ok(None);
        }
        let space = subject.space(self.budget)?;
        if space.may_overlap() {
            subject.listed(self.budget)?;
        }
        Ok(Some(space))
    }

    pub fn known_leaks(&self) -> Vec<&Leak> {
        let best = self.bounds.best.iter().map(|best| &best.leak);
        self.check.leaks().map(|found| found.1).chain(best).collect()
    }

    /// Notes a leak that may not be a shortest.
    pub fn suggest(&mut self, found_on: &[ComponentId], knower: Knower, leak: Leak) {
        if self.stops_at_a_leak || !self.refusers(&leak).is_empty() {
            return self.settle_on(found_on, knower, Some(leak));
        }
        if self.best(knower).is_none_or(|best| leak.observed.len() <= best.leak.observed.len()) {
            self.bounds.best.retain(|best| best.knower != knower);
            self.bounds.best.push(Suggestion { knower, leak, found_on: found_on.to_vec() });
            self.rule_out(knower, 0);
        }
    }

    fn best(&self, knower: Knower) -> Option<Suggestion> {
        self.bounds.best.iter().find(|best| best.knower == knower && self.is_open(knower)).cloned()
    }

    /// Notes that no leak has fewer observations than `length`.
    pub fn rule_out(&mut self, knower: Knower, length: usize) {
        let known = self.bounds.none_shorter.entry(knower).or_default();
        *known = length.max(*known);
        let bound = *known;
        if let Some(Suggestion { leak, found_on, .. }) =
            self.best(knower).filter(|best| best.leak.observed.len() <= bound)
        {
            self.settle_on(&found_on, knower, Some(Leak { is_shortest: true, ..leak }));
        }
    }

    /// Gives up on finding a shorter leak than the one that was suggested, if one was.
    pub fn settle_for_the_best(&mut self, knower: Knower) {
        if let Some(Suggestion { leak, found_on, .. }) = self.best(knower) {
            self.settle_on(&found_on, knower, Some(leak));
        }
    }

    fn refusers(&self, leak: &Leak) -> Vec<ComponentId> {
        self.model().network.iter().flat_map(|network| network.blockers(&leak.run)).collect()
    }

    /// Those whose verdict is still wanted. One intruder with the model's secret is its own coordinator.
    pub fn open(&self) -> Vec<Knower> {
        // A larger subject is needed anyway after a refusal, and diagrams can take it on.
        let moves_on =
            !self.refused.is_empty() && (self.stops_at_a_leak || self.model().has_diagrams());
        let is_late = self.is_brief
            && self.bounds.steps > BRIEF
            && self
                .bounds
                .best
                .iter()
                .all(|best| self.check.leaks().any(|found| found.0 == best.knower));
        if moves_on || ((self.stops_at_a_leak || is_late) && self.check.opaque().is_some()) {
            return Vec::new();
        }
        let each = by_intruder(&self.check.intruders).map(|(i, its)| (Knower::Intruder(i), its));
        let joint = self.check.joint.iter().filter(|_| self.model().has_coordinator());
        each.chain(joint.map(|verdict| (Knower::Coordinator, verdict)))
            .filter(|(_, verdict)| verdict.holds().is_none())
            .map(|(knower, _)| knower)
            .filter(|&knower| self.refused.iter().all(|refusal| refusal.0 != knower))
            .collect()
    }

    pub fn is_open(&self, knower: Knower) -> bool {
        self.open().contains(&knower)
    }

    /// `leak` is one of the subject, and `None` says that it has none.
    pub fn settle(&mut self, knower: Knower, leak: Option<Leak>) {
        self.settle_on(&self.subject.clone().members, knower, leak);
    }

    /// The same for these components, which need not be the subject's.
    pub fn settle_on(&mut self, members: &[ComponentId], knower: Knower, leak: Option<Leak>) {
        let model = &self.subject.model;
        let refusers = leak.as_ref().map(|leak| self.refusers(leak)).unwrap_or_default();
        if !refusers.is_empty() {
            return self.refused.extend(refusers.into_iter().map(|component| (knower, component)));
        }
        let verdict = leak.map_or(Verdict::Opaque, Verdict::Leaks);
        if knower == Knower::Coordinator || !model.has_coordinator() {
            self.check.joint.iter_mut().for_each(|joint| *joint = verdict.clone());
        }
        if let Knower::Intruder(i) = knower {
            self.check.intruders[i] = verdict;
            self.observers[i].take_if(|_| self.counts == Counts::None);
        }
        self.check.decided_on = sorted([&self.check.decided_on, members].concat());
        (self.report)(self.check);
    }

    /// The same for a leak that is known only as an observation of the listed plant.
    pub fn settle_by_observation(
        &mut self,
        plant: &Plant,
        knower: Knower,
        observed: Option<Vec<EventId>>,
    ) {
        let watcher = Watcher::from(knower);
        self.settle(knower, observed.map(|observed| Leak::behind(plant, watcher, observed)));
    }
}
