//! What each key's action does.

use super::{App, Request};
use crate::analysis::Rule;
use crate::model::{Edit, Gap, IntruderId};
use crate::render::graphs::{Naming, Part};
use crate::system::signals::CAN_SUSPEND;
use crate::tui::command::{Command, Question};
use crate::tui::keys::{Action, Group};
use crate::tui::panes::Form;
use crate::tui::state::{AisForm, Placement, State};
use crate::tui::tasks::playing;
use crate::tui::view::{PaneId, View};

impl App {
    pub(super) fn perform(&mut self, action: Action) {
        let State { workspace, display, .. } = &mut self.state;
        let focus = display.focus;
        match action {
            // In the grid, all four arrows move among the cells.
            Action::Forward | Action::Back if focus == PaneId::Grid => {
                self.perform(Action::Pan(if action == Action::Back { -1 } else { 1 }, 0))
            }
            Action::Pan(dx, dy) if focus == PaneId::Grid => {
                self.in_pane(focus, |pane, state| pane.scroll(dx, dy, state))
            }
            // An explanation has a run of its own, and moving along that moves the run.
            Action::Forward | Action::Back if focus == PaneId::Why => {
                self.perform(Action::Move(if action == Action::Back { -1 } else { 1 }))
            }
            Action::Forward => self.step_forward(),
            Action::Back => {
                let run = workspace.run_mut();
                run.go_to(run.cursor.saturating_sub(1));
            }
            Action::First => workspace.run_mut().go_to(0),
            Action::Last => workspace.run_mut().go_to(usize::MAX),
            Action::TypeEvents => self.ask(Question::Events),
            Action::DropEvent => self.keep_events(self.state.run().cursor.saturating_sub(1)),
            Action::ClearRun => self.keep_events(0),
            Action::LoadLeak => self.load_leak(),

            Action::CycleInsertion => self.cycle_insertion(),
            Action::NextTick => self.step_tick(true),
            Action::PreviousTick => self.step_tick(false),
            Action::GetHint => {
                self.then([playing::hint(&self.state, self.state.run().next_event())])
            }
            Action::AskDoom => self.then([playing::ask_doom(&self.state)]),
            Action::ToggleOpponent => self.toggle_opponent(),

            Action::Show(view) => self.show_view(view),
            Action::NextPane => self.cycle_focus(1),
            Action::PreviousPane => self.cycle_focus(-1),
            Action::Move(by) => self.in_pane(focus, |pane, state| pane.step(by, state)),
            Action::Activate => self.in_pane(focus, |pane, state| pane.activate(state)),
            Action::Zoom => self.toggle_zoom(),
            Action::Inspect => self.ask(Question::Inspect),
            Action::PickIntruders => self.ask(Question::ShownIntruders),

            Action::Pan(dx, dy) => self.with_graph(|app, part| {
                app.in_pane(PaneId::Graph(part), |pane, state| pane.scroll(dx, dy, state))
            }),
            Action::Search => self.with_graph(|app, part| app.ask(Question::Find(part))),
            Action::Fold => match focus {
                PaneId::Graph(part) => self.panes.graph(part).fold(),
                _ => self.tell(format!(
                    "{action} folds a branch. {} goes to a tree first.",
                    Action::NextPane
                )),
            },
            Action::ToggleForm => self.toggle_form(),
            Action::ToggleNames => {
                display.naming =
                    if display.naming == Naming::Names { Naming::Sets } else { Naming::Names }
            }
            Action::ToggleActual => {
                display.shows_actual = !display.shows_actual || display.view != View::Observers;
                self.ensure_view(View::Observers);
            }
            Action::ToggleNfm
                if display.view == View::Product || focus == PaneId::Graph(display.product()) =>
            {
                self.toggle_levels()
            }
            Action::ToggleNfm => self.toggle_ais(AisForm::Nfm),
            Action::ToggleLost => self.toggle_ais(AisForm::WithLost),
            Action::ToggleFunctions if display.shown_functions().is_some() => {
                display.functions = None
            }
            Action::ToggleFunctions => self.open_functions(),
            Action::PickGoal => self.ask(Question::Goal),
            Action::ToggleDerived => self.toggle_derived(),

            Action::NextIteration => self.step_iteration(1),
            Action::PreviousIteration => self.step_iteration(-1),
            Action::PickIteration => {
                self.step_iteration(0);
                self.ask(Question::Iteration);
            }
            Action::PlayIterations => self.toggle_playing(),

            Action::ChangeMenu => self.ask(Question::Palette(Some(Group::Changes))),
            Action::EditSecrets => self.ask(Question::Secrets),
            Action::EditOwnSecrets => self.ask(Question::OwnSecrets),
            Action::Rename => self.ask(Question::WhatToRename),
            Action::EditEditable => self.ask(Question::Editable),
            Action::EditInitial => self.ask(Question::Initial),
            Action::EditSight => self.ask(Question::Sight(None, IntruderId(0))),
            Action::AddTransition => self.ask(Question::AddTransition),
            Action::RemoveTransition => self.ask(Question::RemoveTransition),
            Action::AddIntruder => self.ask(Question::AddIntruder),
            Action::RemoveIntruder => self.ask(Question::RemoveIntruder),
            Action::CycleRule => {
                let rule =
                    Rule::ALL[(workspace.results().options().rule as usize + 1) % Rule::ALL.len()];
                workspace.set_rule(rule);
                self.tell(format!("Rule {}: unsafe when {}.", rule.name(), rule.unsafe_when()));
            }
            Action::SetBound => self.ask(Question::Bound),
            Action::Notions => self.ask(Question::Notions),
            Action::SetNotion(notion)
                if workspace.results().model().gap(notion) == Some(Gap::OwnSecrets) =>
            {
                self.warn(format!("Not changed: {}.", Gap::OwnSecrets.cause()))
            }
            Action::SetNotion(notion) if notion.needs_k() => self.ask(Question::K(notion)),
            Action::SetNotion(notion) => self.then([
                Command::Edit(vec![Edit::SetNotion(notion, None)]),
                Command::AskForMissingSecret,
            ]),
            Action::Undo => self.travel(true),
            Action::Redo => self.travel(false),

            Action::Open => self.ask(Question::Open),
            Action::NewModel => {
                self.then([Command::UnlessUnsaved("start a new model", vec![Command::StartAfresh])])
            }
            Action::Save => self.then([Command::Save(Vec::new())]),
            Action::SaveAs => self.ask(Question::SaveAs(Vec::new())),
            Action::Export => self.ask(Question::Export),
            Action::SaveRun => self.ask(Question::ExportRun("run.json")),
            Action::LoadRun => self.ask(Question::LoadRun),

            Action::Lessons => self.toggle_lessons(),
            Action::NextLessonStep => self.turn_lesson(1),
            Action::PreviousLessonStep => self.turn_lesson(-1),
            Action::Answer => self.answer(),

            Action::Palette => self.ask(Question::Palette(None)),
            Action::Help => self.ask(Question::Help),
            Action::Cancel => self.cancel(),
            Action::Restart => workspace.restart(),
            Action::ToggleMouse => self.toggle_mouse(),
            Action::Redraw => self.request = Some(Request::Redraw),
            Action::Suspend if !CAN_SUSPEND => {
                self.tell(format!("This system cannot suspend. {} undoes a change.", Action::Undo))
            }
            Action::Suspend => self.request = Some(Request::Suspend),
            Action::Quit => self.quit(),
        }
    }

    pub(super) fn show_view(&mut self, view: View) {
        self.state.learning.iter_mut().for_each(|learning| learning.uses_own_panes = false);
        self.state.display.show(view);
    }

    pub(super) fn ensure_view(&mut self, view: View) {
        if self.state.display.view != view || self.state.lesson_panes().is_some() {
            self.show_view(view);
        }
        self.state.display.keep_focus_in_place();
    }

    fn toggle_ais(&mut self, form: AisForm) {
        let display = &mut self.state.display;
        let is_visible = matches!(display.view, View::Ais | View::Overview);
        display.ais_form =
            if display.ais_form == form && is_visible { AisForm::Winning } else { form };
        if !is_visible {
            display.show(View::Ais);
        }
        display.keep_focus_in_place();
    }

    fn toggle_levels(&mut self) {
        let display = &mut self.state.display;
        display.chose_two_levels = Some(display.product() != Part::Situations);
        display.functions = None;
        self.state.learning.iter_mut().for_each(|learning| learning.uses_own_panes = false);
        self.show_iteration(self.state.iteration(), None);
    }

    fn toggle_derived(&mut self) {
        if !self.state.plant().is_derived() && self.state.model().network.is_none() {
            let notion = self.state.model().notion_name();
            return self.tell(format!(
                "{notion} opacity needs no derived plant. {} switches the notion.",
                Action::Notions
            ));
        }
        let display = &mut self.state.display;
        display.shows_derived = !display.shows_derived || display.view != View::Plant;
        self.ensure_view(View::Plant);
    }

    fn cycle_focus(&mut self, by: isize) {
        let State { placement: Placement { order, .. }, display, .. } = &mut self.state;
        let at = order.iter().position(|&pane| pane == display.focus).unwrap_or(0);
        if !order.is_empty() {
            display.focus = order[(at + order.len()).wrapping_add_signed(by) % order.len()];
        }
    }

    /// The focused graph, or else all in the view.
    fn graphs_in_question(&self) -> Vec<Part> {
        match self.state.display.focus {
            PaneId::Graph(part) => vec![part],
            _ => self.state.placement.graphs().collect(),
        }
    }

    fn with_graph(&mut self, act: impl FnOnce(&mut Self, Part)) {
        match self.graphs_in_question().first() {
            Some(&part) => act(self, part),
            None => self.tell(format!(
                "This view has no graph. {} to {} show some.",
                Action::Show(View::Overview),
                Action::Show(View::Product)
            )),
        }
    }

    fn toggle_form(&mut self) {
        let parts = self.graphs_in_question();
        let form = if parts.iter().all(|&part| self.panes.graph(part).is_diagram()) {
            Form::Tree
        } else {
            Form::Diagram
        };
        parts.into_iter().for_each(|part| self.panes.graph(part).choose_form(form));
    }

    /// The Run pane gains from the full screen only when it has many intruders to list.
    fn toggle_zoom(&mut self) {
        let has_few_intruders = self.state.model().intruders.len() <= 3;
        let State { display, placement, .. } = &mut self.state;
        display.is_zoomed = !display.is_zoomed;
        if display.is_zoomed && display.focus == PaneId::Run && has_few_intruders {
            display.focus = placement.order.first().copied().unwrap_or_default();
        }
    }

    fn travel(&mut self, is_undo: bool) {
        let (verb, done) = if is_undo { ("undo", "Undid") } else { ("redo", "Redid") };
        match self.state.workspace.travel(is_undo) {
            None => self.tell(format!("There is nothing to {verb}.")),
            Some(true) => self.tell(format!("{done} a change to the run.")),
            Some(false) => self.tell(format!("{done} a change to the model.")),
        }
    }

    fn toggle_mouse(&mut self) {
        let settings = &mut self.state.settings;
        (settings.uses_mouse, self.request) = (!settings.uses_mouse, Some(Request::Mouse));
        match settings.uses_mouse {
            true => self.tell("The mouse is on."),
            false => self.tell(format!(
                "The mouse is off, so you can select text. {} turns it on.",
                Action::ToggleMouse
            )),
        }
    }

    fn cancel(&mut self) {
        let State { display, workers, workspace, .. } = &mut self.state;
        if workers.slowest().is_some() {
            workspace.abandon_run_change();
        }
        if display.is_zoomed {
            display.is_zoomed = false;
        } else if display.next_iteration_at.take().is_none() && workers.cancel_analysis() {
            workspace.results_mut().note_cancellation();
            self.tell(format!("The analysis is cancelled. {} runs it again.", Action::Restart));
        } else {
            display.focus = PaneId::Run;
        }
    }
}
