//! Whether one more event that can be faked or erased would make a model enforceable.

use crate::analysis::Study;
use crate::budget::{Budget, Outcome, if_it_fits};
use crate::model::{DeriveError, Edit, EventId};

/// For all events together. The answer is a bonus, so the rest are left open.
const STEPS: i64 = 8_000_000;

pub(super) fn one_more_event(study: &Study, budget: &Budget) -> Outcome<String> {
    let (plant, model) =
        (&study.whole(budget).map_err(DeriveError::into_stop)?.plant, &study.model);
    let seen = || plant.actual_sight().events();
    let fakes: Vec<EventId> = seen().filter(|&event| !model.can_insert(event)).collect();
    let erasures: Vec<EventId> = seen().filter(|&event| !model.can_erase(event)).collect();
    let total = fakes.len() + erasures.len();
    if total == 0 {
        return Ok("Every event can be faked and erased already.".into());
    }
    let (overall, mut open) = (
        budget.stage("the trial of one more event", "state").keeping_its_name().with_effort(STEPS),
        0,
    );
    let mut enough = |events: Vec<EventId>, allow: fn(EventId) -> Edit| -> Outcome<Vec<EventId>> {
        let mut found = Vec::new();
        for event in events {
            let decide = || {
                let freer = study.allowing(&allow(event), &overall)?;
                freer
                    .whole(&overall)
                    .map_err(DeriveError::into_stop)?
                    .is_jointly_enforceable(&overall)
            };
            match if_it_fits(overall.poll().and_then(|()| decide()))? {
                Some(is_enforceable) => found.extend(is_enforceable.then_some(event)),
                None => open += 1,
            }
        }
        Ok(found)
    };
    let (fakes, erasures) =
        (enough(fakes, Edit::ToggleInsertable)?, enough(erasures, Edit::ToggleErasable)?);
    let ways = [("faked", fakes), ("erased", erasures)].into_iter().filter(|way| !way.1.is_empty());
    let ways: Vec<String> = ways
        .map(|(how, events)| format!("{} could be {how}", plant.list_events(&events, "or")))
        .collect();
    let rest = if open > 0 {
        format!(" {open} of the {total} ways to allow one more were too large to try.")
    } else {
        String::new()
    };
    Ok(match ways.is_empty() {
        false => format!("It would be enforceable if {}.{rest}", ways.join(", or if ")),
        true if open == 0 => "Allowing one more event to be faked or erased would not be enough.".into(),
        true if open == total => "Whether one more event that can be faked or erased would be enough is undecided: it is too large to try.".into(),
        true => format!("No one more event that can be faked or erased was found to be enough.{rest}"),
    })
}
