//! What the writers of other tools' formats share.

use super::diagnostic::quoted;
use crate::model::{EventId, Id, Model, Names, Notion};
use crate::text;

/// The text of a file, and what it could not keep of the model.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub text: String,
    pub warnings: Vec<String>,
}

/// The names by id, as `respell` writes them. One that changes gets a number if it would collide.
pub(in crate::formats) fn spellings<I: Id + Default>(
    names: &Names<I>,
    kind: &str,
    respell: impl Fn(&str) -> String,
    warnings: &mut Vec<String>,
) -> Vec<String> {
    let mut spelled: Vec<String> = names.iter().map(respell).collect();
    let mut taken = Names::<I>::default();
    let (mut changes, mut number) = (Vec::new(), 1);
    for (name, new) in names.iter().zip(&mut spelled).filter(|(name, new)| name != new) {
        let stem = new.clone();
        while names.find(new).or(taken.find(new)).is_some() {
            number += 1;
            *new = format!("{stem}_{number}");
        }
        taken.insert(new);
        changes.push(format!("{} to {}", quoted(name), quoted(new)));
    }
    if !changes.is_empty() {
        let (count, changes) = (text::count(changes.len(), kind), text::list(changes, "and"));
        warnings.push(format!("renamed {count} that this format cannot spell: {changes}"));
    }
    spelled
}

/// By event, whether any intruder sees it.
pub(in crate::formats) fn observable(model: &Model) -> Vec<bool> {
    let mut seen = vec![false; model.events.len()];
    for event in model.intruders.iter().flat_map(|intruder| &intruder.observes) {
        seen[event.index()] = true;
    }
    seen
}

/// By event, whether it is controllable.
pub(in crate::formats) fn controllable(model: &Model, uncontrollable: &[EventId]) -> Vec<bool> {
    let mut controllable = vec![true; model.events.len()];
    uncontrollable.iter().for_each(|event| controllable[event.index()] = false);
    controllable
}

/// Warnings about the parts of the secret that marking states cannot express.
pub(in crate::formats) fn lost_secrets(model: &Model) -> Vec<String> {
    let mut warnings = Vec::new();
    if model.notion != Notion::CurrentState {
        warnings.push(format!("this format cannot hold the notion {}", model.notion.name()));
    }
    if model.has_own_secrets() {
        warnings.push("this format cannot hold an intruder's own secret".into());
    }
    if model.insertable.is_some() || !model.erasable.is_empty() {
        warnings.push("this format cannot say which events can be faked or erased".into());
    }
    let covered = |nonsecret: &Vec<_>| nonsecret.len() + model.secret.len() == model.states.len();
    if !model.nonsecret.as_ref().is_none_or(covered) {
        warnings
            .push("this format cannot hold states that are neither secret nor non-secret".into());
    }
    warnings
}
