//! How far a student is in a lesson.

use std::sync::Arc;

use super::State;
use crate::analysis::Script;
use crate::lesson::{
    Feedback, Introduced, Lesson, LessonStep, Mark, Prompt, Recorder, Standing, Task, show_points,
};
use crate::model::Model;
use crate::report::verdicts::Property;
use crate::text;

/// One step of one lesson.
#[derive(Clone)]
pub struct Place {
    pub lesson: Arc<Lesson>,
    /// Its place in the course, unless it is a teacher's own or practice.
    pub number: Option<usize>,
    pub at: usize,
}

impl Place {
    pub fn step(&self) -> &LessonStep {
        &self.lesson.steps[self.at]
    }
}

/// What lasts from step to step.
pub struct Sitting {
    /// One for each step.
    pub standings: Vec<Standing>,
    pub recorder: Option<Arc<Recorder>>,
    /// One for each step.
    pub introduced: Vec<Introduced>,
}

impl Sitting {
    pub fn new(lesson: &Lesson) -> Self {
        Self {
            standings: vec![Standing::default(); lesson.steps.len()],
            recorder: None,
            introduced: Introduced::by_step(lesson),
        }
    }
}

/// What was on screen when an answer was judged.
struct Scene {
    model: Arc<Model>,
    run: Script,
}

pub struct Learning {
    pub place: Place,
    pub sitting: Sitting,
    /// The student has left to explore.
    pub is_away: bool,
    pub feedback: Option<Arc<Feedback>>,
    /// What the feedback is about.
    scene: Option<Scene>,
    /// Cleared when the student picks a view of their own.
    pub uses_own_panes: bool,
    /// The run and cursor that were last judged.
    pub judged: Option<(u64, usize)>,
    /// The model that was last judged as a repair.
    pub judged_model: Option<Arc<Model>>,
}

impl Learning {
    pub fn new(place: Place, sitting: Sitting) -> Self {
        let mut learning = Self {
            place,
            sitting,
            is_away: false,
            feedback: None,
            scene: None,
            uses_own_panes: true,
            judged: None,
            judged_model: None,
        };
        if !learning.is_assignment() && learning.step().attempts.is_none() {
            learning.standing_mut().answered = 0;
        }
        learning
    }

    /// Whether answers stand once they are given. Otherwise each visit to a step begins afresh.
    pub fn is_assignment(&self) -> bool {
        self.place.lesson.is_homework || self.sitting.recorder.is_some()
    }

    pub fn step(&self) -> &LessonStep {
        self.place.step()
    }

    pub fn introduced(&self) -> &Introduced {
        &self.sitting.introduced[self.place.at]
    }

    pub fn standing(&self) -> &Standing {
        &self.sitting.standings[self.place.at]
    }

    pub fn standing_mut(&mut self) -> &mut Standing {
        &mut self.sitting.standings[self.place.at]
    }

    pub fn open_task(&self) -> Option<&Task> {
        self.step().task.as_ref().filter(|_| !self.standing().is_finished(self.step()))
    }

    /// The tasks about this step's model that the screen must not answer: the open one and those to
    /// come, and in homework also those that were passed over.
    pub fn tasks_ahead(&self) -> impl Iterator<Item = &Task> {
        let Place { lesson, at: here, .. } = &self.place;
        let is_ahead = move |&(at, step): &(usize, &LessonStep)| {
            step.model_number == self.step().model_number
                && (at >= *here || lesson.is_homework)
                && !self.sitting.standings[at].is_finished(step)
        };
        lesson.tasks().filter(is_ahead).filter_map(|(_, step)| step.task.as_ref())
    }

    pub fn has_homework_left(&self) -> bool {
        let lesson = &self.place.lesson;
        let is_open = |(at, step): (usize, _)| !self.sitting.standings[at].is_finished(step);
        lesson.is_homework && lesson.tasks().any(is_open)
    }

    pub fn solved(&self) -> usize {
        self.sitting.standings.iter().filter(|standing| standing.mark == Mark::Solved).count()
    }

    /// `2 points`, `0.5 of 2 points` and `1 attempt left`, as far as they apply to the step at `at`.
    pub fn stakes(&self, at: usize) -> Vec<String> {
        let (lesson, standing) = (&self.place.lesson, &self.sitting.standings[at]);
        let (step, is_finished) = (&lesson.steps[at], standing.is_finished(&lesson.steps[at]));
        let points = match show_points(step.points) {
            all if is_finished || standing.answered > 0 => {
                format!("{} of {all}", standing.points(step))
            }
            all => all,
        };
        let left = standing.attempts_left(step).filter(|_| !is_finished);
        let left = left.map(|left| format!("{} left", text::count(left, "attempt")));
        (lesson.has_points && step.task.is_some())
            .then_some(points)
            .into_iter()
            .chain(left)
            .collect()
    }

    /// The estimates that have been named.
    pub fn named(&self) -> &[Prompt] {
        let prompts = &self.step().prompts;
        &prompts[..self.standing().answered.min(prompts.len())]
    }

    /// The Run pane would answer an observer's first question.
    pub fn asks_for_first_estimate(&self) -> bool {
        matches!(self.open_task(), Some(Task::Observer(_))) && self.named().is_empty()
    }

    pub fn question(&self) -> Option<String> {
        self.open_task()?;
        let prompt = self.step().prompts.get(self.named().len());
        let question = prompt.map(|it| it.question.clone()).or_else(|| self.step().question())?;
        // With the question, they are in sight wherever an answer can be given.
        Some(match self.stakes(self.place.at).join(", ") {
            stakes if stakes.is_empty() => question,
            stakes => format!("{question} ({stakes})"),
        })
    }
}

impl State {
    /// The run up to the cursor.
    pub fn played_script(&self) -> Script {
        let run = self.run();
        let outputs = run.step().rule.map(|_| run.replay.outputs_up_to(run.cursor));
        Script { events: run.played().to_vec(), outputs }
    }

    pub fn give_feedback(&mut self, feedback: Option<Feedback>) {
        let scene = Scene { model: self.model().clone(), run: self.played_script() };
        if let Some(learning) = &mut self.learning {
            (learning.feedback, learning.scene) = (feedback.map(Arc::new), Some(scene));
        }
    }

    /// What has changed since the feedback was given, if that could make it false.
    pub fn outdates_feedback(&self) -> Option<&'static str> {
        let learning = self.lesson()?;
        let (scene, task) = (learning.scene.as_ref()?, learning.step().task.as_ref()?);
        let is_about_run = matches!(task, Task::Play(_) | Task::Leak(_) | Task::Insert(..));
        if !Arc::ptr_eq(&scene.model, self.model()) {
            Some("model")
        } else {
            (is_about_run && scene.run != self.played_script()).then_some("run")
        }
    }

    /// Outside a lesson, everything counts as introduced.
    pub fn has_met(&self, thing: impl FnOnce(&Introduced) -> bool) -> bool {
        self.lesson().is_none_or(|learning| thing(learning.introduced()))
    }

    pub fn shows_verdict(&self, property: Property) -> bool {
        self.has_met(|met| met.has_verdict(property))
    }
}
