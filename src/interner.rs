//! Gives each distinct slice of numbers one dense id, stored once in one arena.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::budget::{Budget, Outcome};

/// Stands for "no id" in dense tables.
pub(crate) const NONE: u32 = u32::MAX;

#[derive(Clone, Default)]
struct Arena {
    words: Vec<u32>,
    /// The length of every key, or 0 when `ends` tells them apart.
    width: usize,
    ends: Vec<usize>,
}

impl Arena {
    #[inline]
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
#[derive(Clone, Default)]
pub(crate) struct Interner {
    arena: Arena,
    table: HashTable<u32>,
}

#[inline]
fn hash(key: &[u32]) -> u64 {
    FixedState::default().hash_one(key)
}

impl Interner {
    /// For keys of one length. The default takes any length.
    pub fn fixed(width: usize) -> Self {
        Self { arena: Arena { width, ..Arena::default() }, table: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[u32] {
        self.arena.get(id)
    }

    #[inline]
    pub fn find(&self, key: &[u32]) -> Option<u32> {
        self.table.find(hash(key), |&id| self.get(id).iter().eq(key)).copied()
    }

    /// The id of `key`, and whether it is new. When stopped, it has changed nothing.
    #[inline]
    pub fn intern(&mut self, key: &[u32], budget: &Budget) -> Outcome<(u32, bool)> {
        budget.spend(1 + key.len() / 16)?;
        if let Some(id) = self.find(key) {
            return Ok((id, false));
        }
        let id = budget.check_id(self.len())?;
        if self.len() == self.table.capacity() {
            self.grow(budget)?;
        }
        self.arena.words.extend_from_slice(key);
        if self.arena.width == 0 {
            self.arena.ends.push(self.arena.words.len());
        }
        self.table.insert_unique(hash(key), id, |&id| hash(self.arena.get(id)));
        Ok((id, true))
    }

    /// Rehashing in id order reads the arena from end to end, which the table's own order would not.
    #[cold]
    fn grow(&mut self, budget: &Budget) -> Outcome<()> {
        let capacity = (2 * self.len()).max(14);
        budget.claim(capacity * 6)?;
        let mut table = HashTable::with_capacity(capacity);
        for id in 0..self.len() as u32 {
            if id % 65536 == 65535 {
                budget.poll()?;
            }
            table.insert_unique(hash(self.get(id)), id, |&id| hash(self.get(id)));
        }
        self.table = table;
        Ok(())
    }

    pub fn clear(&mut self, width: usize) {
        self.arena.words.clear();
        self.arena.ends.clear();
        self.arena.width = width;
        // Clearing costs the table's capacity, which one large use would leave high for good.
        if self.table.capacity() > 512 { self.table = HashTable::new() } else { self.table.clear() }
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
