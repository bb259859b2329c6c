//! How large the process is, and how large the system lets it become.

use std::path::Path;
use std::sync::LazyLock;

/// In bytes.
pub struct Usage {
    /// What `--max-memory` bounds.
    pub held: u64,
    /// What `ulimit -v` bounds.
    pub addresses: u64,
}

/// Windows and macOS page out or compress a growing process early, so that its resident size might
/// never reach a limit. There, the measure is all the private memory that it has been given.
pub fn usage() -> Option<Usage> {
    let sizes = memory_stats::memory_stats()?;
    let (resident, addresses) = (sizes.physical_mem as u64, sizes.virtual_mem as u64);
    // On Windows, the crate's virtual size is the commit charge.
    let held = if cfg!(windows) { addresses } else { resident };
    #[cfg(target_os = "macos")]
    let held = footprint().unwrap_or(held);
    Some(Usage { held, addresses })
}

#[cfg(target_os = "macos")]
fn footprint() -> Option<u64> {
    // SAFETY: the struct is plain data, and is the one that this flavour fills.
    unsafe {
        let mut usage: libc::rusage_info_v0 = std::mem::zeroed();
        let place = (&raw mut usage).cast();
        (libc::proc_pid_rusage(libc::getpid(), libc::RUSAGE_INFO_V0, place) == 0)
            .then_some(usage.ri_phys_footprint)
    }
}

/// In bytes.
#[derive(Default)]
pub struct Ulimits {
    /// `ulimit -v`
    pub address_space: Option<u64>,
    /// `ulimit -d`
    pub data: Option<u64>,
}

pub static ULIMITS: LazyLock<Ulimits> = LazyLock::new(ulimits);
pub static CONTAINER: LazyLock<Option<u64>> = LazyLock::new(|| {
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
pub fn data_size() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let size = status.lines().find_map(|line| line.strip_prefix("VmData:"))?;
    size.split_whitespace().next()?.parse().ok().map(|kibibytes: u64| kibibytes << 10)
}

/// glibc keeps what was freed, which would count against the limit of whatever comes next.
pub fn give_memory_back() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: malloc_trim only returns free pages to the system.
    unsafe {
        libc::malloc_trim(0)
    };
}

/// glibc reserves 64 MB of addresses for each thread, which `ulimit -v` counts as used.
pub fn share_one_heap_if_confined() {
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
