//! What the explorer needs from the system: threads, the terminal, signals, file watching and
//! a place for unsaved work.

pub mod background;
mod folders;
mod jobs;
mod message;
pub mod recovery;
pub mod signals;
pub mod terminal;
mod watch;

pub use folders::state_folder;
pub use jobs::{Job, NOTICEABLE, Query, Report, Workers, discard};
pub use message::Message;
pub use watch::Watch;
