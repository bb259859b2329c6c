//! Every automaton of an analysis behind one lazy interface, for trees, diagrams and figures.

mod ais;
mod extract;
mod fans;
mod function;
mod grid;
mod marks;
mod names;
mod notation;
mod observer;
mod plant;
mod product;
mod situations;

use std::sync::Arc;

use crate::analysis::{
    Function, Inserter, MachineMove, Objective, Pipeline, Position, Script, Step,
};
use crate::budget::{Budget, Outcome};
use crate::model::{
    Component, ComponentId, EventId, IntruderId, Model, Network, Notion, Plant, Watcher,
};
use crate::render::diagram::{Edge, Node};
use crate::render::figure::Page;
use crate::text;

pub(crate) use extract::{Excerpt, Size, TooLarge, figure};
pub(crate) use fans::{AnswerPath, Fan};
pub(crate) use grid::{Axis, Cell, Grid, Spot};
pub(crate) use marks::{Course, Marks, StrategyMarks};
use names::Mention;
pub(crate) use names::{Naming, legend};
pub(crate) use notation::notation;
pub(crate) use observer::as_automaton;

/// An edge by its two ends and its event.
pub(crate) type Hop = (u32, EventId, u32);

/// Where one step of a run is in a graph.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    pub nodes: Vec<u32>,
    pub hops: Vec<Hop>,
    /// The node at each tick, in a graph that has them.
    pub at_tick: Vec<u32>,
}

/// Nodes are numbered from 0, and a node's edges too. Parents form a spanning forest.
pub(crate) trait Graph: Send + Sync {
    fn len(&self) -> usize;
    fn roots(&self) -> &[u32] {
        &[0]
    }
    /// The place of a root in `roots`.
    fn root_number(&self, _root: u32) -> usize {
        0
    }
    fn degree(&self, node: u32) -> usize;
    fn hop(&self, node: u32, edge: usize) -> Hop;
    /// The node, and the number of its edge, under which the tree shows this node.
    fn parent(&self, node: u32) -> Option<(u32, usize)>;
    fn node(&self, node: u32, naming: Naming) -> Node;
    fn edge(&self, node: u32, edge: usize) -> Edge;
    /// The same, if it takes no search. Once `edge` has been called, it does not.
    fn known_edge(&self, node: u32, edge: usize) -> Option<Edge> {
        Some(self.edge(node, edge))
    }

    /// With its sets cut to about `cells`, where the graph can do that.
    fn node_within(&self, node: u32, naming: Naming, _cells: usize) -> Node {
        self.node(node, naming)
    }
    /// The estimates that a node stands for.
    fn estimates(&self, _node: u32) -> Vec<Mention<'_>> {
        Vec::new()
    }
    /// What the short names in a node's label stand for.
    fn legend(&self, node: u32) -> String {
        let each = self.estimates(node).into_iter().map(|(names, one)| names.titled(one, 70));
        Vec::from_iter(each).join(" · ")
    }
    /// The whole states of those estimates, where `details` has only their gists.
    fn whole_states(&self, node: u32) -> Vec<String> {
        self.estimates(node).into_iter().filter_map(|(names, one)| names.in_full(one)).collect()
    }
    /// How a hand-in names a node. Unlike a label, this never changes between releases.
    fn stored_name(&self, node: u32) -> String {
        self.node(node, Naming::Names).label
    }
    /// The answers to each event, in a graph of the insertion game.
    fn fans(&self, _node: u32, _: &Budget) -> Outcome<Vec<Fan>> {
        Ok(Vec::new())
    }
    /// What an edge adds to the way to a node, given the name of its event.
    fn crumb(&self, _: Hop, name: String) -> Option<String> {
        Some(name)
    }
    /// A label for a node that is shown in full elsewhere.
    fn reference(&self, node: u32, naming: Naming) -> Node {
        self.node(node, naming)
    }
    /// A few words that belong beside a node, such as why it lost.
    fn note(&self, _node: u32) -> Option<String> {
        None
    }
    /// Everything that a node can be found by, in words separated by spaces.
    fn search_text(&self, node: u32) -> String {
        let (name, sets) =
            (self.node(node, Naming::Names).label, self.node(node, Naming::Sets).label);
        if name == sets { name } else { format!("{name} {sets}") }
    }
    /// The insertion function that it shows, if it is one.
    fn function(&self) -> Option<&Arc<Function>> {
        None
    }
    /// How large it is, for a title.
    fn summary(&self) -> String;
    /// What a node stands for.
    fn details(&self, node: u32) -> Vec<String>;
    fn edge_details(&self, _node: u32, _edge: usize) -> Vec<String> {
        Vec::new()
    }
    /// A run that ends at this node.
    fn route(&self, node: u32, budget: &Budget) -> Outcome<Option<Script>> {
        self.route_along(&self.descent(node), budget)
    }
    /// A run that takes these edges from the root, in a graph of the insertion game.
    fn route_along(&self, _way: &[Hop], _: &Budget) -> Outcome<Option<Script>> {
        Ok(None)
    }
    /// Where a step ends, or why it leaves the graph.
    fn place(&self, before: Option<&Step>, step: &Step) -> Result<Place, String>;
    /// The same for a graph in which that depends on where the step before it ended.
    fn place_after(&self, _: &Place, before: &Step, step: &Step) -> Result<Place, String> {
        self.place(Some(before), step)
    }
    /// The edges that one move of the joint strategy takes.
    fn strategy_hops(&self, _from: &Position, _step: &MachineMove, _to: &Position) -> Vec<Hop> {
        Vec::new()
    }

    /// The events of the tree edges from a root down to `node`, with the nodes they leave.
    fn descent(&self, node: u32) -> Vec<Hop> {
        let upward = std::iter::successors(self.parent(node), |&(parent, _)| self.parent(parent));
        let mut hops: Vec<Hop> = upward.map(|(parent, edge)| self.hop(parent, edge)).collect();
        hops.reverse();
        hops
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    /// The model's own automaton.
    Plant,
    Component(ComponentId),
    /// The plant that the notion is reduced to.
    Derived,
    Observer(Watcher),
    Ais(IntruderId),
    /// The AIS with the branches that lost.
    Lost(IntruderId),
    Nfm(IntruderId),
    Product,
    Situations,
    Strategy,
    /// One of the functions that enforce J-CSO together.
    Separate(IntruderId),
    /// An intruder's own function.
    Local(IntruderId),
}

/// A graph, or the reason why it has no nodes.
pub(crate) type Built = Result<Arc<dyn Graph>, String>;

/// Why a text names no part.
pub(crate) enum Misnamed {
    Kind,
    /// With what to write instead.
    Intruder {
        choices: String,
    },
    Component {
        suggestion: String,
    },
}

impl Misnamed {
    pub fn cause(&self, typed: &str) -> String {
        match self {
            Self::Kind => format!("\"{typed}\" is no part of a model"),
            Self::Intruder { .. } => format!("\"{typed}\" names no intruder"),
            Self::Component { .. } => format!("\"{typed}\" names no component"),
        }
    }

    /// `more_kinds` are those that the caller accepts beside the parts.
    pub fn help(self, more_kinds: &[&str]) -> String {
        const KINDS: &str = "plant, component:NAME, derived, observer:NAME, ais:NAME, lost:NAME, \
            nfm:NAME, function:NAME, product, situations";
        match self {
            Self::Kind => {
                format!("use {} or strategy", [&[KINDS], more_kinds].concat().join(", "))
            }
            Self::Intruder { choices } => format!("use {choices}"),
            Self::Component { suggestion } => suggestion,
        }
    }
}

impl Part {
    /// Reads `product` or `observer:I1`.
    pub fn named(model: &Model, typed: &str) -> Result<Self, Misnamed> {
        let (kind, name) = typed
            .split_once(':')
            .map_or((typed, None), |(kind, name)| (kind, Some(text::normalize(name))));
        let names = || model.intruders.iter().map(|intruder| intruder.name.as_str());
        let watcher = || {
            let found = match name.as_deref() {
                None => (model.intruders.len() == 1).then_some(IntruderId(0)),
                Some(name) => model.intruder_ids().find(|&i| model.intruders[i].name == name),
            };
            let choices = text::list(names().map(|name| format!("{kind}:{name}")), "or");
            found.ok_or(Misnamed::Intruder { choices })
        };
        match (kind, &name) {
            ("plant", None) => Ok(Self::Plant),
            ("component", Some(name)) => {
                let names = model.network.as_ref().map(Network::names).unwrap_or_default();

                names.find(name).map(Self::Component).ok_or_else(|| Misnamed::Component {
                    suggestion: names.suggestion(name, "components"),
                })
            }
            ("derived", None) => Ok(Self::Derived),
            ("product", None) => Ok(Self::Product),
            ("situations", None) => Ok(Self::Situations),
            ("strategy", None) => Ok(Self::Strategy),
            ("observer", Some(name)) if name == "actual" && watcher().is_err() => {
                Ok(Self::Observer(Watcher::Actual))
            }
            ("observer", _) => watcher().map(|i| Self::Observer(i.into())),
            ("ais", _) => watcher().map(Self::Ais),
            ("lost", _) => watcher().map(Self::Lost),
            ("nfm", _) => watcher().map(Self::Nfm),
            ("function", _) => watcher().map(Self::Separate),
            _ => Err(Misnamed::Kind),
        }
    }

    /// The one intruder that it is about.
    pub fn intruder(self) -> Option<IntruderId> {
        match self {
            Self::Observer(Watcher::Intruder(i))
            | Self::Ais(i)
            | Self::Lost(i)
            | Self::Nfm(i)
            | Self::Separate(i)
            | Self::Local(i) => Some(i),
            _ => None,
        }
    }

    /// The machines that it is one of.
    pub fn inserter(self) -> Option<Inserter> {
        match self {
            Self::Strategy => Some(Inserter::Joint),
            Self::Separate(_) => Some(Inserter::Separate),
            Self::Local(_) => Some(Inserter::Local),
            _ => None,
        }
    }

    pub fn is_function(self) -> bool {
        self.inserter().is_some()
    }

    /// A plain automaton, which needs no insertion game and which other tools can read.
    pub fn is_automaton(self) -> bool {
        matches!(self, Self::Plant | Self::Component(_) | Self::Derived | Self::Observer(_))
    }

    /// Whether its edges answer events with outputs.
    pub fn has_answers(self) -> bool {
        !self.is_automaton() && self != Self::Situations
    }

    pub fn page(self) -> Page {
        if self.is_function() { Page::Column } else { Page::Wide }
    }

    pub fn title(self, model: &Model) -> String {
        match self {
            Self::Plant => "Plant".into(),
            // A pane can outlast its component by a frame, when the file is read again.
            Self::Component(id) => {
                model.components().get(id.0 as usize).map(Component::shown_name).unwrap_or_default()
            }
            Self::Derived if model.network.is_some() && model.notion == Notion::CurrentState => {
                "Composed plant".into()
            }
            Self::Derived => "Derived plant".into(),
            Self::Observer(i) => format!("Observer {}", model.watcher_name(i)),
            Self::Ais(i) => format!("AIS {}", model.watcher_name(i)),
            Self::Lost(i) => format!("AIS {} with lost branches", model.watcher_name(i)),
            Self::Nfm(i) => format!("NFM {}", model.watcher_name(i)),
            Self::Product => "Product".into(),
            Self::Situations => "Situations".into(),
            Self::Strategy => "Strategy".into(),
            Self::Separate(i) => format!("Separate function {}", model.watcher_name(i)),
            Self::Local(i) => format!("Own function {}", model.watcher_name(i)),
        }
    }

    pub fn build(self, pipeline: &Pipeline, budget: &Budget) -> Outcome<Built> {
        self.build_for(None, pipeline, budget)
    }

    /// The goal matters only to a function.
    pub fn build_for(
        self,
        goal: Option<Objective>,
        pipeline: &Pipeline,
        budget: &Budget,
    ) -> Outcome<Built> {
        let (plant, notion) = (&pipeline.plant, pipeline.plant.model.notion);
        let empty =
            |i| format!("the AIS of {} is empty: no insertion can fool it", plant.watcher_name(i));
        let budget = &budget.stage(&format!("the view of {}", self.title(&plant.model)), "node");
        Ok(Ok(match self {
            Self::Component(id) => Arc::new(plant::PlantGraph::of_component(id, plant, budget)?),
            Self::Plant if plant.is_derived() => Arc::new(plant::PlantGraph::new(
                Arc::new(Plant::plain(&plant.model, budget)?),
                plant,
                budget,
            )?),
            Self::Plant | Self::Derived => {
                Arc::new(plant::PlantGraph::new(plant.clone(), plant, budget)?)
            }
            Self::Observer(i) => Arc::new(observer::ObserverGraph::new(pipeline, i, budget)?),
            _ if notion.uses_hindsight() => {
                return Ok(Err(crate::report::verdicts::no_enforcement(notion)));
            }
            Self::Situations => Arc::new(situations::SituationGraph::new(pipeline, budget)?),
            Self::Ais(i) | Self::Nfm(i) if !pipeline.ais(i, budget)?.is_enforceable() => {
                return Ok(Err(empty(i)));
            }
            Self::Ais(i) => Arc::new(ais::AisGraph::new(pipeline, i, false, budget)?),
            Self::Lost(i) => Arc::new(ais::AisGraph::new(pipeline, i, true, budget)?),
            Self::Nfm(i) => match pipeline.nfm(i, budget)? {
                Some(nfm) => {
                    Arc::new(product::ProductGraph::new(pipeline, Arc::new(nfm), Some(i), budget)?)
                }
                None => return Ok(Err(empty(i))),
            },
            Self::Product => match pipeline.product(budget)? {
                Some(product) => {
                    Arc::new(product::ProductGraph::new(pipeline, product, None, budget)?)
                }
                None => {
                    return Ok(Err("the product has no states, because an AIS is empty".into()));
                }
            },
            Self::Strategy | Self::Separate(_) | Self::Local(_) => {
                return function::build(self, goal, pipeline, budget);
            }
        }))
    }
}

/// Past this many edges, a graph is too much to take in as one tree.
const READABLE_EDGES: usize = 60;

/// The rows of its spanning tree, if that can be read as a whole.
pub(crate) fn readable_rows(graph: &dyn Graph) -> Option<usize> {
    let nodes = (graph.len() <= READABLE_EDGES + 1).then_some(0..graph.len() as u32)?;
    let edges: usize = nodes.map(|node| graph.degree(node)).sum();
    (edges <= READABLE_EDGES).then_some(edges + graph.roots().len())
}

/// Only for a graph that is readable.
pub(crate) fn has_cycle(graph: &dyn Graph) -> bool {
    let hops = (0..graph.len() as u32)
        .flat_map(|node| (0..graph.degree(node)).map(move |edge| graph.hop(node, edge)));
    petgraph::algo::is_cyclic_directed(&petgraph::Graph::<(), ()>::from_edges(
        hops.map(|hop| (hop.0, hop.2)),
    ))
}
