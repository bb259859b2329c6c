//! Opacity of discrete-event systems: the library behind the `opx` explorer.
//!
//! It decides whether intruders who each see some of a plant's events can ever be sure of its
//! secret, alone or together, and whether inserting fake events can stop them. Open or build a
//! [`Model`], and ask its [`Analysis`]. [`OpenOptions`] names the secret and the intruders of
//! another tool's file.
//!
//! ```
//! use opacity_explorer::{Model, Scope, Settings};
//!
//! let model = Model::builder("bank")
//!     .initial("hall")
//!     .transition("hall", "left", "office")
//!     .transition("office", "right", "lobby")
//!     .transition("hall", "right", "safe")
//!     .secret("safe")
//!     .intruder("camera", ["left", "right"])
//!     .build()?;
//! let mut settings = Settings::default();
//! let analysis = model.analysis(&settings);
//!
//! let check = analysis.check()?;
//! assert_eq!(check.is_opaque(), Some(false));
//! assert_eq!(check.joint_leak.unwrap().observed, ["right"]);
//!
//! // Showing "left right" for "right" hides the safe, and that takes one inserted event.
//! let end = analysis.trace(["right"], Some(Scope::Joint))?.steps().last().unwrap();
//! assert_eq!(end.outputs, [["left", "right"]]);
//! settings.max_insert = Some(0);
//! assert!(!analysis.with_settings(&settings).is_enforceable()?);
//! # Ok::<(), opacity_explorer::Error>(())
//! ```
//!
//! The default feature `cli` is the `opx` binary. With `default-features = false`, the crate needs
//! nothing for terminals.

#![warn(missing_docs)]
// Much of the core serves only the commands and the explorer.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod analysis;
mod api;
mod budget;
#[cfg(feature = "cli")]
mod cli;

#[cfg(all(test, feature = "cli"))]
mod docs;

mod formats;
#[cfg(feature = "cli")]
mod gallery;

mod interner;
#[cfg(feature = "cli")]
mod lesson;
mod model;
#[cfg(feature = "cli")]
mod render;
mod report;
mod system;
mod text;
#[cfg(feature = "cli")]
mod tui;

pub use analysis::repair::{EditKinds, Goal};
pub use analysis::{Cost, Objective, Rule, Scope};
pub use api::{
    Analysis, Check, Edit, Enforceability, Enforcement, Error, ErrorKind, Explanation, Finding,
    Informed, IntruderCheck, Leak, LocalSearch, Machine, Model, ModelBuilder, Monitor, Move,
    OpenOptions, Pruning, Reason, Removal, Repair, Repairs, Settings, Size, Step, Story, Tick,
    Trace, Verdicts,
};
pub use model::Notion;

/// Runs `opx` on this process's arguments.
#[cfg(feature = "cli")]
pub fn run_command_line() -> std::process::ExitCode {
    cli::main()
}
