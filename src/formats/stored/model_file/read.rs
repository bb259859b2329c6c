//! Reads a model from a JSON object.

use super::{VERSION, components, language};
use crate::formats::opening::overrides::{self, Overrides};
use crate::formats::shared::automaton::Automaton;
use crate::formats::shared::diagnostic::{Diagnostic, quoted};
use crate::formats::shared::limits::{self, MAX_EVENTS, MAX_STATES};
use crate::formats::stored::json::{Object, Value};
use crate::model::{
    EventId, Id, Intruder, Model, Names, Notion, OwnSecret, StateId, Transition, sorted,
};

pub(super) const KEYS: &[&str] = &[
    "version",
    "name",
    "description",
    "components",
    "states",
    "events",
    "initial",
    "transitions",
    "intruders",
    "secret",
    "nonsecret",
    "insertable",
    "erasable",
    "notion",
    "k",
    "secret_pairs",
    "nonsecret_pairs",
    "secret_language",
    "nonsecret_language",
    "$schema",
];
const KEYS_OF_VERSION_2: &[&str] = &["components", "insertable", "erasable"];
pub(super) const INTRUDER_KEYS: &[&str] = &["name", "observes", "secret", "nonsecret"];

/// How far a model must have come.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Complete,
    /// As edits may leave it: with no state or no initial one, or with pairs that no run can have.
    Draft,
}

/// Leaves out the secret and the intruders when `overrides` will replace them.
pub(in crate::formats) fn read(
    value: Value,
    default_name: &str,
    overrides: &Overrides,
) -> Result<Model, Diagnostic> {
    read_at(Stage::Complete, value, default_name, overrides)
}

pub(in crate::formats) fn read_draft(value: Value) -> Result<Model, Diagnostic> {
    read_at(Stage::Draft, value, "", &Overrides::default())
}

fn read_at(
    stage: Stage,
    value: Value,
    default_name: &str,
    overrides: &Overrides,
) -> Result<Model, Diagnostic> {
    let file = value.versioned_object(KEYS, VERSION)?;
    let old_version = file.get("version").filter(|version| matches!(version.integer(), Ok(1)));
    let unless_old = |what: &str| {
        old_version.map_or(Ok(()), |version| {
            Err(version
                .error(format!("version 1 has no {what}"))
                .with_help("make it \"version\": 2"))
        })
    };
    KEYS_OF_VERSION_2
        .iter()
        .filter(|key| file.get(key).is_some())
        .try_for_each(|key| unless_old(&quoted(key)))?;
    let (network, Automaton { states, events, transitions, initial }) = match file.get("components")
    {
        None => (None, automaton(&file, None, false)?),
        Some(list) => {
            let listed = file
                .get("events")
                .map(|list| distinct_names(list, MAX_EVENTS, "events"))
                .transpose()?;
            let (network, events) = components::read(&file, list, listed)?;
            (Some(network), Automaton { events, ..Automaton::default() })
        }
    };
    let must_be_flat = stage == Stage::Complete && network.is_none();
    let lacks = |key, cause| file.get(key).map_or_else(|| file.error(cause), |v| v.error(cause));
    if must_be_flat && states.is_empty() {
        return Err(lacks("states", "the model has no states"));
    }
    if must_be_flat && initial.is_empty() && overrides.initial.is_empty() {
        return Err(lacks("initial", "the model has no initial state")
            .with_help("list one under \"initial\", or pass --initial STATE")
            .with_library_help(
                "list one under \"initial\", or call initial on the builder or the options",
            ));
    }
    let text = |key| file.get(key).map(|value| value.string().map(String::from)).transpose();
    let name = text("name")?.unwrap_or_else(|| default_name.to_owned());
    let description = text("description")?.unwrap_or_default();
    let mut model = Model {
        name,
        description,
        network,
        states,
        events,
        transitions,
        initial,
        ..Model::default()
    };
    model.schema = file.get("$schema").and_then(|value| value.string().ok()).map(String::from);

    if overrides.intruders.is_empty() {
        if let Some(list) = file.get("intruders") {
            model.intruders = intruders(list, &model)?;
        }
        if model.intruders.is_empty() && overrides.with.is_empty() {
            return Err(lacks("intruders", "the model has no intruder")
                .with_help("list one under \"intruders\", or pass --intruder NAME=EVENT,EVENT")
                .with_library_help(
                    "list one under \"intruders\", or call intruder on the builder or the options",
                ));
        }
    }
    if let Some(notion) = file.get("notion") {
        model.notion = Notion::ALL[notion.choice("notion", &Notion::ALL.map(Notion::name))?];
    }
    if model.has_own_secrets() {
        unless_old("secret in an intruder")?;
    }
    if model.notion.is_strong() {
        unless_old("strong notions")?;
    }
    let events = |key| {
        file.get(key).map(|list| set(list, |event| event.id_in(&model.events, "event"))).transpose()
    };
    (model.insertable, model.erasable) =
        (events("insertable")?, events("erasable")?.unwrap_or_default());
    model.k = file.get("k").map(Value::integer).transpose()?;
    read_secrets(stage, &file, &mut model, overrides)?;
    Ok(model)
}

/// The plant, or with `plant_events` an automaton over the plant's events. The events that a
/// component lists add to those of its transitions.
pub(super) fn automaton(
    object: &Object,
    plant_events: Option<&Names<EventId>>,
    is_component: bool,
) -> Result<Automaton, Diagnostic> {
    let mut automaton = Automaton::default();
    let (listed_states, listed_events) = (object.get("states"), object.get("events"));
    if let Some(list) = listed_states {
        automaton.states = distinct_names(list, MAX_STATES, "states")?;
    }
    if let Some(list) = listed_events {
        automaton.events = distinct_names(list, MAX_EVENTS, "events")?;
    }
    let state = |states: &mut Names<StateId>, value: Value| match listed_states {
        Some(_) => value.id_in(states, "state"),
        None => Ok(states.insert(&value.name()?)),
    };
    if let Some(list) = object.get("initial") {
        for item in list.items()? {
            automaton.initial.push(state(&mut automaton.states, item)?);
            automaton.fits().map_err(|cause| item.error(cause))?;
        }
    }
    for item in object.require("transitions")?.items()? {
        let [from, event, to] = item.tuple("a transition [from, event, to]")?;
        let from = state(&mut automaton.states, from)?;
        let event = match plant_events {
            Some(events) => event.id_in(events, "event")?,
            None if listed_events.is_some() && !is_component => {
                event.id_in(&automaton.events, "event")?
            }
            None => automaton.events.insert(&event.name()?),
        };
        let to = state(&mut automaton.states, to)?;
        automaton.transitions.push(Transition { from, event, to });
        automaton.fits().map_err(|cause| item.error(cause))?;
    }
    if listed_states.is_none() {
        automaton.sort_states();
    }
    if listed_events.is_none() && plant_events.is_none() {
        automaton.sort_events();
    }
    // As one number, a transition is compared with no branch.
    automaton.transitions.sort_unstable_by_key(|Transition { from, event, to }| {
        u128::from(from.0) << 64 | u128::from(event.0) << 32 | u128::from(to.0)
    });
    let (transitions, initial) = (sorted(automaton.transitions), sorted(automaton.initial));
    Ok(Automaton { transitions, initial, ..automaton })
}

fn distinct_names<I: Id + Default>(
    list: Value,
    limit: usize,
    kinds: &str,
) -> Result<Names<I>, Diagnostic> {
    let items = list.items()?;
    limits::at_most(items.len(), limit, kinds).map_err(|cause| list.error(cause))?;
    let mut names = Names::<I>::default();
    for (position, item) in items.enumerate() {
        let name = item.name()?;
        if names.insert(&name).index() != position {
            return Err(item.error(format!("{} is listed twice in \"{kinds}\"", quoted(&name))));
        }
    }
    Ok(names)
}

/// The items of `list` as `parse` reads them, sorted and without repeats.
pub(super) fn set<T: Ord>(
    list: Value,
    parse: impl Fn(Value) -> Result<T, Diagnostic>,
) -> Result<Vec<T>, Diagnostic> {
    list.items()?.map(parse).collect::<Result<_, _>>().map(sorted)
}

fn intruders(list: Value, model: &Model) -> Result<Vec<Intruder>, Diagnostic> {
    let mut intruders = Vec::new();
    for item in list.items()? {
        let object = item.object(INTRUDER_KEYS)?;
        let name = object.require("name")?;
        let observes =
            set(object.require("observes")?, |event| event.id_in(&model.events, "event"))?;
        overrides::add_intruder(&mut intruders, &name.name()?, observes)
            .map_err(|cause| name.error(cause))?;
        let own = own_secret(&object, model)?;
        intruders.last_mut().into_iter().for_each(|intruder| intruder.own = own.clone());
    }
    Ok(intruders)
}

fn own_secret(intruder: &Object, model: &Model) -> Result<Option<OwnSecret>, Diagnostic> {
    let (secret, nonsecret) = (intruder.get("secret"), intruder.get("nonsecret"));
    let mut own = OwnSecret::default();
    match (secret, nonsecret, &model.network) {
        (None, None, _) => return Ok(None),
        (None, Some(list), _) => {
            return Err(
                list.error("an intruder's \"nonsecret\" needs its own \"secret\" beside it")
            );
        }
        (_, _, Some(network)) => {
            own.patterns = components::secret(secret, nonsecret, |value| {
                components::pattern(value, network, &network.names())
            })?
        }
        (_, _, None) => {
            let (state, describe) = (
                |value: Value| value.id_in(&model.states, "state"),
                |&id: &StateId| format!("state {}", quoted(model.states.name(id))),
            );
            (own.states.secret, own.states.nonsecret) =
                disjoint_sets(secret, nonsecret, state, describe)?;
        }
    }
    Ok(Some(own))
}

fn read_secrets(
    stage: Stage,
    file: &Object,
    model: &mut Model,
    overrides: &Overrides,
) -> Result<(), Diagnostic> {
    let language = |key| file.get(key).map(|value| language::read(value, &model.events));
    model.secret_language = language("secret_language").transpose()?;
    model.nonsecret_language = language("nonsecret_language").transpose()?;

    let secret = file.get("secret").filter(|_| overrides.secret.is_empty());
    let nonsecret = file.get("nonsecret").filter(|_| overrides.nonsecret.is_empty());
    if let Some(network) = &mut model.network {
        let names = network.names();
        let pattern = |value: Value| components::pattern(value, network, &names);
        let pair = |value: Value| {
            let [first, current] = value.tuple("a pair [first state, current state]")?;
            Ok((pattern(first)?, pattern(current)?))
        };
        let pairs =
            components::secret(file.get("secret_pairs"), file.get("nonsecret_pairs"), pair)?;
        (network.states, network.pairs) = (components::secret(secret, nonsecret, pattern)?, pairs);
        return Ok(());
    }
    let state = |value: Value| value.id_in(&model.states, "state");
    (model.secret, model.nonsecret) = disjoint_sets(secret, nonsecret, state, |&id| {
        format!("state {}", quoted(model.states.name(id)))
    })?;

    let shown = |id| quoted(model.states.name(id));
    let pair = |value: Value| {
        let [first, current] = value.tuple("a pair [first state, current state]")?;
        let pair = (state(first)?, state(current)?);
        // A file without initial states gets them from a flag.
        let knows_initial = stage == Stage::Complete && !model.initial.is_empty();
        if knows_initial && model.initial.binary_search(&pair.0).is_err() {
            return Err(first
                .error(format!("{} is not an initial state", shown(pair.0)))
                .with_help("a pair is [first state, current state]"));
        }
        Ok(pair)
    };
    let (secret, nonsecret) = (file.get("secret_pairs"), file.get("nonsecret_pairs"));
    (model.secret_pairs, model.nonsecret_pairs) =
        disjoint_sets(secret, nonsecret, pair, |&(first, current)| {
            format!("the pair [{}, {}]", shown(first), shown(current))
        })?;
    Ok(())
}

fn disjoint_sets<T: Ord>(
    secret: Option<Value>,
    nonsecret: Option<Value>,
    parse: impl Fn(Value) -> Result<T, Diagnostic>,
    describe: impl Fn(&T) -> String,
) -> Result<(Vec<T>, Option<Vec<T>>), Diagnostic> {
    let secret = secret.map(|list| set(list, &parse)).transpose()?.unwrap_or_default();
    let parse_nonsecret = |value: Value| match parse(value)? {
        item if secret.binary_search(&item).is_ok() => Err(value
            .error(format!("{} is both secret and non-secret", describe(&item)))
            .with_help("remove it from one of the two lists")),
        item => Ok(item),
    };
    let nonsecret = nonsecret.map(|list| set(list, parse_nonsecret)).transpose()?;
    Ok((secret, nonsecret))
}
