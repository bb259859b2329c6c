//! The words of DOT. A token is a slice of the file, so that an error can point at it.

use std::borrow::Cow;

use crate::formats::shared::diagnostic::{Diagnostic, quoted};
use crate::formats::shared::source::Source;

const KEYWORDS: [&str; 6] = ["digraph", "edge", "graph", "node", "strict", "subgraph"];
const SIGNS: [&str; 10] = ["->", "--", "{", "}", "[", "]", "=", ";", ",", ":"];
const QUOTE_IT: &str = "a name like this needs double quotes";

pub(super) struct Tokens<'a> {
    pub source: &'a Source<'a>,
    /// Empty at the end of the file.
    pub next: &'a str,
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source<'a>) -> Result<Self, Diagnostic> {
        let mut tokens = Self { source, next: "", rest: &source.text };
        tokens.advance()?;
        Ok(tokens)
    }

    /// Returns the token that it passes.
    pub fn advance(&mut self) -> Result<&'a str, Diagnostic> {
        let rest = after_comments(self.rest);
        let first = &rest[..rest.chars().next().map_or(0, char::len_utf8)];
        let unclosed = |what| self.source.error(first, format!("this {what} is never closed"));
        let length = match SIGNS.iter().find(|sign| rest.starts_with(**sign)) {
            Some(sign) => sign.len(),
            None if rest.is_empty() => 0,
            None if rest.starts_with("/*") => return Err(unclosed("comment")),
            None if first == "\"" => strings_length(rest).ok_or_else(|| unclosed("quote"))?,
            None if first == "<" => html_length(rest).ok_or_else(|| unclosed("<"))?,
            None => bare_length(rest).map_err(|length| {
                let word = &rest[..length.max(first.len())];
                self.source.error(word, format!("unexpected {}", quoted(word))).with_help(QUOTE_IT)
            })?,
        };
        // The end of the file is shown after its last word, not on a blank line.
        let token = if length == 0 { &self.rest[..0] } else { &rest[..length] };
        self.rest = &rest[length..];
        Ok(std::mem::replace(&mut self.next, token))
    }

    /// Whether this sign or keyword is next.
    pub fn is(&self, word: &str) -> bool {
        self.next.eq_ignore_ascii_case(word)
    }

    pub fn take(&mut self, word: &str) -> Result<bool, Diagnostic> {
        if self.is(word) { self.advance().map(|_| true) } else { Ok(false) }
    }

    pub fn expect(&mut self, word: &str) -> Result<(), Diagnostic> {
        if self.take(word)? { Ok(()) } else { Err(self.unexpected(word)) }
    }

    pub fn is_name(&self) -> bool {
        !self.next.is_empty() && !KEYWORDS.iter().chain(&SIGNS).any(|word| self.is(word))
    }

    pub fn name(&mut self, wanted: &str) -> Result<&'a str, Diagnostic> {
        if self.is_name() { self.advance() } else { Err(self.unexpected(wanted)) }
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = if self.is("") { "the end of the file".into() } else { quoted(self.next) };
        let error = self.source.error(self.next, format!("expected {wanted}, but found {found}"));
        if KEYWORDS.iter().any(|word| self.is(word)) { error.with_help(QUOTE_IT) } else { error }
    }
}

/// Stops at a comment that is never closed.
pub(super) fn after_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        if text.starts_with('#') || text.starts_with("//") {
            text = &text[text.find('\n').unwrap_or(text.len())..];
        } else if let Some((_, rest)) = text.strip_prefix("/*").and_then(|it| it.split_once("*/")) {
            text = rest;
        } else {
            return text;
        }
    }
}

/// A word or a numeral. The error has the length of something that is neither, such as `1a`.
fn bare_length(text: &str) -> Result<usize, usize> {
    let is_letter =
        |c: char| c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii() && !c.is_whitespace();
    let digits = text.strip_prefix('-').unwrap_or(text);
    let length = text.len() - digits.trim_start_matches(|c| is_letter(c) || c == '.').len();
    let (word, digits) = (&text[..length], &text[text.len() - digits.len()..length]);
    let is_word = word.starts_with(|c: char| !c.is_ascii_digit()) && word.chars().all(is_letter);
    let is_numeral =
        digits.chars().all(|c| c.is_ascii_digit() || c == '.') && digits.parse::<f64>().is_ok();
    if is_word || is_numeral { Ok(length) } else { Err(length) }
}

fn html_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let end = text.bytes().position(|byte| {
        depth += i32::from(byte == b'<') - i32::from(byte == b'>');
        depth == 0
    });
    Some(end? + 1)
}

/// What stands between the quotes that `text` starts with, and what follows them.
fn split_string(text: &str) -> Option<(&str, &str)> {
    let (text, mut is_escaped) = (text.strip_prefix('"')?, false);
    let end = text.bytes().position(|byte| {
        let is_end = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        is_end
    })?;
    Some((&text[..end], &text[end + 1..]))
}

/// The string that a `+` adds to the one before `rest`.
fn continuation(rest: &str) -> Option<(&str, &str)> {
    split_string(after_comments(after_comments(rest).strip_prefix('+')?))
}

fn strings_length(text: &str) -> Option<usize> {
    let pieces = std::iter::successors(split_string(text), |piece| continuation(piece.1));
    Some(text.len() - pieces.last()?.1.len())
}

/// A name without its quotes. Other escapes than those of a quote and a line end are for labels.
pub(super) fn value(token: &str) -> Cow<'_, str> {
    match split_string(token) {
        None => token.into(),
        Some((inside, "")) if !inside.contains('\\') => inside.into(),
        first => std::iter::successors(first, |piece| continuation(piece.1))
            .map(|(inside, _)| {
                let unescaped = |part: &str| part.replace("\\\"", "\"").replace("\\\n", "");
                inside.split("\\\\").map(unescaped).collect::<Vec<_>>().join("\\\\")
            })
            .collect(),
    }
}

/// The lines that Graphviz draws for a label, without blank ones. `owner` is what `\N` stands for.
pub(super) fn label_lines(token: &str, owner: &str) -> Vec<String> {
    let (label, mut drawn) = (value(token), String::new());
    let (mut chars, mut owner) = (label.chars(), Some(owner));
    while let Some(next) = chars.next() {
        if next == '\\' {
            match chars.next() {
                Some('n' | 'l' | 'r') => drawn.push('\n'),
                // Only once, or a short file could stand for an enormous name.
                Some('N') => drawn.extend(owner.take()),
                other => drawn.extend(other),
            }
        } else if next == '&'
            && let Some((symbol, rest)) = entity(chars.as_str())
        {
            drawn.push(symbol);
            chars = rest.chars();
        } else {
            drawn.push(next);
        }
    }
    drawn.lines().map(str::trim).filter(|line| !line.is_empty()).map(String::from).collect()
}

/// The character that `text` spells after an `&`, and what follows. Rarer names stay as written.
fn entity(text: &str) -> Option<(char, &str)> {
    let end = text.bytes().take(10).position(|byte| byte == b';')?;
    let symbol = match &text[..end] {
        "amp" => '&',
        "lt" => '<',
        "gt" => '>',
        "quot" => '"',
        "nbsp" => ' ',
        "epsilon" => 'ε',
        "lambda" => 'λ',
        "tau" => 'τ',
        name => {
            let number = name.strip_prefix('#')?;
            let (digits, base) = number.strip_prefix(['x', 'X']).map_or((number, 10), |x| (x, 16));
            char::from_u32(u32::from_str_radix(digits, base).ok()?).filter(|c| !c.is_control())?
        }
    };
    Some((symbol, &text[end + 1..]))
}
