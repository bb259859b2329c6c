//! Decides the notions that look back, for each intruder alone.

use std::sync::Arc;

use crate::analysis::pipeline::Options;
use crate::analysis::strong;
use crate::analysis::study::Study;
use crate::analysis::study::inquiry::Inquiry;
use crate::analysis::turns::{Engine, Search, Share, Turn};
use crate::analysis::verify::{Leak, hindsight_leak};
use crate::budget::{Budget, Outcome};
use crate::model::{DeriveError, EventId, IntruderId, Knower, Plant};

/// Up to this k, the countdown of `strong-k-step` costs less than a second search would.
const SMALL_K: u64 = 4;

pub(super) fn enlist<'a>(inquiry: &Inquiry<'a>) -> Option<Engine<Inquiry<'a>>> {
    let applies = inquiry.model().notion.uses_hindsight();
    applies.then(|| Engine::new("hindsight", Share::ONE, Hindsight { is_first_look: true }))
}

/// Its searches cannot pause. So the first turn takes the easy intruders, and the second the rest.
struct Hindsight {
    is_first_look: bool,
}

impl Search<Inquiry<'_>> for Hindsight {
    fn advance(&mut self, inquiry: &mut Inquiry, _: usize) -> Result<Turn, DeriveError> {
        let plant = &inquiry.subject.listed(inquiry.budget)?.plant;
        for i in plant.intruders() {
            if !inquiry.is_open(Knower::Intruder(i)) {
                continue;
            }
            let answer = match self.is_first_look {
                true => search(plant, i, &inquiry.budget.for_a_first_look()).ok(),
                false => Some(search(plant, i, inquiry.budget)?),
            };
            answer.into_iter().for_each(|leak| inquiry.settle(Knower::Intruder(i), leak));
        }
        self.is_first_look = false;
        Ok(Turn::Paused)
    }
}

fn search(plant: &Arc<Plant>, intruder: IntruderId, budget: &Budget) -> Outcome<Option<Leak>> {
    let found = match plant.model.hindsight_bound() {
        Some(k) if plant.model.notion.is_strong() => strong_leak(plant, intruder, k, budget)?,
        k => hindsight_leak(plant, intruder, k, budget)?,
    };
    Ok(found.map(|(seen, steps_ago)| Leak { steps_ago, ..Leak::behind(plant, intruder, seen) }))
}

/// A shortest observation that leaks under `strong-k-step`, and the least k for which it does.
///
/// With a countdown on each state, "touched a secret in the last k + 1 stretches" is a secret
/// state, so the verdict is one of current-state opacity.
fn strong_leak(
    plant: &Plant,
    intruder: IntruderId,
    k: u64,
    budget: &Budget,
) -> Outcome<Option<(Vec<EventId>, usize)>> {
    let search = |k: Option<u64>| -> Outcome<_> {
        let derived = plant.strong_for(intruder, k.map(|k| k as u32), budget)?;
        let study = Study::of_plant(derived, Options::default());
        let check = study.check_until_leak(budget).map_err(DeriveError::into_stop)?;
        Ok(check.intruders[0].leak().map(|leak| leak.observed.clone()))
    };
    let with_age = |observed: Vec<EventId>| {
        let age = strong::exposure(&strong::alibis(plant, intruder, &observed)).unwrap_or(0);
        (observed, age)
    };
    if k > SMALL_K {
        // Every leak for k is one for any k. So a shortest of those is the answer, unless it looks back too far.
        match search(None)?.map(with_age) {
            Some((_, age)) if age as u64 > k => {}
            settled => return Ok(settled),
        }
    }
    Ok(search(Some(k))?.map(with_age))
}
