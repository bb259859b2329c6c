//! What the levels stand for, and what each event does to them.
//!
//! A notion that remembers something of the run has further levels: one beside each component that
//! can begin in several states, or one for the automaton of the secret language.

use super::moves::Direction;
use super::order;
use crate::budget::{Budget, Outcome};
use crate::model::dfa::Classifier;
use crate::model::{ComponentId, EventId, Id, Model, Notion, sorted};

/// One state for each level, from the top.
pub(crate) type Tuple = Vec<u32>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Now(ComponentId),
    /// The state that this component began in. Its `Now` is the next level.
    First(ComponentId),
    Language,
}

pub(super) struct Level {
    pub meaning: Meaning,
    pub size: usize,
}

/// What an event does on one level.
pub(super) struct Effect {
    pub level: usize,
    /// Sorted pairs of states, for each `Direction`.
    pairs: [Vec<(u32, u32)>; 2],
}

impl Effect {
    pub fn pairs(&self, direction: Direction) -> &[(u32, u32)] {
        &self.pairs[direction as usize]
    }

    #[inline]
    pub fn from(&self, state: u32, direction: Direction) -> &[(u32, u32)] {
        let pairs = self.pairs(direction);
        let rest = &pairs[pairs.partition_point(|pair| pair.0 < state)..];
        &rest[..rest.iter().take_while(|pair| pair.0 == state).count()]
    }
}

pub(super) struct Levels {
    pub all: Vec<Level>,
    /// For each event, its effects from the top down. `None` if it never occurs.
    pub effects: Vec<Option<Vec<Effect>>>,
    pub language: Option<Classifier>,
}

impl Levels {
    pub fn new(model: &Model, members: &[ComponentId], budget: &Budget) -> Outcome<Self> {
        let language = model.classifier(budget)?;
        let components = members.iter().map(|&id| (Meaning::Now(id), &model.components()[id]));
        let mut all = Vec::new();
        let mut effects: Vec<Option<Vec<Effect>>> = model.events.ids().map(|_| None).collect();
        for (meaning, component) in components {
            budget.spend(component.transitions.len())?;
            let mut pairs = vec![Vec::new(); component.alphabet.len()];
            for t in &component.transitions {
                let at = component.alphabet.partition_point(|&event| event < t.event);
                pairs[at].push((t.from.0, t.to.0));
            }
            for (&event, pairs) in component.alphabet.iter().zip(pairs) {
                let effect = effect(all.len(), component.states.len(), pairs);
                effects[event].get_or_insert_default().extend(effect);
            }
            all.push(Level { meaning, size: component.states.len() });
        }
        if let Some(language) = &language {
            for (event, effects) in effects.iter_mut().enumerate() {
                let step = |state| (state, language.step(state, EventId::at(event)));
                let pairs = (0..language.len() as u32).map(step).collect();
                if let Some(effects) = effects {
                    effects.extend(effect(all.len(), language.len(), pairs));
                }
            }
            all.push(Level { meaning: Meaning::Language, size: language.len() });
        }
        for effects in &mut effects {
            effects.take_if(|its| its.iter().any(|effect| effect.pairs[0].is_empty()));
        }
        Self { all, effects, language }.ordered(model, budget)
    }

    fn ordered(mut self, model: &Model, budget: &Budget) -> Outcome<Self> {
        let ties = self.effects.iter().flatten().map(|its| its.iter().map(|it| it.level).collect());
        let mut order = order::levels(self.all.len(), ties.collect(), budget)?;
        if self.is_upside_down(&order::places(&order), model) {
            order.reverse();
        }
        let remembers_firsts = matches!(model.notion, Notion::InitialState | Notion::InitialFinal);
        let (mut all, mut place) = (Vec::new(), vec![0; order.len()]);
        for old in order {
            let Level { meaning, size } = self.all[old];
            if let Meaning::Now(id) = meaning
                && remembers_firsts
                && model.components()[id].initial.len() > 1
            {
                all.push(Level { meaning: Meaning::First(id), size });
            }
            place[old] = all.len();
            all.push(Level { meaning, size });
        }
        for effects in self.effects.iter_mut().flatten() {
            effects.iter_mut().for_each(|effect| effect.level = place[effect.level]);
            effects.sort_by_key(|effect| effect.level);
        }
        Ok(Self { all, ..self })
    }

    /// An observation changes the levels of its event and all above, while whatever lies below stays
    /// closed. So the events that are seen belong on top, and those that are missed at the bottom.
    fn is_upside_down(&self, places: &[usize], model: &Model) -> bool {
        let missed = |event| model.intruder_ids().filter(|&i| !model.sees(i, event)).count() as f64;
        let effects =
            || self.events().flat_map(|(event, its)| its.iter().map(move |it| (event, it.level)));
        let usual =
            effects().map(|(event, _)| missed(event)).sum::<f64>() / effects().count() as f64;
        effects().map(|(event, level)| (missed(event) - usual) * places[level] as f64).sum::<f64>()
            < 0.0
    }

    pub fn find(&self, meaning: Meaning) -> Option<usize> {
        self.all.iter().position(|level| level.meaning == meaning)
    }

    /// The events that occur at all, with their effects.
    pub fn events(&self) -> impl Iterator<Item = (EventId, &[Effect])> {
        let numbered = self.effects.iter().enumerate();
        numbered.filter_map(|(event, effects)| Some((EventId::at(event), &effects.as_ref()?[..])))
    }
}

/// `None` where every state lets the event pass and stays, which ties nothing together.
fn effect(level: usize, size: usize, pairs: Vec<(u32, u32)>) -> Option<Effect> {
    let is_idle = pairs.len() == size && pairs.iter().all(|pair| pair.0 == pair.1);
    let backward = sorted(pairs.iter().map(|&(from, to)| (to, from)).collect());
    (!is_idle).then_some(Effect { level, pairs: [pairs, backward] })
}
