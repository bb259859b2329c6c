//! An AIS, event by event: system states, insertion states, and on request the branches that lost.

use std::sync::Arc;

use super::fans::{AnswerPath, Fan, MOST_ANSWERS};
use super::names::EstimateNames;
use super::{Graph, Hop, Mention, Naming, Place};
use crate::analysis::{Ais, EstimateId, MachineMove, Pipeline, Position, Script, Step, run};
use crate::budget::{Budget, Outcome};
use crate::interner::{Interner, NONE};
use crate::model::{Ending, EventId, IntruderId, Output, Plant};
use crate::render::diagram::{Edge, Mark, Node, Shape};
use crate::text;

/// An AIS can have the square of its observer's size. Past this, only the part nearest the start is kept.
const MOST_NODES: usize = 1_500_000;

#[derive(Clone, Copy)]
struct State {
    believed: EstimateId,
    honest: EstimateId,
    /// The real event that is still to be shown, in an insertion state.
    pending: Option<EventId>,
    /// Counted only under a bound.
    inserted: u32,
}

impl State {
    fn system(believed: EstimateId, honest: EstimateId) -> Self {
        Self { believed, honest, pending: None, inserted: 0 }
    }

    fn key(self) -> [u32; 4] {
        [self.believed.0, self.honest.0, self.pending.map_or(NONE, |event| event.0), self.inserted]
    }
}

pub(super) struct AisGraph {
    ais: Arc<Ais>,
    intruder: IntruderId,
    names: EstimateNames,
    states: Interner,
    first_edge: Vec<u32>,
    edges: Vec<(EventId, u32)>,
    parents: Vec<(u32, u32)>,
    system_states: usize,
}

impl AisGraph {
    pub fn new(
        pipeline: &Pipeline,
        intruder: IntruderId,
        with_lost: bool,
        budget: &Budget,
    ) -> Outcome<Self> {
        let mut graph = Self {
            intruder,
            ais: pipeline.ais(intruder, budget)?,
            names: EstimateNames::new(pipeline, intruder.into(), budget)?,
            states: Interner::fixed(4),
            first_edge: vec![0],
            edges: Vec::new(),
            parents: vec![(NONE, 0)],
            system_states: 1,
        };
        graph.states.intern(&State::system(EstimateId::FIRST, EstimateId::FIRST).key(), budget)?;
        let mut node = 0;
        while (node as usize) < graph.states.len() && graph.states.len() < MOST_NODES {
            let mut successors = graph.successors(graph.state(node));
            successors.retain(|&(_, next)| with_lost || graph.wins(next));
            for (edge, (event, next)) in successors.into_iter().enumerate() {
                let (target, is_new) = graph.states.intern(&next.key(), budget)?;
                if is_new {
                    graph.parents.push((node, edge as u32));
                    graph.system_states += usize::from(next.pending.is_none());
                }
                graph.edges.push((event, target));
            }
            graph.first_edge.push(budget.check_id(graph.edges.len())?);
            budget.grew_to(graph.states.len());
            node += 1;
        }
        Ok(graph)
    }

    fn state(&self, node: u32) -> State {
        let key = self.states.get(node);
        State {
            believed: EstimateId(key[0]),
            honest: EstimateId(key[1]),
            pending: (key[2] != NONE).then_some(EventId(key[2])),
            inserted: key[3],
        }
    }

    fn after_inserting(&self, state: State, believed: EstimateId) -> State {
        State { believed, inserted: state.inserted + u32::from(self.ais.bound.is_some()), ..state }
    }

    fn successors(&self, state: State) -> Vec<(EventId, State)> {
        let observer = &self.ais.observer;
        match state.pending {
            _ if !self.ais.is_safe(state.believed) => Vec::new(),
            None => observer
                .edges(state.honest)
                .iter()
                .map(|&(event, honest)| (event, State { honest, pending: Some(event), ..state }))
                .collect(),
            Some(real) => {
                let direct = self
                    .ais
                    .moves
                    .endings(state.believed, real)
                    .map(|(_, believed)| (real, State::system(believed, state.honest)));
                let may_insert = self.ais.bound.is_none_or(|most| state.inserted < most);
                let insertions = self
                    .ais
                    .moves
                    .insertions(state.believed)
                    .iter()
                    .filter(|edge| may_insert && edge.1 != state.believed);
                direct
                    .chain(
                        insertions.map(|&(event, believed)| {
                            (event, self.after_inserting(state, believed))
                        }),
                    )
                    .collect()
            }
        }
    }

    fn wins(&self, state: State) -> bool {
        match state.pending {
            None => self.ais.wins(state.believed, state.honest),
            Some(event) => {
                self.ais.can_answer_after(state.inserted, state.believed, event, state.honest)
            }
        }
    }

    fn loss(&self, state: State) -> Option<String> {
        (!self.wins(state)).then(|| {
            why_lost(&self.names.plant, &self.ais, state.believed, state.honest, state.pending)
        })
    }

    /// Whether an edge withholds the real event.
    fn is_erasure(&self, (from, event, to): Hop) -> bool {
        let (from, to) = (self.state(from), self.state(to));
        from.pending.is_some()
            && to.pending.is_none()
            && self.ais.moves.ending(from.believed, event, to.believed) == Some(Ending::Erased)
    }

    fn is_expanded(&self, node: u32) -> bool {
        node as usize + 1 < self.first_edge.len()
    }

    /// The states that one move passes, from its system state to the next.
    fn walk(
        &self,
        believed: EstimateId,
        honest: EstimateId,
        Output { inserted, real, ending }: Output,
    ) -> Result<Vec<Hop>, String> {
        if ending == Ending::Unseen {
            return Ok(Vec::new());
        }
        let observer = &self.ais.observer;
        let impossible = |event| {
            format!("{} cannot happen in what it believes", self.names.plant.event_name(event))
        };
        let mut state = State {
            honest: observer.next(honest, real).ok_or_else(|| impossible(real))?,
            pending: Some(real),
            ..State::system(believed, honest)
        };
        let mut hops = vec![(self.find(State::system(believed, honest))?, real, self.find(state)?)];
        for (at, &event) in inserted.iter().chain([&real]).enumerate() {
            let is_erased = at == inserted.len() && ending == Ending::Erased;
            let believed = if is_erased {
                state.believed
            } else {
                observer.next(state.believed, event).ok_or_else(|| impossible(event))?
            };
            state = if at < inserted.len() {
                self.after_inserting(state, believed)
            } else {
                State::system(believed, state.honest)
            };
            hops.push((hops[at].2, event, self.find(state)?));
        }
        Ok(hops)
    }

    /// The system states that can follow an insertion state, each by its shortest output.
    fn fan(&self, way_in: &[Hop], start: u32, event: EventId, budget: &Budget) -> Outcome<Fan> {
        let (mut entries, mut queue) = (foldhash::HashMap::default(), vec![start]);
        let (mut ends, mut next) = (Vec::new(), 0);
        while let Some(&node) = queue.get(next) {
            budget.poll()?;
            for edge in 0..self.degree(node) {
                let to = self.hop(node, edge).2;
                if to != start && !entries.contains_key(&to) {
                    entries.insert(to, (node, edge));
                    (if self.state(to).pending.is_some() { &mut queue } else { &mut ends })
                        .push(to);
                }
            }
            next += 1;
        }
        let answer = |&end: &u32| {
            let mut edges: Vec<(u32, usize)> =
                std::iter::successors(entries.get(&end), |entry| entries.get(&entry.0))
                    .copied()
                    .collect();
            edges.reverse();
            let words: Vec<String> =
                edges.iter().map(|&(from, edge)| self.edge(from, edge).label).collect();
            let is_safe = self.wins(self.state(end));
            AnswerPath {
                label: words.join(" "),
                hops: way_in
                    .iter()
                    .copied()
                    .chain(edges.iter().map(|&(from, edge)| self.hop(from, edge)))
                    .collect(),
                edge: entries[&end].1,
                inserted: edges.len() - 1,
                is_safe,
                mark: if is_safe { Mark::Plain } else { Mark::Removed },
            }
        };
        Ok(Fan::new(
            self.names.plant.event_name(event),
            ends.iter().take(MOST_ANSWERS).map(answer).collect(),
            ends.len(),
        ))
    }

    fn find(&self, state: State) -> Result<u32, String> {
        self.states
            .find(&state.key())
            .ok_or_else(|| self.loss(state).unwrap_or("that state is beyond the part shown".into()))
    }
}

/// Why a system state, or an insertion state with a `pending` event, is not in the AIS.
pub(super) fn why_lost(
    plant: &Plant,
    ais: &Ais,
    believed: EstimateId,
    honest: EstimateId,
    pending: Option<EventId>,
) -> String {
    let unanswered = ais
        .observer
        .edges(honest)
        .iter()
        .find(|&&(event, next)| !ais.can_answer(believed, event, next));
    match pending.or(unanswered.map(|edge| edge.0)) {
        Some(event) if ais.is_safe(believed) => {
            format!("cannot hide {}", plant.event_name(event))
        }
        _ => format!("{} reveals", ais.observer.gist(believed).alternatives(&plant.model, 20)),
    }
}

impl Graph for AisGraph {
    fn len(&self) -> usize {
        self.states.len()
    }

    fn degree(&self, node: u32) -> usize {
        if self.is_expanded(node) {
            (self.first_edge[node as usize + 1] - self.first_edge[node as usize]) as usize
        } else {
            0
        }
    }

    fn hop(&self, node: u32, edge: usize) -> Hop {
        let (event, to) = self.edges[self.first_edge[node as usize] as usize + edge];
        (node, event, to)
    }

    fn parent(&self, node: u32) -> Option<(u32, usize)> {
        let (parent, edge) = self.parents[node as usize];
        (parent != NONE).then_some((parent, edge as usize))
    }

    fn node(&self, node: u32, naming: Naming) -> Node {
        let state = self.state(node);
        let mut label = format!(
            "{},{}",
            self.names.label(state.believed, naming),
            self.names.label(state.honest, naming)
        );
        label.extend(state.pending.map(|event| format!(",{}", self.names.plant.event_name(event))));
        Node {
            label,
            shape: if state.pending.is_some() { Shape::Ellipse } else { Shape::Rectangle },
            initial: node == 0,
            secret: !self.ais.is_safe(state.believed),
            has_more: !self.is_expanded(node),
            mark: if self.wins(state) { Mark::Plain } else { Mark::Removed },
        }
    }

    fn edge(&self, node: u32, edge: usize) -> Edge {
        let (_, event, to) = self.hop(node, edge);
        let is_inserted = self.state(node).pending.is_some() && self.state(to).pending.is_some();
        let is_erased = self.is_erasure((node, event, to));
        Edge {
            label: format!(
                "{}{}",
                if is_inserted {
                    "+"
                } else if is_erased {
                    "-"
                } else {
                    ""
                },
                self.names.plant.event_name(event)
            ),
            dashed: is_inserted || is_erased,
            mark: if self.wins(self.state(to)) { Mark::Plain } else { Mark::Removed },
        }
    }

    fn note(&self, node: u32) -> Option<String> {
        self.loss(self.state(node))
    }

    fn summary(&self) -> String {
        let first = if self.is_expanded(self.len() as u32 - 1) { "" } else { "the first " };
        format!(
            "{first}{} system, {}",
            text::thousands(self.system_states),
            text::count(self.len() - self.system_states, "insertion state")
        )
    }

    fn details(&self, node: u32) -> Vec<String> {
        let state = self.state(node);
        let turn = match state.pending {
            Some(event) => format!(
                "insertion state: the real {} is still to be shown",
                self.names.plant.event_name(event)
            ),
            None => "system state: the plant moves next".into(),
        };
        [self.names.beliefs(state.believed, state.honest), turn]
            .into_iter()
            .chain(self.loss(state).map(|why| format!("lost: {why}")))
            .collect()
    }

    fn estimates(&self, node: u32) -> Vec<Mention<'_>> {
        self.names.mentions(self.state(node).believed, self.state(node).honest)
    }

    fn fans(&self, node: u32, budget: &Budget) -> Outcome<Vec<Fan>> {
        match self.state(node).pending {
            Some(event) => Ok(vec![self.fan(&[], node, event, budget)?]),
            None => (0..self.degree(node))
                .map(|edge| self.hop(node, edge))
                .map(|hop| self.fan(&[hop], hop.2, hop.1, budget))
                .collect(),
        }
    }

    fn crumb(&self, hop @ (from, _, to): Hop, name: String) -> Option<String> {
        match (self.state(from).pending, self.state(to).pending) {
            (None, _) => None,
            (_, Some(_)) => Some(format!("+{name}")),
            _ => Some(if self.is_erasure(hop) { format!("-{name}") } else { name }),
        }
    }

    fn route_along(&self, way: &[Hop], _: &Budget) -> Outcome<Option<Script>> {
        let (plant, intruder, node) =
            (&self.names.plant, self.intruder, way.last().map_or(0, |hop| hop.2));
        let mut moves: Vec<(EventId, Vec<Vec<EventId>>)> = Vec::new();
        let mut hops: Vec<(u32, EventId)> =
            way.iter().filter(|&&hop| !self.is_erasure(hop)).map(|hop| (hop.0, hop.1)).collect();
        let state = self.state(node);
        if let Some(real) = state.pending {
            // A run cannot stop inside a move, so it goes on by the shortest way out.
            hops.extend(
                self.ais
                    .nearest_output(state.believed, real, state.honest)
                    .map_or(vec![real], |found| found.0)
                    .into_iter()
                    .map(|event| (node, event)),
            );
        }
        for (from, event) in hops {
            match moves.last_mut().filter(|_| self.state(from).pending.is_some()) {
                Some((_, outputs)) => outputs[intruder].push(event),
                None => moves.push((event, run::as_seen_but(plant, event, intruder, Vec::new()))),
            }
        }
        Ok(Some(Script::from_moves(plant, plant.sight(intruder), moves)))
    }

    fn place(&self, before: Option<&Step>, step: &Step) -> Result<Place, String> {
        let (i, from) = (self.intruder, before.unwrap_or(step));
        let find = |set| {
            self.ais.observer.find(set).ok_or("what it was shown is no observation of the plant")
        };
        let (believed, honest) =
            (find(from.end.believed[i].listed())?, find(from.honest[i].listed())?);
        let output =
            step.event.map(|event| self.names.plant.model.output(i, &step.outputs[i], event));
        let hops = output.map_or(Ok(Vec::new()), |output| self.walk(believed, honest, output))?;
        let node = hops
            .last()
            .map_or_else(|| self.find(State::system(believed, honest)), |hop| Ok(hop.2))?;
        Ok(Place {
            nodes: vec![node],
            at_tick: hops.iter().skip(1).map(|hop| hop.2).collect(),
            hops,
        })
    }

    fn strategy_hops(&self, from: &Position, step: &MachineMove, _: &Position) -> Vec<Hop> {
        let i = self.intruder;
        self.walk(
            from.believed[i],
            from.honest[i],
            self.names.plant.model.output(i, &step.outputs[i], step.event),
        )
        .unwrap_or_default()
    }
}
