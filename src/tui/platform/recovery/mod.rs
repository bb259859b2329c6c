//! Copies of unsaved work, which outlive the process.
//!
//! Each explorer writes a copy of its own, and holds a lock on it. The system lifts that lock
//! however the process ends, so a copy that can be locked is one that was left behind.

mod copies;
mod keeper;

pub use copies::{Copies, Origin, Orphan};
pub use keeper::{Draft, Keeper};
