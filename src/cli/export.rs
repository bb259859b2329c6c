//! `opx export`

use std::sync::Arc;

use super::args::{ExportArgs, ExportFormat};
use super::extensions::implied_format;
use super::{Context, Exit, Failure, trace};
use crate::analysis::{Ground, Objective, Pipeline, Scope, Script, SituationId};
use crate::budget::{Budget, Outcome};
use crate::formats::{Diagnostic, Extras, Insertion, Target};
use crate::model::SMALL_PLANT;
use crate::render::figure::{self, FigureFormat};
use crate::render::graphs::{self, Course, Grid, Marks, Naming, Part, StrategyMarks};

pub(super) fn run(context: &mut Context, args: &ExportArgs) -> Result<Exit, Failure> {
    let format = args.format.or_else(|| implied_format(context.common.output.as_deref()?));
    let format = format.ok_or_else(|| {
        Diagnostic::new("--format", "no format is given")
            .with_help("use --format dot, tikz, svg, fsm or gen")
    })?;
    let (label, loaded) = context.load_to_rewrite(&args.model.model)?;
    let is_for_a_tool =
        matches!(format, ExportFormat::Fsm | ExportFormat::Gen) && args.what == "plant";
    let loaded = if is_for_a_tool { loaded.flattened(&context.budget)? } else { loaded };
    let extras = Extras::of(&loaded);
    let is_grid = args.what == "grid";
    let part = Part::named(&loaded.model, if is_grid { "situations" } else { &args.what })
        .map_err(|fault| {
            Diagnostic::new("--what", fault.cause(&args.what)).with_help(fault.help(&["grid"]))
        })?;
    let part = in_scope(part, args)?;
    let analysis = context.analysis_of(&label, loaded);
    let model = &analysis.model.stored;
    // A plant or an observer is worth drawing before any secret is chosen.
    let ground = |effort| analysis.study.ground(effort, &context.budget);
    let pipeline = match part {
        Part::Component(_) if args.insertion.is_none() => ground(SMALL_PLANT).with_states()?,
        Part::Plant | Part::Observer(_) if model.gap(model.notion).is_some() => {
            let Ground { pipeline, unfinished, .. } = ground(i64::MAX);
            unfinished.map_or(Ok(pipeline), Err)?
        }
        _ => analysis.pipeline(&context.budget)?,
    };
    let format = match format {
        ExportFormat::Dot => FigureFormat::Dot,
        ExportFormat::Tikz => FigureFormat::Tikz,
        ExportFormat::Svg => FigureFormat::Svg,
        ExportFormat::Fsm | ExportFormat::Gen => {
            return automaton(context, &pipeline, part, format, args, extras);
        }
    };
    if args.iteration.is_some() && !matches!(part, Part::Product | Part::Situations) {
        return Err(Diagnostic::new("--iteration", "only the product is pruned")
            .with_help("use --what product, situations or grid")
            .into());
    }
    let graph = part.build_for(args.goal, &pipeline, &context.budget)?.map_err(|why| {
        let refusal = Diagnostic::new(&label, format!("there is nothing to draw: {why}"));
        match part {
            Part::Separate(_) if model.intruders.len() > 1 => {
                refusal.with_help("--scope local looks for its own function")
            }
            _ => refusal,
        }
    })?;
    let mut steps = Vec::new();
    if let Some(typed) = &args.trace {
        let run = trace::typed_run(model, typed, args.insertion.unwrap_or_default())?;
        let is_its_own = args.insertion.is_none_or(|it| it.inserter() == part.inserter());
        let run = match graph.function().filter(|_| is_its_own) {
            Some(function) => {
                let outputs = Some(function.informed.team.play(model, &run.script.events));
                Script { outputs, ..run.script }.into()
            }
            None => analysis.by_machines(run, args.goal)?,
        };
        steps = analysis.follow(pipeline.plant.clone(), run.script, run.insertion.scope())?.by_ids;
    }
    let course = Course::new(&*graph, &steps, &context.budget)?;
    if let Some((step, why)) = course.exit(steps.len()) {
        context.console.notify(format!("warning: the run leaves this graph at step {step}: {why}"));
    }
    let pruning = (args.iteration.is_some() || is_grid)
        .then(|| pipeline.pruning(&context.budget))
        .transpose()?;
    let pruning = pruning
        .map(|pruning| {
            pruning.ok_or_else(|| {
                Diagnostic::new(
                    &label,
                    "there is nothing to prune: the product has no states, because an AIS is empty",
                )
            })
        })
        .transpose()?;
    if let Some(last) = pruning
        .as_ref()
        .map(|pruning| pruning.iterations().max(1))
        .filter(|&last| args.iteration > Some(last))
    {
        return Err(
            Diagnostic::new("--iteration", format!("pruning ends with iteration {last}")).into()
        );
    }
    let census = (pruning.is_some() && part == Part::Situations)
        .then(|| pipeline.census(&context.budget))
        .transpose()?
        .flatten()
        .map(Arc::new);
    let naming = if args.names { Naming::Names } else { Naming::Sets };
    if let Some(census) = census.clone().filter(|_| is_grid) {
        let situation = SituationId(course.focus(steps.len(), None).unwrap_or(0));
        let intruders: Vec<_> = model.intruder_ids().collect();
        let grid =
            Grid::new(&pipeline, census, situation, &intruders, steps.last(), &context.budget)?;
        let strategy = strategy_marks(&pipeline, args.goal, &context.budget)?;
        let map = grid.heat_map(naming, args.iteration.unwrap_or(u32::MAX), strategy.as_ref());
        let map = map.map_err(|cause| Diagnostic::new("--what grid", cause))?;
        context.console.raw(&map.render(&format!("{}: beliefs {}", model.name, grid.way), format));
        return Ok(Exit::Holds);
    }
    let marks = Marks {
        run: steps.len().checked_sub(1).map(|last| (&course, last, None)),
        strategy: None,
        pruning: pruning.as_deref().filter(|_| part == Part::Product).zip(args.iteration),
        census: census.as_deref().zip(args.iteration),
    };
    let excerpt = graphs::figure(&*graph, naming, args.depth).map_err(|too_large| {
        let help =
            too_large.depth_that_fits.map_or("export it as fsm or gen instead".into(), |depth| {
                format!("--depth {depth} draws as much from the start as fits")
            });
        Diagnostic::new(&format!("--what {}", args.what), too_large.cause).with_help(help)
    })?;
    let diagram = excerpt.marked(marks);
    let legend = graphs::notation(&pipeline.plant, part, &*graph, naming, &excerpt, &diagram);
    let title = format!("{}: {}", model.name, part.title(model));
    context.console.raw(
        &figure::render(&diagram, &title, &legend, part.page(), format)
            .map_err(|cause| Diagnostic::new(&label, cause))?,
    );
    Ok(Exit::Holds)
}

/// Refuses a `--scope` or `--goal` that would change nothing.
fn in_scope(part: Part, args: &ExportArgs) -> Result<Part, Diagnostic> {
    let inserts = args.insertion.and_then(Insertion::inserter).is_some();
    if args.goal.is_some() && !(part.is_function() || inserts || args.what == "grid") {
        return Err(Diagnostic::new("--goal", "this figure shows no insertion function")
            .with_help("use --what strategy or function:NAME"));
    }
    match (part, args.scope) {
        (Part::Separate(i), Some(Scope::Local)) => Ok(Part::Local(i)),
        (_, None) | (Part::Separate(_) | Part::Strategy, Some(Scope::Joint)) => Ok(part),
        _ => Err(Diagnostic::new("--scope", "only one intruder's function has a choice of scope")
            .with_help("use --what function:NAME")),
    }
}

fn strategy_marks(
    pipeline: &Pipeline,
    goal: Option<Objective>,
    budget: &Budget,
) -> Outcome<Option<StrategyMarks>> {
    let found =
        Part::Product.build(pipeline, budget)?.ok().zip(pipeline.function(None, goal, budget)?);
    found.map(|(product, best)| StrategyMarks::new(&*product, &best.unmerged, budget)).transpose()
}

fn automaton(
    context: &mut Context,
    pipeline: &Pipeline,
    part: Part,
    format: ExportFormat,
    args: &ExportArgs,
    extras: Extras,
) -> Result<Exit, Failure> {
    if args.iteration.is_some() || args.trace.is_some() || args.depth.is_some() {
        return Err(Diagnostic::new(
            "--format",
            "--iteration, --trace and --depth are for figures",
        )
        .with_help("use dot, tikz or svg")
        .into());
    }
    let model = graphs::as_automaton(pipeline, part, &context.budget)?.ok_or_else(|| {
        Diagnostic::new("--format", "fsm and gen hold only plants and observers")
            .with_help("use dot, tikz or svg")
    })?;
    let target = if format == ExportFormat::Fsm { Target::Fsm } else { Target::Gen };
    let extras = if part == Part::Plant { extras } else { extras.without_marks() };
    context.console.written(&extras.write(&model, target));
    Ok(Exit::Holds)
}
