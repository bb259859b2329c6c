//! A run or an explanation as Markdown, LaTeX or CSV tables.

use std::borrow::Borrow;

use super::latex_text;
use crate::analysis::{Rule, Step};
use crate::model::{Model, Plant, States, by_intruder};
use crate::report::{Finding, layout};

/// A heading, then one row for each step.
pub(crate) fn run_rows(plant: &Plant, steps: &[impl Borrow<Step>]) -> Vec<Vec<String>> {
    let inserts = steps.first().is_some_and(|step| step.borrow().rule.is_some());
    let set = |set: &States| plant.show_set_within(set, usize::MAX);
    let mut heading = vec!["event".to_owned()];
    for name in plant.intruders().map(|i| plant.watcher_name(i)) {
        heading.extend(inserts.then(|| format!("{name} is shown")));
        heading.push(name);
    }
    heading.push("joint".into());
    heading.extend(inserts.then(|| "joint ∩ actual".into()));
    heading.push("revealed".into());
    let row = |step: &Step| {
        let mut cells = vec![step.event.map_or("(start)".into(), |event| plant.event_name(event))];
        for (i, believed) in by_intruder(&step.end.believed) {
            let output = step.event.map(|event| plant.model.output(i, &step.outputs[i], event));
            cells.extend(
                inserts
                    .then(|| output.map_or("ε".into(), |output| plant.model.show_output(output))),
            );
            cells.push(plant.for_watcher(i).show_set_within(believed, usize::MAX));
        }
        cells.push(set(&step.end.joint));
        cells.extend(inserts.then(|| set(&Rule::Paper.examined_in(&step.end.joint, &step.actual))));
        cells.push(if step.revealed() { "yes" } else { "no" }.into());
        cells
    };
    [heading].into_iter().chain(steps.iter().map(|step| row(step.borrow()))).collect()
}

/// Each finding's claim, its tables and its short notes.
pub(crate) fn findings(findings: &[Finding], model: &Model, is_latex: bool) -> String {
    let sentence = |text: &str| paragraph(text, is_latex);
    let table = if is_latex { latex } else { markdown };
    let mut parts = Vec::new();
    for finding in findings {
        parts.push(sentence(&finding.claim));
        parts.extend(layout::tables(finding, model).iter().map(|rows| table(rows)));
        let notes = finding.notes.iter().map(|line| &line.text).chain(&finding.fixes);
        parts.extend(notes.map(|note| sentence(note)));
    }
    parts.join("\n")
}

pub(crate) fn paragraph(text: &str, is_latex: bool) -> String {
    (if is_latex { latex_text(text) } else { markdown_paragraph(text) }) + "\n"
}

/// A cell that a spreadsheet would take for a formula begins with `'`.
pub(crate) fn csv(rows: &[Vec<String>]) -> String {
    let as_text = |cell: &String| match cell.trim_start().starts_with(['=', '+', '-', '@']) {
        true => format!("'{cell}"),
        false => cell.clone(),
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    let written = rows.iter().try_for_each(|row| writer.write_record(row.iter().map(as_text)));
    let bytes = written.ok().and_then(|()| writer.into_inner().ok());
    String::from_utf8_lossy(&bytes.expect("rows of one length can be written to memory")).into()
}

fn markdown_text(text: &str) -> String {
    let escaped = |c| "\\`*_[]<>|&$~#".contains(c).then_some('\\').into_iter().chain([c]);
    text.chars().flat_map(escaped).collect()
}

/// A name at the beginning of a line must not open a list.
fn markdown_paragraph(text: &str) -> String {
    let mut text = markdown_text(text.trim_start());
    let at = text.bytes().take_while(u8::is_ascii_digit).count();
    let markers = if at == 0 { ["- ", "+ "] } else { [". ", ") "] };
    if markers.iter().any(|marker| text[at..].starts_with(marker)) {
        text.insert(at, '\\');
    }
    text
}

pub(crate) fn markdown(rows: &[Vec<String>]) -> String {
    let escape = |cell: &String| markdown_text(cell);
    let mut lines: Vec<String> = rows
        .iter()
        .map(|row| format!("| {} |\n", row.iter().map(escape).collect::<Vec<_>>().join(" | ")))
        .collect();
    lines.insert(1, format!("|{}\n", " --- |".repeat(rows[0].len())));
    lines.concat()
}

pub(crate) fn latex(rows: &[Vec<String>]) -> String {
    // The braces keep a cell that begins with [ or * from being read as part of the \\ before it.
    let line = |row: &Vec<String>| {
        format!(
            "{} \\\\\n",
            row.iter()
                .map(|cell| format!("{{{}}}", latex_text(cell)))
                .collect::<Vec<_>>()
                .join(" & ")
        )
    };
    let body: String = rows[1..].iter().map(line).collect();
    format!(
        "\\begin{{tabular}}{{{}}}\n\\hline\n{}\\hline\n{body}\\hline\n\\end{{tabular}}\n",
        "l".repeat(rows[0].len()),
        line(&rows[0])
    )
}
