//! A set of states, reduced to what matters to the secret. All wording of a set starts from here.

use foldhash::HashSet;
use smallvec::SmallVec;

use super::{AnySet, ComponentId, Model, Notion, Plant, Secrecy, StateId, sorted};
use crate::text;

const LONGEST_NAME: usize = 28;

/// One state for each of a gist's components, or the one state of a flat plant.
pub(crate) type Parts = SmallVec<[StateId; 4]>;

/// What a derived notion remembers of the run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum History {
    None,
    Began(Parts),
    /// The state of the secret language's automaton. A plant of components leaves it out.
    Language(Option<u32>),
    /// Whether it has been in a secret state, which is then the case's secrecy.
    Touch,
}

/// All states that agree on what the secret depends on. They share their secrecy.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Case {
    pub secrecy: Secrecy,
    pub history: History,
    pub now: Parts,
}

/// A number of states, in decimal digits, since no integer type holds that of every plant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct StateCount(pub String);

impl StateCount {
    /// `4 states`, or `3.1e40 states` once the digits are too many to read.
    pub fn show(&self) -> String {
        match &self.0 {
            digits if digits.len() <= 12 => text::count(digits, "state"),
            digits => format!("{}.{}e{} states", &digits[..1], &digits[1..2], digits.len() - 1),
        }
    }
}

impl From<usize> for StateCount {
    fn from(count: usize) -> Self {
        Self(count.to_string())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Gist {
    /// Whose states the cases give. None in a flat plant, nor for a language, which names no state.
    pub components: Vec<ComponentId>,
    /// The secret ones, then the innocent, then the neutral. Of each kind, only the first may be here.
    pub cases: Vec<Case>,
    /// How many cases there are of each `Secrecy`, listed or not.
    pub totals: [usize; 3],
    /// Unknown where components are left out.
    pub states: Option<StateCount>,
}

impl Gist {
    /// More cases of one kind than any sentence names.
    pub const LISTED: usize = 100;

    pub fn total(&self, kind: Secrecy) -> usize {
        self.totals[kind as usize]
    }

    pub fn len(&self) -> usize {
        self.totals.iter().sum()
    }

    /// As if it had only the cases that it lists.
    pub fn without_the_rest(self) -> Self {
        let count = |kind| self.cases.iter().filter(|case| case.secrecy == kind).count();
        Self { totals: Secrecy::ALL.map(count), states: None, ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl Model {
    /// The components that a gist is taken on. Without a secret, all matter alike.
    pub fn gist_components(&self) -> Vec<ComponentId> {
        let Some(network) = &self.network else { return Vec::new() };
        let named = match self.notion {
            Notion::Language if network.components.len() > 1 => return Vec::new(),
            Notion::InitialFinal => {
                let patterns = network.pairs.entries().flat_map(|(first, now)| [first, now]);
                sorted(patterns.flat_map(|pattern| pattern.components()).collect())
            }
            _ => self.named_components(),
        };
        if named.is_empty() { network.ids().collect() } else { named }
    }
}

impl Plant {
    /// Whether its states are best told by component.
    pub fn has_parts(&self) -> bool {
        self.model.components().len() > 1 && (self.composition.is_some() || !self.is_listed())
    }

    /// Whether a whole state's name can be too long for a label.
    pub fn has_long_names(&self) -> bool {
        let longest = |id: ComponentId| {
            1 + self.model.components()[id].states.iter().map(text::width).max().unwrap_or(0)
        };
        self.has_parts() && self.members().into_iter().map(longest).sum::<usize>() > LONGEST_NAME
    }

    /// The secrecy is this plant's, so take `for_watcher` first for one intruder's estimate.
    pub fn gist(&self, set: &(impl AnySet + ?Sized)) -> Gist {
        self.gist_on(self.gist_components(), set, Gist::LISTED)
    }

    /// A plant that leaves out what the secret names, such as one component, is told by what it has.
    pub fn gist_components(&self) -> Vec<ComponentId> {
        let (mut named, members) = (self.model.gist_components(), self.members());
        let names_nothing = named.is_empty() && self.is_derived();
        named.retain(|id| members.binary_search(id).is_ok());
        if named.is_empty() && !names_nothing { members } else { named }
    }

    /// On these `components`, which are sorted, listing at `most` so many cases of each kind.
    pub fn gist_on(
        &self,
        components: Vec<ComponentId>,
        set: &(impl AnySet + ?Sized),
        most: usize,
    ) -> Gist {
        let (mut cases, mut totals, states) = (Vec::new(), [0; 3], self.size(set));
        let set = match set.form() {
            Ok(listed) => listed,
            Err(set) => {
                for kind in Secrecy::ALL {
                    let (listed, total) = self.space().read(|it| {
                        let alike = self.space().only(it, kind, set)?;
                        it.cases(alike, kind, &components, most)
                    });
                    totals[kind as usize] = total;
                    cases.extend(listed);
                }
                return Gist { components, cases, totals, states };
            }
        };
        let mut is_listed = |kind: Secrecy| {
            totals[kind as usize] += 1;
            totals[kind as usize] <= most
        };
        if self.has_parts() {
            let distinct: HashSet<Case> = set.iter().map(|&s| self.case(&components, s)).collect();
            cases = sorted(Vec::from_iter(distinct));
            cases.retain(|case| is_listed(case.secrecy));
        } else {
            let listed = set.iter().filter(|&&state| is_listed(self.secrecy(state)));
            cases.extend(listed.map(|&state| self.case(&components, state)));
            cases.sort_by_key(|case| case.secrecy);
        }

        Gist { components, cases, totals, states }
    }

    pub fn case(&self, components: &[ComponentId], state: StateId) -> Case {
        let history = match (self.origins.get(state.0 as usize), self.model.notion) {
            (None, _) => History::None,
            (Some(origin), Notion::Language) => {
                History::Language((!self.has_parts()).then_some(origin.memory))
            }
            (Some(_), Notion::StrongInfiniteStep) => History::Touch,
            (Some(origin), _) => History::Began(self.parts_on(components, StateId(origin.memory))),
        };
        let now = self.parts_on(components, self.underlying(state));
        Case { secrecy: self.secrecy(state), history, now }
    }

    /// Of one of the model's own states.
    pub(super) fn parts_on(&self, components: &[ComponentId], own: StateId) -> Parts {
        match &self.composition {
            None => Parts::from_slice(&[own]),
            Some(core) => components.iter().filter_map(|&id| core.part(own, id)).collect(),
        }
    }
}
