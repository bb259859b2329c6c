//! Opening a model, and reading its parts.

use std::path::Path;
use std::sync::Arc;

use super::analysis::{Analysis, Settings};
use super::builder::ModelBuilder;
use super::check::Verdicts;
use super::error::Error;
use super::options::OpenOptions;
use crate::formats::{self, Loaded};
use crate::model::{self, Notion};

/// A plant with its secret and its intruders. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) stored: Arc<model::Model>,
    /// What messages call it.
    pub(crate) label: String,
    warnings: Vec<String>,
}

impl Model {
    /// Reads a file in any format that `opx` reads, or takes the built-in model of that name.
    pub fn open(path_or_name: impl AsRef<Path>) -> Result<Self, Error> {
        Self::options().open(path_or_name)
    }

    /// Reads the content of such a file.
    pub fn parse(content: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::options().parse(content)
    }

    /// Starts to open a file with another secret or other intruders than it has.
    pub fn options() -> OpenOptions {
        OpenOptions::new()
    }

    /// Starts a model in code.
    pub fn builder(name: &str) -> ModelBuilder {
        ModelBuilder::new(name)
    }

    pub(super) fn loaded(label: &str, loaded: Loaded) -> Self {
        let warnings =
            loaded.warnings.into_iter().map(|warning| warning.for_library().summary()).collect();
        Self { warnings, ..Self::of(label, Arc::new(loaded.model)) }
    }

    pub(crate) fn of(label: &str, stored: Arc<model::Model>) -> Self {
        Self { stored, label: label.into(), warnings: Vec::new() }
    }

    /// What was odd about the file, such as a likely slip in a name, one line each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The model's own name, or else its file's.
    pub fn name(&self) -> &str {
        &self.stored.name
    }

    /// What the intruders must never be sure of.
    pub fn notion(&self) -> Notion {
        self.stored.notion
    }

    /// The names of its components. With any, it lists no states, initial states, secret or
    /// transitions until it is [`flattened`](Self::flattened).
    pub fn components(&self) -> impl Iterator<Item = &str> {
        self.stored.components().iter().map(|component| component.name.as_str())
    }

    /// The same model with its components composed into one automaton, within the limits of `settings`.
    pub fn flattened(&self, settings: &Settings) -> Result<Self, Error> {
        let (flat, _) =
            self.stored.flattened(&self.analysis(settings).budget()).map_err(Error::limit)?;
        Ok(Self { stored: Arc::new(flat), ..self.clone() })
    }

    /// Every state, reachable or not.
    pub fn states(&self) -> impl Iterator<Item = &str> {
        self.stored.states.iter()
    }

    /// Every event, seen or not.
    pub fn events(&self) -> impl Iterator<Item = &str> {
        self.stored.events.iter()
    }

    /// The initial states.
    pub fn initial(&self) -> impl Iterator<Item = &str> {
        self.stored.initial.iter().map(|&state| self.stored.states.name(state))
    }

    /// The secret states.
    pub fn secret(&self) -> impl Iterator<Item = &str> {
        self.stored.secret.iter().map(|&state| self.stored.states.name(state))
    }

    /// Each transition as (from, event, to).
    pub fn transitions(&self) -> impl Iterator<Item = (&str, &str, &str)> {
        let model::Model { states, events, transitions, .. } = &*self.stored;
        transitions.iter().map(|t| (states.name(t.from), events.name(t.event), states.name(t.to)))
    }

    /// Each intruder's name, with the events that it sees. Results list intruders in this order.
    pub fn intruders(&self) -> impl Iterator<Item = (&str, Vec<&str>)> {
        self.stored
            .intruders
            .iter()
            .map(|intruder| (intruder.name.as_str(), self.stored.event_names(&intruder.observes)))
    }

    /// The model as the content of a model file.
    pub fn to_json(&self) -> String {
        formats::write_model(&self.stored)
    }

    /// An analysis of this model. Nothing is computed until it is asked for.
    pub fn analysis(&self, settings: &Settings) -> Analysis {
        Analysis::new(self.clone(), settings)
    }

    /// Decides opacity under the model's notion: [`Analysis::check`] in short.
    ///
    /// If a limit leaves any verdict open, the error holds the others, with their leaks.
    pub fn check(&self, settings: &Settings) -> Result<Verdicts, Error> {
        self.analysis(settings).check()?.into_verdicts()
    }

    /// Decides whether insertion can enforce J-CSO: [`Analysis::is_enforceable`] in short.
    pub fn is_enforceable(&self, settings: &Settings) -> Result<bool, Error> {
        self.analysis(settings).is_enforceable()
    }
}
