//! The joint game's rules: its positions, and which combinations of beliefs are unsafe.

use std::sync::Arc;

use smallvec::SmallVec;

use super::sets::{Packed, Packing};
use super::{Ais, Estimate, Observer};
use crate::model::{EventId, Plant, StateId, StateSet, intersect};

/// One number for each intruder, and sometimes a few more.
pub(super) type Tuple = SmallVec<[u32; 8]>;

/// What each intruder is shown for one event: empty, or a string that ends with the event.
pub(crate) type Outputs = Vec<Vec<EventId>>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Rule {
    #[default]
    Paper,
    Coordinator,
    Consistent,
}

impl Rule {
    pub const ALL: [Self; 3] = [Self::Paper, Self::Coordinator, Self::Consistent];

    pub fn name(self) -> &'static str {
        match self {
            Self::Paper => "paper",
            Self::Coordinator => "coordinator",
            Self::Consistent => "consistent",
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Paper => "unsafe when joint ∩ actual reveals",
            Self::Coordinator => "unsafe when the joint estimate reveals",
            Self::Consistent => "unsafe when the joint estimate reveals or is empty",
        }
    }

    /// The set that this rule looks at.
    pub fn judged(self, joint: &[StateId], actual: &[StateId]) -> StateSet {
        if self == Self::Paper { intersect(joint, actual) } else { joint.to_vec() }
    }

    pub fn finds_unsafe(self, plant: &Plant, joint: &[StateId], actual: &[StateId]) -> bool {
        plant.reveals(&self.judged(joint, actual)) || (self == Self::Consistent && joint.is_empty())
    }
}

/// A product state, in the numbers of each observer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    pub believed: Vec<Estimate>,
    pub honest: Vec<Estimate>,
    pub actual: Estimate,
}

impl Position {
    /// In one intruder's own game, `actual` is its honest estimate.
    pub fn alone(believed: Estimate, honest: Estimate) -> Self {
        Self { believed: vec![believed], honest: vec![honest], actual: honest }
    }
}

pub(crate) struct Arena {
    pub plant: Arc<Plant>,
    pub rule: Rule,
    pub ais: Vec<Arc<Ais>>,
    pub actual: Arc<Observer>,
    pub(super) packing: Packing,
}

impl Arena {
    pub(super) fn new(
        plant: &Arc<Plant>,
        rule: Rule,
        ais: Vec<Arc<Ais>>,
        actual: Arc<Observer>,
    ) -> Arc<Self> {
        Arc::new(Self { plant: plant.clone(), rule, ais, actual, packing: Packing::new(plant) })
    }

    /// One intruder's game. Its product is that intruder's NFM, and no tick in it is unsafe.
    pub(super) fn alone(plant: &Arc<Plant>, ais: Arc<Ais>) -> Arc<Self> {
        let observer = ais.observer.clone();
        Self::new(plant, Rule::Coordinator, vec![ais], observer)
    }

    pub fn start(&self) -> Position {
        Position { believed: vec![0; self.ais.len()], honest: vec![0; self.ais.len()], actual: 0 }
    }

    pub(super) fn sees(&self, intruder: usize, event: EventId) -> bool {
        self.ais[intruder].observer.sight().sees(event)
    }

    #[inline]
    pub(super) fn belief(&self, intruder: usize, estimate: Estimate) -> &[u32] {
        self.ais[intruder].observer.packed(estimate)
    }

    /// Whether the intersection that the rule looks at is unsafe.
    #[inline]
    pub(super) fn is_bad(&self, judged: &[u32]) -> bool {
        self.packing.reveals(judged)
            || (self.rule == Rule::Consistent && self.packing.is_empty(judged))
    }

    #[inline]
    pub fn is_unsafe(&self, believed: &[Estimate], actual: Estimate) -> bool {
        let first = if self.rule == Rule::Paper {
            self.actual.packed(actual)
        } else {
            self.belief(0, believed[0])
        };
        if self.rule != Rule::Consistent && !self.packing.has_secret(first) {
            return false;
        }
        let mut judged = Packed::from_slice(first);
        for (intruder, &estimate) in believed.iter().enumerate() {
            self.packing.narrow(&mut judged, self.belief(intruder, estimate));
        }
        self.is_bad(&judged)
    }

    pub fn believed_sets(&self, believed: &[Estimate]) -> Vec<StateSet> {
        self.ais
            .iter()
            .zip(believed)
            .map(|(ais, &estimate)| ais.observer.states(estimate))
            .collect()
    }

    /// The position with these sets, if every one is an estimate.
    pub fn locate(
        &self,
        believed: &[StateSet],
        honest: &[StateSet],
        actual: &[StateId],
    ) -> Option<Position> {
        let find = |sets: &[StateSet]| {
            self.ais
                .iter()
                .zip(sets)
                .map(|(ais, set)| ais.observer.find(set))
                .collect::<Option<_>>()
        };
        Some(Position {
            believed: find(believed)?,
            honest: find(honest)?,
            actual: self.actual.find(actual)?,
        })
    }

    /// Where these outputs lead, if the event and all of them are possible.
    pub fn after(&self, from: &Position, event: EventId, outputs: &Outputs) -> Option<Position> {
        let mut to = from.clone();
        to.actual = self.actual.next(from.actual, event)?;
        for (i, ais) in self.ais.iter().enumerate().filter(|&(i, _)| self.sees(i, event)) {
            to.honest[i] = ais.observer.next(from.honest[i], event)?;
            to.believed[i] = outputs[i]
                .iter()
                .try_fold(from.believed[i], |at, &shown| ais.observer.next(at, shown))?;
        }
        Some(to)
    }

    /// The beliefs at each tick of these outputs.
    pub fn ticks(&self, believed: &[Estimate], outputs: &Outputs) -> Vec<Vec<Estimate>> {
        let mut at = believed.to_vec();
        let tick = |k: usize| {
            for (i, output) in outputs.iter().enumerate() {
                at[i] = output
                    .get(k)
                    .and_then(|&shown| self.ais[i].observer.next(at[i], shown))
                    .unwrap_or(at[i]);
            }
            at.clone()
        };
        (0..outputs.iter().map(Vec::len).max().unwrap_or(0)).map(tick).collect()
    }
}
