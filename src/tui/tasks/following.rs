//! Following a removed state to its cause, and going to a node.

use std::sync::Arc;

use crate::analysis::{
    EdgeChecker, Function, Inserter, Product, ProductEdge, ProductStateId, Pruning, Reason, Script,
};
use crate::model::Plant;
use crate::render::graphs::{Graph, Hop, Naming, Part};
use crate::report::function;
use crate::report::removal::{MissingEdge, MissingEdges};
use crate::tui::command::{Command, Menu, Question};
use crate::tui::keys::Action::{Activate, NextTick, PreviousTick, Undo};
use crate::tui::state::{Landing, RunChange, State};

fn load(inserter: Option<Inserter>, script: Script) -> Command {
    Command::ChangeRun(RunChange::played_by(inserter, script), Landing::End(None))
}

/// Tells how those who know a function see through it, and offers that run.
pub fn informed_leak(plant: Arc<Plant>, function: Arc<Function>, inserter: Inserter) -> Command {
    Command::errand(move |budget| {
        let Some(leak) = function::informed_leak(&plant, &function, budget)? else {
            return Ok(vec![Command::tell("No leak to informed intruders is known.")]);
        };
        let script = leak.run.unwrap_or_default();
        let run = format!("The run: {}", plant.show_events(&script.events));
        let notes = leak.notes.into_iter().map(|line| line.text);
        let menu = Menu::new(leak.title, [leak.claim.clone(), run].into_iter().chain(notes));
        let then = [load(Some(inserter), script), Command::Warn(leak.claim)];
        Ok(vec![menu.choice("Load this run", then).ask()])
    })
}

/// Loads a run that ends at a node.
pub fn go_to(part: Part, graph: Arc<dyn Graph>, node: u32) -> Command {
    Command::errand(move |budget| {
        Ok(match graph.route(node, budget)? {
            None => vec![Command::tell("No run reaches this state.")],
            Some(script) => vec![
                load(part.inserter(), script),
                Command::SelectNode(part, node),
                Command::Tell(format!("The run now goes there. {Undo} brings the old one back.")),
            ],
        })
    })
}

/// Loads the run that takes these edges.
pub fn go_along(part: Part, graph: Arc<dyn Graph>, way: Vec<Hop>) -> Command {
    Command::errand(move |budget| {
        let load = |script| load(part.inserter(), script);
        Ok(graph.route_along(&way, budget)?.map(load).into_iter().collect())
    })
}

/// What Enter does on a product state.
pub fn follow_reason(state: &State, node: ProductStateId) -> Vec<Command> {
    let results = state.results();
    let Some((graph, pruned)) = results.graph(Part::Product).ready().zip(results.pruned()) else {
        return Vec::new();
    };
    // The grid of the next situation shows the other options, so there is nothing to pick from.
    let is_in_grid = state.display.product() == Part::Situations;
    let known = results.missing_edges(node).and_then(Result::ok);
    vec![match pruned.pruning.removal(node).map(|removal| removal.reason) {
        None => Command::tell("Pruning does not remove this state."),
        Some(Reason::Reveals) => go_to(Part::Product, graph, node.0),
        Some(_) => Command::errand(move |budget| {
            let find = || MissingEdges::of(&pruned.pruning, node, budget).map(Arc::new);
            let missing = known.clone().map_or_else(find, Ok)?;
            Ok(match missing.listed[..] {
                [] => vec![Command::tell("It has no such edge at all.")],
                [first, ..] if is_in_grid || missing.listed.len() == 1 => {
                    follow_edge(&graph, &pruned.pruning, first)
                }
                _ => vec![Command::Ask(Question::MissingEdges(missing))],
            })
        }),
    }]
}

/// The edge, and the state at its other end. Checking the edge is work for a job.
pub fn edge_label(
    graph: &dyn Graph,
    pruning: &Pruning,
    missing: MissingEdge,
    naming: Naming,
) -> String {
    let ProductEdge { from, event, to } = missing.edge;
    let edge = graph.edge(from.0, pruning.product.edge_number(from, event, to).unwrap_or(0)).label;
    let other = graph.node(missing.other.0, naming).label;
    if missing.other == to { format!("{edge} → {other}") } else { format!("{other} → {edge}") }
}

pub fn follow_edge(
    graph: &Arc<dyn Graph>,
    pruning: &Arc<Pruning>,
    missing: MissingEdge,
) -> Vec<Command> {
    let Some(removal) = pruning.removal(missing.other).filter(|_| !missing.is_unsafe_edge) else {
        return vec![load_unsafe_edge(graph.clone(), pruning.product.clone(), missing.edge)];
    };
    let news = match removal.reason {
        Reason::Reveals => format!("This state is the first cause. {Activate} loads a run to it."),
        _ => format!(
            "The cause is this state of iteration {}. {Activate} follows it further.",
            removal.iteration
        ),
    };
    vec![Command::ShowIteration(removal.iteration, Some(removal.state)), Command::Tell(news)]
}

/// Loads a run over the edge, and stops at its unsafe tick.
pub fn load_unsafe_edge(
    graph: Arc<dyn Graph>,
    product: Arc<Product>,
    ProductEdge { from, event, to }: ProductEdge,
) -> Command {
    Command::errand(move |budget| {
        let (plant, way) =
            (&product.arena().plant, graph.route(from.0, budget)?.unwrap_or_default());
        let last = (
            event,
            EdgeChecker::new(product.arena()).shortest(product.edge(from, event, to), budget)?,
        );
        let moves = way
            .events
            .into_iter()
            .zip(way.outputs.unwrap_or_default())
            .filter(|step| plant.actual_sight().sees(step.0));
        Ok(vec![
            Command::load(Script::from_moves(
                plant,
                plant.actual_sight(),
                moves.chain([last]).collect(),
            )),
            Command::Tell(format!(
                "The run is at the unsafe tick. {NextTick} and {PreviousTick} go through the ticks."
            )),
        ])
    })
}
