//! The time from a key press to the end of its frame, in a pseudo-terminal.

use std::path::Path;
use std::time::{Duration, Instant};

use crate::job::Fallible;
use crate::pty::{FRAME_END, PATIENCE, Session};

pub(crate) const NAME: &str = "a key press";
const SIZE: (u16, u16) = (160, 48);
const VIEWS: [&str; 6] = ["overview", "plant", "observers", "ais", "product", "why"];

/// Steps along the run, goes to the next pane, and moves the selection there.
fn keys(view: &str) -> String {
    format!(
        "lllhhh\t{}{}{}",
        "j".repeat(30),
        "k".repeat(10),
        if view == "product" { "]]\t\tjjjlll[[f]jjj[f" } else { "" }
    )
}

/// Milliseconds for each key, once the background work has ended.
fn time_keys(model: &str, view: &str, runs: u32) -> Vec<f64> {
    // This terminal does not tell its background, and Esc would wait for that reply.
    let command = [env!("CARGO_BIN_EXE_opx"), model, "--view", view, "--background", "dark"];
    let mut session = Session::start(&command, SIZE);
    session.expect("1 Overview");
    while session.read(Duration::from_secs(1)) {}
    time_each(&mut session, &(keys(view) + "\x1b").repeat(runs as usize))
}

/// Milliseconds for each key, sorted.
fn time_each(session: &mut Session, keys: &str) -> Vec<f64> {
    let mut times = Vec::new();
    for key in keys.chars() {
        session.raw.clear();
        let started = Instant::now();
        session.send(&key.to_string());
        while !session.raw.windows(FRAME_END.len()).any(|bytes| bytes == FRAME_END.as_bytes()) {
            assert!(session.read(PATIENCE), "no frame came");
        }
        times.push(started.elapsed().as_secs_f64() * 1e3);
        while session.read(Duration::from_millis(5)) {}
    }
    times.sort_by(f64::total_cmp);
    times
}

pub(crate) fn measure(runs: u32, directory: &Path) -> Fallible<()> {
    println!(
        "\n{NAME} at {}×{} (goal: within 3× of the paper's model, and under 16 ms)",
        SIZE.0, SIZE.1
    );
    let cases = VIEWS.map(|view| ("campus 5 6 2 3", view)).into_iter().chain([
        ("suffix 20", "observers"),
        ("vault 5 6 2 1", "product"),
        ("vault 5 6 2 1", "ais"),
    ]);
    for (recipe, view) in cases {
        let path = directory.join("keys.json");
        std::fs::write(&path, crate::generate::model(recipe).to_string())?;
        let (large, small) = (
            time_keys(&path.to_string_lossy(), view, runs),
            time_keys("two-intruders", view, runs),
        );
        let median = |times: &[f64]| times[times.len() / 2];
        println!(
            "  {view} of {recipe}: median {:.2} ms, slowest {:.2} ms of {}; the paper's model {:.2} ms; ratio {:.1}×",
            median(&large),
            large[large.len() - 1],
            large.len(),
            median(&small),
            median(&large) / median(&small)
        );
    }
    measure_while_busy(runs, directory)
}

/// A derived plant of millions of states, whose estimates are as large, and whose analysis goes on throughout.
fn measure_while_busy(runs: u32, directory: &Path) -> Fallible<()> {
    const RECIPE: &str = "anywhere 2000 1";
    let path = directory.join("keys.json");
    std::fs::write(&path, crate::generate::model(RECIPE).to_string())?;
    let (mut firsts, mut deriving, mut derived) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..runs {
        let started = Instant::now();
        let mut session =
            Session::start(&[env!("CARGO_BIN_EXE_opx"), &path.to_string_lossy()], SIZE);
        session.expect("1 Overview");
        firsts.push(started.elapsed().as_secs_f64() * 1e3);
        deriving.extend(time_each(&mut session, "rururu23456?q1"));
        session.expect("next");
        derived.extend(time_each(&mut session, "rururu2lllhhh\tjjjkkk3456?q1"));
    }
    println!("  {RECIPE} (goal: the first frame within 300 ms)");
    for (name, mut times) in [
        ("the first frame", firsts),
        ("a key while the plant is derived", deriving),
        ("a key afterwards", derived),
    ] {
        times.sort_by(f64::total_cmp);
        println!(
            "    {name}: median {:.2} ms, slowest {:.2} ms of {}",
            times[times.len() / 2],
            times[times.len() - 1],
            times.len()
        );
    }
    Ok(())
}
