//! Drives the explorer by its keys, on a terminal in memory.

mod building;
mod components;
mod cycles;
mod doom;
mod files;
mod functions;
mod layout;
mod lessons;
#[cfg(unix)]
mod panics;
mod playing;
mod recovery;
mod reference;
mod robustness;
mod slips;
mod threat;
mod views;
mod why;

use std::sync::mpsc::Receiver;
use std::time::Duration;

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::Terminal;
use ratatui::backend::TestBackend;

use super::{App, Opening, Start};
use crate::formats::Input;
use crate::text;
use crate::tui::Settings;
use crate::tui::command::{Command, Subject};
use crate::tui::keys::Action;
use crate::tui::platform::Message;

/// Only there so that a hang fails instead of blocking.
const PATIENCE: Duration = Duration::from_secs(120);

struct Explorer {
    app: App,
    inbox: Receiver<Message>,
    terminal: Terminal<TestBackend>,
}

fn settings() -> Settings {
    Settings {
        options: Default::default(),
        limits: Default::default(),
        is_ascii: false,
        uses_mouse: true,
        has_colour: true,
        background: None,
        state_folder: None,
    }
}

fn key(name: &str) -> KeyEvent {
    let code = match name {
        "Enter" => KeyCode::Enter,
        "Esc" => KeyCode::Esc,
        "Tab" => KeyCode::Tab,
        "Shift-Tab" => KeyCode::BackTab,
        "Space" => KeyCode::Char(' '),
        "Backspace" => KeyCode::Backspace,
        "Delete" => KeyCode::Delete,
        "Home" => KeyCode::Home,
        "End" => KeyCode::End,
        "PageUp" => KeyCode::PageUp,
        "PageDown" => KeyCode::PageDown,
        "F1" => KeyCode::F(1),
        "←" => KeyCode::Left,
        "→" => KeyCode::Right,
        "↑" => KeyCode::Up,
        "↓" => KeyCode::Down,
        _ if name.starts_with("Shift-") => {
            return KeyEvent::new(key(&name[6..]).code, KeyModifiers::SHIFT);
        }
        _ if name.starts_with("Ctrl-") => {
            return KeyEvent::new(key(&name[5..].to_lowercase()).code, KeyModifiers::CONTROL);
        }
        _ => KeyCode::Char(name.parse().unwrap_or_else(|_| panic!("{name} is no key"))),
    };
    KeyEvent::new(code, KeyModifiers::NONE)
}

impl Explorer {
    /// Before its first frame.
    fn unstarted(settings: Settings, start: Start) -> Self {
        let (app, inbox) = App::start(settings, start).unwrap();
        Self { app, inbox, terminal: Terminal::new(TestBackend::new(80, 24)).unwrap() }
    }

    fn with(settings: Settings, start: Start) -> Self {
        let mut explorer = Self::unstarted(settings, start);
        explorer.settle();
        explorer
    }

    /// A built-in model or a file.
    fn open(model: impl AsRef<std::path::Path>) -> Self {
        Self::of(Input::locate(model.as_ref()).unwrap())
    }

    fn of(input: Input) -> Self {
        let mut explorer = Self::with(
            settings(),
            Start::Model(Box::new(Opening { input: Some(input), ..Opening::default() })),
        );
        explorer.app.state.notice = None;
        explorer.settle();
        explorer
    }

    /// Without its path, so that no key can save over it.
    fn case(name: &str) -> Self {
        let path = format!("{}/tests/cases/{name}.json", env!("CARGO_MANIFEST_DIR"));
        Self::of(Input { path: None, ..Input::file(path.as_ref()).unwrap() })
    }

    fn draw(&mut self) {
        self.terminal.autoresize().unwrap();
        self.app.screen = self.terminal.size().unwrap().into();
        self.app.update();
        let mut drawn = Default::default();
        self.terminal.draw(|frame| drawn = self.app.draw(frame)).unwrap();
        self.app.keep(drawn);
    }

    /// Draws, and takes in results until the screen holds `wanted`, while other work may go on.
    fn until(&mut self, wanted: &str) -> &mut Self {
        self.draw();
        while !self.screen().contains(wanted) {
            self.app.receive(self.inbox.recv_timeout(PATIENCE).unwrap());
            self.draw();
        }
        self
    }

    fn act_as(&mut self, action: Action) {
        self.app.agenda.push_back(Command::Act(action));
    }

    /// Waits for all background work, and draws.
    fn settle(&mut self) -> &mut Self {
        self.app.screen = self.terminal.size().unwrap().into();
        self.app.update();
        while !self.app.state.workers.is_idle() {
            self.app.receive(self.inbox.recv_timeout(PATIENCE).unwrap());
            self.app.update();
        }
        self.draw();
        assert!(
            self.app.request.is_some()
                || (self.app.agenda.is_empty() && self.app.inputs.is_empty()),
            "input is stuck"
        );
        let failure =
            self.app.dialog.as_ref().is_some_and(|dialog| dialog.subject == Subject::JobFailure);
        assert!(!failure, "{}", self.screen());
        self
    }

    fn send(&mut self, event: Event) -> &mut Self {
        self.app.receive(Message::Input(event));
        self.settle()
    }

    /// Key names, separated by spaces.
    fn press(&mut self, keys: &str) -> &mut Self {
        for name in keys.split(' ') {
            self.send(Event::Key(key(name)));
        }
        self
    }

    fn paste(&mut self, text: &str) -> &mut Self {
        self.send(Event::Paste(text.into()))
    }

    /// Replaces the input line, and confirms.
    fn enter(&mut self, text: &str) -> &mut Self {
        self.press("Ctrl-U").paste(text).press("Enter")
    }

    fn run(&mut self, events: &str) -> &mut Self {
        self.press("e").enter(events)
    }

    fn command(&mut self, name: &str) -> &mut Self {
        self.press(":").enter(name)
    }

    fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) -> &mut Self {
        self.send(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }))
    }

    fn click(&mut self, wanted: &str) -> &mut Self {
        let screen = self.screen();
        let place = screen
            .lines()
            .enumerate()
            .find_map(|(row, line)| Some((text::width(&line[..line.find(wanted)?]), row)));
        let (column, row) = place.unwrap_or_else(|| panic!("no {wanted} in\n{screen}"));
        self.mouse(MouseEventKind::Down(MouseButton::Left), column as u16, row as u16)
    }

    fn resize(&mut self, width: u16, height: u16) -> &mut Self {
        self.terminal.backend_mut().resize(width, height);
        self.send(Event::Resize(width, height))
    }

    fn screen(&self) -> String {
        let buffer = self.terminal.backend().buffer();
        let row = |y| {
            let mut line = String::new();
            for x in 0..buffer.area.width {
                line += if text::width(&line) > x.into() { "" } else { buffer[(x, y)].symbol() };
            }
            line.trim_end().to_owned() + "\n"
        };
        (0..buffer.area.height).map(row).collect()
    }

    #[track_caller]
    fn shows(&mut self, wanted: &str) -> &mut Self {
        assert!(self.screen().contains(wanted), "no {wanted:?} in\n{}", self.screen());
        self
    }

    #[track_caller]
    fn lacks(&mut self, unwanted: &str) -> &mut Self {
        assert!(!self.screen().contains(unwanted), "{unwanted:?} in\n{}", self.screen());
        self
    }
}
