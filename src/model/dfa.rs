//! The minimal complete automaton that sorts runs into secret, non-secret and neither.
//!
//! It has to be minimal: the coordinator intersects its states, so the joint verdict would
//! otherwise depend on how the language was written.

use super::{EventId, Id, Language, Model, Notion, Secrecy, sorted};
use crate::budget::{Budget, Outcome};
use crate::interner::{Groups, Interner};

const SECRET: u8 = 1;
const NONSECRET: u8 = 2;

/// Both languages side by side, as one nondeterministic automaton.
#[derive(Default)]
struct Nfa {
    initial: Vec<u32>,
    accepts: Vec<u8>,
    loops_on_everything: Vec<bool>,
    edges: Vec<(u32, (EventId, u32))>,
}

impl Nfa {
    fn add_state(&mut self, accepts: u8, loops: bool) -> u32 {
        self.accepts.push(accepts);
        self.loops_on_everything.push(loops);
        self.accepts.len() as u32 - 1
    }

    fn add(&mut self, language: &Language, flag: u8) {
        match language {
            Language::Contains(words) => {
                let (before, after) = (self.add_state(0, true), self.add_state(flag, true));
                self.initial.push(before);
                for word in words {
                    let mut from = before;
                    for (at, &event) in word.iter().enumerate() {
                        let to =
                            if at + 1 == word.len() { after } else { self.add_state(0, false) };
                        self.edges.push((from, (event, to)));
                        from = to;
                    }
                    if word.is_empty() {
                        self.initial.push(after);
                    }
                }
            }
            Language::Automaton { states, initial, accepting, transitions } => {
                let base = self.accepts.len() as u32;
                for state in states.ids() {
                    self.add_state(
                        if accepting.binary_search(&state).is_ok() { flag } else { 0 },
                        false,
                    );
                }
                self.initial.extend(initial.iter().map(|state| base + state.0));
                self.edges.extend(
                    transitions.iter().map(|t| (base + t.from.0, (t.event, base + t.to.0))),
                );
            }
        }
    }
}

/// State 0 is the start.
pub(super) struct Classifier {
    events: usize,
    next: Vec<u32>,
    accepts: Vec<u8>,
    rest_is_nonsecret: bool,
}

impl Model {
    /// That of its secret language, if that is what its notion is about.
    pub(super) fn classifier(&self, budget: &Budget) -> Outcome<Option<Classifier>> {
        let secret = self.secret_language.as_ref().filter(|_| self.notion == Notion::Language);
        let is_silent: Vec<bool> = self.events.ids().map(|event| self.is_silent(event)).collect();
        let minimal = |secret| {
            Classifier::minimal(secret, self.nonsecret_language.as_ref(), &is_silent, budget)
        };
        secret.map(minimal).transpose()
    }
}

impl Classifier {
    fn minimal(
        secret: &Language,
        nonsecret: Option<&Language>,
        is_silent: &[bool],
        budget: &Budget,
    ) -> Outcome<Self> {
        let events = is_silent.len();
        let mut nfa = Nfa::default();
        nfa.add(secret, SECRET);
        if let Some(language) = nonsecret {
            nfa.add(language, NONSECRET);
        }
        let edges = Groups::new(nfa.accepts.len(), nfa.edges.iter().copied(), budget)?;
        let mut dfa = Self {
            events,
            next: Vec::new(),
            accepts: Vec::new(),
            rest_is_nonsecret: nonsecret.is_none(),
        };
        let mut subsets = Interner::default();
        subsets.intern(&sorted(nfa.initial), budget)?;
        while dfa.accepts.len() < subsets.len() {
            let subset = subsets.get(dfa.accepts.len() as u32).to_vec();
            dfa.accepts.push(subset.iter().fold(0, |flags, &q| flags | nfa.accepts[q as usize]));
            for event in (0..events).map(EventId::at) {
                if is_silent[event.index()] {
                    dfa.next.push(dfa.accepts.len() as u32 - 1);
                    continue;
                }
                let moved = subset
                    .iter()
                    .flat_map(|&q| edges.of(q))
                    .filter(|edge| edge.0 == event)
                    .map(|edge| edge.1);
                let stayed =
                    subset.iter().copied().filter(|&q| nfa.loops_on_everything[q as usize]);
                dfa.next.push(subsets.intern(&sorted(moved.chain(stayed).collect()), budget)?.0);
            }
        }
        dfa.merge_equivalent_states(budget)
    }

    /// Moore's refinement. Blocks are numbered by their first member, so the start stays 0.
    fn merge_equivalent_states(self, budget: &Budget) -> Outcome<Self> {
        let mut block: Vec<u32> = self.accepts.iter().map(|&flags| flags.into()).collect();
        let mut blocks = 0;
        loop {
            let mut signatures = Interner::fixed(self.events + 1);
            let (mut refined, mut next, mut accepts) = (Vec::new(), Vec::new(), Vec::new());
            for (state, &flags) in self.accepts.iter().enumerate() {
                let row = &self.next[state * self.events..][..self.events];
                let signature: Vec<u32> =
                    row.iter().map(|&to| block[to as usize]).chain([block[state]]).collect();
                let (id, is_new) = signatures.intern(&signature, budget)?;
                refined.push(id);
                if is_new {
                    next.extend_from_slice(&signature[..self.events]);
                    accepts.push(flags);
                }
            }
            if signatures.len() == blocks {
                return Ok(Self { next, accepts, ..self });
            }
            (block, blocks) = (refined, signatures.len());
        }
    }

    pub fn len(&self) -> usize {
        self.accepts.len()
    }

    pub fn step(&self, state: u32, event: EventId) -> u32 {
        self.next[state as usize * self.events + event.index()]
    }

    /// `None` when the runs that end here are in both languages.
    pub fn secrecy(&self, state: u32) -> Option<Secrecy> {
        match self.accepts[state as usize] {
            SECRET => Some(Secrecy::Secret),
            NONSECRET => Some(Secrecy::NonSecret),
            0 if self.rest_is_nonsecret => Some(Secrecy::NonSecret),
            0 => Some(Secrecy::Neutral),
            _ => None,
        }
    }
}
