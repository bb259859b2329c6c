//! Flags that complete a file or replace parts of it.

use super::diagnostic::{Diagnostic, Warnings, quoted};
use super::{Format, Loaded, limits, name_list};
use crate::model::{EventId, Id, Intruder, MAX_INTRUDERS, Model, Names, Notion, StateId, sorted};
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
        let Loaded { model, format, marked, aliases, .. } = loaded;
        if !self.automata.is_empty() && !matches!(format, Format::Supremica | Format::Waters) {
            return Err(Diagnostic::new(file, "--automaton: only Supremica files hold several"));
        }
        if !self.initial.is_empty() {
            model.initial = states(file, "--initial", &self.initial, &model.states, aliases)?;
            drop_impossible_pairs(file, model, warnings);
        }
        if !self.secret.is_empty() || self.secret_marked {
            model.secret = self.secret_states(file, model, marked, aliases)?;
        }
        if !self.intruders.is_empty() {
            model.intruders = self.parse_intruders(file, &model.events)?;
        }
        model.notion = self.notion.unwrap_or(model.notion);
        model.k = self.k.or(model.k);
        Ok(())
    }

    fn secret_states(
        &self,
        file: &str,
        model: &Model,
        marked: &[StateId],
        aliases: &[(String, StateId)],
    ) -> Result<Vec<StateId>, Diagnostic> {
        let mut secret = states(file, "--secret", &self.secret, &model.states, aliases)?;
        if self.secret_marked {
            if marked.is_empty() {
                return Err(Diagnostic::new(file, "--secret-marked: the file marks no state")
                    .with_help("name the secret states with --secret STATE"));
            }
            secret = sorted([&secret, marked].concat());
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
            let observes = match list {
                _ if list.trim().is_empty() && events.find(list).is_none() => Vec::new(),
                _ => ids(file, "--intruder", &[list], events, "event")?,
            };
            add_intruder(&mut intruders, name.trim(), observes)
                .map_err(|cause| Diagnostic::new(file, format!("--intruder: {cause}")))?;
        }
        Ok(intruders)
    }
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
    intruders.push(Intruder { name, observes });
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
