//! The states that a flag names, by their names or by patterns.

use std::collections::BTreeMap;

use super::overrides::ids;
use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};
use crate::formats::typed::patterns::Vocabulary;
use crate::formats::{Flag, Loaded, NameList};
use crate::model::{ComponentId, Id, Names, Pattern, StateId, StateSet, sorted};
use crate::text;

/// A state's own name wins over an alias, and an error speaks only of own names.
fn states(
    file: &str,
    flag: Flag,
    lists: &[NameList],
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

fn warn_of_no_match(file: &str, flag: Flag, pattern: &str, warnings: &mut Warnings) {
    warnings.add(|| {
        Diagnostic::about(
            file,
            flag,
            format!("the pattern {} matches no reachable state", text::printable(pattern)),
        )
    });
}

/// Each value of a flag is one name or pattern, or else several between commas.
pub(super) fn read_patterns(
    file: &str,
    flag: Flag,
    lists: &[NameList],
    loaded: &Loaded,
) -> Result<Vec<(String, Option<Pattern>)>, Diagnostic> {
    let (vocabulary, mut found) =
        (Vocabulary::new(loaded.model.components(), &loaded.facets), Vec::new());
    for (list, network) in lists.iter().zip(loaded.model.network.iter().cycle()) {
        let is_whole = vocabulary.pattern(network, list.text()).is_ok();
        for piece in if is_whole { vec![list.clone()] } else { list.pieces() } {
            let text = piece.text().to_owned();
            let pattern =
                vocabulary.pattern(network, &text).map_err(|fault| fault.about(file, flag))?;
            found.push((text, pattern));
        }
    }
    Ok(found)
}

/// Warns of each pattern that no state can match, and leaves it out.
pub(super) fn possible_patterns(
    file: &str,
    flag: Flag,
    lists: &[NameList],
    loaded: &Loaded,
    warnings: &mut Warnings,
) -> Result<Vec<Pattern>, Diagnostic> {
    let mut possible = Vec::new();
    for (text, pattern) in read_patterns(file, flag, lists, loaded)? {
        match pattern {
            Some(pattern) => possible.push(pattern),
            None => warn_of_no_match(file, flag, &text, warnings),
        }
    }
    Ok(possible)
}

/// Each component that is named starts in the states that are named for it.
pub(super) fn start_components(
    file: &str,
    lists: &[NameList],
    loaded: &mut Loaded,
) -> Result<(), Diagnostic> {
    let refuse =
        |cause: String, help: &str| Diagnostic::about(file, Flag::Initial, cause).with_help(help);
    let (found, mut starts) = (
        read_patterns(file, Flag::Initial, lists, loaded)?,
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
            )
            .with_library_help("name those of each, as in Component=state"));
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
pub(super) fn flat_states(
    file: &str,
    flag: Flag,
    lists: &[NameList],
    loaded: &Loaded,
    warnings: &mut Warnings,
) -> Result<StateSet, Diagnostic> {
    let (vocabulary, mut found) =
        (Vocabulary::new(loaded.model.components(), &loaded.facets), Vec::new());
    let by_name = |list: &NameList| {
        states(file, flag, std::slice::from_ref(list), &loaded.model.states, &loaded.aliases)
    };
    for list in lists {
        let pieces = match by_name(list) {
            Err(_) if vocabulary.terms(list.text()).is_ok() => vec![list.clone()],
            Err(_) if vocabulary.applies_to(list.text()) => list.pieces(),
            named => {
                found.extend(named?);
                continue;
            }
        };
        for piece in &pieces {
            let text = piece.text();
            let states = match by_name(piece) {
                Err(_) if vocabulary.applies_to(text) => {
                    vocabulary
                        .terms(text)
                        .map_err(|fault| fault.about(file, flag))?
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
