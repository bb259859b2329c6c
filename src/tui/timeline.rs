//! The pruning timeline: the iteration on show, what it removed, and the causes of that.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::dialog::{Choice, Dialog};
use super::jobs::Slot;
use super::results::stopped;
use super::tree::Item;
use super::view::Pane;
use super::{App, View};
use crate::analysis::{Judge, Pruning, Reason};
use crate::render::graphs::{Hop, Part};
use crate::report::removal::{self, Cause, Causes};

/// Up to this many edges, all are judged so that iteration 1 can list the unsafe ones.
const EDGES_JUDGED: u64 = 30_000;

pub(super) struct Pruned {
    pub pruning: Arc<Pruning>,
    /// Those between safe states. `None` when there are too many edges to judge each.
    pub unsafe_edges: Option<Vec<Hop>>,
}

#[derive(Clone, Copy)]
pub(super) enum Entry {
    State(u32),
    Edge(Hop),
}

impl Pruned {
    /// Iteration 1 is there even when it removes only edges, or nothing.
    pub fn last_iteration(&self) -> u32 {
        self.pruning.iterations().max(1)
    }

    pub fn edges_in(&self, iteration: u32) -> &[Hop] {
        self.unsafe_edges.as_deref().filter(|_| iteration == 1).unwrap_or_default()
    }

    pub fn entry_count(&self, iteration: u32) -> usize {
        self.pruning.removed_in(iteration).len() + self.edges_in(iteration).len()
    }

    pub fn entry(&self, iteration: u32, index: usize) -> Option<Entry> {
        let states = self.pruning.removed_in(iteration);
        states.get(index).map(|removal| Entry::State(removal.state)).or_else(|| {
            self.edges_in(iteration).get(index - states.len()).copied().map(Entry::Edge)
        })
    }
}

#[derive(Default)]
pub(super) struct Timeline {
    pub iteration: u32,
    pub next_frame: Option<Instant>,
    /// Whether the product's selection has yet to move to the list's.
    pub moves_the_view: bool,
    /// For the selected state.
    pub causes: Option<(u32, Arc<Causes>)>,
    causes_wanted: Option<u32>,
    /// Enter was pressed before the causes were known.
    follows_when_known: bool,
}

impl Timeline {
    pub fn model_changed(&mut self) {
        *self = Self { iteration: self.iteration, ..Self::default() };
    }
}

impl App {
    pub(super) fn pruned(&self) -> Option<Arc<Pruned>> {
        self.results.pruned.clone()?.ok()
    }

    pub(super) fn start_pruning(&mut self) {
        let analysis = self.results.analysis.clone();
        self.jobs.spawn(Slot::Pruning, move |budget, post| {
            let Some(pruning) = analysis.pruning(budget).transpose() else { return };
            let pruned = pruning.map(|pruning| {
                let is_small = pruning.product.edge_count <= EDGES_JUDGED;
                let unsafe_edges = is_small
                    .then(|| {
                        removal::unsafe_edges(&pruning.product, &budget.with_effort(3_000_000)).ok()
                    })
                    .flatten();
                Arc::new(Pruned { pruning, unsafe_edges })
            });
            post.send(move |app| {
                app.timeline.iteration = app
                    .timeline
                    .iteration
                    .min(pruned.as_ref().map_or(0, |pruned| pruned.last_iteration()));
                app.results.pruned = Some(pruned);
            });
        });
    }

    pub(super) fn show_iteration(&mut self, iteration: u32) {
        (self.timeline.iteration, self.timeline.moves_the_view) = (iteration, true);
        self.lists.remove(&Pane::Removed);
    }

    pub(super) fn step_iteration(&mut self, by: i32) {
        self.timeline.next_frame = None;
        self.display.shows_strategy = false;
        let is_zoomed_on_product =
            self.display.is_zoomed && self.is_on_screen(Pane::Graph(Part::Product));
        if !self.is_on_screen(Pane::Removed) && !is_zoomed_on_product {
            self.show_view(View::Product);
            self.display.focus = Pane::Removed;
        }
        if matches!(self.display.focus, Pane::Run | Pane::Lesson) {
            self.display.focus = Pane::Removed;
        }
        // Until the pruning is known the count runs free, and is cut back when it arrives.
        let last = self.pruned().map_or(u32::MAX, |pruned| pruned.last_iteration());
        let wanted = self.timeline.iteration.saturating_add_signed(by);
        match self.pruned() {
            Some(pruned) if wanted > last => self.tell(format!(
                "That was the last iteration. {}",
                removal::outcome(&pruned.pruning)
            )),
            _ => self.show_iteration(wanted),
        }
    }

    pub(super) fn pick_iteration(&mut self) {
        self.step_iteration(0);
        self.show_dialog(Dialog::prompt(
            "Go to which iteration? Just Enter for the last",
            "",
            |app, typed| {
                let last = app.pruned().map_or(u32::MAX, |pruned| pruned.last_iteration());
                let wanted = if typed.trim().is_empty() {
                    last
                } else {
                    typed.trim().replace(',', "").parse().map_err(|_| "type a whole number")?
                };
                app.show_iteration(wanted.min(last));
                Ok(())
            },
        ));
    }

    pub(super) fn toggle_playing(&mut self) {
        if self.timeline.next_frame.take().is_none() {
            self.step_iteration(0);
            if self
                .pruned()
                .is_some_and(|pruned| self.timeline.iteration == pruned.last_iteration())
            {
                self.show_iteration(0);
            }
            self.timeline.next_frame = Some(Instant::now() + Duration::from_millis(400));
        }
    }

    pub(super) fn play_next_iteration(&mut self) {
        let Some(last) = self.pruned().map(|pruned| pruned.last_iteration()) else {
            self.timeline.next_frame =
                (!self.jobs.is_idle()).then(|| Instant::now() + Duration::from_millis(400));
            return;
        };
        // A long history plays faster, so that any takes well under a minute.
        let (stride, pause) = (last.div_ceil(300), (20_000 / u64::from(last)).clamp(60, 1200));
        self.show_iteration((self.timeline.iteration.saturating_add(stride)).min(last));
        self.timeline.next_frame =
            (self.timeline.iteration < last).then(|| Instant::now() + Duration::from_millis(pause));
    }

    /// Whether another pane is about this graph's selection, which must then show even without the focus.
    pub(super) fn is_followed_by_details(&self, part: Part) -> bool {
        part == self.display.product()
            && (self.is_on_screen(Pane::Details) || self.is_on_screen(Pane::Removed))
    }

    fn listed_entry(&mut self) -> Option<Entry> {
        let index = self.list(Pane::Removed).selected;
        self.pruned()?.entry(self.timeline.iteration, index)
    }

    /// Moves the product's selection to what the list has selected.
    pub(super) fn follow_the_list(&mut self) {
        let Some(pruned) =
            self.pruned().filter(|_| std::mem::take(&mut self.timeline.moves_the_view))
        else {
            return;
        };
        match self.listed_entry() {
            Some(Entry::State(state)) => self.select_node(Part::Product, state),
            Some(Entry::Edge((from, event, to))) => {
                let index = pruned.pruning.product.edge_number(from, event, to).unwrap_or(0);
                self.select_item(Part::Product, Item { parent: Some(from), index });
            }
            None => {}
        }
    }

    pub(super) fn want_causes(&mut self) {
        let Some((pruned, state)) = self.pruned().zip(self.selected_node(Part::Product)) else {
            return;
        };
        if pruned.pruning.removal(state).is_none()
            || self.timeline.causes_wanted.replace(state) == Some(state)
        {
            return;
        }
        self.jobs.spawn(Slot::Causes, move |budget, post| {
            match Causes::of(&pruned.pruning, state, budget) {
                Ok(causes) => post.send(move |app| {
                    app.timeline.causes = Some((state, Arc::new(causes)));
                    if std::mem::take(&mut app.timeline.follows_when_known) {
                        app.follow_reason();
                    }
                }),
                Err(stop) => post.send(move |app| app.object(stopped(&stop))),
            }
        });
    }

    pub(super) fn follow_reason(&mut self) {
        self.results.insist_on(Part::Product);
        let Some(pruned) = self.pruned().filter(|_| !self.display.shows_strategy) else { return };
        if self.display.focus == Pane::Removed {
            match self.listed_entry() {
                None => return self.step_iteration(1),
                Some(Entry::Edge(hop)) => return self.load_unsafe_edge(hop),
                Some(Entry::State(state)) => self.select_node(Part::Product, state),
            }
        }
        let Some(state) = self.selected_node(Part::Product) else { return };
        match (
            pruned.pruning.removal(state).map(|removal| removal.reason),
            self.timeline.causes.clone().filter(|known| known.0 == state),
        ) {
            (None, _) => self.tell("Pruning does not remove this state."),
            (Some(Reason::Reveals), _) => self.go_to_selection(Part::Product),
            (_, None) => self.timeline.follows_when_known = true,
            (_, Some((_, causes))) => match causes.listed[..] {
                [] => self.tell("It has no such edge at all."),
                [only] => self.follow_cause(only),
                _ => {
                    let choice = |&cause: &Cause| {
                        Choice::new(self.cause_label(cause), move |app| app.follow_cause(cause))
                            .detail(cause.fate(&pruned.pruning))
                    };
                    self.show_dialog(Dialog::picker(
                        &causes.heading(&pruned.pruning),
                        causes.listed.iter().map(choice).collect(),
                    ));
                }
            },
        }
    }

    /// The edge, and the state at its other end.
    pub(super) fn cause_label(&self, cause: Cause) -> String {
        let Some((graph, pruned)) = self.results.graph(Part::Product).zip(self.pruned()) else {
            return String::new();
        };
        let (from, event, to) = cause.edge;
        let edge = graph
            .edge(from, pruned.pruning.product.edge_number(from, event, to).unwrap_or(0))
            .label;
        let other = graph.node(cause.other, self.display.naming).label;
        if cause.other == to {
            format!("{edge} → {other}")
        } else {
            format!("{other} → {edge}")
        }
    }

    fn follow_cause(&mut self, cause: Cause) {
        let Some(pruned) = self.pruned() else { return };
        let Some(removal) = pruned.pruning.removal(cause.other).filter(|_| !cause.is_unsafe_edge)
        else {
            return self.load_unsafe_edge(cause.edge);
        };
        self.show_iteration(removal.iteration);
        self.list(Pane::Removed).selected = pruned
            .pruning
            .removed_in(removal.iteration)
            .partition_point(|other| other.state < removal.state);
        self.tell(match removal.reason {
            Reason::Reveals => "This state is the first cause. Enter loads a run to it.".into(),
            _ => format!(
                "The cause is this state of iteration {}. Enter follows it further.",
                removal.iteration
            ),
        });
    }

    /// Loads a run over the edge, and stops at its unsafe tick.
    fn load_unsafe_edge(&mut self, (from, event, to): Hop) {
        let Some((graph, pruned)) = self.results.graph(Part::Product).zip(self.pruned()) else {
            return;
        };
        self.errand(
            move |analysis, budget| {
                let (plant, product) = (&analysis.plant, &pruned.pruning.product);
                let way = graph.route(from, budget)?.unwrap_or_default();
                let last = (
                    event,
                    Judge::new(product.arena()).shortest(product.edge(from, event, to), budget)?,
                );
                let moves = way
                    .events
                    .into_iter()
                    .zip(way.outputs.unwrap_or_default())
                    .filter(|step| plant.actual_sight().sees(step.0));
                Ok(crate::analysis::run::Script::from_moves(
                    plant,
                    plant.actual_sight(),
                    moves.chain([last]).collect(),
                ))
            },
            |app, script| {
                app.load_script(script);
                app.tell("The run is at the unsafe tick. t and T go through the ticks.");
            },
        );
    }
}
