//! The smallest sets of edits that make a model opaque or enforceable.
//!
//! Hiding more does not always help, so nothing is inferred from one candidate to another, except
//! that a run which leaked before is tried first.

mod cost;
mod cover;

use std::sync::Arc;

use super::estimate::observation;

use super::pipeline::Options;
use super::study::Study;
use super::verify::{Leak, next_combination};
use crate::budget::{Budget, Outcome};
use crate::model::{
    ComponentEdit, ComponentId, DeriveError, Edit, EventId, Model, Plant, by_intruder,
    intersect_all,
};
use crate::text;

pub(crate) const MOST_EDITS: usize = 3;

const NOTE_STEPS: i64 = 5_000_000;

/// What a repaired model must be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// Opaque with nothing inserted.
    #[default]
    Opaque,
    /// Such that insertion can enforce J-CSO.
    Enforceable,
}

/// What a repair may change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EditKinds {
    /// It hides events from intruders.
    #[default]
    Hide,
    /// It removes transitions.
    Remove,
    /// It does either.
    Both,
}

impl Goal {
    pub(crate) const ALL: [Self; 2] = [Self::Opaque, Self::Enforceable];

    pub(crate) fn name(self) -> &'static str {
        if self == Self::Opaque { "opaque" } else { "enforceable" }
    }

    /// What a repaired model is, to follow "makes the model".
    pub(crate) fn aim(self, model: &Model) -> String {
        match self {
            Self::Enforceable => "enforceable".into(),
            Self::Opaque if model.notion.uses_hindsight() => {
                format!("{} opaque for every intruder", model.notion_name())
            }
            Self::Opaque => "J-CSO".into(),
        }
    }
}

impl EditKinds {
    /// To follow "by".
    pub(crate) fn doing(self) -> &'static str {
        match self {
            Self::Hide => "hiding events",
            Self::Remove => "removing transitions",
            Self::Both => "hiding and removing",
        }
    }

    pub(crate) const ALL: [Self; 3] = [Self::Hide, Self::Remove, Self::Both];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Hide => "hide",
            Self::Remove => "remove",
            Self::Both => "both",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Repair {
    /// Each one hides an event or removes a transition.
    pub edits: Vec<Edit>,
}

impl Repair {
    /// Why it works and what it costs, a sentence each. It stands without them, so they get only so much work.
    pub fn preview(&self, study: &Study, goal: Goal, budget: &Budget) -> Vec<String> {
        let for_notes = || budget.with_effort(NOTE_STEPS);
        let repaired = Study::new(Arc::new(edited(&study.model, &self.edits)), study.options);
        let reason = cover::Exposure::of(study, &for_notes()).and_then(|exposure| {
            let pipeline = match goal {
                Goal::Enforceable => repaired.whole(&for_notes()),
                // The old leak is followed on it, so it must have that leak's events.
                Goal::Opaque => repaired.listed_with(&exposure.members(), &for_notes()),
            };
            exposure.cover(&*pipeline.ok()?, &for_notes())
        });
        let removes = self.edits.iter().any(|edit| !matches!(edit, Edit::ToggleSight { .. }));
        let cost = removes.then(|| {
            let lost = cost::lost_behaviour(&study.model, &repaired.model, &for_notes());
            let unknown = "the plant may lose behaviour, but is too large to say which";
            format!("Then {}.", lost.as_deref().unwrap_or(unknown))
        });
        reason.into_iter().chain(cost).collect()
    }

    pub fn describe(&self, model: &Model) -> String {
        let describe = |edit: &Edit| match *edit {
            Edit::ToggleSight { intruder, event } => {
                format!(
                    "hide {} from {}",
                    model.events.show(event),
                    text::printable(&model.intruders[intruder].name)
                )
            }
            Edit::RemoveTransition(transition) => {
                format!("remove {}", model.show_transition(transition))
            }
            Edit::InComponent(id, ComponentEdit::RemoveTransition(t)) => {
                format!("remove {}", model.show_transition_of(id, t))
            }
            _ => unreachable!("repairs only hide and remove"),
        };
        text::list(self.edits.iter().map(describe), "and")
    }
}

/// A leak of some candidate, and the part of the plant that it was found on.
struct KnownLeak {
    run: Vec<EventId>,
    edits: Vec<Edit>,
    members: Vec<ComponentId>,
}

impl KnownLeak {
    /// Whether these edits differ from its own only far from it, in components that it does not involve.
    fn survives(&self, model: &Model, edits: &[Edit]) -> bool {
        let is_far = |edit: &Edit| match *edit {
            Edit::ToggleSight { event, .. } => {
                self.members.iter().all(|&member| !model.components()[member].has(event))
            }
            Edit::InComponent(id, ComponentEdit::RemoveTransition(t)) => {
                !self.members.contains(&id) && !self.run.contains(&t.event)
            }
            _ => false,
        };
        let differing = edits
            .iter()
            .chain(&self.edits)
            .filter(|edit| edits.contains(edit) != self.edits.contains(edit));
        model.network.is_some() && differing.into_iter().all(is_far)
    }
}

struct Search<'a> {
    model: &'a Model,
    options: Options,
    goal: Goal,
    /// The latest first.
    leaks: Vec<KnownLeak>,
}

/// Hands each smallest repair to `found` at once. A repair with no edits means that the goal holds.
pub(crate) fn search(
    study: &Study,
    goal: Goal,
    kinds: EditKinds,
    budget: &Budget,
    found: &mut dyn FnMut(Repair),
) -> Outcome<()> {
    let (model, options, mut edits) = (&*study.model, study.options, Vec::new());
    if kinds != EditKinds::Remove {
        for (intruder, observer) in by_intruder(&model.intruders) {
            edits.extend(
                observer.observes.iter().map(|&event| Edit::ToggleSight { intruder, event }),
            );
        }
    }
    if kinds != EditKinds::Hide {
        edits.extend(model.transitions.iter().copied().map(Edit::RemoveTransition));
        for (id, component) in (0..).map(ComponentId).zip(model.components()) {
            edits.extend(
                component
                    .transitions
                    .iter()
                    .map(|&t| Edit::InComponent(id, ComponentEdit::RemoveTransition(t))),
            );
        }
    }
    let stage = budget.stage("the search for repairs", "candidate");
    let mut search = Search { model, options, goal, leaks: Vec::new() };
    let (mut tried, mut any) = (0, false);
    for size in 0..=MOST_EDITS.min(edits.len()) {
        let mut picks = Some((0..size).collect::<Vec<_>>());
        while let Some(current) = picks {
            stage.grew_to(tried);
            stage.spend(64)?;
            let edits_now: Vec<Edit> = current.iter().map(|&at| edits[at].clone()).collect();
            if search.is_repair(&edits_now, &stage.keeping_its_name())? {
                found(Repair { edits: edits_now });
                any = true;
            }
            (picks, tried) = (next_combination(current, edits.len()), tried + 1);
        }
        if any {
            break;
        }
    }
    Ok(())
}

/// The model after a repair's edits.
pub(crate) fn edited(model: &Model, edits: &[Edit]) -> Model {
    let mut edited = model.clone();
    for edit in edits {
        edited.apply(edit).expect("hiding and removing always apply");
    }
    edited
}

impl Search<'_> {
    fn is_repair(&mut self, edits: &[Edit], budget: &Budget) -> Outcome<bool> {
        if self.leaks.iter().any(|leak| leak.survives(self.model, edits)) {
            return Ok(false);
        }
        let study = Study::new(Arc::new(edited(self.model, edits)), self.options);
        match self.meets_the_goal(&study, edits, budget) {
            Ok(meets) => Ok(meets),
            Err(DeriveError::Stopped(stop)) => Err(stop),
            Err(DeriveError::Gap(_)) => Ok(false),
        }
    }

    fn meets_the_goal(
        &mut self,
        study: &Study,
        edits: &[Edit],
        budget: &Budget,
    ) -> Result<bool, DeriveError> {
        let model = &study.model;
        if self.goal == Goal::Enforceable {
            return Ok(study.whole(budget)?.is_jointly_enforceable(budget)?);
        }
        if model.network.is_none() && !self.leaks.is_empty() {
            let plant = &study.whole(budget)?.plant;
            for at in 0..self.leaks.len() {
                if still_leaks(plant, &self.leaks[at].run, budget)? {
                    self.leaks[..=at].rotate_right(1);
                    return Ok(false);
                }
            }
        }
        let check = study.check_until_leak(budget)?;
        let known = |(_, leak): (_, &Leak)| KnownLeak {
            run: leak.run.clone(),
            edits: edits.to_vec(),
            members: check.decided_on.clone(),
        };
        self.leaks.splice(..0, check.leaks().next().map(known));
        // Comparing edits costs far less than replaying a run.
        self.leaks.truncate(if model.network.is_some() { 200 } else { 8 });
        Ok(check.opaque() == Some(true))
    }
}

fn still_leaks(plant: &Plant, run: &[EventId], budget: &Budget) -> Outcome<bool> {
    if plant.model.play(run).0 < run.len() {
        return Ok(false);
    }
    let mut estimates = Vec::new();
    for intruder in plant.intruders() {
        let mut each = observation::estimates(plant, intruder, run);
        estimates.push(
            each.try_fold(Vec::new(), |_, estimate| {
                budget.spend(estimate.len()).map(|()| estimate)
            })?,
        );
    }
    let is_joint_leak =
        !plant.model.notion.uses_hindsight() && plant.reveals(&intersect_all(&estimates));
    Ok(is_joint_leak
        || by_intruder(&estimates).any(|(i, estimate)| plant.for_watcher(i).reveals(estimate)))
}
