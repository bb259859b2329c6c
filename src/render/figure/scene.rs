//! Where everything goes in a figure, in points, with y growing downward.
//!
//! Each edge label is laid out as a node of its own, so that nothing can overlap it. All is laid out
//! from left to right, and a figure that flows downward is then turned.

use super::balance::balance;
use super::caption;
use super::style::{COLUMN, FONT_SIZE};
use crate::render::diagram::layout::{self, Extent, Layout, Link};
use crate::render::diagram::{Diagram, Edge, Node, Shape};

const MARGIN: f64 = 6.0;
const NODE_HEIGHT: f64 = 22.0;
const SLOT_GAP: f64 = 9.0;
const PORT_GAP: f64 = 5.0;
const ENTRY_LENGTH: f64 = 16.0;
const LINE_HEIGHT: f64 = 1.2 * FONT_SIZE;
/// From a self-loop to the next, beside the room for its label.
const LOOP_GAP: f64 = 7.0;
/// From a line up to the baseline of its label.
const LABEL_LIFT: f64 = 4.0;

pub(super) type Point = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flow {
    /// Each label is centred above its edge.
    Across,
    /// Each label begins to the right of its edge.
    Down,
}

impl Flow {
    /// A width and a height as the sizes along the flow and across it, or the other way round.
    fn turned(self, (width, height): Point) -> Point {
        if self == Self::Down { (height, width) } else { (width, height) }
    }
}

pub(super) struct Scene<'a> {
    pub flow: Flow,
    pub width: f64,
    pub height: f64,
    pub states: Vec<State<'a>>,
    pub arrows: Vec<Arrow<'a>>,
}

pub(super) struct State<'a> {
    pub node: &'a Node,
    pub caption: String,
    pub centre: Point,
    pub width: f64,
    pub height: f64,
    /// The ends of the arrow into an initial state.
    pub entry: Option<[Point; 2]>,
}

pub(super) struct Arrow<'a> {
    pub edge: &'a Edge,
    /// A start, then two control points and an end for each cubic piece.
    pub path: Vec<Point>,
    /// The point of the path that the label stands over.
    middle: Point,
}

impl Arrow<'_> {
    /// Where a cross marks it: halfway along the first piece, clear of the label.
    pub(super) fn badge(&self) -> Point {
        let weighted = self.path.iter().zip([0.125, 0.375, 0.375, 0.125]);
        weighted.fold((0.0, 0.0), |(x, y), (point, weight)| {
            (x + weight * point.0, y + weight * point.1)
        })
    }

    /// Each line of the label, with the middle or the start of its baseline.
    pub(super) fn label(&self, flow: Flow) -> impl Iterator<Item = (Point, &str)> {
        let ((x, y), lines) = (self.middle, self.edge.label.split('\n'));
        let rise = (lines.clone().count() - 1) as f64 * LINE_HEIGHT;
        let (x, top) = match flow {
            Flow::Across => (x, y - LABEL_LIFT - rise),
            Flow::Down => (x + LABEL_LIFT, y + 0.3 * FONT_SIZE - rise / 2.0),
        };
        (0..).map(move |row| (x, top + LINE_HEIGHT * f64::from(row))).zip(lines)
    }
}

impl<'a> State<'a> {
    fn new(node: &'a Node, ports: usize, flow: Flow, text_width: fn(&str) -> f64) -> Self {
        let caption = caption(node);
        let side = NODE_HEIGHT.max(ports as f64 * PORT_GAP + 4.0);
        let length = match node.shape {
            Shape::Ellipse => (text_width(&caption) * 1.15 + 12.0).max(side * 1.3),
            _ => (text_width(&caption) + 10.0).max(NODE_HEIGHT),
        };
        let (width, height) = flow.turned((length, NODE_HEIGHT));
        let height = height.max(side);
        Self { node, caption, centre: (0.0, 0.0), width, height, entry: None }
    }

    /// The horizontal and vertical radius of the corners.
    pub(super) fn radii(&self) -> Point {
        match self.node.shape {
            Shape::Rectangle => (0.0, 0.0),
            Shape::Rounded => (NODE_HEIGHT / 2.0, NODE_HEIGHT / 2.0),
            Shape::Ellipse => (self.width / 2.0, self.height / 2.0),
        }
    }

    /// The point of the left (-1) or right (1) border that is `dy` below the centre.
    fn on_side(&self, side: f64, dy: f64) -> Point {
        let (rx, ry) = self.radii();
        let reach = reach(self.width / 2.0, rx, dy.abs() - (self.height / 2.0 - ry), ry);
        (self.centre.0 + side * reach, self.centre.1 + dy)
    }

    fn on_top(&self, dx: f64) -> Point {
        let (rx, ry) = self.radii();
        let reach = reach(self.height / 2.0, ry, dx.abs() - (self.width / 2.0 - rx), rx);
        (self.centre.0 + dx, self.centre.1 - reach)
    }

    /// Where a cross marks it: on the border, low on the right.
    pub(super) fn badge(&self) -> Point {
        self.on_side(1.0, self.height / 2.0 - 1.0)
    }
}

/// How far a border is from the centre, at a point that lies `into` a corner of the given `length`.
fn reach(half: f64, depth: f64, into: f64, length: f64) -> f64 {
    if into <= 0.0 || length == 0.0 {
        return half;
    }
    half - depth * (1.0 - (1.0 - (into / length).min(1.0).powi(2)).sqrt())
}

pub(super) fn compose(
    diagram: &Diagram,
    flow: Flow,
    text_width: fn(&str) -> f64,
) -> Result<Scene<'_>, String> {
    let edges: Vec<&Edge> = diagram.edge_weights().collect();
    let size = |edge: &&Edge| {
        let lines = edge.label.split('\n');
        let width = lines.clone().map(text_width).fold(0.0, f64::max);
        flow.turned((width, lines.count() as f64 * LINE_HEIGHT))
    };
    let labels: Vec<Point> = edges.iter().map(size).collect();
    let (links, loops) = (layout::links(diagram), layout::self_loops(diagram));
    let mut degrees: Vec<[usize; 2]> =
        diagram.node_weights().map(|node| [node.initial.into(), 0]).collect();
    for link in &links {
        degrees[link.right][0] += 1;
        degrees[link.left][1] += 1;
    }
    let mut states: Vec<State> = (diagram.node_weights().zip(degrees))
        .map(|(node, [left, right])| State::new(node, left.max(right), flow, text_width))
        .collect();

    let (mut extents, mut widths, mut pairs) = (Vec::new(), Vec::new(), Vec::new());
    for (state, loops) in states.iter().zip(&loops) {
        let below = state.height / 2.0 + 2.0;
        let stack = if loops.is_empty() { 0.0 } else { loop_room(loops, &labels).1 + 8.0 };
        extents.push(Extent { above: below + stack, below });
        let loop_widths = (loops.iter().enumerate())
            .map(|(level, &edge)| labels[edge].0.max(2.0 * loop_room(&loops[..level], &labels).0));
        let entry = if state.node.initial { 2.0 * ENTRY_LENGTH } else { 0.0 };
        widths.push(loop_widths.fold(state.width + entry, f64::max));
    }
    for link in &links {
        pairs.extend([(link.left, extents.len()), (extents.len(), link.right)]);
        let (along, across) = labels[link.edge];
        let above = if flow == Flow::Down { across + LABEL_LIFT } else { across - 2.0 };
        extents.push(Extent { above, below: 0.0 });
        widths.push(along);
    }
    let mut layout = arrange(&extents, &pairs, flow)?;
    balance(&mut layout, &extents, SLOT_GAP);
    let grid = Grid::new(&layout, &extents, &widths, flow);
    for (node, state) in states.iter_mut().enumerate() {
        state.centre = grid.centre(node);
    }

    let chains: Vec<Vec<usize>> =
        layout.chains.chunks(2).map(|halves| [&halves[0], &halves[1][1..]].concat()).collect();
    let ports = place_ports(&mut states, &chains, &grid);
    let mut arrows: Vec<(usize, Arrow)> = Vec::new();
    for (index, (&Link { edge, backward, .. }, chain)) in links.iter().zip(&chains).enumerate() {
        let mut path = grid.path(chain, ports[index]);
        if backward {
            path.reverse();
        }
        arrows.push((
            edge,
            Arrow { edge: edges[edge], path, middle: grid.centre(states.len() + index) },
        ));
    }
    for (state, loops) in states.iter().zip(&loops) {
        for (level, &edge) in loops.iter().enumerate() {
            let room = loop_room(&loops[..level], &labels);
            arrows.push((edge, self_loop(state, edges[edge], level, loops.len(), room)));
        }
    }
    arrows.sort_by_key(|&(edge, _)| edge);
    let arrows = arrows.into_iter().map(|(_, arrow)| arrow).collect();
    let mut scene = Scene { flow, width: grid.width, height: grid.height, states, arrows };
    if flow == Flow::Down {
        scene.turn();
    }
    Ok(scene)
}

/// The turn brings the bottom to the left, so that is where the first of each column must then be.
fn arrange(extents: &[Extent], pairs: &[(usize, usize)], flow: Flow) -> Result<Layout, String> {
    if flow == Flow::Across {
        return layout::arrange(extents, pairs, SLOT_GAP);
    }
    let mirrored = extents.iter().map(|it| Extent { above: it.below, below: it.above });
    let mut layout = layout::arrange(&Vec::from_iter(mirrored), pairs, SLOT_GAP)?;
    layout.y.iter_mut().for_each(|y| *y = -*y);
    layout.columns.iter_mut().for_each(|column| column.reverse());
    Ok(layout)
}

impl Scene<'_> {
    /// By a quarter, clockwise, and into the middle of a column.
    fn turn(&mut self) {
        let right = self.height.midpoint(self.height.max(COLUMN));
        (self.width, self.height) = (self.height.max(COLUMN), self.width);
        let turn = |point: &mut Point| *point = (right - point.1, point.0);
        for state in &mut self.states {
            (state.width, state.height) = (state.height, state.width);
            state.entry.iter_mut().flatten().chain([&mut state.centre]).for_each(turn);
        }
        for arrow in &mut self.arrows {
            arrow.path.iter_mut().chain([&mut arrow.middle]).for_each(turn);
        }
    }
}

/// Half the width and the height of what a self-loop goes round: the `inner` ones and their labels.
fn loop_room(inner: &[usize], labels: &[Point]) -> Point {
    let sizes = inner.iter().map(|&edge| labels[edge]);
    let widest = sizes.clone().map(|size| size.0).fold(14.0, f64::max);
    (widest / 2.0 + LOOP_GAP * inner.len() as f64, sizes.map(|size| size.1 + LOOP_GAP).sum())
}

fn self_loop<'a>(
    state: &State,
    edge: &'a Edge,
    level: usize,
    count: usize,
    (reach, inside): Point,
) -> Arrow<'a> {
    let foot = (5.0 * (level + 1) as f64)
        .min((state.width / 2.0 - 1.0) * (level + 1) as f64 / count as f64);
    let (x, top) = (state.centre.0, state.centre.1 - state.height / 2.0);
    let apex = top - inside - 15.0;
    let (start, end) = (state.on_top(-foot), state.on_top(foot));
    let (wide, rise) = (reach * 1.45, top - 6.0 - 4.0 * level as f64);
    let path = vec![
        start,
        (x - wide, rise),
        (x - wide, apex),
        (x, apex),
        (x + wide, apex),
        (x + wide, rise),
        end,
    ];
    Arrow { edge, path, middle: (x, apex) }
}

/// An end of an edge on a border, and the slope at which it meets it.
#[derive(Clone, Copy, Default)]
struct Port {
    at: Point,
    slope: f64,
}

/// Spreads the ends of the edges along each side, each toward where its edge goes.
/// Also places the entry arrows, which take a turn among them.
fn place_ports(states: &mut [State], chains: &[Vec<usize>], grid: &Grid) -> Vec<[Port; 2]> {
    let mut sides = vec![[Vec::new(), Vec::new()]; states.len()];
    for (link, chain) in chains.iter().enumerate() {
        let last = chain.len() - 1;
        sides[chain[0]][0].push((grid.centre(chain[1]).1, Some(link)));
        sides[chain[last]][1].push((grid.centre(chain[last - 1]).1, Some(link)));
    }
    let mut ports = vec![[Port::default(); 2]; chains.len()];
    for (node, (state, mut sides)) in states.iter_mut().zip(sides).enumerate() {
        if state.node.initial {
            sides[1].push((state.centre.1, None));
        }
        for (end, (mut aims, side)) in sides.into_iter().zip([1.0, -1.0]).enumerate() {
            aims.sort_by(|a, b| a.0.total_cmp(&b.0));
            let limit = state.height / 2.0 - 3.0;
            let mut free = -limit;
            for (place, &(aim, link)) in aims.iter().enumerate() {
                let fall = aim - state.centre.1;
                let lowest = limit - PORT_GAP * (aims.len() - 1 - place) as f64;
                let dy = (fall / 4.0).max(free).min(lowest);
                free = dy + PORT_GAP;
                let at = state.on_side(side, dy);
                match link {
                    Some(link) => {
                        ports[link][end] = Port { at, slope: grid.slope(node, end, at, aim) }
                    }
                    None => state.entry = Some([(at.0 - ENTRY_LENGTH, at.1), at]),
                }
            }
        }
    }
    ports
}

/// The columns of a layout, given their places.
struct Grid<'a> {
    layout: &'a Layout,
    /// The left and right edge of each column.
    spans: Vec<[f64; 2]>,
    top: f64,
    width: f64,
    height: f64,
}

impl<'a> Grid<'a> {
    fn new(layout: &'a Layout, extents: &[Extent], widths: &[f64], flow: Flow) -> Self {
        let mut falls = vec![0.0_f64; layout.columns.len()];
        for hop in layout.chains.iter().flat_map(|chain| chain.windows(2)) {
            let fall = &mut falls[layout.column_of[hop[0]]];
            *fall = fall.max((layout.y[hop[0]] - layout.y[hop[1]]).abs());
        }
        let (mut spans, mut x) = (Vec::new(), MARGIN);
        for (column, fall) in layout.columns.iter().zip(falls) {
            let width =
                column.iter().filter_map(|&slot| widths.get(slot).copied()).fold(0.0, f64::max);
            spans.push([x, x + width]);
            // Steep edges need more room to stay apart.
            x += width
                + (if flow == Flow::Down { 8.0 + fall * 0.2 } else { 14.0 + fall * 0.25 })
                    .min(160.0);
        }
        let extent = |slot: usize| extents.get(slot).copied().unwrap_or_default();
        let slots = layout.y.iter().enumerate();
        let top =
            slots.clone().map(|(slot, y)| y - extent(slot).above).reduce(f64::min).unwrap_or(0.0);
        let bottom = slots.map(|(slot, y)| y + extent(slot).below).fold(top, f64::max);
        let width = spans.last().map_or(MARGIN, |span| span[1]) + MARGIN;
        Self {
            layout,
            spans,
            top: top - MARGIN - 2.0,
            width,
            height: bottom - top + 2.0 * MARGIN + 2.0,
        }
    }

    fn span(&self, slot: usize) -> [f64; 2] {
        self.spans[self.layout.column_of[slot]]
    }

    fn centre(&self, slot: usize) -> Point {
        let [left, right] = self.span(slot);
        (left.midpoint(right), self.layout.y[slot] - self.top)
    }

    /// An edge heads straight for its aim, unless that could graze a wider node of the column.
    fn slope(&self, node: usize, end: usize, at: Point, aim: f64) -> f64 {
        let inset = (self.span(node)[1 - end] - at.0).abs();
        let column = self.layout.column_of[node];
        let next = if end == 0 { self.spans[column + 1][0] } else { self.spans[column - 1][1] };
        let steepest = (SLOT_GAP / inset).min(1.5);
        (1.3 * (aim - at.1) / (next - at.0)).clamp(-steepest, steepest)
    }

    /// Level through each column, and curved between them.
    fn path(&self, chain: &[usize], [first, last]: [Port; 2]) -> Vec<Point> {
        let mut knots = vec![first];
        for &slot in &chain[1..chain.len() - 1] {
            let (y, [left, right]) = (self.centre(slot).1, self.span(slot));
            let level = |x| Port { at: (x, y), slope: 0.0 };
            if knots.len() > 1 && (knots[knots.len() - 1].at.1 - y).abs() < 0.05 {
                knots.pop();
                knots.push(level(right));
            } else {
                knots.extend([level(left), level(right)]);
            }
        }
        knots.push(last);

        let inside = [self.span(chain[0])[1], self.span(chain[chain.len() - 1])[0]];
        let mut path = vec![first.at];
        for pair in knots.windows(2) {
            let ((x0, y0), (x1, y1)) = (pair[0].at, pair[1].at);
            // The bend belongs in the gap, even when a narrow node ends far short of it.
            let (from, to) = (x0.max(inside[0]), x1.min(inside[1]));
            let (out, back) = (from - x0 + (to - from) * 0.4, x1 - to + (to - from) * 0.4);
            path.extend([
                (x0 + out, y0 + out * pair[0].slope),
                (x1 - back, y1 - back * pair[1].slope),
                (x1, y1),
            ]);
        }
        path
    }
}
