//! Why a run gives the secret away, to one intruder or only to a team.

use super::finding::Story;
use super::{Finding, Line, Topic, step};
use crate::analysis::stories::{self, Stories};
use crate::analysis::{Downfall, Leak, Script, TeamLeak, look_back, strong};
use crate::budget::{Budget, Outcome};
use crate::model::{
    AnySet, EventId, IntruderId, Knower, Model, Notion, Plant, Secrecy, States, place,
};
use crate::text;

/// Past this many, the remaining runs get one line between them.
const RUNS_TOLD: usize = 8;

pub(crate) const ONLY_UNREACHED: &str = "only because no run reaches the secret";

/// That there is no leak, in a sentence.
pub(crate) fn safety(model: &Model, is_secret_reachable: Option<bool>) -> String {
    if is_secret_reachable == Some(false) {
        return format!("Opacity holds {ONLY_UNREACHED}. Check that this is what you meant.");
    }
    let who = match model.intruders.len() {
        1 => format!("{} is never sure of it", model.watcher_name(IntruderId(0))),
        _ if model.notion.uses_hindsight() => "no intruder is ever sure of it".into(),
        _ => "no intruder is ever sure of it, alone or with the others".into(),
    };
    format!("The secret is safe: whatever the plant does, {who}.")
}

pub(super) fn none(model: &Model, is_secret_reachable: Option<bool>) -> Finding {
    let title = match is_secret_reachable {
        Some(false) => "The secret is out of reach",
        _ => "The secret is safe",
    };
    Finding::new(Topic::Opaque, title, safety(model, is_secret_reachable))
}

/// Who learns what from a leak, in a sentence.
pub(crate) fn claim(
    plant: &Plant,
    knower: Knower,
    leak: &Leak,
    budget: &Budget,
) -> Outcome<String> {
    let Knower::Intruder(i) = knower else {
        return team_claim(plant, &Vec::from_iter(plant.intruders()), &leak.run, budget);
    };
    let fact = match plant.model.notion {
        Notion::KStep | Notion::InfiniteStep => {
            step::given_away(plant, &look_back(plant, i, &leak.run, leak.steps_ago))
        }
        Notion::StrongKStep => step::knowledge(plant, i, &leak.run),
        _ => Some(plant.for_watcher(i).fact(&plant.known_after(
            plant.sight(i),
            &leak.run,
            budget,
        )?)),
    };
    let verb = if leak.observed.is_empty() { "knows from the start" } else { "learns" };
    Ok(format!("{} {verb} that {}.", plant.watcher_name(i), fact.unwrap_or_default()))
}

fn estimates(
    plant: &Plant,
    group: &[IntruderId],
    run: &[EventId],
    budget: &Budget,
) -> Outcome<Vec<States>> {
    group.iter().map(|&i| plant.known_after(plant.sight(i), run, budget)).collect()
}

fn team_claim(
    plant: &Plant,
    group: &[IntruderId],
    run: &[EventId],
    budget: &Budget,
) -> Outcome<String> {
    let fact = plant.fact(&plant.intersection(&estimates(plant, group, run, budget)?, budget)?);
    Ok(match group {
        [_] => format!("The coordinator learns that {fact}."),
        _ => {
            format!("Together, {} learn that {fact}.", plant.list_intruders(group.iter().copied()))
        }
    })
}

pub(super) fn of_one(
    plant: &Plant,
    intruder: IntruderId,
    leak: &Leak,
    budget: &Budget,
) -> Outcome<Finding> {
    let title = format!("{} finds out alone", plant.watcher_name(intruder));
    let claim = claim(plant, Knower::Intruder(intruder), leak, budget)?;
    let plant = plant.for_watcher(intruder);
    let mut finding = Finding::new(Topic::Leak(intruder), title, claim);
    (finding.run, finding.watchers) = (Some(Script::plain(leak.run.clone())), vec![intruder]);
    if !leak.is_shortest {
        finding.more.push(Line::new(0, "This is a leak. A shorter one has not been ruled out."));
    }
    if plant.model.notion.is_strong() {
        finding.notes.push(Line::new(0, "Every run behind what it has seen has touched a secret:"));
        finding.notes.extend(touches(plant, intruder, &leak.observed));
    } else if leak.steps_ago > 0 {
        let past = &look_back(plant, intruder, &leak.run, leak.steps_ago)[0];
        let since = &leak.observed[leak.observed.len() - leak.steps_ago..];
        let innocent = plant.list_states(&plant.only(Secrecy::NonSecret, &past.then), "or");
        finding.notes.extend([
            Line::new(
                0,
                format!("At that moment its estimate was {}.", plant.show_set(&past.then)),
            ),
            Line::new(
                0,
                format!("But {} cannot follow from {innocent}.", plant.show_events(since)),
            ),
        ]);
    } else {
        let last = leak.run.iter().rposition(|&event| plant.sight(intruder).sees(event));
        finding.stories_heading = match (last, subject(plant)) {
            (Some(last), Some(subject)) => {
                format!(
                    "Before step {}, {subject} could innocently be in",
                    text::thousands(last + 1)
                )
            }
            _ => "Until its last observation, it could innocently be".into(),
        };
        tell(&mut finding, plant, stories::of_one(plant, intruder, &leak.run, budget)?, budget)?;
        if finding.stories.is_empty() {
            finding.notes.push(Line::new(
                0,
                match last {
                    None => "No innocent state is initial, or follows from one unseen.",
                    Some(_) => "No innocent state was possible before its last observation either.",
                },
            ));
        }
        let estimate = plant.known_after(plant.sight(intruder), &leak.run, budget)?;
        finding
            .more
            .push(Line::new(0, format!("Its estimate is then {}.", plant.show_set(&estimate))));
    }
    Ok(finding)
}

/// Whose states the cases are. A derived plant's are runs, and have no such subject.
fn subject(plant: &Plant) -> Option<String> {
    let named = plant.model.network.as_ref().filter(|_| plant.has_parts());
    let named = named.map(|network| network.list(&plant.gist_components()));
    (!plant.is_derived()).then(|| named.unwrap_or("the plant".into()))
}

/// What the cases that are ruled out complete.
pub(super) fn why_not(plant: &Plant) -> String {
    subject(plant)
        .map_or("Why it cannot be".into(), |subject| format!("Why {subject} cannot be in"))
}

/// One case, as briefly as it can be said after `subject`.
pub(super) fn case_name(plant: &Plant, states: &(impl AnySet + ?Sized)) -> String {
    if !plant.has_parts() || plant.is_derived() {
        return plant.list_possibilities(states, "or");
    }
    let gist = plant.gist(states);
    gist.case_name(&plant.model, &gist.cases[0])
}

/// What ends a story: as a sentence of its own, and as it reads beside the step that it cannot follow.
fn downfall(
    plant: &Plant,
    run: &[EventId],
    story: &stories::Story,
    budget: &Budget,
) -> Outcome<(String, String)> {
    let model = &plant.model;
    let is_shared =
        if story.is_case_shared { "each allows it, but not by the same story: " } else { "" };
    let seeing = |who, verb, event| {
        (
            format!("{is_shared}{} {verb} {}", model.watcher_name(who), model.events.show(event)),
            String::new(),
        )
    };
    Ok(match story.downfall {
        Downfall::WouldHaveSeen(who, event) => seeing(who, "would have seen", event),
        Downfall::Saw(who, event) => seeing(who, "saw", event),
        Downfall::Refused { step, by: Some((id, state)) } => {
            let component = &model.components()[id];
            let cause = format!(
                "{} is {}",
                component.shown_name(),
                place(vec![component.states.show(state)])
            );
            (
                match plant.gist_components() == [id] && !plant.is_derived() {
                    // The case says as much, and so all that fail at this step are told once.
                    true => format!("{} is impossible there", model.events.show(run[step])),
                    false => format!("{} is impossible: {cause}", model.events.show(run[step])),
                },
                format!("impossible: {cause}"),
            )
        }
        Downfall::Refused { step, by: None } => {
            let (event, end) =
                (model.events.show(run[step]), plant.list_possibilities(&story.end, "or"));
            let there = if plant.is_derived() { ["after", "after that"] } else { ["in", "there"] };
            (
                format!("{event} is impossible {}", there[1]),
                format!("impossible {} {end}", there[0]),
            )
        }
        Downfall::Incriminated { step } if plant.has_parts() || plant.is_derived() => {
            let then = match plant.moved(&story.end, run[step], budget)? {
                next if plant.reveals(&next) => plant.fact(&next),
                _ => "nothing innocent is left".into(),
            };
            (
                format!("after {}, {then}", model.events.show(run[step])),
                format!("the same, but then {then}"),
            )
        }
        Downfall::Incriminated { step } => {
            let (event, end) = (model.events.show(run[step]), plant.list_states(&story.end, "or"));
            let next =
                |from: &States| plant.list_states(&plant.after(from.listed(), run[step]), "or");
            (
                format!("{event} leads only to {}", next(&story.states)),
                format!("from {end}, it leads only to {}", next(&story.end)),
            )
        }
    })
}

/// Words the stories, and tells those that fail alike once.
fn tell(
    finding: &mut Finding,
    plant: &Plant,
    Stories { told, untold }: Stories,
    budget: &Budget,
) -> Outcome<()> {
    let run = finding.run.as_ref().map_or(&[][..], |script| &script.events);
    let mut alike: Vec<(Story, Vec<String>)> = Vec::new();
    for story in told {
        let about = case_name(plant, if plant.has_parts() { &story.end } else { &story.states });
        let (reason, last_word) = downfall(plant, run, &story, budget)?;
        let cases = if plant.has_parts() { 1 } else { story.states.weight() };
        match alike.iter_mut().find(|known| known.0.reason == reason) {
            Some((known, names)) => {
                known.cases += cases;
                names.push(about);
            }
            None => {
                let stories::Story { run, downfall, .. } = story;
                alike.push((
                    Story { about: String::new(), cases, run, downfall, reason, last_word },
                    vec![about],
                ));
            }
        }
    }
    let named = |(story, names)| Story { about: text::list::<String>(names, "or"), ..story };
    (finding.stories, finding.untold) = (alike.into_iter().map(named).collect(), untold);
    Ok(())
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
        let way = match run.is_empty() {
            true => "The run that has not moved".into(),
            false => format!("The run {}", plant.show_events(&run)),
        };
        let text =
            format!("{way} ends in {}, and was in {}, {when}.", own(alibi.end), own(touch.state));
        Some(Line::new(1, text).showing(Script::plain(run)))
    };
    let rest = alibis.each.len().saturating_sub(RUNS_TOLD);
    let more = (rest > 0)
        .then(|| Line::new(1, format!("So did the runs to {} more.", text::count(rest, "state"))));
    alibis.each.iter().take(RUNS_TOLD).filter_map(tell).chain(more).collect()
}

pub(super) fn of_team(plant: &Plant, leak: &TeamLeak, budget: &Budget) -> Outcome<Finding> {
    let group = &leak.group;
    let (run, estimates) = (leak.run.clone(), estimates(plant, group, &leak.run, budget)?);
    let is_trusted = estimates.iter().any(|set| plant.reveals(set));
    let title = match is_trusted {
        true => "The coordinator finds out".into(),
        false => format!("{} find out together", plant.list_intruders(group.iter().copied())),
    };
    let mut finding = Finding::new(Topic::TeamLeak, title, team_claim(plant, group, &run, budget)?);
    let stories = stories::of_team(plant, group, &run, budget)?;
    (finding.run, finding.watchers) = (Some(Script::plain(run)), group.clone());
    finding.stories_heading = why_not(plant);
    tell(&mut finding, plant, stories, budget)?;

    let mut note = |text| finding.notes.push(Line::new(0, text));
    if is_trusted {
        note("Nobody's own secret is at stake, but the coordinator is after the model's.");
    } else if !leak.is_smallest {
        note("The search for a smaller group was cut short, so fewer of them may be enough.");
    } else if plant.intruder_count() > 2 {
        note("No smaller group learns anything that its members do not know alone.");
    }
    if plant.is_derived() && !plant.model.notion.is_strong() {
        note(
            "The coordinator intersects whole pairs, which can tell it more than their first or second parts would.",
        );
    }
    let held = group
        .iter()
        .zip(&estimates)
        .map(|(&i, set)| format!("{} has {}.", plant.watcher_name(i), plant.show_set(set)));
    let joint = format!(
        "The intersection is {}.",
        plant.show_set(&plant.intersection(&estimates, budget)?)
    );
    finding.more = held.chain([joint]).map(|text| Line::new(0, text)).collect();
    Ok(finding)
}
