//! Sets of plant states packed into words: a bitset for a small plant, sorted ids for a large one.

use smallvec::SmallVec;

use crate::model::{Id, Plant, Secrecy, StateId, StateSet};

const MOST_DENSE_STATES: usize = 512;

pub(in crate::analysis) type Packed = SmallVec<[u32; 16]>;

#[inline]
pub(in crate::analysis) fn has_bit(words: &[u32], bit: u32) -> bool {
    words[bit as usize / 32] >> (bit % 32) & 1 == 1
}

#[inline]
pub(in crate::analysis) fn set_bit(words: &mut [u32], bit: u32) {
    words[bit as usize / 32] |= 1 << (bit % 32);
}

#[derive(Clone)]
pub(in crate::analysis) struct Packing {
    /// Words in a bitset, or 0 for sorted ids.
    pub width: usize,
    secret: Vec<u32>,
    nonsecret: Vec<u32>,
}

impl Packing {
    pub fn new(plant: &Plant) -> Self {
        let words = plant.state_count().div_ceil(32).max(1);
        let mask = |kind| {
            let mut mask = vec![0; words];
            plant
                .states()
                .filter(|&s| plant.secrecy(s) == kind)
                .for_each(|s| set_bit(&mut mask, s.0));
            mask
        };
        let width = if plant.state_count() <= MOST_DENSE_STATES { words } else { 0 };
        Self { width, secret: mask(Secrecy::Secret), nonsecret: mask(Secrecy::NonSecret) }
    }

    /// `states` may be in any order, without repeats.
    pub fn pack(&self, states: &[StateId]) -> Packed {
        let mut packed = Packed::from_elem(0, self.width);
        if self.width == 0 {
            packed.extend(states.iter().map(|state| state.0));
            packed.sort_unstable();
        } else {
            states.iter().for_each(|state| set_bit(&mut packed, state.0));
        }
        packed
    }

    pub fn unpack(&self, set: &[u32]) -> StateSet {
        if self.width == 0 {
            return set.iter().map(|&id| StateId(id)).collect();
        }
        let mut states = Vec::new();
        for (at, mut word) in set.iter().copied().enumerate() {
            while word != 0 {
                states.push(StateId::at(at * 32 + word.trailing_zeros() as usize));
                word &= word - 1;
            }
        }
        states
    }

    /// The first `most` states, and the number of all. It takes no longer for a huge set.
    pub fn beginning(&self, set: &[u32], most: usize) -> (StateSet, usize) {
        if self.width == 0 {
            return (self.unpack(&set[..set.len().min(most)]), set.len());
        }
        let mut states = self.unpack(set);
        let total = states.len();
        states.truncate(most);
        (states, total)
    }

    #[inline]
    fn meets(&self, set: &[u32], mask: &[u32]) -> bool {
        match self.width {
            0 => set.iter().any(|&id| has_bit(mask, id)),
            _ => set.iter().zip(mask).any(|(a, b)| a & b != 0),
        }
    }

    #[inline]
    pub fn has_secret(&self, set: &[u32]) -> bool {
        self.meets(set, &self.secret)
    }

    #[inline]
    pub fn reveals(&self, set: &[u32]) -> bool {
        !self.meets(set, &self.nonsecret) && self.has_secret(set)
    }

    #[inline]
    pub fn is_empty(&self, set: &[u32]) -> bool {
        if self.width == 0 { set.is_empty() } else { set.iter().all(|&word| word == 0) }
    }

    #[inline]
    pub fn narrow(&self, set: &mut Packed, other: &[u32]) {
        match self.width {
            0 => set.retain(|id| other.binary_search(id).is_ok()),
            _ => set.iter_mut().zip(other).for_each(|(a, b)| *a &= b),
        }
    }

    pub fn is_subset(&self, set: &[u32], other: &[u32]) -> bool {
        match self.width {
            0 => set.iter().all(|id| other.binary_search(id).is_ok()),
            _ => set.iter().zip(other).all(|(a, b)| a & !b == 0),
        }
    }
}

/// One number for each intruder, and sometimes a few more.
pub(in crate::analysis) type Tuple = SmallVec<[u32; 8]>;
