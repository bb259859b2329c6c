//! A pane that shows a graph, as a diagram or as a tree.

mod drawing;
mod foot;
mod notation;
mod rooted;
mod sizes;
mod tree;
mod tree_rows;
mod view;

use std::sync::Arc;

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::pane::{Hint, Pane, event_cells, hint};
use super::tiling::{Fit, Reading};
use crate::budget::{Cause, Ceiling};
use crate::model::Plant;
use crate::render::graphs::{Naming, Part};
use crate::report::LOCAL_SEARCH_STOPPED;
use crate::text;
use crate::tui::command::Command;
use crate::tui::keys::Action::*;
use crate::tui::keys::{DOWN, UP, WHY};
use crate::tui::platform::{Job, Query, discard};
use crate::tui::state::{Availability, Highlights, Need, Selection, State, stopped};
use crate::tui::view::{PaneId, View};
use crate::tui::widgets::{Frame, ListCursor, Surface, span, theme, wrapped};
use tree::Item;
use view::{GraphView, Offset, Viewport};

pub use view::Form;

/// How far to look in a changed graph for the node that was selected.
const SEARCHED_AFTER_CHANGE: usize = 5000;

pub struct GraphPane {
    part: Part,
    /// `None` until the user chooses, and then the form that fits is taken.
    chosen_form: Option<Form>,
    view: Option<GraphView>,
    /// The label of the node that was selected before the graph changed.
    remembered: Option<String>,
    /// Looks for that node in the new graph.
    finding: Option<Job<Option<u32>>>,
    /// What the short names of the selected node stand for.
    legend: Query<(u64, u32), String>,
    /// Those of the last graph that was measured, so that panes stay put while a change is worked out.
    fits: Option<Arc<Vec<Fit>>>,
}

impl GraphPane {
    pub(super) fn new(part: Part) -> Self {
        Self {
            part,
            chosen_form: None,
            view: None,
            remembered: None,
            finding: None,
            legend: Query::default(),
            fits: None,
        }
    }

    /// Lets go of a graph that is no longer the current one, and takes up its successor.
    pub(super) fn follow(&mut self, state: &State) {
        let graph = state.results().graph(self.part).ready();
        let is_current =
            |view: &GraphView| graph.as_ref().is_some_and(|graph| Arc::ptr_eq(graph, &view.graph));
        if let Some(old) = self.view.take_if(|view| !is_current(view)) {
            if self.finding.take().is_none() {
                self.remembered = Some(old.graph.node(old.node(), Naming::Sets).label);
            }
            discard(old.graph);
        }
        let Some(graph) = graph else { return };
        if self.view.is_none()
            && let Some(label) = self.remembered.clone()
        {
            let searched = graph.clone();
            self.finding = Some(state.workers.chore(move |_, _| {
                (0..searched.len().min(SEARCHED_AFTER_CHANGE) as u32)
                    .find(|&node| searched.node(node, Naming::Sets).label == label)
            }));
        }
        let view = self.view.get_or_insert_with(|| GraphView::new(self.part, graph));
        if let Some(job) = self.finding.take_if(|job| job.is_done() && state.workspace.has_run())
            && let Some(&Some(node)) = job.value().as_deref()
        {
            view.select_node(node, state);
        }
    }

    pub(super) fn selection(&self, state: &State) -> Option<Selection> {
        let (view, run, results) = (self.view.as_ref()?, state.run(), state.results());
        let pruned = |part| results.pruned().filter(|_| self.part == part);
        Some(Selection {
            part: self.part,
            graph: view.graph.clone(),
            node: view.node(),
            edge: view.edge(),
            grid: None,
            highlights: Highlights {
                run: view.course(run).map(|course| (course, run.cursor, run.tick)),
                strategy: state.shown_strategy(self.part),
                pruning: pruned(Part::Product)
                    .map(|pruned| (pruned.pruning.clone(), state.iteration())),
                census: pruned(Part::Situations)
                    .map(|pruned| (pruned.census.clone(), state.iteration())),
            },
        })
    }

    fn selecting(&mut self, state: &State) -> Option<&mut GraphView> {
        self.follow(state);
        self.finding = None;
        self.view.as_mut()
    }

    /// Does what being on screen would, for another pane that shows this one's selection.
    pub(super) fn follow_run_unseen(&mut self, state: &State) {
        self.follow(state);
        self.view.iter_mut().for_each(|view| view.follow_run(state));
    }

    pub fn select_node(&mut self, node: u32, state: &State) {
        self.selecting(state).into_iter().for_each(|view| view.select_node(node, state));
    }

    pub fn select_edge(&mut self, from: u32, index: usize, state: &State) {
        self.selecting(state)
            .into_iter()
            .for_each(|view| view.select(Item { parent: Some(from), index }, state));
    }

    pub fn is_diagram(&self) -> bool {
        self.chosen_form == Some(Form::Diagram)
            || self.view.as_ref().is_some_and(|view| view.drawing.is_some())
    }

    pub fn choose_form(&mut self, form: Form) {
        self.chosen_form = Some(form);
        self.view
            .iter_mut()
            .for_each(|view| (view.pan, view.shows_selection) = (Offset::default(), true));
    }

    pub fn fold(&mut self) {
        if self.is_diagram() {
            self.chosen_form = Some(Form::Diagram);
        }
        self.view.iter_mut().for_each(GraphView::fold);
    }

    fn sight(&self, plant: &Plant) -> String {
        let Part::Observer(watcher) = self.part else { return String::new() };
        let names: Vec<String> =
            plant.sight(watcher).events().take(40).map(|event| plant.event_name(event)).collect();
        match names.len() {
            0 => "sees nothing".into(),
            1..40 => format!("sees {}", names.join(" ")),
            _ => String::new(),
        }
    }

    /// What it says in place of its graph.
    fn absence(&self, state: &State) -> String {
        let is_half = |cause| matches!(cause, Cause::Memory(Ceiling::Option(most)) if Some(most) < state.settings.limits.memory);
        match state.results().graph(self.part) {
            Availability::Absent(why)
                if matches!(self.part, Part::Ais(_) | Part::Nfm(_))
                    && state.results().why_no_insertion().is_none() =>
            {
                format!(
                    "Nothing to show: {why}. {ToggleLost} shows the branches that lost, and {WHY} says why."
                )
            }
            Availability::Absent(why) => format!("Nothing to show: {why}."),
            Availability::Stopped(stop)
                if stop.cause == Cause::Effort && matches!(self.part, Part::Separate(_)) =>
            {
                LOCAL_SEARCH_STOPPED.into()
            }
            Availability::Stopped(stop) if is_half(stop.cause) => {
                format!("{} A product gets half of --max-memory.", stopped(&stop))
            }
            Availability::Stopped(stop) => stopped(&stop),
            Availability::Working(Some(progress)) if state.workspace.has_run() => {
                format!("Working on {progress}… Stepping works meanwhile.")
            }
            _ => "…".into(),
        }
    }

    /// Where and why the run has left the graph, and the room that is left above those lines.
    fn exit(view: &GraphView, state: &State, inner: Rect) -> (Vec<Line<'static>>, Rect) {
        let (run, course) = (state.run(), view.course(state.run()));
        let exit = course.as_ref().and_then(|course| course.exit(run.cursor));
        let Some((step, why)) = exit.filter(|_| run.is_settled()) else {
            return (Vec::new(), inner);
        };
        let exit = match run.replay.steps[step].event {
            Some(event) => {
                format!("Left at {}, step {step}: {why}", state.plant().event_name(event))
            }
            None => format!("Outside from the start: {why}"),
        };
        let mut lines = wrapped(&exit, usize::from(inner.width).saturating_sub(1), theme::BAD);
        if lines.len() > usize::from(inner.height / 2) {
            lines = vec![span(format!("Left: {why}"), theme::BAD).into()];
        }
        let height = inner.height.saturating_sub(lines.len() as u16);
        (lines, Rect { height, ..inner })
    }

    fn draw_border(&self, view: &GraphView, state: &State, surface: &mut Surface, frame: &Frame) {
        let unmarked = matches!(state.results().strategy_marks(self.part), Some(None))
            .then(|| "strategy not marked".to_owned());
        let excerpt = view
            .drawing
            .as_ref()
            .filter(|drawing| !drawing.is_whole)
            .map(|drawing| format!("{} near the selection", drawing.excerpt.nodes.len()));
        let pruned = state
            .results()
            .pruned()
            .filter(|_| self.part == Part::Situations && !state.hides_answers());
        let size = pruned.map(|pruned| {
            format!(
                "{} of {} lose states{}",
                text::thousands(pruned.damaged),
                text::thousands(view.graph.len()),
                if pruned.pruning.is_provisional() { " so far" } else { "" }
            )
        });
        let iteration = (matches!(self.part, Part::Product | Part::Situations)
            && state.iteration() > 0
            && !state.placement.has(PaneId::Timeline))
        .then(|| format!("iteration {}", state.iteration()));
        let is_component = |part: &Part| matches!(part, Part::Component(_));
        let on_screen = Vec::from_iter(state.placement.graphs().filter(is_component));
        let others = state.model().components().len().saturating_sub(on_screen.len());
        let is_last = on_screen.last() == Some(&self.part) && state.lesson().is_none();
        let extras = [
            excerpt,
            iteration,
            Some(self.sight(state.plant())),
            size.or_else(|| Some(view.graph.summary())),
            unmarked,
            (is_last && others > 0)
                .then(|| format!("{} not shown", text::count(others, "component"))),
        ];
        frame.named(
            surface,
            &self.part.title(state.model()),
            &extras.map(Option::unwrap_or_default),
        );
        if let Some(cause) = view.layout_fault().filter(|_| self.chosen_form == Some(Form::Diagram))
        {
            frame.bottom_left(surface, vec![span(format!("no diagram: {cause}"), theme::BAD)]);
        } else {
            self.draw_foot(state, surface, frame);
        }
    }
}

impl Pane for GraphPane {
    fn needs(&self, _: &State) -> Vec<Need> {
        let pruned = (self.part == Part::Situations).then_some(Part::Product);
        [self.part].into_iter().chain(pruned).map(Need::Graph).collect()
    }

    fn fits(&mut self, state: &State) -> Vec<Fit> {
        self.follow(state);
        if let Availability::Absent(_) | Availability::Stopped(_) = state.results().graph(self.part)
        {
            let lines = |cells: usize| text::wrap(&self.absence(state), cells - 2).len();
            return [36, 72].map(|cells| Fit::new(cells, lines(cells), Reading::Whole)).into();
        }
        self.fits = self.view.as_mut().and_then(|view| view.fits(state)).or(self.fits.take());
        let mut fits =
            self.fits.as_deref().cloned().unwrap_or_else(|| sizes::by_names(event_cells(state)));
        fits.retain(|fit| fit.reading != Reading::Diagram || self.chosen_form != Some(Form::Tree));
        let title = text::width(&self.part.title(state.model())).min(60) as u16 + 4;
        for fit in &mut fits {
            fit.width = fit.width.max(title);
            fit.height += if fit.reading == Reading::Whole {
                self.foot_rows(state, fit.width - 2, state.display.view != View::Product)
            } else {
                0
            };
        }
        fits
    }

    fn fit(&mut self, state: &State, inner: Rect) {
        self.follow(state);
        let (shows_legend, height) =
            (self.shows_legend(state), inner.height - self.legend_rows(state, inner));
        let Some(view) = &mut self.view else { return };
        view.follow_run(state);
        let (_, area) = Self::exit(view, state, Rect { height, ..inner });
        view.fit(state, self.chosen_form, inner, area);
        let (graph, node) = (view.graph.clone(), view.node());
        if shows_legend {
            self.legend.want((state.results().stamp(), node), || {
                state.workers.chore(move |_, _| {
                    let legend = Some(graph.legend(node)).filter(|legend| !legend.is_empty());
                    text::cut(&legend.unwrap_or_else(|| graph.details(node).join(" · ")), 600)
                        .into()
                })
            });
        }
    }

    fn draw(&self, state: &State, surface: &mut Surface, frame: &Frame) -> Option<ListCursor> {
        let Some((view, selection)) = self.view.as_ref().zip(self.selection(state)) else {
            frame.named(surface, &self.part.title(state.model()), &[self.sight(state.plant())]);
            surface.message(frame.inner, &self.absence(state));
            return None;
        };
        let height = frame.inner.height - self.legend_rows(state, frame.inner);
        let (exit, area) = Self::exit(view, state, Rect { height, ..frame.inner });
        let below = Rect::new(
            area.x + 1,
            area.bottom(),
            area.width.saturating_sub(1),
            height - area.height,
        );
        surface.rows(below, exit);
        // Another pane may be about this graph's selection, which must then show even without the focus.
        let is_followed = self.part == state.display.product()
            && [PaneId::Details, PaneId::Timeline, PaneId::Grid]
                .into_iter()
                .any(|pane| state.placement.has(pane));
        let viewport = Viewport {
            pane: PaneId::Graph(self.part),
            frame,
            area,
            naming: state.display.naming,
            marks: selection.highlights.marks(),
        };
        let cursor = view.draw(surface, viewport, frame.is_focused || is_followed);
        self.draw_border(view, state, surface, frame);
        cursor
    }

    fn hints(&self, _: &State) -> Vec<Hint> {
        let (select, go, zoom) =
            (hint([UP, DOWN], "select"), hint([Activate], "go"), hint([Zoom], "zoom"));
        let (details, export) = (hint([Inspect], "details"), hint([Export], "export"));
        if self.view.as_ref().is_some_and(|view| view.drawing.is_some()) {
            let pan = hint([Pan(-1, 0), Pan(0, 1), Pan(0, -1), Pan(1, 0)], "pan");
            return vec![
                select,
                pan,
                go,
                hint([ToggleForm], "tree"),
                zoom,
                hint([Fold], "close-up"),
                details,
                export,
            ];
        }
        vec![
            select,
            go,
            hint([ToggleForm], "diagram"),
            zoom,
            hint([Search], "find"),
            hint([Fold], "fold"),
            details,
            hint([ToggleNames], "names"),
            export,
        ]
    }

    fn step(&mut self, by: i32, state: &State) -> Vec<Command> {
        self.selecting(state).into_iter().for_each(|view| view.move_selection(by, state));
        Vec::new()
    }

    fn scroll(&mut self, dx: i32, dy: i32, _: &State) -> Vec<Command> {
        self.view.iter_mut().for_each(|view| view.scroll(dx, dy));
        Vec::new()
    }

    fn cursor(&mut self) -> Option<&mut ListCursor> {
        Some(&mut self.view.as_mut()?.rooted.as_mut()?.cursor)
    }

    fn activate(&mut self, _: &State) -> Vec<Command> {
        self.view
            .as_mut()
            .map_or(Some(Command::Insist(self.part)), GraphView::activate)
            .into_iter()
            .collect()
    }

    fn click(&mut self, number: usize, was_focused: bool, state: &State) -> Vec<Command> {
        let Some(view) = self.selecting(state) else { return Vec::new() };
        if let Some(rooted) = &mut view.rooted {
            let is_again = was_focused && rooted.cursor.selected == number;
            rooted.cursor.select(number);
            return if is_again { self.activate(state) } else { Vec::new() };
        }
        match view.clicked(number) {
            Some(item) if was_focused && item == view.selected => return self.activate(state),
            Some(item) => view.select(item, state),
            None => {}
        }
        Vec::new()
    }
}
