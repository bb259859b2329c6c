//! `opx check`

use std::path::Path;

use serde_json::{Value, json};

use super::{Context, Exit, Failure, phrases};
use crate::analysis::{Check, Counts, Verdict, look_back, observation};
use crate::api::{self, Fault};
use crate::model::{Model, Notion, Plant, by_intruder, intersect_all};
use crate::report::step;
use crate::report::verdicts::{self, Property};
use crate::text;

pub(super) fn run(context: &mut Context, model: &Path, no_counts: bool) -> Result<Exit, Failure> {
    let analysis = context.analysis(model)?;
    let counts = match (no_counts, context.common.json) {
        (true, _) => Counts::None,
        (false, true) => Counts::Exact,
        (false, false) => Counts::IfCheap,
    };
    let check = analysis.check_reporting(counts, &mut |so_far| {
        if so_far.is_decided() {
            context.console.preface_progress("The verdicts are known; --no-counts skips counting");
        }
    })?;
    if context.common.json {
        context.console.json(&to_json(&analysis.model.stored, &check));
    } else {
        let witness = analysis.study.witness(&check.by_ids, &context.budget)?;
        context.console.line(phrases::heading(&analysis, false));
        print(context, &witness.plant, &check.by_ids);
    }
    match check.limit.as_ref().map(|error| &error.fault) {
        Some(Fault::Limit(stop)) if check.by_ids.is_decided() => context.console.notify(format!("warning: {stop}, so some counts are missing; the verdicts stand\nhelp: --no-counts skips the counting")),
        _ => context.console.warn_of_limit(check.limit.as_ref()),
    }
    Ok(check.is_opaque().into())
}

fn to_json(model: &Model, check: &api::Check) -> Value {
    let leak = |leak: &api::Leak| {
        let mut json = json!({ "observed": leak.observed, "run": leak.run });
        if model.notion.uses_hindsight() {
            json["steps_ago"] = leak.steps_ago.into();
        }
        json
    };
    let intruders = check.intruders.iter().map(|each| {
        json!({
                "name": each.name,
                "observer_states": each.observer_states,
                "cso": each.cso,
                "leak": each.leak.as_ref().map(leak),
        })
    });
    let mut report = json!({
        "intruders": intruders.collect::<Vec<_>>(),
        "dcso": check.dcso,
        "jcso": check.jcso,
                "joint_leak": check.joint_leak.as_ref().map(leak),
    });
    if model.network.is_some() {
        let members = check.by_ids.decided_on.iter();
        report["decided_on"] = members.map(|&id| model.components()[id].name.as_str()).collect();
    }
    report
}

fn print(context: &mut Context, plant: &Plant, check: &Check) {
    let console = &mut context.console;
    let mut rows = Vec::new();
    for (i, verdict) in by_intruder(&check.intruders) {
        let size = check.observer_states[i].map(|size| text::count(size, "estimate"));
        rows.push(vec![
            Property::Cso(i).name(&plant.model),
            phrases::verdict(verdict.holds()).into(),
            size.unwrap_or_default(),
        ]);
    }
    if check.joint.is_some() {
        rows.push(vec!["D-CSO".into(), phrases::verdict(check.dcso()).into()]);
        rows.push(vec!["J-CSO".into(), phrases::verdict(check.jcso()).into()]);
    }
    console.line("");
    console.table(2, &rows);

    let mut notes = Vec::new();
    for (i, leak) in
        by_intruder(&check.intruders).filter_map(|(i, verdict)| Some((i, verdict.leak()?)))
    {
        let fact = match plant.model.notion {
            Notion::KStep | Notion::InfiniteStep => {
                step::given_away(plant, &look_back(plant, i, &leak.run, leak.steps_ago))
            }
            _ => step::knowledge(plant, i, &leak.run),
        }
        .unwrap_or_default();
        notes.push(match leak.observed.is_empty() {
            true => format!("{} knows from the start that {fact}.", plant.watcher_name(i)),
            false => format!(
                "On the run {}, {} sees {} and knows that {fact}.",
                plant.show_events(&leak.run),
                plant.watcher_name(i),
                plant.show_events(&leak.observed)
            ),
        });
    }
    if let Some(leak) =
        check.joint.as_ref().and_then(Verdict::leak).filter(|_| plant.model.has_coordinator())
    {
        let estimates: Vec<_> =
            plant.intruders().map(|i| observation::estimate_after(plant, i, &leak.run)).collect();
        let sets: Vec<String> = estimates.iter().map(|set| plant.show_set(set)).collect();
        let when = if leak.run.is_empty() {
            "At the start".into()
        } else {
            format!("On the run {}", plant.show_events(&leak.run))
        };
        let sets = if plant.has_parts() {
            sets.iter().map(|set| format!("({set})")).collect()
        } else {
            sets
        };
        notes.push(format!(
            "{when}, the joint estimate {} = {} reveals.",
            sets.join(" ∩ "),
            plant.show_set(&intersect_all(&estimates))
        ));
    }
    notes.extend(verdicts::basis(plant).filter(|_| check.is_decided()));
    notes.extend(
        check.joint.is_none().then(|| format!("{}.", verdicts::no_enforcement(plant.model.notion))),
    );
    notes.extend(
        (check.opaque() == Some(false))
            .then(|| "opx explain says why, and opx repair what to change.".into()),
    );
    if !notes.is_empty() {
        console.line("");
    }
    notes.iter().for_each(|note| console.paragraph(0, note));
}
