//! The `.gen` files of libFAUDES.

mod write;

pub(crate) use write::write_gen;
