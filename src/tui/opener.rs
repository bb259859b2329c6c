//! Opening a built-in model, a nearby file or a saved run.

use std::path::{Path, PathBuf};

use super::App;
use super::dialog::{self, Choice, Dialog};
use super::jobs::Slot;
use super::saving::{shown, typed_path};
use crate::formats::{Input, Overrides, SavedRun};
use crate::{gallery, text};

const MODEL_EXTENSIONS: [&str; 5] = ["json", "fsm", "gen", "xml", "jff"];
/// The walk runs before the dialog opens, so it must stay short in any folder.
const ENTRIES_VISITED: usize = 3000;

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}

/// Files below the working folder, nearest first.
fn nearby_files(extensions: &[&str]) -> Vec<PathBuf> {
    let (mut folders, mut files, mut visited) =
        (std::collections::VecDeque::from([PathBuf::from(".")]), Vec::new(), 0);
    while let Some(folder) = folders.pop_front().filter(|_| visited < ENTRIES_VISITED) {
        let mut entries: Vec<_> =
            folder.read_dir().into_iter().flatten().flatten().take(ENTRIES_VISITED).collect();
        entries.sort_by(|a, b| {
            text::natural_order(&a.file_name().to_string_lossy(), &b.file_name().to_string_lossy())
        });
        visited += entries.len() + 1;
        for entry in entries {
            let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
            if name.starts_with('.') || name == "target" || name == "node_modules" {
                continue;
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push_back(path);
            } else if has_extension(&path, extensions) {
                files.push(path.strip_prefix(".").unwrap_or(&path).to_owned());
            }
        }
    }
    files
}

/// The listed choices that match, after the file that `typed` names exactly, wherever that is.
fn with_typed_file(
    listed: Vec<Choice>,
    typed: &str,
    file_choice: impl Fn(PathBuf) -> Choice,
) -> Vec<Choice> {
    let exact = typed_path(typed).ok().filter(|path| path.is_file()).map(file_choice);
    let mut choices = dialog::filtered(listed, typed);
    choices.retain(|choice| exact.as_ref().is_none_or(|exact| exact.label != choice.label));
    exact.into_iter().chain(choices).collect()
}

impl App {
    pub(super) fn opener(&mut self) {
        let open = |label: String, path: PathBuf, is_built_in: bool| {
            Choice::new(label, move |app| {
                let path = path.clone();
                app.unless_unsaved("open it", move |app| {
                    let path = path.clone();
                    let built_in = Input::built_in(&path.to_string_lossy()).filter(|_| is_built_in);
                    app.open(
                        move || built_in.map_or_else(|| Input::file(&path), Ok),
                        Overrides::default(),
                    );
                });
            })
        };
        let models: Vec<_> = gallery::entries().collect();
        let built_in = models.iter().map(|model| {
            open(model.name.clone(), model.name.clone().into(), true)
                .detail("built in")
                .description(&model.description)
        });
        let file = move |path: PathBuf| open(shown(&path), path, false);
        let listed =
            built_in.chain(nearby_files(&MODEL_EXTENSIONS).into_iter().map(file)).collect();
        let dialog = Dialog::finder("Open a model", move |app, typed| {
            with_typed_file(app.listed_choices(), typed, file)
        });
        self.show_dialog(dialog.listing(listed).footer("type a name or a path · ↑↓ · Enter · Esc"));
        let options = self.results.analysis.options;
        self.jobs.spawn(Slot::Dialog, move |budget, post| {
            for (at, model) in models.iter().enumerate() {
                let Ok(verdicts) = gallery::Verdicts::of(model, options, budget) else { return };
                let verdicts = verdicts.show(model);
                post.send(move |app| {
                    if let Some(dialog) = &mut app.dialog {
                        dialog.listed[at].detail = verdicts;
                    }
                    app.refresh_dialog();
                });
            }
        });
    }

    pub(super) fn load_saved_run(&mut self) {
        let file = |path: PathBuf| {
            Choice::new(shown(&path), move |app| {
                match Input::file(&path)
                    .and_then(|input| SavedRun::read(&input.label, &input.bytes, &app.plant()))
                {
                    Ok(run) => app.load_run(run, usize::MAX),
                    Err(error) => app.show_error("Not loaded", &error.to_string()),
                }
            })
        };
        let mut files = nearby_files(&["json"]);
        files.sort_by_key(|path| !path.to_string_lossy().ends_with("run.json"));
        let listed: Vec<Choice> = files.into_iter().map(file).collect();
        self.show_dialog(
            Dialog::finder("Load a saved run", move |_, typed| {
                with_typed_file(listed.clone(), typed, file)
            })
            .footer("type a name or a path · ↑↓ · Enter · Esc"),
        );
    }
}
