//! A graph's spanning tree, walked from wherever the cursor is, so that its size does not matter.

use foldhash::{HashMap, HashSet};

use crate::render::graphs::Graph;

/// One entry of the tree: a root, or an edge with the node that it leads to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Item {
    pub parent: Option<u32>,
    pub index: usize,
}

/// Guides are drawn for this many ancestors at most. No pane is wide enough to miss the rest.
const DEEPEST_GUIDE: usize = 64;

/// Ancestors further up than this are far off the screen, and are opened when the selection nears them.
const HIGHEST_OPENED: usize = 300;
/// A larger graph starts folded, and opens along the way to whatever is selected.
pub const MOST_UNFOLDED: usize = 60;

#[derive(Default)]
pub struct Folds {
    closed: HashSet<u32>,
    opened: HashSet<u32>,
}

impl Folds {
    pub fn hide_children(&self, graph: &dyn Graph, node: u32) -> bool {
        self.closed.contains(&node)
            || (graph.len() > MOST_UNFOLDED
                && graph.degree(node) > 1
                && !self.opened.contains(&node))
    }

    /// Opens `node` and what is above it.
    pub fn open(&mut self, graph: &dyn Graph, node: u32) {
        let upward =
            std::iter::successors(Some(node), |&node| graph.parent(node).map(|parent| parent.0));
        for node in upward.take(HIGHEST_OPENED) {
            self.closed.remove(&node);
            self.opened.insert(node);
        }
    }

    pub fn toggle(&mut self, graph: &dyn Graph, node: u32) {
        if self.hide_children(graph, node) {
            self.open(graph, node)
        } else {
            _ = self.closed.insert(node)
        }
    }
}

#[derive(Clone, Copy)]
pub struct Tree<'a> {
    pub graph: &'a dyn Graph,
    pub folds: &'a Folds,
    /// Nodes whose only child shares their row.
    pub joined: &'a HashSet<u32>,
}

impl Item {
    /// Where the tree shows `node` itself, rather than a reference to it.
    pub fn of(graph: &dyn Graph, node: u32) -> Self {
        match graph.parent(node) {
            Some((parent, index)) => Self { parent: Some(parent), index },
            None => Self { parent: None, index: graph.root_number(node) },
        }
    }

    pub fn node(self, graph: &dyn Graph) -> u32 {
        self.parent
            .map_or_else(|| graph.roots()[self.index], |parent| graph.hop(parent, self.index).2)
    }

    pub fn is_reference(self, graph: &dyn Graph) -> bool {
        self.parent
            .is_some_and(|parent| graph.parent(self.node(graph)) != Some((parent, self.index)))
    }

    pub fn is_last(self, graph: &dyn Graph) -> bool {
        self.index + 1 == self.parent.map_or(graph.roots().len(), |parent| graph.degree(parent))
    }
}

impl Tree<'_> {
    /// The item's node and how many children are on show under it, if any are.
    pub fn children(&self, item: Item) -> Option<(u32, usize)> {
        let node = item.node(self.graph);
        let count = self.graph.degree(node);
        (count > 0 && !self.folds.hide_children(self.graph, node) && !item.is_reference(self.graph))
            .then_some((node, count))
    }

    pub fn next(&self, mut item: Item) -> Option<Item> {
        if let Some((node, _)) = self.children(item) {
            return Some(Item { parent: Some(node), index: 0 });
        }
        while item.is_last(self.graph) {
            item = Item::of(self.graph, item.parent?);
        }
        Some(Item { index: item.index + 1, ..item })
    }

    pub fn previous(&self, item: Item) -> Option<Item> {
        let Some(index) = item.index.checked_sub(1) else {
            return item.parent.map(|parent| Item::of(self.graph, parent));
        };
        let mut item = Item { index, ..item };
        while let Some((node, count)) = self.children(item) {
            item = Item { parent: Some(node), index: count - 1 };
        }
        Some(item)
    }

    fn shares_row(&self, item: Item) -> bool {
        item.parent.is_some_and(|parent| self.joined.contains(&parent))
    }

    pub fn row_start(&self, mut item: Item) -> Item {
        while let Some(parent) = item.parent.filter(|_| self.shares_row(item)) {
            item = Item::of(self.graph, parent);
        }
        item
    }

    pub fn row(&self, start: Item) -> Vec<Item> {
        let onward = |&item: &Item| {
            self.children(item)
                .map(|(node, _)| Item { parent: Some(node), index: 0 })
                .filter(|&child| self.shares_row(child))
        };
        std::iter::successors(Some(start), onward).collect()
    }

    pub fn row_below(&self, start: Item) -> Option<Item> {
        self.next(self.row(start).pop()?)
    }

    pub fn row_above(&self, start: Item) -> Option<Item> {
        self.previous(start).map(|item| self.row_start(item))
    }

    /// Up to `height` rows, with `start` in row `offset` where there are enough rows around it.
    pub fn window(&self, start: Item, offset: usize, height: usize) -> Vec<Item> {
        let below: Vec<Item> =
            std::iter::successors(Some(start), |&row| self.row_below(row)).take(height).collect();
        let wanted = offset.min(height - 1).max(height - below.len());
        let mut rows: Vec<Item> =
            std::iter::successors(self.row_above(start), |&row| self.row_above(row))
                .take(wanted)
                .collect();
        rows.reverse();
        rows.extend(below);
        rows.truncate(height);
        rows
    }

    /// Whether `item` is an only child in a chain, which in a large graph is not indented any further.
    pub fn continues_chain(&self, item: Item) -> bool {
        let is_only_child =
            |item: Item| item.parent.is_some_and(|parent| self.graph.degree(parent) == 1);
        self.graph.len() > MOST_UNFOLDED
            && is_only_child(item)
            && item
                .parent
                .is_some_and(|parent| is_only_child(self.row_start(Item::of(self.graph, parent))))
    }

    /// For each level of indentation before a row, whether a line runs down through it.
    pub fn guides(&self, start: Item, known: &mut HashMap<u32, Vec<bool>>) -> Vec<bool> {
        let mut ancestors = Vec::new();
        let mut above = start.parent;
        while let Some(node) =
            above.filter(|node| !known.contains_key(node) && ancestors.len() < DEEPEST_GUIDE)
        {
            let item = Item::of(self.graph, node);
            ancestors.push((node, item));
            above = item.parent;
        }
        let mut guides = above.and_then(|node| known.get(&node)).cloned().unwrap_or_default();
        for (node, item) in ancestors.into_iter().rev() {
            let starts_level =
                item.parent.is_some() && !self.shares_row(item) && !self.continues_chain(item);
            guides.extend(starts_level.then(|| !item.is_last(self.graph)));
            known.insert(node, guides.clone());
        }
        guides.truncate(guides.len().saturating_sub(self.continues_chain(start).into()));
        guides
    }
}
