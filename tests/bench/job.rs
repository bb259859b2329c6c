//! The things that can be timed, and one run of each.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use crate::process;

pub(crate) type Fallible<T> = Result<T, Box<dyn Error>>;

pub(crate) const BASELINE_CAP: Duration = Duration::from_secs(120);
const PYTHON: &str = "OPX_BENCH_PYTHON";
const BASELINE: &str = "OPX_BENCH_BASELINE";

/// `model` is a recipe for the generator, or one word that names a model of the gallery.
#[derive(Clone, Copy)]
pub(crate) enum Job {
    Opx { command: &'static str, model: &'static str },
    Mata { model: &'static str },
    Baseline { model: &'static str, stops_after_ais: bool },
}

/// What a run found, under the names of `opx`'s JSON.
pub(crate) type Counts = BTreeMap<&'static str, Value>;

pub(crate) struct Sample {
    pub seconds: f64,
    pub peak_bytes: u64,
    pub counts: Counts,
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Opx { command, model } => write!(f, "{command} on {model}"),
            Self::Mata { model } => write!(f, "Mata's determinize on {model}"),
            Self::Baseline { model, stops_after_ais: true } => {
                write!(f, "baseline's AIS on {model}")
            }
            Self::Baseline { model, .. } => write!(f, "baseline on {model}"),
        }
    }
}

impl Job {
    pub fn model(self) -> &'static str {
        match self {
            Self::Opx { model, .. } | Self::Mata { model } | Self::Baseline { model, .. } => model,
        }
    }

    /// Why it cannot run on this machine.
    pub fn obstacle(self) -> Option<String> {
        let program = match self.program() {
            Ok(program) => program,
            Err(cause) => return Some(cause.to_string()),
        };
        let has_mata = || {
            let mut import = Command::new(program.get_program());
            import.args(["-c", "import libmata.nfa.nfa"]).stderr(Stdio::null());
            import.status().is_ok_and(|status| status.success())
        };
        (matches!(self, Self::Mata { .. }) && !has_mata())
            .then(|| format!("{PYTHON} names no Python that has libmata"))
    }

    /// The command line, up to the model's path.
    pub fn program(self) -> Fallible<Command> {
        let named = |variable| std::env::var(variable).or(Err(format!("{variable} is not set")));
        let words = match self {
            Self::Opx { command, .. } => {
                let words = [env!("CARGO_BIN_EXE_opx"), "--json"].into_iter();
                words.chain(command.split(' ')).map(String::from).collect()
            }
            Self::Mata { .. } => {
                let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/bench/mata.py");
                vec![named(PYTHON)?, script.into()]
            }
            Self::Baseline { .. } => shlex::split(&named(BASELINE)?).unwrap_or_default(),
        };
        let (program, arguments) =
            words.split_first().ok_or(format!("{BASELINE} is no command line"))?;
        let mut command = Command::new(program);
        command.args(arguments);
        Ok(command)
    }

    /// `None` when the baseline passes its cap.
    pub fn run(self, directory: &Path) -> Fallible<Option<Sample>> {
        let (mut command, output) = (self.program()?, directory.join("output"));
        command.arg(model_file(directory, self.model())?).stdout(File::create(&output)?);
        if matches!(self, Self::Baseline { stops_after_ais: true, .. }) {
            command.arg("1");
        }
        let cap = matches!(self, Self::Baseline { .. }).then_some(BASELINE_CAP);
        let Some(usage) = process::measure(&mut command, cap)? else { return Ok(None) };
        let is_verdict = matches!(self, Self::Opx { .. }) && usage.status.code() == Some(1);
        if !usage.status.success() && !is_verdict {
            return Err(format!("{self} ended with {}", usage.status).into());
        }
        let report: Report = serde_json::from_reader(BufReader::new(File::open(output)?))?;
        // Another tool times itself, so that starting Python does not count against it.
        let seconds = match self {
            Self::Opx { .. } => usage.seconds,
            _ => report.seconds.ok_or(format!("{self} printed no \"seconds\""))?,
        };
        Ok(Some(Sample { seconds, peak_bytes: usage.peak_bytes, counts: report.counts() }))
    }
}

/// A child starts with its parent's peak memory, so large models are made in a process of their own.
fn model_file(directory: &Path, recipe: &str) -> Fallible<PathBuf> {
    if !recipe.contains(' ') {
        return Ok(recipe.into());
    }
    let path = directory.join(format!("{}.json", recipe.replace(' ', "-")));
    if !path.exists() {
        let mut printer = Command::new(std::env::current_exe()?);
        if !printer.args(["--print", recipe]).stdout(File::create(&path)?).status()?.success() {
            return Err(format!("{recipe} could not be generated").into());
        }
    }
    Ok(path)
}

/// Only these fields are kept, since a strategy or a leak can be large.
#[derive(Deserialize)]
struct Report {
    #[serde(default)]
    intruders: Vec<Intruder>,
    observer_states: Option<Vec<u64>>,
    jcso: Option<bool>,
    dcso_enforceable: Option<bool>,
    jcso_enforceable: Option<bool>,
    product_states: Option<u64>,
    product_edges: Option<u64>,
    surviving_states: Option<u64>,
    iterations: Option<u64>,
    undecided: Option<u64>,
    seconds: Option<f64>,
    /// The verdicts of an explanation.
    #[serde(default)]
    chain: Vec<Verdict>,
    findings: Option<Vec<IgnoredAny>>,
    repairs: Option<Vec<IgnoredAny>>,
}

#[derive(Deserialize)]
struct Verdict {
    name: String,
    holds: Option<bool>,
}

#[derive(Deserialize)]
struct Intruder {
    observer_states: Option<u64>,
}

impl Report {
    fn counts(self) -> Counts {
        let sizes = self.intruders.iter().map(|intruder| intruder.observer_states);
        let estimates = self.observer_states.map(|all| all.iter().sum()).or_else(|| sizes.sum());
        let explained = self.chain.iter().find(|verdict| verdict.name == "J-CSO");
        let counts = [
            ("estimates", json!(estimates.filter(|&total: &u64| total > 0))),
            ("jcso", json!(explained.map_or(self.jcso, |verdict| verdict.holds))),
            ("findings", json!(self.findings.map(|all| all.len()))),
            ("repairs", json!(self.repairs.map(|all| all.len()))),
            ("dcso_enforceable", json!(self.dcso_enforceable)),
            ("jcso_enforceable", json!(self.jcso_enforceable)),
            ("product_states", json!(self.product_states)),
            ("product_edges", json!(self.product_edges)),
            ("surviving_states", json!(self.surviving_states)),
            ("iterations", json!(self.iterations)),
            ("undecided", json!(self.undecided.filter(|&edges| edges > 0))),
        ];
        counts.into_iter().filter(|(_, value)| !value.is_null()).collect()
    }
}
