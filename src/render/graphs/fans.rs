//! What can follow one node: a *fan* for each event, with the answers to it.

use super::{Graph, Hop};
use crate::budget::{Budget, Outcome};
use crate::model::EventId;
use crate::render::diagram::Mark;
use crate::text;

/// A fan lists no more than this, since each answer takes a search.
pub(super) const MOST_ANSWERS: usize = 2000;

pub(crate) struct AnswerPath {
    /// What is shown for the event.
    pub label: String,
    /// The way to its target, which is one edge unless the graph has a node for each tick.
    pub hops: Vec<Hop>,
    /// The number of the last edge among those of its source.
    pub edge: usize,
    pub inserted: usize,
    pub is_safe: bool,
    /// The mark that the graph itself gives the edge.
    pub mark: Mark,
}

impl AnswerPath {
    pub fn last_hop(&self) -> Hop {
        self.hops[self.hops.len() - 1]
    }
}

pub(crate) struct Fan {
    pub event: String,
    /// The cheapest first.
    pub answers: Vec<AnswerPath>,
    total: usize,
}

impl Fan {
    pub(super) fn new(event: String, mut answers: Vec<AnswerPath>, total: usize) -> Self {
        answers.sort_by_key(|answer| (answer.inserted, !answer.is_safe));
        Self { event, answers, total }
    }

    /// `480 answers, 312 safe`
    pub fn summary(&self) -> String {
        let safe = text::thousands(self.answers.iter().filter(|answer| answer.is_safe).count());
        let part = (self.total > self.answers.len())
            .then(|| format!(" of the {} listed", text::thousands(self.answers.len())));
        format!("{}, {safe}{} safe", text::count(self.total, "answer"), part.unwrap_or_default())
    }
}

/// For a graph whose every edge is a whole answer. `describe` gives an edge's outputs, its insertions, and whether it is safe.
pub(super) fn by_event(
    graph: &dyn Graph,
    node: u32,
    event_name: impl Fn(EventId) -> String,
    describe: impl Fn(usize) -> (String, usize, bool),
    budget: &Budget,
) -> Outcome<Vec<Fan>> {
    let mut fans = Vec::new();
    let (mut first, degree) = (0, graph.degree(node));
    while first < degree {
        let event = graph.hop(node, first).1;
        // Edges come by event, and there can be millions.
        let (mut end, mut beyond) = (first + 1, degree);
        while end < beyond {
            let middle = end.midpoint(beyond);
            if graph.hop(node, middle).1 == event { end = middle + 1 } else { beyond = middle }
        }
        let answer = |edge: usize| {
            budget.poll()?;
            let (label, inserted, is_safe) = describe(edge);
            Ok(AnswerPath {
                label,
                hops: vec![graph.hop(node, edge)],
                edge,
                inserted,
                is_safe,
                mark: graph.edge(node, edge).mark,
            })
        };
        let answers = (first..end).take(MOST_ANSWERS).map(answer).collect::<Outcome<_>>()?;
        fans.push(Fan::new(event_name(event), answers, end - first));
        first = end;
    }
    Ok(fans)
}
