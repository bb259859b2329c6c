//! A graph of the insertion game, rooted at one node: the way there, and the answers to each event.
//!
//! A spanning tree of a graph with cycles shows a node under whatever path found it first. Here the
//! way shown is the one that was taken, and the rest of the graph is reached by taking an answer.

use std::sync::Arc;

use foldhash::HashSet;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::tree_rows::node_spans;
use super::view::Viewport;
use crate::budget::{Budget, Outcome};
use crate::model::Plant;
use crate::render::graphs::{AnswerPath, Course, Fan, Graph, Hop};
use crate::text;
use crate::tui::platform::Query;
use crate::tui::state::{Moment, State};
use crate::tui::widgets::{List, ListCursor, Surface, cells_of, hanging, list, span, theme};

const MOST_CRUMBS: usize = 60;

struct Surroundings {
    root: u32,
    way: Vec<Hop>,
    /// The last events of the way.
    crumbs: Vec<String>,
    fans: Vec<Fan>,
    /// A function has one answer to each event, which then needs no heading.
    is_function: bool,
}

impl Surroundings {
    fn new(
        graph: &dyn Graph,
        plant: &Plant,
        root: u32,
        way: Vec<Hop>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let crumb = |&hop: &Hop| graph.crumb(hop, plant.event_name(hop.1));
        let crumbs =
            way[way.len().saturating_sub(MOST_CRUMBS)..].iter().filter_map(crumb).collect();
        Ok(Self {
            root,
            way,
            crumbs,
            fans: graph.fans(root, budget)?,
            is_function: graph.function().is_some(),
        })
    }

    /// `start › a › b ›`, or as much of its end as fits.
    fn breadcrumb(&self, cells: usize) -> String {
        let mut used = "start › ".len() - 2;
        let fitting = self.crumbs.iter().rev().take_while(|crumb| {
            used += text::width(crumb) + 3;
            used <= cells
        });
        let shown = &self.crumbs[self.crumbs.len() - fitting.count()..];
        let is_whole = shown.len() == self.crumbs.len() && self.way.len() <= MOST_CRUMBS;
        [if is_whole { "start" } else { "…" }]
            .into_iter()
            .chain(shown.iter().map(String::as_str))
            .map(|word| format!("{word} › "))
            .collect()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Row {
    Root,
    Fan(usize),
    Answer(usize, usize),
}

#[derive(Default)]
pub struct RootedView {
    /// For a root, and the moment of the run if that is there.
    looking: Query<(u32, Option<Moment>), Outcome<Arc<Surroundings>>>,
    surroundings: Option<Arc<Surroundings>>,
    /// Whether the pane has room for every answer. Otherwise each fan shows its cheapest.
    starts_open: bool,
    toggled: HashSet<usize>,
    rows: Vec<Row>,
    pub cursor: ListCursor,
}

impl RootedView {
    pub fn fit(
        &mut self,
        state: &State,
        graph: &Arc<dyn Graph>,
        root: u32,
        course: Option<Arc<Course>>,
        area: Rect,
    ) {
        let (run, graph, plant) = (state.run(), graph.clone(), state.plant().clone());
        let (cursor, tick) = (run.cursor, run.tick);
        let course = course.filter(|course| course.focus(cursor, tick) == Some(root));
        let key = (root, course.as_ref().map(|_| run.moment()));
        self.looking.want(key, || {
            state.workers.chore(move |budget, _| {
                let way =
                    course.map_or_else(|| graph.descent(root), |course| course.way(cursor, tick));
                Surroundings::new(&*graph, &plant, root, way, budget).map(Arc::new)
            })
        });
        if let Some(Ok(new)) = self.looking.get(&key).as_deref()
            && self.surroundings.replace(new.clone()).is_none_or(|old| old.root != new.root)
        {
            (self.cursor, self.toggled) = Default::default();
        }
        let Some(surroundings) = &self.surroundings else { return };
        self.starts_open = surroundings.fans.iter().map(|fan| fan.answers.len() + 1).sum::<usize>()
            < area.height.into();
        self.list_rows();
    }

    fn is_open(&self, fan: usize) -> bool {
        self.starts_open != self.toggled.contains(&fan)
    }

    fn list_rows(&mut self) {
        let mut rows = vec![Row::Root];
        for (number, fan) in
            self.surroundings.iter().flat_map(|surroundings| surroundings.fans.iter().enumerate())
        {
            let shown =
                if self.is_open(number) { fan.answers.len() } else { fan.answers.len().min(1) };
            rows.extend(
                [Row::Fan(number)].into_iter().chain((0..shown).map(|at| Row::Answer(number, at))),
            );
        }
        if self.surroundings.as_ref().is_some_and(|it| it.is_function) {
            rows.retain(|row| !matches!(row, Row::Fan(_)));
        }
        (self.cursor.length, self.rows) = (rows.len(), rows);
    }

    fn row(&self) -> Row {
        self.rows.get(self.cursor.selected).copied().unwrap_or(Row::Root)
    }

    /// The selected one, unless the rows on screen are still those of another root.
    pub fn answer(&self, root: u32) -> Option<&AnswerPath> {
        let Row::Answer(fan, at) = self.row() else { return None };
        Some(
            &self.surroundings.as_ref().filter(|surroundings| surroundings.root == root)?.fans[fan]
                .answers[at],
        )
    }

    /// From the start, through the selected answer.
    pub fn way(&self, root: u32) -> Option<Vec<Hop>> {
        Some([&self.surroundings.as_ref()?.way[..], &self.answer(root)?.hops].concat())
    }

    /// Shows all answers to the selected event, or only the cheapest. Returns whether one is selected.
    pub fn fold(&mut self) -> bool {
        let (Row::Fan(fan) | Row::Answer(fan, _)) = self.row() else { return false };
        if !self.toggled.remove(&fan) {
            self.toggled.insert(fan);
        }
        self.list_rows();
        self.cursor.select(self.rows.iter().position(|&row| row == Row::Fan(fan)).unwrap_or(0));
        true
    }

    pub fn draw(
        &self,
        surface: &mut Surface,
        Viewport { pane, frame, area, naming, marks }: Viewport,
        graph: &dyn Graph,
    ) -> Option<ListCursor> {
        let (surroundings, cells) = (self.surroundings.as_ref()?, list::room(area) + 1);
        let label = |node: u32| {
            let drawn = graph.node(node, naming);
            let mark = marks.node(node, drawn.mark);
            let note = graph.note(node).map(|note| span(format!(" {note}"), theme::SECRET));
            [node_spans(drawn, node, mark, marks, theme::PLAIN), note.into_iter().collect()]
                .concat()
        };
        let is_last = |fan: usize| fan + 1 == surroundings.fans.len();
        let branch = |fan| if is_last(fan) { "└─" } else { "├─" };
        let entry = |index: usize| match self.rows[index] {
            Row::Root => beside_or_below(
                vec![span(surroundings.breadcrumb(cells), theme::FAINT).into()],
                "",
                label(surroundings.root),
                cells,
            ),
            Row::Fan(number) => {
                let fan = &surroundings.fans[number];
                let mut rest = vec![span(format!(" {}", fan.summary()), theme::PLAIN)];
                rest.extend(
                    (!self.is_open(number) && fan.answers.len() > 1)
                        .then(|| span(" ⊕", theme::ACCENT)),
                );
                let lead = span(branch(number), theme::FAINT);
                beside_or_below(
                    hanging(lead, &format!("{}:", fan.event), cells, theme::STRONG),
                    if is_last(number) { "  " } else { "│ " },
                    rest,
                    cells,
                )
            }
            Row::Answer(number, at) => {
                let answer = &surroundings.fans[number].answers[at];
                let (guide, hop) = (if is_last(number) { "  " } else { "│ " }, answer.last_hop());
                let style = theme::edge(marks.edge(hop, answer.mark), answer.inserted > 0);
                let words = text::wrap(&format!("{}─▶", answer.label), cells.saturating_sub(4));
                let lines = words.into_iter().enumerate().map(|(row, words)| {
                    Line::from(vec![
                        span(
                            match row {
                                0 if surroundings.is_function => branch(number).into(),
                                0 => format!("{guide} ─"),
                                _ => format!("{guide}  "),
                            },
                            theme::FAINT,
                        ),
                        span(words, style),
                    ])
                });
                beside_or_below(lines.collect(), &format!("{guide}  "), label(hop.2), cells)
            }
        };
        Some(list::draw(
            surface,
            frame,
            area,
            List::of(pane, self.cursor, self.rows.len(), frame),
            |index| entry(index).into(),
        ))
    }
}

/// `rest` at the end of the last line, or on one of its own after `guide`.
fn beside_or_below(
    mut lines: Vec<Line<'static>>,
    guide: &str,
    rest: Vec<Span<'static>>,
    cells: usize,
) -> Vec<Line<'static>> {
    match lines.last_mut().filter(|last| cells_of(&last.spans) + cells_of(&rest) <= cells) {
        Some(last) => last.spans.extend(rest),
        None => lines.push(Line::from_iter([span(guide, theme::FAINT)].into_iter().chain(rest))),
    }
    lines
}
