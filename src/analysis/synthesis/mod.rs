//! One way to win: insertion functions, or the plant's strategy against all of them.
//!
//! Enforcement is a *game*. The plant picks an event, the insertion answers with a safe edge, and
//! the insertion wins if it can do so for ever. The start wins exactly when it survives pruning,
//! but `game` finds that out from the few positions that one strategy needs.
//!
//! A *joint strategy* sees every event that any intruder sees. *Separate functions* see only their own
//! intruder's, and need not exist where a joint strategy does. Both are `Machine`s, and none is
//! given out before `audit`, which shares no code with the solvers, has replayed it, and has
//! measured what it costs and what it withstands. Any such machine proves the verdict; `best` finds the best.

mod attack;
pub(super) mod audit;
pub(super) mod best;
mod cheapest;
mod game;
pub(super) mod local;
pub(super) mod local_search;
pub(super) mod machine;
mod merge;
pub(crate) mod trap;

pub(super) use attack::PRODUCT_STEPS;
pub(crate) use attack::{AnswerGroup, Attack, Fate};
pub(crate) use game::Game;
pub(super) use game::Lenient;
pub(crate) use machine::{Machine, MachineMove, Team, inserted_events};
