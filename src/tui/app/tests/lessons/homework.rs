//! Homework in the explorer: what is closed, and that the hand-in holds what was done.

use std::path::Path;
use std::sync::Arc;

use tempfile::TempDir;

use super::Act::{Keys, Pick, Run, Show, Type};
use super::{Explorer, NO, Start, YES, settings};
use crate::budget::Budget;
use crate::lesson::{Attempt, Given, Grader, HandIn, Lesson, Mark, Recorder, Standing, Student};
use crate::tui::Assignment;

const HOMEWORK: &str = r#"{"version": 2, "title": "Week 3", "mode": "homework", "model": "museum", "steps": [
    {"text": "Read."},
    {"text": "a", "run": "door", "task": {"kind": "estimate", "event": "lift"}},
    {"text": "b", "task": {"kind": "leak"}},
    {"text": "c", "task": {"kind": "verdict", "property": "cso"}},
    {"text": "d", "run": "door", "task": {"kind": "insert", "events": "door lift"}},
    {"text": "e", "task": {"kind": "observer"}},
    {"text": "f", "model": "smart-home", "show": ["product"], "iteration": 2, "task": {"kind": "prune"}},
    {"text": "g", "task": {"kind": "repair"}}
]}"#;

fn lesson() -> Lesson {
    Lesson::read("week3.json", HOMEWORK.as_bytes(), None, &Student::default()).unwrap()
}

fn recorder(file: &Path) -> Recorder {
    Recorder::new(file.into(), lesson().into(), Student::named("Student A").unwrap())
}

fn graded(file: &Path) -> Vec<Standing> {
    let hand_in = recorder(file).current().unwrap();
    Grader::default().grade(&lesson(), "", &hand_in, &Budget::unlimited()).unwrap().standings
}

fn work(file: &Path) -> Explorer {
    let assignment = Assignment {
        lesson: Arc::new(lesson()),
        recorder: Arc::new(recorder(file)),
        standings: graded(file),
        last_step: recorder(file).current().unwrap().attempts.last().map(|attempt| attempt.at),
    };
    Explorer::with(settings(), Start::Assignment(assignment))
}

#[test]
fn what_gives_an_answer_away_is_closed() {
    let folder = TempDir::new().unwrap();
    let mut explorer = work(&folder.path().join("a.json"));
    // On a step without a task, too: the tasks that follow are about the same model.
    for keys in ["1 3 4 5 6 g N ] a b s y m o x r", "→ e g 3 6", "g 3 6 P", "1 3 6 N g", "y ! 4 5"]
    {
        for key in keys.split(' ') {
            explorer.press(key).shows("Closed in homework").shows("Plant ·").lacks("Thief ✗");
        }
        explorer.press(">");
    }
    explorer.press("< ↓ Enter Tab").shows("Closed in").lacks("Hint:").press("Esc");
    explorer.press("> > ]").shows("Closed in homework").shows("iteration 2");
    explorer.press("0").shows("0 of 7 solved").press("Esc").shows("step 7 of 8");
}

#[test]
fn every_kind_of_answer_is_recorded_resumed_and_judged_again() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("a.json");
    let mut explorer = work(&file);
    explorer.press(">").act(Type(&["cafe"])).shows("Not right.").lacks("is possible");
    explorer.enter("vault").press(">").act(Keys("A")).act(Run("door lift"));
    explorer.press(">").act(YES).act(NO);
    explorer.press(">").act(Show("↓ Enter", &["stairs lift"])).press("u");
    explorer.act(Show("↓ Enter", &["door lift"]));
    explorer.press(">").act(Type(&["lobby", "hall shop", "roof"]));

    let mut explorer = work(&file);
    explorer.shows("step 6 of 8");
    explorer.act(Type(&["cafe", "lobby", "vault", "cafe", "roof", "lobby", "lobby"]));
    explorer.press(">").act(Pick(&["awake"])).act(Pick(&["ready"]));
    explorer.press("> S Enter Esc u +").enter("asleep nap den");
    explorer.app.dialog = None;
    explorer.press("-").enter("dark lock").press("Esc -").enter("locked off").press("Esc");
    explorer.press("A").shows("no run reaches the").press("u u E").enter("Power off").press("Esc");
    let marks = |standings: &[Standing]| -> Vec<_> {
        standings[1..].iter().map(|standing| (standing.mark, standing.attempts())).collect()
    };
    let mut expected = [(Mark::Solved, 2); 7];
    expected[6].1 = 2;
    assert_eq!(marks(&graded(&file)), expected, "{}", std::fs::read_to_string(&file).unwrap());
    assert_eq!(marks(&explorer.app.state.learning.as_ref().unwrap().sitting.standings), expected);
    explorer.press(">").shows("7 of 7 solved");
}

#[test]
fn an_answer_that_cannot_be_written_goes_with_the_next() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("a.json");
    let mut explorer = work(&file);
    std::fs::write(&file, "notes").unwrap();
    explorer.press("> >").shows("not recorded").press("Esc");
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "notes");
    std::fs::remove_file(&file).unwrap();
    explorer.act(Run("door lift"));
    assert_eq!([1, 2].map(|at| graded(&file)[at].mark), [Mark::Skipped, Mark::Solved]);
}

#[test]
fn two_explorers_lose_none_of_each_other_s_answers() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("a.json");
    let (mut one, mut other) = (work(&file), work(&file));
    one.press(">").act(Type(&["vault"]));
    other.press("> >").act(Run("door lift"));
    assert_eq!([1, 2].map(|at| graded(&file)[at].mark), [Mark::Solved; 2]);
}

#[test]
fn looking_around_is_no_attempt() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("a.json");
    let mut explorer = work(&file);
    explorer.press("> > > >").act(Show("↓ Enter", &["stairs lift"])).press("← → ← →");
    assert_eq!(graded(&file)[4].attempts(), 1);
    explorer.press("> > > -").enter("dark lock").press("Esc Enter ← → u r");
    assert_eq!(graded(&file)[7].attempts(), 0);
    explorer.press("A ←").shows("Not yet");
    assert_eq!(graded(&file)[7].attempts(), 1);
}

#[test]
fn a_paste_where_stepping_is_closed_is_refused_once() {
    let folder = TempDir::new().unwrap();
    let mut explorer = work(&folder.path().join("a.json"));
    explorer.press(">").paste("vault").shows("Closed in homework").press(">");
    explorer.paste("door lift").press("Enter").shows("solved");
}

#[test]
fn no_attempt_comes_back_and_none_is_free() {
    const MARKED: &str = r#"{"version": 3, "title": "t", "mode": "homework", "model": "museum", "steps": [
        {"text": "a", "task": {"kind": "observer", "points": 4.5, "attempts": 2}},
        {"text": "b", "task": {"kind": "verdict", "property": "cso", "attempts": 3}},
        {"text": "c", "task": {"kind": "leak", "points": 2, "attempts": 2}},
        {"text": "d", "task": {"kind": "repair", "attempts": 1}}]}"#;
    let (folder, student) = (TempDir::new().unwrap(), Student::named("A").unwrap());
    let lesson = Arc::new(Lesson::read("t", MARKED.as_bytes(), None, &student).unwrap());
    let restart = || {
        let recorder = Recorder::new(folder.path().join("a"), lesson.clone(), student.clone());
        let earlier = recorder.current().unwrap();
        let graded = Grader::default().grade(&lesson, "", &earlier, &Budget::unlimited()).unwrap();
        let (lesson, recorder, standings) = (lesson.clone(), recorder.into(), graded.standings);
        let assignment = Assignment { lesson, recorder, standings, last_step: None };
        Explorer::with(settings(), Start::Assignment(assignment))
    };
    restart().act(Type(&["lobby", "hall shop", "roof"]));
    let mut explorer = restart();
    explorer.press("0").shows("1 of 4.5 points, 1 attempt left").press("Esc");
    explorer.act(Type(&["roof"])).shows("No attempt is left").shows("partial");
    explorer.press("> Enter Enter").lacks("Not right").press("Enter ↓ Enter").shows("failed");
    explorer.press("u < >").shows("No attempt is left");
    explorer.press("> A ↓ Enter").shows("Not yet").act(Run("door lift")).lacks("solved");
    explorer.press("A ↓ Enter").shows("2 of 2 points");
    explorer.press("> E").enter("lift").press("Esc").lacks("solved").lacks("✓");
    explorer.press("A ↓ Enter").shows("solved");
    restart().shows("No attempt is left").press("> > > >").shows("2 of 4 solved, 4 of 8.5 points");
}

#[test]
fn a_repair_is_graded_by_its_own_step() {
    let text = r#"{"title": "Twice", "model": "smart-home", "steps": [
        {"text": "a", "view": "why", "task": {"kind": "repair"}},
        {"text": "b", "task": {"kind": "repair"}}]}"#;
    let lesson = Lesson::read("twice.json", text.as_bytes(), None, &Student::default()).unwrap();
    let cut_off =
        vec![crate::lesson::Change::Remove(["asleep", "alarm", "awake"].map(String::from))];
    let mut hand_in = HandIn::blank(&lesson, Student::named("Student A").unwrap());
    hand_in
        .attempts
        .extend([0, 1].map(|at| Attempt { at, given: Given::Changes(cut_off.clone()) }));
    let graded = Grader::default().grade(&lesson, "", &hand_in, &Budget::unlimited()).unwrap();
    assert_eq!([0, 1].map(|at| graded.standings[at].mark == Mark::Solved), [true, false]);
}
