//! Why pruning removed a state, and what caused that.

use super::step::unsafe_intersection;
use crate::analysis::{
    CHEAP, Census, EXHAUSTIVE, EdgeChecker, Loss, Product, ProductEdge, ProductStateId, Pruning,
    Reason, Removal, Safety, SituationId, Situations,
};
use crate::budget::{Budget, Outcome};
use crate::model::{EventId, Plant, Secrecy, StateSet, Watcher, intersect, intersect_all, sorted};
use crate::text;

/// "2 blocked states", to follow "removes".
pub(crate) fn tally(pruning: &Pruning, iteration: u32) -> String {
    let counts = pruning.tally(iteration);
    let kinds = counts.into_iter().zip(["unsafe state", "blocked state", "unreachable state"]);
    let kinds = kinds.filter(|kind| kind.0 > 0).map(|(count, noun)| text::count(count, noun));
    if counts == [0; 3] { "no state".into() } else { text::list(kinds, "and") }
}

/// `#7 after … b c`, with as many of the last events as fit.
pub(crate) fn whereabouts(situations: &Situations, situation: SituationId, cells: usize) -> String {
    let name = format!("#{}", situation.0);
    let (depth, mut events) = (situations.depth(situation) as usize, String::new());
    let mut longest = if depth == 0 { format!("{name} at the start") } else { name.clone() };
    for (count, event) in (1..).zip(situations.way_back(situation)) {
        events = format!(" {}{events}", situations.plant.event_name(event));
        let longer = format!("{name} after{}{events}", if count < depth { " …" } else { "" });
        if text::width(&longer) > cells {
            break;
        }
        longest = longer;
    }
    longest
}

/// "42 of 125 unsafe"
pub(crate) fn extent(census: &Census, loss: Loss) -> String {
    let reason = brief_reason(&census.situations.plant, loss.typical.reason);
    let share = match (loss.count as usize, census.members(loss.situation).len()) {
        (1, 1) => "its one state is".into(),
        (count, all) if count == all => format!("all {}", text::thousands(all)),
        (count, all) => format!("{} of {}", text::thousands(count), text::thousands(all)),
    };
    format!("{share}{} {reason}", if loss.is_uniform { "" } else { " go, some" })
}

/// What the unsafe states of a situation have in common, if it has any.
pub(crate) fn shared_fault(
    census: &Census,
    situation: SituationId,
    budget: &Budget,
) -> Outcome<Option<String>> {
    let (product, arena) = (&census.pruning.product, census.pruning.product.arena());
    let (plant, actual) = (&arena.plant, census.situations.states(situation, Watcher::Actual));
    let (mut always, mut ever) = (None::<StateSet>, StateSet::new());
    let (mut contradicts, mut needs_actual) = (false, false);
    for &state in census.members(situation).iter().filter(|&&state| product.is_unsafe(state)) {
        let beliefs = arena.believed_sets(&product.position(state).believed);
        budget.spend(beliefs.iter().map(Vec::len).sum())?;
        let joint = intersect_all(&beliefs);
        if joint.is_empty() {
            contradicts = true;
            continue;
        }
        needs_actual |= !plant.reveals(&joint);
        let secrets = plant.only(Secrecy::Secret, &arena.rule.examined(&joint, &actual));
        always = Some(always.map_or(secrets.clone(), |always| intersect(&always, &secrets)));
        ever = sorted([ever, secrets].concat());
    }
    let Some(always) = always else {
        return Ok(contradicts.then(|| "Where unsafe, the beliefs share no state.".into()));
    };
    let (subject, s, and) = match arena.ais.len() {
        1 => ("the belief", "s", "and"),
        2 => ("both beliefs", "", "and share"),
        _ => ("all beliefs", "", "and share"),
    };
    let held = match (plant.is_derived() || plant.model.network.is_some(), always.is_empty()) {
        (true, _) => format!("allow{s} that {}", plant.fact(&ever)),
        (false, true) => format!("hold{s} {}", plant.list_states(&ever, "or")),
        (false, false) => format!("hold{s} {}", plant.list_states(&always, "and")),
    };
    let within = if needs_actual { " that actual allows" } else { "" };
    let or = if contradicts { ", or they share no state" } else { "" };
    Ok(Some(format!("Where unsafe, {subject} {held}, {and} nothing innocent{within}{or}.")))
}

pub(crate) fn outcome(pruning: &Pruning) -> String {
    match pruning.root_survives() {
        true => format!(
            "{} of {} survive, the initial one among them.",
            text::thousands(pruning.survivors()),
            text::count(pruning.product.len(), "state")
        ),
        false => "The initial state is removed, so nothing survives.".into(),
    }
}

pub(crate) fn reason(pruning: &Pruning, removal: Removal) -> String {
    let (arena, position) = (pruning.product.arena(), pruning.product.position(removal.state));
    match removal.reason {
        Reason::Reveals => unsafe_intersection(
            &arena.plant,
            arena.rule,
            &arena.believed_sets(&position.believed),
            &arena.actual.states(position.actual),
        ),
        Reason::Blocked(event) => {
            format!("blocked: no edge is left for {}", arena.plant.event_name(event))
        }
        Reason::Unreachable if pruning.sweep == Some(removal.iteration) => {
            "unreachable: no safe path from the initial state is left".into()
        }
        Reason::Unreachable => "unreachable: no incoming edge is left".into(),
    }
}

/// An edge that a removed state needed, and lacked.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MissingEdge {
    pub edge: ProductEdge,
    /// The state at its other end.
    pub other: ProductStateId,
    /// Otherwise the other state was removed.
    pub is_unsafe_edge: bool,
}

impl MissingEdge {
    pub fn fate(self, pruning: &Pruning) -> String {
        match pruning.removal(self.other).filter(|_| !self.is_unsafe_edge) {
            Some(removal) => format!(
                "{} in iteration {}",
                if removal.reason == Reason::Reveals { "unsafe" } else { removal.reason.name() },
                removal.iteration
            ),
            None => "unsafe at a tick".into(),
        }
    }
}

/// The options of a blocked state, or the incoming edges of an unreachable one.
pub(crate) struct MissingEdges {
    removal: Option<Removal>,
    /// Those removed last come first.
    pub listed: Vec<MissingEdge>,
    pub total: usize,
}

impl MissingEdges {
    pub fn of(pruning: &Pruning, state: ProductStateId, budget: &Budget) -> Outcome<Self> {
        const LISTED: usize = 300;
        let (product, removal) = (&pruning.product, pruning.removal(state));
        let (mut edges, iteration): (Vec<_>, _) = match removal {
            Some(Removal { reason: Reason::Blocked(event), iteration, .. }) => (
                product
                    .targets(state, event)
                    .map(|to| (ProductEdge { from: state, event, to }, to))
                    .collect(),
                iteration,
            ),
            Some(Removal { reason: Reason::Unreachable, iteration, .. }) => (
                product
                    .sources(state, budget)?
                    .into_iter()
                    .map(|(from, event)| (ProductEdge { from, event, to: state }, from))
                    .collect(),
                iteration,
            ),
            _ => (Vec::new(), 0),
        };
        // The final sweep removes whole cycles at once, so there a cause may be of the same iteration.
        let is_gone = |other: ProductStateId| {
            pruning
                .removal(other)
                .filter(|gone| gone.iteration < iteration || Some(iteration) == pruning.sweep)
        };
        let total = edges.len();
        edges.sort_by_key(|&(_, other)| {
            std::cmp::Reverse(is_gone(other).map_or(1, |gone| gone.iteration))
        });
        edges.truncate(LISTED);
        let mut checker = EdgeChecker::new(product.arena());
        let mut listed = Vec::new();
        for (edge @ ProductEdge { from, event, to }, other) in edges {
            let has_unsafe_tick = !product.is_unsafe(other)
                && checker.decide(product.edge(from, event, to), CHEAP, budget)? == Safety::Unsafe;
            let was_not_reached = other == to
                && other != from
                && is_gone(other).is_some_and(|gone| gone.reason == Reason::Unreachable);
            listed.push(MissingEdge {
                edge,
                other,
                is_unsafe_edge: has_unsafe_tick || was_not_reached || is_gone(other).is_none(),
            });
        }
        Ok(Self { removal, listed, total })
    }

    pub fn heading(&self, pruning: &Pruning) -> String {
        let part = if self.total > self.listed.len() {
            format!(", the first {}", self.listed.len())
        } else {
            String::new()
        };
        match self.removal.map(|removal| removal.reason) {
            Some(Reason::Blocked(event)) => format!(
                "{} for {}{part}",
                text::count(self.total, "option"),
                pruning.product.arena().plant.event_name(event)
            ),
            _ => format!("{}{part}", text::count(self.total, "incoming edge")),
        }
    }
}

/// Every unsafe edge between two safe states.
pub(crate) fn unsafe_edges(product: &Product, budget: &Budget) -> Outcome<Vec<ProductEdge>> {
    let mut checker = EdgeChecker::new(product.arena());
    let mut edges = Vec::new();
    for from in product.states().filter(|&from| !product.is_unsafe(from)) {
        for (event, to) in (0..product.degree(from))
            .map(|number| product.nth_edge(from, number))
            .filter(|edge| !product.is_unsafe(edge.1))
        {
            if checker.decide(product.edge(from, event, to), EXHAUSTIVE, budget)? == Safety::Unsafe
            {
                edges.push(ProductEdge { from, event, to });
            }
        }
    }
    Ok(edges)
}

/// The events by which the plant wins from a blocked state, against the answers that hold out longest.
pub(crate) fn line_of_play(
    pruning: &Pruning,
    state: ProductStateId,
    budget: &Budget,
) -> Outcome<Vec<EventId>> {
    let (mut events, mut at) = (Vec::new(), pruning.removal(state));
    while let Some(Removal { state, iteration, reason: Reason::Blocked(event) }) = at {
        events.push(event);
        let options: Vec<_> = pruning.product.targets(state, event).collect();
        budget.spend(options.len())?;
        let causes = options.into_iter().filter_map(|option| pruning.removal(option));
        at = causes
            .filter(|cause| cause.iteration < iteration && cause.reason != Reason::Unreachable)
            .max_by_key(|cause| cause.iteration);
    }
    Ok(events)
}

/// A reason in a word or three.
pub(crate) fn brief_reason(plant: &Plant, reason: Reason) -> String {
    match reason {
        Reason::Blocked(event) => format!("blocked on {}", plant.event_name(event)),
        Reason::Reveals => "unsafe".into(),
        Reason::Unreachable => "unreachable".into(),
    }
}

/// Of a state in a provisional pruning.
pub const OPEN: &str = "? Open: whether it goes depends on edges that are not judged yet.";
