//! What an intruder is shown for one real event: inserted events, and then the real one unless it is erased.

use super::{EventId, Id, IntruderId, Model};

/// What becomes of the real event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Shown,
    Erased,
    /// The intruder misses it anyway, and is shown nothing.
    Unseen,
}

#[derive(Clone, Copy)]
pub(crate) struct Output<'a> {
    pub inserted: &'a [EventId],
    pub real: EventId,
    pub ending: Ending,
}

impl<'a> Output<'a> {
    /// For an intruder who sees the real event. A fake one at the very end is taken for it, which never costs more.
    pub fn of(shown: &'a [EventId], real: EventId) -> Self {
        match shown.strip_suffix(&[real]) {
            Some(inserted) => Self { inserted, real, ending: Ending::Shown },
            None => Self { inserted: shown, real, ending: Ending::Erased },
        }
    }

    pub fn events(self) -> Vec<EventId> {
        self.inserted
            .iter()
            .copied()
            .chain((self.ending == Ending::Shown).then_some(self.real))
            .collect()
    }

    /// One for each event that is inserted or erased.
    pub fn cost(self) -> u32 {
        self.inserted.len() as u32 + u32::from(self.ending == Ending::Erased)
    }

    pub fn is_untouched(self) -> bool {
        self.inserted.is_empty() && self.ending != Ending::Erased
    }
}

impl Model {
    pub fn can_insert(&self, event: EventId) -> bool {
        self.insertable.as_ref().is_none_or(|listed| listed.binary_search(&event).is_ok())
    }

    pub fn can_erase(&self, event: EventId) -> bool {
        self.erasable.binary_search(&event).is_ok()
    }

    pub fn output<'a>(
        &self,
        intruder: IntruderId,
        shown: &'a [EventId],
        real: EventId,
    ) -> Output<'a> {
        let output = Output::of(shown, real);
        if self.sees(intruder, real) { output } else { Output { ending: Ending::Unseen, ..output } }
    }

    /// `shown` has a string for each intruder, or just one for an intruder who plays alone.
    pub fn outputs<'a>(
        &self,
        shown: &'a [Vec<EventId>],
        real: EventId,
    ) -> impl Iterator<Item = Output<'a>> {
        let is_alone = shown.len() < self.intruders.len();
        shown.iter().enumerate().map(move |(at, own)| {
            if is_alone {
                Output::of(own, real)
            } else {
                self.output(IntruderId::at(at), own, real)
            }
        })
    }

    /// As `show_output`, with a `+` before each inserted event: `+d c`.
    pub fn mark_output(&self, output: Output) -> String {
        let fakes = output.inserted.iter().map(|&fake| format!("+{} ", self.events.show(fake)));
        fakes.chain([self.show_output(Output { inserted: &[], ..output })]).collect()
    }

    /// `d c`, or `d -c` where c is erased, or `ε` where it is unseen.
    pub fn show_output(&self, output: Output) -> String {
        match (output.ending, output.inserted) {
            (Ending::Erased, []) => format!("-{}", self.events.show(output.real)),
            (Ending::Erased, inserted) => {
                format!("{} -{}", self.show_events(inserted), self.events.show(output.real))
            }
            _ => self.show_events(&output.events()),
        }
    }
}
