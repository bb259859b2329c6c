//! A set of composed states, told component by component.

use std::collections::BTreeMap;

use super::{ComponentId, Plant, StateId, StateSet, sorted};
use crate::text;

/// With this much room, a set that is not every combination of its parts is also listed.
const ROOM_FOR_A_LIST: usize = 150;

impl Plant {
    /// Whether its states are best told by component.
    pub fn has_parts(&self) -> bool {
        self.model.components().len() > 1 && !self.factors.is_empty()
    }

    /// Each component's states among some of the model's own. Those that the secret names come first.
    fn columns(&self, own: &[StateId]) -> Vec<(ComponentId, StateSet)> {
        let mut columns: BTreeMap<ComponentId, std::collections::BTreeSet<StateId>> =
            BTreeMap::new();
        own.iter()
            .flat_map(|&state| self.parts(state))
            .for_each(|(id, part)| _ = columns.entry(id).or_default().insert(part));
        let named = self.model.named_components();
        let mut columns: Vec<_> =
            columns.into_iter().map(|(id, states)| (id, Vec::from_iter(states))).collect();
        columns.sort_by_key(|column| named.binary_search(&column.0).is_err());
        columns
    }

    /// How many states a set has and how many its columns allow, unless it has them all.
    fn shortfall(
        &self,
        own: &[StateId],
        columns: &[(ComponentId, StateSet)],
    ) -> Option<(usize, usize)> {
        let (mut held, mut allowed) = (1_usize, 1_usize);
        for factor in &self.factors {
            let range = factor.first..factor.first + factor.composition.len();
            let count = own.iter().filter(|state| range.contains(&(state.0 as usize))).count();
            let sizes = columns.iter().filter(|column| {
                factor.composition.tuples.members.binary_search(&column.0).is_ok()
            });
            let combinations =
                sizes.fold(1_usize, |product, column| product.saturating_mul(column.1.len()));
            if count > 0 && count < combinations {
                (held, allowed) =
                    (held.saturating_mul(count), allowed.saturating_mul(combinations));
            }
        }
        (held < allowed).then_some((held, allowed))
    }

    /// `Guard {hall,vault} · Alarm {off}`, and then how many components did not fit in about `cells`.
    pub(super) fn show_by_component(
        &self,
        own: &[StateId],
        cells: usize,
        has_braces: bool,
    ) -> String {
        let columns = self.columns(own);
        let remark = match self.shortfall(own, &columns) {
            None => String::new(),
            Some(_) if self.is_factored() => " (not all combinations)".into(),
            Some((held, allowed)) if cells < 70 => {
                format!(" ({} of {})", text::thousands(held), text::thousands(allowed))
            }
            Some(_) if cells >= ROOM_FOR_A_LIST && !self.is_derived() => {
                format!(", but only {}", self.show_beginning(own, own.len(), cells / 2))
            }
            Some((held, allowed)) => {
                format!(" ({} of {} combinations)", text::thousands(held), text::thousands(allowed))
            }
        };
        // The secret cannot be followed without its own components.
        let always = self.model.named_components().len().clamp(1, 3);
        let (mut words, mut used) = (Vec::new(), text::width(&remark) + "+99".len());
        for (id, states) in &columns {
            let component = &self.model.components()[*id];
            let mut names: Vec<String> = states
                .iter()
                .take(cells / 6 + 1)
                .map(|&state| component.states.show(state))
                .collect();
            names.extend(
                (names.len() < states.len()).then(|| format!("+{}", states.len() - names.len())),
            );
            let states = if has_braces || states.len() > 1 {
                format!("{{{}}}", names.join(","))
            } else {
                names.concat()
            };
            let word = format!("{} {states}", component.shown_name());
            used += text::width(&word) + 3;
            if used > cells && words.len() >= always {
                words.push(format!("+{}", columns.len() - words.len()));
                break;
            }
            words.push(word);
        }
        words.join(" · ") + &remark
    }

    /// "Guard is in vault and Alarm is in off", of the components that the secret names.
    pub(super) fn whereabouts(&self, own: &[StateId]) -> String {
        let named = self.model.named_components();
        let mut columns = self.columns(own);
        columns.retain(|column| named.binary_search(&column.0).is_ok());
        let say = |id: ComponentId, states: &[StateId]| {
            let component = &self.model.components()[id];
            format!(
                "{} is in {}",
                component.shown_name(),
                text::list(states.iter().map(|&state| component.states.show(state)), "or")
            )
        };
        let cases = sorted(
            own.iter()
                .map(|&state| {
                    self.parts(state)
                        .filter(|part| named.binary_search(&part.0).is_ok())
                        .collect::<Vec<_>>()
                })
                .collect(),
        );
        if columns.iter().try_fold(1_usize, |product, column| product.checked_mul(column.1.len()))
            == Some(cases.len())
        {
            return text::list(columns.iter().map(|(id, states)| say(*id, states)), "and");
        }
        let case = |parts: &Vec<(ComponentId, StateId)>| {
            format!("({})", text::list(parts.iter().map(|&(id, state)| say(id, &[state])), "and"))
        };
        text::list(cases.iter().map(case), "or")
    }
}
