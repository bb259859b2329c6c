//! Switching the notion of opacity, and the table that compares them all.

use std::sync::Arc;

use super::choices::{Choice, Listing};
use super::dialog::Dialog;
use crate::analysis::{Counts, Options, Study};
use crate::budget::Budget;
use crate::model::{Edit, Gap, Model, Notion, SMALL_PLANT, by_intruder};
use crate::tui::command::Command;
use crate::tui::keys::Action;
use crate::tui::state::State;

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
        Notion::StrongKStep => {
            "No intruder may be sure that the plant was in a secret state in the last k observations, even without knowing when."
        }
        Notion::StrongInfiniteStep => {
            "Nobody may be sure that the plant has ever been in a secret state, even without knowing when."
        }
        Notion::InfiniteStep => {
            "No intruder may ever be sure that the plant was in a secret state at one moment."
        }
    }
}

/// One row of the table.
fn verdicts(model: Model, options: Options, budget: &Budget) -> String {
    let study = Study::new(Arc::new(model), options);
    let check = match study.check(Counts::None, budget, &mut |_| {}) {
        Ok(check) => check,
        Err(Gap::SecretStart) => return "does not apply: no secret initial state".into(),
        Err(Gap::SecretPairs) => return "does not apply: no secret pairs".into(),
        Err(Gap::SecretLanguage) => return "does not apply: no secret language".into(),
        Err(Gap::OwnSecrets) => return "does not apply: own secrets".into(),
        Err(gap) => return gap.cause(),
    };
    let sign = |holds: Option<bool>| holds.map_or('?', |holds| if holds { '✓' } else { '✗' });
    let mut cells: Vec<String> = by_intruder(&check.intruders)
        .map(|(i, v)| format!("{} {}", study.model.watcher_name(i), sign(v.holds())))
        .collect();
    if cells.len() > 3 {
        cells = vec![format!("each alone {}", sign(check.dcso()))];
    }
    if check.joint.is_some() {
        let whole = study.whole_within(SMALL_PLANT, budget).ok();
        cells.push(format!("joint {}", sign(check.jcso())));
        cells.push(format!(
            "enforceable {}",
            sign(whole.and_then(|whole| whole.is_jointly_enforceable(budget).ok()))
        ));
    }
    cells.join("  ")
}

pub fn compare(state: &State) -> Dialog {
    let (model, options) = (state.model().clone(), state.results().options());
    let (now, k) = (model.notion, model.k.unwrap_or(1));
    let table = move |rows: &[String]| -> Listing {
        let choice = |notion: Notion| {
            let name = if notion.needs_k() {
                format!("{}, k = {k}", notion.name())
            } else {
                notion.name().into()
            };
            let label = format!("{} {name}", if notion == now { '●' } else { ' ' });
            let detail = rows.get(notion as usize).map_or("…", String::as_str);
            Choice::new(label, [Command::Act(Action::SetNotion(notion))])
                .detail(detail)
                .description(meaning(notion))
        };
        Notion::ALL.into_iter().map(choice).collect()
    };
    let dialog =
        Dialog::menu("Notions of opacity", table(&[])).analysing(move |_, budget, report| {
            let mut rows = Vec::new();
            for notion in Notion::ALL {
                report.send(table(&rows));
                rows.push(verdicts(
                    Model { notion, k: Some(k), ..Model::clone(&model) },
                    options,
                    budget,
                ));
            }
            table(&rows)
        });
    dialog.selecting(now as usize).footer("Enter switches to it · Esc")
}

pub fn ask_k(state: &State, notion: Notion) -> Dialog {
    let now = state.model().k.unwrap_or(1);
    let dialog = Dialog::prompt(&format!("{} opacity", notion.name()), "", move |typed| {
        let k = if typed.trim().is_empty() {
            now
        } else {
            typed.trim().parse().map_err(|_| "type a whole number")?
        };
        Ok(vec![
            Command::Edit(vec![Edit::SetNotion(notion, Some(k))]),
            Command::AskForMissingSecret,
        ])
    });
    dialog.body([format!(
        "How many observations back may the intruders look? Enter alone takes {now}."
    )])
}
