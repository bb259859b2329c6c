//! Warns of the slips in a model, each at its line.
//!
//! A model does not remember where its names came from. But a slip is spelt like nothing else, so a
//! search of the text finds it, whatever the format.

use std::cell::LazyCell;
use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use crate::formats::shared::diagnostic::{Diagnostic, Warnings};
use crate::formats::shared::source::Source;
use crate::model::{Model, Slip, Table};

/// `files` are the label and the bytes of each file that the model was read from.
pub(in crate::formats) fn warn(model: &Model, files: &[(&str, &[u8])], warnings: &mut Warnings) {
    let sources = LazyCell::new(|| {
        let decode = |&(file, bytes)| Source::decode(file, bytes, &mut Warnings::default()).ok();
        files.iter().filter_map(decode).collect::<Vec<_>>()
    });
    for slip in model.slips() {
        warnings.add(|| {
            let cause = format!("{}: {}", slip.suspicion(), slip.reason(model));
            let place = sources.iter().find_map(|it| Some((it, place(&it.text, &slip, model)?)));
            let warning = match place {
                Some((source, span)) => source.error_at(span, cause),
                None => Diagnostic::new(files[0].0, cause),
            };
            warning.with_help("if they are one, spell them alike")
        });
    }
}

fn place(text: &str, slip: &Slip, model: &Model) -> Option<Range<usize>> {
    // Another automaton of the file may have a state of that name.
    let heading = match slip.table {
        Table::Events | Table::States => None,
        Table::StatesOf(id) => Some(model.components()[id].name.as_str()),
        Table::SecretLanguage => Some("secret_language"),
        Table::NonsecretLanguage => Some("nonsecret_language"),
    };
    let start = heading.and_then(|name| find(text, name, 0)).map_or(0, |found| found.end);
    find(text, &slip.typed, start).or_else(|| find(text, &slip.typed, 0))
}

/// The first whole `name` from `start` on: in quotes if it ever is, since a comment may have the word too.
fn find(text: &str, name: &str, start: usize) -> Option<Range<usize>> {
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ ..0x80) => char::from(byte).escape_default().to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    let mut spellings = vec![
        name.into(),
        name.nfd().collect(),
        name.encode_utf16().map(escape).collect::<String>(),
    ];
    spellings.dedup();
    let first_between = |is_edge: fn(char) -> bool| {
        let mut found =
            spellings.iter().flat_map(|spelling| text[start..].match_indices(spelling.as_str()));
        found.by_ref().map(|(at, it)| start + at..start + at + it.len()).find(|span| {
            let (before, after) =
                (text[..span.start].chars().next_back(), text[span.end..].chars().next());
            before.is_none_or(is_edge) && after.is_none_or(is_edge)
        })
    };
    first_between(|edge| matches!(edge, '"' | '\''))
        .or_else(|| first_between(|edge| "\t\n,;<>".contains(edge)))
        .or_else(|| first_between(|edge| !edge.is_alphanumeric() && edge != '_'))
}
