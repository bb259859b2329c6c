//! The product NFM as a graph. One intruder's NFM is the product of that intruder alone.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;

use super::ais::why_lost;
use super::fans::{self, Fan};
use super::names::{PositionNames, show_answer, show_outputs};
use super::{Graph, Hop, Mention, Naming, Place};
use crate::analysis::{
    Arena, CHEAP, EXHAUSTIVE, EdgeChecker, MachineMove, OutputList, Outputs, Pipeline, Position,
    Product, ProductStateId, Safety, Script, Step, inserted_events, run,
};
use crate::budget::{Budget, Outcome};
use crate::model::{Id, IntruderId, States, intersect, intersect_all};
use crate::render::diagram::{Edge, Mark, Node, Shape};
use crate::report::step::unsafe_intersection;
use crate::text;

const OUTPUTS_LISTED: usize = 8;

type Verdicts = HashMap<Hop, (Outputs, Safety)>;

pub(super) struct ProductGraph {
    product: Arc<Product>,
    names: PositionNames,
    alone: Option<IntruderId>,
    /// Edges are checked when they are first shown. The locks are two, so that looking one up never waits for a search.
    checker: Mutex<EdgeChecker>,
    verdicts: Mutex<Verdicts>,
}

impl ProductGraph {
    pub fn new(
        pipeline: &Pipeline,
        product: Arc<Product>,
        alone: Option<IntruderId>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let (checker, verdicts) = (Mutex::new(EdgeChecker::new(product.arena())), Mutex::default());
        Ok(Self {
            names: PositionNames::new(pipeline, alone, budget)?,
            product,
            alone,
            checker,
            verdicts,
        })
    }

    fn checked(&self, hop @ (from, event, to): Hop) -> (Outputs, Safety) {
        if let Some(known) = self.verdicts().get(&hop) {
            return known.clone();
        }
        let mut checker = self.checker.lock().unwrap_or_else(PoisonError::into_inner);
        let verdict = checker
            .best(
                self.product.edge(ProductStateId(from), event, ProductStateId(to)),
                2 * CHEAP,
                &Budget::unlimited(),
            )
            .unwrap_or((Vec::new(), Safety::Unknown));
        let mut known = self.verdicts();
        if known.len() > 100_000 {
            known.clear();
        }
        known.insert(hop, verdict.clone());
        verdict
    }

    fn verdicts(&self) -> MutexGuard<'_, Verdicts> {
        self.verdicts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn position(&self, step: &Step) -> Result<Position, String> {
        position_of(self.product.arena(), self.alone, step)
    }

    fn find(&self, step: &Step) -> Result<u32, String> {
        self.product
            .find(&self.position(step)?)
            .map(|state| state.0)
            .ok_or_else(|| "no allowed insertions lead to those beliefs".into())
    }
}

/// Where a step is in an arena, or why it is not in every AIS.
pub(super) fn position_of(
    arena: &Arena,
    alone: Option<IntruderId>,
    step: &Step,
) -> Result<Position, String> {
    let own = |sets: &[States]| alone.map_or(sets.to_vec(), |i| vec![sets[i].clone()]);
    let actual = alone.map_or(&step.actual, |i| &step.honest[i]);
    let position = arena
        .locate(&own(&step.end.believed), &own(&step.honest), actual)
        .ok_or("an output is no observation of the plant")?;
    match arena.seats().find(|&i| !arena.ais[i].wins(position.believed[i], position.honest[i])) {
        None => Ok(position),
        Some(i) => {
            let why = why_lost(
                &arena.plant,
                &arena.ais[i],
                position.believed[i],
                position.honest[i],
                None,
            );
            Err(if alone.is_some() {
                why
            } else {
                format!("for {}, {why}", arena.plant.watcher_name(IntruderId::at(i.index())))
            })
        }
    }
}

impl Graph for ProductGraph {
    fn len(&self) -> usize {
        self.product.len()
    }

    fn degree(&self, node: u32) -> usize {
        self.product.degree(ProductStateId(node))
    }

    fn hop(&self, node: u32, edge: usize) -> Hop {
        let (event, to) = self.product.nth_edge(ProductStateId(node), edge);
        (node, event, to.0)
    }

    fn parent(&self, node: u32) -> Option<(u32, usize)> {
        let (parent, event) = self.product.parent(ProductStateId(node))?;
        Some((parent.0, self.product.edge_number(parent, event, ProductStateId(node))?))
    }

    fn node(&self, node: u32, naming: Naming) -> Node {
        let label = self.names.label(&self.product.position(ProductStateId(node)), naming);
        Node {
            label,
            shape: Shape::Rectangle,
            initial: node == 0,
            secret: self.product.is_unsafe(ProductStateId(node)),
            ..Node::default()
        }
    }

    fn edge(&self, node: u32, edge: usize) -> Edge {
        let hop = self.hop(node, edge);
        let (outputs, safety) = self.checked(hop);
        let (suffix, mark) = match safety {
            Safety::Safe(()) => ("", Mark::Plain),
            Safety::Unsafe if self.product.is_unsafe(ProductStateId(hop.2)) => ("", Mark::Plain),
            Safety::Unsafe => (" !", Mark::Removed),
            Safety::Unknown => (" ?", Mark::Plain),
        };
        Edge {
            label: show_outputs(&self.product.arena().plant, hop.1, &outputs) + suffix,
            dashed: false,
            mark,
        }
    }

    fn known_edge(&self, node: u32, edge: usize) -> Option<Edge> {
        let is_known = self.verdicts().contains_key(&self.hop(node, edge));
        is_known.then(|| self.edge(node, edge))
    }

    fn summary(&self) -> String {
        format!(
            "{}, {}",
            text::count(self.len(), "state"),
            text::count(self.product.edge_count, "edge")
        )
    }

    fn details(&self, node: u32) -> Vec<String> {
        let (arena, position) = (self.product.arena(), self.product.position(ProductStateId(node)));
        let mut lines = self.names.details(&position);
        if self.alone.is_none() {
            let joint = intersect_all(&arena.believed_sets(&position.believed));
            let narrowed = intersect(&joint, &arena.actual.states(position.actual));
            let show = |set| arena.plant.show_set_within(set, 4000);
            lines.push(format!("joint {}, joint ∩ actual {}", show(&joint), show(&narrowed)));
        }
        lines
    }

    fn edge_details(&self, node: u32, edge: usize) -> Vec<String> {
        let (arena, hop) = (self.product.arena(), self.hop(node, edge));
        let (plant, from, to) = (
            &arena.plant,
            self.product.position(ProductStateId(node)),
            self.product.position(ProductStateId(hop.2)),
        );
        if self.alone.is_some() {
            let budget = Budget::unlimited().with_effort(50_000);
            let Ok(mut list) =
                OutputList::new(&arena.ais[0], from.believed[0], hop.1, to.honest[0], &budget)
            else {
                return Vec::new();
            };
            let mut is_whole = false;
            let all = std::iter::from_fn(|| {
                list.next(&budget).inspect(|next| is_whole = next.is_none()).ok().flatten()
            });
            let shown: Vec<String> = all
                .filter(|output| output.1 == to.believed[0])
                .take(OUTPUTS_LISTED)
                .map(|o| plant.show_events(&o.0))
                .collect();
            return vec![format!(
                "the edge's outputs: {}{}",
                shown.join(", "),
                if is_whole { "" } else { ", …" }
            )];
        }
        let (outputs, safety) = self.checked(hop);
        let label = show_outputs(plant, hop.1, &outputs);
        let ticks = arena.ticks(&from.believed, &outputs);
        vec![match (safety, ticks.iter().position(|believed| arena.is_unsafe(believed, to.actual)))
        {
            (Safety::Unsafe, Some(k)) => {
                let why = unsafe_intersection(
                    plant,
                    arena.rule,
                    &arena.believed_sets(&ticks[k]),
                    &arena.actual.states(to.actual),
                );
                format!(
                    "the edge {label} is unsafe at tick {}: {why}. Its other outputs fail too",
                    k + 1
                )
            }
            (Safety::Safe(()), _) => format!("the edge {label} is safe at every tick"),
            _ => format!(
                "the edge {label} has an unsafe tick, and a quick search neither found safe outputs nor ruled them out"
            ),
        }]
    }

    fn stored_name(&self, node: u32) -> String {
        self.names.tuple(&self.product.position(ProductStateId(node)), Naming::Names, true)
    }

    fn estimates(&self, node: u32) -> Vec<Mention<'_>> {
        self.names.mentions(&self.product.position(ProductStateId(node)))
    }

    fn fans(&self, node: u32, budget: &Budget) -> Outcome<Vec<Fan>> {
        let plant = &self.product.arena().plant;
        let describe = |edge| {
            let hop = self.hop(node, edge);
            let (outputs, safety) = self.checked(hop);
            let suffix = match safety {
                Safety::Unsafe if !self.product.is_unsafe(ProductStateId(hop.2)) => " !",
                Safety::Unknown => " ?",
                _ => "",
            };
            (
                show_answer(plant, hop.1, &outputs) + suffix,
                inserted_events(&outputs, hop.1),
                safety == Safety::Safe(()) && !self.product.is_unsafe(ProductStateId(hop.2)),
            )
        };
        fans::by_event(self, node, |event| plant.event_name(event), describe, budget)
    }

    fn route_along(&self, way: &[Hop], budget: &Budget) -> Outcome<Option<Script>> {
        let plant = &self.product.arena().plant;
        let mut checker = EdgeChecker::new(self.product.arena());
        let mut moves = Vec::new();
        for &(from, event, to) in way {
            let (mut outputs, _) = checker.best(
                self.product.edge(ProductStateId(from), event, ProductStateId(to)),
                EXHAUSTIVE,
                budget,
            )?;
            if let Some(intruder) = self.alone {
                outputs = run::as_seen_but(plant, event, intruder, outputs.swap_remove(0));
            }
            moves.push((event, outputs));
        }
        Ok(Some(Script::from_moves(plant, self.product.arena().actual.sight(), moves)))
    }

    fn place(&self, before: Option<&Step>, step: &Step) -> Result<Place, String> {
        let node = self.find(step)?;
        let event = step.event.filter(|&event| self.product.arena().actual.sight().sees(event));
        let hop = before.and_then(|before| Some((self.find(before).ok()?, event?, node)));
        Ok(Place { nodes: vec![node], hops: hop.into_iter().collect(), at_tick: Vec::new() })
    }

    fn strategy_hops(&self, from: &Position, step: &MachineMove, to: &Position) -> Vec<Hop> {
        let find = |position: &Position| match self.alone {
            Some(i) => {
                self.product.find(&Position::alone(position.believed[i], position.honest[i]))
            }
            None => self.product.find(position),
        };
        find(from).zip(find(to)).map(|(from, to)| (from.0, step.event, to.0)).into_iter().collect()
    }
}
