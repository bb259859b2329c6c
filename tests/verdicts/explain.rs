//! `opx explain`. Its evidence must hold up when replayed.

use serde_json::Value;

use crate::cases;
use crate::harness::{event, index, items, met, opx, trials, word, words};
use crate::model::Model;
use crate::reference::{Estimates, Options, Point, Product, RULES, System};

/// A run is said to reveal when any of its steps does.
fn replay(system: &System, run: &Value, alone: Option<usize>) -> Vec<&'static str> {
    let (model, events) = (system.model, word(&run["events"]));
    assert!(!model.after(&events).is_empty(), "{events:?} is no run");
    let reveals = match run["outputs"].as_array() {
        None => (0..=events.len()).any(|length| {
            Estimates::after(model, &model.intruders, &events[..length]).reveal(model)
        }),
        Some(outputs) => {
            assert_eq!(outputs.len(), events.len());
            let mut point = system.start();
            let mut shown = vec![point.believed()];
            for (&event, outputs) in events.iter().zip(outputs) {
                let step = system.play_against(&point, event, &words(outputs), alone);
                shown.extend(step.ticks);
                point = step.target;
            }
            shown.iter().any(|now| system.is_unsafe(now) || model.reveals_to_anyone(&now.each))
        }
    };
    assert_eq!(run["reveals"], reveals, "{run}");
    met([("revealing run", reveals), ("run with outputs", !run["outputs"].is_null())])
}

/// The intruder whose empty AIS a finding explains.
fn subject(model: &Model, finding: &Value) -> Option<usize> {
    let named = |intruder: &usize| {
        finding["title"].as_str().unwrap().contains(&format!("I{}", intruder + 1))
    };
    (finding["kind"] == "empty-ais").then(|| (0..model.intruders.len()).find(named).unwrap())
}

fn assert_plant_wins(system: &System, product: &Product, strategy: &Value) {
    assert_eq!(strategy["complete"], true);
    let nodes = items(&strategy["nodes"]);
    let states = |node: usize| items(&nodes[node]["states"]).iter().map(Point::from_json);
    let next = |node: usize| items(&nodes[node]["next"]).iter().map(index);
    assert!(states(0).any(|point| point == system.start()), "node 0 lacks the initial state");
    for (node, entry) in nodes.iter().enumerate() {
        let event = event(&entry["event"]);
        let covered: Vec<Point> = next(node).flat_map(states).collect();
        for point in states(node) {
            assert!(system.events(&point).contains(&event), "{event} is impossible at {point:?}");
            for (to, _) in product.safe_edges(product.find(&point), event) {
                let answer = &product.points[to];
                assert!(
                    system.is_unsafe(&answer.believed()) || covered.contains(answer),
                    "node {node} has no reply to {answer:?}"
                );
            }
        }
    }
    let mut ends = vec![false; nodes.len()];
    while let Some(node) =
        (0..nodes.len()).find(|&node| !ends[node] && next(node).all(|later| ends[later]))
    {
        ends[node] = true;
    }
    assert!(!ends.contains(&false), "the plant's strategy has a cycle");
}

pub(crate) fn compare(model: &Model, options: Options) -> Option<Vec<&'static str>> {
    let system = System::new(model, options)?;
    let pruning = system.prune()?;
    let answer = opx("explain", &model.to_json(), &options.to_string());
    answer.assert_exit(true);
    let mut outcomes = Vec::new();
    for finding in items(&answer.json["findings"]) {
        let runs =
            items(&finding["lines"]).iter().map(|line| &line["run"]).filter(|run| !run.is_null());
        outcomes.extend(runs.flat_map(|run| replay(&system, run, subject(model, finding))));
    }
    assert!(model.is_jointly_opaque() || outcomes.contains(&"revealing run"), "no leak is shown");

    let strategy = &answer.json["plant_strategy"];
    // When the start is unsafe, the plant has won without a move.
    let is_played = system.each_is_enforceable() && !system.is_unsafe(&system.start().believed());
    assert_eq!(!strategy.is_null(), is_played && !pruning.is_enforceable());
    if !strategy.is_null() {
        assert_plant_wins(&system, &pruning.product, strategy);
        outcomes.push("plant strategy");
    }
    Some(outcomes)
}

#[test]
pub(crate) fn the_evidence_for_random_models_holds() {
    trials(100, &["revealing run", "run with outputs", "plant strategy"], |rng| {
        compare(&Model::contested(rng), Options::random(rng))
    });
}

#[test]
fn the_evidence_for_the_cases_holds() {
    for (file, _) in cases::all() {
        for (rule, _) in RULES {
            compare(&Model::from_json(&file), Options { rule, max_insert: None }).unwrap();
        }
    }
}
