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
        if view == "product" { "][" } else { "" }
    )
}

/// Milliseconds for each key, once the background work has ended.
fn time_keys(model: &str, view: &str, runs: u32) -> Vec<f64> {
    let mut session = Session::start(&[env!("CARGO_BIN_EXE_opx"), model, "--view", view], SIZE);
    session.expect("Run");
    while session.read(Duration::from_secs(1)) {}
    let mut times = Vec::new();
    for key in (keys(view) + "\x1b").repeat(runs as usize).chars() {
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
    let cases =
        VIEWS.map(|view| ("campus 5 6 2 3", view)).into_iter().chain([("suffix 20", "observers")]);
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
    Ok(())
}
