//! What a student has met by each step. The explorer keeps the rest off the screen.
//!
//! A lesson file says nothing of this: it follows from the steps' panes, tasks and texts.

use std::collections::BTreeSet;

use super::{Aid, Lesson, LessonFile, LessonStep, Task, VIEWS};
use crate::analysis::repair::Goal;
use crate::formats::Insertion;
use crate::report::verdicts::Property;

/// Keys that a text more likely means as English, or as a mark in a graph.
const NO_KEYS: [&str; 6] = ["a", "A", "I", "!", "+", "-"];

#[derive(Clone, Default)]
pub(crate) struct Introduced {
    views: [bool; VIEWS.len()],
    /// Of the texts, and those that a task stands for. Keys and verdicts are among them.
    words: BTreeSet<String>,
    pub has_insertion: bool,
    pub has_changes: bool,
}

/// The words by which a text names a verdict.
fn names(property: Property) -> &'static [&'static str] {
    match property {
        Property::Cso(_) => &["CSO"],
        Property::Dcso => &["D-CSO"],
        Property::Jcso => &["J-CSO"],
        Property::DcsoEnforceable => &["D-CSO", "enforceable"],
        Property::JcsoEnforceable | Property::LocalFunctions => {
            &["D-CSO", "J-CSO", "enforceable", "rule"]
        }
    }
}

impl Introduced {
    /// One for each step. A lesson of the course builds on those before it.
    pub fn by_step(lesson: &Lesson) -> Vec<Self> {
        let mut so_far = Self::default();
        let earlier = (0..lesson.builds_on).map(|at| LessonFile::of_course(at).read_unnamed());
        earlier.flatten().flat_map(|lesson| lesson.steps).for_each(|step| so_far.add(&step));
        let after = |step| {
            so_far.add(step);
            so_far.clone()
        };
        lesson.steps.iter().map(after).collect()
    }

    fn add(&mut self, step: &LessonStep) {
        for (at, (view, is_known)) in VIEWS.iter().zip(&mut self.views).enumerate() {
            *is_known |= match *view {
                _ if step.show.is_none() => at == step.view,
                "plant" => true,
                "observers" => step.offers(Aid::Observers),
                "ais" => step.offers(Aid::Ais),
                "product" => step.offers(Aid::Product),
                _ => false,
            };
        }
        self.has_insertion |= step.run.insertion != Insertion::None;
        self.has_changes |= matches!(step.task, Some(Task::Repair(_)));

        let model = &step.pipeline.plant.model;
        let is_name = |word| model.events.find(word).is_some() || model.states.find(word).is_some();
        let written = step.text.split_whitespace().map(|word| match word.len() {
            1 => word,
            _ => word.trim_matches(['.', ',', ':', ';', '?', '(', ')']),
        });
        let written = written.filter(|&word| !NO_KEYS.contains(&word) && !is_name(word));
        let asked = match step.task {
            // With one intruder there is nothing decentralized about it.
            Some(Task::Verdict(Property::DcsoEnforceable)) if model.intruders.len() == 1 => {
                &["enforceable"]
            }
            Some(Task::Verdict(property)) => names(property),
            Some(Task::Repair(Goal::Opaque)) => names(Property::Jcso),
            Some(Task::Repair(Goal::Enforceable)) => names(Property::JcsoEnforceable),
            _ => &[],
        };
        let has_rule =
            step.facts.rule.is_some() || step.pipeline.options.rule != Default::default();
        let all = written.chain(asked.iter().copied()).chain(has_rule.then_some("rule"));
        self.words.extend(all.map(String::from));
    }

    /// By its place in `VIEWS`.
    pub fn has_view(&self, view: usize) -> bool {
        self.views[view]
    }

    pub fn has_key(&self, key: &str) -> bool {
        self.words.contains(key)
    }

    pub fn has_rule(&self) -> bool {
        self.words.contains("rule")
    }

    pub fn has_actual(&self) -> bool {
        self.has_rule() || self.words.contains("actual")
    }

    pub fn has_verdict(&self, property: Property) -> bool {
        names(property).iter().all(|&word| self.words.contains(word))
    }
}
