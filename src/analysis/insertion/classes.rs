//! The classes of estimates that have the same moves, and the graph between them.

use petgraph::graph::{DiGraph, NodeIndex};

use super::moves::Moves;
use crate::analysis::estimate::{EstimateId, Observer, for_each_bit, has_bit, set_bit};
use crate::budget::{Budget, Outcome};
use crate::interner::{Groups, NONE};
use crate::model::{EventId, sorted};

/// The safe observer between classes.
pub(super) struct Condensation {
    pub classes: usize,
    /// For each class, those that one insertion leads to. Unless each estimate is a class of its own,
    /// they have lower numbers.
    pub after: Groups<u32>,
    pub before: Groups<u32>,
    pub on_event: Groups<(u32, u32)>,
}

impl Condensation {
    /// Adds the classes from which `event` leads into `goal`. Both sets are bitsets.
    pub fn add_sources(&self, event: EventId, goal: &[u32], set: &mut [u32]) {
        // The edges are sorted by their sources, so each word is written once.
        let (mut at, mut word) = (0, 0);
        for &(from, to) in self.on_event.of(event.0) {
            if from as usize / 32 != at {
                set[at] |= word;
                (at, word) = (from as usize / 32, 0);
            }
            word |= u32::from(has_bit(goal, to)) << (from % 32);
        }
        set[at] |= word;
    }

    /// Adds the classes from which at most `most` insertions lead into the set.
    pub fn add_those_within(&self, most: u32, set: &mut [u32]) {
        let mut found = Vec::new();
        for_each_bit(set, |class| found.push(class));
        let (mut start, mut inserted) = (0, 0);
        while start < found.len() && inserted < most {
            let end = found.len();
            for at in start..end {
                for &class in self.before.of(found[at]) {
                    if !has_bit(set, class) {
                        set_bit(set, class);
                        found.push(class);
                    }
                }
            }
            (start, inserted) = (end, inserted + 1);
        }
    }

    /// The same with no bound, where one pass upwards from the lowest member is enough.
    pub fn add_all_before(&self, set: &mut [u32]) {
        let Some(lowest) = set.iter().position(|&word| word != 0) else { return };
        for at in lowest..set.len() {
            for_each_bit(&[!set[at]], |bit| {
                let class = at as u32 * 32 + bit;
                if (class as usize) < self.classes
                    && self.after.of(class).iter().any(|&next| has_bit(set, next))
                {
                    set_bit(set, class);
                }
            });
        }
    }
}

pub(super) fn classify(
    observer: &Observer,
    moves: &Moves,
    each_alone: bool,
    budget: &Budget,
) -> Outcome<(Vec<u32>, usize)> {
    let mut class = budget.filled(observer.len(), NONE)?;
    let safe = observer.estimates().filter(|&estimate| !observer.reveals(estimate));
    if each_alone {
        let classes =
            safe.enumerate().map(|(number, estimate)| class[estimate] = number as u32).count();
        return Ok((class, classes));
    }
    let edge_count = observer.estimates().map(|estimate| observer.edges(estimate).len()).sum();
    budget.claim(observer.len() * 80 + edge_count * 20)?;
    let mut graph = DiGraph::<(), ()>::with_capacity(observer.len(), edge_count);
    for _ in observer.estimates() {
        graph.add_node(());
    }
    for from in safe {
        budget.tick()?;
        for &(_, to) in moves.insertions(from) {
            graph.add_edge(NodeIndex::from(from.0), NodeIndex::from(to.0), ());
        }
    }
    // Kosaraju's, because petgraph's Tarjan recurses as deep as the graph. Successors come first.
    let mut components = petgraph::algo::kosaraju_scc(&graph);
    components.retain(|members| !observer.reveals(EstimateId(members[0].index() as u32)));
    for (number, members) in components.iter().enumerate() {
        members.iter().for_each(|member| class[member.index()] = number as u32);
    }
    Ok((class, components.len()))
}

pub(super) fn condense(
    observer: &Observer,
    moves: &Moves,
    class: &[u32],
    classes: usize,
    budget: &Budget,
) -> Outcome<Condensation> {
    let (mut edges, mut before) = (Vec::new(), Vec::new());
    for from in observer.estimates() {
        budget.tick()?;
        let between =
            observer.edges(from).iter().map(|&(event, to)| (event.0, (class[from], class[to])));
        edges.extend(between.filter(|(_, (from, to))| *from != NONE && *to != NONE));
        let backward = moves.insertions(from).iter().map(|&(_, to)| (class[to], class[from]));
        before.extend(backward.filter(|&(to, from)| to != from && to != NONE && from != NONE));
    }
    let (edges, before) = (sorted(edges), sorted(before));
    Ok(Condensation {
        classes,
        after: Groups::new(classes, before.iter().map(|&(to, from)| (from, to)), budget)?,
        before: Groups::new(classes, before.iter().copied(), budget)?,
        on_event: Groups::new(moves.event_count(), edges.iter().copied(), budget)?,
    })
}
