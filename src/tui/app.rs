//! The explorer's whole state.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use ratatui::layout::Rect;

use super::dialog::Dialog;
use super::document::Document;
use super::graph_pane::GraphPane;
use super::history::History;
use super::jobs::{Jobs, Message, NOTICEABLE};
use super::lessons::Learning;
use super::results::Results;
use super::run::Run;
use super::timeline::Timeline;
use super::view::{Display, ListCursor, Pane};
use crate::analysis::Options;
use crate::analysis::repair::{EditKinds, Goal};
use crate::budget::Limits;
use crate::model::Plant;
use crate::render::graphs::Part;

pub(crate) struct Settings {
    /// The options to start with.
    pub options: Options,
    pub limits: Limits,
    pub is_ascii: bool,
    pub uses_mouse: bool,
    pub has_colour: bool,
}

/// What a choice in a dialog, or a click, does.
pub(super) type Command = Rc<dyn Fn(&mut App)>;

/// Something that only the terminal can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Request {
    /// With the signal that asked for it.
    Quit(Option<i32>),
    Suspend,
    Redraw,
    Mouse,
}

/// A line for the footer, shown until the next key.
pub(super) struct Notice {
    pub text: String,
    pub is_problem: bool,
}

/// Where things were in the last frame.
#[derive(Default)]
pub(super) struct Drawn {
    pub panes: Vec<(Pane, Rect)>,
    /// The view's panes in the order of Tab, also while one of them is zoomed.
    pub order: Vec<Pane>,
    /// Later ones lie on top.
    pub targets: Vec<(Rect, Command)>,
    pub dialog: Rect,
}

pub(crate) struct App {
    pub(super) settings: Settings,
    pub(super) jobs: Jobs,
    pub(super) document: Document,
    pub(super) results: Results,
    pub(super) run: Run,
    pub(super) history: History,
    pub(super) display: Display,
    pub(super) graph_panes: HashMap<Part, GraphPane>,
    pub(super) lists: HashMap<Pane, ListCursor>,
    pub(super) timeline: Timeline,
    pub(super) repair_search: (Goal, EditKinds),
    pub(super) learning: Option<Learning>,
    pub(super) finished_lessons: Vec<usize>,
    pub(super) dialog: Option<Dialog>,
    pub(super) notice: Option<Notice>,
    pub(super) drawn: Drawn,
    pub(super) needs_drawing: bool,
    pub(super) request: Option<Request>,
    next_progress: Option<Instant>,
}

const PROGRESS_PERIOD: Duration = Duration::from_millis(200);

impl App {
    /// It holds an empty model until it is started.
    pub fn new(settings: Settings) -> (Self, Receiver<Message>) {
        let (sender, inbox) = channel();
        let document = Document::untitled();
        let results = Results::new(&document.saved, settings.options, settings.limits);
        let app = Self {
            jobs: Jobs::new(sender, settings.limits),
            run: Run::new(&results.analysis),
            settings,
            document,
            results,
            history: History::default(),
            display: Display::default(),
            graph_panes: HashMap::new(),
            lists: HashMap::new(),
            timeline: Timeline::default(),
            repair_search: Default::default(),
            learning: None,
            finished_lessons: Vec::new(),
            dialog: None,
            notice: None,
            drawn: Drawn::default(),
            needs_drawing: true,
            request: None,
            next_progress: None,
        };
        (app, inbox)
    }

    pub(super) fn plant(&self) -> Arc<Plant> {
        self.results.analysis.plant.clone()
    }

    pub(super) fn tell(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice { text: text.into(), is_problem: false });
    }

    pub(super) fn object(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice { text: text.into(), is_problem: true });
    }

    pub(super) fn show_error(&mut self, title: &str, message: &str) {
        self.show_dialog(Dialog::reader(title, message.lines().map(String::from).collect()));
    }

    pub(super) fn list(&mut self, pane: Pane) -> &mut ListCursor {
        self.lists.entry(pane).or_default()
    }

    pub(super) fn is_on_screen(&self, pane: Pane) -> bool {
        self.drawn.panes.iter().any(|drawn| drawn.0 == pane)
    }

    pub(super) fn receive(&mut self, message: Message) {
        match message {
            Message::Input(event) => self.needs_drawing |= self.handle(event),
            Message::Update(slot, ticket, update) if self.jobs.is_current(slot, ticket) => {
                update(self);
                self.needs_drawing = true;
            }
            Message::Finished(slot, ticket) if self.jobs.is_current(slot, ticket) => {
                self.jobs.abandon(|other| other == slot);
                self.needs_drawing = true;
            }
            Message::Update(..) | Message::Finished(..) => {}
            Message::FileChanged => self.document.note_change(),
            Message::Suspend => (self.request, self.needs_drawing) = (Some(Request::Suspend), true),
            Message::Signal(signal) => self.request = Some(Request::Quit(Some(signal))),
            Message::Closed => self.request = Some(Request::Quit(None)),
        }
    }

    /// When something is due without any input. With `None`, the explorer sleeps.
    pub(super) fn next_alarm(&mut self) -> Option<Instant> {
        self.next_progress = (!self.jobs.is_idle())
            .then(|| self.next_progress.unwrap_or(Instant::now() + NOTICEABLE));
        [self.next_progress, self.timeline.next_frame, self.document.reload_at]
            .into_iter()
            .flatten()
            .min()
    }

    pub(super) fn ring_alarms(&mut self) {
        let now = Instant::now();
        let is_due = |alarm: &mut Option<Instant>| alarm.take_if(|at| *at <= now).is_some();
        if is_due(&mut self.next_progress) {
            (self.next_progress, self.needs_drawing) = (Some(now + PROGRESS_PERIOD), true);
        }
        if is_due(&mut self.timeline.next_frame) {
            self.play_next_iteration();
            self.needs_drawing = true;
        }
        if is_due(&mut self.document.reload_at) {
            self.reload();
        }
    }
}
