//! The pruning timeline, with the list of what the iteration on show removes.

mod charts;

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::pane::{Hint, Pane, hint};
use super::tiling::{Fit, Reading};
use crate::analysis::{Loss, ProductEdge, ProductStateId, Pruning, Reason};
use crate::render::graphs::{Graph, Part};
use crate::report::removal;
use crate::text;
use crate::tui::command::Command;
use crate::tui::keys::Action::*;
use crate::tui::keys::{DOWN, UP};
use crate::tui::state::{Availability, Need, Pruned, Removed, State, stopped};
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
}

fn summary(pruned: &Pruned, iteration: u32, part: Part) -> String {
    let pruning = &pruned.pruning;
    let edges = match &pruned.unsafe_edges {
        _ if iteration != 1 => String::new(),
        Some(edges) if edges.is_empty() => String::new(),
        Some(edges) => format!(", and {}", text::count(edges.len(), "unsafe edge")),
        None if part == Part::Situations => String::new(),
        None => ", and the edges marked !".into(),
    };
    let plant = &pruned.census.situations.plant;
    match iteration {
        0 => format!("Nothing is removed yet: {NextIteration} goes on."),
        _ if iteration > pruning.certain_iterations() => format!(
            "Removes at least {}. The rest is open (?).",
            removal::tally(pruning, iteration)
        ),
        _ if iteration == pruned.last_iteration() && !pruned.line_of_play.is_empty() => format!(
            "The loss reaches the start by {}. Removes {}.",
            plant.show_events(&pruned.line_of_play),
            removal::tally(pruning, iteration)
        ),
        _ => format!("Removes {}{edges}.", removal::tally(pruning, iteration)),
    }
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
        hint([ToggleStrategy], "strategy"),
        hint([Zoom], "zoom"),
    ]
}

/// The entry's name, and its reason in few words or in full.
fn describe(
    state: &State,
    graph: &dyn Graph,
    pruning: &Pruning,
    entry: Removed,
    is_brief: bool,
) -> (String, String) {
    let label = |ProductStateId(node)| graph.node(node, state.display.naming).label;
    match entry {
        Removed::State(node) => {
            let reason = pruning.removal(node).map(|gone| match gone.reason {
                _ if !is_brief => removal::reason(pruning, gone),
                reason => removal::brief_reason(state.plant(), reason),
            });
            (label(node), reason.unwrap_or_default())
        }
        Removed::InSituation(Loss { situation, count, typical }) => {
            let situations = state.results().graph(Part::Situations).ready();
            let name = situations
                .map(|graph| {
                    graph
                        .node_within(
                            situation.0,
                            state.display.naming,
                            if is_brief { 14 } else { 30 },
                        )
                        .label
                })
                .unwrap_or_default();
            (
                name,
                format!(
                    "{} {}",
                    text::thousands(count),
                    if typical.reason == Reason::Reveals {
                        "unsafe".into()
                    } else {
                        removal::brief_reason(state.plant(), typical.reason)
                    }
                ),
            )
        }
        Removed::Edge(ProductEdge { from, event, to }) => (
            format!("{} ─{}─▶ {}", label(from), state.plant().event_name(event), label(to)),
            "unsafe at a tick".into(),
        ),
    }
}

impl TimelinePane {
    /// Begins the list of another iteration, at this removed state or at the top.
    pub fn show(&mut self, removed: Option<ProductStateId>, state: &State) {
        let place = state.results().pruned().zip(removed).map(|(pruned, removed)| {
            if state.display.product() == Part::Situations {
                let (losses, situation) = (
                    pruned.census.losses_in(state.iteration()),
                    pruned.census.situation_of(removed),
                );
                return losses.iter().position(|loss| loss.situation == situation).unwrap_or(0);
            }
            pruned
                .pruning
                .removed_in(state.iteration())
                .partition_point(|other| other.state < removed)
        });
        *self = Self {
            cursor: ListCursor { selected: place.unwrap_or(0), ..ListCursor::default() },
            moves_the_view: true,
            wanted: removed,
        };
    }

    pub(super) fn follow(&mut self, state: &State) -> Vec<Command> {
        let Some(pruned) =
            state.results().pruned().filter(|_| std::mem::take(&mut self.moves_the_view))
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
        pruned
            .entry(state.display.product(), state.iteration(), self.cursor.selected)
            .map(select)
            .into_iter()
            .collect()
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
        } else if iteration == last {
            let survivors = if pruned.pruning.root_survives() {
                text::thousands(pruned.pruning.survivors())
            } else {
                "none".into()
            };
            frame.bottom_left(surface, vec![span(format!("{survivors} survive"), theme::STRONG)]);
        }
        let summary = hanging(
            span(" ", theme::PLAIN),
            &summary(pruned, iteration, state.display.product()),
            inner.width.into(),
            theme::PLAIN,
        );
        let rows = summary.len().min(usize::from(inner.height).saturating_sub(1).max(1));
        surface.rows(inner, summary.into_iter().take(rows));
        rows as u16
    }
}

impl Pane for TimelinePane {
    /// The list takes only what it needs, since the reasons are elsewhere.
    fn fits(&mut self, state: &State) -> Vec<Fit> {
        let iterations = state.results().pruned().map_or(0, |pruned| pruned.pruning.iterations());
        let entries = state.results().pruned().map_or(0, |pruned| length(state, &pruned));
        // Never fewer than at first, so that the panes stay put from one iteration to the next.
        let rows = (entries.max(iterations as usize) + 2).clamp(3, 12);
        [(2, Reading::Narrow), (rows, Reading::Whole)]
            .map(|(rows, reading)| Fit::new(34, rows, reading).no_taller())
            .into()
    }

    fn needs(&self, state: &State) -> Vec<Need> {
        vec![Need::Graph(Part::Product), Need::Graph(state.display.product())]
    }

    fn draw(&self, state: &State, surface: &mut Surface, frame: &Frame) -> Option<ListCursor> {
        let (pruned, graph) =
            match (state.results().pruning(), state.results().graph(Part::Product).ready()) {
                (Availability::Ready(pruned), Some(graph)) => (pruned, graph),
                (absence, _) => {
                    frame.named(surface, "Pruning", &[]);
                    surface.message(
                        frame.inner,
                        &match absence {
                            Availability::Stopped(stop) => stopped(&stop),
                            Availability::Absent(why) => why,
                            Availability::Working(Some(progress)) => {
                                format!("Working on {progress}…")
                            }
                            _ => "It follows the product.".into(),
                        },
                    );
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
        let has_details =
            state.placement.has(PaneId::Details) || state.display.product() == Part::Situations;
        let list = List {
            shows_selection: frame.is_focused || !is_table(state),
            ..List::of(PaneId::Timeline, self.cursor, length(state, &pruned), frame)
        };
        Some(list::draw(surface, frame, rest, list, |index| {
            if is_table(state) {
                return vec![charts::table_row(&pruned, index as u32 + 1, list::room(rest))].into();
            }
            let is_brief = has_details && frame.area.width <= 70;
            let (name, reason) = pruned
                .entry(state.display.product(), iteration, index)
                .map(|entry| describe(state, &*graph, &pruned.pruning, entry, is_brief))
                .unwrap_or_default();
            let mark = span("✗", theme::BAD);
            match has_details {
                true => vec![Line::from(vec![
                    mark,
                    span(name, theme::SECRET),
                    span(format!(" {reason}"), theme::PLAIN),
                ])]
                .into(),
                false => hanging(mark, &format!("{name} {reason}"), list::room(rest), theme::PLAIN)
                    .into(),
            }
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
