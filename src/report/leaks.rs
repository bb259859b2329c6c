//! Why a run gives the secret away, to one intruder or only to a team.

use super::{Finding, Line, Topic, after, step};
use crate::analysis::{Leak, Script, TeamLeak, look_back, observation, strong};
use crate::model::{
    EventId, IntruderId, Plant, Secrecy, Sight, StateId, StateSet, intersect_all, sorted,
};
use crate::text;

/// Past this many, the remaining innocent states get one line between them.
const STATES_EXPLAINED: usize = 8;

pub(super) fn none(plant: &Plant) -> Finding {
    let who = match plant.intruder_count() {
        1 => format!("{} is never sure", plant.watcher_name(IntruderId(0))),
        _ if plant.model.notion.uses_hindsight() => "no intruder is ever sure".into(),
        _ => "no intruder is ever sure, alone or with the others".into(),
    };
    let mut lines = vec![Line::new(0, format!("Whatever the plant does, {who}."))];
    if !plant.reachable().iter().any(|&state| plant.is_secret_to_anyone(state)) {
        lines.push(Line::new(
            0,
            "That is only because no run reaches the secret. Check that this is what you meant.",
        ));
    }
    Finding::of_lines(Topic::Opaque, "The secret is safe".into(), lines)
}

pub(super) fn of_one(plant: &Plant, intruder: IntruderId, leak: &Leak) -> Finding {
    let plant = plant.for_watcher(intruder);
    let (name, last) =
        (plant.watcher_name(intruder), &observation::estimate_after(plant, intruder, &leak.run));
    let seen =
        if leak.observed.is_empty() { "nothing".into() } else { plant.show_events(&leak.observed) };
    let opening = format!("{}, {name} has seen {seen}", after(plant, &leak.run));
    let mut lines = Vec::new();
    if plant.model.notion.is_strong() {
        let fact = step::knowledge(plant, intruder, &leak.run).unwrap_or_default();
        lines.push(Line::new(0, format!("{opening}, and knows that {fact}. Every run behind that observation has touched one:")).showing(Script::plain(leak.run.clone())));
        lines.extend(touches(plant, intruder, &leak.observed));
    } else if leak.steps_ago > 0 {
        let pasts = look_back(plant, intruder, &leak.run, leak.steps_ago);
        let (past, since) = (&pasts[0], &leak.observed[leak.observed.len() - leak.steps_ago..]);
        let fact = step::given_away(plant, &pasts).unwrap_or_default();
        lines.push(
            Line::new(0, format!("{opening}, and knows that {fact}."))
                .showing(Script::plain(leak.run.clone())),
        );
        let innocent = plant.list_states(&plant.only(Secrecy::NonSecret, &past.then), "or");
        let text = format!(
            "At that moment its estimate was {}. But {} cannot follow from {innocent}.",
            plant.show_set(&past.then),
            plant.show_events(since)
        );
        lines.push(Line::new(0, text));
    } else {
        let text = format!(
            "{opening}. Its estimate is {}, so it knows that {}.",
            plant.show_set(last),
            plant.fact(last)
        );
        lines.push(Line::new(0, text).showing(Script::plain(leak.run.clone())));
        match leak.run.iter().rposition(|&event| plant.sight(intruder).sees(event)) {
            Some(at) => lines.extend(last_observation(
                plant,
                intruder,
                &observation::estimate_after(plant, intruder, &leak.run[..at]),
                &leak.run[..=at],
            )),
            None => lines
                .push(Line::new(0, "No innocent state is initial, or follows from one unseen.")),
        }
    }
    Finding::of_lines(Topic::Leak(intruder), format!("{name} finds out alone"), lines)
}

/// For each state that is possible after an observation, where its cleanest run touched a secret.
fn touches(plant: &Plant, intruder: IntruderId, observed: &[EventId]) -> Vec<Line> {
    let alibis = strong::alibis(plant, intruder, observed);
    let own = |state| plant.list_own(vec![plant.underlying(state)]);
    let tell = |alibi: &strong::Alibi| {
        let (touch, run) = (alibi.touch?, alibis.run(alibi));
        let when = match touch.ago {
            0 => "since the last observation".into(),
            ago => format!("{} ago", text::count(ago, "observation")),
        };
        let way = if run.is_empty() {
            "The run that has not moved".into()
        } else {
            format!("The run {}", plant.show_events(&run))
        };
        Some(
            Line::new(
                1,
                format!(
                    "{way} ends in {}, and was in {}, {when}.",
                    own(alibi.end),
                    own(touch.state)
                ),
            )
            .showing(Script::plain(run)),
        )
    };
    let rest = alibis.each.len().saturating_sub(STATES_EXPLAINED);
    let more = (rest > 0)
        .then(|| Line::new(1, format!("So did the runs to {} more.", text::count(rest, "state"))));
    alibis.each.iter().take(STATES_EXPLAINED).filter_map(tell).chain(more).collect()
}

/// How the last event of `run` rules out each innocent state that was left.
fn last_observation(
    plant: &Plant,
    intruder: IntruderId,
    before: &[StateId],
    run: &[EventId],
) -> Vec<Line> {
    let (earlier, event) = (&run[..run.len() - 1], run[run.len() - 1]);
    let (innocent, name) = (plant.only(Secrecy::NonSecret, before), plant.event_name(event));
    let opening = format!("Until {name}, its estimate was {}", plant.show_set(before));
    let text = match innocent.is_empty() {
        true => format!("{opening}, with nothing secret in it."),
        false => format!(
            "{opening}. Seeing {name} rules out the last innocent {}:",
            if innocent.len() == 1 { "state" } else { "states" }
        ),
    };
    let mut lines = vec![Line::new(0, text).showing(Script::plain(earlier.to_vec()))];
    let (stuck, moving): (StateSet, StateSet) =
        innocent.iter().partition(|&&state| plant.after(&[state], event).is_empty());
    if !stuck.is_empty() {
        lines.push(Line::new(
            1,
            format!(
                "{name} cannot happen {} {}.",
                if plant.is_derived() { "after" } else { "in" },
                plant.list_possibilities(&stuck, "or")
            ),
        ));
    }
    if !moving.is_empty() {
        let targets = plant.next_estimate(&moving, event, plant.sight(intruder));
        let (from, to) =
            (plant.list_possibilities(&moving, "or"), plant.list_possibilities(&targets, "or"));
        let text = match plant.is_derived() {
            true => format!("After {from}, {name} can only make {to}."),
            false => format!("From {from}, {name} leads only to {to}."),
        };
        lines.push(Line::new(1, text));
    }
    lines
}

pub(super) fn of_team(plant: &Plant, leak: &TeamLeak) -> Finding {
    let events = observation::producing(
        plant,
        &Sight::of(&plant.model, leak.group.iter().copied()),
        &leak.observed,
    );

    let estimates: Vec<StateSet> =
        leak.group.iter().map(|&i| observation::estimate_after(plant, i, &events)).collect();
    let joint = intersect_all(&estimates);
    let held = leak
        .group
        .iter()
        .zip(&estimates)
        .map(|(&i, set)| format!("{} has {}", plant.watcher_name(i), plant.show_set(set)));
    let is_trusted = estimates.iter().any(|set| plant.reveals(set));
    let alone =
        if is_trusted { "Nobody's own secret is at stake" } else { "None of them is sure alone" };
    let text = format!(
        "{}, {}. {alone}, but the intersection is {}: together they know that {}.",
        after(plant, &events),
        text::list(held, "and"),
        plant.show_set(&joint),
        plant.fact(&joint)
    );
    let mut lines = vec![Line::new(0, text).showing(Script::plain(events.clone()))];
    if plant.is_derived() && !plant.model.notion.is_strong() {
        lines.push(Line::new(0, "The coordinator intersects whole pairs, which can tell it more than their first or second parts would."));
    }
    let innocent = plant.only(Secrecy::NonSecret, &sorted(estimates.concat()));
    lines.extend(
        innocent
            .iter()
            .take(STATES_EXPLAINED)
            .filter_map(|&state| ruled_out(plant, &leak.group, &estimates, &events, state)),
    );
    if innocent.len() > STATES_EXPLAINED {
        lines.push(Line::new(
            1,
            format!("{} more are ruled out likewise.", innocent.len() - STATES_EXPLAINED),
        ));
    }
    if !leak.is_smallest && !is_trusted {
        lines.push(Line::new(
            0,
            "The search for a smaller group was cut short, so fewer of them may be enough.",
        ));
    } else if plant.intruder_count() > 2 && !is_trusted {
        lines.push(Line::new(
            0,
            "No smaller group learns anything that its members do not know alone.",
        ));
    }
    Finding::of_lines(
        Topic::TeamLeak,
        if is_trusted {
            "The coordinator finds out".into()
        } else {
            format!("{} find out together", plant.list_intruders(leak.group.iter().copied()))
        },
        lines,
    )
}

/// Takes the story that one member believes, and finds where another member's observation parts from it.
fn ruled_out(
    plant: &Plant,
    group: &[IntruderId],
    estimates: &[StateSet],
    events: &[EventId],
    state: StateId,
) -> Option<Line> {
    let member =
        |allows: bool| estimates.iter().position(|set| set.binary_search(&state).is_ok() == allows);
    let (believer, doubter) = (group[member(true)?], group[member(false)?]);
    let story = observation::producing_into(
        plant,
        plant.sight(believer),
        &plant.sight(believer).project(events),
        |end| end == state,
    );
    let (seen, expected) =
        (plant.sight(doubter).project(events), plant.sight(doubter).project(&story));
    let agreed = seen.iter().zip(&expected).take_while(|(a, b)| a == b).count();
    let name = |events: &[EventId]| events.get(agreed).map(|&event| plant.event_name(event));
    let evidence = match (name(&seen), name(&expected)) {
        (Some(seen), Some(expected)) => format!("on {seen}, where that run has {expected}"),
        (Some(seen), None) if story.is_empty() => format!("on seeing {seen}"),
        (Some(seen), None) => format!("on {seen}, which that run lacks"),
        (None, expected) => format!("since it would have seen {}", expected?),
    };
    let way = if story.is_empty() {
        "where the plant may start".into()
    } else {
        format!("by the run {}", plant.show_events(&story))
    };
    let text = format!(
        "{} allows {}, {way}. {} rules it out {evidence}.",
        plant.watcher_name(believer),
        plant.possibility(state),
        plant.watcher_name(doubter)
    );
    Some(Line::new(1, text).showing(Script::plain(story)))
}
