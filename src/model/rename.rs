//! Gives a new name to anything in a model. Ids stay, so whatever refers to it follows.

use super::ids::{ComponentId, IntruderId};
use super::{EventId, Id, Model, Names, StateId};
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Named {
    Model,
    Intruder(IntruderId),
    Event(EventId),
    State(StateId),
    Component(ComponentId),
    StateOf(ComponentId, StateId),
}

impl Model {
    /// All that has a name, the few before the many.
    pub fn everything_named(&self) -> Vec<Named> {
        let mut all = vec![Named::Model];
        all.extend(self.intruder_ids().map(Named::Intruder));
        all.extend((0..self.components().len()).map(|at| Named::Component(ComponentId::at(at))));
        all.extend(self.states.ids().map(Named::State));
        for (at, component) in self.components().iter().enumerate() {
            all.extend(component.states.ids().map(|id| Named::StateOf(ComponentId::at(at), id)));
        }
        all.extend(self.events.ids().map(Named::Event));
        all
    }

    /// `state hall`, or `Guard's state hall`.
    pub fn show_named(&self, named: Named) -> String {
        match named {
            Named::Model => format!("model {}", text::printable(&self.name)),
            Named::Intruder(i) => format!("intruder {}", self.watcher_name(i)),
            Named::Event(id) => format!("event {}", self.events.show(id)),
            Named::State(id) => format!("state {}", self.states.show(id)),
            Named::Component(id) => format!("component {}", self.components()[id].shown_name()),
            Named::StateOf(id, state) => {
                let component = &self.components()[id];
                format!("{}'s state {}", component.shown_name(), component.states.show(state))
            }
        }
    }

    pub(super) fn rename(&mut self, named: Named, name: &str) -> Result<String, String> {
        let name = text::normalize(name).into_owned();
        let (old, new) = (self.show_named(named), text::printable(&name).into_owned());
        let is_taken = match named {
            _ if name.is_empty() => return Err("a name cannot be empty".into()),
            Named::Model => false,
            Named::Intruder(_) => self.intruders.iter().any(|other| other.name == name),
            Named::Event(_) => self.events.find(&name).is_some(),
            Named::State(_) => self.states.find(&name).is_some(),
            Named::Component(_) => self.components().iter().any(|other| other.name == name),
            Named::StateOf(id, _) => self.components()[id].states.find(&name).is_some(),
        };
        if is_taken {
            return Err(format!("the name {new} is taken"));
        }
        if let Named::StateOf(..) = named {
            // With a dot in the new name, parts joined by dots could be read in two ways.
            self.turn_names_into_patterns();
        }
        let components =
            self.network.as_mut().map_or(&mut [][..], |network| &mut network.components);
        match named {
            Named::Model => self.name = name,
            Named::Intruder(i) => self.intruders[i].name = name,
            Named::Event(id) => replace(&mut self.events, id, &name),
            Named::State(id) => replace(&mut self.states, id, &name),
            Named::Component(id) => components[id].name = name,
            Named::StateOf(id, state) => replace(&mut components[id].states, state, &name),
        }
        Ok(format!("renamed {old} to {new}"))
    }
}

fn replace<I: Id + Default + PartialEq>(names: &mut Names<I>, renamed: I, name: &str) {
    let old = std::mem::take(names);
    for id in old.ids() {
        names.insert(if id == renamed { name } else { old.name(id) });
    }
}
