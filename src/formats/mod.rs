//! Readers and writers.

mod opening;
mod shared;
mod stored;
#[cfg(test)]
mod tests;
mod tools;
mod typed;

use std::path::Path;

use opening::flag::Flag;
use opening::joining::Files;
pub(crate) use opening::loaded::Loaded;
pub(crate) use opening::locate::Input;
pub(crate) use opening::overrides::{GivenIntruder, Overrides};
use opening::{completeness, joining};
pub(crate) use shared::diagnostic::Diagnostic;
use shared::diagnostic::Warnings;
pub(crate) use shared::export::Written;
pub(crate) use shared::extras::{Extras, Target};
pub(crate) use shared::files::{directory_of, read_bytes, read_stream};
pub(crate) use shared::replace::write_atomically;
use shared::source::Source;
use stored::model_file;
pub(crate) use stored::model_file::{revise_model, write_model};
pub(crate) use stored::recovery_file::{RecoveryFile, fingerprint};
pub(crate) use stored::run_file::{Insertion, SavedRun};
pub(crate) use stored::safe_json::{to_json, write_json};
pub(crate) use stored::{builtin, json};
pub(crate) use tools::Format;
pub(crate) use tools::faudes::write_gen;
pub(crate) use tools::fsm::write_fsm;
pub(crate) use tools::table::roster::read_roster;
use tools::{Content, foreign};
pub(crate) use typed::event_list::{
    impossible_event, read_events, read_names, read_rows, read_run, write_events,
};
pub(crate) use typed::name_list::NameList;
pub(crate) use typed::patterns::read_pattern;

use crate::budget::{Budget, Outcome, Stop};
use crate::model::Model;

enum ReadError {
    Invalid(Diagnostic),
    Stopped(Stop),
}

impl From<Diagnostic> for ReadError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Invalid(diagnostic)
    }
}

impl From<Stop> for ReadError {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// With no limits.
pub(crate) fn read(file: &str, bytes: &[u8], overrides: &Overrides) -> Result<Loaded, Diagnostic> {
    read_within(file, bytes, overrides, &Budget::unlimited())
        .unwrap_or_else(|stop| Err(Diagnostic::new(file, stop.to_string())))
}

/// The budget is for composing, and for finding out whether the secret's states can occur.
fn read_within(
    file: &str,
    bytes: &[u8],
    overrides: &Overrides,
    budget: &Budget,
) -> Outcome<Result<Loaded, Diagnostic>> {
    match read_and_complete(file, bytes, overrides, budget) {
        Ok(loaded) => Ok(Ok(loaded)),
        Err(ReadError::Invalid(diagnostic)) => Ok(Err(diagnostic)),
        Err(ReadError::Stopped(stop)) => Err(stop),
    }
}

fn read_and_complete(
    file: &str,
    bytes: &[u8],
    overrides: &Overrides,
    budget: &Budget,
) -> Result<Loaded, ReadError> {
    let (mut warnings, mut overrides) = (Warnings::default(), overrides.clone());
    let mut loaded = read_as_it_is(file, bytes, &overrides, &mut warnings)?;
    let inputs = overrides.with.iter().map(|path| Input::locate(path));
    let (inputs, mut others) = (inputs.collect::<Result<Vec<_>, _>>()?, Vec::new());
    for other in &inputs {
        let flags = Overrides {
            intruders: overrides.intruders.clone(),
            with: overrides.with.clone(),
            ..Overrides::default()
        };
        let added = read_as_it_is(&other.label, &other.bytes, &flags, &mut warnings)?;
        others.push((other.label.clone(), added));
    }
    let added = others.iter_mut().map(|(label, added)| (label.as_str(), &mut added.model));
    joining::name_apart([(file, &mut loaded.model)].into_iter().chain(added));
    for (label, added) in others {
        joining::join(
            Files { whole: file, other: &label },
            &mut loaded,
            added,
            overrides.intruders.is_empty(),
            &mut warnings,
        )?;
    }
    // Picked automata of such a file have always been one flat plant, and programs rely on that.
    if loaded.format == Format::Supremica
        && !overrides.automata.is_empty()
        && overrides.with.is_empty()
    {
        overrides.apply_initial_patterns(file, &mut loaded)?;
        loaded = loaded.flattened(budget)?;
    }
    loaded.is_sight_assumed =
        !loaded.format.tells_sight() && overrides.intruders.is_empty() && overrides.with.is_empty();
    overrides.apply(file, &mut loaded, &mut warnings)?;
    let others = inputs.iter().map(|other| (other.label.as_str(), &other.bytes[..]));
    let files = Vec::from_iter([(file, bytes)].into_iter().chain(others));
    opening::slips::warn(&loaded.model, &files, &mut warnings);
    completeness::check(file, &loaded, &overrides, &mut warnings, budget)?;
    Ok(Loaded { warnings: warnings.finish(), ..loaded })
}

/// Tells the format from the content. `file` is for messages and for the default name.
fn read_as_it_is(
    file: &str,
    bytes: &[u8],
    overrides: &Overrides,
    warnings: &mut Warnings,
) -> Result<Loaded, Diagnostic> {
    foreign::refuse_binary(file, bytes)?;
    let source = Source::decode(file, bytes, warnings)?;
    foreign::refuse_lookalike(&source)?;
    let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
    if foreign::is_json(&source.text) {
        let document = json::Document::parse(source)?;
        let model = model_file::read(document.root(), &stem, overrides)?;
        return Ok(Loaded::new(model, Format::Model));
    }
    let loaded = match tools::import(&source, &overrides.automata, warnings)? {
        (format, Content::Several(parts)) => parts.into_loaded(&stem, format),
        (format, Content::One(imported)) => {
            if imported.marked_are_secret && overrides.secret_marked {
                let cause = "in VEiP's dialect the secret states are those flagged 0";
                warnings.add(|| Diagnostic::about(file, Flag::SecretMarked, cause));
            }
            if imported.is_start_assumed && overrides.initial.is_empty() {
                warnings.add(|| imported.assumed_start(file));
            }
            imported.into_loaded(&stem, format)
        }
    };
    if loaded.model.states.is_empty() && loaded.model.network.is_none() {
        return Err(Diagnostic::new(file, "the automaton has no states"));
    }
    Ok(loaded)
}

/// A model written inside another JSON file, such as a lesson.
pub(crate) fn read_embedded(value: json::Value, default_name: &str) -> Result<Model, Diagnostic> {
    let loaded =
        Loaded::new(model_file::read(value, default_name, &Overrides::default())?, Format::Model);
    match completeness::check(
        "",
        &loaded,
        &Overrides::default(),
        &mut Warnings::default(),
        &Budget::unlimited(),
    ) {
        Err(ReadError::Invalid(fault)) => Err(value.error(fault.cause)),
        _ => Ok(loaded.model),
    }
}
