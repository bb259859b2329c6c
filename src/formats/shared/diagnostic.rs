//! Errors and warnings that point into a file.

use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::{fmt, io};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::formats::Flag;
use crate::text;

const EXCERPT_CHARS: usize = 66;
const MESSAGE_CHARS: usize = 600;
const NAME_CHARS: usize = 60;
const MAX_WARNINGS: usize = 10;

/// Every text in it is short and safe to print.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Diagnostic {
    pub file: String,
    pub place: Option<Box<Place>>,
    pub cause: String,
    pub help: Option<String>,
    is_warning: bool,
    system_error: Option<SystemError>,
    in_library: Option<Box<LibraryWording>>,
}

/// What a program is told in place of a cause or a help that speaks of the command line.
#[derive(Clone, Debug, Default, PartialEq)]
struct LibraryWording {
    cause: Option<String>,
    help: Option<String>,
}

/// An `io::Error` is neither `Clone` nor unwind safe, and the library's `Error` has to be both.
#[derive(Clone, Debug)]
struct SystemError(Arc<AssertUnwindSafe<io::Error>>);

impl PartialEq for SystemError {
    fn eq(&self, other: &Self) -> bool {
        self.0.kind() == other.0.kind()
    }
}

/// Lines and columns count from 1, and columns count characters.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Place {
    pub line: usize,
    pub column: usize,
    excerpt: String,
    underlined: Range<usize>,
}

impl Diagnostic {
    pub fn new(file: &str, cause: impl Into<String>) -> Self {
        Self {
            file: text::printable(file).into_owned(),
            place: None,
            cause: shortened(&cause.into(), MESSAGE_CHARS),
            help: None,
            is_warning: false,
            system_error: None,
            in_library: None,
        }
    }

    /// A fault in what `flag` was given.
    pub(in crate::formats) fn about(file: &str, flag: Flag, cause: impl fmt::Display) -> Self {
        let in_library = shortened(&format!("{}: {cause}", flag.method()), MESSAGE_CHARS);
        Self {
            in_library: Some(Box::new(LibraryWording { cause: Some(in_library), help: None })),
            ..Self::new(file, format!("{}: {cause}", flag.option()))
        }
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(shortened(&help.into(), MESSAGE_CHARS)), ..self }
    }

    /// For where the other help names a flag or a command.
    pub fn with_library_help(mut self, help: &str) -> Self {
        self.in_library.get_or_insert_default().help = Some(shortened(help, MESSAGE_CHARS));
        self
    }

    /// Worded for a program, which has no command line.
    pub fn for_library(mut self) -> Self {
        let LibraryWording { cause, help } = *self.in_library.take().unwrap_or_default();
        Self { cause: cause.unwrap_or(self.cause), help: help.or(self.help), ..self }
    }

    pub(in crate::formats) fn caused_by(self, error: io::Error) -> Self {
        Self { system_error: Some(SystemError(Arc::new(AssertUnwindSafe(error)))), ..self }
    }

    /// Why the system could not read the file, if that is the fault.
    pub fn system_error(&self) -> Option<&io::Error> {
        self.system_error.as_ref().map(|error| &error.0.0)
    }

    pub fn into_warning(self) -> Self {
        Self { is_warning: true, ..self }
    }

    /// Points at the bytes `span` of `text`.
    pub(in crate::formats) fn at(self, text: &str, span: Range<usize>) -> Self {
        Self { place: Some(Box::new(Place::find(text, span))), ..self }
    }

    /// One line: `file:line: cause (help)`.
    pub fn summary(&self) -> String {
        let line = self.place.as_ref().map(|place| format!(":{}", place.line)).unwrap_or_default();
        let help = self.help.as_ref().map(|help| format!(" ({help})")).unwrap_or_default();
        format!("{}{line}: {}{help}", self.file, self.cause)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = if self.is_warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(&self.cause));
        group = match &self.place {
            None => group.element(Origin::path(&self.file)),
            Some(place) => group.element(
                Snippet::source(&place.excerpt)
                    .path(&self.file)
                    .line_start(place.line)
                    .annotation(AnnotationKind::Primary.span(place.underlined.clone())),
            ),
        };
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        let rendered = Renderer::plain().term_width(1000).render(&[group]);
        let mut lines: Vec<String> = rendered.lines().map(|line| line.trim_end().into()).collect();
        // The renderer counts the column in the excerpt, which may be cut.
        if let (Some(place), Some(origin)) = (&self.place, lines.get_mut(1))
            && let Some((file_and_line, _)) = origin.rsplit_once(':')
        {
            *origin = format!("{file_and_line}:{}", place.column);
        }
        out.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Diagnostic {}

impl Place {
    fn find(text: &str, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        let (before, after) = (&text[line_start..start], &text[start..line_end]);
        let column = before.chars().count();

        let room = EXCERPT_CHARS - after.chars().take(EXCERPT_CHARS / 2).count();
        let lead = &before[before.char_indices().rev().take(room).last().map_or(0, |(at, _)| at)..];
        let tail = first_chars(after, EXCERPT_CHARS - column.min(room));
        let (culprit, rest) = tail.split_at(tail.floor_char_boundary(span.end.max(start) - start));

        let shown = |part: &str| text::printable(&part.replace('\t', "  ")).into_owned();
        let dots = |is_cut: bool| if is_cut { "..." } else { "" };
        let mut excerpt = dots(lead.len() < before.len()).to_owned() + &shown(lead);
        let from = excerpt.len();
        excerpt += &shown(culprit);
        let underlined = from..excerpt.len();
        excerpt += &(shown(rest) + dots(tail.len() < after.len()));
        let line = text[..line_start].bytes().filter(|&byte| byte == b'\n').count() + 1;
        Self { line, column: column + 1, excerpt, underlined }
    }
}

fn first_chars(text: &str, count: usize) -> &str {
    text.char_indices().nth(count).map_or(text, |(at, _)| &text[..at])
}

fn shortened(text: &str, count: usize) -> String {
    let kept = first_chars(text, count);
    text::printable(kept).into_owned() + if kept.len() < text.len() { "..." } else { "" }
}

/// A name from a file, as it appears in a message.
pub(in crate::formats) fn quoted(name: &str) -> String {
    format!("\"{}\"", shortened(name, NAME_CHARS))
}

/// The first few warnings, and a count of the rest.
#[derive(Default)]
pub(in crate::formats) struct Warnings {
    kept: Vec<Diagnostic>,
    dropped: usize,
}

impl Warnings {
    /// Takes a closure, since finding a line costs a pass over the file.
    pub fn add(&mut self, warning: impl FnOnce() -> Diagnostic) {
        if self.kept.len() < MAX_WARNINGS {
            self.kept.push(warning().into_warning());
        } else {
            self.dropped += 1;
        }
    }

    pub fn append(&mut self, other: Self) {
        other.kept.into_iter().for_each(|warning| self.add(|| warning));
        self.dropped += other.dropped;
    }

    pub fn finish(mut self) -> Vec<Diagnostic> {
        if self.dropped > 0 {
            let cause = format!("{} not shown", text::count(self.dropped, "more warning"));
            self.kept.push(Diagnostic::new(&self.kept[0].file, cause).into_warning());
        }
        self.kept
    }
}
