//! The joint game's rules: its positions, and which combinations of beliefs are unsafe.

use std::sync::Arc;

use super::rule::Rule;
use super::run::Outputs;
use super::seat::{SeatId, by_seat};
use crate::analysis::estimate::{EstimateId, Observer, Packing};
use crate::analysis::insertion::Ais;
use crate::model::{EventId, Id, Plant, StateSet, States};

/// A product state, in the numbers of each observer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    pub believed: Vec<EstimateId>,
    pub honest: Vec<EstimateId>,
    pub actual: EstimateId,
}

impl Position {
    /// In one intruder's own game, `actual` is its honest estimate.
    pub fn alone(believed: EstimateId, honest: EstimateId) -> Self {
        Self { believed: vec![believed], honest: vec![honest], actual: honest }
    }
}

/// Who plays, each in a *seat* of its own, and under which rule.
pub(crate) struct Arena {
    pub plant: Arc<Plant>,
    pub rule: Rule,
    pub ais: Vec<Arc<Ais>>,
    pub actual: Arc<Observer>,
    pub(in crate::analysis) packing: Packing,
}

impl Arena {
    pub(in crate::analysis) fn new(
        plant: &Arc<Plant>,
        rule: Rule,
        ais: Vec<Arc<Ais>>,
        actual: Arc<Observer>,
    ) -> Arc<Self> {
        Arc::new(Self { plant: plant.clone(), rule, ais, actual, packing: Packing::new(plant) })
    }

    /// One intruder's game. Its product is that intruder's NFM, and no tick in it is unsafe.
    pub(in crate::analysis) fn alone(plant: &Arc<Plant>, ais: Arc<Ais>) -> Arc<Self> {
        let observer = ais.observer.clone();
        Self::new(plant, Rule::Coordinator, vec![ais], observer)
    }

    #[inline]
    pub fn seats(&self) -> impl Iterator<Item = SeatId> + Clone + use<> {
        SeatId::below(self.ais.len())
    }

    pub fn start(&self) -> Position {
        let firsts = vec![EstimateId::FIRST; self.ais.len()];
        Position { believed: firsts.clone(), honest: firsts, actual: EstimateId::FIRST }
    }

    pub(in crate::analysis) fn sees(&self, seat: SeatId, event: EventId) -> bool {
        self.ais[seat].observer.sight().sees(event)
    }

    #[inline]
    pub(in crate::analysis) fn belief(&self, seat: SeatId, estimate: EstimateId) -> &[u32] {
        self.ais[seat].observer.packed(estimate)
    }

    /// The same for all estimates under a rule that does not look at `actual`.
    #[inline]
    pub(in crate::analysis) fn actual_that_matters(&self, actual: EstimateId) -> EstimateId {
        if self.rule == Rule::Paper { actual } else { EstimateId::FIRST }
    }

    /// Whether the intersection that the rule looks at is unsafe.
    #[inline]
    pub(in crate::analysis) fn is_bad(&self, examined: &[u32]) -> bool {
        self.packing.reveals(examined)
            || (self.rule == Rule::Consistent && self.packing.is_empty(examined))
    }

    #[inline]
    pub fn is_unsafe(&self, believed: &[EstimateId], actual: EstimateId) -> bool {
        let first = if self.rule == Rule::Paper {
            self.actual.packed(actual)
        } else {
            self.belief(SeatId::FIRST, believed[0])
        };
        if self.rule != Rule::Consistent && !self.packing.has_secret(first) {
            return false;
        }
        let beliefs = by_seat(believed).map(|(seat, &at)| self.belief(seat, at));
        self.packing.with_intersection([first].into_iter().chain(beliefs), |set| self.is_bad(set))
    }

    pub fn believed_sets(&self, believed: &[EstimateId]) -> Vec<StateSet> {
        self.ais
            .iter()
            .zip(believed)
            .map(|(ais, &estimate)| ais.observer.states(estimate))
            .collect()
    }

    /// The position with these sets, if every one is an estimate.
    pub fn locate(
        &self,
        believed: &[States],
        honest: &[States],
        actual: &States,
    ) -> Option<Position> {
        let find = |sets: &[States]| {
            self.ais
                .iter()
                .zip(sets)
                .map(|(ais, set)| ais.observer.find(set.listed()))
                .collect::<Option<_>>()
        };
        Some(Position {
            believed: find(believed)?,
            honest: find(honest)?,
            actual: self.actual.find(actual.listed())?,
        })
    }

    /// Where these outputs lead, if the event and all of them are possible.
    pub fn after(&self, from: &Position, event: EventId, outputs: &Outputs) -> Option<Position> {
        let mut to = from.clone();
        to.actual = self.actual.next(from.actual, event)?;
        for (i, ais) in by_seat(&self.ais).filter(|&(i, _)| self.sees(i, event)) {
            to.honest[i] = ais.observer.next(from.honest[i], event)?;
            to.believed[i] = outputs[i]
                .iter()
                .try_fold(from.believed[i], |at, &shown| ais.observer.next(at, shown))?;
        }
        Some(to)
    }

    /// The beliefs at each tick of these outputs.
    pub fn ticks(&self, believed: &[EstimateId], outputs: &Outputs) -> Vec<Vec<EstimateId>> {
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
        (0..outputs.iter().map(Vec::len).fold(1, usize::max)).map(tick).collect()
    }
}
