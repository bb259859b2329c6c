//! Taking a lesson: setting the panes up for each step, and collecting the student's answers.

use std::path::Path;
use std::sync::Arc;

use super::dialog::{Choice, Dialog};
use super::document::Document;
use super::jobs::Slot;
use super::results::stopped;
use super::view::Pane;
use super::{App, View};
use crate::formats::{Diagnostic, Input};
use crate::lesson::{Answer, COURSE, Feedback, Lesson, LessonStep, Prompt, Task};
use crate::render::graphs::{Naming, Part};
use crate::text;

/// A product with more states left than this is no exercise.
const MOST_CANDIDATES: usize = 500;

pub(super) struct Learning {
    pub lesson: Arc<Lesson>,
    /// Its place in the course, unless it is a teacher's own.
    number: Option<usize>,
    pub at: usize,
    /// The student has left to explore.
    is_away: bool,
    pub is_solved: bool,
    pub prompts: Vec<Prompt>,
    pub answered: usize,
    pub feedback: Option<Feedback>,
    pub shows_end: bool,
    /// Cleared when the student picks a view of their own.
    uses_own_panes: bool,
    picked: Vec<u32>,
    /// The run and cursor that were last judged.
    judged: (u64, usize),
}

impl Learning {
    fn new(lesson: Arc<Lesson>, number: Option<usize>, at: usize) -> Self {
        let step = &lesson.steps[at];
        let (is_solved, prompts) = (step.task.is_none(), step.prompts());
        Self {
            lesson,
            number,
            at,
            is_away: false,
            is_solved,
            prompts,
            answered: 0,
            feedback: None,
            shows_end: false,
            uses_own_panes: true,
            picked: Vec::new(),
            judged: (0, 0),
        }
    }

    pub fn step(&self) -> &LessonStep {
        &self.lesson.steps[self.at]
    }

    fn open_task(&self) -> Option<&Task> {
        self.step().task.as_ref().filter(|_| !self.is_solved && !self.is_away)
    }

    pub fn question(&self) -> Option<String> {
        self.open_task().and_then(|_| {
            self.prompts
                .get(self.answered)
                .map(|prompt| prompt.question.clone())
                .or_else(|| self.step().question())
        })
    }

    /// The part of an observer that the student has built.
    pub fn progress(&self) -> Option<String> {
        let edges = self.prompts[..self.answered]
            .iter()
            .map(|prompt| prompt.as_edge(&self.step().pipeline.plant));
        (self.prompts.len() > 1 && self.answered > 0).then(|| edges.collect::<Vec<_>>().join("\n"))
    }

    pub fn next_key(&self, is_focused: bool) -> &'static str {
        match self.open_task() {
            None if is_focused => "Enter goes on.",
            None => "> goes on.",
            Some(Task::Play(_) | Task::Leak(_)) => "↑↓ choose an event and → plays it. A checks.",
            Some(Task::Insert(..)) => "↑↓ choose an event and Enter plays it. A checks.",
            Some(Task::Repair(_)) => "c changes the model. A checks.",
            Some(_) if is_focused => "Enter to answer.",
            Some(_) => "A to answer.",
        }
    }
}

impl App {
    /// `opx learn`, with a lesson's number, name or file.
    pub fn start_learning(&mut self, wanted: Option<&Path>) -> Result<(), Diagnostic> {
        self.start(Default::default())?;
        self.notice = None;
        let Some(wanted) = wanted else {
            self.lesson_menu(0);
            return Ok(());
        };
        let name = wanted.to_string_lossy();
        let number = (0..COURSE.len())
            .find(|&at| COURSE[at].0 == name || (at + 1).to_string() == name)
            .filter(|_| !wanted.is_file());
        let lesson = match number {
            Some(number) => Lesson::built_in(number)?,
            None => {
                let input = Input::file(wanted).map_err(|error| {
                    error.with_help(format!(
                        "the built-in lessons are 1 to {}; opx learn lists them",
                        COURSE.len()
                    ))
                })?;
                Lesson::read(&input.label, &input.bytes, wanted.parent())?
            }
        };
        self.enter_step(Arc::new(lesson), number, 0);
        Ok(())
    }

    fn lesson_menu(&mut self, selected: usize) {
        let choice = |number: usize| {
            let lesson = Arc::new(Lesson::built_in(number).ok()?);
            let (label, summary, steps) = (
                format!("{}  {}", number + 1, lesson.title),
                lesson.summary.clone(),
                text::count(lesson.steps.len(), "step")
                    + if self.finished_lessons.contains(&number) { "  ✓" } else { "" },
            );
            let begin = move |app: &mut App| {
                let lesson = lesson.clone();
                app.unless_unsaved("start the lesson", move |app| {
                    app.enter_step(lesson.clone(), Some(number), 0)
                });
            };
            Some(Choice::new(label, begin).detail(steps).description(summary))
        };
        self.show_dialog(
            Dialog::menu("Lessons", (0..COURSE.len()).filter_map(choice).collect())
                .selecting(selected),
        );
    }

    fn enter_step(&mut self, lesson: Arc<Lesson>, number: Option<usize>, at: usize) {
        let step = &lesson.steps[at];
        self.replace_document(
            Document::of(step.pipeline.plant.model.clone()),
            step.pipeline.options,
        );
        self.set_run(step.run.clone(), usize::MAX);
        self.display.show(View::ALL[step.view]);
        self.display.naming = Naming::Names;
        self.display.focus = match step.task {
            Some(Task::Play(_) | Task::Leak(_) | Task::Insert(..)) => Pane::Run,
            Some(Task::Repair(_)) if self.display.view == View::Why => Pane::Repairs,
            Some(Task::Repair(_)) => Pane::Run,
            None if self.display.view == View::Why => Pane::Why,
            _ => Pane::Lesson,
        };
        self.show_iteration(step.iteration);
        self.learning = Some(Learning {
            judged: (self.run.version, self.run.cursor),
            ..Learning::new(lesson.clone(), number, at)
        });
    }

    fn active_lesson(&self) -> Option<&Learning> {
        self.learning.as_ref().filter(|learning| !learning.is_away)
    }

    pub(super) fn is_in_lesson(&self) -> bool {
        self.active_lesson().is_some()
    }

    /// Changes to a lesson's model are an exercise, so nobody is asked to save them.
    pub(super) fn is_lessons_own_model(&self) -> bool {
        self.is_in_lesson() && self.document.file.is_none()
    }

    pub(super) fn leave_lesson(&mut self) {
        self.learning.iter_mut().for_each(|learning| learning.is_away = true);
    }

    pub(super) fn lesson_panes(&self) -> Option<Vec<Part>> {
        let learning = self.active_lesson().filter(|learning| {
            learning.uses_own_panes && learning.step().view == self.display.view as usize
        })?;
        learning.step().show.clone().filter(|_| {
            self.plant().intruder_count() >= learning.step().pipeline.plant.intruder_count()
        })
    }

    pub(super) fn show_view(&mut self, view: View) {
        self.learning.iter_mut().for_each(|learning| learning.uses_own_panes = false);
        self.display.show(view);
    }

    pub(super) fn hides_verdicts(&self) -> bool {
        matches!(self.learning.as_ref().and_then(Learning::open_task), Some(Task::Verdict(_)))
    }

    /// Whether marks that would give a task away are left out.
    pub(super) fn hides_answers(&self) -> bool {
        self.learning.as_ref().and_then(Learning::open_task).is_some()
    }

    pub(super) fn toggle_lessons(&mut self) {
        let Some(learning) = &self.learning else { return self.lesson_menu(0) };
        let (lesson, number, at) = (learning.lesson.clone(), learning.number, learning.at);
        if !learning.is_away {
            self.leave_lesson();
            return self.tell("Explore as you like. 0 returns to the lesson.");
        }
        let label = format!("Return to step {} of {}", at + 1, text::printable(&lesson.title));
        let back = Choice::new(label, move |app| {
            let lesson = lesson.clone();
            app.unless_unsaved("return", move |app| app.enter_step(lesson.clone(), number, at));
        });
        self.show_dialog(Dialog::menu(
            "Lessons",
            vec![
                back,
                Choice::new("Choose another lesson", move |app| {
                    app.lesson_menu(number.unwrap_or(0))
                }),
            ],
        ));
    }

    pub(super) fn turn_lesson(&mut self, by: isize) {
        if self.is_in_lesson() {
            self.unless_unsaved("go on", move |app| app.turn_step(by));
        } else {
            self.tell("No lesson is open. 0 lists them.");
        }
    }

    fn turn_step(&mut self, by: isize) {
        let Some(learning) = self.active_lesson() else { return };
        let (lesson, number, at) =
            (learning.lesson.clone(), learning.number, learning.at.saturating_add_signed(by));
        if at < lesson.steps.len() {
            return self.enter_step(lesson, number, at);
        }
        self.finished_lessons.extend(number);
        (self.learning, self.document.is_dirty) = (None, false);
        match number.map(|number| number + 1).filter(|&next| next < COURSE.len()) {
            Some(next) => self.lesson_menu(next),
            None => self.tell(
                "That was the last step. o opens a model to explore, and 0 lists the lessons.",
            ),
        }
    }

    /// Judges a task that is answered by doing, whenever the run or the model has changed.
    pub(super) fn consult_lesson(&mut self) {
        let (now, is_dirty, cursor) =
            ((self.run.version, self.run.cursor), self.document.is_dirty, self.run.cursor);
        let Some(learning) = self
            .learning
            .as_mut()
            .filter(|learning| learning.open_task().is_some() && learning.judged != now)
        else {
            return;
        };
        learning.judged = now;
        match learning.step().task {
            Some(Task::Play(ref wanted) | Task::Insert(ref wanted, _)) => {
                let is_under_way =
                    cursor < wanted.len() && wanted.starts_with(&self.run.events()[..cursor]);
                self.submit_what_is_on_screen(!is_under_way);
            }
            Some(Task::Leak(_)) => self.submit_what_is_on_screen(false),
            Some(Task::Repair(_)) if is_dirty => self.submit_what_is_on_screen(true),
            _ => {}
        }
    }

    fn submit_what_is_on_screen(&mut self, tells_if_wrong: bool) {
        let Some(step) = self.learning.as_ref().map(Learning::step) else { return };
        if matches!(step.task, Some(Task::Repair(_))) {
            self.submit(Answer::Model(self.plant().model.clone()), tells_if_wrong);
        } else if !self.has_lessons_model() {
            self.hear(Feedback::wrong(
                "This task is about the lesson's own model and rule. u undoes your changes.",
            ));
        } else {
            let mut run = self.run.prefix(self.run.cursor).script;
            run.outputs = self.run.step().rule.map(|_| self.run.outputs_up_to(self.run.cursor));
            self.submit(Answer::Run(run), tells_if_wrong);
        }
    }

    fn has_lessons_model(&self) -> bool {
        let is_same = |analysis: &crate::analysis::Pipeline| {
            analysis.plant.model == self.plant().model
                && analysis.options == self.results.analysis.options
        };
        self.learning.as_ref().is_some_and(|learning| is_same(&learning.step().pipeline))
    }

    fn submit(&mut self, answer: Answer, tells_if_wrong: bool) {
        let Some((lesson, at)) =
            self.learning.as_ref().map(|learning| (learning.lesson.clone(), learning.at))
        else {
            return;
        };
        self.jobs.spawn(Slot::Lesson, move |budget, post| {
            match lesson.steps[at].judge(&answer, budget) {
                Ok(feedback) if feedback.is_right || tells_if_wrong => {
                    post.send(move |app| app.hear(feedback))
                }
                Ok(_) => post.send(|app| {
                    app.learning.iter_mut().for_each(|learning| learning.feedback = None)
                }),
                Err(stop) => post.send(move |app| app.object(stopped(&stop))),
            }
        });
    }

    fn hear(&mut self, feedback: Feedback) {
        let Some(learning) = &mut self.learning else { return };
        learning.is_solved = feedback.is_right && learning.answered >= learning.prompts.len();
        (learning.feedback, learning.shows_end) = (Some(feedback), true);
        self.notice = None;
        if learning.is_solved {
            let next_iteration = matches!(learning.step().task, Some(Task::Prune))
                .then(|| learning.step().iteration + 1);
            next_iteration.into_iter().for_each(|iteration| self.show_iteration(iteration));
            self.display.focus = Pane::Lesson;
        }
    }

    pub(super) fn answer(&mut self) {
        let Some(learning) = self.active_lesson() else {
            return self.tell("No lesson is open. 0 lists them.");
        };
        let question = learning.question().unwrap_or_default();
        let dialog = match learning.open_task() {
            None => return self.turn_lesson(1),
            Some(Task::Estimate(_) | Task::Observer(_)) => {
                Dialog::prompt("Type the states", "", Self::name_estimate)
                    .footer("as a b c, or none · Enter")
            }
            Some(Task::Verdict(_)) => {
                let choice = |(label, yes)| {
                    Choice::new(label, move |app| app.submit(Answer::Yes(yes), true))
                };
                Dialog::menu("Your answer", [("Yes", true), ("No", false)].map(choice).into())
            }
            Some(Task::Prune) if self.has_lessons_model() => {
                Dialog::checklist("Your answer", Self::candidates)
                    .selecting(1)
                    .footer("Enter picks · then Done")
            }
            Some(_) => return self.submit_what_is_on_screen(true),
        };
        self.show_dialog(dialog.body([question]).in_lesson());
    }

    fn name_estimate(&mut self, typed: &str) -> Result<(), String> {
        let has_its_model = self.has_lessons_model();
        let Some(learning) = &mut self.learning else { return Ok(()) };
        let (plant, prompt) =
            (learning.step().pipeline.plant.clone(), &learning.prompts[learning.answered]);
        let (feedback, (script, tick)) =
            (prompt.judge(&plant, &Prompt::read_answer(&plant, typed)?), prompt.sequel.clone());
        if !feedback.is_right {
            return Err(format!("✗ {}", feedback.text));
        }
        learning.answered += 1;
        self.hear(feedback);
        if has_its_model {
            self.load_run(script.into(), usize::MAX);
            self.run.tick = tick;
        }
        if self.hides_answers() {
            self.answer();
        }
        Ok(())
    }

    /// The product states that the step's iteration has left, to tick off.
    fn candidates(&self) -> Vec<Choice> {
        let Some(learning) = &self.learning else { return Vec::new() };
        let (picked, iteration) = (learning.picked.clone(), learning.step().iteration);
        let done =
            Choice::new(format!("Done, with {}", text::count(picked.len(), "state")), move |app| {
                app.submit(Answer::ProductStates(picked.clone()), true)
            })
            .closing();
        let Some((graph, pruned)) = self.results.graph(Part::Product).zip(self.pruned()) else {
            return vec![done];
        };
        let left = (0..graph.len() as u32).filter(|&state| {
            pruned.pruning.removal(state).is_none_or(|removal| removal.iteration > iteration)
        });
        let choice = |state: u32| {
            Choice::checkbox(
                learning.picked.contains(&state),
                &graph.node(state, Naming::Names).label,
                move |app| {
                    app.select_node(Part::Product, state);
                    if let Some(picked) = app.learning.as_mut().map(|learning| &mut learning.picked)
                    {
                        if picked.contains(&state) {
                            picked.retain(|&other| other != state)
                        } else {
                            picked.push(state)
                        }
                    }
                },
            )
        };
        [done].into_iter().chain(left.take(MOST_CANDIDATES).map(choice)).collect()
    }
}
