//! The classes of estimates that have the same moves, and the graph between them.

use petgraph::graph::{DiGraph, NodeIndex};

use super::moves::Moves;
use crate::analysis::estimate::{EstimateId, Observer};
use crate::budget::{Budget, Outcome};
use crate::interner::{Groups, NONE};
use crate::model::sorted;

/// The safe observer between classes.
pub(super) struct Condensation {
    pub classes: usize,
    pub before: Groups<u32>,
    pub on_event: Groups<(u32, u32)>,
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
    // Kosaraju's, because petgraph's Tarjan recurses as deep as the graph.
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
        before: Groups::new(classes, before.iter().copied(), budget)?,
        on_event: Groups::new(moves.event_count(), edges.iter().copied(), budget)?,
    })
}
