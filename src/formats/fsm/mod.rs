//! The `.fsm` files of DESUMA, MDESops and VEiP.

mod write;

pub(crate) use write::write_fsm;
