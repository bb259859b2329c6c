//! Other tools' formats.

pub(super) mod faudes;
pub(super) mod foreign;
pub(super) mod fsm;
pub(super) mod ides;
pub(super) mod jflap;
pub(super) mod supremica;
pub(super) mod waters;
