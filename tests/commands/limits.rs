//! Models that are too large to finish, and one that is only long.

use serde_json::{Value, json};

use crate::harness::{Answer, Desk, opx};

const ENDLESS_OBSERVER: &str = "suffix 40";
const ENDLESS_VERDICT: &str = "register 40";
const ENDLESS_PRODUCT: &str = "campus 8 12 4 2";

#[track_caller]
fn assert_null(report: &Value, fields: &str) {
    for field in fields.split(' ') {
        assert_eq!(report.get(field), Some(&Value::Null), "{field} in {report}");
    }
}

/// Under a limit set by the shell, such as `-v 100000`, and with small stacks for threads.
#[cfg(target_os = "linux")]
fn confined(desk: &Desk, limit: &str, line: &str) -> Answer {
    let mut shell = desk.command("sh", &format!(r#"-c 'ulimit {limit} && exec "$0" {line}'"#));
    Answer::of(shell.arg(crate::harness::OPX).env("RUST_MIN_STACK", "262144"), line)
}

#[track_caller]
fn assert_observer_is_undecided(answer: Answer) {
    let report = answer.exits(3).warns(" I1 (").json();
    assert_null(&report, "dcso jcso joint_leak");
    assert_null(&report["intruders"][0], "observer_states cso leak");
}

#[track_caller]
/// The game needs no product, so the verdict stands.
fn assert_product_is_undecided(answer: Answer) {
    let report = answer.exits(0).warns("in the product").json();
    assert_eq!(
        (&report["dcso_enforceable"], &report["jcso_enforceable"]),
        (&true.into(), &true.into())
    );
    assert_null(&report, "product_states surviving_states iterations removed");
}

#[test]
fn a_timeout_stops_an_observer() {
    // Where the clock runs out depends on the machine, so the stage is not asserted.
    let answer = Desk::generated(ENDLESS_VERDICT).opx("check model --timeout 0.2 --json");
    let report = answer.exits(3).warns("0.2 s was reached in the ").warns("raise --timeout").json();
    assert_null(&report, "dcso jcso joint_leak");
}

#[test]
fn a_memory_limit_stops_an_observer() {
    let desk = Desk::generated(ENDLESS_VERDICT);
    let answer = desk.opx("check model --max-memory 36M --json");
    assert_observer_is_undecided(answer.warns("limit of 36M").warns("raise --max-memory"));
    desk.opx("check model --max-memory 36M").exits(3).prints("J-CSO       ? undecided");
}

#[test]
fn a_memory_limit_stops_a_product() {
    let desk = Desk::generated(ENDLESS_PRODUCT);
    assert_product_is_undecided(desk.opx("prune model --list --max-memory 44M --json"));
}

#[test]
#[cfg(target_os = "linux")]
fn ulimit_stops_an_observer_before_an_allocation_fails() {
    for limit in ["-v 100000", "-d 60000"] {
        let answer = confined(&Desk::generated(ENDLESS_VERDICT), limit, "check model --json");
        assert_observer_is_undecided(answer.warns("(ulimit)"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn ulimit_stops_a_product_before_an_allocation_fails() {
    let desk = Desk::generated(ENDLESS_PRODUCT);
    let answer = confined(&desk, "-v 100000", "prune model --list --json");
    assert_product_is_undecided(answer.warns("(ulimit)"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_does_not_fit_under_ulimit_is_undecided() {
    let desk = Desk::new().with("model", " ".repeat(20 << 20));
    confined(&desk, "-d 10000", "check model").exits(3).warns("out of memory");
}

#[test]
fn a_leak_found_before_the_limit_still_decides() {
    let line = "check model --secret 0,1,2 --max-memory 36M --json";
    let answer = Desk::generated(ENDLESS_OBSERVER).opx(line);
    let report = answer.exits(1).warns("in the observer of I1").json();
    assert_eq!(report["jcso"], false);
    assert_eq!(
        report["intruders"][0]["leak"],
        json!({"observed": [], "run": [], "shortest": true })
    );
    assert_null(&report["intruders"][0], "observer_states");
}

#[test]
fn a_verdict_needs_no_count() {
    for recipe in [ENDLESS_OBSERVER, "decoy 100 2 1"] {
        let answer = Desk::generated(recipe).opx("check model --no-counts --json");
        assert_null(&answer.exits(0).json()["intruders"][0], "observer_states");
    }
    let desk = Desk::generated(ENDLESS_OBSERVER);
    desk.opx("check model --max-memory 36M").exits(0).prints("J-CSO       ✓ holds");
    desk.opx("check model --max-memory 36M --json").exits(0).warns("in the observer of I1");
}

#[test]
fn no_command_guesses() {
    let desk = Desk::generated(ENDLESS_VERDICT);
    let stopped = |line: &str| desk.opx(&format!("{line} --timeout 0.2 --json")).exits(3);
    let pruned = stopped("prune model");
    assert!(!pruned.stderr.contains("opx enforce"), "it would stop in the same place");
    assert_null(&pruned.json(), "dcso_enforceable jcso_enforceable product_states");
    assert_null(&stopped("enforce model").json(), "jcso_enforceable strategy local_functions");
    assert_null(&stopped("trace model ab --insertion joint").json(), "steps");
    assert_eq!(stopped("repair model").json(), json!({"repairs": [], "complete": false}));
    let explained = stopped("explain model").json();
    assert_eq!(explained["complete"], false);
    assert!(
        explained["chain"].as_array().into_iter().flatten().all(|link| link["holds"].is_null())
    );
    assert_eq!(stopped("export model --what observer --format dot").stdout, "");
}

#[test]
fn a_command_stopped_at_once_has_the_fields_of_a_finished_one() {
    for command in ["check", "prune", "prune --list", "enforce", "explain", "repair"] {
        let fields =
            |answer: Answer| answer.json().as_object().unwrap().keys().cloned().collect::<Vec<_>>();
        let line = format!("{command} museum --json");
        assert_eq!(fields(opx(&format!("{line} --timeout 0")).exits(3)), fields(opx(&line)));
    }
}

#[test]
fn a_trace_needs_no_observer() {
    let line = format!("trace model a{} --max-memory 36M --json", "b".repeat(39));
    let report = Desk::generated(ENDLESS_OBSERVER).opx(&line).exits(0).json();
    assert_eq!(report["steps"][40]["believed"], json!([["0", "40"]]));
}

/// The stack has about 100 bytes for each state.
#[test]
#[cfg(target_os = "linux")]
fn nothing_recurses_as_deep_as_a_corridor() {
    const LENGTH: usize = 5_000;
    let desk = Desk::generated(&format!("corridor {LENGTH}"));
    let run = |line| confined(&desk, "-s 512", line);
    let checked = run("check model --json").exits(1).json();
    assert_eq!(crate::harness::items(&checked["joint_leak"]["run"]).len(), LENGTH + 2);
    run("prune model").exits(1).prints("4,980 more").prints("Iteration 5003 removes");
    run("enforce model").exits(1);
    run("enforce model --scope local --json").exits(0);
    run("explain model").exits(0).prints("After … c a b, I1 must be shown b last");
    run("repair model").exits(0).prints("hide a from I2");
    run("check model --notion infinite-step").exits(0);
    run("export model --format dot").exits(2).warns("too large to draw");
}

#[test]
fn random_recipes_give_the_models_that_the_benchmark_s_figures_are_for() {
    let checked = Desk::generated("random 60 1").opx("check model --json").json();
    assert_eq!(checked["intruders"][0]["observer_states"], 4225);
    let checked = Desk::generated("vault 5 6 2 1").opx("check model --json").json();
    assert_eq!([0, 1].map(|i| checked["intruders"][i]["observer_states"].clone()), [94, 43]);
}

/// `suffix 40`, with a further event `x` from the start into a secret `s`.
fn with_a_short_leak(intruders: Value) -> Desk {
    let mut model = crate::generate::model(ENDLESS_OBSERVER);
    model["transitions"].as_array_mut().unwrap().push(json!(["0", "x", "s"]));
    (model["secret"], model["intruders"]) = (json!(["s"]), intruders);
    Desk::new().with("model", model.to_string())
}

#[test]
fn an_endless_first_intruder_does_not_hide_the_second_ones_verdict() {
    let desk = with_a_short_leak(
        json!([{ "name": "I1", "observes": ["a", "b"] }, { "name": "I2", "observes": ["x"] }]),
    );
    for command in
        ["check", "check --notion k-step --k 1", "enforce --scope local", "enforce", "prune"]
    {
        desk.opx(&format!("{command} model --max-memory 44M --json")).exits(1).warns("of I1");
    }
}

#[test]
fn a_leak_in_an_unfinished_observer_is_credited_to_its_intruder() {
    let sees_all = |name| json!({ "name": name, "observes": ["a", "b", "x"] });
    with_a_short_leak(json!([sees_all("I1"), sees_all("I2")]))
        .opx("explain model --all --max-memory 44M")
        .exits(0)
        .prints("s: to I1 and I2");
}

#[test]
fn a_repair_stands_when_the_lost_behaviour_is_too_large_to_find() {
    let mut model: Value = serde_json::from_str(
        &with_a_short_leak(json!([{ "name": "I1", "observes": [] }])).read("model"),
    )
    .unwrap();
    let into_the_secret = model["transitions"].as_array_mut().unwrap().last_mut().unwrap();
    into_the_secret[1] = json!("a");
    model["nonsecret"] = json!([]);
    let answer = Desk::new().with("model", model.to_string()).opx("repair model --edits remove");
    answer.exits(0).prints("remove 0 -a-> s").prints("too large to say which");
}
