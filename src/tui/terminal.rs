//! The real terminal: taking it over, waiting for input, and always giving it back.

use std::io::{self, BufWriter, Write};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{
    BeginSynchronizedUpdate, EndSynchronizedUpdate, EnterAlternateScreen, LeaveAlternateScreen,
};
use crossterm::{cursor, execute, queue, terminal};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use super::app::{App, Request};
use super::jobs::Message;
use super::screen;

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// Results that come this soon after a key go into its frame, so small models never flicker.
const GRACE: Duration = Duration::from_millis(4);

fn take(uses_mouse: bool) -> io::Result<()> {
    terminal::enable_raw_mode()?;
    IS_TAKEN.store(true, SeqCst);
    execute!(
        io::stdout(),
        EnterAlternateScreen,
        EnableBracketedPaste,
        terminal::Clear(terminal::ClearType::All)
    )?;
    set_mouse(uses_mouse)
}

fn set_mouse(is_on: bool) -> io::Result<()> {
    if is_on {
        execute!(io::stdout(), EnableMouseCapture)
    } else {
        execute!(io::stdout(), DisableMouseCapture)
    }
}

/// Does nothing the second time. Errors are ignored, since the terminal may be gone.
fn give_back() {
    if IS_TAKEN.swap(false, SeqCst) {
        let _ = execute!(
            io::stdout(),
            EndSynchronizedUpdate,
            DisableMouseCapture,
            DisableBracketedPaste,
            LeaveAlternateScreen,
            cursor::Show
        );
        let _ = terminal::disable_raw_mode();
    }
}

pub(crate) fn run(mut app: App, inbox: &Receiver<Message>) -> io::Result<()> {
    let (report, main_thread) = (std::panic::take_hook(), std::thread::current().id());
    // A job's panic is caught and shown in a dialog, so only the main thread's ends the explorer.
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().id() == main_thread {
            give_back();
            report(panic);
        }
    }));
    let result = platform::listen(app.jobs.sender())
        .and_then(|()| take(app.settings.uses_mouse))
        .and_then(|()| serve(&mut app, inbox));
    give_back();
    // The process ends next, and freeing a large analysis would only delay that.
    std::mem::forget(app);
    if let Some(signal) = result? {
        platform::die_of(signal);
    }
    Ok(())
}

type Screen = Terminal<CrosstermBackend<BufWriter<io::Stdout>>>;

/// A fresh one repaints everything. It is never dropped, since that would print if the terminal is gone.
fn new_screen() -> io::Result<std::mem::ManuallyDrop<Screen>> {
    Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout())))
        .map(std::mem::ManuallyDrop::new)
}

/// Returns the signal that ended it, if one did.
fn serve(app: &mut App, inbox: &Receiver<Message>) -> io::Result<Option<i32>> {
    let sender = app.jobs.sender();
    std::thread::Builder::new().spawn(move || {
        while let Ok(event) = crossterm::event::read() {
            let _ = sender.send(Message::Input(event));
        }
        let _ = sender.send(Message::Closed);
    })?;
    let mut screen = new_screen()?;
    loop {
        if std::mem::take(&mut app.needs_drawing) {
            queue!(screen.backend_mut(), BeginSynchronizedUpdate)?;
            screen.draw(|frame| screen::draw(frame, app))?;
            queue!(screen.backend_mut(), EndSynchronizedUpdate)?;
            screen.backend_mut().flush()?;
            app.start_wanted_jobs();
        }
        let mut next = match app.next_alarm() {
            _ if app.needs_drawing => inbox.try_recv().ok(),
            Some(alarm) => inbox.recv_timeout(alarm.saturating_duration_since(Instant::now())).ok(),
            None => inbox.recv().ok(),
        };
        let deadline = Instant::now() + GRACE;
        while let Some(message) = next {
            // A key is drawn at once, unless it started work that may be done within the grace.
            let is_key = matches!(message, Message::Input(_));
            app.receive(message);
            match app.request.take() {
                Some(Request::Quit(signal)) => return Ok(signal),
                Some(Request::Mouse) => set_mouse(app.settings.uses_mouse)?,
                Some(request) => {
                    if request == Request::Suspend {
                        give_back();
                        platform::suspend();
                        take(app.settings.uses_mouse)?;
                    }
                    execute!(io::stdout(), terminal::Clear(terminal::ClearType::All))?;
                    screen = new_screen()?;
                }
                None => {}
            }
            let wait = deadline
                .checked_duration_since(Instant::now())
                .filter(|_| !is_key || app.jobs.has_fresh_work());
            next = wait.and_then(|wait| inbox.recv_timeout(wait).ok());
        }
        app.ring_alarms();
    }
}

#[cfg(unix)]
mod platform {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};

    use super::{Message, Sender, io};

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
mod platform {
    use super::{Message, Sender, io};

    pub fn listen(_: Sender<Message>) -> io::Result<()> {
        Ok(())
    }

    pub fn suspend() {}

    pub fn die_of(_: i32) {}
}
