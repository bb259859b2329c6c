//! What the readers and writers share.

pub(super) mod automaton;
pub(super) mod diagnostic;
pub(super) mod export;
pub(super) mod extras;
pub(super) mod files;
pub(super) mod import;
pub(super) mod labels;
pub(super) mod limits;
pub(super) mod parts;
pub(super) mod replace;
pub(super) mod source;
pub(super) mod tuples;
pub(super) mod xml;
