//! Insertion functions as `enforce` hands them over, and as `trace` replays them.

use serde_json::json;

use crate::harness::{Desk, items, opx};

#[test]
fn machines_come_as_tables_with_their_costs() {
    let lines = [
        "enforce proxy --format markdown",
        "enforce proxy --format csv",
        "enforce museum --goal cheapest --format latex",
        "enforce location-privacy --scope local --goal informed",
        "enforce two-intruders --goal informed",
        "enforce login --format csv",
        "trace courier --insertion separate ''",
    ];
    insta::assert_snapshot!(Desk::new().transcript(&lines));
}

#[test]
fn the_extension_picks_the_table() {
    let desk = Desk::new();
    for (file, format) in [("t.md", "markdown"), ("t.TEX", "latex"), ("t.csv", "csv")] {
        desk.opx(&format!("enforce courier -o {file}")).exits(0);
        assert_eq!(desk.read(file), opx(&format!("enforce courier --format {format}")).stdout);
    }
    desk.opx("enforce login -o t.md").exits(1);
    assert!(desk.read("t.md").starts_with("Joint strategy"), "no machine must not empty the file");
}

#[test]
fn a_name_is_no_formula_in_a_table() {
    let model = json!({"initial": [0], "secret": [1], "intruders": [{"name": "@I", "observes": ["=a", "-b"]}],
        "transitions": [[0, "=a", 1], [0, "-b", 2], [2, "=a", 3]]});
    let answer = Desk::new().with("m.json", model.to_string()).opx("enforce m.json --format csv");
    answer.exits(0).prints("'@I inserted").prints(",0,'=a,2,'-b,shown");
}

#[test]
fn a_run_under_separate_functions_is_saved_with_its_outputs() {
    let desk = Desk::new();
    desk.opx("trace two-intruders cab --insertion separate --format run -o run").exits(0);
    let replayed = desk.opx("trace two-intruders --run run --json").exits(0).json();
    assert_eq!(replayed, opx("trace two-intruders cab --insertion separate --json").json());
    opx("trace two-intruders cab --goal informed").exits(1).warns("intruders who know it");
    opx("trace two-intruders cab --goal cheapest --insertion none").exits(2).warns("--goal");
}

#[test]
fn a_limit_leaves_the_best_so_far_or_no_verdict() {
    let desk = Desk::generated("campus 8 12 4 2");
    let report = desk.opx("enforce model --goal cheapest --max-memory 120M --json");
    let report = report.exits(0).warns("limit").json();
    assert_eq!(report["strategy"]["proved"], false);
    assert!(!items(&report["strategy"]["moves"]).is_empty());

    let report = opx("enforce campus --goal informed --timeout 2 --json").exits(3).json();
    assert_eq!((&report["strategy"], &report["local_functions"]), (&json!(null), &json!(null)));
}
