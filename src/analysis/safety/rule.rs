//! When one tick is unsafe: the three rules, on plain sets of states.

use crate::model::{Plant, StateId, StateSet, States, intersect};

/// When a moment of a run with insertion is unsafe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// The joint estimate, intersected with the actual one, reveals.
    #[default]
    Paper,
    /// The joint estimate reveals.
    Coordinator,
    /// The joint estimate reveals, or is empty.
    Consistent,
}

impl Rule {
    pub(crate) const ALL: [Self; 3] = [Self::Paper, Self::Coordinator, Self::Consistent];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Paper => "paper",
            Self::Coordinator => "coordinator",
            Self::Consistent => "consistent",
        }
    }

    pub(crate) fn unsafe_when(self) -> &'static str {
        match self {
            Self::Paper => "joint ∩ actual reveals",
            Self::Coordinator => "the joint estimate reveals",
            Self::Consistent => "the joint estimate reveals or is empty",
        }
    }

    /// The set that this rule looks at.
    pub(crate) fn examined(self, joint: &[StateId], actual: &[StateId]) -> StateSet {
        if self == Self::Paper { intersect(joint, actual) } else { joint.to_vec() }
    }

    /// The same for a step's sets. They are listed wherever anything is inserted, and else this is `Coordinator`.
    pub(crate) fn examined_in(self, joint: &States, actual: &States) -> States {
        match self {
            Self::Paper => States::Listed(self.examined(joint.listed(), actual.listed())),
            _ => joint.clone(),
        }
    }

    pub(crate) fn finds_unsafe(self, plant: &Plant, joint: &States, actual: &States) -> bool {
        plant.reveals(&self.examined_in(joint, actual))
            || (self == Self::Consistent && joint.is_empty())
    }
}
