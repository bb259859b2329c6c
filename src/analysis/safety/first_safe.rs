//! Finds one safe edge among many, with cheap attempts at all before a hard search for any.

use super::edge::{JointEdge, Safety};
use super::judge::{CHEAP, Judge};
use crate::budget::{Budget, Outcome};

/// How many candidates get a look at their shortest outputs before the first search.
const GLANCED_AT: usize = 24;

/// A safe candidate, and the first one that was not ruled out, where a later scan must resume.
pub(in crate::analysis) fn first_safe<'a, C: Copy>(
    candidates: impl Iterator<Item = C>,
    edge: impl Fn(C) -> JointEdge<'a>,
    judge: &mut Judge,
    budget: &Budget,
) -> Outcome<Option<(C, C)>> {
    let mut candidates = candidates.fuse();
    // Each undecided candidate, with the effort that it has had.
    let mut open: Vec<(C, usize)> = Vec::new();
    let (mut width, mut effort) = (GLANCED_AT, CHEAP);
    loop {
        let mut is_exhausted = true;
        for candidate in candidates.by_ref() {
            match judge.decide(edge(candidate), 0, budget)? {
                Safety::Safe(()) => {
                    return Ok(Some((candidate, open.first().map_or(candidate, |first| first.0))));
                }
                Safety::Unknown => open.push((candidate, 0)),
                Safety::Unsafe => {}
            }
            if open.len() >= width {
                is_exhausted = false;
                break;
            }
        }
        if open.is_empty() {
            return Ok(None);
        }
        // Hard edges often share their obstacle, so the first few get a deep search while the rest get a cheap one.
        let mut left: Vec<(C, usize)> = Vec::new();
        for (candidate, had) in open {
            let now = (effort / (left.len() + 1)).max(CHEAP);
            match if now > had {
                judge.decide(edge(candidate), now, budget)?
            } else {
                Safety::Unknown
            } {
                Safety::Safe(()) => {
                    return Ok(Some((candidate, left.first().map_or(candidate, |first| first.0))));
                }
                Safety::Unknown => left.push((candidate, now.max(had))),
                Safety::Unsafe => {}
            }
        }
        if !left.is_empty() {
            effort = effort.saturating_mul(4);
            width = if is_exhausted { width } else { width.max(left.len()) * 3 };
        }
        open = left;
    }
}
