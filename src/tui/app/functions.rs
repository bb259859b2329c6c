//! Showing the insertion functions. Those on show are those that insert in the run.

use super::App;
use crate::analysis::{Inserter, Objective};
use crate::formats::Insertion;
use crate::render::graphs::Part;
use crate::tui::command::Command;
use crate::tui::keys::Action;
use crate::tui::view::View;

impl App {
    pub(super) fn open_functions(&mut self) {
        let insertion = self.state.run().insertion();
        self.state.display.functions = insertion.inserter().or(Some(Inserter::Joint));
        self.ensure_view(View::Product);
        // Outputs that the user chose stay, to be compared with the machine's.
        if insertion == Insertion::None && self.state.results().why_no_insertion().is_none() {
            self.set_insertion(Insertion::Joint);
        }
    }

    pub(super) fn show_functions(&mut self, inserter: Inserter) {
        self.state.display.functions = Some(inserter);
        self.set_insertion(inserter.into());
    }

    pub(super) fn set_goal(&mut self, goal: Option<Objective>) {
        self.state.workspace.follow_machines(goal);
        if !self.state.placement.graphs().any(Part::is_function) {
            self.state.display.functions = None;
            self.then([Command::Act(Action::ToggleFunctions)]);
        }
    }
}
