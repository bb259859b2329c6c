//! A repair as a list of changes to the lesson's model, so that nothing else can pass for one.

use std::collections::BTreeSet;

use crate::model::{Edit, Intruder, Model, Transition};

/// One change, in names. `between` lists them in this order, so that a name is added before it is used.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Change {
    /// A transition, as from, event and to.
    Add([String; 3]),
    Initial(String),
    Intruder(String),
    Show {
        intruder: String,
        event: String,
    },
    Remove([String; 3]),
    NotInitial(String),
    Hide {
        intruder: String,
        event: String,
    },
    /// A change to the secret or the loss of an intruder, neither of which is a repair.
    GiveUp,
}

impl Change {
    /// As a hand-in stores it: a verb, and its names.
    pub(super) fn words(&self) -> Vec<&str> {
        match self {
            Self::Add([from, event, to]) => vec!["add", from, event, to],
            Self::Initial(state) => vec!["initial", state],
            Self::Intruder(name) => vec!["intruder", name],
            Self::Show { intruder, event } => vec!["show", intruder, event],
            Self::Remove([from, event, to]) => vec!["remove", from, event, to],
            Self::NotInitial(state) => vec!["not initial", state],
            Self::Hide { intruder, event } => vec!["hide", intruder, event],
            Self::GiveUp => vec!["give up"],
        }
    }

    pub(super) fn from_words(words: &[String]) -> Option<Self> {
        let (verb, names) = words.split_first()?;
        Some(match (verb.as_str(), names) {
            ("add", [from, event, to]) => Self::Add([from, event, to].map(String::clone)),
            ("initial", [state]) => Self::Initial(state.clone()),
            ("intruder", [name]) => Self::Intruder(name.clone()),
            ("show", [who, event]) => Self::Show { intruder: who.clone(), event: event.clone() },
            ("remove", [from, event, to]) => Self::Remove([from, event, to].map(String::clone)),
            ("not initial", [state]) => Self::NotInitial(state.clone()),
            ("hide", [who, event]) => Self::Hide { intruder: who.clone(), event: event.clone() },
            ("give up", []) => Self::GiveUp,
            _ => return None,
        })
    }

    pub(super) fn show(&self) -> String {
        match self {
            Self::Add([from, event, to]) => format!("add {from} -{event}-> {to}"),
            Self::Initial(state) => format!("initial {state}"),
            Self::Intruder(name) => format!("intruder {name}"),
            Self::Show { intruder, event } => format!("show {event} to {intruder}"),
            Self::Remove([from, event, to]) => format!("remove {from} -{event}-> {to}"),
            Self::NotInitial(state) => format!("not initial {state}"),
            Self::Hide { intruder, event } => format!("hide {event} from {intruder}"),
            Self::GiveUp => "give up the secret or an intruder".into(),
        }
    }

    /// What takes one of the `facts` away.
    fn undone(self) -> Self {
        match self {
            Self::Add(transition) => Self::Remove(transition),
            Self::Initial(state) => Self::NotInitial(state),
            Self::Show { intruder, event } => Self::Hide { intruder, event },
            _ => Self::GiveUp,
        }
    }

    /// `None` if it names something that the model lacks.
    fn as_edit(&self, model: &Model) -> Option<Edit> {
        let (states, events) = (&model.states, &model.events);
        Some(match self {
            Self::Add(names) => Edit::AddTransition(names.clone()),
            Self::Remove([from, event, to]) => Edit::RemoveTransition(Transition {
                from: states.find(from)?,
                event: events.find(event)?,
                to: states.find(to)?,
            }),
            Self::Initial(state) | Self::NotInitial(state) => {
                Edit::ToggleInitial(states.find(state)?)
            }
            Self::Intruder(name) => Edit::AddIntruder(name.clone()),
            Self::Show { intruder, event } | Self::Hide { intruder, event } => Edit::ToggleSight {
                intruder: model.intruder_ids().find(|&i| model.intruders[i].name == *intruder)?,
                event: events.find(event)?,
            },
            Self::GiveUp => return None,
        })
    }
}

/// What holds in a model, each fact written as the change that brings it about.
fn facts(model: &Model) -> BTreeSet<Change> {
    let state = |id| model.states.name(id).to_owned();
    let event = |id| model.events.name(id).to_owned();
    let ways = model.transitions.iter();
    let mut facts: BTreeSet<_> =
        ways.map(|t| Change::Add([state(t.from), event(t.event), state(t.to)])).collect();
    facts.extend(model.initial.iter().map(|&id| Change::Initial(state(id))));
    for Intruder { name, observes, .. } in &model.intruders {
        facts.insert(Change::Intruder(name.clone()));
        facts.extend(
            observes.iter().map(|&id| Change::Show { intruder: name.clone(), event: event(id) }),
        );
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
        return vec![Change::GiveUp];
    }
    let (old, new) = (facts(before), facts(edited));
    // A state or an event whose transitions were all taken away again is no part of the plant.
    let has_way =
        |name| new.iter().any(|fact| matches!(fact, Change::Add(names) if names.contains(name)));
    let done = new.difference(&old).filter(|fact| match fact {
        Change::Show { event, .. } => before.events.find(event).is_some() || has_way(event),
        _ => true,
    });
    done.cloned().chain(old.difference(&new).cloned().map(Change::undone)).collect()
}

/// `None` if the changes give up. Fails if one of them does not fit the model.
pub(super) fn apply(before: &Model, changes: &[Change]) -> Result<Option<Model>, String> {
    let mut model = before.clone();
    for change in changes {
        let misfit =
            || format!("the change \"{}\" does not fit the model", change.words().join(" "));
        match change {
            Change::GiveUp => return Ok(None),
            // Such a state has lost all its transitions.
            Change::Initial(state) => _ = model.states.insert(state),
            _ => {}
        }
        let known_events = model.events.len();
        model.apply(&change.as_edit(&model).ok_or_else(misfit)?)?;
        // Everybody sees a new event at first, but here each one who does is listed.
        for event in model.events.ids().skip(known_events) {
            for intruder in model.intruder_ids() {
                model.apply(&Edit::ToggleSight { intruder, event })?;
            }
        }
    }
    Ok(Some(model))
}
