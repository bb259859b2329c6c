//! Making a model: its transitions, many at a time, and its names.

use super::choices::{Choice, Listing};
use super::dialog::Dialog;
use super::editing::checked;
use crate::model::{ComponentEdit, Edit, Model, Named};
use crate::tui::command::{Command, Question};
use crate::tui::state::State;
use crate::{formats, text};

fn addition(model: &Model, names: &[String]) -> Result<Edit, String> {
    match (&model.network, names) {
        (None, [from, event, to]) => Ok(Edit::AddTransition([from, event, to].map(String::clone))),
        (Some(network), [name, from, event, to]) => {
            let known = network.names();
            let unknown =
                || format!("there is no such component: {}", known.suggestion(name, "components"));
            let addition = ComponentEdit::AddTransition([from, event, to].map(String::clone));
            Ok(Edit::InComponent(known.find(name).ok_or_else(unknown)?, addition))
        }
        (None, _) => Err("type three names: from, event and to".into()),
        (Some(_), _) => Err("type four names: component, from, event and to".into()),
    }
}

/// All of the rows or none. Those that the model has already are passed over.
fn add_all(model: &Model, rows: &[Vec<String>]) -> Result<Vec<Command>, String> {
    if rows.len() <= 1 {
        return Ok(vec![checked(
            model,
            addition(model, rows.first().map_or(&[], Vec::as_slice))?,
        )?]);
    }
    let (mut edited, mut edits) = (model.clone(), Vec::new());
    for (number, row) in (1..).zip(rows) {
        let place = |cause| {
            format!("number {number}, {}: {cause}", text::printable(&text::cut(&row.join(" "), 30)))
        };
        let edit = addition(model, row).map_err(place)?;
        edits.extend(edited.apply(&edit).is_ok().then_some(edit));
    }
    if edits.is_empty() {
        return Err("they are all there already".into());
    }
    let mut done = format!("Added {}", text::count(edits.len(), "transition"));
    if let (true, [first]) = (model.initial.is_empty(), &edited.initial[..]) {
        done += &format!("; {} is initial", edited.states.show(*first));
    }
    if edited.events.len() > model.events.len() {
        done += "; every intruder sees the new events";
    }
    Ok(vec![Command::Edit(edits), Command::Tell(done + ".")])
}

pub fn add_transitions(state: &State) -> Dialog {
    let model = state.model().clone();
    let how = match model.network {
        None => "Type from, event and to, as in: hall open safe; safe close hall.",
        Some(_) => "Type the component, from, event and to, as in: Guard hall open safe.",
    };
    let dialog = Dialog::prompt("Add transitions", "", move |typed| {
        let mut commands = add_all(&model, &formats::read_rows(typed)?)?;
        // A model is built from many, so the prompt comes back until it is closed.
        commands.push(Command::Ask(Question::AddTransition));
        Ok(commands)
    });
    let rest = "Separate several by ; or paste one on each line. New names make new states and events; put quotes around a name with spaces.";
    let mut dialog = dialog
        .remarking(state.notice.clone())
        .body([format!("{how} {rest}")])
        .footer("Enter adds · Esc when done");
    dialog.takes_rows = true;
    dialog
}

pub fn what_to_rename(state: &State) -> Dialog {
    let model = state.model().clone();
    let all = model.everything_named();
    let listing = Listing::lazy(all.len(), move |at| {
        Choice::new(model.show_named(all[at]), [Command::Ask(Question::NewName(all[at]))])
    });
    Dialog::picker("Rename", listing)
}

pub fn new_name(state: &State, named: Named) -> Dialog {
    let model = state.model().clone();
    Dialog::prompt(&format!("New name for {}", model.show_named(named)), "", move |typed| {
        Ok(vec![checked(&model, Edit::Rename(named, typed.trim().into()))?])
    })
}
