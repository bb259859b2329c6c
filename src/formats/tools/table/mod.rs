//! Transition tables from a spreadsheet: a list of transitions, or a textbook's matrix.

mod form;
pub(in crate::formats) mod roster;
mod sheet;

use form::Form;
use sheet::Row;

use super::foreign;
use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};
use crate::formats::shared::import::Imported;
use crate::formats::shared::labels;
use crate::formats::shared::source::{Source, is_number};
use crate::model::{EventId, Id, StateId, Transition};

const NO_TARGET: [&str; 8] = ["", "-", "--", "–", "—", "∅", "Ø", "ø"];

pub(super) fn recognises(source: &Source) -> bool {
    let first = source.text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
    let (separator, share) = sheet::separator(&source.text);
    // A `.fsm` file has tabs too, but starts with one or two counts, and never with an empty corner.
    let words: Vec<_> = first.split_whitespace().take(3).collect();
    let is_counted = words.first().is_some_and(|word| is_number(word))
        && (words.len() == 1 || !first.starts_with('\t'))
        && (words.len() <= 2 && words.iter().all(|word| is_number(word))
            || separator == b'\t' && !first.contains('\t'));
    let needed = if foreign::is_other_language(&source.text) { 0.6 } else { 0.25 };
    share >= needed && !is_counted && !first.trim_start().starts_with(['<', '%'])
}

pub(super) fn read(source: &Source, warnings: &mut Warnings) -> Result<Imported, Diagnostic> {
    let mut rows = sheet::rows(source, form::is_header)?;
    let marks = take_marks(&mut rows);
    let mut reader = Reader { source, warnings, file: Imported::default() };
    if rows.is_empty() {
        return Ok(reader.file);
    }
    match form::of(source, &rows, &marks)? {
        Form::List { columns, has_header } => reader.list(&rows, &marks, columns, has_header)?,
        Form::Matrix => reader.matrix(&rows[0], &rows[1..], &marks[1..])?,
    }
    reader.warn_of_decimals();
    let mut file = reader.file;
    if file.automaton.initial.is_empty() && !file.automaton.states.is_empty() {
        file.automaton.initial.push(StateId(0));
        file.is_start_assumed = true;
    }
    Ok(file)
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Marks {
    is_initial: bool,
    is_marked: bool,
}

impl Marks {
    /// The marks before a name, and the name.
    fn split(mut cell: &str) -> (Self, &str) {
        const SIGNS: [&str; 5] = ["*", "->", "-->", "→", "⟶"];
        let mut marks = Self::default();
        while let Some(sign) = SIGNS.into_iter().find(|sign| cell.starts_with(sign)) {
            marks = marks.or(Self { is_initial: sign != "*", is_marked: sign == "*" });
            cell = cell[sign.len()..].trim_start();
        }
        (marks, cell)
    }

    fn or(self, other: Self) -> Self {
        Self {
            is_initial: self.is_initial || other.is_initial,
            is_marked: self.is_marked || other.is_marked,
        }
    }
}

/// Takes out the columns before the first name that hold only marks, and gives each row's.
fn take_marks(rows: &mut [Row]) -> Vec<Marks> {
    let has_name = |cell: &str| !Marks::split(cell).1.is_empty();
    let names = rows.iter().skip(1).filter_map(|row| row.cells.iter().position(|it| has_name(it)));
    let is_kept = vec![false; names.min().unwrap_or(0)];
    let take = |row: &mut Row| {
        let cells = row.cells.iter().take(is_kept.len());
        let marks = cells.map(|cell| Marks::split(cell).0).fold(Marks::default(), Marks::or);
        row.keep_columns(&is_kept);
        marks
    };
    rows.iter_mut().map(take).collect()
}

/// The names in a cell of a matrix. A state's own name may hold braces, commas and spaces.
fn targets(cell: &str, has_row: impl Fn(&str) -> bool) -> Vec<&str> {
    if has_row(cell) {
        return vec![cell];
    }
    let inside = cell.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(cell);
    let (mut names, mut depth) = (Vec::new(), 0);
    let parts = inside.split(|c| {
        depth += i32::from(matches!(c, '(' | '[' | '{')) - i32::from(matches!(c, ')' | ']' | '}'));
        depth <= 0 && matches!(c, ',' | ';' | '\n')
    });
    for part in parts.map(|part| Marks::split(part.trim()).1) {
        if !has_row(part) && part.split_whitespace().all(&has_row) {
            names.extend(part.split_whitespace());
        } else if has_row(part) || !NO_TARGET.contains(&part) {
            names.push(part);
        }
    }
    names
}

struct Reader<'a> {
    source: &'a Source<'a>,
    warnings: &'a mut Warnings,
    file: Imported,
}

impl Reader<'_> {
    fn list(
        &mut self,
        rows: &[Row],
        marks: &[Marks],
        columns @ [from, event, to]: [usize; 3],
        has_header: bool,
    ) -> Result<(), Diagnostic> {
        let header = &rows[0];
        for column in header.filled().filter(|column| !columns.contains(column)) {
            let cause = format!("the column {} is not read", quoted(header.cell(column)));
            self.warnings.add(|| self.source.error(header.place(column), cause));
        }
        let body = rows.iter().zip(marks).filter(|row| !has_header || row.0.cells != header.cells);
        for (row, &marks) in body {
            self.check_width(row, header)?;
            let source = self.state(row, from, marks)?;
            // A row may be there only to mark a state.
            let has_marks = marks.or(Marks::split(row.cell(from)).0) != Marks::default();
            if !(has_marks && row.cell(event).is_empty() && row.cell(to).is_empty()) {
                let event = self.event(row, event)?;
                let target = self.state(row, to, Marks::default())?;
                self.add(row, Transition { from: source, event, to: target })?;
            }
        }
        Ok(())
    }

    fn matrix(&mut self, header: &Row, rows: &[Row], marks: &[Marks]) -> Result<(), Diagnostic> {
        let mut events = Vec::new();
        for column in 1..header.cells.len() {
            let event = self.event(header, column)?;
            if event.index() < events.len() {
                return Err(self.repeated(header, column, "column"));
            }
            events.push(event);
        }
        for (at, (row, &marks)) in rows.iter().zip(marks).enumerate() {
            self.check_width(row, header)?;
            if self.state(row, 0, marks)?.index() < at {
                return Err(self.repeated(row, 0, "row"));
            }
        }
        for (from, row) in (0..).map(StateId).zip(rows) {
            for column in row.filled().skip(1) {
                let states = &self.file.automaton.states;
                for name in targets(row.cell(column), |name| states.find(name).is_some()) {
                    let to = self.target(name, row.place(column));
                    self.add(row, Transition { from, event: events[column - 1], to })?;
                }
            }
        }
        // Any sheet can be taken for a matrix, but in a real one the cells name rows.
        let transitions = &self.file.automaton.transitions;
        if rows.len() != 1 && transitions.iter().all(|step| step.to.index() >= rows.len()) {
            return Err((self.source)
                .error(header.line, "this is no transition table: no cell leads to another row")
                .with_help("a list needs the columns from, event and to"));
        }
        Ok(())
    }

    /// Some programs write the numbers of one column as `1.0`, and of another as `1`.
    fn warn_of_decimals(&mut self) {
        let (source, states) = (self.source, &self.file.automaton.states);
        for (name, whole) in states.iter().filter_map(|it| Some((it, it.strip_suffix(".0")?))) {
            if is_number(whole) && states.find(whole).is_some() {
                self.warnings.add(|| {
                    let at = source.text.find(name).unwrap_or(0);
                    let cause = format!("{name} and {whole} are read as two states");
                    source.error_at(at..at + name.len(), cause)
                });
            }
        }
    }

    fn target(&mut self, name: &str, place: &str) -> StateId {
        let states = &mut self.file.automaton.states;
        states.find(name).unwrap_or_else(|| {
            self.warnings.add(|| {
                let cause = format!("the state {} has no row, so nothing leaves it", quoted(name));
                self.source.error(place, cause).with_help(states.suggestion(name, "states"))
            });
            states.insert(name)
        })
    }

    fn state(&mut self, row: &Row, column: usize, marks: Marks) -> Result<StateId, Diagnostic> {
        let (own, name) = Marks::split(self.name(row, column)?);
        if matches!(name, "" | "-") {
            let cause = format!("this row lacks a state in column {}", column + 1);
            return Err(self.source.error(row.place(column), cause));
        }
        let (marks, state) = (marks.or(own), self.file.automaton.states.insert(name));
        self.file.automaton.initial.extend(marks.is_initial.then_some(state));
        self.file.marked.extend(marks.is_marked.then_some(state));
        self.file.automaton.fits().map_err(|cause| self.source.error(row.line, cause))?;
        Ok(state)
    }

    fn event(&mut self, row: &Row, column: usize) -> Result<EventId, Diagnostic> {
        let (name, place) = (self.name(row, column)?, row.place(column));
        if name.is_empty() {
            let cause = format!("this row lacks an event in column {}", column + 1);
            return Err(self.source.error(place, cause).with_help("a silent move is ε"));
        }
        let (event, doubt) = labels::typed_event(name, &mut self.file);
        doubt.into_iter().for_each(|cause| self.warnings.add(|| self.source.error(place, cause)));
        Ok(event)
    }

    /// A quote that is never closed would swallow the rows below it.
    fn name<'r>(&self, row: &'r Row, column: usize) -> Result<&'r str, Diagnostic> {
        Some(row.cell(column)).filter(|name| !name.contains('\n')).ok_or_else(|| {
            let cause = "this name runs over several lines";
            self.source.error(row.place(column), cause).with_help("is a quote left open?")
        })
    }

    fn add(&mut self, row: &Row, transition: Transition) -> Result<(), Diagnostic> {
        self.file.automaton.transitions.push(transition);
        self.file.automaton.fits().map_err(|cause| self.source.error(row.line, cause))
    }

    fn check_width(&self, row: &Row, first: &Row) -> Result<(), Diagnostic> {
        // Where a cell can hold line breaks, an open quote shows by its number.
        if row.line.contains('\n') && row.line.matches('"').count() % 2 == 1 {
            return Err(self.source.error(row.line, "a quote in this row is never closed"));
        }
        row.filled().find(|&column| column >= first.cells.len()).map_or(Ok(()), |column| {
            Err((self.source)
                .error(row.place(column), "this row has more cells than the table's first")
                .with_help("a name with a separator in it needs double quotes"))
        })
    }

    fn repeated(&self, row: &Row, column: usize, kind: &str) -> Diagnostic {
        let cause = format!("the matrix has a second {kind} for {}", quoted(row.cell(column)));
        let help = "if this is a list of transitions, head its columns from, event and to";
        self.source.error(row.place(column), cause).with_help(help)
    }
}
