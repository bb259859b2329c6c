//! How large the process is, against what the user and the system allow.

use std::fmt;
use std::path::Path;
use std::sync::LazyLock;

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

/// In bytes.
#[derive(Default)]
struct Ulimits {
    /// `ulimit -v`
    address_space: Option<u64>,
    /// `ulimit -d`
    data: Option<u64>,
}

static ULIMITS: LazyLock<Ulimits> = LazyLock::new(ulimits);
static CONTAINER: LazyLock<Option<u64>> = LazyLock::new(|| {
    let memberships = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    cgroup_limit(Path::new("/sys/fs/cgroup"), &memberships)
});

/// The smallest from the process's own group up to the root, in either version of cgroups.
fn cgroup_limit(root: &Path, memberships: &str) -> Option<u64> {
    let limits =
        [("", "memory.max"), ("memory", "memory.limit_in_bytes")].map(|(controller, file)| {
            let own = memberships.lines().find_map(|line| {
                let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
                controllers.split(',').any(|listed| listed == controller).then_some(group)
            });
            let groups = Path::new(own.unwrap_or_default().trim_start_matches('/')).ancestors();
            let files = groups.map(|group| root.join(controller).join(group).join(file));
            files
                .filter_map(|file| std::fs::read_to_string(file).ok()?.trim().parse::<u64>().ok())
                .min()
        });
    limits.into_iter().flatten().min()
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
        let Some(usage) = memory_stats::memory_stats() else { return Ok(()) };
        let resident = (usage.physical_mem as u64).saturating_add(extra);
        // Any vector may double before the next reading, and a failed allocation aborts.
        let is_near = |used: u64, limit: u64| (2 * used).saturating_add(extra) > limit;
        let addresses =
            ULIMITS.address_space.filter(|&most| is_near(usage.virtual_mem as u64, most));
        let data = ULIMITS.data.filter(|&most| data_size().is_some_and(|used| is_near(used, most)));
        match (self.limit, *CONTAINER, addresses.or(data)) {
            (Some(limit), _, _) if resident > limit => Err(Ceiling::Option(limit)),
            (_, Some(limit), _) if resident > limit / 10 * 9 => Err(Ceiling::Container(limit)),
            (_, _, Some(limit)) => Err(Ceiling::Ulimit(limit)),
            _ => Ok(()),
        }
    }
}

#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn ulimits() -> Ulimits {
    let soft_limit = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: getrlimit only writes to the struct it is given.
        let known = unsafe { libc::getrlimit(resource, &mut limit) } == 0;
        (known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur)
    };
    Ulimits { address_space: soft_limit(libc::RLIMIT_AS), data: soft_limit(libc::RLIMIT_DATA) }
}

#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
fn ulimits() -> Ulimits {
    Ulimits::default()
}

/// What `ulimit -d` counts: all that is private and writable, whether or not it has been touched.
fn data_size() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let size = status.lines().find_map(|line| line.strip_prefix("VmData:"))?;
    size.split_whitespace().next()?.parse().ok().map(|kibibytes: u64| kibibytes << 10)
}

/// glibc keeps what was freed, which would count against the limit of whatever comes next.
pub(crate) fn give_memory_back() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: malloc_trim only returns free pages to the system.
    unsafe {
        libc::malloc_trim(0)
    };
}

/// glibc reserves 64 MB of addresses for each thread, which `ulimit -v` counts as used.
pub(crate) fn share_one_heap_if_confined() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if ULIMITS.address_space.is_some() {
        // SAFETY: mallopt only sets a tuning parameter of the allocator.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_smallest_limit_above_the_process_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("memory.max", "900"),
            ("user/memory.max", "300\n"),
            ("user/job/memory.max", "max\n"),
            ("other/memory.max", "1"),
            ("memory/slurm/memory.limit_in_bytes", "200\n"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }
        let limits = ["", "0::/\n", "0::/user/job\n", "5:cpu:/other\n4:memory:/slurm/step\n"]
            .map(|memberships| super::cgroup_limit(root.path(), memberships));
        assert_eq!(limits, [900, 900, 300, 200].map(Some));
    }
}
