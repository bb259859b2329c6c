//! All about the selected state of the product.

use std::sync::Arc;

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::pane::{Hint, Pane};
use crate::analysis::{ProductStateId, Pruning, Removal};
use crate::budget::Budget;
use crate::render::graphs::{Graph, Naming, Part};
use crate::report::removal::{self, MissingEdges};
use crate::text;
use crate::tui::command::Command;
use crate::tui::keys::Action::Activate;
use crate::tui::platform::{Query, Report};
use crate::tui::state::{Need, Selection, State, stopped};
use crate::tui::tasks::following;
use crate::tui::widgets::{Frame, ListCursor, Surface, hanging, list, span, theme, wrapped};

/// What the text depends on.
#[derive(PartialEq)]
struct DetailsInputs {
    results: u64,
    selected: (Part, u32, Option<(u32, usize)>),
    naming: Naming,
    /// The iteration on show, if the state is gone by then.
    iteration: Option<u32>,
    knows_missing_edges: bool,
    size: (u16, u16),
}

#[derive(Default)]
pub struct DetailsPane {
    cursor: ListCursor,
    rows: Query<DetailsInputs, Vec<Line<'static>>>,
}

/// The selected state's removal, if that has happened by the iteration on show.
fn removal_of(state: &State, selection: &Selection) -> Option<(Arc<Pruning>, Removal)> {
    let pruned = state.results().pruned().filter(|_| selection.part == Part::Product)?;
    let gone = pruned
        .pruning
        .removal(ProductStateId(selection.node))
        .filter(|gone| gone.iteration <= state.iteration())?;
    Some((pruned.pruning.clone(), gone))
}

fn missing_rows(
    graph: &dyn Graph,
    pruning: &Pruning,
    missing: &MissingEdges,
    naming: Naming,
    inner: Rect,
) -> Vec<Line<'static>> {
    let listed = if inner.height > 12 { 8 } else { 3 };
    let edges = missing.listed.iter().take(listed).map(|&edge| {
        format!("{}: {}", following::edge_label(graph, pruning, edge, naming), edge.fate(pruning))
    });
    let rest = (missing.total > listed).then(|| {
        format!("{} more; {Activate} lists them", text::thousands(missing.total - listed))
    });
    edges
        .chain(rest)
        .flat_map(|line| {
            hanging(span("· ", theme::PLAIN), &line, list::room(inner) + 1, theme::PLAIN)
        })
        .collect()
}

impl Pane for DetailsPane {
    fn needs(&self, state: &State) -> Vec<Need> {
        let gone = state.product.as_ref().and_then(|selection| removal_of(state, selection));
        [Need::Graph(state.display.product())]
            .into_iter()
            .chain(gone.map(|gone| Need::MissingEdges(gone.1.state)))
            .collect()
    }

    fn fit(&mut self, state: &State, inner: Rect) {
        let Some(selection) = state.product.clone() else { return };
        let (gone, naming, iteration) =
            (removal_of(state, &selection), state.display.naming, state.iteration());
        let missing = state.results().missing_edges(ProductStateId(selection.node));
        let pruned = state.results().pruned().filter(|_| selection.part == Part::Product);
        let is_open =
            pruned.is_some_and(|pruned| pruned.pruning.is_open(ProductStateId(selection.node)));
        let inputs = DetailsInputs {
            results: state.results().pruning_stamp(),
            selected: (selection.part, selection.node, selection.edge),
            naming,
            iteration: gone.as_ref().map(|_| iteration),
            knows_missing_edges: missing.is_some(),
            size: (inner.width, inner.height),
        };
        let write = move |_: &Budget, _: &Report<_>| {
            let (mut rows, cells) = (Vec::new(), list::room(inner) + 1);
            if is_open {
                rows.extend(wrapped(removal::OPEN, cells, theme::STRONG));
            }
            if let Some((pruning, gone)) = gone {
                let when =
                    (gone.iteration < iteration).then(|| format!("Iteration {}: ", gone.iteration));
                rows.extend(wrapped(
                    &(when.unwrap_or_default() + &removal::reason(&pruning, gone)),
                    cells,
                    theme::BAD,
                ));
                match missing {
                    Some(Ok(missing)) => rows.extend(missing_rows(
                        &*selection.graph,
                        &pruning,
                        &missing,
                        naming,
                        inner,
                    )),
                    Some(Err(stop)) => rows.extend(wrapped(&stopped(&stop), cells, theme::PLAIN)),
                    None => {}
                }
            }
            rows.extend(
                selection
                    .details()
                    .iter()
                    .flat_map(|line| wrapped(&text::cut(line, 600), cells, theme::PLAIN)),
            );
            rows
        };
        self.rows.want(inputs, || state.workers.chore(write));
    }

    fn draw(&self, state: &State, surface: &mut Surface, frame: &Frame) -> Option<ListCursor> {
        let label = state
            .product
            .as_ref()
            .map(|selection| selection.graph.node(selection.node, state.display.naming).label);
        frame.named(surface, label.as_deref().unwrap_or("Details"), &[]);
        let rows = label.and(self.rows.latest())?;
        Some(list::draw_text(surface, frame, self.cursor, Vec::clone(&rows)))
    }

    fn hints(&self, state: &State) -> Vec<Hint> {
        super::timeline::pruning_hints(state)
    }

    fn cursor(&mut self) -> Option<&mut ListCursor> {
        Some(&mut self.cursor)
    }

    fn activate(&mut self, state: &State) -> Vec<Command> {
        match &state.product {
            Some(selection) if selection.part == Part::Product => {
                following::follow_reason(state, ProductStateId(selection.node))
            }
            _ => vec![Command::Insist(Part::Product)],
        }
    }
}
