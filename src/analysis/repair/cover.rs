//! Why a repair works: what the intruders can no longer rule out after the old leak.

use crate::analysis::estimate::observation;
use crate::analysis::pipeline::Scope;
use crate::analysis::strong;
use crate::analysis::study::Study;
use crate::analysis::verify::look_back;
use crate::budget::Budget;
use crate::model::{EventId, IntruderId, Knower, Notion, Secrecy, States};
use crate::text;

/// In cells. A longer run would push the point of the sentence out of sight.
const LONGEST_RUN: usize = 30;

/// In a sentence, unless that takes more than the budget.
pub(super) fn of_the_leak(study: &Study, repaired: &Study, budget: &Budget) -> Option<String> {
    let check = study.check_until_leak(budget).ok()?;
    let (knower, leak) = check.leaks().next()?;
    let (model, run) = (&*repaired.model, &leak.run);
    let short =
        |run: &[EventId]| Some(model.show_events(run)).filter(|it| text::width(it) <= LONGEST_RUN);
    let shown = if run.is_empty() {
        "the start".into()
    } else {
        short(run).unwrap_or("the run that leaked".into())
    };
    if model.play(run).0 < run.len() {
        return Some(format!("Now {shown} can no longer happen."));
    }
    // The old leak is followed on it, so it must have that leak's events.
    let whole = repaired.plant_with(&check.decided_on, budget).ok()?;
    let plant = whole.for_watcher(knower);
    let group: Vec<IntruderId> = match knower {
        Knower::Intruder(i) => vec![i],
        Knower::Coordinator => model.intruder_ids().collect(),
    };
    let (first, who) = (plant.sight(group[0]), plant.list_intruders(group.iter().copied()));
    if model.notion == Notion::StrongKStep {
        let alibis = strong::alibis(plant, group[0], &first.project(run));
        let innocent = plant.show_events(&alibis.run(alibis.each.first()?));
        return Some(format!("After {shown}, {who} now also allows the innocent run {innocent}."));
    }
    // How many observations it now makes after the moment that was given away.
    let since = first.project(&leak.observed[leak.observed.len() - leak.steps_ago..]).len();
    let estimates = group.iter().map(|&i| match since {
        0 => plant.known_after(plant.sight(i), run, budget).ok(),
        _ => Some(States::Listed(look_back(plant, i, run, since).swap_remove(0).now)),
    });
    let joint = plant.intersection(&estimates.collect::<Option<Vec<_>>>()?, budget).ok()?;
    if plant.reveals(&joint) {
        let outputs = repaired.whole(budget).ok()?.plan(Scope::Joint, run, budget).ok()?.ok()?;
        let told = plant.intruders().map(|i| {
            let story: Vec<_> = outputs.iter().flat_map(|output| output[i].clone()).collect();
            format!("{} to {}", plant.show_events(&story), plant.watcher_name(i))
        });
        return Some(format!("Now {shown} can be shown as {}.", text::list(told, "and")));
    }
    let real = plant.truth_after(run, budget).ok()?;
    let cover = plant.first_of(&plant.nearest(&plant.those(Secrecy::NonSecret, &joint), &real).1);
    let what = match plant.gist(&cover) {
        gist if gist.is_empty() => {
            return Some(format!("After {shown}, no secret state is possible any more."));
        }
        gist if plant.is_derived() => gist.possibilities(model, "or"),
        gist => format!("that {}", gist.whereabouts(model, if since == 0 { "is" } else { "was" })),
    };
    let story = (group.len() == 1 && since == 0)
        .then(|| observation::run_into(plant, first, &first.project(run), &cover, budget));
    let way = match story.and_then(Result::ok) {
        Some(story) if story.is_empty() => Some(", where the plant may start".into()),
        story => story.and_then(|story| short(&story)).map(|story| format!(", by the run {story}")),
    };
    let together = if group.len() > 1 { " together" } else { "" };
    Some(format!(
        "After {shown}, {who}{together} can no longer rule out {what}{}.",
        way.unwrap_or_default()
    ))
}
