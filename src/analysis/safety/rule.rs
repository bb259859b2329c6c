//! When one tick is unsafe: the three rules, on plain sets of states.

use crate::model::{Plant, StateId, StateSet, intersect};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Rule {
    #[default]
    Paper,
    Coordinator,
    Consistent,
}

impl Rule {
    pub const ALL: [Self; 3] = [Self::Paper, Self::Coordinator, Self::Consistent];

    pub fn name(self) -> &'static str {
        match self {
            Self::Paper => "paper",
            Self::Coordinator => "coordinator",
            Self::Consistent => "consistent",
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Paper => "unsafe when joint ∩ actual reveals",
            Self::Coordinator => "unsafe when the joint estimate reveals",
            Self::Consistent => "unsafe when the joint estimate reveals or is empty",
        }
    }

    /// The set that this rule looks at.
    pub fn judged(self, joint: &[StateId], actual: &[StateId]) -> StateSet {
        if self == Self::Paper { intersect(joint, actual) } else { joint.to_vec() }
    }

    pub fn finds_unsafe(self, plant: &Plant, joint: &[StateId], actual: &[StateId]) -> bool {
        plant.reveals(&self.judged(joint, actual)) || (self == Self::Consistent && joint.is_empty())
    }
}
