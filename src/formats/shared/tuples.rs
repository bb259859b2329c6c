//! The states of a product, as tuples of its members' states.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::import::Imported;
use super::limits::{self, MAX_COMPOSED_STATES};
use crate::model::{Id, Names, StateId};

const COMPOSED_STATES: &str = "states in the composition";

/// Distinct tuples of one width, numbered in the order they were met.
pub(in crate::formats) struct Tuples {
    width: usize,
    flat: Vec<StateId>,
    table: HashTable<StateId>,
    hasher: RandomState,
}

impl Tuples {
    pub fn of_width(width: usize) -> Self {
        Self { width, flat: Vec::new(), table: HashTable::new(), hasher: RandomState::default() }
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn get(&self, at: usize) -> &[StateId] {
        &self.flat[at * self.width..][..self.width]
    }

    /// Fails with the cause when there is no room for a new tuple.
    pub fn intern(&mut self, tuple: &[StateId]) -> Result<StateId, String> {
        let hash = self.hasher.hash_one(tuple);
        if let Some(&known) = self.table.find(hash, |id| self.get(id.index()) == tuple) {
            return Ok(known);
        }
        limits::at_most(self.len() + 1, MAX_COMPOSED_STATES, COMPOSED_STATES)?;
        let id = StateId::at(self.len());
        self.flat.extend(tuple);
        let Self { width, flat, table, hasher } = self;
        table.insert_unique(hash, id, |id| hasher.hash_one(&flat[id.index() * *width..][..*width]));
        Ok(id)
    }

    /// Gives `product` one state for each tuple, from each member's states and sorted marked states.
    ///
    /// Names are joined with dots, as Supremica does. A state is marked when all its members are.
    pub fn add_states(
        &self,
        members: &[(&Names<StateId>, &[StateId])],
        product: &mut Imported,
    ) -> Result<(), String> {
        let mut bytes = 0;
        for at in 0..self.len() {
            let mut states = members.iter().zip(self.get(at));
            let names = states.clone().map(|((names, _), &state)| names.name(state));
            let name = names.collect::<Vec<_>>().join(".");
            bytes += name.len();
            limits::at_most(bytes, limits::MAX_BYTES, "bytes in the names of composed states")?;
            let state = product.automaton.states.insert_distinct(&name);
            if states.all(|((_, marked), state)| marked.binary_search(state).is_ok()) {
                product.marked.push(state);
            }
        }
        Ok(())
    }
}

/// The items whose `key` is `wanted`, among some that are sorted by it.
pub(in crate::formats) fn run_of<T, K: Ord>(
    sorted: &[T],
    wanted: K,
    key: impl Fn(&T) -> K,
) -> &[T] {
    let rest = &sorted[sorted.partition_point(|item| key(item) < wanted)..];
    &rest[..rest.partition_point(|item| key(item) == wanted)]
}
