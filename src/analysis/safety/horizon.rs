//! Rules out many edges at once: those whose ends no safe ticks connect, even with loops.
//!
//! The *horizon* of one end is every other end that a `Survey` finds. It is surveyed once refuting
//! its edges one by one has cost as much, and then kept, since the same beliefs recur in many
//! situations. It pays where most edges are unsafe, as under the `consistent` rule.

use std::sync::Arc;

use super::arena::Arena;
use super::edge::JointEdge;
use super::rule::Rule;
use super::survey::{Anchor, End, Survey};
use crate::analysis::estimate::{EstimateId, Tuple, has_bit, set_bit};
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;

/// A step of a survey is far cheaper than one of a search, and serves many edges.
const STEPS_FOR_ONE: usize = 32;
/// With many intruders most horizons are too wide to survey, which this many steps find out.
const ON_TRUST: usize = 200_000;
const FIRST_SURVEY: usize = 200;
/// 32 MB, after which all is forgotten.
const MOST_WORDS: usize = 8 << 20;

enum Horizon {
    Unknown {
        wasted: usize,
        next_survey: usize,
    },
    /// A bitset of `Horizons::far_ends`, without its trailing zeros.
    Within(Vec<u32>),
}

#[derive(Default)]
pub(in crate::analysis) struct Horizons {
    keys: Interner,
    horizons: Vec<Horizon>,
    /// For each end, the horizon that was last asked for. Edges come in long runs that share one.
    recent: [u32; 2],
    far_ends: Interner<EstimateId>,
    is_any_surveyed: bool,
    words: usize,
    /// The steps of the surveys that ended, and of those that were given up.
    steps_of_use: usize,
    steps_in_vain: usize,
}

/// The near one and the far one.
fn ends(edge: JointEdge<'_>, end: End) -> (&[EstimateId], &[EstimateId]) {
    if end == End::Source { (edge.from, edge.to) } else { (edge.to, edge.from) }
}

fn anchor(edge: JointEdge<'_>, end: End) -> Anchor<'_> {
    Anchor { end, beliefs: ends(edge, end).0, event: edge.event, actual: edge.actual }
}

#[inline]
fn key_parts<'a>(arena: &Arena, edge: JointEdge<'a>, end: End) -> (&'a [u32], [u32; 2]) {
    let rest = [2 * edge.event.0 + end as u32, arena.actual_that_matters(edge.actual).0];
    (EstimateId::words(ends(edge, end).0), rest)
}

#[inline]
fn key_of(arena: &Arena, edge: JointEdge, end: End) -> Tuple {
    let (beliefs, rest) = key_parts(arena, edge, end);
    let mut key = Tuple::from_elem(0, beliefs.len() + 2);
    key.iter_mut().zip(beliefs.iter().chain(&rest)).for_each(|(word, value)| *word = *value);
    key
}

/// Whether a survey from this end would list the other one, if the edge were safe.
#[inline]
fn is_surveyed(arena: &Arena, edge: JointEdge, end: End) -> bool {
    end == End::Source || arena.rule != Rule::Consistent || !arena.is_unsafe(edge.from, edge.actual)
}

impl Horizons {
    pub fn rule_out(&mut self, arena: &Arena, edge: JointEdge) -> bool {
        self.is_any_surveyed
            && (self.lies_beyond(arena, edge, End::Target)
                || self.lies_beyond(arena, edge, End::Source))
    }

    #[inline]
    fn lies_beyond(&mut self, arena: &Arena, edge: JointEdge, end: End) -> bool {
        let ((near, far), recent) = (ends(edge, end), &mut self.recent[end as usize]);
        let (key, (beliefs, rest)) = (self.keys.get(*recent), key_parts(arena, edge, end));
        if !(beliefs.iter().zip(key).all(|(a, b)| a == b) && key[near.len()..] == rest) {
            let Some(at) = self.keys.find(&key_of(arena, edge, end)) else { return false };
            *recent = at;
        }
        let Horizon::Within(within) = &self.horizons[*recent as usize] else { return false };
        let far = self.far_ends.find(far);
        far.is_none_or(|far| far as usize / 32 >= within.len() || !has_bit(within, far))
            && is_surveyed(arena, edge, end)
    }

    /// Hears of a search that took `steps` and found no safe outputs.
    pub fn note_failure(
        &mut self,
        arena: &Arc<Arena>,
        edge: JointEdge,
        steps: usize,
        budget: &Budget,
    ) -> Outcome<()> {
        if self.words == 0 || self.words > MOST_WORDS {
            let count = edge.from.len();
            let (keys, far_ends) = (Interner::fixed(count + 2), Interner::fixed(count));
            *self = Self { keys, far_ends, words: 1, ..Self::default() };
        }
        for end in [End::Source, End::Target] {
            let (at, is_new) = self.keys.intern(&key_of(arena, edge, end), budget)?;
            if is_new {
                self.horizons.push(Horizon::Unknown { wasted: 0, next_survey: FIRST_SURVEY });
                self.words += 16;
            }
            let Horizon::Unknown { wasted, next_survey } = &mut self.horizons[at as usize] else {
                continue;
            };
            *wasted += steps + 8;
            if wasted < next_survey {
                continue;
            }
            *next_survey = 4 * *wasted;

            let survey = Survey::new(arena, anchor(edge, end), budget)?;
            let is_paying = self.steps_in_vain <= 4 * self.steps_of_use + ON_TRUST;
            let effort = if is_paying {
                (STEPS_FOR_ONE * *wasted).min(*wasted + ON_TRUST)
            } else {
                *wasted / 8
            };
            let (found, steps) = survey.finish(effort, budget)?;
            *if found.is_some() { &mut self.steps_of_use } else { &mut self.steps_in_vain } +=
                steps;
            if let Some(found) = found {
                self.horizons[at as usize] = Horizon::Within(self.bitset_of(&found, budget)?);
                self.is_any_surveyed = true;
            }
        }
        Ok(())
    }

    fn bitset_of(&mut self, found: &Interner<EstimateId>, budget: &Budget) -> Outcome<Vec<u32>> {
        let mut within = Vec::new();
        for beliefs in (0..found.len() as u32).map(|at| found.get(at)) {
            let (far, is_new) = self.far_ends.intern(beliefs, budget)?;
            within.resize(within.len().max(far as usize / 32 + 1), 0);
            set_bit(&mut within, far);
            self.words += usize::from(is_new) * (4 + beliefs.len());
        }
        self.words += within.len();
        Ok(within)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::samples::grid;
    use crate::analysis::{EXHAUSTIVE, EdgeChecker, Options, Pipeline, Safety};

    #[test]
    fn no_safe_edge_lies_beyond_a_horizon() {
        let (budget, mut safe, mut ruled_out) = (Budget::unlimited(), 0, 0);
        for seed in 0..36 {
            let options =
                Options { rule: Rule::ALL[seed % 3], max_insert: (seed % 4 == 0).then_some(2) };
            let pipeline = Pipeline::new(grid(seed as u64), options);
            let Some(product) = pipeline.product(&budget).unwrap() else { continue };
            for from in product.states().step_by(product.len().div_ceil(12)) {
                for (event, to) in (0..product.degree(from))
                    .step_by(3)
                    .map(|number| product.nth_edge(from, number))
                {
                    let edge = product.edge(from, event, to);
                    let is_within = [(End::Source, edge.to), (End::Target, edge.from)]
                        .into_iter()
                        .all(|(end, far)| {
                            Survey::new(product.arena(), anchor(edge, end), &budget)
                                .unwrap()
                                .finish(usize::MAX, &budget)
                                .unwrap()
                                .0
                                .unwrap()
                                .find(far)
                                .is_some()
                                || !is_surveyed(product.arena(), edge, end)
                        });
                    // A new checker has surveyed nothing, so this verdict is the search's own.
                    let is_safe = EdgeChecker::new(product.arena())
                        .decide(edge, EXHAUSTIVE, &budget)
                        .unwrap()
                        == Safety::Safe(());
                    assert!(is_within || !is_safe, "seed {seed}, from {from:?} to {to:?}");
                    (safe, ruled_out) =
                        (safe + usize::from(is_safe), ruled_out + usize::from(!is_within));
                }
            }
        }
        assert!(safe > 100 && ruled_out > 100, "{safe} safe, {ruled_out} ruled out");
    }
}
