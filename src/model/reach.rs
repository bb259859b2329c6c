//! Whether a pattern can occur, found on as few components as it takes.
//!
//! Leaving components out only adds behaviour. So a pattern that some components cannot reach, the
//! plant cannot either, and a run that reaches it is the plant's unless another component refuses it.

use super::compose::Composer;
use super::{ComponentId, EventId, Model, Pattern, sorted};
use crate::budget::{Budget, Outcome};

impl Model {
    /// For each pattern, a shortest run to a state that matches it, if there is one.
    pub fn runs_to(
        &self,
        patterns: &[&Pattern],
        budget: &Budget,
    ) -> Outcome<Vec<Option<Vec<EventId>>>> {
        let Some(network) = self.network.as_ref().filter(|_| !patterns.is_empty()) else {
            return Ok(Vec::new());
        };
        let budget = budget.stage("the search for a state", "state");
        let mut members =
            sorted(patterns.iter().flat_map(|pattern| pattern.components()).collect());
        loop {
            let runs = self.runs_among(&members, patterns, &budget)?;
            let blockers: Vec<_> = runs
                .iter()
                .flatten()
                .filter_map(|run| network.blockers(run).first().copied())
                .collect();
            if blockers.is_empty() {
                return Ok(runs);
            }
            members = sorted([members, blockers].concat());
        }
    }

    fn runs_among(
        &self,
        members: &[ComponentId],
        patterns: &[&Pattern],
        budget: &Budget,
    ) -> Outcome<Vec<Option<Vec<EventId>>>> {
        let mut composer = Composer::new(self, members, budget)?;
        let mut entries: Vec<Option<(u32, EventId)>> = vec![None; composer.states.len()];
        let (mut runs, mut missing) =
            (vec![None; patterns.len()], Vec::from_iter(0..patterns.len()));
        let (mut state, mut edges) = (0, Vec::new());
        while !missing.is_empty() && (state as usize) < composer.states.len() {
            budget.spend(missing.len())?;
            for found in missing.extract_if(.., |&mut at| {
                composer.tuples.matches(composer.states.get(state), patterns[at])
            }) {
                let upward = std::iter::successors(entries[state as usize], |entry| {
                    entries[entry.0 as usize]
                });
                let mut run: Vec<EventId> = upward.map(|entry| entry.1).collect();
                run.reverse();
                runs[found] = Some(run);
            }
            composer.expand(state, &mut edges)?;
            for (event, to) in edges.drain(..) {
                entries.extend((to as usize == entries.len()).then_some(Some((state, event))));
            }
            state += 1;
        }
        Ok(runs)
    }
}
