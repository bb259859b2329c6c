//! The legend under an exported figure, which explains just what the figure uses.

use foldhash::HashSet;

use super::{Excerpt, Graph, Naming, Part};
use crate::analysis::Function;
use crate::model::Plant;
use crate::render::diagram::{Diagram, Mark};
use crate::report::function::cost_line;
use crate::text;

/// A figure with more short names than this would be mostly legend.
const MOST_NAMES: usize = 24;

/// What is said of the sets in some labels.
pub(super) fn of_sets(plant: &Plant, labels: &[&str]) -> Vec<String> {
    let subject = plant.gist(&[]).subject(&plant.model);
    let subject = subject.map(|subject| format!("Estimates give the state of {subject} only."));
    let is_count = |label: &&str| label.contains(",+") || label.contains("{+");
    let has = |mark: char| {
        labels.iter().any(|label| label.split(mark).skip(1).any(|on| on.starts_with([',', '}'])))
    };
    let marks = [
        (has('!'), "! follows a secret state."),
        (has('?'), "? follows one that is neither secret nor cover."),
        (labels.iter().any(is_count), "+3 counts those not named."),
    ];
    subject.into_iter().chain(used(marks)).collect()
}

fn used<const N: usize>(entries: [(bool, &str); N]) -> impl Iterator<Item = String> {
    entries.into_iter().filter(|entry| entry.0).map(|entry| entry.1.to_owned())
}

/// How to read a function's edges, and what it costs.
fn of_function(plant: &Plant, function: &Function) -> Vec<String> {
    let names = Vec::from_iter(function.serves.iter().map(|&i| plant.watcher_name(i)));
    let shown = match &names[..] {
        [only] => format!("what {only} is shown"),
        _ => format!("(what {} are shown)", text::list(&names, "and")),
    };
    let signs = [
        (function.cost.per_move > 0, "+ for inserted"),
        (function.machine.erases(&plant.model), "- for erased"),
    ];
    let signs = Vec::from_iter(used(signs)).join(" and ");
    let dashed = (!signs.is_empty())
        .then(|| format!("Dashed: event / {shown}, with {signs}. Solid: shown as it is."));
    dashed.into_iter().chain([cost_line(function)]).collect()
}

/// `diagram` is the excerpt's, with its marks.
pub(crate) fn notation(
    plant: &Plant,
    part: Part,
    graph: &dyn Graph,
    naming: Naming,
    excerpt: &Excerpt,
    diagram: &Diagram,
) -> Vec<String> {
    let is_plant = matches!(part, Part::Plant | Part::Component(_) | Part::Derived);
    let mut legend = Vec::from_iter(match part {
        Part::Ais(_) | Part::Lost(_) => Some(
            "A box is believed,honest. An ellipse adds the real event still to be shown.".into(),
        ),
        Part::Nfm(_) => Some("A state is believed,honest. An edge is event/output.".into()),
        Part::Product => Some(
            "A state is each intruder's belief (/honest, if different), then actual. \
             An edge is event/(each intruder's output)."
                .into(),
        ),
        Part::Situations if naming == Naming::Names => {
            Some("A situation is its number, then actual.".into())
        }
        Part::Situations => Some("A situation is each intruder's estimate, then actual.".into()),
        Part::Plant | Part::Derived if plant.has_parts() => {
            let names = plant.model.components().iter().map(|component| component.shown_name());
            Some(match plant.gist(&[]).subject(&plant.model) {
                Some(subject) if naming == Naming::Names && plant.has_long_names() => {
                    format!("A state is its number, then the state of {subject}.")
                }
                _ => {
                    format!("A state is those of {}, with dots between.", text::list(names, "and"))
                }
            })
        }
        _ => None,
    });
    legend.extend(graph.function().into_iter().flat_map(|function| of_function(plant, function)));

    let mut names = Vec::new();
    if naming == Naming::Names && part.has_answers() {
        let mut seen = HashSet::default();
        let estimates = excerpt.nodes.iter().flat_map(|&node| graph.estimates(node));
        let mut estimates: Vec<_> =
            estimates.filter(|&(names, estimate)| seen.insert((names.watcher, estimate))).collect();
        estimates.sort_by(|a, b| text::natural_order(&a.0.name(a.1), &b.0.name(b.1)));
        names.extend(estimates.iter().take(MOST_NAMES).map(|&(names, one)| names.titled(one, 60)));
        let rest = estimates.len().saturating_sub(MOST_NAMES);
        names.extend((rest > 0).then(|| format!("and {} more", text::thousands(rest))));
    }
    if !is_plant && !part.is_function() {
        let labels = diagram.node_weights().map(|node| &node.label).chain(&names);
        legend.extend(of_sets(plant, &Vec::from_iter(labels.map(String::as_str))));
    }

    let has = |mark| {
        diagram.node_weights().any(|node| node.mark == mark)
            || diagram.edge_weights().any(|edge| edge.mark == mark)
    };
    legend.extend(used([
        (
            diagram.node_weights().any(|node| node.secret),
            if is_plant { "Shaded: secret." } else { "Shaded: reveals the secret." },
        ),
        (
            diagram.edge_weights().any(|edge| edge.dashed) && !part.is_function(),
            if is_plant { "Dashed: unseen." } else { "Dashed: inserted (+) or erased (-)." },
        ),
        (has(Mark::Current), "Heavy: the run."),
        (has(Mark::Strategy), "Doubled: the strategy."),
        (has(Mark::RemovedNow), "Crossed: removed now."),
        (has(Mark::Removed), "Pale: removed, lost or unsafe."),
        (diagram.node_weights().any(|node| node.has_more), "…: some edges are not drawn."),
    ]));
    legend.extend(names);
    legend
}
