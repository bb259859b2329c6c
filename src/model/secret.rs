//! What is secret, and what serves as cover.

use super::{Model, Pattern, Secrecy, StateId};

/// Both lists are sorted.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Secret<T> {
    pub secret: Vec<T>,
    /// `None` means all that is not secret.
    pub nonsecret: Option<Vec<T>>,
}

impl<T> Default for Secret<T> {
    fn default() -> Self {
        Self { secret: Vec::new(), nonsecret: None }
    }
}

impl<T> Secret<T> {
    pub fn entries(&self) -> impl Iterator<Item = &T> {
        self.secret.iter().chain(self.nonsecret.iter().flatten())
    }

    pub fn entries_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.secret.iter_mut().chain(self.nonsecret.iter_mut().flatten())
    }

    /// Of something that a list holds if `is_in` says so.
    pub fn secrecy(&self, is_in: impl Fn(&[T]) -> bool) -> Secrecy {
        match &self.nonsecret {
            _ if is_in(&self.secret) => Secrecy::Secret,
            Some(listed) if !is_in(listed) => Secrecy::Neutral,
            _ => Secrecy::NonSecret,
        }
    }

    pub fn map<U: Ord>(&self, convert: impl Fn(&[T]) -> Vec<U>) -> Secret<U> {
        let convert = |list: &Vec<T>| super::sorted(convert(list));
        Secret { secret: convert(&self.secret), nonsecret: self.nonsecret.as_ref().map(convert) }
    }
}

/// One intruder's. A flat plant uses the states, and one of components the patterns.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct OwnSecret {
    pub states: Secret<StateId>,
    pub patterns: Secret<Pattern>,
}

impl OwnSecret {
    /// Such an intruder is trusted alone, and still reports to the coordinator.
    pub fn is_empty(&self) -> bool {
        self.states.secret.is_empty() && self.patterns.secret.is_empty()
    }
}

impl Model {
    pub fn has_own_secrets(&self) -> bool {
        self.intruders.iter().any(|intruder| intruder.own.is_some())
    }

    /// Whether some list of what is not secret may leave states out.
    pub fn has_neutral_states(&self) -> bool {
        let own = self.intruders.iter().flat_map(|intruder| &intruder.own).map(|own| &own.states);
        self.nonsecret.is_some()
            || self.nonsecret_pairs.is_some()
            || self.nonsecret_language.is_some()
            || self.network.as_ref().is_some_and(|network| network.pairs.nonsecret.is_some())
            || self.secrets_by_pattern().any(|secret| secret.nonsecret.is_some())
            || own.into_iter().any(|secret| secret.nonsecret.is_some())
    }

    /// Whether the joint estimate can tell more than the intruders' own verdicts do.
    pub fn has_coordinator(&self) -> bool {
        !self.notion.uses_hindsight() && (self.intruders.len() > 1 || self.has_own_secrets())
    }

    /// The model's, and then the intruders' own.
    pub fn secrets_by_pattern(&self) -> impl Iterator<Item = &Secret<Pattern>> {
        let own =
            self.intruders.iter().filter_map(|intruder| Some(&intruder.own.as_ref()?.patterns));
        self.network.iter().map(|network| &network.states).chain(own)
    }

    /// After a change that may cut a named state off, for which a file would be refused.
    pub fn turn_names_into_patterns(&mut self) {
        let Some(network) = &mut self.network else { return };
        let own = self
            .intruders
            .iter_mut()
            .flat_map(|intruder| &mut intruder.own)
            .flat_map(|own| own.patterns.entries_mut());
        let pairs = network.pairs.entries_mut().flat_map(|(first, current)| [first, current]);
        network
            .states
            .entries_mut()
            .chain(pairs)
            .chain(own)
            .for_each(|pattern| pattern.is_name = false);
    }
}
