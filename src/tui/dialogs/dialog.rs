//! The one kind of popup: some text, perhaps a line to type in, perhaps a list to choose from.
//!
//! Whatever depends on the typed text, its list and its answer, is worked out by a job.

mod build;

use std::sync::Arc;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use tui_input::backend::crossterm::to_input_request;
use tui_input::{Input, InputRequest};

use super::choices::{Choice, Effect, Listing};
use crate::budget::Budget;
use crate::tui::command::{Command, Subject};
use crate::tui::keys::{self, Action};
use crate::tui::platform::{Job, Query, Report, Workers};
use crate::tui::state::Notice;
use crate::tui::widgets::ListCursor;

#[derive(Clone)]
pub enum BodyLine {
    Text(String),
    Heading(String),
    /// A term and its meaning, in two columns.
    Entry(String, String),
}

/// What a list is made for.
#[derive(Clone, Default, PartialEq)]
pub struct Request {
    pub typed: String,
    /// How often the end of the list has been neared.
    pub more_pages: usize,
}

type Source = Arc<dyn Fn(&Request, &Budget, &Report<Listing>) -> Listing + Send + Sync>;
/// Why a dialog cannot open.
pub type Refusal = &'static str;
type Verdict = Result<Vec<Command>, String>;
type Submit = Arc<dyn Fn(&str) -> Verdict + Send + Sync>;
type Text = Arc<dyn Fn() -> Vec<BodyLine> + Send + Sync>;

#[derive(Default)]
pub enum Response {
    #[default]
    Nothing,
    Stay(Vec<Command>),
    Close(Vec<Command>),
}

#[derive(Default)]
pub struct Dialog {
    pub title: String,
    pub body: Arc<Vec<BodyLine>>,
    pub input: Option<Input>,
    pub cursor: ListCursor,
    /// A line under the input.
    pub remark: Option<Notice>,
    pub footer: &'static str,
    pub subject: Subject,
    pub keeps_run_in_sight: bool,
    /// Whether pasted lines stay apart.
    pub takes_rows: bool,

    /// The list that is on show.
    pub listing: Listing,
    source: Option<Source>,
    /// Whether the source depends on what is typed.
    is_typing_matched: bool,
    /// Whether the source is analysis, which runs under the limits.
    is_analysis: bool,
    /// The list for an empty input, where that takes no job.
    unfiltered: Option<Listing>,
    more_pages: usize,
    lister: Query<Request, Listing>,
    late_body: Option<Text>,
    writer: Option<Job<Vec<BodyLine>>>,
    submit: Option<Submit>,
    submission: Option<Job<Verdict>>,
    on_tab: Option<Command>,
    /// What follows Esc, where this is one step of several.
    pub next_step: Option<Command>,
    /// Whether the selection has been moved since the last typing.
    has_moved: bool,
}

impl Dialog {
    pub fn is_filtered(&self) -> bool {
        self.input.is_some() && self.submit.is_none()
    }

    pub fn is_reader(&self) -> bool {
        self.input.is_none() && self.listing.length == 0
    }

    fn typed(&self) -> &str {
        self.input.as_ref().map_or("", Input::value)
    }

    fn selected(&self) -> Option<Choice> {
        self.listing.get(self.cursor.selected)
    }

    fn request(&self) -> Request {
        Request {
            typed: if self.is_typing_matched { self.typed().into() } else { String::new() },
            more_pages: self.more_pages,
        }
    }

    fn needs_no_job(&self) -> bool {
        self.source.is_none() || (self.unfiltered.is_some() && self.typed().trim().is_empty())
    }

    /// Whether the list on show is not yet the one for what is typed.
    pub fn is_listing(&self) -> bool {
        let is_there = self.lister.key() == Some(&self.request())
            && self.lister.job().is_some_and(|job| job.is_done() || job.value().is_some());
        !(self.needs_no_job() || self.more_pages > 0 || is_there)
    }

    /// Whether a key can be taken now. Typing never waits for a list, and choosing from one does.
    pub fn is_ready_for(&self, key: KeyCode) -> bool {
        let chooses = matches!(
            key,
            KeyCode::Enter
                | KeyCode::Tab
                | KeyCode::Up
                | KeyCode::Down
                | KeyCode::PageUp
                | KeyCode::PageDown
        );
        self.submission.is_none() && !(chooses && self.is_listing())
    }

    /// Takes in the jobs that have ended, and starts those that are missing.
    pub fn advance(&mut self, workers: &Workers) -> Response {
        if let Some(write) = self.late_body.take() {
            self.writer = Some(workers.chore(move |_, _| write()));
        }
        if let Some(body) = self.writer.as_ref().and_then(Job::value) {
            self.body = body;
        }
        self.advance_list(workers);
        match self.submission.take_if(|job| job.is_done()).and_then(|job| job.value()).as_deref() {
            Some(Ok(commands)) => return Response::Close(commands.clone()),
            Some(Err(complaint)) => {
                self.remark = Some(Notice { text: complaint.clone(), is_problem: true })
            }
            None => {}
        }
        Response::Nothing
    }

    fn advance_list(&mut self, workers: &Workers) {
        if self.needs_no_job() {
            self.lister = Query::default();
            self.listing = self.unfiltered.clone().unwrap_or(self.listing.clone());
        } else if let Some(source) = self.source.clone() {
            let (request, limits) = (self.request(), self.is_analysis.then_some(workers.limits));
            self.lister.want(request.clone(), || {
                workers.spawn_within(limits, move |budget, report| source(&request, budget, report))
            });
            // A longer list is worth showing only once it is longer.
            let new = self
                .lister
                .job()
                .filter(|job| self.more_pages == 0 || job.is_done())
                .and_then(Job::value);
            self.listing = new.as_deref().unwrap_or(&self.listing).clone();
        }
    }

    /// Whether Enter takes the selected choice rather than the typed text.
    pub fn enter_chooses(&self) -> bool {
        let is_command =
            self.selected().is_some_and(|choice| !matches!(choice.effect, Effect::Complete(_)));
        self.listing.length > 0
            && (self.submit.is_none()
                || self.has_moved
                || (is_command && self.typed().trim().is_empty()))
    }

    pub fn step(&mut self, by: i32) {
        if self.is_reader() {
            self.cursor.top = self.cursor.top.saturating_add_signed(by as isize);
            return;
        }
        // Where typing had the lead, the first move only brings the selection into play.
        let by = if self.enter_chooses() || by < 0 { by } else { by - 1 };
        self.cursor.length = self.listing.length;
        self.cursor.step(by);
        self.has_moved = true;
        if self.listing.has_more
            && self.cursor.selected + 12 >= self.listing.length
            && self.lister.job().is_some_and(Job::is_done)
        {
            self.more_pages += 1;
        }
    }

    fn edit_input(&mut self, edit: impl FnOnce(&mut Input)) {
        let before = self.typed().to_owned();
        if let Some(input) = &mut self.input {
            edit(input);
        }
        if self.typed() != before {
            (self.cursor, self.has_moved, self.remark) = (ListCursor::default(), false, None);
        }
    }

    pub fn paste(&mut self, pasted: &str) {
        let lines = pasted.split(['\r', '\n']).filter(|line| !line.is_empty());
        let joined = lines.collect::<Vec<_>>().join(if self.takes_rows { "; " } else { " " });
        self.edit_input(|input| {
            let clean = joined.replace(char::is_control, " ");
            let (mut text, cursor): (Vec<char>, usize) =
                (input.value().chars().collect(), input.cursor());
            text.splice(cursor..cursor, clean.chars());
            *input =
                Input::new(text.into_iter().collect()).with_cursor(cursor + clean.chars().count());
        });
    }

    pub fn key(&mut self, key: KeyEvent, workers: &Workers) -> Response {
        let (has_input, effect) =
            (self.input.is_some(), self.selected().map(|choice| choice.effect));
        let is_plain = !key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT);
        let action = keys::action(key).filter(|_| !has_input);
        match key.code {
            KeyCode::Esc => return Response::Close(Vec::from_iter(self.next_step.clone())),
            _ if matches!(action, Some(Action::Quit | Action::Help | Action::Inspect)) => {
                return Response::Close(Vec::new());
            }
            KeyCode::Enter if self.is_reader() => return Response::Close(Vec::new()),
            KeyCode::Enter => return self.confirm(workers),
            KeyCode::Down => self.step(1),
            KeyCode::Up => self.step(-1),
            KeyCode::PageDown => self.step(10),
            KeyCode::PageUp => self.step(-10),
            KeyCode::Char(' ') if self.is_reader() => self.step(10),
            KeyCode::Char(' ')
                if matches!(effect, Some(Effect::Toggle(_))) && self.typed().is_empty() =>
            {
                return self.confirm(workers);
            }
            KeyCode::Char(c) if !has_input => match action {
                Some(Action::Move(by)) => self.step(by),
                _ => self.jump_to(c),
            },
            KeyCode::Home if !has_input => self.step(-1_000_000),
            KeyCode::End if !has_input => self.step(1_000_000),
            KeyCode::Tab => match (&self.on_tab, effect) {
                (Some(command), _) => return Response::Stay(vec![command.clone()]),
                (None, Some(Effect::Complete(text))) => {
                    self.edit_input(|input| *input = Input::new(text))
                }
                _ => self.step(1),
            },
            KeyCode::Char(c) if is_plain => {
                self.edit_input(|input| _ = input.handle(InputRequest::InsertChar(c)))
            }
            _ => self.edit_input(|input| {
                _ = to_input_request(&Event::Key(key)).map(|request| input.handle(request))
            }),
        }
        Response::Nothing
    }

    fn jump_to(&mut self, initial: char) {
        let begins =
            |choice: Choice| choice.label.to_lowercase().starts_with(initial.to_ascii_lowercase());
        let found = self.listing.iter().position(begins);
        self.cursor.select(found.unwrap_or(self.cursor.selected));
    }

    pub fn click(&mut self, index: usize, workers: &Workers) -> Response {
        (self.cursor.selected, self.has_moved) = (index, true);
        self.confirm(workers)
    }

    fn confirm(&mut self, workers: &Workers) -> Response {
        let selected = self.selected();
        let is_unfinished = !self.typed().ends_with([' ', ','])
            && selected.as_ref().is_some_and(|choice| !choice.matched.is_empty());
        let completed = match selected.map(|choice| choice.effect) {
            Some(Effect::Run(commands)) if self.enter_chooses() => {
                return Response::Close(commands);
            }
            Some(Effect::Toggle(commands)) => return Response::Stay(commands),
            Some(Effect::Complete(text)) => Some(text),
            _ => None,
        };
        if let Some(submit) = self.submit.clone() {
            let typed = completed
                .clone()
                .filter(|_| self.enter_chooses())
                .unwrap_or_else(|| self.typed().into());
            // An unfinished last word stands for the completion that is on offer.
            let fallback = completed.filter(|_| is_unfinished);
            self.submission = Some(workers.chore(move |_, _| {
                submit(&typed)
                    .or_else(|complaint| fallback.map_or(Err(complaint), |text| submit(&text)))
            }));
        }
        Response::Nothing
    }
}
