//! Which beliefs, ticks and edges are unsafe when the intruders pool their estimates.
//!
//! All intruders are shown their outputs in lock step, one event each in every *tick*. The `Rule`
//! says when the beliefs of one tick are unsafe, and the `Arena` applies it to numbered estimates.
//! An *edge* goes from one tuple of beliefs to another on a real event. It is safe when some tuple
//! of outputs takes it with no unsafe tick; neither its ends nor its shortest outputs decide that.
//!
//! The `EdgeChecker` decides edges. That can take an exponential search, so it is given an
//! *effort*, and answers `Unknown` when that runs out. `Safe` and `Unsafe` are always exact.

mod arena;
mod checker;
mod edge;
mod first_safe;
mod horizon;
mod lockstep;
mod rule;
pub(crate) mod run;
mod seat;
mod survey;

pub(crate) use arena::{Arena, Position};
pub(crate) use checker::{CHEAP, EXHAUSTIVE, EdgeChecker};
pub(crate) use edge::{JointEdge, Safety};
pub(super) use first_safe::{FirstSafe, first_safe, first_safe_within};
pub use rule::Rule;
pub(crate) use seat::SeatId;
pub(super) use seat::by_seat;
pub(super) use survey::{Anchor, End, Survey};
