//! Lists the runs behind each observation, so that no reduction is taken on trust.

use serde_json::Value;

use crate::harness::word;
use crate::model::{Alphabet, Event, Model, Set, State, Word, project};

/// Observations are tried up to this length. A longer leak that `opx` reports is still replayed.
const DEPTH: usize = 5;
const MOST_RUNS: usize = 1500;

#[derive(Clone)]
pub(super) struct Run {
    pub events: Word,
    /// The states passed before the first observation, between it and the next, and so on.
    pub moments: Vec<Vec<State>>,
}

impl Run {
    pub(super) fn first(&self) -> State {
        self.moments[0][0]
    }

    pub(super) fn current(&self) -> State {
        *self.moments.last().unwrap().last().unwrap()
    }
}

/// The states in which the plant may have been, that many observations ago.
pub(super) fn states_ago(runs: &[Run], ago: usize) -> Set {
    runs.iter().filter_map(|run| run.moments.iter().rev().nth(ago)).flatten().copied().collect()
}

/// The runs of a model as its first intruder sees them.
pub(super) struct Runs<'a> {
    pub model: &'a Model,
    /// How often a run may pass one state between two observations. Twice is enough to show
    /// every state that it can pass then. A language needs no bound, so unseen cycles are too large.
    pub visits: usize,
}

impl Runs<'_> {
    fn sees(&self) -> &Alphabet {
        &self.model.intruders[0]
    }

    fn extensions(&self, run: &Run, fits: impl Fn(Event) -> bool) -> Vec<Run> {
        let taken = self
            .model
            .transitions
            .iter()
            .filter(|&&(from, event, _)| from == run.current() && fits(event));
        let extend = |&(_, event, to): &(State, Event, State)| {
            let mut run = run.clone();
            run.events.push(event);
            if self.sees().contains(&event) {
                run.moments.push(Vec::new());
            }
            let moment = run.moments.last_mut().unwrap();
            moment.push(to);
            (moment.iter().filter(|&&state| state == to).count() <= self.visits).then_some(run)
        };
        taken.filter_map(extend).collect()
    }

    fn with_unseen_events(&self, mut runs: Vec<Run>) -> Option<Vec<Run>> {
        for done in 0..MOST_RUNS {
            let Some(run) = runs.get(done) else { return Some(runs) };
            let longer = self.extensions(run, |event| !self.sees().contains(&event));
            if longer.iter().any(|run| run.events.len() > 60) {
                break;
            }
            runs.extend(longer);
        }
        None
    }

    fn observe(&self, runs: &[Run], seen: Event) -> Option<Vec<Run>> {
        self.with_unseen_events(
            runs.iter().flat_map(|run| self.extensions(run, |event| event == seen)).collect(),
        )
    }

    pub(super) fn showing(&self, observation: &[Event]) -> Option<Vec<Run>> {
        let empty = self
            .model
            .initial
            .iter()
            .map(|&state| Run { events: Word::new(), moments: vec![vec![state]] });
        let first = self.with_unseen_events(empty.collect())?;
        observation.iter().try_fold(first, |runs, &event| self.observe(&runs, event))
    }

    /// Compares an intruder's part of `opx check` with `reveals`, which judges all the runs
    /// behind one observation. Returns whether the model is opaque.
    pub(super) fn compare(&self, report: &Value, reveals: impl Fn(&[Run]) -> bool) -> Option<bool> {
        let (mut level, mut length) = (vec![self.showing(&[])?], 0);
        while length < DEPTH && !level.iter().any(|runs| reveals(runs)) {
            let next = level
                .iter()
                .flat_map(|runs| self.sees().iter().map(|&event| self.observe(runs, event)));
            level = next.collect::<Option<Vec<_>>>()?;
            level.retain(|runs| !runs.is_empty());
            length += 1;
        }
        let shortest = level.iter().any(|runs| reveals(runs)).then_some(length);

        let leak = &report["leak"];
        assert_eq!(report["cso"], leak.is_null());
        if leak.is_null() {
            assert_eq!(shortest, None, "a leak was missed");
            return Some(true);
        }
        let (observed, run) = (word(&leak["observed"]), word(&leak["run"]));
        assert_eq!(
            Some(observed.len()).filter(|&length| length <= DEPTH),
            shortest,
            "the leak's length"
        );
        assert!(!self.model.after(&run).is_empty(), "{run:?} is no run");
        assert_eq!(project(&run, self.sees()), observed);
        assert!(reveals(&self.showing(&observed)?), "{observed:?} does not leak");
        Some(false)
    }
}
