//! `opx trace`

use serde_json::{Value, json};

use super::args::{RunFormat, TraceArgs};
use super::{Context, Exit, Failure, phrases};
use crate::analysis::{Ground, Objective, Script, Step};
use crate::api::{self, Analysis, ErrorKind};
use crate::formats::{self, Diagnostic, Input, Insertion, SavedRun};
use crate::model::{Ending, Gist, Model, Plant, SMALL_PLANT, by_intruder, intersect};
use crate::render::figure::table;
use crate::report::step;

pub(super) fn typed_run(
    model: &Model,
    typed: &str,
    insertion: Insertion,
) -> Result<SavedRun, Diagnostic> {
    let events =
        formats::read_run(model, &[], typed).map_err(|cause| Diagnostic::new("EVENTS", cause))?;
    Ok(SavedRun { insertion, script: Script::plain(events) })
}

pub(super) fn run(context: &mut Context, args: &TraceArgs) -> Result<Exit, Failure> {
    let analysis = context.analysis(&args.model.model)?;
    let model = &*analysis.model.stored;
    // What the model lacks matters more than a slip in the run.
    analysis.refuse_any_gap()?;

    let mut run =
        match &args.run {
            Some(path) => Input::file(path)
                .and_then(|input| SavedRun::read(&input.label, &input.bytes, model))?,
            None => {
                // Several arguments are one event each, wherever they name one.
                let word = |word: &String| {
                    model.events.find(word).map_or(word.clone(), |event| {
                        formats::write_events(&model.events, &[event])
                    })
                };
                typed_run(
                    model,
                    &args.events.iter().map(word).collect::<Vec<_>>().join(" "),
                    Insertion::None,
                )?
            }
        };
    if let Some(insertion) = args.insertion {
        run = SavedRun { insertion, script: Script::plain(run.script.events) };
    }
    if args.goal.is_some() && args.insertion.is_none() && run.insertion.scope().is_none() {
        run = SavedRun { insertion: Insertion::Joint, script: Script::plain(run.script.events) };
    } else if args.goal.is_some() && run.insertion == Insertion::None {
        return Err(Diagnostic::new("--goal", "nothing is inserted under --insertion none").into());
    }
    // Programs get sets of whole states, which is worth some seconds.
    let effort = if context.common.json { 100 * SMALL_PLANT } else { SMALL_PLANT };
    let pipeline = match run.insertion {
        Insertion::None => match analysis.study.ground(effort, &context.budget) {
            Ground { obstacle: Some(obstacle), .. } => {
                return Err(analysis.refusal(obstacle).into());
            }
            ground => ground.with_states()?,
        },
        _ => analysis.pipeline(&context.budget)?,
    };
    let followed = analysis.by_machines(run, args.goal).and_then(|run| {
        Ok((
            analysis.follow(pipeline.plant.clone(), run.script.clone(), run.insertion.scope())?,
            run,
        ))
    });
    let (trace, run) = match followed {
        Err(error) if error.kind() == ErrorKind::NotEnforceable => {
            let help = if args.goal == Some(Objective::Informed) { "enforce" } else { "explain" };
            context.console.notify(format!("error: {error}\nhelp: opx {help} says why"));
            if context.common.json {
                context.console.json(&json!({ "steps": null }));
            }
            return Ok(Exit::Fails);
        }
        other => other?,
    };
    let (plant, steps) = (&trace.plant, &trace.by_ids);
    match args.format {
        Some(RunFormat::Markdown) => {
            context.console.raw(&table::markdown(&table::run_rows(plant, steps)))
        }
        Some(RunFormat::Latex) => {
            context.console.raw(&table::latex(&table::run_rows(plant, steps)))
        }
        Some(RunFormat::Run) => context.console.raw(&run.write(model)),
        None if context.common.json => {
            let has_sets = plant.is_listed() && !plant.is_partial();
            if !has_sets {
                context.console.notify("warning: the whole plant is too large to name its states, so the sets are null\nhelp: without --json, they are shown by component");
            }
            let steps = trace
                .steps()
                .zip(steps)
                .map(|(step, by_ids)| to_json(step, has_sets, sizes(plant, by_ids)));
            context.console.json(&json!({ "steps": steps.collect::<Vec<_>>() }));
        }
        None => print(context, &analysis, plant, steps),
    }
    Ok(Exit::Holds)
}

fn sizes(plant: &Plant, step: &Step) -> Value {
    let size = |set| plant.size(set).map(|count| count.0);
    let believed = Vec::from_iter(step.end.believed.iter().map(size));
    json!({ "believed": believed, "joint": size(&step.end.joint), "actual": size(&step.actual) })
}

fn to_json(step: api::Step, has_sets: bool, sizes: Value) -> Value {
    let known = |sets: Value| if has_sets { sets } else { Value::Null };
    let tick = |tick: &api::Tick| json!({ "believed": known(json!(tick.believed)), "joint": known(json!(tick.joint)), "revealed": tick.revealed });
    json!({
        "event": step.event,
        "outputs": step.outputs,
        "believed": known(json!(step.believed)),
        "joint": known(json!(step.joint)),
        "actual": known(json!(step.actual)),
        "sizes": sizes,
        "revealed": step.revealed,
        "ticks": step.ticks.iter().map(tick).collect::<Vec<_>>(),
    })
}

fn print(context: &mut Context, analysis: &Analysis, plant: &Plant, steps: &[Step]) {
    let console = &mut context.console;
    let model = &plant.model;
    let row = |name: String, gist: Gist, remark: String| {
        let cases = gist.alternatives(model, if plant.has_parts() { 64 } else { 200 });
        let has_sizes = plant.has_parts() && gist.states.is_some();
        let size = has_sizes.then(|| gist.size(model).unwrap_or_default());
        [name].into_iter().chain(size).chain([cases, remark]).collect::<Vec<_>>()
    };
    let inserts = steps[0].rule.is_some();
    console.line(phrases::heading(analysis, inserts));
    console.line(match plant.gist(&[]).subject(model) {
        Some(subject) => {
            format!("Estimates give the state of {subject} only. ! follows a secret one.")
        }
        None => "! follows what is secret.".into(),
    });
    for (at, step) in steps.iter().enumerate() {
        let mut rows = Vec::new();
        for (i, believed) in by_intruder(&step.end.believed) {
            let output = step.event.map(|event| plant.model.output(i, &step.outputs[i], event));
            let shown = output.filter(|output| output.ending != Ending::Unseen).map_or(
                String::new(),
                |output| {
                    format!(
                        "{} {}",
                        if inserts { "is shown" } else { "sees" },
                        plant.model.show_output(output)
                    )
                },
            );
            rows.push(row(plant.watcher_name(i), plant.for_watcher(i).gist(believed), shown));
        }
        let sentence = if plant.model.notion.uses_hindsight() {
            step::with_hindsight(
                plant,
                step,
                &steps[..=at].iter().filter_map(|step| step.event).collect::<Vec<_>>(),
            )
        } else {
            let narrowed = inserts.then(|| {
                let gist = plant.gist(&intersect(step.end.joint.listed(), step.actual.listed()));
                format!("∩ actual = {}", gist.alternatives(model, 60))
            });
            rows.push(row(
                "joint".into(),
                plant.gist(&step.end.joint),
                narrowed.unwrap_or_default(),
            ));
            step::sentence(plant, at.checked_sub(1).map(|before| &steps[before]), step, None)
        };
        let event =
            step.event.map_or("start".into(), |event| format!("{at}. {}", plant.event_name(event)));
        console.line(format!("\n{event}{}", if step.revealed() { "   REVEALED" } else { "" }));
        console.table(3, &rows);
        console.paragraph(3, &sentence);
    }
}
