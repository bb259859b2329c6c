//! Makes a `Plant` from components.

use std::sync::Arc;

use super::compose::{Composition, compose};
use super::network::Pattern;
use super::plant::Factor;
use super::secret::Secret;
use super::{
    ComponentId, Coverage, EventId, Id, Model, Network, Plant, Secrecy, StateId, Transition,
};
use crate::budget::{Budget, Outcome};

/// The entangled groups of all components. The first holds the secret.
fn clusters(model: &Model, network: &Network) -> Vec<Vec<ComponentId>> {
    let mut clusters = Vec::from_iter(
        Some(model.entangled(&model.named_components())).filter(|core| !core.is_empty()),
    );
    for id in network.ids() {
        if clusters.iter().all(|cluster| cluster.binary_search(&id).is_err()) {
            clusters.push(model.entangled(&[id]));
        }
    }
    clusters
}

/// The events of other components, which leave these where they are.
fn foreign_events(model: &Model, members: &[ComponentId]) -> Vec<EventId> {
    let mut is_foreign = vec![false; model.events.len()];
    model
        .components()
        .iter()
        .flat_map(|component| &component.alphabet)
        .for_each(|&event| is_foreign[event] = true);
    members
        .iter()
        .flat_map(|&member| &model.components()[member].alphabet)
        .for_each(|&event| is_foreign[event] = false);
    model.events.ids().filter(|&event| is_foreign[event]).collect()
}

impl Plant {
    pub(super) fn composed(
        model: &Arc<Model>,
        network: &Network,
        coverage: Coverage,
        budget: &Budget,
    ) -> Outcome<Self> {
        let groups = match coverage {
            Coverage::Whole => vec![network.ids().collect()],
            Coverage::Of(members) => vec![members.to_vec()],
            Coverage::Factored => clusters(model, network),
        };
        let (mut factors, mut count) = (Vec::new(), 0);
        let (mut initial, mut transitions) = (Vec::new(), Vec::new());
        for members in &groups {
            let name = if members.len() == network.components.len() {
                "the whole plant".into()
            } else {
                format!("the composition of {}", network.list(members))
            };
            let (budget, first) = (budget.stage(&name, "state"), count);
            let (composition, starts, mut own) = compose(model, members, &budget)?;
            if groups.len() > 1 {
                let foreign = foreign_events(model, members);
                budget.claim(
                    composition.len().saturating_mul(2 * size_of::<Transition>() * foreign.len()),
                )?;
                let states = (0..composition.len()).map(StateId::at);
                own.extend(states.flat_map(|state| {
                    foreign.iter().map(move |&event| Transition { from: state, event, to: state })
                }));
                own.sort_unstable();
            }
            let moved = |state: StateId| StateId::at(state.index() + first);
            initial.extend(starts.into_iter().map(moved));
            match first {
                0 => transitions = own,
                _ => transitions.extend(own.iter().map(|&t| Transition {
                    from: moved(t.from),
                    to: moved(t.to),
                    ..t
                })),
            }
            count += composition.len();

            factors.push(Factor { composition: Arc::new(composition), first });
        }
        let (core, budget) = (factors[0].composition.clone(), budget.stage("the secret", "state"));
        let secrecy_of = |secret: &Secret<Pattern>| {
            let mut secrecy = budget.filled(count, Secrecy::Neutral)?;
            for (state, secrecy) in secrecy[..core.len()].iter_mut().enumerate() {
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
            factors,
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
        let factor = Factor { composition: Arc::new(Composition::of_one(model, id)), first: 0 };
        Self::assemble(
            model,
            component.initial.clone(),
            &component.transitions,
            secrecy,
            Vec::new(),
            vec![factor],
            budget,
        )
    }
}
