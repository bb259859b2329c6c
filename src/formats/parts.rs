//! The automata of a file that holds several, before they are composed.

use super::diagnostic::Diagnostic;
use super::import::Imported;
use super::name_list;
use crate::model::{Id, Names, StateId};

/// Automata whose synchronous composition is the plant.
///
/// Parts share an event when they have events of one name, and then agree on whether it is
/// observable and controllable. None has silent moves.
pub(super) struct Parts {
    /// What to call the plant. It may be empty.
    pub name: String,
    /// The file's automata that were taken, without its variables.
    pub taken: Vec<String>,
    /// At least one. Each has an initial state, unless `stands_alone` holds.
    pub parts: Vec<Part>,
    /// Whether the only part is the plant as it is, unreachable states included.
    pub stands_alone: bool,
}

pub(super) struct Part {
    /// Its name, states, transitions, initial and marked states, and what is known of its events.
    ///
    /// The events are its own alphabet, so one without a transition is blocked. Ids are local to
    /// the part and in no particular order. `marked` is sorted; transitions may repeat.
    pub body: Imported,
    /// Empty when the part is one of the file's automata.
    ///
    /// Otherwise it is the reachable product of these automata and variables. Its name joins
    /// theirs with `||`, and a state's name joins their values with dots.
    #[cfg_attr(not(test), expect(dead_code, reason = "a flat plant has no use for them"))]
    pub facets: Vec<Facet>,
}

/// An automaton or a variable inside a part. No other facet or plain part has its name.
#[cfg_attr(not(test), expect(dead_code, reason = "a flat plant has no use for them"))]
pub(super) struct Facet {
    pub name: String,
    /// All the automaton's states or the variable's values, reachable or not.
    pub values: Names<StateId>,
    /// By state of the part, which of the `values` it has there.
    pub value_at: Vec<StateId>,
}

impl Part {
    pub fn plain(body: Imported) -> Self {
        Self { body, facets: Vec::new() }
    }
}

/// The name of a composition.
pub(super) fn joined(names: &[String]) -> String {
    names.join("||")
}

/// The positions in `names` that `--automaton` asks for, in its order and without repeats.
pub(super) fn pick(
    file: &str,
    names: &Names<StateId>,
    picked: &[String],
) -> Result<Vec<usize>, Diagnostic> {
    let mut positions = Vec::new();
    for list in picked {
        let found = name_list::split(list, names, "automaton", "automata");
        let found = found.map_err(|unmatched| unmatched.about(file, "--automaton"))?;
        positions.extend(found.into_iter().map(Id::index));
    }
    let mut is_taken = vec![false; names.len()];
    positions.retain(|&at| !std::mem::replace(&mut is_taken[at], true));
    Ok(positions)
}
