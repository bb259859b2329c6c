//! Turns rows and tracks into characters.

use std::cmp::Ordering;

use super::rows::Rows;
use super::tracks::{self, Turn};
use super::{Area, Canvas, Owner};
use crate::render::diagram::layout::{self, Extent, Layout, Link};
use crate::render::diagram::{Diagram, Edge, Node, Shape};
use crate::text;

/// The layout's measure of one row.
const ROW: f64 = 20.0;
const MAX_CELLS: usize = 20_000_000;

type Cell = (usize, usize);

/// Draws left to right. Marks are ignored, so one canvas serves every highlight.
pub(crate) fn paint(diagram: &Diagram) -> Result<Canvas, String> {
    let nodes: Vec<&Node> = diagram.node_weights().collect();
    let edges: Vec<&Edge> = diagram.edge_weights().collect();
    let (links, loops) = (layout::links(diagram), layout::self_loops(diagram));
    let labels: Vec<String> = nodes.iter().map(|node| label(node)).collect();

    let reserved: Vec<usize> = nodes
        .iter()
        .zip(&loops)
        .map(|(node, loops)| usize::from(node.initial) + 2 * loops.len())
        .collect();
    let mut ports: Vec<(usize, usize)> = reserved.iter().map(|&rows| (rows, 0)).collect();
    for link in &links {
        ports[link.right].0 += 1;
        ports[link.left].1 += 1;
    }
    let heights: Vec<usize> =
        ports.iter().map(|&(left, right)| left.max(right).max(1) + 2).collect();

    // Half a row of each box counts as the gap, so that boxes touch and passages are a row apart.
    let half = |height: usize| (height - 1) as f64 * ROW / 2.0;
    let extents: Vec<Extent> =
        heights.iter().map(|&h| Extent { above: half(h), below: half(h) }).collect();
    let pairs: Vec<_> = links.iter().map(|link| (link.left, link.right)).collect();
    let layout = layout::arrange(&extents, &pairs, ROW)?;
    let rows = Rows::new(&layout, &heights, &reserved, ROW);

    let areas = (0..nodes.len())
        .map(|node| Area {
            x: 0,
            y: rows.top(node),
            width: text::width(&labels[node]) + 4,
            height: heights[node],
        })
        .collect();
    let mut painter =
        Painter { nodes, edges, links, loops, canvas: Canvas { areas, ..Canvas::default() } };
    let routes = painter.place_columns(&layout, &rows);
    let height = painter.canvas.areas.iter().map(|area| area.y + area.height).max().unwrap_or(0);
    if painter.canvas.width.saturating_mul(height) > MAX_CELLS {
        return Err(format!("the diagram would take more than {}", text::count(MAX_CELLS, "cell")));
    }
    for (node, label) in labels.iter().enumerate() {
        painter.draw_box(node, label);
        painter.draw_entry_and_loops(node);
    }
    for (link, route) in routes.into_iter().enumerate() {
        painter.draw_link(painter.links[link], route);
    }
    Ok(painter.canvas)
}

fn label(node: &Node) -> String {
    let (secret, more) = (if node.secret { "!" } else { "" }, if node.has_more { "…" } else { "" });
    format!("{}{secret}{more}", node.label)
}

struct Painter<'a> {
    nodes: Vec<&'a Node>,
    edges: Vec<&'a Edge>,
    links: Vec<Link>,
    loops: Vec<Vec<usize>>,
    canvas: Canvas,
}

impl Painter<'_> {
    /// Fixes the x of every box, and returns the ends and corners of each link from the left.
    fn place_columns(&mut self, layout: &Layout, rows: &Rows) -> Vec<Vec<Cell>> {
        let mut arriving = vec![Vec::new(); layout.columns.len()];
        rows.hops.iter().for_each(|hop| arriving[layout.column_of[hop.slots[1]]].push(hop));
        let mut routes: Vec<Vec<Cell>> = vec![Vec::new(); self.links.len()];
        let mut x = 0;
        for (column, hops) in layout.columns.iter().zip(arriving) {
            let ends: Vec<[usize; 2]> = hops.iter().map(|hop| rows.ends(hop)).collect();
            let turns = tracks::route(&ends);
            let tracks = turns.iter().flatten().map(|turn| turn.track + 1).max().unwrap_or(0);
            let first_track = x + usize::from(x > 0);
            // An arrowhead on the left needs a piece of line between it and a label.
            let points_back = hops.iter().any(|hop| self.links[hop.link].backward);
            let boxes = column.iter().copied().filter(|&slot| slot < self.nodes.len());
            let labelled = hops.iter().filter(|hop| hop.slots[1] < self.nodes.len());
            let label_room = labelled
                .map(|hop| {
                    self.label_width(self.links[hop.link].edge)
                        + 2
                        + usize::from(points_back || tracks > 0)
                })
                .chain(boxes.clone().map(|node| self.room_on_left(node)))
                .max();
            let left = first_track + tracks + label_room.unwrap_or(0);
            x = left;
            for node in boxes {
                self.canvas.areas[node].x = left;
                x = x.max(left + self.canvas.areas[node].width);
            }
            for ((hop, [from, to]), turns) in hops.iter().zip(ends).zip(turns) {
                let route = &mut routes[hop.link];
                if let Some(area) = self.canvas.areas.get(hop.slots[0]) {
                    route.push((area.x + area.width, from));
                }
                for Turn { track, from, to } in turns {
                    route.extend([(first_track + track, from), (first_track + track, to)]);
                }
                if hop.slots[1] < self.nodes.len() {
                    route.push((left - 1, to));
                }
            }
        }
        self.canvas.width = x;
        routes
    }

    fn label_width(&self, edge: usize) -> usize {
        text::width(&self.edges[edge].label)
    }

    fn loop_width(&self, node: usize) -> Option<usize> {
        self.loops[node].iter().map(|&edge| self.label_width(edge) + 3).max()
    }

    fn room_on_left(&self, node: usize) -> usize {
        self.loop_width(node).unwrap_or(if self.nodes[node].initial { 2 } else { 0 })
    }

    fn draw_box(&mut self, node: usize, label: &str) {
        let Area { x, y, width, height } = self.canvas.areas[node];
        let (right, bottom, owner) = (x + width - 1, y + height - 1, Owner::Border(node));
        let [top_left, top_right, bottom_left, bottom_right, left_side, right_side] =
            match self.nodes[node].shape {
                Shape::Rectangle => ["┌", "┐", "└", "┘", "│", "│"],
                Shape::Rounded => ["╭", "╮", "╰", "╯", "│", "│"],
                Shape::Ellipse => ["╭", "╮", "╰", "╯", "(", ")"],
            };
        for (row, first, last) in [(y, top_left, top_right), (bottom, bottom_left, bottom_right)] {
            self.canvas.write(x, row, &format!("{first}{}{last}", "─".repeat(width - 2)), owner);
        }
        for row in y + 1..bottom {
            self.canvas.put(x, row, left_side, owner);
            self.canvas.put(right, row, right_side, owner);
        }
        let (marker, row) = self.canvas.marker_cell(node);
        self.canvas.write(marker + 1, row, label, Owner::Label(node));
    }

    fn draw_entry_and_loops(&mut self, node: usize) {
        let Area { x, y, height, .. } = self.canvas.areas[node];
        let mut row = y + height - 1 - 2 * self.loops[node].len();
        if self.nodes[node].initial {
            let alone =
                self.loops[node].is_empty() && self.links.iter().all(|link| link.right != node);
            let row = if alone { self.canvas.marker_cell(node).1 } else { row - 1 };
            self.canvas.write(x - 2, row, "─▶", Owner::Border(node));
        }
        let far = x - self.loop_width(node).unwrap_or(0);
        for edge in self.loops[node].clone() {
            self.draw_line(edge, &[(x - 1, row), (far, row), (far, row + 1), (x - 1, row + 1)]);
            self.draw_tail(node, (x, row), "┤");
            self.canvas.write(far + 2, row, &self.edges[edge].label, Owner::EdgeLabel(edge));
            row += 2;
        }
    }

    fn draw_link(&mut self, link: Link, mut route: Vec<Cell>) {
        let (start, end) = (route[0], route[route.len() - 1]);
        if link.backward {
            route.reverse();
            self.draw_tail(link.right, (end.0 + 1, end.1), "┤");
        } else {
            self.draw_tail(link.left, (start.0 - 1, start.1), "├");
        }
        self.draw_line(link.edge, &route);
        let x = end.0 - 1 - self.label_width(link.edge);
        self.canvas.write(x, end.1, &self.edges[link.edge].label, Owner::EdgeLabel(link.edge));
    }

    fn draw_tail(&mut self, node: usize, (x, y): Cell, joint: &str) {
        if self.nodes[node].shape != Shape::Ellipse {
            self.canvas.put(x, y, joint, Owner::Border(node));
        }
    }

    /// The first and last runs are horizontal. Where lines cross, the vertical one is on top,
    /// because `┼` would read as a junction.
    fn draw_line(&mut self, edge: usize, route: &[Cell]) {
        let owner = Owner::Line(edge);
        let (level, upright) =
            if self.edges[edge].dashed { ("╌", "╎") } else { ("─", "│") };
        for run in route.windows(2) {
            let ((x0, y0), (x1, y1)) = (run[0], run[1]);
            if y0 == y1 {
                for x in x0.min(x1)..=x0.max(x1) {
                    if self.canvas.cell(x, y0).is_none() {
                        self.canvas.put(x, y0, level, owner);
                    }
                }
            } else {
                (y0.min(y1)..=y0.max(y1)).for_each(|y| self.canvas.put(x0, y, upright, owner));
            }
        }
        for bend in route.windows(3) {
            let (x, y) = bend[1];
            let (beside, over) =
                if bend[0].1 == y { (bend[0], bend[2]) } else { (bend[2], bend[0]) };
            let corner = match (beside.0.cmp(&x), over.1.cmp(&y)) {
                (Ordering::Less, Ordering::Less) => "╯",
                (Ordering::Less, _) => "╮",
                (_, Ordering::Less) => "╰",
                _ => "╭",
            };
            self.canvas.put(x, y, corner, owner);
        }
        if let [.., before, (x, y)] = *route {
            self.canvas.put(x, y, if before.0 < x { "▶" } else { "◀" }, owner);
        }
    }
}
