//! Insertion functions that have passed the checker.

use super::Pipeline;
use crate::analysis::safety::Rule;
use crate::analysis::synthesis::local::{self, LOOKING_AROUND};
use crate::analysis::synthesis::{Machine, audit, local_search};
use crate::budget::{Budget, Cause, Outcome};
use crate::model::{IntruderId, Plant};

pub(crate) enum LocalSearch {
    Found(Vec<Machine>),
    /// No functions that fix one move for each NFM state and event are jointly safe.
    Exhausted,
    Stopped,
}

/// Enough to settle small models, and a fraction of a second on large ones.
const LOCAL_SEARCH_STEPS: i64 = 3_000_000;

/// A function with a state for each of more estimates than this is of use to nobody.
const LARGE_OBSERVER: usize = 20_000;

impl Pipeline {
    /// A wrong function must never be shown, and a fault here is the solver's, not the user's.
    fn verify(
        &self,
        (plant, group): (&Plant, &[IntruderId]),
        machines: &[Machine],
        rule: Rule,
        budget: &Budget,
    ) -> Outcome<()> {
        let budget = budget.stage("the check of the insertion functions", "state");
        let fault = audit::fault(plant, group, machines, rule, self.options.max_insert, &budget)?;
        assert!(
            fault.is_none(),
            "the solver made an insertion function that the checker rejects: {fault:?}"
        );
        Ok(())
    }

    fn everyone(&self) -> Vec<IntruderId> {
        self.plant.intruders().collect()
    }

    /// One intruder's function, which enforces its CSO.
    pub fn local_function(
        &self,
        intruder: IntruderId,
        budget: &Budget,
    ) -> Outcome<Option<Machine>> {
        let ais = self.ais(intruder, budget)?;
        if !ais.is_enforceable() {
            return Ok(None);
        }
        let stage = budget.stage(
            &format!("the insertion function for {}", self.plant.watcher_name(intruder)),
            "state",
        );
        let is_large = ais.observer.len() > LARGE_OBSERVER && ais.can_reveal();
        let forgetful = is_large.then(|| self.forgetful_ais(intruder, &stage)).transpose()?;
        let machine = match forgetful.flatten() {
            Some(forgetful) => local::function(&forgetful, 0, &stage)?,
            None => local::function(&ais, LOOKING_AROUND, &stage)?,
        };
        // Alone, an intruder's estimate is the joint one.
        self.verify(
            (self.plant.for_watcher(intruder), &[intruder]),
            std::slice::from_ref(&machine),
            Rule::Coordinator,
            budget,
        )?;
        Ok(Some(machine))
    }

    pub(in crate::analysis) fn build_strategy(&self, budget: &Budget) -> Outcome<Machine> {
        let stage = budget.joint_stage("the joint strategy", "state");
        let winner = self.winner(budget)?;
        let machine = winner.strategy().expect("the start wins").machine(self, &stage)?;
        self.verify(
            (&self.plant, &self.everyone()),
            std::slice::from_ref(&machine),
            self.options.rule,
            budget,
        )?;
        Ok(machine)
    }

    /// Looks for one function for each intruder, such that together they enforce J-CSO.
    pub fn separate_functions(&self, budget: &Budget) -> Outcome<LocalSearch> {
        let Some(strategy) = self.strategy(budget)? else { return Ok(LocalSearch::Exhausted) };
        let stage = budget.stage("the search for separate functions", "move");
        let found = if strategy.changes_nothing(&self.plant.model) {
            let functions = self
                .everyone()
                .into_iter()
                .map(|i| local::function(&*self.ais(i, budget)?, LOOKING_AROUND, &stage));
            Some(functions.collect::<Outcome<_>>()?)
        } else if self.plant.intruder_count() == 1 {
            Some(vec![Machine::clone(&strategy)])
        } else {
            match self.with_game(&stage, |game| {
                local_search::search(game, &stage.with_effort(LOCAL_SEARCH_STEPS))
            }) {
                Err(stop) if stop.cause == Cause::Effort => return Ok(LocalSearch::Stopped),
                other => other?,
            }
        };
        let Some(functions) = found else { return Ok(LocalSearch::Exhausted) };
        self.verify((&self.plant, &self.everyone()), &functions, self.options.rule, budget)?;
        Ok(LocalSearch::Found(functions))
    }
}
