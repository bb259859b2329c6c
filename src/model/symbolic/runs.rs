//! Single runs: the one behind an observation, and steps of a single state.

use super::forest::Node;
use super::levels::Tuple;
use super::moves::{Closure, Direction};
use super::space::{Diagrams, Space};
use crate::budget::Outcome;
use crate::model::EventId;

impl Space {
    pub fn is_enabled(&self, state: &[u32], event: EventId) -> bool {
        let mut effects = self.levels.effects[event].iter().flatten();
        self.levels.effects[event].is_some()
            && effects
                .all(|effect| !effect.from(state[effect.level], Direction::Forward).is_empty())
    }

    /// The event must be enabled. Where a component has several targets, `pick` is told how many.
    pub fn play(&self, state: &mut Tuple, event: EventId, mut pick: impl FnMut(usize) -> usize) {
        for effect in self.levels.effects[event].iter().flatten() {
            let targets = effect.from(state[effect.level], Direction::Forward);
            state[effect.level] =
                targets[if targets.len() > 1 { pick(targets.len()) } else { 0 }].1;
        }
    }
}

impl Diagrams<'_> {
    /// The estimate at the start, and after each event.
    pub fn estimates(&mut self, observed: &[EventId], closure: &Closure) -> Outcome<Vec<Node>> {
        let mut estimates = vec![self.first_estimate(closure)?];
        for &event in observed {
            estimates.push(self.observe(estimates[estimates.len() - 1], event, closure)?);
        }
        Ok(estimates)
    }

    /// A run that looks like `observed` and ends in `wanted`, if there is one. It takes an unseen
    /// event only where that serves the end, but need not be a shortest.
    pub fn run_into(
        &mut self,
        observed: &[EventId],
        closure: &Closure,
        wanted: Node,
    ) -> Outcome<Option<Vec<EventId>>> {
        let estimates = self.estimates(observed, closure)?;
        let mut goal = self.and(estimates[observed.len()], wanted)?;
        if goal.is_empty() {
            return Ok(None);
        }
        // From the end: each event that may be taken, and the set that it should lead into.
        let mut marks: Vec<(EventId, Node)> = Vec::new();
        let unseen: Vec<EventId> = self.space.events().filter(|&it| !closure.sees(it)).collect();
        for at in (0..=observed.len()).rev() {
            let before = at.checked_sub(1).map(|before| (estimates[before], observed[before]));
            let entry =
                before.map_or(Ok(self.space.initial), |(set, event)| self.after(set, event))?;
            while !self.meets(goal, entry)? {
                for &event in &unseen {
                    let sources = self.step(goal, event, Direction::Backward, estimates[at])?;
                    let wider = self.or(goal, sources)?;
                    if wider != goal {
                        marks.push((event, std::mem::replace(&mut goal, wider)));
                        if self.meets(sources, entry)? {
                            break;
                        }
                    }
                }
            }
            if let Some((set, event)) = before {
                marks.push((event, goal));
                goal = self.step(goal, event, Direction::Backward, set)?;
            }
        }
        let start = self.and(self.space.initial, goal)?;
        let (mut state, mut run) = (self.first_state(start), Vec::new());
        for (event, goal) in marks.into_iter().rev() {
            if closure.sees(event) || !self.contains(goal, &state) {
                let here = self.only(&state)?;
                let next = self.step(here, event, Direction::Forward, goal)?;
                state = self.first_state(next);
                run.push(event);
            }
        }
        Ok(Some(run))
    }
}
