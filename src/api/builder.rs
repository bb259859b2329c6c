//! Building a model in code.

use serde_json::{Value, json};

use super::error::Error;
use super::model::Model;
use crate::model::Notion;

/// Collects a model's parts by name. States and events come into being with their transitions.
///
/// Components, secret pairs and languages have no method here: write the model file, and use [`Model::parse`].
#[derive(Clone, Debug)]
#[must_use]
pub struct ModelBuilder {
    /// A model file, so that one reader checks every model.
    file: Value,
}

fn names(items: impl IntoIterator<Item = impl AsRef<str>>) -> Value {
    items.into_iter().map(|name| json!(name.as_ref())).collect()
}

impl ModelBuilder {
    pub(super) fn new(name: &str) -> Self {
        Self { file: json!({ "name": name, "transitions": [] }) }
    }

    fn adding(mut self, key: &str, item: Value) -> Self {
        match &mut self.file[key] {
            Value::Array(items) => items.push(item),
            absent => *absent = json!([item]),
        }
        self
    }

    /// Adds a transition.
    pub fn transition(self, from: &str, event: &str, to: &str) -> Self {
        self.adding("transitions", json!([from, event, to]))
    }

    /// Adds an initial state.
    pub fn initial(self, state: &str) -> Self {
        self.adding("initial", json!(state))
    }

    /// Adds a secret state.
    pub fn secret(self, state: &str) -> Self {
        self.adding("secret", json!(state))
    }

    /// Adds a non-secret state. If none is added, all that are not secret are.
    pub fn nonsecret(self, state: &str) -> Self {
        self.adding("nonsecret", json!(state))
    }

    /// Adds an intruder who sees these events.
    pub fn intruder(self, name: &str, observes: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.adding("intruders", json!({ "name": name, "observes": names(observes) }))
    }

    /// Gives the intruder that was added last a secret of its own, which may be empty.
    pub fn own_secret(mut self, states: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        match self.file["intruders"].as_array_mut().and_then(|all| all.last_mut()) {
            Some(intruder) => intruder["secret"] = names(states),
            // With no intruder to hold it, building fails rather than dropping it.
            None => self = self.adding("intruders", json!({ "secret": names(states) })),
        }
        self
    }

    /// Lets only these events be inserted. Otherwise all can be.
    pub fn insertable(mut self, events: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.file["insertable"] = names(events);
        self
    }

    /// Lets these real events be withheld. An output that erases one does not end with it.
    pub fn erasable(mut self, events: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.file["erasable"] = names(events);
        self
    }

    /// Sets the notion, which is otherwise current-state opacity.
    pub fn notion(mut self, notion: Notion) -> Self {
        self.file["notion"] = notion.name().into();
        self
    }

    /// Sets how many observations back the two k-step notions look.
    pub fn k(mut self, k: u64) -> Self {
        self.file["k"] = k.into();
        self
    }

    /// Fails on a name that refers to nothing, and without an initial state or an intruder.
    pub fn build(self) -> Result<Model, Error> {
        Model::parse(self.file.to_string())
    }
}
