//! Searches from the end of a leak towards its start.
//!
//! For the last part of an observation, the *alibis* are the states from which it can end in cover,
//! and the *suspects* those from which it can end in a secret and not in cover. It is a whole leak
//! once an initial state is a suspect and none is an alibi. Most opaque plants have no suspects
//! even for the empty observation: each secret state has an unseen way to cover. A suspect is
//! dropped if it has been one beside fewer alibis.
//!
//! A joint estimate holds that of someone who sees all that the group sees. So the coordinator
//! learns nothing if that one always has cover, and no sooner than that one lacks it.

use std::sync::Arc;

use super::{DiagramSearch, Lookout, News};
use crate::analysis::estimate::Trail;
use crate::analysis::verify::Leak;
use crate::budget::Outcome;
use crate::model::symbolic::{Closure, Diagrams, Direction, Node};

#[derive(Clone, Copy)]
struct Pair {
    suspects: Node,
    alibis: Node,
    length: usize,
}

#[derive(Default)]
pub(in crate::analysis) struct Backward {
    pairs: Vec<Pair>,
    trail: Trail,
    /// How many pairs have been looked at, and how many expanded.
    visited: usize,
    expanded: usize,
    /// The next event to try, by its place among those that are seen.
    tried: usize,
    /// What it last said about the length of leaks.
    ruled_out: usize,
    /// The length at which the pooled estimate first lacked cover, though the joint one did not.
    false_alarm: Option<usize>,
}

impl DiagramSearch for Backward {
    fn advance(&mut self, it: &mut Diagrams, lookout: &Lookout, _: &[&Leak]) -> Outcome<News> {
        let (reachable, closure) =
            (it.reachable()?, it.closure(&lookout.sight, Direction::Backward)?);
        if self.pairs.is_empty() {
            let alibis = it.and(reachable, lookout.secrets.cover)?;
            // A joint estimate can also reveal a secret state that no run is in, beside a neutral one.
            let suspects = match lookout.members.len() {
                1 => it.and(reachable, lookout.secrets.secret)?,
                _ => it.minus(reachable, alibis)?,
            };
            let Some(first) = self.closed(it, &closure, Pair { suspects, alibis, length: 0 })?
            else {
                return Ok(News::Opaque);
            };
            self.pairs.push(first);
            self.trail.push_root();
        }
        loop {
            if let Some(&pair) = self.pairs.get(self.visited) {
                if let Some(news) = self.visit(it, lookout, pair)? {
                    return Ok(news);
                }
                self.visited += 1;
                continue;
            }
            let Some(&Pair { suspects, alibis, length }) = self.pairs.get(self.expanded) else {
                return Ok(if self.false_alarm.is_some() { News::Spent } else { News::Opaque });
            };
            if self.false_alarm.is_some_and(|alarm| alarm <= length) {
                return Ok(News::Spent);
            } else if self.ruled_out <= length {
                self.ruled_out = length + 1;
                return Ok(News::NoneShorter(self.ruled_out));
            }
            let Some(&event) = lookout.seen.get(self.tried) else {
                (self.expanded, self.tried) = (self.expanded + 1, 0);
                continue;
            };
            let suspects = it.step(suspects, event, Direction::Backward, reachable)?;
            if !suspects.is_empty() {
                let alibis = it.step(alibis, event, Direction::Backward, reachable)?;
                if let Some(pair) =
                    self.closed(it, &closure, Pair { suspects, alibis, length: length + 1 })?
                {
                    self.pairs.push(pair);
                    self.trail.push(self.expanded as u32, event);
                }
            }
            self.tried += 1;
        }
    }
}

impl Backward {
    /// With whatever leads there unseen. `None` if no suspect is left that is worth following.
    fn closed(
        &self,
        it: &mut Diagrams,
        closure: &Arc<Closure>,
        pair: Pair,
    ) -> Outcome<Option<Pair>> {
        let reachable = it.reachable()?;
        let alibis = it.close(pair.alibis, closure, reachable)?;
        let left = it.minus(pair.suspects, alibis)?;
        let all = it.close(left, closure, reachable)?;
        let mut suspects = it.minus(all, alibis)?;
        let whole = suspects;
        for earlier in self.pairs.iter().rev() {
            it.budget.tick()?;
            if suspects.is_empty() {
                break;
            } else if it.is_subset(earlier.alibis, alibis)? {
                suspects = it.minus(suspects, earlier.suspects)?;
            }
        }
        Ok((!suspects.is_empty()).then_some(Pair { suspects: whole, alibis, ..pair }))
    }

    fn visit(&mut self, it: &mut Diagrams, lookout: &Lookout, pair: Pair) -> Outcome<Option<News>> {
        let initial = it.space.initial;
        if !it.meets(initial, pair.suspects)? || it.meets(initial, pair.alibis)? {
            return Ok(None);
        }
        let mut observed = self.trail.path(self.visited as u32).1;
        observed.reverse();
        if lookout.first_reveal(it, &observed)?.is_some() {
            return lookout.shortest_leak(it, observed).map(Some);
        }
        self.false_alarm.get_or_insert(pair.length);
        Ok(None)
    }
}
