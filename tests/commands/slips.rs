//! A slip never passes for "safe", in one model or in many.

use serde_json::{Value, json};

use crate::harness::{Desk, opx};

const TYPO: &str = r#"{"secret": ["safe"], "description": "From the Hall",
    "initial": ["Hall"],
    "intruders": [{"name": "camera", "observes": ["left", "right"]}],
    "transitions": [["hall", "left", "office"], ["hall", "right", "safe"]]}"#;
const UNREACHED: &str = "only because no run reaches the secret";

#[test]
fn a_slip_is_placed_and_an_unreachable_secret_is_told() {
    let desk = Desk::new().with("typo.json", TYPO);
    let answer = desk.opx("check typo.json").exits(0).prints(UNREACHED);
    answer.warns(r#""Hall" may be a slip for "hall""#).warns("typo.json:2:18");
    desk.opx("explain typo.json").prints(UNREACHED);
    assert_eq!(desk.opx("check typo.json --json").json()["secret_reachable"], false);
    for model in ["ballot", "museum", "bank"] {
        assert_eq!(opx(&format!("check {model} --json")).json()["secret_reachable"], true);
    }
}

#[test]
fn a_slip_is_found_in_the_file_that_has_it() {
    let fsm = |event| format!("2\n\np\t0\t1\n{event}\tq\tc\to\n\nq\t1\t0\n");
    let desk = Desk::new().with("a.fsm", fsm("corridor")).with("b.fsm", fsm("corridor"));
    let desk = desk.with("c.fsm", fsm("coridor"));
    desk.opx("convert a.fsm b.fsm c.fsm").warns("does not tie c to a").warns("c.fsm:4:1");
}

/// The guard alone gets into the vault. In the whole plant, the lock may never let it.
#[test]
fn reachability_is_about_the_whole_plant() {
    for (lock, expected) in [("open", true), ("shut", false)] {
        let mut components = vec![
            json!({"name": "Guard", "initial": ["hall"],
                "transitions": [["hall", "enter", "vault"], ["hall", "enter", "cafe"]]}),
            json!({"name": "Lock", "states": ["open", "shut"], "initial": [lock],
                "transitions": [["open", "enter", "shut"]]}),
        ];
        components.extend((0..40).map(|i| {
            let flip = format!("flip{i}");
            json!({"name": format!("Lamp{i}"), "initial": ["0"],
                "transitions": [["0", flip, "1"], ["1", flip, "0"]]})
        }));
        let model = json!({"components": components, "secret": [{"Guard": "vault"}],
            "intruders": [{"name": "Log", "observes": ["enter"]}]});
        let answer = Desk::new().with("m", model.to_string()).opx("check m --json --no-counts");
        assert_eq!(answer.exits(0).json()["secret_reachable"], expected);
    }
}

#[test]
fn several_models_get_a_line_each_and_the_gravest_exit_code() {
    let desk = Desk::generated("suffix 26").with("typo.json", TYPO).with("bad.json", "{");
    let answer = desk.opx("check bad.json museum typo.json").exits(2).warns("bad.json:1");
    let lines: Vec<&str> = answer.stdout.lines().collect();
    assert!(matches!(lines[..], [bad, fails, holds]
        if bad.contains("bad input") && fails.contains("leaks to Thief") && holds.contains(UNREACHED)));
    desk.opx("check ballot typo.json").exits(0);

    let limited = "check --json --timeout 1 model";
    let answer = desk.opx(&format!("{limited} museum missing.json")).exits(2);
    let rows: Vec<Value> = answer.stdout.lines().map(|it| it.parse().unwrap()).collect();
    assert_eq!(
        Value::from_iter(rows.iter().map(|it| it["file"].clone())),
        json!(["model", "museum", "missing.json"])
    );
    assert_eq!((&rows[1]["jcso"], rows[2]["error"].is_string()), (&json!(false), true));
    assert_eq!(rows[0]["intruders"][0]["observer_states"], Value::Null);
    desk.opx("check ballot museum --timeout 0.000000001").exits(3);

    desk.opx("check museum typo.json -o typo.json").exits(2);
    assert_eq!(desk.read("typo.json"), TYPO);
}

/// Their wings repeat the rooms and the ways with numbers, and many are dead ends or unseen.
#[test]
fn generated_exercises_raise_no_alarm() {
    let desk = Desk::new();
    for states in [8, 14, 16, 22, 30, 200] {
        for seed in 0..4 {
            desk.opx(&format!("generate --kind leak --states {states} --seed {seed} -o m.json"))
                .exits(0);
            assert_eq!(desk.opx("convert m.json").exits(0).stderr, "");
        }
    }
}
