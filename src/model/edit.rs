//! Changes to a model. Only a merge takes a state or an event away; after any other, ids stay valid.

use super::ids::{ComponentId, IntruderId};
use super::network::Pattern;
use super::secret::{OwnSecret, Secret};
use super::{
    EventId, Id, Intruder, Language, MAX_INTRUDERS, Model, Named, Notion, SILENT, StateId, Table,
    Transition, is_silent_name, sorted,
};
use crate::text;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Edit {
    ToggleSecret(StateId),
    ToggleSecretPair(StateId, StateId),
    /// A sequence that the run must not be known to contain. It replaces a secret automaton.
    ToggleSecretWord(Vec<EventId>),
    ToggleInitial(StateId),
    ToggleSight {
        intruder: IntruderId,
        event: EventId,
    },
    /// By name, since the states and the event may be new.
    AddTransition([String; 3]),
    RemoveTransition(Transition),
    AddIntruder(String),
    RemoveIntruder(IntruderId),
    SetNotion(Notion, Option<u64>),
    ToggleSecretPattern(Pattern),
    ToggleSecretPatternPair(Pattern, Pattern),
    InComponent(ComponentId, ComponentEdit),
    /// Gives an intruder a secret of its own, at first the model's, or takes it away.
    ToggleOwnSecret(IntruderId),
    ToggleOwnState(IntruderId, StateId),
    ToggleOwnPattern(IntruderId, Pattern),
    ToggleInsertable(EventId),
    ToggleErasable(EventId),
    Rename(Named, String),
    /// The first name becomes the second, which the table has too.
    Merge(Table, String, String),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ComponentEdit {
    ToggleInitial(StateId),
    AddTransition([String; 3]),
    /// Its event stays in the component's alphabet.
    RemoveTransition(Transition),
}

const FLAT: &str = "this model has no components";

/// Returns whether the item is now in the list.
fn toggle<T: Ord>(list: &mut Vec<T>, item: T) -> bool {
    match list.binary_search(&item) {
        Ok(at) => drop(list.remove(at)),
        Err(at) => {
            list.insert(at, item);
            return true;
        }
    }
    false
}

fn toggle_secret<T: Ord + Clone>(
    secret: &mut Vec<T>,
    nonsecret: &mut Option<Vec<T>>,
    item: T,
) -> bool {
    let is_secret = toggle(secret, item.clone());
    if let Some(listed) = nonsecret.as_mut().filter(|listed| listed.contains(&item) == is_secret) {
        toggle(listed, item);
    }
    is_secret
}

impl Model {
    pub fn show_transition(&self, t: Transition) -> String {
        format!(
            "{} -{}-> {}",
            self.states.show(t.from),
            self.events.show(t.event),
            self.states.show(t.to)
        )
    }

    /// Says what changed, or why nothing did.
    pub fn apply(&mut self, edit: &Edit) -> Result<String, String> {
        let now = |is: bool| if is { "now" } else { "no longer" };
        Ok(match *edit {
            Edit::ToggleSecret(state) => {
                let is = toggle_secret(&mut self.secret, &mut self.nonsecret, state);
                format!("{} is {} secret", self.states.show(state), now(is))
            }
            Edit::ToggleSecretPair(first, current) => {
                let is = toggle_secret(
                    &mut self.secret_pairs,
                    &mut self.nonsecret_pairs,
                    (first, current),
                );
                format!(
                    "going from {} to {} is {} secret",
                    self.states.show(first),
                    self.states.show(current),
                    now(is)
                )
            }
            Edit::ToggleSecretWord(ref word) => {
                let word: Vec<EventId> =
                    word.iter().copied().filter(|&e| !self.is_silent(e)).collect();
                if word.is_empty() {
                    return Err("a secret sequence needs an event that is not silent".into());
                }
                let mut words = if let Some(Language::Contains(words)) = self.secret_language.take()
                {
                    sorted(words)
                } else {
                    Vec::new()
                };
                let is = toggle(&mut words, word.clone());
                self.secret_language = (!words.is_empty()).then_some(Language::Contains(words));
                let shown: Vec<String> =
                    word.iter().map(|&event| self.events.show(event)).collect();
                format!("containing {} is {} secret", shown.join(" "), now(is))
            }
            Edit::ToggleInitial(state) => {
                let is = toggle(&mut self.initial, state);
                format!("{} is {} initial", self.states.show(state), now(is))
            }
            Edit::ToggleSight { event, .. } if self.is_silent(event) => {
                return Err(format!(
                    "{} stands for silent moves, which nobody sees",
                    self.events.show(event)
                ));
            }
            Edit::ToggleSight { intruder, event } => {
                let intruder = &mut self.intruders[intruder];
                let sees = toggle(&mut intruder.observes, event);
                format!(
                    "{} {} sees {}",
                    text::printable(&intruder.name),
                    now(sees),
                    self.events.show(event)
                )
            }
            Edit::AddTransition(ref names) => self.add_transition(names)?,
            Edit::RemoveTransition(transition) => {
                self.transitions.retain(|&t| t != transition);
                format!("removed {}", self.show_transition(transition))
            }
            Edit::AddIntruder(ref name) => {
                if self.intruders.len() == MAX_INTRUDERS {
                    return Err(format!("a model has at most {MAX_INTRUDERS} intruders"));
                }
                let name = text::normalize(name).into_owned();
                if name.is_empty() || self.intruders.iter().any(|intruder| intruder.name == name) {
                    return Err("an intruder needs a name of its own".into());
                }
                let done = format!("added {}, who sees nothing yet", text::printable(&name));
                self.intruders.push(Intruder::new(name, Vec::new()));
                done
            }
            Edit::RemoveIntruder(_) if self.intruders.len() == 1 => {
                return Err("a model needs an intruder".into());
            }
            Edit::RemoveIntruder(at) => {
                format!("removed {}", text::printable(&self.intruders.remove(at.index()).name))
            }
            Edit::ToggleSecretPattern(ref pattern) => {
                let network = self.network.as_mut().ok_or(FLAT)?;
                let is = toggle(&mut network.states.secret, pattern.clone());
                format!("{} is {} secret", network.show(pattern), now(is))
            }
            Edit::ToggleSecretPatternPair(ref first, ref current) => {
                let network = self.network.as_mut().ok_or(FLAT)?;
                let is = toggle(&mut network.pairs.secret, (first.clone(), current.clone()));
                format!(
                    "going from {} to {} is {} secret",
                    network.show(first),
                    network.show(current),
                    now(is)
                )
            }
            Edit::ToggleOwnSecret(i) => {
                let states =
                    Secret { secret: self.secret.clone(), nonsecret: self.nonsecret.clone() };
                let patterns =
                    self.network.as_ref().map(|network| network.states.clone()).unwrap_or_default();
                let own = &mut self.intruders[i].own;
                *own = own.is_none().then_some(OwnSecret { states, patterns });
                let is = own.is_some();
                format!("{} {} has a secret of its own", self.watcher_name(i), now(is))
            }
            Edit::ToggleOwnState(i, state) => {
                let Secret { secret, nonsecret } =
                    &mut self.intruders[i].own.get_or_insert_default().states;
                let is = toggle_secret(secret, nonsecret, state);
                format!(
                    "{} is {} secret from {}",
                    self.states.show(state),
                    now(is),
                    self.watcher_name(i)
                )
            }
            Edit::ToggleOwnPattern(i, ref pattern) => {
                let shown = self.network.as_ref().ok_or(FLAT)?.show(pattern);
                let is = toggle(
                    &mut self.intruders[i].own.get_or_insert_default().patterns.secret,
                    pattern.clone(),
                );
                format!("{shown} is {} secret from {}", now(is), self.watcher_name(i))
            }
            Edit::ToggleInsertable(event) => {
                let mut listed =
                    self.insertable.take().unwrap_or_else(|| self.events.ids().collect());
                let is = toggle(&mut listed, event);
                self.insertable = (listed.len() < self.events.len()).then_some(listed);
                format!("{} can {} be faked", self.events.show(event), now(is))
            }
            Edit::ToggleErasable(event) => {
                let is = toggle(&mut self.erasable, event);
                format!("{} can {} be erased", self.events.show(event), now(is))
            }
            Edit::Rename(named, ref name) => self.rename(named, name)?,
            Edit::Merge(table, ref from, ref into) => self.merge(table, from, into)?,
            Edit::InComponent(id, ref edit) => self.change_component(id, edit)?,
            Edit::SetNotion(notion, k) => {
                (self.notion, self.k) = (notion, k.or(self.k));
                format!("the notion is now {}", self.notion_name())
            }
        })
    }

    /// `Guard: hall -unlock-> vault`
    pub fn show_transition_of(&self, id: ComponentId, t: Transition) -> String {
        let component = &self.components()[id];
        format!(
            "{}: {} -{}-> {}",
            component.shown_name(),
            component.states.show(t.from),
            self.events.show(t.event),
            component.states.show(t.to)
        )
    }

    fn change_component(
        &mut self,
        id: ComponentId,
        edit: &ComponentEdit,
    ) -> Result<String, String> {
        self.turn_names_into_patterns();
        let component = &mut self.network.as_mut().ok_or(FLAT)?.components[id];
        Ok(match *edit {
            ComponentEdit::ToggleInitial(state) if component.initial == [state] => {
                return Err("a component needs an initial state".into());
            }
            ComponentEdit::ToggleInitial(state) => {
                let now = if toggle(&mut component.initial, state) { "now" } else { "no longer" };
                format!(
                    "{} {now} starts in {}",
                    component.shown_name(),
                    component.states.show(state)
                )
            }
            ComponentEdit::RemoveTransition(t) => {
                component.transitions.retain(|&other| other != t);
                format!("removed {}", self.show_transition_of(id, t))
            }
            ComponentEdit::AddTransition([ref from, ref event, ref to]) => {
                let known_events = self.events.len();
                let has_it = self.events.find(event).is_some_and(|event| component.has(event));
                let own =
                    (event == SILENT && !has_it).then(|| format!("{SILENT}.{}", component.name));
                let t = Transition {
                    from: component.states.insert(from),
                    event: self.events.insert(own.as_ref().unwrap_or(event)),
                    to: component.states.insert(to),
                };
                let Err(at) = component.transitions.binary_search(&t) else {
                    return Err(format!("{} is there already", self.show_transition_of(id, t)));
                };
                component.transitions.insert(at, t);
                component.alphabet = sorted([&component.alphabet[..], &[t.event]].concat());
                format!("added {}", self.show_transition_of(id, t))
                    + &self.show_to_all_if_new(t.event, known_events)
            }
        })
    }

    /// An event that nobody sees could only make the model look more opaque than it is.
    fn show_to_all_if_new(&mut self, event: EventId, known_events: usize) -> String {
        if event.index() < known_events || is_silent_name(self.events.name(event)) {
            return String::new();
        }
        self.intruders.iter_mut().for_each(|intruder| intruder.observes.push(event));
        format!("; every intruder sees the new event {}", self.events.show(event))
    }

    fn add_transition(&mut self, [from, event, to]: &[String; 3]) -> Result<String, String> {
        let (known_states, known_events) = (self.states.len(), self.events.len());
        let t = Transition {
            from: self.states.insert(from),
            event: self.events.insert(event),
            to: self.states.insert(to),
        };
        let Err(at) = self.transitions.binary_search(&t) else {
            return Err(format!("{} is there already", self.show_transition(t)));
        };
        self.transitions.insert(at, t);
        let mut done = format!("added {}", self.show_transition(t));
        let own = self
            .intruders
            .iter_mut()
            .filter_map(|intruder| intruder.own.as_mut()?.states.nonsecret.as_mut());
        for nonsecret in self.nonsecret.iter_mut().chain(own) {
            nonsecret.extend(self.states.ids().skip(known_states));
        }
        if self.initial.is_empty() {
            self.initial.push(t.from);
            done += &format!("; {} is initial", self.states.show(t.from));
        }
        Ok(done + &self.show_to_all_if_new(t.event, known_events))
    }

    /// How many observations back hindsight looks, if the notion bounds it.
    pub fn hindsight_bound(&self) -> Option<u64> {
        self.k.filter(|_| self.notion.needs_k())
    }

    /// `current-state`, or `2-step`.
    pub fn notion_name(&self) -> String {
        match (self.notion, self.k) {
            (Notion::KStep, Some(k)) => format!("{k}-step"),
            (Notion::StrongKStep, Some(k)) => format!("strong {k}-step"),
            (notion, _) => notion.name().into(),
        }
    }
}
