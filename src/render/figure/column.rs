//! Fits a machine into one column of a paper, as far as its size and its names allow.

use foldhash::HashMap;
use petgraph::visit::EdgeRef;

use super::scene::{self, Flow};
use super::style::COLUMN;
use crate::render::diagram::{Diagram, Edge, Shape};
use crate::text;

/// The ways to try, each with the cells in a line of a label. Later ones are narrower and taller.
const WAYS: [(Flow, usize); 4] =
    [(Flow::Across, 40), (Flow::Down, 40), (Flow::Down, 20), (Flow::Down, 10)];
/// With more edges than this no way fits, and trying them all would take long.
const MOST_EDGES: usize = 60;

/// The diagram with its labels broken into lines, and the direction in which to lay it out.
pub(super) fn fit(diagram: &Diagram, text_width: fn(&str) -> f64) -> (Diagram, Flow) {
    let mut bundled = bundled(diagram);
    // Textbooks draw a machine's states as circles.
    bundled.node_weights_mut().for_each(|node| node.shape = Shape::Rounded);
    let way = |(flow, cells)| {
        let mut diagram = bundled.clone();
        diagram.edge_weights_mut().for_each(|edge| edge.label = in_lines(&edge.label, cells));
        (diagram, flow)
    };
    // Of those that fit the first is taken, and otherwise the narrowest.
    let excess = |(diagram, flow): &(Diagram, Flow)| {
        scene::compose(diagram, *flow, text_width).map_or(u32::MAX, |it| (it.width - COLUMN) as u32)
    };
    let tried = WAYS.into_iter().filter(|_| bundled.edge_count() <= MOST_EDGES);
    tried.map(way).min_by_key(excess).unwrap_or_else(|| way(WAYS[2]))
}

/// Solid edges with the same ends and mark become one, which lists their labels.
fn bundled(diagram: &Diagram) -> Diagram {
    let mut bundled = diagram.clone();
    bundled.clear_edges();
    let mut known = HashMap::default();
    for edge in diagram.edge_references() {
        let (from, to, own) = (edge.source(), edge.target(), edge.weight());
        let key = (from, to, own.mark, own.dashed.then_some(edge.id()));
        known
            .entry(key)
            .and_modify(|&mut first| {
                let first: &mut Edge = &mut bundled[first];
                first.label += &format!(", {}", own.label)
            })
            .or_insert_with(|| bundled.add_edge(from, to, own.clone()));
    }
    bundled
}

/// Breaks after the real event first, and never inside a word.
fn in_lines(label: &str, cells: usize) -> String {
    if text::width(label) <= cells {
        return label.into();
    }
    let (event, outputs) = label.split_at(label.find(" / ").map_or(0, |at| at + 3));
    let cells = outputs.split(' ').map(text::width).fold(cells, usize::max);
    let event = Some(event.trim_end().to_owned()).filter(|event| !event.is_empty());
    Vec::from_iter(event.into_iter().chain(text::wrap(outputs, cells))).join("\n")
}
