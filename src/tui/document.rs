//! The open model's file: opening it, and reloading it when it changes on disk.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use super::dialog::{Choice, Dialog};
use super::jobs::{Message, Slot};
use super::view::Display;
use super::{App, View};
use crate::analysis::Options;
use crate::analysis::run::Script;
use crate::budget::{Budget, Stop};
use crate::formats::{
    self, Diagnostic, Format, Input, Loaded, Overrides, ReadError, SavedRun, builtin,
};
use crate::model::{Intruder, Model};
use crate::text;

/// An editor's save is several operations, and the file is read after the last.
const SETTLING: Duration = Duration::from_millis(100);

/// What the command line asks the explorer to open with.
#[derive(Default)]
pub(crate) struct Start {
    pub input: Option<Input>,
    pub overrides: Overrides,
    pub trace: Option<String>,
    pub run: Option<Input>,
    pub view: Option<View>,
}

pub(super) struct File {
    pub path: PathBuf,
    /// As last opened, reloaded or saved.
    pub bytes: Vec<u8>,
    pub format: Format,
    pub has_comments: bool,
    /// Flags that changed the model as it was read. A reload applies them again.
    pub overrides: Overrides,
    _watcher: Option<RecommendedWatcher>,
}

pub(super) struct Document {
    /// The model as it is on disk, or as it was opened.
    pub saved: Arc<Model>,
    pub is_dirty: bool,
    pub file: Option<File>,
    /// By name, since undo and reloading put other versions of the model on screen.
    pub marked: Vec<String>,
    /// Why the file on disk is not the model on screen.
    pub problem: Option<&'static str>,
    pub reload_at: Option<Instant>,
}

impl Document {
    pub fn of(model: Arc<Model>) -> Self {
        Self {
            saved: model,
            is_dirty: false,
            file: None,
            marked: Vec::new(),
            problem: None,
            reload_at: None,
        }
    }

    pub fn untitled() -> Self {
        let intruders = vec![Intruder { name: "I1".into(), observes: Vec::new() }];
        Self::of(Arc::new(Model { name: "untitled".into(), intruders, ..Model::default() }))
    }

    pub fn note_change(&mut self) {
        self.reload_at = Some(Instant::now() + SETTLING);
    }
}

fn marked_names(loaded: &Loaded) -> Vec<String> {
    loaded.marked.iter().map(|&state| loaded.model.states.name(state).to_owned()).collect()
}

/// A limit that is reached while reading counts as a fault of the file.
fn read(input: &Input, overrides: &Overrides, budget: &Budget) -> Result<Loaded, ReadError> {
    let stopped = |stop: Stop| {
        Err(Diagnostic::new(&input.label, stop.to_string()).with_help(stop.advice()).into())
    };
    input.clone().read_within(overrides.clone(), budget).unwrap_or_else(stopped)
}

impl App {
    pub fn start(&mut self, start: Start) -> Result<(), Diagnostic> {
        let is_first_visit = start.input.is_none() && start.trace.is_none();
        let input = start
            .input
            .or_else(|| Input::built_in(builtin::DEFAULT))
            .expect("the default model is built in");
        match read(&input, &start.overrides, &Budget::new(self.settings.limits)) {
            Ok(loaded) => self.adopt(input, loaded, start.overrides),
            Err(ReadError::ChooseAutomaton { names, .. })
                if start.trace.is_none() && start.run.is_none() =>
            {
                self.choose_automata(input, names, start.overrides, Vec::new());
            }
            Err(error) => return Err(error.diagnostic().clone()),
        }
        let plant = self.plant();
        if let Some(typed) = start.trace {
            let events = formats::read_run(&plant, &[], &typed)
                .map_err(|cause| Diagnostic::new("--trace", cause))?;
            self.set_run(Script::plain(events).into(), usize::MAX);
        }
        if let Some(run) = start.run {
            self.set_run(SavedRun::read(&run.label, &run.bytes, &plant)?, usize::MAX);
        }
        self.display.show(start.view.unwrap_or_default());
        // Whoever names a run knows the model, and needs no introduction to it.
        self.notice.take_if(|_| !self.run.events().is_empty());
        if is_first_visit {
            self.tell("New here? 0 starts the lessons. Or press e, type cab and Enter. ? is help.");
        }
        Ok(())
    }

    /// Makes `document` the open one, with nothing left of the last.
    pub(super) fn replace_document(&mut self, document: Document, options: Options) {
        let model = document.saved.clone();
        self.document = document;
        self.close_dialog();
        self.jobs.abandon(|slot| matches!(slot, Slot::Load | Slot::Reload));
        self.run.saved = SavedRun::default();
        self.install(model, options);
        self.results.earlier.clear();
        self.history = Default::default();
        self.timeline = Default::default();
        self.graph_panes.clear();
        self.lists.clear();
        let Display { view, naming, .. } = self.display;
        self.display = Display { naming, ..Display::default() };
        self.display.show(view);
    }

    pub(super) fn new_model(&mut self) {
        self.leave_lesson();
        self.replace_document(Document::untitled(), self.results.analysis.options);
        self.display.show(View::Plant);
        self.add_transition();
    }

    pub(super) fn watched_file(
        &self,
        path: PathBuf,
        bytes: Vec<u8>,
        loaded: Option<&Loaded>,
        overrides: Overrides,
    ) -> File {
        let (format, has_comments) =
            loaded.map_or((Format::Model, false), |loaded| (loaded.format, loaded.has_comments));
        File { _watcher: self.watch(&path), path, bytes, format, has_comments, overrides }
    }

    /// Watches the folder, since many editors save by renaming a new file over the old one.
    fn watch(&self, path: &Path) -> Option<RecommendedWatcher> {
        let paths = [
            std::path::absolute(path).ok()?,
            path.canonicalize().ok().filter(|real| real.is_file())?,
        ];
        let (sender, names) =
            (self.jobs.sender(), paths.clone().map(|path| path.file_name().map(ToOwned::to_owned)));
        let mut watcher =
            notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
                let is_ours =
                    |path: &PathBuf| names.iter().any(|name| name.as_deref() == path.file_name());
                if event
                    .is_ok_and(|event| !event.kind.is_access() && event.paths.iter().any(is_ours))
                {
                    let _ = sender.send(Message::FileChanged);
                }
            })
            .ok()?;
        paths
            .iter()
            .try_for_each(|path| watcher.watch(path.parent()?, RecursiveMode::NonRecursive).ok())?;
        Some(watcher)
    }

    fn adopt(&mut self, input: Input, loaded: Loaded, overrides: Overrides) {
        let file =
            input.path.map(|path| self.watched_file(path, input.bytes, Some(&loaded), overrides));
        let (marked, Loaded { model, warnings, .. }) = (marked_names(&loaded), loaded);
        let description = text::printable(&model.description).into_owned();
        self.leave_lesson();
        self.replace_document(
            Document { file, marked, ..Document::of(Arc::new(model)) },
            self.results.analysis.options,
        );
        if !description.is_empty() {
            self.tell(description);
        }
        if warnings.is_empty() {
            return self.ask_for_missing_secret();
        }
        let go_on = Choice::new("Go on", App::ask_for_missing_secret);
        let title = format!("Opened with {}", text::count(warnings.len(), "warning"));
        self.show_dialog(
            Dialog::menu(&title, vec![go_on]).body(warnings.iter().map(Diagnostic::summary)),
        );
    }

    /// A faulty file leaves the open model as it is.
    pub(super) fn open(
        &mut self,
        locate: impl FnOnce() -> Result<Input, Diagnostic> + Send + 'static,
        overrides: Overrides,
    ) {
        let asked_about = self.plant().model.clone();
        self.jobs.spawn(Slot::Load, move |budget, post| {
            let read = locate().map(|input| (read(&input, &overrides, budget), input));
            post.send(move |app| match read {
                Ok((Ok(loaded), input)) if Arc::ptr_eq(&asked_about, &app.plant().model) => {
                    app.adopt(input, loaded, overrides)
                }
                // The model was edited while the file was being read.
                Ok((Ok(loaded), input)) => app.unless_unsaved("open it", move |app| {
                    app.adopt(input.clone(), loaded.clone(), overrides.clone())
                }),
                Ok((Err(ReadError::ChooseAutomaton { names, .. }), input)) => {
                    app.choose_automata(input, names, overrides, Vec::new())
                }
                Ok((Err(ReadError::Invalid(error)), _)) | Err(error) => {
                    app.show_error("Not opened", &error.to_string())
                }
            });
        });
    }

    fn choose_automata(
        &mut self,
        input: Input,
        names: Vec<String>,
        overrides: Overrides,
        picked: Vec<String>,
    ) {
        let shared = Arc::new((input, names, overrides));
        let mut choices = Vec::new();
        for name in &shared.1 {
            let (shared, name, mut picked) = (shared.clone(), name.clone(), picked.clone());
            let (was_picked, label) = (picked.contains(&name), text::printable(&name).into_owned());
            if was_picked {
                picked.retain(|other| *other != name)
            } else {
                picked.push(name)
            }
            let place = choices.len();
            choices.push(Choice::checkbox(was_picked, &label, move |app| {
                let (input, names, overrides) = (*shared).clone();
                app.choose_automata(input, names, overrides, picked.clone());
                app.dialog = app.dialog.take().map(|dialog| dialog.selecting(place));
            }));
        }
        if !picked.is_empty() {
            let label = if picked.len() == 1 {
                "Open it".into()
            } else {
                format!("Open the composition of these {}", picked.len())
            };
            let shared = shared.clone();
            choices.push(Choice::new(label, move |app| {
                let (input, _, overrides) = (*shared).clone();
                app.open(move || Ok(input), Overrides { automata: picked.clone(), ..overrides });
            }));
        }
        let body = format!(
            "{} holds several automata. Enter picks one; several are composed. Then choose Open, at the end.",
            text::printable(&shared.0.label)
        );
        self.show_dialog(
            Dialog::menu("Which automata?", choices)
                .body([body])
                .footer("Enter picks · End goes to Open · Esc"),
        );
    }

    pub(super) fn reload(&mut self) {
        let Some(file) = &self.document.file else { return };
        let (path, known, overrides) =
            (file.path.clone(), file.bytes.clone(), file.overrides.clone());
        self.jobs.spawn(Slot::Reload, move |budget, post| {
            let read = Input::file(&path).and_then(|input| match input.bytes == known {
                true => Ok(None),
                false => Ok(Some((
                    read(&input, &overrides, budget).map_err(|error| error.diagnostic().clone())?,
                    input.bytes,
                ))),
            });
            post.send(move |app| app.reloaded(read));
        });
    }

    fn reloaded(&mut self, read: Result<Option<(Loaded, Vec<u8>)>, Diagnostic>) {
        self.dialog.take_if(|dialog| dialog.is_about_the_file);
        self.document.problem = None;
        let mut dialog = match read {
            Ok(None) => return,
            Ok(Some((loaded, bytes))) if !self.document.is_dirty => {
                return self.take_from_disk(loaded, bytes);
            }
            Ok(Some((loaded, bytes))) => {
                self.document.problem = Some("changed on disk");
                let load = Choice::new("Load the file (u brings my changes back)", move |app| {
                    app.take_from_disk(loaded.clone(), bytes.clone())
                });
                Dialog::menu(
                    "The file changed on disk",
                    vec![Choice::new("Keep my changes", |_| {}), load],
                )
                .body(["You have unsaved changes here too.".into()])
            }
            Err(mut error) => {
                let is_there = self.document.file.as_ref().is_some_and(|file| file.path.exists());
                error.help.take_if(|_| !is_there);
                self.document.problem =
                    Some(if is_there { "file is broken" } else { "file is gone" });
                Dialog::reader(
                    "Not reloaded: the last good model stays",
                    error.to_string().lines().map(String::from).collect(),
                )
            }
        };
        dialog.is_about_the_file = true;
        self.show_dialog(dialog);
    }

    fn take_from_disk(&mut self, loaded: Loaded, bytes: Vec<u8>) {
        if let Some(file) = &mut self.document.file {
            (file.bytes, file.format, file.has_comments) =
                (bytes, loaded.format, loaded.has_comments);
        }
        // An open dialog's choices may be about states and events that are gone.
        self.close_dialog();
        self.remember();
        (self.document.marked, self.document.saved, self.document.problem) =
            (marked_names(&loaded), Arc::new(loaded.model), None);
        let cut = self.install(self.document.saved.clone(), self.results.analysis.options);
        match loaded.warnings.first() {
            Some(warning) => self.object(format!(
                "Reloaded, with {}: {}",
                text::count(loaded.warnings.len(), "warning"),
                warning.summary()
            )),
            None => self.tell(format!("Reloaded from disk.{cut}")),
        }
    }
}
