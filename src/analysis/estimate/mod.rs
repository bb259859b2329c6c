//! What a watcher can know.
//!
//! An *estimate* is the set of states that the plant can be in, given the events that a watcher has
//! seen. It is closed under the events that the watcher misses, and it is never empty. An
//! *observer* is all of one watcher's estimates, with the seen events between them.
//!
//! Estimates are numbered in the order in which they are met, and number 0 is the first one. An
//! observer can be exponentially larger than its plant, so `lazy_observer` builds only what it is
//! asked for, and `observation` follows one run with no observer at all.

mod byte_table;
mod gists;
mod lazy_observer;
mod links;
pub(crate) mod observation;
mod observer;
mod packing;
mod stepper;
mod trail;

pub(crate) use lazy_observer::EstimateId;
pub(super) use lazy_observer::{Beliefs, LOOK_UP, LazyObserver};
pub(super) use links::Links;
pub(crate) use observer::Observer;
pub(super) use observer::Unfinished;
pub(super) use packing::{
    Packed, Packing, Tuple, count_bits, for_each_bit, has_bit, mask_of, set_bit,
};
pub(super) use stepper::Stepper;
pub(super) use trail::Trail;
