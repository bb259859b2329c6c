//! The `.gen` files of libFAUDES.

mod read;
mod states;
mod tokens;
mod write;

pub(super) use read::read;
pub(super) use tokens::first_tag;
pub(crate) use write::write_gen;
