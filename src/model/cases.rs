//! Takes a set of states apart by what the secret is about.

use std::collections::BTreeMap;

use super::gist::Case;
use super::{Plant, StateId, StateSet};

impl Plant {
    /// The states of each of its first few cases, and how many cases more there are.
    pub fn by_case(&self, set: &[StateId], most: usize) -> (Vec<StateSet>, usize) {
        let components = self.gist_components();
        let mut cases: BTreeMap<Case, StateSet> = BTreeMap::new();
        set.iter()
            .for_each(|&state| cases.entry(self.case(&components, state)).or_default().push(state));
        let more = cases.len().saturating_sub(most);
        (cases.into_values().take(most).collect(), more)
    }

    /// The states of `set` that differ from the first of `like` in the fewest components, and in how many.
    pub fn nearest(&self, set: &[StateId], like: &[StateId]) -> (usize, StateSet) {
        let parts = |&state: &StateId| self.parts(self.underlying(state));
        let like: Vec<_> = like.iter().take(1).flat_map(parts).collect();
        let distance = |state| parts(state).zip(&like).filter(|(own, like)| own != *like).count();
        let least = set.iter().map(distance).min().unwrap_or(0);
        (least, set.iter().filter(|state| distance(state) == least).copied().collect())
    }

    /// One state of a set, as a set.
    pub fn first_of(&self, set: &[StateId]) -> StateSet {
        Vec::from_iter(set.first().copied())
    }
}
