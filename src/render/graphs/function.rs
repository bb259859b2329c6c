//! An insertion function as a graph: the joint strategy, or one intruder's.

use std::sync::Arc;

use super::fans::{self, Fan};
use super::{Graph, Hop, Naming, Place};
use crate::analysis::{Machine, MachineMove, Script, Step, inserted_events, observation};
use crate::budget::{Budget, Outcome};
use crate::model::{IntruderId, Output, Plant, Sight};
use crate::render::diagram::{Edge, Node, Shape};
use crate::text;

/// A node is a state of the machine, and goes by that number alone, as in the tables of `enforce`.
pub(super) struct FunctionGraph {
    machine: Arc<Machine>,
    plant: Arc<Plant>,
    /// `None` for the joint strategy.
    intruder: Option<IntruderId>,
    parents: Vec<Option<(u32, usize)>>,
}

impl FunctionGraph {
    pub fn new(
        plant: Arc<Plant>,
        machine: Arc<Machine>,
        intruder: Option<IntruderId>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let mut parents = budget.filled(machine.positions.len(), None)?;
        let mut queue = std::collections::VecDeque::from([0]);
        while let Some(state) = queue.pop_front() {
            budget.tick()?;
            for (edge, step) in machine.moves_from(state).iter().enumerate() {
                if step.to != 0 && parents[step.to as usize].is_none() {
                    parents[step.to as usize] = Some((state, edge));
                    queue.push_back(step.to);
                }
            }
        }
        Ok(Self { machine, plant, intruder, parents })
    }

    fn sight(&self) -> &Sight {
        self.intruder.map_or(self.plant.actual_sight(), |i| self.plant.sight(i))
    }

    fn outputs<'a>(&'a self, step: &'a MachineMove) -> impl Iterator<Item = Output<'a>> {
        self.plant.model.outputs(&step.outputs, step.event)
    }

    /// `+d c`, or `(c, +d c)` with an output for each intruder.
    fn answer(&self, step: &MachineMove) -> String {
        let each = Vec::from_iter(self.outputs(step).map(|it| self.plant.model.show_output(it)));
        if each.len() == 1 { each.concat() } else { format!("({})", each.join(", ")) }
    }
}

impl Graph for FunctionGraph {
    fn len(&self) -> usize {
        self.parents.len()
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

    fn node(&self, node: u32, _: Naming) -> Node {
        let label = node.to_string();
        Node { label, shape: Shape::Rectangle, initial: node == 0, ..Node::default() }
    }

    /// Most moves change nothing. They have only their event, so that the others stand out.
    fn edge(&self, node: u32, edge: usize) -> Edge {
        let step = &self.machine.moves_from(node)[edge];
        let dashed = !self.outputs(step).all(Output::is_untouched);
        let event = self.plant.event_name(step.event);
        let label = if dashed { format!("{event} / {}", self.answer(step)) } else { event };
        Edge { label, dashed, ..Edge::default() }
    }

    fn summary(&self) -> String {
        text::count(self.len(), "state")
    }

    fn details(&self, node: u32) -> Vec<String> {
        let way = Vec::from_iter(self.descent(node).into_iter().map(|hop| hop.1));
        let heading = match way.is_empty() {
            true => "State 0 is the start.".into(),
            false => format!("State {node} is reached by {}.", self.plant.show_events(&way)),
        };
        let each = self.machine.moves_from(node).iter().map(|step| {
            format!("{} / {} → {}", self.plant.event_name(step.event), self.answer(step), step.to)
        });
        [heading].into_iter().chain(each).collect()
    }

    fn fans(&self, node: u32, budget: &Budget) -> Outcome<Vec<Fan>> {
        let describe = |edge: usize| {
            let step = &self.machine.moves_from(node)[edge];
            (self.answer(step), inserted_events(&step.outputs, step.event), true)
        };
        fans::by_event(self, node, |event| self.plant.event_name(event), describe, budget)
    }

    /// The events alone, since the machine itself gives the outputs.
    fn route_along(&self, way: &[Hop], _: &Budget) -> Outcome<Option<Script>> {
        let observed = Vec::from_iter(way.iter().map(|hop| hop.1));
        Ok(Some(Script::plain(observation::producing(&self.plant, self.sight(), &observed))))
    }

    fn place(&self, _: Option<&Step>, _: &Step) -> Result<Place, String> {
        Ok(Place { nodes: vec![0], ..Place::default() })
    }

    /// A state stands for many beliefs, so only the way there tells which one the run is in.
    fn place_after(&self, last: &Place, _: &Step, step: &Step) -> Result<Place, String> {
        let from = last.nodes[0];
        let Some(event) = step.event.filter(|&event| self.sight().sees(event)) else {
            return Ok(Place { nodes: vec![from], ..Place::default() });
        };
        let own = self
            .machine
            .moves_from(from)
            .iter()
            .find(|own| own.event == event)
            .ok_or("it has no move for this event")?;
        let shown =
            self.intruder.map_or(&step.outputs[..], |i| std::slice::from_ref(&step.outputs[i]));
        if own.outputs != shown {
            return Err(format!("it would show {}", self.answer(own)));
        }
        Ok(Place { nodes: vec![own.to], hops: vec![(from, event, own.to)], at_tick: Vec::new() })
    }
}
