//! Takes a set of states apart by what the secret is about.

use std::collections::BTreeMap;

use super::gist::Case;
use super::{ComponentId, Gist, Plant, Secrecy, StateId, StateSet, States, intersect_all};
use crate::budget::{Budget, Outcome};

/// A case that each of some sets has and their intersection lacks, as they differ in the rest.
pub(crate) struct Discord {
    pub case: Gist,
    /// A component that they cannot agree on in that case, if one alone is to blame.
    pub about: Option<ComponentId>,
}

impl Plant {
    /// The states of each of its first few innocent cases, and how many such cases more there are.
    pub fn innocent_cases(&self, set: &States, most: usize) -> (Vec<States>, usize) {
        let (components, set) = (self.gist_components(), self.those(Secrecy::NonSecret, set));
        let States::Listed(listed) = &set else {
            let gist = self.gist_on(components, &set, most);
            let cases = gist.cases.iter().map(|case| self.in_case(&set, case));
            return (cases.collect(), gist.len() - gist.cases.len());
        };
        let mut cases: BTreeMap<Case, StateSet> = BTreeMap::new();
        listed
            .iter()
            .for_each(|&state| cases.entry(self.case(&components, state)).or_default().push(state));
        let more = cases.len().saturating_sub(most);
        (cases.into_values().take(most).map(States::Listed).collect(), more)
    }

    fn in_case(&self, set: &States, case: &Case) -> States {
        let components = self.gist_components();
        match self.those(case.secrecy, set) {
            States::Listed(mut set) => {
                set.retain(|&state| self.case(&components, state) == *case);
                States::Listed(set)
            }
            States::Diagram(set) => {
                States::Diagram(self.space().read(|it| it.in_case(set, &components, case)))
            }
        }
    }

    /// Some states of `set` that differ from the first of `like` in the fewest components, and in how many.
    pub fn nearest(&self, set: &States, like: &States) -> (usize, States) {
        let States::Listed(set) = set else {
            let (distance, state) = self.space().read(|it| it.nearest(set.node(), like.node()));
            return (distance, States::Diagram(state));
        };
        let parts = |&state: &StateId| self.parts(self.underlying(state));
        let like: Vec<_> = like.listed().iter().take(1).flat_map(parts).collect();
        let distance = |state| parts(state).zip(&like).filter(|(own, like)| own != *like).count();
        let least = set.iter().map(distance).min().unwrap_or(0);
        (
            least,
            States::Listed(set.iter().filter(|state| distance(state) == least).copied().collect()),
        )
    }

    /// One state of a set, as a set.
    pub fn first_of(&self, set: &States) -> States {
        match set {
            States::Listed(set) => States::Listed(Vec::from_iter(set.first().copied())),
            States::Diagram(_) if set.is_empty() => set.clone(),
            States::Diagram(set) => {
                States::Diagram(self.space().read(|it| it.only(&it.first_state(*set))))
            }
        }
    }

    /// Where the gists of some sets would mislead about their intersection.
    pub fn discord(&self, sets: &[States], budget: &Budget) -> Outcome<Option<Discord>> {
        if !self.has_parts() || sets.len() < 2 {
            return Ok(None);
        }
        let (joint, shown) = (self.intersection(sets, budget)?, self.gist(&sets[0]));
        let others = Vec::from_iter(sets[1..].iter().map(|set| self.gist(set).cases));
        let kept = self.gist(&joint).cases;
        let mut lost = shown
            .cases
            .iter()
            .filter(|case| !kept.contains(case) && others.iter().all(|own| own.contains(case)));
        // A gist may leave cases out, so the intersection is asked itself.
        let Some(case) = lost.find(|case| self.in_case(&joint, case).is_empty()) else {
            return Ok(None);
        };
        let within: Vec<States> = sets.iter().map(|set| self.in_case(set, case)).collect();
        let about = self.members().into_iter().find(|&id| {
            intersect_all(&Vec::from_iter(within.iter().map(|set| self.project(set, id))))
                .is_empty()
        });
        Ok(Some(Discord { case: self.gist(&within[0]), about }))
    }
}
