//! `opx explain`

use serde_json::{Value, json};

use super::args::{ExplainArgs, TableFormat};
use super::console::Console;
use super::{Context, Exit, Failure, phrases};
use crate::analysis::{Arena, Attack, Position, Rule, Script, run};

use crate::budget::Budget;
use crate::model::{EventId, Model, Plant};
use crate::render::figure::table;
use crate::report::layout::{self, Detail};
use crate::report::verdicts::{self, Link, Property};
use crate::report::{Explanation, Finding, Topic, Wanted};
use crate::{api, text};

/// A node of the plant's strategy can stand for thousands of product states.
const STATES_LISTED: usize = 200;

/// The short form's lines in all, and those that opacity may take of them before its fix.
const MOST_LINES: usize = 50;
const FOR_OPACITY: usize = 29;

pub(super) fn run(context: &mut Context, args: &ExplainArgs) -> Result<Exit, Failure> {
    let analysis = context.analysis(&args.model.model)?;
    let (study, budget, console) = (&analysis.study, &context.budget, &mut context.console);
    let (model, check) = (&study.model, analysis.check_to_explain(budget)?);

    let wanted = Wanted { every_secret: args.all || context.common.json, ..Wanted::ALL };
    let is_text = !context.common.json && args.format.is_none();
    let mut printer = Printer { model, is_short: !args.all, printed: Vec::new(), lines: 0 };
    // Fixes and enforcement can take far longer, so people get what is known about opacity first.
    let explanation = Explanation::of(study, &check, wanted, budget, &mut |so_far| {
        if is_text {
            console.meanwhile(|console| printer.print_news(console, so_far, FOR_OPACITY));
        }
    });
    let chain = verdicts::chain(&check, Some(&study.enforceability()));
    if let Some(format) = args.format {
        console.raw(&table::findings(
            &explanation.findings,
            model,
            matches!(format, TableFormat::Latex),
        ));
    } else if is_text {
        let cells = console.width();
        let hindsight =
            check.joint.is_none().then(|| format!("{}.", verdicts::no_enforcement(model.notion)));
        let open = explanation.left_open();
        let remarks = hindsight.into_iter().chain(open);
        let mut end = Vec::from_iter(remarks.flat_map(|it| text::wrap(&format!("{it}\n"), cells)));
        end.push(text::cut(&phrases::heading(&analysis, check.joint.is_some()), cells).into());
        end.extend(chain_lines(model, &chain, cells));
        printer.print_news(console, &explanation, MOST_LINES - end.len());
        end.iter().for_each(|line| console.line(line));
    } else {
        let plant = study.known_whole().map_or_else(
            || study.witness(&check, &Budget::unlimited()),
            |whole| Ok(whole.plant.clone()),
        )?;
        let link = |link: &Link| json!({ "name": link.property.name(model), "holds": link.holds });
        let finding = |finding| finding_json(&plant, study.options.rule, finding, budget);
        console.json(&json!({
            "chain": Vec::from_iter(chain.iter().map(link)),
            "findings": Vec::from_iter(explanation.findings.iter().map(finding)),
            "plant_strategy": explanation.attack.as_deref().map(attack_json),
            "complete": explanation.stop.is_none() && check.is_decided(),
        }));
    }
    match (&explanation.stop, explanation.left_open()) {
        (_, Some(open)) if !is_text => console.notify(format!("warning: {open}")),
        (Some(stop), None) => console.warn_of(stop),
        _ => {}
    }
    Ok(if check.opaque().is_some() { Exit::Holds } else { Exit::Undecided })
}

/// Prints each finding once, as it arrives.
struct Printer<'a> {
    model: &'a Model,
    is_short: bool,
    /// Each with the number of its fixes.
    printed: Vec<(Topic, usize)>,
    lines: usize,
}

impl Printer<'_> {
    /// The short form ends within `most` lines from its beginning, apart from a late fix.
    fn print_news(&mut self, console: &mut Console, so_far: &Explanation, most: usize) {
        let (model, cells, mut lines, mut news) =
            (self.model, console.width(), Vec::new(), Vec::new());
        for finding in &so_far.findings {
            match self.printed.iter().find(|printed| printed.0 == finding.kind) {
                Some(&(_, fixes)) => {
                    for fix in &finding.fixes[fixes..] {
                        lines.extend(match self.is_short {
                            true => layout::brief(fix, cells),
                            false => text::wrap(fix, cells),
                        });
                        lines.push(String::new());
                    }
                }
                None => news.push(finding),
            }
        }
        self.printed = so_far.findings.iter().map(|it| (it.kind, it.fixes.len())).collect();
        if self.is_short {
            let room = most.saturating_sub(self.lines + lines.len());
            lines.extend(layout::within(&news, model, cells, room));
        } else {
            lines.extend(news.iter().flat_map(|it| layout::lines(it, model, Detail::ALL, cells)));
        }
        self.lines += lines.len();
        lines.iter().for_each(|line| console.line(line));
    }
}

/// The verdicts in a line or two. Each intruder's may go, since the findings name who finds out.
fn chain_lines(model: &Model, chain: &[Link], cells: usize) -> Vec<String> {
    const MOST: usize = 3;
    let sign = |holds: Option<bool>| holds.map_or('?', |holds| if holds { '✓' } else { '✗' });
    let word = |link: &Link| format!("{} {}", link.property.name(model), sign(link.holds));
    let all = text::packed(chain.iter().map(word), "   ", cells);
    let shared = chain.iter().filter(|link| !matches!(link.property, Property::Cso(_)));
    match all.len() > MOST || (model.intruders.len() > 2 && shared.clone().count() > 0) {
        true => text::packed(shared.map(word), "   ", cells),
        false => all,
    }
}

fn finding_json(plant: &Plant, rule: Rule, finding: &Finding, budget: &Budget) -> Value {
    let names = |events: &Vec<EventId>| plant.model.event_names::<&str>(events);
    let reveals = |script: &Script| {
        let mut verdicts =
            run::steps(plant, script, rule, budget).map(|step| step.map(|step| step.revealed()));
        verdicts.find(|verdict| *verdict != Ok(false)).unwrap_or(Ok(false)).ok()
    };
    let shown = |step: &Vec<Vec<EventId>>| Vec::from_iter(step.iter().map(names));
    let run = |script: &Script| {
        json!({
            "events": names(&script.events),
            "outputs": script.outputs.as_ref().map(|steps| Vec::from_iter(steps.iter().map(shown))),
            "reveals": reveals(script),
        })
    };
    let line = |line: &crate::report::Line| {
        let run = line.run.as_ref().map(run);
        json!({ "depth": line.depth, "text": line.text, "run": run })
    };
    let named = api::Finding::new(&plant.model, finding);
    let story = |story: &api::Story| {
        json!({
            "about": story.about,
            "run": story.run,
            "reason": story.reason,
            "event": story.event,
            "refused_by": story.refused_by,
            "doubted_by": story.doubted_by,
        })
    };
    json!({
        "kind": named.kind,
        "title": finding.title,
        "claim": named.claim,
        "run": named.run,
        "stories": named.stories.iter().map(story).collect::<Vec<_>>(),
        "fixes": named.fixes,
        "lines": finding.sentences().iter().map(line).collect::<Vec<_>>(),
    })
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
