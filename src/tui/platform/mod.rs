//! What the explorer needs from the system: threads, the terminal, file watching and
//! a place for unsaved work.

pub mod background;
mod jobs;
mod message;
pub mod recovery;
pub mod terminal;
mod watch;

pub use jobs::{Job, NOTICEABLE, Query, Report, Workers, discard};
pub use message::Message;
pub use watch::Watch;
