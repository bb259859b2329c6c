//! Which panes a view has at this size, and where.

use ratatui::layout::{Constraint, Layout, Rect};

use super::lesson::facts;
use super::{run, sight, timeline};
use crate::lesson::Task;
use crate::model::{IntruderId, MAX_INTRUDERS, Watcher};
use crate::render::graphs::Part;
use crate::text;
use crate::tui::state::{Placement, State};
use crate::tui::view::{PaneId, View};

/// Below these, a graph pane is no longer readable.
const NARROWEST: u16 = 25;
const COMFORTABLE: u16 = 38;
const LOWEST: u16 = 5;

type Placed = Vec<(PaneId, Rect)>;

fn columns<const N: usize>(area: Rect, weights: [u16; N]) -> [Rect; N] {
    Layout::horizontal(weights.map(Constraint::Fill)).areas(area)
}

fn rows<const N: usize>(area: Rect, weights: [u16; N]) -> [Rect; N] {
    Layout::vertical(weights.map(Constraint::Fill)).areas(area)
}

/// Side by side where that leaves them readable, and otherwise one above the other.
fn pair(area: Rect, weights: [u16; 2]) -> [Rect; 2] {
    if area.width >= 2 * COMFORTABLE - 6 || area.height < 2 * LOWEST {
        columns(area, weights)
    } else {
        rows(area, weights)
    }
}

/// As many of `parts` as stay readable, in equal cells.
fn grid(area: Rect, parts: &[Part], narrowest: u16) -> Placed {
    let most_across = usize::from(area.width / narrowest).clamp(1, parts.len().max(1));
    // Dozens of components would otherwise each get a sliver.
    let lowest = if parts.len() > MAX_INTRUDERS { 2 * LOWEST + 2 } else { LOWEST };
    let down = parts.len().div_ceil(most_across).clamp(1, usize::from(area.height / lowest).max(1));
    let across = parts.len().div_ceil(down).clamp(1, most_across);
    let strips = Layout::vertical(vec![Constraint::Fill(1); down]).split(area);
    let place = |(parts, &strip): (&[Part], &Rect)| {
        let cells = Layout::horizontal(vec![Constraint::Fill(1); parts.len()]).split(strip);
        parts
            .iter()
            .zip(cells.iter())
            .map(|(&part, &cell)| (PaneId::Graph(part), cell))
            .collect::<Placed>()
    };
    parts.chunks(across).zip(strips.iter()).flat_map(place).collect()
}

/// How much wider than usual a graph's pane must be, for the names of this model's events.
fn extra_cells(state: &State) -> u16 {
    let longest = state.model().events.iter().take(200).map(text::width).max().unwrap_or(0);
    longest.saturating_sub(2).min(16) as u16
}

fn overview(state: &State, area: Rect, intruders: &[IntruderId]) -> Placed {
    let observers: Vec<Part> = intruders.iter().map(|&i| Part::Observer(i.into())).collect();
    let trees: Vec<Part> = intruders.iter().map(|&i| state.display.ais(i)).collect();
    let product = PaneId::Graph(state.display.product());
    if state.results().why_no_insertion().is_some() {
        let observers = if state.results().unfinished().is_some() { &[] } else { &observers[..] };
        return grid(
            area,
            &[&state.display.plant_parts(state.model())[..], observers].concat(),
            COMFORTABLE,
        );
    }
    if area.height < 2 * LOWEST {
        return grid(area, &observers, COMFORTABLE);
    }
    // A row of an AIS names an event twice.
    let narrowest = NARROWEST + 2 * extra_cells(state);
    let [top, bottom] =
        rows(area, if area.height > 20 && narrowest == NARROWEST { [2, 3] } else { [1, 1] });
    let mut placed = grid(
        top,
        &observers[..observers.len().min(usize::from(area.width / COMFORTABLE).max(1))],
        COMFORTABLE,
    );
    let shown =
        (usize::from(area.width / narrowest).saturating_sub(1)).min(placed.len()).min(trees.len());
    let [left, right] = columns(bottom, [shown as u16 * 5, 6]);
    placed.extend(grid(left, &trees[..shown], narrowest - 1));
    placed.push((product, right));
    placed
}

/// The situations above the timeline, and beside them the grid.
fn two_levels(state: &State, area: Rect) -> Placed {
    let graph = PaneId::Graph(Part::Situations);
    let [left, right] = pair(area, if area.width > 120 { [2, 3] } else { [1, 1] });
    if left.height < 2 * LOWEST - 1 {
        return vec![(graph, left), (PaneId::Grid, right)];
    }
    // Where both do not have room, the one in use gets it.
    let weights = match state.display.focus {
        _ if left.height > 24 => [3, 2],
        PaneId::Timeline | PaneId::Grid if state.iteration() > 0 => [2, 3],
        PaneId::Timeline => [1, 2],
        _ => [3, 2],
    };
    let [situations, timeline] = rows(left, weights);
    vec![(graph, situations), (PaneId::Timeline, timeline), (PaneId::Grid, right)]
}

fn product(state: &State, area: Rect) -> Placed {
    let graph = PaneId::Graph(state.display.product());
    let [left, right] = pair(area, if area.width > 120 { [3, 2] } else { [1, 1] });
    if state.display.shows_strategy {
        return vec![(graph, left), (PaneId::Details, right)];
    }
    if right.height < 2 * LOWEST {
        return vec![(graph, left), (PaneId::Timeline, right)];
    }
    // The list takes only what it needs, since the reasons are in the details.
    let entries =
        state.results().pruned().map_or(0, |pruned| timeline::length(state, &pruned)).max(1);
    let list = (entries.min(1000) as u16 + 3).clamp(
        if right.height > 20 { 8 } else { 4 },
        (right.height * 2 / 5).max(LOWEST).max(8.min(right.height / 2 - 1)),
    );
    let [removed, details] =
        Layout::vertical([Constraint::Length(list), Constraint::Fill(1)]).areas(right);
    vec![(graph, left), (PaneId::Timeline, removed), (PaneId::Details, details)]
}

fn view(state: &State, area: Rect) -> Placed {
    let (plant, display) = (state.plant(), &state.display);
    let intruders = state.shown_intruders();
    if let Some(parts) = state.lesson_panes() {
        if parts == [Part::Situations] {
            let both = [PaneId::Graph(Part::Situations), PaneId::Grid];
            return both.into_iter().zip(pair(area, [1, 1])).collect();
        }
        return grid(area, parts, COMFORTABLE);
    }
    match display.view {
        View::Overview => overview(state, area, &intruders),
        View::Plant => {
            let table = sight::width(plant).min(area.width / 2);
            let [graph, sight] =
                Layout::horizontal([Constraint::Fill(1), Constraint::Length(table)]).areas(area);
            [
                grid(graph, &display.plant_parts(state.model()), COMFORTABLE - 8),
                vec![(PaneId::Sight, sight)],
            ]
            .concat()
        }
        View::Observers => {
            let actual = display.shows_actual.then_some(Watcher::Actual);
            let mut parts: Vec<Part> = intruders
                .into_iter()
                .map(Watcher::from)
                .chain(actual)
                .map(Part::Observer)
                .collect();
            // Actual was asked for, so it is never the one that does not fit.
            let room = grid(area, &parts, COMFORTABLE).len();
            if actual.is_some() {
                parts.drain(room - 1..parts.len() - 1);
            }
            grid(area, &parts, COMFORTABLE)
        }
        View::Ais => {
            grid(area, &intruders.iter().map(|&i| display.ais(i)).collect::<Vec<_>>(), COMFORTABLE)
        }
        View::Product if display.product() == Part::Situations => two_levels(state, area),
        View::Product => product(state, area),
        View::Why => [PaneId::Why, PaneId::Repairs].into_iter().zip(pair(area, [2, 1])).collect(),
    }
}

/// A step that is about the product alone has better use for the room, where that is short.
fn lacks_run_pane(state: &State, body: Rect) -> bool {
    let Some(learning) = state.lesson() else { return false };
    let shows_levels = match state.lesson_panes() {
        Some(parts) => matches!(parts, [Part::Situations | Part::Product]),
        None => state.display.view == View::Product,
    };
    let is_about_product = match learning.step().task {
        Some(Task::Prune) => state.display.view == View::Product,
        None | Some(Task::Verdict(_)) => shows_levels,
        Some(_) => false,
    };
    learning.asks_for_first_estimate() || (is_about_product && body.height < 30)
}

pub fn arrange(state: &State, whole: Rect) -> Placement {
    let is_in_lesson = state.lesson().is_some();
    let fact_rows = facts::lines(state, Rect { height: whole.height / 4, ..whole }).len() as u16;
    let [facts, body] =
        Layout::vertical([Constraint::Length(fact_rows), Constraint::Fill(1)]).areas(whole);
    let sidebar = if is_in_lesson { (body.width * 2 / 5).clamp(22, 52) } else { 0 };
    let [work, lesson] =
        Layout::horizontal([Constraint::Fill(1), Constraint::Length(sidebar)]).areas(body);

    let is_cramped = run::is_terse(state) && body.height < 30;
    let run_height = run::height(state, work.width, (body.height / 2).max(7))
        - u16::from(is_cramped && work.width < 140);
    let run_height = if lacks_run_pane(state, body) { 0 } else { run_height };
    let [main, run] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(run_height)]).areas(work);
    let mut panes = view(state, main);
    panes.extend((run_height > 0).then_some((PaneId::Run, run)));
    panes.extend(is_in_lesson.then_some((PaneId::Lesson, lesson)));
    let order: Vec<PaneId> = panes.iter().map(|pane| pane.0).collect();
    let facts = if state.display.is_zoomed { Rect::default() } else { facts };
    if state.display.is_zoomed {
        let focus = Some(state.display.focus).filter(|focus| order.contains(focus));
        panes = vec![(focus.unwrap_or_default(), whole)];
    }
    Placement { panes, order, facts }
}
