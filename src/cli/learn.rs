//! `opx learn`: starting a lesson, and checking one.

use std::collections::BTreeSet;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;

use clap::{ArgGroup, Args, ValueHint};
use serde_json::{Value, json};

use super::args::Common;
use super::roster::RosterArgs;
use super::{Context, Exit, Failure};
use crate::budget::{Budget, Outcome};
use crate::formats::Diagnostic;
use crate::lesson::work::{Measure, spread};
use crate::lesson::{Grader, Lesson, LessonFile, LessonStep, Recorder, Student, show_points};
use crate::text;
use crate::tui::{Assignment, Start};

/// How many students a lesson with generated models is tried for.
const SAMPLES: usize = 20;

#[derive(Args)]
#[command(group = ArgGroup::new("report").args(["check", "print"]))]
#[command(group = ArgGroup::new("class").arg("roster").requires("report").conflicts_with("student"))]
pub(super) struct LearnArgs {
    /// A built-in lesson's number or name, practice, or a lesson file
    #[arg(value_hint = ValueHint::FilePath)]
    pub lesson: Option<PathBuf>,
    /// Your name, which also decides the lesson's generated models
    #[arg(long, value_name = "NAME", requires = "lesson", allow_hyphen_values = true, value_parser = Student::named)]
    pub student: Option<Student>,
    /// Record each attempt in this file, and resume from it
    #[arg(long, value_name = "FILE", requires = "student", conflicts_with = "check")]
    hand_in: Option<PathBuf>,
    /// Print an answer to each task, and exit 1 if one has none
    #[arg(long, requires = "lesson")]
    pub check: bool,
    /// Write question sheets as HTML
    #[arg(long, requires = "lesson", conflicts_with_all = ["check", "hand_in", "json"])]
    pub print: bool,
    /// Add worked answers
    #[arg(long, requires = "print")]
    pub solutions: bool,
    #[command(flatten)]
    pub class: RosterArgs,
}

pub(super) fn start(common: &Common, args: LearnArgs) -> Result<Start, Diagnostic> {
    let (Some(wanted), Some(student)) = (&args.lesson, args.student) else {
        return Ok(Start::Lessons(args.lesson));
    };
    let Some(path) = args.hand_in else {
        return Err(Diagnostic::new("--student", "without --hand-in, no answer would be recorded")
            .with_help("add --hand-in FILE, and hand that file in"));
    };
    let lesson = Arc::new(LessonFile::find(wanted)?.read(&student)?);
    let label = path.to_string_lossy().into_owned();
    let recorder = Recorder::new(path, lesson.clone(), student);
    let earlier = recorder.current()?;
    let graded =
        Grader::default().grade(&lesson, &label, &earlier, &Budget::new(common.limits()))?;
    // A file that cannot be written must not come to light after the first answer.
    if std::io::stdout().is_terminal() {
        recorder.record(None)?;
    }
    Ok(Start::Assignment(Assignment {
        lesson,
        recorder: Arc::new(recorder),
        standings: graded.standings,
        last_step: earlier.attempts.last().map(|attempt| attempt.at),
    }))
}

/// What the task at `at` is worth and takes, in words. Then the least and most of its work, as JSON.
fn terms(at: usize, variants: &[Lesson], budget: &Budget) -> Outcome<(String, Value)> {
    let (lesson, steps) = (&variants[0], || variants.iter().map(|lesson| &lesson.steps[at]));
    let (step, mut work) = (&lesson.steps[at], json!({}));
    let mut terms = Vec::from_iter(lesson.has_points.then(|| show_points(step.points)));
    terms.extend(step.attempts.map(|most| text::count(most, "attempt")));
    for measure in Measure::ALL.into_iter().filter(|_| step.is_generated) {
        let all = steps().filter_map(|step| step.work(measure, budget).transpose());
        let all = all.collect::<Outcome<Vec<_>>>()?;
        if let Some((&least, &most)) = all.iter().min().zip(all.iter().max()) {
            terms.push(spread(measure, least, most));
            work[measure.name()] = json!([least, most]);
        }
    }
    let models = BTreeSet::from_iter(steps().map(|step| step.fingerprint())).len();
    terms.extend(
        (models < variants.len()).then(|| format!("only {}", text::count(models, "model"))),
    );
    Ok((terms.join(", "), work))
}

pub(super) fn check(context: &mut Context, args: LearnArgs) -> Result<Exit, Failure> {
    let wanted = args.lesson.unwrap_or_default();
    context.protect(&wanted)?;
    let file = LessonFile::find(&wanted)?;
    let named = args.class.read(context)?.or(args.student.clone().map(|student| vec![student]));
    let samples = (1..SAMPLES).map(|number| Student { name: format!("student {number}") });
    let students =
        named.unwrap_or_else(|| [Student::default()].into_iter().chain(samples).collect());
    let mut lessons = vec![file.read(&students[0])?];
    let is_sampled = lessons[0].is_personal() && students.len() > 1;
    for student in students[1..].iter().filter(|_| is_sampled) {
        context.budget.poll()?;
        lessons.push(file.read(student)?);
    }
    let (mut rows, mut tasks, mut unsolvable) = (Vec::new(), Vec::new(), 0);
    for (at, step) in lessons[0].tasks() {
        let variants = &lessons[..if step.is_generated { lessons.len() } else { 1 }];
        let solutions = variants.iter().map(|lesson| lesson.steps[at].solve(&context.budget));
        let solutions = solutions.collect::<Result<Vec<_>, _>>()?;
        let failures: Vec<&String> = solutions.iter().filter_map(|s| s.as_ref().err()).collect();
        let answer = solutions[0].as_ref().ok().filter(|_| variants.len() == 1);
        let words = match (failures.first(), variants.len()) {
            (None, 1) => format!("✓ {}", answer.map_or("", String::as_str)),
            (None, all) => format!("✓ for each of {all} students"),
            (Some(cause), 1) => format!("✗ {cause}"),
            (Some(cause), all) => format!("✗ for {} of {all} students, {cause}", failures.len()),
        };
        unsolvable += usize::from(!failures.is_empty());
        rows.push(vec![format!("step {}", at + 1), step.kind().into(), words]);
        let (terms, work) = terms(at, variants, &context.budget)?;
        rows.extend((!terms.is_empty()).then(|| vec![String::new(), String::new(), terms]));
        tasks.push(json!({
            "step": at + 1, "kind": step.kind(), "solvable": failures.is_empty(),
            "answer": answer, "reason": failures.first(),
            "points": step.points, "attempts": step.attempts, "work": work,
        }));
    }
    let (title, console) = (&lessons[0].title, &mut context.console);
    if context.common.json {
        console.json(&json!({"lesson": title, "solvable": unsolvable == 0, "tasks": tasks}));
    } else {
        let mode = if lessons[0].is_homework { "homework" } else { "not homework" };
        let points = lessons[0].has_points.then(|| show_points(lessons[0].points()) + ", ");
        console.line(format!(
            "{}: {}, {}{mode}\n",
            text::printable(title),
            text::count(tasks.len(), "task"),
            points.unwrap_or_default()
        ));
        console.table(2, &rows);
        console.line(match unsolvable {
            0 => "\nEvery task can be solved.".into(),
            count => format!("\n{} cannot be solved.", text::count(count, "task")),
        });
        let can_be_guessed =
            |step: &LessonStep| step.kind() == "verdict" && step.attempts.is_none();
        if lessons[0].is_homework && lessons[0].steps.iter().any(can_be_guessed) {
            console
                .line("A verdict counts even at the second guess, unless it has \"attempts\": 1.");
        }
        if is_sampled {
            console.line("Add --student NAME for the answers on one student's models.");
        }
    }
    Ok(Some(unsolvable == 0).into())
}
