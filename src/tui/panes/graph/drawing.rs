//! A laid-out diagram, seen through a pane that pans.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::view::{Offset, Viewport};
use crate::render::diagram::{self, Canvas, Mark, Owner};
use crate::render::graphs::{Excerpt, Graph, Naming, Size};
use crate::text;
use crate::tui::command::Command;
use crate::tui::widgets::{Surface, span, theme};

pub const WHOLE: Size = Size { nodes: 60, edges: 150 };
const NEIGHBOURHOOD_EDGES: usize = 9;

pub struct Drawing {
    pub excerpt: Excerpt,
    pub canvas: Canvas,
    pub is_whole: bool,
    /// Rows under the diagram, when its nodes have only their short names.
    pub legend: Vec<String>,
}

impl Drawing {
    /// The whole graph if that is asked for and small enough, and otherwise what is near `centre`.
    /// With `room`, the sets move to a legend if the diagram fits only then.
    pub fn new(
        graph: &dyn Graph,
        naming: Naming,
        centre: u32,
        tries_whole: bool,
        room: Option<Rect>,
    ) -> Result<Self, String> {
        let whole =
            tries_whole.then(|| Excerpt::to_depth(graph, naming, usize::MAX, WHOLE).ok()).flatten();
        let excerpt =
            whole.unwrap_or_else(|| Excerpt::around(graph, naming, centre, NEIGHBOURHOOD_EDGES));
        let full = Self::of(graph, excerpt, Vec::new())?;
        let Some(room) = room.filter(|&room| full.is_whole && !full.fits(room)) else {
            return Ok(full);
        };
        let entries = full.excerpt.nodes.iter().map(|&node| graph.legend(node));
        let legend = text::packed(entries, "   ", usize::from(room.width).saturating_sub(2));
        let brief = Self::of(graph, full.excerpt.clone().abbreviated(graph), legend)?;
        Ok(if brief.fits(room) { brief } else { full })
    }

    fn of(graph: &dyn Graph, excerpt: Excerpt, legend: Vec<String>) -> Result<Self, String> {
        Ok(Self {
            canvas: diagram::paint(&excerpt.diagram)?,
            is_whole: excerpt.is_whole(graph),
            excerpt,
            legend,
        })
    }

    /// What is left of `area` above the legend.
    fn above_legend(&self, area: Rect) -> Rect {
        Rect { height: area.height.saturating_sub(self.legend.len() as u16), ..area }
    }

    pub fn fits(&self, area: Rect) -> bool {
        self.is_whole
            && self.canvas.width() <= area.width.into()
            && self.canvas.height() + self.legend.len() <= area.height.into()
    }

    /// The pan, kept within the drawing, and moved so that `wanted` is in view.
    pub fn panned(&self, now: Offset, area: Rect, wanted: Option<u32>) -> Offset {
        let area = self.above_legend(area);
        let wanted = wanted
            .and_then(|node| self.excerpt.place(node))
            .map(|place| self.canvas.node_area(place));
        Offset {
            left: offset(
                now.left,
                area.width,
                self.canvas.width(),
                wanted.map(|node| node.x..node.x + node.width),
            ),
            top: offset(
                now.top,
                area.height,
                self.canvas.height(),
                wanted.map(|node| node.y..node.y + node.height),
            ),
        }
    }

    /// The node that is `by` places on, going down each column in turn.
    pub fn neighbour(&self, node: u32, by: i32) -> u32 {
        let mut order: Vec<usize> = (0..self.excerpt.nodes.len()).collect();
        order
            .sort_by_key(|&place| (self.canvas.node_area(place).x, self.canvas.node_area(place).y));
        let at = order.iter().position(|&place| self.excerpt.nodes[place] == node).unwrap_or(0);
        self.excerpt.nodes[order[at.saturating_add_signed(by as isize).min(order.len() - 1)]]
    }
}

/// The offset of a window of `size` on `total` cells, moved to centre `wanted` unless it shows all of that.
fn offset(now: i32, size: u16, total: usize, wanted: Option<Range<usize>>) -> i32 {
    let (size, total) = (i32::from(size), total as i32);
    let outside = wanted
        .map(|cells| (cells.start as i32, cells.len() as i32))
        .filter(|&(start, length)| start < now || start + length > now + size);
    match total <= size {
        true => (total - size) / 2,
        false => outside
            .map_or(now, |(start, length)| start + (length - size).min(0) / 2)
            .clamp(0, total - size),
    }
}

/// The selected box is doubled, so that it needs no colour.
fn doubled(symbol: &str) -> &str {
    match symbol {
        "─" => "═",
        "│" => "║",
        "┌" | "╭" => "╔",
        "┐" | "╮" => "╗",
        "└" | "╰" => "╚",
        "┘" | "╯" => "╝",
        other => other,
    }
}

/// A click has the number of its node in the excerpt.
pub fn draw(
    surface: &mut Surface,
    Viewport { pane, frame, area, marks, .. }: Viewport,
    drawing: &Drawing,
    selected: Option<u32>,
    Offset { left, top }: Offset,
) {
    let (Drawing { excerpt, canvas, legend, .. }, whole, area) =
        (drawing, area, drawing.above_legend(area));
    let below = Rect::new(
        area.x + 1,
        area.bottom(),
        area.width.saturating_sub(1),
        whole.height - area.height,
    );
    surface.rows(below, legend.iter().map(|row| span(row, theme::PLAIN).into()));
    let selected = selected.and_then(|node| excerpt.place(node));
    let nodes: Vec<(Mark, bool)> = excerpt
        .diagram
        .node_weights()
        .zip(&excerpt.nodes)
        .map(|(drawn, &node)| (marks.node(node, drawn.mark), drawn.secret))
        .collect();
    let edges: Vec<Style> = excerpt
        .diagram
        .edge_weights()
        .zip(&excerpt.hops)
        .map(|(drawn, &hop)| theme::edge(marks.edge(hop, drawn.mark), drawn.dashed))
        .collect();
    let on_screen = |x: usize, y: usize| {
        let (column, row) =
            (u16::try_from(x as i32 - left).ok()?, u16::try_from(y as i32 - top).ok()?);
        (column < area.width && row < area.height).then(|| (area.x + column, area.y + row))
    };
    for y in top.max(0) as usize..(top + i32::from(area.height)) as usize {
        for x in left.max(0) as usize..(left + i32::from(area.width)) as usize {
            let Some(((symbol, owner), at)) = canvas.cell(x, y).zip(on_screen(x, y)) else {
                continue;
            };
            let is_selected = |place| Some(place) == selected;
            let (symbol, style) = match owner {
                Owner::Border(place) if is_selected(place) && x >= canvas.node_area(place).x => {
                    (doubled(symbol), theme::STRONG)
                }
                Owner::Border(place) => (symbol, theme::edge(nodes[place].0, false)),
                Owner::Label(place) => (
                    symbol,
                    theme::node(nodes[place].0, nodes[place].1).patch(if is_selected(place) {
                        theme::SELECTED
                    } else {
                        theme::PLAIN
                    }),
                ),
                Owner::Line(edge) | Owner::EdgeLabel(edge) => (symbol, edges[edge]),
            };
            if at.0 + text::width(symbol) as u16 <= area.right() {
                surface.buffer[at].set_symbol(symbol).set_style(style);
            }
        }
    }
    for (place, &(mark, _)) in nodes.iter().enumerate() {
        let (x, y) = canvas.marker_cell(place);
        if let Some(at) = on_screen(x, y) {
            surface.buffer[at]
                .set_symbol(theme::marker(marks.symbol_mark(excerpt.nodes[place], mark)))
                .set_style(theme::edge(mark, false));
        }
    }
    for number in 0..excerpt.nodes.len() {
        let node_area = canvas.node_area(number);
        for y in node_area.y..node_area.y + node_area.height {
            if let Some((x, y)) = on_screen(node_area.x.max(left.max(0) as usize), y)
                .filter(|_| (node_area.x + node_area.width) as i32 > left)
            {
                let place = Rect::new(
                    x,
                    y,
                    (node_area.width as i32 - (left - node_area.x as i32).max(0)) as u16,
                    1,
                )
                .intersection(area);
                surface.on_click(place, Command::Click(Some(pane), number));
            }
        }
    }
    let (right, bottom) = (left + i32::from(area.width), top + i32::from(area.height));
    frame.more(
        surface,
        &[
            (left > 0, "←"),
            (top > 0, "↑"),
            (bottom < canvas.height() as i32, "↓"),
            (right < canvas.width() as i32, "→"),
        ],
    );
}
