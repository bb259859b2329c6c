//! The sections that list events and say which are observable.

use super::Reader;
use crate::formats::diagnostic::{Diagnostic, quoted};
use crate::formats::faudes::tokens::{Tag, Token, Word, flag_word};
use crate::formats::xml;
use crate::model::{EventId, Id};

const OBSERVABLE_BIT: u64 = 0x2;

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

    pub(super) fn known_event(&self, word: Word<'a>) -> Result<EventId, Diagnostic> {
        let (name, events) = (self.name(word)?, &self.file.automaton.events);
        events.find(&name).ok_or_else(|| {
            let cause = format!("event {} is not in the alphabet", quoted(&name));
            self.source.error(word.0, cause).with_help(events.suggestion(&name, "events"))
        })
    }

    fn declare_event(&mut self, word: Word<'a>) -> Result<EventId, Diagnostic> {
        let name = self.name(word)?;
        let position = self.file.automaton.events.len();
        let event = self.file.automaton.events.insert(&name);
        if event.index() != position {
            self.warn(word.0, || format!("event {} is listed twice", quoted(&name)));
        }
        self.check_size(word.0).map(|()| event)
    }

    fn flagged_events(
        &mut self,
        resolve: impl Fn(&mut Self, Word<'a>) -> Result<EventId, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let mut latest = None;
        while let Some(token) = self.tokens.next()? {
            match (token, latest) {
                (Token::Word(word), _) => latest = Some(resolve(self, word)?),
                (Token::Begin(tag), _) if tag.name == "Event" => {
                    let event = resolve(self, self.tokens.required(tag, "name")?)?;
                    self.event_children(event)?;
                }
                (Token::Begin(_), _) => self.tokens.skip_section()?,
                (Token::Flags(flags), Some(event)) => self.apply_flags(event, flags),
                _ => return Err(self.source.error(token.raw(), "these flags follow no event")),
            }
        }
        Ok(())
    }

    fn apply_flags(&mut self, event: EventId, flags: &str) {
        match flag_word(flags) {
            Some(bits) => self.file.set_visibility(event, bits & OBSERVABLE_BIT != 0),
            None => {
                // With both letters, libFAUDES makes the event unobservable too.
                for letter in flags.matches(['o', 'O']) {
                    if let Some(cause) = self.file.mention(event, letter == "O") {
                        self.warn(flags, || cause);
                    }
                }
            }
        }
    }

    fn event_children(&mut self, event: EventId) -> Result<(), Diagnostic> {
        while let Some(token) = self.tokens.next()? {
            let Token::Begin(tag) = token else { continue };
            let is_seen = match tag.name {
                "Observable" => Some(self.is_set(tag)?),
                "Flags" => Some(self.flag_bits(tag)? & OBSERVABLE_BIT != 0),
                _ => None,
            };
            if let Some(is_seen) = is_seen {
                self.file.set_visibility(event, is_seen);
            }
            self.tokens.skip_section()?;
        }
        Ok(())
    }

    /// Whether a tag such as `<Observable/>` holds, which it does unless its `value` is false.
    pub(super) fn is_set(&self, tag: Tag<'a>) -> Result<bool, Diagnostic> {
        tag.attribute("value").map_or(Ok(true), |value| {
            xml::boolean(&value.text()).map_err(|cause| self.source.error(value.0, cause))
        })
    }

    fn flag_bits(&self, tag: Tag<'a>) -> Result<u64, Diagnostic> {
        let value = self.tokens.required(tag, "value")?;
        let bits = flag_word(&value.text()).or(value.text().parse().ok());
        bits.ok_or_else(|| self.source.error(value.0, "expected a number such as 0x3"))
    }
}
