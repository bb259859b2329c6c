//! Which secret states can be revealed, and to whom.

use std::collections::{BTreeMap, BTreeSet};

use super::{Finding, Line, Topic};
use crate::analysis::{Check, Pipeline, Script, Study, TeamSurvey, observation, team};
use crate::budget::{Budget, Outcome};
use crate::model::{EventId, IntruderId, SMALL_PLANT, StateId, StateSet, Watcher};
use crate::text;

const STATES_LISTED: usize = 100;
/// The list is a courtesy, and not worth a large observer.
const OBSERVER_STEPS: i64 = 2_000_000;

/// `team` is the survey of the components that gave the verdicts. A small whole plant tells more.
pub(super) fn revealable(
    study: &Study,
    check: &Check,
    team: Option<TeamSurvey>,
    budget: &Budget,
) -> Outcome<Option<Finding>> {
    // It takes an observer to know them all.
    let is_small = study.witness(check, budget)?.is_listed();
    let Some(witness) = study.listed_witness(check).filter(|_| is_small) else { return Ok(None) };
    let whole = witness.plant.is_partial().then(|| study.whole_within(SMALL_PLANT, budget).ok());
    let Some(whole) =
        whole.flatten().filter(|whole| whole.plant.state_count() < SMALL_PLANT as usize / 10)
    else {
        return Ok(Some(listed(&witness, check, team.as_ref(), budget)));
    };
    let team = team.map(|_| team::survey_of_everyone(&whole.plant, budget)).transpose()?;
    Ok(Some(listed(&whole, check, team.as_ref(), budget)))
}

fn listed(
    pipeline: &Pipeline,
    check: &Check,
    team: Option<&TeamSurvey>,
    budget: &Budget,
) -> Finding {
    let plant = &pipeline.plant;
    let mut is_complete = team.is_none_or(|team| team.is_complete)
        && check.joint.as_ref().is_some_and(|joint| joint.holds().is_some());
    let mut knowers: BTreeMap<StateId, Vec<(IntruderId, Vec<EventId>)>> = BTreeMap::new();
    for intruder in plant.intruders() {
        let mut note = |estimate: StateSet, observation: &dyn Fn() -> Vec<EventId>| {
            for state in
                estimate.into_iter().filter(|&state| plant.for_watcher(intruder).is_secret(state))
            {
                let known = knowers.entry(state).or_default();
                known.extend(
                    known
                        .last()
                        .is_none_or(|last| last.0 != intruder)
                        .then(|| (intruder, observation())),
                );
            }
        };
        let observer = pipeline.observer(intruder, &budget.with_effort(OBSERVER_STEPS)).ok();
        match (observer, check.intruders[intruder].leak()) {
            (Some(observer), _) => {
                for estimate in observer.estimates().filter(|&estimate| observer.reveals(estimate))
                {
                    note(observer.states(estimate), &|| observer.observation(estimate));
                }
            }
            (None, leak) => {
                leak.into_iter().for_each(|leak| {
                    note(observation::estimate_after(plant, intruder, &leak.run), &|| {
                        leak.observed.clone()
                    })
                });
                is_complete = false;
            }
        }
    }
    // A part of the plant has leaks that the rest refuses, and then a longer one may be real or not.
    let is_real = |state: StateId, watcher: Watcher, observed: &[EventId]| {
        !plant.is_partial()
            || super::is_run(
                plant,
                &observation::producing_into(plant, plant.sight(watcher), observed, |end| {
                    end == state
                }),
            )
    };
    let mut is_doubtful = false;
    for (&state, known) in &mut knowers {
        let found = known.len();
        known.retain(|(intruder, observed)| is_real(state, (*intruder).into(), observed));
        is_doubtful |= known.len() < found;
    }
    knowers.retain(|_, known| !known.is_empty());
    let by_team = |state: &StateId| {
        team?.secrets.get(state).filter(|observed| is_real(*state, Watcher::Actual, observed))
    };
    is_doubtful |=
        team.is_some_and(|team| team.secrets.keys().any(|state| by_team(state).is_none()));
    is_complete &= !is_doubtful;
    let (exposed, safe): (StateSet, StateSet) = plant
        .states()
        .filter(|&s| plant.is_secret_to_anyone(s))
        .partition(|s| knowers.contains_key(s) || by_team(s).is_some());
    let mut lines = Vec::new();
    // States that differ only in components that the secret does not name read alike.
    let mut told = BTreeSet::new();
    for state in exposed.iter().take(STATES_LISTED) {
        let name =
            if plant.has_parts() { plant.possibility(*state) } else { plant.state_name(*state) };
        let (whom, watcher, observed): (String, Watcher, Vec<EventId>) = match knowers.get(state) {
            Some(known) => (
                plant.list_intruders(known.iter().map(|entry| entry.0)),
                known[0].0.into(),
                known[0].1.clone(),
            ),
            None => (
                if is_complete { "the team only" } else { "the team" }.into(),
                Watcher::Actual,
                by_team(state).cloned().unwrap_or_default(),
            ),
        };
        if !told.insert((name.clone(), whom.clone())) {
            continue;
        }
        let events = observation::producing_into(plant, plant.sight(watcher), &observed, |end| {
            end == *state
        });
        let when = if events.is_empty() {
            "from the start".into()
        } else {
            format!("as on the run {}", plant.show_events(&events))
        };
        let text = format!("{name}: to {whom}, {when}.");
        lines.push(Line::new(0, text).showing(Script::plain(events)));
    }
    if exposed.len() > STATES_LISTED {
        lines.push(Line::new(
            0,
            format!("And {} more.", text::thousands(exposed.len() - STATES_LISTED)),
        ));
    }
    if !safe.is_empty() {
        let verdict = if is_complete {
            "never revealed"
        } else if is_doubtful {
            "undecided without more components"
        } else {
            "undecided, since the search was cut short"
        };
        lines.push(Line::new(0, format!("{}: {verdict}.", plant.list_states(&safe, "and"))));
    }
    if !is_complete && !is_doubtful && !exposed.is_empty() {
        lines.push(Line::new(
            0,
            "The search was cut short, so other intruders may learn these too.",
        ));
    }
    let (some, all) = (text::thousands(exposed.len()), exposed.len() + safe.len());
    let whose = if plant.is_partial() { " of the components that matter" } else { "" };
    let claim = match (exposed.len(), safe.len()) {
        (0, _) => "Which secret states can be revealed is undecided.".into(),
        (1, 0) => format!("The only secret state{whose} can be revealed."),
        (_, 0) => format!("Every secret state{whose} can be revealed."),
        _ => {
            let (least, all) = (if is_complete { "" } else { "At least " }, text::thousands(all));
            format!("{least}{some} of the {all} secret states{whose} can be revealed.")
        }
    };
    let title = "Secret states that can be revealed";
    Finding { notes: lines, ..Finding::new(Topic::Secrets, title, claim) }
}
