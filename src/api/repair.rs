//! The smallest changes that fix a model.

use std::sync::Arc;

use super::{Analysis, Error, Model};
use crate::analysis::repair::{self, EditKinds, Goal};
use crate::model;

/// The result of [`Analysis::repair`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Repairs {
    /// All that have the fewest edits, up to three. One with no edits means that the goal holds already.
    pub found: Vec<Repair>,
    /// What stopped the search, if anything did. There may then be more.
    pub limit: Option<Error>,
}

/// Edits that together reach the goal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Repair {
    /// In no particular order.
    pub edits: Vec<Edit>,
    original: Model,
    pub(crate) by_ids: repair::Repair,
}

/// One change to a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Edit {
    /// An intruder no longer sees an event.
    #[non_exhaustive]
    Hide {
        /// Its name.
        intruder: String,
        /// The event.
        event: String,
    },
    /// A transition is gone.
    #[non_exhaustive]
    Remove {
        /// From, event and to.
        transition: [String; 3],
        /// The component that had it, in a model that has components.
        component: Option<String>,
    },
}

impl Repair {
    fn new(original: &Model, by_ids: repair::Repair) -> Self {
        let model::Model { states, events, intruders, .. } = &*original.stored;
        let name = |edit: &model::Edit| match *edit {
            model::Edit::ToggleSight { intruder, event } => Edit::Hide {
                intruder: intruders[intruder].name.clone(),
                event: events.name(event).into(),
            },
            model::Edit::RemoveTransition(t) => Edit::Remove {
                transition: [states.name(t.from), events.name(t.event), states.name(t.to)]
                    .map(String::from),
                component: None,
            },
            model::Edit::InComponent(id, model::ComponentEdit::RemoveTransition(t)) => {
                let model::Component { name, states, .. } = &original.stored.components()[id];
                Edit::Remove {
                    transition: [states.name(t.from), events.name(t.event), states.name(t.to)]
                        .map(String::from),
                    component: Some(name.clone()),
                }
            }
            _ => unreachable!("repairs only hide and remove"),
        };
        Self { edits: by_ids.edits.iter().map(name).collect(), original: original.clone(), by_ids }
    }

    /// The model with these edits made.
    pub fn model(&self) -> Model {
        Model::of(
            &self.original.label,
            Arc::new(repair::edited(&self.original.stored, &self.by_ids.edits)),
        )
    }
}

impl Analysis {
    /// Finds the smallest sets of edits that reach the goal, as `opx repair` does.
    pub fn repair(&self, goal: Goal, edits: EditKinds) -> Result<Repairs, Error> {
        self.repair_reporting(goal, edits, &mut |_| {})
    }

    /// `report` hears of each repair as it is found.
    pub(crate) fn repair_reporting(
        &self,
        goal: Goal,
        edits: EditKinds,
        report: &mut dyn FnMut(&Repair),
    ) -> Result<Repairs, Error> {
        let budget = self.budget();
        match goal {
            Goal::Opaque if self.model.stored.network.is_some() => self.refuse_any_gap()?,
            Goal::Opaque => drop(self.pipeline(&budget)?),
            Goal::Enforceable => drop(self.enforcing_pipeline(&budget)?),
        }
        let mut found = Vec::new();
        let end = repair::search(&self.study, goal, edits, &budget, &mut |by_ids| {
            let repair = Repair::new(&self.model, by_ids);
            report(&repair);
            found.push(repair);
        });
        Ok(Repairs { found, limit: end.err().map(Error::limit) })
    }
}
