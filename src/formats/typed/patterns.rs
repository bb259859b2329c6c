//! Reads what names states of a plant of components: a state's name, or `Guard=vault+Alarm=off`.

use super::name_list::Unmatched;
use crate::formats::shared::diagnostic::quoted;
use crate::formats::shared::parts::Facet;
use crate::model::{
    Component, ComponentId, Id, Model, Names, Network, Pattern, StateId, StateSet, intersect,
};
use crate::text;

/// The state whose parts, joined with dots, are `name`. A part may have dots of its own.
pub(in crate::formats) fn named(network: &Network, name: &str) -> Result<Pattern, Unmatched> {
    let pieces: Vec<&str> = name.split('.').collect();
    // For each number of pieces read, up to two ways in which the components so far can have read them.
    let mut readings: Vec<Vec<Vec<StateId>>> = vec![Vec::new(); pieces.len() + 1];
    readings[0].push(Vec::new());
    let spare = pieces.len().saturating_sub(network.components.len()).min(64);
    for component in &network.components {
        let mut next = vec![Vec::new(); pieces.len() + 1];
        for (start, ways) in readings.iter().enumerate().filter(|reading| !reading.1.is_empty()) {
            for end in start + 1..=pieces.len().min(start + 1 + spare) {
                if let Some(state) = component.states.find(&pieces[start..end].join(".")) {
                    next[end].extend(ways.iter().map(|way| [&way[..], &[state]].concat()));
                    next[end].truncate(2);
                }
            }
        }
        readings = next;
    }
    let first = &network.components[0];
    let example = format!(
        "a pattern names states by component, as in {}={}",
        first.shown_name(),
        first.states.show(StateId(0))
    );
    match &readings[pieces.len()][..] {
        [only] => Ok(Pattern {
            terms: network.ids().zip(only.iter().map(|&state| vec![state])).collect(),
            is_name: true,
        }),
        [] => {
            let mut parts = network
                .components
                .iter()
                .zip(&pieces)
                .filter(|_| pieces.len() == network.components.len());
            let slip = parts.find(|(component, piece)| component.states.find(piece).is_none());
            let help = slip.map_or(example, |(component, piece)| {
                format!(
                    "in {}, {}",
                    component.shown_name(),
                    component.states.suggestion(piece, "states")
                )
            });
            Err(Unmatched { cause: format!("there is no state {}", quoted(name)), help })
        }
        _ => Err(Unmatched {
            cause: format!("{} can be read as more than one state", quoted(name)),
            help: example,
        }),
    }
}

/// Something that a term can name: a component, or an automaton or variable inside one or inside the flat plant.
struct Subject<'a> {
    owner: Option<ComponentId>,
    values: &'a Names<StateId>,
    /// `None` for a component, whose states are the values.
    value_at: Option<&'a [StateId]>,
}

pub(in crate::formats) struct Vocabulary<'a> {
    names: Names<StateId>,
    subjects: Vec<Subject<'a>>,
}

impl<'a> Vocabulary<'a> {
    pub fn new(components: &'a [Component], facets: &'a [(Option<ComponentId>, Facet)]) -> Self {
        let components = (0..).map(ComponentId).zip(components).map(|(id, component)| {
            (
                &component.name,
                Subject { owner: Some(id), values: &component.states, value_at: None },
            )
        });
        let facets = facets.iter().map(|(owner, facet)| {
            (
                &facet.name,
                Subject { owner: *owner, values: &facet.values, value_at: Some(&facet.value_at) },
            )
        });
        let mut vocabulary = Self { names: Names::default(), subjects: Vec::new() };
        for (name, subject) in facets.chain(components) {
            if vocabulary.names.insert(name).index() == vocabulary.subjects.len() {
                vocabulary.subjects.push(subject);
            }
        }
        vocabulary
    }

    /// Whether `text` is meant as a pattern.
    pub fn applies_to(&self, text: &str) -> bool {
        !self.subjects.is_empty() && text.contains('=')
    }

    /// The subject before an `=` of `text`, and what follows that.
    fn split<'t>(&self, text: &'t str) -> Option<(&Subject<'a>, &'t str)> {
        text.match_indices('=').find_map(|(at, _)| {
            Some((&self.subjects[self.names.find(text[..at].trim())?], &text[at + 1..]))
        })
    }

    /// For each component that the pattern bears on, or for the flat plant, the states that match. A set may be empty.
    pub fn terms(&self, text: &str) -> Result<Vec<(Option<ComponentId>, StateSet)>, Unmatched> {
        let (mut terms, mut rest) = (Vec::<(Option<ComponentId>, StateSet)>::new(), text.trim());
        while !rest.is_empty() {
            let (subject, after) = self.split(rest).ok_or_else(|| {
                let name = rest.split('=').next().unwrap_or(rest).trim();
                Unmatched {
                    cause: format!("there is no component {}", quoted(name)),
                    help: self.names.suggestion(name, "components"),
                }
            })?;
            // A state may have a + in its name, so the longest reading wins.
            let ends =
                [after.len()].into_iter().chain(after.rmatch_indices('+').map(|found| found.0));
            let find =
                |name: &str| subject.values.find(name).or_else(|| subject.values.find(name.trim()));
            let values = |list: &str| {
                find(list).map(|only| vec![only]).or_else(|| list.split('|').map(find).collect())
            };
            let (end, wanted) = ends
                .into_iter()
                .find_map(|end| Some((end, values(&after[..end])?)))
                .ok_or_else(|| {
                    let list = after.split('+').next().unwrap_or(after);
                    let name =
                        list.split('|').find(|name| find(name).is_none()).unwrap_or(list).trim();
                    Unmatched {
                        cause: format!(
                            "{} has no state {}",
                            text::printable(rest[..rest.len() - after.len() - 1].trim()),
                            quoted(name)
                        ),
                        help: subject.values.suggestion(name, "states"),
                    }
                })?;
            let states = match subject.value_at {
                None => crate::model::sorted(wanted),
                Some(value_at) => (0..value_at.len())
                    .map(StateId::at)
                    .filter(|&state| wanted.contains(&value_at[state]))
                    .collect(),
            };
            match terms.binary_search_by_key(&subject.owner, |term| term.0) {
                Ok(at) => terms[at].1 = intersect(&terms[at].1, &states),
                Err(at) => terms.insert(at, (subject.owner, states)),
            }
            rest = after.get(end + 1..).unwrap_or_default();
        }
        Ok(terms)
    }

    /// A state that really has the name wins. `None` is a pattern that no tuple matches.
    pub fn pattern(&self, network: &Network, text: &str) -> Result<Option<Pattern>, Unmatched> {
        match named(network, text).or_else(|_| named(network, text.trim())) {
            Err(_) if self.applies_to(text) => {
                let terms = self
                    .terms(text)?
                    .into_iter()
                    .map(|(owner, states)| owner.zip((!states.is_empty()).then_some(states)));
                Ok(terms.collect::<Option<_>>().map(|terms| Pattern { terms, is_name: false }))
            }
            name => name.map(Some),
        }
    }
}

/// What a user has typed, for a model with components.
pub(crate) fn read_pattern(model: &Model, typed: &str) -> Result<Pattern, String> {
    let network = model.network.as_ref().ok_or("this model has no components")?;
    let pattern = Vocabulary::new(&network.components, &[])
        .pattern(network, typed)
        .map_err(|Unmatched { cause, help }| format!("{cause}: {help}"))?;
    Ok(Pattern { is_name: false, ..pattern.ok_or("no state matches that")? })
}
