//! The labelled graph that is drawn in a pane or exported as a figure.

use petgraph::graph::DiGraph;

/// Cycles, self-loops, parallel edges and unconnected nodes all occur.
pub(crate) type Diagram = DiGraph<Node, Edge>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// Plant states and estimates.
    #[default]
    Rounded,
    /// System states of an AIS, and NFM, product and strategy states.
    Rectangle,
    /// Insertion states.
    Ellipse,
}

/// A highlight. It never changes the layout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Mark {
    #[default]
    Plain,
    /// Where the run is now.
    Current,
    /// Passed by the run.
    OnRun,
    /// Used by the strategy.
    Strategy,
    /// Removed by the pruning iteration on show.
    RemovedNow,
    /// Removed by an earlier iteration, or a branch that lost.
    Removed,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    /// One line, with control characters already spelled out.
    pub label: String,
    pub shape: Shape,
    pub initial: bool,
    /// A secret state, or an estimate or product state that reveals. Figures shade it.
    pub secret: bool,
    /// Some of its edges are not drawn.
    pub has_more: bool,
    pub mark: Mark,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Edge {
    pub label: String,
    /// An inserted event, or one that nobody sees.
    pub dashed: bool,
    pub mark: Mark,
}
