//! The grid of the selected situation: what could be believed there, and what pruning makes of it.

mod caption;
mod table;

use std::sync::Arc;

use ratatui::layout::Rect;

use super::pane::{Hint, Pane, event_cells, hint};
use super::tiling::{Fit, Reading};
use super::timeline::level_hint;
use crate::analysis::{ProductStateId, SituationId};
use crate::budget::Outcome;
use crate::model::IntruderId;
use crate::render::graphs::{Grid, Part, Spot};
use crate::report::removal;
use crate::text;
use crate::tui::command::Command;
use crate::tui::keys::Action::*;
use crate::tui::keys::{DOWN, UP};
use crate::tui::platform::Query;
use crate::tui::state::{Highlights, Moment, Need, Selection, State};
use crate::tui::tasks::following;
use crate::tui::view::PaneId;
use crate::tui::widgets::{Frame, ListCursor, Surface, span, theme, wrapped};
use caption::Foresight;
use table::Table;

/// What a grid depends on.
#[derive(Clone, PartialEq)]
struct GridInputs {
    results: u64,
    situation: SituationId,
    intruders: Vec<IntruderId>,
    /// A replay's stamp, and a step of it.
    step: (u64, usize),
}

#[derive(Default)]
pub struct GridPane {
    building: Query<GridInputs, Outcome<Arc<Grid>>>,
    /// The grid on show, with the stamp of its results.
    shown: Option<(u64, Arc<Grid>)>,
    spot: Spot,
    /// The first row and column on screen.
    corner: Spot,
    /// A state to select once its grid is there.
    wanted: Option<ProductStateId>,
    /// The moment of the run that the selection has last followed, or overruled.
    followed: Option<Moment>,
    caption: Query<CaptionInputs, caption::Caption>,
}

/// What a caption depends on.
#[derive(PartialEq)]
struct CaptionInputs {
    results: u64,
    situation: SituationId,
    /// The selected cell and the state that stands for it, once there is a grid.
    cell: Option<(Spot, Option<ProductStateId>)>,
    iteration: u32,
    foresight: Foresight,
}

/// The room for the table, and below it for its legend and the words on the selected cell.
fn split(grid: &Grid, inner: Rect) -> (Rect, Rect) {
    // The legend and the reason take about 260 cells.
    let wanted = (260 / inner.width.max(1) + 1).max(inner.height / 4);
    let words = wanted.min(inner.height / 2).clamp(2, 10).min(inner.height);
    let height = (grid.size().0.min(1000) as u16 + table::HEADING).min(inner.height - words);
    let below = Rect::new(
        inner.x + 1,
        inner.y + height,
        inner.width.saturating_sub(1),
        inner.height - height,
    );
    (Rect { height, ..inner }, below)
}

impl GridPane {
    fn grid(&self, state: &State) -> Option<&Arc<Grid>> {
        self.shown.as_ref().filter(|shown| shown.0 == state.results().stamp()).map(|shown| &shown.1)
    }

    pub(super) fn select(&mut self, node: ProductStateId, state: &State) {
        (self.wanted, self.followed) = (Some(node), Some(state.run().moment()));
    }

    /// The state that stands for the selected cell: the last one gone, or else the next to go.
    fn node(&self, state: &State) -> Option<ProductStateId> {
        let grid = self.grid(state)?;
        grid.gone(self.spot, state.iteration()).0.last().or(grid.states(self.spot).first()).copied()
    }

    pub fn selection(&self, state: &State) -> Option<Selection> {
        let (grid, results) = (self.grid(state)?, state.results());
        Some(Selection {
            part: Part::Product,
            graph: results.graph(Part::Product).ready()?,
            node: self.node(state).or(grid.census.members(grid.situation).first().copied())?.0,
            edge: None,
            highlights: Highlights {
                strategy: state.shown_strategy(Part::Product),
                pruning: Some((grid.census.pruning.clone(), state.iteration())),
                ..Highlights::default()
            },
            grid: Some(grid.clone()),
        })
    }

    fn want_grid(&mut self, state: &State, situation: SituationId) {
        let (results, run) = (state.results(), state.run());
        let Some((pruned, pipeline)) = results.pruned().zip(results.pipeline().cloned()) else {
            return;
        };
        let mut intruders = state.shown_intruders();
        intruders.extend(
            state.model().intruder_ids().filter(|i| state.display.hidden_intruders.contains(i)),
        );
        intruders.dedup();
        let inputs = GridInputs {
            results: results.pruning_stamp(),
            situation,
            intruders: intruders.clone(),
            step: (run.replay.stamp, run.cursor),
        };
        let step = Arc::ptr_eq(&run.replay.plant, &pipeline.plant).then(|| run.step().clone());
        self.building.want(inputs.clone(), || {
            state.workers.chore(move |budget, _| {
                Grid::new(
                    &pipeline,
                    pruned.census.clone(),
                    situation,
                    &intruders,
                    step.as_deref(),
                    budget,
                )
                .map(Arc::new)
            })
        });
        if let Some(Ok(grid)) = self.building.get(&inputs).as_deref() {
            self.take_up(grid, state);
        }
    }

    /// Moves the selection to the state that was asked for, or along with the run, or to where the damage is.
    fn take_up(&mut self, grid: &Arc<Grid>, state: &State) {
        let kept = self.node(state).and_then(|node| grid.spot_of(node));
        let is_new = self.grid(state).is_none_or(|old| !Arc::ptr_eq(old, grid));
        let has_run_moved =
            self.followed.replace(state.run().moment()) != Some(state.run().moment());
        let on_run = grid.run_at(state.run().tick);
        let mut losses = grid.census.losses_of(grid.situation);
        let damage = losses
            .find(|loss| loss.typical.iteration == state.iteration())
            .and_then(|loss| grid.spot_of(loss.typical.state));
        let asked = self
            .wanted
            .take()
            .and_then(|node| grid.spot_of(node))
            .or(on_run.filter(|_| has_run_moved));
        if is_new || asked.is_some() {
            self.spot = asked.or(kept).or(damage).or(on_run).unwrap_or(grid.honest());
            self.corner = if is_new && kept.is_none() { (0, 0) } else { self.corner };
            self.shown = Some((state.results().stamp(), grid.clone()));
        }
    }

    fn table<'a>(&self, grid: &'a Grid, state: &State, area: Rect) -> Table<'a> {
        Table::new(grid, state.display.naming, state.iteration(), area, self.corner, self.spot)
    }

    fn want_caption(&mut self, state: &State, situations: &Selection) {
        let (iteration, spot) = (state.iteration(), self.spot);
        let (grid, product) =
            (self.grid(state).cloned(), state.results().graph(Part::Product).ready());
        let situation = grid.as_ref().map_or(SituationId(situations.node), |grid| grid.situation);
        let (situations, node) = (situations.clone(), self.node(state));
        // A grid may lag behind the pruning, and the caption is about the grid.
        let is_current = grid
            .as_ref()
            .zip(state.results().pruned())
            .is_some_and(|(grid, pruned)| Arc::ptr_eq(&grid.census, &pruned.census));
        let stamp =
            if is_current { state.results().pruning_stamp() } else { state.results().stamp() };
        let cell = grid.as_ref().map(|_| (spot, node));
        let foresight = match state.lesson() {
            Some(_) if state.hides_verdicts() => Foresight::None,
            Some(_) => Foresight::Outcome,
            None => Foresight::Everything,
        };
        self.caption.want(
            CaptionInputs { results: stamp, situation, cell, iteration, foresight },
            || {
                state.workers.chore(move |budget, _| match grid.zip(product) {
                    Some((grid, product)) => {
                        caption::of_cell(&grid, &*product, spot, node, iteration, foresight, budget)
                    }
                    None => caption::Caption::plain(
                        situations
                            .details()
                            .iter()
                            .map(|line| text::cut(line, 600).into())
                            .collect(),
                    ),
                })
            },
        );
    }

    fn draw_caption(&self, surface: &mut Surface, area: Rect) {
        // The words on an earlier cell would be false of this one.
        let Some(caption) = self.caption.key().and_then(|key| self.caption.get(key)) else {
            return;
        };
        let (cells, height) = (usize::from(area.width), usize::from(area.height));
        let removal = caption.removal.iter().map(|sentence| (sentence, theme::BAD));
        let others = caption.sentences.iter().map(|sentence| (sentence, theme::PLAIN));
        let mut lines = Vec::new();
        for (sentence, style) in removal.chain(others) {
            let rows = wrapped(sentence, cells, style);
            // Half a sentence would only mislead, unless it is the reason itself.
            if !lines.is_empty() && lines.len() + rows.len() > height {
                break;
            }
            lines.extend(rows);
        }
        surface.rows(area, lines);
    }
}

impl Pane for GridPane {
    fn fits(&mut self, state: &State) -> Vec<Fit> {
        let cells = (event_cells(state) + 18).clamp(36, 58);
        vec![
            // A lesson's facts take some of the rows, and its grids are small.
            Fit::new(cells, if state.lesson_panes().is_some() { 7 } else { 8 }, Reading::Narrow),
            Fit::new(cells, 12, Reading::Partial),
            Fit::new(cells, 16, Reading::Roomy),
        ]
    }

    fn needs(&self, _: &State) -> Vec<Need> {
        vec![Need::Graph(Part::Situations), Need::Graph(Part::Product)]
    }

    fn fit(&mut self, state: &State, inner: Rect) {
        let Some(situations) =
            state.product.as_ref().filter(|selection| selection.part == Part::Situations)
        else {
            return;
        };
        self.want_grid(state, SituationId(situations.node));
        if let Some(grid) = self.grid(state).cloned() {
            self.corner = self.table(&grid, state, split(&grid, inner).0).corner;
        }
        self.want_caption(state, situations);
    }

    fn draw(&self, state: &State, surface: &mut Surface, frame: &Frame) -> Option<ListCursor> {
        let Some(grid) = self.grid(state) else {
            frame.named(
                surface,
                &state
                    .product
                    .as_ref()
                    .map_or("Grid".into(), |situation| format!("Situation #{}", situation.node)),
                &[],
            );
            if state.product.is_some() {
                self.draw_caption(
                    surface,
                    Rect {
                        x: frame.inner.x + 1,
                        width: frame.inner.width.saturating_sub(1),
                        ..frame.inner
                    },
                );
            }
            return None;
        };
        let ((rows, columns), others) =
            (grid.size(), state.model().intruders.len().saturating_sub(2));
        let iteration = (!state.placement.has(PaneId::Timeline))
            .then(|| format!("iteration {}", state.iteration()));
        frame.named(
            surface,
            &removal::whereabouts(
                &grid.census.situations,
                grid.situation,
                usize::from(frame.inner.width).saturating_sub(2),
            ),
            &[iteration.unwrap_or_default(), format!("{rows} × {columns}")],
        );
        if others > 0 {
            frame.bottom_left(
                surface,
                vec![span(
                    format!("cells sum up {others} more · {PickIntruders} picks"),
                    theme::PLAIN,
                )],
            );
        }
        let (area, below) = split(grid, frame.inner);
        let strategy = self.selection(state).and_then(|selection| selection.highlights.strategy);
        let (table, run) = (self.table(grid, state, area), grid.run_at(state.run().tick));
        table.draw(surface, frame, run, strategy.as_deref());
        let mut legend =
            text::packed(table.legend(run, strategy.as_deref()), "  ", below.width.into());
        legend.truncate(usize::from(below.height / 2));
        let used = legend.len() as u16;
        surface.rows(below, legend.into_iter().map(|row| span(row, theme::FAINT).into()));
        self.draw_caption(
            surface,
            Rect { y: below.y + used, height: below.height - used, ..below },
        );
        None
    }

    fn hints(&self, state: &State) -> Vec<Hint> {
        vec![
            hint([PreviousIteration, NextIteration], "iteration"),
            hint([Back, Forward, UP, DOWN], "cell"),
            hint([Activate], "follow"),
            hint([Zoom], "zoom"),
            hint([Inspect], "details"),
            level_hint(state),
            hint([Export], "export"),
        ]
    }

    fn step(&mut self, by: i32, state: &State) -> Vec<Command> {
        self.scroll(0, by, state)
    }

    fn scroll(&mut self, dx: i32, dy: i32, state: &State) -> Vec<Command> {
        if let Some((rows, columns)) = self.grid(state).map(|grid| grid.size()) {
            let moved = |at: usize, by: i32, length: usize| {
                at.saturating_add_signed(by as isize).min(length - 1)
            };
            self.spot = (moved(self.spot.0, dy, rows), moved(self.spot.1, dx, columns));
        }
        Vec::new()
    }

    /// Follows a removed state to its cause, and loads a run to any other.
    fn activate(&mut self, state: &State) -> Vec<Command> {
        let Some((grid, graph)) =
            self.grid(state).zip(state.results().graph(Part::Product).ready())
        else {
            return vec![Command::Insist(Part::Product)];
        };
        match self.node(state) {
            None => vec![Command::tell("No insertions lead to these beliefs here.")],
            Some(node) if grid.gone(self.spot, state.iteration()).0.is_empty() => {
                vec![following::go_to(Part::Product, graph, node.0)]
            }
            Some(node) => following::follow_reason(state, node),
        }
    }

    fn click(&mut self, index: usize, was_focused: bool, state: &State) -> Vec<Command> {
        let Some((rows, columns)) = self.grid(state).map(|grid| grid.size()) else {
            return Vec::new();
        };
        let spot = ((index / columns).min(rows - 1), index % columns);
        if std::mem::replace(&mut self.spot, spot) == spot && was_focused {
            self.activate(state)
        } else {
            Vec::new()
        }
    }
}
