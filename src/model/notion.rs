//! The notions of opacity, and the secret languages that one of them needs.

use super::{EventId, Names, StateId, Transition};

/// What the intruders must never be sure of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Notion {
    #[default]
    CurrentState,
    InitialState,
    InitialFinal,
    Language,
    KStep,
    InfiniteStep,
}

impl Notion {
    pub const ALL: [Self; 6] = [
        Self::CurrentState,
        Self::InitialState,
        Self::InitialFinal,
        Self::Language,
        Self::KStep,
        Self::InfiniteStep,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::CurrentState => "current-state",
            Self::InitialState => "initial-state",
            Self::InitialFinal => "initial-final",
            Self::Language => "language",
            Self::KStep => "k-step",
            Self::InfiniteStep => "infinite-step",
        }
    }

    /// These are checked for each intruder alone, with no joint verdict and no enforcement.
    pub fn uses_hindsight(self) -> bool {
        matches!(self, Self::KStep | Self::InfiniteStep)
    }
}

/// A set of runs, over the plant's events.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Language {
    /// The runs in which one of these sequences occurs, with no other event in between.
    Contains(Vec<Vec<EventId>>),
    /// The runs that this automaton accepts. It may be nondeterministic and partial.
    Automaton {
        states: Names<StateId>,
        initial: Vec<StateId>,
        accepting: Vec<StateId>,
        transitions: Vec<Transition>,
    },
}
