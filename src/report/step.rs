//! One sentence on what a step of a run changed, and why that matters.

use crate::analysis::{Past, Rule, Step, Tick, look_back, strong};
use crate::budget::{Budget, Outcome};
use crate::model::{
    Ending, EventId, IntruderId, Notion, Plant, Secrecy, StateId, StateSet, States, by_intruder,
    intersect_all, sorted, without,
};
use crate::text;

/// `{5,6} ∩ {4,6} ∩ actual {6} = {6}`, and what the rule makes of that.
pub(crate) fn unsafe_intersection(
    plant: &Plant,
    rule: Rule,
    believed: &[StateSet],
    actual: &[StateId],
) -> String {
    let believed = Vec::from_iter(believed.iter().cloned().map(States::Listed));
    intersection(plant, rule, &believed, &States::Listed(actual.to_vec()))
}

/// The same for a step's sets, which are listed wherever a rule applies.
fn intersection(plant: &Plant, rule: Rule, believed: &[States], actual: &States) -> String {
    let joint = States::Listed(intersect_all(&Vec::from_iter(
        believed.iter().map(|set| set.listed().clone()),
    )));
    let show = |set: &States| plant.gist(set).set(&plant.model, 30);
    let mut terms: Vec<String> = believed.iter().map(show).collect();
    terms.extend((rule == Rule::Paper).then(|| format!("actual {}", show(actual))));
    let verdict =
        if joint.is_empty() { "the reports contradict each other" } else { "that reveals" };
    let sets = [believed, &Vec::from_iter((rule == Rule::Paper).then(|| actual.clone()))].concat();
    let remark = discord(plant, &sets).map_or(String::new(), |why| format!(" (each {why})"));
    let result = show(&rule.examined_in(&joint, actual));
    format!("{} = {result}{remark}, and {verdict}", terms.join(" ∩ "))
}

/// "allows charging, but they disagree about ChargingStation", where the sets' gists would mislead.
pub(crate) fn discord(plant: &Plant, sets: &[States]) -> Option<String> {
    let (discord, model) = (plant.discord(sets, &Budget::unlimited()).ok()??, &plant.model);
    let about = discord
        .about
        .map_or("the other components".into(), |id| model.components()[id].shown_name());
    let case = discord.case.case_name(model, &discord.case.cases[0]);
    Some(format!("allows {case}, but they disagree about {about}"))
}

/// The moments that the notion protects, narrowed by all that `intruder` has seen of `run`.
pub(crate) fn pasts(plant: &Plant, intruder: IntruderId, run: &[EventId]) -> Vec<Past> {
    let reach = plant.model.hindsight_bound();
    look_back(
        plant,
        intruder,
        run,
        reach.and_then(|k| usize::try_from(k).ok()).unwrap_or(usize::MAX),
    )
}

/// What the notion forbids, if `intruder` is sure of it after `run`.
pub(crate) fn knowledge(plant: &Plant, intruder: IntruderId, run: &[EventId]) -> Option<String> {
    let plant = plant.for_watcher(intruder);
    match plant.model.notion {
        Notion::StrongKStep => {
            let alibis = strong::alibis(plant, intruder, &plant.sight(intruder).project(run));
            let ago = strong::exposure(&alibis).filter(|&ago| Some(ago as u64) <= plant.model.k)?;
            Some(format!("the plant has been in a secret state {}", within(ago)))
        }
        notion if notion.uses_hindsight() => given_away(plant, &pasts(plant, intruder, run)),
        _ => given_away(plant, &look_back(plant, intruder, run, 0)),
    }
}

/// The stretch of time that began this many observations before the latest.
pub(crate) fn within(ago: usize) -> String {
    match ago {
        0 => "since the last observation".into(),
        _ => format!("at most {} ago", text::count(ago, "observation")),
    }
}

/// "the plant was in 2, 1 observation ago", for the latest moment that hindsight gives away.
pub(crate) fn given_away(plant: &Plant, pasts: &[Past]) -> Option<String> {
    let (ago, past) = pasts.iter().rev().enumerate().find(|(_, past)| plant.reveals(&past.now))?;
    Some(match ago {
        0 => plant.fact(&past.now),
        _ => format!(
            "{}, {} ago",
            plant.gist(&past.now).whereabouts(&plant.model, "was"),
            text::count(ago, "observation")
        ),
    })
}

/// `step` is the last one of `run`.
pub(crate) fn with_hindsight(plant: &Plant, step: &Step, run: &[EventId]) -> String {
    let knower = plant.intruders().find_map(|i| Some((i, knowledge(plant, i, run)?)));
    match knower {
        Some((i, fact)) => {
            format!("{}{} knows that {fact}.", sighting(plant, step), plant.watcher_name(i))
        }
        None if plant.model.notion.is_strong() => format!(
            "{}Some run behind this has kept clear of the secret long enough.",
            sighting(plant, step)
        ),
        None => format!("{}No moment so far is given away.", sighting(plant, step)),
    }
}

/// `tick` picks a moment inside the step; `None` is its end.
pub(crate) fn sentence(
    plant: &Plant,
    before: Option<&Step>,
    step: &Step,
    tick: Option<usize>,
) -> String {
    if let Some(k) = tick.filter(|&k| k < step.ticks.len()) {
        let shown = by_intruder(&step.outputs).filter_map(|(i, output)| {
            let kind = if k < plant.model.output(i, output, step.event?).inserted.len() {
                "the inserted"
            } else {
                "the real"
            };
            Some(format!("{} {kind} {}", plant.watcher_name(i), plant.event_name(*output.get(k)?)))
        });
        let outcome = danger(plant, before, step, &step.ticks[k])
            .unwrap_or_else(|| comfort(plant, step, &step.ticks[k]));
        return format!(
            "Tick {} of {} shows {}. {outcome}",
            k + 1,
            step.ticks.len(),
            text::list(shown, "and")
        );
    }
    let passing =
        step.ticks.iter().position(|tick| tick.revealed).filter(|&k| k + 1 < step.ticks.len());
    if let Some(k) = passing {
        return format!(
            "Revealed at tick {}: {}",
            k + 1,
            danger(plant, before, step, &step.ticks[k]).unwrap_or_default()
        );
    }
    danger(plant, before, step, &step.end)
        .unwrap_or_else(|| format!("{}{}", sighting(plant, step), comfort(plant, step, &step.end)))
}

fn sighting(plant: &Plant, step: &Step) -> String {
    let Some(event) = step.event else { return "Nothing has happened yet. ".into() };
    let (name, seers): (String, Vec<IntruderId>) =
        (plant.event_name(event), plant.seers(event).collect());
    let edit = |&i: &IntruderId| {
        let (output, who) = (plant.model.output(i, &step.outputs[i], event), plant.watcher_name(i));
        (!output.is_untouched()).then(|| match (output.ending, output.inserted) {
            (Ending::Erased, []) => format!("{who} is shown nothing"),
            (Ending::Erased, fakes) => {
                format!("{who} is shown {} in its place", plant.show_events(fakes))
            }
            _ => format!("{who} is shown {}", plant.show_events(&step.outputs[i])),
        })
    };
    let fooled: Vec<String> = seers.iter().filter_map(edit).collect();
    match seers.len() {
        _ if !fooled.is_empty() => format!("For {name}, {}. ", text::list(fooled, "and")),
        0 => format!("Nobody sees {name}, so no estimate changes. "),
        1 if plant.intruder_count() == 1 => {
            format!("{} sees {name}. ", plant.watcher_name(IntruderId(0)))
        }
        1 => format!("Only {} sees {name}. ", plant.watcher_name(seers[0])),
        n if n == plant.intruder_count() => {
            format!("{} see {name}. ", if n == 2 { "Both" } else { "All" })
        }
        _ => format!("{} see {name}. ", plant.list_intruders(seers)),
    }
}

fn danger(plant: &Plant, before: Option<&Step>, step: &Step, tick: &Tick) -> Option<String> {
    if let Some(i) = plant.intruders().find(|&i| tick.believed[i].is_empty()) {
        return Some(format!(
            "{} was shown what the plant cannot do, and so notices the insertion.",
            plant.watcher_name(i)
        ));
    }
    if let Some(i) = plant.intruders().find(|&i| plant.for_watcher(i).reveals(&tick.believed[i])) {
        let (name, fact) = (plant.watcher_name(i), plant.fact(&tick.believed[i]));
        return Some(match (before, step.event) {
            _ if step.rule.is_some() && tick.believed[i] != step.honest[i] => {
                format!("{name} is now sure that {fact}.")
            }
            (Some(before), _) if plant.for_watcher(i).reveals(&before.end.believed[i]) => {
                format!("{name} still knows that {fact}.")
            }
            (_, Some(event)) => {
                format!("{name} now knows that {fact}, having seen {}.", plant.event_name(event))
            }
            _ => format!("{name} knows from the start that {fact}."),
        });
    }
    if !tick.revealed {
        return None;
    }
    Some(match step.rule {
        Some(rule) if !plant.reveals(&tick.joint) => {
            format!("{}.", intersection(plant, rule, &tick.believed, &step.actual))
        }
        _ if tick.believed.iter().any(|set| plant.reveals(set)) => format!(
            "Nobody's own secret is out, but the coordinator knows that {}.",
            plant.fact(&tick.joint)
        ),
        _ => {
            let nobody = if tick.believed.len() == 2 { "Neither" } else { "No" };
            if plant.has_parts() {
                let fact = plant.fact(&tick.joint);
                return Some(match discord(plant, &tick.believed) {
                    Some(why) => format!("Together they know that {fact}. Each alone {why}."),
                    None => {
                        format!("{nobody} intruder is sure alone. Together they know that {fact}.")
                    }
                });
            }
            let allowed = sorted(tick.believed.iter().flat_map(States::listed).copied().collect());
            let innocent = plant.only(Secrecy::NonSecret, &without(&allowed, tick.joint.listed()));
            let result = match plant.is_derived() {
                true => format!("and know that {}", plant.fact(&tick.joint)),
                false => format!(
                    "leaving the secret {}",
                    plant.list_states(&plant.those(Secrecy::Secret, &tick.joint), "or")
                ),
            };
            format!(
                "{nobody} intruder is sure alone. Together they rule out {}, {result}.",
                plant.list_possibilities(&innocent, "and")
            )
        }
    })
}

fn comfort(plant: &Plant, step: &Step, tick: &Tick) -> String {
    let examined =
        step.rule.map_or(tick.joint.clone(), |rule| rule.examined_in(&tick.joint, &step.actual));
    let (secrets, cover) =
        (plant.those(Secrecy::Secret, &examined), plant.those(Secrecy::NonSecret, &examined));
    let is_team = plant.model.has_coordinator();
    let sets = step.rule.filter(|&rule| rule == Rule::Paper).map(|_| step.actual.clone());
    let discord = discord(plant, &[&tick.believed, sets.as_slice()].concat())
        .map_or(String::new(), |why| format!(" Each {why}."));
    let comfort = if tick.joint.is_empty() {
        "The beliefs share no state, so they reveal nothing.".into()
    } else if examined.is_empty() {
        "The belief misses the actual state, so nothing is revealed.".into()
    } else if !is_team
        && step.rule.is_some()
        && plant.those(Secrecy::Secret, &tick.joint).is_empty()
    {
        "The belief holds no secret.".into()
    } else if secrets.is_empty() && step.rule == Some(Rule::Paper) {
        format!("{} ∩ actual holds no secret.", if is_team { "Joint" } else { "Belief" })
    } else if secrets.is_empty() {
        format!("{} holds no secret.", if is_team { "The joint estimate" } else { "The estimate" })
    } else if plant.has_parts() && !plant.is_derived() {
        let (secrets, cover) = (plant.gist(&secrets), plant.gist(&cover));
        let (model, verb) = (&plant.model, "may be");
        match &cover.cases[..] {
            [case, ..] => format!(
                "{}, but also in {}.",
                secrets.whereabouts(model, verb),
                cover.case_name(model, case)
            ),
            _ => format!("{}.", secrets.whereabouts(model, verb)),
        }
    } else {
        let mut secret = plant.list_possibilities(&secrets, "or");
        secret = if plant.is_derived() {
            format!("It may be {secret}")
        } else {
            format!("The secret {secret} is possible")
        };
        format!(
            "{secret}, but {} {}.",
            if plant.is_derived() { "also" } else { "so is" },
            plant
                .gist_on(plant.gist_components(), &cover, 3)
                .without_the_rest()
                .possibilities(&plant.model, "or")
        )
    };
    comfort + &discord
}

/// Who sees an event, in a word or two. `None` if nobody does.
pub(crate) fn audience(plant: &Plant, event: EventId) -> Option<String> {
    let seers: Vec<IntruderId> = plant.seers(event).collect();
    Some(match seers.len() {
        0 => return None,
        n if n == plant.intruder_count() && n > 1 => if n == 2 { "both" } else { "all" }.into(),
        1..=3 => seers.iter().map(|&i| plant.watcher_name(i)).collect::<Vec<_>>().join(" "),
        n => format!("{n} of {}", plant.intruder_count()),
    })
}

/// Whether an event reveals when it is shown as it is.
pub(crate) fn would_reveal(
    plant: &Plant,
    step: &Step,
    event: EventId,
    budget: &Budget,
) -> Outcome<bool> {
    // With nothing inserted, each estimate holds the true state. Stepping that alone is far cheaper.
    let truth = plant.moved(&step.truth, event, budget)?;
    let is_covered = |view: &Plant| !view.those(Secrecy::NonSecret, &truth).is_empty();
    if step.rule.is_none()
        && is_covered(plant)
        && plant.intruders().all(|i| is_covered(plant.for_watcher(i)))
    {
        return Ok(false);
    }
    let next = step.next(plant, event, None, budget)?;
    Ok(match plant.model.notion.uses_hindsight() {
        true => next.honest.iter().any(|set| plant.reveals(set)),
        false => next.revealed(),
    })
}
