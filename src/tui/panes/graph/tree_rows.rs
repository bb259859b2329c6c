//! A graph as a folding tree. Only the rows on screen are made.

use foldhash::{HashMap, HashSet};
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::tree::{Folds, Item, MOST_UNFOLDED, Tree};
use crate::render::diagram::{Edge, Mark, Shape};
use crate::render::graphs::{Graph, Marks, Naming};
use crate::text;
use crate::tui::command::Command;
use crate::tui::view::PaneId;
use crate::tui::widgets::{Frame, Surface, cells_of, row_area, span, theme};

pub struct Labeller<'a> {
    pub tree: Tree<'a>,
    pub marks: Marks<'a>,
    pub naming: Naming,
    pub selected: Option<Item>,
}

impl Labeller<'_> {
    /// `─c─▶ m2{3,4}`. A long edge label is cut so that the node stays within `room`.
    fn item(&self, item: Item, room: usize) -> Vec<Span<'static>> {
        const SHORTEST_EDGE_LABEL: usize = 6;
        let node = self.node(item);
        let Some(parent) = item.parent else { return node };
        let edge = self
            .tree
            .graph
            .known_edge(parent, item.index)
            .unwrap_or(Edge { label: "…".into(), ..Edge::default() });
        let style = theme::edge(
            self.marks.edge(self.tree.graph.hop(parent, item.index), edge.mark),
            edge.dashed,
        );
        let line = if edge.dashed { "╌" } else { "─" };
        // An event's name may differ only at its end, but outputs matter less than the event before them.
        let cut = if edge.label.contains('/') { text::cut } else { text::cut_name };
        let label =
            cut(&edge.label, room.saturating_sub(cells_of(&node) + 3).max(SHORTEST_EDGE_LABEL));
        [vec![span(format!("{line}{label}{line}▶"), style)], node].concat()
    }

    fn node(&self, item: Item) -> Vec<Span<'static>> {
        let graph = self.tree.graph;
        let (node, is_reference) = (item.node(graph), item.is_reference(graph));
        let mut spans = Vec::new();
        let drawn = if is_reference {
            graph.reference(node, self.naming)
        } else {
            graph.node(node, self.naming)
        };
        let is_entry =
            item.parent.map(|parent| graph.hop(parent, item.index)) == self.marks.last_hop();
        let mark = match self.marks.node(node, drawn.mark) {
            Mark::Current if is_entry => Mark::Current,
            Mark::Current | Mark::OnRun | Mark::Strategy if is_reference => Mark::Plain,
            mark => mark,
        };
        let marker =
            theme::marker(if is_reference { mark } else { self.marks.symbol_mark(node, mark) });
        let is_both = !is_reference
            && matches!(mark, Mark::Removed | Mark::RemovedNow)
            && self.marks.is_current(node);
        spans.extend(is_both.then(|| span(theme::marker(Mark::Current), theme::ACCENT)));
        spans.push(span(marker, theme::edge(mark, false)));
        let label = match drawn.shape {
            Shape::Rectangle if !drawn.label.starts_with('(') => format!("[{}]", drawn.label),
            Shape::Ellipse => format!("({})", drawn.label),
            _ => drawn.label,
        };
        let style = if is_reference && mark == Mark::Plain && !drawn.secret {
            theme::FAINT
        } else {
            theme::node(mark, drawn.secret)
        };
        let style = if self.selected == Some(item) {
            style.remove_modifier(ratatui::style::Modifier::DIM).patch(theme::SELECTED)
        } else {
            style
        };
        spans.push(span(label + if drawn.secret { "!" } else { "" }, style));
        if is_reference {
            spans.push(span("↗", theme::FAINT));
        } else if self.tree.folds.hide_children(graph, node) {
            spans.push(span(format!(" ⊕{}", graph.degree(node)), theme::ACCENT));
        } else if drawn.has_more {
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
    (frame, area): (&Frame, Rect),
    (pane, labeller): (PaneId, &Labeller),
    (rows, selected): (&[Item], Item),
    pan: usize,
) {
    let (tree, graph, cells) = (labeller.tree, labeller.tree.graph, usize::from(area.width));
    let mut known = HashMap::default();
    let guides: Vec<Vec<bool>> = rows.iter().map(|&row| tree.guides(row, &mut known)).collect();
    // Deep rows drop their leftmost guides, so that the labels stay in the pane.
    let selected_row = rows.iter().position(|&row| row == tree.row_start(selected));
    let depth =
        selected_row.map_or(guides.iter().map(Vec::len).min().unwrap_or(0), |at| guides[at].len());
    let kept = if graph.len() > MOST_UNFOLDED { cells / 20 } else { cells / 6 };
    let dropped = depth.saturating_sub(kept);

    let mut clicks = 0..;
    let mut is_cut = false;
    for (y, (&start, guides)) in rows.iter().zip(&guides).enumerate() {
        let gutter = if labeller.selected.is_some() && selected_row == Some(y) {
            span("›", theme::ACCENT)
        } else {
            span(if dropped > 0 { "‹" } else { " " }, theme::FAINT)
        };
        let mut lead: String = guides
            .iter()
            .skip(dropped)
            .map(|&continues| if continues { "│ " } else { "  " })
            .collect();
        let branch = if tree.continues_chain(start) {
            '↳'
        } else if start.is_last(graph) {
            '└'
        } else {
            '├'
        };
        // A branch that lies left of the pane would make the row look like its own child's sibling.
        lead.extend((start.parent.is_some() && guides.len() >= dropped).then_some(branch));
        let mut spans = vec![span(lead, theme::FAINT)];
        let items = tree.row(start);
        for (at, &item) in items.iter().enumerate() {
            let column = cells_of(&spans);
            let label =
                labeller.item(item, (cells + pan).saturating_sub(column + 1 + usize::from(at > 0)));
            spans.extend((at > 0).then(|| span(" ", theme::PLAIN)));
            let click = Command::Click(Some(pane), clicks.next().unwrap_or(0));
            surface.on_click(row_area(area, y, (column + 1).saturating_sub(pan), cells), click);
            spans.extend(label);
        }
        let note = items
            .last()
            .filter(|item| !item.is_reference(graph))
            .and_then(|item| graph.note(item.node(graph)));
        spans.extend(note.map(|note| span(format!(" {note}"), theme::SECRET)));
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
    frame.more(surface, &[(pan > 0, "←"), (above, "↑"), (below, "↓"), (is_cut, "→")]);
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
