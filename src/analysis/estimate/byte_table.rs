//! Steps a bitset eight states at a time.
//!
//! For each byte of a bitset and each value of that byte, a row holds the successors on all seen
//! events. The table grows with the square of the plant, so past some size, following transitions
//! is both smaller and faster.

use super::packing::{Packing, set_bit};
use super::stepper::Stepper;
use crate::budget::{Budget, Outcome};
use crate::model::{EventId, Sight};

const WIDEST_ROW: usize = 192;
const MOST_WORDS: usize = 8 << 20;
const ROWS_FOR_A_WORD: usize = 4 * 256;

pub(super) struct ByteTable {
    pub events: Vec<EventId>,
    /// The length of one bitset. A row has one for each event.
    words: usize,
    rows: Vec<u32>,
}

impl ByteTable {
    /// The work of filling one, unless it would be too large to pay.
    pub fn cost(sight: &Sight, packing: &Packing) -> Option<usize> {
        let row_width = sight.events().count() * packing.words;
        let size = (packing.words * ROWS_FOR_A_WORD).saturating_mul(row_width);
        ((1..=WIDEST_ROW).contains(&row_width) && size <= MOST_WORDS).then_some(size / 2)
    }

    pub fn new(
        stepper: &mut Stepper,
        sight: &Sight,
        packing: &Packing,
        budget: &Budget,
    ) -> Outcome<Self> {
        let (events, words): (Vec<EventId>, _) = (sight.events().collect(), packing.words);
        let width = events.len() * words;
        let mut rows = budget.filled(words * ROWS_FOR_A_WORD * width, 0)?;
        for state in stepper.plant.states() {
            let mut own = vec![0; width];
            stepper.begin();
            stepper.leave(state);
            while let Some((event, targets)) = stepper.next_move() {
                let set = &mut own[events.partition_point(|&other| other < event) * words..];
                targets.iter().for_each(|target| set_bit(set, target.0));
            }
            // The values whose highest bit is this state's add it to those below, which are filled.
            let (first, lower) = (state.0 as usize / 8 * 256, 1 << (state.0 % 8));
            let (below, above) = rows[first * width..].split_at_mut(lower * width);
            for (row, rest) in above.chunks_exact_mut(width).zip(below.chunks_exact(width)) {
                row.iter_mut().zip(rest).zip(&own).for_each(|((sum, a), b)| *sum = a | b);
            }
        }
        Ok(Self { events, words, rows })
    }

    #[inline]
    pub fn row_width(&self) -> usize {
        self.events.len() * self.words
    }

    /// Adds the successors of a bitset to `sum`, which is as wide as a row.
    #[inline]
    pub fn add_successors(&self, set: &[u32], sum: &mut [u32]) {
        let width = sum.len();
        for (at, &word) in set.iter().enumerate().filter(|(_, word)| **word != 0) {
            let row = |byte: usize| {
                let value = (word >> (8 * byte) & 255) as usize;
                &self.rows[((4 * at + byte) * 256 + value) * width..][..width]
            };
            let (a, b, c, d) = (row(0), row(1), row(2), row(3));
            (0..width).for_each(|i| sum[i] |= a[i] | b[i] | c[i] | d[i]);
        }
    }
}
