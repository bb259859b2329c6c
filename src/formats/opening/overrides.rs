//! What flags, or the library's `OpenOptions`, add to a file or replace in it.

use std::path::PathBuf;

use super::given_states::{flat_states, possible_patterns, read_patterns, start_components};
use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};
use crate::formats::shared::limits;
use crate::formats::typed::name_list;
use crate::formats::typed::patterns::{self, Vocabulary};
use crate::formats::{Flag, Format, Loaded, NameList};
use crate::model::{EventId, Id, Intruder, MAX_INTRUDERS, Model, Names, Notion, Pattern, sorted};
use crate::text;

/// Whatever is given replaces the file's.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Overrides {
    pub secret: Vec<NameList>,
    pub secret_marked: bool,
    pub nonsecret: Vec<NameList>,
    pub initial: Vec<NameList>,
    pub intruders: Vec<GivenIntruder>,
    /// Which automata of a Supremica `.xml` or `.wmod` file to compose.
    pub automata: Vec<NameList>,
    /// Further files to compose with.
    pub with: Vec<PathBuf>,
    pub insertable: Option<Vec<NameList>>,
    pub erasable: Option<Vec<NameList>>,
    pub notion: Option<Notion>,
    pub k: Option<u64>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum GivenIntruder {
    /// `NAME=EVENT,EVENT`
    Typed(String),
    Named {
        name: String,
        observes: Vec<NameList>,
    },
}

impl From<String> for GivenIntruder {
    fn from(typed: String) -> Self {
        Self::Typed(typed)
    }
}

impl GivenIntruder {
    /// Its name, and the events that it sees.
    fn read(&self, file: &str, known: &Names<EventId>) -> Result<(&str, Vec<EventId>), Diagnostic> {
        let refuse = |cause: &str| Diagnostic::about(file, Flag::Intruder, cause);
        match self {
            Self::Named { name, .. } if name.is_empty() => Err(refuse("a name cannot be empty")),
            Self::Named { name, observes } => {
                Ok((name, events(file, Flag::Intruder, observes, known)?))
            }
            Self::Typed(typed) => {
                let parts = typed.split_once('=').filter(|(name, _)| !name.trim().is_empty());
                let (name, list) = parts.ok_or_else(|| {
                    refuse(&format!("{} is not NAME=EVENT,EVENT", quoted(typed)))
                        .with_help("for example, --intruder I1=a,b; I1= alone sees nothing")
                })?;
                Ok((
                    name.trim(),
                    events(file, Flag::Intruder, &[NameList::Typed(list.into())], known)?,
                ))
            }
        }
    }
}

impl Overrides {
    /// A flag that was given and that `notion` ignores, with a notion that uses it.
    pub fn idle_flag(&self, notion: Notion) -> Option<(Flag, Notion)> {
        if !self.secret.is_empty() && !notion.has_secret_states() {
            Some((Flag::Secret, Notion::CurrentState))
        } else if !self.nonsecret.is_empty() && (!notion.has_secret_states() || notion.is_strong())
        {
            Some((Flag::NonSecret, Notion::CurrentState))
        } else {
            (self.k.is_some() && !notion.needs_k()).then_some((Flag::K, Notion::KStep))
        }
    }

    pub(in crate::formats) fn apply(
        &self,
        file: &str,
        loaded: &mut Loaded,
        warnings: &mut Warnings,
    ) -> Result<(), Diagnostic> {
        if !self.automata.is_empty() && !matches!(loaded.format, Format::Supremica | Format::Waters)
        {
            return Err(Diagnostic::about(
                file,
                Flag::Automaton,
                "only Supremica files hold several",
            ));
        }
        if !self.initial.is_empty() && loaded.model.network.is_some() {
            start_components(file, &self.initial, loaded)?;
        } else if !self.initial.is_empty() {
            loaded.model.initial =
                flat_states(file, Flag::Initial, &self.initial, loaded, warnings)?;
            drop_impossible_pairs(file, &mut loaded.model, warnings);
        }
        match loaded.model.network {
            Some(_) => self.apply_secret_patterns(file, loaded, warnings)?,
            None => self.apply_secret_states(file, loaded, warnings)?,
        }
        self.adopt_declared_events(file, loaded)?;
        let model = &mut loaded.model;
        if !self.intruders.is_empty() {
            model.intruders = self.read_intruders(file, &model.events)?;
        }
        if let Some(lists) = &self.insertable {
            model.insertable = Some(events(file, Flag::Insertable, lists, &model.events)?);
        }
        if let Some(lists) = &self.erasable {
            model.erasable = events(file, Flag::Erasable, lists, &model.events)?;
        }
        model.notion = self.notion.unwrap_or(model.notion);
        model.k = self.k.or(model.k);
        Ok(())
    }

    fn adopt_declared_events(&self, file: &str, loaded: &mut Loaded) -> Result<(), Diagnostic> {
        if loaded.unused.events.is_empty() {
            return Ok(());
        }
        let mut known = loaded.model.events.clone();
        loaded.unused.events.iter().for_each(|name| _ = known.insert(name));
        let mut named = Vec::new();
        for given in &self.intruders {
            named.extend(given.read(file, &known)?.1);
        }
        for (flag, lists) in
            [(Flag::Insertable, &self.insertable), (Flag::Erasable, &self.erasable)]
        {
            named.extend(events(file, flag, lists.as_deref().unwrap_or_default(), &known)?);
        }
        sorted(named)
            .into_iter()
            .for_each(|event| _ = loaded.model.events.insert(known.name(event)));
        Ok(())
    }

    /// Before components are flattened: a pattern says where they start, and so which states there are.
    pub(in crate::formats) fn apply_initial_patterns(
        &mut self,
        file: &str,
        loaded: &mut Loaded,
    ) -> Result<(), Diagnostic> {
        let is_pattern = |list: &NameList| {
            let list = list.text();
            list.contains('=')
                && loaded
                    .model
                    .network
                    .as_ref()
                    .is_some_and(|network| patterns::named(network, list).is_err())
        };
        if !self.initial.is_empty() && self.initial.iter().all(is_pattern) {
            start_components(file, &std::mem::take(&mut self.initial), loaded)?;
        }
        Ok(())
    }

    fn replaces_secret(&self) -> bool {
        !self.secret.is_empty() || self.secret_marked
    }

    /// Whether the two lists overlap takes a search, which `completeness` does.
    fn apply_secret_patterns(
        &self,
        file: &str,
        loaded: &mut Loaded,
        warnings: &mut Warnings,
    ) -> Result<(), Diagnostic> {
        if self.replaces_secret() {
            let mut secret = possible_patterns(file, Flag::Secret, &self.secret, loaded, warnings)?;
            if self.secret_marked {
                secret.push(loaded.marked_pattern().ok_or_else(|| no_marked_state(file, loaded))?);
            }
            if secret.is_empty() {
                // Automata that share variables hold only their reachable states, so one is added.
                let vocabulary = Vocabulary::new(loaded.model.components(), &loaded.facets);
                let (text, _) =
                    read_patterns(file, Flag::Secret, &self.secret, loaded)?.swap_remove(0);
                let mut terms = vocabulary.terms(&text).into_iter().flatten();
                let owner = terms
                    .find(|term| term.1.is_empty())
                    .and_then(|term| term.0)
                    .unwrap_or_default();
                let state =
                    loaded.model.make_component().components[owner].states.insert_distinct(&text);
                loaded.out_of_reach = Some(Pattern::of(owner, vec![state]));
                secret.extend(loaded.out_of_reach.clone());
            }
            loaded.model.make_component().states.secret = sorted(secret);
        }
        if !self.nonsecret.is_empty() {
            let listed =
                possible_patterns(file, Flag::NonSecret, &self.nonsecret, loaded, warnings)?;
            loaded.model.make_component().states.nonsecret = Some(sorted(listed));
        }
        Ok(())
    }

    fn apply_secret_states(
        &self,
        file: &str,
        loaded: &mut Loaded,
        warnings: &mut Warnings,
    ) -> Result<(), Diagnostic> {
        if self.replaces_secret() {
            let mut secret = flat_states(file, Flag::Secret, &self.secret, loaded, warnings)?;
            if self.secret_marked {
                if loaded.marked.is_empty() {
                    return Err(no_marked_state(file, loaded));
                }
                secret.extend(&loaded.marked);
            }
            // A composed plant holds only its reachable states, so one is added for a pattern beyond them.
            if let Some(pattern) = self.secret.first().filter(|_| secret.is_empty()) {
                secret.push(loaded.model.states.insert_distinct(pattern.text()));
            }
            loaded.model.secret = sorted(secret);
        }
        if !self.nonsecret.is_empty() {
            loaded.model.nonsecret =
                Some(flat_states(file, Flag::NonSecret, &self.nonsecret, loaded, warnings)?);
        }
        let model = &loaded.model;
        let mut nonsecret = model.nonsecret.iter().flatten();
        let Some(&both) = nonsecret.find(|state| model.secret.binary_search(state).is_ok()) else {
            return Ok(());
        };
        let cause =
            format!("state {} is both secret and non-secret", quoted(model.states.name(both)));
        Err(match self.nonsecret.is_empty() {
            true => Diagnostic::about(file, Flag::Secret, cause)
                .with_help("remove it from \"nonsecret\""),
            false => Diagnostic::about(file, Flag::NonSecret, cause),
        })
    }

    fn read_intruders(
        &self,
        file: &str,
        events: &Names<EventId>,
    ) -> Result<Vec<Intruder>, Diagnostic> {
        let mut intruders = Vec::new();
        for given in &self.intruders {
            let (name, observes) = given.read(file, events)?;
            add_intruder(&mut intruders, name, observes)
                .map_err(|cause| Diagnostic::about(file, Flag::Intruder, cause))?;
        }
        Ok(intruders)
    }
}

/// An empty list names none.
fn events(
    file: &str,
    flag: Flag,
    lists: &[NameList],
    events: &Names<EventId>,
) -> Result<Vec<EventId>, Diagnostic> {
    let is_blank = |list: &NameList| matches!(list, NameList::Typed(text) if text.trim().is_empty() && events.find(text).is_none());
    let filled: Vec<_> = lists.iter().filter(|list| !is_blank(list)).cloned().collect();
    ids(file, flag, &filled, events, "event")
}

/// Fails with the cause when the name is taken or there is no room.
pub(in crate::formats) fn add_intruder(
    intruders: &mut Vec<Intruder>,
    name: &str,
    observes: Vec<EventId>,
) -> Result<(), String> {
    let name = text::normalize(name).into_owned();
    if intruders.iter().any(|other| other.name == name) {
        return Err(format!("two intruders are named {}", quoted(&name)));
    }
    intruders.push(Intruder::new(name, observes));
    limits::at_most(intruders.len(), MAX_INTRUDERS, "intruders")
}

pub(super) fn ids<I: Id + Ord>(
    file: &str,
    flag: Flag,
    lists: &[NameList],
    names: &Names<I>,
    kind: &str,
) -> Result<Vec<I>, Diagnostic> {
    let mut ids = Vec::new();
    for list in lists {
        let found = name_list::split(list, names, kind, &format!("{kind}s"));
        ids.extend(found.map_err(|unmatched| unmatched.about(file, flag))?);
    }
    Ok(sorted(ids))
}

/// No run can have such a pair, and a file that listed it would be refused.
fn drop_impossible_pairs(file: &str, model: &mut Model, warnings: &mut Warnings) {
    let mut dropped = 0;
    for pairs in [&mut model.secret_pairs].into_iter().chain(&mut model.nonsecret_pairs) {
        let before = pairs.len();
        pairs.retain(|(first, _)| model.initial.binary_search(first).is_ok());
        dropped += before - pairs.len();
    }
    if dropped > 0 {
        let pairs = text::count(dropped, "pair");
        let cause = format!("left out {pairs} whose first state is not initial");
        warnings.add(|| Diagnostic::about(file, Flag::Initial, cause));
    }
}

pub(in crate::formats) fn no_marked_state(file: &str, loaded: &Loaded) -> Diagnostic {
    let marks = match loaded.marks.iter().flatten().map(Vec::len).sum::<usize>() {
        0 => {
            let near =
                loaded.unused.near_mark.as_ref().map(|near| {
                    format!(": it has {}, where a mark is \":accepting\"", quoted(near))
                });
            let cause = format!("the file marks no state{}", near.unwrap_or_default());
            return Diagnostic::about(file, Flag::SecretMarked, cause)
                .with_help("name the secret states with --secret STATE")
                .with_library_help("name the secret states with OpenOptions::secret");
        }
        // A module also has marks that nobody wrote, so their number would only puzzle.
        _ if loaded.format == Format::Waters => "states".into(),
        marks => text::count(marks, "state"),
    };
    let cause =
        format!("the file marks {marks}, but no marked state of the composition is reachable");
    let help = |means| {
        format!("a state is marked when all its parts are; name the secret states with {means}")
    };
    Diagnostic::about(file, Flag::SecretMarked, cause)
        .with_help(help("--secret STATE"))
        .with_library_help(&help("OpenOptions::secret"))
}
