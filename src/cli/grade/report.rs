//! A class's marks as a report, and what the teacher should look into.

use super::gradebook::{Gradebook, TOTALS};
use crate::cli::console::Console;
use crate::lesson::{Standing, Student, show_points};
use crate::text;

/// A heading, and a line for each item, if there are any.
fn listing(heading: &str, items: impl Iterator<Item = String>) -> Option<String> {
    let lines: Vec<_> = items.map(|item| format!("\n  {item}")).collect();
    (!lines.is_empty()).then(|| format!("{heading} ({}){}", lines.len(), lines.concat()))
}

/// Excel reads it as a number, and then loses zeros at its start or digits at its end.
fn is_spoilt_by_excel(Student { name }: &Student) -> bool {
    name.bytes().all(|byte| byte.is_ascii_digit()) && (name.starts_with('0') || name.len() > 15)
}

impl Gradebook {
    pub fn print(&self, console: &mut Console) {
        let tasks = || self.lesson.tasks();
        console.line(format!(
            "{}: {}, {}, {}\n",
            text::printable(&self.lesson.title),
            text::count(self.papers.len(), "student"),
            text::count(tasks().count(), "task"),
            show_points(self.lesson.points())
        ));
        let row = |first: &str, totals: [String; 3], cells: Vec<String>| {
            [vec![first.to_owned()], totals.into(), cells].concat()
        };
        let steps = tasks().map(|(at, _)| format!("step {}", at + 1)).collect();
        let kinds = tasks().map(|(_, step)| step.kind().into()).collect();
        let headings = ["points", TOTALS[0], TOTALS[1]].map(String::from);
        let mut rows = vec![row("", Default::default(), steps), row("student", headings, kinds)];
        for paper in &self.papers {
            let cell = |at: usize| {
                let standing = &paper.graded.standings[at];
                match (self.status(standing), standing.attempts()) {
                    _ if standing.is_partial() => format!("part {}", paper.points[at]),
                    ("open", _) => "·".into(),
                    ("solved", attempts) => format!("✓ {attempts}"),
                    ("tried", attempts) => format!("✗ {attempts}"),
                    (word, 0) => word.into(),
                    (word, attempts) => format!("{word} {attempts}"),
                }
            };
            let cells = tasks().map(|(at, _)| cell(at)).collect();
            let [solved, attempts, ..] = self.totals(paper).map(|count| count.to_string());
            let totals = [paper.total.to_string(), solved, attempts];
            rows.push(row(&text::cut(&paper.student.show(), 40), totals, cells));
        }
        let solvers = tasks().map(|(at, _)| self.solvers(at).to_string()).collect();
        rows.push(row("solved by", Default::default(), solvers));
        console.table(2, &rows);
        console.line("\n✓ solved, ✗ tried in vain, · not begun. A number counts the attempts.");
        if self.papers.iter().flat_map(|it| &it.graded.standings).any(Standing::is_partial) {
            console.line(
                "After \"part\" stand the points for the part of an observer that was built.",
            );
        }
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

    pub fn remarks(&self, is_for_excel: bool) -> Vec<String> {
        let respelt = self.papers.iter().filter(|it| it.student.name != it.hand_in.student.name);
        let respelt =
            respelt.map(|it| format!("{} is {}", it.hand_in.student.name, it.student.name));
        let strangers = self.strangers().map(|(paper, near)| {
            let typed = paper.student.show();
            let advice = near.iter().take(3).map(|near| {
                let (name, has_one) = (near.show(), self.heard_from.contains(&near.key()));
                let also = if has_one { ", who has another hand-in" } else { "" };
                format!("\n    Is it {name}{also}? Then add --match \"{typed}={name}\"")
            });
            format!("{typed}, in {}{}", text::printable(&paper.file), advice.collect::<String>())
        });
        let strays = self.strays.iter().map(|path| path.display().to_string());
        let is_spoilt = is_for_excel && self.rows().iter().any(|row| is_spoilt_by_excel(row.0));
        let excel = "Excel changes student numbers that begin with 0 or have over 15 digits.\n\
                     Import that column as text, or upload this file without saving it there.";
        [
            listing("No hand-in from", self.missing().map(Student::show)),
            listing("Not on the roster", strangers),
            listing("Matched to the roster", respelt.map(|it| text::printable(&it).into())),
            listing(
                "Ignored, as they are no hand-ins",
                strays.map(|it| text::printable(&it).into()),
            ),
            is_spoilt.then(|| excel.into()),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}
