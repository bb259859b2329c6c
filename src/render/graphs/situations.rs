//! The situations as a graph: what really happened, whatever is believed.

use std::sync::Arc;

use super::names::PositionNames;
use super::{Graph, Hop, Mention, Naming, Place};
use crate::analysis::{Pipeline, Script, SituationId, Situations, Step};
use crate::budget::{Budget, Outcome};
use crate::model::{Watcher, intersect_all};
use crate::render::diagram::{Edge, Node};
use crate::text;

pub(super) struct SituationGraph {
    situations: Arc<Situations>,
    names: PositionNames,
}

impl SituationGraph {
    pub fn new(pipeline: &Pipeline, budget: &Budget) -> Outcome<Self> {
        Ok(Self {
            situations: pipeline.situations(budget)?,
            names: PositionNames::new(pipeline, None, budget)?,
        })
    }

    fn labelled(&self, node: u32, label: String) -> Node {
        Node {
            label,
            initial: node == 0,
            secret: self.situations.reveals(SituationId(node)),
            ..Node::default()
        }
    }
}

impl Graph for SituationGraph {
    fn len(&self) -> usize {
        self.situations.len()
    }

    fn degree(&self, node: u32) -> usize {
        self.situations.edges(SituationId(node)).len()
    }

    fn hop(&self, node: u32, edge: usize) -> Hop {
        let (event, to) = self.situations.edges(SituationId(node))[edge];
        (node, event, to.0)
    }

    fn parent(&self, node: u32) -> Option<(u32, usize)> {
        self.situations.parent(SituationId(node)).map(|(parent, edge)| (parent.0, edge))
    }

    fn node(&self, node: u32, naming: Naming) -> Node {
        self.node_within(node, naming, usize::MAX)
    }

    /// Two situations can share `actual`, so each has a number too.
    fn node_within(&self, node: u32, naming: Naming, cells: usize) -> Node {
        let situation = SituationId(node);
        let label = match &self.names.actual {
            Some(actual) if naming == Naming::Names => actual.after_name(
                &format!("#{node}"),
                self.situations.estimate(situation, Watcher::Actual),
                cells,
                self.situations.reveals(situation),
            ),
            _ => self.names.label(&self.situations.honest_position(situation), naming),
        };
        self.labelled(node, label)
    }

    fn reference(&self, node: u32, naming: Naming) -> Node {
        if naming == Naming::Sets {
            self.node(node, naming)
        } else {
            self.labelled(node, format!("#{node}"))
        }
    }

    fn edge(&self, node: u32, edge: usize) -> Edge {
        Edge { label: self.situations.plant.event_name(self.hop(node, edge).1), ..Edge::default() }
    }

    fn summary(&self) -> String {
        text::count(self.len(), "situation")
    }

    fn legend(&self, node: u32) -> String {
        let actual = self.situations.estimate(SituationId(node), Watcher::Actual);
        let gist = self.situations.observer(Watcher::Actual).gist(actual);
        format!("#{node}: actual {}", gist.alternatives(&self.situations.plant.model, 200))
    }

    fn estimates(&self, node: u32) -> Vec<Mention<'_>> {
        self.names.mentions(&self.situations.honest_position(SituationId(node)))
    }

    fn details(&self, node: u32) -> Vec<String> {
        let (situations, plant) = (&self.situations, &self.situations.plant);
        let honest: Vec<_> =
            plant.intruders().map(|i| situations.states(SituationId(node), i)).collect();
        let joint = intersect_all(&honest);
        let verdict = match situations.reveals(SituationId(node)) {
            true => format!(
                "With nothing inserted, the joint estimate {} reveals that {}.",
                plant.show_set(&joint),
                plant.fact(&joint)
            ),
            false => {
                format!("With nothing inserted, the joint estimate is {}.", plant.show_set(&joint))
            }
        };
        let way = format!(
            "shortest observation: {}",
            plant.show_events(&situations.observation(SituationId(node)))
        );
        [
            vec![verdict],
            self.names.details(&situations.honest_position(SituationId(node))),
            vec![way],
        ]
        .concat()
    }

    fn route(&self, node: u32, _: &Budget) -> Outcome<Option<Script>> {
        Ok(Some(Script::plain(self.situations.run(SituationId(node)))))
    }

    fn place(&self, before: Option<&Step>, step: &Step) -> Result<Place, String> {
        let find =
            |step: &Step| self.situations.locate(&step.honest, &step.actual).map(|found| found.0);
        let node = find(step).ok_or("the plant has no such run")?;
        let hop = before.and_then(|before| Some((find(before)?, step.event?, node)));
        Ok(Place { nodes: vec![node], hops: hop.into_iter().collect(), at_tick: Vec::new() })
    }
}
