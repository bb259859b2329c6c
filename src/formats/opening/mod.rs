//! From a MODEL argument and its flags to a complete model, whatever the format.

pub(super) mod completeness;
pub(super) mod flag;
mod given_states;
pub(super) mod joining;
pub(super) mod loaded;
pub(super) mod locate;
pub(super) mod overrides;
pub(super) mod slips;
