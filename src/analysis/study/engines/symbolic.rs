//! Decides on decision diagrams, with one search for each knower.

use std::sync::Arc;

use foldhash::HashMap;

use crate::analysis::study::inquiry::Inquiry;
use crate::analysis::study::subject::Subject;
use crate::analysis::turns::{Engine, Meter, Search, Share, Turn};
use crate::analysis::verify::symbolic::{Backward, DiagramSearch, Forward, Lookout, News, Walks};
use crate::budget::{Budget, Outcome};
use crate::model::symbolic::Space;
use crate::model::{DeriveError, Knower};

/// A step on diagrams takes about as long as this many units of an observer's work.
const STEP_COST: usize = 2;
/// After this many steps of all searches, about two seconds, a leak is taken that may not be a shortest.
const PATIENCE: usize = 30_000_000;
/// A part has this much work to itself, before the same searches begin on the whole.
const HEAD_START: usize = 400_000;

/// On the inquiry's subject, and on the whole if that is more. The other components can only rule
/// behaviour out, which often leaves less to search.
pub(super) fn enlist<'a>(inquiry: &Inquiry<'a>) -> Vec<Option<Engine<Inquiry<'a>>>> {
    let whole = inquiry.whole.as_ref().filter(|whole| whole.members != inquiry.subject.members);
    let mut engines = Vec::new();
    for (subject, delay) in [(&inquiry.subject, 0)].into_iter().chain(whole.zip(Some(HEAD_START))) {
        let share = if delay == 0 { Share::FOURFOLD } else { Share::TWOFOLD };
        engines.extend([
            Searches::<Backward>::on(subject, delay)
                .map(|it| Engine::new("backward", Share::TWOFOLD, it)),
            Searches::<Forward>::on(subject, delay).map(|it| Engine::new("forward", share, it)),
            Searches::<Walks>::on(subject, delay)
                .map(|it| Engine::new("walks", Share::TWOFOLD, it)),
        ]);
    }
    engines
}

struct Searches<S> {
    subject: Arc<Subject>,
    /// The work that it lets pass.
    delay: usize,
    each: HashMap<Knower, Knowers<S>>,
}

impl<S> Searches<S> {
    fn on(subject: &Arc<Subject>, delay: usize) -> Option<Self> {
        subject.has_diagrams().then(|| Self {
            subject: subject.clone(),
            delay,
            each: HashMap::default(),
        })
    }
}

#[derive(Default)]
struct Knowers<S> {
    /// `None` once it is spent.
    search: Option<S>,
    lookout: Option<Lookout>,
    meter: Meter,
}

impl<S: DiagramSearch> Search<Inquiry<'_>> for Searches<S> {
    fn advance(&mut self, inquiry: &mut Inquiry, work: usize) -> Result<Turn, DeriveError> {
        let Some(work) = work.checked_sub(self.delay) else { return Ok(Turn::Paused) };
        let Some(space) = inquiry.space(&self.subject)? else { return Ok(Turn::Spent) };
        let mut turn = Turn::Spent;
        for knower in inquiry.open() {
            let begin = || Knowers { search: Some(S::default()), ..Knowers::default() };
            let Knowers { search, lookout, meter } = self.each.entry(knower).or_insert_with(begin);
            let name = format!("the search for a leak to {}", space.model.knower_name(knower));
            let before = meter.spent;
            meter.run(
                work / STEP_COST,
                &inquiry.budget.stage(&name, "diagram node"),
                |budget| pursue(inquiry, &space, knower, search, lookout, budget),
            )?;
            inquiry.bounds.steps += meter.spent - before;
            let is_late = inquiry.bounds.steps > PATIENCE
                && search.as_ref().is_some_and(S::has_done_its_best);
            if is_late && !inquiry.subject.is_easily_listed() {
                inquiry.settle_for_the_best(knower);
            }
            turn = if search.is_some() { Turn::Paused } else { turn };
        }
        Ok(turn)
    }
}

/// Until the budget ends, the knower has its verdict, or the search is spent.
fn pursue(
    inquiry: &mut Inquiry,
    space: &Space,
    knower: Knower,
    slot: &mut Option<impl DiagramSearch>,
    lookout: &mut Option<Lookout>,
    budget: &Budget,
) -> Outcome<()> {
    while let Some(search) =
        slot.as_mut().filter(|search| !search.rests() && inquiry.is_open(knower))
    {
        let news = space.with(budget, |it| {
            let lookout = match &mut *lookout {
                Some(lookout) => lookout,
                free => free.insert(Lookout::new(it, knower)?),
            };
            search.advance(it, lookout, &inquiry.known_leaks())
        })?;
        match news {
            News::Opaque => inquiry.settle_on(&space.members, knower, None),
            News::Leak(leak) if leak.is_shortest => {
                inquiry.settle_on(&space.members, knower, Some(leak))
            }
            News::Leak(leak) => inquiry.suggest(&space.members, knower, leak),
            News::NoneShorter(length) => inquiry.rule_out(knower, length),
            News::Spent => *slot = None,
        }
    }
    Ok(())
}
