//! Composing a model with the automata of another file.

use std::path::Path;

use hashbrown::HashMap;

use super::overrides::add_intruder;
use crate::formats::Loaded;
use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};

use crate::formats::shared::limits::{self, MAX_COMPONENTS};
use crate::model::{Component, ComponentId, EventId, Id, Model, Names, Transition, sorted};
use crate::text;

/// Makes a flat plant a component. Its silent moves stay its own beside the events that are `taken`.
fn as_components(loaded: &mut Loaded, taken: &Names<EventId>) {
    let model = &mut loaded.model;
    model.keep_silent_moves_apart(taken);
    if model.network.is_none() {
        loaded.marks =
            vec![Some(std::mem::take(&mut loaded.marked)).filter(|marked| !marked.is_empty())];
        (loaded.facets, loaded.aliases) = Default::default();
    }
    let count = model.make_component().components.len();
    loaded.marks.resize(count, None);
}

/// Tools give every automaton the same default name. Those that share one take their files' names.
pub(in crate::formats) fn name_apart<'m>(files: impl Iterator<Item = (&'m str, &'m mut Model)>) {
    let mut files: Vec<_> = files.collect();
    // A file's name may in turn be another automaton's.
    loop {
        let mut uses = HashMap::<String, usize>::new();
        for (_, model) in &files {
            let flat = model.network.is_none().then_some(&model.name);
            let names = model.components().iter().map(|component| &component.name).chain(flat);
            names.for_each(|name| *uses.entry_ref(name).or_default() += 1);
        }
        let mut is_settled = true;
        for (file, model) in files.iter_mut().filter(|(_, model)| model.network.is_none()) {
            let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
            if uses[&model.name] > 1 && model.name != stem {
                (model.name, is_settled) = (stem.into(), false);
            }
        }
        if is_settled {
            return;
        }
    }
}

fn has_secret(model: &Model) -> bool {
    let patterns = model
        .network
        .iter()
        .flat_map(|network| [network.states.secret.len(), network.pairs.secret.len()]);
    patterns.sum::<usize>() > 0 || model.secret_language.is_some() || model.has_own_secrets()
}

/// What messages call the two files.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Files<'a> {
    pub whole: &'a str,
    pub other: &'a str,
}

/// With `keeps_intruders`, no flag will replace them.
pub(in crate::formats) fn join(
    files: Files,
    whole: &mut Loaded,
    mut other: Loaded,
    keeps_intruders: bool,
    warnings: &mut Warnings,
) -> Result<(), Diagnostic> {
    as_components(whole, &Names::default());
    as_components(&mut other, &whole.model.events);
    let (known_events, model) = (whole.model.events.len(), &mut whole.model);
    let shared: Vec<EventId> =
        other.model.events.iter().map(|name| model.events.insert(name)).collect();
    let translated =
        |events: &[EventId]| sorted(events.iter().map(|&event| shared[event]).collect::<Vec<_>>());
    if has_secret(&other.model) {
        warnings.add(|| {
            Diagnostic::new(
                files.other,
                format!("its secret is not used, only that of {}", text::printable(files.whole)),
            )
        });
    }
    if keeps_intruders {
        join_intruders(files, model, &other.model, known_events, &shared, warnings)?;
    }
    // As with sight, an event can be faked or erased only if every file that has it agrees.
    let agreed = |allows: fn(&Model, EventId) -> bool| {
        let theirs = |event: EventId| {
            other
                .model
                .events
                .find(model.events.name(event))
                .is_none_or(|own| allows(&other.model, own))
        };
        model
            .events
            .ids()
            .filter(|&event| {
                (event.index() >= known_events || allows(model, event)) && theirs(event)
            })
            .collect::<Vec<_>>()
    };
    let (insertable, erasable) = (agreed(Model::can_insert), agreed(Model::can_erase));
    (model.insertable, model.erasable) =
        ((insertable.len() < model.events.len()).then_some(insertable), erasable);
    let network = model.make_component();
    let first = network.components.len();
    for component in other.model.network.into_iter().flat_map(|network| network.components) {
        if network.components.iter().any(|known| known.name == component.name) {
            let cause = format!("there is a component named {} already", quoted(&component.name));
            return Err(Diagnostic::new(files.other, cause)
                .with_help("rename one automaton, or its file if it has no name of its own"));
        }
        let transitions = sorted(
            component
                .transitions
                .iter()
                .map(|&t| Transition { event: shared[t.event], ..t })
                .collect(),
        );
        network.components.push(Component {
            alphabet: translated(&component.alphabet),
            transitions,
            ..component
        });
    }
    limits::at_most(network.components.len(), MAX_COMPONENTS, "components")
        .map_err(|cause| Diagnostic::new(files.other, cause))?;
    // A name of the first model's state is now only the start of one.
    model.turn_names_into_patterns();
    other.unused.events.iter().for_each(|name| _ = whole.unused.events.insert(name));
    whole.marks.extend(other.marks);
    whole.facets.extend(
        other
            .facets
            .into_iter()
            .map(|(owner, facet)| (owner.map(|id| ComponentId::at(first + id.index())), facet)),
    );
    whole.silent.extend(translated(&other.silent));
    whole.uncontrollable =
        sorted([&whole.uncontrollable[..], &translated(&other.uncontrollable)].concat());
    Ok(())
}

/// Intruders of one name are one, who misses an event if either file has the event and says so.
fn join_intruders(
    files: Files,
    model: &mut Model,
    other: &Model,
    known_events: usize,
    shared: &[EventId],
    warnings: &mut Warnings,
) -> Result<(), Diagnostic> {
    let mut warn_of_stranger = |name: &str, file: &str| {
        let cause = format!(
            "it has no intruder {}, who therefore sees none of the events that only it has",
            quoted(name)
        );
        warnings.add(|| {
            Diagnostic::new(file, cause)
                .with_help("--intruder NAME=EVENT,EVENT says who sees what")
                .with_library_help("OpenOptions::intruder says who sees what")
        });
    };
    for own in model
        .intruders
        .iter()
        .filter(|own| other.intruders.iter().all(|theirs| theirs.name != own.name))
    {
        warn_of_stranger(&own.name, files.other);
    }
    for (i, theirs) in other.intruder_ids().zip(&other.intruders) {
        let seen = theirs.observes.iter().map(|&event| shared[event]);
        let Some(own) = model.intruders.iter_mut().find(|own| own.name == theirs.name) else {
            warn_of_stranger(&theirs.name, files.whole);
            add_intruder(&mut model.intruders, &theirs.name, sorted(seen.collect()))
                .map_err(|cause| Diagnostic::new(files.other, cause))?;
            continue;
        };
        let missed = sorted(
            other
                .events
                .ids()
                .filter(|&event| !other.sees(i, event))
                .map(|event| shared[event])
                .collect(),
        );
        own.observes.retain(|event| missed.binary_search(event).is_err());
        own.observes = sorted(
            own.observes
                .iter()
                .copied()
                .chain(seen.filter(|event| event.index() >= known_events))
                .collect(),
        );
    }
    Ok(())
}
