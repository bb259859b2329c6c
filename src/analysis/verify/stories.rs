//! The innocent stories that someone who finds out had to give up, and what ends each.
//!
//! A *story* is a run that looks the same to its believer as the real one, and ends in cover. There
//! is one for each *case*: a way for the components that the secret names to be innocent. For one
//! intruder, it goes to that state of its case which is most like the real state, so that it differs from
//! the real run only where it must.

use crate::analysis::estimate::observation::run_into;
use crate::budget::{Budget, Outcome};
use crate::model::{ComponentId, EventId, IntruderId, Plant, Secrecy, StateId, States};

/// Each takes a search, and nobody reads more.
const MOST_CASES: usize = 12;
/// Once the first story is told, the others get about half a second between them.
const FOR_THE_OTHERS: usize = 30_000_000;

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
    pub states: States,
    /// The one that it ends in.
    pub end: States,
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
    let estimate = plant.known_after(sight, before, budget)?;
    let cases = if plant.has_parts() {
        plant.innocent_cases(&estimate, MOST_CASES)
    } else {
        // With no component to blame, there are only two ways to fail.
        let innocent = plant.only(Secrecy::NonSecret, estimate.listed()).into_iter();
        let (stuck, moving) = innocent.partition(|&state| plant.after(&[state], event).is_empty());
        ([stuck, moving].map(States::Listed).into_iter().filter(|set| !set.is_empty()).collect(), 0)
    };
    nearest_first(
        plant,
        cases,
        &plant.truth_after(before, budget)?,
        budget,
        |states, ends, budget| {
            let story = run_into(plant, sight, &sight.project(before), ends, budget)?;
            let end = plant.first_of(
                &plant.intersection([&plant.truth_after(&story, budget)?, ends], budget)?,
            );
            let downfall = match plant.moved(&end, event, budget)?.is_empty() {
                true => first_refusal(plant, intruder, &run[..=last], &end),
                false => Downfall::Incriminated { step: last },
            };
            Ok(Some(Story { states, end, run: story, downfall, is_case_shared: false }))
        },
    )
}

/// `tell` is given each case, and those of its states that are most like the `real` one.
fn nearest_first(
    plant: &Plant,
    (cases, untold): (Vec<States>, usize),
    real: &States,
    budget: &Budget,
    tell: impl Fn(States, &States, &Budget) -> Outcome<Option<Story>>,
) -> Outcome<Stories> {
    let mut cases =
        Vec::from_iter(cases.into_iter().map(|case| (plant.nearest(&case, real), case)));
    cases.sort_by_key(|case| case.0.0);
    let (mut stories, mut left) = (Stories { told: Vec::new(), untold }, usize::MAX);
    for ((_, ends), states) in cases {
        let (story, used) = budget
            .attempt(left, |budget| budget.poll().and_then(|()| tell(states, &ends, budget)))?;
        stories.untold += usize::from(story.is_none());
        stories.told.extend(story.flatten());
        left = left.saturating_sub(used).min(FOR_THE_OTHERS);
    }
    Ok(stories)
}

/// Traces the refusal of a run's last event back to its cause. A component may refuse only because
/// it has missed an earlier unseen step of the real run, which another one refuses.
fn first_refusal(plant: &Plant, intruder: IntruderId, run: &[EventId], end: &States) -> Downfall {
    let (model, mut step) = (&plant.model, run.len() - 1);
    let whole = plant.gist_on(plant.members(), end, 1);
    let state_of = |id| Some(whole.cases.first()?.now[whole.components.binary_search(&id).ok()?]);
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
    let estimates = group.iter().map(|&i| plant.known_after(plant.sight(i), run, budget));
    let estimates: Vec<States> = estimates.collect::<Outcome<_>>()?;
    let cases = plant.innocent_cases(&plant.union(&estimates, budget)?, MOST_CASES);
    nearest_first(plant, cases, &plant.truth_after(run, budget)?, budget, |states, _, budget| {
        // A member whose estimate meets a set or misses it, and what the two share.
        let member = |set: &States, allows: bool| -> Outcome<_> {
            for (&i, estimate) in group.iter().zip(&estimates) {
                let shared = plant.intersection([set, estimate], budget)?;
                if shared.is_empty() != allows {
                    return Ok(Some((i, shared)));
                }
            }
            Ok(None)
        };
        // Here the plainest story is the telling one, however far it strays from the run.
        let Some((believer, believed)) = member(&states, true)? else { return Ok(None) };
        let sight = plant.sight(believer);
        let story = run_into(plant, sight, &sight.project(run), &believed, budget)?;
        let end = plant.first_of(
            &plant.intersection([&plant.truth_after(&story, budget)?, &believed], budget)?,
        );
        let outright = member(&states, false)?;
        let is_case_shared = outright.is_none();
        let Some((doubter, _)) = outright.or(member(&end, false)?) else { return Ok(None) };
        let seen = |run| plant.sight(doubter).project(run);
        let downfall = parting(doubter, &seen(run), &seen(&story));
        Ok(Some(Story { states, end, run: story, downfall, is_case_shared }))
    })
}

/// Where what a doubter saw parts from what it would have seen. The two differ.
fn parting(doubter: IntruderId, seen: &[EventId], expected: &[EventId]) -> Downfall {
    let agreed = seen.iter().zip(expected).take_while(|(a, b)| a == b).count();
    match expected.get(agreed) {
        Some(event) if !seen[agreed..].contains(event) => Downfall::WouldHaveSeen(doubter, *event),
        _ => Downfall::Saw(doubter, seen[agreed]),
    }
}
