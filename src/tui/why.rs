//! The why view's state: the explanation, and repairs that can be applied.

use super::App;
use super::dialog::{Choice, Dialog};
use super::jobs::Slot;
use super::view::Pane;
use crate::analysis::repair::{self, EditKinds, Goal, Repair};
use crate::budget::Outcome;
use crate::report::{Explanation, Finding, Line};

#[derive(Default)]
pub(super) struct Repairs {
    pub goal: Goal,
    pub found: Vec<Repair>,
    /// `None` while the search goes on.
    pub end: Option<Outcome<()>>,
}

/// The explanation as one list: each line with its finding, and whether it is that finding's first.
pub(super) fn lines(explanation: &Explanation) -> Vec<(&Finding, &Line, bool)> {
    explanation
        .findings
        .iter()
        .flat_map(|finding| {
            finding.lines.iter().enumerate().map(move |(at, line)| (finding, line, at == 0))
        })
        .collect()
}

impl App {
    pub(super) fn want_explanation(&mut self) {
        if !self.results.is_checked || !self.results.begin(Slot::Explanation) {
            return;
        }
        let (analysis, check) = (self.results.analysis.clone(), self.results.check.clone());
        self.jobs.spawn(Slot::Explanation, move |budget, post| {
            let mut report = |explanation: &Explanation| {
                let explanation = explanation.clone();
                post.send(move |app| app.results.explanation = explanation);
            };
            let whole = Explanation::of(&analysis, &check, budget, &mut report);
            report(&whole);
        });
    }

    pub(super) fn load_explained_run(&mut self) {
        let selected = self.list(Pane::Why).selected;
        match lines(&self.results.explanation).get(selected).and_then(|entry| entry.1.run.clone()) {
            Some(script) => self.load_script(script),
            None => self.tell("Lines that begin with ▶ have a run to load."),
        }
    }

    /// The chosen goal, unless the notion has no enforcement, or only enforceability is left to repair.
    fn repair_goal(&self) -> Goal {
        match (self.results.check.opaque(), self.results.analysis.known_joint_verdict()) {
            _ if self.plant().model.notion.uses_hindsight() => Goal::Opaque,
            (Some(true), Some(false)) => Goal::Enforceable,
            _ => self.repair_search.0,
        }
    }

    pub(super) fn want_repairs(&mut self) {
        let is_goal_open = self
            .results
            .check
            .opaque()
            .is_none_or(|holds| holds && self.jobs.is_running(Slot::Enforcement));
        if is_goal_open || self.results.obstacle.is_some() || !self.results.begin(Slot::Repairs) {
            return;
        }
        let (model, options, wanted) = (
            self.plant().model.clone(),
            self.results.analysis.options,
            (self.repair_goal(), self.repair_search.1),
        );
        self.results.repairs.goal = wanted.0;
        self.jobs.spawn(Slot::Repairs, move |budget, post| {
            let end = repair::search(&model, options, wanted, budget, &mut |repair| {
                post.send(move |app| app.results.repairs.found.push(repair))
            });
            post.send(move |app| app.results.repairs.end = Some(end));
        });
    }

    /// Applies the selected repair. On the line after the repairs, asks what else to search for.
    pub(super) fn activate_repair(&mut self) {
        let selected = self.list(Pane::Repairs).selected;
        if let Some(repair) = self
            .results
            .repairs
            .found
            .iter()
            .filter(|repair| !repair.edits.is_empty())
            .nth(selected)
        {
            return self.edit(&repair.edits.clone());
        }
        let model = self.plant().model.clone();
        let goals = Goal::ALL
            .into_iter()
            .filter(|&goal| goal == Goal::Opaque || !model.notion.uses_hindsight());
        let searches: Vec<(Goal, EditKinds)> =
            goals.flat_map(|goal| EditKinds::ALL.map(|kinds| (goal, kinds))).collect();
        let choice = |&wanted @ (goal, kinds): &(Goal, EditKinds)| {
            Choice::new(format!("Make it {} by {}", goal.aim(&model), kinds.doing()), move |app| {
                (app.repair_search, app.results.repairs) = (wanted, Repairs::default());
                app.jobs.abandon(|slot| slot == Slot::Repairs);
                app.results.forget(Slot::Repairs);
                app.lists.remove(&Pane::Repairs);
            })
        };
        let current = searches.iter().position(|&search| search == self.repair_search).unwrap_or(0);
        self.show_dialog(
            Dialog::menu("Search for repairs", searches.iter().map(choice).collect())
                .selecting(current),
        );
    }
}
