//! Switching the notion of opacity, and the table that compares them all.

use std::sync::Arc;

use super::App;
use super::dialog::{Choice, Dialog};
use super::jobs::Slot;
use super::results::Obstacle;
use crate::analysis::{Options, Pipeline};
use crate::budget::Budget;
use crate::model::{DeriveError, Edit, Gap, Model, Notion, Plant};

fn meaning(notion: Notion) -> &'static str {
    match notion {
        Notion::CurrentState => "Nobody may be sure that the plant is in a secret state now.",
        Notion::InitialState => "Nobody may be sure that the run began in a secret state.",
        Notion::InitialFinal => {
            "Nobody may be sure that the first and the current state are a secret pair."
        }
        Notion::Language => "Nobody may be sure that the run so far is in the secret language.",
        Notion::KStep => {
            "No intruder may be sure that the plant was in a secret state at one moment, at most k observations ago."
        }
        Notion::InfiniteStep => {
            "No intruder may ever be sure that the plant was in a secret state at one moment."
        }
    }
}

/// One row of the table.
fn verdicts(model: Model, options: Options, budget: &Budget) -> String {
    let plant = match Plant::derive(&Arc::new(model), budget) {
        Ok(plant) => Arc::new(plant),
        Err(DeriveError::Stopped(_)) => return "undecided".into(),
        Err(DeriveError::Gap(Gap::SecretStart)) => {
            return "does not apply: no secret initial state".into();
        }
        Err(DeriveError::Gap(Gap::SecretPairs)) => return "does not apply: no secret pairs".into(),
        Err(DeriveError::Gap(Gap::SecretLanguage)) => {
            return "does not apply: no secret language".into();
        }
        Err(DeriveError::Gap(gap)) => return gap.cause(),
    };
    let analysis = Pipeline::new(plant.clone(), options);
    let check = analysis.check(budget, &mut |_| {});
    let sign = |holds: Option<bool>| holds.map_or('?', |holds| if holds { '✓' } else { '✗' });
    let mut cells: Vec<String> = check
        .intruders
        .iter()
        .enumerate()
        .map(|(i, v)| format!("{} {}", plant.watcher_name(i), sign(v.holds())))
        .collect();
    if cells.len() > 3 {
        cells = vec![format!("each alone {}", sign(check.dcso()))];
    }
    if check.joint.is_some() {
        cells.push(format!("joint {}", sign(check.jcso())));
        cells.push(format!("enforceable {}", sign(analysis.is_jointly_enforceable(budget).ok())));
    }
    cells.join("  ")
}

impl App {
    pub(super) fn compare_notions(&mut self) {
        let (model, options) = (self.plant().model.clone(), self.results.analysis.options);
        let k = model.k.unwrap_or(1);
        let choice = |notion: Notion| {
            let name = if notion == Notion::KStep {
                format!("k-step, k = {k}")
            } else {
                notion.name().into()
            };
            let label = format!("{} {name}", if notion == model.notion { '●' } else { ' ' });
            Choice::new(label, move |app| app.set_notion(notion))
                .detail("…")
                .description(meaning(notion))
        };
        let dialog = Dialog::menu("Notions of opacity", Notion::ALL.map(choice).into())
            .selecting(model.notion as usize);
        self.show_dialog(dialog.footer("Enter switches to it · Esc"));
        self.jobs.spawn(Slot::Dialog, move |budget, post| {
            for notion in Notion::ALL {
                let row =
                    verdicts(Model { notion, k: Some(k), ..Model::clone(&model) }, options, budget);
                post.send(move |app| {
                    app.dialog
                        .iter_mut()
                        .for_each(|dialog| dialog.choices[notion as usize].detail = row.clone())
                });
            }
        });
    }

    pub(super) fn set_notion(&mut self, notion: Notion) {
        if notion != Notion::KStep {
            return self.switch_notion(notion, None);
        }
        let now = self.plant().model.k.unwrap_or(1);
        let dialog = Dialog::prompt("k-step opacity", "", move |app, typed| {
            let k = if typed.trim().is_empty() {
                now
            } else {
                typed.trim().parse().map_err(|_| "type a whole number")?
            };
            app.switch_notion(notion, Some(k));
            Ok(())
        });
        self.show_dialog(dialog.body([format!(
            "How many observations back may the intruders look? Enter alone takes {now}."
        )]));
    }

    fn switch_notion(&mut self, notion: Notion, k: Option<u64>) {
        self.edit(&[Edit::SetNotion(notion, k)]);
        self.ask_for_missing_secret();
    }

    pub(super) fn ask_for_missing_secret(&mut self) {
        let lacks_secret = matches!(
            self.results.obstacle,
            Some(Obstacle::Gap(
                Gap::Secret | Gap::SecretStart | Gap::SecretPairs | Gap::SecretLanguage
            ))
        );
        if lacks_secret && self.plant().state_count() > 0 {
            self.edit_secrets();
            if let Some(dialog) = self.dialog.as_mut().filter(|dialog| dialog.body.is_empty()) {
                dialog
                    .body
                    .push("There is no verdict without a secret, so choose at least one.".into());
            }
        }
    }
}
