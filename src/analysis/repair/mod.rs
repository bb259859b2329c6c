//! The smallest sets of edits that make a model opaque or enforceable.

mod cost;
mod cover;
mod search;

use std::sync::Arc;

use super::study::Study;
use crate::budget::Budget;
use crate::model::{ComponentEdit, Edit, Model};
use crate::text;

pub(crate) use search::search;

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
    pub fn preview(&self, study: &Study, budget: &Budget) -> Vec<String> {
        let for_notes = || budget.with_effort(NOTE_STEPS);
        let repaired = Study::new(Arc::new(edited(&study.model, &self.edits)), study.options);
        let reason = cover::of_the_leak(study, &repaired, &for_notes());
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

/// The model after a repair's edits.
pub(crate) fn edited(model: &Model, edits: &[Edit]) -> Model {
    let mut edited = model.clone();
    for edit in edits {
        edited.apply(edit).expect("hiding and removing always apply");
    }
    edited
}
