//! `opx check`

use std::path::Path;

use serde_json::{Value, json};

use super::console::Console;
use super::{Context, Exit, Failure, phrases};
use crate::analysis::{Check, Counts, Leak, Study};
use crate::api::{self, Fault};
use crate::budget::{Budget, Outcome};
use crate::model::{Knower, Model, by_intruder};

use crate::report::verdicts::{self, Property};
use crate::report::{layout, leaks};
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
        answer(&mut context.console, &analysis.study, &check)?;
        context.console.line(phrases::heading(&analysis, false));
        print(context, &analysis.study.model, &check.by_ids);
    }
    match check.limit.as_ref().map(|error| &error.fault) {
        Some(Fault::Limit(stop)) if check.by_ids.is_decided() => context.console.notify(format!(
            "warning: {stop}, so some counts are missing; the verdicts stand\n\
             help: --no-counts skips the counting"
        )),
        _ => context.console.warn_of_limit(check.limit.as_ref()),
    }
    Ok(check.is_opaque().into())
}

pub(super) fn to_json(model: &Model, check: &api::Check) -> Value {
    let leak = |leak: &api::Leak| {
        let mut json =
            json!({ "observed": leak.observed, "run": leak.run, "shortest": leak.is_shortest });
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
        "secret_reachable": check.secret_reachable,
    });
    if model.network.is_some() {
        let members = check.by_ids.decided_on.iter();
        report["decided_on"] = members.map(|&id| model.components()[id].name.as_str()).collect();
    }
    report
}

/// Who learns what, a sentence each, or that nobody does.
fn answer(console: &mut Console, study: &Study, named: &api::Check) -> Outcome<()> {
    let check = &named.by_ids;
    // This only repeats what the search has done, and is due even after a limit.
    let (mut told, mut untold, budget) = (0, 0, &Budget::unlimited());
    for (knower, leak) in check.leaks() {
        // What one of them learns alone on this very run is no news about the team.
        let is_known = |other: (Knower, &Leak)| other.0 != knower && other.1.run == leak.run;
        match knower {
            Knower::Coordinator if check.leaks().any(is_known) => continue,
            Knower::Intruder(_) if told == layout::MOST_ALIKE => {
                untold += 1;
                continue;
            }
            _ => told += 1,
        }
        let plant = study.witness(check, budget)?;
        console.paragraph(0, &leaks::claim(&plant, knower, leak, budget)?);
        let doubt = if leak.is_shortest { "" } else { " (a shorter leak has not been ruled out)" };
        match plant.show_events(&leak.run) {
            _ if leak.run.is_empty() => {}
            run if text::width(&run) <= 2 * console.width() => {
                console.paragraph(2, &format!("on the run {run}{doubt}"))
            }
            _ => console.paragraph(
                2,
                &format!("on a run of {}{doubt}", text::count(leak.run.len(), "event")),
            ),
        }
    }
    if untold > 0 {
        console
            .paragraph(0, &format!("{} can find out alone.", text::count(untold, "more intruder")));
    }
    if check.opaque() == Some(true) {
        console.paragraph(0, &leaks::safety(&study.model, named.secret_reachable));
    }
    if check.opaque().is_some() {
        console.line("");
    }
    Ok(())
}

fn print(context: &mut Context, model: &Model, check: &Check) {
    let console = &mut context.console;
    let mut rows = Vec::new();
    for (i, verdict) in by_intruder(&check.intruders) {
        let size = check.observer_states[i].map(|size| text::count(size, "estimate"));
        rows.push(vec![
            Property::Cso(i).name(model),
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
    notes.extend(verdicts::basis(model, check).filter(|_| check.is_decided()));
    notes.extend(
        check.joint.is_none().then(|| format!("{}.", verdicts::no_enforcement(model.notion))),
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
