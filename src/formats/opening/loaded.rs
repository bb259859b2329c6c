//! A model that has been read, with what its file says beyond it.

use crate::budget::{Budget, Outcome};
use crate::formats::shared::parts::{Facet, Unused};
use crate::formats::{Diagnostic, Format};
use crate::model::{ComponentId, EventId, Model, Pattern, StateId, StateSet};
use crate::text;

/// For each component, its marked states. `None` where its file has no marks, and all count.
pub(in crate::formats) type Marks = Vec<Option<StateSet>>;

/// A model with states, an initial state and an intruder. It may lack a secret.
#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub model: Model,
    pub format: Format,

    /// Of a flat plant.
    pub marked: Vec<StateId>,
    /// Of components. They outlast flattening, to say why no state is marked.
    pub(in crate::formats) marks: Marks,
    /// Neither the file nor a flag says who sees what, so one intruder sees every event.
    pub is_sight_assumed: bool,
    /// Sorted. No analysis uses them, but an export can keep them.
    pub uncontrollable: Vec<EventId>,
    /// The events that stand for moves without a label.
    pub(in crate::formats) silent: Vec<EventId>,
    /// The automata that were taken from a Supremica `.xml` or `.wmod` file.
    pub(in crate::formats) automata: Vec<String>,
    /// Further names that flags may use for states.
    pub(in crate::formats) aliases: Vec<(String, StateId)>,
    /// What a pattern in a flag may name inside a component, or with `None` inside the flat plant.
    pub(in crate::formats) facets: Vec<(Option<ComponentId>, Facet)>,
    pub(in crate::formats) unused: Unused,
    /// What stands for a secret that was given, but that no state matches.
    pub(in crate::formats) out_of_reach: Option<Pattern>,
    pub warnings: Vec<Diagnostic>,
}

impl Loaded {
    pub(in crate::formats) fn new(model: Model, format: Format) -> Self {
        Self {
            model,
            format,

            marked: Vec::new(),
            marks: Vec::new(),
            is_sight_assumed: false,
            uncontrollable: Vec::new(),
            silent: Vec::new(),
            automata: Vec::new(),
            aliases: Vec::new(),
            facets: Vec::new(),
            unused: Unused::default(),
            out_of_reach: None,
            warnings: Vec::new(),
        }
    }

    /// For a file of several automata that became components.
    pub fn what_was_taken(&self) -> Option<String> {
        const SHOWN: usize = 40;
        let mut names: Vec<_> =
            self.automata.iter().take(SHOWN).map(|n| text::printable(n)).collect();
        let rest = self.automata.len() - names.len();
        names.extend((rest > 0).then(|| format!("and {} more", text::thousands(rest)).into()));
        (names.len() > 1 && self.model.network.is_some())
            .then(|| format!("composed of its automata {}", names.join(", ")))
    }

    /// The states in which every component is marked, unless one has none or none has marks.
    pub fn marked_pattern(&self) -> Option<Pattern> {
        let marks = (0..)
            .map(ComponentId)
            .zip(&self.marks)
            .filter_map(|(id, states)| Some((id, states.clone()?)));
        let mut terms: Vec<_> = marks.collect();
        let first = terms.first().cloned()?;
        // A component that is marked throughout has no say, and need not be composed for a verdict.
        terms.retain(|(id, states)| {
            self.model
                .components()
                .get(id.0 as usize)
                .is_none_or(|component| states.len() < component.states.len())
        });
        terms.extend(terms.is_empty().then_some(first));
        terms.iter().all(|term| !term.1.is_empty()).then_some(Pattern { terms, is_name: false })
    }

    /// With its components composed into one automaton.
    pub fn flattened(self, budget: &Budget) -> Outcome<Self> {
        if self.model.network.is_none() {
            return Ok(self);
        }
        let (model, columns) = self.model.flattened(budget)?;
        let marked = self
            .marked_pattern()
            .map(|pattern| pattern.matches_in(&columns, model.states.len()))
            .unwrap_or_default();
        let facets = self.model.components().iter().zip(columns).map(|(component, value_at)| {
            (
                None,
                Facet { name: component.name.clone(), values: component.states.clone(), value_at },
            )
        });
        Ok(Self { facets: facets.collect(), model, marked, ..self })
    }
}
