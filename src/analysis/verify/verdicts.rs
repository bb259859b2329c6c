//! Opacity without insertion: CSO, D-CSO and J-CSO, with shortest leaks.

use crate::analysis::estimate::observation;
use crate::budget::Stop;
use crate::model::{EventId, Knower, Plant, Sight, by_intruder};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Leak {
    pub observed: Vec<EventId>,
    pub run: Vec<EventId>,
    /// How many observations ago the secret moment was. Only hindsight makes it more than 0.
    pub steps_ago: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Verdict {
    #[default]
    Undecided,
    Opaque,
    Leaks(Leak),
}

impl Verdict {
    pub(in crate::analysis) fn leaking(
        plant: &Plant,
        sight: &Sight,
        observed: Vec<EventId>,
        steps_ago: usize,
    ) -> Self {
        Self::Leaks(Leak {
            run: observation::producing(plant, sight, &observed),
            observed,
            steps_ago,
        })
    }

    pub fn holds(&self) -> Option<bool> {
        (*self != Self::Undecided).then_some(*self == Self::Opaque)
    }

    pub fn leak(&self) -> Option<&Leak> {
        if let Self::Leaks(leak) = self { Some(leak) } else { None }
    }
}

/// "And" over verdicts that may be unknown: one failure decides it.
pub(crate) fn all_hold(verdicts: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut all = Some(true);
    for verdict in verdicts {
        match verdict {
            Some(false) => return Some(false),
            Some(true) => {}
            None => all = None,
        }
    }
    all
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Check {
    pub intruders: Vec<Verdict>,
    pub observer_states: Vec<Option<usize>>,
    /// `None` under a notion that has no joint verdict.
    pub joint: Option<Verdict>,
    pub stop: Option<Stop>,
}

impl Check {
    pub fn undecided(plant: &Plant) -> Self {
        Self {
            intruders: vec![Verdict::Undecided; plant.intruder_count()],
            observer_states: vec![None; plant.intruder_count()],
            joint: (!plant.model.notion.uses_hindsight()).then_some(Verdict::Undecided),
            stop: None,
        }
    }

    pub fn is_decided(&self) -> bool {
        self.intruders.iter().chain(&self.joint).all(|verdict| verdict.holds().is_some())
    }

    /// Whether every count is known too.
    pub fn is_complete(&self) -> bool {
        self.is_decided() && self.observer_states.iter().all(Option::is_some)
    }

    /// Each intruder's, and then the coordinator's.
    pub fn leaks(&self) -> impl Iterator<Item = (Knower, &Leak)> {
        let each = by_intruder(&self.intruders).map(|(i, verdict)| (Knower::Intruder(i), verdict));
        let all = each.chain(self.joint.iter().map(|verdict| (Knower::Coordinator, verdict)));
        all.filter_map(|(knower, verdict)| Some((knower, verdict.leak()?)))
    }

    pub fn dcso(&self) -> Option<bool> {
        all_hold(self.intruders.iter().map(Verdict::holds))
    }

    pub fn jcso(&self) -> Option<bool> {
        all_hold([self.dcso(), self.joint.as_ref()?.holds()])
    }

    /// The strongest verdict that the notion has.
    pub fn opaque(&self) -> Option<bool> {
        if self.joint.is_some() { self.jcso() } else { self.dcso() }
    }
}
