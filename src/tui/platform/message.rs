//! Everything that can wake the main loop.

pub enum Message {
    Input(crossterm::event::Event),
    /// Puts a job's result in its place. The main thread runs it, so nothing changes during a frame.
    Delivery(Box<dyn FnOnce() + Send>),
    JobFailed(String),
    /// Something for the footer that went wrong in the background.
    Problem(String),
    FileChanged,
    System(crate::system::signals::Demand),
}
