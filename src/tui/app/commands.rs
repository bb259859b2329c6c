//! What each command needs, and what it does.

use crossterm::event::Event;

use super::{App, ErrandInputs};
use crate::analysis::ProductStateId;
use crate::model::Gap;
use crate::render::graphs::Part;
use crate::tui::command::{Command, Question};
use crate::tui::dialogs::{self, Dialog};
use crate::tui::keys::Action;
use crate::tui::state::{News, State};
use crate::tui::view::PaneId;

/// What must be there before a command can be carried out.
enum Prerequisite {
    Nothing,
    /// No change is being worked out.
    Model,
    /// The plant and the run's steps too.
    Run,
    /// The model, and no file is being written.
    Files,
}

fn prerequisite(command: &Command) -> Prerequisite {
    use Action::*;
    match command {
        Command::Act(
            Forward | Back | First | Last | DropEvent | ClearRun | LoadLeak | CycleInsertion
            | NextTick | PreviousTick | GetHint | AskDoom | ToggleOpponent | ToggleDerived
            | ToggleFunctions | Answer,
        )
        | Command::Ask(
            Question::Events
            | Question::Output(..)
            | Question::Inspect
            | Question::Export
            | Question::ExportRun(_),
        )
        | Command::ChangeRun(..)
        | Command::SetGoal(_)
        | Command::ShowFunctions(_)
        | Command::GoTo(_)
        | Command::Play(_)
        | Command::ChooseEvent(_)
        | Command::PlayChosen
        | Command::CommentOnMove
        | Command::Demonstrate(..)
        | Command::SelectNode(..)
        | Command::SelectEdge(..)
        | Command::SelectCell(_)
        | Command::Errand(_) => Prerequisite::Run,
        Command::Store(_) | Command::Save(_) | Command::UnlessUnsaved(..) | Command::Leave => {
            Prerequisite::Files
        }
        Command::Act(Show(_) | NextPane | PreviousPane | Zoom | Cancel | Redraw | Suspend) => {
            Prerequisite::Nothing
        }
        _ => Prerequisite::Model,
    }
}

impl App {
    pub(super) fn is_ready_for(&self, command: &Command) -> bool {
        let workspace = &self.state.workspace;
        match prerequisite(command) {
            Prerequisite::Nothing => true,
            Prerequisite::Model => workspace.is_steady(),
            Prerequisite::Run => workspace.has_run(),
            Prerequisite::Files => workspace.is_steady() && self.errands.store.is_none(),
        }
    }

    pub(super) fn carry_out(&mut self, command: Command) {
        if self.withholds(&command) {
            return;
        }
        let State { workspace, workers, display, document, .. } = &mut self.state;
        match command {
            Command::Act(action) => self.perform(action),
            Command::Tell(text) => self.tell(text),
            Command::Paste(text) if self.dialog.is_some() => {
                self.inputs.push_front(Event::Paste(text))
            }
            Command::Paste(_) => {}
            Command::Warn(text) => self.warn(text),
            Command::Ask(question) => self.open_dialog(question, None),
            Command::AskAgain(question) => {
                if let Some(old) = self.dialog.take() {
                    self.open_dialog(question, Some(old));
                }
            }

            Command::Edit(edits) => workspace.edit(edits, document.saved.clone(), workers),
            Command::SetBound(bound) => workspace.set_bound(bound, workers),
            Command::SetGoal(goal) => self.set_goal(goal),
            Command::ChangeRun(change, landing) => workspace.change_run(change, landing, workers),
            Command::GoTo(cursor) => workspace.run_mut().go_to(cursor),
            Command::Play(event) => self.play(event),
            Command::ChooseEvent(by) => workspace.run_mut().choose_event(by),
            Command::PlayChosen => self.play_chosen(),
            Command::CommentOnMove => self.comment_on_move(),

            Command::Focus(pane) => display.focus = pane,
            Command::Click(Some(pane), index) => {
                let was_focused = std::mem::replace(&mut display.focus, pane) == pane;
                self.in_pane(pane, |pane, state| pane.click(index, was_focused, state));
            }
            Command::Click(None, index) => {
                let response = self.dialog.as_mut().map(|dialog| dialog.click(index, workers));
                self.respond(response.unwrap_or_default());
            }
            Command::SelectNode(part, node) => {
                self.panes.graph(part).select_node(node, &self.state);
                self.then(
                    (part == Part::Product).then_some(Command::SelectCell(ProductStateId(node))),
                );
            }
            Command::SelectCell(cell) => self.panes.select_cell(cell, &self.state),
            Command::SelectEdge(part, from, edge) => {
                self.panes.graph(part).select_edge(from, edge, &self.state);
                self.then(
                    (part == Part::Product).then_some(Command::SelectCell(ProductStateId(from))),
                );
            }
            Command::ShowIteration(iteration, removed) => self.show_iteration(iteration, removed),
            Command::ToggleIntruder(intruder) => match display.hidden_intruders.contains(&intruder)
            {
                true => display.hidden_intruders.retain(|&other| other != intruder),
                false => display.hidden_intruders.push(intruder),
            },
            Command::BringForward(id) => {
                display.first_components.retain(|&other| other != id);
                display.first_components.insert(0, id);
                display.focus = PaneId::Graph(Part::Component(id));
            }
            Command::ShowFunctions(inserter) => self.show_functions(inserter),
            Command::Insist(part) => workspace.insist_on(part),
            Command::SearchRepairs(goal, kinds) => self.panes.repairs.search_for(goal, kinds),

            Command::Errand(work) => {
                let about = ErrandInputs::of(workspace);
                self.errands.analysis = Some((workers.spawn(move |budget, _| work(budget)), about));
            }
            Command::Load(work) => {
                self.errands.load = Some(workers.spawn(move |budget, _| work(budget)))
            }
            Command::Store(work) => {
                self.errands.store = Some(workers.spawn(move |budget, _| work(budget)))
            }
            Command::UnlessUnsaved(verb, then) => self.unless_unsaved(verb, then),
            Command::Adopt(opened, asked_about) => self.adopt(opened, asked_about),
            Command::TakeFromDisk(opened) => self.take_from_disk(&opened),
            Command::Reloaded(found) => self.reloaded(found),
            Command::Save(then) => self.save(then),
            Command::Saved(model, file) => self.saved(model, file),
            Command::Recover(orphan, is_stray) => self.recover(orphan, is_stray),
            Command::StartAfresh => self.new_model(),
            Command::AskForMissingSecret => self.ask_for_missing_secret(),
            Command::Leave => self.leave(),

            Command::EnterStep(place) => self.enter_step(place),
            Command::TurnStep(by) => self.turn_step(by),
            Command::Submit(answer) => self.submit(answer, true),
            Command::ShowFeedback(feedback) => self.show_feedback(feedback),
            Command::Demonstrate(script, tick) => self.demonstrate(script, tick),
        }
    }

    fn open_dialog(&mut self, question: Question, old: Option<Dialog>) {
        match (dialogs::open(question, &self.state), old) {
            (Ok(dialog), Some(old)) => self.dialog = Some(dialog.succeeding(old)),
            (Ok(dialog), None) => {
                // A dialog that has taken the notice over says it itself.
                self.state.notice.take_if(|_| dialog.remark.is_some());
                self.dialog = Some(dialog);
            }
            (Err(refusal), _) => self.warn(refusal),
        }
    }

    pub(super) fn announce(&mut self, news: News) {
        let cut = |is_run_cut| {
            if is_run_cut { " The run is cut where it became impossible." } else { "" }
        };
        match news {
            News::Edited { what, is_run_cut } => self.tell(format!(
                "Changed: {what}.{} {} undoes it.",
                cut(is_run_cut),
                Action::Undo
            )),
            News::NotEdited(complaint) => self.warn(format!("Not changed: {complaint}.")),
            News::Reloaded { is_run_cut } => {
                self.tell(format!("Reloaded from disk.{}", cut(is_run_cut)))
            }
            News::Culprits(culprits) => self.state.display.culprits = culprits,
        }
    }

    fn ask_for_missing_secret(&mut self) {
        let model = self.state.model();
        let lacks_secret = matches!(
            model.gap(model.notion),
            Some(Gap::Secret | Gap::SecretStart | Gap::SecretPairs | Gap::SecretLanguage)
        );
        if lacks_secret && (!model.states.is_empty() || model.network.is_some()) {
            self.ask(Question::FirstSecret);
        }
    }
}
