//! Visits every estimate: each intruder's observer, and all that they can hold together.

use crate::analysis::estimate::Unfinished;
use crate::analysis::pipeline::Pipeline;
use crate::analysis::study::Counts;
use crate::analysis::study::inquiry::Inquiry;
use crate::analysis::turns::{Engine, Problem, Search, Share, Turn};
use crate::analysis::verify::{Found, JointSearch};
use crate::budget::Outcome;
use crate::model::{DeriveError, IntruderId, Knower};

/// What `Counts::IfCheap` spends on all observers together: some hundredths of a second.
const CHEAP_COUNTING: usize = 12_000_000;

pub(super) fn enlist<'a>(inquiry: &Inquiry<'a>) -> Option<Engine<Inquiry<'a>>> {
    let applies = !inquiry.model().notion.uses_hindsight();
    applies.then(|| Engine::new("observers", Share::ONE, Observers::default()))
}

#[derive(Default)]
struct Observers {
    /// The work that it was given while the plant was not yet listed.
    waited: Option<usize>,
    joint: Option<JointSearch>,
}

impl Search<Inquiry<'_>> for Observers {
    fn advance(&mut self, inquiry: &mut Inquiry, work: usize) -> Result<Turn, DeriveError> {
        let Some(listed) = inquiry.listed(work)? else { return Ok(Turn::Paused) };
        let work = work - *self.waited.get_or_insert(work.saturating_sub(Inquiry::PACE.first_turn));
        for knower in inquiry.open() {
            match knower {
                _ if !inquiry.is_open(knower) => {}
                Knower::Intruder(i) => build(inquiry, &listed, i, work)?,
                Knower::Coordinator => self.search_jointly(inquiry, &listed, work)?,
            }
        }
        self.joint.take_if(|_| !inquiry.is_open(Knower::Coordinator));
        Ok(Turn::Paused)
    }
}

impl Observers {
    fn search_jointly(
        &mut self,
        inquiry: &mut Inquiry,
        listed: &Pipeline,
        work: usize,
    ) -> Outcome<()> {
        let plant = &listed.plant;
        let search = match &mut self.joint {
            Some(search) => search,
            free => {
                let everyone: Vec<IntruderId> = plant.intruders().collect();
                free.insert(JointSearch::new(plant, &everyone, inquiry.budget)?)
            }
        };
        while search.work() < work {
            let observed = match search.advance(16)? {
                Found::Revealing(at) => Some(search.observation(at)),
                Found::NoMore => None,
                Found::NotYet => continue,
            };
            inquiry.settle_by_observation(plant, Knower::Coordinator, observed);
            break;
        }
        Ok(())
    }
}

/// Builds one observer until it has had `work` in all. A finished one is the pipeline's from then on.
fn build(
    inquiry: &mut Inquiry,
    listed: &Pipeline,
    intruder: IntruderId,
    work: usize,
) -> Outcome<()> {
    let is_open = inquiry.is_open(Knower::Intruder(intruder));
    let observer = match &mut inquiry.observers[intruder] {
        Some(observer) => observer,
        free => free.insert(listed.begin_observer(intruder, inquiry.budget)?),
    };
    let is_finished = observer.advance(work);
    let leak = is_open.then(|| observer.leak()).flatten();
    if let Some(observer) = inquiry.observers[intruder].take_if(|_| is_finished == Ok(true)) {
        let states = listed.keep_observer(intruder, observer.finish()?).len();
        let is_whole = !listed.plant.is_partial();
        inquiry.check.observer_states[intruder] = is_whole.then_some(states);
    }
    if is_open && (leak.is_some() || is_finished == Ok(true)) {
        inquiry.settle_by_observation(&listed.plant, Knower::Intruder(intruder), leak);
    }
    is_finished.map(drop)
}

/// Finishes the observers that the inquiry wants counted, the smallest first.
pub(in crate::analysis::study) fn count(inquiry: &mut Inquiry) -> Result<(), DeriveError> {
    match inquiry.counts {
        Counts::Exact => count_within(inquiry, usize::MAX),
        // No verdict depends on it, so a limit here leaves nothing undecided.
        Counts::IfCheap => count_within(inquiry, CHEAP_COUNTING).or(Ok(())),
        Counts::None => Ok(()),
    }
}

fn count_within(inquiry: &mut Inquiry, most_work: usize) -> Result<(), DeriveError> {
    let (listed, mut spent) = (inquiry.subject.listed(inquiry.budget)?, 0);
    while spent < most_work && !inquiry.check.is_complete() {
        for i in listed.plant.intruders() {
            if let Some(known) = listed.known_observer(i) {
                (inquiry.check.observer_states[i], inquiry.observers[i]) =
                    (Some(known.len()), None);
            } else {
                let so_far = inquiry.observers[i].as_ref().map_or(0, Unfinished::work);
                build(inquiry, &listed, i, so_far + Inquiry::PACE.first_turn)?;
                spent += inquiry.observers[i].as_ref().map_or(0, |its| its.work() - so_far);
            }
        }
    }
    Ok(())
}
