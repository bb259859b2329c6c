//! The words on the selected cell, the most telling first.

use crate::analysis::{ProductStateId, Pruning, Reason, Removal};
use crate::budget::Budget;
use crate::render::graphs::{Graph, Grid, Spot};
use crate::report::removal;
use crate::text;

/// What may be told beyond the iteration on show. A lesson may be about to ask for it.
#[derive(Clone, Copy, PartialEq)]
pub enum Foresight {
    None,
    /// Whether what is left at the end survives.
    Outcome,
    /// Also the removals that are yet to come.
    Everything,
}

pub struct Caption {
    /// Why the cell's state is gone, if it is.
    pub removal: Option<String>,
    pub sentences: Vec<String>,
}

impl Caption {
    pub fn plain(sentences: Vec<String>) -> Self {
        Self { removal: None, sentences }
    }
}

fn fate(pruning: &Pruning, gone: Removal, budget: &Budget) -> String {
    let plant = &pruning.product.arena().plant;
    let Reason::Blocked(event) = gone.reason else { return removal::reason(pruning, gone) };
    let lost = match pruning.product.targets(gone.state, event).count() {
        0 => "it has no answer".into(),
        1 => "its one answer is lost".into(),
        count => format!("all {} answers are lost", text::thousands(count)),
    };
    let line = removal::line_of_play(pruning, gone.state, budget).unwrap_or_default();
    format!(
        "blocked on {}: {lost}. The plant wins by {}",
        plant.event_name(event),
        plant.show_events(&line)
    )
}

/// `node` is the state that stands for the cell.
pub fn of_cell(
    grid: &Grid,
    product: &dyn Graph,
    spot: Spot,
    node: Option<ProductStateId>,
    iteration: u32,
    foresight: Foresight,
    budget: &Budget,
) -> Caption {
    let Some(node) = node else {
        return Caption::plain(vec!["The product has no state with these beliefs here.".into()]);
    };
    let (pruning, states, gone) =
        (&grid.census.pruning, grid.states(spot).len(), grid.gone(spot, iteration).0.len());
    let is_unsafe = pruning.product.is_unsafe(node);
    let removal = pruning
        .removal(node)
        .filter(|_| gone > 0 || foresight == Foresight::Everything)
        .map(|removal| {
            let when = removal.iteration;
            let lead =
                if gone > 0 { format!("✗{when}") } else { format!("Goes in iteration {when}:") };
            match grid.shared_fault.as_ref().filter(|_| is_unsafe) {
                Some(fault) if gone > 0 => format!("{lead} {fault}"),
                _ => format!("{lead} {}.", fate(pruning, removal, budget)),
            }
        });
    let is_over = iteration >= pruning.iterations()
        && !pruning.is_provisional()
        && foresight != Foresight::None;
    let standing = match pruning.root_survives() {
        _ if pruning.is_open(node) => removal::OPEN,
        true if is_over => "These beliefs survive.",
        false if is_over => "Pruning ended before it came to these beliefs.",
        _ => "These beliefs are not removed so far.",
    };
    let mut lines = Vec::from_iter(removal.is_none().then(|| standing.to_owned()));
    // What all unsafe cells share says more than one cell's own sum, so it comes first.
    lines.extend(grid.shared_fault.as_ref().filter(|_| iteration > 0).map(|fault| {
        match pruning.removal(node).filter(|_| is_unsafe) {
            Some(gone) => format!("Here, {}.", fate(pruning, gone, budget)),
            None => fault.clone(),
        }
    }));
    lines.extend((states > 1).then(|| {
        format!(
            "{} of the cell's {} are gone. One of them:",
            text::thousands(gone),
            text::count(states, "state")
        )
    }));
    lines.extend(product.details(node.0).iter().map(|line| text::cut(line, 600).into()));
    Caption { removal, sentences: lines }
}
