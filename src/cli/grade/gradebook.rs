//! A class's marks as a report, as CSV and as JSON.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::Paper;
use crate::cli::console::Console;
use crate::formats::Diagnostic;
use crate::lesson::{Lesson, Mark, Standing};
use crate::text;

const COMMON_ANSWERS: usize = 3;
const TOTALS: [&str; 4] = ["solved", "attempts", "skipped", "shown"];

pub(super) struct Gradebook<'a> {
    pub lesson: &'a Lesson,
    pub papers: &'a [Paper],
    pub refused: &'a [Diagnostic],
}

fn status(standing: &Standing) -> &'static str {
    match standing.mark {
        Mark::Open if standing.attempts() > 0 => "tried",
        mark => mark.name(),
    }
}

/// In the order of `TOTALS`.
fn totals(paper: &Paper) -> [usize; 4] {
    let standings = &paper.graded.standings;
    let count = |mark| standings.iter().filter(|standing| standing.mark == mark).count();
    let attempts = standings.iter().map(Standing::attempts).sum();
    [count(Mark::Solved), attempts, count(Mark::Skipped), count(Mark::Shown)]
}

/// A spreadsheet takes a cell for a formula, a number or a date unless it begins with a letter or `'`.
fn as_text(name: &str) -> String {
    let name = text::printable(name);
    let is_truth = ["true", "false"].contains(&name.to_lowercase().as_str());
    if name.starts_with(char::is_alphabetic) && !is_truth {
        name.into()
    } else {
        format!("'{name}")
    }
}

impl Gradebook<'_> {
    /// With how many students gave each, the most common first.
    fn wrong_answers(&self, at: usize) -> Vec<(String, usize)> {
        let mut counts = BTreeMap::new();
        let all = self.papers.iter().flat_map(|paper| &paper.graded.wrong_answers);
        all.filter(|wrong| wrong.0 == at).for_each(|w| *counts.entry(w.1.show()).or_insert(0) += 1);
        let mut counts = Vec::from_iter(counts);
        counts.sort_by_key(|entry| Reverse(entry.1));
        counts.truncate(COMMON_ANSWERS);
        counts
    }

    fn solvers(&self, at: usize) -> usize {
        self.papers.iter().filter(|paper| paper.graded.standings[at].mark == Mark::Solved).count()
    }

    pub fn print(&self, console: &mut Console) {
        let tasks = || self.lesson.tasks();
        console.line(format!(
            "{}: {}, {}\n",
            text::printable(&self.lesson.title),
            text::count(self.papers.len(), "student"),
            text::count(tasks().count(), "task")
        ));
        let row = |first: &str, totals: [String; 3], cells: Vec<String>| {
            [vec![first.to_owned()], totals.into(), cells].concat()
        };
        let steps = tasks().map(|(at, _)| format!("step {}", at + 1)).collect();
        let kinds = tasks().map(|(_, step)| step.kind().into()).collect();
        let headings = [TOTALS[0], TOTALS[1], TOTALS[2]].map(String::from);
        let mut rows = vec![row("", Default::default(), steps), row("student", headings, kinds)];
        for paper in self.papers {
            let cell = |standing: &Standing| match (status(standing), standing.attempts()) {
                ("open", _) => "·".into(),
                ("solved", attempts) => format!("✓ {attempts}"),
                ("tried", attempts) => format!("✗ {attempts}"),
                (word, 0) => word.into(),
                (word, attempts) => format!("{word} {attempts}"),
            };
            let cells = tasks().map(|(at, _)| cell(&paper.graded.standings[at])).collect();
            let [solved, attempts, skipped, _] = totals(paper).map(|count| count.to_string());
            let name = paper.hand_in.student.show();
            rows.push(row(&text::cut(&name, 40), [solved, attempts, skipped], cells));
        }
        let solvers = tasks().map(|(at, _)| self.solvers(at).to_string()).collect();
        rows.push(row("solved by", Default::default(), solvers));
        console.table(2, &rows);
        console.line("\n✓ solved, ✗ tried in vain, · not begun. A number counts the attempts.");
        self.print_wrong_answers(console);
        if !self.refused.is_empty() {
            console.line(format!("\n{} not graded.", text::count(self.refused.len(), "file")));
        }
    }

    fn print_wrong_answers(&self, console: &mut Console) {
        let mut rows = Vec::new();
        for (at, step) in self.lesson.tasks() {
            for (answer, students) in self.wrong_answers(at) {
                let note = if step.is_generated { "  (models differ)" } else { "" };
                let answer = format!("{}{note}", text::cut(&answer, 200));
                rows.push(vec![
                    format!("step {}", at + 1),
                    text::count(students, "student"),
                    answer,
                ]);
            }
        }
        if !rows.is_empty() {
            console.line("\nThe most common wrong answers\n");
            console.table(2, &rows);
        }
    }

    pub fn csv(&self) -> Result<String, Diagnostic> {
        let failure = |cause: String| Diagnostic::new("--format csv", cause);
        // With quotes, a semicolon in a name stays in its cell where a spreadsheet splits at those.
        let mut writer =
            csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(vec![]);
        let mut write = |first: String, totals: [String; 4], rest: Vec<[String; 2]>| {
            let cells = [first].into_iter().chain(totals).chain(rest.concat());
            writer.write_record(cells).map_err(|error| failure(error.to_string()))
        };
        let places = || self.lesson.tasks().map(|(at, _)| at);
        let steps = places().map(|at| ["", " attempts"].map(|end| format!("step {}{end}", at + 1)));
        write("student".into(), TOTALS.map(String::from), steps.collect())?;
        for paper in self.papers {
            let cells = places()
                .map(|at| &paper.graded.standings[at])
                .map(|standing| [status(standing).into(), standing.attempts().to_string()]);
            let totals = totals(paper).map(|count| count.to_string());
            write(as_text(&paper.hand_in.student.name), totals, cells.collect())?;
        }
        let bytes = writer.into_inner().map_err(|error| failure(error.to_string()))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    pub fn json(&self) -> Value {
        let tasks = self.lesson.tasks().map(|(at, step)| {
            let wrong = self.wrong_answers(at).into_iter();
            let wrong = wrong.map(|(answer, count)| json!({"answer": answer, "students": count}));
            json!({
                "step": at + 1, "kind": step.kind(), "solved_by": self.solvers(at),
                "wrong_answers": Vec::from_iter(wrong),
            })
        });
        let students = self.papers.iter().map(|paper| {
            let tasks = self.lesson.tasks().map(|(at, _)| {
                let standing = &paper.graded.standings[at];
                json!({"step": at + 1, "status": status(standing), "attempts": standing.attempts()})
            });
            let [solved, attempts, skipped, shown] = totals(paper);
            json!({
                "student": paper.hand_in.student.name, "file": paper.file, "solved": solved,
                "attempts": attempts, "skipped": skipped, "shown": shown,
                "tasks": Vec::from_iter(tasks),
            })
        });
        let refused = self.refused.iter().map(|f| json!({"file": f.file, "cause": f.cause}));
        json!({
            "lesson": self.lesson.title, "tasks": Vec::from_iter(tasks),
            "students": Vec::from_iter(students), "not_graded": Vec::from_iter(refused),
        })
    }
}
