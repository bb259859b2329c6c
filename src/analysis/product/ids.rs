//! A type for each thing that the product numbers.

use crate::model::{EventId, id_type};

id_type!(ProductStateId);
id_type! {
    /// One of `Situations`, by the number that users see.
    SituationId
}
id_type! {
    /// A situation in the order in which one `Successors` met it. No other can read this number.
    MetSituationId
}
id_type! {
    /// All the targets of a position on one event.
    BundleId
}
id_type! {
    /// A product state with one of its possible events.
    SlotId
}

impl ProductStateId {
    pub const ROOT: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ProductEdge {
    pub from: ProductStateId,
    pub event: EventId,
    pub to: ProductStateId,
}
