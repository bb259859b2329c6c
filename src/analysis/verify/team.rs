//! What intruders learn together: which secrets, and how few of them it takes.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::joint_search::{Found, JointSearch};
use crate::analysis::estimate::observation::producing;
use crate::budget::{Budget, Outcome, if_it_fits};
use crate::model::{EventId, Id, IntruderId, Plant, Sight, StateId};

/// A walk that cannot finish in a second or two is cut short, and says so.
const WALK_STEPS: i64 = 20_000_000;

pub(crate) struct TeamLeak {
    pub group: Vec<IntruderId>,
    /// It reveals to the group, and to no member alone.
    pub run: Vec<EventId>,
    /// False when the search for a smaller group was cut short.
    pub is_smallest: bool,
}

#[derive(Default)]
pub(crate) struct TeamSurvey {
    /// Each secret state that the plant can be in while the joint estimate reveals, with a shortest observation for it.
    pub secrets: BTreeMap<StateId, Vec<EventId>>,
    pub leak: Option<TeamLeak>,
    pub is_complete: bool,
}

/// Any leak that it finds is that of all intruders, and no smaller group is looked for.
pub(crate) fn survey_of_everyone(plant: &Arc<Plant>, budget: &Budget) -> Outcome<TeamSurvey> {
    let everyone: Vec<IntruderId> = plant.intruders().collect();
    let secret_count = plant.states().filter(|&state| plant.is_secret(state)).count();
    let mut survey = TeamSurvey::default();
    let mut walk = || {
        let mut search = JointSearch::new(plant, &everyone, &budget.with_effort(WALK_STEPS))?;
        while let Found::Revealing(tuple) = search.advance(usize::MAX)? {
            for state in search.actual(tuple).into_iter().filter(|&state| plant.is_secret(state)) {
                survey.secrets.entry(state).or_insert_with(|| search.observation(tuple));
            }
            if survey.leak.is_none() && !search.reveals_to_a_member(tuple) {
                survey.leak = Some(TeamLeak {
                    group: everyone.clone(),
                    run: producing(plant, plant.actual_sight(), &search.observation(tuple)),
                    is_smallest: true,
                });
            }
            if survey.leak.is_some() && survey.secrets.len() == secret_count {
                break;
            }
        }
        Ok(())
    };
    survey.is_complete = if_it_fits(walk())?.is_some();
    Ok(survey)
}

pub(crate) fn survey(plant: &Arc<Plant>, budget: &Budget) -> Outcome<TeamSurvey> {
    let mut survey = survey_of_everyone(plant, budget)?;
    if let Some(leak) = &mut survey.leak {
        match if_it_fits(smaller_group(plant, &budget.with_effort(WALK_STEPS)))? {
            Some(Some(smaller)) => *leak = smaller,
            Some(None) => {}
            None => leak.is_smallest = false,
        }
    }
    Ok(survey)
}

fn smaller_group(plant: &Arc<Plant>, budget: &Budget) -> Outcome<Option<TeamLeak>> {
    for size in 2..plant.intruder_count() {
        let mut next = Some((0..size).collect::<Vec<_>>());
        while let Some(picks) = next {
            let group: Vec<IntruderId> = picks.iter().map(|&at| IntruderId::at(at)).collect();
            budget.spend(1000)?;
            let mut search = JointSearch::new(plant, &group, budget)?;
            while let Found::Revealing(tuple) = search.advance(usize::MAX)? {
                if !search.reveals_to_a_member(tuple) {
                    return Ok(Some(TeamLeak {
                        run: producing(
                            plant,
                            &Sight::of(&plant.model, group.iter().copied()),
                            &search.observation(tuple),
                        ),
                        group,
                        is_smallest: true,
                    }));
                }
            }
            next = next_combination(picks, plant.intruder_count());
        }
    }
    Ok(None)
}

pub(in crate::analysis) fn next_combination(
    mut picks: Vec<usize>,
    total: usize,
) -> Option<Vec<usize>> {
    let size = picks.len();
    let place = (0..size).rfind(|&place| picks[place] + size - place < total)?;
    let first = picks[place] + 1;
    picks[place..].iter_mut().zip(first..).for_each(|(pick, value)| *pick = value);
    Some(picks)
}

/// Some of the intruders who learn the secret from a joint leak, of whom none can be spared on that run.
/// `None` if one of them learns it alone.
pub(crate) fn behind(plant: &Plant, run: &[EventId], budget: &Budget) -> Outcome<Option<TeamLeak>> {
    let estimates =
        plant.intruders().map(|i| Ok((i, plant.known_after(plant.sight(i), run, budget)?)));
    let mut group: Vec<_> = estimates.collect::<Outcome<_>>()?;
    if group.iter().any(|(i, estimate)| plant.for_watcher(*i).reveals(estimate)) {
        return Ok(None);
    }
    for at in (0..group.len()).rev() {
        let spared = group.remove(at);
        if group.len() < 2
            || !plant.reveals(&plant.intersection(group.iter().map(|it| &it.1), budget)?)
        {
            group.insert(at, spared);
        }
    }
    let group: Vec<IntruderId> = group.into_iter().map(|member| member.0).collect();
    Ok(Some(TeamLeak { is_smallest: group.len() <= 2, group, run: run.to_vec() }))
}
