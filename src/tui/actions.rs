//! What each action does.

use super::app::Request;
use super::keys::{Action, CHANGES};
use super::view::{AisForm, Pane};
use super::{App, View};
use crate::render::graphs::{Naming, Part};

impl App {
    pub(super) fn perform(&mut self, action: Action) {
        match action {
            Action::Forward => self.step_forward(),
            Action::Back => self.step_back(),
            Action::First => self.run.go_to(0),
            Action::Last => self.run.go_to(usize::MAX),
            Action::TypeEvents => self.type_events(),
            Action::DropEvent => self.keep_events(self.run.cursor.saturating_sub(1)),
            Action::ClearRun => self.keep_events(0),
            Action::LoadLeak => self.load_leak(),
            Action::CycleInsertion => self.cycle_insertion(),
            Action::NextTick => self.step_tick(true),
            Action::PreviousTick => self.step_tick(false),
            Action::Hint => self.hint(),
            Action::AskDoom => self.ask_doom(),
            Action::ToggleOpponent => self.toggle_opponent(),
            Action::Show(view) => self.show_view(view),
            Action::NextPane => self.cycle_focus(1),
            Action::PreviousPane => self.cycle_focus(-1),
            Action::Move(by) => self.move_in(self.display.focus, by),
            Action::Pan(dx, dy) => self.with_graph(|app, part| app.pan(part, dx, dy)),
            Action::Activate => self.activate(),
            Action::Fold => match self.display.focus {
                Pane::Graph(part) => self.fold(part),
                _ => self.tell("Space folds a branch. Tab goes to a tree first."),
            },
            Action::Zoom => self.toggle_zoom(),
            Action::Inspect => self.inspect(),
            Action::ToggleForm => self.toggle_form(),
            Action::ToggleNames => {
                self.display.naming =
                    if self.display.naming == Naming::Names { Naming::Sets } else { Naming::Names }
            }
            Action::ToggleActual => {
                self.display.shows_actual =
                    !self.display.shows_actual || self.display.view != View::Observers;
                self.ensure_view(View::Observers);
            }
            Action::ToggleNfm => self.toggle_ais(AisForm::Nfm),
            Action::ToggleLost => self.toggle_ais(AisForm::WithLost),
            Action::ToggleStrategy => {
                self.display.shows_strategy = !self.display.shows_strategy;
                self.ensure_view(View::Product);
            }
            Action::ToggleDerived if !self.plant().is_derived() => {
                self.tell(format!(
                    "{} opacity needs no derived plant. N switches the notion.",
                    self.plant().model.notion_name()
                ));
            }
            Action::ToggleDerived => {
                self.display.shows_derived =
                    !self.display.shows_derived || self.display.view != View::Plant;
                self.ensure_view(View::Plant);
            }
            Action::PickIntruders => self.pick_intruders(),
            Action::Search => self.with_graph(Self::search),
            Action::NextIteration => self.step_iteration(1),
            Action::PreviousIteration => self.step_iteration(-1),
            Action::PickIteration => self.pick_iteration(),
            Action::PlayIterations => self.toggle_playing(),
            Action::ChangeMenu => self.palette(Some(CHANGES)),
            Action::EditSecrets => self.edit_secrets(),
            Action::EditInitial => self.edit_initial(),
            Action::EditSight => self.edit_sight(None),
            Action::AddTransition => self.add_transition(),
            Action::RemoveTransition => self.remove_transition(),
            Action::AddIntruder => self.add_intruder(),
            Action::RemoveIntruder => self.remove_intruder(),
            Action::CycleRule => self.cycle_rule(),
            Action::SetBound => self.set_bound(),
            Action::Notions => self.compare_notions(),
            Action::SetNotion(notion) => self.set_notion(notion),
            Action::Undo => self.travel(true),
            Action::Redo => self.travel(false),
            Action::Open => self.opener(),
            Action::NewModel => self.unless_unsaved("start a new model", Self::new_model),
            Action::Save => self.save(None),
            Action::SaveAs => self.save_as(None),
            Action::Export => self.export(),
            Action::SaveRun => self.export_run("run.json"),
            Action::LoadRun => self.load_saved_run(),
            Action::Lessons => self.toggle_lessons(),
            Action::NextLessonStep => self.turn_lesson(1),
            Action::PreviousLessonStep => self.turn_lesson(-1),
            Action::Answer => self.answer(),
            Action::Palette => self.palette(None),
            Action::Help => self.help(),
            Action::Cancel => self.cancel(),
            Action::Restart => {
                _ = self.install(self.plant().model.clone(), self.results.analysis.options)
            }
            Action::ToggleMouse => {
                (self.settings.uses_mouse, self.request) =
                    (!self.settings.uses_mouse, Some(Request::Mouse));
                self.tell(if self.settings.uses_mouse {
                    "The mouse is on."
                } else {
                    "The mouse is off, so you can select text. M turns it on."
                });
            }
            Action::Redraw => self.request = Some(Request::Redraw),
            Action::Suspend => self.request = Some(Request::Suspend),
            Action::Quit => self.quit(),
        }
        if matches!(
            action,
            Action::ToggleNfm | Action::ToggleLost | Action::ToggleStrategy | Action::ToggleDerived
        ) {
            self.display.follow_toggles();
        }
    }

    pub(super) fn ensure_view(&mut self, view: View) {
        if self.display.view != view || self.lesson_panes().is_some() {
            self.show_view(view);
        }
    }

    fn toggle_ais(&mut self, form: AisForm) {
        let is_visible = matches!(self.display.view, View::Ais | View::Overview);
        self.display.ais_form =
            if self.display.ais_form == form && is_visible { AisForm::Winning } else { form };
        if !is_visible {
            self.display.show(View::Ais);
        }
    }

    fn cycle_focus(&mut self, by: isize) {
        let panes = &self.drawn.order;
        let at = panes.iter().position(|&pane| pane == self.display.focus).unwrap_or(0);
        if !panes.is_empty() {
            self.display.focus = panes[(at + panes.len()).wrapping_add_signed(by) % panes.len()];
        }
    }

    pub(super) fn visible_graphs(&self) -> Vec<Part> {
        self.drawn
            .order
            .iter()
            .filter_map(|pane| if let Pane::Graph(part) = pane { Some(*part) } else { None })
            .collect()
    }

    /// Acts on the focused graph, or else on the first one in the view.
    fn with_graph(&mut self, act: impl FnOnce(&mut Self, Part)) {
        match (self.display.focus, self.visible_graphs().first()) {
            (Pane::Graph(part), _) | (_, Some(&part)) => act(self, part),
            _ => self.tell("This view has no graph. 1 to 5 show some."),
        }
    }

    /// The Run pane gains from the full screen only when it has many intruders to list.
    fn toggle_zoom(&mut self) {
        self.display.is_zoomed = !self.display.is_zoomed;
        if self.display.is_zoomed
            && self.display.focus == Pane::Run
            && self.plant().intruder_count() <= 3
        {
            self.display.focus = self.drawn.order.first().copied().unwrap_or_default();
        }
    }

    pub(super) fn move_in(&mut self, pane: Pane, by: i32) {
        match pane {
            Pane::Run => self.choose_event(by),
            Pane::Graph(part) => self.move_selection(part, by),
            list => {
                self.list(list).step(by);
                if list == Pane::Removed {
                    self.timeline.moves_the_view = true;
                }
            }
        }
    }

    pub(super) fn activate(&mut self) {
        match self.display.focus {
            Pane::Run => self.play_chosen(),
            Pane::Graph(part) => self.go_to_selection(part),
            Pane::Sight => {
                let row = self.list(Pane::Sight).selected;
                self.edit_sight(self.plant().model.events.ids().nth(row));
            }
            Pane::Removed | Pane::Details => self.follow_reason(),
            Pane::Why => self.load_explained_run(),
            Pane::Repairs => self.activate_repair(),
            Pane::Lesson => self.answer(),
        }
    }

    fn cancel(&mut self) {
        if self.display.is_zoomed {
            self.display.is_zoomed = false;
        } else if self.timeline.next_frame.take().is_none() && !self.jobs.is_idle() {
            self.jobs.cancel_all();
            self.results.is_cancelled = true;
            self.tell("The analysis is cancelled. R runs it again.");
        } else {
            self.display.focus = Pane::Run;
        }
    }
}
