//! An insertion function as a graph: the joint strategy, or one intruder's.

use std::sync::Arc;

use super::fans::{self, Fan};
use super::{Built, Graph, Hop, Naming, Part, Place};
use crate::analysis::{
    Function, Inserter, MachineMove, NoPlan, Objective, Pipeline, Script, Step, inserted_events,
    observation,
};
use crate::budget::{Budget, Outcome};
use crate::model::{IntruderId, Output, Plant, Sight};
use crate::render::diagram::{Edge, Node, Shape};
use crate::report::verdicts::no_plan;
use crate::text;

/// A node is a state of the machine, and goes by that number alone, as in the tables of `enforce`.
struct FunctionGraph {
    function: Arc<Function>,
    plant: Arc<Plant>,
    /// `None` for the joint strategy.
    intruder: Option<IntruderId>,
    parents: Vec<Option<(u32, usize)>>,
}

/// The very machine that `enforce` gives for this goal.
pub(super) fn build(
    part: Part,
    goal: Option<Objective>,
    pipeline: &Pipeline,
    budget: &Budget,
) -> Outcome<Built> {
    let found = match part {
        // It is there even if another intruder cannot be fooled.
        Part::Local(i) if !pipeline.ais(i, budget)?.is_enforceable() => {
            Err(NoPlan::EmptyAis(vec![i]))
        }
        Part::Local(i) => {
            pipeline.function(Some(i), goal, budget)?.ok_or(NoPlan::SeenThrough(Some(i)))
        }
        Part::Separate(i) => {
            pipeline.functions(Inserter::Separate, goal, budget)?.map(|each| each[i].clone())
        }
        _ => pipeline.functions(Inserter::Joint, goal, budget)?.map(|only| only[0].clone()),
    };
    Ok(match found {
        Ok(function) => Ok(Arc::new(FunctionGraph::new(
            pipeline.plant.clone(),
            function,
            part.intruder(),
            budget,
        )?)),
        Err(cause) => Err(no_plan(&pipeline.plant, &cause)),
    })
}

impl FunctionGraph {
    fn new(
        plant: Arc<Plant>,
        function: Arc<Function>,
        intruder: Option<IntruderId>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let mut parents = budget.filled(function.machine.positions.len(), None)?;
        let mut queue = std::collections::VecDeque::from([0]);
        while let Some(state) = queue.pop_front() {
            budget.tick()?;
            for (edge, step) in function.machine.moves_from(state).iter().enumerate() {
                if step.to != 0 && parents[step.to as usize].is_none() {
                    parents[step.to as usize] = Some((state, edge));
                    queue.push_back(step.to);
                }
            }
        }
        Ok(Self { function, plant, intruder, parents })
    }

    fn sight(&self) -> &Sight {
        self.intruder.map_or(self.plant.actual_sight(), |i| self.plant.sight(i))
    }

    fn outputs<'a>(&'a self, step: &'a MachineMove) -> impl Iterator<Item = Output<'a>> {
        self.plant.model.outputs(&step.outputs, step.event)
    }

    /// `+d c`, or `(c, +d c)` with an output for each intruder.
    fn answer(&self, step: &MachineMove) -> String {
        let each = Vec::from_iter(self.outputs(step).map(|it| self.plant.model.mark_output(it)));
        if each.len() == 1 { each.concat() } else { format!("({})", each.join(", ")) }
    }
}

impl Graph for FunctionGraph {
    fn len(&self) -> usize {
        self.parents.len()
    }

    fn degree(&self, node: u32) -> usize {
        self.function.machine.moves_from(node).len()
    }

    fn hop(&self, node: u32, edge: usize) -> Hop {
        let step = &self.function.machine.moves_from(node)[edge];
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
        let step = &self.function.machine.moves_from(node)[edge];
        let dashed = !self.outputs(step).all(Output::is_untouched);
        let event = self.plant.event_name(step.event);
        let label = if dashed { format!("{event} / {}", self.answer(step)) } else { event };
        Edge { label, dashed, ..Edge::default() }
    }

    fn function(&self) -> Option<&Arc<Function>> {
        Some(&self.function)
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
        let each = self.function.machine.moves_from(node).iter().map(|step| {
            format!("{} / {} → {}", self.plant.event_name(step.event), self.answer(step), step.to)
        });
        [heading].into_iter().chain(each).collect()
    }

    fn fans(&self, node: u32, budget: &Budget) -> Outcome<Vec<Fan>> {
        let describe = |edge: usize| {
            let step = &self.function.machine.moves_from(node)[edge];
            (self.edge(node, edge).label, inserted_events(&step.outputs, step.event), true)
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
        let own = self.function.machine.step(from, event).ok_or("it has no move for this event")?;
        let shown =
            self.intruder.map_or(&step.outputs[..], |i| std::slice::from_ref(&step.outputs[i]));
        if own.outputs != shown {
            return Err(format!("it would show {}", self.answer(own)));
        }
        Ok(Place { nodes: vec![own.to], hops: vec![(from, event, own.to)], at_tick: Vec::new() })
    }
}
