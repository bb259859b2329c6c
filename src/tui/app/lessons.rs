//! Taking a lesson: setting the panes up for each step, and having the student's answers judged.

use std::sync::Arc;

use super::App;
use crate::analysis::Script;
use crate::lesson::{Answer, COURSE, Feedback, Task};
use crate::render::graphs::Naming;
use crate::text;
use crate::tui::command::{Command, Menu, Question, Subject};
use crate::tui::keys::Action::{Lessons, Open, Undo};
use crate::tui::state::{Document, Landing, Learning, Place, stopped};
use crate::tui::view::{PaneId, View};

impl App {
    pub(super) fn enter_step(&mut self, place: Place) {
        let step = place.step();
        self.replace_document(
            Document::of(step.pipeline.plant.model.clone()),
            step.pipeline.options,
            step.run.clone(),
        );
        let display = &mut self.state.display;
        display.show(View::ALL[step.view]);
        display.naming = Naming::Names;
        display.focus = match step.task {
            Some(Task::Repair(_)) if display.view == View::Why => PaneId::Repairs,
            Some(Task::Play(_) | Task::Leak(_) | Task::Insert(..) | Task::Repair(_)) => PaneId::Run,
            None if display.view == View::Why => PaneId::Why,
            _ => PaneId::Lesson,
        };
        self.show_iteration(step.iteration, None);
        self.state.learning = Some(Learning::new(place));
    }

    pub(super) fn toggle_lessons(&mut self) {
        let Some(learning) = &mut self.state.learning else {
            return self.ask(Question::Lessons(0));
        };
        if !std::mem::replace(&mut learning.is_away, true) {
            return self.tell(format!("Explore as you like. {Lessons} returns to the lesson."));
        }
        let place = learning.place.clone();
        let label =
            format!("Return to step {} of {}", place.at + 1, text::printable(&place.lesson.title));
        let others = Command::Ask(Question::Lessons(place.number.unwrap_or(0)));
        let back = Command::UnlessUnsaved("return", vec![Command::EnterStep(place)]);
        self.then([Menu::new("Lessons", [])
            .choice(label, [back])
            .choice("Choose another lesson", [others])
            .ask()]);
    }

    pub(super) fn turn_lesson(&mut self, by: isize) {
        match self.state.lesson() {
            Some(_) => self.then([Command::UnlessUnsaved("go on", vec![Command::TurnStep(by)])]),
            None => self.tell(format!("No lesson is open. {Lessons} lists them.")),
        }
    }

    pub(super) fn turn_step(&mut self, by: isize) {
        let Some(Place { lesson, number, at }) =
            self.state.lesson().map(|learning| learning.place.clone())
        else {
            return;
        };
        let at = at.saturating_add_signed(by);
        if at < lesson.steps.len() {
            return self.enter_step(Place { lesson, number, at });
        }
        self.state.finished_lessons.extend(number);
        self.state.learning = None;
        // The exercise is over, and its changes are not worth a question.
        self.state.document.saved = self.state.model().clone();
        match number.map(|number| number + 1).filter(|&next| next < COURSE.len()) {
            Some(next) => self.ask(Question::Lessons(next)),
            None => self.tell(format!("That was the last step. {Open} opens a model to explore, and {Lessons} lists the lessons.")),
        }
    }

    /// Judges a task that is answered by doing, whenever the run or the model has changed.
    pub(super) fn consult_lesson(&mut self) {
        let (run, is_dirty) = (self.state.run().clone(), self.state.is_dirty());
        let is_due = self.state.workspace.has_run() && self.state.open_task().is_some();
        let Some(learning) = self.state.learning.as_mut().filter(|_| is_due) else { return };
        let now = (run.replay.stamp, run.cursor);
        // How the step opens is no answer yet.
        if learning.judged.replace(now).is_none_or(|judged| judged == now) {
            return;
        }
        match &learning.step().task {
            Some(Task::Play(wanted) | Task::Insert(wanted, _)) => {
                let is_under_way = run.cursor < wanted.len() && wanted.starts_with(run.played());
                self.submit_what_is_on_screen(!is_under_way);
            }
            Some(Task::Leak(_)) => self.submit_what_is_on_screen(false),
            Some(Task::Repair(_)) if is_dirty => self.submit_what_is_on_screen(true),
            _ => {}
        }
    }

    fn submit_what_is_on_screen(&mut self, tells_if_wrong: bool) {
        let run = self.state.run();
        if matches!(self.state.open_task(), Some(Task::Repair(_))) {
            self.submit(Answer::Model(self.state.model().clone()), tells_if_wrong);
        } else if !self.state.has_lessons_model() {
            self.hear(Some(Feedback::wrong(format!(
                "This task is about the lesson's own model and rule. {Undo} undoes your changes."
            ))));
        } else {
            let outputs = run.step().rule.map(|_| run.replay.outputs_up_to(run.cursor));
            self.submit(
                Answer::Run(Script { events: run.played().to_vec(), outputs }),
                tells_if_wrong,
            );
        }
    }

    pub(super) fn submit(&mut self, answer: Answer, tells_if_wrong: bool) {
        let Some(place) = self.state.lesson().map(|learning| learning.place.clone()) else {
            return;
        };
        self.errands.judge = Some(self.state.workers.spawn(move |budget, _| {
            vec![match place.step().judge(&answer, budget) {
                Ok(feedback) => {
                    Command::Hear((feedback.is_right || tells_if_wrong).then_some(feedback))
                }
                Err(stop) => Command::Object(stopped(&stop)),
            }]
        }));
    }

    pub(super) fn hear(&mut self, feedback: Option<Feedback>) {
        let Some(learning) = &mut self.state.learning else { return };
        learning.feedback = feedback.map(Arc::new);
        let Some(feedback) = &learning.feedback else { return };
        learning.is_solved = feedback.is_right && learning.answered >= learning.prompts.len();
        self.state.notice = None;
        if learning.is_solved {
            let next_iteration = matches!(learning.step().task, Some(Task::Prune))
                .then(|| learning.step().iteration + 1);
            next_iteration.into_iter().for_each(|iteration| self.show_iteration(iteration, None));
            self.state.display.focus = PaneId::Lesson;
        }
    }

    pub(super) fn answer(&mut self) {
        let Some(learning) = self.state.lesson() else { return self.turn_lesson(1) };
        match learning.open_task() {
            None => self.turn_lesson(1),
            Some(Task::Estimate(_) | Task::Observer(_)) => self.ask(Question::Estimate),
            Some(Task::Verdict(_)) => {
                let menu = Menu::new("Your answer", learning.question())
                    .choice("Yes", [Command::Submit(Answer::Yes(true))])
                    .choice("No", [Command::Submit(Answer::Yes(false))]);
                self.then([menu.about(Subject::Lesson).ask()]);
            }
            Some(Task::Prune) if self.state.has_lessons_model() => {
                self.ask(Question::RemovedStates(Vec::new()))
            }
            Some(_) => self.submit_what_is_on_screen(true),
        }
    }

    /// Shows the run that the right estimate leads to, and asks for the next one.
    pub(super) fn named(&mut self, feedback: Feedback) {
        let has_its_model = self.state.has_lessons_model();
        let Some(learning) = &mut self.state.learning else { return };
        let (script, tick) = learning.prompts[learning.answered].sequel.clone();
        learning.answered += 1;
        self.hear(Some(feedback));
        let sequel = has_its_model.then(|| Command::ChangeRun(script.into(), Landing::End(tick)));
        self.then(
            sequel
                .into_iter()
                .chain(self.state.hides_answers().then_some(Command::Ask(Question::Estimate))),
        );
    }
}
