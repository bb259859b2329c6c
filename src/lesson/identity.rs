//! Fingerprints of what is asked. They are stored, so they are made of names alone: no wording,
//! and no order that a later release could change.

use super::{Lesson, LessonStep, Task};
use crate::formats::fingerprint;
use crate::model::{EventId, Knower, Secrecy, sorted};
use crate::report::verdicts::Property;

/// From each task's place and fingerprint.
pub(super) fn of_tasks<'a>(tasks: impl Iterator<Item = (usize, &'a str)>) -> String {
    fingerprint(tasks.map(|(at, task)| format!("{at} {task}\n")).collect::<String>().as_bytes())
}

impl Lesson {
    /// Mending a step's text or its panes leaves it as it is.
    pub fn fingerprint(&self) -> String {
        of_tasks(self.tasks().map(|(at, step)| (at, step.fingerprint())))
    }
}

impl LessonStep {
    pub fn fingerprint(&self) -> &str {
        self.fingerprint.get_or_init(|| {
            fingerprint([self.task_words(), self.model_words()].concat().join("\n").as_bytes())
        })
    }

    fn model_words(&self) -> Vec<String> {
        let (plant, options) = (&self.pipeline.plant, self.pipeline.options);
        let (name, event) = (|state| plant.raw_state_name(state), |id| plant.model.events.name(id));
        let mut words = vec![format!("{} {}", plant.model.notion_name(), options.rule.name())];
        words.extend(options.max_insert.map(|most| format!("max {most}")));
        words.extend(plant.initial.iter().map(|&state| format!("initial {}", name(state))));
        for state in plant.states() {
            words.extend(match plant.secrecy(state) {
                Secrecy::Secret => Some(format!("secret {}", name(state))),
                Secrecy::Neutral => Some(format!("neutral {}", name(state))),
                Secrecy::NonSecret => None,
            });
            let edges = plant.edges(state).iter();
            words
                .extend(edges.map(|&(e, to)| format!("{} {} {}", name(state), event(e), name(to))));
        }
        for (at, i) in plant.intruders().enumerate() {
            words.extend(plant.sight(i).events().map(|e| format!("{at} sees {}", event(e))));
            if let Some(own) = plant.own(i) {
                let word = |state| match own.secrecy(state) {
                    Secrecy::Secret => "secret",
                    Secrecy::Neutral => "neutral",
                    Secrecy::NonSecret => "cover",
                };
                words.extend(
                    plant.states().map(|state| format!("{at} {} {}", word(state), name(state))),
                );
            }
        }
        for id in plant.model.events.ids() {
            words.extend(
                (!plant.model.can_insert(id)).then(|| format!("never faked {}", event(id))),
            );
            words.extend(plant.model.can_erase(id).then(|| format!("erasable {}", event(id))));
        }
        sorted(words)
    }

    fn task_words(&self) -> Vec<String> {
        let model = &self.pipeline.plant.model;
        let run = |events: &[EventId]| model.event_names::<&str>(events).join(" ");
        let whose = |knower: Knower| match knower {
            Knower::Intruder(i) => i.0.to_string(),
            Knower::Coordinator => "joint".into(),
        };
        let Some(task) = &self.task else { return Vec::new() };
        let details = match task {
            Task::Play(events) => vec![run(events)],
            Task::Estimate(estimate) => {
                let moment = format!("{} {}", estimate.tick.unwrap_or(0), estimate.ago);
                let events = [&self.run.script.events[..], &[estimate.event]].concat();
                let outputs = estimate.outputs.iter().flatten().map(|output| run(output));
                [whose(estimate.whose), moment, run(&events)].into_iter().chain(outputs).collect()
            }
            Task::Observer(i) | Task::Verdict(Property::Cso(i)) => vec![i.0.to_string()],
            Task::Leak(knower) => vec![whose(*knower)],
            Task::Verdict(Property::Dcso) => vec!["dcso".into()],
            Task::Verdict(Property::Jcso) => vec!["jcso".into()],
            Task::Verdict(Property::DcsoEnforceable) => vec!["dcso-enforceable".into()],
            Task::Verdict(Property::JcsoEnforceable) => vec!["jcso-enforceable".into()],
            Task::Verdict(Property::LocalFunctions) => vec!["local-functions".into()],
            Task::Insert(events, scope) => vec![run(events), scope.name().into()],
            Task::Prune => vec![self.iteration.to_string()],
            Task::Repair(goal) => vec![goal.name().into()],
        };
        [vec![task.kind().into()], details].concat()
    }
}
