//! `opx prune`

use std::path::Path;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::phrases::{self, PositionJson};
use super::{Context, Exit, Failure};
use crate::analysis::{Pipeline, Pruning, Reason, Rule, all_hold};
use crate::budget::{Budget, Outcome};
use crate::render::graphs::{Naming, Part};
use crate::report::{removal, verdicts};
use crate::text;

/// A longer history is summed up, unless the list is asked for.
const ITERATIONS_SHOWN: u32 = 20;

#[derive(Serialize)]
struct IntruderReport {
    name: String,
    enforceable: Option<bool>,
    nfm_states: Option<usize>,
    nfm_edges: Option<u64>,
}

#[derive(Default, Serialize)]
struct Report {
    intruders: Vec<IntruderReport>,
    dcso_enforceable: Option<bool>,
    jcso_enforceable: Option<bool>,
    product_states: Option<usize>,
    product_edges: Option<u64>,
    surviving_states: Option<usize>,
    iterations: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    removed: Option<Option<Removed>>,
}

/// Serialised one state at a time, since the list can be far larger than the history.
struct Removed(Option<Arc<Pruning>>);

impl Serialize for Removed {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Entry {
            iteration: u32,
            reason: &'static str,
            #[serde(flatten)]
            position: PositionJson,
        }
        serializer.collect_seq(self.0.iter().flat_map(|pruning| {
            pruning.removals.iter().map(|removal| Entry {
                iteration: removal.iteration,
                reason: removal.reason.name(),
                position: PositionJson::new(
                    pruning.product.arena(),
                    &pruning.product.position(removal.state),
                ),
            })
        }))
    }
}

impl Report {
    fn fill(&mut self, analysis: &Pipeline, budget: &Budget) -> Outcome<()> {
        let solved = analysis.every_ais(budget);
        for (i, intruder) in self.intruders.iter_mut().enumerate() {
            intruder.enforceable = analysis.known_ais(i).map(|ais| ais.is_enforceable());
        }
        self.dcso_enforceable =
            all_hold(self.intruders.iter().map(|intruder| intruder.enforceable));
        if self.dcso_enforceable == Some(false) {
            (self.jcso_enforceable, self.product_states, self.product_edges) =
                (Some(false), Some(0), Some(0));
            (self.surviving_states, self.iterations) = (Some(0), Some(0));
        }
        solved?;
        for (i, intruder) in self.intruders.iter_mut().enumerate() {
            let (states, edges) =
                analysis.nfm(i, budget)?.map_or((0, 0), |nfm| (nfm.len(), nfm.edge_count));
            (intruder.nfm_states, intruder.nfm_edges) = (Some(states), Some(edges));
        }
        if let Some(product) = analysis.product(budget)? {
            (self.product_states, self.product_edges) =
                (Some(product.len()), Some(product.edge_count));
        }
        if let Some(pruning) = analysis.pruning(budget)? {
            self.jcso_enforceable = Some(pruning.root_survives());
            (self.surviving_states, self.iterations) =
                (Some(pruning.survivors()), Some(pruning.iterations()));
        }
        Ok(())
    }
}

pub(super) fn run(context: &mut Context, model: &Path, list: bool) -> Result<Exit, Failure> {
    let analysis = context.enforceable_analysis(model)?;
    let unknown = |name: &String| IntruderReport {
        name: name.clone(),
        enforceable: None,
        nfm_states: None,
        nfm_edges: None,
    };
    let intruders =
        analysis.plant.model.intruders.iter().map(|intruder| unknown(&intruder.name)).collect();
    let mut report = Report { intruders, ..Report::default() };
    let stop = report.fill(&analysis, &context.budget).err();
    let surprise = is_opaque_yet_pruned(&analysis, report.jcso_enforceable, &context.budget);
    if context.common.json {
        report.removed = list.then(|| report.iterations.map(|_| Removed(analysis.known_pruning())));
        context.console.json(&report);
    } else {
        print(context, &analysis, &report, list);
    }
    if surprise {
        note_surprise(context);
    }
    if let Some(stop) = stop {
        context.console.warn_of(&stop);
        // Until every AIS is solved, enforce has the same work to do.
        if report.dcso_enforceable == Some(true) {
            context
                .console
                .notify("help: opx enforce decides enforceability without building the product");
        }
    }
    Ok(report.jcso_enforceable.into())
}

pub(super) fn is_opaque_yet_pruned(
    analysis: &Pipeline,
    is_enforceable: Option<bool>,
    budget: &Budget,
) -> bool {
    is_enforceable == Some(false)
        && analysis.options.rule == Rule::Paper
        && analysis.check_until_leak(budget).is_ok_and(|check| check.opaque() == Some(true))
}

pub(super) fn note_surprise(context: &mut Context) {
    let note = format!("Note: this model is J-CSO untouched. {}", verdicts::PAPER_RULE_NOTE);
    if context.common.json {
        context.console.notify(note);
    } else {
        context.console.line("");
        context.console.paragraph(0, &note);
    }
}

fn print(context: &mut Context, analysis: &Pipeline, report: &Report, list: bool) {
    let console = &mut context.console;
    let size = |what: &str, states: Option<usize>, edges: Option<u64>| match states.zip(edges) {
        Some((states, edges)) => {
            format!("{what} of {}, {}", text::count(states, "state"), text::count(edges, "edge"))
        }
        None => String::new(),
    };
    let mut rows: Vec<Vec<String>> = Vec::new();
    for (i, intruder) in report.intruders.iter().enumerate() {
        let name = format!("CSO for {}", analysis.plant.watcher_name(i));
        rows.push(vec![
            name,
            phrases::enforceable(intruder.enforceable).into(),
            size("NFM", intruder.nfm_states, intruder.nfm_edges),
        ]);
    }
    rows.push(vec!["D-CSO".into(), phrases::enforceable(report.dcso_enforceable).into()]);
    rows.push(vec![
        "J-CSO".into(),
        phrases::enforceable(report.jcso_enforceable).into(),
        size("product", report.product_states, report.product_edges),
    ]);
    console.line(phrases::heading(analysis, true) + "\n");
    console.table(2, &rows);

    let Some(pruning) = analysis.known_pruning() else { return };
    let graph =
        list.then(|| Part::Product.build(analysis, &Budget::unlimited()).ok()?.ok()).flatten();
    let last = pruning.iterations();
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
        console.line(format!(
            "Iteration {iteration} removes {}.",
            removal::tally(&pruning, iteration)
        ));
        for (graph, &gone) in graph
            .iter()
            .flat_map(|graph| pruning.removed_in(iteration).iter().map(move |gone| (graph, gone)))
        {
            let why = if gone.reason == Reason::Reveals { "reveals: " } else { "" };
            console.line(format!(
                "  {}  {why}{}",
                graph.node(gone.state, Naming::Sets).label,
                removal::reason(&pruning, gone)
            ));
        }
    }
    console.line(removal::outcome(&pruning));
}
