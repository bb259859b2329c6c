//! The Why view: its steps, its other answers, the repairs and the export.

use super::Explorer;
use super::files::file;
use super::layout::warehouse;

const CAUSE: &str = "impossible: ChargingStation is busy";

#[test]
fn one_key_shows_the_cause_the_other_answers_and_the_repairs() {
    warehouse()
        .press("6")
        .shows("▼ CorridorCamera learns that CourierRobot is in pharmacy_vault.")
        .shows(CAUSE)
        .shows("▶ Together, CorridorCamera and PowerMeter")
        .shows("▶ Insertion can hide the secret.")
        .shows("hide courier_stops_charging from CorridorCamera")
        .shows("can no longer rule out")
        .lacks("PowerMeter would have seen")
        .lacks("plays")
        .press("PageDown")
        .shows("PowerMeter would have seen courier_starts_charging");
}

#[test]
fn a_large_screen_shows_all_the_evidence() {
    let mut explorer = warehouse();
    for keys in ["6", "↓", "PageDown"] {
        explorer.resize(160, 48).press(keys).shows(CAUSE).shows("PowerMeter would have seen");
    }
}

#[test]
fn moving_along_the_steps_moves_the_run() {
    let mut explorer = warehouse();
    let mut place = |keys| {
        let run = explorer.press(keys).app.state.run();
        (run.cursor, run.events().len())
    };
    assert_eq!(["6 ↓", "↓ →", "←", "↓ ↓ ↓ ↓"].map(&mut place), [(1, 6), (3, 6), (2, 6), (6, 6)]);
    // The next finding has a run of its own.
    assert_eq!(place("↓ ↓ ↓"), (2, 3));
    explorer.press("↓").shows("REVEALED");
}

#[test]
fn the_second_repair_is_one_key_down_at_any_size() {
    for (width, height) in [(50, 16), (80, 24), (160, 48)] {
        let mut explorer = warehouse();
        explorer.resize(width, height).press("6 Tab ↓ Enter").resize(160, 48).shows("J-CSO ✗→✓");
        let model = explorer.app.state.model();
        let camera = model.intruder_ids().next().unwrap();
        let sees = |name| model.sees(camera, model.events.find(name).unwrap());
        assert!(sees("courier_enters_corridor") && !sees("courier_enters_linen_room"));
    }
}

#[test]
fn why_insertion_fails_is_in_sight_and_one_key_away() {
    Explorer::open("smart-home")
        .press("6")
        .shows("No insertion can hide that the plant is in away.")
        .press("PageDown")
        .shows("Why insertion fails")
        .shows("off or lock could be erased");
}

#[test]
fn many_intruders_do_not_bury_the_answer_on_insertion() {
    let spy = |i| format!(r#"{{"name": "Spy{i}", "observes": ["go"]}}"#);
    let spies = Vec::from_iter((0..16).map(spy)).join(",");
    let plant = r#""initial": [0], "secret": [1], "transitions": [[0, "go", 1]]"#;
    let (_folder, path) = file("spies.json", &format!(r#"{{{plant}, "intruders": [{spies}]}}"#));
    Explorer::open(path).press("6").shows("Spy2 learns").shows("No insertion can fool Spy0");
}

#[test]
fn the_explanation_is_exported_as_tables() {
    let folder = tempfile::tempdir().unwrap();
    let mut explorer = warehouse();
    for (name, row) in [
        ("why.md", format!("| 4 | cleaner\\_starts\\_charging |  | {CAUSE} |")),
        ("why.tex", format!("{{4}} & {{cleaner\\_starts\\_charging}} & {{}} & {{{CAUSE}}}")),
    ] {
        explorer.press("6 x").enter_path(&folder.path().join(name));
        let written = std::fs::read_to_string(folder.path().join(name)).unwrap();
        assert!(written.contains(&row), "{written}");
    }
}
