//! All that a pane holds about one graph. When the graph goes, so does this.

use std::sync::Arc;

use foldhash::HashSet;
use ratatui::layout::Rect;

use super::drawing::{self, Drawing, WHOLE};
use super::rooted::RootedView;
use super::sizes;
use super::tree::{Folds, Item, Tree};
use super::tree_rows::{self, Labeller};
use crate::budget::Outcome;
use crate::render::graphs::{
    AnswerPath, Course, Graph, Marks, Naming, Part, has_cycle, readable_rows,
};
use crate::tui::command::Command;
use crate::tui::panes::pane::event_cells;
use crate::tui::panes::tiling::Fit;
use crate::tui::platform::Query;
use crate::tui::state::{Moment, Run, State};
use crate::tui::tasks::following;
use crate::tui::view::PaneId;
use crate::tui::widgets::{Frame, ListCursor, Surface};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Tree,
    Diagram,
}

/// What a diagram's layout depends on.
#[derive(PartialEq)]
struct Framing {
    naming: Naming,
    centre: u32,
    is_close_up: bool,
    /// The room within which names may be shortened.
    room: Option<Rect>,
}

/// How far a graph is scrolled, in cells.
#[derive(Clone, Copy, Default)]
pub struct Offset {
    pub left: i32,
    pub top: i32,
}

/// Where a graph is drawn, and how its nodes are named and marked.
#[derive(Clone, Copy)]
pub struct Viewport<'a> {
    pub pane: PaneId,
    pub frame: &'a Frame,
    pub area: Rect,
    pub naming: Naming,
    pub marks: Marks<'a>,
}

pub struct GraphView {
    pub graph: Arc<dyn Graph>,
    part: Part,
    /// The rows of the whole tree if it is readable, and whether the graph has a cycle.
    outline: Option<(usize, bool)>,
    /// Takes the place of the tree while it is there, with the selected item as its root.
    pub rooted: Option<RootedView>,
    pub selected: Item,
    /// Whether the next frame must bring the selection into view.
    pub shows_selection: bool,
    pub pan: Offset,
    folds: Folds,
    /// For a width and a naming, the nodes whose only child shares their row.
    joining: Query<(u16, Naming), HashSet<u32>>,
    joined: Arc<HashSet<u32>>,
    knows_rows: bool,
    /// The item that begins each row on screen.
    rows: Vec<Item>,
    top: Option<Item>,
    /// Checks the edges on screen.
    labels: Query<Vec<Item>, ()>,
    layout: Query<Framing, Result<Arc<Drawing>, String>>,
    /// Whether the diagram shows only the selection's neighbours, even where the whole could be drawn.
    is_close_up: bool,
    /// The diagram, while it is on show.
    pub drawing: Option<Arc<Drawing>>,
    /// For a naming, the sizes at which it can be read.
    measuring: Query<Naming, Vec<Fit>>,
    course: Query<u64, Outcome<Arc<Course>>>,
    /// The cursor, the tick and the node that the selection last followed.
    followed: Option<(usize, Option<usize>, Option<u32>)>,
    /// When the selection was last made by hand. The run does not move it again at that moment.
    pinned: Option<Moment>,
}

impl GraphView {
    pub fn new(part: Part, graph: Arc<dyn Graph>) -> Self {
        Self {
            part,
            outline: readable_rows(&*graph).map(|rows| (rows, has_cycle(&*graph))),
            rooted: None,
            graph,
            selected: Item::default(),
            shows_selection: true,
            pan: Offset::default(),
            folds: Folds::default(),
            joining: Query::default(),
            joined: Arc::default(),
            knows_rows: false,
            rows: Vec::new(),
            top: None,
            labels: Query::default(),
            layout: Query::default(),
            is_close_up: false,
            drawing: None,
            measuring: Query::default(),
            course: Query::default(),
            followed: None,
            pinned: None,
        }
    }

    fn tree(&self) -> Tree<'_> {
        Tree { graph: &*self.graph, folds: &self.folds, joined: &self.joined }
    }

    fn root(&self) -> u32 {
        self.selected.node(&*self.graph)
    }

    fn answer(&self) -> Option<&AnswerPath> {
        self.rooted.as_ref()?.answer(self.root())
    }

    pub fn node(&self) -> u32 {
        self.answer().map_or_else(|| self.root(), |answer| answer.last_hop().2)
    }

    /// The edge by which the node is selected: its source, and its number there.
    pub fn edge(&self) -> Option<(u32, usize)> {
        let own = self.selected.parent.map(|parent| (parent, self.selected.index));
        self.answer().map(|answer| (answer.last_hop().0, answer.edge)).or(own)
    }

    /// Takes an answer, opens a fan, follows a reference, or loads a run that ends at the selected node.
    pub fn activate(&mut self) -> Option<Command> {
        let (graph, root) = (self.graph.clone(), self.root());
        if let Some(rooted) = &mut self.rooted {
            if let Some(way) = rooted.way(root) {
                return Some(following::go_along(self.part, graph, way));
            } else if rooted.fold() {
                return None;
            }
        } else if self.selected.is_reference(&*graph) && self.drawing.is_none() {
            return Some(Command::SelectNode(self.part, root));
        }
        Some(following::go_to(self.part, graph, root))
    }

    /// The run on screen, traced through the graph.
    pub fn course(&self, run: &Run) -> Option<Arc<Course>> {
        self.course.get(&run.replay.stamp)?.as_ref().clone().ok()
    }

    pub fn layout_fault(&self) -> Option<String> {
        self.layout.latest()?.as_ref().as_ref().err().cloned()
    }

    fn show(&mut self, item: Item) {
        if let Some(parent) = item.parent {
            self.folds.open(&*self.graph, parent);
        }
        (self.selected, self.shows_selection) = (item, true);
        self.rooted.iter_mut().for_each(|rooted| rooted.cursor.select(0));
    }

    pub fn select(&mut self, item: Item, state: &State) {
        self.show(item);
        self.pinned = Some(state.run().moment());
    }

    pub fn select_node(&mut self, node: u32, state: &State) {
        self.select(Item::of(&*self.graph, node), state);
    }

    /// Traces the run through the graph, and moves the selection along when the cursor has moved.
    pub fn follow_run(&mut self, state: &State) {
        let run = state.run();
        if !Arc::ptr_eq(&run.replay.plant, state.plant()) {
            return;
        }
        let (graph, replay) = (self.graph.clone(), run.replay.clone());
        self.course.want(replay.stamp, || {
            state
                .workers
                .chore(move |budget, _| Course::new(&*graph, &replay.steps, budget).map(Arc::new))
        });
        let Some(course) = self.course(run) else { return };
        // A pane opens with the run in its middle, however soon it was first drawn.
        self.top = self.top.filter(|_| self.followed.is_some());
        let here = (run.cursor, run.tick, course.focus(run.cursor, run.tick));
        if self.followed.replace(here) != Some(here)
            && let Some(node) = here.2
        {
            if self.pinned != Some(run.moment()) {
                self.show(Item::of(&*self.graph, node));
            }
            self.folds.open(&*self.graph, node);
        }
    }

    /// `None` until a job has measured the graph.
    pub fn fits(&mut self, state: &State) -> Option<Arc<Vec<Fit>>> {
        let (graph, part, naming) = (self.graph.clone(), self.part, state.display.naming);
        self.measuring.want(naming, || {
            let cells = event_cells(state);
            state.workers.chore(move |_, _| sizes::measure(&*graph, part, naming, cells))
        });
        self.measuring.latest()
    }

    /// Lays a diagram out when one is chosen, or when one might fit the `whole` pane.
    pub fn fit(&mut self, state: &State, form: Option<Form>, whole: Rect, area: Rect) {
        let is_small = self.graph.len() <= WHOLE.nodes;
        // Only a tree has room for what each situation has lost.
        let form = form.or((self.part == Part::Situations).then_some(Form::Tree));
        if form == Some(Form::Diagram) || (form.is_none() && is_small) {
            let has_long_labels =
                matches!(self.part, Part::Observer(_)) && state.display.naming == Naming::Names;
            self.want_layout(state, form.is_some(), is_small, has_long_labels.then_some(whole));
        }
        let drawing = self.layout.latest().and_then(|layout| layout.as_ref().clone().ok());
        let drawing = drawing
            .filter(|drawing| form.map_or(drawing.fits(whole), |form| form == Form::Diagram));
        self.shows_selection |=
            drawing.as_ref().map(Arc::as_ptr) != self.drawing.as_ref().map(Arc::as_ptr);
        self.drawing = drawing;
        // A lesson speaks of the tree that it shows.
        let is_tangled = self.outline.is_none_or(|(rows, has_cycle)| {
            has_cycle && rows > whole.height.into() && state.lesson_panes().is_none()
        });
        // A function has no choices to tangle it, so only a narrow pane is a reason.
        let is_tangled =
            is_tangled && !(self.part.is_function() && self.outline.is_some() && whole.width >= 60);
        let is_rooted = self.drawing.is_none() && self.part.has_answers() && is_tangled;
        self.rooted = is_rooted.then(|| self.rooted.take().unwrap_or_default());
        let (root, course) = (self.root(), self.course(state.run()));
        match &self.drawing {
            _ if area.is_empty() => {}
            None if is_rooted => self
                .rooted
                .iter_mut()
                .for_each(|rooted| rooted.fit(state, &self.graph, root, course.clone(), area)),
            Some(drawing) => {
                let wanted = std::mem::take(&mut self.shows_selection).then(|| self.node());
                self.pan = drawing.panned(self.pan, area, wanted);
            }
            None => self.fit_tree(state, area),
        }
    }

    fn want_layout(
        &mut self,
        state: &State,
        follows_selection: bool,
        is_small: bool,
        room: Option<Rect>,
    ) {
        let (graph, naming, node) = (self.graph.clone(), state.display.naming, self.node());
        let holds_node =
            self.drawing.as_ref().is_some_and(|drawing| drawing.excerpt.place(node).is_some());
        let centre = self
            .layout
            .key()
            .filter(|_| holds_node || !follows_selection)
            .map_or(node, |key| key.centre);
        let tries_whole = is_small && !self.is_close_up;
        self.layout.want(Framing { naming, centre, is_close_up: self.is_close_up, room }, || {
            state.workers.chore(move |_, _| {
                Drawing::new(&*graph, naming, centre, tries_whole, room).map(Arc::new)
            })
        });
    }

    fn fit_tree(&mut self, state: &State, area: Rect) {
        let (graph, naming) = (self.graph.clone(), state.display.naming);
        // Each situation needs a row to itself, for its gauge.
        let cells = if self.part == Part::Situations { 0 } else { area.width.into() };
        self.joining.want((area.width, naming), || {
            state.workers.chore(move |_, _| tree_rows::joinable(&*graph, naming, cells))
        });
        if let Some(joined) = self.joining.latest().filter(|new| !Arc::ptr_eq(new, &self.joined)) {
            // What was shown before the rows were known is no place to scroll from.
            self.top = self.top.filter(|_| self.knows_rows);
            (self.joined, self.shows_selection, self.knows_rows) = (joined, true, true);
        }
        let wanted = (std::mem::take(&mut self.shows_selection) || self.top.is_none())
            .then_some(self.selected);
        self.rows = tree_rows::window(self.tree(), self.top, wanted, area.height.into());
        (self.top, self.pan.left) = (self.rows.first().copied(), self.pan.left.clamp(0, 400));

        let edges: Vec<(u32, usize)> =
            self.items().filter_map(|item| Some((item.parent?, item.index))).collect();
        if edges.iter().any(|&(from, edge)| self.graph.known_edge(from, edge).is_none()) {
            let graph = self.graph.clone();
            self.labels.want(self.rows.clone(), || {
                state.workers.chore(move |budget, _| {
                    let unchecked = edges.into_iter().take_while(|_| budget.poll().is_ok());
                    unchecked.for_each(|(from, edge)| drop(graph.edge(from, edge)));
                })
            });
        }
    }

    /// All items on screen, row by row.
    fn items(&self) -> impl Iterator<Item = Item> {
        self.rows.iter().flat_map(|&start| self.tree().row(start))
    }

    pub fn clicked(&self, number: usize) -> Option<Item> {
        match &self.drawing {
            Some(drawing) => {
                drawing.excerpt.nodes.get(number).map(|&node| Item::of(&*self.graph, node))
            }
            None => self.items().nth(number),
        }
    }

    pub fn move_selection(&mut self, by: i32, state: &State) {
        if let Some(rooted) = &mut self.rooted {
            return rooted.cursor.step(by);
        }
        let tree = self.tree();
        let step = |&item: &Item| if by > 0 { tree.next(item) } else { tree.previous(item) };
        let item = match &self.drawing {
            Some(drawing) => Item::of(tree.graph, drawing.neighbour(self.node(), by)),
            None => std::iter::successors(Some(self.selected), step)
                .take(by.unsigned_abs() as usize + 1)
                .last()
                .unwrap_or_default(),
        };
        self.select(item, state);
    }

    pub fn scroll(&mut self, dx: i32, dy: i32) {
        if let Some(rooted) = &mut self.rooted {
            return rooted.cursor.step(dy);
        }
        self.pan.left += 8 * dx;
        if self.drawing.is_some() {
            self.pan.top += 3 * dy;
            return;
        }
        let tree = self.tree();
        let step = |&row: &Item| if dy > 0 { tree.row_below(row) } else { tree.row_above(row) };
        self.top =
            std::iter::successors(self.top, step).take(3 * dy.unsigned_abs() as usize + 1).last();
    }

    /// Folds a branch, or in a diagram goes to a close-up and back.
    pub fn fold(&mut self) {
        if let Some(rooted) = &mut self.rooted {
            rooted.fold();
            return;
        }
        let (graph, item) = (self.graph.clone(), self.selected);
        if self.drawing.take().is_some() {
            let is_centred = self.layout.key().is_some_and(|key| key.centre == self.node());
            self.is_close_up = !(self.is_close_up && is_centred);
            return;
        }
        // A leaf or a reference has nothing under it, so its parent folds.
        let has_branch = graph.degree(self.node()) > 0 && !item.is_reference(&*graph);
        let Some(node) = has_branch.then(|| self.node()).or(item.parent) else { return };
        self.show(Item::of(&*graph, node));
        self.folds.toggle(&*graph, node);
        self.top = self.top.filter(|_| has_branch);
    }

    pub fn draw(
        &self,
        surface: &mut Surface,
        viewport: Viewport,
        shows_selection: bool,
    ) -> Option<ListCursor> {
        if let Some(rooted) = &self.rooted {
            return rooted.draw(surface, viewport, &*self.graph);
        }
        match &self.drawing {
            _ if viewport.area.is_empty() => {}
            Some(drawn) => drawing::draw(
                surface,
                viewport,
                drawn,
                shows_selection.then(|| self.node()),
                self.pan,
            ),
            None => {
                let labeller = Labeller {
                    tree: self.tree(),
                    marks: viewport.marks,
                    naming: viewport.naming,
                    selected: shows_selection.then_some(self.selected),
                };
                tree_rows::draw(
                    surface,
                    viewport,
                    &labeller,
                    &self.rows,
                    self.selected,
                    self.pan.left as usize,
                );
            }
        }
        None
    }
}
