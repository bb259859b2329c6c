//! An observer as a graph, and as an automaton for other tools.

use super::names::EstimateNames;
use super::{Graph, Hop, Mention, Naming, Part, Place};
use crate::analysis::{EstimateId, Observer, Pipeline, Script, Step, observation};
use crate::budget::{Budget, Outcome};
use crate::model::{Intruder, Model, Plant, StateId, StateSet, Transition, Watcher};
use crate::render::diagram::{Edge, Node};
use crate::text;

pub(super) struct ObserverGraph {
    names: EstimateNames,
}

impl ObserverGraph {
    pub fn new(pipeline: &Pipeline, watcher: Watcher, budget: &Budget) -> Outcome<Self> {
        Ok(Self { names: EstimateNames::new(pipeline, watcher, budget)? })
    }

    fn estimate<'a>(&self, step: &'a Step) -> &'a StateSet {
        match self.names.watcher {
            Watcher::Intruder(i) => step.end.believed[i].listed(),
            Watcher::Actual => step.actual.listed(),
        }
    }
}

impl Graph for ObserverGraph {
    fn len(&self) -> usize {
        self.names.observer.len()
    }

    fn degree(&self, node: u32) -> usize {
        self.names.observer.edges(EstimateId(node)).len()
    }

    fn hop(&self, node: u32, edge: usize) -> Hop {
        let (event, to) = self.names.observer.edges(EstimateId(node))[edge];
        (node, event, to.0)
    }

    fn parent(&self, node: u32) -> Option<(u32, usize)> {
        self.names.observer.parent(EstimateId(node)).map(|(parent, edge)| (parent.0, edge))
    }

    fn node(&self, node: u32, naming: Naming) -> Node {
        self.node_within(node, naming, usize::MAX)
    }

    fn node_within(&self, node: u32, naming: Naming, cells: usize) -> Node {
        let estimate = EstimateId(node);
        let (name, secret) =
            (self.names.lead(estimate, naming), self.names.observer.reveals(estimate));
        let label = self.names.after_name(&name, estimate, cells, secret);
        Node { label, initial: node == 0, secret, ..Node::default() }
    }

    fn estimates(&self, node: u32) -> Vec<Mention<'_>> {
        vec![(&self.names, EstimateId(node))]
    }

    fn legend(&self, node: u32) -> String {
        self.names.titled(EstimateId(node), 200)
    }

    fn edge(&self, node: u32, edge: usize) -> Edge {
        Edge { label: self.names.plant.event_name(self.hop(node, edge).1), ..Edge::default() }
    }

    fn reference(&self, node: u32, naming: Naming) -> Node {
        let (name, drawn) = (self.names.lead(EstimateId(node), naming), self.node(node, naming));
        if name.is_empty() { drawn } else { Node { label: name, ..drawn } }
    }

    fn search_text(&self, node: u32) -> String {
        self.names.legend(EstimateId(node))
    }

    fn summary(&self) -> String {
        let plant = &self.names.plant;
        let subject = plant.gist(&[]).subject(&plant.model).map(|subject| format!(" of {subject}"));
        text::count(self.len(), "estimate") + &subject.unwrap_or_default()
    }

    fn details(&self, node: u32) -> Vec<String> {
        let EstimateNames { plant, observer, .. } = &self.names;
        let fact = || observer.gist(EstimateId(node)).fact(&plant.model);
        let verdict =
            observer.reveals(EstimateId(node)).then(|| format!("it reveals that {}", fact()));
        let observation = format!(
            "shortest observation: {}",
            plant.show_events(&observer.observation(EstimateId(node)))
        );
        [self.names.legend(EstimateId(node))]
            .into_iter()
            .chain(verdict)
            .chain([observation])
            .collect()
    }

    fn route(&self, node: u32, _: &Budget) -> Outcome<Option<Script>> {
        let EstimateNames { plant, observer, .. } = &self.names;
        Ok(Some(Script::plain(observation::producing_into(
            plant,
            observer.sight(),
            &observer.observation(EstimateId(node)),
            |_| true,
        ))))
    }

    fn place(&self, before: Option<&Step>, step: &Step) -> Result<Place, String> {
        let observer = &self.names.observer;
        let node = observer
            .find(self.estimate(step))
            .ok_or("what it was shown is no observation of the plant")?;
        let mut place = Place { nodes: vec![node.0], ..Place::default() };
        let shown = match self.names.watcher {
            Watcher::Intruder(i) => step.outputs[i].clone(),
            Watcher::Actual => step.event.into_iter().collect(),
        };
        let mut at = before
            .and_then(|before| observer.find(self.estimate(before)))
            .unwrap_or(EstimateId::FIRST);
        for event in shown {
            let Some(to) = observer.next(at, event) else { break };
            place.hops.push((at.0, event, to.0));
            place.at_tick.push(to.0);
            at = to;
        }
        Ok(place)
    }
}

/// A part as a model for other tools, if it is a plain automaton.
pub(crate) fn as_automaton(
    pipeline: &Pipeline,
    part: Part,
    budget: &Budget,
) -> Outcome<Option<Model>> {
    let (plant, budget) = (&pipeline.plant, &budget.stage("the export", "state"));
    Ok(match part {
        Part::Plant => Some(plant.model.flattened(budget)?.0),
        Part::Component(id) => {
            Some(as_model(&Plant::of_component(&plant.model, id, budget)?, None, budget)?)
        }
        Part::Derived => Some(as_model(plant, None, budget)?),
        Part::Observer(i) => Some(as_model(plant, Some(&*pipeline.observer(i, budget)?), budget)?),
        _ => None,
    })
}

/// A plant, or an observer of it, as a model whose secret states are those that reveal.
fn as_model(plant: &Plant, observer: Option<&Observer>, budget: &Budget) -> Outcome<Model> {
    let mut model = Model { name: plant.model.name.clone(), ..Model::default() };
    let sight = observer.map_or(plant.actual_sight(), Observer::sight);
    let (members, is_whole) = (plant.members(), !plant.is_partial());
    let has = |event| match observer {
        Some(_) => sight.sees(event),
        None => is_whole || members.iter().any(|&id| plant.model.components()[id].has(event)),
    };
    let events: Vec<_> = plant
        .model
        .events
        .ids()
        .map(|e| has(e).then(|| model.events.insert(plant.model.events.name(e))))
        .collect();
    model
        .intruders
        .push(Intruder::new("I1", sight.events().filter_map(|e| events[e.0 as usize]).collect()));
    for node in 0..observer.map_or(plant.state_count(), Observer::len) as u32 {
        budget.spend(16)?;
        let (mut name, is_secret, edges): (String, bool, Vec<_>) = match observer {
            None => (
                plant.raw_state_name(StateId(node)),
                plant.is_secret(StateId(node)),
                plant.edges(StateId(node)).iter().map(|&(e, to)| (e, to.0)).collect(),
            ),
            Some(observer) => {
                let names: Vec<String> = observer
                    .states(EstimateId(node))
                    .iter()
                    .map(|&state| plant.raw_state_name(state))
                    .collect();
                (
                    format!("{{{}}}", names.join(",")),
                    observer.reveals(EstimateId(node)),
                    observer.edges(EstimateId(node)).iter().map(|&(e, to)| (e, to.0)).collect(),
                )
            }
        };
        // Commas inside names can make two different sets read alike.
        while model.states.find(&name).is_some() {
            name.push('\'');
        }
        let from = model.states.insert(&name);
        model.secret.extend(is_secret.then_some(from));
        model.transitions.extend(edges.into_iter().filter_map(|(e, to)| {
            Some(Transition { from, event: events[e.0 as usize]?, to: StateId(to) })
        }));
    }
    model.initial = if observer.is_some() { vec![StateId(0)] } else { plant.initial.clone() };
    Ok(model)
}
