//! Readers and writers, one module for each format.

mod automaton;
mod diagnostic;
mod export;
mod faudes;
mod files;
mod fsm;
pub(crate) mod json;
mod limits;
mod model_file;
mod name_list;
mod overrides;
mod source;

use std::path::Path;

pub(crate) use diagnostic::Diagnostic;
use diagnostic::Warnings;
pub(crate) use export::Written;
pub(crate) use faudes::write_gen;
pub(crate) use files::{read_bytes, read_stream, write_atomically};
pub(crate) use fsm::write_fsm;
pub(crate) use model_file::write_model;
pub(crate) use overrides::Overrides;
use source::Source;

use crate::model::{Model, StateId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Model,
    Fsm,
    Gen,
    Supremica,
    Jflap,
}

/// A model with states, an initial state and an intruder. It may lack a secret.
#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub model: Model,
    pub format: Format,
    /// Whether writing the model file back would lose comments.
    pub has_comments: bool,
    pub marked: Vec<StateId>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub(crate) enum ReadError {
    Invalid(Diagnostic),
    /// The file holds several automata, and none was picked.
    ChooseAutomaton {
        names: Vec<String>,
        diagnostic: Diagnostic,
    },
}

impl ReadError {
    pub fn diagnostic(&self) -> &Diagnostic {
        match self {
            Self::Invalid(diagnostic) | Self::ChooseAutomaton { diagnostic, .. } => diagnostic,
        }
    }
}

impl From<Diagnostic> for ReadError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Invalid(diagnostic)
    }
}

/// Tells the format from the content. `file` is for messages and for the default name.
pub(crate) fn read(file: &str, bytes: &[u8], overrides: &Overrides) -> Result<Loaded, ReadError> {
    let mut warnings = Warnings::default();
    let source = Source::decode(file, bytes, &mut warnings)?;
    let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
    let document = json::Document::parse(source)?;
    let mut model = model_file::read(document.root(), &stem, overrides)?;
    overrides.apply(file, &mut model, &[], &mut warnings)?;
    let (has_comments, warnings) = (document.has_comments, warnings.finish());
    Ok(Loaded { model, format: Format::Model, has_comments, marked: Vec::new(), warnings })
}

/// A model written inside another JSON file, such as a lesson.
pub(crate) fn read_embedded(value: json::Value, default_name: &str) -> Result<Model, Diagnostic> {
    model_file::read(value, default_name, &Overrides::default())
}
