//! Typed runs, saved runs and run tables.

use insta::assert_snapshot;
use serde_json::json;

use crate::harness::{Desk, opx};

#[test]
fn a_run_can_be_typed_in_several_ways() {
    let joined = opx("trace two-intruders cab --json").exits(0).json();
    assert_eq!(joined["steps"][3]["joint"], json!(["6"]));
    for typed in ["c a b", "'c a b'", "c,a,b", "'c, a, b'", "ca b"] {
        assert_eq!(opx(&format!("trace two-intruders {typed} --json")).json(), joined, "{typed}");
    }
    let empty = opx("trace two-intruders '' --json").exits(0).json();
    assert_eq!(empty["steps"], json!([joined["steps"][0]]));
}

#[test]
fn tables_and_files() {
    assert_snapshot!(Desk::new().transcript(&[
        "trace two-intruders cab --format markdown",
        "trace two-intruders cab --format latex --insertion joint",
        "trace two-intruders cab --format run --insertion local",
    ]));
}

#[test]
fn a_saved_run_replays_as_it_was_typed() {
    let desk = Desk::new();
    for insertion in ["none", "local", "joint"] {
        let typed = format!("trace two-intruders cab --insertion {insertion}");
        desk.opx(&format!("{typed} --format run -o saved")).exits(0);
        let replayed = desk.opx("trace two-intruders --run saved").exits(0);
        assert_eq!(replayed.stdout, desk.opx(&typed).stdout);
        assert_eq!(replayed.stdout.contains("REVEALED"), insertion != "joint", "{insertion}");
    }
    desk.opx("trace two-intruders --run saved --insertion none").prints("REVEALED");
}

#[test]
fn a_manual_run_keeps_its_outputs() {
    let outputs = json!([[["door"]], [["lift", "stairs", "lift"]]]);
    let run = json!({"events": ["door", "lift"], "outputs": outputs});
    let desk = Desk::new().with("saved", run.to_string());
    let step = &desk.opx("trace museum --run saved --json").exits(0).json()["steps"][2];
    assert_eq!(step["believed"], json!([["cafe"]]));
    assert_eq!(step["revealed"], true);
    assert_eq!([0, 1, 2].map(|tick| step["ticks"][tick]["revealed"] == true), [true, false, false]);
    let saved = desk.opx("trace museum --run saved --format run").json();
    assert_eq!((&saved["insertion"], &saved["outputs"]), (&json!("manual"), &outputs));
}

#[test]
fn faulty_saved_runs() {
    let desk = Desk::new()
        .with("typo", r#"{"events": ["dor"]}"#)
        .with("impossible", r#"{"events": ["stairs"]}"#)
        .with("newer", r#"{"version": 2, "events": []}"#)
        .with("short", r#"{"events": ["door"], "outputs": []}"#)
        .with("replaced", r#"{"events": ["door"], "outputs": [[["lift"]]]}"#);
    assert_snapshot!(desk.refusals(&[
        "trace museum --run typo",
        "trace museum --run impossible",
        "trace museum --run newer",
        "trace museum --run short",
        "trace museum --run replaced",
    ]));
}

#[test]
fn an_insertion_that_does_not_exist_exits_1() {
    opx("trace smart-home alarm --insertion local").exits(0);
    let answer = opx("trace smart-home alarm --insertion joint --json").exits(1);
    assert_eq!(answer.warns("opx explain").json(), json!({"steps": null}));
}

#[test]
fn under_hindsight_a_step_reveals_what_it_gives_away() {
    let revealed = |line: &str| crate::harness::opx(line).json()["steps"][3]["revealed"].clone();
    assert_eq!(revealed("trace two-intruders cab --notion k-step --k 0 --json"), false);
    assert_eq!(revealed("trace submarine dive,ping,rise --json"), false);
    assert_eq!(revealed("trace submarine dive,ping,rise --k 2 --json"), true);
}
