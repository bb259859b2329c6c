//! Finds one safe edge among many, with cheap attempts at all before a hard search for any.

use super::checker::{CHEAP, EXHAUSTIVE, EdgeChecker};
use super::edge::{JointEdge, Safety};
use crate::budget::{Budget, Outcome};

/// How many candidates get a look at their shortest outputs before the first search.
const GLANCED_AT: usize = 24;

pub(in crate::analysis) enum FirstSafe<C> {
    /// A later scan must `resume` at the first candidate that was not ruled out.
    Safe {
        found: C,
        resume: C,
    },
    AllUnsafe,
    /// None is known to be safe, and these have used up their effort. There is at least one.
    Open(Vec<C>),
}

/// A safe candidate, and the first one that was not ruled out.
pub(in crate::analysis) fn first_safe<'a, C: Copy>(
    candidates: impl Iterator<Item = C>,
    edge: impl Fn(C) -> JointEdge<'a>,
    checker: &mut EdgeChecker,
    budget: &Budget,
) -> Outcome<Option<(C, C)>> {
    Ok(match first_safe_within(candidates, edge, EXHAUSTIVE, checker, budget)? {
        FirstSafe::Safe { found, resume } => Some((found, resume)),
        FirstSafe::AllUnsafe | FirstSafe::Open(_) => None,
    })
}

/// No candidate gets more than `most_effort`. With `EXHAUSTIVE`, none stays open.
pub(in crate::analysis) fn first_safe_within<'a, C: Copy>(
    candidates: impl Iterator<Item = C>,
    edge: impl Fn(C) -> JointEdge<'a>,
    most_effort: usize,
    checker: &mut EdgeChecker,
    budget: &Budget,
) -> Outcome<FirstSafe<C>> {
    let mut candidates = candidates.fuse();
    // Each undecided candidate, with the effort that it has had.
    let mut open: Vec<(C, usize)> = Vec::new();
    let (mut width, mut effort) = (GLANCED_AT, CHEAP);
    loop {
        let mut is_exhausted = true;
        for candidate in candidates.by_ref() {
            match checker.decide(edge(candidate), 0, budget)? {
                Safety::Safe(()) => {
                    let resume = open.first().map_or(candidate, |first| first.0);
                    return Ok(FirstSafe::Safe { found: candidate, resume });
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
            return Ok(FirstSafe::AllUnsafe);
        }
        // Hard edges often share their obstacle, so the first few get a deep search while the rest get a cheap one.
        let mut left: Vec<(C, usize)> = Vec::new();
        for (candidate, had) in open {
            let now = (effort / (left.len() + 1)).max(CHEAP).min(most_effort);
            match if now > had {
                checker.decide(edge(candidate), now, budget)?
            } else {
                Safety::Unknown
            } {
                Safety::Safe(()) => {
                    let resume = left.first().map_or(candidate, |first| first.0);
                    return Ok(FirstSafe::Safe { found: candidate, resume });
                }
                Safety::Unknown => left.push((candidate, now.max(had))),
                Safety::Unsafe => {}
            }
        }
        if !left.is_empty() {
            if is_exhausted && effort >= most_effort && most_effort != EXHAUSTIVE {
                return Ok(FirstSafe::Open(left.into_iter().map(|open| open.0).collect()));
            }
            effort = effort.saturating_mul(4);
            width = if is_exhausted { width } else { width.max(left.len()).saturating_mul(3) };
        }
        open = left;
    }
}
