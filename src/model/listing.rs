//! Makes a `Plant` from components.

use std::sync::Arc;

use super::compose::{Composition, compose};
use super::network::Pattern;

use super::secret::Secret;
use super::{ComponentId, Model, Network, Plant, Secrecy};
use crate::budget::{Budget, Outcome};

pub(crate) const NEEDS_NO_LISTING: &str =
    "do without composing it, as opx check --no-counts, explain, repair and trace do";

impl Plant {
    /// `members` are sorted.
    pub(super) fn composed(
        model: &Arc<Model>,
        network: &Network,
        members: &[ComponentId],
        budget: &Budget,
    ) -> Outcome<Self> {
        let name = match members.len() == network.components.len() {
            true => "the whole plant".into(),
            false => format!("the composition of {}", network.list(members)),
        };
        let composing = budget.stage(&name, "state").advising(NEEDS_NO_LISTING);
        let (composition, initial, transitions) = compose(model, members, &composing)?;
        let (core, budget) = (Arc::new(composition), budget.stage("the secret", "state"));
        let secrecy_of = |secret: &Secret<Pattern>| {
            let mut secrecy = budget.filled(core.len(), Secrecy::Neutral)?;
            for (state, secrecy) in secrecy.iter_mut().enumerate() {
                budget.spend(secret.secret.len())?;
                *secrecy = match secret
                    .secrecy(|patterns| patterns.iter().any(|pattern| core.matches(state, pattern)))
                {
                    _ if !model.notion.has_secret_states() => Secrecy::NonSecret,
                    Secrecy::Neutral if model.notion.is_strong() => Secrecy::NonSecret,
                    other => other,
                };
            }
            Ok(secrecy)
        };
        Self::assemble(
            model,
            initial,
            &transitions,
            secrecy_of(&network.states)?,
            Vec::new(),
            Some(core.clone()),
            &budget,
        )?
        .with_own_secrets(|own| secrecy_of(&own.patterns))
    }

    /// One component by itself, to be drawn. A state counts as secret if a secret pattern names it.
    pub fn of_component(model: &Arc<Model>, id: ComponentId, budget: &Budget) -> Outcome<Self> {
        let component = &model.components()[id];
        let terms = model
            .secrets_by_pattern()
            .flat_map(|secret| &secret.secret)
            .flat_map(|pattern| &pattern.terms);
        let mut secrecy = vec![Secrecy::NonSecret; component.states.len()];
        terms
            .filter(|term| term.0 == id)
            .flat_map(|term| &term.1)
            .for_each(|&state| secrecy[state] = Secrecy::Secret);

        Self::assemble(
            model,
            component.initial.clone(),
            &component.transitions,
            secrecy,
            Vec::new(),
            Some(Arc::new(Composition::of_one(model, id))),
            budget,
        )
    }
}
