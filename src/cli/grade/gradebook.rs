//! A class's marks as CSV and as JSON.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde_json::{Value, json};

use super::Paper;
use super::class::Class;
use crate::formats::Diagnostic;
use crate::lesson::{Lesson, Mark, Standing, Student};
use crate::text;

const COMMON_ANSWERS: usize = 3;
pub(super) const TOTALS: [&str; 4] = ["solved", "attempts", "skipped", "shown"];

pub(super) struct Gradebook {
    pub lesson: Lesson,
    pub papers: Vec<Paper>,
    pub refused: Vec<Diagnostic>,
    pub strays: Vec<PathBuf>,
    pub class: Option<Class>,
    /// The keys of all who handed something in, graded or not.
    pub heard_from: BTreeSet<String>,
}

/// With quotes, a semicolon in a name stays in its cell where a spreadsheet splits at those.
fn quoted(cell: &str) -> String {
    format!("\"{}\"", cell.replace('"', "\"\""))
}

/// No formula begins with a letter or a digit, and `'` keeps anything else as text.
fn as_text(name: &str) -> String {
    let name = text::printable(name);
    let is_truth = ["true", "false"].contains(&name.to_lowercase().as_str());
    let is_plain = name.starts_with(char::is_alphanumeric) && !is_truth;
    quoted(&format!("{}{name}", if is_plain { "" } else { "'" }))
}

impl Gradebook {
    pub fn status(&self, standing: &Standing) -> &'static str {
        match standing.mark {
            // Programs that read the marks of earlier lessons do not know this word.
            _ if standing.is_partial() && self.lesson.has_points => "partial",
            Mark::Open | Mark::Failed if standing.attempts() > 0 => "tried",
            mark => mark.name(),
        }
    }

    /// In the order of `TOTALS`.
    pub fn totals(&self, paper: &Paper) -> [usize; 4] {
        let standings = &paper.graded.standings;
        let count = |word| standings.iter().filter(|it| self.status(it) == word).count();
        let attempts = standings.iter().map(Standing::attempts).sum();
        [count("solved"), attempts, count("skipped"), count("shown")]
    }

    fn roster(&self) -> impl Iterator<Item = &Student> {
        self.class.iter().flat_map(|class| &class.students)
    }

    pub fn missing(&self) -> impl Iterator<Item = &Student> {
        self.roster().filter(|student| !self.heard_from.contains(&student.key()))
    }

    /// The papers of nobody on the roster, each with whose it may be.
    pub fn strangers(&self) -> impl Iterator<Item = (&Paper, Vec<&Student>)> {
        self.papers.iter().filter_map(|paper| {
            let class = self.class.as_ref().filter(|it| it.find(&paper.student).is_none())?;
            Some((paper, class.suggestions(&paper.student)))
        })
    }

    /// The roster in its own order and then the strangers, each with a word for the hand-in.
    pub fn rows(&self) -> Vec<(&Student, Option<&Paper>, &'static str)> {
        let mut papers = BTreeMap::from_iter(self.papers.iter().map(|it| (it.student.key(), it)));
        let mut rows = Vec::from_iter(self.roster().map(|it| match papers.remove(&it.key()) {
            None if self.heard_from.contains(&it.key()) => (it, None, "not graded"),
            None => (it, None, "missing"),
            paper => (it, paper, "graded"),
        }));
        let rest = self.papers.iter().filter(|paper| papers.contains_key(&paper.student.key()));
        rows.extend(rest.map(|paper| (&paper.student, Some(paper), "not on the roster")));
        rows
    }

    /// With how many students gave each, the most common first.
    pub fn wrong_answers(&self, at: usize) -> Vec<(String, usize)> {
        let mut counts = BTreeMap::new();
        let all = self.papers.iter().flat_map(|paper| &paper.graded.wrong_answers);
        all.filter(|wrong| wrong.0 == at).for_each(|w| *counts.entry(w.1.show()).or_insert(0) += 1);
        let mut counts = Vec::from_iter(counts);
        counts.sort_by_key(|entry| Reverse(entry.1));
        counts.truncate(COMMON_ANSWERS);
        counts
    }

    pub fn solvers(&self, at: usize) -> usize {
        self.papers.iter().filter(|paper| paper.graded.standings[at].mark == Mark::Solved).count()
    }

    /// What lessons with points and rosters add comes last, so that no released column moves.
    pub fn csv(&self) -> String {
        let places = || self.lesson.tasks().map(|(at, _)| at);
        let mut headings = TOTALS.map(String::from).to_vec();
        for number in places().map(|at| at + 1) {
            headings.extend([format!("step {number}"), format!("step {number} attempts")]);
        }
        if self.lesson.has_points {
            headings.extend(places().map(|at| format!("step {} points", at + 1)));
            headings.push("points".into());
        }
        let cells = |paper: &Paper| {
            let mut cells = self.totals(paper).map(|count| count.to_string()).to_vec();
            for standing in places().map(|at| &paper.graded.standings[at]) {
                cells.extend([quoted(self.status(standing)), standing.attempts().to_string()]);
            }
            if self.lesson.has_points {
                let points = places().map(|at| paper.points[at]).chain([paper.total]);
                cells.extend(points.map(|points| points.to_string()));
            }
            cells
        };
        let line = |name: &str, cells: Vec<String>, hand_in: &str| {
            let last = self.class.as_ref().map(|_| quoted(hand_in));
            Vec::from_iter([as_text(name)].into_iter().chain(cells).chain(last)).join(",") + "\n"
        };
        let rows = self.rows().into_iter().map(|(student, paper, word)| {
            line(&student.name, paper.map_or(vec![String::new(); headings.len()], cells), word)
        });
        line("student", headings.iter().map(|it| quoted(it)).collect(), "hand-in")
            + &rows.collect::<String>()
    }

    pub fn json(&self) -> Value {
        let tasks = self.lesson.tasks().map(|(at, step)| {
            let wrong = self.wrong_answers(at).into_iter();
            let wrong = wrong.map(|(answer, count)| json!({"answer": answer, "students": count}));
            json!({
                "step": at + 1, "kind": step.kind(), "solved_by": self.solvers(at),
                "wrong_answers": Vec::from_iter(wrong), "points": step.points,
            })
        });
        let students = self.papers.iter().map(|paper| {
            let tasks = self.lesson.tasks().map(|(at, _)| {
                let standing = &paper.graded.standings[at];
                json!({
                    "step": at + 1, "status": self.status(standing),
                    "attempts": standing.attempts(), "points": paper.points[at],
                })
            });
            let [solved, attempts, skipped, shown] = self.totals(paper);
            json!({
                "student": paper.student.name, "file": paper.file, "solved": solved,
                "attempts": attempts, "skipped": skipped, "shown": shown, "points": paper.total,
                "tasks": Vec::from_iter(tasks),
            })
        });
        let refused = self.refused.iter().map(|f| json!({"file": f.file, "cause": f.cause}));
        let strangers = self.strangers().map(|(paper, near)| {
            let near = Vec::from_iter(near.iter().map(|student| &student.name));
            json!({"student": paper.student.name, "file": paper.file, "suggestions": near})
        });
        json!({
            "lesson": self.lesson.title, "tasks": Vec::from_iter(tasks),
            "students": Vec::from_iter(students), "not_graded": Vec::from_iter(refused),
            "points": self.lesson.points(),
            "missing": Vec::from_iter(self.missing().map(|student| &student.name)),
            "not_on_roster": Vec::from_iter(strangers),
            "ignored": Vec::from_iter(self.strays.iter().map(|path| path.to_string_lossy())),
        })
    }
}
