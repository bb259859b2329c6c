//! Overwrites what people add to JSON with spaces, so that offsets stay the same.

use std::ops::Range;

use crate::formats::shared::diagnostic::Diagnostic;
use crate::formats::shared::limits::{self, MAX_NESTING};
use crate::formats::shared::source::Source;

const LONG_SECTION: usize = 1024;

pub(super) struct Blanked {
    /// `None` when the text needed no change.
    pub strict: Option<String>,

    /// The long lists and objects just inside the root, so that finding its keys need not read them again.
    pub sections: Vec<Range<usize>>,
}

/// Blanks comments, trailing commas and no-break spaces, and bounds the nesting.
pub(super) fn blank_out(source: &Source) -> Result<Blanked, Diagnostic> {
    let (text, bytes) = (&*source.text, source.text.as_bytes());
    let mut copy: Option<Vec<u8>> = None;
    let mut blank = |span: Range<usize>| {
        let part = &mut copy.get_or_insert_with(|| bytes.to_vec())[span];
        part.iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
    };
    let (mut at, mut depth) = (0, 0);
    let (mut previous, mut pending_comma) = (b'[', None);
    let (mut sections, mut section_start) = (Vec::new(), 0);
    while let Some(&byte) = bytes.get(at) {
        let mut end = at + 1;
        match (byte, bytes.get(end)) {
            (b' ' | b'\t' | b'\n', _) => {}
            (0xc2, Some(0xa0)) => {
                end += 1;
                blank(at..end);
            }
            (b'/', Some(b'/' | b'*')) => {
                let unclosed = || source.error_at(at..at + 2, "this comment is never closed");
                end = at + comment_length(&text[at..]).ok_or_else(unclosed)?;

                blank(at..end);
            }
            _ => {
                match byte {
                    b'"' => end = string_end(bytes, end),
                    b'[' | b'{' => {
                        depth += 1;
                        section_start = if depth == 2 { at } else { section_start };
                        limits::at_most(depth, MAX_NESTING, "levels of nesting")
                            .map_err(|cause| source.error_at(at..end, cause))?;
                    }
                    b']' | b'}' => {
                        if depth == 2 && end - section_start > LONG_SECTION {
                            sections.push(section_start..end);
                        }
                        depth = depth.saturating_sub(1);
                        if let Some(comma) = pending_comma {
                            blank(comma..comma + 1);
                        }
                    }
                    _ => {}
                }
                pending_comma = (byte == b',' && !b"[{,".contains(&previous)).then_some(at);
                previous = byte;
            }
        }
        at = end;
    }
    let strict = copy.map(|copy| String::from_utf8(copy).expect("whole characters were blanked"));
    Ok(Blanked { strict, sections })
}

pub(super) fn comment_length(text: &str) -> Option<usize> {
    match text.strip_prefix("/*") {
        Some(body) => body.find("*/").map(|length| length + 4),
        None => Some(text.find('\n').unwrap_or(text.len())),
    }
}

/// Where the string whose content starts at `at` ends, after its closing quote.
#[inline]
pub(super) fn string_end(bytes: &[u8], mut at: usize) -> usize {
    // Eight bytes at once, since a loop over a name's bytes mispredicts its end.
    while let Some(&eight) = bytes.get(at..).and_then(|rest| rest.first_chunk::<8>()) {
        let (word, ones) = (u64::from_le_bytes(eight), u64::from_le_bytes([1; 8]));
        // Its lowest bit lies in the first byte that is `byte`.
        let find = |byte: u8| {
            let unlike = word ^ (ones * u64::from(byte));
            unlike.wrapping_sub(ones) & !unlike & (ones << 7)
        };
        let found = find(b'"') | find(b'\\') | find(b'\n');
        at += found.trailing_zeros() as usize / 8;
        if found != 0 {
            break;
        }
    }
    while let Some(&byte) = bytes.get(at) {
        at += if byte == b'\\' { 2 } else { 1 };
        if byte == b'"' || byte == b'\n' {
            break;
        }
    }
    at
}

#[cfg(test)]
mod tests {
    use super::string_end;

    #[test]
    fn a_string_ends_at_its_quote_or_line_wherever_that_falls() {
        for (before, after) in (0..20).flat_map(|before| (0..10).map(move |after| (before, after)))
        {
            for end in ["\"", "\n", "é\"", "\\\"#\"", "\\\\\""] {
                let text = format!("{}{end}{}", "#".repeat(before), "\"".repeat(after));
                assert_eq!(string_end(text.as_bytes(), 0), before + end.len(), "{text}");
            }
        }
    }
}
