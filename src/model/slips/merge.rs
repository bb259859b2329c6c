//! Mends a slip: two names become one, as if it had been spelt alike everywhere.

use super::Table;
use crate::model::{EventId, Id, Language, Model, Names, StateId, Transition, without};
use crate::text;

/// Takes `from` out of the table, and returns the new id of each old one.
fn remove<I: Id + Default>(names: &mut Names<I>, from: &str, into: &str) -> Option<Vec<I>> {
    names.find(from).and(names.find(into))?;
    let old = std::mem::take(names);
    old.iter().filter(|&name| name != from).for_each(|name| _ = names.insert(name));
    old.iter().map(|name| names.find(if name == from { into } else { name })).collect()
}

/// The list stays sorted and without repeats.
fn change<T: Ord>(list: &mut Vec<T>, each: impl FnMut(&mut T)) {
    list.iter_mut().for_each(each);
    list.sort();
    list.dedup();
}

fn renumber<'a, I: Id + Ord + 'a>(lists: impl IntoIterator<Item = &'a mut Vec<I>>, new: &[I]) {
    lists.into_iter().for_each(|list| change(list, |id| *id = new[id.index()]));
}

fn renumber_ends(transitions: &mut Vec<Transition>, new: &[StateId]) {
    change(transitions, |t| (t.from, t.to) = (new[t.from], new[t.to]));
}

impl Model {
    pub(in crate::model) fn merge(
        &mut self,
        table: Table,
        from: &str,
        into: &str,
    ) -> Result<String, String> {
        let merged = match table {
            Table::Events => {
                remove(&mut self.events, from, into).map(|new| self.renumber_events(&new))
            }
            Table::States => {
                remove(&mut self.states, from, into).map(|new| self.renumber_states(&new))
            }
            Table::StatesOf(id) => self.merge_in_component(id.index(), from, into),
            Table::SecretLanguage => merge_in_language(&mut self.secret_language, from, into),
            Table::NonsecretLanguage => merge_in_language(&mut self.nonsecret_language, from, into),
        };
        let [from, into] = [from, into].map(text::printable);
        match merged {
            Some(()) => Ok(format!("renamed \"{from}\" to \"{into}\"")),
            None => Err(format!("the model no longer has both \"{from}\" and \"{into}\"")),
        }
    }

    fn renumber_events(&mut self, new: &[EventId]) {
        let relabel =
            |transitions: &mut Vec<Transition>| change(transitions, |t| t.event = new[t.event]);
        relabel(&mut self.transitions);
        for component in self.network.iter_mut().flat_map(|network| &mut network.components) {
            relabel(&mut component.transitions);
            renumber([&mut component.alphabet], new);
        }
        renumber(self.intruders.iter_mut().map(|intruder| &mut intruder.observes), new);
        renumber(self.insertable.iter_mut().chain([&mut self.erasable]), new);
        for language in self.secret_language.iter_mut().chain(&mut self.nonsecret_language) {
            match language {
                Language::Contains(words) => {
                    words.iter_mut().flatten().for_each(|event| *event = new[*event])
                }
                Language::Automaton { transitions, .. } => relabel(transitions),
            }
        }
    }

    /// A state that was secret under either name is secret.
    fn renumber_states(&mut self, new: &[StateId]) {
        renumber_ends(&mut self.transitions, new);
        renumber([&mut self.initial], new);
        let own = self.intruders.iter_mut().flat_map(|intruder| &mut intruder.own);
        let own = own.map(|own| (&mut own.states.secret, &mut own.states.nonsecret));
        for (secret, nonsecret) in own.chain([(&mut self.secret, &mut self.nonsecret)]) {
            renumber(nonsecret.iter_mut().chain([&mut *secret]), new);
            nonsecret.iter_mut().for_each(|listed| *listed = without(listed, secret));
        }
        for pairs in self.nonsecret_pairs.iter_mut().chain([&mut self.secret_pairs]) {
            change(pairs, |pair| *pair = (new[pair.0], new[pair.1]));
        }
        if let Some(listed) = &mut self.nonsecret_pairs {
            listed.retain(|pair| self.secret_pairs.binary_search(pair).is_err());
        }
    }

    fn merge_in_component(&mut self, at: usize, from: &str, into: &str) -> Option<()> {
        self.turn_names_into_patterns();
        let network = self.network.as_mut()?;
        let component = network.components.get_mut(at)?;
        let new = remove(&mut component.states, from, into)?;
        renumber_ends(&mut component.transitions, &new);
        renumber([&mut component.initial], &new);
        let follow = |pattern: &mut crate::model::Pattern| {
            let terms = pattern.terms.iter_mut().filter(|term| term.0.index() == at);
            renumber(terms.map(|term| &mut term.1), &new);
        };
        let own = self.intruders.iter_mut().flat_map(|intruder| &mut intruder.own);
        for each in own.map(|own| &mut own.patterns).chain([&mut network.states]) {
            each.nonsecret
                .iter_mut()
                .chain([&mut each.secret])
                .for_each(|list| change(list, follow));
        }
        for pairs in network.pairs.nonsecret.iter_mut().chain([&mut network.pairs.secret]) {
            change(pairs, |(first, current)| [first, current].into_iter().for_each(follow));
        }
        Some(())
    }
}

fn merge_in_language(language: &mut Option<Language>, from: &str, into: &str) -> Option<()> {
    let Some(Language::Automaton { states, initial, accepting, transitions }) = language else {
        return None;
    };
    let new = remove(states, from, into)?;
    renumber([initial, accepting], &new);
    renumber_ends(transitions, &new);
    Some(())
}
