//! `opx trace`

use serde_json::{Value, json};

use super::args::{RunFormat, TraceArgs};
use super::{Context, Exit, Failure, phrases};
use crate::analysis::{Pipeline, Script, Step, Tick, run};
use crate::formats::{self, Diagnostic, Input, Insertion, SavedRun};
use crate::model::{Plant, intersect};
use crate::render::figure::table;
use crate::report::step;

pub(super) fn typed_run(
    plant: &Plant,
    typed: &str,
    insertion: Insertion,
) -> Result<SavedRun, Diagnostic> {
    let events =
        formats::read_run(plant, &[], typed).map_err(|cause| Diagnostic::new("EVENTS", cause))?;
    Ok(SavedRun { insertion, script: Script::plain(events) })
}

/// `None`, with the reason printed, when the insertion does not exist.
pub(super) fn steps(
    context: &mut Context,
    analysis: &Pipeline,
    run: &SavedRun,
) -> Result<Option<Vec<Step>>, Failure> {
    let (mut script, notion) = (run.script.clone(), analysis.plant.model.notion);
    if run.insertion != Insertion::None && notion.uses_hindsight() {
        return Err(Diagnostic::new(
            "--insertion",
            crate::report::verdicts::no_enforcement(notion),
        )
        .into());
    }
    if let Some(scope) = run.insertion.scope() {
        match analysis.plan(scope, &script.events, &context.budget)? {
            Ok(outputs) => script.outputs = Some(outputs),
            Err(reason) => {
                context.console.notify(format!("error: {reason}\nhelp: opx explain says why"));
                return Ok(None);
            }
        }
    }
    let (plant, budget) = (&analysis.plant, &context.budget.stage("the run", "step"));
    let mut steps = run::replay(plant, &script, analysis.options.rule, budget)?;
    // These notions have no joint verdict, and a step reveals when it gives any protected moment away.
    for (at, current) in steps.iter_mut().enumerate().filter(|_| notion.uses_hindsight()) {
        budget.spend(at * current.size())?;
        let knows =
            |i| step::given_away(plant, &step::pasts(plant, i, &script.events[..at])).is_some();
        let revealed = (0..plant.intruder_count()).any(knows);
        current
            .ticks
            .iter_mut()
            .chain([&mut current.end])
            .for_each(|tick| tick.revealed = revealed);
    }
    Ok(Some(steps))
}

pub(super) fn run(context: &mut Context, args: &TraceArgs) -> Result<Exit, Failure> {
    let analysis = context.analysis(&args.model.model)?;
    let plant = &analysis.plant;
    let mut run = match &args.run {
        Some(path) => {
            Input::file(path).and_then(|input| SavedRun::read(&input.label, &input.bytes, plant))?
        }
        None => {
            // Several arguments are one event each, wherever they name one.
            let word = |word: &String| {
                plant.model.events.find(word).map_or(word.clone(), |event| {
                    formats::write_events(&plant.model.events, &[event])
                })
            };
            typed_run(
                plant,
                &args.events.iter().map(word).collect::<Vec<_>>().join(" "),
                Insertion::None,
            )?
        }
    };
    if let Some(insertion) = args.insertion {
        run = SavedRun { insertion, script: Script::plain(run.script.events) };
    }
    let Some(steps) = steps(context, &analysis, &run)? else {
        if context.common.json {
            context.console.json(&json!({ "steps": null }));
        }
        return Ok(Exit::Fails);
    };
    match args.format {
        Some(RunFormat::Markdown) => {
            context.console.raw(&table::markdown(&table::run_rows(plant, &steps)))
        }
        Some(RunFormat::Latex) => {
            context.console.raw(&table::latex(&table::run_rows(plant, &steps)))
        }
        Some(RunFormat::Run) => context.console.raw(&run.write(plant)),
        None if context.common.json => context.console.json(
            &json!({ "steps": steps.iter().map(|step| to_json(plant, step)).collect::<Vec<_>>() }),
        ),
        None => print(context, &analysis, &steps),
    }
    Ok(Exit::Holds)
}

fn to_json(plant: &Plant, step: &Step) -> Value {
    let tick = |tick: &Tick| json!({ "believed": phrases::sets(plant, &tick.believed), "joint": phrases::set(plant, &tick.joint), "revealed": tick.revealed });
    json!({
        "event": step.event.map(|event| plant.model.events.name(event)),
        "outputs": phrases::outputs(plant, &step.outputs),
        "believed": phrases::sets(plant, &step.end.believed),
        "joint": phrases::set(plant, &step.end.joint),
        "actual": phrases::set(plant, &step.actual),
        "revealed": step.revealed(),
        "ticks": step.ticks.iter().map(tick).collect::<Vec<_>>(),
    })
}

fn print(context: &mut Context, analysis: &Pipeline, steps: &[Step]) {
    let (plant, console) = (&analysis.plant, &mut context.console);
    let inserts = steps[0].rule.is_some();
    console.line(phrases::heading(analysis, inserts));
    for (at, step) in steps.iter().enumerate() {
        let mut rows = Vec::new();
        for (i, believed) in step.end.believed.iter().enumerate() {
            let shown = if step.outputs[i].is_empty() {
                String::new()
            } else {
                format!(
                    "{} {}",
                    if inserts { "is shown" } else { "sees" },
                    plant.show_events(&step.outputs[i])
                )
            };
            rows.push(vec![plant.watcher_name(i), plant.show_set_within(believed, 200), shown]);
        }
        let sentence = if plant.model.notion.uses_hindsight() {
            step::with_hindsight(
                plant,
                step,
                &steps[..=at].iter().filter_map(|step| step.event).collect::<Vec<_>>(),
            )
        } else {
            let narrowed = inserts.then(|| {
                format!("∩ actual = {}", plant.show_set(&intersect(&step.end.joint, &step.actual)))
            });
            rows.push(vec![
                "joint".into(),
                plant.show_set_within(&step.end.joint, 200),
                narrowed.unwrap_or_default(),
            ]);
            step::sentence(plant, at.checked_sub(1).map(|before| &steps[before]), step, None)
        };
        let event =
            step.event.map_or("start".into(), |event| format!("{at}. {}", plant.event_name(event)));
        console.line(format!("\n{event}{}", if step.revealed() { "   REVEALED" } else { "" }));
        console.table(3, &rows);
        console.paragraph(3, &sentence);
    }
}
