//! The `.gen` files of libFAUDES, and the `.vio` files in which DESTool wraps them.

mod read;
mod states;
mod tokens;
mod write;

pub(in crate::formats) use read::{is_root, read};
pub(in crate::formats) use tokens::first_tag;
pub(crate) use write::write_gen;
