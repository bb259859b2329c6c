//! How far a student is in a lesson.

use std::sync::Arc;

use crate::lesson::{Feedback, Lesson, LessonStep, Prompt, Task};

/// One step of one lesson.
#[derive(Clone)]
pub struct Place {
    pub lesson: Arc<Lesson>,
    /// Its place in the course, unless it is a teacher's own.
    pub number: Option<usize>,
    pub at: usize,
}

impl Place {
    pub fn step(&self) -> &LessonStep {
        &self.lesson.steps[self.at]
    }
}

pub struct Learning {
    pub place: Place,
    /// The student has left to explore.
    pub is_away: bool,
    pub is_solved: bool,
    pub prompts: Arc<[Prompt]>,
    pub answered: usize,
    pub feedback: Option<Arc<Feedback>>,
    /// Cleared when the student picks a view of their own.
    pub uses_own_panes: bool,
    /// The run and cursor that were last judged.
    pub judged: Option<(u64, usize)>,
}

impl Learning {
    pub fn new(place: Place) -> Self {
        Self {
            is_solved: place.step().task.is_none(),
            prompts: place.step().prompts.clone(),
            place,
            is_away: false,
            answered: 0,
            feedback: None,
            uses_own_panes: true,
            judged: None,
        }
    }

    pub fn step(&self) -> &LessonStep {
        self.place.step()
    }

    pub fn open_task(&self) -> Option<&Task> {
        self.step().task.as_ref().filter(|_| !self.is_solved)
    }

    pub fn question(&self) -> Option<String> {
        self.open_task()?;
        self.prompts
            .get(self.answered)
            .map(|prompt| prompt.question.clone())
            .or_else(|| self.step().question())
    }
}
