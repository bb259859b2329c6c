//! A laid-out diagram, seen through a pane that pans.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::paint::{self, Frame};
use crate::render::diagram::{Mark, Owner};
use crate::render::graphs::{Graph, Part};
use crate::text;
use crate::tui::graph_pane::Drawing;
use crate::tui::{App, theme};

/// The offset of a window of `size` on `total` cells, moved to centre `wanted` unless it shows all of that.
fn offset(now: i32, size: u16, total: usize, wanted: Option<(usize, usize)>) -> i32 {
    let (size, total) = (i32::from(size), total as i32);
    let outside = wanted
        .map(|(start, length)| (start as i32, length as i32))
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

pub fn draw(
    buffer: &mut Buffer,
    app: &mut App,
    (part, graph): (Part, &dyn Graph),
    (frame, area): (&Frame, Rect),
    drawing: &Drawing,
) {
    let Drawing { excerpt, canvas, .. } = drawing;
    let shows_selection = frame.is_focused || app.is_followed_by_details(part);
    let pane = app.graph_panes.entry(part).or_default();
    let selected = excerpt.place(pane.selected.node(graph));
    let wanted = selected
        .filter(|_| std::mem::take(&mut pane.shows_selection))
        .map(|place| canvas.node_area(place));
    let left =
        offset(pane.pan.0, area.width, canvas.width(), wanted.map(|node| (node.x, node.width)));
    let top =
        offset(pane.pan.1, area.height, canvas.height(), wanted.map(|node| (node.y, node.height)));
    pane.pan = (left, top);

    let marks = app.marks(part);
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
            let is_selected = |place| shows_selection && Some(place) == selected;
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
                buffer[at].set_symbol(symbol).set_style(style);
            }
        }
    }
    for (place, &(mark, _)) in nodes.iter().enumerate() {
        let (x, y) = canvas.marker_cell(place);
        if let Some(at) = on_screen(x, y) {
            buffer[at]
                .set_symbol(theme::marker(marks.symbol_mark(excerpt.nodes[place], mark)))
                .set_style(theme::edge(mark, false));
        }
    }
    for (place, &node) in excerpt.nodes.iter().enumerate() {
        let node_area = canvas.node_area(place);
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
                paint::on_click(app, place, move |app| app.select_node(part, node));
            }
        }
    }
    let (right, bottom) = (left + i32::from(area.width), top + i32::from(area.height));
    frame.more(
        buffer,
        &[
            (left > 0, "←"),
            (top > 0, "↑"),
            (bottom < canvas.height() as i32, "↓"),
            (right < canvas.width() as i32, "→"),
        ],
    );
}
