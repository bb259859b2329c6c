//! Improves the first function that a solver finds, until it is the best or a limit is reached.

use std::sync::Arc;

use super::functions::{Function, Informing};
use super::{Options, Pipeline};
use crate::analysis::product::{Product, Pruning};
use crate::analysis::safety::Arena;
use crate::analysis::synthesis::audit::Leaks;
use crate::analysis::synthesis::{Game, Machine, Team, best, machine};
use crate::budget::{Budget, Cause, Outcome, Stage};
use crate::model::IntruderId;

/// What makes one insertion function better than another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// Its longest insertion is the shortest.
    Shortest,
    /// It has the least total cost, or where none has a total, the least mean.
    Cheapest,
    /// It holds against intruders who know it.
    Informed,
}

impl Objective {
    pub(crate) const ALL: [Self; 3] = [Self::Shortest, Self::Cheapest, Self::Informed];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Shortest => "shortest",
            Self::Cheapest => "cheapest",
            Self::Informed => "informed",
        }
    }
}

/// A result with no goal, and one for each.
pub(super) struct ByGoal<T>([Stage<T>; 1 + Objective::ALL.len()]);

impl<T> Default for ByGoal<T> {
    fn default() -> Self {
        Self(Default::default())
    }
}

impl<T> ByGoal<T> {
    pub fn of(&self, goal: Option<Objective>) -> &Stage<T> {
        &self.0[goal.map_or(0, |goal| 1 + goal as usize)]
    }
}

/// What is spent on the shortest when nobody has asked for it: some hundredths of a second.
const UNASKED_SHORTENING: i64 = 600_000;
/// What is spent on the cheapest among the shortest, which is only a courtesy.
const BREAKING_TIES: i64 = 300_000;
/// About a second.
const LYING_OUTRIGHT: usize = 30_000_000;

impl Pipeline {
    /// `None` only when none withstands informed intruders.
    pub(super) fn improved(
        &self,
        of: Option<IntruderId>,
        goal: Option<Objective>,
        start: &Function,
        budget: &Budget,
    ) -> Outcome<Option<Function>> {
        let mut best = start.clone();
        let end = match goal {
            None => self.shorten(of, &mut best, &budget.with_effort(UNASKED_SHORTENING)),
            Some(Objective::Shortest) if start.proved == Some(true) => Ok(()),
            Some(Objective::Shortest) => self
                .try_outright_lies(of, &mut best, budget)
                .and_then(|()| self.shorten(of, &mut best, budget)),
            Some(Objective::Cheapest) => self.cheapen(of, &mut best, budget),
            Some(Objective::Informed) => match self.withstanding(of, start, budget)? {
                Some(found) => {
                    best = found;
                    Ok(())
                }
                None => return Ok(None),
            },
        };
        let proved = Some(end.is_ok());
        let limit = match end {
            Err(stop) if stop.cause == Cause::Cancelled => return Err(stop),
            end => end.err().filter(|stop| stop.cause != Cause::Effort),
        };
        Ok(Some(Function { goal: goal.unwrap_or(Objective::Shortest), proved, limit, ..best }))
    }

    fn arena_of(&self, of: Option<IntruderId>, budget: &Budget) -> Outcome<Arc<Arena>> {
        match of {
            Some(i) => Ok(Arena::alone(self.plant_of(i), self.ais(i, budget)?)),
            None => self.arena(budget),
        }
    }

    fn bounded(&self, of: Option<IntruderId>, most: u32, budget: &Budget) -> Outcome<Self> {
        let bounded = self.with_options(Options { max_insert: Some(most), ..self.options });
        // On this thread alone, so that an effort ends at the same point each time.
        self.served(of).into_iter().try_for_each(|i| bounded.ais(i, budget).map(drop))?;
        Ok(bounded)
    }

    /// On a large plant, this may be all that is found before a limit.
    fn try_outright_lies(
        &self,
        of: Option<IntruderId>,
        best: &mut Function,
        budget: &Budget,
    ) -> Outcome<()> {
        let (found, _) = budget.attempt(LYING_OUTRIGHT, |brief| self.outright_liar(of, brief))?;
        if let Some(machine) =
            found.flatten().filter(|it| it.longest_insertion() < best.cost.per_move as usize)
        {
            *best = self.audited(of, machine, Informing::Brief, budget)?;
        }
        Ok(())
    }

    fn shorten(&self, of: Option<IntruderId>, best: &mut Function, budget: &Budget) -> Outcome<()> {
        let budget =
            &budget.stage("the search for the shortest function", "step").keeping_its_name();
        let arena = self.arena_of(of, budget)?;
        // With nothing to erase, only one machine inserts nothing, and it takes no AIS to try it.
        let least = u32::from(self.plant.model.erasable.is_empty());
        if least == 1
            && best.cost.per_move > 0
            && let Some(machine) = machine::untouched(&arena, budget)?
        {
            *best = self.audited(of, machine, Informing::Brief, budget)?;
        }
        for most in least..best.cost.per_move {
            if let Some(found) = self.bounded(of, most, budget)?.first_function(of, budget)? {
                *best = Function::clone(&found);
                break;
            }
        }
        // Under a bound, each AIS must be ready for all that its own intruder thinks possible. A
        // strategy that sees more can do with less, and still stay in this product.
        while arena.ais.len() > 1 && best.cost.per_move > least {
            let capped = arena.ais.iter().map(|ais| Arc::new(ais.capped(best.cost.per_move - 1)));
            let capped =
                Arena::new(&arena.plant, arena.rule, capped.collect(), arena.actual.clone());
            let mut game = Game::new(&capped);
            if !game.wins(&capped.start(), budget)? {
                break;
            }
            *best = self.audited(
                of,
                machine::joint(&mut game, machine::TRUTHFUL_STATES, budget)?,
                Informing::Brief,
                budget,
            )?;
        }
        if best.cost.total != Some(0) {
            let brief = &budget.with_effort(BREAKING_TIES);
            let bounded = self.bounded(of, best.cost.per_move, brief);
            match bounded.and_then(|bounded| bounded.cheapen(of, best, brief)) {
                Err(stop) if stop.cause == Cause::Cancelled => return Err(stop),
                _ => {}
            }
        }
        Ok(())
    }

    fn cheapen(&self, of: Option<IntruderId>, best: &mut Function, budget: &Budget) -> Outcome<()> {
        if best.cost.total == Some(0) {
            return Ok(());
        }
        let stage = &budget.joint_stage("the search for the cheapest function", "state");
        let pruning = match of {
            None => self.pruning(budget)?,
            Some(i) => {
                let prune = |nfm: Product| Pruning::run(Arc::new(nfm), stage).map(Arc::new);
                self.nfm(i, budget)?.map(prune).transpose()?
            }
        };
        let Some(pruning) = pruning.filter(|it| it.root_survives()) else { return Ok(()) };
        best::cheapest(&pruning, stage, &mut |machine, mean, total| {
            let found = self.audited(of, machine, Informing::Brief, stage)?;
            assert!(
                found.cost.long_run() == mean
                    && total.is_none_or(|total| found.cost.total == Some(total)),
                "the solver and the checker differ on what a function costs"
            );
            if found.cost.is_cheaper_than(best.cost) {
                *best = found;
            }
            Ok(())
        })
    }

    fn withstanding(
        &self,
        of: Option<IntruderId>,
        start: &Function,
        budget: &Budget,
    ) -> Outcome<Option<Function>> {
        if start.informed.holds() == Some(true) {
            return Ok(Some(start.clone()));
        }
        let stage = &budget.joint_stage(
            "the search for a function that informed intruders cannot see through",
            "attempt",
        );
        let within = &stage.keeping_its_name();
        let leak_of = |machine: &Machine| {
            let team = Team { group: self.served(of), machines: vec![Arc::new(machine.clone())] };
            Leaks::new(&self.replay(&team, of, within)?, of.is_none()).next(within)
        };
        let found = match leak_of(&start.machine)? {
            None => Some(Machine::clone(&start.unmerged)),
            Some(_) => best::withstanding(Game::new(&self.arena_of(of, budget)?), stage, &leak_of)?,
        };
        found.map(|machine| self.audited(of, machine, Informing::Whole, budget)).transpose()
    }
}
