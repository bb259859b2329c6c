//! Every way to fool one intruder.
//!
//! An insertion function shows the intruder fake events before each real one. The intruder then
//! *believes* one estimate, while the real events alone would have given it the *honest* one. A
//! *move* answers a real event with an *output*: the inserted events, and then the real one unless
//! that is erased. It is allowed when every estimate on the way exists and does not reveal, and when the inserted part
//! passes no estimate twice.
//!
//! The *all insertion structure* (AIS) is the set of (believed, honest) pairs from which every real
//! event has an allowed move that stays in the set. CSO is enforceable exactly when it holds the
//! start. Its moves are never stored: there can be exponentially many, so `outputs` lists them lazily.

mod ais;
mod classes;
mod moves;
mod outputs;

pub(crate) use ais::Ais;
pub(super) use ais::Targets;
pub(crate) use outputs::OutputList;
pub(super) use outputs::{MOST_CACHED_DISTANCES, distances_before, distances_from, step_nearer};
