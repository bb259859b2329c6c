//! The `App` owns the state, the panes and the dialog, and is all that changes the first.
//!
//! Input and commands are taken strictly in order. One that needs what a job is still working out
//! waits in its queue, while frames go on being drawn.

mod actions;
mod commands;
mod files;
mod frame;
mod functions;
mod input;
mod lessons;
mod pruning;
mod recovery;
mod serve;
mod start;
mod stepping;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use crossterm::event::Event;
use ratatui::layout::Rect;

use super::command::{Command, Menu, Question, Subject};
use super::dialogs::{Dialog, Response};
use super::platform::{Job, Message, NOTICEABLE, background};
use super::state::{Notice, Settings, State, Workspace};
use crate::formats::{Insertion, SavedRun};
use crate::render::graphs::Part;
use crate::system::signals::Demand;
use crate::tui::panes::Panes;
use crate::tui::view::PaneId;

pub use serve::run;
pub use start::{Assignment, Opening, Start};

/// Something that only the terminal can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    /// With the signal that asked for it.
    Quit(Option<i32>),
    Suspend,
    Redraw,
    Mouse,
}

/// A job whose result is commands.
type Errand = Job<Vec<Command>>;

/// The results, the run and the cursor that an errand is about.
struct ErrandInputs {
    results: u64,
    run: Arc<SavedRun>,
    cursor: usize,
}

impl ErrandInputs {
    fn of(workspace: &Workspace) -> Self {
        Self {
            results: workspace.results().stamp(),
            run: workspace.run().replay.saved.clone(),
            cursor: workspace.run().cursor,
        }
    }

    fn is_now(&self, workspace: &Workspace) -> bool {
        let now = Self::of(workspace);
        self.results == now.results && Arc::ptr_eq(&self.run, &now.run) && self.cursor == now.cursor
    }
}

#[derive(Default)]
struct Errands {
    analysis: Option<(Errand, ErrandInputs)>,
    load: Option<Errand>,
    reload: Option<Errand>,
    store: Option<Errand>,
    judge: Option<Errand>,
}

pub struct App {
    state: State,
    panes: Panes,
    dialog: Option<Dialog>,
    agenda: VecDeque<Command>,
    inputs: VecDeque<Event>,
    /// Since when the first of those has been waiting.
    waiting_since: Option<Instant>,
    reply: background::Reply,
    errands: Errands,
    recovery: recovery::Recovery,
    screen: Rect,
    last_frame: frame::Drawn,
    needs_drawing: bool,
    request: Option<Request>,
    next_progress: Option<Instant>,
}

const PROGRESS_PERIOD: Duration = Duration::from_millis(200);
/// An editor's save is several operations, and the file is read after the last.
const SETTLING: Duration = Duration::from_millis(100);

impl App {
    fn new(settings: Settings, sender: Sender<Message>) -> Self {
        Self {
            state: State::new(settings, sender),
            panes: Panes::default(),
            dialog: None,
            agenda: VecDeque::new(),
            inputs: VecDeque::new(),
            waiting_since: None,
            reply: background::Reply::default(),
            errands: Errands::default(),
            recovery: recovery::Recovery::default(),
            screen: Rect::default(),
            last_frame: frame::Drawn::default(),
            needs_drawing: true,
            request: None,
            next_progress: None,
        }
    }

    /// Has these done next, in their order.
    fn then(&mut self, commands: impl IntoIterator<Item = Command, IntoIter: DoubleEndedIterator>) {
        commands.into_iter().rev().for_each(|command| self.agenda.push_front(command));
    }

    fn notify(&mut self, text: String, is_problem: bool) {
        let notice = Some(Notice { text, is_problem });
        match &mut self.dialog {
            Some(dialog) if !dialog.is_reader() => dialog.remark = notice,
            _ => self.state.notice = notice,
        }
    }

    fn tell(&mut self, text: impl Into<String>) {
        self.notify(text.into(), false);
    }

    fn warn(&mut self, text: impl Into<String>) {
        self.notify(text.into(), true);
    }

    fn ask(&mut self, question: Question) {
        self.then([Command::Ask(question)]);
    }

    fn receive(&mut self, message: Message) {
        match message {
            Message::Input(event) => return self.queue(event),
            Message::Delivery(deliver) => deliver(),
            Message::JobFailed(cause) => {
                self.dialog = Some(
                    Menu::error("A background job failed", cause).about(Subject::JobFailure).into(),
                );
            }
            Message::Problem(text) => self.warn(text),
            Message::FileChanged => {
                return self.state.document.reload_at = Some(Instant::now() + SETTLING);
            }
            Message::System(Demand::Suspend) => self.request = Some(Request::Suspend),
            Message::System(Demand::End(signal)) => self.request = Some(Request::Quit(signal)),
        }
        self.needs_drawing = true;
    }

    /// Does all that can be done without waiting, and leaves everything ready to be drawn.
    fn update(&mut self) {
        loop {
            self.take_in_results();
            if !self.has_ready_command() {
                self.prepare_frame();
            }
            if self.has_ready_command()
                && let Some(command) = self.agenda.pop_front()
            {
                self.carry_out(command);
            } else if self.request.is_some() || !self.take_input() {
                break;
            }
            self.waiting_since = None;
        }
        let is_waiting = !(self.agenda.is_empty() && self.inputs.is_empty());
        self.waiting_since = is_waiting.then(|| self.waiting_since.unwrap_or_else(Instant::now));
    }

    fn has_ready_command(&self) -> bool {
        self.agenda.front().is_some_and(|command| self.is_ready_for(command))
    }

    fn take_in_results(&mut self) {
        if let Some(news) = self.state.workspace.advance(&self.state.workers) {
            self.announce(news);
        }
        if let Some(response) =
            self.dialog.as_mut().map(|dialog| dialog.advance(&self.state.workers))
        {
            self.respond(response);
        }

        let Errands { analysis, load, reload, store, judge } = &mut self.errands;
        analysis.take_if(|errand| !errand.1.is_now(&self.state.workspace));
        // What they return is about the model as it is, so nothing may be under way that changes it.
        if self.state.workspace.is_steady() && self.agenda.is_empty() {
            let done = analysis.take_if(|errand| errand.0.is_done()).map(|errand| errand.0);
            let done = done.or_else(|| {
                [load, reload, judge].into_iter().find_map(|slot| slot.take_if(|job| job.is_done()))
            });
            self.agenda
                .extend(done.and_then(|job| job.value()).as_deref().cloned().unwrap_or_default());
        }
        // Whatever waits for a file to be written comes after the news that it is.
        let written = store.take_if(|job| job.is_done()).and_then(|job| job.value());
        self.then(written.as_deref().cloned().unwrap_or_default());
        self.follow();
    }

    /// Brings what is derived from the state in line with it.
    fn follow(&mut self) {
        let (state, panes) = (&mut self.state, &mut self.panes);
        if state.workspace.has_run() {
            state.display.has_opponent &= state.run().insertion() == Insertion::Manual;
            if let Some(shown) = &mut state.display.functions {
                *shown = state.workspace.run().insertion().inserter().unwrap_or(*shown);
            }
            if state.placement.graphs().any(Part::is_function) {
                state.workspace.follow_machines(state.results().goal());
            }
            state.display.shows_derived &=
                state.plant().is_derived() || state.model().network.is_some();
        }
        let is_slow = || state.workers.slowest().is_some().then_some(true);
        if let Some(is_large) = state.results().is_product_large().or_else(is_slow) {
            state.display.is_product_large = is_large;
        }
        if state.lesson_panes().is_none() {
            state.display.keep_focus_in_place();
        }
        self.agenda.extend(panes.follow(state));
        state.focused = match state.display.focus {
            PaneId::Grid => panes.grid.selection(state),
            _ => state.display.focused_part().and_then(|part| panes.selection(part, state)),
        };
        state.product = panes.selection(state.display.product(), state);
        self.consult_lesson();
        self.keep_unsaved_work();
    }

    fn respond(&mut self, response: Response) {
        match response {
            Response::Nothing => {}
            Response::Stay(commands) => self.then(commands),
            Response::Close(commands) => {
                self.dialog = None;
                self.then(commands);
            }
        }
    }

    /// When something is due without any input. With `None`, the explorer sleeps.
    fn next_alarm(&mut self) -> Option<Instant> {
        self.next_progress = (!self.state.workers.is_idle())
            .then(|| self.next_progress.unwrap_or(Instant::now() + NOTICEABLE));
        [self.next_progress, self.state.display.next_iteration_at, self.state.document.reload_at]
            .into_iter()
            .flatten()
            .min()
    }

    fn ring_alarms(&mut self) {
        let now = Instant::now();
        let is_due = |alarm: &mut Option<Instant>| alarm.take_if(|at| *at <= now).is_some();
        if is_due(&mut self.next_progress) {
            (self.next_progress, self.needs_drawing) = (Some(now + PROGRESS_PERIOD), true);
        }
        if is_due(&mut self.state.display.next_iteration_at) {
            self.play_next_iteration();
            self.needs_drawing = true;
        }
        if is_due(&mut self.state.document.reload_at) {
            self.reload();
        }
    }
}
