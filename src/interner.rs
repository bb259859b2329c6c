//! Gives each distinct slice of numbers one dense id, stored once in one arena.

use std::marker::PhantomData;

use bytemuck::{Pod, cast_slice};
use smallvec::SmallVec;

use crate::budget::{Budget, Outcome};

/// Stands for "no id" in dense tables.
pub(crate) const NONE: u32 = u32::MAX;

#[derive(Clone, Default)]
struct KeyStore {
    words: Vec<u32>,
    /// The length of every key, or 0 when `ends` tells them apart.
    width: usize,
    ends: Vec<usize>,
}

impl KeyStore {
    #[inline(always)]
    fn get(&self, id: u32) -> &[u32] {
        let id = id as usize;
        match (self.width, id) {
            (0, 0) => &self.words[..self.ends[0]],
            (0, _) => &self.words[self.ends[id - 1]..self.ends[id]],
            (width, _) => &self.words[id * width..(id + 1) * width],
        }
    }
}

/// Ids count up from 0 in the order of first sight, so an interner is also a breadth-first queue.
/// `K` is `u32` or an id type.
///
/// The table is its own, because look-ups in a large one are cache misses, and no crate's table
/// lets a caller overlap them as `warm` does.
#[derive(Clone, Default)]
pub(crate) struct Interner<K = u32> {
    keys: KeyStore,
    /// Open addressing over a power of two. An entry is a key's hash and its id plus 1, or 0.
    table: Vec<(u32, u32)>,
    len: usize,
    /// How many keys are not in the table.
    appended: usize,
    word: PhantomData<K>,
}

#[inline]
fn hash(key: &[u32]) -> u32 {
    let mix = |sum: u64, &word: &u32| {
        (sum.rotate_left(29) ^ u64::from(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    let sum = key.iter().fold(key.len() as u64, mix);
    ((sum ^ sum >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as u32
}

/// By the hash's top bits, so that entries keep their order when the table doubles.
#[inline]
fn home(hash: u32, places: usize) -> usize {
    ((u64::from(hash) * places as u64) >> 32) as usize
}

impl<K: Pod + Default> Interner<K> {
    /// For keys of one length. The default takes any length.
    pub fn fixed(width: usize) -> Self {
        Self { keys: KeyStore { width, ..KeyStore::default() }, ..Self::default() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[K] {
        cast_slice(self.keys.get(id))
    }

    /// The id of `key`, or the free place where it belongs.
    #[inline(always)]
    fn probe(&self, key: &[u32], hash: u32) -> Result<u32, usize> {
        let mut place = home(hash, self.table.len());
        while let Some(&(other, entry @ 1..)) = self.table.get(place) {
            let is_same = |stored: &[u32]| {
                stored.len() == key.len() && stored.iter().zip(key).all(|(a, b)| a == b)
            };
            if other == hash && is_same(self.keys.get(entry - 1)) {
                return Ok(entry - 1);
            }
            place = (place + 1) & (self.table.len() - 1);
        }
        Err(place)
    }

    #[inline]
    pub fn find(&self, key: &[K]) -> Option<u32> {
        let key = cast_slice(key);
        self.probe(key, hash(key)).ok()
    }

    /// Brings what these keys will need into the cache, with all the loads under way at once.
    pub fn warm<'a>(&self, keys: impl Iterator<Item = &'a [u32]>) {
        let places: SmallVec<[usize; 128]> =
            keys.map(|key| home(hash(key), self.table.len())).collect();
        let entries: SmallVec<[u32; 128]> =
            places.iter().filter_map(|&place| self.table.get(place)).map(|entry| entry.1).collect();
        let firsts = entries.iter().filter_map(|&entry| {
            self.keys.words.get(entry.saturating_sub(1) as usize * self.keys.width)
        });
        std::hint::black_box(firsts.fold(0, |sum, word| sum ^ word));
    }

    /// The id of `key`, and whether it is new. When stopped, it has changed nothing.
    #[inline]
    pub fn intern(&mut self, key: &[K], budget: &Budget) -> Outcome<(u32, bool)> {
        let key: &[u32] = cast_slice(key);
        budget.spend(1 + key.len() / 16)?;
        if 8 * (self.len - self.appended) >= 5 * self.table.len() {
            self.grow(budget)?;
        }
        let hash = hash(key);
        let place = match self.probe(key, hash) {
            Ok(id) => return Ok((id, false)),
            Err(place) => place,
        };
        let id = self.store(key, budget)?;
        self.table[place] = (hash, id + 1);
        Ok((id, true))
    }

    /// An id for a new key that the caller indexes itself. `find` and `intern` will not know it.
    pub fn append(&mut self, key: &[K], budget: &Budget) -> Outcome<u32> {
        let id = self.store(cast_slice(key), budget)?;
        self.appended += 1;
        Ok(id)
    }

    #[inline]
    fn store(&mut self, key: &[u32], budget: &Budget) -> Outcome<u32> {
        let id = budget.check_id(self.len)?;
        self.keys.words.extend_from_slice(key);
        if self.keys.width == 0 {
            self.keys.ends.push(self.keys.words.len());
        }
        self.len += 1;
        Ok(id)
    }

    #[cold]
    fn grow(&mut self, budget: &Budget) -> Outcome<()> {
        let places = (2 * self.table.len()).max(16);
        let mut table = budget.filled(places, (0, 0))?;
        for entries in self.table.chunks(1 << 16) {
            budget.spend(entries.len() / 16)?;
            for &entry in entries.iter().filter(|entry| entry.1 != 0) {
                let mut place = home(entry.0, places);
                while table[place].1 != 0 {
                    place = (place + 1) & (places - 1);
                }
                table[place] = entry;
            }
        }
        self.table = table;
        Ok(())
    }

    pub fn clear(&mut self, width: usize) {
        self.keys.words.clear();
        self.keys.ends.clear();
        (self.keys.width, self.len, self.appended) = (width, 0, 0);
        // Clearing costs the table's size, which one large use would leave high for good.
        self.table.truncate(256);
        self.table.fill((0, 0));
    }
}

/// Lists of values, one for each number from 0 up, in two flat vectors.
#[derive(Clone, Debug)]
pub(crate) struct Groups<T> {
    starts: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy + Default> Groups<T> {
    /// Keeps the order of `items` within each group.
    pub fn new(
        groups: usize,
        items: impl Iterator<Item = (u32, T)> + Clone,
        budget: &Budget,
    ) -> Outcome<Self> {
        let mut starts = budget.filled(groups + 2, 0u32)?;
        let mut total = 0;
        for (group, _) in items.clone() {
            budget.tick()?;
            starts[group as usize + 2] += 1;
            total += 1;
        }
        budget.check_id(total)?;
        for at in 2..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut values = budget.filled(total, T::default())?;
        for (group, value) in items {
            budget.tick()?;
            let next = &mut starts[group as usize + 1];
            values[*next as usize] = value;
            *next += 1;
        }
        Ok(Self { starts, values })
    }

    #[inline]
    pub fn of(&self, group: u32) -> &[T] {
        &self.values[self.starts[group as usize] as usize..self.starts[group as usize + 1] as usize]
    }
}
