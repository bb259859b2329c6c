//! Runs one process, and measures its wall time and peak memory.

use std::io;
use std::process::{Command, ExitStatus};
use std::time::Duration;

pub(crate) struct Usage {
    pub status: ExitStatus,
    pub seconds: f64,
    pub peak_bytes: u64,
}

#[cfg(not(unix))]
pub(crate) fn measure(_: &mut Command, _: Option<Duration>) -> io::Result<Option<Usage>> {
    Err(io::Error::other("the benchmark needs Unix"))
}

/// `None` when the process was killed for passing `cap`.
#[cfg(unix)]
pub(crate) fn measure(command: &mut Command, cap: Option<Duration>) -> io::Result<Option<Usage>> {
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::sync::mpsc::{self, RecvTimeoutError};
    use std::time::Instant;

    if cap.is_some() {
        // A script's own children must end with it.
        command.process_group(0);
    }
    let started = Instant::now();
    let pid = command.spawn()?.id() as libc::pid_t;
    let (running, ended) = mpsc::channel::<()>();
    let watchdog = std::thread::spawn(move || {
        let is_late =
            cap.is_some_and(|cap| ended.recv_timeout(cap) == Err(RecvTimeoutError::Timeout));
        if is_late {
            // SAFETY: kill takes no pointers, and the group is the child's own.
            unsafe { libc::kill(-pid, libc::SIGKILL) };
        }
        is_late
    });
    let mut status = 0;
    // SAFETY: rusage is plain data, and wait4 writes only to the two places that it is given.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    if unsafe { libc::wait4(pid, &mut status, 0, &mut usage) } != pid {
        return Err(io::Error::last_os_error());
    }
    let seconds = started.elapsed().as_secs_f64();
    drop(running);
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    let peak_bytes = usage.ru_maxrss as u64 * unit;
    let is_late = watchdog.join().expect("the watchdog does not panic");
    Ok((!is_late).then(|| Usage { status: ExitStatus::from_raw(status), seconds, peak_bytes }))
}
