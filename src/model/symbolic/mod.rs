//! Sets of plant states as decision diagrams, for plants that are too large to list.
//!
//! A diagram has one *level* for each component, and a path through it is a state. Equal parts are
//! stored once, so a set is one `Node`, and two sets are equal exactly when their nodes are. An
//! event touches only a few levels, which lets `moves` close a set under unseen events by
//! saturation (Ciardo, Lüttgen and Siminiceanu). How small the diagrams stay depends on `order`.
//!
//! A `Space` holds the diagrams of one plant, and never frees a node. No crate of decision diagrams
//! was found that can stop inside an operation, as limits and cancellation need.

mod cases;
mod forest;
mod inspect;
mod levels;
mod moves;
mod order;
mod runs;
mod space;

pub(crate) use forest::Node;
pub(crate) use levels::Tuple;
pub(crate) use moves::{Closure, Direction};
pub(crate) use space::{Diagrams, Secrets, Space};
