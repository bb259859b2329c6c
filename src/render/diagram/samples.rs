//! Graphs for the tests of drawings and figures.

use petgraph::graph::NodeIndex;

use super::{Diagram, Edge, Node, Shape};

/// From `from label to` lines split at commas that are followed by a space. The first node is
/// initial, and a name that ends in `!` is secret.
pub(crate) fn parse(edges: &str) -> Diagram {
    let mut diagram = Diagram::new();
    for edge in edges.split(", ") {
        let words: Vec<&str> = edge.split(' ').collect();
        let [from, to] = [words[0], words[2]].map(|name| {
            let label = name.trim_end_matches('!');
            diagram.node_indices().find(|&node| diagram[node].label == label).unwrap_or_else(|| {
                let (initial, secret) = (diagram.node_count() == 0, name != label);
                diagram.add_node(Node { label: label.into(), initial, secret, ..Node::default() })
            })
        });
        diagram.add_edge(from, to, Edge { label: words[1].into(), ..Edge::default() });
    }
    diagram
}

/// A square of rooms, with a door each way between neighbours.
pub(crate) fn grid(side: usize) -> Diagram {
    let mut edges = Vec::new();
    for room in 0..side * side {
        if room % side + 1 < side {
            edges.push(format!("{room} e {0}, {0} w {room}", room + 1));
        }
        if room + side < side * side {
            edges.push(format!("{room} s {0}, {0} n {room}", room + side));
        }
    }
    parse(&edges.join(", "))
}

/// Has cycles, self-loops, parallel edges, unconnected nodes and wide characters.
pub(crate) fn random(seed: u64, nodes: usize, edges: usize) -> Diagram {
    const LABELS: [&str; 7] = ["a", "b", "", "σ₁", "秘密", "a/(ε,ca)", "{0,1}"];
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut diagram = Diagram::new();
    for node in 0..nodes {
        diagram.add_node(Node {
            label: format!("{}{node}", LABELS[rng.usize(..LABELS.len())]),
            shape: [Shape::Rounded, Shape::Rectangle, Shape::Ellipse][rng.usize(..3)],
            initial: rng.usize(..nodes) == 0,
            secret: rng.u8(..5) == 0,
            has_more: rng.u8(..5) == 0,
            ..Node::default()
        });
    }
    for _ in 0..edges {
        let [from, to] = [(); 2].map(|()| NodeIndex::new(rng.usize(..nodes)));
        let label = LABELS[rng.usize(..LABELS.len())].into();
        diagram.add_edge(from, to, Edge { label, dashed: rng.u8(..4) == 0, ..Edge::default() });
    }
    diagram
}
