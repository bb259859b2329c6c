//! The `.fsm` files of DESUMA, MDESops and VEiP.

mod lines;
mod literal;
mod read;
mod write;

pub(in crate::formats) use read::read;
pub(crate) use write::write_fsm;

/// The label of a silent move in the UMDES manual.
const EMPTY_TRACE: &str = "EMPTY_TRACE";
