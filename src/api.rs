//! The library's public face. Every item here is kept working in later releases.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use crate::analysis::{self, Options, Pipeline};
use crate::budget::{Budget, Limits, Stop};
use crate::formats::{self, Diagnostic, Input, Overrides};
use crate::model::{self, DeriveError, Plant};
use crate::report::verdicts;

/// A plant with its secret and its intruders.
#[derive(Clone, Debug)]
pub struct Model {
    model: Arc<model::Model>,
    label: String,
    warnings: Vec<String>,
}

impl Model {
    /// Reads a file in any format that `opx` reads, or takes the built-in model of that name.
    pub fn open(path_or_name: impl AsRef<Path>) -> Result<Self, Error> {
        let input = Input::locate(path_or_name.as_ref()).map_err(Error::input)?;
        Self::read(&input.label, &input.bytes)
    }

    /// Reads the content of such a file.
    pub fn parse(content: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::read("model", content.as_ref())
    }

    fn read(label: &str, bytes: &[u8]) -> Result<Self, Error> {
        let loaded = formats::read(label, bytes, &Overrides::default())
            .map_err(|error| Error::input(error.diagnostic().clone()))?;
        Ok(Self {
            model: Arc::new(loaded.model),
            label: label.into(),
            warnings: loaded.warnings.iter().map(Diagnostic::summary).collect(),
        })
    }

    /// What was odd about the file, one line each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Decides opacity under the model's notion, as `opx check` does.
    pub fn check(&self, settings: &Settings) -> Result<Verdicts, Error> {
        let (analysis, budget) = self.analysis(settings)?;
        let check = analysis.check(&budget, &mut |_| {});
        if let Some(stop) = check.stop {
            return Err(Error::limit(stop));
        }
        let names = |events: &[model::EventId]| {
            events.iter().map(|&event| self.model.events.name(event).to_owned()).collect()
        };
        let leak = |verdict: &analysis::Verdict| {
            verdict.leak().map(|leak| Leak {
                observed: names(&leak.observed),
                run: names(&leak.run),
                steps_ago: leak.steps_ago,
            })
        };
        Ok(Verdicts {
            is_opaque: check.opaque() == Some(true),
            leaks: self
                .model
                .intruders
                .iter()
                .zip(&check.intruders)
                .filter_map(|(i, verdict)| Some((i.name.clone(), leak(verdict)?)))
                .collect(),
            joint_leak: check.joint.as_ref().and_then(leak),
        })
    }

    /// Decides whether insertion can enforce J-CSO, as `opx enforce` does.
    pub fn is_enforceable(&self, settings: &Settings) -> Result<bool, Error> {
        if self.model.notion.uses_hindsight() {
            return Err(Error::input(Diagnostic::new(
                &self.label,
                verdicts::no_enforcement(self.model.notion),
            )));
        }
        let (analysis, budget) = self.analysis(settings)?;
        analysis.is_jointly_enforceable(&budget).map_err(Error::limit)
    }

    fn analysis(&self, settings: &Settings) -> Result<(Pipeline, Budget), Error> {
        let budget = Budget::new(Limits { memory: settings.max_memory, time: settings.timeout });
        let plant = Plant::derive(&self.model, &budget).map_err(|error| match error {
            DeriveError::Gap(gap) => Error::input(Diagnostic::new(&self.label, gap.cause())),
            DeriveError::Stopped(stop) => Error::limit(stop),
        })?;
        let rule = match settings.rule {
            Rule::Paper => analysis::Rule::Paper,
            Rule::Coordinator => analysis::Rule::Coordinator,
            Rule::Consistent => analysis::Rule::Consistent,
        };
        Ok((
            Pipeline::new(Arc::new(plant), Options { rule, max_insert: settings.max_insert }),
            budget,
        ))
    }
}

/// When a moment of a run with insertion is unsafe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// The joint estimate, intersected with the actual one, reveals.
    #[default]
    Paper,
    /// The joint estimate reveals.
    Coordinator,
    /// The joint estimate reveals, or is empty.
    Consistent,
}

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

/// The result of [`Model::check`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdicts {
    /// J-CSO. Under `k-step` and `infinite-step`, that notion for every intruder.
    pub is_opaque: bool,
    /// A shortest leak for each intruder who finds out alone, by name. D-CSO holds when there is none.
    pub leaks: Vec<(String, Leak)>,
    /// A shortest leak to the coordinator.
    pub joint_leak: Option<Leak>,
}

/// An observation that gives the secret away.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leak {
    /// The events that are seen.
    pub observed: Vec<String>,
    /// A plant run that produces them.
    pub run: Vec<String>,
    /// How many observations before the end the secret moment was.
    pub steps_ago: usize,
}

/// Bad input, or a limit that was reached before the answer.
#[derive(Clone, Debug)]
pub struct Error {
    message: String,
    is_limit: bool,
}

impl Error {
    fn input(diagnostic: Diagnostic) -> Self {
        Self { message: diagnostic.summary(), is_limit: false }
    }

    fn limit(stop: Stop) -> Self {
        Self { message: stop.to_string(), is_limit: true }
    }

    /// Whether the answer is undecided, rather than the input faulty.
    pub fn is_limit(&self) -> bool {
        self.is_limit
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
