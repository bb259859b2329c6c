//! `opx check` for current-state opacity.

use serde_json::{Value, json};

use crate::harness::{assert_includes, items, met, opx, trials, word};
use crate::model::{Alphabet, Model, project};
use crate::reference::{Estimates, leak_length};

/// The report, with each leak given as its length, since ties may break either way.
pub(crate) fn expected(model: &Model) -> Value {
    let leaks = model.own_leak_lengths();
    let intruder = |(sees, leak): (&Alphabet, &Option<usize>)| json!({"observer_states": model.observer_states(sees).len(), "cso": leak.is_none(), "leak_length": leak});
    json!({
        "intruders": model.intruders.iter().zip(&leaks).map(intruder).collect::<Value>(),
        "dcso": leaks.iter().all(Option::is_none),
        "jcso": model.is_jointly_opaque(),
        "joint_leak_length": leak_length(model, &model.intruders),
    })
}

/// The report of `opx` in the form of `expected`.
pub(crate) fn with_lengths(report: &Value) -> Value {
    let length = |leak: &Value| json!(leak.get("observed").map(|observed| items(observed).len()));
    let mut report = report.clone();
    report["joint_leak_length"] = length(&report["joint_leak"]);
    for intruder in report["intruders"].as_array_mut().expect("a report") {
        intruder["leak_length"] = length(&intruder["leak"]);
    }
    report
}

pub(crate) fn compare(model: &Model, file: &Value) -> Vec<&'static str> {
    compare_with(model, file, "")
}

pub(crate) fn compare_with(model: &Model, file: &Value, flags: &str) -> Vec<&'static str> {
    let (answer, mut expected) = (opx("check", file, flags), expected(model));
    for intruder in expected["intruders"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .filter(|_| flags.contains("--no-counts"))
    {
        intruder.as_object_mut().unwrap().remove("observer_states");
    }

    assert_includes(&with_lengths(&answer.json), &expected);
    answer.assert_exit(expected["jcso"] == true);

    let leaks = items(&answer.json["intruders"]).iter().map(|intruder| &intruder["leak"]);
    let joint = (&answer.json["joint_leak"], &model.intruders[..]);
    let each = leaks.zip(model.intruders.chunks(1)).chain([joint]).enumerate();
    for (at, (leak, group)) in each.filter(|(_, (leak, _))| !leak.is_null()) {
        let run = word(&leak["run"]);
        assert!(!model.after(&run).is_empty(), "{run:?} is no run");
        assert_eq!(
            word(&leak["observed"]),
            project(&run, &group.iter().flatten().copied().collect())
        );
        assert!(
            model.judging(at).reveals(&Estimates::after(model, group, &run).joint()),
            "{run:?} does not leak"
        );
    }
    met([
        ("opaque", expected["jcso"] == true),
        ("leaks to one", expected["dcso"] == false),
        ("leaks only jointly", expected["dcso"] != expected["jcso"]),
    ])
}

#[test]
pub(crate) fn verdicts_are_right_and_leaks_are_shortest_runs() {
    trials(200, &["opaque", "leaks to one", "leaks only jointly"], |rng| {
        let model = if rng.u8(..3) == 0 { Model::contested(rng) } else { Model::random(rng) };
        Some(compare(&model, &model.to_json()))
    });
}

#[test]
fn unreachable_states_change_nothing() {
    trials(40, &["opaque", "leaks to one"], |rng| {
        let (model, file) = Model::random(rng).padded();
        Some(compare(&model, &file))
    });
}

#[test]
fn sixteen_intruders() {
    trials(30, &["opaque", "leaks to one"], |rng| {
        let model = Model::sized(rng, 6, 16);
        Some(compare(&model, &model.to_json()))
    });
}
