//! The library's public face, on which the commands are built.
//!
//! Every `pub` item here is kept working in later releases, so the types hold names, never ids, and
//! can all gain fields and variants.

mod analysis;
mod builder;
mod check;
mod enforce;
mod error;
mod explain;
mod model;
mod options;
mod prune;
mod repair;
mod trace;

pub use analysis::{Analysis, Monitor, Settings};
pub use builder::ModelBuilder;
pub use check::{Check, IntruderCheck, Leak, Verdicts};
pub use enforce::{Enforceability, Enforcement, Informed, LocalSearch, Machine, Move};
pub(crate) use error::Fault;
pub use error::{Error, ErrorKind};
pub use explain::{Explanation, Finding, Story};
pub use model::Model;
pub use options::OpenOptions;
pub use prune::{Pruning, Reason, Removal, Size};
pub use repair::{Edit, Repair, Repairs};
pub use trace::{Step, Tick, Trace};
