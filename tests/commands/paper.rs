//! `learn --print`

use serde_json::json;

use crate::harness::{Desk, opx};

const EXAM: &str = r#"{"version": 3, "title": "Exam", "mode": "homework", "steps": [
    {"text": "Yours.", "generate": {"kind": "leak", "states": 6, "intruders": 1},
     "task": {"kind": "leak", "points": 2.5}}, {"text": "", "task": {"kind": "repair"}}]}"#;

#[test]
fn everyone_on_a_roster_gets_the_model_that_their_name_gives() {
    let desk = Desk::new().with("exam.json", EXAM).with("class.csv", "id,who\n1,Zoë\n2,Al Bo\n");
    desk.opx("learn exam.json --print --solutions --roster class.csv --column who -o all.html")
        .exits(0);
    let all = desk.read("all.html");
    let sheets: Vec<&str> = all.lines().filter(|line| line.starts_with("<article")).collect();
    assert_eq!(sheets.len(), 2);
    assert_ne!(sheets[0].split_once("<svg").unwrap().1, sheets[1].split_once("<svg").unwrap().1);
    for (sheet, name) in sheets.into_iter().zip(["Zoë", "Al Bo"]) {
        desk.opx(&format!("learn exam.json --print --solutions --student '{name}'")).prints(sheet);
        let check = desk.opx(&format!("learn exam.json --check --json --student '{name}'")).json();
        let run = check["tasks"][0]["answer"].as_str().unwrap();
        assert!(sheet.contains(&format!(">{name}<")) && sheet.contains(&format!(">{run}<")));
    }
    let unnamed = desk.opx("learn exam.json --print").exits(0).warns("--student or --roster");
    unnamed.prints("Name").prints("/ 3.5 points").prints("/ 2.5 points").prints("/ 1 point<");
}

#[test]
fn names_and_texts_stay_text() {
    let [state, event, who] = ["<x>s", "<x>e", "<x>&w"];
    let model = json!({
        "initial": ["0"], "secret": [state], "transitions": [["0", event, state]],
        "intruders": [{"name": who, "observes": [event]}],
    });
    let step = |kind| json!({"text": "<x>t", "task": {"kind": kind}});
    let lesson = json!({
        "version": 1, "title": "</title><x>", "summary": "<x>", "model": model,
        "steps": (["observer", "leak", "repair"].map(step)),
    });
    let desk = Desk::new().with("l.json", lesson.to_string());
    for flag in ["", "--solutions"] {
        let page = desk.opx(&format!("learn l.json --print {flag} --student '<x>n'")).exits(0);
        assert!(!page.stdout.contains("<x>"));
        page.prints("&lt;x&gt;n").prints("&lt;x&gt;t").prints("&lt;x&gt;&amp;w");
    }
}

#[test]
fn a_built_in_lesson_says_nothing_of_the_screen() {
    for lesson in (1..=11).map(|number| number.to_string()).chain(["practice".into()]) {
        let page = opx(&format!("learn {lesson} --print")).exits(0).prints("Question 1").stdout;
        let body = page.split_once("<body>").unwrap().1;
        for word in ["Tab ", "pane", "Enter", "Play ", "opx", "solution", "href", " id="] {
            assert!(!body.contains(word), "{word} in lesson {lesson}");
        }
    }
}

#[test]
fn a_task_with_no_answer_is_said_to_have_none() {
    let lesson = r#"{"version": 1, "title": "T", "model": "auction",
        "steps": [{"text": "", "task": {"kind": "leak", "of": "joint"}}]}"#;
    let desk = Desk::new().with("l.json", lesson);
    desk.opx("learn l.json --print").exits(1).warns("question 1 has no answer");
    desk.opx("learn l.json --print --solutions").exits(1).prints("There is no answer");
}

#[test]
fn a_refusal_leaves_every_file_as_it_was() {
    let desk = Desk::new().with("exam", EXAM).with("class", "name\nAl\n").with("old.html", "old");
    desk.refusals(&[
        "learn exam --print -o exam",
        "learn exam --print --roster class -o class",
        "learn exam --print --roster none.txt -o old.html",
        "learn exam --print --roster class --student Al",
        "learn exam --print --json",
        "learn exam --print --check",
        "learn exam --roster class",
        "learn exam --solutions",
        "learn --print",
    ]);
    desk.opx("learn exam --print -o exam.pdf").exits(2).warns("a browser prints");
    assert_eq!(["exam", "class", "old.html"].map(|it| desk.read(it)), [EXAM, "name\nAl\n", "old"]);
}
