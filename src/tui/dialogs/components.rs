//! The dialogs that differ for a model with components.

use std::sync::Arc;

use super::choices::{Choice, Listing};
use super::dialog::Dialog;
use crate::model::{
    Component, ComponentEdit, ComponentId, Edit, Id, Model, Notion, Pattern, StateId, Transition,
};
use crate::render::graphs::Part;
use crate::tui::command::{Command, Question};
use crate::tui::state::State;
use crate::{formats, text};

/// One choice for each of every component's `count` things, by component and number.
fn each(
    model: &Arc<Model>,
    count: fn(&Component) -> usize,
    choice: impl Fn(&Model, ComponentId, usize) -> Choice + Send + Sync + 'static,
) -> Listing {
    let (model, starts) = (model.clone(), starts(model, count));
    Listing::lazy(starts[starts.len() - 1], move |index| {
        let at = starts.partition_point(|&start| start <= index) - 1;
        choice(&model, ComponentId::at(at), index - starts[at])
    })
}

/// Where each component's things begin in such a list, and then its length.
fn starts(model: &Model, count: fn(&Component) -> usize) -> Vec<usize> {
    model.components().iter().fold(vec![0], |mut starts, component| {
        starts.push(starts[starts.len() - 1] + count(component));
        starts
    })
}

fn label(model: &Model, id: ComponentId, state: StateId) -> String {
    format!("{}={}", model.components()[id].shown_name(), model.components()[id].states.show(state))
}

fn focused(state: &State) -> Option<ComponentId> {
    state
        .display
        .focused_part()
        .and_then(|part| if let Part::Component(id) = part { Some(id) } else { None })
}

pub fn first(state: &State) -> Dialog {
    let choice = |model: &Model, id: ComponentId, _| {
        let component = &model.components()[id];
        Choice::new(component.shown_name(), [Command::BringForward(id)])
            .detail(text::count(component.states.len(), "state"))
    };
    Dialog::picker("Which component is shown first?", each(state.model(), |_| 1, choice))
}

pub fn secrets(state: &State) -> Dialog {
    let (model, extras) = (state.model().clone(), state.document.extras.clone());
    let is_for_pairs = model.notion == Notion::InitialFinal;
    let title = if is_for_pairs {
        "Which pairs (first → current) are secret?"
    } else {
        "Which patterns are secret?"
    };
    Dialog::late_checklist(title, move || {
        let marked = extras.renamed_as_in(&model).marked_pattern;
        let checkbox = |is_on, label: &str, edit| {
            Choice::checkbox(is_on, label, [Command::Edit(vec![edit])], Question::Secrets)
        };
        let mut choices = vec![Choice::new(
            if is_for_pairs {
                "Type a pair…"
            } else {
                "Type a pattern over several components…"
            },
            [Command::Ask(Question::Pattern)],
        )];
        if let Some(network) = &model.network {
            if is_for_pairs {
                let pair = |(first, current): &(Pattern, Pattern)| {
                    checkbox(
                        true,
                        &format!("{} → {}", network.show(first), network.show(current)),
                        Edit::ToggleSecretPatternPair(first.clone(), current.clone()),
                    )
                };
                choices.extend(network.pairs.secret.iter().map(pair));
                return choices.into_iter().collect();
            }
            let secret = &network.states.secret;
            let toggle = |label: &str, pattern: &Pattern| {
                checkbox(
                    secret.contains(pattern),
                    label,
                    Edit::ToggleSecretPattern(pattern.clone()),
                )
            };
            let singles: Vec<Pattern> = network.single_patterns().collect();
            choices.extend(
                marked
                    .iter()
                    .filter(|marked| {
                        marked.components().all(|id| id.index() < network.components.len())
                    })
                    .map(|marked| toggle("all marked states", marked)),
            );
            let others = secret.iter().filter(|&pattern| {
                singles.binary_search(pattern).is_err() && Some(pattern) != marked.as_ref()
            });
            choices.extend(
                others.chain(&singles).map(|pattern| toggle(&network.show(pattern), pattern)),
            );
        }
        choices.into_iter().collect()
    })
    .above_the_run()
}

pub fn pattern(state: &State) -> Dialog {
    let model = state.model().clone();
    let example: Vec<String> = (0..model.components().len().min(2))
        .map(|at| label(&model, ComponentId::at(at), StateId(0)))
        .collect();
    let how = match model.notion {
        Notion::InitialFinal => {
            format!("Type two patterns with > between them, as in: {0} > {0}", example.join("+"))
        }
        _ => format!(
            "Type components with their states, as in: {}. A | joins several states of one.",
            example.join("+")
        ),
    };
    let dialog = Dialog::prompt("Secret pattern", "", move |typed| {
        let read = |typed| formats::read_pattern(&model, typed);
        let edit = match model.notion {
            Notion::InitialFinal => typed
                .split_once('>')
                .ok_or("put > between the two".to_owned())
                .and_then(|(first, current)| {
                    Ok(Edit::ToggleSecretPatternPair(read(first)?, read(current)?))
                })?,
            _ => Edit::ToggleSecretPattern(read(typed)?),
        };
        Ok(vec![Command::Edit(vec![edit])])
    });
    dialog.body([how])
}

pub fn initial(state: &State) -> Dialog {
    let choice = |model: &Model, id: ComponentId, at| {
        let change = [Command::Edit(vec![Edit::InComponent(
            id,
            ComponentEdit::ToggleInitial(StateId::at(at)),
        )])];
        Choice::checkbox(
            model.components()[id].initial.contains(&StateId::at(at)),
            &label(model, id, StateId::at(at)),
            change,
            Question::Initial,
        )
    };
    Dialog::checklist(
        "Where does each component start?",
        each(state.model(), |component| component.states.len(), choice),
    )
    .above_the_run()
}

pub fn remove_transition(state: &State) -> Dialog {
    let count = |component: &Component| component.transitions.len();
    let selected = focused(state).zip(state.focused.as_ref()).map(|(id, selection)| {
        let hop = selection.edge.map(|(from, edge)| selection.graph.hop(from, edge));
        let own =
            hop.map(|(from, event, to)| Transition { from: StateId(from), event, to: StateId(to) });
        starts(state.model(), count)[id]
            + own
                .and_then(|own| state.model().components()[id].transitions.binary_search(&own).ok())
                .unwrap_or(0)
    });
    let choice = |model: &Model, id: ComponentId, at: usize| {
        let transition = model.components()[id].transitions[at];
        Choice::new(
            model.show_transition_of(id, transition),
            [Command::Edit(vec![Edit::InComponent(
                id,
                ComponentEdit::RemoveTransition(transition),
            )])],
        )
    };
    Dialog::picker("Remove a transition", each(state.model(), count, choice))
        .selecting(selected.unwrap_or(0))
}
