//! The pruning timeline, with the list of what the iteration on show removes.

mod charts;
mod words;

use ratatui::layout::Rect;

use super::pane::{Hint, Pane, event_cells, hint};
use super::tiling::{Fit, Reading};
use crate::analysis::{ProductEdge, ProductStateId, Pruning};
use crate::render::graphs::Part;
use crate::text;
use crate::tui::command::Command;
use crate::tui::keys::Action::*;
use crate::tui::keys::{DOWN, UP};
use crate::tui::state::{Availability, Need, Pruned, Removed, State};
use crate::tui::tasks::following;
use crate::tui::view::PaneId;
use crate::tui::widgets::{Frame, List, ListCursor, Surface, hanging, list, span, theme};

#[derive(Default)]
pub struct TimelinePane {
    cursor: ListCursor,
    /// Whether the product's selection has yet to move to the list's.
    moves_the_view: bool,
    /// The state to select there, if not the entry's own.
    wanted: Option<ProductStateId>,
    /// The stamp of the pruning that it has last opened on.
    opened: Option<u64>,
}

fn open_work(state: &State, pruning: &Pruning) -> String {
    let edges = text::count(pruning.open_edges(), "hard edge");
    match (state.results().is_still_pruning(), pruning.open_edges()) {
        (true, 0) => "still judging edges".into(),
        (true, _) => format!("working on {edges}"),
        (false, 0) => "stopped: the rest is open".into(),
        (false, _) => format!("stopped with {edges} open"),
    }
}

/// Before the first iteration, the list is a table of them all.
fn is_table(state: &State) -> bool {
    state.iteration() == 0 && !state.hides_answers()
}

fn length(state: &State, pruned: &Pruned) -> usize {
    match is_table(state) {
        true => pruned.pruning.iterations() as usize,
        false => pruned.entry_count(state.display.product(), state.iteration()),
    }
}

pub(super) fn level_hint(state: &State) -> Hint {
    hint(
        [ToggleNfm],
        if state.display.product() == Part::Situations { "all states" } else { "situations" },
    )
}

pub(super) fn pruning_hints(state: &State) -> Vec<Hint> {
    vec![
        hint([PreviousIteration, NextIteration], "iteration"),
        hint([UP, DOWN], "select"),
        hint([Activate], "follow cause"),
        hint([NextPane], "pane"),
        level_hint(state),
        hint([PlayIterations], "play"),
        hint([ToggleFunctions], "functions"),
        hint([Zoom], "zoom"),
    ]
}

impl TimelinePane {
    /// Begins the list of another iteration, at this removed state or at the top.
    pub fn show(&mut self, removed: Option<ProductStateId>, state: &State) {
        let (part, iteration) = (state.display.product(), state.iteration());
        let place = state.results().pruned().and_then(|pruned| match removed {
            Some(removed) => Some(pruned.index_of(part, iteration, removed)),
            None => pruned
                .next_lead(1)
                .filter(|_| words::leads_with_doom(state))
                .map(|lead| lead.iteration as usize - 1),
        });
        *self = Self {
            cursor: ListCursor { selected: place.unwrap_or(0), ..ListCursor::default() },
            moves_the_view: true,
            wanted: removed,
            opened: self.opened,
        };
    }

    pub(super) fn follow(&mut self, state: &State) -> Vec<Command> {
        let part = state.display.product();
        // A graph that is still being built could not take the selection.
        let is_ready = !matches!(state.results().graph(part), Availability::Working(_));
        let Some(pruned) = state
            .results()
            .pruned()
            .filter(|_| is_ready && std::mem::take(&mut self.moves_the_view))
        else {
            return Vec::new();
        };
        let wanted = self.wanted.take();
        let select = |entry| match entry {
            Removed::InSituation(loss) => Command::SelectCell(wanted.unwrap_or(loss.typical.state)),
            Removed::State(node) => Command::SelectNode(Part::Product, node.0),
            Removed::Edge(ProductEdge { from, event, to }) => Command::SelectEdge(
                Part::Product,
                from.0,
                pruned.pruning.product.edge_number(from, event, to).unwrap_or(0),
            ),
        };
        // The rows of the table are iterations, so moving down it follows the loss back to the start.
        let entry = match words::leads_with_doom(state) {
            true => pruned
                .next_lead(self.cursor.selected as u32 + 1)
                .and_then(|lead| pruned.entry(part, lead.iteration, 0)),
            false => pruned.entry(part, state.iteration(), self.cursor.selected),
        };
        entry.map(select).into_iter().collect()
    }

    fn draw_heading(state: &State, surface: &mut Surface, frame: &Frame, pruned: &Pruned) -> u16 {
        let (iteration, last, inner) = (state.iteration(), pruned.last_iteration(), frame.inner);
        let lead = if frame.area.width > 44 || last < 10 { "Pruning · " } else { "" };
        let more = if pruned.pruning.is_provisional() { "+" } else { "" };
        let title = format!(
            "{lead}iteration {} of {}{more}",
            text::thousands(iteration),
            text::thousands(last)
        );
        let room = u32::from(inner.width).saturating_sub(text::width(&title) as u32 + 4).min(24);
        frame.title(
            surface,
            [
                vec![span(title + " ", theme::STRONG)],
                charts::track(pruned, iteration, room, state.hides_answers()),
            ]
            .concat(),
        );
        if pruned.pruning.is_provisional() {
            frame
                .bottom_left(surface, vec![span(open_work(state, &pruned.pruning), theme::STRONG)]);
        } else if words::leads_with_doom(state) {
            let hint = format!("{NextIteration} prunes step by step");
            frame.bottom_left(surface, vec![span(hint, theme::PLAIN)]);
        } else if iteration == last {
            let survivors = if pruned.pruning.root_survives() {
                text::thousands(pruned.pruning.survivors())
            } else {
                "none".into()
            };
            frame.bottom_left(surface, vec![span(format!("{survivors} survive"), theme::STRONG)]);
        }
        let summary = words::summary(state, pruned, inner.width.into());
        let rows = summary.len().min(usize::from(inner.height).saturating_sub(1).max(1));
        surface.rows(inner, summary.into_iter().take(rows));
        rows as u16
    }
}

impl Pane for TimelinePane {
    /// Why nothing survives is always there in full, and the list takes only what it needs.
    fn fits(&mut self, state: &State) -> Vec<Fit> {
        let iterations = state.results().pruned().map_or(0, |pruned| pruned.pruning.iterations());
        let entries = state.results().pruned().map_or(0, |pruned| length(state, &pruned));
        // Never fewer than at first, so that the panes stay put from one iteration to the next.
        let list = entries.max(iterations as usize).clamp(1, 10);
        let narrowest = (event_cells(state) + 14).max(36);
        let at = |cells: usize| {
            let reason = words::rows_of_reason(state, cells);
            let (cells, above) = (if reason == 0 { narrowest } else { cells }, reason.max(2));
            // A long reason is hard to read in a narrow column.
            let (few, all) = if reason > 6 {
                (Reading::Narrow, Reading::Partial)
            } else {
                (Reading::Partial, Reading::Whole)
            };
            [(above + 1, few), (above + list.min(2), all.min(Reading::Roomy)), (above + list, all)]
                .map(|(rows, reading)| Fit::new(cells, rows, reading).no_taller())
        };
        [narrowest, narrowest.max(58), 78].into_iter().flat_map(at).collect()
    }

    fn needs(&self, state: &State) -> Vec<Need> {
        let graphs = [Need::Graph(Part::Product), Need::Graph(state.display.product())];
        graphs
            .into_iter()
            .chain(words::needs_explanation(state).then_some(Need::Explanation))
            .collect()
    }

    /// Opens on the loss that reaches the start, unless the user has gone somewhere already.
    fn fit(&mut self, state: &State, _: Rect) {
        let Some(pruned) = state.results().pruned().filter(|pruned| pruned.doom.is_some()) else {
            return;
        };
        let is_at_start =
            state.run().cursor == 0 && state.product.as_ref().is_none_or(|it| it.node == 0);
        if self.opened.replace(pruned.stamp) != Some(pruned.stamp)
            && is_at_start
            && words::leads_with_doom(state)
        {
            self.show(None, state);
        }
    }

    fn draw(&self, state: &State, surface: &mut Surface, frame: &Frame) -> Option<ListCursor> {
        let (pruned, graph) =
            match (state.results().pruning(), state.results().graph(Part::Product).ready()) {
                (Availability::Ready(pruned), Some(graph)) => (pruned, graph),
                _ => {
                    frame.named(surface, "Pruning", &[]);
                    surface
                        .rows(frame.inner, words::without_pruning(state, frame.inner.width.into()));
                    return None;
                }
            };
        let (iteration, used) =
            (state.iteration(), Self::draw_heading(state, surface, frame, &pruned));
        let rest = Rect {
            y: frame.inner.y + used,
            height: frame.inner.height.saturating_sub(used),
            ..frame.inner
        };
        let is_brief = state.placement.has(PaneId::Details) && frame.area.width <= 70;
        let list = List {
            shows_selection: frame.is_focused || !is_table(state),
            ..List::of(PaneId::Timeline, self.cursor, length(state, &pruned), frame)
        };
        Some(list::draw(surface, frame, rest, list, |index| {
            if is_table(state) {
                return vec![charts::table_row(&pruned, index as u32 + 1, list::room(rest))].into();
            }
            let (entry, cells) =
                (pruned.entry(state.display.product(), iteration, index), list::room(rest));
            let words = entry.map(|entry| {
                words::entry(state, &*graph, &pruned, entry, is_brief, cells.saturating_sub(2))
            });
            hanging(span("✗ ", theme::BAD), &words.unwrap_or_default(), cells, theme::PLAIN).into()
        }))
    }

    fn hints(&self, state: &State) -> Vec<Hint> {
        pruning_hints(state)
    }

    fn cursor(&mut self) -> Option<&mut ListCursor> {
        Some(&mut self.cursor)
    }

    fn step(&mut self, by: i32, _: &State) -> Vec<Command> {
        self.cursor.step(by);
        self.moves_the_view = true;
        Vec::new()
    }

    fn activate(&mut self, state: &State) -> Vec<Command> {
        let results = state.results();
        let Some((graph, pruned)) = results.graph(Part::Product).ready().zip(results.pruned())
        else {
            return vec![Command::Insist(Part::Product)];
        };
        match pruned.entry(state.display.product(), state.iteration(), self.cursor.selected) {
            None if is_table(state) => {
                vec![Command::ShowIteration(self.cursor.selected as u32 + 1, None)]
            }
            None => vec![Command::Act(NextIteration)],
            Some(Removed::InSituation(loss)) => [
                vec![Command::SelectCell(loss.typical.state)],
                following::follow_reason(state, loss.typical.state),
            ]
            .concat(),
            Some(Removed::Edge(edge)) => {
                vec![following::load_unsafe_edge(graph, pruned.pruning.product.clone(), edge)]
            }
            Some(Removed::State(node)) => [
                vec![Command::SelectNode(Part::Product, node.0)],
                following::follow_reason(state, node),
            ]
            .concat(),
        }
    }
}
