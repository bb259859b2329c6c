//! A product edge, and the verdict on it.

use crate::analysis::estimate::Estimate;
use crate::model::EventId;

#[derive(Clone, Copy)]
pub(crate) struct JointEdge<'a> {
    pub from: &'a [Estimate],
    pub event: EventId,
    pub to: &'a [Estimate],
    /// After the event.
    pub actual: Estimate,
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
