//! All joint behaviour, and what pruning removes of it.
//!
//! One intruder's AIS, with each whole output folded into one edge, is a *nondeterministic finite
//! Mealy machine* (NFM). The *product* runs all NFMs side by side with `actual`, the estimate of
//! someone who sees all that any intruder sees. Its states are stored, and its edges never are.
//!
//! *Pruning* first removes what is unsafe, and then, one *iteration* at a time, the states that
//! have lost every edge for some event, or every way in. Each state goes in the same iteration as
//! it would if every edge had been checked, although most edges never are.

mod census;
mod ids;
mod incoming;
mod provisional;
mod pruner;
mod pruning;
mod situations;
mod states;
mod successors;
mod sweep;

pub(crate) use census::{Census, Damage, Loss};
pub(super) use ids::{BundleId, MetSituationId, SlotId};
pub(crate) use ids::{ProductEdge, ProductStateId, SituationId};
pub(crate) use pruning::{Pruning, Reason, Removal};
pub(crate) use situations::Situations;
pub(crate) use states::Product;
pub(super) use successors::{RealEvent, Successors, beliefs_in, key_of, situation_in};
