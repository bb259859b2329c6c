//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

use crate::analysis::repair::{EditKinds, Goal};
use crate::analysis::{Objective, Options, Rule, Scope};
use crate::budget::Limits;
use crate::formats::{Insertion, Overrides};
use crate::model::Notion;
use crate::tui::{Background, View};

const EXAMPLES: &str = "\
Examples:
  opx                                  open the explorer on the paper's example
  opx learn                            take the guided lessons
  opx my-model.json --view why         see why a model fails
  opx check plant.fsm --secret 3       check another tool's file
  opx trace two-intruders cab          follow one run
  opx export two-intruders --what product --format svg -o product.svg

Exit codes: 0 done, or the property holds; 1 it fails; 2 bad input; 3 a limit left it undecided.";

/// Explore opacity of discrete-event systems: estimates, leaks, insertion functions and pruning.
#[derive(Parser)]
#[command(name = "opx", version, after_help = EXAMPLES, max_term_width = 100)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub explorer: ExplorerArgs,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub(super) struct ExplorerArgs {
    /// A file, - for standard input, or a built-in model, to open in the explorer
    #[arg(value_hint = ValueHint::FilePath)]
    pub model: Option<PathBuf>,
    /// Start with this run
    #[arg(long, value_name = "EVENTS")]
    pub trace: Option<String>,
    /// Start with a saved run
    #[arg(long, value_name = "FILE", conflicts_with = "trace")]
    pub run: Option<PathBuf>,
    /// Start in this view
    #[arg(long, value_name = "NAME", value_parser = one_of(&View::ALL, View::name))]
    pub view: Option<View>,
}

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub(super) struct Common {
    /// When a state or tick counts as unsafe
    #[arg(long, global = true, default_value = "paper", value_parser = one_of(&Rule::ALL, Rule::name))]
    rule: Rule,
    /// Insert at most K events before each real one
    #[arg(long, global = true, value_name = "K")]
    max_insert: Option<u64>,
    /// What the intruders must never be sure of
    #[arg(long, global = true, value_name = "NAME", value_parser = one_of(&Notion::ALL, Notion::name))]
    notion: Option<Notion>,
    /// How many observations back k-step and strong-k-step opacity look
    #[arg(long, global = true, value_name = "K", value_parser = read_k)]
    k: Option<u64>,
    /// A secret state, or a pattern such as Guard=vault+Alarm=off; repeats, and replaces the file's
    #[arg(long, global = true, value_name = "STATE")]
    secret: Vec<String>,
    /// Take the file's marked states as the secret
    #[arg(long, global = true)]
    secret_marked: bool,
    /// An initial state; repeats, and replaces the file's
    #[arg(long, global = true, value_name = "STATE")]
    initial: Vec<String>,
    /// An intruder and what it sees; repeats, and replaces the file's
    #[arg(long, global = true, value_name = "NAME=EVENT,EVENT")]
    intruder: Vec<String>,
    /// The only events that can be faked, between commas; replaces the file's
    #[arg(long, global = true, value_name = "EVENTS")]
    insertable: Vec<String>,
    /// The real events that can be withheld; replaces the file's
    #[arg(long, global = true, value_name = "EVENTS")]
    erasable: Vec<String>,
    /// Compose the model with the automata of another file; repeats
    #[arg(long, global = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub with: Vec<PathBuf>,
    /// Take only this automaton of a Supremica .xml or .wmod file; repeats
    #[arg(long, global = true, value_name = "NAME")]
    automaton: Vec<String>,
    /// Stop at this much memory, such as 512M
    #[arg(long, global = true, value_name = "SIZE", default_value = "2G", value_parser = read_size)]
    max_memory: u64,
    /// Stop after this long
    #[arg(long, global = true, value_name = "SECONDS", value_parser = read_seconds)]
    timeout: Option<Duration>,
    /// Print JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// Write to FILE instead of standard output
    #[arg(short, long, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Draw and print symbols in ASCII
    #[arg(long, global = true)]
    pub ascii: bool,
    /// The terminal's background, if the explorer should not ask for it
    #[arg(long, global = true, value_name = "SHADE", value_parser = one_of(&Background::ALL, Background::name))]
    pub background: Option<Background>,
    /// Leave the mouse to the terminal, to select text
    #[arg(long, global = true)]
    pub no_mouse: bool,
}

impl Common {
    pub fn options(&self) -> Options {
        // No loop-free insertion is as long as a bound that does not fit.
        Options {
            rule: self.rule,
            max_insert: self.max_insert.and_then(|most| u32::try_from(most).ok()),
        }
    }

    pub fn limits(&self) -> Limits {
        Limits { memory: Some(self.max_memory), time: self.timeout }
    }

    /// A flag that `notion` ignores, with a notion that uses it.
    pub fn idle_flag(&self, notion: Notion) -> Option<(&'static str, Notion)> {
        self.overrides().idle_flag(notion).map(|(flag, user)| (flag.option(), user))
    }

    pub fn overrides(&self) -> Overrides {
        fn typed<T: From<String>>(values: &[String]) -> Vec<T> {
            values.iter().cloned().map(T::from).collect()
        }
        let if_any = |values: &[String]| (!values.is_empty()).then(|| typed(values));
        Overrides {
            secret: typed(&self.secret),
            secret_marked: self.secret_marked,
            nonsecret: Vec::new(),
            initial: typed(&self.initial),
            intruders: typed(&self.intruder),
            automata: typed(&self.automaton),
            with: self.with.clone(),
            insertable: if_any(&self.insertable),
            erasable: if_any(&self.erasable),
            notion: self.notion,
            k: self.k,
        }
    }
}

#[derive(Args)]
pub(super) struct ModelArg {
    /// A file, - for standard input, or a built-in model
    #[arg(value_hint = ValueHint::FilePath)]
    pub model: PathBuf,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Decide CSO, D-CSO and J-CSO, with shortest leaks
    #[command(
        after_help = "Examples:\n  opx check two-intruders\n  opx check auction ballot museum\n  opx check plant.gen --secret-marked --notion k-step --k 2"
    )]
    Check {
        /// A file, - for standard input, or a built-in model; several get a line each
        #[arg(required = true, value_name = "MODEL", value_hint = ValueHint::FilePath)]
        models: Vec<PathBuf>,
        /// Give the verdicts as soon as they are known, without the sizes of the observers
        #[arg(long)]
        no_counts: bool,
    },
    /// Show the estimates after each event of a run
    #[command(
        after_help = "Examples:\n  opx trace two-intruders cab\n  opx trace two-intruders \"c a b\" --insertion joint --format markdown"
    )]
    Trace(TraceArgs),
    /// Build the product NFM and prune it
    #[command(after_help = "Example:\n  opx prune two-intruders --list --rule consistent")]
    Prune {
        #[command(flatten)]
        model: ModelArg,
        /// List every removed state with its reason
        #[arg(long)]
        list: bool,
        /// Count the states of each situation, and what each iteration removes there
        #[arg(long)]
        situations: bool,
    },
    /// Find insertion functions
    #[command(
        after_help = "Examples:\n  opx enforce two-intruders\n  opx enforce two-intruders --scope local --goal informed\n  opx enforce location-privacy --goal cheapest -o strategy.tex"
    )]
    Enforce(EnforceArgs),
    /// Say why a model fails
    #[command(after_help = "Example:\n  opx explain two-intruders")]
    Explain(ExplainArgs),
    /// Find the smallest changes that fix a model
    #[command(
        after_help = "Examples:\n  opx repair two-intruders\n  opx repair two-intruders --edits both --goal enforceable"
    )]
    Repair {
        #[command(flatten)]
        model: ModelArg,
        /// What the repaired model must be
        #[arg(long, default_value = "opaque", value_parser = one_of(&Goal::ALL, Goal::name))]
        goal: Goal,
        /// Hide events from intruders, remove transitions, or both
        #[arg(long, default_value = "hide", value_parser = one_of(&EditKinds::ALL, EditKinds::name))]
        edits: EditKinds,
    },
    /// Write any readable file as a model file
    #[command(
        after_help = "Example:\n  opx convert plant.fsm --secret 3 --intruder A=a,c --intruder B=b,c -o plant.json"
    )]
    Convert {
        /// A model, or another tool's file. The extension of --output picks JSON, .fsm or .gen
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// Further files, to compose with the first
        #[arg(value_hint = ValueHint::FilePath)]
        more: Vec<PathBuf>,
        /// Write the composed plant in place of its components
        #[arg(long)]
        flat: bool,
    },
    /// Write a figure, or an automaton for another tool
    #[command(
        after_help = "Examples:\n  opx export two-intruders --what observer:I1 --format tikz --trace cab\n  opx export two-intruders --what product --iteration 2 -o product.svg\n  opx export museum --what strategy --goal cheapest -o strategy.tex"
    )]
    Export(ExportArgs),
    /// List the built-in models with their verdicts
    Models,
    /// Take the guided lessons, or run a lesson file
    #[command(
        after_help = "Examples:\n  opx learn\n  opx learn 4\n  opx learn week3.json --check\n  opx learn week3.json --student NAME --hand-in answers.json"
    )]
    Learn(super::learn::LearnArgs),
    /// Judge the answers that students have handed in
    #[command(
        after_help = "Example:\n  opx grade week3.json hand-ins --roster class.csv -o marks.csv"
    )]
    Grade(super::grade::GradeArgs),
    /// Make a small model of a given kind, as an exercise
    #[command(
        after_help = "Example:\n  opx generate --kind joint-leak --seed week3 -o exercise.json"
    )]
    Generate(super::generate::GenerateArgs),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  opx completions bash > ~/.local/share/bash-completion/completions/opx"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(super) struct EnforceArgs {
    #[command(flatten)]
    pub model: ModelArg,
    /// Enforce J-CSO together, or D-CSO with one function for each intruder
    #[arg(long, default_value = "joint", value_parser = one_of(&[Scope::Joint, Scope::Local], Scope::name))]
    pub scope: Scope,
    /// Search until the function is proved the best [default: the shortest found briefly]
    #[arg(long, value_parser = one_of(&Objective::ALL, Objective::name))]
    pub goal: Option<Objective>,
    /// Print the machines as tables [default: by the extension of --output]
    #[arg(long, conflicts_with = "json")]
    pub format: Option<MachineFormat>,
    /// Print long machines whole, not summed up
    #[arg(long)]
    pub all: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum MachineFormat {
    Markdown,
    Latex,
    Csv,
}

impl MachineFormat {
    pub fn of(output: &std::path::Path) -> Option<Self> {
        match &*super::extensions::extension_of(output) {
            "md" | "markdown" => Some(Self::Markdown),
            "tex" => Some(Self::Latex),
            "csv" => Some(Self::Csv),
            _ => None,
        }
    }
}

#[derive(Args)]
pub(super) struct TraceArgs {
    #[command(flatten)]
    pub model: ModelArg,
    /// A plant run: "c a b", c,a,b or cab
    #[arg(required_unless_present = "run")]
    pub events: Vec<String>,
    /// Follow a saved run instead
    #[arg(long, value_name = "FILE", conflicts_with = "events")]
    pub run: Option<PathBuf>,
    /// Who inserts events [default: none]
    #[arg(long, value_parser = one_of(&Insertion::AUTOMATIC, Insertion::name))]
    pub insertion: Option<Insertion>,
    /// Replay the machine that enforce prints for this goal
    #[arg(long, value_parser = one_of(&Objective::ALL, Objective::name))]
    pub goal: Option<Objective>,
    /// Print a table, or a run that can be loaded again
    #[arg(long, conflicts_with = "json")]
    pub format: Option<RunFormat>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum RunFormat {
    Markdown,
    Latex,
    Run,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum TableFormat {
    Markdown,
    Latex,
}

#[derive(Args)]
pub(super) struct ExplainArgs {
    #[command(flatten)]
    pub model: ModelArg,
    /// Also print what the short form sums up
    #[arg(long)]
    pub all: bool,
    /// Print each finding's run and stories as tables
    #[arg(long, conflicts_with = "json")]
    pub format: Option<TableFormat>,
}

#[derive(Args)]
pub(super) struct ExportArgs {
    #[command(flatten)]
    pub model: ModelArg,
    /// plant, component:NAME, derived, observer:NAME, observer:actual, ais:NAME, lost:NAME, nfm:NAME, product, situations, grid, strategy or function:NAME
    #[arg(long, value_name = "PART", default_value = "plant")]
    pub what: String,
    /// As in enforce
    #[arg(long, value_parser = one_of(&[Scope::Joint, Scope::Local], Scope::name))]
    pub scope: Option<Scope>,
    /// As in enforce
    #[arg(long, value_parser = one_of(&Objective::ALL, Objective::name))]
    pub goal: Option<Objective>,
    /// The file format [default: from the extension of --output]
    #[arg(long)]
    pub format: Option<ExportFormat>,
    /// Mark the product states that pruning removes up to this iteration
    #[arg(long, value_name = "K")]
    pub iteration: Option<u32>,
    /// Mark this run
    #[arg(long, value_name = "EVENTS")]
    pub trace: Option<String>,
    /// Who inserts events in the marked run
    #[arg(long, requires = "trace", value_parser = one_of(&Insertion::AUTOMATIC, Insertion::name))]
    pub insertion: Option<Insertion>,
    /// Draw only what lies within this many edges of the start
    #[arg(long, value_name = "EDGES")]
    pub depth: Option<usize>,
    /// Label estimates with short names such as m3, not with their sets
    #[arg(long)]
    pub names: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum ExportFormat {
    Dot,
    #[value(alias = "tex")]
    Tikz,
    Svg,
    Fsm,
    Gen,
}

pub(super) fn one_of<T: Copy + Send + Sync>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.iter().map(|&value| name(value))).try_map(move |typed| {
        values.iter().copied().find(|&value| name(value) == typed).ok_or("unknown value")
    })
}

/// Any k past the longest possible witness means the same, so digits that overflow are no error.
fn read_k(typed: &str) -> Result<u64, &'static str> {
    let is_number = !typed.is_empty() && typed.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| typed.parse().unwrap_or(u64::MAX)).ok_or("expected a whole number")
}

fn read_size(typed: &str) -> Result<u64, &'static str> {
    let upper = typed.trim().to_uppercase();
    let number = upper.trim_end_matches(char::is_alphabetic);
    let unit = upper[number.len()..].trim_end_matches('B').trim_end_matches('I');
    let power = ["", "K", "M", "G", "T"].iter().position(|&known| known == unit);
    let bytes = number
        .trim()
        .parse::<f64>()
        .ok()
        .zip(power)
        .map(|(number, power)| number * 1024f64.powi(power as i32));
    bytes
        .filter(|&bytes| bytes >= 1.0)
        .map(|bytes| bytes as u64)
        .ok_or("expected a size such as 512M or 2G")
}

fn read_seconds(typed: &str) -> Result<Duration, &'static str> {
    typed
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, such as 10 or 0.5")
}
