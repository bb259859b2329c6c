//! Everything that is computed from a plant. It knows nothing of terminals or files.
//!
//! The folders follow the paper, and each uses only those before it:
//!
//! 1. `estimate`: what one watcher can know after what it has seen.
//! 2. `verify`: whether anyone is ever sure of the secret, with nothing inserted.
//! 3. `insertion`: every way to fool one intruder.
//! 4. `safety`: which beliefs, ticks and edges are unsafe when the intruders pool their estimates.
//! 5. `product`: all joint behaviour, and what pruning removes of it.
//! 6. `synthesis`: one way to win, for the insertion or for the plant.
//!
//! `pipeline` runs these stages on demand and keeps them. `study` is the one way in to all of it, and
//! `repair` studies changed models. Where several searches can give an answer, they take `turns`.
//!
//! Begin with the `tour`, which follows the paper's example through every stage.

mod estimate;
mod insertion;

mod pipeline;
mod product;
pub(crate) mod repair;
mod safety;
#[cfg(test)]
mod samples;
pub(crate) mod strong;
mod study;
mod synthesis;
mod tour;
mod turns;
mod verify;

pub(crate) use estimate::{EstimateId, Observer, observation};
pub(crate) use insertion::{Ais, OutputList};
pub(crate) use pipeline::{
    Enforceability, Function, Inserter, LocalSearch, NoPlan, Options, Pipeline,
};
pub use pipeline::{Objective, Scope};
pub(crate) use product::{
    Census, Damage, Loss, Product, ProductEdge, ProductStateId, Pruning, Reason, Removal,
    SituationId, Situations,
};
pub use safety::Rule;
pub(crate) use safety::run::{Outputs, Script, Step, Tick};
pub(crate) use safety::{Arena, CHEAP, EXHAUSTIVE, EdgeChecker, Position, Safety, SeatId, run};
pub(crate) use study::{Counts, Ground, Study, UNASKED_COMPOSING};
pub use synthesis::audit::Cost;
pub(crate) use synthesis::{
    AnswerGroup, Attack, Fate, Machine, MachineMove, inserted_events, trap,
};
pub(crate) use verify::stories::Downfall;
pub(crate) use verify::team::{TeamLeak, TeamSurvey};
pub(crate) use verify::{Check, Leak, Past, Verdict, all_hold, look_back, stories, team};
