//! Why pruning removed a state, and what caused that.

use super::step::unsafe_intersection;
use crate::analysis::{Pruning, Reason, Removal};
use crate::text;

/// "removes 2 blocked states", to follow "Iteration 2".
pub(crate) fn tally(pruning: &Pruning, iteration: u32) -> String {
    let removed = pruning.removed_in(iteration);
    let kinds = [("reveals", "unsafe"), ("blocked", "blocked"), ("unreachable", "unreachable")]
        .into_iter()
        .filter_map(|(name, word)| {
            let count = removed.iter().filter(|removal| removal.reason.name() == name).count();
            (count > 0).then(|| text::count(count, &format!("{word} state")))
        });
    match removed.len() {
        0 => "removes no state, and any unsafe edges".into(),
        _ => format!("removes {}", text::list(kinds, "and")),
    }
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
