//! The JSON model file.

mod language;
mod read;
#[cfg(test)]
mod schema_tests;
mod write;

pub(super) use read::{read, read_draft};
pub(crate) use write::write_model;

const VERSION: u64 = 1;
