//! Readers and writers, one module for each format.

mod automaton;
pub(crate) mod builtin;
mod diagnostic;
mod event_list;
mod export;
mod faudes;
mod files;
mod fsm;
mod import;
mod jflap;
pub(crate) mod json;
mod limits;
mod locate;
mod model_file;
mod name_list;
mod overrides;
mod run_file;
mod source;
mod supremica;
#[cfg(test)]
mod tests;
mod xml;

use std::path::Path;

pub(crate) use diagnostic::Diagnostic;
use diagnostic::Warnings;
pub(crate) use event_list::{impossible_event, read_events, read_names, read_run, write_events};
pub(crate) use export::Written;
pub(crate) use faudes::write_gen;
pub(crate) use files::{read_bytes, read_stream, write_atomically};
pub(crate) use fsm::write_fsm;
use import::{Imported, SILENT};
pub(crate) use locate::Input;
pub(crate) use model_file::write_model;
pub(crate) use overrides::Overrides;
pub(crate) use run_file::{Insertion, SavedRun};
use source::Source;
use xml::Xml;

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

impl Loaded {
    fn new(model: Model, format: Format, marked: Vec<StateId>) -> Self {
        Self { model, format, has_comments: false, marked, warnings: Vec::new() }
    }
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
    let mut loaded = if source.text.trim_start().starts_with(['{', '[', '/']) {
        let document = json::Document::parse(source)?;
        let model = model_file::read(document.root(), &stem, overrides)?;
        let mut loaded = Loaded::new(model, Format::Model, Vec::new());
        loaded.has_comments = document.has_comments;
        overrides.apply(file, &mut loaded, &mut warnings)?;
        loaded
    } else {
        let (format, imported) = import(&source, &overrides.automata, &mut warnings)?;
        complete(file, &stem, format, imported, overrides, &mut warnings)?
    };
    loaded.warnings = warnings.finish();
    Ok(loaded)
}

/// A model written inside another JSON file, such as a lesson.
pub(crate) fn read_embedded(value: json::Value, default_name: &str) -> Result<Model, Diagnostic> {
    model_file::read(value, default_name, &Overrides::default())
}

fn import(
    source: &Source,
    picked: &[String],
    warnings: &mut Warnings,
) -> Result<(Format, Imported), ReadError> {
    let text = source.text.trim_start();
    let unknown = |diagnostic: Diagnostic| {
        diagnostic
            .with_help("opx reads JSON models, .fsm, .gen, Supremica .xml and JFLAP .jff")
            .into()
    };
    let tag = match text.chars().next() {
        None => {
            return Err(Diagnostic::new(source.file, "the file is empty: it has no states").into());
        }
        Some('0'..='9') => return Ok((Format::Fsm, fsm::read(source, warnings)?)),
        Some('<' | '%') => faudes::first_tag(source)?,
        Some(_) => None,
    };
    match tag {
        None => Err(unknown(source.error(text, "no known format starts like this"))),
        Some(tag) if tag.ends_with("Generator") => {
            Ok((Format::Gen, faudes::read(source, warnings)?))
        }
        Some(tag) => {
            let xml = Xml::parse(source)?;
            if xml::is_tag(xml.root(), "structure") {
                Ok((Format::Jflap, jflap::read(&xml, warnings)?))
            } else if let Some(automata) = supremica::automata(&xml) {
                Ok((Format::Supremica, supremica::read(&xml, &automata, picked, warnings)?))
            } else {
                Err(unknown(source.error(tag, format!("no known format starts with <{tag}>"))))
            }
        }
    }
}

/// Applies the flags to another tool's automaton, and checks that this makes it a model.
fn complete(
    file: &str,
    default_name: &str,
    format: Format,
    imported: Imported,
    overrides: &Overrides,
    warnings: &mut Warnings,
) -> Result<Loaded, Diagnostic> {
    if imported.automaton.states.is_empty() {
        return Err(Diagnostic::new(file, "the automaton has no states"));
    }
    if imported.marked_are_secret && overrides.secret_marked {
        let cause = "--secret-marked: in VEiP's dialect the secret states are those flagged 0";
        warnings.add(|| Diagnostic::new(file, cause));
    }
    let has_silent_moves = imported.has_silent_moves;
    let (model, marked) = imported.into_model(default_name);
    let mut loaded = Loaded::new(model, format, marked);
    overrides.apply(file, &mut loaded, warnings)?;
    let model = &loaded.model;
    if model.initial.is_empty() {
        return Err(Diagnostic::new(file, "the automaton has no initial state")
            .with_help("name one with --initial STATE"));
    }
    if let Some(silent) = model.events.find(SILENT).filter(|_| has_silent_moves)
        && model.intruders.iter().any(|intruder| intruder.observes.contains(&silent))
    {
        let cause = format!("--intruder: {SILENT} stands for silent moves, which nobody sees");
        return Err(Diagnostic::new(file, cause));
    }
    Ok(loaded)
}
