//! The smallest sets of edits that make a model opaque or enforceable.
//!
//! Hiding more does not always help, so nothing is inferred from one candidate to another, except
//! that a run which leaked before is tried first.

mod cost;
mod cover;

use std::sync::Arc;

use super::estimate::observation;
use super::pipeline::{Options, Pipeline};
use super::verify::next_combination;
use crate::budget::{Budget, Outcome, if_it_fits};
use crate::model::{DeriveError, Edit, EventId, Model, Plant, by_intruder, intersect_all};
use crate::text;

pub(crate) const MOST_EDITS: usize = 3;
/// A repair stands without its notes, so they get only so much work.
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
    /// What becomes of the model's shortest leak, as a sentence.
    pub reason: Option<String>,
    /// The behaviour that the removals take away, as a sentence.
    pub cost: Option<String>,
}

impl Repair {
    /// Why it works, and what it costs.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        self.reason
            .clone()
            .into_iter()
            .chain(self.cost.as_ref().map(|cost| format!("Then {cost}.")))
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
            _ => unreachable!("repairs only hide and remove"),
        };
        text::list(self.edits.iter().map(describe), "and")
    }
}

struct Search<'a> {
    model: &'a Model,
    options: Options,
    goal: Goal,
    /// Runs that leaked in earlier candidates, the latest first.
    leaks: Vec<Vec<EventId>>,
    /// The leak of the model as it is.
    exposure: Option<cover::Exposure>,
}

/// Hands each smallest repair to `found` at once. A repair with no edits means that the goal holds.
pub(crate) fn search(
    model: &Model,
    options: Options,
    (goal, kinds): (Goal, EditKinds),
    budget: &Budget,
    found: &mut dyn FnMut(Repair),
) -> Outcome<()> {
    let mut edits = Vec::new();
    if kinds != EditKinds::Remove {
        for (intruder, observer) in by_intruder(&model.intruders) {
            edits.extend(
                observer.observes.iter().map(|&event| Edit::ToggleSight { intruder, event }),
            );
        }
    }
    if kinds != EditKinds::Hide {
        edits.extend(model.transitions.iter().copied().map(Edit::RemoveTransition));
    }
    let stage = budget.stage("the search for repairs", "candidate");
    let mut search = Search { model, options, goal, leaks: Vec::new(), exposure: None };
    let (mut tried, mut any) = (0, false);
    for size in 0..=MOST_EDITS.min(edits.len()) {
        let mut picks = Some((0..size).collect::<Vec<_>>());
        while let Some(current) = picks {
            stage.grew_to(tried);
            stage.poll()?;
            let edits_now: Vec<Edit> = current.iter().map(|&at| edits[at].clone()).collect();
            if let Some(repair) = search.try_edits(edits_now, &stage.keeping_its_name())? {
                found(repair);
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
    fn try_edits(&mut self, edits: Vec<Edit>, budget: &Budget) -> Outcome<Option<Repair>> {
        let edited = Arc::new(edited(self.model, &edits));
        let plant = match Plant::derive(&edited, budget) {
            Ok(plant) => Arc::new(plant),
            Err(DeriveError::Stopped(stop)) => return Err(stop),
            Err(DeriveError::Gap(_)) => return Ok(None),
        };
        let pipeline = Pipeline::new(plant, self.options);
        if !self.meets_goal(&pipeline, budget)? {
            if edits.is_empty() {
                self.exposure =
                    if_it_fits(cover::Exposure::of(&pipeline, &budget.with_effort(NOTE_STEPS)))?
                        .flatten();
            }
            return Ok(None);
        }
        let reason = self
            .exposure
            .as_ref()
            .and_then(|exposure| exposure.cover(&pipeline, &budget.with_effort(NOTE_STEPS)));
        let removes = edits.iter().any(|edit| matches!(edit, Edit::RemoveTransition(_)));
        let cost = removes.then(|| {
            cost::lost_behaviour(
                &Arc::new(self.model.clone()),
                &edited,
                &budget.with_effort(NOTE_STEPS),
            )
        });
        // The repair stands, whatever becomes of the note on it.
        let cost = cost.map(|cost| {
            cost.unwrap_or("the plant may lose behaviour, but is too large to say which".into())
        });
        Ok(Some(Repair { edits, reason, cost }))
    }

    fn meets_goal(&mut self, pipeline: &Pipeline, budget: &Budget) -> Outcome<bool> {
        if self.goal == Goal::Enforceable {
            return pipeline.is_jointly_enforceable(budget);
        }
        for at in 0..self.leaks.len() {
            if still_leaks(&pipeline.plant, &self.leaks[at], budget)? {
                self.leaks[..=at].rotate_right(1);
                return Ok(false);
            }
        }
        let check = pipeline.check_until_leak(budget)?;
        let leak = check.intruders.iter().chain(&check.joint).find_map(|verdict| verdict.leak());
        self.leaks.splice(..0, leak.map(|leak| leak.run.clone()));
        self.leaks.truncate(8);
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
    Ok(is_joint_leak || estimates.iter().any(|estimate| plant.reveals(estimate)))
}
