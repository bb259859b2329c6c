//! The benchmark, for Unix: `cargo bench -- [FILTER] [--runs N]`.
//!
//! Each job runs as a whole process, in turn with what it is compared to. Wrong counts fail the
//! benchmark, and times are only reported. A comparison whose variable is not set is skipped.
//!
//! - `OPX_BENCH_PYTHON` is a Python that has `libmata==1.24.2`.
//! - `OPX_BENCH_MODELS` is a folder of inclusion problems, as `folder` describes.
//! - `OPX_BENCH_BASELINE` is the command line of another solver. It is given a model's path, and
//!   then `1` if it should stop after each AIS. It prints JSON with its `seconds`, any counts of
//!   `opx prune --json`, and `undecided` if it gave up on some edges.

mod folder;
mod generate;
mod job;
mod keys;
mod process;
#[path = "../terminal/pty.rs"]
mod pty;
mod rows;

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

use job::{BASELINE_CAP, Counts, Fallible, Job, Sample};
use rows::Row;

#[derive(Parser)]
struct Arguments {
    /// Run only the rows whose name holds this, such as "prune on campus"
    filter: Vec<String>,
    /// How often to run each job
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Print the model for a recipe such as "campus 5 6 2 3", and measure nothing
    #[arg(long, value_name = "RECIPE")]
    print: Option<String>,
    /// Passed by `cargo bench`, and not by `cargo test --all-targets`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Fallible<ExitCode> {
    let arguments = Arguments::parse();
    if let Some(recipe) = &arguments.print {
        println!("{}", generate::model(recipe));
        return Ok(ExitCode::SUCCESS);
    }
    if !arguments.bench {
        return Ok(ExitCode::SUCCESS);
    }
    let (filter, mut rows) = (arguments.filter.join(" "), rows::all());
    rows.retain(|row| row.job.to_string().contains(&filter));
    let times_keys = keys::NAME.contains(&filter);
    let times_folder = folder::NAME.contains(&filter);
    if rows.is_empty() && !times_keys && !times_folder {
        return Err(format!("no row's name holds: {filter}").into());
    }
    let directory = tempfile::tempdir()?;
    let mut exit = ExitCode::SUCCESS;
    for row in &rows {
        println!("\n{} (goal: {})", row.job, row.goal);
        if let Err(fault) = measure(row, arguments.runs, directory.path()) {
            println!("  FAILED: {fault}");
            exit = ExitCode::FAILURE;
        }
    }
    if times_folder && let Err(fault) = folder::measure(arguments.runs, directory.path()) {
        println!("  FAILED: {fault}");
        exit = ExitCode::FAILURE;
    }
    if times_keys {
        keys::measure(arguments.runs, directory.path())?;
    }
    Ok(exit)
}

fn measure(row: &Row, runs: u32, directory: &Path) -> Fallible<()> {
    let obstacle = row.comparison.and_then(Job::obstacle);
    let mut compared = row.comparison.filter(|_| obstacle.is_none());
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for _ in 0..runs {
        ours.extend(row.job.run(directory)?);
        if let Some(comparison) = compared {
            let sample = comparison.run(directory)?;
            compared.take_if(|_| sample.is_none() || row.compares_once);
            theirs.extend(sample);
        }
    }
    let seconds = report("opx", &mut ours);
    let Some(comparison) = row.comparison else { return check_counts(row, &ours, None) };
    if let Some(obstacle) = obstacle {
        println!("  {comparison} is skipped: {obstacle}");
    } else if theirs.is_empty() {
        let cap = BASELINE_CAP.as_secs_f64();
        println!("  {comparison} was stopped after {cap} s");
        println!("  ratio: over {:.1}× faster", cap / seconds);
    } else {
        match report(&comparison.to_string(), &mut theirs) / seconds {
            ratio if ratio >= 1.0 => println!("  ratio: {ratio:.1}× faster"),
            ratio => println!("  ratio: {:.1}× as long", 1.0 / ratio),
        }
    }
    check_counts(row, &ours, theirs.first())
}

/// Prints the samples of one job, and returns their median time.
fn report(name: &str, samples: &mut [Sample]) -> f64 {
    samples.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let (first, last, runs) = (&samples[0], &samples[samples.len() - 1], samples.len());
    let median = (samples[(runs - 1) / 2].seconds + samples[runs / 2].seconds) / 2.0;
    let peak = samples.iter().map(|sample| sample.peak_bytes).max().unwrap_or(0) as f64;
    let states = ["product_states", "estimates"].iter().find_map(|&name| first.counts.get(name));
    let each = states.and_then(|states| states.as_f64()).filter(|&states| states > 0.0);
    println!(
        "  {name}: {median:.3} s (median of {runs}, {:.3} to {:.3}), peak {:.1} MB{}",
        first.seconds,
        last.seconds,
        peak / 1e6,
        each.map_or(String::new(), |states| format!(", {:.0} bytes a state", peak / states))
    );
    let counts: Vec<_> =
        first.counts.iter().map(|(name, value)| format!("{name} {value}")).collect();
    println!("    {}", counts.join(", "));
    median
}

fn check_counts(row: &Row, ours: &[Sample], theirs: Option<&Sample>) -> Fallible<()> {
    let found = &ours[0].counts;
    if ours.iter().any(|sample| sample.counts != *found) {
        return Err("the counts differ from run to run".into());
    }
    let solves_the_same = row
        .comparison
        .is_some_and(|other| row.job.model() == other.model() && !matches!(other, Job::Opx { .. }));
    let exact = theirs.filter(|sample| solves_the_same && !sample.counts.contains_key("undecided"));
    let shared: Counts = exact
        .into_iter()
        .flat_map(|sample| sample.counts.clone())
        .filter(|(name, _)| found.contains_key(name))
        .collect();
    match row.expected.iter().chain(&shared).find(|(name, value)| found.get(*name) != Some(value)) {
        Some((name, value)) => Err(format!("{name} should be {value}").into()),
        None => Ok(()),
    }
}
