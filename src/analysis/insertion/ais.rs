//! One intruder's insertion game: which (believed, honest) pairs can keep up a cover story for ever.
//!
//! Whatever insertion can reach, it can reach without a loop. So with no bound on its length, all
//! estimates in one strongly connected component of the safe observer have the same moves, and form
//! one *class*. With a bound, each estimate is a class of its own. The solution is a *row* for each
//! honest estimate: the set of classes that win beside it. Equal rows are stored once.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::analysis::estimate::{EstimateId, Observer, has_bit, set_bit};
use crate::budget::{Budget, Outcome};
use crate::interner::{Groups, Interner, NONE};
use crate::model::{EventId, sorted};

pub(crate) struct Ais {
    pub observer: Arc<Observer>,
    /// The most events that one move may insert, when that restricts anything.
    pub bound: Option<u32>,
    /// `NONE` for an estimate that reveals.
    class: Vec<u32>,
    sources: Groups<(EventId, EstimateId)>,
    rows: Interner,
    winning: Vec<u32>,
    /// For a row and an event, the classes that can show that event and land in that row.
    ready: HashMap<(u32, EventId), u32>,
}

/// The safe observer between classes.
struct Condensation {
    classes: usize,
    before: Groups<u32>,
    on_event: Groups<(u32, u32)>,
}

impl Ais {
    /// Without `solve`, the moves that lose later are left in.
    pub(in crate::analysis) fn new(
        observer: Arc<Observer>,
        events: usize,
        max_insert: Option<u32>,
        solve: bool,
        budget: &Budget,
    ) -> Outcome<Self> {
        let size = observer.len();
        let bound = max_insert.filter(|&most| (most as usize) < size - 1);
        let edges = observer
            .estimates()
            .flat_map(|from| observer.edges(from).iter().map(move |&(e, to)| (to.0, (e, from))));
        let sources = Groups::new(size, edges, budget)?;
        let (class, classes) = classify(&observer, bound.is_some(), budget)?;
        let graph = condense(&observer, &class, classes, events, budget)?;
        let width = classes.div_ceil(32).max(1);
        let winning = budget.filled(size, 0)?;
        let mut ais = Self {
            observer,
            bound,
            class,
            sources,
            rows: Interner::fixed(width),
            winning,
            ready: HashMap::default(),
        };
        let mut everything = vec![0; width];
        (0..classes as u32).for_each(|class| set_bit(&mut everything, class));
        ais.rows.intern(&everything, budget)?;

        // Deepest first: on an acyclic observer most rows are then final after one visit.
        let mut queue: VecDeque<EstimateId> = ais.observer.estimates().rev().collect();
        let mut is_queued = vec![true; size];
        let observer = ais.observer.clone();
        while let Some(honest) = queue.pop_front() {
            is_queued[honest] = false;
            budget.grew_to(size - queue.len());
            let mut row = everything.clone();
            for &(event, next) in observer.edges(honest) {
                let ready = ais.find_ready(ais.winning[next], event, &graph, budget)?;
                row.iter_mut().zip(ais.rows.get(ready)).for_each(|(a, b)| *a &= b);
            }
            let row = if solve { ais.rows.intern(&row, budget)?.0 } else { 0 };
            if std::mem::replace(&mut ais.winning[honest], row) != row {
                let earlier = ais.sources.of(honest.0).iter().map(|edge| edge.1);
                queue.extend(earlier.filter(|&r| !std::mem::replace(&mut is_queued[r], true)));
            }
        }
        Ok(ais)
    }

    fn find_ready(
        &mut self,
        row: u32,
        event: EventId,
        graph: &Condensation,
        budget: &Budget,
    ) -> Outcome<u32> {
        budget.tick()?;
        if let Some(&ready) = self.ready.get(&(row, event)) {
            return Ok(ready);
        }
        budget.spend(graph.classes)?;
        let goal = self.rows.get(row);
        let mut ready = vec![0; goal.len()];
        let mut found: Vec<u32> = Vec::with_capacity(graph.classes);
        for &(from, to) in graph.on_event.of(event.0) {
            if has_bit(goal, to) && !has_bit(&ready, from) {
                set_bit(&mut ready, from);
                found.push(from);
            }
        }
        let (mut start, mut inserted) = (0, 0);
        while start < found.len() && self.bound.is_none_or(|most| inserted < most) {
            let end = found.len();
            for at in start..end {
                for &class in graph.before.of(found[at]) {
                    if !has_bit(&ready, class) {
                        set_bit(&mut ready, class);
                        found.push(class);
                    }
                }
            }
            (start, inserted) = (end, inserted + 1);
        }
        let (ready, _) = self.rows.intern(&ready, budget)?;
        self.ready.insert((row, event), ready);
        Ok(ready)
    }

    #[inline]
    pub fn is_safe(&self, estimate: EstimateId) -> bool {
        self.class[estimate] != NONE
    }

    #[inline]
    fn in_row(&self, row: u32, estimate: EstimateId) -> bool {
        self.is_safe(estimate) && has_bit(self.rows.get(row), self.class[estimate])
    }

    pub fn wins(&self, believed: EstimateId, honest: EstimateId) -> bool {
        self.in_row(self.winning[honest], believed)
    }

    pub fn is_enforceable(&self) -> bool {
        self.wins(EstimateId::FIRST, EstimateId::FIRST)
    }

    /// Whether some move shows `event` and wins. Here and below, `honest` is the estimate after the event.
    pub fn can_answer(&self, believed: EstimateId, event: EventId, honest: EstimateId) -> bool {
        self.ready
            .get(&(self.winning[honest], event))
            .is_some_and(|&row| self.in_row(row, believed))
    }

    /// The same when part of the bound is used up.
    pub fn can_answer_after(
        &self,
        inserted: u32,
        believed: EstimateId,
        event: EventId,
        honest: EstimateId,
    ) -> bool {
        match self.bound.filter(|_| inserted > 0) {
            None => self.can_answer(believed, event, honest),
            Some(most) => self
                .targets(believed, event, honest)
                .next()
                .is_some_and(|(_, more)| inserted + more <= most),
        }
    }

    /// The winning output with the fewest inserted events, and the belief that it leaves.
    pub fn nearest_output(
        &self,
        believed: EstimateId,
        event: EventId,
        honest: EstimateId,
    ) -> Option<(Vec<EventId>, EstimateId)> {
        let mut targets = self.targets(believed, event, honest);
        targets.next().map(|(target, _)| (targets.output(), target))
    }

    /// The edges into an estimate, safe or not.
    #[inline]
    pub(in crate::analysis) fn sources(&self, estimate: EstimateId) -> &[(EventId, EstimateId)] {
        self.sources.of(estimate.0)
    }

    /// Equal for any two system states that have the same targets on an event.
    #[inline]
    pub(in crate::analysis) fn targets_key(
        &self,
        believed: EstimateId,
        honest: EstimateId,
    ) -> [u32; 2] {
        [self.class[believed], self.winning[honest]]
    }

    /// The winning moves on `event`, one for each target, nearest first.
    pub(in crate::analysis) fn targets(
        &self,
        believed: EstimateId,
        event: EventId,
        honest: EstimateId,
    ) -> Targets<'_> {
        let ready = self.ready.get(&(self.winning[honest], event)).copied();
        let start = ready.filter(|&row| self.in_row(row, believed)).map(|_| Visit {
            estimate: believed,
            parent: NONE,
            by: event,
            inserted: 0,
        });
        Targets {
            ais: self,
            event,
            honest,
            ready: ready.unwrap_or(0),
            visits: start.into_iter().collect(),
            next: 0,
            passed: HashSet::from_iter([believed]),
            given: HashSet::default(),
        }
    }
}

fn classify(observer: &Observer, each_alone: bool, budget: &Budget) -> Outcome<(Vec<u32>, usize)> {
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
        for &(_, to) in observer.edges(from) {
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

fn condense(
    observer: &Observer,
    class: &[u32],
    classes: usize,
    events: usize,
    budget: &Budget,
) -> Outcome<Condensation> {
    let mut edges = Vec::new();
    for from in observer.estimates() {
        budget.tick()?;
        let between =
            observer.edges(from).iter().map(|&(event, to)| (event.0, (class[from], class[to])));
        edges.extend(between.filter(|(_, (from, to))| *from != NONE && *to != NONE));
    }
    let edges = sorted(edges);
    let before = sorted(
        edges.iter().map(|&(_, (from, to))| (to, from)).filter(|(to, from)| to != from).collect(),
    );
    Ok(Condensation {
        classes,
        before: Groups::new(classes, before.iter().copied(), budget)?,
        on_event: Groups::new(events, edges.iter().copied(), budget)?,
    })
}

#[derive(Clone, Copy)]
struct Visit {
    estimate: EstimateId,
    parent: u32,
    by: EventId,
    inserted: u32,
}

/// A breadth-first walk over insertions, which yields (target, fewest inserted events).
pub(in crate::analysis) struct Targets<'a> {
    ais: &'a Ais,
    event: EventId,
    honest: EstimateId,
    ready: u32,
    visits: Vec<Visit>,
    next: usize,
    passed: HashSet<EstimateId>,
    given: HashSet<EstimateId>,
}

impl Targets<'_> {
    /// A shortest output for the target that was yielded last.
    pub fn output(&self) -> Vec<EventId> {
        let mut events = vec![self.event];
        let mut visit = self.visits[self.next - 1];
        while visit.parent != NONE {
            events.push(visit.by);
            visit = self.visits[visit.parent as usize];
        }
        events.reverse();
        events
    }

    pub fn work_done(&self) -> usize {
        self.next + 1
    }
}

impl Iterator for Targets<'_> {
    type Item = (EstimateId, u32);

    fn next(&mut self) -> Option<Self::Item> {
        let ais = self.ais;
        loop {
            let visit = *self.visits.get(self.next)?;
            if ais.bound.is_none_or(|most| visit.inserted < most) {
                for &(by, estimate) in ais.observer.edges(visit.estimate) {
                    if ais.in_row(self.ready, estimate) && self.passed.insert(estimate) {
                        self.visits.push(Visit {
                            estimate,
                            parent: self.next as u32,
                            by,
                            inserted: visit.inserted + 1,
                        });
                    }
                }
            }
            self.next += 1;
            let target = ais.observer.next(visit.estimate, self.event);
            if let Some(target) =
                target.filter(|&target| ais.wins(target, self.honest) && self.given.insert(target))
            {
                return Some((target, visit.inserted));
            }
        }
    }
}
