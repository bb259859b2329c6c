//! Takes a large set of states over one event, by a pass over that event's transitions.
//!
//! The pass has no branch, and so beats looking up each member unless the members are few.

use crate::budget::{Budget, Outcome};
use crate::model::{EventId, StateId};

/// Looking up one member of a set takes as long as passing this many links.
const LINKS_PER_MEMBER: usize = 12;

/// Any of these `bits`, in this `word` of a bitset, leads to `end`.
#[derive(Clone, Copy)]
struct Link {
    word: u32,
    bits: u32,
    end: u32,
}

/// For each event, sorted by their ends.
pub(in crate::analysis) struct Links(Vec<Vec<Link>>);

impl Links {
    /// `moves` are (start, event, end), sorted by end. They may be transitions turned round.
    pub fn new(
        events: usize,
        moves: impl Iterator<Item = (StateId, EventId, StateId)>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let mut links: Vec<Vec<Link>> = budget.filled(events, Vec::new())?;
        for (StateId(start), event, StateId(end)) in moves {
            budget.tick()?;
            let (word, bits) = (start / 32, 1 << (start % 32));
            match links[event].last_mut() {
                Some(last) if (last.word, last.end) == (word, end) => last.bits |= bits,
                _ => links[event].push(Link { word, bits, end }),
            }
        }
        Ok(Self(links))
    }

    pub fn suit(&self, event: EventId, members: usize) -> bool {
        self.0[event].len() < LINKS_PER_MEMBER * members
    }

    /// Adds to `ends`, which must be empty, where `starts` lead. Both are bitsets. Returns the work done.
    pub fn follow(&self, event: EventId, starts: &[u32], ends: &mut [u32]) -> usize {
        // The word under way stays in a register: reading it back would wait for the last write.
        let (mut place, mut word) = (0, 0);
        for link in &self.0[event] {
            let is_reached = starts[link.word as usize] & link.bits != 0;
            word &= u32::from(place == link.end / 32).wrapping_neg();
            word |= u32::from(is_reached) << (link.end % 32);
            place = link.end / 32;
            ends[place as usize] = word;
        }
        self.0[event].len() / 2
    }
}
