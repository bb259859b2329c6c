//! Typed access to the values of a document.

use std::borrow::Cow;

use super::relaxed::string_end;
use super::{Document, reason};
use crate::formats::shared::diagnostic::{Diagnostic, quoted};
use crate::formats::shared::limits::{self, MAX_TRANSITIONS};
use crate::model::{Id, Names};
use crate::text;

#[derive(Clone, Copy)]
pub(crate) struct Value<'a> {
    pub(super) document: &'a Document<'a>,
    /// One valid JSON value, as a slice of the document.
    pub(super) raw: &'a str,
}

/// An object whose keys are all known and distinct.
pub(crate) struct Object<'a> {
    whole: Value<'a>,
    entries: Vec<(Cow<'a, str>, Value<'a>)>,
}

impl<'a> Value<'a> {
    pub(super) fn new(document: &'a Document<'a>, raw: &'a str) -> Self {
        Self { document, raw }
    }

    /// An error that points at this value.
    pub fn error(self, cause: impl Into<String>) -> Diagnostic {
        self.document.error(self.raw, cause)
    }

    pub fn is_list(self) -> bool {
        self.raw.starts_with('[')
    }

    pub fn is_object(self) -> bool {
        self.raw.starts_with('{')
    }

    pub fn is_string(self) -> bool {
        self.raw.starts_with('"')
    }

    pub fn string(self) -> Result<Cow<'a, str>, Diagnostic> {
        if !self.is_string() {
            return Err(self.expected("text in double quotes"));
        }
        if self.raw.bytes().all(|byte| byte != b'\\') {
            return Ok(self.raw[1..self.raw.len() - 1].into());
        }
        let invalid = |error| self.error(format!("invalid JSON: {}", reason(&error)));
        serde_json::from_str(self.raw).map(Cow::Owned).map_err(invalid)
    }

    /// Text that is not empty, or the digits of an integer.
    pub fn name(self) -> Result<Cow<'a, str>, Diagnostic> {
        match self.raw {
            "\"\"" => Err(self.error("a name cannot be empty")),
            _ if self.is_string() => self.string(),
            raw if raw.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-') => Ok(raw.into()),
            _ => Err(self.expected("a name").with_help("a name is quoted text or an integer")),
        }
    }

    /// The id of this name among `names`. `kind` is "state" or "event".
    pub fn id_in<I: Id>(self, names: &Names<I>, kind: &str) -> Result<I, Diagnostic> {
        let name = self.name()?;
        names.find(&name).ok_or_else(|| {
            self.error(format!("there is no {kind} {}", quoted(&name)))
                .with_help(names.suggestion(&name, &format!("{kind}s")))
        })
    }

    pub fn integer(self) -> Result<u64, Diagnostic> {
        self.raw.parse().map_err(|_| match self.raw.bytes().all(|byte| byte.is_ascii_digit()) {
            true => self.error("this number is too large"),
            false => self.expected("a whole number, 0 or more"),
        })
    }

    pub fn decimal(self) -> Result<f64, Diagnostic> {
        let number = self.raw.parse().ok().filter(|number: &f64| number.is_sign_positive());
        number.ok_or_else(|| self.expected("a number, 0 or more"))
    }

    /// The position of this text among `choices`. `kind` says what they are, such as "notion".
    pub fn choice(self, kind: &str, choices: &[&str]) -> Result<usize, Diagnostic> {
        let typed = self.string()?;
        choices.iter().position(|&choice| choice == typed).ok_or_else(|| {
            let help = match text::closest(&typed, choices.iter().copied()) {
                Some(choice) => format!("did you mean \"{choice}\"?"),
                None => format!("use one of {}", choices.join(", ")),
            };
            self.error(format!("unknown {kind} {}", quoted(&typed))).with_help(help)
        })
    }

    pub fn items(self) -> Result<impl ExactSizeIterator<Item = Value<'a>> + use<'a>, Diagnostic> {
        if !self.raw.starts_with('[') {
            return Err(self.expected("a list in [ ]"));
        }
        let items: Vec<&str> = members(self.raw, |_| None).take(MAX_TRANSITIONS + 1).collect();
        limits::at_most(items.len(), MAX_TRANSITIONS, "items in a list")
            .map_err(|cause| self.error(cause))?;
        Ok(items.into_iter().map(move |raw| Self { raw, ..self }))
    }

    /// A list of exactly `N` items, which `shape` describes, such as "[from, event, to]".
    pub fn tuple<const N: usize>(self, shape: &str) -> Result<[Value<'a>; N], Diagnostic> {
        if !self.raw.starts_with('[') {
            return Err(self.expected(shape));
        }
        let (mut items, mut count) = ([self; N], 0);
        for raw in members(self.raw, |_| None) {
            if let Some(item) = items.get_mut(count) {
                item.raw = raw;
            }
            count += 1;
        }
        if count != N {
            let found = text::count(count, "item");
            return Err(self.error(format!("expected {shape}, found {found}")));
        }
        Ok(items)
    }

    /// An object with no other keys than `keys`.
    pub fn object(self, keys: &[&str]) -> Result<Object<'a>, Diagnostic> {
        self.check_keys(self.entries()?, keys)
    }

    /// Like `object`, for a whole file. `keys` must hold "version", which may be left out.
    pub fn versioned_object(self, keys: &[&str], newest: u64) -> Result<Object<'a>, Diagnostic> {
        let entries = self.entries()?;
        // First, since a newer file is likely to have unknown keys too.
        if let Some(&(_, value)) = entries.iter().find(|(key, _)| key.raw == "\"version\"") {
            let version = value.integer()?;
            if version > newest {
                let cause = format!("this file is in a newer version of the format, {version}");
                let help = format!("this opx reads up to version {newest}; upgrade it");
                return Err(value.error(cause).with_help(help));
            }
            if version == 0 {
                return Err(value.error("there is no version 0").with_help("versions start at 1"));
            }
        }
        self.check_keys(entries, keys)
    }

    /// The keys and values of an object whose keys are names.
    pub fn entries(self) -> Result<Vec<(Self, Self)>, Diagnostic> {
        if !self.raw.starts_with('{') {
            return Err(self.expected("an object in { }"));
        }
        // No object has this many known keys, so one of those kept will be refused.
        const KEPT: usize = 20_000;
        let mut parts = members(self.raw, |rest| self.document.section_at(rest))
            .map(|raw| Self { raw, ..self });
        Ok(std::iter::from_fn(|| parts.next().zip(parts.next())).take(KEPT).collect())
    }

    fn check_keys(self, raw: Vec<(Self, Self)>, keys: &[&str]) -> Result<Object<'a>, Diagnostic> {
        let mut object = Object { whole: self, entries: Vec::new() };
        for (key, value) in raw {
            let name = keys[key.choice("key", keys)?];
            if object.get(name).is_some() {
                let cause = format!("the key \"{name}\" is repeated");
                return Err(key.error(cause).with_help("merge the two, or remove one"));
            }
            object.entries.push((key.string()?, value));
        }
        Ok(object)
    }

    fn expected(self, wanted: &str) -> Diagnostic {
        let found = match self.raw.as_bytes()[0] {
            b'"' => "text",
            b'[' => "a list",
            b'{' => "an object",
            _ => self.raw,
        };
        self.error(format!("expected {wanted}, found {found}"))
    }
}

impl<'a> Object<'a> {
    pub fn get(&self, key: &str) -> Option<Value<'a>> {
        self.entries.iter().find(|(name, _)| name == key).map(|&(_, value)| value)
    }

    pub fn require(&self, key: &str) -> Result<Value<'a>, Diagnostic> {
        self.get(key).ok_or_else(|| self.error(format!("the key \"{key}\" is missing")))
    }

    /// An error that points at the opening brace.
    pub fn error(&self, cause: impl Into<String>) -> Diagnostic {
        self.whole.document.error(&self.whole.raw[..1], cause)
    }
}

/// The items of a list, or the keys and values of an object in turn.
///
/// `raw` has been checked once. Parsing it again at each level would double the time to load.
fn members(raw: &str, known_length: impl Fn(&str) -> Option<usize>) -> impl Iterator<Item = &str> {
    let mut rest = &raw[1..raw.len() - 1];
    std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        let (bytes, mut at, mut depth) =
            (rest.as_bytes(), known_length(rest).unwrap_or(0), 0_usize);
        // Most members are names.
        if bytes.first() == Some(&b'"') {
            at = string_end(bytes, 1);
        }
        while let Some(&byte) = bytes.get(at) {
            match byte {
                b',' | b':' if depth == 0 => break,
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth -= 1,
                b'"' => at = string_end(bytes, at + 1) - 1,
                _ => {}
            }
            at += 1;
        }
        let member = rest[..at].trim_ascii_end();
        rest = &rest[rest.len().min(at + 1)..];
        (!member.is_empty()).then_some(member)
    })
}
