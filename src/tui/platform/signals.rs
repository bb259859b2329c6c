//! Signals, hang-ups and job control.

pub use system::{die_of, listen, suspend};

#[cfg(unix)]
mod system {
    use std::io;
    use std::sync::mpsc::Sender;

    use crate::tui::platform::Message;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};

    pub fn listen(sender: Sender<Message>) -> io::Result<()> {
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
    pub fn suspend() {
        // SAFETY: these calls only change this signal's disposition for a moment, and send it.
        unsafe {
            let mut handler: libc::sigaction = std::mem::zeroed();
            let mut ignore: libc::sigaction = std::mem::zeroed();
            ignore.sa_sigaction = libc::SIG_IGN;
            libc::sigaction(SIGTSTP, &ignore, &mut handler);
            libc::kill(0, SIGTSTP);
            libc::sigaction(SIGTSTP, &handler, std::ptr::null_mut());
        }
        let _ = signal_hook::low_level::emulate_default_handler(SIGTSTP);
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
