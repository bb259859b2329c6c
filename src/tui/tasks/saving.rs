//! Writing files, and the questions that keep anything from being lost.

use std::path::{Path, PathBuf, is_separator};
use std::sync::Arc;

use crate::analysis::Options;
use crate::formats::{self, Extras, Format, Overrides, Target, Written};
use crate::model::{Edit, Model, Named};
use crate::text;
use crate::tui::command::{Command, Menu, Question};
use crate::tui::state::{File, State, UNTITLED, stopped};

/// A typed path, with `~` for the home folder. Windows copies a path in quotes.
pub fn typed_path(typed: &str) -> Result<PathBuf, String> {
    let typed = typed.trim();
    let typed = typed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(typed);
    let below_home = typed.strip_prefix('~').and_then(|rest| rest.strip_prefix(is_separator));
    match below_home.zip(std::env::home_dir()) {
        _ if typed.is_empty() => Err("type a file name".into()),
        Some((rest, home)) => Ok(home.join(rest)),
        None => Ok(typed.into()),
    }
}

pub fn shown(path: &Path) -> String {
    text::printable(&path.to_string_lossy()).into_owned()
}

/// The model's name, made fit to begin a file name.
pub fn file_stem(model: &Model, suffix: &str) -> String {
    let name = [model.name.as_str(), suffix].join(" ");
    let words: Vec<&str> =
        name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "model".into() } else { words.join("-") }
}

/// What a model in this file is called, unless it says otherwise.
pub fn name_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// `write` itself if `path` is new, and otherwise the question whether to do it.
pub fn unless_it_exists(path: &Path, write: Command) -> Command {
    let path = path.to_owned();
    Command::Store(Arc::new(move |_| {
        if !path.exists() {
            return vec![write.clone()];
        }
        let question = Menu::new("Overwrite?", [format!("{} exists already.", shown(&path))])
            .choice("Leave it as it is", [])
            .choice("Overwrite it", [write.clone()]);
        vec![question.ask()]
    }))
}

/// Returns `done` if it was written, and otherwise the error to show.
pub fn write(path: &Path, content: &str, done: Vec<Command>) -> Vec<Command> {
    match formats::write_atomically(path, content.as_bytes()) {
        Ok(()) => done,
        Err(error) => {
            vec![Menu::error("Not written", format!("Cannot write {}: {error}", shown(path))).ask()]
        }
    }
}

pub fn wrote(path: &Path) -> Command {
    Command::Tell(format!("Wrote {}.", shown(path)))
}

pub fn note_on_options(options: Options) -> &'static str {
    match options == Options::default() {
        true => "",
        false => " The rule and the bound are no part of a model: give --rule and --max-insert.",
    }
}

/// Saves over the open file, after asking about whatever that would lose.
pub fn save(state: &State, file: File, then: Vec<Command>) -> Command {
    let (model, is_dirty) = (state.model().clone(), state.is_dirty());
    let note = note_on_options(state.results().options());
    Command::Store(Arc::new(move |_| {
        let on_disk = formats::read_bytes(&file.path).ok();
        let has_flags = file.overrides != Overrides::default();
        if !is_dirty
            && !has_flags
            && file.format == Format::Model
            && on_disk.as_ref() == Some(&*file.bytes)
        {
            return vec![Command::Tell(format!("The model has no changes to save.{note}"))];
        }
        let revised = formats::revise_model(&file.path, &file.bytes, &model);
        let losses = [
            (
                file.format != Format::Model,
                "is in another tool's format, and would become a JSON model file",
            ),
            (
                on_disk.as_ref().is_some_and(|bytes| *bytes != *file.bytes),
                "has changed on disk since it was opened",
            ),
            (
                file.format == Format::Model && !file.bytes.is_empty() && revised.is_none(),
                "would be laid out anew, without any comments",
            ),
            (
                on_disk.is_some() && has_flags,
                "was opened with flags, whose values would replace its own",
            ),
        ];
        let losses: Vec<&str> =
            losses.into_iter().filter(|loss| loss.0).map(|loss| loss.1).collect();
        if losses.is_empty() {
            return write_model(&file.path, revised, &model, &then);
        }
        let question =
            Menu::new("Overwrite?", [format!("{} {}.", shown(&file.path), losses.join(". It "))])
                .choice("Save as a new file", [Command::Ask(Question::SaveAs(then.clone()))])
                .choice(
                    "Overwrite it",
                    [save_to(file.path.clone(), file.bytes.clone(), model.clone(), then.clone())],
                )
                .choice("Go back", []);
        vec![question.ask()]
    }))
}

/// In the format that the extension names. Fails with the cause if there is no such writer.
pub fn save_as(
    path: PathBuf,
    old: Arc<Vec<u8>>,
    model: Arc<Model>,
    extras: Extras,
    then: Vec<Command>,
) -> Result<Command, String> {
    let target = Target::of(&path)?;
    let write = match target {
        Target::Model if model.name == UNTITLED => {
            let naming = Edit::Rename(Named::Model, name_of(&path));
            let mut named = Model::clone(&model);
            named.apply(&naming)?;
            let saved = Command::Tell(format!("Saved {}.", shown(&path)));
            save_to(
                path.clone(),
                old,
                Arc::new(named),
                [vec![Command::Edit(vec![naming]), saved], then].concat(),
            )
        }
        Target::Model => save_to(path.clone(), old, model, then),
        _ => save_copy(path.clone(), target, model, extras, then),
    };
    Ok(unless_it_exists(&path, write))
}

/// Another tool's format holds less, so the open file and its unsaved changes stay as they are.
fn save_copy(
    path: PathBuf,
    target: Target,
    model: Arc<Model>,
    extras: Extras,
    then: Vec<Command>,
) -> Command {
    const SUMMARY: &str = "This format holds the plant, with the secret states marked. It has no \
        intruders: an event is observable if any of them sees it.";
    Command::Store(Arc::new(move |budget| {
        let Written { text, warnings } = match model.flattened(budget) {
            Ok((flat, _)) => extras.renamed_as_in(&model).write(&flat, target),
            Err(stop) => return vec![Command::Warn(stopped(&stop))],
        };
        let (path, done) = (path.clone(), [&[wrote(&path)], &then[..]].concat());
        let write_copy = Command::Store(Arc::new(move |_| write(&path, &text, done.clone())));
        let warnings = warnings.iter().map(|warning| format!("Warning: {warning}."));
        let body = [SUMMARY.into()].into_iter().chain(warnings);
        let ask_again = Command::Ask(Question::SaveAs(then.clone()));
        let question = Menu::new("Write a copy that holds less?", body)
            .choice("Write the copy", [write_copy])
            .choice("Choose another name: .json keeps the whole model", [ask_again]);
        vec![question.ask()]
    }))
}

/// In the layout of `old`, the text that the model was opened from.
fn save_to(path: PathBuf, old: Arc<Vec<u8>>, model: Arc<Model>, then: Vec<Command>) -> Command {
    Command::Store(Arc::new(move |_| {
        write_model(&path, formats::revise_model(&path, &old, &model), &model, &then)
    }))
}

fn write_model(
    path: &Path,
    revised: Option<String>,
    model: &Arc<Model>,
    then: &[Command],
) -> Vec<Command> {
    let content = revised.unwrap_or_else(|| formats::write_model(model));
    if let Err(error) = formats::read(&shown(path), content.as_bytes(), &Overrides::default()) {
        let cause = format!("The file could not be opened again: {}.", error.cause);
        return vec![Menu::error("Not saved", cause).ask()];
    }
    let file = File::plain(path.into(), content.clone().into());
    write(path, &content, [&[Command::Saved(model.clone(), file)], then].concat())
}
