//! The notions of opacity, and the secret languages that one of them needs.

use super::{EventId, Names, StateId, Transition};

/// What the intruders must never be sure of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notion {
    /// That the plant is in a secret state.
    #[default]
    CurrentState,
    /// That the run began in a secret state.
    InitialState,
    /// That the first and the current state are a secret pair.
    InitialFinal,
    /// That the run so far is in the secret language.
    Language,
    /// That the plant was in a secret state at one moment, at most k observations ago.
    KStep,
    /// That the plant was in a secret state at one moment, however long ago.
    InfiniteStep,
    /// That the plant was in a secret state at some moment in the last k observations, even without knowing which.
    StrongKStep,
    /// That the plant has been in a secret state at some moment, even without knowing which.
    StrongInfiniteStep,
}

impl Notion {
    pub(crate) const ALL: [Self; 8] = [
        Self::CurrentState,
        Self::InitialState,
        Self::InitialFinal,
        Self::Language,
        Self::KStep,
        Self::InfiniteStep,
        Self::StrongKStep,
        Self::StrongInfiniteStep,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::CurrentState => "current-state",
            Self::InitialState => "initial-state",
            Self::InitialFinal => "initial-final",
            Self::Language => "language",
            Self::KStep => "k-step",
            Self::InfiniteStep => "infinite-step",
            Self::StrongKStep => "strong-k-step",
            Self::StrongInfiniteStep => "strong-infinite-step",
        }
    }

    /// Whether its secret is a set of states.
    pub(crate) fn has_secret_states(self) -> bool {
        !matches!(self, Self::Language | Self::InitialFinal)
    }

    /// These are checked for each intruder alone, with no joint verdict and no enforcement.
    pub(crate) fn uses_hindsight(self) -> bool {
        matches!(self, Self::KStep | Self::InfiniteStep | Self::StrongKStep)
    }

    pub(crate) fn needs_k(self) -> bool {
        matches!(self, Self::KStep | Self::StrongKStep)
    }

    /// These ask for one run that avoids the secret, so all other states serve as cover.
    pub(crate) fn is_strong(self) -> bool {
        matches!(self, Self::StrongKStep | Self::StrongInfiniteStep)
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
