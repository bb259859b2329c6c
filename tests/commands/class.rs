//! A teacher's commands: `opx learn --check` and `opx grade`.

use serde_json::{Value, json};

use crate::harness::{Desk, items, opx};

const LESSON: &str = r#"{"version": 2, "title": "Week 3", "mode": "homework", "model": "museum", "steps": [
    {"text": "a", "task": {"kind": "leak"}},
    {"text": "b", "task": {"kind": "verdict", "property": "cso"}},
    {"text": "c", "task": {"kind": "observer"}},
    {"text": "d", "task": {"kind": "repair"}}
]}"#;
/// Hand-ins store these, so they must be the same in every release.
const TASKS: &str = "0251d993e05067ae";
const OWN_TASKS: &str = "75b1dcb2a85a07e0";
const OWN_LESSON: &str = r#"{"version": 2, "title": "Week 3", "steps": [
    {"text": "a", "generate": {"kind": ["leak", "joint-leak"]}, "task": {"kind": "verdict", "property": "jcso"}}
]}"#;

fn hand_in(student: &str, attempts: Value) -> String {
    json!({"version": 1, "student": student, "lesson": "Week 3", "tasks": TASKS, "attempts": attempts})
        .to_string()
}

fn class() -> Desk {
    let good = json!([
        {"step": 1, "run": ["lift"]}, {"step": 1, "run": ["door", "lift"]},
        {"step": 2, "verdict": "yes"}, {"step": 2, "verdict": "no"}, {"step": 3, "was": "skipped"},
        {"step": 4, "changes": [["hide", "Thief", "lift"]]},
    ]);
    let mut poor = vec![json!({"step": 3, "question": 1, "estimate": ["lobby"]}); 9];
    poor.extend([
        json!({"step": 1, "run": ["lift"]}),
        json!({"step": 4, "changes": [["give up"]]}),
    ]);
    let desk = Desk::new().with("week3.json", LESSON).with("a.json", hand_in("Student A", good));
    desk.with("b.json", hand_in("=1+1,\"x\"\u{1b}[2J", poor.into()))
}

#[test]
fn marks_come_from_the_answers() {
    let desk = class();
    let lines = ["grade week3.json a.json b.json", "grade week3.json a.json b.json --format csv"];
    insta::assert_snapshot!(desk.transcript(&lines));
    let report = desk.opx("grade week3.json a.json --json").exits(0).json();
    assert_eq!(report["students"][0]["solved"], 3);
    assert_eq!(report["tasks"][0]["wrong_answers"], json!([{"answer": "lift", "students": 1}]));
}

#[test]
fn a_file_that_cannot_be_graded_is_reported_and_the_rest_are_graded() {
    let other = |attempts| hand_in("Student C", attempts);
    let faults = [
        (other(json!([]))[..40].to_owned(), "ends before"),
        (
            other(json!([])).replace(TASKS, "0").replace("Week 3", "Week 2"),
            "another lesson, \"Week 2\"",
        ),
        (other(json!([])).replace(TASKS, "0"), "other tasks or models"),
        (other(json!([{"step": 1, "solved": true}])), "unknown key \"solved\""),
        (other(json!([{"step": 9, "verdict": "no"}])), "no task there"),
        (other(json!([{"step": 1, "verdict": "no"}])), "no answer to the step's task"),
        (other(json!([{"step": 1, "run": ["walk"]}])), "walk cannot happen"),
        (other(json!([{"step": 1, "run": ["door"], "outputs": [[]]}])), "one output for each"),
        (other(json!([{"step": 4, "changes": [["hide", "Nobody", "lift"]]}])), "does not fit"),
        (hand_in(" student  a", json!([])), "also handed in a.json"),
        (LESSON.into(), "not a hand-in"),
    ];
    for (content, cause) in faults {
        let answer = class().with("c.json", content).opx("grade week3.json c.json a.json --json");
        let report = answer.exits(2).warns("c.json").warns(cause).json();
        assert_eq!(items(&report["students"]).len(), 1, "{cause}");
        assert_eq!(report["students"][0]["solved"], 3, "{cause}");
    }
}

#[test]
fn of_two_hand_ins_that_differ_neither_is_picked() {
    let desk = class().with("c.json", hand_in("Student A", json!([{"step": 2, "verdict": "no"}])));
    let answer = desk.opx("grade week3.json a.json b.json c.json").exits(2);
    assert!(!answer.warns("a.json and c.json").prints("1 student,").stdout.contains("Student A"));
}

#[test]
fn a_mended_text_changes_no_mark_and_no_input_is_overwritten() {
    let desk = class().with("week3.json", LESSON.replace("\"a\"", "\"Find the leak.\""));
    desk.opx("grade week3.json a.json").exits(0);
    desk.opx("grade week3.json a.json -o a.json").exits(2).warns("this is the input");
    desk.opx("learn week3.json --student B --hand-in a.json").exits(2).warns("of Student A");
    desk.opx("learn week3.json --student B --hand-in week3.json").exits(2).warns("not a hand-in");
    desk.opx("learn week3.json --student B").exits(2).warns("add --hand-in");
}

#[test]
fn generated_models_belong_to_one_student() {
    let of = |name| hand_in(name, json!([{"step": 1, "verdict": "no"}])).replace(TASKS, OWN_TASKS);
    let desk = Desk::new().with("own.json", OWN_LESSON);
    let desk = desk.with("a.json", of("STUDENT A")).with("copied.json", of("Student B"));
    let answer = desk.opx("grade own.json a.json copied.json --json").exits(2).warns("copied.json");
    assert_eq!(answer.json()["students"][0]["solved"], 1);
}

#[test]
fn every_built_in_lesson_can_be_solved() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/lessons")).unwrap();
    for name in files.map(|file| file.unwrap().path().file_stem().unwrap().to_owned()) {
        opx(&format!("learn {} --check", name.display())).exits(0);
    }
}

#[test]
fn a_task_without_an_answer_fails_the_check() {
    let check = |model: &str, task: &str| {
        let lesson =
            format!(r#"{{"title": "t", {model}, "steps": [{{"text": "", "task": {task}}}]}}"#);
        Desk::new().with("l.json", lesson).opx("learn l.json --check")
    };
    let (login, home) = (r#""model": "login""#, r#""model": "smart-home""#);
    check(r#""model": "ballot""#, r#"{"kind": "leak", "of": "joint"}"#).exits(1);
    check(home, r#"{"kind": "leak", "of": "Net"}"#).exits(1).prints("no run reveals to Net");
    // There is a joint leak, but the one intruder knows it alone.
    check(login, r#"{"kind": "leak", "of": "joint"}"#).exits(1);
    check(login, r#"{"kind": "prune"}"#).exits(1).prints("no product");
    check(home, r#"{"kind": "insert", "events": "alarm"}"#).exits(1).prints("doomed");
    // No strategy wins every run, but this one has left the danger behind.
    check(home, r#"{"kind": "insert", "events": "alarm kettle tv"}"#).exits(0);
    let either = r#""generate": {"kind": ["opaque", "leak"], "intruders": 1}"#;
    check(either, r#"{"kind": "leak"}"#).exits(1).prints("of 20 students");
}

fn marked(task: &str, keys: &str) -> String {
    let task = format!("\"kind\": \"{task}\"");
    LESSON.replace("\"version\": 2", "\"version\": 3").replace(&task, &format!("{task}, {keys}"))
}

#[test]
fn the_teacher_s_points_and_attempts_decide() {
    // Student A is wrong and then right at steps 1 and 2. The other names 1 estimate of 9.
    for (task, keys, points) in [
        ("leak", r#""points": 2.5, "attempts": 2"#, [0.11, 4.5]),
        ("leak", r#""attempts": 1"#, [0.11, 2.0]),
        ("verdict", r#""attempts": 2"#, [0.11, 2.0]),
        ("observer", r#""points": 18"#, [2.0, 3.0]),
    ] {
        let desk = class().with("week3.json", marked(task, keys));
        let report = desk.opx("grade week3.json a.json b.json --json").exits(0).json();
        assert_eq!([0, 1].map(|at| report["students"][at]["points"].as_f64().unwrap()), points);
        assert_eq!(report["students"][0]["tasks"][2]["status"], "partial");
    }
    for (lesson, cause) in [
        (marked("leak", r#""attempts": 0"#), "at least one attempt"),
        (marked("leak", r#""points": -1"#), "0 or more"),
        (marked("leak", r#""points": 1e999"#), "up to a million"),
        (marked("leak", r#""points": 2"#).replace(": 3", ": 2"), "write \"version\": 3"),
    ] {
        Desk::new().with("l.json", lesson).opx("learn l.json --check").exits(2).warns(cause);
    }
}

#[test]
fn a_folder_is_graded_by_the_roster() {
    let leak = || json!([{"step": 1, "run": ["door", "lift"]}]);
    let desk = Desk::new()
        .with("week3.json", marked("leak", r#""points": 2"#))
        .with("class.csv", "No;Name\n1;Núñez, José\n2;Ann Lee\n3;00712\n4;=Bo\n5;Eva\n")
        .with("in/17_file/answers.json", hand_in("Jose Nunez", leak()))
        .with("in/17_file/week3.json", marked("leak", r#""attempts": 1"#))
        .with("in/18_file/answers.txt", hand_in("ann lee", leak()))
        .with("in/__MACOSX/answers.json", hand_in("Nobody", leak()))
        .with("in/712.json", hand_in("00712", json!([])))
        .with("in/eva.json", hand_in("Eva", leak()).replace(TASKS, "0"))
        .with("in/scan.pdf", "%PDF");
    let grade = "grade week3.json in --roster class.csv";
    let matched = format!("{grade} --format csv --match 'jose nunez=Núñez, José'");
    let transcript = desk.transcript(&[grade, &matched]);
    insta::assert_snapshot!(transcript.replace(std::path::MAIN_SEPARATOR, "/"));
    desk.opx(&format!("{grade} --match Jose=Josef")).exits(2).warns("nobody on the roster");
    desk.opx(&format!("{grade} -o in/712.json")).exits(2).warns("this is the input");
    let (plain, excel) = (format!("{grade} --format csv"), format!("{grade} --format excel"));
    let excel = desk.opx(&excel).warns("begin with 0");
    assert_eq!(excel.stdout, format!("\u{feff}{}", desk.opx(&plain).stdout));
    // An earlier gradebook in the folder is no hand-in.
    for _ in 0..2 {
        desk.opx(&format!("{grade} -o in/marks.json")).warns("No hand-in from (2)");
    }
}

#[test]
fn limits_bound_every_student_s_work() {
    let check = |limits: &str, flags: &str| {
        let lesson = format!(
            r#"{{"version": 3, "title": "t", "generate": {{"kind": "leak", "states": 5, "intruders": 1, "limits": {limits}}},
            "steps": [{{"text": ""}}, {{"text": "", "task": {{"kind": "observer"}}}}, {{"text": "", "task": {{"kind": "leak"}}}}]}}"#
        );
        let desk = Desk::new().with("l.json", lesson).with("class.txt", "Ann\nBo\nEva");
        desk.opx(&format!("learn l.json --check {flags}"))
    };
    let free = check("{}", "--json").json();
    assert!(free["tasks"][0]["work"]["answers"][1].as_u64() > Some(8));
    let limits = r#"{"answers": [7, 8], "events": [2, 2]}"#;
    check(limits, "").exits(0).prints("7 to 8 answers").prints("2 events");
    check(limits, "--roster class.txt").exits(0).prints("each of 3 students");
    // Hand-ins are graded on these models, so every release must draw the same.
    assert_eq!(
        check(limits, "--student Ann --json").json()["tasks"][0]["answer"],
        "{lobby} {vault!,shop,dock,hall} {vault!} {vault!,shop,hall} {vault!} {shop,hall} {vault!} {shop,hall}"
    );
    check(r#"{"answers": [1, 1]}"#, "").exits(2).warns("none of 200 leak models");
    check(r#"{"answers": [8, 7]}"#, "").exits(2).warns("least is more");
    check(r#"{"candidates": [1, 9]}"#, "").exits(2).warns("for prune tasks");
}
