//! A repair as a list of changes to the lesson's model, so that nothing else can pass for one.

use std::collections::BTreeSet;

use crate::model::{Edit, Intruder, Model, Transition};

/// A verb of `edit`, and its names.
pub(super) type Change = Vec<String>;

/// Stands for a change to the secret or the loss of an intruder, neither of which is a repair.
const GIVE_UP: &str = "give up";

/// What holds in a model, each fact written as the change that brings it about.
fn facts(model: &Model) -> BTreeSet<Vec<&str>> {
    let (state, event) = (|id| model.states.name(id), |id| model.events.name(id));
    let ways = model.transitions.iter();
    let mut facts: BTreeSet<_> =
        ways.map(|t| vec!["add", state(t.from), event(t.event), state(t.to)]).collect();
    facts.extend(model.initial.iter().map(|&id| vec!["initial", state(id)]));
    for intruder in &model.intruders {
        facts.insert(vec!["intruder", &intruder.name]);
        facts.extend(intruder.observes.iter().map(|&id| vec!["show", &intruder.name, event(id)]));
    }
    facts
}

pub(super) fn gives_up(before: &Model, edited: &Model) -> bool {
    let secret = |model: &Model| {
        let sets = (model.secret.clone(), model.secret_pairs.clone());
        let threat = (model.insertable.clone(), model.erasable.clone());
        (model.notion_name(), sets, model.secret_language.clone(), threat)
    };
    let own = |of: &Intruder| {
        of.own.as_ref().map(|own| (own.states.secret.clone(), own.patterns.clone()))
    };
    let stays = |old: &Intruder| {
        edited.intruders.iter().any(|new| new.name == old.name && own(new) == own(old))
    };
    // Changes are recorded by name.
    let is_renamed = before
        .states
        .iter()
        .zip(edited.states.iter())
        .chain(before.events.iter().zip(edited.events.iter()))
        .any(|(old, new)| old != new);
    secret(before) != secret(edited) || is_renamed || !before.intruders.iter().all(stays)
}

pub(super) fn between(before: &Model, edited: &Model) -> Vec<Change> {
    if gives_up(before, edited) {
        return vec![vec![GIVE_UP.into()]];
    }
    let (old, new) = (facts(before), facts(edited));
    let undone = old.difference(&new).map(|fact| {
        let verb = match fact[0] {
            "add" => "remove",
            "show" => "hide",
            _ => "not initial",
        };
        [&[verb], &fact[1..]].concat()
    });
    // A state or an event whose transitions were all taken away again is no part of the plant.
    let has_way = |name: &str| new.iter().any(|fact| fact[0] == "add" && fact[1..].contains(&name));
    let matters = |fact: &&Vec<&str>| match fact[..] {
        ["show", _, event] => before.events.find(event).is_some() || has_way(event),
        _ => true,
    };
    // In the order of the verbs, what a change names has been added before it.
    let done = new.difference(&old).filter(matters).cloned();
    done.chain(undone).map(|change| change.into_iter().map(String::from).collect()).collect()
}

/// `None` if the changes give up. Fails if one of them does not fit the model.
pub(super) fn apply(before: &Model, changes: &[Change]) -> Result<Option<Model>, String> {
    let mut model = before.clone();
    for change in changes {
        let words: Vec<&str> = change.iter().map(String::as_str).collect();
        let misfit = || format!("the change \"{}\" does not fit the model", words.join(" "));
        match words[..] {
            [GIVE_UP] => return Ok(None),
            // Such a state has lost all its transitions.
            ["initial", state] => _ = model.states.insert(state),
            _ => {}
        }
        let known_events = model.events.len();
        model.apply(&edit(&model, &words).ok_or_else(misfit)?)?;
        // Everybody sees a new event at first, but here each one who does is listed.
        for event in model.events.ids().skip(known_events) {
            for intruder in model.intruder_ids() {
                model.apply(&Edit::ToggleSight { intruder, event })?;
            }
        }
    }
    Ok(Some(model))
}

fn edit(model: &Model, words: &[&str]) -> Option<Edit> {
    let (state, event) = (|name| model.states.find(name), |name| model.events.find(name));
    Some(match *words {
        ["add", from, by, to] => Edit::AddTransition([from, by, to].map(String::from)),
        ["remove", from, by, to] => Edit::RemoveTransition(Transition {
            from: state(from)?,
            event: event(by)?,
            to: state(to)?,
        }),
        ["initial" | "not initial", name] => Edit::ToggleInitial(state(name)?),
        ["intruder", name] => Edit::AddIntruder(name.into()),
        ["show" | "hide", name, seen] => Edit::ToggleSight {
            intruder: model.intruder_ids().find(|&i| model.intruders[i].name == name)?,
            event: event(seen)?,
        },
        _ => return None,
    })
}

pub(super) fn show(change: &Change) -> String {
    match &change[..] {
        [verb, intruder, event] if verb == "hide" => format!("hide {event} from {intruder}"),
        [verb, intruder, event] if verb == "show" => format!("show {event} to {intruder}"),
        [verb, from, event, to] => format!("{verb} {from} -{event}-> {to}"),
        [verb] if verb == GIVE_UP => "give up the secret or an intruder".into(),
        _ => change.join(" "),
    }
}
