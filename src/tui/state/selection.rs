//! What a graph pane lets other panes and dialogs know of itself.

use std::sync::Arc;

use crate::analysis::{Census, Pruning};
use crate::render::graphs::{Course, Graph, Grid, Marks, Part, StrategyMarks};

/// All that `Marks` borrows.
#[derive(Clone, Default)]
pub struct Highlights {
    pub run: Option<(Arc<Course>, usize, Option<usize>)>,
    pub strategy: Option<Arc<StrategyMarks>>,
    pub pruning: Option<(Arc<Pruning>, u32)>,
    pub census: Option<(Arc<Census>, u32)>,
}

impl Highlights {
    pub fn marks(&self) -> Marks<'_> {
        Marks {
            run: self.run.as_ref().map(|(course, step, tick)| (&**course, *step, *tick)),
            strategy: self.strategy.as_deref(),
            pruning: self.pruning.as_ref().map(|(pruning, iteration)| (&**pruning, *iteration)),
            census: self.census.as_ref().map(|(census, iteration)| (&**census, *iteration)),
        }
    }
}

#[derive(Clone)]
pub struct Selection {
    pub part: Part,
    pub graph: Arc<dyn Graph>,
    pub node: u32,
    /// The edge by which the node is selected: its source, and its number there.
    pub edge: Option<(u32, usize)>,
    pub highlights: Highlights,
    /// The grid in which it was selected.
    pub grid: Option<Arc<Grid>>,
}

impl Selection {
    /// With nothing cut, so this is work for a job.
    pub fn details(&self) -> Vec<String> {
        let edge = self.edge.map(|(from, number)| self.graph.edge_details(from, number));
        [self.graph.details(self.node), edge.unwrap_or_default()].concat()
    }
}
