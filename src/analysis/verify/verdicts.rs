//! Opacity without insertion: CSO, D-CSO and J-CSO, with shortest leaks.

use crate::analysis::estimate::observation;
use crate::budget::Stop;
use crate::model::{ComponentId, EventId, Knower, Model, Plant, Watcher, by_intruder};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Leak {
    pub observed: Vec<EventId>,
    pub run: Vec<EventId>,
    /// How many observations ago the secret moment was. Only hindsight makes it more than 0.
    pub steps_ago: usize,
    /// False where a shorter one has not been ruled out, which takes a plant too large to list.
    pub is_shortest: bool,
}

impl Leak {
    /// With a shortest run that produces a revealing observation.
    pub(in crate::analysis) fn behind(
        plant: &Plant,
        watcher: impl Into<Watcher>,
        observed: Vec<EventId>,
    ) -> Self {
        let watcher = watcher.into();
        let run =
            observation::producing(plant.for_watcher(watcher), plant.sight(watcher), &observed);
        Self { observed, run, steps_ago: 0, is_shortest: true }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Verdict {
    #[default]
    Undecided,
    Opaque,
    Leaks(Leak),
}

impl Verdict {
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
    /// The components that the verdicts rest on, sorted. A flat plant has none.
    pub decided_on: Vec<ComponentId>,
    pub stop: Option<Stop>,
}

impl Check {
    pub fn undecided(model: &Model) -> Self {
        Self {
            intruders: vec![Verdict::Undecided; model.intruders.len()],
            observer_states: vec![None; model.intruders.len()],
            joint: (!model.notion.uses_hindsight()).then_some(Verdict::Undecided),
            decided_on: Vec::new(),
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
