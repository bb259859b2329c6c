//! Lists the targets of a joint move by the fewest inserted events that each could take.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::analysis::estimate::{Beliefs, EstimateId, Tuple};
use crate::analysis::insertion::Targets;
use crate::analysis::safety::{Arena, SeatId};
use crate::model::EventId;

/// One intruder's targets, nearest first, read only as far as needed.
struct Ranking<'a> {
    known: Vec<(EstimateId, u32)>,
    rest: Option<Targets<'a>>,
}

impl Ranking<'_> {
    fn get(&mut self, rank: u32) -> Option<(EstimateId, u32)> {
        if rank as usize == self.known.len() {
            self.known.extend(self.rest.as_mut()?.next());
        }
        self.known.get(rank as usize).copied()
    }
}

/// Yields (beliefs, a lower bound on the inserted events). Ties go to the tuple that spares earlier intruders.
pub(in crate::analysis) struct Cheapest<'a> {
    rankings: Vec<Ranking<'a>>,
    open: BinaryHeap<Reverse<(u32, Tuple)>>,
    last: Option<Tuple>,
}

impl<'a> Cheapest<'a> {
    /// `honest` holds the estimates after the event.
    pub fn new(
        arena: &'a Arena,
        believed: &[EstimateId],
        event: EventId,
        honest: &[EstimateId],
    ) -> Self {
        let ranking = |i: SeatId| match arena.sees(i, event) {
            true => Ranking {
                known: Vec::new(),
                rest: Some(arena.ais[i].targets(believed[i], event, honest[i])),
            },
            false => Ranking { known: vec![(believed[i], 0)], rest: None },
        };
        let mut cheapest = Self {
            rankings: arena.seats().map(ranking).collect(),
            open: BinaryHeap::new(),
            last: None,
        };
        cheapest.push(Tuple::from_elem(0, believed.len()));
        cheapest
    }

    fn push(&mut self, ranks: Tuple) {
        let cost: Option<u32> =
            self.rankings.iter_mut().zip(&ranks).map(|(list, &rank)| Some(list.get(rank)?.1)).sum();
        self.open.extend(cost.map(|cost| Reverse((cost, ranks))));
    }
}

impl Iterator for Cheapest<'_> {
    type Item = (Beliefs, u32);

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(last) = self.last.take() {
            // Raising only from the last raised place on makes each tuple once.
            for place in last.iter().rposition(|&rank| rank > 0).unwrap_or(0)..last.len() {
                let mut raised = last.clone();
                raised[place] += 1;
                self.push(raised);
            }
        }
        let Reverse((cost, ranks)) = self.open.pop()?;
        let beliefs = self
            .rankings
            .iter()
            .zip(&ranks)
            .map(|(list, &rank)| list.known[rank as usize].0)
            .collect();
        self.last = Some(ranks);
        Some((beliefs, cost))
    }
}
