//! Searches for a leak on decision diagrams, where the plant's states are never listed.
//!
//! `forward` visits estimates as an observer does. `backward` starts from the secret, and mostly
//! proves opacity at once. Both go breadth first, so their leaks are shortest. `walks` finds leaks
//! that are too long for those, and cuts them down.
//!
//! A search can be stopped anywhere and asked again. It then repeats its last piece of work, most
//! of which the diagrams remember.

mod backward;
mod forward;
mod walks;

use std::sync::Arc;

use super::Leak;
use crate::budget::Outcome;
use crate::model::symbolic::{Closure, Diagrams, Direction, Node, Secrets};
use crate::model::{EventId, IntruderId, Knower, Sight};

pub(in crate::analysis) use backward::Backward;
pub(in crate::analysis) use forward::Forward;
pub(in crate::analysis) use walks::Walks;

/// What a search has found out.
pub(in crate::analysis) enum News {
    Opaque,
    Leak(Leak),
    /// No leak has fewer observations than this.
    NoneShorter(usize),
    /// It can tell nothing more.
    Spent,
}

pub(in crate::analysis) trait DiagramSearch: Default {
    /// Goes on until it has news. `known` are the leaks that anyone has found so far.
    fn advance(&mut self, it: &mut Diagrams, lookout: &Lookout, known: &[&Leak]) -> Outcome<News>;

    /// Whether it has found a leak, and cut that down as far as it will go.
    fn has_done_its_best(&self) -> bool {
        false
    }

    /// Whether it leaves the work to the others from now on.
    fn rests(&self) -> bool {
        false
    }
}

/// One knower: those whose estimates are intersected, and the secret that they are after.
pub(in crate::analysis) struct Lookout {
    members: Vec<Arc<Closure>>,
    /// For what they see between them.
    pooled: Arc<Closure>,
    sight: Sight,
    seen: Vec<EventId>,
    secrets: Secrets,
}

impl Lookout {
    pub fn new(it: &mut Diagrams, knower: Knower) -> Outcome<Self> {
        let model = &it.space.model;
        let group: Vec<IntruderId> = match knower {
            Knower::Intruder(i) => vec![i],
            Knower::Coordinator => model.intruder_ids().collect(),
        };
        let members = group.iter().map(|&i| it.closure(&Sight::of(model, [i]), Direction::Forward));
        let members = members.collect::<Outcome<_>>()?;
        let sight = Sight::of(model, group);
        Ok(Self {
            members,
            pooled: it.closure(&sight, Direction::Forward)?,
            seen: it.space.events().filter(|&event| sight.sees(event)).collect(),
            secrets: it.space.secrets(knower),
            sight,
        })
    }

    fn first_estimates(&self, it: &mut Diagrams) -> Outcome<Vec<Node>> {
        self.members.iter().map(|member| it.first_estimate(member)).collect()
    }

    fn observe(&self, it: &mut Diagrams, estimates: &mut [Node], event: EventId) -> Outcome<()> {
        for (member, estimate) in self.members.iter().zip(estimates).filter(|it| it.0.sees(event)) {
            *estimate = it.observe(*estimate, event, member)?;
        }
        Ok(())
    }

    fn reveals(&self, it: &mut Diagrams, estimates: &[Node]) -> Outcome<bool> {
        let [others @ .., last] = estimates else { return Ok(false) };
        let Some((&first, others)) = others.split_first() else {
            return it.reveals(*last, self.secrets);
        };
        // The cover is taken first, since that keeps the sets small and mostly settles it.
        let mut meet_in = |states: Node| {
            let first = it.and(first, states)?;
            let shared = others.iter().try_fold(first, |shared, &other| it.and(shared, other))?;
            it.meets(shared, *last)
        };
        Ok(!meet_in(self.secrets.cover)? && meet_in(self.secrets.secret)?)
    }

    /// How many events of a run it takes to reveal, if any do.
    fn first_reveal(&self, it: &mut Diagrams, run: &[EventId]) -> Outcome<Option<usize>> {
        let mut estimates = self.first_estimates(it)?;
        for length in 0..=run.len() {
            let last = length.checked_sub(1).map(|last| run[last]);
            if last.is_none_or(|event| self.sight.sees(event)) {
                last.map(|event| self.observe(it, &mut estimates, event)).transpose()?;
                if self.reveals(it, &estimates)? {
                    return Ok(Some(length));
                }
            }
        }
        Ok(None)
    }

    /// With a run that ends in a secret state, if any does.
    fn shortest_leak(&self, it: &mut Diagrams, observed: Vec<EventId>) -> Outcome<News> {
        let run = match it.run_into(&observed, &self.pooled, self.secrets.secret)? {
            None => it.run_into(&observed, &self.pooled, Node::ALL)?.unwrap_or_default(),
            Some(run) => run,
        };
        Ok(News::Leak(Leak { observed, run, steps_ago: 0, is_shortest: true }))
    }
}
