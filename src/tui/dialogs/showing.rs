//! Choosing what to look at.

use std::sync::{Arc, OnceLock};

use super::choices::{Choice, Listing};
use super::dialog::{Dialog, Refusal};
use crate::analysis::Objective;
use crate::model::IntruderId;
use crate::render::graphs::Part;
use crate::report::removal::{MissingEdge, MissingEdges};
use crate::tui::command::{Command, Menu, Question};
use crate::tui::state::State;
use crate::tui::tasks::following;

pub fn iteration() -> Dialog {
    Dialog::prompt("Go to which iteration? Just Enter for the last", "", |typed| {
        let wanted = match typed.trim() {
            "" => u32::MAX,
            typed => typed.replace(',', "").parse().map_err(|_| "type a whole number")?,
        };
        Ok(vec![Command::ShowIteration(wanted, None)])
    })
}

pub fn goal(state: &State) -> Dialog {
    let goals = [
        (None, "The shortest that a brief search finds"),
        (Some(Objective::Shortest), "Shortest: the fewest insertions in one move"),
        (Some(Objective::Cheapest), "Cheapest: the fewest insertions and erasures in a run"),
        (Some(Objective::Informed), "Informed: it holds even if the intruders know it"),
    ];
    let selected = goals.iter().position(|it| it.0 == state.results().goal()).unwrap_or(0);
    let menu = Menu { selected, ..Menu::new("Goal of the functions", []) };
    goals
        .into_iter()
        .fold(menu, |menu, (goal, label)| menu.choice(label, [Command::SetGoal(goal)]))
        .into()
}

pub fn intruders(state: &State) -> Dialog {
    let choice = |i: IntruderId| {
        let is_shown = !state.display.hidden_intruders.contains(&i);
        Choice::checkbox(
            is_shown,
            &state.model().watcher_name(i),
            [Command::ToggleIntruder(i)],
            Question::ShownIntruders,
        )
    };
    Dialog::checklist(
        "Which intruders are shown?",
        state.model().intruder_ids().map(choice).collect(),
    )
}

pub fn missing_edges(state: &State, missing: Arc<MissingEdges>) -> Result<Dialog, Refusal> {
    let (results, naming) = (state.results(), state.display.naming);
    let (graph, pruned) = results
        .graph(Part::Product)
        .ready()
        .zip(results.pruned())
        .ok_or("The product has changed.")?;
    let (title, all) = (missing.heading(&pruned.pruning), OnceLock::new());
    Ok(Dialog::finder(&title, move |request, budget, _| {
        let choice = |&edge: &MissingEdge| {
            let label = following::edge_label(&*graph, &pruned.pruning, edge, naming);
            Choice::new(label, following::follow_edge(&graph, &pruned.pruning, edge))
                .detail(edge.fate(&pruned.pruning))
        };
        all.get_or_init(|| missing.listed.iter().map(choice).collect::<Listing>())
            .filtered(&request.typed, budget)
    }))
}
