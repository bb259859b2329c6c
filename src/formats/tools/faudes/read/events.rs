//! The sections that list events and say which are observable and controllable.

use super::Reader;
use crate::formats::shared::diagnostic::{Diagnostic, quoted};
use crate::formats::shared::xml;
use crate::formats::tools::faudes::tokens::{Tag, Token, Word, flag_word};
use crate::model::{EventId, Id};

const CONTROLLABLE_BIT: u64 = 0x1;
const OBSERVABLE_BIT: u64 = 0x2;

/// What libFAUDES still reads after an event: one option, one flag word, or a run of its own tags.
#[derive(Clone, Copy, PartialEq)]
enum Expecting {
    Anything,
    Tags,
    Nothing,
}

impl<'a> Reader<'a> {
    pub(super) fn alphabet(&mut self) -> Result<(), Diagnostic> {
        self.flagged_events(Self::declare_event)
    }

    pub(super) fn event_attributes(&mut self) -> Result<(), Diagnostic> {
        self.flagged_events(|reader, word| reader.known_event(word))
    }

    pub(super) fn observable_list(&mut self, tag: Tag<'a>) -> Result<(), Diagnostic> {
        let mut is_listed = vec![false; self.file.automaton.events.len()];
        while let Some(token) = self.tokens.next()? {
            match token {
                Token::Word(word) => is_listed[self.known_event(word)?.index()] = true,
                _ => return Err(self.source.error(token.raw(), "expected an event")),
            }
        }
        for event in self.file.automaton.events.ids() {
            if let Some(cause) = self.file.mention(event, is_listed[event.index()]) {
                self.warn(tag.raw, || cause);
            }
        }
        Ok(())
    }

    /// No verdict depends on this list, so a fault in it refuses nothing.
    pub(super) fn controllable_list(&mut self) -> Result<(), Diagnostic> {
        while let Some(token) = self.tokens.next()? {
            match token {
                Token::Word(word) => match self.file.automaton.events.find(&word.text()) {
                    Some(event) => self.file.set_controllable(event, true),
                    None => self.warn(word.0, || "skipped this: it is not in the alphabet".into()),
                },
                Token::Begin(tag) => self.skip(tag)?,
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn known_event(&self, word: Word<'a>) -> Result<EventId, Diagnostic> {
        let (name, events) = (self.name(word)?, &self.file.automaton.events);
        events.find(&name).ok_or_else(|| {
            let cause = format!("event {} is not in the alphabet", quoted(&name));
            self.source.error(word.0, cause).with_help(events.suggestion(&name, "events"))
        })
    }

    /// In libFAUDES an event is uncontrollable until the file says otherwise.
    pub(super) fn add_event(&mut self, name: &str) -> EventId {
        let position = self.file.automaton.events.len();
        let event = self.file.automaton.events.insert(name);
        if event.index() == position {
            self.file.set_controllable(event, false);
        }
        event
    }

    fn declare_event(&mut self, word: Word<'a>) -> Result<EventId, Diagnostic> {
        let name = self.name(word)?;
        let position = self.file.automaton.events.len();
        let event = self.add_event(&name);
        if event.index() != position {
            self.warn(word.0, || format!("event {} is listed twice", quoted(&name)));
        }
        self.check_size(word.0).map(|()| event)
    }

    fn flagged_events(
        &mut self,
        resolve: impl Fn(&mut Self, Word<'a>) -> Result<EventId, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let (mut latest, mut expecting) = (None, Expecting::Nothing);
        while let Some(token) = self.tokens.next()? {
            match (token, latest) {
                (Token::Word(word), _) => {
                    (latest, expecting) = (Some(resolve(self, word)?), Expecting::Anything);
                }
                (Token::Begin(tag), _) if tag.name == "Event" => {
                    let event = resolve(self, self.tokens.required(tag, "name")?)?;
                    self.event_children(event)?;
                    (latest, expecting) = (Some(event), Expecting::Nothing);
                }
                (_, Some(event)) => expecting = self.attribute(event, token, expecting)?,
                (Token::Begin(tag), None) => self.skip(tag)?,
                _ => return Err(self.source.error(token.raw(), "these flags follow no event")),
            }
        }
        Ok(())
    }

    fn event_children(&mut self, event: EventId) -> Result<(), Diagnostic> {
        let mut expecting = Expecting::Anything;
        while let Some(token) = self.tokens.next()? {
            expecting = self.attribute(event, token, expecting)?;
        }
        Ok(())
    }

    /// Applies any form of attribute to `event`.
    fn attribute(
        &mut self,
        event: EventId,
        token: Token<'a>,
        expecting: Expecting,
    ) -> Result<Expecting, Diagnostic> {
        match token {
            Token::Flags(flags) => {
                let matters = flag_word(flags).is_some() || flags.contains(['o', 'O', 'c', 'C']);
                if matters && expecting != Expecting::Anything {
                    self.warn_of_place(flags);
                }
                self.apply_flags(event, flags);
            }
            Token::Begin(tag) if matches!(tag.name, "Observable" | "Controllable" | "Flags") => {
                if expecting == Expecting::Nothing {
                    self.warn_of_place(tag.raw);
                }
                self.apply_tag(event, tag)?;
                return Ok(expecting.after_own_tag());
            }
            Token::Begin(tag) => {
                self.skip(tag)?;
                if tag.name == "Forcible" {
                    return Ok(expecting.after_own_tag());
                }
            }
            _ => self.warn(token.raw(), || "skipped this: it is not an attribute".into()),
        }
        Ok(Expecting::Nothing)
    }

    fn apply_flags(&mut self, event: EventId, flags: &str) {
        if let Some(bits) = flag_word(flags) {
            return self.apply_bits(event, bits);
        }
        // With both letters, libFAUDES lets the small one win too.
        for letter in flags.matches(['o', 'O']) {
            if let Some(cause) = self.file.mention(event, letter == "O") {
                self.warn(flags, || cause);
            }
        }
        if flags.contains(['c', 'C']) {
            self.file.set_controllable(event, !flags.contains('c'));
        }
    }

    fn apply_tag(&mut self, event: EventId, tag: Tag<'a>) -> Result<(), Diagnostic> {
        if tag.name == "Flags" {
            self.apply_bits(event, self.flag_bits(tag)?);
        } else if tag.name == "Observable" {
            let is_seen = self.is_set(tag)?;
            self.file.set_visibility(event, is_seen);
        } else {
            // No verdict depends on it, and libFAUDES takes any other value for true.
            let is_controllable = self.is_set(tag).unwrap_or(true);
            self.file.set_controllable(event, is_controllable);
        }
        self.tokens.skip_section()
    }

    fn apply_bits(&mut self, event: EventId, bits: u64) {
        self.file.set_visibility(event, bits & OBSERVABLE_BIT != 0);
        self.file.set_controllable(event, bits & CONTROLLABLE_BIT != 0);
    }

    /// Whether a tag such as `<Observable/>` holds, which it does unless its `value` is false.
    pub(super) fn is_set(&mut self, tag: Tag<'a>) -> Result<bool, Diagnostic> {
        let Some(value) = tag.attribute("value") else { return Ok(true) };
        let text = value.text();
        let holds = xml::boolean(&text).map_err(|cause| self.source.error(value.0, cause))?;
        if !holds && !matches!(text.trim(), "false" | "False" | "0") {
            self.warn(value.0, || {
                "libFAUDES ignores this spelling, but it is read as false".into()
            });
        }
        Ok(holds)
    }

    fn flag_bits(&self, tag: Tag<'a>) -> Result<u64, Diagnostic> {
        let value = self.tokens.required(tag, "value")?;
        let bits = flag_word(&value.text()).or(value.text().parse().ok());
        bits.ok_or_else(|| self.source.error(value.0, "expected a number such as 0x3"))
    }
}

impl Expecting {
    fn after_own_tag(self) -> Self {
        if self == Self::Nothing { self } else { Self::Tags }
    }
}
