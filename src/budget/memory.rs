//! How large the process is, against what the user and the system allow.

use std::fmt;

use crate::system::memory::{CONTAINER, ULIMITS, data_size, usage};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ceiling {
    Option(u64),
    Container(u64),
    Ulimit(u64),
    Ids,
    /// A plant has been counted, and has far too many states to list.
    States,
}

impl fmt::Display for Ceiling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Option(bytes) => write!(f, "the memory limit of {}", show_bytes(bytes)),
            Self::Container(bytes) => {
                write!(f, "the container's memory limit of {}", show_bytes(bytes))
            }
            Self::Ulimit(bytes) => {
                write!(f, "the memory limit of {} (ulimit)", show_bytes(bytes))
            }
            Self::States => write!(f, "the most states that can be listed"),
            Self::Ids => write!(f, "the limit of two billion ids"),
        }
    }
}

fn show_bytes(bytes: u64) -> String {
    let (shift, unit) = [(30, "G"), (20, "M")]
        .into_iter()
        .find(|(shift, _)| bytes >> shift > 0)
        .unwrap_or((10, "K"));
    format!("{}{unit}", (bytes as f64 / (1u64 << shift) as f64 * 10.0).round() / 10.0)
}

#[derive(Debug)]
pub(super) struct Gauge {
    pub limit: Option<u64>,
}

impl Gauge {
    pub fn new(limit: Option<u64>) -> Self {
        Self { limit }
    }

    /// Whether the process may grow by `extra` bytes.
    pub fn admit(&self, extra: u64) -> Result<(), Ceiling> {
        let Some(usage) = usage() else { return Ok(()) };
        let held = usage.held.saturating_add(extra);
        // Any vector may double before the next reading, and a failed allocation aborts.
        let is_near = |used: u64, limit: u64| (2 * used).saturating_add(extra) > limit;
        let addresses = ULIMITS.address_space.filter(|&most| is_near(usage.addresses, most));
        let data = ULIMITS.data.filter(|&most| data_size().is_some_and(|used| is_near(used, most)));
        match (self.limit, *CONTAINER, addresses.or(data)) {
            (Some(limit), _, _) if held > limit => Err(Ceiling::Option(limit)),
            (_, Some(limit), _) if held > limit / 10 * 9 => Err(Ceiling::Container(limit)),
            (_, _, Some(limit)) => Err(Ceiling::Ulimit(limit)),
            _ => Ok(()),
        }
    }
}
