//! What if the threat were another: each intruder's own secret, and what can be faked or erased.

use super::choices::{Choice, Listing};
use super::dialog::Dialog;
use crate::model::{Edit, EventId, Id, IntruderId, Model, StateId, sorted};
use crate::tui::command::{Command, Question};
use crate::tui::state::State;

pub fn editable(state: &State) -> Dialog {
    let (model, count) = (state.model().clone(), state.model().events.len());
    let listing = Listing::lazy(2 * count, move |index| {
        let event = EventId::at(index % count);
        let (is_on, how, edit) = match index < count {
            true => (model.can_insert(event), "faked", Edit::ToggleInsertable(event)),
            false => (model.can_erase(event), "erased", Edit::ToggleErasable(event)),
        };
        Choice::checkbox(
            is_on,
            &format!("{} can be {how}", model.events.show(event)),
            [Command::Edit(vec![edit])],
            Question::Editable,
        )
    });
    Dialog::checklist("What can be faked or erased?", listing)
}

/// What an intruder's own secret can hold: whether it does, its name, and the edit that changes that.
fn entries(model: &Model, i: IntruderId) -> Vec<(bool, String, Edit)> {
    let Some(own) = &model.intruders[i].own else { return Vec::new() };
    let Some(network) = &model.network else {
        let entry = |state: StateId| {
            (
                own.states.secret.binary_search(&state).is_ok(),
                model.states.show(state),
                Edit::ToggleOwnState(i, state),
            )
        };
        return model.states.ids().map(entry).collect();
    };
    let patterns = sorted(
        model
            .secrets_by_pattern()
            .flat_map(|secret| secret.secret.clone())
            .chain(network.single_patterns())
            .collect(),
    );
    patterns
        .into_iter()
        .map(|pattern| {
            (
                own.patterns.secret.contains(&pattern),
                network.show(&pattern),
                Edit::ToggleOwnPattern(i, pattern),
            )
        })
        .collect()
}

pub fn own_secrets(state: &State) -> Dialog {
    let model = state.model().clone();
    let dialog = Dialog::late_checklist("Who has a secret of its own?", move || {
        let checkbox = |(is_on, label, edit): (bool, String, Edit)| {
            Choice::checkbox(is_on, &label, [Command::Edit(vec![edit])], Question::OwnSecrets)
        };
        let of = |i: IntruderId| {
            let name = model.watcher_name(i);
            let own = (
                model.intruders[i].own.is_some(),
                format!("{name} has its own secret"),
                Edit::ToggleOwnSecret(i),
            );
            [own].into_iter().chain(entries(&model, i).into_iter().map(
                move |(is_on, label, edit)| {
                    (is_on, format!("  {label} is secret from {name}"), edit)
                },
            ))
        };
        model.intruder_ids().flat_map(of).map(checkbox).collect()
    });
    dialog.body(["An own secret judges that intruder alone. The model's still judges the joint estimate.".into()]).above_the_run()
}
