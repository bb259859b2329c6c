//! What would help: the smallest fix of a leak, and for insertion another rule, a higher bound, or more events that can be faked or erased.

use std::cmp::Reverse;

use crate::analysis::repair::{self, EditKinds, Goal};
use crate::analysis::{Options, Pipeline, Rule, Study};
use crate::budget::{Budget, Outcome, if_it_fits};
use crate::model::{DeriveError, Edit, EventId, sorted};
use crate::text;

/// For each kind of remedy. The answer is a bonus, so what takes longer is left open.
const STEPS: i64 = 8_000_000;

/// A sentence for each kind that helps. `pipeline` is that of the study's whole plant, and
/// `lost_run` one on which insertion fails.
pub(super) fn fixes(
    study: &Study,
    pipeline: &Pipeline,
    lost_run: &[EventId],
    budget: &Budget,
) -> Outcome<Vec<String>> {
    let trial =
        || budget.stage("the trial of remedies", "state").keeping_its_name().with_effort(STEPS);
    let mut fixes = Vec::from_iter(if_it_fits(other_rule(pipeline, &trial()))?.flatten());
    fixes.extend(if_it_fits(higher_bound(pipeline, &trial()))?.flatten());
    match one_more_event(study, pipeline, lost_run, &trial())? {
        Ok(enough) => fixes.push(enough),
        Err(_) if !fixes.is_empty() => {}
        Err(not_enough) => {
            let erasures = if_it_fits(several_erasures(study, pipeline, &trial()))?.flatten();
            fixes.push(erasures.unwrap_or(not_enough));
        }
    }
    Ok(fixes)
}

fn other_rule(pipeline: &Pipeline, budget: &Budget) -> Outcome<Option<String>> {
    let options = Options { rule: Rule::Coordinator, ..pipeline.options };
    let helps = options != pipeline.options
        && pipeline.with_options(options).is_jointly_enforceable(budget)?;
    Ok(helps.then(|| "Under the coordinator rule it is enforceable.".into()))
}

fn higher_bound(pipeline: &Pipeline, budget: &Budget) -> Outcome<Option<String>> {
    let Some(mut bound) = pipeline.options.max_insert else { return Ok(None) };
    let is_enough = |max_insert| {
        budget.poll()?;
        pipeline
            .with_options(Options { max_insert, ..pipeline.options })
            .is_jointly_enforceable(budget)
    };
    if !is_enough(None)? {
        return Ok(None);
    }
    // No insertion is longer than an observer, so this ends.
    while !is_enough(Some(bound + 1))? {
        bound += 1;
    }
    let events = text::count(bound + 1, "event");
    Ok(Some(format!("It would be enforceable if {events} could be inserted at a time.")))
}

fn is_enough(study: &Study, edits: &[Edit], budget: &Budget) -> Outcome<bool> {
    budget.poll()?;
    let freer = study.allowing(edits, budget)?;
    freer.whole(budget).map_err(DeriveError::into_stop)?.is_jointly_enforceable(budget)
}

/// The events that are each enough, or else what is known of that.
fn one_more_event(
    study: &Study,
    pipeline: &Pipeline,
    lost_run: &[EventId],
    budget: &Budget,
) -> Outcome<Result<String, String>> {
    let (plant, model) = (&pipeline.plant, &study.model);
    let seen = || plant.actual_sight().events();
    let fakes: Vec<EventId> = seen().filter(|&event| !model.can_insert(event)).collect();
    let erasures: Vec<EventId> = seen().filter(|&event| !model.can_erase(event)).collect();
    let (total, mut open) = (fakes.len() + erasures.len(), 0);
    let mut enough =
        |mut events: Vec<EventId>, allow: fn(EventId) -> Edit| -> Outcome<Vec<EventId>> {
            // The events nearest to the loss are the likeliest, so they get the effort first.
            events.sort_by_cached_key(|event| Reverse(lost_run.iter().rposition(|it| it == event)));
            let mut found = Vec::new();
            for event in events {
                match if_it_fits(is_enough(study, &[allow(event)], budget))? {
                    Some(is_enforceable) => found.extend(is_enforceable.then_some(event)),
                    None => open += 1,
                }
            }
            Ok(sorted(found))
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
        false => Ok(format!("It would be enforceable if {}.{rest}", ways.join(", or if "))),
        true if total == 0 => Err("Every event can be faked and erased already.".into()),
        true if open == 0 => Err("Allowing one more event to be faked or erased would not be enough.".into()),
        true if open == total => Err("Whether one more event that can be faked or erased would be enough is undecided: it is too large to try.".into()),
        true => Err(format!("No one more event that can be faked or erased was found to be enough.{rest}")),
    })
}

/// Events that are enough together, of which none can be spared.
fn several_erasures(
    study: &Study,
    pipeline: &Pipeline,
    budget: &Budget,
) -> Outcome<Option<String>> {
    let seen = pipeline.plant.actual_sight().events();
    let mut needed: Vec<EventId> = seen.filter(|&event| !study.model.can_erase(event)).collect();
    let are_enough = |events: &[EventId]| {
        is_enough(study, &Vec::from_iter(events.iter().copied().map(Edit::ToggleErasable)), budget)
    };
    if !are_enough(&needed)? {
        return Ok(None);
    }
    for at in (0..needed.len()).rev() {
        let spared = needed.remove(at);
        if !are_enough(&needed)? {
            needed.insert(at, spared);
        }
    }
    Ok(Some(format!(
        "It would be enforceable if {} could be erased.",
        pipeline.plant.list_events(&needed, "and")
    )))
}

/// `None` where the search for one takes more than a moment.
pub(super) fn smallest_fix(study: &Study, budget: &Budget) -> Outcome<Option<String>> {
    let budget = budget.with_effort(STEPS);
    for kinds in [EditKinds::Hide, EditKinds::Remove] {
        let mut found = Vec::new();
        let search =
            repair::search(study, Goal::Opaque, kinds, &budget, &mut |repair| found.push(repair));
        let is_complete = if_it_fits(search)?.is_some();
        let others = match (found.len().saturating_sub(1), is_complete) {
            (0, true) => String::new(),
            (0, false) => " opx repair looks for more.".into(),
            (1, false) => " There is at least 1 more.".into(),
            (1, true) => " There is 1 more.".into(),
            (more, true) => format!(" There are {more} more."),
            (more, false) => format!(" There are at least {more} more."),
        };
        if let Some(first) = found.first() {
            return Ok(Some(format!("Smallest fix: {}.{others}", first.describe(&study.model))));
        } else if !is_complete {
            break;
        }
    }
    Ok(None)
}
