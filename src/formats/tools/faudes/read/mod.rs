//! Reads a generator. The token form and the XML form differ only in the items of each section.

mod events;
mod graph;

use std::borrow::Cow;

use super::states::States;
use super::tokens::{Tag, Token, Tokens, Word};
use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};
use crate::formats::shared::import::Imported;
use crate::formats::shared::source::Source;
use crate::model::{SILENT, is_silent_name};

/// Sections and attributes of plug-ins, which say nothing about opacity.
const IRRELEVANT: &[&str] = &[
    "Clocks",
    "Colors",
    "FairnessConstraints",
    "Forcible",
    "Guard",
    "HighLevel",
    "InitialConstraint",
    "Invariant",
    "LhaStateSpace",
    "LowLevel",
    "Priority",
    "RabinAcceptance",
    "Rate",
    "Reset",
    "Stochastic",
    "Timing",
];

/// In the order of a file.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Section {
    Alphabet,
    States,
    Transitions,
    Initial,
    Marked,
    Observable,
    EventAttributes,
}

impl Section {
    fn of(tag: Tag) -> Option<Self> {
        match tag.name {
            "Alphabet" | "A" => Some(Self::Alphabet),
            "States" | "S" | "StateSet" => Some(Self::States),
            "TransRel" | "T" | "TransitionRelation" => Some(Self::Transitions),
            "InitStates" | "I" => Some(Self::Initial),
            "MarkedStates" | "M" => Some(Self::Marked),
            "Observable" => Some(Self::Observable),
            "EventAttributes" => Some(Self::EventAttributes),
            _ => None,
        }
    }
}

struct Reader<'a> {
    source: &'a Source<'a>,
    warnings: &'a mut Warnings,
    tokens: Tokens<'a>,
    sections_read: Vec<Section>,
    /// Whether the transitions came in the XML form, which has no lists of states after them.
    is_xml_form: bool,
    states: States,
    file: Imported,
}

/// Whether a file that starts with this tag holds a generator.
pub(in crate::formats) fn is_root(tag: &str) -> bool {
    tag.ends_with("Generator") || tag == "VioSystem"
}

pub(in crate::formats) fn read(
    source: &Source,
    warnings: &mut Warnings,
) -> Result<Imported, Diagnostic> {
    let (tokens, states, file) = (Tokens::new(source), States::default(), Imported::default());
    let mut reader = Reader {
        source,
        warnings,
        tokens,
        sections_read: Vec::new(),
        is_xml_form: false,
        states,
        file,
    };
    let root = reader.opening_tag()?;
    if root.name == "Generator" {
        reader.generator(root)?;
    } else {
        reader.wrapped_generator()?;
    }
    let rest = reader.tokens.rest();
    if let Some(at) = rest.find("<Generator") {
        reader.warn(&rest[at..], || "only the first generator of a file is read".into());
    }
    let Reader { states, mut file, .. } = reader;
    file.automaton.states = states.into_names(|index, name| {
        let cause = format!("a state is named \"{index}\", so the one with that index is {name}");
        warnings.add(|| Diagnostic::new(source.file, cause));
    });
    restore_silent_moves(&mut file);
    Ok(file)
}

/// The writer has to spell `ε` in ASCII.
fn restore_silent_moves(file: &mut Imported) {
    let (old, spelled) =
        (std::mem::take(&mut file.automaton.events), super::write::spelling(SILENT));
    for event in old.ids() {
        let restored = old.name(event).strip_prefix(&spelled).map(|rest| format!("{SILENT}{rest}"));
        let restored = restored.filter(|name| {
            is_silent_name(name) && !file.is_observable(event) && old.find(name).is_none()
        });
        file.automaton.events.insert(restored.as_deref().unwrap_or(old.name(event)));
    }
}

impl<'a> Reader<'a> {
    fn warn(&mut self, part: &str, cause: impl FnOnce() -> String) {
        self.warnings.add(|| self.source.error(part, cause()));
    }

    fn warn_of_place(&mut self, part: &str) {
        self.warn(part, || "libFAUDES does not read this where it stands, but opx does".into());
    }

    /// Passes over a section that is not read.
    fn skip(&mut self, tag: Tag<'a>) -> Result<(), Diagnostic> {
        // DESTool keeps its layout in these, as Base64.
        if tag.name.starts_with("Vio") {
            return self.tokens.skip_raw_section(tag);
        }
        if !IRRELEVANT.contains(&tag.name) {
            self.warn(tag.raw, || format!("skipped the unknown section {}", quoted(tag.name)));
        }
        self.tokens.skip_section()
    }

    fn opening_tag(&mut self) -> Result<Tag<'a>, Diagnostic> {
        match self.tokens.next()? {
            Some(Token::Begin(tag)) if is_root(tag.name) => Ok(tag),
            other => {
                let place = other.map_or(self.tokens.rest(), Token::raw);
                Err(self.source.error(place, "expected <Generator>"))
            }
        }
    }

    /// DESTool puts `<VioGenerator>` or `<VioSystem>` around it. Old files put `<cGenerator>` or
    /// `<aGenerator>` there, and lists of events beside it.
    fn wrapped_generator(&mut self) -> Result<(), Diagnostic> {
        let generator = self.opening_tag()?;
        self.generator(generator)?;
        while let Some(token) = self.tokens.next()? {
            if let Token::Begin(tag) = token {
                self.section(tag)?;
            }
        }
        Ok(())
    }

    fn generator(&mut self, root: Tag<'a>) -> Result<(), Diagnostic> {
        self.file.name = root.attribute("name").map(Word::text).unwrap_or_default().into();
        let mut is_first = true;
        while let Some(token) = self.tokens.next()? {
            match token {
                Token::Word(name) if is_first => self.file.name = name.text().into(),
                Token::Begin(tag) => self.section(tag)?,
                _ => {
                    let cause = format!("{} is outside every section", quoted(token.raw()));
                    return Err(self.source.error(token.raw(), cause));
                }
            }
            is_first = false;
        }
        if !self.sections_read.contains(&Section::Transitions) {
            return Err(self.source.error(root.raw, "this generator has no <TransRel> section"));
        }
        Ok(())
    }

    fn section(&mut self, tag: Tag<'a>) -> Result<(), Diagnostic> {
        let Some(section) = Section::of(tag) else {
            return if tag.name == "Controllable" {
                self.controllable_list()
            } else {
                self.skip(tag)
            };
        };
        let done = &mut self.sections_read;
        if done.contains(&section) {
            return Err(self.source.error(tag.raw, "this section is repeated"));
        }
        let follows_transitions = done.contains(&Section::Transitions);
        if follows_transitions != (section > Section::Transitions) {
            let side = if follows_transitions { "precede" } else { "follow" };
            let cause = format!("this section must {side} the transitions");
            return Err(self.source.error(tag.raw, cause));
        }
        let is_late = section == Section::Initial && done.contains(&Section::Marked);
        done.push(section);
        if is_late || self.is_xml_form && matches!(section, Section::Initial | Section::Marked) {
            self.warn_of_place(tag.raw);
        }
        self.is_xml_form |= tag.name == "TransitionRelation";
        match section {
            Section::Alphabet => self.alphabet()?,
            Section::States => self.state_list()?,
            Section::Transitions => self.transitions()?,
            Section::Observable => self.observable_list(tag)?,
            Section::EventAttributes => self.event_attributes()?,
            Section::Initial => {
                let initial = self.state_set()?;
                self.file.automaton.initial.extend(initial);
            }
            Section::Marked => {
                let marked = self.state_set()?;
                self.file.marked.extend(marked);
            }
        }
        Ok(())
    }

    fn name(&self, word: Word<'a>) -> Result<Cow<'a, str>, Diagnostic> {
        match word.text() {
            name if name.is_empty() => Err(self.source.error(word.0, "a name cannot be empty")),
            name if name.contains('\n') => {
                Err(self.source.error(word.0, "this quote is not closed on its line"))
            }
            name => Ok(name),
        }
    }

    fn check_size(&self, part: &str) -> Result<(), Diagnostic> {
        self.file.automaton.fits().map_err(|cause| self.source.error(part, cause))
    }
}
