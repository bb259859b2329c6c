//! Compares the `opx` binary with a brute-force reading of the definitions.
//!
//! Models are random but seeded. `OPX_SEEDS=5000` tries that many in each test.

mod cases;
mod check;
mod components;
mod doom;
mod enforce;
mod engines;
mod explain;
mod goals;
mod harness;
mod inclusion;
mod model;
mod notions;
mod prune;
mod reference;
mod repair;
mod stories;
mod threat;
mod trace;
