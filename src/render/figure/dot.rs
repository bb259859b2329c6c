//! Graphviz's language. Graphviz does the layout.

use petgraph::visit::EdgeRef;

use super::scene::Flow;
use super::style::{Pen, pen};
use super::{Page, caption};
use crate::render::diagram::{Diagram, Edge, Mark, Node, Shape};

/// Past this many edges, Graphviz is told to settle for a rougher layout.
const MANY_EDGES: usize = 200;

pub(super) fn lines(
    diagram: &Diagram,
    flow: Flow,
    page: Page,
    title: &str,
    legend: &[String],
) -> Vec<String> {
    let direction = if flow == Flow::Down { "TB" } else { "LR" };
    let mut lines = vec![
        format!("digraph {} {{", quoted(title)),
        format!("  graph [rankdir={direction}, nodesep=0.2, ranksep=0.3];"),
        "  node [fontname=Helvetica, fontsize=10, shape=box, style=\"rounded,filled\", fillcolor=white, \
         width=0.3, height=0.3, margin=\"0.08,0.04\", penwidth=0.6];"
            .into(),
        "  edge [fontname=Helvetica, fontsize=10, arrowsize=0.6, penwidth=0.6];".into(),
    ];
    if diagram.edge_count() > MANY_EDGES {
        lines.push("  graph [nslimit=1, nslimit1=1, mclimit=0.1, splines=line];".into());
    }
    for (index, node) in diagram.node_weights().enumerate() {
        lines.push(format!("  n{index} [{}];", node_attributes(node).join(", ")));
        if node.initial {
            lines.push(format!("  start{index} [shape=point, style=invis, width=0, height=0];"));
            lines.push(format!("  start{index} -> n{index};"));
        }
    }
    for edge in diagram.edge_references() {
        let (from, to) = (edge.source().index(), edge.target().index());
        lines.push(format!("  n{from} -> n{to} [{}];", edge_attributes(edge.weight()).join(", ")));
    }
    lines.extend(super::legend::dot(legend, if page == Page::Column { 42 } else { 80 }));
    lines.push("}".into());
    lines
}

fn node_attributes(node: &Node) -> Vec<String> {
    let pen = pen(node.mark);
    let mut attributes = vec![label(&caption(node), &pen)];
    match node.shape {
        Shape::Rounded => {}
        Shape::Rectangle => attributes.push("style=filled".into()),
        Shape::Ellipse => attributes.push("shape=ellipse, style=filled".into()),
    }
    if node.secret {
        attributes.push(format!("fillcolor=\"#{}\"", pen.fill(true)));
    }
    if node.mark != Mark::Plain {
        let (colour, text) = (pen.colour, pen.text_colour());
        attributes
            .push(format!("color=\"#{colour}\", fontcolor=\"#{text}\", penwidth={}", pen.width));
    }
    if pen.doubled {
        attributes.push("peripheries=2".into());
    }
    attributes
}

fn edge_attributes(edge: &Edge) -> Vec<String> {
    let pen = pen(edge.mark);
    let mut attributes = vec![label(&edge.label, &pen)];
    if edge.dashed {
        attributes.push("style=dashed".into());
    }
    if edge.mark != Mark::Plain {
        let colour = if pen.doubled {
            format!("#{0}:invis:#{0}", pen.colour)
        } else {
            format!("#{}", pen.colour)
        };
        let text = pen.text_colour();
        attributes
            .push(format!("color=\"{colour}\", fontcolor=\"#{text}\", penwidth={}", pen.width));
    }
    attributes
}

/// The cross goes in the label, because Graphviz sets other labels too far from their owner.
fn label(text: &str, pen: &Pen) -> String {
    format!("label={}", quoted(&format!("{}{text}", if pen.crossed { "× " } else { "" })))
}

pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", escaped(text))
}

/// Graphviz reads entities such as `&lt;` even in a quoted string.
pub(super) fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
}
