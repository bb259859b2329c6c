//! What each release stored, and a program written against its library, must go on working.
//!
//! The folders beside this file are named after the releases' commits. Never edit what is in them.
//! Each `program.rs` is a test of its own, in Cargo.toml.

#[cfg(unix)]
mod state;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use opacity_explorer::Model;
use serde_json::{Value, json};

fn released(commit: &str, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(commit).join(name)
}

fn first(name: &str) -> PathBuf {
    released("5a026ca", name)
}

fn second(name: &str) -> PathBuf {
    released("6cb87d6", name)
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
    let added = [
        ("ballot", true),
        ("bank", false),
        ("location-privacy", false),
        ("login", false),
        ("proxy", false),
    ];
    let files =
        verdicts.map(|row| ("5a026ca", row)).into_iter().chain(added.map(|row| ("6cb87d6", row)));
    for (commit, (name, is_opaque)) in files {
        let path = released(commit, &format!("{name}.json"));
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
    for (name, steps) in [("joint", 4), ("manual", 2)] {
        let answer = opx(
            &["trace", "two-intruders", "--json", "--run"],
            &first(&format!("{name}.run.json")),
        );
        let report: Value = serde_json::from_slice(&answer.stdout).unwrap();
        assert_eq!(report["steps"][1]["outputs"], json!([["c"], ["d", "c"]]), "{name}");
        assert_eq!(report["steps"].as_array().unwrap().len(), steps);
    }
}

/// A lesson is read before the terminal is asked for, so that is the only complaint.
#[test]
fn the_lesson_opens() {
    let complaint = String::from_utf8(opx(&["learn"], &first("lesson.json")).stderr).unwrap();
    assert!(complaint.contains("the explorer needs a terminal"), "{complaint}");
}

#[test]
fn the_homework_has_an_answer_to_each_task() {
    let answer = opx(&["learn", "--check"], &second("homework.json"));
    assert_eq!(answer.status.code(), Some(0), "{answer:?}");
}

/// These lessons have gained steps since.
#[test]
fn hand_ins_for_built_in_lessons_keep_their_marks() {
    for (lesson, marks) in [
        ("product", "estimate solved 2, estimate skipped 0, play solved 1"),
        (
            "pruning",
            "prune solved 1, prune skipped 0, prune skipped 0, prune skipped 0, verdict solved 2",
        ),
    ] {
        let answer = opx(&["grade", "--json", lesson], &second(&format!("course/{lesson}.json")));
        assert_eq!(answer.status.code(), Some(0), "{answer:?}");
        let report: Value = serde_json::from_slice(&answer.stdout).unwrap();
        let tasks = report["tasks"].as_array().unwrap().iter();
        let begun = tasks
            .zip(report["students"][0]["tasks"].as_array().unwrap())
            .filter(|(_, mark)| mark["status"] != "open");
        let words = |(task, mark): (&Value, &Value)| {
            format!("{} {} {}", task["kind"], mark["status"], mark["attempts"]).replace('"', "")
        };
        assert_eq!(begun.map(words).collect::<Vec<_>>().join(", "), marks);
    }
}

/// Each name decides that student's models, so this also holds the generator to what it made.
#[test]
fn hand_ins_get_the_marks_that_they_got() {
    let homework = second("homework.json");
    for (file, student, marks) in [
        ("ann", "=Ann-Marie Øst", "solved 1, skipped 0, solved 1, solved 2, open 0"),
        ("jose", "Núñez, José", "skipped 2, solved 2, solved 1, skipped 1, tried 1"),
        ("zoe", "Zoë O'Brien", "solved 1, solved 1, solved 1, solved 1, solved 1"),
    ] {
        let hand_in = second(&format!("hand-ins/{file}.json"));
        let answer = opx(&["grade", "--json", homework.to_str().unwrap()], &hand_in);
        assert_eq!(answer.status.code(), Some(0), "{answer:?}");
        let report: Value = serde_json::from_slice(&answer.stdout).unwrap();
        let row = &report["students"][0];
        let mark =
            |task: &Value| format!("{} {}", task["status"].as_str().unwrap(), task["attempts"]);
        let got: Vec<_> = row["tasks"].as_array().unwrap().iter().map(mark).collect();
        assert_eq!((row["student"].as_str(), got.join(", ").as_str()), (Some(student), marks));
    }
}
