//! Reads components, and the patterns over them.

use super::read::{automaton, set};
use crate::formats::shared::diagnostic::{Diagnostic, quoted};
use crate::formats::shared::limits::{self, MAX_COMPONENTS};
use crate::formats::stored::json::{Object, Value};
use crate::formats::typed::name_list::Unmatched;
use crate::formats::typed::patterns;
use crate::model::{ComponentId, EventId, Id, Names, Network, Pattern, Secret};

pub(super) const KEYS: &[&str] = &["name", "states", "events", "initial", "transitions"];

/// `listed` are the model's events, if its file lists them.
pub(super) fn read(
    file: &Object,
    list: Value,
    listed: Option<Names<EventId>>,
) -> Result<(Network, Names<EventId>), Diagnostic> {
    if let Some(flat) =
        ["states", "initial", "transitions"].into_iter().find_map(|key| file.get(key))
    {
        return Err(flat
            .error("a model with \"components\" has its states and transitions in those")
            .with_help("move this into a component"));
    }
    limits::at_most(list.items()?.len(), MAX_COMPONENTS, "components")
        .map_err(|cause| list.error(cause))?;
    let (mut names, mut automata) = (Names::<ComponentId>::default(), Vec::new());
    let mut events = listed.clone().unwrap_or_default();
    for item in list.items()? {
        let object = item.object(KEYS)?;
        let name = object.require("name")?;
        if names.insert(&name.name()?).index() != automata.len() {
            return Err(name.error(format!("two components are named {}", quoted(&name.name()?))));
        }
        let automaton = automaton(&object, None, true)?;
        if automaton.states.is_empty() {
            return Err(item.error("this component has no states"));
        }
        if let Some((event, listed)) = listed.as_ref().and_then(|listed| {
            Some((automaton.events.iter().find(|event| listed.find(event).is_none())?, listed))
        }) {
            return Err(item
                .error(format!(
                    "this component's event {} is not among the model's \"events\"",
                    quoted(event)
                ))
                .with_help(listed.suggestion(event, "events")));
        }
        automaton.events.iter().for_each(|event| _ = events.insert(event));
        automata.push(automaton);
    }
    if automata.is_empty() {
        return Err(list.error("this list needs at least one component"));
    }
    if listed.is_none() {
        events.sort();
    }
    let components = automata
        .into_iter()
        .zip(names.iter())
        .map(|(automaton, name)| automaton.into_component(name.into(), &mut events));
    Ok((Network { components: components.collect(), ..Network::default() }, events))
}

/// A state's name, a pattern as a flag has it, or an object that gives some components a state or a list of them.
pub(super) fn pattern(
    value: Value,
    network: &Network,
    names: &Names<ComponentId>,
) -> Result<Pattern, Diagnostic> {
    let Ok(entries) = value.entries() else {
        let text = value.name()?;
        let found =
            patterns::named(network, &text).map(Some).or_else(|fault| match text.contains('=') {
                true => patterns::Vocabulary::new(&network.components, &[]).pattern(network, &text),
                false => Err(fault),
            });
        let found =
            found.map_err(|Unmatched { cause, help }| value.error(cause).with_help(help))?;
        return found
            .ok_or_else(|| value.error("no state matches this: its terms contradict each other"));
    };
    let mut terms = Vec::new();
    for (key, states) in entries {
        let id = key.id_in(names, "component")?;
        let state = |state: Value| state.id_in(&network.components[id].states, "state");
        let found = if states.items().is_ok() { set(states, state)? } else { vec![state(states)?] };
        match terms.binary_search_by_key(&id, |term: &(ComponentId, _)| term.0) {
            _ if found.is_empty() => return Err(states.error("this list needs at least one state")),
            Ok(_) => {
                return Err(key
                    .error("this component is named twice")
                    .with_help("give it a list of states"));
            }
            Err(at) => terms.insert(at, (id, found)),
        }
    }
    if terms.is_empty() {
        return Err(value.error("a pattern needs at least one component"));
    }
    Ok(Pattern { terms, is_name: false })
}

pub(super) fn secret<T: Ord>(
    secret: Option<Value>,
    nonsecret: Option<Value>,
    parse: impl Fn(Value) -> Result<T, Diagnostic>,
) -> Result<Secret<T>, Diagnostic> {
    let read = |list: Option<Value>| list.map(|list| set(list, &parse)).transpose();
    Ok(Secret { secret: read(secret)?.unwrap_or_default(), nonsecret: read(nonsecret)? })
}
