//! The diagrams of one plant: where it starts, what is secret, and what it can reach.

use std::sync::{Arc, Mutex, OnceLock};

use super::forest::{Forest, Node};
use super::levels::{Levels, Meaning};
use super::moves::{Closure, Direction, Table};
use crate::budget::{Budget, Outcome, lock};
use crate::model::{
    ComponentId, EventId, Model, Notion, Pattern, Secrecy, Secret, Sight, Watcher, intersect,
};

/// Operations recurse once for each level, and must fit any thread's stack.
const MOST_COMPONENTS: usize = 1000;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Secrets {
    pub secret: Node,
    pub cover: Node,
}

pub(crate) struct Space {
    pub model: Arc<Model>,
    /// Sorted.
    pub members: Vec<ComponentId>,
    pub initial: Node,
    pub(super) levels: Levels,
    /// The model's, and then each intruder's own or else the model's again.
    secrets: Vec<Secrets>,
    reachable: OnceLock<Node>,
    store: Mutex<Store>,
}

struct Store {
    forest: Forest,
    closures: Vec<Arc<Closure>>,
    tables: Vec<Table>,
}

/// A space while one thread works in it.
pub(crate) struct Diagrams<'a> {
    pub space: &'a Space,
    pub budget: &'a Budget,
    pub(super) forest: &'a mut Forest,
    pub(super) closures: &'a mut Vec<Arc<Closure>>,
    pub(super) tables: &'a mut [Table],
}

impl Model {
    /// Whether its states can be held as diagrams. The other notions need more than a further level.
    pub fn has_diagrams(&self) -> bool {
        let is_simple = !self.notion.uses_hindsight() && !self.notion.is_strong();
        is_simple && (2..=MOST_COMPONENTS).contains(&self.components().len())
    }
}

impl Space {
    /// The model may lack a secret, and then nothing is one.
    pub fn new(model: &Arc<Model>, members: &[ComponentId], budget: &Budget) -> Outcome<Self> {
        let levels = Levels::new(model, members, budget)?;
        let tables = levels.all.iter().map(|_| Table::default()).collect();
        let mut space = Self {
            model: model.clone(),
            members: members.to_vec(),
            initial: Node::EMPTY,
            levels,
            secrets: Vec::new(),
            reachable: OnceLock::new(),
            store: Mutex::new(Store { forest: Forest::new(), closures: Vec::new(), tables }),
        };
        (space.initial, space.secrets) =
            space.with(budget, |it| Ok((it.starts()?, it.all_secrets()?)))?;
        Ok(space)
    }

    /// Waits for any other thread that works in it. What a stopped piece of work has found is not lost.
    pub fn with<T>(
        &self,
        budget: &Budget,
        work: impl FnOnce(&mut Diagrams) -> Outcome<T>,
    ) -> Outcome<T> {
        let Store { forest, closures, tables } = &mut *lock(&self.store, budget)?;
        forest.stack.clear();
        let result = work(&mut Diagrams { space: self, budget, forest, closures, tables });
        budget.grew_to(forest.len());
        result
    }

    pub fn secrets(&self, watcher: impl Into<Watcher>) -> Secrets {
        match watcher.into() {
            Watcher::Actual => self.secrets[0],
            Watcher::Intruder(i) => self.secrets[1 + i.0 as usize],
        }
    }

    /// Those that its components have and do not block for good.
    pub fn events(&self) -> impl Iterator<Item = EventId> {
        self.levels.events().map(|(event, _)| event)
    }

    /// Whether its states remember something of the run, as those of a derived plant do.
    pub fn remembers(&self) -> bool {
        self.levels.language.is_some()
            || matches!(self.model.notion, Notion::InitialState | Notion::InitialFinal)
    }

    pub fn known_reachable(&self) -> Option<Node> {
        self.reachable.get().copied()
    }

    /// Whether some run might be in both the secret and the non-secret language, which only a listing reports.
    pub fn may_overlap(&self) -> bool {
        let language = self.levels.language.as_ref();
        language.is_some_and(|it| (0..it.len() as u32).any(|state| it.secrecy(state).is_none()))
    }
}

impl Diagrams<'_> {
    pub fn first_estimate(&mut self, closure: &Closure) -> Outcome<Node> {
        self.close(self.space.initial, closure, Node::ALL)
    }

    pub fn reachable(&mut self) -> Outcome<Node> {
        if let Some(known) = self.space.known_reachable() {
            return Ok(known);
        }
        let closure = self.closure(&Sight::of(&self.space.model, []), Direction::Forward)?;
        let all = self.first_estimate(&closure)?;
        Ok(*self.space.reachable.get_or_init(|| all))
    }

    pub fn reveals(&mut self, set: Node, secrets: Secrets) -> Outcome<bool> {
        Ok(!self.meets(set, secrets.cover)? && self.meets(set, secrets.secret)?)
    }

    fn starts(&mut self) -> Outcome<Node> {
        let (components, mut below) = (self.space.model.components(), Node::ALL);
        for level in self.space.levels.all.iter().rev() {
            let (base, mut edges) = (self.forest.stack.len(), Vec::new());
            match level.meaning {
                Meaning::Language => edges.push((0, below)),
                Meaning::Now(id) => {
                    edges.extend(components[id].initial.iter().map(|it| (it.0, below)))
                }
                // At the start, the level below agrees with it.
                Meaning::First(_) => {
                    for (state, rest) in Vec::from_iter(self.forest.edges(below)) {
                        self.forest.push(state, rest);
                        edges.push((state, self.forest.make(base, self.budget)?));
                    }
                }
            }
            edges.into_iter().for_each(|(state, child)| self.forest.push(state, child));
            below = self.forest.make(base, self.budget)?;
        }
        Ok(below)
    }

    fn all_secrets(&mut self) -> Outcome<Vec<Secrets>> {
        let model = &*self.space.model;
        let Some(network) = &model.network else { return Ok(Vec::new()) };
        let anywhere = Pattern::default();
        let shared = match (model.notion, &self.space.levels.language) {
            (_, Some(language)) => {
                let [secret, cover] = [Secrecy::Secret, Secrecy::NonSecret].map(|kind| {
                    let mut choices = self.any_state();
                    let level = self.space.levels.find(Meaning::Language).unwrap_or_default();
                    choices[level].retain(|&state| language.secrecy(state) == Some(kind));
                    self.product(&choices)
                });
                Secrets { secret: secret?, cover: cover? }
            }
            (Notion::InitialFinal, _) => {
                self.secrets(&network.pairs, |it, (first, now)| it.matching(first, now))?
            }
            (Notion::InitialState, _) => {
                self.secrets(&network.states, |it, first| it.matching(first, &anywhere))?
            }
            _ => self.secrets(&network.states, |it, now| it.matching(&anywhere, now))?,
        };
        let own = model.intruders.iter().map(|intruder| match &intruder.own {
            Some(own) => self.secrets(&own.patterns, |it, now| it.matching(&anywhere, now)),
            None => Ok(shared),
        });
        [Ok(shared)].into_iter().chain(own).collect()
    }

    fn secrets<T>(
        &mut self,
        lists: &Secret<T>,
        matching: impl Fn(&mut Self, &T) -> Outcome<Node>,
    ) -> Outcome<Secrets> {
        let any_of = |it: &mut Self, list: &[T]| {
            list.iter()
                .try_fold(Node::EMPTY, |all, one| matching(it, one).and_then(|one| it.or(all, one)))
        };
        let secret = any_of(self, &lists.secret)?;
        let listed = match &lists.nonsecret {
            Some(list) => any_of(self, list)?,
            None => self.product(&self.any_state())?,
        };
        Ok(Secrets { secret, cover: self.minus(listed, secret)? })
    }

    pub(super) fn any_state(&self) -> Vec<Vec<u32>> {
        self.space.levels.all.iter().map(|level| (0..level.size as u32).collect()).collect()
    }

    /// The states that match `now`, of runs that began in one that matches `first`.
    pub fn matching(&mut self, first: &Pattern, now: &Pattern) -> Outcome<Node> {
        let (levels, mut choices) = (&self.space.levels, self.any_state());
        self.budget.spend(choices.iter().map(Vec::len).sum())?;
        let firsts = first.terms.iter().map(|(id, states)| (Meaning::First(*id), *id, states));
        for (meaning, id, states) in
            firsts.chain(now.terms.iter().map(|(id, states)| (Meaning::Now(*id), *id, states)))
        {
            let may_begin =
                || !intersect(&self.space.model.components()[id].initial, states).is_empty();
            match levels.find(meaning) {
                Some(level) => choices[level] = states.iter().map(|state| state.0).collect(),
                // A component that can begin in only one state needs no level to remember it.
                None if meaning == Meaning::First(id) && may_begin() => {}
                None => return Ok(Node::EMPTY),
            }
        }
        self.product(&choices)
    }
}
