//! The pruning timeline, with the list of what the iteration on show removes.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::pane::{Hint, Pane, hint};
use crate::analysis::{Pruning, Reason};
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
}

/// `●●○○`, or a bar when there are too many iterations for a dot each.
fn track(iteration: u32, last: u32, cells: u32) -> Vec<Span<'static>> {
    let (total, symbols) =
        if last < cells { (last, ["●", "○"]) } else { (cells, ["█", "░"]) };
    let done = (u64::from(iteration) * u64::from(total)).div_ceil(last.into()) as usize;
    vec![
        span(symbols[0].repeat(done), theme::BAD),
        span(symbols[1].repeat((total as usize).saturating_sub(done)), theme::FAINT),
    ]
}

fn summary(pruned: &Pruned, iteration: u32) -> String {
    let pruning = &pruned.pruning;
    let edges = match &pruned.unsafe_edges {
        _ if iteration != 1 => String::new(),
        Some(edges) if edges.is_empty() => String::new(),
        Some(edges) => format!(", and {}", text::count(edges.len(), "unsafe edge")),
        None => ", and the edges marked !".into(),
    };
    match iteration {
        0 => format!("Nothing is removed yet: {NextIteration} goes on."),
        _ => format!("Removes {}{edges}.", removal::tally(pruning, iteration)),
    }
}

pub(super) fn pruning_hints() -> Vec<Hint> {
    vec![
        hint([PreviousIteration, NextIteration], "iteration"),
        hint([UP, DOWN], "select"),
        hint([Activate], "follow cause"),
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
    let label = |node| graph.node(node, state.display.naming).label;
    match entry {
        Removed::State(node) => {
            let reason = pruning.removal(node).map(|gone| match gone.reason {
                _ if !is_brief => removal::reason(pruning, gone),
                Reason::Blocked(event) => format!("blocked on {}", state.plant().event_name(event)),
                other => other.name().into(),
            });
            (label(node), reason.unwrap_or_default())
        }
        Removed::Edge((from, event, to)) => (
            format!("{} ─{}─▶ {}", label(from), state.plant().event_name(event), label(to)),
            "unsafe at a tick".into(),
        ),
    }
}

impl TimelinePane {
    /// Begins the list of another iteration, at this removed state or at the top.
    pub fn show(&mut self, removed: Option<u32>, state: &State) {
        let place = state.results().pruned().zip(removed).map(|(pruned, removed)| {
            pruned
                .pruning
                .removed_in(state.iteration())
                .partition_point(|other| other.state < removed)
        });
        *self = Self {
            cursor: ListCursor { selected: place.unwrap_or(0), ..ListCursor::default() },
            moves_the_view: true,
        };
    }

    pub(super) fn follow(&mut self, state: &State) -> Vec<Command> {
        let Some(pruned) =
            state.results().pruned().filter(|_| std::mem::take(&mut self.moves_the_view))
        else {
            return Vec::new();
        };
        let select = |entry| match entry {
            Removed::State(node) => Command::SelectNode(Part::Product, node),
            Removed::Edge((from, event, to)) => Command::SelectEdge(
                Part::Product,
                from,
                pruned.pruning.product.edge_number(from, event, to).unwrap_or(0),
            ),
        };
        pruned.entry(state.iteration(), self.cursor.selected).map(select).into_iter().collect()
    }

    fn draw_heading(state: &State, surface: &mut Surface, frame: &Frame, pruned: &Pruned) -> u16 {
        let (iteration, last, inner) = (state.iteration(), pruned.last_iteration(), frame.inner);
        let lead = if frame.area.width > 44 || last < 10 { "Pruning · " } else { "" };
        let title =
            format!("{lead}iteration {} of {}", text::thousands(iteration), text::thousands(last));
        let room = u32::from(inner.width).saturating_sub(text::width(&title) as u32 + 4).min(24);
        frame.title(
            surface,
            [vec![span(title + " ", theme::STRONG)], track(iteration, last, room)].concat(),
        );
        if iteration == last {
            let survivors = if pruned.pruning.root_survives() {
                text::thousands(pruned.pruning.survivors())
            } else {
                "none".into()
            };
            frame.bottom_left(surface, vec![span(format!("{survivors} survive"), theme::STRONG)]);
        }
        let summary = hanging(
            span(" ", theme::PLAIN),
            &summary(pruned, iteration),
            inner.width.into(),
            theme::PLAIN,
        );
        let rows = if usize::from(inner.height) > summary.len() { summary.len() } else { 1 };
        surface.rows(inner, summary.into_iter().take(rows));
        rows as u16
    }
}

impl Pane for TimelinePane {
    fn needs(&self, _: &State) -> Vec<Need> {
        vec![Need::Graph(Part::Product)]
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
        let has_details = state.placement.has(PaneId::Details);
        let list = List {
            shows_selection: true,
            ..List::of(PaneId::Timeline, self.cursor, pruned.entry_count(iteration), frame)
        };
        Some(list::draw(surface, frame, rest, list, |index| {
            let is_brief = has_details && frame.area.width <= 70;
            let (name, reason) = pruned
                .entry(iteration, index)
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

    fn hints(&self, _: &State) -> Vec<Hint> {
        pruning_hints()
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
        match pruned.entry(state.iteration(), self.cursor.selected) {
            None => vec![Command::Act(NextIteration)],
            Some(Removed::Edge(hop)) => {
                vec![following::load_unsafe_edge(graph, pruned.pruning.product.clone(), hop)]
            }
            Some(Removed::State(node)) => [
                vec![Command::SelectNode(Part::Product, node)],
                following::follow_reason(state, node),
            ]
            .concat(),
        }
    }
}
