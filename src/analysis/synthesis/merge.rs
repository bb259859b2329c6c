//! Merges the states of a machine that answer every run alike.

use foldhash::HashMap;

use super::machine::{Machine, MachineMove};
use crate::budget::{Budget, Outcome};
use crate::interner::{Groups, Interner, NONE};

impl Machine {
    /// Its states are numbered breadth first, and each keeps the position of the first that it stands for.
    pub(in crate::analysis) fn merged(&self, budget: &Budget) -> Outcome<Self> {
        let block = self.blocks(budget)?;
        let (mut number, mut kept) = (vec![NONE; block.len()], vec![0]);
        number[block[0] as usize] = 0;
        let mut merged = Self::default();
        while let Some(&state) = kept.get(merged.positions.len()) {
            let from = merged.positions.len() as u32;
            for step in self.moves_from(state) {
                budget.tick()?;
                let to = &mut number[block[step.to as usize] as usize];
                if *to == NONE {
                    *to = kept.len() as u32;
                    kept.push(step.to);
                }
                merged.moves.push(MachineMove { from, to: *to, ..step.clone() });
            }
            merged.positions.push(self.positions[state as usize].clone());
        }
        Ok(merged)
    }

    /// Splits blocks of states until all in one have the same moves into the same blocks. The
    /// largest part of a block keeps its number, so a state is looked at again only when one of
    /// its targets has moved to a block of half the size.
    fn blocks(&self, budget: &Budget) -> Outcome<Vec<u32>> {
        let size = self.positions.len();
        let sources = Groups::new(size, self.moves.iter().map(|it| (it.to, it.from)), budget)?;
        let mut labels = HashMap::default();
        let labelled = self.moves.iter().map(|step| {
            let fresh = labels.len() as u32;
            (step.from, (*labels.entry((step.event, &step.outputs)).or_insert(fresh), step.to))
        });
        let moves = Groups::new(size, labelled.collect::<Vec<_>>().into_iter(), budget)?;

        let mut doubtful = Vec::from_iter(0..size as u32);
        // A block's list may still hold states that have left it.
        let (mut block, mut members, mut sizes) =
            (vec![0; size], vec![doubtful.clone()], vec![size]);
        let mut signature = Vec::new();
        while !doubtful.is_empty() {
            doubtful.sort_unstable_by_key(|&state| (block[state as usize], state));
            doubtful.dedup();
            let mut leaving = Vec::new();
            for some in doubtful.chunk_by(|&a, &b| block[a as usize] == block[b as usize]) {
                let home = block[some[0] as usize] as usize;
                let is_most = 2 * some.len() >= sizes[home];
                if is_most {
                    members[home].retain(|&state| block[state as usize] as usize == home);
                }
                let (mut signatures, mut parts) =
                    (Interner::<u32>::default(), Vec::<Vec<u32>>::new());
                for &state in if is_most { &members[home] } else { some } {
                    signature.clear();
                    signature
                        .extend(moves.of(state).iter().flat_map(|it| [it.0, block[it.1 as usize]]));
                    let (part, _) = signatures.intern(&signature, budget)?;
                    parts.resize(signatures.len(), Vec::new());
                    parts[part as usize].push(state);
                }
                parts.sort_by_key(Vec::len);
                parts.pop_if(|_| is_most);
                sizes[home] -= parts.iter().map(Vec::len).sum::<usize>();
                leaving.extend(parts);
            }
            doubtful =
                leaving.iter().flatten().flat_map(|&state| sources.of(state)).copied().collect();
            for part in leaving {
                part.iter().for_each(|&state| block[state as usize] = members.len() as u32);
                sizes.push(part.len());
                members.push(part);
            }
        }
        Ok(block)
    }
}
