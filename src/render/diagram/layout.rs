//! Sorts a graph into columns, left to right. This is the only module that knows graphlay.
//!
//! Only the columns and heights are taken from it. Cells and figures each route their own edges.

use std::collections::{HashSet, VecDeque};

use graphlay::{BranchStyle, Effort, LayoutOptions, NodeId, Point, PortSides, Size};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;

use super::Diagram;

/// An edge between two different nodes, turned so that the links have no cycle.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub edge: usize,
    pub left: usize,
    pub right: usize,
    /// The arrow points at `left`.
    pub backward: bool,
}

/// The room that a node needs on each side of the height that its edges aim at.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    pub above: f64,
    pub below: f64,
}

/// A slot is a node, or the passage of a long edge through a column. The nodes come first.
pub(crate) struct Layout {
    /// Slots from top to bottom.
    pub columns: Vec<Vec<usize>>,
    pub column_of: Vec<usize>,
    /// The height of each slot. Slots of one column do not overlap.
    pub y: Vec<f64>,
    /// For each pair given, its slots from left to right, one in each column.
    pub chains: Vec<Vec<usize>>,
}

/// Every edge but the self-loops. Only an edge on a cycle can point backward.
pub(crate) fn links(diagram: &Diagram) -> Vec<Link> {
    let mut component = vec![0; diagram.node_count()];
    for (number, nodes) in kosaraju_scc(diagram).into_iter().enumerate() {
        nodes.into_iter().for_each(|node| component[node.index()] = number);
    }
    let levels = levels(diagram);
    let link = |edge: petgraph::graph::EdgeReference<'_, _>| {
        let (from, to) = (edge.source().index(), edge.target().index());
        let backward = component[from] == component[to] && levels[to] < levels[from];
        let (left, right) = if backward { (to, from) } else { (from, to) };
        (from != to).then_some(Link { edge: edge.id().index(), left, right, backward })
    };
    diagram.edge_references().filter_map(link).collect()
}

/// The self-loops of each node.
pub(crate) fn self_loops(diagram: &Diagram) -> Vec<Vec<usize>> {
    let mut loops = vec![Vec::new(); diagram.node_count()];
    for edge in diagram.edge_references().filter(|edge| edge.source() == edge.target()) {
        loops[edge.source().index()].push(edge.id().index());
    }
    loops
}

/// For each node, its distance from the start and a tie-break that differs between neighbours.
/// Going depth first would stretch a grid into one long row, and every needless tie-break
/// would add a column.
fn levels(diagram: &Diagram) -> Vec<Option<(usize, usize)>> {
    let mut levels = vec![None; diagram.node_count()];
    let initial = diagram.node_indices().filter(|&node| diagram[node].initial);
    let mut queue: VecDeque<(NodeIndex, usize)> = initial.map(|node| (node, 0)).collect();
    let mut others = diagram.node_indices().map(|node| (node, 0));
    while let Some((node, depth)) = queue.pop_front().or_else(|| others.next()) {
        if levels[node.index()].is_none() {
            let taken: HashSet<_> =
                diagram.neighbors_undirected(node).map(|other| levels[other.index()]).collect();
            levels[node.index()] =
                (0..).map(|tie| (depth, tie)).find(|&level| !taken.contains(&Some(level)));
            queue.extend(diagram.neighbors(node).map(|target| (target, depth + 1)));
        }
    }
    levels
}

/// Lays out (left, right) pairs that form no cycle, keeping `gap` between neighbouring slots.
pub(crate) fn arrange(
    extents: &[Extent],
    pairs: &[(usize, usize)],
    gap: f64,
) -> Result<Layout, String> {
    let placed = graphlay::layout(&input(extents, pairs), &options(pairs.len(), gap))
        .map_err(|error| format!("the graph cannot be laid out: {error}"))?;

    let mut middles: Vec<f64> =
        placed.nodes.iter().filter(|node| node.rank.is_some()).map(|node| node.center.x).collect();
    middles.sort_by(f64::total_cmp);
    middles.dedup_by(|a, b| (*a - *b).abs() < NODE_WIDTH / 2.0);

    // Nodes without edges go in rows under the rest.
    let alone = placed.nodes.iter().filter(|node| node.rank.is_none()).count();
    let width = middles.len().max(if alone == 0 { 0 } else { (2 * alone).isqrt() });
    let mut spare_columns = (0..width).cycle();
    let (mut column_of, mut y) = (Vec::new(), Vec::new());
    for node in &placed.nodes {
        if node.rank.is_some() {
            column_of.push(middles.partition_point(|&x| x < node.center.x - NODE_WIDTH / 2.0));
            y.push(Some(node.center.y));
        } else {
            column_of.push(spare_columns.next().unwrap_or(0));
            y.push(None);
        }
    }

    let mut chains = Vec::new();
    for (&(left, right), route) in pairs.iter().zip(&placed.edges) {
        if column_of[left] >= column_of[right] {
            return Err("the graph cannot be laid out: an edge has no room".into());
        }
        let mut chain = vec![left];
        for (column, &x) in
            middles.iter().enumerate().take(column_of[right]).skip(column_of[left] + 1)
        {
            chain.push(y.len());
            column_of.push(column);
            y.push(height_at(&route.points, x).or(y[left]));
        }
        chain.push(right);
        chains.push(chain);
    }

    let mut columns = vec![Vec::new(); width];
    column_of.iter().enumerate().for_each(|(slot, &column)| columns[column].push(slot));
    let top = y.iter().flatten().copied().reduce(f64::min).unwrap_or(0.0);
    let mut heights = vec![0.0; y.len()];
    for column in &mut columns {
        column.sort_by(|&a, &b| y[a].unwrap_or(f64::MAX).total_cmp(&y[b].unwrap_or(f64::MAX)));
        let mut free = f64::MIN;
        for &slot in &*column {
            let extent = extents.get(slot).copied().unwrap_or_default();
            heights[slot] = y[slot].unwrap_or(top).max(free + extent.above);
            free = heights[slot] + extent.below + gap;
        }
    }
    Ok(Layout { columns, column_of, y: heights, chains })
}

/// One width for all, so that the nodes of a column share their middle.
const NODE_WIDTH: f64 = 40.0;

fn input(extents: &[Extent], pairs: &[(usize, usize)]) -> graphlay::Graph {
    let mut builder = graphlay::GraphBuilder::new();
    for extent in extents {
        let half = extent.above.min(extent.below).max(0.5);
        let mut node =
            graphlay::Node { size: Size::new(NODE_WIDTH, 2.0 * half), ..Default::default() };
        node.margin.cross_neg = (extent.above - half).max(0.0);
        node.margin.cross_pos = (extent.below - half).max(0.0);
        builder.add_node(node);
    }
    for &(left, right) in pairs {
        builder.connect(NodeId(left as u32), NodeId(right as u32));
    }
    builder.build()
}

fn options(edges: usize, gap: f64) -> LayoutOptions {
    let mut options = LayoutOptions::layered_default();
    options.effort = if edges <= 120 { Effort::Balanced } else { Effort::Fast };
    options.spacing.node_gap = gap;
    options.spacing.dummy_gap = gap;
    options.coords.branch_style = BranchStyle::Free;
    options.coords.branch_bands = false;
    options.routing.port_sides = PortSides::FacingOnly;
    options.routing.bundle_parallel = false;
    // These repairs take time, and move an edge off the height that was kept free for it.
    options.tuning.routing.step_flatten = 0.0;
    options.tuning.routing.overlap_repair_rounds = 0;
    options.tuning.routing.endpoint_snap = 0.0;
    options
}

fn height_at(route: &[Point], x: f64) -> Option<f64> {
    let spans = |run: &&[Point]| run[0].x.min(run[1].x) <= x && x <= run[0].x.max(run[1].x);
    route.windows(2).find(spans).map(|run| run[0].y)
}
