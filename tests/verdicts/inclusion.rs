//! `opx check` where no observer can be built, so that only the searches for inclusion can say "opaque".

use serde_json::{Value, json};

use crate::check::{expected, with_lengths};
use crate::harness::{assert_includes, items, met, opx, trials};
use crate::model::Model;

/// After an event `x` that everyone sees, the plant may enter a part with 2^40 estimates. No state
/// there is secret, so the verdicts and leaks are the model's own.
fn with_an_endless_part(model: &Model) -> Value {
    let mut file = model.to_json();
    let later = (100..140).flat_map(|from| ["y", "z"].map(|event| (from, event, from + 1)));
    let first = [(0, "x", 99), (99, "y", 99), (99, "z", 99), (99, "y", 100)];
    let added = first.into_iter().chain(later).map(|transition| json!(transition));
    file["transitions"] = items(&file["transitions"]).iter().cloned().chain(added).collect();
    for (at, sees) in model.intruders.iter().enumerate() {
        file["intruders"][at]["observes"] =
            sees.iter().chain(&['x', 'y', 'z']).map(|e| json!(e)).collect();
    }
    file
}

#[test]
fn verdicts_need_no_observer() {
    trials(90, &["opaque", "leaks", "opaque with neutral states"], |rng| {
        let mut model = Model::random(rng);
        if rng.bool() {
            model.threat = crate::threat::Threat::random(&model, rng);
        }
        let mut expected = expected(&model);
        for at in 0..model.intruders.len() {
            expected["intruders"][at]["observer_states"] = Value::Null;
        }
        let answer = opx("check", &with_an_endless_part(&model), "--no-counts");
        assert_includes(&with_lengths(&answer.json), &expected);
        let is_opaque = expected["jcso"] == true;
        answer.assert_exit(is_opaque);
        Some(met([
            ("opaque", is_opaque),
            ("leaks", !is_opaque),
            ("opaque with neutral states", is_opaque && model.nonsecret.is_some()),
        ]))
    });
}
