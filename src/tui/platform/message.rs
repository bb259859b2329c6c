//! Everything that can wake the main loop.

pub enum Message {
    Input(crossterm::event::Event),
    /// Puts a job's result in its place. The main thread runs it, so nothing changes during a frame.
    Delivery(Box<dyn FnOnce() + Send>),
    JobFailed(String),
    FileChanged,
    Suspend,
    Signal(i32),
    Closed,
}
