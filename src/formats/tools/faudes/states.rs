//! The states of a generator. Each has an index, and perhaps a name.

use std::borrow::Cow;

use hashbrown::HashMap;

use crate::formats::shared::diagnostic::quoted;
use crate::formats::shared::limits::{self, MAX_STATES};
use crate::model::{Id, Names, StateId};

pub(super) enum Reference<'a> {
    Index(u32),
    Name(Cow<'a, str>),
}

impl Reference<'_> {
    pub fn describe(&self) -> String {
        match self {
            Self::Index(index) => format!("with index {index}"),
            Self::Name(name) => format!("named {}", quoted(name)),
        }
    }
}

#[derive(Default)]
pub(super) struct States {
    /// By state: its index, and its place in `names`.
    entries: Vec<(u32, Option<StateId>)>,
    by_index: HashMap<u32, StateId>,
    highest_index: u32,
    names: Names<StateId>,
    by_name: Vec<StateId>,
}

impl States {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn find(&self, reference: &Reference) -> Option<StateId> {
        match reference {
            Reference::Index(index) => self.by_index.get(index).copied(),
            Reference::Name(name) => self.names.find(name).map(|at| self.by_name[at.index()]),
        }
    }

    pub fn has_name(&self, state: StateId) -> bool {
        self.entries[state.index()].1.is_some()
    }

    pub fn suggestion(&self, reference: &Reference) -> String {
        match reference {
            Reference::Name(name) => self.names.suggestion(name, "named states"),
            Reference::Index(_) => "a bare number is an index, and a quoted one is a name".into(),
        }
    }

    /// Fails with the cause when the index or the name is taken.
    pub fn declare(&mut self, index: u32, name: Option<&str>) -> Result<StateId, String> {
        limits::at_most(self.len() + 1, MAX_STATES, "states")?;
        let state = StateId::at(self.len());
        let place = name.map(|name| self.names.insert(name));
        if let Some(place) = place {
            if place.index() != self.by_name.len() {
                return Err(format!("two states are named {}", quoted(self.names.name(place))));
            }
            self.by_name.push(state);
        }
        if self.by_index.insert(index, state).is_some() {
            return Err(format!("two states have the index {index}"));
        }
        self.highest_index = self.highest_index.max(index);
        self.entries.push((index, place));
        Ok(state)
    }

    /// Declares a state that only a transition mentions.
    pub fn introduce(&mut self, reference: &Reference) -> Result<StateId, String> {
        match reference {
            Reference::Index(index) => self.declare(*index, None),
            Reference::Name(name) => self.declare(self.highest_index.saturating_add(1), Some(name)),
        }
    }

    /// One name for each state. An unnamed one is called by its index, after a `#` if a named one
    /// is called that too, which `on_clash` is told.
    pub fn into_names(self, mut on_clash: impl FnMut(u32, &str)) -> Names<StateId> {
        let mut all = Names::default();
        for (index, place) in self.entries {
            let mut name = place.map_or_else(|| index.to_string(), |at| self.names.name(at).into());
            if place.is_none() && self.names.find(&name).is_some() {
                while self.names.find(&name).is_some() {
                    name.insert(0, '#');
                }
                on_clash(index, &name);
            }
            all.insert(&name);
        }
        all
    }
}
