//! The real terminal: taking it over, reading its input, and always giving it back.

use std::io::{self, BufWriter, Write};
use std::mem::ManuallyDrop;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc::Sender;

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{
    self, BeginSynchronizedUpdate, EndSynchronizedUpdate, EnterAlternateScreen,
    LeaveAlternateScreen,
};
use crossterm::{Command, cursor, execute, queue};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::layout::Rect;

use super::background::Splicer;
use super::message::Message;
use crate::system::{self, signals::Demand};

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

pub fn take(uses_mouse: bool) -> io::Result<()> {
    terminal::enable_raw_mode()?;
    IS_TAKEN.store(true, SeqCst);
    execute!(io::stdout(), EnterAlternateScreen)?;
    if system::INPUT_HAS_ESCAPES {
        request(EnableBracketedPaste);
    }
    set_mouse(uses_mouse);
    Ok(())
}

/// The explorer can do without what is refused, and one refusal must not hold up the next request.
/// Windows, for one, refuses to let go of a mouse that was never captured.
fn request(command: impl Command) {
    let _ = execute!(io::stdout(), command);
}

pub fn set_mouse(is_on: bool) {
    if is_on { request(EnableMouseCapture) } else { request(DisableMouseCapture) }
}

/// Does nothing the second time. Errors are ignored, since the terminal may be gone.
pub fn give_back() {
    if IS_TAKEN.swap(false, SeqCst) {
        let _ = synchronize(&mut io::stdout(), EndSynchronizedUpdate);
        set_mouse(false);
        request(DisableBracketedPaste);
        request(LeaveAlternateScreen);
        request(cursor::Show);
        let _ = terminal::disable_raw_mode();
    }
}

/// crossterm sends these two even to a console that would print them.
fn synchronize(out: &mut impl Write, command: impl Command) -> io::Result<()> {
    if system::output_has_escapes() { queue!(out, command) } else { Ok(()) }
}

/// A job's panic is caught and shown in a dialog, so only this thread's ends the explorer.
pub fn give_back_on_panic() {
    let (report, main_thread) = (std::panic::take_hook(), std::thread::current().id());
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().id() == main_thread {
            give_back();
            report(panic);
        }
    }));
}

pub fn forward_input(sender: Sender<Message>, mut splicer: Splicer) -> io::Result<()> {
    let forward = move || {
        let next = |wait| crossterm::event::poll(wait).ok()?.then(crossterm::event::read)?.ok();
        while let Ok(first) = crossterm::event::read() {
            for event in splicer.splice(first, next) {
                let _ = sender.send(Message::Input(event));
            }
        }
        let _ = sender.send(Message::System(Demand::End(None)));
    };
    std::thread::Builder::new().spawn(forward).map(drop)
}

/// It is never dropped, since that would print if the terminal is gone.
pub struct Screen(ManuallyDrop<Terminal<CrosstermBackend<BufWriter<io::Stdout>>>>);

impl Screen {
    /// A fresh one repaints everything.
    pub fn cleared() -> io::Result<Self> {
        execute!(io::stdout(), terminal::Clear(terminal::ClearType::All))?;
        let backend = CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout()));
        Terminal::new(backend).map(ManuallyDrop::new).map(Self)
    }

    pub fn area(&self) -> io::Result<Rect> {
        self.0.size().map(Rect::from)
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut ratatui::Frame)) -> io::Result<()> {
        synchronize(self.0.backend_mut(), BeginSynchronizedUpdate)?;
        self.0.draw(draw)?;
        synchronize(self.0.backend_mut(), EndSynchronizedUpdate)?;
        self.0.backend_mut().flush()
    }
}
