//! The worked cases in `tests/cases`. They hold the reference to account as well as `opx`.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::harness::{assert_includes, items, opx};
use crate::model::Model;
use crate::reference::{Options, RULES, System};
use crate::{check, enforce, prune};

/// Each model file that the reference can read, with its expected results.
pub(crate) fn all() -> Vec<(Value, Value)> {
    every().into_iter().filter(|(file, _)| file.get("components").is_none()).collect()
}

fn every() -> Vec<(Value, Value)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let read = |name: &str| serde_json::from_slice(&fs::read(folder.join(name)).unwrap()).unwrap();
    let mut names: Vec<String> = fs::read_dir(&folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    let cases: Vec<_> = (names.iter())
        .filter_map(|name| {
            Some((read(&format!("{}.json", name.strip_suffix(".expected.json")?)), read(name)))
        })
        .collect();
    assert!(cases.len() >= 40, "cases are missing");
    cases
}

fn options(report: &Value) -> Options {
    let (rule, _) = RULES.into_iter().find(|(_, name)| report["rule"] == *name).unwrap();
    Options { rule, max_insert: report["max_insert"].as_u64().map(|most| most as usize) }
}

#[test]
fn the_reference_passes() {
    for (file, expected) in all() {
        println!("{} with {} transitions", file["name"], items(&file["transitions"]).len());
        let model = Model::from_json(&file);
        assert_includes(&expected["check"], &check::expected(&model));
        for report in items(&expected["prune"]) {
            let system = System::new(&model, options(report)).unwrap();
            prune::assert_report(report, &system, &system.prune().unwrap());
        }
        let system = System::new(&model, Options::default()).unwrap();
        assert_eq!(system.has_local_functions(), expected["has_local_functions"].as_bool());
    }
}

#[test]
pub(crate) fn check_passes() {
    for (file, expected) in all() {
        assert_includes(&check::with_lengths(&opx("check", &file, "").json), &expected["check"]);
        check::compare(&Model::from_json(&file), &file);
    }
}

/// `the_reference_passes` ties these results to the expected ones.
#[test]
fn prune_passes() {
    for (file, expected) in all() {
        for report in items(&expected["prune"]) {
            prune::compare(&Model::from_json(&file), &file, options(report)).unwrap();
        }
    }
}

#[test]
pub(crate) fn enforce_passes() {
    for (file, expected) in all() {
        let outcomes =
            enforce::compare_joint(&Model::from_json(&file), Options::default()).unwrap();
        assert_eq!(
            outcomes.contains(&"local functions"),
            expected["has_local_functions"],
            "{}",
            file["name"]
        );
    }
}

/// With sets and the list of removed states in one order.
fn normalized(value: &Value, is_unordered: bool) -> Value {
    match value {
        Value::Array(list) => {
            let mut list: Vec<Value> = list.iter().map(|item| normalized(item, false)).collect();
            if is_unordered || list.iter().all(Value::is_string) {
                list.sort_by_key(|item| {
                    ["iteration", "believed", "honest", "actual"]
                        .map(|key| item.get(key).unwrap_or(item).to_string())
                });
            }
            list.into()
        }
        Value::Object(fields) => fields
            .iter()
            .map(|(key, field)| (key.clone(), normalized(field, key == "removed")))
            .collect(),
        other => other.clone(),
    }
}

#[test]
fn cases_with_components_pass() {
    let cases: Vec<_> =
        every().into_iter().filter(|(file, _)| file.get("components").is_some()).collect();
    assert!(cases.len() >= 2, "cases are missing");
    for (file, expected) in cases {
        assert_includes(&check::with_lengths(&opx("check", &file, "").json), &expected["check"]);
        let quick = check::with_lengths(&opx("check", &file, "--no-counts").json);
        assert!(
            ["dcso", "jcso", "joint_leak_length"]
                .iter()
                .all(|key| quick[key] == expected["check"][key]),
            "{quick}"
        );
        for report in items(&expected["prune"]) {
            let mut wanted = normalized(report, false);
            wanted.as_object_mut().unwrap().retain(|key, _| key != "rule" && key != "max_insert");
            assert_includes(
                &normalized(
                    &opx("prune", &file, &format!("--list {}", options(report))).json,
                    false,
                ),
                &wanted,
            );
        }
        assert_eq!(
            opx("enforce", &file, "").json["local_search"] == "found",
            expected["has_local_functions"],
            "{}",
            file["name"]
        );
    }
}

#[test]
fn the_strong_notions_pass() {
    let cases = all().into_iter().filter(|(_, expected)| expected.get("strong").is_some());
    let compare = |(file, expected): (Value, Value)| {
        for (k, verdicts) in expected["strong"].as_object().unwrap() {
            let flags = if k == "infinite" {
                "--notion strong-infinite-step".into()
            } else {
                format!("--notion strong-k-step --k {k}")
            };
            let report = &opx("check", &file, &flags).json;
            let found: Value =
                items(&report["intruders"]).iter().map(|its| its["cso"].clone()).collect();
            assert_eq!(found, *verdicts, "{} {flags}", file["name"]);
        }
    };
    assert!(cases.map(compare).count() >= 40, "cases are missing");
}
