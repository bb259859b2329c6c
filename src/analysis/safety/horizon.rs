//! Rules out many edges at once: everything that safe ticks connect to one end of an edge.
//!
//! Loops are allowed here, so what lies beyond the horizon is surely unsafe, while what lies
//! within may still be. It pays where most edges are unsafe, as under the `consistent` rule.

use super::arena::Arena;
use super::edge::JointEdge;
use super::rule::Rule;
use crate::analysis::estimate::{Beliefs, EstimateId, Packed, Tuple};
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;
use crate::model::EventId;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::analysis) enum End {
    Source,
    Target,
}

fn estimate_at(place: u32) -> EstimateId {
    EstimateId(place >> 1)
}

/// An estimate, and whether the real event has been shown.
fn place(estimate: EstimateId, is_done: bool) -> u32 {
    estimate.0 << 1 | u32::from(is_done)
}

/// One intruder's places a tick later, or from a target, a tick earlier.
fn neighbours(arena: &Arena, seat: usize, at: u32, event: EventId, end: End) -> Packed {
    let (ais, estimate, is_done) = (&arena.ais[seat], estimate_at(at), at & 1 == 1);
    let edges = match end {
        _ if !arena.sees(seat, event) => &[],
        End::Source if is_done => &[],
        End::Source => ais.observer.edges(estimate),
        End::Target => ais.sources(estimate),
    };
    let mut places = Packed::from_iter(is_done.then_some(at));
    for &(by, other) in edges.iter().filter(|edge| ais.is_safe(edge.1)) {
        places.extend((!is_done && other != estimate).then_some(place(other, false)));
        places.extend(
            (by == event && is_done == (end == End::Target)).then_some(place(other, !is_done)),
        );
    }
    places
}

/// The beliefs that the other end can have, nearest first. `None` if that takes more than `effort`.
fn survey(
    arena: &Arena,
    (end, believed): (End, &[EstimateId]),
    (event, actual): (EventId, EstimateId),
    effort: usize,
    budget: &Budget,
) -> Outcome<Option<Interner<EstimateId>>> {
    let count = believed.len();
    let movers: Vec<usize> = (0..count).filter(|&i| arena.sees(i, event)).collect();
    let most_ticks =
        movers.iter().find_map(|&i| arena.ais[i].bound).map_or(u32::MAX, |most| most + 1);
    let (mut nodes, mut found) = (Interner::fixed(count), Interner::fixed(count));
    let root: Tuple = (0..count)
        .map(|i| place(believed[i], end == End::Target || !movers.contains(&i)))
        .collect();
    nodes.intern(&root, budget)?;
    let (mut next, mut level_end, mut ticks, mut spent) = (0, 1, 0, 0);
    while next < nodes.len() {
        if next == level_end {
            (level_end, ticks) = (nodes.len(), ticks + 1);
        }
        if ticks == most_ticks {
            break;
        }
        let node = Tuple::from_slice(nodes.get(next as u32));
        // Going forward every tick must be safe, so beliefs that already contradict each other are dropped early.
        let drops_contradictions = end == End::Source && arena.rule == Rule::Consistent;
        let mut partial: Vec<(Tuple, Option<Packed>)> = vec![(Tuple::new(), None)];
        for (seat, &at) in node.iter().enumerate() {
            let places = neighbours(arena, seat, at, event, end);
            spent += partial.len() * places.len();
            budget.spend(partial.len() * places.len())?;
            if spent > effort {
                return Ok(None);
            }
            let extend = |(tuple, joint): &(Tuple, Option<Packed>), at: u32| {
                let belief = arena.belief(seat, estimate_at(at));
                let mut joint = drops_contradictions
                    .then(|| joint.clone().unwrap_or_else(|| Packed::from_slice(belief)));
                joint.iter_mut().for_each(|joint| arena.packing.narrow(joint, belief));
                joint
                    .as_ref()
                    .is_none_or(|joint| !arena.packing.is_empty(joint))
                    .then(|| (tuple.iter().copied().chain([at]).collect(), joint))
            };
            partial = partial
                .iter()
                .flat_map(|so_far| places.iter().filter_map(move |&at| extend(so_far, at)))
                .collect();
        }
        for (node, _) in partial {
            let beliefs: Beliefs = node.iter().map(|&at| estimate_at(at)).collect();
            let is_safe = !arena.is_unsafe(&beliefs, actual);
            // A source is no tick, so it need not be safe beside the new `actual`.
            if movers.iter().all(|&i| (node[i] & 1 == 1) == (end == End::Source))
                && (is_safe || end == End::Target)
            {
                found.intern(&beliefs, budget)?;
            }
            if is_safe {
                nodes.intern(&node, budget)?;
            }
        }
        next += 1;
    }
    Ok(Some(found))
}

/// The horizon of the end that recent edges share. It is surveyed once refuting them one by one has cost as much.
pub(in crate::analysis) struct Horizon {
    end: End,
    key: Tuple,
    wasted: usize,
    next_survey: usize,
    within: Option<Interner<EstimateId>>,
}

const FIRST_SURVEY: usize = 200;

impl Horizon {
    pub fn new(end: End) -> Self {
        Self { end, key: Tuple::new(), wasted: 0, next_survey: FIRST_SURVEY, within: None }
    }

    fn ends<'a>(&self, edge: JointEdge<'a>) -> (&'a [EstimateId], &'a [EstimateId]) {
        if self.end == End::Source { (edge.from, edge.to) } else { (edge.to, edge.from) }
    }

    fn is_about(&self, edge: JointEdge) -> bool {
        self.key
            .iter()
            .eq(EstimateId::words(self.ends(edge).0).iter().chain(&[edge.event.0, edge.actual.0]))
    }

    pub fn rules_out(&self, edge: JointEdge) -> bool {
        self.within
            .as_ref()
            .is_some_and(|within| self.is_about(edge) && within.find(self.ends(edge).1).is_none())
    }

    /// Hears of a search that took `steps` and found no safe outputs.
    pub fn note_failure(
        &mut self,
        arena: &Arena,
        edge: JointEdge,
        steps: usize,
        budget: &Budget,
    ) -> Outcome<()> {
        let anchor = self.ends(edge).0;
        if !self.is_about(edge) {
            *self = Self {
                key: EstimateId::words(anchor)
                    .iter()
                    .copied()
                    .chain([edge.event.0, edge.actual.0])
                    .collect(),
                ..Self::new(self.end)
            };
            return Ok(());
        }
        self.wasted += steps + 8;
        if self.within.is_none() && self.wasted >= self.next_survey {
            self.within = survey(
                arena,
                (self.end, anchor),
                (edge.event, edge.actual),
                4 * self.wasted,
                budget,
            )?;
            self.next_survey = 4 * self.wasted;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::analysis::{EXHAUSTIVE, Judge, Options, Pipeline, Safety};
    use crate::model::{Edit, Intruder, Model, Plant, StateId};

    /// A walk on a 3×3 grid, where entering a cell emits its zone, and each intruder misses one zone.
    fn grid(seed: u64) -> Arc<Model> {
        let (mut random, mut model) = (fastrand::Rng::with_seed(seed), Model::default());
        let zones: Vec<u32> =
            (0..9).map(|cell| if cell < 2 { cell } else { random.u32(0..5) }).collect();
        for (from, to) in (0..9).flat_map(|from| (0..9).map(move |to: usize| (from, to))) {
            if (from / 3usize).abs_diff(to / 3) + (from % 3).abs_diff(to % 3) == 1 {
                model
                    .apply(&Edit::AddTransition([
                        from.to_string(),
                        format!("z{}", zones[to]),
                        to.to_string(),
                    ]))
                    .unwrap();
            }
        }
        let intruder = |blind| Intruder {
            name: format!("I{blind}"),
            observes: model.events.ids().filter(|event| event.0 != blind).collect(),
        };
        model.intruders = vec![intruder(0), intruder(1)];
        model.secret = vec![StateId(random.u32(3..9))];
        Arc::new(model)
    }

    #[test]
    fn no_safe_edge_lies_beyond_a_horizon() {
        let (budget, mut safe, mut ruled_out) = (Budget::unlimited(), 0, 0);
        for seed in 0..36 {
            let options =
                Options { rule: Rule::ALL[seed % 3], max_insert: (seed % 4 == 0).then_some(2) };
            let pipeline = Pipeline::new(
                Arc::new(Plant::derive(&grid(seed as u64), &budget).unwrap()),
                options,
            );
            let Some(product) = pipeline.product(&budget).unwrap() else { continue };
            for from in (0..product.len() as u32).step_by(product.len().div_ceil(12)) {
                for (event, to) in (0..product.degree(from))
                    .step_by(3)
                    .map(|number| product.nth_edge(from, number))
                {
                    let edge = product.edge(from, event, to);
                    let is_within =
                        [(End::Source, edge.from, edge.to), (End::Target, edge.to, edge.from)]
                            .into_iter()
                            .all(|(end, near, far)| {
                                survey(
                                    product.arena(),
                                    (end, near),
                                    (event, edge.actual),
                                    usize::MAX,
                                    &budget,
                                )
                                .unwrap()
                                .unwrap()
                                .find(far)
                                .is_some()
                            });
                    // A new judge has surveyed nothing, so this verdict is the search's own.
                    let is_safe =
                        Judge::new(product.arena()).decide(edge, EXHAUSTIVE, &budget).unwrap()
                            == Safety::Safe(());
                    assert!(is_within || !is_safe, "seed {seed}, from {from} to {to}");
                    (safe, ruled_out) =
                        (safe + usize::from(is_safe), ruled_out + usize::from(!is_within));
                }
            }
        }
        assert!(safe > 100 && ruled_out > 100, "{safe} safe, {ruled_out} ruled out");
    }
}
