//! A type for each kind of id, and the words for who is looking.

/// A position in a table.
pub(crate) trait Id: Copy {
    fn at(index: usize) -> Self;
    fn index(self) -> usize;

    /// All positions in a table of this length.
    #[inline]
    fn below(length: usize) -> impl Iterator<Item = Self> + Clone {
        (0..length).map(Self::at)
    }
}

macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(transparent)]
        pub(crate) struct $name(pub u32);

        impl $crate::model::Id for $name {
            #[inline]
            fn at(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }

        $crate::model::id_type!(@indexes $name, [T]);
        $crate::model::id_type!(@indexes $name, Vec<T>);
    };
    (@indexes $name:ident, $table:ty) => {
        impl<T> std::ops::Index<$name> for $table {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.0 as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for $table {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0 as usize]
            }
        }
    };
}
pub(crate) use id_type;

id_type!(StateId);
id_type!(EventId);
id_type!(IntruderId);
id_type!(ComponentId);

/// Pairs each item of a list that has one for each intruder with that intruder.
pub(crate) fn by_intruder<T>(
    items: impl IntoIterator<Item = T>,
) -> impl Iterator<Item = (IntruderId, T)> {
    (0..).map(IntruderId).zip(items)
}

/// Someone who has an observer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Watcher {
    Intruder(IntruderId),
    /// Sees every event that any intruder sees.
    Actual,
}

impl From<IntruderId> for Watcher {
    fn from(intruder: IntruderId) -> Self {
        Self::Intruder(intruder)
    }
}

/// Someone to whom the secret can leak.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Knower {
    Intruder(IntruderId),
    /// Intersects the intruders' estimates.
    Coordinator,
}

impl From<Knower> for Watcher {
    /// The one in whose events a leak is counted.
    fn from(knower: Knower) -> Self {
        if let Knower::Intruder(i) = knower { Self::Intruder(i) } else { Self::Actual }
    }
}
