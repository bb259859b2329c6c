//! What a student did at a task, in names, as a hand-in stores it.

use std::sync::Arc;

use super::changes::{self, Change};
use super::{Answer, LessonStep, Task};
use crate::analysis::{Outputs, ProductStateId, Script, run};
use crate::budget::{Budget, Outcome};
use crate::model::{EventId, by_intruder, sorted};
use crate::render::graphs::Part;
use crate::{formats, text};

type Names = Vec<String>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Given {
    /// With each intruder's output for each event, if the student chose them.
    Run(Names, Option<Vec<Vec<Names>>>),
    Yes(bool),
    /// For the question with this number, from 0.
    Estimate(usize, Names),
    ProductStates(Names),
    Changes(Vec<Change>),
    Skipped,
    /// The student looked at something that gives the answer away.
    Shown,
}

impl Given {
    pub fn show(&self) -> String {
        let or =
            |words: String, nothing: &str| if words.is_empty() { nothing.into() } else { words };
        let shown = match self {
            Self::Run(events, None) => or(events.join(" "), "the empty run"),
            Self::Run(events, Some(outputs)) => {
                let step = |(event, outputs): (&String, &Vec<Names>)| {
                    let each = outputs.iter().map(|output| or(output.join(" "), "ε"));
                    format!("{event}/({})", each.collect::<Vec<_>>().join(","))
                };
                let steps: Vec<String> = events.iter().zip(outputs).map(step).collect();
                or(steps.join(" "), "the empty run")
            }
            Self::Yes(yes) => if *yes { "yes" } else { "no" }.into(),
            Self::Estimate(0, states) => format!("{{{}}}", states.join(",")),
            Self::Estimate(at, states) => {
                format!("{{{}}} at question {}", states.join(","), at + 1)
            }
            Self::ProductStates(states) => or(states.join(" "), "no state"),
            Self::Changes(all) => {
                or(all.iter().map(Change::show).collect::<Vec<_>>().join(", "), "no change")
            }
            Self::Skipped => "skipped".into(),
            Self::Shown => "shown".into(),
        };
        text::printable(&shown).into_owned()
    }
}

impl LessonStep {
    pub fn in_names(&self, answer: &Answer, budget: &Budget) -> Outcome<Given> {
        let (plant, model) = (&self.pipeline.plant, &self.pipeline.plant.model);
        Ok(match answer {
            Answer::Run(Script { events, outputs }) => {
                let step = |step: &Outputs| step.iter().map(|one| model.event_names(one)).collect();
                let outputs = outputs.as_ref().map(|steps| steps.iter().map(step).collect());
                Given::Run(model.event_names(events), outputs)
            }
            Answer::Yes(yes) => Given::Yes(*yes),
            Answer::Estimate(question, states) => Given::Estimate(*question, plant.raw_set(states)),
            Answer::ProductStates(states) => {
                let product = Part::Product.build(&self.pipeline, budget)?;
                let label = |&ProductStateId(node)| Some(product.as_ref().ok()?.stored_name(node));
                Given::ProductStates(sorted(states.iter().filter_map(label).collect()))
            }
            Answer::Model(edited) => Given::Changes(changes::between(model, edited)),
        })
    }

    /// Judges a stored answer. Fails, with the cause, if the explorer cannot have stored it.
    pub fn is_right(&self, given: &Given, budget: &Budget) -> Outcome<Result<bool, String>> {
        let answer = match (&self.task, given) {
            (Some(Task::Play(_) | Task::Leak(_) | Task::Insert(..)), Given::Run(run, outputs)) => {
                self.script(run, outputs.as_deref()).map(Answer::Run)
            }
            (Some(Task::Verdict(_)), Given::Yes(yes)) => Ok(Answer::Yes(*yes)),
            (_, Given::Estimate(question, names)) if *question < self.prompts.len() => {
                let plant = &self.pipeline.plant;
                let find = |name: &str| plant.states().find(|&s| plant.raw_state_name(s) == name);
                find_all(names, "state", find).map(|set| Answer::Estimate(*question, sorted(set)))
            }
            (Some(Task::Prune), Given::ProductStates(labels)) => {
                let product = Part::Product.build(&self.pipeline, budget)?;
                let find = |label: &str| {
                    let graph = product.as_ref().ok()?;
                    (0..graph.len() as u32)
                        .find(|&n| graph.stored_name(n) == label)
                        .map(ProductStateId)
                };
                find_all(labels, "product state", find).map(Answer::ProductStates)
            }
            (Some(Task::Repair(_)), Given::Changes(all)) => {
                match changes::apply(&self.pipeline.plant.model, all).transpose() {
                    Some(model) => model.map(|model| Answer::Model(Arc::new(model))),
                    None => return Ok(Ok(false)),
                }
            }
            _ => Err("this is no answer to the step's task".into()),
        };
        match answer {
            Ok(answer) => Ok(Ok(self.judge(&answer, budget)?.is_right)),
            Err(cause) => Ok(Err(cause)),
        }
    }

    fn script(&self, run: &[String], outputs: Option<&[Vec<Names>]>) -> Result<Script, String> {
        let model = &self.pipeline.plant.model;
        let ids = |names: &[String]| find_all(names, "event", |name| model.events.find(name));
        let events = ids(run)?;
        if let Some(cause) = formats::impossible_event(model, &events) {
            return Err(cause);
        }
        let Some(outputs) = outputs else { return Ok(Script::plain(events)) };
        if outputs.len() != events.len() || outputs.iter().any(|o| o.len() != model.intruders.len())
        {
            return Err("there must be one output for each event and intruder".into());
        }
        let step = |(step, &event): (&Vec<Names>, &EventId)| {
            let outputs: Outputs = step.iter().map(|names| ids(names)).collect::<Result<_, _>>()?;
            let fault = by_intruder(&outputs).find_map(|(i, o)| run::malformed(model, i, event, o));
            fault.map_or(Ok(outputs), Err)
        };
        let outputs = outputs.iter().zip(&events).map(step).collect::<Result<_, _>>()?;
        Ok(Script { events, outputs: Some(outputs) })
    }
}

fn find_all<T>(
    names: &[String],
    kind: &str,
    find: impl Fn(&str) -> Option<T>,
) -> Result<Vec<T>, String> {
    let one = |name: &String| find(name).ok_or_else(|| format!("there is no {kind} \"{name}\""));
    names.iter().map(one).collect()
}
