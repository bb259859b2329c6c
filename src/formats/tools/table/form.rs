//! Tells a list from a matrix.

use hashbrown::HashSet;

use super::sheet::Row;
use super::{Marks, targets};
use crate::formats::shared::diagnostic::Diagnostic;
use crate::formats::shared::source::Source;

/// What a header may call the columns from, event and to, with or without "state" after it.
const HEADINGS: [&[&str]; 3] = [
    &["from", "source", "src", "origin", "current", "present", "state", "start"],
    &["event", "input", "label", "symbol", "action", "trigger", "via"],
    &["to", "target", "destination", "dest", "dst", "next", "new", "end"],
];
const SAY_WHICH: &str =
    "head a list with from, event and to, or leave the first cell of a matrix empty";

pub(super) enum Form {
    /// With the columns of from, event and to.
    List {
        columns: [usize; 3],
        has_header: bool,
    },
    Matrix,
}

fn heading(cell: &str) -> String {
    let word: String = cell.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect();
    word.strip_suffix("state").filter(|rest| !rest.is_empty()).unwrap_or(&word).into()
}

fn list_columns(row: &Row) -> Option<[usize; 3]> {
    let [from, event, to] = HEADINGS.map(|words| {
        let column = |word| row.filled().find(|&column| heading(row.cell(column)) == word);
        words.iter().copied().find_map(column)
    });
    Some([from?, event?, to?])
}

/// Whether it says that states are below it and events beside it, as `Q \ Σ` does.
fn is_corner(cell: &str) -> bool {
    let is_word = |part| matches!(&*heading(part), "state" | "states" | "current" | "present");
    matches!(cell, "" | "δ" | "Δ" | "delta")
        || cell.contains('\\')
        || cell.split('/').take(1).any(is_word)
}

pub(super) fn is_header(row: &Row) -> bool {
    list_columns(row).is_some() || !row.cell(0).is_empty() && is_corner(row.cell(0))
}

pub(super) fn of(source: &Source, rows: &[Row], marks: &[Marks]) -> Result<Form, Diagnostic> {
    let (first, body) = (&rows[0], &rows[1..]);
    let refuse = |cause| Err(source.error(first.line, cause).with_help(SAY_WHICH));
    if let Some(columns) = list_columns(first) {
        return Ok(Form::List { columns, has_header: true });
    }
    let is_cut_short = first.cells.len() == 2 && body.iter().any(|row| row.cells.len() == 3);
    if is_corner(first.cell(0)) || first.cells.len() != 3 && !is_cut_short {
        return Ok(Form::Matrix);
    }
    let mut names = HashSet::new();
    let cells = || body.iter().flat_map(|row| [row.cell(1), row.cell(2)]);
    let has_own_rows = body.iter().all(|row| names.insert(Marks::split(row.cell(0)).1));
    let has_row = |name: &str| names.contains(name);
    let fits_matrix = has_own_rows
        && !body.is_empty()
        && cells().all(|cell| targets(cell, has_row).into_iter().all(has_row));
    let has_sets = cells().any(|cell| !cell.is_empty() && targets(cell, has_row) != [cell]);

    // As a transition, a header would lead from nowhere to nowhere, and be where the plant starts.
    fn ends<'r>(row: &'r Row) -> [&'r str; 2] {
        [0, 2].map(|column| Marks::split(row.cell(column)).1)
    }
    let is_marked = |at: usize| marks[at].or(Marks::split(rows[at].cell(0)).0) != Marks::default();
    let stands_alone = !body.is_empty()
        && !is_marked(0)
        && !body.iter().flat_map(ends).any(|name| ends(first).contains(&name));
    if fits_matrix && !is_marked(0) {
        if has_sets || stands_alone && (1..rows.len()).any(is_marked) {
            return Ok(Form::Matrix);
        }
        return refuse("these three columns could be a list of transitions or a matrix");
    } else if stands_alone {
        return refuse("this row could be a header or a transition: no other row has its states");
    }
    Ok(Form::List { columns: [0, 1, 2], has_header: false })
}
