//! Readers and writers, one module for each format.

mod automaton;
pub(crate) mod builtin;
mod compose;
mod diagnostic;
mod event_list;
mod export;
mod extras;
mod faudes;
mod files;
mod foreign;
mod fsm;
mod ides;
mod import;
mod jflap;
pub(crate) mod json;
mod labels;
mod limits;
mod locate;
mod model_file;
mod name_list;
mod overrides;
mod parts;
mod recovery_file;
mod replace;
mod run_file;
mod safe_json;
mod source;
mod supremica;
#[cfg(test)]
mod tests;
mod tuples;
mod waters;
mod xml;

use std::path::Path;

pub(crate) use diagnostic::Diagnostic;
use diagnostic::Warnings;
pub(crate) use event_list::{impossible_event, read_events, read_names, read_run, write_events};
pub(crate) use export::Written;
pub(crate) use extras::{Extras, Target};
pub(crate) use faudes::write_gen;
pub(crate) use files::{directory_of, read_bytes, read_stream};
pub(crate) use fsm::write_fsm;
use import::{Imported, SILENT};
pub(crate) use locate::Input;
pub(crate) use model_file::write_model;
pub(crate) use overrides::Overrides;
use parts::Parts;
pub(crate) use recovery_file::{RecoveryFile, fingerprint};
pub(crate) use replace::write_atomically;
pub(crate) use run_file::{Insertion, SavedRun};
pub(crate) use safe_json::write_json;
use source::Source;
use xml::Xml;

use crate::model::{EventId, Model, StateId};
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Model,
    Fsm,
    Gen,
    Supremica,
    Waters,
    Ides,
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
    /// Sorted. No analysis uses them, but an export can keep them.
    pub uncontrollable: Vec<EventId>,
    /// The automata that were taken from a Supremica `.xml` or `.wmod` file.
    pub automata: Vec<String>,
    /// Further names that flags may use for states.
    aliases: Vec<(String, StateId)>,
    pub warnings: Vec<Diagnostic>,
}

impl Loaded {
    fn new(model: Model, format: Format) -> Self {
        Self {
            model,
            format,
            has_comments: false,
            marked: Vec::new(),
            uncontrollable: Vec::new(),
            automata: Vec::new(),
            aliases: Vec::new(),
            warnings: Vec::new(),
        }
    }
}

/// What another tool's file holds.
enum Content {
    One(Box<Imported>),
    Several(Parts),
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
    foreign::refuse_binary(file, bytes)?;
    let source = Source::decode(file, bytes, &mut warnings)?;
    let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
    let mut loaded = if foreign::is_json(&source.text) {
        let document = json::Document::parse(source)?;
        let model = model_file::read(document.root(), &stem, overrides)?;
        let mut loaded = Loaded::new(model, Format::Model);
        loaded.has_comments = document.has_comments;
        overrides.apply(file, &mut loaded, &mut warnings)?;
        loaded
    } else {
        let (format, content) = import(&source, &overrides.automata, &mut warnings)?;
        let (automata, imported) = match content {
            Content::One(imported) => (Vec::new(), *imported),
            Content::Several(parts) => {
                (parts.taken.clone(), flatten(file, format, parts, overrides)?)
            }
        };
        let mut loaded = complete(file, &stem, format, imported, overrides, &mut warnings)?;
        loaded.automata = automata;
        loaded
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
) -> Result<(Format, Content), ReadError> {
    let one = |format, imported| Ok((format, Content::One(Box::new(imported))));
    let tag = match source.text.trim_start().chars().next() {
        None => {
            return Err(Diagnostic::new(source.file, "the file is empty: it has no states").into());
        }
        Some('0'..='9') => return one(Format::Fsm, fsm::read(source, warnings)?),
        Some('<' | '%') => faudes::first_tag(source)?,
        Some(_) => None,
    };
    let tag = tag.ok_or_else(|| foreign::refusal(source))?;
    if faudes::is_root(tag) {
        return one(Format::Gen, faudes::read(source, warnings)?);
    }
    let xml = Xml::parse(source)?;
    if xml::is_tag(xml.root(), "structure") {
        one(Format::Jflap, jflap::read(&xml, warnings)?)
    } else if let Some(automata) = supremica::automata(&xml) {
        let parts = supremica::read(&xml, &automata, picked, warnings)?;
        Ok((Format::Supremica, Content::Several(parts)))
    } else if xml::is_tag(xml.root(), "Module") {
        Ok((Format::Waters, Content::Several(waters::read(&xml, picked)?)))
    } else if xml::is_tag(xml.root(), "model") {
        one(Format::Ides, ides::read(&xml, warnings)?)
    } else {
        let cause = format!("no known format starts with <{tag}>");
        Err(foreign::unknown(source.error(tag, cause)).into())
    }
}

fn flatten(
    file: &str,
    format: Format,
    parts: Parts,
    overrides: &Overrides,
) -> Result<Imported, Diagnostic> {
    let marks: usize = parts.parts.iter().map(|part| part.body.marked.len()).sum();
    let whole = compose::flatten(parts)
        .map_err(|cause| Diagnostic::new(file, cause).with_help("compose fewer automata"))?;
    if !overrides.secret_marked || marks == 0 || !whole.marked.is_empty() {
        return Ok(whole);
    }
    // A module also has marks that nobody wrote, so their number would only puzzle.
    let marks =
        if format == Format::Waters { "states".into() } else { text::count(marks, "state") };
    let cause = format!(
        "--secret-marked: the file marks {marks}, but no marked state of the composition is reachable"
    );
    Err(Diagnostic::new(file, cause).with_help(
        "a state is marked when all its parts are; name the secret states with --secret STATE",
    ))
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
    if format == Format::Waters && imported.automaton.transitions.is_empty() {
        let help = "a specification or a stored product may block them; --automaton leaves it out";
        warnings.add(|| Diagnostic::new(file, "no event can ever occur").with_help(help));
    }
    let has_silent_moves = imported.has_silent_moves;
    let mut loaded = imported.into_loaded(default_name, format);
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
