//! The popups. `dialog` is the one widget, and each other file builds it for some questions.

mod building;
mod choices;
mod components;
mod dialog;
mod draw;
mod editing;
mod events;
mod files;
mod find;
mod help;
mod lesson;
mod notions;
mod outputs;
mod showing;
mod threat;

use super::command::Question;
use super::state::State;
use super::view::View;
use crate::model::Notion;
use dialog::Refusal;

pub use dialog::{Dialog, Response};

/// The dialog for a question, if it can be asked now.
pub fn open(question: Question, state: &State) -> Result<Dialog, Refusal> {
    let has_components = state.model().network.is_some();
    Ok(match question {
        Question::Menu(menu) => Dialog::from(menu),
        Question::Palette(group) => help::palette(group),
        Question::Help => help::help(),
        Question::Inspect => help::inspect(state),
        Question::Find(part) => find::find(state, part)?,
        Question::Iteration => showing::iteration(),
        Question::MissingEdges(missing) => showing::missing_edges(state, missing)?,
        Question::ShownIntruders if has_components && state.display.view == View::Plant => {
            components::first(state)
        }
        Question::Secrets | Question::FirstSecret
            if has_components && state.model().notion != Notion::Language =>
        {
            components::secrets(state)
        }
        Question::Pattern => components::pattern(state),
        Question::Initial if has_components => components::initial(state),

        Question::RemoveTransition if has_components => components::remove_transition(state),
        Question::ShownIntruders => showing::intruders(state),
        Question::Goal => showing::goal(state),
        Question::Events => events::type_events(state),
        Question::Output(event, chosen) => outputs::ask(state, event, chosen)?,
        Question::Secrets => editing::secrets(state),
        Question::FirstSecret => editing::first_secret(state),
        Question::Initial => editing::initial(state),
        Question::Sight(only, first) => editing::sight(state, only, first),
        Question::AddTransition => building::add_transitions(state),
        Question::RemoveTransition => editing::remove_transition(state),
        Question::AddIntruder => editing::add_intruder(state),
        Question::RemoveIntruder => editing::remove_intruder(state),
        Question::WhatToRename => building::what_to_rename(state),
        Question::NewName(named) => building::new_name(state, named),
        Question::Bound => editing::bound(state),
        Question::Notions => notions::compare(state),
        Question::K(notion) => notions::ask_k(state, notion),
        Question::Editable => threat::editable(state),
        Question::OwnSecrets => threat::own_secrets(state),
        Question::Open => files::open(state),

        Question::SaveAs(then) => files::save_as(state, then),
        Question::LoadRun => files::load_run(state),
        Question::Export => files::export(state)?,
        Question::ExportRun(extension) => files::export_run(state, extension),
        Question::Lessons(selected) => lesson::menu(state, selected),
        Question::Estimate => lesson::estimate(state)?,
        Question::RemovedStates(picked) => lesson::removed_states(state, picked)?,
    })
}
