//! The state of a pane that shows a graph: its form, its selection and its drawing.

use std::sync::Arc;

use foldhash::HashSet;

use super::App;
use super::jobs::Slot;
use super::tree::{Folds, Item, Tree};
use super::view::Pane;
use crate::budget::Outcome;
use crate::render::diagram::{self, Canvas};
use crate::render::graphs::{Built, Course, Excerpt, Graph, Hop, Marks, Naming, Part, Size};

const WHOLE: Size = Size { nodes: 60, edges: 150 };
const NEIGHBOURHOOD_EDGES: usize = 9;
/// How far to look in a changed graph for the node that was selected.
const SEARCHED_AFTER_CHANGE: usize = 5000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Tree,
    Diagram,
}

pub(super) struct Drawing {
    pub excerpt: Excerpt,
    pub canvas: Canvas,
    pub is_whole: bool,
}

#[derive(Default)]
pub(super) struct GraphPane {
    /// `None` until the user chooses, and then the form that fits is taken.
    pub chosen_form: Option<Form>,
    /// Whether the diagram shows only the selection's neighbours, even where the whole could be drawn.
    is_close_up: bool,
    /// As last drawn.
    pub is_diagram: bool,
    pub selected: Item,
    folds: Folds,
    pub joined: HashSet<u32>,
    /// The width and naming for which `joined` holds.
    pub joined_for: Option<(usize, Naming)>,
    /// The first row of the last frame.
    pub top: Option<Item>,
    /// Whether the next frame must bring the selection into view.
    pub shows_selection: bool,
    pub pan: (i32, i32),
    pub drawing: Option<Result<Arc<Drawing>, String>>,
    /// The naming and centre of the layout that was last asked for.
    layout: Option<(Naming, u32)>,
    course: Course,
    course_version: Option<u64>,
    /// The place in the run that the selection last followed.
    followed: Option<(u64, usize, Option<usize>)>,
    /// The label of the node that was selected before the model changed.
    remembered: Option<String>,
}

impl GraphPane {
    pub fn tree<'a>(&'a self, graph: &'a dyn Graph) -> Tree<'a> {
        Tree { graph, folds: &self.folds, joined: &self.joined }
    }

    pub fn course(&self) -> &Course {
        &self.course
    }

    fn select(&mut self, graph: &dyn Graph, item: Item) {
        if let Some(parent) = item.parent {
            self.folds.open(graph, parent);
        }
        (self.selected, self.shows_selection) = (item, true);
    }
}

impl App {
    pub(super) fn graph_arrived(&mut self, part: Part, built: Outcome<Built>) {
        self.results.graphs.insert(part, built);
        let Some(graph) = self.results.graph(part) else { return };
        let Some(label) = self.graph_panes.entry(part).or_default().remembered.take() else {
            return;
        };
        if let Some(node) = (0..graph.len().min(SEARCHED_AFTER_CHANGE) as u32)
            .find(|&node| graph.node(node, Naming::Sets).label == label)
        {
            self.select_node(part, node);
        }
    }

    /// Before the graphs go: keeps of each pane what still has a meaning afterwards.
    pub(super) fn remember_selections(&mut self) {
        for (&part, pane) in &mut self.graph_panes {
            let label = self
                .results
                .graph(part)
                .map(|graph| graph.node(pane.selected.node(&*graph), Naming::Sets).label);
            *pane = GraphPane {
                chosen_form: pane.chosen_form,
                remembered: label.or(pane.remembered.take()),
                ..GraphPane::default()
            };
        }
    }

    /// Traces the run through the graph, and moves the selection along when the cursor has moved.
    pub(super) fn follow_run(&mut self, part: Part, graph: &dyn Graph) {
        let (pane, run) = (self.graph_panes.entry(part).or_default(), &self.run);
        if pane.course_version.replace(run.version) != Some(run.version) {
            pane.course = Course::new(graph, &run.steps);
        }
        let here = (run.version, run.cursor, run.tick);
        if pane.followed.replace(here) != Some(here)
            && let Some(node) = pane.course.focus(run.cursor, run.tick)
        {
            pane.select(graph, Item::of(graph, node));
            pane.folds.open(graph, node);
        }
    }

    pub(super) fn marks(&self, part: Part) -> Marks<'_> {
        let pruning = self
            .results
            .pruned
            .as_ref()
            .and_then(|pruned| pruned.as_ref().ok())
            .filter(|_| part == Part::Product);
        Marks {
            run: self
                .graph_panes
                .get(&part)
                .map(|pane| (&pane.course, self.run.cursor, self.run.tick)),
            strategy: self
                .results
                .strategy_marks
                .get(&part)
                .and_then(Option::as_ref)
                .filter(|_| !self.hides_answers()),
            pruning: pruning.map(|pruned| (&*pruned.pruning, self.timeline.iteration)),
        }
    }

    fn with_pane<T>(
        &mut self,
        part: Part,
        act: impl FnOnce(&mut GraphPane, &dyn Graph) -> T,
    ) -> Option<T> {
        let graph = self.results.graph(part)?;
        self.follow_run(part, &*graph);
        Some(act(self.graph_panes.entry(part).or_default(), &*graph))
    }

    pub(super) fn selected_node(&self, part: Part) -> Option<u32> {
        Some(self.graph_panes.get(&part)?.selected.node(&*self.results.graph(part)?))
    }

    pub(super) fn selected_hop(&self, part: Part) -> Option<Hop> {
        let Item { parent, index } = self.graph_panes.get(&part)?.selected;
        Some(self.results.graph(part)?.hop(parent?, index))
    }

    pub(super) fn selection_details(&self, part: Part) -> Option<Vec<String>> {
        let (graph, item) = (self.results.graph(part)?, self.graph_panes.get(&part)?.selected);
        let edge = item.parent.map(|parent| graph.edge_details(parent, item.index));
        Some([graph.details(item.node(&*graph)), edge.unwrap_or_default()].concat())
    }

    pub(super) fn select_item(&mut self, part: Part, item: Item) {
        self.with_pane(part, |pane, graph| pane.select(graph, item));
    }

    pub(super) fn select_node(&mut self, part: Part, node: u32) {
        self.with_pane(part, |pane, graph| pane.select(graph, Item::of(graph, node)));
    }

    pub(super) fn move_selection(&mut self, part: Part, by: i32) {
        self.with_pane(part, |pane, graph| {
            let item = match &pane.drawing {
                Some(Ok(drawing)) if pane.is_diagram => {
                    let mut order: Vec<usize> = (0..drawing.excerpt.nodes.len()).collect();
                    order.sort_by_key(|&place| {
                        (drawing.canvas.node_area(place).x, drawing.canvas.node_area(place).y)
                    });
                    let at = order
                        .iter()
                        .position(|&place| {
                            drawing.excerpt.nodes[place] == pane.selected.node(graph)
                        })
                        .unwrap_or(0);
                    Item::of(
                        graph,
                        drawing.excerpt.nodes
                            [order[at.saturating_add_signed(by as isize).min(order.len() - 1)]],
                    )
                }
                _ => {
                    let tree = pane.tree(graph);
                    let step =
                        |&item: &Item| if by > 0 { tree.next(item) } else { tree.previous(item) };
                    std::iter::successors(Some(pane.selected), step)
                        .take(by.unsigned_abs() as usize + 1)
                        .last()
                        .unwrap_or_default()
                }
            };
            pane.select(graph, item);
        });
    }

    pub(super) fn pan(&mut self, part: Part, dx: i32, dy: i32) {
        self.with_pane(part, |pane, graph| {
            pane.pan.0 += 8 * dx;
            if pane.is_diagram {
                pane.pan.1 += 3 * dy;
            } else {
                let tree = pane.tree(graph);
                let step =
                    |&row: &Item| if dy > 0 { tree.row_below(row) } else { tree.row_above(row) };
                pane.top = std::iter::successors(pane.top, step)
                    .take(3 * dy.unsigned_abs() as usize + 1)
                    .last();
            }
        });
    }

    pub(super) fn fold(&mut self, part: Part) {
        self.with_pane(part, |pane, graph| {
            let item = pane.selected;
            if pane.is_diagram {
                let is_centred = pane.layout.is_some_and(|(_, centre)| centre == item.node(graph));
                (pane.is_close_up, pane.chosen_form, pane.layout) =
                    (!(pane.is_close_up && is_centred), Some(Form::Diagram), None);
                return;
            }
            // A leaf or a reference has nothing under it, so its parent folds.
            let has_branch = graph.degree(item.node(graph)) > 0 && !item.is_reference(graph);
            let Some(node) = has_branch.then(|| item.node(graph)).or(item.parent) else { return };
            pane.select(graph, Item::of(graph, node));
            pane.folds.toggle(graph, node);
            pane.top = pane.top.filter(|_| has_branch);
        });
    }

    /// Switches the focused graph, or all in the view when the focus is elsewhere.
    pub(super) fn toggle_form(&mut self) {
        let parts = if let Pane::Graph(part) = self.display.focus {
            vec![part]
        } else {
            self.visible_graphs()
        };
        let all_diagrams = parts.iter().all(|part| {
            self.graph_panes
                .get(part)
                .is_some_and(|pane| pane.is_diagram || pane.chosen_form == Some(Form::Diagram))
        });
        for part in parts {
            let pane = self.graph_panes.entry(part).or_default();
            (pane.chosen_form, pane.pan, pane.shows_selection) =
                (Some(if all_diagrams { Form::Tree } else { Form::Diagram }), (0, 0), true);
        }
    }

    /// Follows a reference, or loads a run that ends at the selected node.
    pub(super) fn go_to_selection(&mut self, part: Part) {
        self.results.insist_on(part);
        let Some((graph, pane)) = self.results.graph(part).zip(self.graph_panes.get(&part)) else {
            return;
        };
        let (item, node) = (pane.selected, pane.selected.node(&*graph));
        if item.is_reference(&*graph) && !pane.is_diagram {
            return self.select_node(part, node);
        }
        self.errand(
            move |_, budget| graph.route(node, budget),
            move |app, route| {
                let Some(script) = route else { return app.tell("No run reaches this state.") };
                app.load_run(script.into(), usize::MAX);
                app.select_node(part, node);
                app.tell("The run now goes there. u brings the old one back.");
            },
        );
    }

    /// Lays a diagram out when one is on show, or when one might fit.
    pub(super) fn want_drawing(&mut self, part: Part) {
        let Some((graph, pane)) = self.results.graph(part).zip(self.graph_panes.get_mut(&part))
        else {
            return;
        };
        let (naming, centre, is_chosen) = (
            self.display.naming,
            pane.selected.node(&*graph),
            pane.chosen_form == Some(Form::Diagram),
        );
        let is_current = pane.layout.is_some_and(|(laid_out, around)| {
            let holds_centre = |drawing: &Arc<Drawing>| drawing.excerpt.place(centre).is_some();
            laid_out == naming
                && (around == centre
                    || !is_chosen
                    || matches!(&pane.drawing, Some(Ok(drawing)) if holds_centre(drawing)))
        });
        let could_fit = pane.chosen_form.is_none() && graph.len() <= WHOLE.nodes;
        if is_current || !(is_chosen || could_fit) {
            return;
        }
        pane.layout = Some((naming, centre));
        let tries_whole = !pane.is_close_up && graph.len() <= WHOLE.nodes;
        self.jobs.spawn(Slot::Layout(part), move |_, post| {
            let whole = tries_whole
                .then(|| Excerpt::to_depth(&*graph, naming, usize::MAX, WHOLE).ok())
                .flatten();
            let excerpt = whole
                .unwrap_or_else(|| Excerpt::around(&*graph, naming, centre, NEIGHBOURHOOD_EDGES));
            let drawing = diagram::paint(&excerpt.diagram).map(|canvas| {
                Arc::new(Drawing { is_whole: excerpt.is_whole(&*graph), excerpt, canvas })
            });
            post.send(move |app| {
                let pane = app.graph_panes.entry(part).or_default();
                (pane.drawing, pane.shows_selection) = (Some(drawing), true);
            });
        });
    }
}
