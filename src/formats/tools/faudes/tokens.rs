//! The token stream, which looks like XML but need not be well-formed.

use std::borrow::Cow;

use crate::formats::shared::diagnostic::{Diagnostic, quoted};
use crate::formats::shared::limits::{self, MAX_NESTING};
use crate::formats::shared::source::Source;
use crate::formats::shared::xml::ENTITIES_REFUSED;

const ESCAPES: [(&str, &str); 5] =
    [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];

#[derive(Clone, Copy)]
pub(super) struct Tag<'a> {
    pub name: &'a str,
    /// The whole tag, with its brackets.
    pub raw: &'a str,
}

/// A name or a number, with its quotes if it has any.
#[derive(Clone, Copy)]
pub(super) struct Word<'a>(pub &'a str);

#[derive(Clone, Copy)]
pub(super) enum Token<'a> {
    Begin(Tag<'a>),
    End(Tag<'a>),
    Word(Word<'a>),
    /// An option such as `+Co+`, or a flag word such as `0x3`.
    Flags(&'a str),
}

impl<'a> Token<'a> {
    pub fn raw(self) -> &'a str {
        match self {
            Self::Begin(Tag { raw, .. }) | Self::End(Tag { raw, .. }) => raw,
            Self::Word(Word(raw)) | Self::Flags(raw) => raw,
        }
    }
}

impl<'a> Word<'a> {
    pub fn text(self) -> Cow<'a, str> {
        let is_quoted = self.0.starts_with(['"', '\'']);
        let text = if is_quoted { &self.0[1..self.0.len() - 1] } else { self.0 };
        if !text.contains('&') {
            return text.into();
        }
        ESCAPES.iter().fold(text.to_owned(), |text, (from, to)| text.replace(from, to)).into()
    }
}

impl<'a> Tag<'a> {
    pub fn attribute(self, key: &str) -> Option<Word<'a>> {
        let inside = self.raw[1..self.raw.len() - 1].trim_end_matches('/');
        let mut rest = inside.trim_start().strip_prefix(self.name)?;
        loop {
            let (name, value) = rest.split_once('=')?;
            let value = value.trim_start();
            let bare_length = || value.find(char::is_whitespace).unwrap_or(value.len());
            let is_quoted = value.starts_with(['"', '\'']);
            let length = if is_quoted { quoted_length(value)? } else { bare_length() };
            if name.trim() == key {
                return Some(Word(&value[..length]));
            }
            rest = &value[length..];
        }
    }
}

/// The length of the quoted text at the start of `text`, with both quotes.
fn quoted_length(text: &str) -> Option<usize> {
    text[1..].find(char::from(text.as_bytes()[0])).map(|inside| inside + 2)
}

/// The first token, if it opens a section.
pub(in crate::formats) fn first_tag<'a>(source: &'a Source) -> Result<Option<&'a str>, Diagnostic> {
    Ok(match Tokens::new(source).next()? {
        Some(Token::Begin(tag)) => Some(tag.name),
        _ => None,
    })
}

pub(super) struct Tokens<'a> {
    source: &'a Source<'a>,
    rest: &'a str,
    open: Vec<Tag<'a>>,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        Self { source, rest: &source.text, open: Vec::new() }
    }

    /// The next token of the innermost open section, or `None` as that section closes.
    ///
    /// After a `Begin`, the caller either reads its section to the end or skips it.
    pub fn next(&mut self) -> Result<Option<Token<'a>>, Diagnostic> {
        if self.open.pop_if(|tag| tag.raw.ends_with("/>")).is_some() {
            return Ok(None);
        }
        let token = self.scan()?;
        match (token, self.open.last()) {
            (Some(Token::Begin(tag)), _) => {
                self.open.push(tag);
                limits::at_most(self.open.len(), MAX_NESTING, "levels of nesting")
                    .map_err(|cause| self.source.error(tag.raw, cause))?;
                Ok(token)
            }
            (Some(Token::End(tag)), Some(open)) if tag.name == open.name => {
                self.open.pop();
                Ok(None)
            }
            (Some(Token::End(tag)), Some(open)) => {
                Err(self.source.error(tag.raw, format!("expected </{}> before this", open.name)))
            }
            (Some(Token::End(tag)), None) => Err(self.source.error(tag.raw, "nothing opened this")),
            (None, Some(open)) => {
                Err(self.source.error(open.raw, format!("the file ends before </{}>", open.name)))
            }
            _ => Ok(token),
        }
    }

    /// Passes over the rest of the innermost open section.
    pub fn skip_section(&mut self) -> Result<(), Diagnostic> {
        let depth = self.open.len();
        while self.open.len() >= depth {
            self.next()?;
        }
        Ok(())
    }

    /// Passes over the section that `tag` opened, whose content need not be tokens.
    pub fn skip_raw_section(&mut self, tag: Tag<'a>) -> Result<(), Diagnostic> {
        if !tag.raw.ends_with("/>")
            && let Some(end) = self.rest.find(&format!("</{}>", tag.name))
        {
            self.rest = &self.rest[end..];
        }
        self.skip_section()
    }

    /// The text that has not been read yet.
    pub fn rest(&self) -> &'a str {
        self.rest
    }

    fn scan(&mut self) -> Result<Option<Token<'a>>, Diagnostic> {
        self.skip_comments()?;
        let rest = self.rest;
        let Some(&first) = rest.as_bytes().first() else { return Ok(None) };
        let ends_word = |c: char| c.is_whitespace() || c == '<' || c == '>';
        let word_length = || rest.find(ends_word).unwrap_or(rest.len());
        let length = match first {
            b'<' => tag_length(rest),
            b'"' | b'\'' => quoted_length(rest),
            b'+' => rest[1..].find(['+', '\n', '<']).map(|inside| inside + 2),
            b'>' => return Err(self.source.error(&rest[..1], "this > closes no tag")),
            _ => Some(word_length()),
        };
        let raw = length.map(|length| &rest[..length]);
        let Some(raw) = raw.filter(|raw| first != b'+' || raw.ends_with('+')) else {
            let cause = format!("this {} is never closed", char::from(first));
            return Err(self.source.error(&rest[..1], cause));
        };
        self.rest = &rest[raw.len()..];
        Ok(Some(match first {
            b'<' => {
                let inside = raw[1..].trim_start_matches('/').trim_start();
                let name = inside.split(|c| ends_word(c) || c == '/').next().unwrap_or(inside);
                let tag = Tag { name, raw };
                if raw.starts_with("</") { Token::End(tag) } else { Token::Begin(tag) }
            }
            _ if first == b'+' || flag_word(raw).is_some() => Token::Flags(raw),
            _ => Token::Word(Word(raw)),
        }))
    }

    fn skip_comments(&mut self) -> Result<(), Diagnostic> {
        const SKIPPED: [(&str, &str); 4] =
            [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", ">"), ("<!", ">")];
        loop {
            let rest = self.rest.trim_start();
            self.rest = if rest.starts_with('%') {
                &rest[rest.find('\n').unwrap_or(rest.len())..]
            } else if let Some((open, close)) = SKIPPED.iter().find(|p| rest.starts_with(p.0)) {
                let start = &rest[..open.len()];
                let has_subset = || rest.split('>').next().is_some_and(|head| head.contains('['));
                let close = if *open == "<!" && has_subset() { "]>" } else { close };
                let unclosed = || self.source.error(start, format!("no {close} closes this"));
                let (inside, after) = rest.split_once(close).ok_or_else(unclosed)?;
                if let ("<!", Some(at)) = (*open, inside.find("<!ENTITY")) {
                    return Err(self.source.error(&inside[at..], ENTITIES_REFUSED));
                }
                after
            } else {
                self.rest = rest;
                return Ok(());
            };
        }
    }

    /// The value of an attribute that `tag` must have.
    pub fn required(&self, tag: Tag<'a>, key: &str) -> Result<Word<'a>, Diagnostic> {
        let missing = || self.source.error(tag.raw, format!("{} is missing here", quoted(key)));
        tag.attribute(key).ok_or_else(missing)
    }
}

/// Up to the first `>` outside quotes.
fn tag_length(text: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        at += text[at..].find(['>', '<', '"', '\''])?;
        match text.as_bytes()[at] {
            b'>' => return Some(at + 1),
            b'<' => return None,
            _ => at += quoted_length(&text[at..])?,
        }
    }
}

pub(super) fn flag_word(text: &str) -> Option<u64> {
    let digits = text.strip_prefix("0x").or(text.strip_prefix("0X"))?;
    u64::from_str_radix(digits, 16).ok()
}
