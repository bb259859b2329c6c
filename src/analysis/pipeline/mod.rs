//! The analysis of one listed plant: each stage is computed when first asked for, and then shared between threads.

mod attacks;
mod enforceability;

mod functions;
mod goals;

mod plan;
mod solvers;

use std::sync::{Arc, Mutex};

use super::estimate::{Observer, Unfinished};
use super::insertion::{Ais, OutputList};
use super::product::{Census, Product, Pruning, Situations};
use super::safety::run::{Outputs, Step};
use super::safety::{Arena, CHEAP, Position, Rule};
use super::synthesis::Game;

use crate::budget::{Budget, Cause, Outcome, Stage, lock};
use crate::model::{EventId, IntruderId, Plant, Watcher};

pub(crate) use enforceability::Enforceability;
pub(crate) use functions::{Function, LocalSearch};
pub use goals::Objective;

pub use plan::Scope;
pub(crate) use plan::{Inserter, NoPlan};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Options {
    pub rule: Rule,
    pub max_insert: Option<u32>,
}

/// The stages that depend on the plant alone.
struct Unaided {
    observers: Vec<Stage<Observer>>,
    actual: Stage<Observer>,
    situations: Stage<Situations>,
}

/// One intruder's stages that also depend on the bound.
#[derive(Default)]
struct Insertions {
    solved: Stage<Ais>,
    unsolved: Stage<Ais>,
}

/// The stages that also depend on the rule.
#[derive(Default)]
struct Joint {
    game: Mutex<Option<Game>>,
    winner: Stage<solvers::Winner>,
    /// The joint strategy, and then each intruder's own function.
    functions: Vec<functions::Attempts>,
    separate: Stage<LocalSearch>,
    /// The same with all that is said of them.
    described: goals::ByGoal<Vec<Arc<Function>>>,
    product: Stage<Product>,
    pruning: Stage<Pruning>,
}

impl Joint {
    fn new(plant: &Plant) -> Self {
        let functions = (0..=plant.intruder_count()).map(|_| Default::default()).collect();
        Self { functions, ..Self::default() }
    }
}

pub(crate) struct Pipeline {
    pub plant: Arc<Plant>,
    pub options: Options,
    unaided: Arc<Unaided>,
    insertions: Arc<[Insertions]>,
    joint: Joint,
}

impl Pipeline {
    pub(super) fn new(plant: Arc<Plant>, options: Options) -> Self {
        let unaided = Unaided {
            observers: plant.intruders().map(|_| Stage::default()).collect(),
            actual: Stage::default(),
            situations: Stage::default(),
        };
        let insertions = plant.intruders().map(|_| Insertions::default()).collect();
        Self { joint: Joint::new(&plant), plant, options, unaided: Arc::new(unaided), insertions }
    }

    /// The same plant under other options. The stages that these cannot change are shared.
    pub fn with_options(&self, options: Options) -> Self {
        let insertions = match options.max_insert == self.options.max_insert {
            true => self.insertions.clone(),
            false => self.plant.intruders().map(|_| Insertions::default()).collect(),
        };
        Self {
            plant: self.plant.clone(),
            options,
            unaided: self.unaided.clone(),
            insertions,
            joint: Joint::new(&self.plant),
        }
    }

    /// With the secret that concerns this watcher alone.
    fn plant_of(&self, watcher: impl Into<Watcher>) -> &Arc<Plant> {
        self.plant.own(watcher).unwrap_or(&self.plant)
    }

    /// Watchers share one observer if they see the same events, and are after the same secret.
    fn observer_slot(&self, watcher: impl Into<Watcher>) -> &Stage<Observer> {
        let watcher = watcher.into();
        let is_twin = |&i: &IntruderId| {
            self.plant.sight(i) == self.plant.sight(watcher)
                && Arc::ptr_eq(self.plant_of(i), self.plant_of(watcher))
        };
        let twin = self.plant.intruders().find(is_twin);
        twin.map_or(&self.unaided.actual, |i| &self.unaided.observers[i])
    }

    pub fn known_observer(&self, watcher: impl Into<Watcher>) -> Option<Arc<Observer>> {
        self.observer_slot(watcher).peek()
    }

    /// For a search that builds it a little at a time.
    pub(super) fn begin_observer(
        &self,
        watcher: impl Into<Watcher>,
        budget: &Budget,
    ) -> Outcome<Unfinished> {
        let watcher = watcher.into();
        Unfinished::new(self.plant_of(watcher), watcher, budget)
    }

    pub(super) fn keep_observer(&self, intruder: IntruderId, observer: Observer) -> Arc<Observer> {
        self.observer_slot(intruder).offer(observer)
    }

    pub fn observer(&self, watcher: impl Into<Watcher>, budget: &Budget) -> Outcome<Arc<Observer>> {
        let watcher = watcher.into();
        self.observer_slot(watcher).get(budget, || self.begin_observer(watcher, budget)?.finish())
    }

    pub fn situations(&self, budget: &Budget) -> Outcome<Arc<Situations>> {
        self.unaided.situations.get(budget, || {
            Situations::new(&self.plant, |watcher| self.observer(watcher, budget), budget)
        })
    }

    /// `None` when an AIS is empty.
    pub fn census(&self, budget: &Budget) -> Outcome<Option<Census>> {
        self.pruning(budget)?.map(|pruning| self.census_of(pruning, budget)).transpose()
    }

    pub fn census_of(&self, pruning: Arc<Pruning>, budget: &Budget) -> Outcome<Census> {
        Census::new(self.situations(budget)?, pruning, budget)
    }

    fn build_ais(&self, intruder: IntruderId, solve: bool, budget: &Budget) -> Outcome<Ais> {
        let observer = self.observer(intruder, budget)?;
        let stage =
            budget.stage(&format!("the AIS of {}", self.plant.watcher_name(intruder)), "estimate");
        Ais::new(observer, &self.plant.model, self.options.max_insert, solve, &stage)
    }

    pub fn ais(&self, intruder: IntruderId, budget: &Budget) -> Outcome<Arc<Ais>> {
        self.insertions[intruder].solved.get(budget, || self.build_ais(intruder, true, budget))
    }

    pub fn known_ais(&self, intruder: IntruderId) -> Option<Arc<Ais>> {
        self.insertions[intruder].solved.peek()
    }

    /// With the moves that lose later left in.
    pub fn allowed_moves(&self, intruder: IntruderId, budget: &Budget) -> Outcome<Arc<Ais>> {
        self.insertions[intruder].unsolved.get(budget, || self.build_ais(intruder, false, budget))
    }

    /// The first `most` outputs that an intruder may be shown for an event that it sees, after `step`.
    pub fn allowed_outputs(
        &self,
        step: &Step,
        (intruder, event): (IntruderId, EventId),
        most: usize,
        budget: &Budget,
    ) -> Outcome<Vec<Vec<EventId>>> {
        let ais = self.allowed_moves(intruder, budget)?;
        let observer = &ais.observer;
        let honest =
            observer.find(step.honest[intruder].listed()).and_then(|at| observer.next(at, event));
        let Some((believed, honest)) =
            observer.find(step.end.believed[intruder].listed()).zip(honest)
        else {
            return Ok(Vec::new());
        };
        let mut list = OutputList::new(&ais, believed, event, honest, budget)?;
        let found = std::iter::from_fn(|| list.next(budget).transpose());
        found.take(most).map(|output| Ok(output?.0)).collect()
    }

    pub fn every_ais(&self, budget: &Budget) -> Outcome<Vec<Arc<Ais>>> {
        self.for_everyone(budget, |i, budget| self.ais(i, budget))
    }

    pub fn every_observer(&self, budget: &Budget) -> Outcome<Vec<Arc<Observer>>> {
        self.for_everyone(budget, |i, budget| self.observer(i, budget))
    }

    /// A second thread starts from the last intruder when the stage is large enough for that to pay.
    fn for_everyone<T>(
        &self,
        budget: &Budget,
        stage: impl Fn(IntruderId, &Budget) -> Outcome<T> + Sync,
    ) -> Outcome<Vec<T>> {
        let (intruders, stage) = (self.plant.intruders(), &stage);
        let glance = |i| stage(i, &budget.for_a_first_look()).is_ok();
        let is_quick: Vec<bool> =
            intruders.clone().filter(|_| intruders.len() > 1).map(glance).collect();
        std::thread::scope(|scope| {
            if is_quick.first() == Some(&false) && self.plant.state_count() > 32 {
                let (mut others, budget) = (intruders.clone().skip(1).rev(), budget.clone());
                // Whatever this thread does not get done, the first one does.
                let _ = std::thread::Builder::new()
                    .spawn_scoped(scope, move || others.all(|i| stage(i, &budget).is_ok()));
            }
            intruders.map(|i| stage(i, budget)).collect()
        })
    }

    pub fn arena(&self, budget: &Budget) -> Outcome<Arc<Arena>> {
        let ais = self.every_ais(budget)?;
        Ok(Arena::new(&self.plant, self.options.rule, ais, self.observer(Watcher::Actual, budget)?))
    }

    /// `None` when the AIS is empty. It is not kept, since only some callers need more than its size.
    pub fn nfm(&self, intruder: IntruderId, budget: &Budget) -> Outcome<Option<Product>> {
        let ais = self.ais(intruder, budget)?;
        let stage =
            budget.stage(&format!("the NFM of {}", self.plant.watcher_name(intruder)), "state");
        let arena = Arena::alone(self.plant_of(intruder), ais.clone());
        ais.is_enforceable().then(|| Product::build(&arena, &arena.start(), &stage)).transpose()
    }

    pub(super) fn with_game<T>(
        &self,
        budget: &Budget,
        play: impl FnOnce(&mut Game) -> Outcome<T>,
    ) -> Outcome<T> {
        let mut slot = lock(&self.joint.game, budget)?;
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

    /// Whether insertion can hide the secret for ever from this position on.
    pub fn wins_from(&self, position: &Position, budget: &Budget) -> Outcome<bool> {
        let solved = self.every_ais(budget)?;
        let stage = budget.joint_stage("the joint game", "state");
        Ok(solved
            .iter()
            .enumerate()
            .all(|(i, ais)| ais.wins(position.believed[i], position.honest[i]))
            && self.with_game(&stage, |game| game.wins(position, &stage))?)
    }

    /// The winning answer to an event that inserts least, from any position.
    pub fn best_answer(
        &self,
        position: &Position,
        event: EventId,
        budget: &Budget,
    ) -> Outcome<Option<Outputs>> {
        self.with_game(budget, |game| game.best_move(position, event, budget))
    }

    /// `None` when an AIS is empty.
    pub fn product(&self, budget: &Budget) -> Outcome<Option<Arc<Product>>> {
        let build = || {
            let arena = self.arena(budget)?;
            Product::build(&arena, &arena.start(), &budget.joint_stage("the product", "state"))
        };
        self.is_locally_enforceable(budget)?
            .then(|| self.joint.product.get(budget, build))
            .transpose()
    }

    pub fn known_pruning(&self) -> Option<Arc<Pruning>> {
        self.joint.pruning.peek()
    }

    pub fn pruning(&self, budget: &Budget) -> Outcome<Option<Arc<Pruning>>> {
        self.pruning_by(budget, Pruning::run)
    }

    /// The same, but if edges take long, `report` hears of provisional prunings meanwhile, which
    /// are not kept. It hears nothing while another thread is computing the pruning.
    pub fn pruning_reporting(
        &self,
        budget: &Budget,
        report: &mut dyn FnMut(Arc<Pruning>),
    ) -> Outcome<Option<Arc<Pruning>>> {
        self.pruning_by(budget, |product, stage| {
            Pruning::run_reporting(&product, 16 * CHEAP, stage, report)
        })
    }

    fn pruning_by(
        &self,
        budget: &Budget,
        run: impl FnOnce(Arc<Product>, &Budget) -> Outcome<Pruning>,
    ) -> Outcome<Option<Arc<Pruning>>> {
        let stage = budget.joint_stage("the pruning", "removed state");
        let prune = |product| self.joint.pruning.get(budget, || run(product, &stage));
        self.product(budget)?.map(prune).transpose()
    }
}
