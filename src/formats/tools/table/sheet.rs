//! The cells of a saved spreadsheet, without its title and its blank rows and columns.

use std::borrow::Cow;

use crate::formats::shared::diagnostic::Diagnostic;
use crate::formats::shared::limits::{self, MAX_TRANSITIONS};
use crate::formats::shared::source::Source;

/// The rarer in names, the earlier.
const SEPARATORS: [u8; 4] = *b"\t;,|";
const SAMPLE_BYTES: usize = 1 << 16;

pub(super) struct Row<'a> {
    pub line: &'a str,
    /// Trimmed, and borrowed from the file where they stand there as they are. The last is filled.
    pub cells: Vec<Cow<'a, str>>,
    follows_blank: bool,
}

impl Row<'_> {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The part of the file that a message about a cell points at.
    pub fn place(&self, column: usize) -> &str {
        match self.cells.get(column) {
            Some(Cow::Borrowed(cell)) if !cell.is_empty() => cell,
            _ => self.line,
        }
    }

    /// The columns that are not empty.
    pub fn filled(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&column| !self.cells[column].is_empty())
    }

    fn is_wide(&self) -> bool {
        self.filled().nth(1).is_some()
    }

    /// Sentences have commas too, but with a space after them and many words between.
    fn is_prose(&self, separator: u8) -> bool {
        self.line.split_whitespace().count() > 3 * self.cells.len()
            && self.line.as_bytes().windows(2).all(|pair| pair[0] != separator || pair[1] == b' ')
    }

    pub fn keep_columns(&mut self, is_kept: &[bool]) {
        let mut is_kept = is_kept.iter();
        self.cells.retain(|_| is_kept.next() != Some(&false));
        while self.cells.pop_if(|cell| cell.is_empty()).is_some() {}
    }
}

/// The likeliest separator, and the share of the first rows that it splits.
pub(super) fn separator(text: &str) -> (u8, f64) {
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let shares = SEPARATORS.map(|separator| {
        let (wide, all) = split(sample, separator).fold((0, 0), |(wide, all), row| {
            (wide + u32::from(row.is_wide() && !row.is_prose(separator)), all + 1)
        });
        (separator, f64::from(wide) / f64::from(all.max(1)))
    });
    let best = shares.iter().map(|share| share.1).fold(0.0, f64::max);
    shares.into_iter().find(|share| share.1 >= 0.75 * best).unwrap_or(shares[0])
}

/// The rows that hold something.
pub(super) fn split(text: &str, separator: u8) -> impl Iterator<Item = Row<'_>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    let (mut reader, mut record) = (builder.from_reader(text.as_bytes()), csv::StringRecord::new());
    let (mut start, mut follows_blank) = (0, false);
    // Text in memory, with rows of any length, gives the reader no cause to fail.
    std::iter::from_fn(move || {
        while reader.read_record(&mut record).ok()? {
            let end = reader.position().byte() as usize;
            let raw = text.get(std::mem::replace(&mut start, end)..end)?;
            let line = raw.trim_matches('\n');
            follows_blank |= raw.starts_with('\n');
            let row = Row { line, cells: cells(line, &record, separator), follows_blank };
            let is_rule = row.cells.iter().all(|cell| cell.is_empty() || cell.contains("---"));
            follows_blank = row.cells.is_empty();
            if !is_rule && !["# ", "```"].iter().any(|remark| line.starts_with(remark)) {
                return Some(row);
            }
        }
        None
    })
}

fn cells<'a>(mut line: &'a str, record: &csv::StringRecord, separator: u8) -> Vec<Cow<'a, str>> {
    let (mut cells, mut is_open, mut is_found) = (Vec::<Cow<str>>::new(), false, true);
    for field in record {
        let field = field.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}');
        // A quote after a space does not count for the CSV reader.
        let field = field.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(field);
        let at = is_found.then(|| line.find(field)).flatten();
        is_found = at.is_some();
        let cell =
            at.map_or_else(|| field.to_owned().into(), |at| line[at..][..field.len()].into());
        line = &line[at.map_or(0, |at| at + field.len())..];
        match cells.last_mut().filter(|_| is_open) {
            // Whoever types `{p,q}` in a text editor leaves the quotes out.
            Some(set) => {
                set.to_mut().extend([char::from(separator)].into_iter().chain(field.chars()))
            }
            None => cells.push(cell),
        }
        is_open = (is_open || field.starts_with('{') && line.contains('}')) && !field.contains('}');
    }
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells.shrink_to_fit();
    cells
}

/// `is_header` tells a row that is surely the table's first.
pub(super) fn rows<'a>(
    source: &'a Source,
    is_header: impl Fn(&Row) -> bool,
) -> Result<Vec<Row<'a>>, Diagnostic> {
    let mut rows = Vec::new();
    for row in split(&source.text, separator(&source.text).0) {
        limits::at_most(rows.len(), MAX_TRANSITIONS, "rows")
            .map_err(|cause| source.error(row.line, cause))?;
        rows.push(row);
    }
    rows.drain(..title_length(&rows, is_header));
    let mut is_used = vec![false; rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)];
    rows.iter().flat_map(Row::filled).for_each(|column| is_used[column] = true);
    rows.iter_mut().for_each(|row| row.keep_columns(&is_used));
    Ok(rows)
}

/// A title is lone cells, or whatever stands above a row that is plainly a header.
fn title_length(rows: &[Row], is_header: impl Fn(&Row) -> bool) -> usize {
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    // Not just the first wide row, since a matrix with one event has a lone cell for its header.
    let full = rows.iter().position(|row| row.cells.len() == width).unwrap_or(0);
    if rows
        .get(full)
        .is_some_and(|row| is_header(row) || row.follows_blank && row.cell(0).is_empty())
    {
        return full;
    }
    rows[..full].iter().position(Row::is_wide).unwrap_or(full)
}
