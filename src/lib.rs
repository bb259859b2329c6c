//! Opacity of discrete-event systems: the library behind the `opx` explorer.
//!
//! It decides whether intruders who each see some of a plant's events can ever be sure of its
//! secret, alone or together, and whether inserting fake events can stop them.
//!
//! ```
//! use opacity_explorer::{Model, Settings};
//!
//! let model = Model::parse(
//!     r#"{
//!         "initial": ["hall"],
//!         "secret": ["safe"],
//!         "intruders": [{"name": "camera", "observes": ["left", "right"]}],
//!         "transitions": [["hall", "left", "office"], ["office", "right", "lobby"],
//!                         ["hall", "right", "safe"]]
//!     }"#,
//! )?;
//! let mut settings = Settings::default();
//!
//! let verdicts = model.check(&settings)?;
//! assert!(!verdicts.is_opaque);
//! assert_eq!(verdicts.leaks[0].1.observed, ["right"]);
//!
//! // Showing "left right" for "right" hides the safe, and that takes one inserted event.
//! assert!(model.is_enforceable(&settings)?);
//! settings.max_insert = Some(0);
//! assert!(!model.is_enforceable(&settings)?);
//! # Ok::<(), opacity_explorer::Error>(())
//! ```

#![warn(missing_docs)]

mod analysis;
mod api;
mod budget;
mod cli;

#[cfg(test)]
mod docs;

mod formats;
mod gallery;

mod interner;
mod lesson;
mod model;
mod render;
mod report;
mod text;
mod tui;

pub use api::{Error, Leak, Model, Rule, Settings, Verdicts};

/// Runs `opx` on this process's arguments.
pub fn run_command_line() -> std::process::ExitCode {
    cli::main()
}
