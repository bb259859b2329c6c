//! Writing files, and the questions that keep anything from being lost.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::App;
use super::app::{Command, Request};
use super::dialog::{Choice, Dialog};
use crate::formats::{self, Format, Overrides};
use crate::text;

const UNSAVED: &str = "Unsaved changes";

/// A typed path, with `~` for the home folder.
pub(super) fn typed_path(typed: &str) -> Result<PathBuf, String> {
    match (typed.trim(), std::env::home_dir()) {
        ("", _) => Err("type a file name".into()),
        (typed, Some(home)) if typed.starts_with("~/") => Ok(home.join(&typed[2..])),
        (typed, _) => Ok(typed.into()),
    }
}

pub(super) fn shown(path: &Path) -> String {
    text::printable(&path.to_string_lossy()).into_owned()
}

impl App {
    /// The model's name, made fit to begin a file name.
    pub(super) fn file_stem(&self, suffix: &str) -> String {
        let name = [self.plant().model.name.as_str(), suffix].join(" ");
        let words: Vec<&str> =
            name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        if words.is_empty() { "model".into() } else { words.join("-") }
    }

    pub(super) fn unless_unsaved(&mut self, verb: &str, proceed: impl Fn(&mut App) + 'static) {
        if !self.document.is_dirty || self.is_lessons_own_model() {
            return proceed(self);
        }
        let proceed: Command = Rc::new(proceed);
        let after_saving = proceed.clone();
        let choices = vec![
            Choice::new(format!("Save, then {verb}"), move |app| {
                app.save(Some(after_saving.clone()))
            }),
            Choice::new(format!("Discard the changes and {verb}"), move |app| proceed(app)),
            Choice::new("Go back", |_| {}),
        ];
        self.show_dialog(
            Dialog::menu(UNSAVED, choices)
                .footer("Enter · Esc · Ctrl-C quits without saving")
                .body([format!(
                    "{} has changes that are not saved.",
                    text::printable(&self.plant().model.name)
                )]),
        );
    }

    /// Ctrl-C at the question about unsaved changes quits without them.
    pub(super) fn quit(&mut self) {
        let leave = |app: &mut App| app.request = Some(Request::Quit(None));
        if self.dialog.as_ref().is_some_and(|dialog| dialog.title == UNSAVED) {
            leave(self)
        } else {
            self.unless_unsaved("quit", leave)
        }
    }

    /// Runs `write` at once if `path` is new, and otherwise only when the user agrees.
    pub(super) fn unless_it_exists(
        &mut self,
        path: PathBuf,
        write: impl Fn(&mut App, &Path) + 'static,
    ) {
        if !path.exists() {
            return write(self, &path);
        }
        let body = format!("{} exists already.", shown(&path));
        let choices = vec![
            Choice::new("Leave it as it is", |_| {}),
            Choice::new("Overwrite it", move |app| write(app, &path)),
        ];
        self.show_dialog(Dialog::menu("Overwrite?", choices).body([body]));
    }

    pub(super) fn write_file(&mut self, path: &Path, content: &str) -> bool {
        let written = formats::write_atomically(path, content.as_bytes());
        match &written {
            Ok(()) => self.tell(format!("Wrote {}.", shown(path))),
            Err(error) => {
                self.show_error("Not written", &format!("Cannot write {}: {error}", shown(path)))
            }
        }
        written.is_ok()
    }

    pub(super) fn save(&mut self, then: Option<Command>) {
        let Some(file) = &self.document.file else { return self.save_as(then) };
        let on_disk = formats::read_bytes(&file.path).ok();
        let has_flags = file.overrides != Overrides::default();
        let losses = [
            (
                file.format != Format::Model,
                "is in another tool's format, and would become a JSON model file",
            ),
            (
                on_disk.as_ref().is_some_and(|bytes| *bytes != file.bytes),
                "has changed on disk since it was opened",
            ),
            (on_disk.is_some() && file.has_comments, "has comments, which saving would remove"),
            (
                on_disk.is_some() && has_flags,
                "was opened with flags, whose values would replace its own",
            ),
        ];
        let losses: Vec<&str> =
            losses.into_iter().filter(|loss| loss.0).map(|loss| loss.1).collect();
        if !self.document.is_dirty
            && !has_flags
            && file.format == Format::Model
            && on_disk.as_ref() == Some(&file.bytes)
        {
            return self
                .tell(format!("The model has no changes to save.{}", self.unsaved_options()));
        } else if losses.is_empty() {
            return self.write_model(&file.path.clone(), then);
        }
        let loss = losses.join(". It ");
        let (path, other) = (file.path.clone(), then.clone());
        let body = format!("{} {loss}.", shown(&path));
        let choices = vec![
            Choice::new("Save as a new file", move |app| app.save_as(other.clone())),
            Choice::new("Overwrite it", move |app| app.write_model(&path, then.clone())),
            Choice::new("Go back", |_| {}),
        ];
        self.show_dialog(Dialog::menu("Overwrite?", choices).body([body]));
    }

    fn unsaved_options(&self) -> &'static str {
        let is_default = self.results.analysis.options == Default::default();
        if is_default {
            ""
        } else {
            " The rule and the bound are no part of a model: give --rule and --max-insert."
        }
    }

    pub(super) fn save_as(&mut self, then: Option<Command>) {
        let folder = self
            .document
            .file
            .as_ref()
            .and_then(|file| file.path.parent())
            .unwrap_or(Path::new(""));
        let names = (1..).map(|n| {
            folder.join(format!(
                "{}.json",
                self.file_stem(&if n == 1 { String::new() } else { n.to_string() })
            ))
        });
        let free = names.take(100).find(|path| !path.exists()).unwrap_or_default();
        self.show_dialog(Dialog::prompt(
            "Save the model as",
            &free.to_string_lossy(),
            move |app, typed| {
                let then = then.clone();
                app.unless_it_exists(typed_path(typed)?, move |app, path| {
                    app.write_model(path, then.clone())
                });
                Ok(())
            },
        ));
    }

    fn write_model(&mut self, path: &Path, then: Option<Command>) {
        let model = self.plant().model.clone();
        let content = formats::write_model(&model);
        if let Err(error) = formats::read(&shown(path), content.as_bytes(), &Overrides::default()) {
            return self.show_error(
                "Not saved",
                &format!("The file could not be opened again: {}.", error.diagnostic().cause),
            );
        }
        if self.write_file(path, &content) {
            self.document.file =
                Some(self.watched_file(path.into(), content.into(), None, Overrides::default()));
            (self.document.saved, self.document.is_dirty, self.document.problem) =
                (model, false, None);
            self.tell(format!("Saved {}.{}", shown(path), self.unsaved_options()));
            then.into_iter().for_each(|then| then(self));
        }
    }
}
