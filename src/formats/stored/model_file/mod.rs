//! The JSON model file.

mod components;
mod language;
mod read;
mod revise;
#[cfg(test)]
mod schema_tests;
mod write;

pub(in crate::formats) use read::{read, read_draft};
pub(crate) use revise::revise_model;
pub(crate) use write::write_model;

/// A model that uses nothing of this version is written in the one before.
const VERSION: u64 = 2;
