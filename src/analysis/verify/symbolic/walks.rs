//! Looks for leaks on seeded random runs, and cuts them down. It never proves anything.

use fastrand::Rng;

use super::{DiagramSearch, Lookout, News};
use crate::analysis::verify::Leak;
use crate::budget::Outcome;
use crate::model::EventId;
use crate::model::symbolic::{Diagrams, Tuple};

/// The first walks have this many events, and every `WALKS_ALIKE` walks it doubles, up to `LONGEST`.
const SHORTEST: usize = 16;
const LONGEST: usize = 4096;
const WALKS_ALIKE: u64 = 4;
/// Further leaks would rarely end up shorter.
const MOST_CUTS: usize = 6;

#[derive(Default)]
pub(in crate::analysis) struct Walks {
    /// The seed of the next walk.
    walks: u64,
    /// The runs of other leaks that have been tried.
    borrowed: Vec<Vec<EventId>>,
    cutting: Option<Cutting>,

    /// How many leaks have been cut down.
    cuts: usize,
}

/// A run that reveals, while its events are left out one by one, from the end.
struct Cutting {
    run: Vec<EventId>,
    /// Those before this place are still to be tried.
    next: usize,
    has_shrunk: bool,
}

impl DiagramSearch for Walks {
    fn advance(&mut self, it: &mut Diagrams, lookout: &Lookout, known: &[&Leak]) -> Outcome<News> {
        loop {
            let found = if self.cutting.is_some() {
                self.cut(it, lookout)?
            } else if let Some(other) = known.iter().find(|leak| !self.borrowed.contains(&leak.run))
            {
                let found = revealing_start(it, lookout, other.run.clone())?;
                self.borrowed.push(other.run.clone());
                self.begin_cutting(found)
            } else {
                let run = walk(it, lookout, self.walks)?;
                let found = revealing_start(it, lookout, run)?;
                self.walks += 1;
                self.begin_cutting(found)
            };
            if let Some(run) = found {
                let observed = lookout.sight.project(&run);
                return Ok(News::Leak(Leak { observed, run, steps_ago: 0, is_shortest: false }));
            }
        }
    }

    fn has_done_its_best(&self) -> bool {
        self.cuts > 0
    }

    fn rests(&self) -> bool {
        self.cuts >= MOST_CUTS
    }
}

impl Walks {
    fn begin_cutting(&mut self, run: Option<Vec<EventId>>) -> Option<Vec<EventId>> {
        self.cutting = run.clone().map(|run| Cutting { next: run.len(), run, has_shrunk: false });
        run
    }

    /// Tries to do without one event, and without those that cannot happen then.
    fn cut(&mut self, it: &mut Diagrams, lookout: &Lookout) -> Outcome<Option<Vec<EventId>>> {
        let Some(Cutting { run, next, has_shrunk }) = &mut self.cutting else { return Ok(None) };
        let Some(dropped) = next.checked_sub(1) else {
            *next = run.len();
            let done = run.clone();
            if self.cutting.take_if(|it| !std::mem::take(&mut it.has_shrunk)).is_some() {
                self.cuts += 1;
                return Ok(Some(done));
            }
            return Ok(None);
        };
        let rest = [&run[..dropped], &run[dropped + 1..]].concat();
        let rest = up_to_the_last_danger(it, lookout, &mut Rng::with_seed(0), {
            let mut rest = rest.into_iter();
            move |it, state, _| rest.find(|&event| it.space.is_enabled(state, event))
        })?;
        let shorter = rest.map(|rest| revealing_start(it, lookout, rest)).transpose()?.flatten();
        *next = dropped;
        if let Some(shorter) = &shorter {
            (*run, *next, *has_shrunk) = (shorter.clone(), dropped.min(shorter.len()), true);
        }
        Ok(shorter)
    }
}

fn revealing_start(
    it: &mut Diagrams,
    lookout: &Lookout,
    run: Vec<EventId>,
) -> Outcome<Option<Vec<EventId>>> {
    Ok(lookout.first_reveal(it, &run)?.map(|length| run[..length].to_vec()))
}

/// Each walk has its own taste in events, so that some drive one part of the plant far.
fn walk(it: &mut Diagrams, lookout: &Lookout, seed: u64) -> Outcome<Vec<EventId>> {
    let mut random = Rng::with_seed(seed);
    let bias = random.i32(0..4);
    let tastes: Vec<(EventId, f64)> =
        it.space.events().map(|event| (event, random.f64().powi(bias) + 1e-6)).collect();
    let doublings = (seed / WALKS_ALIKE) as u32 % ((LONGEST / SHORTEST).ilog2() + 1);
    let mut left = SHORTEST << doublings;
    let run = up_to_the_last_danger(it, lookout, &mut random, |it, state, random| {
        left = left.checked_sub(1)?;
        let (mut chosen, mut total) = (None, 0.0);
        for &(event, taste) in tastes.iter().filter(|taste| it.space.is_enabled(state, taste.0)) {
            total += taste;
            chosen = if random.f64() * total < taste { Some(event) } else { chosen };
        }
        chosen
    })?;
    it.budget.spend(tastes.len() * ((SHORTEST << doublings) - left) / 2)?;
    Ok(run.unwrap_or_default())
}

/// Plays the events that `next` gives. No estimate reveals while the plant is in cover, so the run
/// ends with the last observation that leaves it elsewhere.
fn up_to_the_last_danger(
    it: &mut Diagrams,
    lookout: &Lookout,
    random: &mut Rng,
    mut next: impl FnMut(&Diagrams, &Tuple, &mut Rng) -> Option<EventId>,
) -> Outcome<Option<Vec<EventId>>> {
    let mut state = it.some_state(it.space.initial, |choices| random.usize(..choices));
    let (mut run, mut length) = (Vec::new(), None);
    while let Some(event) = next(it, &state, random) {
        it.budget.spend(4 + state.len() / 2)?;
        it.space.play(&mut state, event, |choices| random.usize(..choices));
        run.push(event);
        if lookout.sight.sees(event) && !it.contains(lookout.secrets.cover, &state) {
            length = Some(run.len());
        }
    }
    Ok(length.map(|length| run[..length].to_vec()))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::analysis::{Options, Study, observation};
    use crate::budget::Budget;
    use crate::model::symbolic::Space;
    use crate::model::{Knower, intersect_all};

    /// Three nondeterministic components with two initial states each, and states that are neutral.
    fn random_model(random: &mut Rng) -> serde_json::Value {
        let mut component = |at: u8| {
            let letter = |random: &mut Rng| char::from(b'a' + 2 * at + random.u8(..3));
            let ring =
                Vec::from_iter((0..8).map(|from| (from % 4, letter(random), random.u8(..4))));
            json!({ "name": format!("C{at}"), "initial": [0, 1], "events": [char::from(b'a' + 2 * at), char::from(b'b' + 2 * at)], "transitions": ring })
        };
        json!({
            "components": [component(0), component(1), component(2)],
            "secret": [{ "C1": [2, 3] }],
            "nonsecret": [{ "C1": 0 }],
            "intruders": [{ "name": "I", "observes": ["a", "c", "e"] }, { "name": "J", "observes": ["b", "d", "f"] }],
        })
    }

    #[test]
    fn each_leak_is_real_and_most_end_up_shortest() {
        let (budget, mut leaks, mut shortest) = (Budget::unlimited(), 0, 0);
        for seed in 0..60 {
            let model = crate::Model::parse(random_model(&mut Rng::with_seed(seed)).to_string())
                .unwrap()
                .stored;
            let study = Study::new(model.clone(), Options::default());
            let (plant, check) =
                (&study.whole(&budget).unwrap().plant, study.verdicts(&budget).unwrap());
            let (space, mut walks, mut found) = (
                Space::new(&model, &model.all_components(), &budget).unwrap(),
                Walks::default(),
                Vec::new(),
            );
            let _ = space.with(&budget.with_effort(100_000), |it| {
                let lookout = Lookout::new(it, Knower::Coordinator)?;
                while let (false, News::Leak(leak)) =
                    (walks.rests(), walks.advance(it, &lookout, &[])?)
                {
                    found.push(leak);
                }
                Ok(())
            });
            for Leak { run, observed, .. } in &found {
                let each = Vec::from_iter(
                    plant.intruders().map(|i| observation::estimate_after(plant, i, run)),
                );
                assert!(
                    model.play(run).0 == run.len() && plant.reveals(&intersect_all(&each)),
                    "seed {seed}"
                );
                assert_eq!(*observed, plant.actual_sight().project(run));
            }
            if let Some(exact) = check.joint.as_ref().and_then(|joint| joint.leak()) {
                leaks += 1;
                shortest += usize::from(
                    found.iter().any(|leak| leak.observed.len() == exact.observed.len()),
                );
            }
        }
        assert!(leaks > 10 && 4 * shortest > 3 * leaks, "{shortest} of {leaks}");
    }
}
