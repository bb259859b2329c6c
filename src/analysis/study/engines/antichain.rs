//! Decides opacity as a language inclusion, from the most dangerous estimates alone.

use crate::analysis::study::Counts;
use crate::analysis::study::inquiry::Inquiry;
use crate::analysis::turns::{Engine, Search, Share, Turn};
use crate::analysis::verify::Inclusion;
use crate::model::DeriveError;

pub(super) fn enlist<'a>(inquiry: &Inquiry<'a>) -> Option<Engine<Inquiry<'a>>> {
    // An observer that needs many turns rarely ends first, unless it must be built anyway.
    let share = if inquiry.counts == Counts::Exact { Share::QUARTER } else { Share::EIGHTFOLD };
    let applies = !inquiry.model().notion.uses_hindsight();
    applies.then(|| Engine::new("antichain", share, Antichains(None)))
}

struct Antichains(Option<Inclusion>);

impl Search<Inquiry<'_>> for Antichains {
    fn advance(&mut self, inquiry: &mut Inquiry, work: usize) -> Result<Turn, DeriveError> {
        let Some(listed) = inquiry.listed(0)? else { return Ok(Turn::Paused) };
        let plant = &listed.plant;
        let inclusion = self.0.get_or_insert_with(|| Inclusion::new(plant, inquiry.budget));
        while let Some((knower, observed)) = inclusion.advance(&inquiry.open(), work)? {
            inquiry.settle_by_observation(plant, knower, observed);
        }
        Ok(Turn::Paused)
    }
}
