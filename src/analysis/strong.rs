//! Strong opacity: behind every observation there is one run that has avoided the secret throughout.
//!
//! A run's *stretches* are the states that it passes from one observation up to the next.

use foldhash::HashSet;

use super::estimate::Trail;

use crate::model::{EventId, IntruderId, Plant, StateId};

/// Where a run was in a secret state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Touch {
    pub state: StateId,
    /// How many observations came after it.
    pub ago: usize,
}

/// The run to one state that has been clear of secrets for longest.
pub(crate) struct Alibi {
    pub end: StateId,
    pub touch: Option<Touch>,
    /// Its last step in `Alibis::steps`.
    step: u32,
}

/// One for each state that an intruder holds possible.
pub(crate) struct Alibis {
    /// The cleanest first.
    pub each: Vec<Alibi>,
    steps: Trail,
}

impl Alibis {
    pub fn run(&self, alibi: &Alibi) -> Vec<EventId> {
        self.steps.path(alibi.step).1
    }
}

/// How many observations back every run has touched a secret, unless one never has.
pub(crate) fn exposure(alibis: &Alibis) -> Option<usize> {
    Some(alibis.each.first()?.touch?.ago)
}

/// On a plant that remembers having been in a secret, a run's touch is its first, and otherwise its last.
pub(crate) fn alibis(plant: &Plant, intruder: IntruderId, observed: &[EventId]) -> Alibis {
    let (sight, mut steps) = (plant.sight(intruder), Trail::default());
    steps.push_root();
    let starts = plant.initial.iter();
    let mut seeds: Vec<Alibi> = starts.map(|&end| Alibi { end, touch: None, step: 0 }).collect();
    for ago in (0..=observed.len()).rev() {
        let (mut each, mut reached, mut spoilt) =
            (Vec::<Alibi>::new(), HashSet::default(), Vec::new());
        // The seeds come cleanest first, and whatever enters a secret now waits until they are through.
        let mut waiting = seeds.into_iter();
        while let Some(seed) = waiting.next().or_else(|| spoilt.pop()) {
            let mut pending = vec![seed];
            while let Some(alibi) = pending.pop() {
                let is_noted = alibi.touch.is_some_and(|touch| {
                    plant.is_derived() || (touch.state, touch.ago) == (alibi.end, ago)
                });
                if plant.is_secret(alibi.end) && !is_noted {
                    spoilt.extend((!reached.contains(&alibi.end)).then_some(Alibi {
                        touch: Some(Touch { state: alibi.end, ago }),
                        ..alibi
                    }));
                } else if reached.insert(alibi.end) {
                    for &(event, end) in
                        plant.edges(alibi.end).iter().filter(|edge| !sight.sees(edge.0))
                    {
                        steps.push(alibi.step, event);
                        pending.push(Alibi { end, step: steps.len() as u32 - 1, ..alibi });
                    }
                    each.push(alibi);
                }
            }
        }
        let Some(&event) = observed.get(observed.len() - ago) else {
            return Alibis { each, steps };
        };
        seeds = Vec::new();
        for alibi in each {
            for &(_, end) in plant.edges(alibi.end).iter().filter(|edge| edge.0 == event) {
                steps.push(alibi.step, event);
                seeds.push(Alibi { end, step: steps.len() as u32 - 1, ..alibi });
            }
        }
    }
    unreachable!("the last stretch has no event after it")
}
