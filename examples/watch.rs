//! Prunes a model on another thread, shows the progress, and gives up after a while.
//!
//! `cargo run --release --example watch -- campus`

use std::time::{Duration, Instant};

use opacity_explorer::{Error, Model, Pruning, Settings};

fn prune(name: &str, patience: Duration) -> Result<Pruning, Error> {
    let analysis = Model::open(name)?.analysis(&Settings::default());
    let (monitor, started) = (analysis.monitor(), Instant::now());
    std::thread::scope(|scope| {
        let work = scope.spawn(|| analysis.prune());
        while !work.is_finished() {
            std::thread::sleep(Duration::from_millis(100));
            if let Some(progress) = monitor.progress() {
                eprintln!("working on {progress}");
            }
            if started.elapsed() > patience {
                monitor.cancel();
            }
        }
        work.join().expect("the analysis does not panic")
    })
}

fn main() -> Result<(), Error> {
    let name = std::env::args().nth(1).unwrap_or("campus".into());
    let pruning = prune(&name, Duration::from_secs(10))?;
    println!("J-CSO enforceable: {:?}", pruning.enforceable.jcso);
    match &pruning.limit {
        Some(limit) => println!("The history is unknown: {limit}."),
        None => println!("Pruning removes {} states.", pruning.removed().count()),
    }
    Ok(())
}

#[test]
fn the_papers_example_loses_four_states() {
    assert_eq!(prune("two-intruders", Duration::MAX).unwrap().removed().count(), 4);
}
