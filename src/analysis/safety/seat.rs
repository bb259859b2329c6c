//! Places in the tuples of a game.

use std::ops::{Index, IndexMut};

use smallvec::{Array, SmallVec};

use crate::model::id_type;

id_type! {
    /// A player's place in an `Arena`'s tuples. In the joint game, it has its intruder's number.
    SeatId
}

impl SeatId {
    /// The seat of an intruder who plays alone, whichever it is.
    pub const FIRST: Self = Self(0);
}

/// Pairs each item of a list that has one for each seat with that seat.
#[inline]
pub(crate) fn by_seat<T>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = (SeatId, T)> {
    items.into_iter().enumerate().map(|(at, item)| (SeatId(at as u32), item))
}

impl<A: Array> Index<SeatId> for SmallVec<A> {
    type Output = A::Item;

    #[inline]
    fn index(&self, seat: SeatId) -> &A::Item {
        &self.as_slice()[seat]
    }
}

impl<A: Array> IndexMut<SeatId> for SmallVec<A> {
    #[inline]
    fn index_mut(&mut self, seat: SeatId) -> &mut A::Item {
        &mut self.as_mut_slice()[seat]
    }
}
