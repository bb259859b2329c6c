//! `opx check` on several models: a line for each, as soon as it is known.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value};

use super::{Context, Exit, Failure, check, phrases};
use crate::analysis::Counts;
use crate::api::{self, Fault};
use crate::budget::{self, Budget};
use crate::model::{Knower, Model};
use crate::report::leaks;
use crate::{system, text};

/// A longer path pushes only its own line out of the column.
const WIDEST_ALIGNED: usize = 40;

/// What became of one model.
struct Row {
    exit: Exit,
    remark: String,
    json: Value,
}

pub(super) fn run(
    context: &mut Context,
    models: &[PathBuf],
    no_counts: bool,
) -> Result<Exit, Failure> {
    // This must end the command, or the report would replace the file that it refuses.
    models.iter().chain(&context.common.with).try_for_each(|model| context.protect(model))?;
    let counts = if no_counts || !context.common.json { Counts::None } else { Counts::Exact };
    let shown = |model: &Path| text::printable(&model.to_string_lossy()).into_owned();
    let cells =
        models.iter().map(|it| text::width(&shown(it))).filter(|&it| it <= WIDEST_ALIGNED).max();
    let mut exits = Vec::new();
    for model in models {
        context.budget = Budget::new(context.common.limits());
        context.console.preface_progress(&shown(model));
        let Row { exit, remark, json } = decide(context, model, counts)
            .unwrap_or_else(|failure| failed(context, model, failure));
        if context.common.json {
            let mut object = Map::from_iter([("file".into(), model.to_string_lossy().into())]);
            object.extend(json.as_object().cloned().unwrap_or_default());
            context.console.json_meanwhile(&object);
        } else {
            let verdict = match exit {
                Exit::Holds => phrases::verdict(Some(true)),
                Exit::Fails => phrases::verdict(Some(false)),
                Exit::Undecided => phrases::verdict(None),
                Exit::BadInput => "! bad input",
            };
            let (file, verdict) =
                (text::pad(&shown(model), cells.unwrap_or(0)), text::pad(verdict, 11));
            context
                .console
                .meanwhile(|console| console.line(format!("{file}  {verdict}  {remark}")));
        }
        exits.push(exit);
        system::memory::give_memory_back();
    }
    let mut by_weight = [Exit::BadInput, Exit::Fails, Exit::Undecided].into_iter();
    Ok(by_weight.find(|exit| exits.contains(exit)).unwrap_or(Exit::Holds))
}

fn decide(context: &mut Context, path: &Path, counts: Counts) -> Result<Row, Failure> {
    let analysis = context.analysis(path)?;
    let (check, model) = (analysis.check_reporting(counts, &mut |_| {})?, &analysis.model.stored);
    let mut remarks = Vec::from_iter(summary(model, &check));
    if let Some(Fault::Limit(stop)) = check.limit.as_ref().map(|error| &error.fault) {
        warn_of(context, path, stop);
        remarks.extend(check.is_opaque().is_none().then(|| stop.to_string()));
    }
    // On standard error alone, it would scroll by unseen.
    remarks.extend(model.slips().first().map(|slip| slip.suspicion()));
    Ok(Row {
        exit: check.is_opaque().into(),
        remark: remarks.join("; "),
        json: check::to_json(model, &check),
    })
}

fn summary(model: &Model, check: &api::Check) -> Option<String> {
    let alone = check.by_ids.leaks().filter_map(|(knower, _)| match knower {
        Knower::Intruder(i) => Some(model.watcher_name(i)),
        Knower::Coordinator => None,
    });
    match (check.is_opaque()?, Vec::from_iter(alone)) {
        (true, _) => (check.secret_reachable == Some(false)).then(|| leaks::ONLY_UNREACHED.into()),
        (false, alone) if alone.is_empty() => Some("leaks to the coordinator".into()),
        (false, alone) => Some(format!("leaks to {}", text::list(alone, "and"))),
    }
}

fn failed(context: &mut Context, path: &Path, failure: Failure) -> Row {
    let mut json = Value::from(phrases::unknown_fields(phrases::CHECK_FIELDS.split(' ')));
    match failure {
        Failure::BadInput(diagnostic) => {
            context.console.notify(&diagnostic);
            json["error"] = diagnostic.summary().into();
            Row { exit: Exit::of_fault(&diagnostic), remark: diagnostic.cause, json }
        }
        Failure::Stopped(stop) => {
            warn_of(context, path, &stop);
            Row { exit: Exit::Undecided, remark: stop.to_string(), json }
        }
    }
}

fn warn_of(context: &mut Context, path: &Path, stop: &budget::Stop) {
    let file = text::printable(&path.to_string_lossy()).into_owned();
    context.console.notify(format!("warning: {file}: {stop}\nhelp: {}", stop.advice()));
}
