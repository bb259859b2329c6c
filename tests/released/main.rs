//! What each release stored, and a program written against its library, must go on working.
//!
//! The folders beside this file are named after the releases' commits. Never edit what is in them.
//! Each `program.rs` is a test of its own, in Cargo.toml.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use opacity_explorer::Model;
use serde_json::{Value, json};

fn first(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/5a026ca").join(name)
}

fn opx(arguments: &[&str], file: &Path) -> Output {
    Command::new(env!("CARGO_BIN_EXE_opx")).args(arguments).arg(file).output().unwrap()
}

/// Lists of names are sets, in whatever order they are written.
fn unordered(value: &Value) -> Value {
    match value {
        Value::Array(items) => {
            let mut items: Vec<Value> = items.iter().map(unordered).collect();
            items.sort_by_key(Value::to_string);
            items.into()
        }
        Value::Object(fields) => {
            fields.iter().map(|(key, value)| (key.clone(), unordered(value))).collect()
        }
        Value::Number(number) => number.to_string().into(),
        other => other.clone(),
    }
}

#[test]
fn models_open_whole_and_keep_their_verdicts() {
    let verdicts = [
        ("auction", true),
        ("courier", false),
        ("insider", false),
        ("museum", false),
        ("smart-home", false),
        ("submarine", true),
        ("taxi", false),
        ("three-guards", false),
        ("tip-off", false),
        ("two-intruders", false),
    ];
    for (name, is_opaque) in verdicts {
        let path = first(&format!("{name}.json"));
        let model = Model::open(&path).unwrap();
        assert_eq!(model.warnings(), [""; 0], "{name}");
        assert_eq!(model.check(&Default::default()).unwrap().is_opaque, is_opaque, "{name}");
        let stored: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        let written: Value = serde_json::from_str(&model.to_json()).unwrap();
        for (key, value) in stored.as_object().unwrap() {
            assert_eq!(unordered(&written[key]), unordered(value), "{key} of {name}");
        }
    }
}

#[test]
fn saved_runs_replay() {
    for (name, outputs) in
        [("joint", json!([["c"], ["d", "c"]])), ("manual", json!([["c"], ["d", "c"]]))]
    {
        let answer = opx(
            &["trace", "two-intruders", "--json", "--run"],
            &first(&format!("{name}.run.json")),
        );
        let report: Value = serde_json::from_slice(&answer.stdout).unwrap();
        assert_eq!(report["steps"][1]["outputs"], outputs, "{name}");
        assert_eq!(report["steps"].as_array().unwrap().len(), if name == "joint" { 4 } else { 2 });
    }
}

/// A lesson is read before the terminal is asked for, so that is the only complaint.
#[test]
fn the_lesson_opens() {
    let complaint = String::from_utf8(opx(&["learn"], &first("lesson.json")).stderr).unwrap();
    assert!(complaint.contains("the explorer needs a terminal"), "{complaint}");
}
