//! Recognises formats that are not read, so that a refusal can name them.

use crate::formats::shared::diagnostic::Diagnostic;
use crate::formats::shared::source::Source;

const RETYPE: &str = "opx does not read it; save its transitions as a table of from, event, to";
const CIF_STARTS: &str = "alg automaton const controllable disc enum event func group import \
                          input namespace plant requirement supervisor type uncontrollable";
const LTSA_STARTS: &str = "const deterministic fluent minimal progress property range set";

/// Adds which formats are read.
pub(in crate::formats) fn unknown(diagnostic: Diagnostic) -> Diagnostic {
    diagnostic.with_help(super::what_is_read())
}

/// TCT writes a few lines of text, the end-of-file mark of DOS, and then its signature.
pub(in crate::formats) fn refuse_binary(file: &str, bytes: &[u8]) -> Result<(), Diagnostic> {
    const TCT: &[u8] = b"\x1aZ8^0L;";
    const HEADER_BYTES: usize = 4096;
    if bytes.windows(TCT.len()).take(HEADER_BYTES).any(|window| window == TCT) {
        return Err(Diagnostic::new(file, looks_like("a binary TCT file")).with_help(RETYPE));
    }
    Ok(())
}

/// These would be taken for JSON, a `.fsm` file or a table, and get advice that cannot help.
pub(in crate::formats) fn refuse_lookalike(source: &Source) -> Result<(), Diagnostic> {
    const HEAD_BYTES: usize = 1 << 16;
    let head = &source.text[..source.text.floor_char_boundary(HEAD_BYTES)];
    let lines = || head.lines().map(str::trim).filter(|line| !line.is_empty());
    let Some(first) = lines().find(|line| !line.starts_with('#')) else { return Ok(()) };
    let has_line = |start: &str| lines().any(|line| line.starts_with(start));
    let is_mcrl2 = lines().any(|line| line == "---")
        && (first == "---"
            || first.contains('(') && first.contains(')') && !first.contains(['{', ',']));
    let (format, help) = if first.starts_with(['{', '<', '/', '%']) {
        return Ok(());
    } else if ["@NFA", "@DFA", "@AFA", "@NFT"].iter().any(|kind| first.starts_with(kind)) {
        ("a Mata file", RETYPE)
    } else if first.starts_with("Ops") && has_line("Automaton") {
        ("a Timbuk file", RETYPE)
    } else if has_line("State size") || has_line("# states:") && head.contains("state set:") {
        ("a TCT file", RETYPE)
    } else if is_mcrl2 {
        ("an mCRL2 .fsm file", "write it as .aut with ltsconvert, and open that")
    } else if lines().any(is_ba_transition)
        && !head.contains(['{', '\t', ';'])
        && lines().take(20).all(|line| is_ba_transition(line) || is_ba_name(line))
    {
        ("a BA file", RETYPE)
    } else {
        return Ok(());
    };
    Err(source.error(first, looks_like(format)).with_help(help))
}

/// `a,[0]->[1]`
fn is_ba_transition(line: &str) -> bool {
    let parts =
        line.split_once(',').and_then(|(label, ends)| Some((label, ends.split_once("->")?)));
    parts.is_some_and(|(label, (from, to))| [label, from, to].into_iter().all(is_ba_name))
}

fn is_ba_name(text: &str) -> bool {
    let name = text.trim();
    name.starts_with('[') && name.ends_with(']') || !name.is_empty() && !name.contains([',', ' '])
}

/// JSON shares its comments with CIF, DOT and LTSA, so what follows them decides.
pub(in crate::formats) fn is_json(text: &str) -> bool {
    let code = after_comments(text);
    let has_only_comments = code.starts_with("/*") || code.is_empty() && !text.trim().is_empty();
    code.starts_with(['{', '[']) || has_only_comments
}

/// The error for a text that starts like no format that is read.
pub(in crate::formats) fn refusal(source: &Source) -> Diagnostic {
    let code = after_comments(&source.text);
    let cause = language_of(code).map_or("no known format starts like this".into(), looks_like);
    unknown(source.error(code, cause))
}

fn looks_like(format: &str) -> String {
    format!("no known format: this looks like {format}")
}

/// Stops at a comment that is never closed.
fn after_comments(text: &str) -> &str {
    let mut rest = text.trim_start();
    loop {
        let end = match rest.get(..2) {
            Some("//") => Some(rest.find('\n').unwrap_or(rest.len())),
            Some("/*") => rest[2..].find("*/").map(|inside| inside + 4),
            _ => None,
        };
        let Some(end) = end else { return rest };
        rest = rest[end..].trim_start();
    }
}

/// Its commas and semicolons must not pass for a table's.
pub(super) fn is_other_language(text: &str) -> bool {
    language_of(after_comments(text)).is_some()
}

fn language_of(code: &str) -> Option<&'static str> {
    let word = code.split(|c: char| !c.is_alphanumeric() && c != '_').next()?;
    let is_among = |words: &str| words.split(' ').any(|known| known == word);
    // Both CIF and LTSA have constants, but only CIF ends them with a semicolon.
    let statement = if word == "const" { code.lines().next()? } else { code };
    let is_process = word.starts_with(char::is_uppercase) || is_among(LTSA_STARTS);
    if is_among(CIF_STARTS) && statement.contains(';') {
        Some("a CIF file")
    } else if is_process && ["=", "(", "->"].iter().all(|sign| code.contains(sign)) {
        Some("an LTSA file")
    } else {
        None
    }
}
