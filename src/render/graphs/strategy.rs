//! The joint strategy as a graph.

use std::sync::Arc;

use foldhash::HashMap;

use super::fans::{self, Fan};
use super::names::{PositionNames, show_answer, show_outputs};
use super::product::position_of;
use super::{Graph, Hop, Mention, Naming, Place};
use crate::analysis::{Arena, Machine, Pipeline, Position, Script, Step, inserted_events};
use crate::budget::{Budget, Outcome};
use crate::render::diagram::{Edge, Node, Shape};
use crate::text;

pub(super) struct StrategyGraph {
    machine: Arc<Machine>,
    arena: Arc<Arena>,
    names: PositionNames,
    states: HashMap<Position, u32>,
    parents: Vec<Option<(u32, usize)>>,
}

impl StrategyGraph {
    pub fn new(pipeline: &Pipeline, machine: Arc<Machine>, budget: &Budget) -> Outcome<Self> {
        let mut parents = budget.filled(machine.positions.len(), None)?;
        let mut states = HashMap::default();
        for (state, position) in (0..).zip(&machine.positions) {
            budget.tick()?;
            states.insert(position.clone(), state);
            for (edge, step) in
                machine.moves_from(state).iter().enumerate().filter(|(_, step)| step.to > state)
            {
                parents[step.to as usize].get_or_insert((state, edge));
            }
        }
        Ok(Self {
            machine,
            arena: pipeline.arena(budget)?,
            names: PositionNames::new(pipeline, None, budget)?,
            states,
            parents,
        })
    }

    fn find(&self, step: &Step) -> Result<u32, String> {
        self.states
            .get(&position_of(&self.arena, None, step)?)
            .copied()
            .ok_or_else(|| "the strategy inserts differently".into())
    }
}

impl Graph for StrategyGraph {
    fn len(&self) -> usize {
        self.machine.positions.len()
    }

    fn degree(&self, node: u32) -> usize {
        self.machine.moves_from(node).len()
    }

    fn hop(&self, node: u32, edge: usize) -> Hop {
        let step = &self.machine.moves_from(node)[edge];
        (node, step.event, step.to)
    }

    fn parent(&self, node: u32) -> Option<(u32, usize)> {
        self.parents[node as usize]
    }

    fn node(&self, node: u32, naming: Naming) -> Node {
        let label = self.names.label(&self.machine.positions[node as usize], naming);
        Node { label, shape: Shape::Rectangle, initial: node == 0, ..Node::default() }
    }

    fn edge(&self, node: u32, edge: usize) -> Edge {
        let step = &self.machine.moves_from(node)[edge];
        Edge {
            label: show_outputs(&self.arena.plant, step.event, &step.outputs),
            ..Edge::default()
        }
    }

    fn summary(&self) -> String {
        format!(
            "{}, inserts at most {}",
            text::count(self.len(), "state"),
            self.machine.longest_insertion()
        )
    }

    fn details(&self, node: u32) -> Vec<String> {
        self.names.details(&self.machine.positions[node as usize])
    }

    fn estimates(&self, node: u32) -> Vec<Mention<'_>> {
        self.names.mentions(&self.machine.positions[node as usize])
    }

    fn fans(&self, node: u32, budget: &Budget) -> Outcome<Vec<Fan>> {
        let (plant, moves) = (&self.arena.plant, self.machine.moves_from(node));
        let describe = |edge: usize| {
            (
                show_answer(plant, moves[edge].event, &moves[edge].outputs),
                inserted_events(&moves[edge].outputs, moves[edge].event),
                true,
            )
        };
        fans::by_event(self, node, |event| plant.event_name(event), describe, budget)
    }

    fn route_along(&self, way: &[Hop], _: &Budget) -> Outcome<Option<Script>> {
        let moves = way.iter().filter_map(|&(from, event, _)| {
            Some((
                event,
                self.machine
                    .moves_from(from)
                    .iter()
                    .find(|step| step.event == event)?
                    .outputs
                    .clone(),
            ))
        });
        Ok(Some(Script::from_moves(
            &self.arena.plant,
            self.arena.plant.actual_sight(),
            moves.collect(),
        )))
    }

    fn place(&self, before: Option<&Step>, step: &Step) -> Result<Place, String> {
        let node = self.find(step)?;
        let hop = before.and_then(|before| Some((self.find(before).ok()?, step.event?, node)));
        Ok(Place { nodes: vec![node], hops: hop.into_iter().collect(), at_tick: Vec::new() })
    }
}
