//! `opx explain`

use std::path::Path;

use serde_json::{Value, json};

use super::console::Console;
use super::{Context, Exit, Failure, phrases};
use crate::analysis::{Arena, Attack, Pipeline, Position, Script, run};

use crate::budget::Budget;
use crate::model::{EventId, Model};
use crate::report::verdicts::{self, Link, Property};
use crate::report::{Explanation, Finding, Topic};

/// A node of the plant's strategy can stand for thousands of product states.
const STATES_LISTED: usize = 200;

pub(super) fn run(context: &mut Context, model: &Path) -> Result<Exit, Failure> {
    let analysis = context.analysis(model)?;
    let (check, study) = (analysis.check()?.by_ids, &analysis.study);
    let witness = study.witness(&check, &context.budget)?;
    let model = &analysis.model.stored;
    let (console, is_for_people) = (&mut context.console, !context.common.json);
    // Enforcement can take far longer, so people get what is known about opacity first.
    let mut opacity = verdicts::chain(&check, None);
    opacity.retain(|link| {
        !matches!(link.property, Property::DcsoEnforceable | Property::JcsoEnforceable)
    });
    if is_for_people {
        console.meanwhile(|console| {
            console.line(phrases::heading(&analysis, check.joint.is_some()));
            print_links(console, model, &opacity);
        });
    }
    let mut printed = Vec::new();
    let explanation = Explanation::of(study, &check, &context.budget, &mut |so_far| {
        if is_for_people {
            console.meanwhile(|console| print_new_findings(console, so_far, &mut printed));
        }
    });
    let pipeline = study.known_whole().unwrap_or(witness);
    let chain = verdicts::chain(&check, Some(&study.enforceability()));
    if !is_for_people {
        console.json(&json!({
            "chain": chain.iter().map(|link| json!({ "name": link.property.name(model), "holds": link.holds })).collect::<Vec<_>>(),
            "findings": explanation.findings.iter().map(|finding| finding_json(&pipeline, finding, &context.budget)).collect::<Vec<_>>(),
            "plant_strategy": explanation.attack.as_deref().map(attack_json),
            "complete": explanation.stop.is_none(),
        }));
    } else {
        print_links(console, model, &chain[opacity.len()..]);
        print_new_findings(console, &explanation, &mut printed);
        if check.joint.is_none() {
            console.line(format!("\n{}.", verdicts::no_enforcement(model.notion)));
        }
    }
    if let Some(stop) = &explanation.stop {
        console.warn_of(stop);
    }
    Ok(if check.opaque().is_some() { Exit::Holds } else { Exit::Undecided })
}

fn print_links(console: &mut Console, model: &Model, links: &[Link]) {
    let row = |link: &Link| vec![link.property.name(model), phrases::verdict(link.holds).into()];
    if !links.is_empty() {
        console.line("");
        console.table(2, &links.iter().map(row).collect::<Vec<_>>());
    }
}

fn print_new_findings(console: &mut Console, so_far: &Explanation, printed: &mut Vec<Topic>) {
    for finding in &so_far.findings {
        if !printed.contains(&finding.kind) {
            printed.push(finding.kind);
            console.line("");
            console.paragraph(0, &finding.claim);
            finding
                .notes
                .iter()
                .for_each(|line| console.paragraph(2 + 2 * line.depth.min(20), &line.text));
            finding.fixes.iter().for_each(|fix| console.paragraph(2, fix));
        }
    }
}

fn finding_json(pipeline: &Pipeline, finding: &Finding, budget: &Budget) -> Value {
    let plant = &pipeline.plant;
    let names = |events: &Vec<EventId>| plant.model.event_names::<&str>(events);
    let reveals = |script: &Script| {
        let mut verdicts = run::steps(plant, script, pipeline.options.rule)
            .map(|step| budget.spend(step.size()).map(|()| step.revealed()));
        verdicts.find(|verdict| *verdict != Ok(false)).unwrap_or(Ok(false)).ok()
    };
    let run = |script: &Script| {
        json!({
            "events": names(&script.events),
            "outputs": script.outputs.as_ref().map(|steps| steps.iter().map(|step| step.iter().map(names).collect::<Vec<_>>()).collect::<Vec<_>>()),
            "reveals": reveals(script),
        })
    };
    let lines = finding.notes.iter().chain(&finding.more).map(
        |line| json!({ "depth": line.depth, "text": line.text, "run": line.run.as_ref().map(run) }),
    );
    json!({ "kind": finding.kind.name(), "title": finding.title, "claim": finding.claim, "lines": lines.chain(finding.fixes.iter().map(|fix| json!({ "depth": 0, "text": fix, "run": null }))).collect::<Vec<_>>() })
}

fn attack_json(attack: &Attack) -> Value {
    let nodes = attack.nodes.iter().map(|node| {
        let states = node
            .members
            .iter()
            .take(STATES_LISTED)
            .map(|member| position_json(&attack.arena, &member.position));
        json!({
            "event": attack.arena.plant.model.events.name(node.event),
            "state_count": node.members.len(),
            "states": states.collect::<Vec<_>>(),
            "next": node.groups.iter().filter_map(|group| group.next).collect::<Vec<_>>(),
        })
    });
    json!({ "complete": attack.is_complete, "nodes": nodes.collect::<Vec<_>>() })
}

fn position_json(arena: &Arena, position: &Position) -> Value {
    json!({
        "believed": arena.plant.raw_sets(&arena.believed_sets(&position.believed)),
        "honest": arena.plant.raw_sets(&arena.believed_sets(&position.honest)),
        "actual": arena.plant.raw_set(&arena.actual.states(position.actual)),
    })
}
