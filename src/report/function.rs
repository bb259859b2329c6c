//! What an insertion function costs and withstands, and its moves as a table.

use super::leaks::{case_name, why_not};
use super::{Finding, Line, Topic};
use crate::analysis::{Function, MachineMove, Objective, Script, observation};
use crate::budget::{Budget, Outcome};
use crate::model::{
    EventId, IntruderId, Knower, Model, Plant, Secrecy, Sight, StateId, States, intersect, sorted,
};
use crate::text;

/// Past this many, innocent states get no story of their own.
const STORIES_TOLD: usize = 4;

/// Its costs, and whether they are proved the least.
pub(crate) fn cost_line(function: &Function) -> String {
    let cost = function.cost;
    let longest = match cost.per_move {
        _ if cost.total == Some(0) => return "It inserts nothing, and costs nothing.".into(),
        0 => "It only erases".into(),
        most => format!("One move inserts at most {}", text::count(most as usize, "event")),
    };
    let price = match cost.total {
        Some(total) => format!("a whole run costs at most {}", text::thousands(total as usize)),
        None => format!("runs cost ever more, up to {} for each real event", cost.long_run()),
    };
    let proof = match (function.goal, function.proved) {
        (Objective::Informed, _) | (_, None) => String::new(),
        (goal, Some(true)) => format!(" It is proved the {}.", goal.name()),
        (goal, Some(false)) => format!(" It is the {} found, which is not proved.", goal.name()),
    };
    format!("{longest}, and {price}.{proof}")
}

/// Whether it holds against those who know it.
pub(crate) fn informed_line(plant: &Plant, function: &Function) -> String {
    let who = match &function.informed.team.group[..] {
        [only] => format!("{} knows it", plant.watcher_name(*only)),
        _ => "the intruders know it".into(),
    };
    match function.informed.holds() {
        Some(true) => format!("It holds even if {who}."),
        Some(false) => format!("It fails if {who}."),
        None => format!("Whether it holds if {who} is not settled."),
    }
}

/// A heading, and a row for each of these moves.
pub(crate) fn rows<'a>(
    model: &Model,
    function: &Function,
    moves: impl IntoIterator<Item = &'a MachineMove>,
) -> Vec<Vec<String>> {
    let shown = function.serves.iter().map(|&i| format!("{} is shown", model.watcher_name(i)));
    let heading =
        ["state", "event"].map(String::from).into_iter().chain(shown).chain(["next".into()]);
    let row = |step: &MachineMove| {
        let outputs = model.outputs(&step.outputs, step.event).map(|it| model.mark_output(it));
        let before = [step.from.to_string(), model.events.show(step.event)];
        before.into_iter().chain(outputs).chain([step.to.to_string()]).collect()
    };
    [heading.collect()].into_iter().chain(moves.into_iter().map(row)).collect()
}

/// What the marks in these functions' rows mean, if they have any.
pub(crate) fn legend<'a>(
    model: &Model,
    functions: impl Iterator<Item = &'a Function> + Clone,
) -> Option<&'static str> {
    let inserts = functions.clone().any(|function| function.cost.per_move > 0);
    match (inserts, functions.into_iter().any(|function| function.machine.erases(model))) {
        (true, true) => Some("+ marks an inserted event, and - an erased one. Each costs 1."),
        (true, false) => Some("+ marks an inserted event, which costs 1."),
        (false, true) => Some("- marks an erased event, which costs 1."),
        (false, false) => None,
    }
}

/// The shortest leak to those who know the function, with the innocent runs that it would have shown otherwise.
pub(crate) fn informed_leak(
    plant: &Plant,
    function: &Function,
    budget: &Budget,
) -> Outcome<Option<Finding>> {
    let (team, model) = (&function.informed.team, &*plant.model);
    let Some((leak, run)) = function.informed.leak.as_ref().zip(function.informed.run(plant))
    else {
        return Ok(None);
    };
    let play = |events: Vec<EventId>| Script { outputs: Some(team.play(model, &events)), events };
    let shown = |script: &Script, i: IntruderId| {
        Vec::from_iter(script.outputs.iter().flatten().flat_map(|step| &step[i]).copied())
    };
    let is_party = |i| leak.knower == Knower::Coordinator || leak.knower == Knower::Intruder(i);
    let parties = team.group.iter().copied().zip(&leak.estimates).filter(|it| is_party(it.0));
    let parties: Vec<(IntruderId, &Vec<StateId>)> = parties.collect();
    let known = parties.iter().fold(parties[0].1.clone(), |all, party| intersect(&all, party.1));

    let (judge, script) = (plant.for_watcher(leak.knower), play(run));
    let who = plant.list_intruders(parties.iter().map(|party| party.0));
    let (kind, learns) = match (leak.knower, &parties[..]) {
        (Knower::Intruder(i), _) => (Topic::Leak(i), format!("{who} learns")),
        (_, [_]) => (Topic::TeamLeak, "the coordinator learns".into()),
        _ => (Topic::TeamLeak, format!("{who} together learn")),
    };
    let machines = match (team.machines.len(), team.group.len()) {
        (1, 1) => "function",
        (1, _) => "strategy",
        _ => "functions",
    };
    let claim = format!("Knowing the {machines}, {learns} that {}.", judge.fact(&known));
    let mut finding =
        Finding::new(kind, format!("Knowing the {machines} gives the secret away"), claim);

    // What each would believe if it took what it is shown at face value.
    let believe =
        |&(i, _): &(IntruderId, _)| plant.known_after(plant.sight(i), &shown(&script, i), budget);
    let believed: Vec<States> = parties.iter().map(believe).collect::<Outcome<_>>()?;
    let innocent = believed.iter().flat_map(|set| judge.only(Secrecy::NonSecret, set.listed()));
    let mut innocent = sorted(innocent.collect());
    let believers =
        |state| parties.iter().zip(&believed).filter(move |it| it.1.listed().contains(&state));
    innocent.sort_by_cached_key(|&state| std::cmp::Reverse(believers(state).count()));
    let nothing_if_empty = |events: &[EventId]| {
        if events.is_empty() { "nothing".into() } else { model.show_events(events) }
    };
    let seen = parties.iter().map(|&(i, _)| {
        format!("{} has been shown {}", plant.watcher_name(i), nothing_if_empty(&shown(&script, i)))
    });
    finding.notes.push(Line::new(0, text::list(seen, "and") + "."));
    // Whole states that differ only in components that do not matter are one case.
    let mut named = foldhash::HashSet::default();
    innocent.retain(|&state| named.insert(case_name(plant, &[state])));
    finding.notes.extend((!innocent.is_empty()).then(|| Line::new(0, why_not(plant))));
    for &state in innocent.iter().take(STORIES_TOLD) {
        budget.poll()?;
        let doubter = parties.iter().find(|party| !party.1.contains(&state));
        let Some(((&(believer, _), _), &(doubter, _))) = believers(state).next().zip(doubter)
        else {
            continue;
        };
        let sight = Sight::of(model, [believer]);
        let story =
            play(observation::producing_into(plant, &sight, &shown(&script, believer), |end| {
                end == state
            }));
        let way = match &story.events[..] {
            [] => "at the start".into(),
            events => format!("after {}", model.show_events(events)),
        };
        let text = format!(
            "{}: {way}, {} would have been shown {}.",
            case_name(plant, &[state]),
            plant.watcher_name(doubter),
            nothing_if_empty(&shown(&story, doubter))
        );
        finding.notes.push(Line::new(1, text).showing(story));
    }
    let untold = innocent.len().saturating_sub(STORIES_TOLD);
    let rest = format!("and {} more", text::thousands(untold));
    finding.notes.extend((untold > 0).then(|| Line::new(1, rest)));
    let held = parties.iter().map(|&(i, set)| {
        Line::new(0, format!("{} then has {}.", plant.watcher_name(i), judge.show_set(set)))
    });
    finding.more = held.collect();
    (finding.run, finding.watchers) = (Some(script), parties.iter().map(|party| party.0).collect());
    Ok(Some(finding))
}
