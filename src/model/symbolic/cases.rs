//! A set on only some of its components.

use foldhash::HashMap;

use super::forest::Node;
use super::levels::{Meaning, Tuple};
use super::space::Diagrams;
use crate::budget::Outcome;
use crate::model::gist::{Case, History, Parts};
use crate::model::{ComponentId, Notion, Pattern, Secrecy, StateId, StateSet, sorted};

impl Diagrams<'_> {
    pub fn states_of(&self, set: Node, component: ComponentId) -> Outcome<StateSet> {
        let Some(level) = self.space.levels.find(Meaning::Now(component)) else {
            return Ok(Vec::new());
        };
        let layers = self.layers(set)?;
        let edges = layers[level].iter().flat_map(|&node| self.forest.edges(node));
        Ok(sorted(edges.map(|edge| StateId(edge.0)).collect()))
    }

    /// The first `most` cases of a set whose states share their secrecy, and how many it has.
    pub(in crate::model) fn cases(
        &mut self,
        set: Node,
        secrecy: Secrecy,
        components: &[ComponentId],
        most: usize,
    ) -> Outcome<(Vec<Case>, usize)> {
        let (model, levels) = (&self.space.model, &self.space.levels);
        let is_kept = |meaning| matches!(meaning, Meaning::Now(id) | Meaning::First(id) if components.contains(&id));
        let kept: Vec<bool> = levels.all.iter().map(|level| is_kept(level.meaning)).collect();
        let shadow = self.shadow(set, &kept, &mut HashMap::default())?;
        let case = |state: Tuple| {
            let part = |meaning| levels.find(meaning).map(|level| StateId(state[level]));
            let first = |&id: &ComponentId| {
                part(Meaning::First(id)).unwrap_or(model.components()[id].initial[0])
            };
            let history = match model.notion {
                Notion::InitialState | Notion::InitialFinal => {
                    History::Began(components.iter().map(first).collect())
                }
                _ if levels.language.is_some() => History::Language(None),
                _ => History::None,
            };
            let now = components.iter().filter_map(|&id| part(Meaning::Now(id))).collect();
            Case { secrecy, history, now }
        };
        let cases = sorted(self.first_states(shadow, most).into_iter().map(case).collect());
        // The counts of three kinds are added up later.
        let count = usize::try_from(self.count(shadow)?).unwrap_or(usize::MAX).min(usize::MAX / 4);
        Ok((cases, count))
    }

    /// The set with state 0 on each level that is not kept. `kept` is for the set's level and those below.
    fn shadow(
        &mut self,
        set: Node,
        kept: &[bool],
        known: &mut HashMap<Node, Node>,
    ) -> Outcome<Node> {
        let Some((&is_kept, below)) = kept.split_first().filter(|_| !set.is_empty()) else {
            return Ok(set);
        };
        if let Some(&known) = known.get(&set) {
            return Ok(known);
        }
        let (base, mut merged) = (self.forest.stack.len(), Node::EMPTY);
        // Where nothing below is kept, all children have the same shadow.
        let width = if kept.contains(&true) { self.forest.width(set) } else { 1 };
        for at in 0..width {
            let (state, child) = self.forest.edge(set, at);
            match self.shadow(child, below, known)? {
                child if is_kept => self.forest.push(state, child),
                child => merged = self.or(merged, child)?,
            }
        }
        self.forest.push(0, merged);
        let shadow = self.forest.make(base, self.budget)?;
        known.insert(set, shadow);
        Ok(shadow)
    }

    pub(in crate::model) fn in_case(
        &mut self,
        set: Node,
        components: &[ComponentId],
        case: &Case,
    ) -> Outcome<Node> {
        let pattern = |parts: &Parts| Pattern {
            terms: components.iter().zip(parts).map(|(&id, &state)| (id, vec![state])).collect(),
            is_name: false,
        };
        let first = if let History::Began(first) = &case.history {
            pattern(first)
        } else {
            Pattern::default()
        };
        let matching = self.matching(&first, &pattern(&case.now))?;
        self.and(set, matching)
    }
}
