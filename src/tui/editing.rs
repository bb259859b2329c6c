//! What if: changes to the model and its options.

use std::sync::Arc;

use super::App;
use super::dialog::{Choice, Dialog};
use super::view::Pane;
use crate::analysis::{Options, Rule};
use crate::formats;
use crate::model::{Edit, EventId, Language, Model, Notion, StateId, Transition, sorted};
use crate::render::graphs::Part;
use crate::text;

impl App {
    /// Applies the edits as one change.
    pub(super) fn try_edit(&mut self, edits: &[Edit]) -> Result<(), String> {
        let mut model = Model::clone(&self.plant().model);
        let done: Vec<String> =
            edits.iter().map(|edit| model.apply(edit)).collect::<Result<_, _>>()?;
        self.remember();
        let cut = self.install(Arc::new(model), self.results.analysis.options);
        self.tell(format!("Changed: {}.{cut} u undoes it.", text::list(done, "and")));
        Ok(())
    }

    pub(super) fn edit(&mut self, edits: &[Edit]) {
        if let Err(complaint) = self.try_edit(edits) {
            self.object(format!("Not changed: {complaint}."));
        }
    }

    fn set_options(&mut self, options: Options) {
        self.remember();
        self.install(self.plant().model.clone(), options);
    }

    pub(super) fn cycle_rule(&mut self) {
        let options = self.results.analysis.options;
        let rule = Rule::ALL[(options.rule as usize + 1) % Rule::ALL.len()];
        self.set_options(Options { rule, ..options });
        self.tell(format!("Rule {}: {}.", rule.name(), rule.meaning()));
    }

    pub(super) fn set_bound(&mut self) {
        let options = self.results.analysis.options;
        let dialog = Dialog::prompt("Insertion bound", "", move |app, typed| {
            let max_insert = Some(typed.trim())
                .filter(|typed| !typed.is_empty())
                .map(str::parse)
                .transpose()
                .map_err(|_| "type a whole number, or nothing")?;
            app.set_options(Options { max_insert, ..options });
            Ok(())
        });
        let now = options.max_insert.map_or("none".into(), |most| most.to_string());
        self.show_dialog(dialog.body([format!("The most events inserted before one real event, or nothing for no bound. It is now {now}.")]));
    }

    /// The plant state under the selection, or else the one that the run is in.
    fn state_in_view(&self) -> Option<StateId> {
        let selected = (self.display.focus == Pane::Graph(Part::Plant))
            .then(|| self.selected_node(Part::Plant))
            .flatten()
            .map(StateId);
        selected
            .or_else(|| self.run.step().truth.first().map(|&state| self.plant().underlying(state)))
    }

    /// With `offers_marked`, one more choice takes all the states that the file has marked.
    fn state_checklist(
        &mut self,
        title: &str,
        offers_marked: bool,
        is_on: fn(&Model, StateId) -> bool,
        edit: fn(StateId) -> Edit,
    ) {
        let marked: Vec<StateId> = self
            .document
            .marked
            .iter()
            .filter_map(|name| self.plant().model.states.find(name))
            .collect();
        let offers_marked = offers_marked && !marked.is_empty();
        let dialog = Dialog::checklist(title, move |app| {
            let model = &app.plant().model;
            let missing: Vec<Edit> = marked
                .iter()
                .filter(|&&state| !is_on(model, state))
                .map(|&state| edit(state))
                .collect();
            let all_marked =
                Choice::checkbox(missing.is_empty(), "all marked states", move |app| {
                    app.edit(&missing)
                })
                .detail(text::count(marked.len(), "state"));
            let each = model.states.ids().map(|state| {
                Choice::checkbox(is_on(model, state), &model.states.show(state), move |app| {
                    app.edit(&[edit(state)])
                })
            });
            offers_marked.then_some(all_marked).into_iter().chain(each).collect()
        });
        let selected =
            self.state_in_view().filter(|_| !offers_marked).map_or(0, |state| state.0 as usize);
        self.show_dialog(dialog.selecting(selected).above_the_run());
    }

    pub(super) fn edit_secrets(&mut self) {
        let is_secret = |model: &Model, state| model.secret.binary_search(&state).is_ok();
        let has_none = self.plant().model.secret.is_empty();
        match self.plant().model.notion {
            Notion::Language => self.edit_secret_words(),
            Notion::InitialFinal => self.show_dialog(Dialog::checklist(
                "Which pairs (first → current) are secret?",
                |app| {
                    let model = &app.plant().model;
                    // A pair outlives its initial state until the user removes it.
                    let firsts = sorted(
                        model
                            .initial
                            .iter()
                            .copied()
                            .chain(model.secret_pairs.iter().map(|pair| pair.0))
                            .collect(),
                    );
                    let pairs = firsts
                        .into_iter()
                        .flat_map(|first| model.states.ids().map(move |current| (first, current)));
                    let choice = |pair @ (first, current): (StateId, StateId)| {
                        let label =
                            format!("{}→{}", model.states.show(first), model.states.show(current));
                        Choice::checkbox(
                            model.secret_pairs.binary_search(&pair).is_ok(),
                            &label,
                            move |app| app.edit(&[Edit::ToggleSecretPair(first, current)]),
                        )
                    };
                    pairs.map(choice).collect()
                },
            )),
            Notion::InitialState => self.state_checklist(
                "Which starting states are secret?",
                has_none,
                is_secret,
                Edit::ToggleSecret,
            ),
            _ => self.state_checklist(
                "Which states are secret?",
                has_none,
                is_secret,
                Edit::ToggleSecret,
            ),
        }
    }

    fn edit_secret_words(&mut self) {
        let plant = self.plant();
        let now = match &plant.model.secret_language {
            Some(Language::Contains(words)) => format!(
                "Secret now: {}. Typing one of them removes it.",
                text::list(words.iter().map(|w| plant.show_events(w)), "and")
            ),
            Some(Language::Automaton { .. }) => "It replaces the model's secret automaton.".into(),
            None => "There is none yet.".into(),
        };
        let dialog = Dialog::prompt("Secret sequence", "", |app, typed| {
            let word = Some(formats::read_events(&app.plant().model.events, typed)?)
                .filter(|word| !word.is_empty())
                .ok_or("type at least one event")?;
            app.try_edit(&[Edit::ToggleSecretWord(word)])
        });
        self.show_dialog(
            dialog.body([format!("Type events that the run must not be known to contain. {now}")]),
        );
    }

    pub(super) fn edit_initial(&mut self) {
        self.state_checklist(
            "Which states are initial?",
            false,
            |model, state| model.initial.binary_search(&state).is_ok(),
            Edit::ToggleInitial,
        );
    }

    /// For one event, or for all.
    pub(super) fn edit_sight(&mut self, only: Option<EventId>) {
        self.show_dialog(Dialog::checklist("Who sees what?", move |app| {
            let plant = app.plant();
            let events =
                plant.model.events.ids().filter(|&event| only.is_none_or(|only| only == event));
            let choice = |(intruder, event)| {
                let label =
                    format!("{} sees {}", plant.watcher_name(intruder), plant.event_name(event));
                Choice::checkbox(plant.sight(intruder).sees(event), &label, move |app| {
                    app.edit(&[Edit::ToggleSight { intruder, event }])
                })
            };
            (0..plant.intruder_count())
                .flat_map(|intruder| events.clone().map(move |event| (intruder, event)))
                .map(choice)
                .collect()
        }));
    }

    pub(super) fn add_transition(&mut self) {
        let dialog = Dialog::prompt("Add a transition", "", |app, typed| {
            let names = formats::read_names(typed)?
                .try_into()
                .map_err(|_| "type three names: from, event and to")?;
            app.try_edit(&[Edit::AddTransition(names)])?;
            // A model is built from many, so the prompt comes back until Esc.
            let done = app.notice.take().map(|notice| notice.text);
            app.add_transition();
            app.dialog_remark(done.unwrap_or_default());
            Ok(())
        });
        let body = "Type from, event and to, as in: hall open safe. New names make new states and events; put quotes around a name with spaces.";
        self.show_dialog(dialog.body([body.into()]).footer("Enter adds it · Esc when done"));
    }

    pub(super) fn remove_transition(&mut self) {
        let model = self.plant().model.clone();
        let choice = |&t: &Transition| {
            Choice::new(model.show_transition(t), move |app| app.edit(&[Edit::RemoveTransition(t)]))
        };
        let hop = self
            .selected_hop(Part::Plant)
            .filter(|_| self.display.focus == Pane::Graph(Part::Plant));
        let selected =
            model.transitions.iter().position(|t| Some((t.from.0, t.event, t.to.0)) == hop);
        self.show_dialog(
            Dialog::picker("Remove a transition", model.transitions.iter().map(choice).collect())
                .selecting(selected.unwrap_or(0)),
        );
    }

    pub(super) fn add_intruder(&mut self) {
        let name = format!("I{}", self.plant().intruder_count() + 1);
        self.show_dialog(Dialog::prompt(
            &format!("Name the new intruder, or just Enter for {name}"),
            "",
            move |app, typed| {
                app.try_edit(&[Edit::AddIntruder(
                    if typed.trim().is_empty() { &name } else { typed.trim() }.into(),
                )])?;
                let plant = app.plant();
                app.edit_sight(None);
                app.dialog = app.dialog.take().map(|dialog| {
                    dialog.selecting((plant.intruder_count() - 1) * plant.model.events.len())
                });
                Ok(())
            },
        ));
    }

    pub(super) fn remove_intruder(&mut self) {
        let plant = self.plant();
        let choice =
            |i| Choice::new(plant.watcher_name(i), move |app| app.edit(&[Edit::RemoveIntruder(i)]));
        self.show_dialog(Dialog::picker(
            "Remove an intruder",
            (0..plant.intruder_count()).map(choice).collect(),
        ));
    }

    pub(super) fn pick_intruders(&mut self) {
        self.show_dialog(Dialog::checklist("Which intruders are shown?", |app| {
            let plant = app.plant();
            let toggle = |i: usize| {
                move |app: &mut App| {
                    let hidden = &mut app.display.hidden_intruders;
                    if hidden.contains(&i) {
                        hidden.retain(|&other| other != i)
                    } else {
                        hidden.push(i)
                    }
                }
            };
            (0..plant.intruder_count())
                .map(|i| {
                    Choice::checkbox(
                        !app.display.hidden_intruders.contains(&i),
                        &plant.watcher_name(i),
                        toggle(i),
                    )
                })
                .collect()
        }));
    }
}
