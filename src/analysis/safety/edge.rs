//! A product edge, and the verdict on it.

use crate::analysis::estimate::EstimateId;
use crate::model::EventId;

#[derive(Clone, Copy)]
pub(crate) struct JointEdge<'a> {
    pub from: &'a [EstimateId],
    pub event: EventId,
    pub to: &'a [EstimateId],
    /// After the event.
    pub actual: EstimateId,
}

/// The answer of a search that may run out of effort.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Safety<T = ()> {
    Safe(T),
    Unsafe,
    Unknown,
}

impl<T> Safety<T> {
    pub(in crate::analysis) fn map<U>(self, convert: impl FnOnce(T) -> U) -> Safety<U> {
        match self {
            Self::Safe(witness) => Safety::Safe(convert(witness)),
            Self::Unsafe => Safety::Unsafe,
            Self::Unknown => Safety::Unknown,
        }
    }
}
