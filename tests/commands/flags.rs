//! Flags that replace parts of a model, and other tools' files, which need them.

use serde_json::json;

use crate::harness::{foreign_files, opx};

#[test]
fn flags_replace_what_the_file_says() {
    let flags = "--secret roof --secret shop --initial hall,cafe --intruder A=lift --intruder B=";
    let model = opx(&format!("convert museum {flags} --notion k-step --k 3")).exits(0).json();
    assert_eq!(model["secret"], json!(["shop", "roof"]));
    assert_eq!(model["initial"], json!(["hall", "cafe"]));
    assert_eq!(
        model["intruders"],
        json!([{"name": "A", "observes": ["lift"]}, {"name": "B", "observes": []}])
    );
    assert_eq!((&model["notion"], &model["k"]), (&json!("k-step"), &json!(3)));
}

#[test]
fn flags_change_the_verdict_from_either_side_of_the_command() {
    opx("check museum").exits(1);
    opx("check museum --secret shop").exits(0);
    opx("--secret shop check museum").exits(0);
    opx("check museum --intruder Thief=door").exits(0);
    opx("check museum --initial roof").exits(0);
}

#[test]
fn a_flag_that_the_notion_ignores_gets_a_warning() {
    opx("check ballot --k 2").exits(0).warns("--k has no effect").warns("--notion k-step");
    opx("check taxi --secret hotel").exits(1).warns("--secret has no effect on initial-final");
    assert_eq!(opx("check ballot --k 2 --notion k-step --secret yes").stderr, "");
}

#[test]
fn every_foreign_format_converts_to_the_same_plant() {
    let desk = foreign_files();
    for (file, unseen) in [
        ("plant.fsm", "u"),
        ("plant.gen", "u"),
        ("plant.xml --automaton plant", "u"),
        ("plant.jff", "ε"),
    ] {
        desk.opx(&format!("check {file}")).exits(2).warns("--secret");
        desk.opx(&format!("convert {file} --secret-marked -o model.json")).exits(0);
        let converted = desk.opx("convert model.json");
        assert_eq!(converted.stdout, desk.read("model.json"), "{file}");
        let model = converted.json();
        assert_eq!(model["states"], json!(["0", "1", "2", "3"]), "{file}");
        assert_eq!(model["secret"], json!(["3"]), "{file}");
        assert_eq!(model["intruders"], json!([{"name": "I1", "observes": ["a", "b", "c"]}]));
        assert_eq!(
            model["transitions"],
            json!([["0", "a", "1"], ["0", unseen, "2"], ["1", "c", "3"], ["2", "b", "1"]]),
        );
        desk.opx("check model.json").exits(1).prints("learns that the plant is in 3");
    }
}

#[test]
fn the_content_decides_the_format() {
    let desk = foreign_files();
    std::fs::rename(desk.path("plant.gen"), desk.path("plant.json")).unwrap();
    desk.opx("check plant.json --secret 2").exits(0);
    desk.opx_reading("plant.fsm", "check - --secret 3").exits(1);
}

#[test]
fn several_automata_are_composed() {
    let line = "convert plant.xml --automaton plant --automaton lamp --secret-marked";
    let model = foreign_files().opx(line).exits(0).json();
    assert_eq!(model["states"], json!(["0.off", "1.off", "2.off", "3.on"]));
    assert_eq!(model["secret"], json!(["3.on"]));
}
