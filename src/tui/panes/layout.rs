//! Which panes a view has at this size. `tiling` decides where they go.

use ratatui::layout::{Constraint, Layout, Rect};

use super::lesson::facts;
use super::tiling::{Fit, Placed, Plan, Reading};
use super::{Panes, run, warnings, welcome};
use crate::lesson::Task;
use crate::model::Watcher;
use crate::render::graphs::Part;
use crate::tui::state::{Availability, Placement, State};
use crate::tui::view::{PaneId, View};

/// More panes than this are too much to take in, however large the screen.
const MOST_PANES: usize = 6;
/// With fewer rows than this, the overview has better use for those of an idle Run pane.
const TALL: u16 = 36;

/// The panes that the overview has taken so far.
#[derive(Clone, Default)]
struct Overview {
    plant: Vec<PaneId>,
    observers: Vec<PaneId>,
    trees: Vec<PaneId>,
    product: Vec<PaneId>,
}

struct Arranger<'a> {
    state: &'a State,
    panes: &'a mut Panes,
    area: Rect,
    measured: Vec<PaneId>,
}

impl Arranger<'_> {
    /// The panes, each at those of its sizes at which it reads as `wanted`.
    fn group(&mut self, panes: &[PaneId], wanted: impl Fn(PaneId, Reading) -> bool) -> Plan {
        self.measured.extend(panes);
        let plan = |&pane: &PaneId| {
            let mut fits = self.panes.get_mut(pane).fits(self.state);
            fits.push(Fit::new(20, 2, Reading::Cramped));
            fits.retain(|fit| wanted(pane, fit.reading));
            Plan::Pane(pane, fits)
        };
        Plan::Group(panes.iter().map(plan).collect())
    }

    fn tile(
        &mut self,
        panes: &[PaneId],
        wanted: impl Fn(PaneId, Reading) -> bool,
    ) -> Option<Placed> {
        let plan = self.group(panes, wanted);
        self.panes.tiler.tile(plan, self.area)
    }

    /// Panes that are compared with each other read best in one form.
    fn alike(&mut self, panes: &[PaneId]) -> Plan {
        Plan::Any(vec![
            self.group(panes, |_, reading| reading == Reading::Diagram),
            self.group(panes, |_, reading| (Reading::Roomy..Reading::Diagram).contains(&reading)),
        ])
    }

    /// As many of `panes` as can be read, from the first on. Those that are `kept` go last.
    fn fill(&mut self, panes: &[PaneId], kept: &[PaneId]) -> Placed {
        let mut by_need = panes.to_vec();
        by_need.sort_by_key(|pane| kept.iter().position(|it| it == pane).unwrap_or(kept.len()));
        let mut placed = Vec::from_iter(by_need.first().map(|&pane| (pane, self.area)));
        for count in 1..=panes.len().min(MOST_PANES) {
            let mut shown = panes.to_vec();
            shown.retain(|pane| by_need[..count].contains(pane));
            // One more component is not worth reading the others badly.
            let is_extra = !kept.contains(&by_need[count - 1]);
            let wanted = |pane, reading| match pane {
                PaneId::Graph(Part::Component(_)) if is_extra => reading >= Reading::Roomy,
                _ => reading >= Reading::Narrow,
            };
            match self.tile(&shown, wanted) {
                Some(more) => placed = more,
                None => break,
            }
        }
        placed
    }

    /// All of `panes`, cramped if need be.
    fn squeeze(&mut self, panes: &[PaneId]) -> Placed {
        self.tile(panes, |_, _| true).unwrap_or_else(|| self.fill(panes, &[]))
    }

    /// The plant and what is known of it, and then what insertion can do.
    fn tile_overview(&mut self, overview: &Overview) -> Option<Placed> {
        let Overview { plant, observers, trees, product } = overview;
        let mut known = vec![self.group(plant, |_, reading| reading >= Reading::Roomy)];
        known.extend((!observers.is_empty()).then(|| self.alike(observers)));
        let lists = [trees, product].into_iter().filter(|panes| !panes.is_empty());
        let insertion = Vec::from_iter(lists.map(|panes| self.alike(panes)));
        let halves = [known, insertion].into_iter().filter(|half| !half.is_empty());
        self.panes.tiler.tile(Plan::Group(halves.map(Plan::Group).collect()), self.area)
    }

    /// The plant, and each further graph for as long as all of them read well.
    fn overview(&mut self) -> Placed {
        let (state, display) = (self.state, &self.state.display);
        let (plant, intruders) =
            (graphs(display.plant_parts(state.model())), state.shown_intruders());
        let worth_showing = |parts: Vec<Part>| {
            graphs(parts.into_iter().filter(|&part| {
                let is_missing = matches!(
                    state.results().graph(part),
                    Availability::Absent(_) | Availability::Stopped(_)
                );
                !is_missing && (part.is_automaton() || state.results().why_no_insertion().is_none())
            }))
        };
        let observers =
            worth_showing(intruders.iter().map(|&i| Part::Observer(i.into())).collect());
        let trees = worth_showing(intruders.iter().map(|&i| display.ais(i)).collect());
        let first = |panes: &[PaneId], count: usize| panes[..count.min(panes.len())].to_vec();

        let (mut taken, mut placed) =
            (Overview { plant: first(&plant, 1), ..Overview::default() }, None);
        let mut take = |change: &dyn Fn(&mut Overview)| {
            let mut more = taken.clone();
            change(&mut more);
            self.tile_overview(&more).map(|tiled| (taken, placed) = (more, Some(tiled))).is_some()
        };
        if !observers.is_empty() && take(&|it| it.observers = first(&observers, 2)) {
            take(&|it| it.product = worth_showing(vec![display.product()]));
            let has_trees = take(&|it| it.trees = first(&trees, 2));
            for count in 3..=observers.len().min(4) {
                take(&|it| {
                    it.observers = first(&observers, count);
                    it.trees = first(&trees, if has_trees { count } else { 0 });
                });
            }
        }
        for count in 2..=plant.len().min(4) {
            take(&|it| it.plant = first(&plant, count));
        }
        placed.unwrap_or_else(|| vec![(plant[0], self.area)])
    }

    /// The panes on screen, and those that Tab brings there.
    fn view(&mut self) -> (Placed, Vec<PaneId>) {
        let (state, display) = (self.state, &self.state.display);
        let (intruders, focus) = (state.shown_intruders().into_iter(), display.focus);
        if let Some(parts) = state.lesson_panes() {
            let mut panes = graphs(parts.iter().copied());
            panes.extend((parts == [Part::Situations]).then_some(PaneId::Grid));
            // The situations can scroll, but a step speaks of its whole grid.
            let placed =
                self.tile(&panes, |pane, it| pane != PaneId::Grid || it > Reading::Cramped);
            return (placed.unwrap_or_else(|| self.squeeze(&panes)), Vec::new());
        }
        let product = PaneId::Graph(display.product());
        let (panes, kept) = match display.view {
            View::Overview => return (self.overview(), Vec::new()),
            View::Plant => {
                let mut panes = graphs(display.plant_parts(state.model()));
                panes.push(PaneId::Sight);
                let kept = [
                    Some(focus).filter(|it| panes.contains(it)),
                    Some(panes[0]),
                    Some(PaneId::Sight),
                ];
                let placed = self.fill(&panes, &Vec::from_iter(kept.into_iter().flatten()));
                // There may be hundreds of components, so a list picks among them.
                let is_reached = |pane: &PaneId| {
                    kept.contains(&Some(*pane)) || placed.iter().any(|it| it.0 == *pane)
                };
                panes.retain(is_reached);
                return (placed, panes);
            }
            View::Observers => {
                let actual = display.shows_actual.then_some(Watcher::Actual);
                let watchers = intruders.map(Watcher::from).chain(actual);
                (
                    graphs(watchers.map(Part::Observer)),
                    PaneId::Graph(Part::Observer(Watcher::Actual)),
                )
            }
            View::Ais => (graphs(intruders.map(|i| display.ais(i))), focus),
            View::Product if state.results().why_no_insertion().is_some() => (vec![product], focus),
            View::Product if display.functions.is_some() => {
                let mut parts = display.function_parts(state.model());
                // Separate functions are all there or all missing, and one pane can say why.
                parts.dedup_by(|_, first| {
                    matches!(first, Part::Separate(_))
                        && state.results().graph(*first).ready().is_none()
                });
                let machines = graphs(parts);
                let panes = [&[PaneId::Functions], &machines[..]].concat();
                let kept = [&[focus], &machines[..machines.len().min(2)], &[PaneId::Functions]];
                return (self.fill(&panes, &kept.concat()), panes);
            }
            View::Product => {
                let has_grid = display.product() == Part::Situations;
                let close_up = if has_grid { PaneId::Grid } else { PaneId::Details };
                let is_lost =
                    state.results().enforceability().is_some_and(|it| it.jcso == Some(false));
                match is_lost && state.lesson().is_none() {
                    // The timeline then has the answer, so it comes first.
                    true => {
                        let panes = vec![PaneId::Timeline, product, close_up];
                        let second = if has_grid { close_up } else { product };
                        return (self.fill(&panes, &[focus, PaneId::Timeline, second]), panes);
                    }
                    false => (
                        vec![product, PaneId::Timeline, close_up],
                        if has_grid { close_up } else { product },
                    ),
                }
            }
            View::Why => (vec![PaneId::Why, PaneId::Repairs], focus),
        };
        (self.fill(&panes, &[focus, kept]), panes)
    }
}

fn graphs(parts: impl IntoIterator<Item = Part>) -> Vec<PaneId> {
    parts.into_iter().map(PaneId::Graph).collect()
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

/// Whether the Run pane is one row, because it has nothing to say and the view is about other things.
fn has_run_strip(state: &State, body: Rect) -> bool {
    let is_about_runs = match state.display.view {
        View::Overview => body.height >= TALL,
        view => view == View::Observers,
    };
    run::is_idle(state) && !is_about_runs
}

pub fn arrange(state: &State, panes: &mut Panes, whole: Rect) -> Placement {
    let is_in_lesson = state.lesson().is_some();
    let fact_rows = facts::lines(state, Rect { height: whole.height / 4, ..whole }).len() as u16;
    let welcome_rows = welcome::lines(state, whole.width).len() as u16;
    let [facts, welcome, body] = Layout::vertical([
        Constraint::Length(fact_rows),
        Constraint::Length(welcome_rows),
        Constraint::Fill(1),
    ])
    .areas(whole);
    let sidebar = if is_in_lesson { (body.width * 2 / 5).clamp(22, 52) } else { 0 };
    let [work, lesson] =
        Layout::horizontal([Constraint::Fill(1), Constraint::Length(sidebar)]).areas(body);

    let is_cramped = run::is_terse(state) && body.height < 30;
    let run_height = run::height(state, work.width, (body.height / 2).max(7))
        - u16::from(is_cramped && work.width < 140);
    // An explanation brings its own runs, and the arrows move along those.
    let is_explaining = matches!(state.display.focus, PaneId::Why | PaneId::Repairs);
    let run_height =
        if has_run_strip(state, body) { u16::from(!is_explaining) } else { run_height };
    let run_height = if lacks_run_pane(state, body) { 0 } else { run_height };
    let [main, run] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(run_height)]).areas(work);
    let mut arranger = Arranger { state, panes, area: main, measured: Vec::new() };
    let (mut panes, mut order) = arranger.view();
    if order.is_empty() {
        order.extend(panes.iter().map(|placed| placed.0));
    }
    let has_room = |pane: &PaneId| panes.iter().any(|placed| placed.0 == *pane);
    let waiting = order.iter().copied().filter(|pane| !has_room(pane)).collect();
    let beside = [
        (run_height > 0).then_some((PaneId::Run, run)),
        is_in_lesson.then_some((PaneId::Lesson, lesson)),
    ];
    panes.extend(beside.into_iter().flatten());
    order.extend(beside.into_iter().flatten().map(|placed| placed.0));
    order.extend(warnings::has_slips(state).then_some(PaneId::Slips));
    let placement =
        Placement { panes, order, waiting, measured: arranger.measured, facts, welcome };
    if !state.display.is_zoomed {
        return placement;
    }
    let focus = Some(state.display.focus)
        .filter(|focus| *focus != PaneId::Slips && placement.order.contains(focus));
    let (panes, nowhere) = (vec![(focus.unwrap_or_default(), whole)], Rect::default());
    Placement { panes, facts: nowhere, welcome: nowhere, ..placement }
}
