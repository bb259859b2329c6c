//! Longer work that a key sets off. Each function here returns the command that starts it as a job.

pub mod exporting;
pub mod following;
pub mod opening;
pub mod playing;
pub mod recovering;
pub mod saving;
