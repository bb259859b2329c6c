//! What another tool's file holds beyond a model, and how much of it a written file keeps.

use std::path::Path;
use std::sync::Arc;

use crate::formats::{Format, Loaded, Written, write_fsm, write_gen, write_model};
use crate::model::{Id, Model, Names, Pattern};
use crate::text;

/// The extensions of figures, and of tools whose files are not read.
const NOT_READ: [&str; 6] = ["svg", "tex", "tikz", "cif", "lts", "des"];

/// A format that a model can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Model,
    Fsm,
    Gen,
}

impl Target {
    /// Fails with the cause when the extension promises a format that no model is written in.
    pub fn of(path: &Path) -> Result<Self, String> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "fsm" => Ok(Self::Fsm),
            "gen" => Ok(Self::Gen),
            "json" => Ok(Self::Model),
            other if Format::extensions().chain(NOT_READ).any(|known| known == other) => {
                Err(format!("a model is written as .json, .fsm or .gen, not as .{extension}"))
            }
            _ => Ok(Self::Model),
        }
    }
}

/// By name, since they outlast edits, and an observer numbers its events anew.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extras {
    pub marked: Arc<[String]>,
    /// The same for a model with components.
    pub marked_pattern: Option<Pattern>,
    pub uncontrollable: Arc<[String]>,
    /// The file does not say who sees what.
    pub is_sight_assumed: bool,
    /// The model whose names these are, if it can be edited.
    pub as_read: Option<Arc<Model>>,
}

impl Extras {
    pub fn of(loaded @ Loaded { model, marked, uncontrollable, .. }: &Loaded) -> Self {
        Self {
            marked_pattern: loaded.marked_pattern().filter(|_| model.network.is_some()),
            marked: marked.iter().map(|&state| model.states.name(state).into()).collect(),
            uncontrollable: uncontrollable.iter().map(|&e| model.events.name(e).into()).collect(),
            is_sight_assumed: loaded.is_sight_assumed,
            as_read: None,
        }
    }

    /// With the names that `edited` has given to the same states and events.
    pub fn renamed_as_in(&self, edited: &Model) -> Self {
        let Some(old) = &self.as_read else { return self.clone() };
        Self {
            marked: renamed(&self.marked, &old.states, &edited.states),
            marked_pattern: self.marked_pattern.as_ref().and_then(|it| followed(it, old, edited)),
            uncontrollable: renamed(&self.uncontrollable, &old.events, &edited.events),
            ..self.clone()
        }
    }

    /// For an automaton that has the plant's events, but states of its own.
    pub fn without_marks(&self) -> Self {
        Self { marked: Arc::default(), ..self.clone() }
    }

    /// Only a model file can hold components.
    pub fn write(&self, model: &Model, target: Target) -> Written {
        let uncontrollable: Vec<_> =
            self.uncontrollable.iter().filter_map(|name| model.events.find(name)).collect();
        let mut written = match target {
            Target::Fsm => write_fsm(model, &uncontrollable),
            Target::Gen => write_gen(model, &uncontrollable),
            Target::Model => Written { text: write_model(model), warnings: Vec::new() },
        };
        if target == Target::Model && !uncontrollable.is_empty() {
            let names = text::list(uncontrollable.iter().map(|&e| model.events.show(e)), "and");
            let loss = format!("a model file cannot say which events are uncontrollable: {names}");
            written.warnings.push(loss);
        }
        written.warnings.extend(self.lost_marks(model));
        written
    }

    fn lost_marks(&self, model: &Model) -> Option<String> {
        if let Some(network) = &model.network {
            let is_telling = |pattern: &&Pattern| {
                pattern.terms.iter().any(|(id, states)| {
                    network
                        .components
                        .get(id.0 as usize)
                        .is_some_and(|component| states.len() < component.states.len())
                })
            };
            let lost = self
                .marked_pattern
                .as_ref()
                .filter(is_telling)
                .filter(|pattern| !network.states.secret.contains(pattern));
            return lost.map(|_| "a model file has no marks, so the components lose theirs; --secret-marked keeps them as the secret".into());
        }
        let marked = self.marked.iter().filter_map(|name| model.states.find(name));
        let lost: Vec<_> = marked.filter(|s| model.secret.binary_search(s).is_err()).collect();
        let names = text::list(lost.iter().map(|&state| model.states.show(state)), "and");
        (!lost.is_empty())
            .then(|| format!("marks stand for the secret, so these states lose theirs: {names}"))
    }
}

/// A merge gives a component's states other ids.
fn followed(pattern: &Pattern, old: &Model, new: &Model) -> Option<Pattern> {
    let mut pattern = pattern.clone();
    for (id, states) in &mut pattern.terms {
        let at = id.index();
        let (old, new) = (&old.components().get(at)?.states, &new.components().get(at)?.states);
        let names: Vec<String> = states.iter().map(|&state| old.name(state).into()).collect();
        let found = renamed(&names, old, new).iter().filter_map(|it| new.find(it)).collect();
        *states = Some(crate::model::sorted(found)).filter(|states| !states.is_empty())?;
    }
    Some(pattern)
}

/// Renaming keeps ids. Undoing a reload may not, so a name is followed only when one is missing.
fn renamed<I: Id>(names: &[String], old: &Names<I>, new: &Names<I>) -> Arc<[String]> {
    let has_renames = old.len() <= new.len() && old.iter().any(|name| new.find(name).is_none());
    let follow = |name: &String| match old.find(name).filter(|_| has_renames) {
        Some(id) if new.find(name).is_none() || old.find(new.name(id)).is_none() => {
            new.name(id).into()
        }
        _ => name.clone(),
    };
    names.iter().map(follow).collect()
}
