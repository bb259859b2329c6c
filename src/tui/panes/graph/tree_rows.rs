//! A graph as a folding tree. Only the rows on screen are made.

use foldhash::{HashMap, HashSet};
use ratatui::style::{Modifier, Style};
use ratatui::text::{Line, Span};

use super::tree::{Folds, Item, MOST_UNFOLDED, Tree};
use super::view::Viewport;
use crate::analysis::Damage;
use crate::render::diagram::{Edge, Mark, Node, Shape};
use crate::render::graphs::{Graph, Marks, Naming};
use crate::text;
use crate::tui::command::Command;
use crate::tui::widgets::{Surface, cells_of, row_area, span, theme};

pub struct Labeller<'a> {
    pub tree: Tree<'a>,
    pub marks: Marks<'a>,
    pub naming: Naming,
    pub selected: Option<Item>,
}

/// A node's marker and label. `emphasis` is added to the label's own style.
pub fn node_spans(
    drawn: Node,
    node: u32,
    mark: Mark,
    marks: Marks,
    emphasis: Style,
) -> Vec<Span<'static>> {
    let is_both = matches!(mark, Mark::Removed | Mark::RemovedNow) && marks.is_current(node);
    let label = match drawn.shape {
        Shape::Rectangle if !drawn.label.starts_with('(') => format!("[{}]", drawn.label),
        Shape::Ellipse => format!("({})", drawn.label),
        _ => drawn.label,
    };
    let mut spans: Vec<_> =
        is_both.then(|| span(theme::marker(Mark::Current), theme::ACCENT)).into_iter().collect();
    spans.push(span(theme::marker(marks.symbol_mark(node, mark)), theme::edge(mark, false)));
    spans.push(span(
        label + if drawn.secret { "!" } else { "" },
        theme::node(mark, drawn.secret).patch(emphasis),
    ));
    spans
}

/// `▒█░░ 2 of 4`: what a situation lost earlier, what it loses now, and what is left.
fn gauge(Damage { earlier, now, of }: Damage, is_wide: bool) -> Vec<Span<'static>> {
    let (cells, lost) = (if is_wide { 8 } else { 4 }, earlier + now);
    // Neither a small loss nor a small remainder may vanish in the rounding.
    let filled = (lost * cells).div_ceil(of).min(cells - usize::from(lost < of));
    let fresh = (now * cells).div_ceil(of).min(filled);
    let count = if is_wide {
        format!(" {} of {}", text::thousands(lost), text::thousands(of))
    } else {
        String::new()
    };
    vec![
        span("▒".repeat(filled - fresh), theme::PLAIN),
        span("█".repeat(fresh), theme::BAD),
        span("░".repeat(cells - filled), theme::FAINT),
        span(text::pad(&count, if is_wide { 15 } else { 0 }), theme::PLAIN),
    ]
}

impl Labeller<'_> {
    /// `─c─▶`
    pub fn edge(&self, item: Item) -> Option<Span<'static>> {
        let (graph, parent) = (self.tree.graph, item.parent?);
        let edge = graph
            .known_edge(parent, item.index)
            .unwrap_or(Edge { label: "…".into(), ..Edge::default() });
        let style =
            theme::edge(self.marks.edge(graph.hop(parent, item.index), edge.mark), edge.dashed);
        let line = if edge.dashed { "╌" } else { "─" };
        Some(span(format!("{line}{}{line}▶", edge.label), style))
    }

    /// `─c─▶ m2{3,4}`, with fewer states named if that keeps it within `room`.
    fn item(&self, item: Item, room: usize) -> Vec<Span<'static>> {
        let edge = Vec::from_iter(self.edge(item));
        let node = self.node_in(item, room.saturating_sub(cells_of(&edge)));
        [edge, node].concat()
    }

    /// The node with all its signs, in `room` if its first state allows.
    fn node_in(&self, item: Item, room: usize) -> Vec<Span<'static>> {
        let (graph, whole) = (self.tree.graph, self.node(item, usize::MAX));
        let Some(excess @ 1..) = cells_of(&whole).checked_sub(room) else { return whole };
        let label = text::width(&graph.node(item.node(graph), self.naming).label);
        self.node(item, label.saturating_sub(excess))
    }

    /// The least room in which a row has no name cut.
    fn least_cells(&self, item: Item) -> usize {
        let edge = self.edge(item).map_or(0, |edge| text::width(&edge.content));
        edge.max(1 + cells_of(&self.node(item, 0)))
    }

    pub fn node(&self, item: Item, cells: usize) -> Vec<Span<'static>> {
        let graph = self.tree.graph;
        let (node, is_reference) = (item.node(graph), item.is_reference(graph));
        let drawn = if is_reference {
            graph.reference(node, self.naming)
        } else {
            graph.node_within(node, self.naming, cells)
        };
        let is_entry =
            item.parent.map(|parent| graph.hop(parent, item.index)) == self.marks.last_hop();
        let mark = match self.marks.node(node, drawn.mark) {
            Mark::Current if is_entry => Mark::Current,
            Mark::Current | Mark::OnRun | Mark::Strategy if is_reference => Mark::Plain,
            mark => mark,
        };
        let emphasis = match self.selected == Some(item) {
            true => theme::SELECTED.remove_modifier(Modifier::DIM),
            false if is_reference && mark == Mark::Plain && !drawn.secret => theme::FAINT,
            false => theme::PLAIN,
        };
        let has_more = drawn.has_more;
        let mut spans = node_spans(
            drawn,
            node,
            mark,
            if is_reference { Marks::default() } else { self.marks },
            emphasis,
        );
        if is_reference {
            spans.push(span("↗", theme::FAINT));
        } else if self.tree.folds.hide_children(graph, node) {
            spans.push(span(format!(" ⊕{}", graph.degree(node)), theme::ACCENT));
        } else if has_more {
            spans.push(span(" …", theme::PLAIN));
        }
        let came_another_way = mark == Mark::Current
            && !is_entry
            && item.parent.is_some()
            && self.marks.last_hop().is_some_and(|hop| hop.0 != hop.2);
        spans.extend(came_another_way.then(|| span(" (by ↗)", theme::FAINT)));
        spans
    }
}

/// The nodes whose only child goes beside them. Only a chain that fits to its end is put in one row,
/// since rows below it would seem to hang from its first node.
pub fn joinable(graph: &dyn Graph, naming: Naming, cells: usize) -> HashSet<u32> {
    let mut joined = HashSet::default();
    if graph.len() > MOST_UNFOLDED {
        return joined;
    }
    let (folds, nothing) = (Folds::default(), HashSet::default());
    let tree = Tree { graph, folds: &folds, joined: &nothing };
    let labeller = Labeller { tree, marks: Marks::default(), naming, selected: None };
    // Each item that begins a row, with its depth.
    let mut pending: Vec<(Item, usize)> =
        (0..graph.roots().len()).map(|index| (Item { parent: None, index }, 0)).collect();
    while let Some((item, depth)) = pending.pop() {
        let only_child = |&item: &Item| {
            tree.children(item)
                .filter(|children| children.1 == 1)
                .map(|(node, _)| Item { parent: Some(node), index: 0 })
        };
        let chain: Vec<Item> = std::iter::successors(Some(item), only_child).collect();
        chain
            .iter()
            .filter_map(|item| Some((item.parent?, item.index)))
            .for_each(|(from, edge)| drop(graph.edge(from, edge)));
        let width: usize =
            chain.iter().map(|&item| cells_of(&labeller.item(item, usize::MAX)) + 1).sum();
        if tree.children(chain[chain.len() - 1]).is_none()
            && (2 * depth).saturating_sub(1) + width <= cells
        {
            joined.extend(chain[1..].iter().filter_map(|item| item.parent));
        } else if let Some((node, count)) = tree.children(item) {
            pending.extend((0..count).map(|index| (Item { parent: Some(node), index }, depth + 1)));
        }
    }
    joined
}

/// The rows to show, scrolled only as far as the selection needs.
pub fn window(tree: Tree, top: Option<Item>, wanted: Option<Item>, height: usize) -> Vec<Item> {
    let rows = top.map(|top| tree.window(tree.row_start(top), 0, height)).unwrap_or_default();
    let Some(wanted) = wanted.map(|item| tree.row_start(item)).filter(|row| !rows.contains(row))
    else {
        return rows;
    };
    let offset = match (rows.first(), rows.last()) {
        (Some(&first), _) if tree.row_above(first) == Some(wanted) => 0,
        (_, Some(&last)) if tree.row_below(last) == Some(wanted) => height - 1,
        _ => height / 2,
    };
    tree.window(wanted, offset, height)
}

/// `rows` holds the item that begins each, and `selected` is the selection, shown or not.
/// A click has the number of its item among all that are on screen.
pub fn draw(
    surface: &mut Surface,
    Viewport { pane, frame, area, .. }: Viewport,
    labeller: &Labeller,
    rows: &[Item],
    selected: Item,
    pan: usize,
) {
    let (tree, graph, cells) = (labeller.tree, labeller.tree.graph, usize::from(area.width));
    let mut known = HashMap::default();
    let guides: Vec<Vec<bool>> = rows.iter().map(|&row| tree.guides(row, &mut known)).collect();
    // Deep rows drop their leftmost guides, so that the labels stay in the pane.
    let selected_row = rows.iter().position(|&row| row == tree.row_start(selected));
    let depth =
        selected_row.map_or(guides.iter().map(Vec::len).min().unwrap_or(0), |at| guides[at].len());
    let kept = if graph.len() > MOST_UNFOLDED { cells / 8 } else { cells / 6 };
    // Before a name is cut, the guides move closer together, and then more of them go.
    let spare = rows.iter().map(|&row| cells.saturating_sub(2 + labeller.least_cells(row)));
    let spare: Vec<usize> = spare.collect();
    let excess = |step: usize| {
        let each = guides.iter().zip(&spare).filter(|(_, spare)| **spare > 0);
        each.map(|(guides, spare)| guides.len().saturating_sub(spare / step)).max().unwrap_or(0)
    };
    let step = if excess(2) > depth.saturating_sub(kept) { 1 } else { 2 };
    let dropped = depth.saturating_sub(kept * 2 / step).max(excess(step));

    // Each line, with its row and the columns at which its items begin.
    type Beginnings = Vec<(usize, usize)>;
    let mut lines: Vec<(usize, Vec<Span>, Beginnings)> = Vec::new();
    let mut clicks = 0..;
    for (y, (&start, guides)) in rows.iter().zip(&guides).enumerate() {
        let guide: String = guides
            .iter()
            .skip(dropped)
            .map(|&continues| text::pad(if continues { "│" } else { " " }, step))
            .collect();
        let branch = if tree.continues_chain(start) {
            "↳"
        } else if start.is_last(graph) {
            "└"
        } else {
            "├"
        };
        // A branch that lies left of the pane would make the row look like its own child's sibling.
        let branch = if start.parent.is_some() && guides.len() >= dropped { branch } else { "" };
        let items = tree.row(start);
        let end =
            items.last().filter(|item| !item.is_reference(graph)).map(|item| item.node(graph));
        let gauge = end
            .and_then(|node| labeller.marks.damage(node))
            .map(|damage| gauge(damage, cells > 56))
            .unwrap_or_default();
        let room =
            (cells + pan).saturating_sub(1 + cells_of(&gauge) + usize::from(!gauge.is_empty()));
        let (mut spans, mut targets) =
            (vec![span(format!("{guide}{branch}"), theme::FAINT)], Vec::new());
        for (at, &item) in items.iter().enumerate() {
            spans.extend((at > 0).then(|| span(" ", theme::PLAIN)));
            let (column, number) = (cells_of(&spans), clicks.next().unwrap_or(0));
            let mut label = labeller.item(item, room.saturating_sub(column));
            targets.push((column, number));
            if column + cells_of(&label) > room && item.parent.is_some() {
                spans.push(label.swap_remove(0));
                let lead = span(
                    format!("{guide}{} ", if branch == "├" { "│" } else { " " }),
                    theme::FAINT,
                );
                label = labeller.node_in(item, room.saturating_sub(text::width(&lead.content)));
                lines.push((
                    y,
                    std::mem::replace(&mut spans, vec![lead]),
                    std::mem::replace(&mut targets, vec![(0, number)]),
                ));
            }
            spans.extend(label);
        }
        if let Some(note) = end.and_then(|node| graph.note(node)) {
            let lead = format!("{guide}{}", if branch == "├" { "│" } else { " " });
            let is_beside = cells_of(&spans) + 1 + text::width(&note) <= room;
            let left = if is_beside { room } else { room.saturating_sub(text::width(&lead) + 1) };
            for words in text::wrap(&note, left) {
                if !is_beside {
                    let above = std::mem::replace(&mut spans, vec![span(&lead, theme::FAINT)]);
                    lines.push((y, above, std::mem::take(&mut targets)));
                }
                spans.push(span(format!(" {words}"), theme::SECRET));
            }
        }
        spans
            .extend((!gauge.is_empty()).then(|| {
                span(" ".repeat(room.saturating_sub(cells_of(&spans)) + 1), theme::PLAIN)
            }));
        lines.push((y, [spans, gauge].concat(), targets));
    }
    // Wrapped rows push others out, but never the selection.
    let height = usize::from(area.height);
    let skipped = lines
        .iter()
        .rposition(|line| Some(line.0) == selected_row)
        .map_or(0, |last| (last + 1).saturating_sub(height));
    let (is_short, mut is_cut, mut last_row) = (lines.len() > skipped + height, false, None);
    for (y, (row, spans, targets)) in lines.into_iter().skip(skipped).take(height).enumerate() {
        let is_marked = labeller.selected.is_some()
            && selected_row == Some(row)
            && last_row.replace(row) != Some(row);
        let gutter = if is_marked {
            span("›", theme::ACCENT)
        } else {
            span(if dropped > 0 { "‹" } else { " " }, theme::FAINT)
        };
        for (column, number) in targets {
            surface.on_click(
                row_area(area, y, (column + 1).saturating_sub(pan), cells),
                Command::Click(Some(pane), number),
            );
        }
        let spans = panned(spans, pan);
        is_cut |= cells_of(&spans) >= cells;
        surface.row(area, y, Line::from([vec![gutter], spans].concat()));
    }
    let has_rows = |row: Option<&Item>, beyond: fn(&Tree, Item) -> Option<Item>| {
        row.is_some_and(|&row| beyond(&tree, row).is_some())
    };
    let (above, below) = (
        has_rows(rows.first(), |tree, row| tree.row_above(row)),
        has_rows(rows.last(), |tree, row| tree.row_below(row)),
    );
    frame.more(
        surface,
        &[(pan > 0, "←"), (above || skipped > 0, "↑"), (below || is_short, "↓"), (is_cut, "→")],
    );
}

/// Without the first `cells`.
fn panned(spans: Vec<Span<'static>>, mut cells: usize) -> Vec<Span<'static>> {
    let pan = |whole: Span<'static>| {
        if cells == 0 {
            return whole;
        }
        let skipped = |grapheme: &&str| {
            cells > 0 && {
                cells = cells.saturating_sub(text::width(grapheme));
                true
            }
        };
        span(
            unicode_segmentation::UnicodeSegmentation::graphemes(&*whole.content, true)
                .skip_while(skipped)
                .collect::<String>(),
            whole.style,
        )
    };
    spans.into_iter().map(pan).collect()
}
