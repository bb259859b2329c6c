//! Times `check --no-counts` on other people's inclusion problems, in turn with Mata's `is_included`.
//!
//! They are the models in the folder `OPX_BENCH_MODELS` whose names begin with `true`, which are
//! opaque, or with `false`. Each has one intruder, and lists its non-secret states.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::job::{Fallible, Job};
use crate::process;

pub(crate) const NAME: &str = "check --no-counts on a folder of inclusion problems";
const MODELS: &str = "OPX_BENCH_MODELS";

pub(crate) fn measure(runs: u32, directory: &Path) -> Fallible<()> {
    println!("\n{NAME} (goal: all right, and in all 4× faster than Mata)");
    let Some(folder) = std::env::var_os(MODELS) else {
        println!("  skipped: {MODELS} is not set");
        return Ok(());
    };
    let problems = problems(Path::new(&folder))?;
    let opx = Job::Opx { command: "check --no-counts --timeout 60", model: "" };
    let (mata, output) = (Job::Mata { model: "" }, directory.join("output"));
    let obstacle = mata.obstacle();
    let (mut ours, mut theirs) = (vec![0.0; runs as usize], vec![0.0; runs as usize]);
    for (ours, theirs) in ours.iter_mut().zip(&mut theirs) {
        for (path, is_opaque) in &problems {
            let wrong = |fault| format!("{}: {fault}", path.display());
            *ours += time(opx.program()?.arg(path), *is_opaque, &output).map_err(wrong)?;
            if obstacle.is_none() {
                let mut command = mata.program()?;
                command.arg(path).arg("inclusion");
                *theirs += time(&mut command, *is_opaque, &output).map_err(wrong)?;
            }
        }
    }
    let seconds = report(&format!("opx on {} models", problems.len()), &mut ours);
    match obstacle {
        Some(obstacle) => println!("  Mata is skipped: {obstacle}"),
        None => println!("  ratio: {:.1}× as fast", report("Mata", &mut theirs) / seconds),
    }
    Ok(())
}

/// Each file, and whether it is opaque.
fn problems(folder: &Path) -> Fallible<Vec<(PathBuf, bool)>> {
    let mut problems = Vec::new();
    for entry in folder.read_dir().map_err(|error| format!("{}: {error}", folder.display()))? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if name.starts_with("true") || name.starts_with("false") {
            problems.push((path, name.starts_with("true")));
        }
    }
    if problems.is_empty() {
        return Err(format!("no name in {} begins with true or false", folder.display()).into());
    }
    problems.sort();
    Ok(problems)
}

/// The seconds that the command gives for itself, or else those of its whole process.
fn time(command: &mut Command, is_opaque: bool, output: &Path) -> Fallible<f64> {
    let usage = process::measure(command.stdout(File::create(output)?), None)?;
    let report: Value = serde_json::from_slice(&std::fs::read(output)?)?;
    if report["jcso"] != is_opaque {
        return Err(format!("{:?} answered {}", command.get_program(), report["jcso"]).into());
    }
    Ok(report["seconds"].as_f64().or(usage.map(|usage| usage.seconds)).unwrap_or_default())
}

/// Prints the totals of all runs, and returns their median.
fn report(name: &str, totals: &mut [f64]) -> f64 {
    totals.sort_by(f64::total_cmp);
    let (runs, median) = (totals.len(), totals[totals.len() / 2]);
    println!(
        "  {name}: {median:.3} s in all (median of {runs}, {:.3} to {:.3})",
        totals[0],
        totals[runs - 1]
    );
    median
}
