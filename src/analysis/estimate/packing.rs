//! Sets of plant states packed into words: a bitset or sorted ids, whichever is shorter.
//!
//! Ids are used only when there are fewer than a bitset has words, so a set's length tells its
//! form, and each set has just one.

use smallvec::SmallVec;

use crate::model::{Plant, Secrecy, StateId, StateSet};

/// Up to this many words, ids would save too little to make up for keys of unequal length.
const SHORT_BITSET: usize = 16;

pub(in crate::analysis) type Packed = SmallVec<[u32; 16]>;

#[inline]
pub(in crate::analysis) fn has_bit(words: &[u32], bit: u32) -> bool {
    words[bit as usize / 32] >> (bit % 32) & 1 == 1
}

#[inline]
pub(in crate::analysis) fn set_bit(words: &mut [u32], bit: u32) {
    words[bit as usize / 32] |= 1 << (bit % 32);
}

/// The bits that are set, in rising order.
#[inline]
pub(in crate::analysis) fn for_each_bit(words: &[u32], mut visit: impl FnMut(u32)) {
    for (at, mut word) in (0..).zip(words.iter().copied()) {
        while word != 0 {
            visit(at * 32 + word.trailing_zeros());
            word &= word - 1;
        }
    }
}

#[inline]
pub(in crate::analysis) fn count_bits(words: &[u32]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

/// Whether `join` leaves a bit anywhere. It stops only between blocks, so that those are vectorised.
#[inline]
fn any_bit(a: &[u32], b: &[u32], join: impl Fn(u32, u32) -> u32) -> bool {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let has_any =
        |a: &[u32; 16], b: &[u32; 16]| (0..16).fold(0, |sum, at| sum | join(a[at], b[at])) != 0;
    a_blocks.iter().zip(b_blocks).any(|(a, b)| has_any(a, b))
        || a_rest.iter().zip(b_rest).any(|(&a, &b)| join(a, b) != 0)
}

/// The bitset of the plant's states that pass a test.
pub(in crate::analysis) fn mask_of(plant: &Plant, passes: impl Fn(StateId) -> bool) -> Vec<u32> {
    let mut mask = vec![0; plant.state_count().div_ceil(32).max(1)];
    plant.states().filter(|&state| passes(state)).for_each(|state| set_bit(&mut mask, state.0));
    mask
}

#[derive(Clone)]
pub(in crate::analysis) struct Packing {
    /// The length of a bitset.
    pub words: usize,
    secret: Vec<u32>,
    nonsecret: Vec<u32>,
}

impl Packing {
    pub fn new(plant: &Plant) -> Self {
        let mask = |kind| mask_of(plant, |state| plant.secrecy(state) == kind);
        let (secret, nonsecret) = (mask(Secrecy::Secret), mask(Secrecy::NonSecret));
        Self { words: secret.len(), secret, nonsecret }
    }

    #[inline]
    pub fn has_only_bitsets(&self) -> bool {
        self.words <= SHORT_BITSET
    }

    #[inline]
    pub fn is_bitset(&self, set: &[u32]) -> bool {
        set.len() == self.words
    }

    #[inline]
    pub fn prefers_ids(&self, states: usize) -> bool {
        !self.has_only_bitsets() && states < self.words
    }

    /// `states` may be in any order, without repeats.
    pub fn pack(&self, states: &[StateId]) -> Packed {
        if self.prefers_ids(states.len()) {
            let mut ids = Packed::from_slice(bytemuck::cast_slice(states));
            ids.sort_unstable();
            return ids;
        }
        let mut packed = Packed::from_elem(0, self.words);
        let bits = &mut packed[..];
        states.iter().for_each(|state| set_bit(bits, state.0));
        packed
    }

    #[inline]
    pub fn for_each(&self, set: &[u32], mut visit: impl FnMut(StateId)) {
        match self.is_bitset(set) {
            true => for_each_bit(set, |id| visit(StateId(id))),
            false => set.iter().for_each(|&id| visit(StateId(id))),
        }
    }

    pub fn unpack(&self, set: &[u32]) -> StateSet {
        let mut states = Vec::with_capacity(self.count(set));
        self.for_each(set, |state| states.push(state));
        states
    }

    pub fn count(&self, set: &[u32]) -> usize {
        if self.is_bitset(set) { count_bits(set) } else { set.len() }
    }

    /// The set with its ids taken modulo 64, which keeps subsets subsets.
    pub fn sketch(&self, set: &[u32]) -> u64 {
        match self.is_bitset(set) {
            true => {
                (0..).zip(set).fold(0, |sum, (at, &word)| sum | u64::from(word) << (at % 2 * 32))
            }
            false => set.iter().fold(0, |sum, id| sum | 1 << (id % 64)),
        }
    }

    /// Whether the set has a state of `mask`, which is a bitset.
    #[inline]
    pub fn meets(&self, set: &[u32], mask: &[u32]) -> bool {
        match self.is_bitset(set) {
            true => any_bit(set, mask, |a, b| a & b),
            false => set.iter().any(|&id| has_bit(mask, id)),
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
        if self.is_bitset(set) { set.iter().all(|&word| word == 0) } else { set.is_empty() }
    }

    /// Intersects. What is left may be a bitset of few states, so it is no key for a look-up.
    #[inline]
    pub fn narrow(&self, set: &mut Packed, other: &[u32]) {
        if self.is_bitset(set) && self.is_bitset(other) {
            set.iter_mut().zip(other).for_each(|(a, b)| *a &= b);
        } else {
            self.narrow_to_ids(set, other);
        }
    }

    /// Asks `test` about the intersection of some sets, of which there must be one.
    #[inline]
    pub fn with_intersection<'a, T>(
        &self,
        mut sets: impl Iterator<Item = &'a [u32]>,
        test: impl FnOnce(&[u32]) -> T,
    ) -> T {
        if self.words == 1 {
            return test(&[sets.fold(u32::MAX, |joint, set| joint & set[0])]);
        } else if self.has_only_bitsets() {
            let mut joint = [u32::MAX; SHORT_BITSET];
            for set in sets {
                joint.iter_mut().zip(set).for_each(|(a, b)| *a &= b);
            }
            return test(&joint[..self.words]);
        }
        let mut joint = Packed::from_slice(sets.next().unwrap_or_default());
        sets.for_each(|set| self.narrow(&mut joint, set));
        test(&joint)
    }

    fn narrow_to_ids(&self, set: &mut Packed, other: &[u32]) {
        if self.is_bitset(set) {
            *set = other.iter().copied().filter(|&id| has_bit(set, id)).collect();
        } else {
            set.retain(|id| self.contains(other, *id));
        }
    }

    #[inline]
    fn contains(&self, set: &[u32], id: u32) -> bool {
        if self.is_bitset(set) { has_bit(set, id) } else { set.binary_search(&id).is_ok() }
    }

    /// Both sets must be as `pack` gives them.
    #[inline]
    pub fn is_subset(&self, set: &[u32], other: &[u32]) -> bool {
        set.len() <= other.len()
            && match self.is_bitset(set) {
                true => !any_bit(set, other, |a, b| a & !b),
                false => set.iter().all(|&id| self.contains(other, id)),
            }
    }
}

/// One number for each intruder, and sometimes a few more.
pub(in crate::analysis) type Tuple = SmallVec<[u32; 8]>;
