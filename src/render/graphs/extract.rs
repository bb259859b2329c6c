//! Cuts a piece that can be drawn out of a graph of any size.

use foldhash::HashMap;
use petgraph::graph::NodeIndex;

use super::{Graph, Hop, Marks, Naming};
use crate::render::diagram::Diagram;
use crate::text;

#[derive(Clone, Copy)]
pub(crate) struct Size {
    pub nodes: usize,
    pub edges: usize,
}

const LARGEST_FIGURE: Size = Size { nodes: 300, edges: 1000 };

/// A diagram, and which of the graph's nodes and edges it shows.
#[derive(Clone, Default)]
pub(crate) struct Excerpt {
    pub diagram: Diagram,
    pub nodes: Vec<u32>,
    pub hops: Vec<Hop>,
    /// The number of each drawn edge among those of its source.
    pub edge_numbers: Vec<usize>,
    places: HashMap<u32, NodeIndex>,
}

impl Excerpt {
    pub fn place(&self, node: u32) -> Option<usize> {
        self.places.get(&node).map(|index| index.index())
    }

    pub fn is_whole(&self, graph: &dyn Graph) -> bool {
        self.nodes.len() == graph.len() && self.diagram.node_weights().all(|node| !node.has_more)
    }

    fn add_node(&mut self, node: u32) {
        self.places.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.diagram.add_node(Default::default())
        });
    }

    fn add_edge(&mut self, hop: Hop, number: usize) {
        self.add_node(hop.0);
        self.add_node(hop.2);
        self.diagram.add_edge(self.places[&hop.0], self.places[&hop.2], Default::default());
        self.hops.push(hop);
        self.edge_numbers.push(number);
    }

    /// Labels come last, since a piece that turns out too large needs none.
    fn labelled(mut self, graph: &dyn Graph, naming: Naming) -> Self {
        for (index, &node) in self.diagram.node_indices().zip(&self.nodes) {
            let mut drawn = graph.node(node, naming);
            drawn.has_more |= self.diagram.edges(index).count() < graph.degree(node);
            self.diagram[index] = drawn;
        }
        for (edge, (hop, &number)) in
            self.diagram.edge_weights_mut().zip(self.hops.iter().zip(&self.edge_numbers))
        {
            *edge = graph.edge(hop.0, number);
        }
        self
    }

    /// Everything within `depth` edges of the roots, or the greatest depth that fits if that does not.
    pub fn to_depth(
        graph: &dyn Graph,
        naming: Naming,
        depth: usize,
        size: Size,
    ) -> Result<Self, Option<usize>> {
        let mut excerpt = Self::default();
        if graph.roots().len() > size.nodes {
            return Err(None);
        }
        graph.roots().iter().for_each(|&root| excerpt.add_node(root));
        let mut level = 0..excerpt.nodes.len();
        for fitting in 0..depth {
            for place in level.clone() {
                let node = excerpt.nodes[place];
                for number in 0..graph.degree(node) {
                    excerpt.add_edge(graph.hop(node, number), number);
                    if excerpt.nodes.len() > size.nodes || excerpt.hops.len() > size.edges {
                        return Err(Some(fitting));
                    }
                }
            }
            level = level.end..excerpt.nodes.len();
            if level.is_empty() {
                break;
            }
        }
        Ok(excerpt.labelled(graph, naming))
    }

    /// The way into `centre`, its own edges, and where it has few, the nodes that follow those.
    pub fn around(graph: &dyn Graph, naming: Naming, centre: u32, most_edges: usize) -> Self {
        let mut excerpt = Self::default();
        if let Some((parent, number)) = graph.parent(centre) {
            excerpt.add_edge(graph.hop(parent, number), number);
        }
        excerpt.add_node(centre);
        let mut next = excerpt.nodes.len() - 1;
        while let Some(&node) = excerpt.nodes.get(next) {
            let degree = graph.degree(node);
            if node == centre || excerpt.hops.len() + degree <= most_edges {
                // A node with thousands of edges shows an even sample, so that each event appears.
                for number in (0..degree).step_by(degree.div_ceil(most_edges).max(1)) {
                    excerpt.add_edge(graph.hop(node, number), number);
                }
            }
            next += 1;
        }
        excerpt.labelled(graph, naming)
    }

    /// With each node under its short name alone.
    pub fn abbreviated(mut self, graph: &dyn Graph) -> Self {
        for (drawn, &node) in self.diagram.node_weights_mut().zip(&self.nodes) {
            drawn.label = graph.reference(node, Naming::Names).label;
        }
        self
    }

    pub fn marked(&self, marks: Marks) -> Diagram {
        let mut diagram = self.diagram.clone();
        for (drawn, &node) in diagram.node_weights_mut().zip(&self.nodes) {
            drawn.mark = marks.node(node, drawn.mark);
            drawn.label.extend(
                marks.damage(node).map(|damage| {
                    format!(": {} of {} lost", damage.earlier + damage.now, damage.of)
                }),
            );
        }
        for (drawn, &hop) in diagram.edge_weights_mut().zip(&self.hops) {
            drawn.mark = marks.edge(hop, drawn.mark);
        }
        diagram
    }
}

/// Why a graph makes no figure.
pub(crate) struct TooLarge {
    pub cause: String,
    pub depth_that_fits: Option<usize>,
}

/// The piece for an exported figure.
pub(crate) fn figure(
    graph: &dyn Graph,
    naming: Naming,
    depth: Option<usize>,
) -> Result<Excerpt, TooLarge> {
    let Size { nodes, edges } = LARGEST_FIGURE;
    match Excerpt::to_depth(graph, naming, depth.unwrap_or(usize::MAX), LARGEST_FIGURE) {
        Ok(excerpt) => Ok(excerpt),
        Err(depth_that_fits) => Err(TooLarge {
            cause: format!(
                "it is too large to draw: it has {}, and a figure holds {nodes} nodes and {} edges",
                graph.summary(),
                text::thousands(edges)
            ),
            depth_that_fits,
        }),
    }
}
