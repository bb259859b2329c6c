//! One model's analysis: each stage is computed when first asked for, and then shared between threads.

mod attacks;
mod functions;
mod opacity;
mod plan;

use std::sync::{Arc, Mutex};

use super::estimate::{Observer, Unfinished};
use super::insertion::Ais;
use super::product::{Product, Pruning};
use super::safety::{Arena, Position, Rule};
use super::synthesis::{Game, Machine, machine};
use crate::budget::{Budget, Cause, Outcome, Stage, lock};
use crate::model::Plant;

pub(crate) use functions::LocalSearch;
pub(crate) use plan::Scope;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Options {
    pub rule: Rule,
    pub max_insert: Option<u32>,
}

pub(crate) struct Pipeline {
    pub plant: Arc<Plant>,
    pub options: Options,
    observers: Vec<Stage<Observer>>,
    solved: Vec<Stage<Ais>>,
    unsolved: Vec<Stage<Ais>>,
    game: Mutex<Option<Game>>,
    jointly_enforceable: Stage<bool>,
    strategy: Stage<Machine>,
    product: Stage<Product>,
    pruning: Stage<Pruning>,
}

impl Pipeline {
    pub fn new(plant: Arc<Plant>, options: Options) -> Self {
        fn stages<T>(count: usize) -> Vec<Stage<T>> {
            std::iter::repeat_with(Stage::default).take(count).collect()
        }
        let intruders = plant.intruder_count();
        Self {
            plant,
            options,
            observers: stages(intruders + 1),
            solved: stages(intruders),
            unsolved: stages(intruders),
            game: Mutex::new(None),
            jointly_enforceable: Stage::default(),
            strategy: Stage::default(),
            product: Stage::default(),
            pruning: Stage::default(),
        }
    }

    /// Watchers that see the same events share one observer.
    pub fn observer_slot(&self, watcher: usize) -> &Stage<Observer> {
        &self.observers[(0..watcher)
            .find(|&other| self.plant.sight(other) == self.plant.sight(watcher))
            .unwrap_or(watcher)]
    }

    pub fn observer(&self, watcher: usize, budget: &Budget) -> Outcome<Arc<Observer>> {
        self.observer_slot(watcher)
            .get(budget, || Unfinished::new(&self.plant, watcher, budget)?.finish())
    }

    fn build_ais(&self, intruder: usize, solve: bool, budget: &Budget) -> Outcome<Ais> {
        let observer = self.observer(intruder, budget)?;
        let stage =
            budget.stage(&format!("the AIS of {}", self.plant.watcher_name(intruder)), "estimate");
        Ais::new(observer, self.plant.model.events.len(), self.options.max_insert, solve, &stage)
    }

    pub fn ais(&self, intruder: usize, budget: &Budget) -> Outcome<Arc<Ais>> {
        self.solved[intruder].get(budget, || self.build_ais(intruder, true, budget))
    }

    pub fn known_ais(&self, intruder: usize) -> Option<Arc<Ais>> {
        self.solved[intruder].peek()
    }

    /// With the moves that lose later left in.
    pub fn allowed_moves(&self, intruder: usize, budget: &Budget) -> Outcome<Arc<Ais>> {
        self.unsolved[intruder].get(budget, || self.build_ais(intruder, false, budget))
    }

    /// A second thread starts from the last intruder when the plant is large enough for that to pay.
    pub fn every_ais(&self, budget: &Budget) -> Outcome<Vec<Arc<Ais>>> {
        let intruders = 0..self.plant.intruder_count();
        for intruder in intruders.clone().filter(|_| intruders.len() > 1) {
            let _ = self.ais(intruder, &budget.for_a_first_look());
        }
        std::thread::scope(|scope| {
            if intruders.len() > 1 && self.plant.state_count() > 32 && self.known_ais(0).is_none() {
                let (mut others, budget) = (intruders.clone().skip(1).rev(), budget.clone());
                // Whatever this thread does not get done, the first one does.
                let _ = std::thread::Builder::new()
                    .spawn_scoped(scope, move || others.all(|i| self.ais(i, &budget).is_ok()));
            }
            intruders.map(|i| self.ais(i, budget)).collect()
        })
    }

    pub fn is_locally_enforceable(&self, budget: &Budget) -> Outcome<bool> {
        Ok(self.every_ais(budget)?.iter().all(|ais| ais.is_enforceable()))
    }

    pub fn arena(&self, budget: &Budget) -> Outcome<Arc<Arena>> {
        let ais = self.every_ais(budget)?;
        Ok(Arena::new(
            &self.plant,
            self.options.rule,
            ais,
            self.observer(self.plant.intruder_count(), budget)?,
        ))
    }

    /// `None` when the AIS is empty. It is not kept, since only some callers need more than its size.
    pub fn nfm(&self, intruder: usize, budget: &Budget) -> Outcome<Option<Product>> {
        let ais = self.ais(intruder, budget)?;
        let stage =
            budget.stage(&format!("the NFM of {}", self.plant.watcher_name(intruder)), "state");
        let arena = Arena::alone(&self.plant, ais.clone());
        ais.is_enforceable().then(|| Product::build(&arena, &arena.start(), &stage)).transpose()
    }

    pub fn with_game<T>(
        &self,
        budget: &Budget,
        play: impl FnOnce(&mut Game) -> Outcome<T>,
    ) -> Outcome<T> {
        let mut slot = lock(&self.game, budget)?;
        let game = match slot.take() {
            Some(game) => game,
            None => Game::new(&self.arena(budget)?),
        };
        let result = play(slot.insert(game));
        // A game that filled the memory would leave none for anything else.
        if result.as_ref().is_err_and(|stop| matches!(stop.cause, Cause::Memory(_))) {
            *slot = None;
        }
        result
    }

    /// Decided on the fly, without the product.
    pub fn is_jointly_enforceable(&self, budget: &Budget) -> Outcome<bool> {
        let stage = budget.stage("the joint game", "state");
        let solve = || {
            Ok(self.is_locally_enforceable(budget)?
                && (machine::is_safe_untouched(&self.arena(budget)?, &stage)?
                    || self.with_game(&stage, |game| game.wins(&game.arena().start(), &stage))?))
        };
        self.jointly_enforceable.get(budget, solve).map(|verdict| *verdict)
    }

    /// Whether insertion can hide the secret for ever from this position on.
    pub fn wins_from(&self, position: &Position, budget: &Budget) -> Outcome<bool> {
        let solved = self.every_ais(budget)?;
        let stage = budget.stage("the joint game", "state");
        Ok(solved
            .iter()
            .enumerate()
            .all(|(i, ais)| ais.wins(position.believed[i], position.honest[i]))
            && self.with_game(&stage, |game| game.wins(position, &stage))?)
    }

    pub fn known_joint_verdict(&self) -> Option<bool> {
        self.jointly_enforceable.peek().map(|verdict| *verdict)
    }

    pub fn strategy(&self, budget: &Budget) -> Outcome<Option<Arc<Machine>>> {
        self.is_jointly_enforceable(budget)?
            .then(|| self.strategy.get(budget, || self.build_strategy(budget)))
            .transpose()
    }

    /// `None` when an AIS is empty.
    pub fn product(&self, budget: &Budget) -> Outcome<Option<Arc<Product>>> {
        let build = || {
            let arena = self.arena(budget)?;
            Product::build(&arena, &arena.start(), &budget.stage("the product", "state"))
        };
        self.is_locally_enforceable(budget)?.then(|| self.product.get(budget, build)).transpose()
    }

    pub fn known_pruning(&self) -> Option<Arc<Pruning>> {
        self.pruning.peek()
    }

    pub fn pruning(&self, budget: &Budget) -> Outcome<Option<Arc<Pruning>>> {
        let prune = |product| {
            self.pruning.get(budget, || {
                Pruning::run(product, &budget.stage("the pruning", "removed state"))
            })
        };
        self.product(budget)?.map(prune).transpose()
    }
}
