//! Tries every way to fix one move for each NFM state and event.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::ais::{Move, Pair};
use super::{Point, System};
use crate::model::Event;

const MOST_STEPS: usize = 20_000;

type Key = (usize, Pair, Event);
type Choices<'a> = BTreeMap<Key, &'a Move>;

enum Outcome {
    Safe,
    Unsafe,
    Needs(Key),
}

impl System<'_> {
    pub(crate) fn has_local_functions(&self) -> Option<bool> {
        // Local functions make a joint strategy, so they cannot leave the surviving states.
        let pruning = self.prune()?;
        let survivors =
            pruning.survivors.iter().map(|&state| &pruning.product.points[state]).collect();
        if !pruning.is_enforceable() {
            return Some(false);
        }
        let (mut pending, mut room) = (vec![Choices::new()], MOST_STEPS);
        while let Some(choices) = pending.pop() {
            match self.follow(&choices, &survivors, &mut room)? {
                Outcome::Safe => return Some(true),
                Outcome::Unsafe => {}
                Outcome::Needs(key) => {
                    for choice in self.nfms[key.0][&key.1][&key.2].iter().rev() {
                        pending.push(
                            choices.clone().into_iter().chain([(key.clone(), choice)]).collect(),
                        );
                    }
                }
            }
        }
        Some(false)
    }

    /// Plays every run as far as the moves fixed so far go.
    fn follow(
        &self,
        choices: &Choices,
        survivors: &BTreeSet<&Point>,
        room: &mut usize,
    ) -> Option<Outcome> {
        let mut outcome = Outcome::Safe;
        let (mut found, mut pending) = (BTreeSet::new(), VecDeque::from([self.start()]));
        while let Some(point) = pending.pop_front() {
            if !found.insert(point.clone()) {
                continue;
            }
            for event in self.events(&point) {
                *room = room.checked_sub(1)?;
                let chosen = |(intruder, pair): (usize, &Pair)| {
                    let key = (intruder, pair.clone(), event);
                    let sees = self.model.intruders[intruder].contains(&event);
                    sees.then(|| choices.get(&key).copied().ok_or(key)).transpose()
                };
                match point.pairs.iter().enumerate().map(chosen).collect::<Result<Vec<_>, _>>() {
                    Ok(moves) => {
                        let step = self.step(&point, event, &moves);
                        if !self.is_safe_step(&step) || !survivors.contains(&step.target) {
                            return Some(Outcome::Unsafe);
                        }
                        pending.push_back(step.target);
                    }
                    Err(key) if matches!(outcome, Outcome::Safe) => outcome = Outcome::Needs(key),
                    Err(_) => {}
                }
            }
        }
        Some(outcome)
    }
}
