//! Turns the bytes of a file into text with `\n` line ends.

use std::borrow::Cow;
use std::ops::Range;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::diagnostic::{Diagnostic, Warnings};
use super::files;
use super::limits::MAX_BYTES;

const SAVE_AS_UTF8: &str = "save the file as UTF-8";

pub(in crate::formats) struct Source<'a> {
    pub file: &'a str,
    pub text: Cow<'a, str>,
}

impl<'a> Source<'a> {
    pub fn decode(
        file: &'a str,
        bytes: &'a [u8],
        warnings: &mut Warnings,
    ) -> Result<Self, Diagnostic> {
        if bytes.len() > MAX_BYTES {
            return Err(files::too_large(file));
        }
        let (encoding, doubt) = encoding_of(bytes);
        let (text, has_bad_bytes) = encoding.decode_with_bom_removal(bytes);
        let source = Self { file, text: tidy(text) };
        if source.text.contains('\0') {
            return Err(Diagnostic::new(file, "this is not a text file")
                .with_help(format!("if it is one, {SAVE_AS_UTF8}")));
        }
        if has_bad_bytes {
            let at = source.text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
            let cause = format!("these bytes are not valid {}", encoding.name());
            return Err(source.error_at(at..at, cause).with_help(SAVE_AS_UTF8));
        }
        if let Some(doubt) = doubt {
            let at = source.text.find(|c: char| !c.is_ascii()).unwrap_or(0);
            let cause = format!("{doubt}, so it was read as {}", encoding.name());
            let help = format!("if names look wrong, {SAVE_AS_UTF8}");
            warnings.add(|| source.error_at(at..at, cause).with_help(help));
        }
        Ok(source)
    }

    /// An error that points at `part`, a slice of the text.
    pub fn error(&self, part: &str, cause: impl Into<String>) -> Diagnostic {
        self.error_at(span_in(&self.text, part), cause)
    }

    pub fn error_at(&self, span: Range<usize>, cause: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.file, cause).at(&self.text, span)
    }
}

/// Where `part`, a slice of `whole`, lies in it.
pub(in crate::formats) fn span_in(whole: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - whole.as_ptr().addr();
    start..start + part.len()
}

pub(in crate::formats) fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// The encoding, and the reason to doubt it if there is one.
fn encoding_of(bytes: &[u8]) -> (&'static Encoding, Option<&'static str>) {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return (encoding, None);
    }
    // Every format starts with an ASCII character, which gives UTF-16 away.
    match bytes {
        [1..=127, 0, ..] => return (UTF_16LE, None),
        [0, 1..=127, ..] => return (UTF_16BE, None),
        _ => {}
    }
    let declared = declared_encoding(bytes).filter(|&encoding| encoding != UTF_8);
    match (str::from_utf8(bytes).is_ok(), declared) {
        (true, Some(_)) if !bytes.is_ascii() => {
            (UTF_8, Some("the file does not look like the encoding that it declares"))
        }
        (true, _) => (UTF_8, None),
        (false, Some(encoding)) => (encoding, None),
        (false, None) if is_damaged_utf8(bytes) => (UTF_8, None),
        (false, None) => (guess_code_page(bytes), Some("the file is not UTF-8")),
    }
}

/// Reading UTF-8 with a few stray bytes in a code page would garble all its other accents.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    sound > 2 * stray
}

/// The `encoding` of an XML declaration.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding)
}

fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    const SAMPLE_BYTES: usize = 1 << 16;
    let start = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0).saturating_sub(16);
    let end = bytes.len().min(start + SAMPLE_BYTES);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[start..end], end == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}

/// Also drops a second byte-order mark, and the end-of-file mark of DOS.
fn tidy(text: Cow<'_, str>) -> Cow<'_, str> {
    let core = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if core.len() == text.len() && !core.contains('\r') {
        return text;
    }
    core.replace("\r\n", "\n").replace('\r', "\n").into()
}
