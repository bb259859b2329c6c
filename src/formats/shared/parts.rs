//! The automata of a file that holds several, before they are composed.

use super::diagnostic::Diagnostic;
use super::import::Imported;
use crate::formats::Format;
use crate::formats::opening::loaded::{Loaded, Marks};
use crate::formats::typed::name_list;
use crate::formats::{Flag, NameList};
use crate::model::{ComponentId, EventId, Id, Names, Network, StateId, sorted};

/// Automata whose synchronous composition is the plant.
///
/// Parts share an event when they have events of one name, and then agree on whether it is
/// observable and controllable. None has silent moves.
pub(in crate::formats) struct Parts {
    /// What to call the plant. It may be empty.
    pub name: String,
    /// The file's automata that were taken, without its variables.
    pub taken: Vec<String>,
    /// At least one. Each has an initial state, unless `stands_alone` holds.
    pub parts: Vec<Part>,
    /// Whether the only part is the plant as it is, unreachable states included.
    pub stands_alone: bool,
    pub unused: Unused,
}

/// What a file declares beside its automata, for flags and their errors.
#[derive(Clone, Debug, Default)]
pub(in crate::formats) struct Unused {
    /// One that no automaton has joins the model when a flag names it.
    pub events: Names<EventId>,
    /// What looks like a mark, but is none.
    pub near_mark: Option<String>,
}

pub(in crate::formats) struct Part {
    /// Its name, states, transitions, initial and marked states, and what is known of its events.
    ///
    /// The events are its own alphabet, so one without a transition is blocked. Ids are local to
    /// the part and in no particular order. `marked` is sorted; transitions may repeat.
    pub body: Imported,
    /// Empty when the part is one of the file's automata.
    ///
    /// Otherwise it is the reachable product of these automata and variables. Its name joins
    /// theirs with `||`, and a state's name joins their values with dots.
    pub facets: Vec<Facet>,
}

/// An automaton or a variable inside a part. No other facet or plain part has its name.
#[derive(Clone, Debug)]
pub(in crate::formats) struct Facet {
    pub name: String,
    /// All the automaton's states or the variable's values, reachable or not.
    pub values: Names<StateId>,
    /// By state of the part, which of the `values` it has there.
    pub value_at: Vec<StateId>,
}

impl Parts {
    /// As components, or with `stands_alone` as the one automaton.
    pub fn into_loaded(self, default_name: &str, format: Format) -> Loaded {
        let Self { name, taken, mut parts, stands_alone, unused } = self;
        if let Some(only) = parts.pop_if(|_| stands_alone) {
            let own_name = only.body.name.clone();
            let mut loaded = only.body.into_loaded(default_name, format);
            let states = &loaded.model.states;
            loaded.facets.push((
                None,
                Facet { name: own_name, values: states.clone(), value_at: states.ids().collect() },
            ));
            return Loaded { automata: taken, ..loaded };
        }
        let mut whole = Imported::default();
        whole.name = name;
        for body in parts.iter().map(|part| &part.body) {
            body.automaton.events.ids().for_each(|event| _ = whole.adopt_event(body, event));
        }
        let mut loaded =
            Loaded { automata: taken, unused, ..whole.into_loaded(default_name, format) };
        let (mut network, mut marks) = (Network::default(), Marks::default());
        for (id, Part { mut body, facets }) in (0..).map(ComponentId).zip(parts) {
            let renamed = body.automaton.sort_states();
            for mut facet in facets {
                let old = facet.value_at.clone();
                renamed.iter().zip(old).for_each(|(&new, value)| facet.value_at[new] = value);
                loaded.facets.push((Some(id), facet));
            }
            marks.push(Some(sorted(body.marked.iter().map(|&state| renamed[state]).collect())));
            network
                .components
                .push(body.automaton.into_component(body.name, &mut loaded.model.events));
        }
        if marks.iter().flatten().all(Vec::is_empty) {
            marks.fill(None);
        }
        (loaded.model.network, loaded.marks) = (Some(network), marks);
        loaded
    }
}

impl Part {
    pub fn plain(body: Imported) -> Self {
        Self { body, facets: Vec::new() }
    }
}

/// The name of a composition.
pub(in crate::formats) fn joined(names: &[String]) -> String {
    names.join("||")
}

/// The positions in `names` that `--automaton` asks for, in its order and without repeats.
pub(in crate::formats) fn pick(
    file: &str,
    names: &Names<StateId>,
    picked: &[NameList],
) -> Result<Vec<usize>, Diagnostic> {
    let mut positions = Vec::new();
    for list in picked {
        let found = name_list::split(list, names, "automaton", "automata");
        let found = found.map_err(|unmatched| unmatched.about(file, Flag::Automaton))?;
        positions.extend(found.into_iter().map(Id::index));
    }
    let mut is_taken = vec![false; names.len()];
    positions.retain(|&at| !std::mem::replace(&mut is_taken[at], true));
    Ok(positions)
}
