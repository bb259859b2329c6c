//! The sizes at which a graph can be read, as a tree and as a diagram.

use foldhash::HashSet;

use super::drawing::{Drawing, WHOLE};
use super::tree::{Folds, Item, Tree};
use super::tree_rows::{self, Labeller};
use crate::render::graphs::{Graph, Marks, Naming, Part, has_cycle, readable_rows};
use crate::tui::panes::tiling::{Fit, Reading};
use crate::tui::widgets::cells_of;

/// The rows in sight at which a tree that scrolls can be used at all, and can be followed.
const FEW_ROWS: usize = 7;
const ENOUGH_ROWS: usize = 14;
/// No pane is narrower, for the sake of its title and its legend.
const FEWEST_CELLS: usize = 26;
/// A tree that scrolls moves left as the selection goes deeper, so only its top has to fit.
const DEPTH_IN_SIGHT: usize = 6;
const SAMPLED_ROWS: usize = 100;
/// A longer label can leave states out.
const LONGEST_LABEL: usize = 36;
const GAUGE_CELLS: usize = 5;

/// The cells of one row of a tree.
struct Row {
    depth: usize,
    edge: usize,
    node: usize,
}

impl Row {
    fn unwrapped(&self) -> usize {
        2 * self.depth + self.edge + self.node + 1
    }

    /// With the node on a line of its own.
    fn wrapped(&self) -> usize {
        2 * self.depth + self.edge.max(self.node + 1) + 1
    }
}

/// All the rows of a small tree, or the first of a large one.
fn rows(graph: &dyn Graph, naming: Naming, is_small: bool) -> Vec<Row> {
    let (folds, joined) = (Folds::default(), HashSet::default());
    let tree = Tree { graph, folds: &folds, joined: &joined };
    let labeller = Labeller { tree, marks: Marks::default(), naming, selected: None };
    let roots = 0..graph.roots().len().min(SAMPLED_ROWS);
    let mut items: Vec<_> = roots.map(|index| (Item { parent: None, index }, 0)).collect();
    let mut rows = Vec::new();
    while let Some(&(item, depth)) = items.get(rows.len()) {
        if let Some(parent) = item.parent {
            // Until it has been asked for, an edge may have no label.
            graph.edge(parent, item.index);
        }
        let edge = cells_of(labeller.edge(item).as_slice());
        rows.push(Row { depth, edge, node: cells_of(&labeller.node(item, LONGEST_LABEL)) });
        if !item.is_reference(graph) && (is_small || depth < DEPTH_IN_SIGHT) {
            let (node, room) = (item.node(graph), 2 * SAMPLED_ROWS - items.len());
            let edges = 0..graph.degree(node).min(room);
            items.extend(edges.map(|index| (Item { parent: Some(node), index }, depth + 1)));
        }
    }
    rows
}

fn scrolling(narrow: usize, wide: usize) -> Vec<Fit> {
    let [narrow, wide] = [narrow, wide].map(|cells| cells.max(FEWEST_CELLS));
    vec![
        Fit::new(narrow, FEW_ROWS, Reading::Narrow),
        Fit::new(wide, FEW_ROWS, Reading::Partial),
        Fit::new(narrow, ENOUGH_ROWS, Reading::Partial),
        Fit::new(wide, ENOUGH_ROWS, Reading::Roomy),
    ]
}

/// For a graph that is not known yet, or whose rows wrap between events. An answer names its event twice.
pub fn by_names(event_cells: usize) -> Vec<Fit> {
    scrolling((event_cells + 11).max(34), (2 * event_cells + 22).clamp(36, 76))
}

pub fn measure(graph: &dyn Graph, part: Part, naming: Naming, event_cells: usize) -> Vec<Fit> {
    let is_small = readable_rows(graph).is_some();
    let mut fits = Vec::new();
    if graph.len() <= WHOLE.nodes
        && part != Part::Situations
        && let Ok(drawing) = Drawing::new(graph, naming, 0, true, None)
        && drawing.is_whole
    {
        let cells = (drawing.canvas.width() + 1).max(FEWEST_CELLS);
        fits.push(Fit::new(cells, drawing.canvas.height(), Reading::Diagram));
    }
    if part.has_answers() && !is_small {
        return [fits, by_names(event_cells)].concat();
    }
    let rows = rows(graph, naming, is_small);
    let gauge = if part == Part::Situations { GAUGE_CELLS } else { 0 };
    let widest = |cells: fn(&Row) -> usize, depth: usize| {
        let in_sight = rows.iter().filter(|row| row.depth <= depth);
        (in_sight.map(cells).max().unwrap_or(0) + gauge).max(FEWEST_CELLS)
    };
    fits.extend(match part.has_answers() && has_cycle(graph) {
        true => by_names(event_cells),
        false => {
            scrolling(widest(Row::wrapped, DEPTH_IN_SIGHT), widest(Row::unwrapped, DEPTH_IN_SIGHT))
        }
    });
    if is_small {
        // In a wider pane, a chain shares a row.
        let whole = |cells: usize| {
            let joined =
                if gauge > 0 { 0 } else { tree_rows::joinable(graph, naming, cells).len() };
            Fit::new(cells, rows.len() - joined, Reading::Whole)
        };
        fits.extend((widest(Row::unwrapped, usize::MAX)..).step_by(2).take(16).map(whole));
        fits.dedup_by_key(|fit| (fit.height, fit.reading));
    }
    fits
}
