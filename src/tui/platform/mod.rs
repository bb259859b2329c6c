//! What the explorer needs from the system: threads, the terminal, signals and file watching.

pub mod background;
mod jobs;
mod message;
pub mod signals;
pub mod terminal;
mod watch;

pub use jobs::{Job, NOTICEABLE, Query, Report, Workers, discard};
pub use message::Message;
pub use watch::Watch;
