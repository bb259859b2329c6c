//! K-step and infinite-step opacity.

use serde_json::{Value, json};

use super::runs::{Run, Runs, states_ago};
use super::{one_intruder, verdict};
use crate::check;
use crate::harness::{assert_includes, index, items, met, opx, trials, word};
use crate::model::Model;

#[test]
fn witnesses_are_true_and_shortest() {
    trials(250, &["opaque", "leaks", "leaks the past"], |rng| {
        let model = one_intruder(rng);
        let k = (rng.u8(..4) > 0).then(|| rng.usize(..=3));
        let flags =
            k.map_or("--notion infinite-step".into(), |k| format!("--notion k-step --k {k}"));
        let k = k.unwrap_or(usize::MAX);
        let answer = opx("check", &model.to_json(), &flags);
        let (runs, report) = (Runs { model: &model, visits: 2 }, &answer.json["intruders"][0]);
        let opaque = runs.compare(report, |runs: &[Run]| {
            let moments = runs.first().map_or(0, |run| run.moments.len());
            (0..moments).any(|ago| ago <= k && model.reveals(&states_ago(runs, ago)))
        })?;
        assert_includes(&answer.json, &json!({"dcso": opaque, "jcso": null}));
        answer.assert_exit(opaque);
        let mut outcomes = verdict(opaque);
        if !opaque {
            let ago = index(&report["leak"]["steps_ago"]);
            let past = states_ago(&runs.showing(&word(&report["leak"]["observed"]))?, ago);
            assert!(ago <= k && model.reveals(&past), "{ago} steps ago the plant was in {past:?}");
            outcomes.extend(met([("leaks the past", ago > 0)]));
        }
        Some(outcomes)
    });
}

/// For each intruder. An opaque model counts as leaking last.
fn leak_lengths(report: &Value) -> Vec<u64> {
    items(&report["intruders"])
        .iter()
        .map(|intruder| intruder["leak_length"].as_u64().unwrap_or(u64::MAX))
        .collect()
}

#[test]
fn hindsight_starts_at_current_state_opacity_and_only_adds_leaks() {
    trials(50, &["hindsight tells more"], |rng| {
        let model = Model::random(rng);
        let mut file = model.to_json();
        file["notion"] = json!("k-step");
        let flags = ["--k 0", "--k 1", "--k 2", "--k 1000000000", "--notion infinite-step"];
        let answers = flags.map(|flags| opx("check", &file, flags));
        let lengths =
            answers.each_ref().map(|answer| leak_lengths(&check::with_lengths(&answer.json)));
        assert_eq!(lengths[0], leak_lengths(&check::expected(&model)));
        for pair in lengths.windows(2) {
            assert!(pair[0].iter().zip(&pair[1]).all(|(less, more)| more <= less), "{lengths:?}");
        }
        assert_eq!(lengths[3], lengths[4]);
        Some(met([("hindsight tells more", lengths[0] != lengths[4])]))
    });
}
