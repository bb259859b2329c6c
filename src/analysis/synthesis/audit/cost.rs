//! What functions cost, measured on all that they do.

use std::cmp::Ordering;
use std::fmt;

use super::Replay;
use crate::budget::{Budget, Outcome};

/// What an insertion function costs. A move costs one for each event that it inserts and one for
/// each real event that it erases, summed over the intruders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// The most events that one move inserts for one intruder.
    pub per_move: u32,
    /// The highest cost of any run, or `None` if runs can cost ever more.
    pub total: Option<u64>,
    /// The highest long-run cost for each real event, as a numerator and a denominator in lowest terms.
    pub mean: (u64, u64),
}

impl Cost {
    pub(crate) fn long_run(self) -> Mean {
        Mean { cost: self.mean.0, events: self.mean.1 }
    }

    pub(crate) fn is_cheaper_than(self, other: Self) -> bool {
        let order = |cost: Self| (cost.long_run(), cost.total);
        order(self) < order(other)
    }
}

/// A cost over a number of events, in lowest terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mean {
    pub cost: u64,
    pub events: u64,
}

impl Mean {
    pub const ZERO: Self = Self { cost: 0, events: 1 };

    pub fn of(cost: u64, events: u64) -> Self {
        let (mut divisor, mut rest) = (events, cost);
        while rest > 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        Self { cost: cost / divisor, events: events / divisor }
    }

    /// How far one move's cost is above this mean, times `events` so that it is a whole number.
    #[inline]
    pub fn excess(self, cost: u32) -> i64 {
        self.events as i64 * i64::from(cost) - self.cost as i64
    }
}

impl Ord for Mean {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let scaled = |cost: u64, events: u64| u128::from(cost) * u128::from(events);
        scaled(self.cost, other.events).cmp(&scaled(other.cost, self.events))
    }
}

impl PartialOrd for Mean {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Mean {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.events {
            1 => write!(f, "{}", self.cost),
            events => write!(f, "{}/{events}", self.cost),
        }
    }
}

/// The first move of the dearest run known from a node, and how far that run is above the mean.
#[derive(Clone, Copy, Default)]
struct Dearest {
    excess: i64,
    by: Option<(u32, u32)>,
}

impl Replay<'_> {
    /// Supposes a mean, and works out how far a run from each node can get above it (Bellman and
    /// Ford). Either that settles, or the dearest moves close a cycle, whose mean is the next guess.
    pub fn cost(&self, budget: &Budget) -> Outcome<Cost> {
        let (size, mut mean) = (self.nodes.len(), Mean::ZERO);
        let mut dearest = budget.filled(size, Dearest::default())?;
        for is_backward in [true, false].into_iter().cycle() {
            let mut has_risen = false;
            for node in (0..size).map(|at| if is_backward { size - 1 - at } else { at }) {
                budget.tick()?;
                for edge in &self.edges[self.edges_of(node as u32)] {
                    let excess = mean.excess(edge.cost) + dearest[edge.to as usize].excess;
                    if excess > dearest[node].excess {
                        dearest[node] = Dearest { excess, by: Some((edge.to, edge.cost)) };
                        has_risen = true;
                    }
                }
            }
            if !has_risen {
                break;
            } else if let Some(higher) = dearest_cycle(&dearest) {
                mean = higher;
                dearest.fill(Dearest::default());
            }
        }
        Ok(Cost {
            per_move: self.longest_insertion,
            total: (mean == Mean::ZERO).then_some(dearest[0].excess as u64),
            mean: (mean.cost, mean.events),
        })
    }
}

fn dearest_cycle(dearest: &[Dearest]) -> Option<Mean> {
    let (mut met_from, mut highest) = (vec![u32::MAX; dearest.len()], None);
    let next = |node: u32| dearest[node as usize].by;
    for start in 0..dearest.len() as u32 {
        let mut node = start;
        while met_from[node as usize] == u32::MAX {
            met_from[node as usize] = start;
            node = next(node).map_or(node, |step| step.0);
        }
        if met_from[node as usize] == start && next(node).is_some() {
            let cycle =
                std::iter::successors(next(node), |&(to, _)| next(to).filter(|_| to != node));
            let (cost, events) =
                cycle.fold((0, 0), |sum, step| (sum.0 + u64::from(step.1), sum.1 + 1));
            highest = highest.max(Some(Mean::of(cost, events)));
        }
    }
    highest
}
