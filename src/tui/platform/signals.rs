//! Signals, hang-ups and job control.

pub use system::{die_of, listen, suspend};

#[cfg(unix)]
mod system {
    use std::io;
    use std::sync::atomic::AtomicBool;
    use std::sync::atomic::Ordering::Relaxed;
    use std::sync::mpsc::Sender;

    use crate::tui::platform::Message;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};

    /// A parent that would not resume us says so by having us ignore SIGTSTP.
    static WAS_TOLD_NOT_TO_STOP: AtomicBool = AtomicBool::new(false);

    pub fn listen(sender: Sender<Message>) -> io::Result<()> {
        // SAFETY: ignoring a signal installs no handler.
        let inherited = unsafe { libc::signal(SIGTSTP, libc::SIG_IGN) };
        WAS_TOLD_NOT_TO_STOP.store(inherited == libc::SIG_IGN, Relaxed);
        let mut signals =
            signal_hook::iterator::Signals::new([SIGTERM, SIGINT, SIGHUP, SIGQUIT, SIGTSTP])?;
        let (small, hangup) =
            (|| std::thread::Builder::new().stack_size(128 << 10), sender.clone());
        small().spawn(move || {
            for signal in &mut signals {
                let _ = sender.send(if signal == SIGTSTP {
                    Message::Suspend
                } else {
                    Message::Signal(signal)
                });
            }
        })?;
        // crossterm spins when its terminal closes, and SIGHUP reaches only some processes.
        small().spawn(move || {
            let mut terminal = libc::pollfd { fd: libc::STDOUT_FILENO, events: 0, revents: 0 };
            // SAFETY: poll is given one valid pollfd.
            while unsafe { libc::poll(&mut terminal, 1, -1) } < 0
                && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
            {}
            if terminal.revents & (libc::POLLHUP | libc::POLLERR) != 0 {
                let _ = hangup.send(Message::Closed);
            }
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

#[cfg(not(unix))]
mod system {
    use std::io;
    use std::sync::mpsc::Sender;

    use crate::tui::platform::Message;

    pub fn listen(_: Sender<Message>) -> io::Result<()> {
        Ok(())
    }

    pub fn suspend() {}

    pub fn die_of(_: i32) {}
}
