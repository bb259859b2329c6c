//! What a student is given to work from: the plant, its secret and intruders, and a product to prune.

use petgraph::visit::EdgeRef;

use super::html::{Html, drawing, table, tag};
use super::{Question, facts};
use crate::analysis::{Pipeline, ProductStateId};
use crate::budget::{Budget, Outcome};
use crate::lesson::solve::Solution;
use crate::lesson::{LessonStep, MOST_CANDIDATES, Task};
use crate::model::{EventId, Model, Notion, Watcher};
use crate::render::diagram::{Diagram, Mark, Node};
use crate::render::graphs::{self, Excerpt, Naming, Part, Size};
use crate::report::verdicts::Property;

/// A table of more than this is no exercise.
const LARGEST: Size = Size { nodes: MOST_CANDIDATES, edges: 5000 };

/// All of a graph, or why it cannot be printed.
pub(super) fn whole(
    part: Part,
    pipeline: &Pipeline,
    budget: &Budget,
) -> Outcome<Solution<Excerpt>> {
    Ok(part.build(pipeline, budget)?.and_then(|graph| {
        Excerpt::to_depth(&*graph, Naming::Sets, usize::MAX, LARGEST).map_err(|_| {
            let title = part.title(&pipeline.plant.model);
            format!("\"{title}\" is too large for paper, with {}", graph.summary())
        })
    }))
}

pub(super) fn captioned(content: Html, caption: impl Into<Html>) -> Html {
    tag("figure", tag("figcaption", caption) + content)
}

/// A row for each state. `name` is how a row is referred to, and `remark` what else is said of it.
fn as_table(
    diagram: &Diagram,
    name: impl Fn(&str) -> &str,
    remark: impl Fn(&Node) -> Option<&'static str>,
) -> Html {
    let row = |index| {
        let (node, mut edges) = (&diagram[index], Vec::from_iter(diagram.edges(index)));
        edges.sort_by_key(|edge| (&edge.weight().label, edge.target()));
        let each = edges.chunk_by(|a, b| a.weight().label == b.weight().label).map(|alike| {
            let targets: Vec<&str> =
                alike.iter().map(|it| name(&diagram[it.target()].label)).collect();
            tag("span", tag("b", &alike[0].weight().label) + format!(" → {}", targets.join(", ")))
        });
        let remarks = node.initial.then_some("initial").into_iter().chain(remark(node));
        let remarks = remarks.map(|word| tag("i", format!(" {word}"))).collect::<Html>();
        vec![Html::from(&node.label) + remarks, tag("div.names", each.collect::<Html>())]
    };
    let headings = vec!["State".into(), "Transitions".into()];
    table("table", [headings].into_iter().chain(diagram.node_indices().map(row)))
}

/// The figures of a step's model, and then its facts.
pub(super) fn plant(
    step: &LessonStep,
    questions: &[Question],
    faults: &mut Vec<String>,
    budget: &Budget,
) -> Outcome<Html> {
    let (plant, model) = (&step.pipeline.plant, &step.pipeline.plant.model);
    let names_states = questions.iter().any(|it| {
        matches!(it.task, Task::Play(_) | Task::Estimate(_) | Task::Observer(_) | Task::Prune)
    });
    let is_shown = |it: &Question| it.step.show.iter().flatten().any(|&part| part == Part::Derived);
    let needs_derived =
        names_states || facts::need_the_derived_plant(model) || questions.iter().any(is_shown);
    let mut parts: Vec<Part> =
        model.network.iter().flat_map(|it| it.ids()).map(Part::Component).collect();
    parts.extend(parts.is_empty().then_some(Part::Plant));
    parts.extend((plant.is_derived() && needs_derived).then_some(Part::Derived));

    let (mut figures, mut is_shaded, mut is_dashed) = (Html::default(), false, false);
    for &part in &parts {
        let diagram = match whole(part, &step.pipeline, budget)? {
            Ok(excerpt) => excerpt.diagram,
            Err(cause) => {
                figures += tag("p", format!("{cause}."));
                faults.push(cause);
                continue;
            }
        };
        let title = part.title(model);
        let caption =
            if parts.len() > 1 { title.clone() + &meaning(part, model) } else { "".into() };
        figures += match drawing(&diagram, &title) {
            Some(svg) => {
                is_shaded |= diagram.node_weights().any(|node| node.secret);
                is_dashed |= diagram.edge_weights().any(|edge| edge.dashed);
                captioned(svg, caption)
            }
            None => {
                let is_component = matches!(part, Part::Component(_));
                let rows = as_table(
                    &diagram,
                    |name| name,
                    |it| (it.secret && !is_component).then_some("secret"),
                );
                tag("div", tag("p.note", caption) + rows)
            }
        };
    }
    let names: Vec<String> = model.components().iter().map(|it| it.shown_name()).collect();
    let legend = [
        (is_shaded && plant.has_parts(), "Shaded: named by the secret.".into()),
        (is_shaded && !plant.has_parts(), "Shaded: secret.".into()),
        (is_dashed, "Dashed: seen by nobody.".into()),
        (plant.has_parts(), "An event happens when every component that has it takes it.".into()),
        (plant.has_parts() && names_states, format!("Write a state as {}.", names.join("."))),
    ];
    let legend: Vec<String> = legend.into_iter().filter(|it| it.0).map(|it| it.1).collect();
    Ok(tag("div.figures", figures + tag("div", facts::of(plant) + tag("p.note", legend.join(" ")))))
}

/// What a figure does not show of itself, to follow its title.
fn meaning(part: Part, model: &Model) -> String {
    match (part, model.notion) {
        (Part::Component(id), _) => {
            let component = &model.components()[id];
            let is_idle =
                |event: &&EventId| component.transitions.iter().all(|t| t.event != **event);
            let idle: Vec<EventId> = component.alphabet.iter().filter(is_idle).copied().collect();
            if idle.is_empty() {
                "".into()
            } else {
                format!(", which blocks {}", facts::events(model, &idle))
            }
        }
        (Part::Derived, Notion::Language) => {
            ": L0, L1, … are the states of the secret language".into()
        }
        (Part::Derived, Notion::StrongInfiniteStep) => {
            ": ·S marks a run that has been in a secret state".into()
        }
        (Part::Derived, _) => ": x→y began in x, and is now in y".into(),
        _ => "".into(),
    }
}

/// The product of a prune task, with each state's number before its name. Questions that share it get it
/// once, with only those removals that come before all of them.
pub(super) fn product(
    question: Question,
    all: &[Question],
    budget: &Budget,
) -> Outcome<Solution<Html>> {
    let pipeline = &question.step.pipeline;
    let (plant, model) = (&pipeline.plant, &pipeline.plant.model);
    let sharing = all.iter().filter(|it| {
        matches!(it.task, Task::Prune)
            && (&it.step.pipeline.plant.model, it.step.pipeline.options)
                == (model, pipeline.options)
    });
    if let Some(first) = sharing.clone().next().filter(|it| it.number < question.number) {
        return Ok(Ok(tag("p.note", format!("Use the product of question {}.", first.number))));
    }
    let (graph, pruning) = match (Part::Product.build(pipeline, budget)?, pipeline.pruning(budget)?)
    {
        (Ok(graph), Some(pruning)) => (graph, pruning),
        (built, _) => return Ok(Err(built.err().unwrap_or_default())),
    };
    let Excerpt { mut diagram, nodes, hops, .. } = match whole(Part::Product, pipeline, budget)? {
        Ok(excerpt) => excerpt,
        Err(cause) => return Ok(Err(cause)),
    };
    // To show the first state removed would answer whether J-CSO is enforceable.
    let has_verdict = question.on_its_model(all).any(|it| {
        matches!(it.task, Task::Verdict(Property::JcsoEnforceable | Property::LocalFunctions))
    });
    let last = if has_verdict { pruning.iterations().saturating_sub(1) } else { u32::MAX };
    let done = sharing.map(|it| it.step.iteration).fold(last, u32::min);
    for (drawn, &node) in diagram.node_weights_mut().zip(&nodes) {
        let is_gone = pruning.removal(ProductStateId(node)).is_some_and(|it| it.iteration <= done);
        drawn.label = format!("{} {}", node + 1, graph.node(node, Naming::Names).label);
        (drawn.secret, drawn.mark) = (false, if is_gone { Mark::Removed } else { Mark::Plain });
    }
    // Pruning needs only an edge's event, and whether it is safe.
    for (edge, hop) in diagram.edge_weights_mut().zip(&hops) {
        let mark = if edge.mark == Mark::Removed { " (unsafe)" } else { "" };
        if edge.label.ends_with(" ?") {
            return Ok(Err("a quick search cannot tell whether each edge is safe".into()));
        }
        (edge.label, edge.mark) = (plant.event_name(hop.1) + mark, Mark::Plain);
    }

    let beliefs: Vec<String> =
        plant.intruders().map(|i| format!("belief of {}", plant.watcher_name(i))).collect();
    let mut legend = format!(
        "A state is a number and ({}, actual). A false belief is followed by / and the honest one. \
         ! follows a secret state.",
        beliefs.join(", ")
    );
    // Many edges between the same few states are easier to follow in a table.
    let is_sparse = 2 * diagram.edge_count() <= 3 * diagram.node_count();
    let content = is_sparse.then(|| drawing(&diagram, "Product")).flatten();
    if done > 0 {
        let how = if content.is_some() { "struck out" } else { "marked" };
        legend += &format!(" What is gone after iteration {done} is {how}.");
    }
    let content = content.unwrap_or_else(|| {
        let is_gone = |it: &Node| (it.mark != Mark::Plain).then_some("removed");
        as_table(&diagram, |label| label.split(' ').next().unwrap_or(label), is_gone)
    });
    let watchers = plant.intruders().map(Watcher::from).chain([Watcher::Actual]);
    let names = watchers.map(|watcher| {
        let entries = graphs::legend(pipeline, watcher, MOST_CANDIDATES).entries.into_iter();
        let used = entries.filter(|entry| watcher != Watcher::Actual || !entry.is_one_state);
        tag("div.note names", used.map(|entry| tag("span", entry.line)).collect::<Html>())
    });
    Ok(Ok(tag("p.note ask", legend) + names.collect::<Html>() + content))
}
