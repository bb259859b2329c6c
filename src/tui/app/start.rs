//! What the command line asks the explorer to begin with.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use super::App;
use crate::analysis::Script;
use crate::budget::Budget;
use crate::formats::{self, Diagnostic, Input, Overrides, SavedRun, builtin};
use crate::lesson::{COURSE, Lesson};
use crate::tui::command::Question;
use crate::tui::keys::Action::{Activate, Help, Lessons, TypeEvents};
use crate::tui::platform::Message;
use crate::tui::state::{Place, Settings};
use crate::tui::tasks::opening;
use crate::tui::view::View;

pub enum Start {
    Model(Box<Opening>),
    /// With a lesson's number, name or file.
    Lessons(Option<PathBuf>),
}

#[derive(Default)]
pub struct Opening {
    pub input: Option<Input>,
    pub overrides: Overrides,
    pub trace: Option<String>,
    pub run: Option<Input>,
    pub view: Option<View>,
}

fn find_lesson(wanted: &Path) -> Result<Place, Diagnostic> {
    let name = wanted.to_string_lossy();
    let number = (0..COURSE.len())
        .find(|&at| COURSE[at].0 == name || (at + 1).to_string() == name)
        .filter(|_| !wanted.is_file());
    let lesson = match number {
        Some(number) => Lesson::built_in(number)?,
        None => {
            let help =
                format!("the built-in lessons are 1 to {}; opx learn lists them", COURSE.len());
            let input = Input::file(wanted).map_err(|error| error.with_help(help))?;
            Lesson::read(&input.label, &input.bytes, wanted.parent())?
        }
    };
    Ok(Place { lesson: Arc::new(lesson), number, at: 0 })
}

impl App {
    /// Reads what is asked for, so that a fault is an ordinary error. Nothing is analysed yet.
    pub fn start(
        settings: Settings,
        start: Start,
    ) -> Result<(Self, Receiver<Message>), Diagnostic> {
        let (sender, inbox) = channel();
        let mut app = Self::new(settings, sender);
        match start {
            Start::Model(opening) => app.open_first(*opening)?,
            Start::Lessons(Some(wanted)) => app.enter_step(find_lesson(&wanted)?),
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
