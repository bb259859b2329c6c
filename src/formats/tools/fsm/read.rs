//! Reads both dialects and their mixes. The header and the columns are judged separately.

use super::EMPTY_TRACE;
use super::lines::{self, Line, TransitionLine, Visibility};
use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};
use crate::formats::shared::import::{Imported, SILENT};
use crate::formats::shared::limits::{self, MAX_STATES, MAX_TRANSITIONS};
use crate::formats::shared::source::{Source, is_number};
use crate::model::{EventId, Id, StateId, Transition};
use crate::text;

pub(in crate::formats) fn read(
    source: &Source,
    warnings: &mut Warnings,
) -> Result<Imported, Diagnostic> {
    let text = source.text.trim_start();
    let (header, body) = text.split_at(text.find('\n').unwrap_or(text.len()));
    let fields: Vec<&str> = header.split_whitespace().take(3).collect();
    if !matches!(fields.len(), 1 | 2) || !fields.iter().all(|field| is_number(field)) {
        return Err(source
            .error(header, "expected the number of states on the first line of a .fsm file")
            .with_help("VEiP's dialect adds the number of initial states"));
    }
    let mut reader = Reader { source, warnings, file: Imported::default(), gives_flags: false };
    let claimed = reader.count(fields[0], MAX_STATES, "states")?;
    let initial = fields.get(1).map(|field| reader.count(field, MAX_STATES, "initial states"));
    let initial = initial.transpose()?;
    reader.file.marked_are_secret = initial.is_some();

    // States first, because a line that splits in several ways is told by its target.
    reader.read_states(body)?;
    let blocks = reader.file.automaton.states.len();
    if initial.is_some_and(|initial| initial > blocks) {
        let cause = format!("more initial states than the {blocks} that the file lists");
        return Err(source.error(fields[1], cause));
    }
    if claimed != blocks {
        let claimed = text::count(claimed, "state");
        reader.warn(fields[0], || format!("this says {claimed}, but the file lists {blocks}"));
    }
    reader.file.automaton.initial = (0..initial.unwrap_or(1).min(blocks)).map(Id::at).collect();
    reader.read_moves(body)?;
    Ok(reader.file)
}

struct Reader<'a> {
    source: &'a Source<'a>,
    warnings: &'a mut Warnings,
    file: Imported,
    /// Whether some transition so far had `o` or `uo`.
    gives_flags: bool,
}

/// A state line, and how many transitions have followed it.
struct Block<'a> {
    state: StateId,
    count: &'a str,
    found: usize,
}

impl Reader<'_> {
    fn warn(&mut self, part: &str, cause: impl FnOnce() -> String) {
        self.warnings.add(|| self.source.error(part, cause()));
    }

    fn count(&self, field: &str, limit: usize, things: &str) -> Result<usize, Diagnostic> {
        let count = field.parse().unwrap_or(usize::MAX);
        limits::at_most(count, limit, things).map_err(|cause| self.source.error(field, cause))?;
        Ok(count)
    }

    fn check_size(&self, part: &str) -> Result<(), Diagnostic> {
        self.file.automaton.fits().map_err(|cause| self.source.error(part, cause))
    }

    fn read_states(&mut self, body: &str) -> Result<(), Diagnostic> {
        let marking_flag = if self.file.marked_are_secret { "0" } else { "1" };
        for line in lines::classify(body) {
            if let Line::Header(header) = line {
                let error = self.source.error(header, "a second automaton seems to begin here");
                return Err(error
                    .with_help("give each a file of its own, and compose them with --with")
                    .with_library_help("give each a file of its own"));
            }
            let Line::State { name, flag, count } = line else { continue };
            if !matches!(flag, "0" | "1") {
                return Err(self.source.error(flag, "the flag of a state must be 0 or 1"));
            }
            self.count(count, MAX_TRANSITIONS, "transitions")?;
            let states = &mut self.file.automaton.states;
            let position = states.len();
            let state = states.insert(name);
            if state.index() != position {
                let cause = format!("state {} has a second block", quoted(name));
                return Err(self.source.error(name, cause).with_help("merge them, or rename one"));
            }
            if flag == marking_flag {
                self.file.marked.push(state);
            }
            self.check_size(name)?;
        }
        Ok(())
    }

    fn read_moves(&mut self, body: &str) -> Result<(), Diagnostic> {
        let mut block: Option<Block> = None;
        for line in lines::classify(body) {
            match line {
                Line::State { count, .. } => {
                    let state = block.as_ref().map_or(0, |block| block.state.index() + 1);
                    let ended = block.replace(Block { state: Id::at(state), count, found: 0 });
                    self.check_count(ended);
                }
                Line::Transition(line) => {
                    let Some(block) = &mut block else {
                        let cause = "expected a state: name, 0 or 1, number of transitions";
                        return Err(self.source.error(line, cause));
                    };
                    block.found += 1;
                    self.read_move(block.state, line)?;
                }
                Line::Header(_) => {}
                Line::Event(line) => {
                    let cause = "expected an event: name, c or uc, o or uo";
                    let (name, visibility, is_controllable) =
                        lines::event(line).ok_or_else(|| self.source.error(line, cause))?;
                    let event = self.event(line, name, visibility, false);
                    self.note_control(event, is_controllable);
                    self.check_size(line)?;
                }
            }
        }
        self.check_count(block);
        Ok(())
    }

    fn check_count(&mut self, block: Option<Block>) {
        if let Some(Block { count, found, .. }) = block
            && count.parse() != Ok(found)
        {
            let listed = text::count(found, "transition");
            self.warn(count, || format!("this says {count}, but the state has {listed}"));
        }
    }

    fn read_move(&mut self, from: StateId, line: &str) -> Result<(), Diagnostic> {
        let states = &self.file.automaton.states;
        let known = lines::readings(line).find_map(|step| Some((states.find(step.target)?, step)));
        let (to, step) = match known {
            Some(known) => known,
            None => self.move_to_new_state(line)?,
        };
        let follows_veip = self.file.marked_are_secret && step.is_controllable.is_none();
        let event = self.event(line, step.event, step.visibility, follows_veip);
        self.note_control(event, step.is_controllable);
        self.file.automaton.transitions.push(Transition { from, event, to });
        self.check_size(line)
    }

    fn move_to_new_state<'l>(
        &mut self,
        line: &'l str,
    ) -> Result<(StateId, TransitionLine<'l>), Diagnostic> {
        let Some(step) = lines::readings(line).next() else {
            return Err(self
                .source
                .error(line, "expected a transition: event, target, c or uc, o or uo")
                .with_help("separate the fields with tabs when a name holds spaces"));
        };
        self.warn(step.target, || {
            format!("state {} has no block, so no transition leaves it", quoted(step.target))
        });
        Ok((self.file.automaton.states.insert(step.target), step))
    }

    fn event(
        &mut self,
        line: &str,
        name: &str,
        visibility: Visibility,
        follows_veip: bool,
    ) -> EventId {
        if name.is_empty() || name == EMPTY_TRACE {
            if !self.file.has_silent_moves && visibility == Visibility::Given(true) {
                self.warn(line, || format!("an empty label becomes {SILENT}, which nobody sees"));
            }
            let event = self.file.silent_event();
            self.note_visibility(line, event, false, false);
            return event;
        }
        let event = self.file.automaton.events.insert(name);
        let is_new = self.file.visibility(event).is_none();
        let is_seen = match visibility {
            Visibility::Given(is_seen) => is_seen,
            Visibility::Omitted => {
                if self.gives_flags && is_new {
                    self.warn(line, || "this line lacks o or uo; o is assumed".into());
                }
                true
            }
            Visibility::Slip(flag) => {
                let assumed = if follows_veip { "uo" } else { "o" };
                if is_new {
                    self.warn(flag, || format!("{flag} is not o or uo; {assumed} is assumed"));
                }
                !follows_veip
            }
        };
        self.gives_flags |= visibility != Visibility::Omitted;
        self.note_visibility(line, event, is_seen, follows_veip);
        event
    }

    /// One `uc` is enough, as in MDESops.
    fn note_control(&mut self, event: EventId, is_controllable: Option<bool>) {
        if is_controllable == Some(false) {
            self.file.set_controllable(event, false);
        }
    }

    /// Settles a contradiction the way the dialect's own tool does.
    fn note_visibility(&mut self, line: &str, event: EventId, is_seen: bool, follows_veip: bool) {
        let contradiction = if follows_veip {
            let disagrees = self.file.visibility(event) == Some(!is_seen);
            self.file.set_visibility(event, is_seen);
            disagrees.then(|| self.file.contradiction(event, "the last mention wins"))
        } else {
            self.file.mention(event, is_seen)
        };
        if let Some(cause) = contradiction {
            self.warn(line, || cause);
        }
    }
}
