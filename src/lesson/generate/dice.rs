//! Chance that is the same on every platform.

use rand_mt::Mt64;

/// The Mersenne Twister MT19937-64, keyed with one word for each byte of the seed.
pub(crate) struct Dice(Mt64);

impl Dice {
    pub fn new(seed: &str) -> Self {
        // The last word keeps the key from being empty.
        Self(Mt64::new_with_key(seed.bytes().map(u64::from).chain([0])))
    }

    /// The remainder's bias is far too small to matter for the few faces that are asked for.
    pub fn below(&mut self, faces: usize) -> usize {
        (self.0.next_u64() % faces as u64) as usize
    }

    pub fn shuffled<T: Copy>(&mut self, items: &[T]) -> Vec<T> {
        let mut items = items.to_vec();
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
        items
    }
}
