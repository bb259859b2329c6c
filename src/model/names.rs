//! The tables that name states and events.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::marker::PhantomData;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::ids::Id;
use crate::text;

/// Distinct names in display order, so that sorting ids sorts for display.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names<I> {
    names: Vec<Box<str>>,
    table: HashTable<(Outline, u32)>,
    hasher: RandomState,
    id: PhantomData<I>,
}

/// A name's length, and its first and last four bytes. That is all of most names, so a look-up
/// seldom has to fetch one.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Outline([u32; 3]);

impl Outline {
    const WHOLE: usize = 8;

    #[inline]
    fn of(name: &str) -> Self {
        let bytes = name.as_bytes();
        let (first, last) = match (bytes.first_chunk(), bytes.last_chunk()) {
            (Some(&first), Some(&last)) => (u32::from_le_bytes(first), u32::from_le_bytes(last)),
            _ => (bytes.iter().fold(0, |sum, &byte| sum << 8 | u32::from(byte)), 0),
        };
        Self([u32::try_from(bytes.len()).unwrap_or(u32::MAX), first, last])
    }
}

impl<I: Id> Names<I> {
    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    pub fn find(&self, name: &str) -> Option<I> {
        // Nearly every name is in its normal form already.
        self.find_as_written(name).or_else(|| match text::normalize(name) {
            Cow::Borrowed(_) => None,
            Cow::Owned(normal) => self.find_as_written(&normal),
        })
    }

    #[inline]
    fn find_as_written(&self, name: &str) -> Option<I> {
        let outline = Outline::of(name);
        let is_same = |&(its, at): &(Outline, u32)| {
            its == outline && (name.len() <= Outline::WHOLE || *self.names[at as usize] == *name)
        };
        self.table.find(self.hasher.hash_one(name), is_same).map(|entry| I::at(entry.1 as usize))
    }

    /// The id of `name`, which goes last when it is new.
    pub fn insert(&mut self, name: &str) -> I {
        if let Some(id) = self.find(name) {
            return id;
        }
        let at = self.names.len();
        self.names.push(text::normalize(name).into());
        let hash = |&(_, at): &(Outline, u32)| self.hasher.hash_one(&*self.names[at as usize]);
        let entry = (Outline::of(&self.names[at]), at as u32);
        self.table.insert_unique(hash(&entry), entry, hash);
        I::at(at)
    }

    /// The name as the user wrote it, for files.
    pub fn name(&self, id: I) -> &str {
        &self.names[id.index()]
    }

    /// The name made safe for a terminal.
    pub fn show(&self, id: I) -> String {
        text::printable(self.name(id)).into_owned()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + Clone + use<I> {
        (0..self.len()).map(I::at)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|name| &**name)
    }

    /// Puts the names in natural order, and returns the new id of each old one.
    pub fn sort(&mut self) -> Vec<I> {
        let mut order: Vec<usize> = (0..self.len()).collect();
        order.sort_by(|&a, &b| text::natural_order(&self.names[a], &self.names[b]));
        let mut renamed = vec![I::at(0); self.len()];
        for (new, &old) in order.iter().enumerate() {
            renamed[old] = I::at(new);
        }
        self.names = order.iter().map(|&old| std::mem::take(&mut self.names[old])).collect();
        for (_, at) in &mut self.table {
            *at = renamed[*at as usize].index() as u32;
        }
        renamed
    }

    /// What to tell someone who typed a name that is not here. `kinds` is "states" or "events".
    pub fn suggestion(&self, typed: &str, kinds: &str) -> String {
        match text::closest(typed, self.iter()) {
            Some(name) => format!("did you mean \"{}\"?", text::printable(name)),
            None if self.is_empty() => format!("there are no {kinds}"),
            None => {
                format!("the {kinds} are {}", text::list(self.iter().map(text::printable), "and"))
            }
        }
    }
}

impl<I> PartialEq for Names<I> {
    fn eq(&self, other: &Self) -> bool {
        self.names == other.names
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::StateId;

    #[test]
    fn names_that_differ_in_any_one_byte_are_distinct() {
        let mut names = Names::<StateId>::default();
        let with = |length: usize, at: usize, letter: char| -> String {
            (0..length).map(|place| if place == at { letter } else { '0' }).collect()
        };
        let places = (1..=12).flat_map(|length| (0..length).map(move |at| (length, at)));
        let all: Vec<String> = places
            .flat_map(|(length, at)| ('1'..='z').map(move |letter| with(length, at, letter)))
            .collect();
        for (number, name) in (0..).zip(&all) {
            assert_eq!(names.insert(name), StateId(number));
        }
        assert!(all.iter().map(|name| names.find(name)).eq(names.ids().map(Some)));
    }
}
