//! Visits the estimates that a knower can come to hold, shortest observation first.

use super::{DiagramSearch, Lookout, News};
use crate::analysis::estimate::Trail;
use crate::analysis::verify::Leak;
use crate::budget::Outcome;
use crate::interner::Interner;
use crate::model::symbolic::{Diagrams, Node};

#[derive(Default)]
pub(in crate::analysis) struct Forward {
    /// The pooled estimate, which says what can happen next, and then each member's.
    tuples: Interner<Node>,
    trail: Trail,
    /// How many tuples have been looked at, and how many expanded.
    visited: u32,
    expanded: u32,
    /// The next event to try, by its place among those that are seen.
    tried: usize,
    /// The length of the observation that is being expanded, and the first tuple with a longer one.
    depth: usize,
    deeper: u32,
}

impl DiagramSearch for Forward {
    fn advance(&mut self, it: &mut Diagrams, lookout: &Lookout, _: &[&Leak]) -> Outcome<News> {
        if self.tuples.len() == 0 {
            let first = [vec![it.first_estimate(&lookout.pooled)?], lookout.first_estimates(it)?];
            self.tuples.intern(&first.concat(), it.budget)?;
            self.trail.push_root();
            self.deeper = 1;
        }
        loop {
            if (self.visited as usize) < self.tuples.len() {
                if lookout.reveals(it, &self.tuples.get(self.visited)[1..])? {
                    return lookout.shortest_leak(it, self.trail.path(self.visited).1);
                }
                self.visited += 1;
            } else if self.expanded == self.visited {
                return Ok(News::Opaque);
            } else if self.expanded == self.deeper {
                (self.depth, self.deeper) = (self.depth + 1, self.visited);
                return Ok(News::NoneShorter(self.depth + 1));
            } else if let Some(&event) = lookout.seen.get(self.tried) {
                let mut next = self.tuples.get(self.expanded).to_vec();
                next[0] = it.observe(next[0], event, &lookout.pooled)?;
                if !next[0].is_empty() {
                    lookout.observe(it, &mut next[1..], event)?;
                    if self.tuples.intern(&next, it.budget)?.1 {
                        self.trail.push(self.expanded, event);
                    }
                }
                self.tried += 1;
            } else {
                (self.expanded, self.tried) = (self.expanded + 1, 0);
            }
        }
    }
}
