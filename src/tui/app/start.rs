//! What the command line asks the explorer to begin with.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use super::App;
use crate::analysis::Script;
use crate::budget::Budget;
use crate::formats::{self, Diagnostic, Input, Overrides, SavedRun, builtin};
use crate::lesson::{COURSE, Lesson, LessonFile, Progress, Recorder, Standing};
use crate::tui::command::{Command, Menu, Question};
use crate::tui::keys::Action::{Activate, Help, Lessons, TypeEvents};
use crate::tui::platform::Message;
use crate::tui::state::{Place, Settings, Sitting};
use crate::tui::tasks::{opening, saving};
use crate::tui::view::View;

pub enum Start {
    Model(Box<Opening>),
    /// With a lesson's number, name or file.
    Lessons(Option<PathBuf>),
    Assignment(Assignment),
    /// A model file that does not exist, with the error that this is where nobody can be asked.
    Missing(PathBuf, Diagnostic),
}

/// A lesson whose attempts are recorded, and what its hand-in holds so far.
pub struct Assignment {
    pub lesson: Arc<Lesson>,
    pub recorder: Arc<Recorder>,
    pub standings: Vec<Standing>,
    /// Where the last attempt was made.
    pub last_step: Option<usize>,
}

#[derive(Default)]
pub struct Opening {
    pub input: Option<Input>,
    pub overrides: Overrides,
    pub trace: Option<String>,
    pub run: Option<Input>,
    pub view: Option<View>,
}

impl App {
    /// Reads what is asked for, so that a fault is an ordinary error. Nothing is analysed yet.
    pub fn start(
        settings: Settings,
        start: Start,
    ) -> Result<(Self, Receiver<Message>), Diagnostic> {
        let (sender, inbox) = channel();
        let mut app = Self::new(settings, sender);
        let folder = app.state.settings.state_folder.as_deref();
        app.state.progress = folder.map(Progress::recall).unwrap_or_default();
        match start {
            Start::Model(opening) => app.open_first(*opening)?,
            Start::Lessons(Some(wanted)) => app.begin_lesson(&LessonFile::find(&wanted)?)?,
            Start::Missing(path, error) => {
                let body = [format!("There is no file {}.", saving::shown(&path))]
                    .into_iter()
                    .chain(error.help);
                let menu = Menu::new("Create it?", body)
                    .choice(
                        "Create a new model, to be saved there",
                        [Command::Ask(Question::AddTransition)],
                    )
                    .choice("Quit", [Command::Leave]);
                // The name holds even if the question is dismissed.
                app.begin_empty(Some(path));
                app.then([menu.ask()]);
            }
            Start::Assignment(assignment) => app.resume(assignment),
            Start::Lessons(None) => {
                app.open_first(Opening::default())?;
                // The list is what was asked for, so nothing else is offered.
                app.agenda.clear();
                app.state.notice = None;
                app.ask(Question::Lessons(0));
            }
        }
        Ok((app, inbox))
    }

    fn begin_lesson(&mut self, file: &LessonFile) -> Result<(), Diagnostic> {
        let (lesson, number) = (Arc::new(file.read_unnamed()?), file.number);
        let at =
            number.map_or(0, |number| self.state.progress.resumption(COURSE[number].0, &lesson));
        self.enter_step(Place { lesson: lesson.clone(), number, at });
        if lesson.is_homework {
            self.warn("Nothing is recorded. For that, add --student NAME --hand-in FILE.");
        }
        Ok(())
    }

    fn resume(&mut self, Assignment { lesson, recorder, standings, last_step }: Assignment) {
        let at = last_step.map_or(0, |at| {
            (at + usize::from(standings[at].is_finished(&lesson.steps[at])))
                .min(lesson.steps.len() - 1)
        });
        let path = saving::shown(&recorder.path);
        let verb = if last_step.is_some() { "Resumed from" } else { "Your answers go to" };
        let sitting = Sitting { standings, recorder: Some(recorder), ..Sitting::new(&lesson) };
        self.sit(Place { lesson, number: None, at }, sitting);
        self.tell(format!("{verb} {path}. {Lessons} lists the tasks."));
    }

    fn open_first(
        &mut self,
        Opening { input, overrides, trace, run, view }: Opening,
    ) -> Result<(), Diagnostic> {
        let is_first_visit = input.is_none() && trace.is_none();
        let input = input
            .or_else(|| Input::built_in(builtin::DEFAULT))
            .expect("the default model is built in");
        let opened = opening::read(input, &overrides, &Budget::new(self.state.settings.limits))?;
        let typed = trace.map(|typed| formats::read_run(&opened.model, &[], &typed)).transpose();
        let typed = typed.map_err(|cause| Diagnostic::new("--trace", cause))?;
        let saved =
            run.map(|run| SavedRun::read(&run.label, &run.bytes, &opened.model)).transpose()?;
        let then = self
            .show_opened(&opened, saved.unwrap_or(Script::plain(typed.unwrap_or_default()).into()));
        self.offer_recovery(is_first_visit, vec![then]);

        self.state.display.show(view.unwrap_or_default());
        if is_first_visit {
            self.tell(format!("New here? {Lessons} starts the lessons. Or press {TypeEvents}, type cab and {Activate}. {Help} is help."));
        }
        Ok(())
    }
}
