//! `opx explain`

use std::path::Path;

use serde_json::{Value, json};

use super::phrases::{self, PositionJson};
use super::{Context, Exit, Failure};
use crate::analysis::{Attack, Pipeline, Script, run};
use crate::budget::Budget;
use crate::report::{Explanation, Finding, verdicts};

/// A node of the plant's strategy can stand for thousands of product states.
const STATES_LISTED: usize = 200;

pub(super) fn run(context: &mut Context, model: &Path) -> Result<Exit, Failure> {
    let analysis = context.analysis(model)?;
    let check = analysis.check(&context.budget, &mut |_| {});
    let explanation = Explanation::of(&analysis, &check, &context.budget, &mut |_| {});
    let (chain, console) = (verdicts::chain(&analysis, &check), &mut context.console);
    if context.common.json {
        console.json(&json!({
            "chain": chain.iter().map(|link| json!({ "name": link.name, "holds": link.holds })).collect::<Vec<_>>(),
            "findings": explanation.findings.iter().map(|finding| finding_json(&analysis, finding, &context.budget)).collect::<Vec<_>>(),
            "plant_strategy": explanation.attack.as_deref().map(attack_json),
            "complete": explanation.stop.is_none(),
        }));
    } else {
        console.line(phrases::heading(&analysis, check.joint.is_some()) + "\n");
        console.table(
            2,
            &chain
                .iter()
                .map(|link| vec![link.name.clone(), phrases::verdict(link.holds).into()])
                .collect::<Vec<_>>(),
        );
        for finding in &explanation.findings {
            console.line(format!("\n{}", finding.title));
            finding
                .lines
                .iter()
                .for_each(|line| console.paragraph(2 + 2 * line.depth.min(20), &line.text));
        }
        if check.joint.is_none() {
            console.line(format!("\n{}.", verdicts::no_enforcement(analysis.plant.model.notion)));
        }
    }
    if let Some(stop) = &explanation.stop {
        console.warn_of(stop);
    }
    Ok(if check.opaque().is_some() { Exit::Holds } else { Exit::Undecided })
}

fn finding_json(analysis: &Pipeline, finding: &Finding, budget: &Budget) -> Value {
    let plant = &analysis.plant;
    let reveals = |script: &Script| {
        let mut verdicts = run::steps(plant, script, analysis.options.rule)
            .map(|step| budget.spend(step.size()).map(|()| step.revealed()));
        verdicts.find(|verdict| *verdict != Ok(false)).unwrap_or(Ok(false)).ok()
    };
    let run = |script: &Script| {
        json!({
            "events": phrases::events(plant, &script.events),
            "outputs": script.outputs.as_ref().map(|steps| steps.iter().map(|step| phrases::outputs(plant, step)).collect::<Vec<_>>()),
            "reveals": reveals(script),
        })
    };
    let lines = finding.lines.iter().map(
        |line| json!({ "depth": line.depth, "text": line.text, "run": line.run.as_ref().map(run) }),
    );
    json!({ "kind": finding.kind, "title": finding.title, "lines": lines.collect::<Vec<_>>() })
}

fn attack_json(attack: &Attack) -> Value {
    let nodes = attack.nodes.iter().map(|node| {
        let states = node
            .members
            .iter()
            .take(STATES_LISTED)
            .map(|member| PositionJson::new(&attack.arena, &member.position));
        json!({
            "event": attack.arena.plant.model.events.name(node.event),
            "state_count": node.members.len(),
            "states": states.collect::<Vec<_>>(),
            "next": node.groups.iter().filter_map(|group| group.next).collect::<Vec<_>>(),
        })
    });
    json!({ "complete": attack.is_complete, "nodes": nodes.collect::<Vec<_>>() })
}
