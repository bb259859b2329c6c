//! Flags that complete a file or replace parts of it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::diagnostic::{Diagnostic, Warnings, quoted};
use super::patterns::{self, Vocabulary};
use super::{Format, Loaded, limits, name_list};
use crate::model::{
    ComponentId, EventId, Id, Intruder, MAX_INTRUDERS, Model, Names, Notion, Pattern, StateId,
    StateSet, sorted,
};
use crate::text;

/// Whatever is not empty replaces the file's.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Overrides {
    pub secret: Vec<String>,
    pub secret_marked: bool,
    pub initial: Vec<String>,
    /// Each is `NAME=EVENT,EVENT`.
    pub intruders: Vec<String>,
    /// Which automata of a Supremica `.xml` or `.wmod` file to compose.
    pub automata: Vec<String>,
    /// Further files to compose with.
    pub with: Vec<PathBuf>,
    pub insertable: Vec<String>,
    pub erasable: Vec<String>,
    pub notion: Option<Notion>,
    pub k: Option<u64>,
}

impl Overrides {
    pub(super) fn apply(
        &self,
        file: &str,
        loaded: &mut Loaded,
        warnings: &mut Warnings,
    ) -> Result<(), Diagnostic> {
        if !self.automata.is_empty() && !matches!(loaded.format, Format::Supremica | Format::Waters)
        {
            return Err(Diagnostic::new(file, "--automaton: only Supremica files hold several"));
        }
        if !self.initial.is_empty() && loaded.model.network.is_some() {
            start_components(file, &self.initial, loaded)?;
        } else if !self.initial.is_empty() {
            loaded.model.initial = flat_states(file, "--initial", &self.initial, loaded, warnings)?;
            drop_impossible_pairs(file, &mut loaded.model, warnings);
        }
        if !self.secret.is_empty() || self.secret_marked {
            match loaded.model.network {
                Some(_) => {
                    let secret = self.secret_patterns(file, loaded, warnings)?;
                    loaded.model.make_component().states.secret = secret;
                }
                None => loaded.model.secret = self.secret_states(file, loaded, warnings)?,
            }
        }
        let model = &mut loaded.model;
        if !self.intruders.is_empty() {
            model.intruders = self.parse_intruders(file, &model.events)?;
        }
        if !self.insertable.is_empty() {
            model.insertable = Some(events(file, "--insertable", &self.insertable, &model.events)?);
        }
        if !self.erasable.is_empty() {
            model.erasable = events(file, "--erasable", &self.erasable, &model.events)?;
        }
        model.notion = self.notion.unwrap_or(model.notion);
        model.k = self.k.or(model.k);
        Ok(())
    }

    /// Before components are flattened: a pattern says where they start, and so which states there are.
    pub(super) fn apply_initial_patterns(
        &mut self,
        file: &str,
        loaded: &mut Loaded,
    ) -> Result<(), Diagnostic> {
        let is_pattern = |list: &String| {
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

    fn secret_patterns(
        &self,
        file: &str,
        loaded: &Loaded,
        warnings: &mut Warnings,
    ) -> Result<Vec<Pattern>, Diagnostic> {
        let mut secret = Vec::new();
        for (text, pattern) in read_patterns(file, "--secret", &self.secret, loaded)? {
            match pattern {
                Some(pattern) => secret.push(pattern),
                None => warn_of_no_match(file, "--secret", &text, warnings),
            }
        }
        if self.secret_marked {
            secret.push(loaded.marked_pattern().ok_or_else(|| no_marked_state(file, loaded))?);
        }
        Ok(sorted(secret))
    }

    fn secret_states(
        &self,
        file: &str,
        loaded: &Loaded,
        warnings: &mut Warnings,
    ) -> Result<Vec<StateId>, Diagnostic> {
        let (model, mut secret) =
            (&loaded.model, flat_states(file, "--secret", &self.secret, loaded, warnings)?);
        if self.secret_marked {
            if loaded.marked.is_empty() {
                return Err(no_marked_state(file, loaded));
            }
            secret = sorted([&secret[..], &loaded.marked].concat());
        }
        let mut nonsecret = model.nonsecret.iter().flatten();
        if let Some(&both) = nonsecret.find(|state| secret.binary_search(state).is_ok()) {
            let name = quoted(model.states.name(both));
            let cause = format!("--secret: state {name} is both secret and non-secret");
            return Err(Diagnostic::new(file, cause).with_help("remove it from \"nonsecret\""));
        }
        Ok(secret)
    }

    fn parse_intruders(
        &self,
        file: &str,
        events: &Names<EventId>,
    ) -> Result<Vec<Intruder>, Diagnostic> {
        let mut intruders = Vec::new();
        for flag in &self.intruders {
            let parts = flag.split_once('=').filter(|(name, _)| !name.trim().is_empty());
            let Some((name, list)) = parts else {
                let cause = format!("--intruder: {} is not NAME=EVENT,EVENT", quoted(flag));
                return Err(Diagnostic::new(file, cause)
                    .with_help("for example, --intruder I1=a,b; I1= alone sees nothing"));
            };
            let observes = self::events(file, "--intruder", &[list], events)?;
            add_intruder(&mut intruders, name.trim(), observes)
                .map_err(|cause| Diagnostic::new(file, format!("--intruder: {cause}")))?;
        }
        Ok(intruders)
    }
}

/// An empty list names none.
fn events(
    file: &str,
    flag: &str,
    lists: &[impl AsRef<str>],
    events: &Names<EventId>,
) -> Result<Vec<EventId>, Diagnostic> {
    let filled = lists
        .iter()
        .map(AsRef::as_ref)
        .filter(|list| !list.trim().is_empty() || events.find(list).is_some());
    ids(file, flag, &filled.collect::<Vec<_>>(), events, "event")
}

/// Fails with the cause when the name is taken or there is no room.
pub(super) fn add_intruder(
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

/// A state's own name wins over an alias, and an error speaks only of own names.
fn states(
    file: &str,
    flag: &str,
    lists: &[String],
    names: &Names<StateId>,
    aliases: &[(String, StateId)],
) -> Result<Vec<StateId>, Diagnostic> {
    let error = match ids(file, flag, lists, names, "state") {
        Err(error) if !aliases.is_empty() => error,
        outcome => return outcome,
    };
    let (mut all, mut meanings) = (names.clone(), names.ids().collect::<Vec<_>>());
    for (alias, state) in aliases {
        if all.insert(alias).index() == meanings.len() {
            meanings.push(*state);
        }
    }
    let found = ids(file, flag, lists, &all, "state").map_err(|_| error)?;
    Ok(sorted(found.iter().map(|id| meanings[id.index()]).collect()))
}

fn ids<I: Id + Ord>(
    file: &str,
    flag: &str,
    lists: &[impl AsRef<str>],
    names: &Names<I>,
    kind: &str,
) -> Result<Vec<I>, Diagnostic> {
    let mut ids = Vec::new();
    for list in lists {
        let found = name_list::split(list.as_ref(), names, kind, &format!("{kind}s"));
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
        let cause = format!("--initial: left out {pairs} whose first state is not initial");
        warnings.add(|| Diagnostic::new(file, cause));
    }
}

pub(super) fn no_marked_state(file: &str, loaded: &Loaded) -> Diagnostic {
    let marks = match loaded.marks.iter().flatten().map(Vec::len).sum::<usize>() {
        0 => {
            return Diagnostic::new(file, "--secret-marked: the file marks no state")
                .with_help("name the secret states with --secret STATE");
        }
        // A module also has marks that nobody wrote, so their number would only puzzle.
        _ if loaded.format == Format::Waters => "states".into(),
        marks => text::count(marks, "state"),
    };
    let cause = format!(
        "--secret-marked: the file marks {marks}, but no marked state of the composition is reachable"
    );
    Diagnostic::new(file, cause).with_help(
        "a state is marked when all its parts are; name the secret states with --secret STATE",
    )
}

fn warn_of_no_match(file: &str, flag: &str, pattern: &str, warnings: &mut Warnings) {
    warnings.add(|| {
        Diagnostic::new(
            file,
            format!("{flag}: the pattern {} matches no reachable state", text::printable(pattern)),
        )
    });
}

fn about(file: &str, flag: &str, (cause, help): patterns::Fault) -> Diagnostic {
    Diagnostic::new(file, format!("{flag}: {cause}")).with_help(help)
}

/// Each value of a flag is one name or pattern, or else several between commas.
fn read_patterns(
    file: &str,
    flag: &str,
    lists: &[String],
    loaded: &Loaded,
) -> Result<Vec<(String, Option<Pattern>)>, Diagnostic> {
    let (vocabulary, mut found) = (Vocabulary::new(&loaded.model, &loaded.facets), Vec::new());
    for (list, network) in lists.iter().zip(loaded.model.network.iter().cycle()) {
        let texts = if vocabulary.pattern(network, list).is_ok() {
            vec![list.clone()]
        } else {
            name_list::unescape(list)
        };
        for text in texts {
            let pattern =
                vocabulary.pattern(network, &text).map_err(|fault| about(file, flag, fault))?;
            found.push((text, pattern));
        }
    }
    Ok(found)
}

/// Each component that is named starts in the states that are named for it.
fn start_components(file: &str, lists: &[String], loaded: &mut Loaded) -> Result<(), Diagnostic> {
    let refuse = |cause: String, help: &str| about(file, "--initial", (cause, help.into()));
    let (found, mut starts) = (
        read_patterns(file, "--initial", lists, loaded)?,
        BTreeMap::<ComponentId, StateSet>::new(),
    );
    for (text, pattern) in &found {
        let pattern = pattern.as_ref().ok_or_else(|| {
            refuse(
                format!("no state matches {}", quoted(text)),
                "name one state for each component",
            )
        })?;
        if pattern.terms.len() > 1 && found.len() > 1 && pattern.is_name {
            return Err(refuse(
                "components start in every combination of their initial states".into(),
                "name those of each, as in --initial Component=state",
            ));
        }
        // Such a component holds only what its own start leads to.
        if let Some((_, facet)) = loaded.facets.iter().find(|(owner, facet)| {
            pattern.components().any(|id| Some(id) == *owner)
                && !pattern.is_name
                && facet.name != loaded.model.components()[owner.unwrap_or_default()].name
        }) {
            return Err(refuse(
                format!(
                    "{} shares variables with others, so it cannot start elsewhere by itself",
                    quoted(&facet.name)
                ),
                "change its initial state in the file",
            ));
        }
        pattern.terms.iter().for_each(|(id, states)| starts.entry(*id).or_default().extend(states));
    }
    let components = &mut loaded.model.make_component().components;
    starts.into_iter().for_each(|(id, states)| components[id].initial = sorted(states));
    Ok(())
}

/// The states that a flag names in a flat plant, by name or, if it was composed, by pattern.
fn flat_states(
    file: &str,
    flag: &str,
    lists: &[String],
    loaded: &Loaded,
    warnings: &mut Warnings,
) -> Result<StateSet, Diagnostic> {
    let (vocabulary, mut found) = (Vocabulary::new(&loaded.model, &loaded.facets), Vec::new());
    let by_name = |list: &String| {
        states(file, flag, std::slice::from_ref(list), &loaded.model.states, &loaded.aliases)
    };
    for list in lists {
        let texts = match by_name(list) {
            Err(_) if vocabulary.terms(list).is_ok() => vec![list.clone()],
            Err(_) if vocabulary.applies_to(list) => name_list::unescape(list),
            named => {
                found.extend(named?);
                continue;
            }
        };
        for text in &texts {
            let states = match by_name(text) {
                Err(_) if vocabulary.applies_to(text) => {
                    vocabulary
                        .terms(text)
                        .map_err(|fault| about(file, flag, fault))?
                        .swap_remove(0)
                        .1
                }
                named => named?,
            };
            if states.is_empty() {
                warn_of_no_match(file, flag, text, warnings);
            }
            found.extend(states);
        }
    }
    Ok(sorted(found))
}
