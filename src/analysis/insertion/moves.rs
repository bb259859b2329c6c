//! The steps of which a move is made. This is the one place that knows how an output may end.
//!
//! A move is some insertions, and then an *ending*: the real event is shown, or it is erased, which
//! leaves the belief where it is. So to every search, an erasure is one more edge on the real event.

use std::sync::Arc;

use crate::analysis::estimate::{EstimateId, Observer};
use crate::budget::{Budget, Outcome};
use crate::interner::Groups;
use crate::model::{Ending, EventId, Model, Output};

type Edges = Groups<(EventId, EstimateId)>;

#[derive(Clone)]
pub(crate) struct Moves {
    observer: Arc<Observer>,
    /// The edges into each estimate.
    sources: Edges,
    /// The edges out of and into each estimate whose events can be faked, unless all can.
    fakes: Option<(Edges, Edges)>,
    is_erasable: Vec<bool>,
}

impl Moves {
    pub(super) fn new(observer: &Arc<Observer>, model: &Model, budget: &Budget) -> Outcome<Self> {
        let size = observer.len();
        let edges = observer.estimates().flat_map(|from| {
            observer.edges(from).iter().map(move |&(event, to)| (from, event, to))
        });
        let backward = |(from, event, to): (EstimateId, EventId, EstimateId)| (to.0, (event, from));
        let fakes = edges.clone().filter(|edge| model.can_insert(edge.1));
        let restricted = || {
            Ok((
                Groups::new(
                    size,
                    fakes.clone().map(|(from, event, to)| (from.0, (event, to))),
                    budget,
                )?,
                Groups::new(size, fakes.clone().map(backward), budget)?,
            ))
        };
        Ok(Self {
            observer: observer.clone(),
            fakes: model.insertable.is_some().then(restricted).transpose()?,
            sources: Groups::new(size, edges.map(backward), budget)?,
            is_erasable: model.events.ids().map(|event| model.can_erase(event)).collect(),
        })
    }

    /// What can be inserted at an estimate, safe or not.
    #[inline]
    pub fn insertions(&self, at: EstimateId) -> &[(EventId, EstimateId)] {
        self.fakes.as_ref().map_or_else(|| self.observer.edges(at), |fakes| fakes.0.of(at.0))
    }

    #[inline]
    pub(in crate::analysis) fn insertions_into(&self, at: EstimateId) -> &[(EventId, EstimateId)] {
        self.fakes.as_ref().map_or(&self.sources, |fakes| &fakes.1).of(at.0)
    }

    /// Every edge of the observer into an estimate.
    pub(super) fn sources(&self, at: EstimateId) -> &[(EventId, EstimateId)] {
        self.sources.of(at.0)
    }

    pub(super) fn event_count(&self) -> usize {
        self.is_erasable.len()
    }

    #[inline]
    pub(super) fn can_erase(&self, event: EventId) -> bool {
        self.is_erasable[event]
    }

    /// The beliefs in which a move can end from here. Where showing and erasing give the same, the event is shown.
    #[inline]
    pub fn endings(
        &self,
        at: EstimateId,
        event: EventId,
    ) -> impl Iterator<Item = (Ending, EstimateId)> + use<> {
        let shown = self.observer.next(at, event);
        let erased = (self.can_erase(event) && shown != Some(at)).then_some((Ending::Erased, at));
        shown.map(|target| (Ending::Shown, target)).into_iter().chain(erased)
    }

    #[inline]
    pub fn ending(&self, at: EstimateId, event: EventId, target: EstimateId) -> Option<Ending> {
        self.endings(at, event).find(|ending| ending.1 == target).map(|ending| ending.0)
    }

    /// The estimates from which an ending leads to `target`. One may come twice.
    #[inline]
    pub(in crate::analysis) fn last_stops(
        &self,
        event: EventId,
        target: EstimateId,
    ) -> impl Iterator<Item = EstimateId> {
        let shown =
            self.sources(target).iter().filter(move |edge| edge.0 == event).map(|edge| edge.1);
        shown.chain(self.can_erase(event).then_some(target))
    }

    /// The output that inserts these events, which lead to `at`, and then ends in `target`.
    pub(in crate::analysis) fn output(
        &self,
        inserted: &[EventId],
        at: EstimateId,
        real: EventId,
        target: EstimateId,
    ) -> Vec<EventId> {
        let ending = self.ending(at, real, target).expect("an output is spelled only for a move");
        Output { inserted, real, ending }.events()
    }
}
