//! The panes, one file or folder each, and the bars around them.
//!
//! A new pane gets a `PaneId`, an implementation of `Pane`, a field here and a place in `layout`.

pub mod bars;
mod details;
mod functions;
mod graph;
mod grid;
pub mod layout;
mod lesson;
mod pane;
mod repairs;
mod run;
mod sight;
mod tiling;
mod timeline;
pub mod warnings;
pub mod welcome;
mod why;

use foldhash::HashMap;

use super::command::Command;
use super::state::{Selection, State};
use super::view::PaneId;
use crate::analysis::ProductStateId;
use crate::render::graphs::Part;

pub use graph::{Form, GraphPane};
pub use pane::Pane;

/// Every pane's own state. Those that are not on screen keep theirs.
#[derive(Default)]
pub struct Panes {
    run: run::RunPane,
    graphs: HashMap<Part, GraphPane>,
    sight: sight::SightPane,
    pub timeline: timeline::TimelinePane,
    details: details::DetailsPane,
    pub grid: grid::GridPane,
    functions: functions::FunctionsPane,
    why: why::WhyPane,
    pub repairs: repairs::RepairsPane,
    lesson: lesson::LessonPane,
    slips: warnings::SlipsPane,
    tiler: tiling::Tiler,
}

impl Panes {
    /// A graph pane is there once it has been on screen.
    pub fn get(&self, id: PaneId) -> Option<&dyn Pane> {
        Some(match id {
            PaneId::Run => &self.run,
            PaneId::Graph(part) => self.graphs.get(&part)?,
            PaneId::Sight => &self.sight,
            PaneId::Timeline => &self.timeline,
            PaneId::Details => &self.details,
            PaneId::Grid => &self.grid,
            PaneId::Functions => &self.functions,
            PaneId::Why => &self.why,
            PaneId::Repairs => &self.repairs,
            PaneId::Lesson => &self.lesson,
            PaneId::Slips => &self.slips,
        })
    }

    pub fn get_mut(&mut self, id: PaneId) -> &mut dyn Pane {
        match id {
            PaneId::Run => &mut self.run,
            PaneId::Graph(part) => self.graph(part),
            PaneId::Sight => &mut self.sight,
            PaneId::Timeline => &mut self.timeline,
            PaneId::Details => &mut self.details,
            PaneId::Grid => &mut self.grid,
            PaneId::Functions => &mut self.functions,
            PaneId::Why => &mut self.why,
            PaneId::Repairs => &mut self.repairs,
            PaneId::Lesson => &mut self.lesson,
            PaneId::Slips => &mut self.slips,
        }
    }

    pub fn graph(&mut self, part: Part) -> &mut GraphPane {
        self.graphs.entry(part).or_insert_with(|| GraphPane::new(part))
    }

    pub fn selection(&self, part: Part, state: &State) -> Option<Selection> {
        self.graphs.get(&part)?.selection(state)
    }

    /// Selects a product state at both levels.
    pub fn select_cell(&mut self, cell: ProductStateId, state: &State) {
        if let Some(pruned) = state.results().pruned() {
            self.graph(Part::Situations).select_node(pruned.census.situation_of(cell).0, state);
            self.grid.select(cell, state);
        }
    }

    /// Brings the panes that others depend on in line with the state, on screen or not.
    pub fn follow(&mut self, state: &State) -> Vec<Command> {
        self.graphs.values_mut().for_each(|pane| pane.follow(state));
        let placement = &state.placement;
        if placement.has(PaneId::Grid) && !placement.has(PaneId::Graph(Part::Situations)) {
            self.graph(Part::Situations).follow_run_unseen(state);
        }
        self.timeline.follow(state)
    }
}
