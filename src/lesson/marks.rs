//! How a student stands with each task, and working that out again from a hand-in.

use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;

use super::{Given, HandIn, Lesson, LessonStep};
use crate::budget::{Budget, Outcome};
use crate::formats::Diagnostic;

/// From the least to the best.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    #[default]
    Open,
    Skipped,
    /// No attempt is left.
    Failed,
    Shown,
    Solved,
}

impl Mark {
    /// Those that a progress file holds. No built-in lesson limits attempts.
    pub const STORED: [Self; 4] = [Self::Open, Self::Skipped, Self::Shown, Self::Solved];

    pub fn name(self) -> &'static str {
        ["open", "skipped", "failed", "shown", "solved"][self as usize]
    }
}

/// To hundredths, so that the points on show add up to their total.
pub(super) fn rounded(points: f64) -> f64 {
    // An empty sum is -0.
    (points * 100.0).round().abs() / 100.0
}

/// `1 point`, `2.5 points`
pub(crate) fn show_points(points: f64) -> String {
    format!("{points} point{}", if points == 1.0 { "" } else { "s" })
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Standing {
    pub mark: Mark,
    /// The questions that have had their right answer. Only an observer has more than one.
    pub answered: usize,
    pub wrong: usize,
}

impl Standing {
    fn is_answered(&self, step: &LessonStep) -> bool {
        self.answered >= step.prompts.len().max(1)
    }

    /// Whether no further answer counts.
    pub fn is_finished(&self, step: &LessonStep) -> bool {
        self.is_answered(step) || self.attempts_left(step) == Some(0)
    }

    /// An observer that is built without a slip takes one.
    pub fn attempts(&self) -> usize {
        self.wrong + usize::from(self.answered > 0 && self.mark != Mark::Failed)
    }

    pub fn attempts_left(&self, step: &LessonStep) -> Option<usize> {
        step.attempts.map(|most| most.saturating_sub(self.wrong))
    }

    /// Whether it is an observer that earns a share of its points.
    pub fn is_partial(&self) -> bool {
        self.answered > 0 && self.mark < Mark::Shown
    }

    pub fn word(&self) -> &'static str {
        if self.is_partial() { "partial" } else { self.mark.name() }
    }

    pub fn points(&self, step: &LessonStep) -> f64 {
        match self.mark {
            Mark::Solved => step.points,
            Mark::Shown => 0.0,
            _ => rounded(step.points * self.answered as f64 / step.prompts.len().max(1) as f64),
        }
    }

    pub fn raise(&mut self, mark: Mark) {
        self.mark = self.mark.max(mark);
    }

    pub fn hear(&mut self, step: &LessonStep, is_right: bool) {
        *(if is_right { &mut self.answered } else { &mut self.wrong }) += 1;
        if self.is_finished(step) && self.mark != Mark::Shown {
            self.raise(if self.is_answered(step) { Mark::Solved } else { Mark::Failed });
        }
    }
}

pub(crate) struct Graded {
    /// One for each step.
    pub standings: Vec<Standing>,
    /// Each with its step's place, and only once.
    pub wrong_answers: Vec<(usize, Given)>,
}

/// Remembers its judgements, since a class gives the same answers many times.
#[derive(Default)]
pub(crate) struct Grader(Mutex<HashMap<Case, Result<bool, String>>>);

/// All that a judgement depends on.
#[derive(PartialEq, Eq, Hash)]
struct Case {
    task: String,
    lists_repairs: bool,
    given: Given,
}

impl Grader {
    fn is_right(
        &self,
        step: &LessonStep,
        given: &Given,
        budget: &Budget,
    ) -> Outcome<Result<bool, String>> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let key = Case {
            task: step.fingerprint().to_owned(),
            lists_repairs: step.lists_repairs(),
            given: given.clone(),
        };
        if let Some(judgement) = known().get(&key) {
            return Ok(judgement.clone());
        }
        let judgement = step.is_right(given, budget)?;
        known().insert(key, judgement.clone());
        Ok(judgement)
    }

    /// `lesson` is as the hand-in's student had it.
    pub fn grade(
        &self,
        lesson: &Lesson,
        file: &str,
        hand_in: &HandIn,
        budget: &Budget,
    ) -> Result<Graded, Diagnostic> {
        if let Some(cause) = hand_in.mismatch(&HandIn::blank(lesson, hand_in.student.clone())) {
            return Err(Diagnostic::new(file, cause));
        }
        let mut standings = vec![Standing::default(); lesson.steps.len()];
        let mut wrong_answers = Vec::new();
        for (number, attempt) in hand_in.attempts.iter().enumerate() {
            let (at, given) = (attempt.at, &attempt.given);
            let fault = |cause: String| {
                Diagnostic::new(
                    file,
                    format!("attempt {}, at step {}: {cause}", number + 1, at + 1),
                )
            };
            let step = lesson.steps.get(at).filter(|step| step.task.is_some());
            let step = step.ok_or_else(|| fault("the lesson has no task there".into()))?;
            let standing = &mut standings[at];
            match given {
                _ if standing.is_finished(step) => {}
                Given::Skipped => standing.raise(Mark::Skipped),
                Given::Shown => standing.raise(Mark::Shown),
                // One right estimate, repeated, must not pass for a whole observer.
                Given::Estimate(question, _) if *question != standing.answered => {}
                _ => {
                    let judged = self.is_right(step, given, budget);
                    let is_right =
                        judged.map_err(|stop| fault(stop.to_string()))?.map_err(fault)?;
                    standing.hear(step, is_right);
                    let wrong = (at, given.clone());
                    if !is_right && !wrong_answers.contains(&wrong) {
                        wrong_answers.push(wrong);
                    }
                }
            }
        }
        Ok(Graded { standings, wrong_answers })
    }
}
