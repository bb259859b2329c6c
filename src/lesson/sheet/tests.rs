//! Sheets are read back as a student or a teacher would read them.

use roxmltree::{Document, Node, ParsingOptions};
use serde_json::{Value, json};

use super::*;
use crate::analysis::{ProductStateId, run};
use crate::formats;
use crate::lesson::{COURSE, Change, Given, LessonFile, Prompt};
use crate::model::{Plant, StateSet};

fn own(steps: Value, mode: &str) -> Lesson {
    let file = json!({"version": 2, "title": "Exam", "mode": mode, "steps": steps}).to_string();
    Lesson::read("exam", file.as_bytes(), None, &Student::default()).unwrap()
}

fn print(lesson: &Lesson, has_solutions: bool) -> (String, Sheet) {
    let style = Style { has_texts: true, has_solutions };
    let sheet = Sheet::new(lesson, style, &Budget::unlimited()).unwrap();
    (document(&lesson.title, [sheet.headed(&Student::default())]), sheet)
}

fn of_class<'a, 'b>(within: Node<'a, 'b>, class: &str) -> Vec<Node<'a, 'b>> {
    within.descendants().filter(|node| node.attribute("class") == Some(class)).collect()
}

fn words(node: Node) -> String {
    node.descendants().filter(Node::is_text).filter_map(|node| node.text()).collect()
}

fn rows(table: Node) -> Vec<Vec<String>> {
    let rows = table.descendants().filter(|node| node.has_tag_name("tr"));
    rows.map(|row| row.children().map(words).collect()).collect()
}

/// The printed answer, for the judge. An observer gives one for each prompt.
fn read_back(step: &LessonStep, printed: Node) -> Vec<Answer> {
    let plant: &Plant = &step.pipeline.plant;
    let (line, model) = (words(printed), &plant.model);
    let set = |cell: &str| -> StateSet { Prompt::read_answer(plant, cell).unwrap() };
    let events = |cell: &str| formats::read_events(&model.events, &cell.replace('ε', "")).unwrap();
    match step.task.as_ref().unwrap() {
        Task::Play(events) => {
            let (script, budget) = (Script::plain(events.clone()), Budget::unlimited());
            let steps = run::replay(plant, &script, Default::default(), &budget).unwrap();
            assert_eq!(&set(&line), steps.last().unwrap().truth.listed());
            vec![Answer::Run(script)]
        }
        Task::Estimate(_) => vec![Answer::Estimate(0, set(&line))],
        Task::Observer(_) => {
            let rows = rows(printed);
            let cell = |prompt: &Prompt| {
                let Some((from, event)) = prompt.source() else { return set(&rows[1][0]) };
                let row = rows[1..].iter().find(|row| set(&row[0]) == *from).unwrap();
                let event = plant.event_name(event);
                match rows[0].iter().position(|heading| *heading == format!("after {event}")) {
                    Some(column) => set(&row[column]),
                    None => set(row[1]
                        .split("; ")
                        .find_map(|it| it.strip_prefix(&format!("{event} → ")))
                        .unwrap()),
                }
            };
            step.prompts.iter().enumerate().map(|(at, it)| Answer::Estimate(at, cell(it))).collect()
        }
        Task::Leak(_) => {
            vec![Answer::Run(Script::plain(formats::read_run(model, &[], &line).unwrap()))]
        }
        Task::Verdict(_) => {
            vec![Answer::Yes(["No", "Yes"].iter().position(|it| *it == line).unwrap() == 1)]
        }
        Task::Insert(..) => {
            let rows = &rows(printed)[1..];
            let outputs = rows.iter().map(|row| row[1..].iter().map(|cell| events(cell)).collect());
            let events = rows.iter().flat_map(|row| events(&row[0])).collect();
            vec![Answer::Run(Script { events, outputs: Some(outputs.collect()) })]
        }
        Task::Prune => {
            let numbers = line.split(", ").filter(|&it| it != "None");
            vec![Answer::ProductStates(
                numbers.map(|it| ProductStateId(it.parse::<u32>().unwrap() - 1)).collect(),
            )]
        }
        Task::Repair(_) => {
            let change = |it: &str| {
                let (event, intruder) = it["hide ".len()..].split_once(" from ").unwrap();
                Change::Hide { intruder: intruder.into(), event: event.into() }
            };
            let changes = line.split(", ").filter(|&it| it != "No change").map(change).collect();
            assert_eq!(
                step.is_right(&Given::Changes(changes), &Budget::unlimited()).unwrap(),
                Ok(true)
            );
            Vec::new()
        }
    }
}

fn lessons() -> Vec<Lesson> {
    let practice = |n| LessonFile::practice().read(&Student { name: format!("student {n}") });
    let course = (0..COURSE.len()).map(|at| LessonFile::of_course(at).read_unnamed());
    let unusual = json!([
        {"text": "", "model": "bank", "task": {"kind": "observer", "of": "Camera"}},
        {"text": "", "task": {"kind": "estimate", "of": "joint", "event": "code"}},
        {"text": "", "task": {"kind": "repair"}},
        {"text": "", "model": "auction", "task": {"kind": "repair"}},
        {"text": "", "rule": "coordinator", "task": {"kind": "prune"}},
        {"text": "", "model": "smart-home", "task": {"kind": "repair", "goal": "enforceable"}},
        {"text": "", "generate": {"kind": "leak", "states": 60, "intruders": 1}, "task": {"kind": "observer"}},
    ]);
    course.chain((0..6).map(practice)).map(Result::unwrap).chain([own(unusual, "lesson")]).collect()
}

#[test]
fn the_judge_accepts_every_printed_solution() {
    for lesson in lessons() {
        let (html, sheet) = print(&lesson, true);
        assert_eq!(sheet.faults, [""; 0]);
        let options = ParsingOptions { allow_dtd: true, ..Default::default() };
        let page = Document::parse_with_options(&html, options).unwrap();
        let questions = of_class(page.root(), "question");
        assert_eq!(questions.len(), lesson.tasks().count());
        for (question, (at, step)) in questions.into_iter().zip(lesson.tasks()) {
            for answer in read_back(step, of_class(question, "answer")[0]) {
                let feedback = step.judge(&answer, &Budget::unlimited()).unwrap();
                assert!(feedback.is_right, "{} {at}: {}", lesson.title, feedback.text);
            }
        }
    }
}

#[test]
fn a_question_looks_the_same_whatever_its_answer() {
    let sheet = |last: &str| {
        let model = json!({
            "name": last, "description": last, "initial": ["0"], "secret": ["1"],
            "intruders": [{"name": "Eve", "observes": ["a", "b"]}],
            "transitions": [["0", "a", "1"], ["0", last, "2"], ["2", "b", "3"]],
        });
        let tasks = [
            json!({"kind": "observer"}),
            json!({"kind": "verdict", "property": "cso"}),
            json!({"kind": "leak"}),
            json!({"kind": "repair"}),
        ];
        let step = |task| json!({"text": "", "model": model, "show": ["observer"], "task": task});
        let (html, _) = print(&own(json!(tasks.map(step)), "homework"), false);
        assert_eq!(html.matches("<svg").count(), 1);
        [html.split_once("<svg").unwrap().0, html.split_once("</svg>").unwrap().1].concat()
    };
    let (opaque, leaking) = (sheet("a"), sheet("b"));
    assert_eq!(opaque, leaking);
    assert!(opaque.contains("if there is one") && opaque.contains("if any are needed"));
}

#[test]
fn a_text_that_may_tell_an_earlier_answer_is_left_out() {
    let steps = json!([
        {"text": "Opening.", "model": "login"},
        {"text": "First.", "task": {"kind": "verdict", "property": "cso"}},
        {"text": "Comment."},
        {"text": "Second.", "task": {"kind": "leak"}},
        {"text": "Elsewhere.", "model": "museum", "task": {"kind": "leak"}},
    ]);
    for (mode, left_out) in [("lesson", "step 3 and step 4 is"), ("homework", "step 3 is")] {
        let (html, sheet) = print(&own(steps.clone(), mode), false);
        let printed =
            ["Opening.", "First.", "Comment.", "Second.", "Elsewhere."].map(|it| html.contains(it));
        assert_eq!(printed, [true, true, false, mode == "homework", true]);
        assert!(sheet.notes[0].contains(left_out), "{:?}", sheet.notes);
    }
}

#[test]
fn a_product_shows_no_removal_that_is_asked_for() {
    let marks = |iterations: &[u32]| {
        let step = |k| json!({"text": "", "model": "smart-home", "iteration": k, "task": {"kind": "prune"}});
        let (html, _) = print(&own(iterations.iter().map(step).collect(), "lesson"), false);
        let (_, product) = html.split_once("<title>Product").unwrap();
        assert!(!product.contains("<svg") && !product.contains("D0D0D0"), "one figure, unshaded");
        product.matches("state removed").count()
    };
    assert_eq!([marks(&[2]), marks(&[2, 1]), marks(&[0, 1, 2])], [3, 1, 0]);
}

#[test]
fn the_teacher_hears_of_a_question_that_helps_with_another() {
    let steps = json!([
        {"text": "", "model": "smart-home", "task": {"kind": "observer", "of": "Net"}},
        {"text": "", "task": {"kind": "prune"}},
        {"text": "", "model": "museum", "task": {"kind": "leak"}},
        {"text": "", "task": {"kind": "play", "events": "door walk"}},
        {"text": "", "task": {"kind": "play", "events": "door lift"}},
        {"text": "", "task": {"kind": "insert", "events": "door lift", "scope": "local"}},
        {"text": "", "run": "door",
         "task": {"kind": "estimate", "event": "lift", "outputs": ["door lift"]}},
    ]);
    assert_eq!(
        print(&own(steps, "homework"), false).1.notes,
        [
            "question 2 shows the product, which helps with question 1",
            "question 5 names a run that answers question 3",
            "question 7 names outputs that answer question 6"
        ]
    );
}
