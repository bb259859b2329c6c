//! Judges every answer that is not an estimate.

use std::sync::Arc;

use super::{Aid, LessonStep, Task, changes};
use crate::analysis::repair::Goal;
use crate::analysis::{
    Attack, LocalSearch, Pipeline, ProductStateId, Reason, Scope, Script, Study, observation, run,
};
use crate::budget::{Budget, Outcome};
use crate::model::{
    DeriveError, EventId, Knower, Model, Plant, Secrecy, StateSet, by_intruder, intersect_all,
};
use crate::render::graphs::{Naming, Part};
use crate::report::verdicts::{self, Property};
use crate::report::{self, Explanation, Topic, removal, step};

#[derive(Clone)]
pub(crate) enum Answer {
    /// The run up to the cursor.
    Run(Script),
    Yes(bool),
    /// For the prompt at this place.
    Estimate(usize, StateSet),
    ProductStates(Vec<ProductStateId>),
    /// The model as the student has edited it.
    Model(Arc<Model>),
}

#[derive(Clone, Debug)]
pub(crate) struct Feedback {
    pub is_right: bool,
    pub text: String,
    pub remedy: Option<Remedy>,
}

/// What a student can do about a wrong answer. The explorer says which key does it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Remedy {
    DropEvent,
    UndoMove,
    UndoChange,
    Skip,
}

impl Feedback {
    pub fn right(text: impl Into<String>) -> Self {
        Self { is_right: true, text: text.into(), remedy: None }
    }

    pub fn wrong(text: impl Into<String>) -> Self {
        Self { is_right: false, text: text.into(), remedy: None }
    }

    /// Without the reasons that would spell the answer out, or that of a later task.
    pub fn for_homework(self, answer: &Answer) -> Self {
        match answer {
            Answer::Run(_) | Answer::Model(_) => self,
            _ if self.remedy == Some(Remedy::Skip) => self,
            _ => Self { text: if self.is_right { "Right." } else { "Not right." }.into(), ..self },
        }
    }

    pub fn remedy(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }
}

impl LessonStep {
    /// What a task that is not about estimates asks for.
    pub fn question(&self) -> Option<String> {
        let plant = &self.pipeline.plant;
        Some(match self.task.as_ref()? {
            Task::Estimate(_) | Task::Observer(_) => return None,
            Task::Play(events) => format!("Play the run {}.", plant.show_events(events)),
            Task::Leak(Knower::Intruder(i)) => {
                format!("Play a run that gives the secret away to {}.", plant.watcher_name(*i))
            }
            Task::Leak(Knower::Coordinator) => {
                "Play a run that reveals to the team, but to no intruder alone.".into()
            }
            Task::Insert(events, _) => format!(
                "Play {}, and choose outputs that can keep the secret for good.",
                plant.show_events(events)
            ),
            Task::Prune => {
                format!("Which states does iteration {} remove?", self.iteration.saturating_add(1))
            }
            Task::Repair(goal) => format!(
                "Change the model until it is {}, keeping its secret{}.",
                goal.aim(&plant.model),
                if self.lists_repairs() { "" } else { " and a way to it" }
            ),
            Task::Verdict(Property::Cso(i)) => {
                format!(
                    "Does {} hold for {}?",
                    verdicts::local_name(&plant.model),
                    plant.watcher_name(*i)
                )
            }
            Task::Verdict(Property::Dcso) if plant.model.notion.uses_hindsight() => {
                format!("Does {} hold?", verdicts::local_name(&plant.model))
            }
            Task::Verdict(Property::Dcso) => "Does D-CSO hold?".into(),
            Task::Verdict(Property::Jcso) => "Does J-CSO hold?".into(),
            Task::Verdict(Property::DcsoEnforceable) => {
                "Can insertion fool each intruder alone?".into()
            }
            Task::Verdict(Property::JcsoEnforceable) => format!(
                "Can insertion enforce J-CSO under the {} rule?",
                self.pipeline.options.rule.name()
            ),
            Task::Verdict(Property::LocalFunctions) => {
                "Can separate functions enforce J-CSO?".into()
            }
        })
    }

    /// Some of those cut the secret off, and what a step offers must be accepted.
    pub(super) fn lists_repairs(&self) -> bool {
        self.offers(Aid::Why)
    }

    pub fn judge(&self, answer: &Answer, budget: &Budget) -> Outcome<Feedback> {
        let pipeline = &self.pipeline;
        match (self.task.as_ref(), answer) {
            (Some(Task::Play(events)), Answer::Run(run)) => {
                Ok(deviation(&pipeline.plant, events, run)
                    .unwrap_or(Feedback::right("That is the run.")))
            }
            (Some(Task::Leak(whose)), Answer::Run(run)) => Ok(leak(pipeline, *whose, run)),
            (Some(Task::Insert(events, scope)), Answer::Run(run)) => {
                insertion(pipeline, events, *scope, run, budget)
            }
            (Some(Task::Verdict(property)), Answer::Yes(yes)) => {
                verdict(self, *property, *yes, budget)
            }
            (_, Answer::Estimate(at, states)) => {
                Ok(self.prompts[*at].judge(&pipeline.plant, states))
            }
            (Some(Task::Prune), Answer::ProductStates(states)) => {
                pruning(pipeline, self.iteration.saturating_add(1), states, budget)
            }
            (Some(Task::Repair(goal)), Answer::Model(model)) => {
                repair(pipeline, (*goal, self.lists_repairs()), model, budget)
            }
            _ => unreachable!("each task is given its own kind of answer"),
        }
    }
}

fn deviation(plant: &Plant, wanted: &[EventId], run: &Script) -> Option<Feedback> {
    let agreed = wanted.iter().zip(&run.events).take_while(|(a, b)| a == b).count();
    Some(match (wanted.get(agreed), run.events.get(agreed)) {
        (None, None) => return None,
        (Some(&next), None) => {
            Feedback::wrong(format!("Not there yet: {} comes next.", plant.event_name(next)))
        }
        (_, Some(&other)) => Feedback::wrong(format!(
            "The run should not have {} as event {}.",
            plant.event_name(other),
            agreed + 1
        ))
        .remedy(Remedy::DropEvent),
    })
}

fn leak(pipeline: &Pipeline, whose: Knower, run: &Script) -> Feedback {
    let plant = &pipeline.plant;
    let believed: Vec<_> =
        plant.intruders().map(|i| observation::estimate_after(plant, i, &run.events)).collect();
    let joint = intersect_all(&believed);
    let cover = |plant: &Plant, set: &[_]| match &plant.only(Secrecy::NonSecret, set)[..] {
        _ if set.iter().all(|&state| !plant.is_secret(state)) => "which holds no secret".into(),
        innocent => format!(
            "where {} is still {}",
            plant.list_possibilities(&innocent[..innocent.len().min(3)], "or"),
            if plant.is_derived() { "possible" } else { "an innocent explanation" }
        ),
    };
    match whose {
        Knower::Intruder(i) => match step::knowledge(plant, i, &run.events) {
            Some(fact) => {
                Feedback::right(format!("{} now knows that {fact}.", plant.watcher_name(i)))
            }
            None => Feedback::wrong(format!(
                "Not yet: {} holds {}, {}.",
                plant.watcher_name(i),
                plant.show_set(&believed[i]),
                cover(plant.for_watcher(i), &believed[i])
            )),
        },
        Knower::Coordinator => {
            match plant.intruders().find(|&i| plant.for_watcher(i).reveals(&believed[i])) {
                Some(i) => Feedback::wrong(format!(
                    "{} knows this one alone. Look for a run on which each is still unsure.",
                    plant.watcher_name(i)
                )),
                None if plant.reveals(&joint) => Feedback::right(format!(
                    "Only the intersection, {}, reveals.",
                    plant.show_set(&joint)
                )),
                None => Feedback::wrong(format!(
                    "Not yet: the joint estimate is {}, {}.",
                    plant.show_set(&joint),
                    cover(plant, &joint)
                )),
            }
        }
    }
}

fn insertion(
    pipeline: &Pipeline,
    events: &[EventId],
    scope: Scope,
    run: &Script,
    budget: &Budget,
) -> Outcome<Feedback> {
    let plant = &pipeline.plant;
    let steps = run::replay(plant, run, pipeline.options.rule, budget)?;
    for (at, step) in steps.iter().enumerate() {
        let alone = step
            .ticks
            .iter()
            .flat_map(|tick| by_intruder(&tick.believed))
            .any(|(i, set)| set.is_empty() || plant.for_watcher(i).reveals(set));
        if alone || (scope == Scope::Joint && step.revealed()) {
            let what =
                step::sentence(plant, at.checked_sub(1).map(|before| &steps[before]), step, None);
            return Ok(Feedback::wrong(what).remedy(Remedy::UndoMove));
        }
    }
    if let Some(deviation) = deviation(plant, events, run) {
        return Ok(deviation);
    }
    let (last, arena) = (&steps[steps.len() - 1], pipeline.open_arena(budget)?);
    let Some(position) = arena.locate(&last.end.believed, &last.honest, &last.actual) else {
        return Ok(Feedback::wrong("That is no observation of the plant."));
    };
    let solved = pipeline.every_ais(budget)?;
    let doomed_alone =
        plant.intruders().find(|&i| !solved[i].wins(position.believed[i], position.honest[i]));
    let attack = match (scope, doomed_alone) {
        (Scope::Local, None) => None,
        (Scope::Local, Some(i)) => {
            pipeline.attack_alone(i, (position.believed[i], position.honest[i]), budget)?
        }
        (Scope::Joint, _) if pipeline.wins_from(&position, budget)? => None,
        (Scope::Joint, _) => Attack::from(&arena, &position, budget)?,
    };
    let Some(attack) = attack else {
        return Ok(Feedback::right(
            "That is safe, and it can stay safe whatever the plant does next.",
        ));
    };
    let events: Vec<EventId> =
        report::punishment(&attack, budget)?.iter().map(|step| step.0).collect();
    Ok(Feedback::wrong(format!(
        "Safe now, but doomed: if the plant goes on with {}, no output is safe. ",
        plant.show_events(&events)
    ))
    .remedy(Remedy::UndoMove))
}

/// The first sentence of the first finding that says why `property` fails.
fn evidence(study: &Study, property: Property, budget: &Budget) -> Outcome<String> {
    let check = study.verdicts(budget).map_err(DeriveError::into_stop)?;
    let explanation = Explanation::of(study, &check, Default::default(), budget, &mut |_| {});
    let finding = explanation.findings.iter().find(|finding| finding.kind.refutes(property));
    let text = finding.map(|finding| match finding.kind {
        Topic::EmptyAis(_) | Topic::Pruned => {
            let ending = finding.notes.iter().filter_map(|line| Some((line, line.run.as_ref()?))).max_by_key(|(_, run)| run.events.len());
            let how = ending.map(|(line, run)| format!(" Take the run {}. {}", study.model.show_events(&run.events), line.text));
            format!("{}.{}", finding.title, how.unwrap_or_default())
        }
        Topic::NeedsCoordination => "Whatever each function does alone, some run reveals. The strategy needs to see all intruders' events.".into(),
        _ => match finding.run.as_ref().filter(|run| !run.events.is_empty()) {
Some(run) => format!("Take the run {}. {}", study.model.show_events(&run.events), finding.claim),
None => finding.claim.clone(),
},
    });
    explanation.stop.map_or(Ok(text.unwrap_or_default()), Err)
}

/// What it means that `property` fails, without a run or a remedy.
fn denial(property: Property) -> &'static str {
    match property {
        Property::Cso(_) => "Some run makes it sure of the secret.",
        Property::Dcso => "Some run makes an intruder sure of the secret.",
        Property::Jcso => "Some run makes an estimate, or their intersection, reveal.",
        Property::DcsoEnforceable => "An intruder's AIS is empty.",
        Property::JcsoEnforceable => "No state of the product survives pruning.",
        Property::LocalFunctions => "Whatever each function does alone, some run reveals.",
    }
}

fn verdict(step: &LessonStep, property: Property, yes: bool, budget: &Budget) -> Outcome<Feedback> {
    let LessonStep { study, pipeline, .. } = step;
    let check = study.verdicts(budget).map_err(DeriveError::into_stop)?;
    let (holds, ground) = match property {
        Property::Cso(i) => (check.intruders[i].holds(), "No run makes it sure of the secret."),
        Property::Dcso => (check.dcso(), "No run makes any one intruder sure of the secret."),
        Property::Jcso => {
            (check.jcso(), "No run makes an estimate, or their intersection, reveal.")
        }
        Property::DcsoEnforceable => {
            (Some(pipeline.is_locally_enforceable(budget)?), "No intruder's AIS is empty.")
        }
        Property::JcsoEnforceable => (
            Some(pipeline.is_jointly_enforceable(budget)?),
            "The initial product state survives pruning.",
        ),
        Property::LocalFunctions => {
            let found = match pipeline.separate_functions(budget)? {
                LocalSearch::Stopped => None,
                search => Some(matches!(search, LocalSearch::Found(_))),
            };
            (found, "The search finds one function for each intruder, and together they are safe.")
        }
    };
    let Some(holds) = holds else {
        return Ok(Feedback::wrong("The analysis cannot decide this on so large a model.")
            .remedy(Remedy::Skip));
    };
    let reason = match holds {
        true => ground.into(),
        false if step.has_follow_up => denial(property).into(),
        false => evidence(study, property, budget)?,
    };
    Ok(if yes == holds {
        Feedback::right(format!("Right. {reason}"))
    } else {
        Feedback::wrong(format!("Not so. {reason}"))
    })
}

fn pruning(
    pipeline: &Pipeline,
    iteration: u32,
    given: &[ProductStateId],
    budget: &Budget,
) -> Outcome<Feedback> {
    let (Some(pruning), Ok(graph)) =
        (pipeline.pruning(budget)?, Part::Product.build(pipeline, budget)?)
    else {
        return Ok(Feedback::wrong("This model has no product.").remedy(Remedy::Skip));
    };
    let (removed, label) = (pruning.removed_in(iteration), |state: ProductStateId| {
        graph.node(state.0, Naming::Names).label
    });
    if let Some(&state) =
        given.iter().find(|&&state| removed.iter().all(|removal| removal.state != state))
    {
        let why = match pruning.removal(state) {
            _ if iteration == 1 => "it is not unsafe",
            Some(_) => "so far it has an edge for every event, and a way in",
            None => "it has an edge for every event, and a way in",
        };
        return Ok(Feedback::wrong(format!("{} is not removed now: {why}.", label(state))));
    }
    Ok(match removed.iter().find(|removal| !given.contains(&removal.state)) {
        None => Feedback::right(format!(
            "Yes. Iteration {iteration} removes {}.",
            removal::tally(&pruning, iteration)
        )),
        Some(&missed) => {
            let is = if missed.reason == Reason::Reveals { "unsafe: " } else { "" };
            Feedback::wrong(format!(
                "You missed {}. It is {is}{}.",
                label(missed.state),
                removal::reason(&pruning, missed)
            ))
        }
    })
}

fn repair(
    original: &Pipeline,
    (goal, may_cut_off): (Goal, bool),
    edited: &Arc<Model>,
    budget: &Budget,
) -> Outcome<Feedback> {
    if changes::gives_up(&original.plant.model, edited) {
        return Ok(Feedback::wrong(
            "Changing the secret, the names or what can be faked, or sending an intruder home, is no repair.",
        )
        .remedy(Remedy::UndoChange));
    }
    let study = Study::new(edited.clone(), original.options);
    let pipeline = match study.whole(budget) {
        Ok(pipeline) => pipeline,
        Err(DeriveError::Stopped(stop)) => return Err(stop),
        Err(DeriveError::Gap(gap)) => {
            return Ok(Feedback::wrong(format!("Now {}.", gap.cause())).remedy(Remedy::UndoChange));
        }
    };
    let reaches_a_secret =
        |plant: &Plant| plant.reachable().into_iter().any(|state| plant.is_secret_to_anyone(state));
    if !may_cut_off && !reaches_a_secret(&pipeline.plant) && reaches_a_secret(&original.plant) {
        return Ok(Feedback::wrong("Now no run reaches the secret, and that is no repair.")
            .remedy(Remedy::UndoChange));
    }

    let (holds, property) = match goal {
        Goal::Opaque => {
            let check = study.check_until_leak(budget).map_err(DeriveError::into_stop)?;
            (check.opaque() == Some(true), Property::Jcso)
        }
        Goal::Enforceable => (pipeline.is_jointly_enforceable(budget)?, Property::JcsoEnforceable),
    };
    Ok(match holds {
        true => Feedback::right(format!("The model is now {}.", goal.aim(edited))),
        false => Feedback::wrong(format!("Not yet. {}", evidence(&study, property, budget)?)),
    })
}
