//! `opx enforce`

use std::path::Path;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use serde_json::json;

use super::console::Console;
use super::{Context, Exit, Failure, phrases, prune};
use crate::analysis::{LocalSearch, Machine, Pipeline, Scope, all_hold};
use crate::budget::{Budget, Outcome};
use crate::model::Plant;
use crate::report::{LOCAL_SEARCH_STOPPED, NEEDS_COORDINATION};
use crate::text;

#[derive(Default)]
struct Findings {
    is_jointly_enforceable: Option<bool>,
    strategy: Option<Arc<Machine>>,
    local_search: Option<&'static str>,
    /// Under the local scope, only the intruders who can be fooled have one.
    functions: Vec<(usize, Machine)>,
}

impl Findings {
    fn fill(&mut self, analysis: &Pipeline, scope: Scope, budget: &Budget) -> Outcome<()> {
        if scope == Scope::Local {
            for intruder in 0..analysis.every_ais(budget)?.len() {
                self.functions.extend(
                    analysis.local_function(intruder, budget)?.map(|function| (intruder, function)),
                );
            }
            return Ok(());
        }
        self.is_jointly_enforceable = Some(analysis.is_jointly_enforceable(budget)?);
        self.strategy = analysis.strategy(budget)?;
        self.local_search = Some("stopped");
        match analysis.separate_functions(budget)? {
            LocalSearch::Found(functions) => {
                (self.local_search, self.functions) =
                    (Some("found"), functions.into_iter().enumerate().collect())
            }
            LocalSearch::Exhausted => self.local_search = Some("exhausted"),
            LocalSearch::Stopped => {}
        }
        Ok(())
    }
}

struct MachineJson<'a> {
    plant: &'a Plant,
    machine: &'a Machine,
    is_local: bool,
}

impl Serialize for MachineJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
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
        struct Whole<'a> {
            initial: u32,
            moves: Vec<MoveJson<'a>>,
        }
        let moves = self.machine.moves.iter().map(|step| MoveJson {
            from: step.from,
            event: self.plant.model.events.name(step.event),
            output: self.is_local.then(|| phrases::events(self.plant, &step.outputs[0])),
            outputs: (!self.is_local).then(|| phrases::outputs(self.plant, &step.outputs)),
            to: step.to,
        });
        Whole { initial: 0, moves: moves.collect() }.serialize(serializer)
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

pub(super) fn run(context: &mut Context, model: &Path, scope: Scope) -> Result<Exit, Failure> {
    let analysis = context.enforceable_analysis(model)?;
    let plant = &*analysis.plant;
    let mut findings = Findings::default();
    let stop = findings.fill(&analysis, scope, &context.budget).err();
    let each: Vec<Option<bool>> = (0..plant.intruder_count())
        .map(|i| analysis.known_ais(i).map(|ais| ais.is_enforceable()))
        .collect();
    let local = all_hold(each.iter().copied());
    let joint =
        findings.is_jointly_enforceable.or(local.filter(|&holds| !holds && scope == Scope::Joint));
    let surprise = prune::is_opaque_yet_pruned(&analysis, joint, &context.budget);

    if context.common.json {
        let functions = findings.functions.iter().map(|(_, machine)| MachineJson {
            plant,
            machine,
            is_local: true,
        });
        context.console.json(&Report {
            scope: scope.name(),
            intruders: plant
                .model
                .intruders
                .iter()
                .zip(&each)
                .map(|(i, holds)| json!({ "name": i.name, "enforceable": holds }))
                .collect(),
            dcso_enforceable: local,
            jcso_enforceable: joint,
            strategy: findings.strategy.as_deref().map(|machine| MachineJson {
                plant,
                machine,
                is_local: false,
            }),
            local_search: findings.local_search,
            local_functions: (functions.len() == each.len()).then(|| functions.collect()),
        });
    } else {
        let mut rows: Vec<_> = each
            .iter()
            .enumerate()
            .map(|(i, &holds)| {
                vec![
                    format!("CSO for {}", plant.watcher_name(i)),
                    phrases::enforceable(holds).into(),
                ]
            })
            .collect();
        rows.push(vec!["D-CSO".into(), phrases::enforceable(local).into()]);
        rows.extend(
            (scope == Scope::Joint)
                .then(|| vec!["J-CSO".into(), phrases::enforceable(joint).into()]),
        );
        context.console.line(phrases::heading(&analysis, true) + "\n");
        context.console.table(2, &rows);
        print(&mut context.console, plant, &findings, scope);
    }
    let verdict = if scope == Scope::Joint { joint } else { local };
    if surprise {
        prune::note_surprise(context);
    } else if verdict == Some(false) && !context.common.json {
        context.console.line("\nopx explain shows how the plant wins.");
    }
    if let Some(stop) = stop {
        context.console.warn_of(&stop);
    }
    Ok(verdict.into())
}

fn print(console: &mut Console, plant: &Plant, findings: &Findings, scope: Scope) {
    let is_team = plant.intruder_count() > 1;
    if let Some(strategy) =
        findings.strategy.as_ref().filter(|_| is_team || findings.functions.is_empty())
    {
        print_machine(
            console,
            plant,
            "Joint strategy, which sees every event that any intruder sees",
            strategy,
            None,
        );
        console.line("");
        console.paragraph(0, match findings.local_search {
            Some("found") => "Separate local functions exist too. Each sees only its own intruder's events, and together they enforce J-CSO.",
            Some("exhausted") => NEEDS_COORDINATION,
            _ => LOCAL_SEARCH_STOPPED,
        });
    }
    for (intruder, function) in &findings.functions {
        print_machine(
            console,
            plant,
            &format!("Function for {}", plant.watcher_name(*intruder)),
            function,
            Some(*intruder),
        );
    }
    if scope == Scope::Local && is_team && !findings.functions.is_empty() {
        console.line("");
        console.paragraph(0, "Each function fools its own intruder. Together they need not enforce J-CSO: --scope joint looks for that.");
    }
}

fn print_machine(
    console: &mut Console,
    plant: &Plant,
    title: &str,
    machine: &Machine,
    alone: Option<usize>,
) {
    let most = match machine.longest_insertion() {
        0 => "It inserts nothing".into(),
        most => format!("One move inserts at most {}", text::count(most, "event")),
    };
    console.line("");
    console.paragraph(
        0,
        &format!(
            "{title}: {}, starting in 0. {most}.",
            text::count(machine.positions.len(), "state")
        ),
    );
    let shown = alone.map_or_else(
        || {
            (0..plant.intruder_count())
                .map(|i| plant.watcher_name(i))
                .collect::<Vec<_>>()
                .join(", ")
        },
        |_| "output".into(),
    );
    let mut rows = vec![vec!["state".into(), format!("event / {shown}"), "next".into()]];
    for step in &machine.moves {
        let whole = |output: &Vec<_>| {
            if output.is_empty() {
                "ε".into()
            } else {
                output.iter().map(|&e| plant.event_name(e)).collect::<Vec<_>>().join(" ")
            }
        };
        let outputs: Vec<String> = step.outputs.iter().map(whole).collect();
        rows.push(vec![
            step.from.to_string(),
            format!("{} / {}", plant.event_name(step.event), outputs.join(", ")),
            step.to.to_string(),
        ]);
    }
    console.table(2, &rows);
}
