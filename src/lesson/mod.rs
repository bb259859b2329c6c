//! Lessons: steps that set the explorer up and ask for something. No answer is stored: the analysis judges it.

mod estimates;
mod judge;
mod read;

use std::sync::Arc;

use crate::analysis::repair::Goal;
use crate::analysis::{Outputs, Pipeline, Scope};
use crate::formats::{Diagnostic, SavedRun};
use crate::model::{EventId, IntruderId, Knower};
use crate::render::graphs::Part;
use crate::report::verdicts::Property;

pub(crate) use estimates::Prompt;
pub(crate) use judge::{Answer, Feedback, Remedy};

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
    "components"
];

pub(crate) struct Lesson {
    pub title: String,
    pub summary: String,
    pub steps: Vec<LessonStep>,
}

impl Lesson {
    pub fn built_in(number: usize) -> Result<Self, Diagnostic> {
        Self::read(COURSE[number].0, COURSE[number].1.as_bytes(), None)
    }
}

pub(crate) struct LessonStep {
    pub text: String,
    /// The step's model with its notion and options. It stays as it is when the student edits.
    pub pipeline: Arc<Pipeline>,
    /// The place of a view in `VIEWS`.
    pub view: usize,
    /// Graphs to show in place of the view's own panes.
    pub show: Option<Vec<Part>>,
    pub run: SavedRun,
    pub iteration: u32,
    pub task: Option<Task>,
    /// The estimates to name, in order. Empty for any other task.
    pub prompts: Arc<[Prompt]>,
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
