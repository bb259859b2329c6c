//! `opx enforce`. Its machines are replayed against every run of the plant.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::cases;
use crate::harness::{assert_includes, index, items, met, opx, trials, word, words};
use crate::model::{Event, Model, Word};
use crate::reference::{Options, System};

fn only_move(machine: &Value, from: usize, event: Event) -> &Value {
    let fits = |choice: &&Value| choice["from"] == from && choice["event"] == event.to_string();
    match items(&machine["moves"]).iter().filter(fits).collect::<Vec<_>>()[..] {
        [choice] => choice,
        _ => panic!("state {from} needs exactly one move on {event}"),
    }
}

/// Returns whether anything is ever inserted or erased. `answer` advances the machines' states.
fn replay(
    system: &System,
    jointly: bool,
    initial: Vec<usize>,
    answer: impl Fn(&mut [usize], Event) -> Vec<Word>,
) -> bool {
    let start = system.start();
    assert!(!system.model.reveals_to_anyone(&start.believed().each), "the start reveals");
    assert!(!jointly || !system.is_unsafe(&start.believed()), "the start is unsafe");
    let (mut found, mut pending, mut inserts) = (BTreeSet::new(), vec![(initial, start)], false);
    while let Some((states, point)) = pending.pop() {
        if found.insert((states.clone(), point.clone())) {
            for event in system.events(&point) {
                let mut states = states.clone();
                let step = system.play(&point, event, &answer(&mut states, event));
                assert!(!jointly || system.is_safe_step(&step), "unsafe on {event} at {point:?}");
                inserts |= step.inserted > 0 || step.erases;
                pending.push((states, step.target));
            }
        }
    }
    inserts
}

pub(crate) fn replay_strategy(system: &System, strategy: &Value) -> bool {
    replay(system, true, vec![index(&strategy["initial"])], |states, event| {
        let choice = only_move(strategy, states[0], event);
        states[0] = index(&choice["to"]);
        words(&choice["outputs"])
    })
}

fn replay_functions(system: &System, jointly: bool, functions: &[Value]) -> bool {
    let initial = functions.iter().map(|function| index(&function["initial"])).collect();
    replay(system, jointly, initial, |states, event| {
        let mut outputs = vec![Word::new(); functions.len()];
        for (intruder, sees) in system.model.intruders.iter().enumerate() {
            if sees.contains(&event) {
                let choice = only_move(&functions[intruder], states[intruder], event);
                (states[intruder], outputs[intruder]) =
                    (index(&choice["to"]), word(&choice["output"]));
            }
        }
        outputs
    })
}

fn verdicts(system: &System) -> Value {
    let intruders: Value =
        system.nfms.iter().map(|nfm| json!({"enforceable": !nfm.is_empty()})).collect();
    json!({"intruders": intruders, "dcso_enforceable": system.each_is_enforceable()})
}

pub(crate) fn compare_joint(model: &Model, options: Options) -> Option<Vec<&'static str>> {
    let system = System::new(model, options)?;
    let enforceable = system.prune()?.is_enforceable();
    let answer = opx("enforce", &model.to_json(), &options.to_string());
    let report = &answer.json;
    assert_includes(report, &verdicts(&system));
    assert_includes(report, &json!({"scope": "joint", "jcso_enforceable": enforceable}));
    answer.assert_exit(enforceable);
    if !enforceable {
        assert_includes(
            report,
            &json!({"strategy": null, "local_search": "exhausted", "local_functions": null}),
        );
        return Some(vec!["not enforceable"]);
    }

    let mut inserts = replay_strategy(&system, &report["strategy"]);
    let found = report["local_search"] == "found";
    assert_eq!(found, !report["local_functions"].is_null());
    if found {
        inserts |= replay_functions(&system, true, items(&report["local_functions"]));
    }
    assert_eq!(inserts, !system.is_safe_untouched(), "whether anything is inserted");
    let exist = system.has_local_functions();
    if let Some(exist) = exist {
        assert_eq!(report["local_search"], if exist { "found" } else { "exhausted" });
    }
    Some(met([
        ("inserts", inserts),
        ("safe untouched", !inserts),
        ("local functions", exist == Some(true)),
        ("needs coordination", exist == Some(false)),
    ]))
}

#[test]
pub(crate) fn strategies_and_local_functions_are_jointly_safe() {
    trials(150, &["not enforceable", "inserts", "safe untouched", "local functions"], |rng| {
        compare_joint(&Model::contested(rng), Options::random(rng))
    });
}

/// Hardly any random model needs coordination, but many near this one do.
#[test]
fn the_local_search_is_exhausted_only_when_there_are_no_functions() {
    let (file, _) =
        cases::all().into_iter().find(|(file, _)| file["name"] == "needs-coordination").unwrap();
    trials(60, &["local functions", "needs coordination"], |rng| {
        let mut model = Model::from_json(&file);
        for _ in 0..rng.usize(1..=3) {
            model.transitions.insert((rng.usize(..8), rng.char('a'..='d'), rng.usize(1..9)));
        }
        compare_joint(
            &model,
            Options { max_insert: Options::random(rng).max_insert, ..Options::default() },
        )
    });
}

#[test]
fn the_local_scope_protects_against_each_intruder_alone() {
    trials(100, &["not enforceable", "inserts", "safe untouched"], |rng| {
        let (model, options) = (Model::contested_or_threatened(rng), Options::random(rng));
        let system = System::new(&model, options)?;
        let answer = opx("enforce", &model.to_json(), &format!("--scope local {options}"));
        assert_includes(&answer.json, &verdicts(&system));
        let no_joint_fields = json!({"scope": "local", "jcso_enforceable": null, "strategy": null, "local_search": null});
        assert_includes(&answer.json, &no_joint_fields);
        answer.assert_exit(system.each_is_enforceable());
        if !system.each_is_enforceable() {
            return Some(vec!["not enforceable"]);
        }
        let inserts = replay_functions(&system, false, items(&answer.json["local_functions"]));
        assert_eq!(
            inserts,
            crate::check::expected(&model)["dcso"] == false,
            "whether anything is inserted"
        );
        Some(met([("inserts", inserts), ("safe untouched", !inserts)]))
    });
}
