//! `opx enforce`

use std::path::Path;

use serde::Serialize;
use serde_json::json;

use super::console::Console;
use super::{Context, Exit, Failure, phrases, prune};
use crate::analysis::Scope;
use crate::api::{self, Enforcement, LocalSearch};
use crate::model::{Ending, Model, Output, by_intruder};
use crate::report::{LOCAL_SEARCH_STOPPED, NEEDS_COORDINATION};
use crate::text;

/// A machine with more moves is summed up, by this many of those that change something.
const MOST_MOVES: usize = 24;
const EXAMPLES: usize = 6;

#[derive(Serialize)]
struct MoveJson<'a> {
    from: u32,
    event: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    output: Option<Vec<&'a str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outputs: Option<Vec<Vec<&'a str>>>,
    to: u32,
}

#[derive(Serialize)]
struct MachineJson<'a> {
    initial: u32,
    moves: Vec<MoveJson<'a>>,
}

impl<'a> MachineJson<'a> {
    fn new(machine: &'a api::Machine, scope: Scope) -> Self {
        let moves = machine.moves().map(|api::Move { from, event, mut outputs, to }| {
            let output = outputs.pop_if(|_| scope == Scope::Local);
            MoveJson { from, event, outputs: output.is_none().then_some(outputs), output, to }
        });
        Self { initial: 0, moves: moves.collect() }
    }
}

#[derive(Serialize)]
struct Report<'a> {
    scope: &'static str,
    intruders: Vec<serde_json::Value>,
    dcso_enforceable: Option<bool>,
    jcso_enforceable: Option<bool>,
    strategy: Option<MachineJson<'a>>,
    local_search: Option<&'static str>,
    local_functions: Option<Vec<MachineJson<'a>>>,
}

impl<'a> Report<'a> {
    fn new(model: &Model, result: &'a Enforcement, scope: Scope) -> Self {
        let each = model.intruders.iter().zip(&result.enforceable.intruders);
        let functions = result
            .functions
            .iter()
            .map(|function| Some(MachineJson::new(function.as_ref()?, Scope::Local)));
        Self {
            scope: scope.name(),
            intruders: each
                .map(|(i, holds)| json!({ "name": i.name, "enforceable": holds }))
                .collect(),
            dcso_enforceable: result.enforceable.dcso,
            jcso_enforceable: result.enforceable.jcso,
            strategy: result.strategy.as_ref().map(|joint| MachineJson::new(joint, Scope::Joint)),
            local_search: result.local_search.map(|end| match end {
                LocalSearch::Found => "found",
                LocalSearch::Exhausted => "exhausted",
                LocalSearch::Stopped => "stopped",
            }),
            local_functions: functions.collect(),
        }
    }
}

pub(super) fn run(
    context: &mut Context,
    model: &Path,
    scope: Scope,
    all: bool,
) -> Result<Exit, Failure> {
    let analysis = context.analysis(model)?;
    let (result, model) = (analysis.enforce(scope)?, &*analysis.model.stored);
    if context.common.json {
        context.console.json(&Report::new(model, &result, scope));
    } else {
        context.console.line(phrases::heading(&analysis, true) + "\n");
        context.console.table(2, &phrases::enforceability_rows(model, &result.enforceable, scope));
        print(&mut context.console, model, &result, scope, all);
    }
    let verdict =
        if scope == Scope::Joint { result.enforceable.jcso } else { result.enforceable.dcso };
    let is_surprise = scope == Scope::Joint && prune::note_any_surprise(context, &analysis)?;
    if !is_surprise && verdict == Some(false) && !context.common.json {
        context.console.line("\nopx explain shows how the plant wins.");
    }
    context.console.warn_of_limit(result.limit.as_ref());
    Ok(verdict.into())
}

fn print(console: &mut Console, model: &Model, result: &Enforcement, scope: Scope, all: bool) {
    let is_team = model.intruders.len() > 1;
    let has_functions = result.functions.iter().any(Option::is_some);
    if let Some(strategy) = result.strategy.as_ref().filter(|_| is_team || !has_functions) {
        let names: Vec<String> = model.intruder_ids().map(|i| model.watcher_name(i)).collect();
        let title = "Joint strategy, which sees every event that any intruder sees";
        print_machine(console, model, title, strategy, &names.join(", "), all);
        console.line("");
        console.paragraph(
            0,
            match result.local_search {
                Some(LocalSearch::Found) => LOCAL_FUNCTIONS_EXIST,
                Some(LocalSearch::Exhausted) => NEEDS_COORDINATION,
                Some(LocalSearch::Stopped) | None => LOCAL_SEARCH_STOPPED,
            },
        );
    }
    for (intruder, function) in by_intruder(&result.functions) {
        if let Some(function) = function {
            print_machine(
                console,
                model,
                &format!("Function for {}", model.watcher_name(intruder)),
                function,
                "output",
                all,
            );
        }
    }
    if scope == Scope::Local && is_team && has_functions {
        console.line("");
        console.paragraph(0, LOCAL_IS_NOT_JOINT);
    }
}

const LOCAL_FUNCTIONS_EXIST: &str = "Separate functions exist too. Each sees only its own \
    intruder's events, and together they enforce J-CSO.";
const LOCAL_IS_NOT_JOINT: &str = "Each function fools its own intruder. Together they need not \
    enforce J-CSO: --scope joint looks for that.";

fn print_machine(
    console: &mut Console,
    model: &Model,
    title: &str,
    machine: &api::Machine,
    shown: &str,
    all: bool,
) {
    let most = match machine.by_ids.longest_insertion() {
        0 => "It inserts nothing".into(),
        most => format!("One move inserts at most {}", text::count(most, "event")),
    };
    let erasures = if machine.by_ids.erases(model) { " A - marks an erased event." } else { "" };
    console.line("");
    let states = text::count(machine.state_count(), "state");
    console.paragraph(0, &format!("{title}: {states}, starting in 0. {most}.{erasures}"));
    let mut moves: Vec<_> = machine.by_ids.moves.iter().collect();
    if !all && moves.len() > MOST_MOVES {
        let total = text::thousands(moves.len());
        moves.retain(|step| {
            let mut outputs = model.outputs(&step.outputs, step.event);
            outputs.any(|output| output.ending != Ending::Unseen && !output.is_untouched())
        });
        let sum = match moves.len() {
            0 => return console.paragraph(0, &format!("--all prints its {total} moves.")),
            1 => "1 changes what is shown".into(),
            few @ ..=EXAMPLES => format!("{few} change what is shown"),
            many => format!("{} change what is shown, such as these", text::thousands(many)),
        };
        console.paragraph(0, &format!("Of its {total} moves, which --all prints, {sum}:"));
        moves.truncate(EXAMPLES);
    }
    let mut rows = vec![vec!["state".into(), format!("event / {shown}"), "next".into()]];
    for step in moves {
        let whole = |output: Output| match output.ending {
            Ending::Shown => model.event_names::<&str>(&output.events()).join(" "),
            _ => model.show_output(output),
        };
        let outputs: Vec<String> = model.outputs(&step.outputs, step.event).map(whole).collect();
        let label = format!("{} / {}", model.events.name(step.event), outputs.join(", "));
        rows.push(vec![step.from.to_string(), text::printable(&label).into(), step.to.to_string()]);
    }
    console.table(2, &rows);
}
