//! The sections that list states and transitions.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::Reader;
use crate::formats::shared::diagnostic::Diagnostic;
use crate::formats::shared::limits::{self, MAX_STATES};
use crate::formats::shared::source::is_number;
use crate::formats::tools::faudes::states::Reference;
use crate::formats::tools::faudes::tokens::{Tag, Token, Word};
use crate::model::{StateId, Transition};

/// Which lists the file gave before its transitions. These introduce what has no list.
#[derive(Clone, Copy)]
struct Listed {
    states: bool,
    events: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn state_list(&mut self) -> Result<(), Diagnostic> {
        while let Some(token) = self.tokens.next()? {
            match token {
                Token::Word(word) => self.listed_state(word)?,
                Token::Begin(tag) if tag.name == "State" => self.state_element(tag)?,
                Token::Begin(tag) if tag.name == "Consecutive" => {
                    for index in self.range(tag, self.states.len())? {
                        self.declare(tag.raw, index, None)?;
                    }
                }
                Token::Begin(tag) => self.skip(tag)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// The initial or the marked states.
    pub(super) fn state_set(&mut self) -> Result<Vec<StateId>, Diagnostic> {
        let mut set = Vec::new();
        while let Some(token) = self.tokens.next()? {
            match token {
                Token::Word(word) => set.push(self.known_state(word.0, self.reference(word)?)?),
                Token::Begin(tag) if tag.name == "State" => {
                    set.push(self.mentioned_state(tag)?);
                    self.tokens.skip_section()?;
                }
                Token::Begin(tag) if tag.name == "Consecutive" => {
                    for index in self.range(tag, set.len())? {
                        set.push(self.known_state(tag.raw, Reference::Index(index))?);
                    }
                }
                Token::Begin(tag) => self.skip(tag)?,
                _ => {}
            }
        }
        Ok(set)
    }

    pub(super) fn transitions(&mut self) -> Result<(), Diagnostic> {
        let events = !self.file.automaton.events.is_empty();
        let listed = Listed { states: self.states.len() > 0, events };
        while let Some(token) = self.tokens.next()? {
            match token {
                Token::Word(from) => {
                    let (event, to) = (self.next_part(from)?, self.next_part(from)?);
                    let ends = [(from, self.reference(from)?), (to, self.reference(to)?)];
                    self.add_transition(ends, event, listed)?;
                }
                Token::Begin(tag) if tag.name == "Transition" => {
                    let [from, event, to] =
                        ["x1", "event", "x2"].map(|key| self.tokens.required(tag, key));
                    let ends = [self.attribute_end(from?)?, self.attribute_end(to?)?];
                    self.add_transition(ends, event?, listed)?;
                    self.tokens.skip_section()?;
                }
                Token::Begin(tag) => self.skip(tag)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn next_part(&mut self, from: Word<'a>) -> Result<Word<'a>, Diagnostic> {
        match self.tokens.next()? {
            Some(Token::Word(word)) => Ok(word),
            _ => Err(self
                .source
                .error(from.0, "this transition is incomplete")
                .with_help("each is a source, an event and a target; one before may lack a part")),
        }
    }

    fn add_transition(
        &mut self,
        ends: [(Word<'a>, Reference); 2],
        event: Word<'a>,
        listed: Listed,
    ) -> Result<(), Diagnostic> {
        let [(from_word, from), (to_word, to)] = ends;
        let from = self.end(from_word, from, listed)?;
        let id = if listed.events {
            self.known_event(event)?
        } else {
            let name = self.name(event)?;
            self.add_event(&name)
        };
        let to = self.end(to_word, to, listed)?;
        self.file.automaton.transitions.push(Transition { from, event: id, to });
        self.check_size(event.0)
    }

    fn end(
        &mut self,
        word: Word<'a>,
        reference: Reference,
        listed: Listed,
    ) -> Result<StateId, Diagnostic> {
        if let Some(state) = self.states.find(&reference) {
            let is_index = matches!(reference, Reference::Index(_));
            if is_index && !listed.states && self.states.has_name(state) {
                self.warn(word.0, || "this is the index of a named state, not a new state".into());
            }
            return Ok(state);
        }
        if listed.states {
            self.warn(word.0, || format!("added the unlisted state {}", reference.describe()));
        }
        self.states.introduce(&reference).map_err(|cause| self.source.error(word.0, cause))
    }

    /// A bare number is an index, and all else is a name.
    fn reference(&self, word: Word<'a>) -> Result<Reference<'a>, Diagnostic> {
        if is_number(word.0) {
            self.index(word).map(Reference::Index)
        } else {
            self.name(word).map(Reference::Name)
        }
    }

    /// An attribute is always quoted, so digits are an index unless only a name matches.
    fn attribute_end(&self, word: Word<'a>) -> Result<(Word<'a>, Reference<'a>), Diagnostic> {
        let is_known = |reference: &Reference| self.states.find(reference).is_some();
        let name = Reference::Name(self.name(word)?);
        let index = word.text().parse().ok().map(Reference::Index);
        Ok((word, index.filter(|index| is_known(index) || !is_known(&name)).unwrap_or(name)))
    }

    fn index(&self, word: Word<'a>) -> Result<u32, Diagnostic> {
        let cause = || format!("expected a state index, from 1 to {}", u32::MAX);
        word.text().trim().parse().map_err(|_| self.source.error(word.0, cause()))
    }

    fn known_state(&self, part: &str, reference: Reference) -> Result<StateId, Diagnostic> {
        self.states.find(&reference).ok_or_else(|| {
            let cause = format!("there is no state {}", reference.describe());
            self.source.error(part, cause).with_help(self.states.suggestion(&reference))
        })
    }

    fn declare(
        &mut self,
        part: &str,
        index: u32,
        name: Option<&str>,
    ) -> Result<StateId, Diagnostic> {
        self.states.declare(index, name).map_err(|cause| self.source.error(part, cause))
    }

    fn listed_state(&mut self, word: Word<'a>) -> Result<(), Diagnostic> {
        let position = self.states.len() as u32 + 1;
        match self.reference(word)? {
            Reference::Index(index) => self.declare(word.0, index, None)?,
            Reference::Name(name) => {
                let suffixed = name.rsplit_once('#').filter(|(name, _)| !name.is_empty());
                let indexed = suffixed.and_then(|(name, index)| Some((name, index.parse().ok()?)));
                let (name, index) = indexed.unwrap_or((&name, position));
                self.declare(word.0, index, Some(name))?
            }
        };
        Ok(())
    }

    /// A `<State>` among the initial or marked states gives an index, a name, or both.
    fn mentioned_state(&mut self, tag: Tag<'a>) -> Result<StateId, Diagnostic> {
        let name = name_attribute(tag).map(Reference::Name);
        if tag.attribute("id").is_none()
            && let Some(name) = name
        {
            return self.known_state(tag.raw, name);
        }
        let index = self.index(self.tokens.required(tag, "id")?)?;
        let state = self.known_state(tag.raw, Reference::Index(index))?;
        if name.is_some_and(|name| self.states.find(&name) != Some(state)) {
            self.warn(tag.raw, || "the name is not that of the id's state; the id is taken".into());
        }
        Ok(state)
    }

    fn state_element(&mut self, tag: Tag<'a>) -> Result<(), Diagnostic> {
        let name = name_attribute(tag);
        let index = match (tag.attribute("id"), &name) {
            (None, Some(_)) => self.states.len() as u32 + 1,
            _ => self.index(self.tokens.required(tag, "id")?)?,
        };
        let state = self.declare(tag.raw, index, name.as_deref())?;
        // libFAUDES stops looking for the two flags at the first thing that is neither.
        let mut follows_attribute = false;
        while let Some(token) = self.tokens.next()? {
            match token {
                Token::Begin(child) if matches!(child.name, "Initial" | "Marked") => {
                    if follows_attribute {
                        self.warn_of_place(child.raw);
                    }
                    self.flag_state(state, child)?;
                    continue;
                }
                Token::Begin(child) => self.skip(child)?,
                _ => {}
            }
            follows_attribute = true;
        }
        Ok(())
    }

    fn flag_state(&mut self, state: StateId, flag: Tag<'a>) -> Result<(), Diagnostic> {
        let flagged = self.is_set(flag)?.then_some(state);
        match flag.name {
            "Initial" => self.file.automaton.initial.extend(flagged),
            _ => self.file.marked.extend(flagged),
        }
        self.tokens.skip_section()
    }

    /// The indices of a `<Consecutive>`, refused at once if they do not fit after `so_far` states.
    fn range(&mut self, tag: Tag<'a>, so_far: usize) -> Result<RangeInclusive<u32>, Diagnostic> {
        let malformed = || self.source.error(tag.raw, "expected the first and the last index");
        let mut ends: Vec<Word> = ["from", "to"].iter().filter_map(|k| tag.attribute(k)).collect();
        while let Some(token) = self.tokens.next()? {
            match token {
                Token::Word(word) if ends.len() < 2 => ends.push(word),
                _ => return Err(malformed()),
            }
        }
        let [first, last] = ends[..] else { return Err(malformed()) };
        let number = |word: Word| word.text().trim().parse::<u128>().map_err(|_| malformed());
        let length = number(last)?.checked_sub(number(first)?).ok_or_else(malformed)?;
        let length = usize::try_from(length).unwrap_or(usize::MAX);
        limits::at_most(length.saturating_add(so_far + 1), MAX_STATES, "states")
            .map_err(|cause| self.source.error(tag.raw, cause))?;
        Ok(self.index(first)?..=self.index(last)?)
    }
}

fn name_attribute(tag: Tag<'_>) -> Option<Cow<'_, str>> {
    tag.attribute("name").map(Word::text).filter(|name| !name.is_empty())
}
