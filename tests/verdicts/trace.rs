//! `opx trace`.

use serde_json::{Value, json};

use crate::harness::{Answer, assert_includes, items, met, names, opx, trials, words};
use crate::model::{Event, Model, Word, project};
use crate::reference::{Estimates, Options, Point, System};

fn trace(model: &Model, run: &[Event], flags: &str) -> Answer {
    let events: Vec<String> = run.iter().map(Event::to_string).collect();
    opx("trace", &model.to_json(), &format!("{} {flags}", events.join(",")))
}

fn tick(now: &Estimates, revealed: bool) -> Value {
    let believed: Value = now.each.iter().map(names).collect();
    json!({"believed": believed, "joint": names(&now.joint()), "revealed": revealed})
}

fn assert_step(step: &Value, event: Option<Event>, now: &Estimates, revealed: bool, ticks: Value) {
    assert_includes(step, &tick(now, revealed));
    assert_includes(step, &json!({"event": event, "actual": names(&now.actual), "ticks": ticks}));
    if items(&ticks).is_empty() {
        assert!(words(&step["outputs"]).concat().is_empty(), "outputs where nothing is seen");
    }
}

#[test]
fn estimates_without_insertion() {
    trials(120, &["reveals", "hides", "unseen event"], |rng| {
        let model = if rng.bool() { Model::random(rng) } else { Model::threatened(rng) };
        let run = model.random_run(rng);
        let answer = trace(&model, &run, &Options::random(rng).to_string());
        answer.assert_exit(true);
        let steps = items(&answer.json["steps"]);
        assert_eq!(steps.len(), run.len() + 1);
        let mut outcomes = Vec::new();
        for (length, step) in steps.iter().enumerate() {
            let (now, event) =
                (Estimates::after(&model, &model.intruders, &run[..length]), run[..length].last());
            let (revealed, seen) =
                (now.reveal(&model), event.filter(|event| model.seen_by_anyone().contains(event)));
            assert_step(
                step,
                event.copied(),
                &now,
                revealed,
                seen.iter().map(|_| tick(&now, revealed)).collect(),
            );
            if let Some(&event) = seen {
                let outputs: Vec<Word> =
                    model.intruders.iter().map(|sees| project(&[event], sees)).collect();
                assert_eq!(words(&step["outputs"]), outputs);
            }
            outcomes.extend(met([
                ("reveals", revealed),
                ("hides", !revealed),
                ("unseen event", seen != event),
            ]));
        }
        Some(outcomes)
    });
}

/// `fewest` checks that the move taken wins, and gives the least that one inserts, if that is promised.
fn compare_with_insertion(
    system: &System,
    run: &[Event],
    insertion: &str,
    exists: bool,
    fewest: impl Fn(&Point, Event, &Point) -> Option<usize>,
) -> Vec<&'static str> {
    let answer = trace(system.model, run, &format!("--insertion {insertion} {}", system.options));
    answer.assert_exit(exists);
    if !exists {
        assert_eq!(answer.json, json!({"steps": null}));
        let reason = match system.each_is_enforceable() {
            true => "error: no joint strategy enforces J-CSO under the ",
            false => "error: no insertion function can hide the secret from ",
        };
        assert!(answer.stderr.contains(reason), "{reason:?} is not in {:?}", answer.stderr);
        return vec!["no such insertion"];
    }
    let steps = items(&answer.json["steps"]);
    assert_eq!(steps.len(), run.len() + 1);
    let (mut point, mut outcomes) = (system.start(), Vec::new());
    assert_step(&steps[0], None, &point.believed(), system.is_unsafe(&point.believed()), json!([]));
    for (&event, shown) in run.iter().zip(&steps[1..]) {
        let step = system.play(&point, event, &words(&shown["outputs"]));
        let revealed = !system.is_safe_step(&step) || system.is_unsafe(&step.target.believed());
        let ticks = step.ticks.iter().map(|now| tick(now, system.is_unsafe(now))).collect();
        assert_step(shown, Some(event), &step.target.believed(), revealed, ticks);
        assert!(!revealed || insertion == "local", "the joint strategy reveals");
        if !step.ticks.is_empty()
            && let Some(fewest) = fewest(&point, event, &step.target)
        {
            assert_eq!(step.inserted, fewest, "inserted on {event} at {point:?}");
        }
        outcomes.extend(met([
            ("inserts", step.inserted > 0),
            ("erases", step.erases),
            ("reveals", revealed),
        ]));
        point = step.target;
    }
    outcomes
}

#[test]
fn local_insertion_takes_the_shortest_winning_moves() {
    trials(120, &["no such insertion", "inserts", "erases", "reveals"], |rng| {
        let model = Model::contested_or_threatened(rng);
        let system = System::new(&model, Options::random(rng))?;
        let fewest = |from: &Point, event, to: &Point| {
            assert!(
                system.nfms.iter().zip(&to.pairs).all(|(nfm, pair)| nfm.contains_key(pair)),
                "{to:?} loses"
            );
            let choices =
                system.nfms.iter().zip(&from.pairs).filter_map(|(nfm, pair)| nfm[pair].get(&event));
            Some(choices.filter_map(|moves| moves.iter().map(|choice| choice.inserted).min()).sum())
        };
        Some(compare_with_insertion(
            &system,
            &model.random_run(rng),
            "local",
            system.each_is_enforceable(),
            fewest,
        ))
    });
}

#[test]
fn joint_insertion_takes_the_shortest_winning_moves() {
    joint_insertion(true);
}

/// A solver that stands in for the real game wins with its own moves, which may insert more.
pub(crate) fn joint_insertion_takes_winning_moves() {
    joint_insertion(false);
}

fn joint_insertion(is_cheapest: bool) {
    trials(120, &["no such insertion", "inserts", "erases"], |rng| {
        let model = Model::contested_or_threatened(rng);
        let system = System::new(&model, Options::random(rng))?;
        let pruning = system.prune()?;
        let fewest = |from: &Point, event, to: &Point| {
            assert!(pruning.survivors.contains(&pruning.product.find(to)), "{to:?} loses");
            let edges = pruning.product.safe_edges(pruning.product.find(from), event);
            let winning = edges.filter(|(to, _)| pruning.survivors.contains(to));
            Some(winning.map(|(_, inserted)| inserted).min().unwrap()).filter(|_| is_cheapest)
        };
        Some(compare_with_insertion(
            &system,
            &model.random_run(rng),
            "joint",
            pruning.is_enforceable(),
            fewest,
        ))
    });
}
