//! The names of a class: a list, or a column of a saved spreadsheet.

use foldhash::HashSet;

use super::sheet::{self, Row};
use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};
use crate::formats::shared::source::Source;
use crate::text;

/// The better first.
const HEADINGS: [&str; 2] = ["student", "name"];
/// Words that head a lone column, and are nobody's name.
const HEADING_WORDS: &str = "student students name names id number username login email \
                             participant participants matrikelnummer nom nombre";

fn spaced(cell: &str) -> String {
    text::normalize(cell).split_whitespace().collect::<Vec<_>>().join(" ")
}

fn column_of(row: &Row, heading: &str) -> Option<usize> {
    let heading = spaced(heading).to_lowercase();
    row.filled().find(|&at| spaced(row.cell(at)).to_lowercase() == heading)
}

/// The places of the columns that hold the names, if this row is the header.
fn columns_in(row: &Row, wanted: &[String]) -> Option<Vec<usize>> {
    match wanted {
        [] => HEADINGS.iter().find_map(|heading| column_of(row, heading)).map(|at| vec![at]),
        _ => wanted.iter().map(|heading| column_of(row, heading)).collect(),
    }
}

/// `Participant` above names, or any words above numbers.
fn heads_a_lone_column(first: &str, rest: &[Row]) -> bool {
    let is_code = |cell: &str| cell.contains(|c: char| c.is_ascii_digit() || c == '@');
    let is_known = |word: &str| HEADING_WORDS.split(' ').any(|known| known == word);
    let are_codes = !rest.is_empty() && rest.iter().all(|row| is_code(row.line));
    !is_code(first) && (are_codes || first.to_lowercase().split([' ', '_']).any(is_known))
}

fn no_such_column(source: &Source, rows: &[Row], wanted: &[String]) -> Diagnostic {
    let widest = rows.iter().rev().max_by_key(|row| row.cells.len());
    let missing = wanted.iter().find(|it| widest.is_none_or(|row| column_of(row, it).is_none()));
    let cause = match missing {
        Some(heading) => format!("no column is headed {}", quoted(heading)),
        None => "no column is headed \"student\" or \"name\"".into(),
    };
    let Some(header) = widest else { return Diagnostic::new(source.file, cause) };
    let headings = || header.filled().map(|at| header.cell(at));
    let help = match missing.and_then(|heading| text::closest(heading, headings())) {
        Some(near) => format!("did you mean {}?", quoted(near)),
        None => {
            format!("pick {} with --column", text::list(headings().take(12).map(quoted), "or"))
        }
    };
    source.error(header.line, cause).with_help(help)
}

/// The rows below the header, and the columns to join.
fn table<'a>(
    source: &'a Source,
    wanted: &[String],
    warnings: &mut Warnings,
) -> Result<(Vec<Row<'a>>, Vec<usize>), Diagnostic> {
    // No text holds a zero, so each line stays whole: `Doe, Jane` is one name.
    const WHOLE_LINES: u8 = 0;
    let is_list = source.file.to_lowercase().ends_with(".txt");
    let split = |separator| Vec::from_iter(sheet::split(&source.text, separator));
    let headed = [b',', b';', b'\t', WHOLE_LINES].into_iter().filter_map(|separator| {
        let mut rows = split(separator);
        let header = |(at, row): (usize, &Row)| Some((at, columns_in(row, wanted)?));
        let (at, columns) = rows.iter().enumerate().find_map(header)?;
        let width = rows[at].cells.len();
        // Further down a list, `Student, Test` is a name.
        let is_name = is_list && at > 0 && width > 1 && separator != b'\t';
        (!is_name).then(|| (width, rows.split_off(at + 1), columns))
    });
    if let Some((_, rows, columns)) = headed.max_by_key(|found| found.0) {
        return Ok((rows, columns));
    }
    let separator = if is_list { b'\t' } else { sheet::separator(&source.text).0 };
    let mut rows = split(separator);
    let used: HashSet<usize> = rows.iter().flat_map(Row::filled).collect();
    if used.len() > 1 || !wanted.is_empty() {
        return Err(no_such_column(source, &rows, wanted));
    }
    let column = used.into_iter().next().unwrap_or(0);
    if let Some((first, rest)) = rows.split_first().filter(|_| !is_list) {
        let cell = first.cell(column);
        let is_heading = heads_a_lone_column(cell, rest);
        let (role, help) = match is_heading {
            true => ("heading", "if it is a student, put a row \"student\" above it".into()),
            false => ("student", format!("if it is a heading, add --column {}", quoted(cell))),
        };
        let cause = format!("{} is taken for a {role}", quoted(cell));
        warnings.add(|| source.error(first.place(column), cause).with_help(help));
        rows.drain(..usize::from(is_heading));
    }
    Ok((rows, vec![column]))
}

/// Each name once, in the file's order, and warnings. Several `columns` are joined with a space.
pub(crate) fn read_roster(
    file: &str,
    bytes: &[u8],
    columns: &[String],
) -> Result<(Vec<String>, Vec<Diagnostic>), Diagnostic> {
    // The signatures of .xlsx and .ods, and of .xls.
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Diagnostic::new(file, "this is a workbook").with_help("save it as CSV"));
    }
    let mut warnings = Warnings::default();
    let source = Source::decode(file, bytes, &mut warnings)?;
    let (rows, columns) = table(&source, columns, &mut warnings)?;
    let (mut names, mut seen) = (Vec::new(), HashSet::default());
    for row in &rows {
        // `="007"` is how some exports keep a leading zero.
        let cells = columns.iter().map(|&at| row.cell(at)).map(|cell| {
            cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
        });
        let name = spaced(&cells.collect::<Vec<_>>().join(" "));
        if row.line.contains('\n') && row.line.matches('"').count() % 2 == 1 {
            return Err(source.error(row.line, "this quote is never closed"));
        } else if name.is_empty() {
            warnings.add(|| source.error(row.line, "this row names nobody"));
        } else if seen.insert(name.to_lowercase()) {
            names.push(name);
        } else {
            let cause = format!("{} is listed again, and counts once", quoted(&name));
            let help = "if these are two people, go by student numbers, with --column";
            warnings.add(|| source.error(row.place(columns[0]), cause).with_help(help));
        }
    }
    if names.is_empty() {
        return Err(Diagnostic::new(file, "the roster names nobody"));
    }
    Ok((names, warnings.finish()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The names and then the warnings, or the error.
    fn read(file: &str, bytes: impl AsRef<[u8]>, columns: &[&str]) -> String {
        let columns = Vec::from_iter(columns.iter().map(|&column| column.to_owned()));
        match read_roster(file, bytes.as_ref(), &columns) {
            Ok((names, warnings)) => {
                let warnings = warnings.iter().map(|warning| format!(" ({})", warning.cause));
                names.join("|") + &warnings.collect::<String>()
            }
            Err(error) => error.cause,
        }
    }

    #[test]
    fn one_class_is_read_however_it_was_saved() {
        let tabs = "\u{feff}No\tNAME\r\n1\tRuiz, José\r\n2\tAnn Lee\r\n";
        let utf16 = Vec::from_iter(tabs.encode_utf16().flat_map(u16::to_le_bytes));
        for (file, bytes) in [
            ("a.txt", "Ruiz, José\n\n  Ann   Lee".as_bytes()),
            ("a.txt", &utf16),
            ("a.csv", "\u{feff}Student\r\n\"Ruiz, José\"\r\nAnn Lee\r\n".as_bytes()),
            ("a.csv", "Name\nRuiz, José\nAnn Lee".as_bytes()),
            ("a.csv", "sep=;\nAutumn;;\n;;\n;id; name\n;1;Ruiz, José\n;;\n;2;Ann Lee".as_bytes()),
            ("a.csv", "name,student\nx,\"Ruiz, Jose\u{301}\"\ny,Ann Lee".as_bytes()),
        ] {
            assert_eq!(read(file, bytes, &[]), "Ruiz, José|Ann Lee", "{bytes:?}");
        }
        assert!(
            read("a.csv", b"name\nJos\xe9 Ruiz\n", &[]).starts_with("José Ruiz (the file is not")
        );
    }

    #[test]
    fn columns_are_picked_and_joined() {
        assert_eq!(read("a.txt", "Li, Bo\nStudent, Test", &[]), "Li, Bo|Student, Test");
        let class = "First,Last,ID\nAnn,Lee,007\nBo,Li,=\"008\"\n";
        assert_eq!(read("a.csv", class, &["id"]), "007|008");
        assert_eq!(read("a.csv", class, &["first", "last"]), "Ann Lee|Bo Li");
        assert_eq!(read("a.csv", class, &["Lats"]), "no column is headed \"Lats\"");
        assert!(read("a.csv", class, &[]).contains("no column is headed \"student\" or"));
    }

    #[test]
    fn nobody_is_dropped_or_made_up_in_silence() {
        for (class, result) in [
            ("Ann\nBo", "Ann|Bo (\"Ann\" is taken for a student)"),
            ("Nr.\n07\n08", "07|08 (\"Nr.\" is taken for a heading)"),
            ("name\nAnn\nANN", "Ann (\"ANN\" is listed again, and counts once)"),
            ("id,name\n1,Ann\n2,", "Ann (this row names nobody)"),
            ("name\n\"Ann\nBo\n", "this quote is never closed"),
            ("name\n", "the roster names nobody"),
            ("PK\x03\x04", "this is a workbook"),
        ] {
            assert_eq!(read("a.csv", class, &[]), result);
        }
    }
}
