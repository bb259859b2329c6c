//! `opx enforce`

mod tables;

use serde::Serialize;
use serde_json::{Value, json};

use super::args::{EnforceArgs, MachineFormat};
use super::console::Console;
use super::{Context, Exit, Failure, phrases, prune};
use crate::analysis::{Objective, Scope};
use crate::api::{self, Enforcement, LocalSearch};
use crate::budget::Outcome;
use crate::model::{Model, Plant};
use crate::report::function::legend;
use crate::report::{LOCAL_SEARCH_STOPPED, NEEDS_COORDINATION, verdicts};
use tables::Titled;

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
    cost: Value,
    proved: Option<bool>,
    informed: Value,
    moves: Vec<MoveJson<'a>>,
}

impl<'a> MachineJson<'a> {
    fn new(machine: &'a api::Machine, scope: Scope) -> Self {
        let moves = machine.moves().map(|api::Move { from, event, mut outputs, to }| {
            let output = outputs.pop_if(|_| scope == Scope::Local);
            MoveJson { from, event, outputs: output.is_none().then_some(outputs), output, to }
        });
        let (cost, informed) = (machine.cost(), machine.informed());
        let leak = informed.leak.map(|leak| json!({ "observed": leak.observed, "run": leak.run }));
        Self {
            initial: 0,
            cost: json!({ "per_move": cost.per_move, "total": cost.total, "mean": cost.mean }),
            proved: machine.is_proved(),
            informed: json!({ "cso": informed.cso, "joint": informed.joint, "leak": leak }),
            moves: moves.collect(),
        }
    }
}

#[derive(Serialize)]
struct Report<'a> {
    scope: &'static str,
    intruders: Vec<Value>,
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

pub(super) fn run(context: &mut Context, args: &EnforceArgs) -> Result<Exit, Failure> {
    let (analysis, scope) = (context.analysis(&args.model.model)?, args.scope);
    let (result, model) = (analysis.enforce_for_any(scope, args.goal)?, &*analysis.model.stored);
    let plant = analysis.study.known_whole().map(|whole| whole.plant.clone());
    let plant = plant.as_deref().expect("enforcing has composed it");
    let known = &result.enforceable;
    let mut verdict = if scope == Scope::Joint { known.jcso } else { known.dcso };
    let mut remarks = Vec::new();
    if verdict == Some(false) {
        remarks.push("opx explain shows how the plant wins.".to_owned());
    } else if verdict == Some(true) && args.goal == Some(Objective::Informed) {
        let is_found = result.strategy.is_some() || result.functions.iter().all(Option::is_some);
        verdict = (is_found || !result.seen_through.is_empty()).then_some(is_found);
        remarks.extend(result.seen_through.iter().map(|&of| verdicts::seen_through(plant, of)));
    }

    let (is_json, machines) = (context.common.json, titled(model, &result));
    let format = args.format.or_else(|| MachineFormat::of(context.common.output.as_deref()?));
    let console = &mut context.console;
    match format {
        _ if is_json => console.json(&Report::new(model, &result, scope)),
        Some(format) => {
            if machines.is_empty() {
                console.notify("error: there is no machine to put in a table");
            } else if let MachineFormat::Csv = format {
                machines.iter().for_each(|it| console.notify(tables::summary(plant, it)));
                console.raw(&tables::csv(model, &machines));
            } else {
                console.raw(&tables::document(
                    plant,
                    &machines,
                    matches!(format, MachineFormat::Latex),
                ));
            }
            remarks.drain(..).for_each(|remark| console.notify(remark));
        }
        None => {
            console.line(phrases::heading(&analysis, true) + "\n");
            console.table(2, &phrases::enforceability_rows(model, known, scope));
            print(console, plant, &result, &machines, args)?;
        }
    }
    let is_text = !is_json && format.is_none();
    let is_surprise =
        scope == Scope::Joint && format.is_none() && prune::note_any_surprise(context, &analysis)?;
    for remark in remarks.iter().filter(|_| is_text && !(is_surprise && known.jcso == Some(false)))
    {
        context.console.line("");
        context.console.paragraph(0, remark);
    }
    context.console.warn_of_limit(result.limit.as_ref());
    Ok(verdict.into())
}

/// One intruder's joint strategy is its function, and comes once.
fn titled<'a>(model: &Model, result: &'a Enforcement) -> Vec<Titled<'a>> {
    let own = |machine: &'a api::Machine| {
        let function = &*machine.by_ids;
        (format!("Function for {}", model.watcher_name(function.serves[0])), function)
    };
    match &result.strategy {
        Some(only) if model.intruders.len() == 1 => vec![own(only)],
        strategy => {
            let joint = strategy.iter().map(|it| ("Joint strategy".into(), &*it.by_ids));
            joint.chain(result.functions.iter().flatten().map(own)).collect()
        }
    }
}

fn print(
    console: &mut Console,
    plant: &Plant,
    result: &Enforcement,
    machines: &[Titled],
    args: &EnforceArgs,
) -> Outcome<()> {
    let say = |console: &mut Console, text| {
        console.line("");
        console.paragraph(0, text);
    };
    if let Some(marks) = legend(&plant.model, machines.iter().map(|it| it.1)) {
        say(console, marks);
    }
    for titled @ (_, function) in machines {
        tables::print(console, plant, titled, args.all);
        // Separate functions tend to leak as the joint strategy does.
        if function.proved.is_some() || args.all {
            tables::print_leak(console, plant, function, args.all)?;
        }
        match result.local_search.filter(|_| function.serves.len() > 1) {
            Some(LocalSearch::Found) => say(console, LOCAL_FUNCTIONS_EXIST),
            Some(LocalSearch::Exhausted) => say(console, NEEDS_COORDINATION),
            Some(LocalSearch::Stopped) => say(console, LOCAL_SEARCH_STOPPED),
            None => {}
        }
    }
    if args.scope == Scope::Local && plant.intruder_count() > 1 && !machines.is_empty() {
        say(console, LOCAL_IS_NOT_JOINT);
    }
    Ok(())
}

const LOCAL_FUNCTIONS_EXIST: &str = "The joint strategy sees every event that any intruder sees. \
    Separate functions exist too: each sees only its own intruder's events, and together they enforce J-CSO.";
const LOCAL_IS_NOT_JOINT: &str = "Each function fools its own intruder. Together they need not \
    enforce J-CSO: --scope joint looks for that.";
