//! Lessons: steps that set the explorer up and ask for something. No answer is stored: the analysis judges it.

mod aids;
mod changes;
mod editions;
mod estimates;
mod facts;
mod file;
pub(crate) mod generate;
mod given;
mod hand_in;
mod identity;
mod introduced;
mod judge;
mod marks;
mod progress;
mod read;
pub(crate) mod sheet;
mod solve;
mod source;
mod student;
pub(crate) mod work;

use std::sync::{Arc, OnceLock};

use crate::analysis::repair::Goal;
use crate::analysis::{Outputs, Pipeline, Scope, Study};
use crate::formats::SavedRun;
use crate::model::{EventId, IntruderId, Knower};
use crate::render::graphs::Part;
use crate::report::verdicts::Property;

pub(crate) use aids::Aid;
#[cfg(test)]
pub(crate) use changes::Change;
pub(crate) use estimates::Prompt;
pub(crate) use facts::{Facts, secret_words, some_of};
pub(crate) use file::LessonFile;
pub(crate) use given::Given;
pub(crate) use hand_in::{Attempt, HandIn, Recorder};
pub(crate) use introduced::Introduced;
pub(crate) use judge::{Answer, Feedback, Remedy};
pub(crate) use marks::{Graded, Grader, Mark, Standing, show_points};
pub(crate) use progress::Progress;
pub(crate) use student::Student;

/// A list with more choices than this is no exercise.
const MOST_CANDIDATES: usize = 500;

macro_rules! lessons {
    ($($name:literal),* $(,)?) => {
        /// Each lesson's name and file, in the order of the course.
        pub(crate) const COURSE: &[(&str, &str)] = &[$(($name, include_str!(concat!("../../assets/lessons/", $name, ".json")))),*];
    };
}

lessons![
    "estimates",
    "opacity",
    "insertion",
    "two-intruders",
    "product",
    "pruning",
    "debugging",
    "limits",
    "notions",
    "components",
    "erasing"
];

pub(crate) struct Lesson {
    pub title: String,
    pub summary: String,
    /// Whether what gives an answer away is closed.
    pub is_homework: bool,
    /// Whether it is in a version that has points. In any other, each task counts as one.
    pub has_points: bool,
    pub steps: Vec<LessonStep>,
    /// How many lessons of the course come before it. None do for a teacher's own.
    builds_on: usize,
}

impl Lesson {
    /// The steps that have a task, with their places.
    pub fn tasks(&self) -> impl Iterator<Item = (usize, &LessonStep)> {
        self.steps.iter().enumerate().filter(|(_, step)| step.task.is_some())
    }

    pub fn points(&self) -> f64 {
        marks::rounded(self.tasks().map(|(_, step)| step.points).sum())
    }

    /// `standings` has one for each step.
    pub fn earned(&self, standings: &[Standing]) -> f64 {
        marks::rounded(self.tasks().map(|(at, step)| standings[at].points(step)).sum())
    }

    /// Whether each student gets other models.
    pub fn is_personal(&self) -> bool {
        self.steps.iter().any(|step| step.is_generated)
    }
}

pub(crate) struct LessonStep {
    pub text: String,
    /// The step's model with its notion and options. It stays as it is when the student edits.
    pub study: Arc<Study>,
    /// The stages of its whole plant.
    pub pipeline: Arc<Pipeline>,
    /// The place of a view in `VIEWS`.
    pub view: usize,
    /// Graphs to show in place of the view's own panes.
    pub show: Option<Vec<Part>>,
    pub run: SavedRun,
    pub iteration: u32,
    pub task: Option<Task>,
    /// What the task is worth.
    pub points: f64,
    /// How many wrong answers close the task.
    pub attempts: Option<usize>,
    /// The estimates to name, in order. Empty for any other task.
    pub prompts: Arc<[Prompt]>,
    pub facts: Facts,
    /// The same for all steps that are about one model.
    pub model_number: usize,
    pub is_generated: bool,
    /// Whether a later task is about the same model, so that the reasons for this answer could answer it.
    has_follow_up: bool,
    fingerprint: OnceLock<String>,
}

impl LessonStep {
    /// Its task's, as the file names it.
    pub fn kind(&self) -> &'static str {
        self.task.as_ref().map_or("", Task::kind)
    }

    /// The tick at which a question about the next one opens, from 0.
    pub fn opening_tick(&self) -> Option<usize> {
        match &self.task {
            Some(Task::Estimate(estimate)) => estimate.tick?.checked_sub(2),
            _ => None,
        }
    }
}

pub(crate) const VIEWS: [&str; 6] = ["overview", "plant", "observers", "ais", "product", "why"];

/// Which estimate to name, after one more event of the step's run.
#[derive(Clone, Debug)]
pub(crate) struct EstimateTask {
    pub whose: Knower,
    pub event: EventId,
    pub outputs: Option<Outputs>,
    /// Counted from 1.
    pub tick: Option<usize>,
    /// Asks for the hindsight on the moment this many observations back.
    pub ago: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Task {
    Play(Vec<EventId>),
    Estimate(EstimateTask),
    /// Name every next estimate of this intruder.
    Observer(IntruderId),
    /// A joint leak counts only where no intruder knows alone.
    Leak(Knower),
    Verdict(Property),
    /// Play these events with manual insertion, safely and without being doomed.
    Insert(Vec<EventId>, Scope),
    /// Name the states that the next iteration removes.
    Prune,
    Repair(Goal),
}

impl Task {
    fn kind(&self) -> &'static str {
        match self {
            Self::Play(_) => "play",
            Self::Estimate(_) => "estimate",
            Self::Observer(_) => "observer",
            Self::Leak(_) => "leak",
            Self::Verdict(_) => "verdict",
            Self::Insert(..) => "insert",
            Self::Prune => "prune",
            Self::Repair(_) => "repair",
        }
    }
}
