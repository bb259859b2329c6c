//! Estimates without insertion.

use std::collections::BTreeSet;

use crate::model::{Alphabet, Event, Model, Set};

impl Model {
    fn close(&self, mut states: Set, sees: &Alphabet) -> Set {
        loop {
            let before = states.len();
            for (from, event, to) in &self.transitions {
                if !sees.contains(event) && states.contains(from) {
                    states.insert(*to);
                }
            }
            if states.len() == before {
                return states;
            }
        }
    }

    pub(crate) fn first_estimate(&self, sees: &Alphabet) -> Set {
        self.close(self.initial.clone(), sees)
    }

    /// `None` when the event is impossible. An event that is not seen changes nothing.
    pub(crate) fn observe(&self, estimate: &Set, event: Event, sees: &Alphabet) -> Option<Set> {
        if !sees.contains(&event) {
            return Some(estimate.clone());
        }
        Some(self.close(self.step(estimate, event), sees)).filter(|next| !next.is_empty())
    }

    pub(crate) fn observer_states(&self, sees: &Alphabet) -> BTreeSet<Set> {
        let mut found = BTreeSet::new();
        let mut pending = vec![self.first_estimate(sees)];
        while let Some(estimate) = pending.pop() {
            if found.insert(estimate.clone()) {
                pending
                    .extend(sees.iter().filter_map(|&event| self.observe(&estimate, event, sees)));
            }
        }
        found
    }

    pub(crate) fn is_jointly_opaque(&self) -> bool {
        self.own_leak_lengths().iter().all(Option::is_none)
            && leak_length(self, &self.intruders).is_none()
    }

    pub(crate) fn own_leak_lengths(&self) -> Vec<Option<usize>> {
        self.intruders
            .chunks(1)
            .enumerate()
            .map(|(at, alone)| leak_length(&self.judging(at), alone))
            .collect()
    }
}

/// What a group of intruders knows when nothing is inserted.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Estimates {
    pub each: Vec<Set>,
    pub actual: Set,
}

impl Estimates {
    pub(crate) fn start(model: &Model, group: &[Alphabet]) -> Self {
        let each = group.iter().map(|sees| model.first_estimate(sees)).collect();
        Self { each, actual: model.first_estimate(&union(group)) }
    }

    pub(crate) fn step(&self, model: &Model, group: &[Alphabet], event: Event) -> Option<Self> {
        let actual = model.observe(&self.actual, event, &union(group))?;
        let each = self
            .each
            .iter()
            .zip(group)
            .map(|(estimate, sees)| model.observe(estimate, event, sees));
        Some(Self { each: each.collect::<Option<_>>()?, actual })
    }

    pub(crate) fn after(model: &Model, group: &[Alphabet], run: &[Event]) -> Self {
        let step = |now: Self, &event| now.step(model, group, event).expect("a run of the plant");
        run.iter().fold(Self::start(model, group), step)
    }

    /// All that can occur, by the length of the shortest observation that gives them.
    pub(crate) fn by_distance(model: &Model, group: &[Alphabet]) -> Vec<BTreeSet<Self>> {
        let (mut levels, mut level) = (Vec::new(), BTreeSet::from([Self::start(model, group)]));
        let (events, mut found) = (union(group), level.clone());
        while !level.is_empty() {
            let next = level
                .iter()
                .flat_map(|now| events.iter().filter_map(|&event| now.step(model, group, event)));
            let next = next.filter(|next| found.insert(next.clone())).collect();
            levels.push(std::mem::replace(&mut level, next));
        }
        levels
    }

    pub(crate) fn joint(&self) -> Set {
        self.each.iter().fold(self.each[0].clone(), |joint, estimate| &joint & estimate)
    }

    /// To one intruder, or to all together.
    pub(crate) fn reveal(&self, model: &Model) -> bool {
        model.reveals_to_anyone(&self.each) || model.reveals(&self.joint())
    }
}

fn union(group: &[Alphabet]) -> Alphabet {
    group.iter().flatten().copied().collect()
}

/// The length of a shortest observation after which the group's joint estimate reveals.
pub(crate) fn leak_length(model: &Model, group: &[Alphabet]) -> Option<usize> {
    let leaks = |level: &BTreeSet<Estimates>| level.iter().any(|now| model.reveals(&now.joint()));
    Estimates::by_distance(model, group).iter().position(leaks)
}
