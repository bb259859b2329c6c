//! One model's analysis: each stage is computed when first asked for, and then shared between threads.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, TryLockError};
use std::time::Duration;

use super::{
    Ais, Arena, Game, Machine, Observer, Position, Product, Pruning, Rule, observer::Unfinished,
    strategy,
};
use crate::budget::{Budget, Cause, Outcome, Stop};
use crate::model::Plant;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Options {
    pub rule: Rule,
    pub max_insert: Option<u32>,
}

/// Waits for a lock without going deaf to limits and cancellation.
fn lock<'a, T>(mutex: &'a Mutex<T>, budget: &Budget) -> Outcome<MutexGuard<'a, T>> {
    loop {
        match mutex.try_lock() {
            Ok(guard) => return Ok(guard),
            Err(TryLockError::Poisoned(poisoned)) => return Ok(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => budget.poll()?,
        }
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// A result that one thread computes while others wait or peek. A stopped computation leaves nothing.
pub(crate) struct Stage<T> {
    value: OnceLock<Arc<T>>,
    /// Held while computing. It keeps a stop for lack of memory, which everyone with the same limit would only repeat.
    busy: Mutex<Option<(Option<u64>, Stop)>>,
}

impl<T> Default for Stage<T> {
    fn default() -> Self {
        Self { value: OnceLock::new(), busy: Mutex::new(None) }
    }
}

impl<T> Stage<T> {
    pub fn peek(&self) -> Option<Arc<T>> {
        self.value.get().cloned()
    }

    pub(super) fn offer(&self, value: T) {
        self.value.get_or_init(|| Arc::new(value));
    }

    pub fn get(&self, budget: &Budget, compute: impl FnOnce() -> Outcome<T>) -> Outcome<Arc<T>> {
        let mut overflow = lock(&self.busy, budget)?;
        if let Some(value) = self.peek() {
            return Ok(value);
        }
        let earlier = overflow.clone().filter(|(limit, _)| *limit == budget.memory_limit());
        let value = earlier.map_or_else(compute, |(_, stop)| Err(stop)).inspect_err(|stop| {
            *overflow = matches!(stop.cause, Cause::Memory(_))
                .then(|| (budget.memory_limit(), stop.clone()));
        })?;
        Ok(self.value.get_or_init(|| Arc::new(value)).clone())
    }
}

pub(crate) struct Analysis {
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

impl Analysis {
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
                && (strategy::is_safe_untouched(&self.arena(budget)?, &stage)?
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
