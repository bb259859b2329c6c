//! JSON that is safe to print. JSON itself lets some characters through that steer a terminal.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use crate::text;

pub(crate) fn write_json(out: impl Write, value: &impl Serialize) -> io::Result<()> {
    Ok(value.serialize(&mut Serializer::with_formatter(out, Escaping))?)
}

/// On one line.
pub(crate) fn to_json(value: impl Into<serde_json::Value>) -> String {
    escaped(&value.into().to_string()).into_owned()
}

struct Escaping;

impl Formatter for Escaping {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        part: &str,
    ) -> io::Result<()> {
        out.write_all(escaped(part).as_bytes())
    }
}

fn escaped(json: &str) -> Cow<'_, str> {
    if text::printable(json) == json {
        return json.into();
    }
    let escape = |c: char| match c.to_string() {
        plain if text::printable(&plain) == plain => plain,
        _ => c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect(),
    };
    json.chars().map(escape).collect()
}
