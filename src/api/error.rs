//! What can go wrong.

use std::fmt;
use std::sync::Arc;

use super::check::Check;
use crate::budget::{Cause, Stop};
use crate::formats::Diagnostic;

/// What sort of [`Error`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read.
    Io,
    /// A model or a run is faulty, or lacks what the question needs.
    Input,
    /// A run was to be shown with an insertion that does not exist.
    NotEnforceable,
    /// The time ran out.
    Timeout,
    /// The memory ran out.
    Memory,
    /// [`Monitor::cancel`](crate::Monitor::cancel) was called.
    Cancelled,
}

/// Bad input, or a limit that was reached before the answer.
///
/// It displays as one line. Its source is the system's error for a file that could not be read, a
/// report that quotes the faulty line for bad input, and the stage that grew for a limit.
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) fault: Fault,
    so_far: Option<Arc<Check>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Fault {
    Input(Diagnostic),
    NotEnforceable(String),
    Limit(Stop),
}

impl Error {
    /// What sort of error it is.
    pub fn kind(&self) -> ErrorKind {
        match &self.fault {
            Fault::Input(diagnostic) if diagnostic.system_error().is_some() => ErrorKind::Io,
            Fault::Input(_) => ErrorKind::Input,
            Fault::NotEnforceable(_) => ErrorKind::NotEnforceable,
            Fault::Limit(stop) => match stop.cause {
                Cause::Time(_) | Cause::Effort => ErrorKind::Timeout,
                Cause::Memory(_) => ErrorKind::Memory,
                Cause::Cancelled => ErrorKind::Cancelled,
            },
        }
    }

    /// Whether the answer is undecided, rather than the input faulty.
    pub fn is_limit(&self) -> bool {
        matches!(self.fault, Fault::Limit(_))
    }

    /// The verdicts and leaks that [`Model::check`](crate::Model::check) had found when a limit stopped it.
    pub fn check_so_far(&self) -> Option<&Check> {
        self.so_far.as_deref()
    }

    pub(super) fn with_check(self, check: Check) -> Self {
        Self { so_far: Some(Arc::new(check)), ..self }
    }

    pub(crate) fn new(fault: Fault) -> Self {
        Self { fault, so_far: None }
    }

    pub(crate) fn input(diagnostic: Diagnostic) -> Self {
        Self::new(Fault::Input(diagnostic))
    }

    pub(crate) fn limit(stop: Stop) -> Self {
        Self::new(Fault::Limit(stop))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.fault {
            Fault::Input(diagnostic) => f.write_str(&diagnostic.summary()),
            Fault::NotEnforceable(reason) => f.write_str(reason),
            Fault::Limit(stop) => stop.fmt(f),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match &self.fault {
            Fault::Input(diagnostic) => match diagnostic.system_error() {
                Some(error) => Some(error),
                None => Some(diagnostic),
            },
            Fault::NotEnforceable(_) => None,
            Fault::Limit(stop) => Some(stop),
        }
    }
}
