//! The one way in: the commands, the library, the explorer, the lessons and the gallery all ask a `Study`.
//!
//! It chooses how a model is derived and decided, and keeps what it finds, so a result is the same
//! wherever it is asked for. Verdicts are reached on a `Subject`, the components that matter, by
//! `engines` that take turns at an `Inquiry`. Whatever concerns insertion needs the whole plant
//! listed, and is a stage of its `Pipeline`.

mod engines;
mod ground;
mod inquiry;
mod reach;
mod subject;
mod verdicts;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::pipeline::{Enforceability, Options, Pipeline};
use super::safety::Rule;
use super::verify::Check;
use crate::budget::{Budget, Outcome, Stage};
use crate::model::{DeriveError, Edit, Model, Plant};
use subject::Subject;

pub(crate) use ground::{Ground, UNASKED_COMPOSING};
pub(crate) use verdicts::Counts;

/// One model under one set of options. Making one costs nothing, and threads may share it.
pub(crate) struct Study {
    pub model: Arc<Model>,
    pub options: Options,
    /// The stages of the whole plant, under these options.
    pipeline: Stage<Pipeline>,
    unaided: Arc<Unaided>,
    /// Whether it is itself an engine's detour, and so takes none.
    is_detour: bool,
}

/// What no option can change.
struct Unaided {
    whole: Arc<Subject>,
    /// The other subjects so far, which are smaller.
    parts: Mutex<Vec<Arc<Subject>>>,
    /// The fullest check so far.
    check: Mutex<Check>,
    /// `Some(None)` once a search has given up.
    is_secret_reachable: Mutex<Option<Option<bool>>>,
}

/// For a lock that is held only to read or replace a value.
fn briefly<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Study {
    pub fn new(model: Arc<Model>, options: Options) -> Self {
        let whole = Arc::new(Subject::whole(&model));
        let check = Mutex::new(Check::undecided(&model));
        let unaided = Arc::new(Unaided {
            whole,
            parts: Mutex::default(),
            check,
            is_secret_reachable: Mutex::default(),
        });
        Self { model, options, pipeline: Stage::default(), unaided, is_detour: false }
    }

    /// For a plant that is derived already.
    pub(in crate::analysis) fn of_plant(plant: Plant, options: Options) -> Self {
        let study = Self::new(plant.model.clone(), options);
        study.unaided.whole.offer(plant);
        study
    }

    /// The same model under other options. All that these cannot change is shared.
    pub fn with_options(&self, options: Options) -> Self {
        let pipeline = Stage::default();
        if let Some(known) = self.pipeline.peek() {
            pipeline.offer(known.with_options(options));
        }
        Self {
            model: self.model.clone(),
            options,
            pipeline,
            unaided: self.unaided.clone(),
            ..*self
        }
    }

    /// The same plant after edits that change only what can be faked or erased.
    pub fn allowing(&self, edits: &[Edit], budget: &Budget) -> Outcome<Self> {
        let plant = &self.whole(budget).map_err(DeriveError::into_stop)?.plant;
        budget.spend(plant.state_count() + self.model.transitions.len())?;
        let mut freer = Model::clone(&self.model);
        for edit in edits {
            freer.apply(edit).expect("an event can always be allowed");
        }
        Ok(Self::of_plant(plant.under(&Arc::new(freer)), self.options))
    }

    /// The stages of the whole plant, which this lists if nobody has yet.
    pub fn whole(&self, budget: &Budget) -> Result<Arc<Pipeline>, DeriveError> {
        self.whole_within(budget.effort_left().unwrap_or(i64::MAX), budget)
    }

    pub fn known_whole(&self) -> Option<Arc<Pipeline>> {
        Some(self.under_these_options(&*self.unaided.whole.known_listing()?))
    }

    fn under_these_options(&self, listed: &Pipeline) -> Arc<Pipeline> {
        let make = || self.pipeline.offer(listed.with_options(self.options));
        self.pipeline.peek().unwrap_or_else(make)
    }

    /// The whole, unless composing it takes more than `effort`. A flat plant always gets what it needs.
    pub fn whole_within(&self, effort: i64, budget: &Budget) -> Result<Arc<Pipeline>, DeriveError> {
        let whole = &self.unaided.whole;
        let listed = match (&self.model.network, whole.known_listing()) {
            (Some(_), None) => whole.listed_if_it_can_be(effort, budget)?,
            _ => whole.listed(budget)?,
        };
        Ok(self.under_these_options(&listed))
    }

    /// What is known without further work.
    pub fn enforceability(&self) -> Enforceability {
        Enforceability::known_to(&briefly(&self.unaided.check), self.known_whole().as_deref())
    }

    /// Whether the `paper` rule refuses a model that is J-CSO as it is, which a user must be told.
    pub fn is_opaque_yet_pruned(&self, budget: &Budget) -> bool {
        self.enforceability().jcso == Some(false)
            && self.options.rule == Rule::Paper
            && self.check_until_leak(budget).is_ok_and(|check| check.opaque() == Some(true))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_options_keep_the_verdicts_and_the_plant_that_gave_them() {
        let model = crate::Model::open("bank").unwrap().stored;
        let (study, budget) = (Study::new(model, Options::default()), Budget::unlimited());
        let check = study.check(Counts::None, &budget, &mut |_| {}).unwrap();
        let other = study.with_options(Options { max_insert: Some(1), ..Options::default() });
        let again = other.check(Counts::None, &budget, &mut |_| panic!("decided anew")).unwrap();
        assert!(again.is_decided());
        let plant = |study: &Study| study.witness(&check, &budget).unwrap();
        assert!(Arc::ptr_eq(&plant(&study), &plant(&other)));
    }
}
