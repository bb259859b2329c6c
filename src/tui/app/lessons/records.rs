//! What is kept of a student's work: the hand-in, and the progress in the built-in lessons.

use std::sync::Arc;

use crate::budget::{Budget, Outcome};
use crate::lesson::{Answer, Attempt, COURSE, Given, Mark, Recorder, show_points};
use crate::text;
use crate::tui::app::App;
use crate::tui::command::{Command, Menu};
use crate::tui::keys::Action::Quit;
use crate::tui::state::{Learning, Place};

/// Adds what `given` makes, if anything, to the hand-in.
fn recording(
    recorder: Arc<Recorder>,
    at: usize,
    given: impl Fn() -> Outcome<Given> + Send + Sync + 'static,
) -> Command {
    Command::Store(Arc::new(move |_| {
        let written = recorder.record(given().ok().map(|given| Attempt { at, given }));
        let complaint = written.err().map(|error| {
            let advice = "It is written with your next answer, so mend this before you quit.";
            Menu::new("Your answer is not recorded", [error.summary(), advice.into()]).ask()
        });
        Vec::from_iter(complaint)
    }))
}

/// What records an answer, if there is a hand-in.
pub(super) fn of_answer(learning: &Learning, answer: &Answer) -> Option<Command> {
    let (place, answer) = (learning.place.clone(), answer.clone());
    // The user's limits are for analysis, and must not cost an attempt.
    let given = move || place.step().in_names(&answer, &Budget::unlimited());
    Some(recording(learning.sitting.recorder.clone()?, learning.place.at, given))
}

/// Each task with its mark, and where the answers are.
pub(super) fn summary(learning: &Learning) -> Command {
    let (lesson, standings) = (&learning.place.lesson, &learning.sitting.standings);
    let points = format!(", {} of {}", lesson.earned(standings), show_points(lesson.points()));
    let points = if lesson.has_points { &points } else { "" };
    let count = format!("{} of {} solved{points}.", learning.solved(), lesson.tasks().count());
    let whereabouts = match &learning.sitting.recorder {
        Some(recorder) => format!(
            "The answers of {} are in {}. Hand that file in, or resume later with the same command.",
            recorder.student.show(),
            recorder.path.display()
        ),
        None => "Nothing is recorded. For that, start with --student NAME --hand-in FILE.".into(),
    };
    let mut menu = Menu::new(text::printable(&lesson.title), [count, whereabouts]);
    for (at, step) in lesson.tasks() {
        let mark = standings[at].word();
        let stakes = learning.stakes(at).join(", ");
        let label = format!("Step {:<2} {:<8}  {mark:<7}  {stakes}", at + 1, step.kind());
        menu = menu
            .choice(label.trim_end(), [Command::EnterStep(Place { at, ..learning.place.clone() })]);
    }
    menu.selected = lesson.tasks().take_while(|&(at, s)| standings[at].is_finished(s)).count();
    menu.choice("Quit", [Command::Act(Quit)]).ask()
}

impl App {
    /// For a skip or a look at the answer, at the open step.
    pub(super) fn note(&mut self, mark: Mark, given: Given) {
        let Some(learning) = &mut self.state.learning else { return };
        learning.standing_mut().raise(mark);
        let (recorder, at) = (learning.sitting.recorder.clone(), learning.place.at);
        self.agenda.extend(recorder.map(|to| recording(to, at, move || Ok(given.clone()))));
        self.remember_progress();
    }

    pub(super) fn remember_progress(&mut self) {
        let Some(learning) = &self.state.learning else { return };
        let Some(number) = learning.place.number else { return };
        let (task, mark) = (learning.step().fingerprint(), learning.standing().mark);
        let is_better =
            mark > Mark::Open && self.state.progress.raise(COURSE[number].0, task, mark);
        let folder = self.state.settings.state_folder.clone().filter(|_| is_better);
        let progress = self.state.progress.clone();
        self.agenda.extend(folder.map(|folder| {
            Command::Store(Arc::new(move |_| {
                let fault = progress.store(&folder).err();
                let say = |cause| Command::Warn(format!("Progress is not remembered: {cause}"));
                Vec::from_iter(fault.map(|fault| say(fault.summary())))
            }))
        }));
    }
}
