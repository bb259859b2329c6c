//! The questions about opacity that the engines answer between them, on one subject.

use std::sync::Arc;

use super::Counts;
use super::subject::Subject;
use crate::analysis::estimate::Unfinished;
use crate::analysis::pipeline::Pipeline;
use crate::analysis::turns::{Pace, Problem};
use crate::analysis::verify::{Check, Leak, Verdict};
use crate::budget::Budget;
use crate::model::{ComponentId, DeriveError, EventId, Knower, Model, Plant, Watcher, by_intruder};

pub(super) struct Inquiry<'a> {
    pub subject: Arc<Subject>,
    pub check: &'a mut Check,
    pub counts: Counts,
    pub stops_at_a_leak: bool,
    pub budget: &'a Budget,
    /// Hears of each verdict as it arrives.
    pub report: &'a mut dyn FnMut(&Check),
    /// Those whose leak on this subject another component refuses, and that component.
    pub refused: Vec<(Knower, ComponentId)>,
    /// The observers under construction, which counting goes on with.
    pub observers: Vec<Option<Unfinished>>,
}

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

    /// For an engine that needs the subject's states listed.
    pub fn listed(&self) -> Result<Arc<Pipeline>, DeriveError> {
        self.subject.listed(self.budget)
    }

    /// Those whose verdict is still wanted. One intruder with the model's secret is its own coordinator.
    pub fn open(&self) -> Vec<Knower> {
        if self.stops_at_a_leak && (self.check.opaque().is_some() || !self.refused.is_empty()) {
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
        let model = &self.subject.model;
        let refuser = |leak: &Leak| model.network.as_ref()?.blocker(&leak.run);
        if let Some(component) = leak.as_ref().and_then(refuser) {
            return self.refused.push((knower, component));
        }
        let verdict = leak.map_or(Verdict::Opaque, Verdict::Leaks);
        if knower == Knower::Coordinator || !model.has_coordinator() {
            self.check.joint.iter_mut().for_each(|joint| *joint = verdict.clone());
        }
        if let Knower::Intruder(i) = knower {
            self.check.intruders[i] = verdict;
            self.observers[i].take_if(|_| self.counts == Counts::None);
        }
        self.check.decided_on.clone_from(&self.subject.members);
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
