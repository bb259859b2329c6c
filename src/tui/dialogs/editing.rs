//! What if: changes to the model and its options.

use crate::model::AnySet;
use std::sync::Arc;

use super::choices::{Choice, Listing};
use super::dialog::Dialog;
use crate::formats::Format;
use crate::model::{
    Edit, EventId, Id, IntruderId, Language, Model, Notion, StateId, Transition, sorted, without,
};
use crate::render::graphs::Part;
use crate::tui::command::{Command, Question};
use crate::tui::state::{Selection, State};
use crate::tui::view::PaneId;
use crate::{formats, text};

/// The command for an edit, or the reason why it would change nothing.
pub(super) fn checked(model: &Model, edit: Edit) -> Result<Command, String> {
    model.clone().apply(&edit).map(|_| Command::Edit(vec![edit]))
}

pub fn bound(state: &State) -> Dialog {
    let dialog = Dialog::prompt("Insertion bound", "", |typed| {
        let bound =
            Some(typed.trim()).filter(|typed| !typed.is_empty()).map(str::parse).transpose();
        Ok(vec![Command::SetBound(bound.map_err(|_| "type a whole number, or nothing")?)])
    });
    let now = state.results().options().max_insert.map_or("none".into(), |most| most.to_string());
    dialog.body([format!(
        "The most events inserted before one real event, or nothing for no bound. It is now {now}."
    )])
}

fn selection_in_plant(state: &State) -> Option<&Selection> {
    state.focused.as_ref().filter(|_| state.display.focus == PaneId::Graph(Part::Plant))
}

/// The plant state under the selection, or else the one that the run is in.
fn state_in_view(state: &State) -> usize {
    let (run, selected) =
        (state.run(), selection_in_plant(state).map(|selection| StateId(selection.node)));
    selected
        .or_else(|| {
            run.step().truth.form().ok()?.first().map(|&truth| run.replay.plant.underlying(truth))
        })
        .map_or(0, Id::index)
}

fn state_listing(
    model: Arc<Model>,
    members: fn(&Model) -> &[StateId],
    edit: fn(StateId) -> Edit,
    again: Question,
) -> Listing {
    Listing::lazy(model.states.len(), move |index| {
        let state = StateId::at(index);
        let is_on = members(&model).binary_search(&state).is_ok();
        Choice::checkbox(
            is_on,
            &model.states.show(state),
            [Command::Edit(vec![edit(state)])],
            again.clone(),
        )
    })
}

pub fn initial(state: &State) -> Dialog {
    let listing = state_listing(
        state.model().clone(),
        |model| &model.initial,
        Edit::ToggleInitial,
        Question::Initial,
    );
    Dialog::checklist("Which states are initial?", listing)
        .selecting(state_in_view(state))
        .above_the_run()
}

pub fn secrets(state: &State) -> Dialog {
    secret_dialog(state, state.model().secret.is_empty())
}

/// Whether the open file leaves the intruders to the user. Saving it as a model ends that.
fn is_sight_assumed(state: &State) -> bool {
    let is_saved = state.document.file.as_ref().is_some_and(|file| file.format == Format::Model);
    state.document.extras.is_sight_assumed && !is_saved
}

pub fn first_secret(state: &State) -> Dialog {
    let mut dialog = secret_dialog(state, true);
    if is_sight_assumed(state) && state.model().intruders == state.document.saved.intruders {
        dialog = dialog.footer("Enter toggles · type to filter · Esc goes on to who sees what");
        dialog.next_step = Some(Command::Ask(Question::Sight(None, IntruderId(0))));
    }
    match dialog.body.is_empty() && state.model().gap(state.model().notion).is_some() {
        true => {
            dialog.body(["There is no verdict without a secret, so choose at least one.".into()])
        }
        false => dialog,
    }
}

/// With `offers_marked`, one more choice takes all the states that the file has marked.
fn secret_dialog(state: &State, offers_marked: bool) -> Dialog {
    let (model, marked) = (state.model().clone(), state.document.extras.marked.clone());
    let again = if offers_marked { Question::FirstSecret } else { Question::Secrets };
    let title = match model.notion {
        Notion::Language => return secret_words(model),
        Notion::InitialFinal => return secret_pairs(model),
        Notion::InitialState => "Which starting states are secret?",
        _ => "Which states are secret?",
    };
    let each =
        state_listing(model.clone(), |model| &model.secret, Edit::ToggleSecret, again.clone());
    if !offers_marked || marked.is_empty() {
        return Dialog::checklist(title, each).selecting(state_in_view(state)).above_the_run();
    }
    Dialog::late_checklist(title, move || {
        let marked: Vec<StateId> =
            marked.iter().filter_map(|name| model.states.find(name)).collect();
        let missing: Vec<Edit> = without(&sorted(marked.clone()), &model.secret)
            .into_iter()
            .map(Edit::ToggleSecret)
            .collect();
        let change = Vec::from_iter((!missing.is_empty()).then(|| Command::Edit(missing.clone())));
        let all = Choice::checkbox(missing.is_empty(), "all marked states", change, again.clone())
            .detail(text::count(marked.len(), "state"));
        if marked.is_empty() { each.clone() } else { each.clone().after(all) }
    })
    .above_the_run()
}

fn secret_pairs(model: Arc<Model>) -> Dialog {
    Dialog::late_checklist("Which pairs (first → current) are secret?", move || {
        // A pair outlives its initial state until the user removes it.
        let firsts = sorted(
            model
                .initial
                .iter()
                .copied()
                .chain(model.secret_pairs.iter().map(|pair| pair.0))
                .collect(),
        );
        let (model, count) = (model.clone(), model.states.len());
        Listing::lazy(firsts.len() * count, move |index| {
            let pair @ (first, current) = (firsts[index / count], StateId::at(index % count));
            let label = format!("{}→{}", model.states.show(first), model.states.show(current));
            let change = [Command::Edit(vec![Edit::ToggleSecretPair(first, current)])];
            Choice::checkbox(
                model.secret_pairs.binary_search(&pair).is_ok(),
                &label,
                change,
                Question::Secrets,
            )
        })
    })
}

fn secret_words(model: Arc<Model>) -> Dialog {
    let now = match &model.secret_language {
        Some(Language::Contains(words)) => {
            format!(
                "Secret now: {}. Typing one of them removes it.",
                text::list(words.iter().map(|word| model.show_events(word)), "and")
            )
        }
        Some(Language::Automaton { .. }) => "It replaces the model's secret automaton.".into(),
        None => "There is none yet.".into(),
    };
    let dialog = Dialog::prompt("Secret sequence", "", move |typed| {
        let word = Some(formats::read_events(&model.events, typed)?)
            .filter(|word| !word.is_empty())
            .ok_or("type at least one event")?;
        Ok(vec![Command::Edit(vec![Edit::ToggleSecretWord(word)])])
    });
    dialog.body([format!("Type events that the run must not be known to contain. {now}")])
}

pub fn sight(state: &State, only: Option<EventId>, first: IntruderId) -> Dialog {
    let model = state.model().clone();
    let events = only.map_or(model.events.len(), |_| 1);
    let listing = Listing::lazy(model.intruders.len() * events, move |index| {
        let (intruder, event) =
            (IntruderId::at(index / events), only.unwrap_or(EventId::at(index % events)));
        let label = format!("{} sees {}", model.watcher_name(intruder), model.events.show(event));
        let change = [Command::Edit(vec![Edit::ToggleSight { intruder, event }])];
        Choice::checkbox(model.sees(intruder, event), &label, change, Question::Sight(only, first))
    });
    let (title, selected) = ("Who sees what?", first.index() * events);
    if only.is_some() || !is_sight_assumed(state) {
        return Dialog::checklist(title, listing).selecting(selected);
    }
    let another = Choice::new("add another intruder", [Command::Ask(Question::AddIntruder)]);
    Dialog::checklist(title, listing.after(another))
        .body(["The file does not say. Tick only what each intruder can see.".into()])
        .selecting(selected + 1)
}

pub fn remove_transition(state: &State) -> Dialog {
    let model = state.model().clone();
    let hop = selection_in_plant(state)
        .and_then(|selection| selection.edge.map(|(from, edge)| selection.graph.hop(from, edge)));
    let selected = hop.and_then(|(from, event, to)| {
        model
            .transitions
            .binary_search(&Transition { from: StateId(from), event, to: StateId(to) })
            .ok()
    });
    let listing = Listing::lazy(model.transitions.len(), move |index| {
        let transition = model.transitions[index];
        Choice::new(
            model.show_transition(transition),
            [Command::Edit(vec![Edit::RemoveTransition(transition)])],
        )
    });
    Dialog::picker("Remove a transition", listing).selecting(selected.unwrap_or(0))
}

pub fn add_intruder(state: &State) -> Dialog {
    let model = state.model().clone();
    let (new, name) =
        (IntruderId::at(model.intruders.len()), format!("I{}", model.intruders.len() + 1));
    Dialog::prompt(&format!("Name the new intruder, or just Enter for {name}"), "", move |typed| {
        let name = if typed.trim().is_empty() { &name } else { typed.trim() };
        Ok(vec![
            checked(&model, Edit::AddIntruder(name.into()))?,
            Command::Ask(Question::Sight(None, new)),
        ])
    })
}

pub fn remove_intruder(state: &State) -> Dialog {
    let choice = |i| {
        Choice::new(state.model().watcher_name(i), [Command::Edit(vec![Edit::RemoveIntruder(i)])])
    };
    Dialog::picker("Remove an intruder", state.model().intruder_ids().map(choice).collect())
}
