//! What the user describes: a plant, its secret and its intruders.

mod cases;
mod compose;
mod derive;
mod dfa;
mod edit;
mod flatten;
mod gist;
mod gist_words;
mod ids;
mod listing;
mod names;
mod network;
mod notion;
mod output;
mod plant;
mod reach;
mod rename;
mod runs;
mod secret;
mod silent;
mod slips;
mod states;
pub(crate) mod symbolic;
mod wording;

pub(crate) use derive::{DeriveError, Gap, SMALL_PLANT};
pub(crate) use edit::{ComponentEdit, Edit};
pub(crate) use gist::{Gist, StateCount};
pub(crate) use gist_words::place;
pub(crate) use ids::{
    ComponentId, EventId, Id, IntruderId, Knower, StateId, Watcher, by_intruder, id_type,
};
pub(crate) use listing::NEEDS_NO_LISTING;
pub(crate) use names::Names;
pub(crate) use network::{Component, Network, Pattern};
pub(crate) use notion::Language;
pub use notion::Notion;
pub(crate) use output::{Ending, Output};
pub(crate) use plant::{
    Plant, Secrecy, Sight, StateSet, intersect, intersect_all, sorted, without,
};
pub(crate) use rename::Named;
pub(crate) use secret::{OwnSecret, Secret};
pub(crate) use silent::{SILENT, is_silent_name};
pub(crate) use slips::{Slip, Table};
pub(crate) use states::{AnySet, States};

pub(crate) const MAX_INTRUDERS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Transition {
    pub from: StateId,
    pub event: EventId,
    pub to: StateId,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Intruder {
    pub name: String,
    pub observes: Vec<EventId>,
    /// It replaces the model's in whatever concerns this intruder alone.
    pub own: Option<OwnSecret>,
}

impl Intruder {
    pub fn new(name: impl Into<String>, observes: Vec<EventId>) -> Self {
        Self { name: name.into(), observes, own: None }
    }
}

/// A model as it is stored and edited. It may still lack a secret, an initial state or an intruder.
///
/// Every list of ids, pairs or transitions is sorted and has no repeats.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Model {
    pub name: String,
    pub description: String,
    /// Where editors find the file's schema. It is only carried along.
    pub schema: Option<String>,
    /// With one, it holds the plant and all that names its states, and the fields for those here are empty.
    pub network: Option<Network>,
    pub states: Names<StateId>,
    pub events: Names<EventId>,
    pub transitions: Vec<Transition>,
    pub initial: Vec<StateId>,
    pub intruders: Vec<Intruder>,
    /// The events that can be faked. `None` means all.
    pub insertable: Option<Vec<EventId>>,
    /// The real events that can be withheld.
    pub erasable: Vec<EventId>,
    pub notion: Notion,
    /// How many observations back `k-step` and `strong-k-step` look.
    pub k: Option<u64>,
    pub secret: Vec<StateId>,
    /// `None` means all that are not secret, here and for pairs and languages.
    pub nonsecret: Option<Vec<StateId>>,
    /// (first state, current state), for `initial-final`.
    pub secret_pairs: Vec<(StateId, StateId)>,
    pub nonsecret_pairs: Option<Vec<(StateId, StateId)>>,
    pub secret_language: Option<Language>,
    pub nonsecret_language: Option<Language>,
}
