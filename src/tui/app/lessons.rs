//! Taking a lesson: setting the panes up for each step, and having the student's answers judged.

mod guard;
mod records;

use std::sync::Arc;

use super::App;
use crate::analysis::Script;
use crate::budget::Budget;
use crate::lesson::{Answer, COURSE, Feedback, Given, Mark, Task};
use crate::render::graphs::{Naming, Part};
use crate::text;
use crate::tui::command::{Command, Menu, Question, Subject};
use crate::tui::keys::Action::{Lessons, Open, Undo};
use crate::tui::state::{Document, Landing, Learning, Place, Placement, Sitting, State, stopped};
use crate::tui::view::{PaneId, View};

impl App {
    pub(super) fn enter_step(&mut self, place: Place) {
        let same = self.state.learning.take_if(|old| Arc::ptr_eq(&old.place.lesson, &place.lesson));
        let sitting = same.map_or_else(|| Sitting::new(&place.lesson), |old| old.sitting);
        self.sit(place, sitting);
    }

    pub(super) fn sit(&mut self, place: Place, sitting: Sitting) {
        let learning = Learning::new(place, sitting);
        let step = learning.step();
        self.replace_document(
            Document::of(step.pipeline.plant.model.clone()),
            step.pipeline.options,
            step.run.clone(),
        );
        self.state.placement = Placement::default();
        let display = &mut self.state.display;
        display.show(View::ALL[step.view]);
        display.naming = Naming::Names;
        display.chose_two_levels = step.show.iter().flatten().find_map(|part| match part {
            Part::Situations | Part::Product => Some(*part == Part::Situations),
            _ => None,
        });
        display.focus = match learning.open_task() {
            Some(Task::Repair(_)) if display.view == View::Why => PaneId::Repairs,
            Some(Task::Play(_) | Task::Leak(_) | Task::Insert(..) | Task::Repair(_)) => PaneId::Run,
            None if display.view == View::Why => PaneId::Why,
            _ => PaneId::Lesson,
        };
        // The selection goes to the iteration's first loss, unless the step's run points elsewhere.
        match step.run.script.events.is_empty() {
            true => self.show_iteration(step.iteration, None),
            false => self.state.display.iteration = step.iteration,
        }
        if let Some(tick) = step.opening_tick() {
            self.then([Command::Demonstrate(step.prompts[0].sequel.clone(), Some(tick))]);
        }
        self.state.learning = Some(learning);
    }

    pub(super) fn demonstrate(&mut self, script: Script, tick: Option<usize>) {
        if self.state.has_lessons_model() {
            let State { workspace, workers, .. } = &mut self.state;
            workspace.change_run(script.into(), Landing::End(tick), workers);
        }
    }

    pub(super) fn toggle_lessons(&mut self) {
        let Some(learning) = &mut self.state.learning else {
            return self.ask(Question::Lessons(0));
        };
        if learning.has_homework_left() {
            let summary = records::summary(learning);
            return self.then([summary]);
        }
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
        let Some(learning) = self.state.lesson() else { return };
        let Place { lesson, number, at } = learning.place.clone();
        if by > 0 && learning.open_task().is_some() && learning.standing().mark == Mark::Open {
            self.note(Mark::Skipped, Given::Skipped);
        }
        let at = at.saturating_add_signed(by);
        if at < lesson.steps.len() {
            return self.enter_step(Place { lesson, number, at });
        }
        if let Some(assignment) = self.state.lesson().filter(|learning| learning.is_assignment()) {
            return self.then([records::summary(assignment)]);
        }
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
        let State { placement: Placement { order, .. }, display, .. } = &mut self.state;
        // The focus falls back on the Run pane, which some steps do not have.
        if display.focus == PaneId::Run
            && order.last() == Some(&PaneId::Lesson)
            && !order.contains(&PaneId::Run)
        {
            display.focus = PaneId::Lesson;
        }
        let (run, is_dirty) = (self.state.run().clone(), self.state.is_dirty());
        let model = self.state.model().clone();
        let is_due = self.state.workspace.has_run() && self.state.open_task().is_some();
        let Some(learning) = self.state.learning.as_mut().filter(|_| is_due) else { return };
        // Where attempts are limited, nothing is judged unasked: trying would be free, or a slip dear.
        if learning.step().attempts.is_some() {
            return;
        }
        let now = (run.replay.stamp, run.cursor);
        // How the step opens is no answer yet.
        let Some(before) = learning.judged.replace(now).filter(|&judged| judged != now) else {
            return;
        };
        // Looking along the run may find an answer, but is no wrong attempt.
        let is_new_run = before.0 != now.0;
        match &learning.step().task {
            Some(Task::Play(wanted) | Task::Insert(wanted, _)) => {
                let is_under_way = run.cursor < wanted.len() && wanted.starts_with(run.played());
                self.submit_what_is_on_screen(is_new_run && !is_under_way);
            }
            Some(Task::Leak(_)) => self.submit_what_is_on_screen(false),
            Some(Task::Repair(_)) => {
                let old = learning.judged_model.replace(model.clone());
                // Where attempts count, the first edit of several must not be one.
                let tells_if_wrong = !learning.is_assignment();
                if is_dirty && old.is_none_or(|old| !Arc::ptr_eq(&old, &model)) {
                    self.submit_what_is_on_screen(tells_if_wrong);
                }
            }
            _ => {}
        }
    }

    /// If it is no answer to this task, the student is told so.
    fn answer_on_screen(&mut self) -> Option<Answer> {
        if matches!(self.state.open_task(), Some(Task::Repair(_))) {
            return Some(Answer::Model(self.state.model().clone()));
        } else if self.state.has_lessons_model() {
            return Some(Answer::Run(self.state.played_script()));
        }
        let text = format!(
            "This task is about the lesson's own model and rule. {Undo} undoes your changes."
        );
        self.state.give_feedback(Some(Feedback::wrong(text)));
        None
    }

    fn submit_what_is_on_screen(&mut self, tells_if_wrong: bool) {
        if let Some(answer) = self.answer_on_screen() {
            self.submit(answer, tells_if_wrong);
        }
    }

    fn offer(&mut self, answers: Vec<(String, Answer)>) {
        let Some(learning) = self.state.lesson() else { return };
        let mut menu = Menu::new("Your answer", learning.question());
        if learning.step().attempts.is_some() {
            // One Enter too many must not cost an attempt.
            menu = menu.choice("Not yet", []);
        }
        for (label, answer) in answers {
            menu = menu.choice(label, [Command::Submit(answer)]);
        }
        self.then([menu.about(Subject::Lesson).ask()]);
    }

    /// An answer that is not told to be wrong is no attempt either: the student is still looking.
    pub(super) fn submit(&mut self, answer: Answer, tells_if_wrong: bool) {
        let Some(learning) = self.state.lesson().filter(|it| it.open_task().is_some()) else {
            return;
        };
        let (place, mut record) = (learning.place.clone(), records::of_answer(learning, &answer));
        self.then(record.take_if(|_| tells_if_wrong));
        self.errands.judge = Some(self.state.workers.spawn(move |budget, _| {
            let feedback = match place.step().judge(&answer, budget) {
                Ok(feedback) if place.lesson.is_homework => feedback.for_homework(&answer),
                Ok(feedback) => feedback,
                Err(stop) => return vec![Command::Warn(stopped(&stop))],
            };
            let record = record.filter(|_| feedback.is_right);
            let told = (feedback.is_right || tells_if_wrong).then_some(feedback);
            [Command::ShowFeedback(told)].into_iter().chain(record).collect()
        }));
    }

    pub(super) fn show_feedback(&mut self, feedback: Option<Feedback>) {
        self.state.give_feedback(feedback);
        let Some(learning) = &mut self.state.learning else { return };
        let Some(is_right) = learning.feedback.as_ref().map(|it| it.is_right) else { return };
        let place = learning.place.clone();
        let (step, asked) = (place.step(), learning.named().len());
        learning.standing_mut().hear(step, is_right);
        let is_finished = learning.open_task().is_none();
        self.state.notice = None;
        if let Some(prompt) = step.prompts.get(asked) {
            let (script, tick) = (prompt.sequel.clone(), prompt.last_tick);
            let sequel = is_right.then_some(Command::Demonstrate(script, tick));
            self.then(
                sequel
                    .into_iter()
                    .chain((!is_finished).then_some(Command::Ask(Question::Estimate))),
            );
        }
        if is_finished {
            if is_right && matches!(step.task, Some(Task::Prune)) {
                self.show_iteration(step.iteration.saturating_add(1), None);
            }
            self.state.display.focus = PaneId::Lesson;
            self.remember_progress();
        }
    }

    pub(super) fn answer(&mut self) {
        let Some(learning) = self.state.lesson() else { return self.turn_lesson(1) };
        match learning.open_task() {
            None => self.turn_lesson(1),
            Some(Task::Estimate(_) | Task::Observer(_)) => self.ask(Question::Estimate),
            Some(Task::Verdict(_)) => self
                .offer(vec![("Yes".into(), Answer::Yes(true)), ("No".into(), Answer::Yes(false))]),
            Some(Task::Prune) if self.state.has_lessons_model() => {
                self.ask(Question::RemovedStates(Vec::new()))
            }
            Some(_) if learning.step().attempts.is_some() => {
                let place = learning.place.clone();
                let Some(answer) = self.answer_on_screen() else { return };
                let given = place.step().in_names(&answer, &Budget::unlimited());
                self.offer(Vec::from_iter(given.ok().map(|given| (given.show(), answer))));
            }
            Some(_) => self.submit_what_is_on_screen(true),
        }
    }
}
