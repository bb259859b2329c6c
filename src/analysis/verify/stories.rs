//! The innocent stories that someone who finds out had to give up, and what ends each.
//!
//! A *story* is a run that looks the same to its believer as the real one, and ends in cover. There
//! is one for each *case*: a way for the components that the secret names to be innocent. Of all
//! states of a case, the story goes to the one most like the real state, so that it differs from
//! the real run only where it must.

use crate::analysis::estimate::observation::{estimate_after, producing_into};
use crate::budget::{Budget, Outcome};
use crate::model::{
    ComponentId, EventId, IntruderId, Plant, Secrecy, StateId, StateSet, intersect, sorted,
};

/// Each takes a search, and nobody reads more.
const MOST_CASES: usize = 12;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Downfall {
    /// It cannot follow this step of the real run. In a plant of components, one of them refuses in that state.
    Refused { step: usize, by: Option<(ComponentId, StateId)> },
    /// It can follow this step, but to no innocent state.
    Incriminated { step: usize },
    /// It has an event that another intruder would have seen.
    WouldHaveSeen(IntruderId, EventId),
    /// It lacks one that another intruder saw.
    Saw(IntruderId, EventId),
}

pub(crate) struct Story {
    /// The innocent states that it stands for.
    pub states: StateSet,
    /// The one that it ends in.
    pub end: StateSet,
    pub run: Vec<EventId>,
    pub downfall: Downfall,
    /// Whether its doubter allows the same case, though by other states.
    pub is_case_shared: bool,
}

/// The story most like the real run comes first.
#[derive(Default)]
pub(crate) struct Stories {
    pub told: Vec<Story>,
    /// How many cases are left.
    pub untold: usize,
}

/// The stories that one intruder still had before the last event that it saw of a leak.
pub(crate) fn of_one(
    plant: &Plant,
    intruder: IntruderId,
    run: &[EventId],
    budget: &Budget,
) -> Outcome<Stories> {
    let sight = plant.sight(intruder);
    let Some(last) = run.iter().rposition(|&event| sight.sees(event)) else {
        return Ok(Stories::default());
    };
    let (before, event) = (&run[..last], run[last]);
    let innocent = plant.only(Secrecy::NonSecret, &estimate_after(plant, intruder, before));
    let (cases, untold) = if plant.has_parts() {
        plant.by_case(&innocent, MOST_CASES)
    } else {
        // With no component to blame, there are only two ways to fail.
        let (stuck, moving) =
            innocent.iter().partition(|&&state| plant.after(&[state], event).is_empty());
        ([stuck, moving].into_iter().filter(|set: &StateSet| !set.is_empty()).collect(), 0)
    };
    let real = truth(plant, before);
    let mut told = Vec::new();
    for states in cases {
        budget.poll()?;
        let (distance, ends) = plant.nearest(&states, &real);
        let wanted = |end| ends.binary_search(&end).is_ok();
        let story = producing_into(plant, sight, &sight.project(before), wanted);
        let end = plant.first_of(&intersect(&truth(plant, &story), &ends));
        let downfall = match plant.after(&end, event).is_empty() {
            true => first_refusal(plant, intruder, &run[..=last], &end),
            false => Downfall::Incriminated { step: last },
        };
        told.push((distance, Story { states, end, run: story, downfall, is_case_shared: false }));
    }
    told.sort_by_key(|story| story.0);
    Ok(Stories { told: told.into_iter().map(|story| story.1).collect(), untold })
}

/// Traces the refusal of a run's last event back to its cause. A component may refuse only because
/// it has missed an earlier unseen step of the real run, which another one refuses.
fn first_refusal(plant: &Plant, intruder: IntruderId, run: &[EventId], end: &StateSet) -> Downfall {
    let (model, mut step) = (&plant.model, run.len() - 1);
    let state_of = |id| plant.project(end, id).first().copied();
    let offers = |id: ComponentId, event| {
        let mut leaving =
            state_of(id).into_iter().flat_map(|at| model.components()[id].leaving(at));
        leaving.any(|t| t.event == event)
    };
    let members = plant.members();
    let refusers = |event| {
        members
            .iter()
            .copied()
            .filter(move |&id| model.components()[id].has(event) && !offers(id, event))
    };
    let unseen = run[..step].iter().rposition(|&event| model.sees(intruder, event));
    let unseen = unseen.map_or(0, |seen| seen + 1);
    while let Some(earlier) = (unseen..step).find(|&earlier| {
        refusers(run[earlier]).next().is_some()
            && refusers(run[step]).any(|id| offers(id, run[earlier]))
    }) {
        step = earlier;
    }
    let by = refusers(run[step]).next().filter(|_| plant.has_parts());
    Downfall::Refused { step, by: by.and_then(|id| Some((id, state_of(id)?))) }
}

/// The stories that some of a group believe after a run, and that others of them can refute.
pub(crate) fn of_team(
    plant: &Plant,
    group: &[IntruderId],
    run: &[EventId],
    budget: &Budget,
) -> Outcome<Stories> {
    let estimates: Vec<StateSet> = group.iter().map(|&i| estimate_after(plant, i, run)).collect();
    let innocent = plant.only(Secrecy::NonSecret, &sorted(estimates.concat()));
    let (cases, untold) = plant.by_case(&innocent, MOST_CASES);
    let real = truth(plant, run);
    let mut told = Vec::new();
    for states in cases {
        budget.poll()?;
        let (distance, ends) = plant.nearest(&states, &real);
        let end = plant.first_of(&ends);
        let member = |set: &StateSet, allows: bool| {
            let found = estimates.iter().position(|its| intersect(set, its).is_empty() != allows);
            found.map(|at| group[at])
        };
        let outright = member(&states, false);
        let Some((believer, doubter)) = member(&end, true).zip(outright.or(member(&end, false)))
        else {
            continue;
        };
        let sight = plant.sight(believer);
        let story = producing_into(plant, sight, &sight.project(run), |state| end == [state]);
        let seen = |run| plant.sight(doubter).project(run);
        let downfall = parting(doubter, &seen(run), &seen(&story));
        let is_case_shared = outright.is_none();
        told.push((distance, Story { states, end, run: story, downfall, is_case_shared }));
    }
    told.sort_by_key(|story| story.0);
    Ok(Stories { told: told.into_iter().map(|story| story.1).collect(), untold })
}

/// Where what a doubter saw parts from what it would have seen. The two differ.
fn parting(doubter: IntruderId, seen: &[EventId], expected: &[EventId]) -> Downfall {
    let agreed = seen.iter().zip(expected).take_while(|(a, b)| a == b).count();
    match expected.get(agreed) {
        Some(event) if !seen[agreed..].contains(event) => Downfall::WouldHaveSeen(doubter, *event),
        _ => Downfall::Saw(doubter, seen[agreed]),
    }
}

/// The states that the plant itself can be in after exactly this run.
fn truth(plant: &Plant, run: &[EventId]) -> StateSet {
    run.iter().fold(plant.initial.clone(), |set, &event| plant.after(&set, event))
}
