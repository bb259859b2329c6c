//! `opx export`

use clap::ValueEnum;

use super::args::{ExportArgs, ExportFormat};
use super::{Context, Exit, Failure, trace};
use crate::analysis::Pipeline;
use crate::formats::{Diagnostic, Extras, Target};
use crate::model::Plant;
use crate::render::figure::{self, FigureFormat};
use crate::render::graphs::{self, Course, Marks, Naming, Part};

pub(super) fn run(context: &mut Context, args: &ExportArgs) -> Result<Exit, Failure> {
    let extension = context.common.output.as_ref().and_then(|path| path.extension()?.to_str());
    let format = args.format.or_else(|| ExportFormat::from_str(extension?, true).ok());
    let format = format.ok_or_else(|| {
        Diagnostic::new("--format", "no format is given")
            .with_help("use --format dot, tikz, svg, fsm or gen")
    })?;
    let (label, loaded) = context.load_to_rewrite(&args.model.model)?;
    let extras = Extras::of(&loaded);
    let part = Part::named(&loaded.model, &args.what)
        .map_err(|(cause, help)| Diagnostic::new("--what", cause).with_help(help))?;
    let analysis = context.analysis_of(&label, loaded);
    let model = &analysis.model.stored;
    // A plant or an observer is worth drawing before any secret is chosen.
    if matches!(part, Part::Plant | Part::Observer(_)) && model.gap(model.notion).is_some() {
        analysis.use_plant(Plant::plain(model, &context.budget)?);
    }
    let pipeline = analysis.pipeline(&context.budget)?;
    let format = match format {
        ExportFormat::Dot => FigureFormat::Dot,
        ExportFormat::Tikz => FigureFormat::Tikz,
        ExportFormat::Svg => FigureFormat::Svg,
        ExportFormat::Fsm | ExportFormat::Gen => {
            return automaton(context, &pipeline, part, format, args, extras);
        }
    };
    if args.iteration.is_some() && part != Part::Product {
        return Err(Diagnostic::new("--iteration", "only the product is pruned")
            .with_help("use --what product")
            .into());
    }
    let graph = part
        .build(&pipeline, &context.budget)?
        .map_err(|why| Diagnostic::new(&label, format!("there is nothing to draw: {why}")))?;
    let mut steps = Vec::new();
    if let Some(typed) = &args.trace {
        let run = trace::typed_run(model, typed, args.insertion.unwrap_or_default())?;
        steps = analysis.follow(run.script, run.insertion.scope())?.by_ids;
    }
    let course = Course::new(&*graph, &steps, &context.budget)?;
    if let Some((step, why)) = course.exit(steps.len()) {
        context.console.notify(format!("warning: the run leaves this graph at step {step}: {why}"));
    }
    let pruning = args.iteration.map(|_| pipeline.pruning(&context.budget)).transpose()?.flatten();
    if let Some(last) = pruning
        .as_ref()
        .map(|pruning| pruning.iterations().max(1))
        .filter(|&last| args.iteration > Some(last))
    {
        return Err(
            Diagnostic::new("--iteration", format!("pruning ends with iteration {last}")).into()
        );
    }
    let marks = Marks {
        run: steps.len().checked_sub(1).map(|last| (&course, last, None)),
        strategy: None,
        pruning: pruning.as_deref().zip(args.iteration),
    };
    let naming = if args.names { Naming::Names } else { Naming::Sets };
    let diagram =
        graphs::figure(&*graph, naming, args.depth, marks).map_err(|(cause, depth)| {
            let help = depth.map_or("export it as fsm or gen instead".into(), |depth| {
                format!("--depth {depth} draws as much from the start as fits")
            });
            Diagnostic::new(&format!("--what {}", args.what), cause).with_help(help)
        })?;
    let title = format!("{}: {}", model.name, part.title(model));
    context.console.raw(
        &figure::render(&diagram, &title, format)
            .map_err(|cause| Diagnostic::new(&label, cause))?,
    );
    Ok(Exit::Holds)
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
