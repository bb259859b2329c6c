//! Writing a plant of components out as one automaton, and the other way round.

use super::compose::compose;
use super::{
    Component, ComponentId, Id, Model, Names, Network, Pattern, Secret, StateId, StateSet,
    Transition, sorted,
};
use crate::budget::{Budget, Outcome};

/// For each component, its state in each state of the flat plant.
pub(crate) type Columns = Vec<Vec<StateId>>;

impl Pattern {
    pub fn matches_in(&self, columns: &Columns, count: usize) -> StateSet {
        let matches = |&state: &StateId| {
            self.terms.iter().all(|(id, states)| states.binary_search(&columns[*id][state]).is_ok())
        };
        (0..count).map(StateId::at).filter(matches).collect()
    }
}

impl Model {
    /// The same model with its reachable states listed, each named by its parts joined with dots.
    pub fn flattened(&self, budget: &Budget) -> Outcome<(Self, Columns)> {
        let Some(network) = &self.network else { return Ok((self.clone(), Vec::new())) };
        let budget = budget.stage("the whole plant", "state");
        let (composition, initial, transitions) =
            compose(self, &Vec::from_iter(network.ids()), &budget)?;
        let (count, mut states) = (composition.len(), Names::<StateId>::default());
        for state in 0..count {
            budget.spend(network.components.len())?;
            let parts =
                composition.parts(state).map(|(id, part)| network.components[id].states.name(part));
            states.insert_distinct(&parts.collect::<Vec<_>>().join("."));
        }
        let renamed = states.sort();
        let mut columns: Columns =
            network.ids().map(|_| budget.filled(count, StateId(0))).collect::<Outcome<_>>()?;
        for (state, &new) in renamed.iter().enumerate() {
            composition.parts(state).for_each(|(id, part)| columns[id][new] = part);
        }
        let initial = sorted(initial.iter().map(|&state| renamed[state]).collect());
        let matching = |pattern: &Pattern| pattern.matches_in(&columns, count);
        let Secret { secret, nonsecret } =
            network.states.map(|patterns| patterns.iter().flat_map(matching).collect());
        budget.claim(
            network.pairs.entries().count().min(1) * initial.len().saturating_mul(8 * count),
        )?;
        let pairs = network.pairs.map(|pairs| {
            let combine = |(first, current): &(Pattern, Pattern)| {
                let (firsts, currents) =
                    (super::intersect(&matching(first), &initial), matching(current));
                firsts
                    .into_iter()
                    .flat_map(|first| currents.iter().map(move |&current| (first, current)))
                    .collect::<Vec<_>>()
            };
            pairs.iter().flat_map(combine).collect()
        });
        let transitions = sorted(
            transitions
                .into_iter()
                .map(|t| Transition { from: renamed[t.from], to: renamed[t.to], ..t })
                .collect(),
        );
        let mut intruders = self.intruders.clone();
        for own in intruders.iter_mut().flat_map(|intruder| &mut intruder.own) {
            own.states = std::mem::take(&mut own.patterns)
                .map(|patterns| patterns.iter().flat_map(matching).collect());
        }
        let (secret_pairs, nonsecret_pairs) = (pairs.secret, pairs.nonsecret);
        Ok((
            Self {
                network: None,
                intruders,
                states,
                initial,
                transitions,
                secret,
                nonsecret,
                secret_pairs,
                nonsecret_pairs,
                ..self.clone()
            },
            columns,
        ))
    }

    /// Makes a flat plant the one component of itself. Each set of its states becomes a pattern.
    pub fn make_component(&mut self) -> &mut Network {
        use std::mem::take;
        let pattern = |states: &[StateId]| Pattern::of(ComponentId(0), states.to_vec());
        let patterns =
            |states: &[StateId]| Vec::from_iter((!states.is_empty()).then(|| pattern(states)));
        for own in self
            .intruders
            .iter_mut()
            .flat_map(|intruder| &mut intruder.own)
            .filter(|_| self.network.is_none())
        {
            own.patterns = take(&mut own.states).map(patterns);
        }
        self.network.get_or_insert_with(|| Network {
            states: Secret { secret: take(&mut self.secret), nonsecret: self.nonsecret.take() }
                .map(patterns),
            pairs: Secret {
                secret: take(&mut self.secret_pairs),
                nonsecret: self.nonsecret_pairs.take(),
            }
            .map(|pairs| {
                pairs
                    .iter()
                    .map(|&(first, current)| (pattern(&[first]), pattern(&[current])))
                    .collect()
            }),
            components: vec![Component {
                name: self.name.clone(),
                states: take(&mut self.states),
                initial: take(&mut self.initial),
                alphabet: self.events.ids().collect(),
                transitions: take(&mut self.transitions),
            }],
        })
    }
}

impl<I: Id> Names<I> {
    /// Adds a name that is distinct from all others. A taken one gets `#` and a number.
    pub fn insert_distinct(&mut self, name: &str) -> I {
        let count = self.len();
        let mut id = self.insert(name);
        let mut unique = String::new();
        while id.index() != count {
            unique = format!("{}#{}", if unique.is_empty() { name } else { &unique }, count + 1);
            id = self.insert(&unique);
        }
        id
    }
}
