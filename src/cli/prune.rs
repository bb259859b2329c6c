//! `opx prune`

use std::path::Path;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::console::Console;
use super::{Context, Exit, Failure, phrases};
use crate::analysis::{Census, Pipeline, Pruning, Reason, Scope, SituationId};
use crate::api::{self, Analysis, Size};
use crate::budget::Budget;
use crate::model::{IntruderId, Model, Watcher};
use crate::render::graphs::{Naming, Part};
use crate::report::doom::Doom;
use crate::report::{removal, verdicts};
use crate::text;

/// A longer history is summed up, unless the list is asked for.
const ITERATIONS_SHOWN: u32 = 20;

#[derive(Serialize)]
struct IntruderReport<'a> {
    name: &'a str,
    enforceable: Option<bool>,
    nfm_states: Option<usize>,
    nfm_edges: Option<u64>,
}

#[derive(Serialize)]
struct Report<'a> {
    intruders: Vec<IntruderReport<'a>>,
    dcso_enforceable: Option<bool>,
    jcso_enforceable: Option<bool>,
    product_states: Option<usize>,
    product_edges: Option<u64>,
    surviving_states: Option<usize>,
    iterations: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    removed: Option<Option<Removed<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    situations: Option<Option<Vec<SituationReport>>>,
}

#[derive(Serialize)]
struct SituationReport {
    honest: Vec<Vec<String>>,
    actual: Vec<String>,
    run: Vec<String>,
    states: usize,
    removed: Vec<u32>,
}

/// Those that hold a product state.
fn inhabited(census: &Census) -> impl Iterator<Item = SituationId> {
    census.situations.ids().filter(|&situation| !census.members(situation).is_empty())
}

impl SituationReport {
    fn new(census: &Census, situation: SituationId) -> Self {
        let (situations, plant) = (&census.situations, &census.situations.plant);
        let mut removed = Vec::new();
        for loss in census.losses_of(situation) {
            removed.resize(loss.typical.iteration as usize - 1, 0);
            removed.push(loss.count);
        }
        Self {
            honest: plant
                .intruders()
                .map(|i| plant.raw_set(&situations.states(situation, i)))
                .collect(),
            actual: plant.raw_set(&situations.states(situation, Watcher::Actual)),
            run: plant.model.event_names(&situations.run(situation)),
            states: census.members(situation).len(),
            removed,
        }
    }
}

/// Serialised one state at a time, since the list can be far larger than the history.
struct Removed<'a>(&'a api::Pruning);

impl Serialize for Removed<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Entry {
            iteration: u32,
            reason: &'static str,
            believed: Vec<Vec<String>>,
            honest: Vec<Vec<String>>,
            actual: Vec<String>,
        }
        serializer.collect_seq(self.0.removed().map(
            |api::Removal { iteration, reason, believed, honest, actual }| {
                let reason = match reason {
                    api::Reason::Reveals => "reveals",
                    api::Reason::Blocked(_) => "blocked",
                    api::Reason::Unreachable => "unreachable",
                };
                Entry { iteration, reason, believed, honest, actual }
            },
        ))
    }
}

impl<'a> Report<'a> {
    fn new(model: &'a Model, result: &'a api::Pruning, list: bool) -> Self {
        let intruder = |i: IntruderId| IntruderReport {
            name: &model.intruders[i].name,
            enforceable: result.enforceable.intruders[i],
            nfm_states: result.nfms[i].map(|size| size.states),
            nfm_edges: result.nfms[i].map(|size| size.edges),
        };
        Self {
            intruders: model.intruder_ids().map(intruder).collect(),
            dcso_enforceable: result.enforceable.dcso,
            jcso_enforceable: result.enforceable.jcso,
            product_states: result.product.map(|size| size.states),
            product_edges: result.product.map(|size| size.edges),
            surviving_states: result.surviving_states,
            iterations: result.iterations,
            removed: list.then(|| result.iterations.map(|_| Removed(result))),
            situations: None,
        }
    }
}

/// What is listed beyond the summary.
pub(super) struct Lists {
    pub removed_states: bool,
    pub situations: bool,
}

pub(super) fn run(
    context: &mut Context,
    model: &Path,
    Lists { removed_states: list, situations }: Lists,
) -> Result<Exit, Failure> {
    let analysis = context.analysis(model)?;
    let mut result = analysis.prune()?;
    let mut census = None;
    if situations && result.history.is_some() {
        match analysis.pipeline(&context.budget)?.census(&context.budget) {
            Ok(counted) => census = counted,
            Err(stop) => result.limit = Some(api::Error::limit(stop)),
        }
    }
    if context.common.json {
        let listed = match &census {
            Some(census) => Some(
                inhabited(census)
                    .map(|situation| SituationReport::new(census, situation))
                    .collect(),
            ),
            None => (result.product.is_some_and(|size| size.states == 0)).then(Vec::new),
        };
        let report = Report::new(&analysis.model.stored, &result, list);
        context.console.json(&Report { situations: situations.then_some(listed), ..report });
    } else {
        print_sizes(&mut context.console, &analysis, &result);
        if let Some(history) = &result.history {
            let pipeline = analysis.pipeline(&context.budget)?;
            print_doom(&mut context.console, &pipeline, history, &context.budget);
            print_history(&mut context.console, &pipeline, history, list);
        }
        if result.enforceable.dcso == Some(false) {
            context
                .console
                .line("\nAn AIS is empty, so there is no product. opx explain says why.");
        }
        census.iter().for_each(|census| print_situations(&mut context.console, census));
    }
    note_any_surprise(context, &analysis)?;
    context.console.warn_of_limit(result.limit.as_ref());
    Ok(result.enforceable.jcso.into())
}

/// Says so if a model that is J-CSO as it is was refused, and returns whether it was.
pub(super) fn note_any_surprise(
    context: &mut Context,
    analysis: &Analysis,
) -> Result<bool, Failure> {
    if !analysis.study.is_opaque_yet_pruned(&context.budget) {
        return Ok(false);
    }
    let note = format!("Note: this model is J-CSO untouched. {}", verdicts::PAPER_RULE_NOTE);
    if context.common.json {
        context.console.notify(note);
    } else {
        context.console.line("");
        context.console.paragraph(0, &note);
    }
    Ok(true)
}

fn print_sizes(console: &mut Console, analysis: &Analysis, result: &api::Pruning) {
    let size = |what: &str, size: Option<Size>| {
        size.map(|Size { states, edges }| {
            format!("{what} of {}, {}", text::count(states, "state"), text::count(edges, "edge"))
        })
    };
    let sizes = result
        .nfms
        .iter()
        .map(|&nfm| size("NFM", nfm))
        .chain([None, size("product", result.product)]);
    let mut rows =
        phrases::enforceability_rows(&analysis.model.stored, &result.enforceable, Scope::Joint);
    rows.iter_mut().zip(sizes).for_each(|(row, size)| row.extend(size));
    console.line(phrases::heading(analysis, true) + "\n");
    console.table(2, &rows);
}

/// The history is complete without it, so a limit only leaves it out.
fn print_doom(console: &mut Console, pipeline: &Pipeline, pruning: &Arc<Pruning>, budget: &Budget) {
    let doom = || Doom::of_pruning(&pipeline.census_of(pruning.clone(), budget)?, budget);
    if let Some(Ok(Some(doom))) = (!pruning.root_survives()).then(doom) {
        console.line("");
        console.paragraph(0, &doom.claim);
        doom.notes.iter().for_each(|note| console.paragraph(2 + 2 * note.depth, &note.text));
    }
}

fn print_history(console: &mut Console, pipeline: &Pipeline, pruning: &Pruning, list: bool) {
    let graph =
        list.then(|| Part::Product.build(pipeline, &Budget::unlimited()).ok()?.ok()).flatten();
    let last = pruning.iterations();
    // Components' states are too long to repeat in each line.
    let naming = if pipeline.plant.has_parts() { Naming::Names } else { Naming::Sets };
    let mut names = Vec::new();
    console.line("");
    for iteration in 1..=last {
        if !list && iteration > ITERATIONS_SHOWN && iteration + 3 <= last {
            if iteration == ITERATIONS_SHOWN + 1 {
                console.line(format!(
                    "… {} more; --list shows all",
                    text::thousands(last - 3 - ITERATIONS_SHOWN)
                ));
            }
            continue;
        }
        console
            .line(format!("Iteration {iteration} removes {}.", removal::tally(pruning, iteration)));
        let Some(graph) = &graph else { continue };
        for &gone in pruning.removed_in(iteration) {
            let why = if gone.reason == Reason::Reveals { "reveals: " } else { "" };
            let label = graph.node(gone.state.0, naming).label;
            if naming == Naming::Names {
                let mentioned = graph.estimates(gone.state.0).into_iter();
                names.extend(
                    mentioned.map(|(names, estimate)| (names.name(estimate), (names, estimate))),
                );
            }
            console.line(format!("  {label}  {why}{}", removal::reason(pruning, gone)));
        }
    }
    console.line(removal::outcome(pruning));
    names.sort_by(|a, b| text::natural_order(&a.0, &b.0));
    names.dedup_by(|a, b| a.0 == b.0);
    for (at, (_, (names, estimate))) in names.into_iter().enumerate() {
        console.line(format!("{}  {}", if at == 0 { "\n" } else { "" }, names.legend(estimate)));
    }
}

fn print_situations(console: &mut Console, census: &Census) {
    let (situations, plant) = (&census.situations, &census.situations.plant);
    let first_loss = |situation| {
        census.losses_of(situation).next().map_or(u32::MAX, |loss| loss.typical.iteration)
    };
    let mut listed: Vec<_> = inhabited(census).collect();
    let hopeless = census.first_wholly_unsafe();
    listed.sort_by_key(|&situation| (Some(situation) != hopeless, first_loss(situation)));
    console.line(format!(
        "\nOf {}, {} lose states. Those that lose first come first.\n",
        text::count(listed.len(), "situation"),
        text::thousands(census.damaged())
    ));
    let row = |situation: SituationId| {
        let losses = census
            .losses_of(situation)
            .map(|loss| format!("{} in {}", text::thousands(loss.count), loss.typical.iteration));
        vec![
            format!("#{}", situation.0),
            plant.show_events(&situations.observation(situation)),
            plant
                .gist(&situations.states(situation, Watcher::Actual))
                .alternatives(&plant.model, 36),
            text::thousands(census.members(situation).len()),
            text::list(losses, "and"),
        ]
    };
    let subject = plant.gist(&[]).subject(&plant.model);
    let actual = subject.map_or("actual".into(), |subject| format!("actual {subject}"));
    let heading = ["", "after", &actual, "states", "how many go in which iteration"]
        .map(String::from)
        .to_vec();
    console.table(2, &[heading].into_iter().chain(listed.into_iter().map(row)).collect::<Vec<_>>());
}
