//! Insertion functions that have passed the checker, with what it found of them.

use std::sync::Arc;

use super::goals::ByGoal;
use super::{Objective, Pipeline};
use crate::analysis::estimate::observation;
use crate::analysis::safety::Rule;
use crate::analysis::synthesis::audit::{self, Cost, InformedLeak, Leaks, Replay};
use crate::analysis::synthesis::local::{self, LOOKING_AROUND};
use crate::analysis::synthesis::machine::TRUTHFUL_STATES;
use crate::analysis::synthesis::{Machine, Team, local_search};
use crate::budget::{Budget, Cause, Outcome, Stage, Stop};
use crate::model::{EventId, Id, IntruderId, Knower, Plant, Sight};

/// A joint strategy, or one intruder's function.
#[derive(Clone, Debug)]
pub(crate) struct Function {
    /// Its equal states are merged.
    pub machine: Arc<Machine>,
    /// With a state for each position.
    pub unmerged: Arc<Machine>,
    pub serves: Vec<IntruderId>,
    pub goal: Objective,
    pub cost: Cost,
    /// Whether it is proved to meet the goal. Separate functions are not held to one.
    pub proved: Option<bool>,
    /// What ended the search for a better one, unless that was only the effort that it is given unasked.
    pub limit: Option<Stop>,
    pub informed: Informed,
}

/// What intruders learn who know a function, and any others that it works with.
#[derive(Clone, Debug)]
pub(crate) struct Informed {
    /// Whether the secret is safe from each intruder served, and then from any coordinator. `None` is undecided.
    pub verdicts: Vec<(Knower, Option<bool>)>,
    /// A shortest leak to any of them.
    pub leak: Option<InformedLeak>,
    pub team: Team,
}

impl Informed {
    pub fn holds(&self) -> Option<bool> {
        crate::analysis::all_hold(self.verdicts.iter().map(|verdict| verdict.1))
    }

    /// A run of the plant behind the leak, which ends in a secret where one can.
    pub fn run(&self, plant: &Plant) -> Option<Vec<EventId>> {
        let (leak, sight) = (self.leak.as_ref()?, Sight::of(&plant.model, self.team.group.clone()));
        let judge = plant.for_watcher(leak.knower);
        let any_will_do = !leak.actual.iter().any(|&state| judge.is_secret(state));
        let is_wanted = |state| any_will_do || judge.is_secret(state);
        Some(observation::producing_into(plant, &sight, &leak.observed, is_wanted))
    }
}

/// How long the check against informed intruders may take.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Informing {
    Brief,
    Whole,
}

/// About a hundredth of a second.
const BRIEF_INFORMING: i64 = 500_000;

#[derive(Clone)]
pub(crate) enum LocalSearch {
    Found(Vec<Arc<Machine>>),
    /// No functions that fix one move for each NFM state and event are jointly safe.
    Exhausted,
    Stopped,
}

/// The stages of one function: the solver's first, and the best with no goal and with each.
#[derive(Default)]
pub(super) struct Attempts {
    first: Stage<Function>,
    best: ByGoal<Option<Arc<Function>>>,
}

/// Enough to settle small models, and a fraction of a second on large ones.
const LOCAL_SEARCH_STEPS: i64 = 3_000_000;

/// A function with a state for each of more estimates than this is of use to nobody.
const LARGE_OBSERVER: usize = 20_000;

/// Throughout, `of` is the intruder whose own function is meant, or `None` for the joint strategy.
impl Pipeline {
    pub(super) fn served(&self, of: Option<IntruderId>) -> Vec<IntruderId> {
        self.plant.intruders().filter(|&i| of.is_none_or(|only| i == only)).collect()
    }

    fn attempts(&self, of: Option<IntruderId>) -> &Attempts {
        &self.joint.functions[of.map_or(0, |i| 1 + i.index())]
    }

    /// A wrong function must never be shown, and a fault here is the solver's, not the user's.
    pub(super) fn replay<'a>(
        &'a self,
        team: &'a Team,
        of: Option<IntruderId>,
        budget: &Budget,
    ) -> Outcome<Replay<'a>> {
        // Alone, an intruder's estimate is the joint one.
        let alone = |i| (self.plant.for_watcher(i), Rule::Coordinator);
        let (plant, rule) = of.map_or((&*self.plant, self.options.rule), alone);
        let budget = budget.stage("the check of the insertion functions", "state");
        let replay = audit::replay(plant, team, rule, self.options.max_insert, &budget)?;
        Ok(replay.unwrap_or_else(|fault| {
            panic!("the solver made an insertion function that the checker rejects: {fault}")
        }))
    }

    pub(super) fn audited(
        &self,
        of: Option<IntruderId>,
        unmerged: Machine,
        informing: Informing,
        budget: &Budget,
    ) -> Outcome<Function> {
        let stage = &budget.stage("the check of the insertion functions", "state");
        let machine = Arc::new(unmerged.merged(stage)?);
        let team = Team { group: self.served(of), machines: vec![machine.clone()] };
        let replay = self.replay(&team, of, budget)?;
        let cost = replay.cost(stage)?;
        let (verdicts, leaks) = informed(&replay, of.is_none(), informing, budget)?;
        Ok(Function {
            machine,
            unmerged: Arc::new(unmerged),
            serves: team.group.clone(),
            goal: Objective::Shortest,
            cost,
            proved: None,
            limit: None,
            informed: Informed { verdicts, leak: leaks.into_iter().next(), team: team.clone() },
        })
    }

    /// The one that a solver meets first, if there is any.
    pub fn first_function(
        &self,
        of: Option<IntruderId>,
        budget: &Budget,
    ) -> Outcome<Option<Arc<Function>>> {
        let exists = match of {
            Some(i) => self.ais(i, budget)?.is_enforceable(),
            None => self.is_jointly_enforceable(budget)?,
        };
        let build = || self.audited(of, self.first_machine(of, budget)?, Informing::Brief, budget);
        exists.then(|| self.attempts(of).first.get(budget, build)).transpose()
    }

    fn first_machine(&self, of: Option<IntruderId>, budget: &Budget) -> Outcome<Machine> {
        let Some(intruder) = of else {
            let stage = budget.joint_stage("the joint strategy", "state");
            return self.winner(budget)?.strategy().expect("the start wins").machine(self, &stage);
        };
        let (ais, name) = (self.ais(intruder, budget)?, self.plant.watcher_name(intruder));
        let stage = budget.stage(&format!("the insertion function for {name}"), "state");
        let is_large = ais.observer.len() > LARGE_OBSERVER && ais.can_reveal();
        match is_large.then(|| self.forgetful_ais(intruder, &stage)).transpose()?.flatten() {
            Some(forgetful) => local::function(&forgetful, 0, TRUTHFUL_STATES, &stage),
            None => local::function(&ais, LOOKING_AROUND, 0, &stage),
        }
    }

    /// The first joint strategy, with a state for each position.
    pub fn strategy(&self, budget: &Budget) -> Outcome<Option<Arc<Machine>>> {
        Ok(self.first_function(None, budget)?.map(|first| first.unmerged.clone()))
    }

    /// The best for the goal, or at a limit the best so far. With no goal, it is the shortest that a brief search finds.
    pub fn function(
        &self,
        of: Option<IntruderId>,
        goal: Option<Objective>,
        budget: &Budget,
    ) -> Outcome<Option<Arc<Function>>> {
        let start = match goal {
            None => self.first_function(of, budget)?,
            Some(_) => self.function(of, None, budget)?,
        };
        let Some(start) = start else { return Ok(None) };
        let stage = self.attempts(of).best.of(goal);
        let best =
            stage.get(budget, || Ok(self.improved(of, goal, &start, budget)?.map(Arc::new)))?;
        Ok(Option::clone(&best))
    }

    /// Looks for one function for each intruder, such that together they enforce J-CSO.
    pub fn separate_functions(&self, budget: &Budget) -> Outcome<LocalSearch> {
        let found = self.joint.separate.get(budget, || self.search_separately(budget))?;
        Ok(LocalSearch::clone(&found))
    }

    fn search_separately(&self, budget: &Budget) -> Outcome<LocalSearch> {
        let Some(strategy) = self.strategy(budget)? else { return Ok(LocalSearch::Exhausted) };
        let stage = budget.stage("the search for separate functions", "move");
        let found = if self.plant.intruder_count() == 1 {
            return Ok(LocalSearch::Found(vec![strategy]));
        } else if strategy.changes_nothing(&self.plant.model) {
            let untouched = |i| local::function(&*self.ais(i, budget)?, LOOKING_AROUND, 0, &stage);
            Some(self.plant.intruders().map(untouched).collect::<Outcome<_>>()?)
        } else {
            match self.with_game(&stage, |game| {
                local_search::search(game, &stage.with_effort(LOCAL_SEARCH_STEPS))
            }) {
                Err(stop) if stop.cause == Cause::Effort => return Ok(LocalSearch::Stopped),
                other => other?,
            }
        };
        let Some(found) = found else { return Ok(LocalSearch::Exhausted) };
        let team =
            Team { group: self.served(None), machines: found.into_iter().map(Arc::new).collect() };
        self.replay(&team, None, budget)?;
        Ok(LocalSearch::Found(team.machines))
    }

    /// Each with its own cost, and with what informed intruders learn from all of them together.
    pub(super) fn described(
        &self,
        separate: &[Arc<Machine>],
        goal: Option<Objective>,
        budget: &Budget,
    ) -> Outcome<Vec<Arc<Function>>> {
        if let [_] = separate {
            // One intruder's strategy is its function.
            let function = |it: Arc<Function>| Arc::new(Function { proved: None, ..(*it).clone() });
            return Ok(Vec::from_iter(self.function(None, goal, budget)?.map(function)));
        }
        let informing =
            if goal == Some(Objective::Informed) { Informing::Whole } else { Informing::Brief };
        let audit = |(i, machine): (IntruderId, &Arc<Machine>)| {
            self.audited(Some(i), Machine::clone(machine), informing, budget)
        };
        let each: Vec<Function> =
            self.plant.intruders().zip(separate).map(audit).collect::<Outcome<_>>()?;
        let machines = each.iter().map(|function| function.machine.clone()).collect();
        let team = Team { group: self.served(None), machines };
        let (verdicts, leaks) =
            informed(&self.replay(&team, None, budget)?, true, informing, budget)?;
        let together = |function: Function| {
            let alone = function.informed.verdicts[0];
            let concerns = |knower| knower == alone.0 || knower == Knower::Coordinator;
            let leak = leaks.iter().find(|leak| concerns(leak.knower)).cloned();
            let mut verdicts = Vec::from_iter(verdicts.iter().copied().filter(|it| concerns(it.0)));
            // Its own observer is far smaller, and may have shown that nothing leaks to it.
            verdicts[0].1 = verdicts[0].1.or(alone.1.filter(|&holds| holds));
            Arc::new(Function {
                informed: Informed { verdicts, leak, team: team.clone() },
                ..function
            })
        };
        Ok(each.into_iter().map(together).collect())
    }
}

type Verdicts = Vec<(Knower, Option<bool>)>;

/// The leaks come shortest first.
fn informed(
    replay: &Replay,
    has_coordinator: bool,
    informing: Informing,
    budget: &Budget,
) -> Outcome<(Verdicts, Vec<InformedLeak>)> {
    let stage = budget.stage("the check against informed intruders", "state");
    let stage =
        if informing == Informing::Brief { stage.with_effort(BRIEF_INFORMING) } else { stage };
    let (mut search, mut leaks) = (Leaks::new(replay, has_coordinator), Vec::new());
    let knowers = search.unaware.clone();
    let is_complete = loop {
        match search.next(&stage) {
            Ok(Some(leak)) => leaks.push(leak),
            Ok(None) => break true,
            Err(stop) if informing == Informing::Whole || stop.cause == Cause::Cancelled => {
                return Err(stop);
            }
            Err(_) => break false,
        }
    };
    let verdict = |(knower, _)| match leaks.iter().any(|leak| leak.knower == knower) {
        true => (knower, Some(false)),
        false => (knower, is_complete.then_some(true)),
    };
    Ok((knowers.into_iter().map(verdict).collect(), leaks))
}
