//! One model's analysis: its settings, its stages and its limits.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Error, Model};
use crate::analysis::{Options, Pipeline, Rule, Study};
use crate::budget::{self, Budget, Clock};
use crate::formats::Diagnostic;
use crate::model::DeriveError;
use crate::report::verdicts;

/// Start from `Settings::default()`, which has no bounds, and set what you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// When insertion has failed.
    pub rule: Rule,
    /// The most events that may be inserted before one real event.
    pub max_insert: Option<u32>,
    /// Bytes that the whole process may use.
    pub max_memory: Option<u64>,
    /// How long one call may take.
    pub timeout: Option<Duration>,
}

/// Watches and stops an [`Analysis`] from any thread.
#[derive(Clone, Debug)]
pub struct Monitor(Arc<budget::Monitor>);

impl Monitor {
    /// Stops what is running as a limit would, and every later call that has work to do.
    /// [`Analysis::with_settings`] goes on from the stages that were finished.
    pub fn cancel(&self) {
        self.0.cancel();
    }

    /// The stage that was last worked on and its size, in words. `None` before any work.
    pub fn progress(&self) -> Option<String> {
        let progress = self.0.progress();
        progress.has_begun().then(|| progress.to_string())
    }
}

/// Answers questions about one model, and keeps each stage for the questions that follow.
///
/// A result that can be partly known has a `limit` field, and `None` for whatever the limit left
/// undecided. Nothing is ever approximated. Threads may share an analysis.
pub struct Analysis {
    pub(crate) model: Model,
    pub(crate) study: Study,
    timeout: Option<Duration>,
    /// When the timeout began, if it is not for each call.
    started: Option<Instant>,
    monitor: Monitor,
}

impl Settings {
    fn options(&self) -> Options {
        Options { rule: self.rule, max_insert: self.max_insert }
    }
}

impl fmt::Debug for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Analysis").field("model", &self.model.name()).finish_non_exhaustive()
    }
}

impl Analysis {
    pub(super) fn new(model: Model, settings: &Settings) -> Self {
        Self {
            study: Study::new(model.stored.clone(), settings.options()),
            model,
            timeout: settings.timeout,
            started: None,
            monitor: Monitor(budget::Monitor::new(settings.max_memory)),
        }
    }

    /// For a command, whose limits cover all that it does.
    pub(crate) fn within(model: Model, options: Options, budget: &Budget) -> Self {
        let (started, timeout) = budget.clock().map(|clock| (clock.started, clock.limit)).unzip();
        Self {
            study: Study::new(model.stored.clone(), options),
            model,
            timeout,
            started,
            monitor: Monitor(budget.monitor()),
        }
    }

    /// The same model under other settings, with a new monitor. It shares the observers and
    /// verdicts, and under the same bound also the AISs.
    pub fn with_settings(&self, settings: &Settings) -> Self {
        let study = self.study.with_options(settings.options());
        Self { study, ..Self::new(self.model.clone(), settings) }
    }

    /// The handle for progress and cancellation.
    pub fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }

    /// Decides whether insertion can enforce J-CSO, without building the functions.
    pub fn is_enforceable(&self) -> Result<bool, Error> {
        let budget = self.budget();
        self.enforcing_pipeline(&budget)?.is_jointly_enforceable(&budget).map_err(Error::limit)
    }

    pub(crate) fn budget(&self) -> Budget {
        let started = || self.started.unwrap_or_else(Instant::now);
        let clock = self.timeout.map(|limit| Clock { started: started(), limit });
        Budget::watched_by(self.monitor.0.clone(), clock)
    }

    pub(crate) fn pipeline(&self, budget: &Budget) -> Result<Arc<Pipeline>, Error> {
        self.study.whole(budget).map_err(|error| self.refusal(error))
    }

    /// What the model lacks, as far as that shows without its plant.
    pub(crate) fn refuse_any_gap(&self) -> Result<(), Error> {
        self.model
            .stored
            .gap(self.model.notion())
            .map_or(Ok(()), |gap| Err(self.refusal(DeriveError::Gap(gap))))
    }

    pub(crate) fn refusal(&self, error: DeriveError) -> Error {
        match error {
            DeriveError::Gap(gap) => Error::input(
                Diagnostic::new(&self.model.label, gap.cause()).with_help(gap.remedy()),
            ),
            DeriveError::Stopped(stop) => Error::limit(stop),
        }
    }

    /// For a question about insertion.
    pub(crate) fn enforcing_pipeline(&self, budget: &Budget) -> Result<Arc<Pipeline>, Error> {
        let (pipeline, notion) = (self.pipeline(budget)?, self.model.notion());
        if notion.uses_hindsight() {
            let cause = Diagnostic::new(&self.model.label, verdicts::no_enforcement(notion));
            return Err(Error::input(cause.with_help("opx check gives each intruder's verdict")));
        }
        Ok(pipeline)
    }
}
