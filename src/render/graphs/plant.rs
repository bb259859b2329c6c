//! The plant as a graph.

use std::sync::Arc;

use super::{Graph, Hop, Naming, Place};
use crate::analysis::{Script, Step};
use crate::budget::{Budget, Outcome};
use crate::model::{ComponentId, Pattern, Plant, Secrecy, StateId, StateSet, sorted};
use crate::render::diagram::{Edge, Node};
use crate::text;

pub(super) struct PlantGraph {
    plant: Arc<Plant>,
    /// The plant that runs are made on, which differs when this one is the model's own and the notion derives another.
    stepped: Arc<Plant>,
    /// The one that `plant` is, if it is only that.
    component: Option<ComponentId>,
    roots: Vec<u32>,
    parents: Vec<Option<(u32, u32)>>,
    reachable: usize,
    /// Whether a state's short name is its number and its gist.
    has_long_names: bool,
}

impl PlantGraph {
    pub fn new(plant: Arc<Plant>, stepped: &Arc<Plant>, budget: &Budget) -> Outcome<Self> {
        let mut parents = budget.filled(plant.state_count(), None)?;
        let mut is_placed = vec![false; plant.state_count()];
        let (mut roots, mut queue, mut reachable) = (Vec::new(), Vec::new(), 0);
        // States that no run reaches are roots of their own, so that the tree leaves nothing out.
        let seeds =
            std::iter::once(plant.initial.clone()).chain(plant.states().map(|state| vec![state]));
        for (round, seed) in seeds.enumerate() {
            let mut next = queue.len();
            queue.extend(
                seed.into_iter().filter(|s| !std::mem::replace(&mut is_placed[s.0 as usize], true)),
            );
            roots.extend(queue[next..].iter().map(|state| state.0));
            while let Some(&state) = queue.get(next) {
                budget.tick()?;
                for (edge, &(_, to)) in plant.edges(state).iter().enumerate() {
                    if !std::mem::replace(&mut is_placed[to.0 as usize], true) {
                        parents[to.0 as usize] = Some((state.0, edge as u32));
                        queue.push(to);
                    }
                }
                next += 1;
            }
            reachable = if round == 0 { queue.len() } else { reachable };
        }
        let has_long_names = plant.has_long_names();
        Ok(Self {
            plant,
            has_long_names,
            stepped: stepped.clone(),
            component: None,
            roots,
            parents,
            reachable,
        })
    }

    pub fn of_component(id: ComponentId, stepped: &Arc<Plant>, budget: &Budget) -> Outcome<Self> {
        let plant = Arc::new(Plant::of_component(&stepped.model, id, budget)?);
        Ok(Self {
            component: Some(id),
            has_long_names: false,
            ..Self::new(plant, stepped, budget)?
        })
    }

    fn truth(&self, step: &Step) -> StateSet {
        if let Some(id) = self.component {
            step.places[id].clone()
        } else if self.plant.is_derived() {
            step.truth.listed().clone()
        } else {
            sorted(step.truth.listed().iter().map(|&s| self.stepped.underlying(s)).collect())
        }
    }
}

impl Graph for PlantGraph {
    fn len(&self) -> usize {
        self.plant.state_count()
    }

    fn roots(&self) -> &[u32] {
        &self.roots
    }

    /// The initial states come first, and each of the two groups is sorted.
    fn root_number(&self, root: u32) -> usize {
        let (initial, others) = self.roots.split_at(self.plant.initial.len());
        initial
            .binary_search(&root)
            .unwrap_or_else(|_| initial.len() + others.binary_search(&root).unwrap_or(0))
    }

    fn degree(&self, node: u32) -> usize {
        self.plant.edges(StateId(node)).len()
    }

    fn hop(&self, node: u32, edge: usize) -> Hop {
        let (event, to) = self.plant.edges(StateId(node))[edge];
        (node, event, to.0)
    }

    fn parent(&self, node: u32) -> Option<(u32, usize)> {
        self.parents[node as usize].map(|(parent, edge)| (parent, edge as usize))
    }

    fn node(&self, node: u32, naming: Naming) -> Node {
        let state = StateId(node);
        let initial = self.plant.initial.binary_search(&state).is_ok();
        let label = if self.has_long_names && naming == Naming::Names {
            let gist = self.plant.gist(&[state]);
            format!("{node}: {}", gist.case_name(&self.plant.model, &gist.cases[0]))
        } else {
            self.plant.state_name(state)
        };
        Node { label, initial, secret: self.plant.is_secret_to_anyone(state), ..Node::default() }
    }

    fn edge(&self, node: u32, edge: usize) -> Edge {
        let event = self.hop(node, edge).1;
        Edge {
            label: self.plant.event_name(event),
            dashed: !self.plant.actual_sight().sees(event),
            ..Edge::default()
        }
    }

    fn summary(&self) -> String {
        match self.len() - self.reachable {
            0 => text::count(self.len(), "state"),
            rest => format!(
                "{}, {} unreachable",
                text::count(self.len(), "state"),
                text::thousands(rest)
            ),
        }
    }

    fn details(&self, node: u32) -> Vec<String> {
        let (plant, state) = (&self.plant, StateId(node));
        let kind = match plant.secrecy(state) {
            Secrecy::Secret if self.component.is_some() => "named by the secret",
            Secrecy::NonSecret if self.component.is_some() => "not named by the secret",
            Secrecy::Secret => "secret",
            Secrecy::NonSecret => "not secret",
            Secrecy::Neutral => "neither secret nor cover for a secret",
        };
        let meaning = if plant.has_parts() && self.component.is_none() && !plant.is_derived() {
            format!(
                " stands for {}, and",
                plant.gist_on(plant.members(), &[state], 1).in_full(&plant.model, 4000)
            )
        } else if plant.is_derived() {
            format!(" stands for {}, and", plant.possibility(state))
        } else {
            String::new()
        };
        let initial = if self.node(node, Naming::Names).initial { "initial and " } else { "" };
        let events =
            format!("possible here: {}", plant.list_events(&plant.events_at(&[state]), "and"));
        let keepers: Vec<_> = plant
            .intruders()
            .filter(|&i| plant.own(i).is_some_and(|own| own.is_secret(state)))
            .collect();
        let own = (!keepers.is_empty())
            .then(|| format!("; it is in the own secret of {}", plant.list_intruders(keepers)));
        vec![
            format!(
                "{}{meaning} is {initial}{kind}{}",
                self.node(node, Naming::Names).label,
                own.unwrap_or_default()
            ),
            events,
        ]
    }

    fn route(&self, node: u32, budget: &Budget) -> Outcome<Option<Script>> {
        if let Some(id) = self.component {
            let run = self
                .plant
                .model
                .runs_to(&[&Pattern::of(id, vec![StateId(node)])], budget)?
                .pop()
                .flatten();
            return Ok(run.map(Script::plain));
        }
        let hops = self.descent(node);
        let root = StateId(hops.first().map_or(node, |hop| hop.0));
        Ok(self
            .plant
            .initial
            .contains(&root)
            .then(|| Script::plain(hops.iter().map(|hop| hop.1).collect())))
    }

    fn place(&self, before: Option<&Step>, step: &Step) -> Result<Place, String> {
        let sources = before.map(|before| self.truth(before)).unwrap_or_default();
        let edges = sources.iter().flat_map(|&from| {
            self.plant.edges(from).iter().map(move |&(event, to)| (from.0, event, to.0))
        });
        let hops = edges.filter(|hop| Some(hop.1) == step.event).collect();
        Ok(Place {
            nodes: self.truth(step).iter().map(|state| state.0).collect(),
            hops,
            at_tick: Vec::new(),
        })
    }
}
