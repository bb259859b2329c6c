//! Signals, hang-ups and job control.

pub use own::{catch_interrupt, die_of, listen, suspend};

pub const CAN_SUSPEND: bool = cfg!(unix);

/// What the system asks of the explorer.
pub enum Demand {
    #[cfg_attr(windows, expect(dead_code))]
    Suspend,
    /// With the signal to die of afterwards, if there was one.
    End(Option<i32>),
}

/// Under `ulimit -f` a signal would end the process in the middle of a file. An error can be undone.
pub fn survive_the_file_size_limit() {
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no handler.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN)
    };
}

#[cfg(unix)]
mod own {
    use std::io::{self, IsTerminal};
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;
    use std::sync::atomic::Ordering::Relaxed;
    use std::time::Duration;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};

    use super::Demand;

    /// From now on, Ctrl-C only sets the flag.
    pub fn catch_interrupt(flag: Arc<AtomicBool>) {
        let _ = signal_hook::flag::register(SIGINT, flag);
    }

    /// A parent that would not resume us says so by having us ignore SIGTSTP.
    static WAS_TOLD_NOT_TO_STOP: AtomicBool = AtomicBool::new(false);

    pub fn listen(tell: impl Fn(Demand) + Clone + Send + 'static) -> io::Result<()> {
        // SAFETY: ignoring a signal installs no handler.
        let inherited = unsafe { libc::signal(SIGTSTP, libc::SIG_IGN) };
        WAS_TOLD_NOT_TO_STOP.store(inherited == libc::SIG_IGN, Relaxed);
        let mut signals =
            signal_hook::iterator::Signals::new([SIGTERM, SIGINT, SIGHUP, SIGQUIT, SIGTSTP])?;
        let (small, hang_up) = (|| std::thread::Builder::new().stack_size(128 << 10), tell.clone());
        small().spawn(move || {
            for signal in &mut signals {
                tell(if signal == SIGTSTP { Demand::Suspend } else { Demand::End(Some(signal)) });
            }
        })?;
        // crossterm spins when its terminal closes, and SIGHUP reaches only some processes.
        // `poll` would tell at once, but on macOS it does not serve devices.
        small().spawn(move || {
            while io::stdout().is_terminal() {
                std::thread::sleep(Duration::from_millis(500));
            }
            hang_up(Demand::End(None));
        })?;
        Ok(())
    }

    /// Stops the whole job, as the terminal would, so that a shell sees it also under `cargo run`.
    ///
    /// Only with SIGTSTP itself: unlike SIGSTOP, the system drops it when no shell could resume us.
    pub fn suspend() {
        if WAS_TOLD_NOT_TO_STOP.load(Relaxed) {
            return;
        }
        // SAFETY: these calls only change this signal's disposition for a moment, and send it.
        unsafe {
            let mut handler: libc::sigaction = std::mem::zeroed();
            libc::sigaction(SIGTSTP, std::ptr::null(), &mut handler);
            libc::signal(SIGTSTP, libc::SIG_IGN);
            libc::kill(0, SIGTSTP);
            // Unlike `kill`, this is sure to return only after the stop.
            libc::signal(SIGTSTP, libc::SIG_DFL);
            libc::raise(SIGTSTP);
            libc::sigaction(SIGTSTP, &handler, std::ptr::null_mut());
        }
    }

    pub fn die_of(signal: i32) {
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
}

#[cfg(windows)]
mod own {
    use std::io;
    use std::sync::atomic::AtomicBool;
    use std::sync::atomic::Ordering::Relaxed;
    use std::sync::{Arc, OnceLock};

    use windows_sys::Win32::System::Console::{CTRL_C_EVENT, SetConsoleCtrlHandler};

    use super::Demand;

    /// For Ctrl-C, Ctrl-Break and the window closing. Unless `react` returns true, the process ends.
    ///
    /// A process has one command or one explorer, so it needs one of these.
    fn on_console_event(react: impl Fn(u32) -> bool + Send + Sync + 'static) {
        static REACT: OnceLock<Box<dyn Fn(u32) -> bool + Send + Sync>> = OnceLock::new();
        extern "system" fn handler(event: u32) -> i32 {
            REACT.wait()(event).into()
        }
        let _ = REACT.set(Box::new(react));
        // SAFETY: the handler is a plain function, which the system runs on a thread of its own.
        unsafe { SetConsoleCtrlHandler(Some(handler), 1) };
    }

    pub fn catch_interrupt(flag: Arc<AtomicBool>) {
        on_console_event(move |event| {
            flag.store(true, Relaxed);
            event == CTRL_C_EVENT
        });
    }

    pub fn listen(tell: impl Fn(Demand) + Send + Sync + 'static) -> io::Result<()> {
        on_console_event(move |_| {
            tell(Demand::End(None));
            // Meanwhile the explorer gives the console back, finishes its recovery copy and exits.
            std::thread::sleep(std::time::Duration::from_secs(5));
            false
        });
        Ok(())
    }

    pub fn suspend() {}

    pub fn die_of(_: i32) {}
}
