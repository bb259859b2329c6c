//! Opening, reloading and saving the model, and never losing a change unasked.

use std::sync::Arc;

use super::App;
use crate::analysis::Options;
use crate::formats::{Diagnostic, SavedRun};
use crate::model::Model;
use crate::text;
use crate::tui::command::{Command, Menu, Question, Subject};
use crate::tui::keys::Action::{EditSight, Undo};
use crate::tui::panes::Panes;
use crate::tui::platform::{Message, discard};
use crate::tui::state::{Display, Document, File, Opened, State, Workspace};
use crate::tui::tasks::{opening, saving};
use crate::tui::view::View;

impl App {
    /// Makes `document` the open one, with nothing left of the last.
    pub(super) fn replace_document(&mut self, document: Document, options: Options, run: SavedRun) {
        let state = &mut self.state;
        state.learning.iter_mut().for_each(|learning| learning.is_away = true);
        state.workspace = Workspace::new(document.saved.clone(), options).with_run(run);
        let Display { view, naming, .. } = state.display;
        state.display = Display { naming, ..Display::default() };
        state.display.show(view);
        discard(std::mem::replace(&mut state.document, document));
        (self.panes, self.dialog) = (Panes::default(), None);
        (self.errands.load, self.errands.reload, self.errands.judge) = (None, None, None);
    }

    pub(super) fn new_model(&mut self) {
        self.begin_empty(None);
        self.ask(Question::AddTransition);
    }

    pub(super) fn begin_empty(&mut self, path: Option<std::path::PathBuf>) {
        let mut document =
            path.as_deref().map(saving::name_of).map_or_else(Document::untitled, Document::empty);
        // It is watched only once it has been saved.
        document.file = path.map(|path| File::plain(path, Vec::new()));
        self.replace_document(document, self.state.results().options(), SavedRun::default());
        self.state.display.show(View::Plant);
    }

    pub(super) fn adopt(&mut self, opened: Arc<Opened>, asked_about: Option<Arc<Model>>) {
        // The model was edited while the file was being read.
        if asked_about.is_some_and(|model| !Arc::ptr_eq(&model, self.state.model())) {
            return self.unless_unsaved("open it", vec![Command::Adopt(opened, None)]);
        }
        let then = self.show_opened(&opened, SavedRun::default());
        self.offer_recovery(false, vec![then]);
    }

    /// Returns what the user is to be asked first.
    pub(super) fn show_opened(&mut self, opened: &Opened, run: SavedRun) -> Command {
        let mut document = Document::of(opened.model.clone());
        document.origin = opened.origin.clone();
        document.extras = opened.extras.clone();
        opened.file.iter().for_each(|file| document.attach(file.clone(), &self.state.workers));
        // Whoever names a run knows the model, and needs no introduction to it.
        let description = Some(&opened.model.description)
            .filter(|text| !text.is_empty() && run.script.events.is_empty());
        self.replace_document(document, self.state.results().options(), run);
        description.into_iter().for_each(|description| self.tell(text::printable(description)));
        opened.taken.iter().for_each(|taken| self.tell(format!("The plant is {taken}.")));
        if opened.extras.is_sight_assumed {
            self.tell(format!("The file names no intruder: {EditSight} chooses who sees what."));
        }
        if opened.warnings.is_empty() {
            return Command::AskForMissingSecret;
        }
        let title = format!("Opened with {}", text::count(opened.warnings.len(), "warning"));
        Menu::new(title, opened.warnings.iter().map(Diagnostic::summary))
            .choice("Go on", [Command::AskForMissingSecret])
            .ask()
    }

    pub(super) fn reload(&mut self) {
        // A file that is being rewritten in place would look broken.
        if self.errands.store.is_some() {
            return self.receive(Message::FileChanged);
        }
        let work = self.state.document.file.clone().map(opening::reload);
        self.errands.reload =
            work.map(|work| self.state.workers.spawn(move |budget, _| work(budget)));
    }

    pub(super) fn reloaded(&mut self, found: Result<Option<Arc<Opened>>, (Diagnostic, bool)>) {
        self.dialog.take_if(|dialog| dialog.subject == Subject::FileOnDisk);
        self.state.document.problem = None;
        let (problem, menu) = match found {
            Ok(None) => return,
            Ok(Some(opened)) if !self.state.is_dirty() => return self.take_from_disk(&opened),
            Ok(Some(opened)) => {
                let menu = Menu::new(
                    "The file changed on disk",
                    ["You have unsaved changes here too.".into()],
                );
                let load = format!("Load the file ({Undo} brings my changes back)");
                (
                    "changed on disk",
                    menu.choice("Keep my changes", [])
                        .choice(load, [Command::TakeFromDisk(opened)]),
                )
            }
            Err((mut error, is_there)) => {
                error.help.take_if(|_| !is_there);
                (
                    if is_there { "file is broken" } else { "file is gone" },
                    Menu::error("Not reloaded: the last good model stays", error),
                )
            }
        };
        self.state.document.problem = Some(problem);
        self.then([menu.about(Subject::FileOnDisk).ask()]);
    }

    pub(super) fn take_from_disk(&mut self, opened: &Opened) {
        // An open dialog's choices may be about states and events that are gone.
        self.dialog = None;
        let State { document, workspace, workers, .. } = &mut self.state;
        (document.file, document.problem) = (opened.file.clone(), None);
        document.extras = opened.extras.clone();
        discard(std::mem::replace(&mut document.saved, opened.model.clone()));
        workspace.reload(opened.model.clone(), workers);
        if let Some(warning) = opened.warnings.first() {
            let count = text::count(opened.warnings.len(), "warning");
            self.then([Command::Warn(format!("Reloaded, with {count}: {}", warning.summary()))]);
        }
    }

    /// Changes to a lesson's model are an exercise, so nobody is asked to save them.
    pub(super) fn has_unsaved_work(&self) -> bool {
        let is_exercise = self.state.lesson().is_some() && self.state.document.file.is_none();
        self.state.is_dirty() && !is_exercise
    }

    pub(super) fn unless_unsaved(&mut self, verb: &str, then: Vec<Command>) {
        if !self.has_unsaved_work() {
            return self.then(then);
        }
        let body = format!(
            "{} has changes that are not saved.",
            text::printable(&self.state.model().name)
        );
        let menu = Menu::new("Unsaved changes", [body])
            .choice(format!("Save, then {verb}"), [Command::Save(then.clone())])
            .choice(format!("Discard the changes and {verb}"), then)
            .choice("Go back", []);
        self.then([menu.about(Subject::UnsavedChanges).ask()]);
    }

    /// At the question about unsaved changes, this quits without them.
    pub(super) fn quit(&mut self) {
        let is_asked =
            self.dialog.as_ref().is_some_and(|dialog| dialog.subject == Subject::UnsavedChanges);
        self.then([if is_asked {
            Command::Leave
        } else {
            Command::UnlessUnsaved("quit", vec![Command::Leave])
        }]);
    }

    pub(super) fn save(&mut self, then: Vec<Command>) {
        match self.state.document.file.clone() {
            Some(file) => self.then([saving::save(&self.state, file, then)]),
            None => self.ask(Question::SaveAs(then)),
        }
    }

    pub(super) fn saved(&mut self, model: Arc<Model>, file: File) {
        let note = saving::note_on_options(self.state.results().options());
        self.tell(format!("Saved {}.{note}", saving::shown(&file.path)));
        let State { document, workers, .. } = &mut self.state;
        discard(std::mem::replace(&mut document.saved, model));
        document.attach(file, workers);
        // A reload that began before the save would take the new file for someone else's.
        self.errands.reload = None;
    }
}
