//! Opacity as a language inclusion: whatever can be seen on the way to a secret state can also be
//! seen on the way to a non-secret one.
//!
//! A `question` says who is looking and which states matter. `antichain` answers it from the most
//! dangerous estimates alone, and `simulation` lets it drop states that always have an alibi. A
//! simulation costs quadratic memory, so one begins only when the antichains have worked longer than
//! it takes to fill that.

mod antichain;
mod question;
mod simulation;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use antichain::Antichain;
use question::Question;
use simulation::Refinement;

use crate::budget::{Budget, Outcome, if_it_fits};
use crate::model::{EventId, Knower, Plant};

/// A unit of a simulation's work is a few word operations in a row, and so takes less time.
const SIMULATION_SHARE: usize = 3;
/// A simulation waits until it has been given this many times the work of filling its table.
const PATIENCE: usize = 8;

/// A shortest observation that leaks, or `None` if there is none.
type Answer = Option<Vec<EventId>>;

/// The searches for all knowers, which share their simulations.
pub(in crate::analysis) struct Inclusion {
    plant: Arc<Plant>,
    budget: Budget,
    /// The work of beginning one search, which is not spent on a plant that needs less in all.
    entry_cost: Option<usize>,
    searches: Vec<(Knower, Antichain)>,
    refinement: Option<(Knower, Refinement)>,
    /// Those whose simulation was begun.
    simulated: Vec<Knower>,
    /// The work that simulations have been given and have not used.
    credit: usize,
    work: usize,
}

impl Inclusion {
    pub fn new(plant: &Arc<Plant>, budget: &Budget) -> Self {
        Self {
            plant: plant.clone(),
            budget: budget.clone(),
            entry_cost: None,
            searches: Vec::new(),
            refinement: None,
            simulated: Vec::new(),
            credit: 0,
            work: 0,
        }
    }

    /// Goes on until one of the `open` knowers has its answer, or each search has had `work` in all.
    pub fn advance(&mut self, open: &[Knower], work: usize) -> Outcome<Option<(Knower, Answer)>> {
        self.searches.retain(|(knower, _)| open.contains(knower));
        let plant = &self.plant;
        let size = || plant.states().map(|state| 1 + plant.edges(state).len()).sum::<usize>();
        if open.is_empty() || work < *self.entry_cost.get_or_insert_with(|| 4 * size()) {
            return Ok(None);
        }
        for &knower in open {
            if self.searches.iter().all(|search| search.0 != knower) {
                let question = Arc::new(Question::new(plant, knower, &self.budget)?);
                self.searches.push((knower, Antichain::new(&question, &self.budget)?));
            }
        }
        for (knower, search) in &mut self.searches {
            if let Some(answer) = search.advance(work)? {
                return Ok(Some((*knower, answer)));
            }
        }
        self.credit +=
            (work - std::mem::replace(&mut self.work, work)) * open.len() * SIMULATION_SHARE;
        self.simulate()?;
        Ok(None)
    }

    fn simulate(&mut self) -> Outcome<()> {
        self.refinement.take_if(|(owner, _)| self.searches.iter().all(|other| other.0 != *owner));
        // The coordinator is the last, and its simulation can serve everyone.
        let next = self.searches.iter().rfind(|search| !self.simulated.contains(&search.0));
        if let (None, Some((knower, search))) = (&self.refinement, next) {
            let Some(cost) = Refinement::entry_cost(&search.question) else {
                self.simulated.push(*knower);
                return Ok(());
            };
            if self.credit < PATIENCE * cost {
                return Ok(());
            }
            self.credit -= cost;
            self.simulated.push(*knower);
            let refinement = if_it_fits(Refinement::new(&search.question, &self.budget))?;
            self.refinement = refinement.map(|refinement| (*knower, refinement));
        }
        let Some((owner, mut refinement)) = self.refinement.take() else { return Ok(()) };
        if !refinement.advance(std::mem::take(&mut self.credit))? {
            self.refinement = Some((owner, refinement));
            return Ok(());
        }
        let simulation = Arc::new(refinement.finish()?);
        for (_, search) in &mut self.searches {
            search.offer(&simulation);
        }
        Ok(())
    }
}
