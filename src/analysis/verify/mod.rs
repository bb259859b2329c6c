//! Whether anyone is ever sure of the secret, with nothing inserted.
//!
//! A set of states *reveals* when it holds a secret state and no non-secret one. Current-state
//! opacity (CSO) holds for an intruder when none of its estimates reveals, D-CSO when it holds for
//! every intruder, and J-CSO when the intersection of their estimates never reveals either.
//!
//! A *leak* is an observation that ends in a revealing set. Every search here is breadth first, so
//! its first leak is a shortest one. A search that was stopped may have found a leak, but never
//! claims that there is none.
//!
//! Observers and `joint_search` visit every estimate. CSO is also a language inclusion, which
//! `inclusion` decides from far fewer.

mod hindsight;
mod inclusion;
mod joint_search;
pub(crate) mod stories;
pub(super) mod symbolic;
pub(crate) mod team;
mod verdicts;

pub(super) use hindsight::hindsight_leak;
pub(crate) use hindsight::{Past, look_back};
pub(super) use inclusion::Inclusion;
pub(super) use joint_search::{Found, JointSearch};
pub(super) use team::next_combination;
pub(crate) use verdicts::{Check, Leak, Verdict, all_hold};
