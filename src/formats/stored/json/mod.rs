//! JSON whose values know their place in the file, so that every error can point at a line.
//!
//! Comments and trailing commas are allowed. A value is only parsed when it is asked for.

pub(super) mod layout;
mod relaxed;
mod value;

use std::ops::Range;

use serde_json::value::RawValue;
pub(crate) use value::{Object, Value};

use crate::formats::shared::diagnostic::{Diagnostic, Warnings};
use crate::formats::shared::source::{Source, span_in};

pub(crate) struct Document<'a> {
    source: Source<'a>,
    /// The text as strict JSON with the same offsets, when that differs.
    strict: Option<String>,
    root: Range<usize>,
    sections: Vec<Range<usize>>,
}

impl<'a> Document<'a> {
    /// Decodes and checks the syntax. Also returns any warning about the encoding.
    pub fn read(file: &'a str, bytes: &'a [u8]) -> Result<(Self, Vec<Diagnostic>), Diagnostic> {
        let mut warnings = Warnings::default();
        let source = Source::decode(file, bytes, &mut warnings)?;
        Ok((Self::parse(source)?, warnings.finish()))
    }

    pub(in crate::formats) fn parse(source: Source<'a>) -> Result<Self, Diagnostic> {
        let relaxed::Blanked { strict, sections } = relaxed::blank_out(&source)?;
        let text = strict.as_deref().unwrap_or(&source.text);
        let root = match serde_json::from_str::<&RawValue>(text) {
            Ok(root) => span_in(text, root.get()),
            Err(error) => return Err(syntax_error(&source, text, &error)),
        };
        Ok(Self { source, strict, root, sections })
    }

    pub fn root(&self) -> Value<'_> {
        Value::new(self, &self.text()[self.root.clone()])
    }

    fn text(&self) -> &str {
        self.strict.as_deref().unwrap_or(&self.source.text)
    }

    /// The length of the value that `rest` begins with, if it is known.
    fn section_at(&self, rest: &str) -> Option<usize> {
        let start = span_in(self.text(), rest).start;
        let at = self.sections.binary_search_by_key(&start, |section| section.start).ok()?;
        Some(self.sections[at].len())
    }

    fn error(&self, part: &str, cause: impl Into<String>) -> Diagnostic {
        self.source.error_at(span_in(self.text(), part), cause)
    }
}

fn syntax_error(source: &Source, text: &str, error: &serde_json::Error) -> Diagnostic {
    if error.is_eof() {
        let end = text.trim_end().len();
        return source
            .error_at(end..end, "the file ends before its JSON does")
            .with_help("a closing bracket or quote is missing");
    }
    let earlier_lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let after = earlier_lines.map(str::len).sum::<usize>() + error.column();
    let at = text.floor_char_boundary(after.saturating_sub(1));
    let reason = reason(error);
    let diagnostic = source.error_at(at..at, format!("invalid JSON: {reason}"));
    let found = text[at..].chars().next().unwrap_or(' ');
    let help = match found {
        _ if reason.starts_with("control") => "close the quote, or write \\n or \\t for a break",
        _ if reason.starts_with("invalid escape") => "write a backslash as \\\\",
        '\'' | '“' | '”' | '‘' | '’' | '„' => "use straight double quotes",
        '"' | '[' | '{' if reason.starts_with("expected `,`") => "is a comma missing before this?",
        _ if found.is_alphabetic() => "keys and names go in double quotes",
        _ => return diagnostic,
    };
    diagnostic.with_help(help)
}

/// The message of `error` without its position.
fn reason(error: &serde_json::Error) -> String {
    error.to_string().split(" at line ").next().unwrap_or_default().to_owned()
}
