//! Choosing a file to open, or to write.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::choices::{Choice, Listing};
use super::dialog::{Dialog, Refusal, Request};
use crate::budget::Budget;
use crate::formats::{Format, Input, Overrides, Target};
use crate::model::Model;
use crate::render::figure::{FigureFormat, table};
use crate::tui::command::Command;
use crate::tui::keys::Action::NextPane;
use crate::tui::platform::Report;
use crate::tui::state::{Plan, State};
use crate::tui::tasks::saving::{self, file_stem, shown, typed_path, unless_it_exists};
use crate::tui::tasks::{exporting, opening};
use crate::tui::view::PaneId;
use crate::{gallery, text};

/// The walk must stay short in any folder.
const ENTRIES_VISITED: usize = 3000;

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}

/// Files below the working folder, nearest first.
fn nearby_files(extensions: &[&str]) -> Vec<PathBuf> {
    let (mut folders, mut files, mut visited) =
        (VecDeque::from([PathBuf::from(".")]), Vec::new(), 0);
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

const PATH_KEYS: &str = "type a name or a path · ↑↓ · Enter · Esc";
const EXPORT_KEYS: &str = "Enter writes it · ↑↓ other formats · Esc";
const UNKNOWN_EXTENSION: &str = "end the name with one of the extensions below";

/// The choices that match, after the file that `typed` names exactly, wherever that is.
fn with_typed_file(
    all: Listing,
    typed: &str,
    file_choice: impl Fn(PathBuf) -> Choice,
    budget: &Budget,
) -> Listing {
    let exact = typed_path(typed).ok().filter(|path| path.is_file()).map(file_choice);
    let matching = all.filtered(typed, budget);
    let others = matching
        .iter()
        .filter(|choice| exact.as_ref().is_none_or(|exact| exact.label != choice.label));
    let mut listing: Listing = exact.clone().into_iter().chain(others).collect();
    listing.full_length = all.length;
    listing
}

pub fn open(state: &State) -> Dialog {
    let (on_screen, options) = (state.model().clone(), state.results().options());
    let choice = move |label: String, path: PathBuf, is_built_in: bool| {
        let locate = move || {
            Input::built_in(&path.to_string_lossy())
                .filter(|_| is_built_in)
                .map_or_else(|| Input::file(&path), Ok)
        };
        Choice::new(
            label,
            [Command::UnlessUnsaved(
                "open it",
                vec![opening::open(locate, Overrides::default(), on_screen.clone())],
            )],
        )
    };
    let (nearby, built_in) = (OnceLock::new(), OnceLock::new());
    let dialog = Dialog::finder("Open a model", move |request, budget, report| {
        let models: &Vec<(Arc<Model>, OnceLock<String>)> = built_in
            .get_or_init(|| gallery::entries().map(|model| (model, OnceLock::new())).collect());
        let file = |path: PathBuf| choice(shown(&path), path, false);
        let list = || {
            let gallery = models.iter().map(|(model, verdicts)| {
                choice(model.name.clone(), model.name.clone().into(), true)
                    .detail(verdicts.get().map_or("built in", String::as_str))
                    .description(&model.description)
            });
            let files = nearby
                .get_or_init(|| nearby_files(&Vec::from_iter(Format::extensions())))
                .iter()
                .cloned()
                .map(file);
            with_typed_file(gallery.chain(files).collect(), &request.typed, file, budget)
        };
        for (model, known) in models.iter().filter(|entry| entry.1.get().is_none()) {
            report.send(list());
            let Ok(verdicts) = gallery::Verdicts::of(model, options, budget) else { break };
            known.get_or_init(|| verdicts.show(model));
        }
        list()
    });
    dialog.footer(PATH_KEYS)
}

pub fn load_run(state: &State) -> Dialog {
    let (model, nearby) = (state.model().clone(), OnceLock::new());
    let dialog = Dialog::finder("Load a saved run", move |request, budget, _| {
        let file =
            |path: PathBuf| Choice::new(shown(&path), [opening::load_run(path, model.clone())]);
        let mut files = nearby.get_or_init(|| nearby_files(&["json"])).clone();
        files.sort_by_key(|path| !path.to_string_lossy().ends_with("run.json"));
        with_typed_file(files.into_iter().map(file).collect(), &request.typed, file, budget)
    });
    dialog.footer(PATH_KEYS)
}

pub fn save_as(state: &State, then: Vec<Command>) -> Dialog {
    let (model, extras) = (state.model().clone(), state.document.extras.clone());
    let open = state.document.file.as_ref().map_or(Path::new(""), |file| &file.path);
    let old = state.document.file.as_ref().map(|file| file.bytes.clone()).unwrap_or_default();
    let named = |suffix| open.with_file_name(file_stem(&model, suffix) + ".json");
    let suggested = if named("") == open { named("2") } else { named("") };
    Dialog::prompt("Save the model as", &suggested.to_string_lossy(), move |typed| {
        Ok(vec![saving::save_as(
            typed_path(typed)?,
            old.clone(),
            model.clone(),
            extras.clone(),
            then.clone(),
        )?])
    })
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Offers the typed name with each of these extensions.
fn offering(dialog: Dialog, kinds: &'static [(&str, &str)]) -> Dialog {
    let list = move |request: &Request, _: &Budget, _: &Report<Listing>| {
        let typed = &request.typed;
        let stem = typed.strip_suffix(".run.json").map_or_else(
            || Path::new(typed).with_extension("").to_string_lossy().into_owned(),
            String::from,
        );
        let choice = |(extension, what): &(&str, &str)| {
            Choice::completion(format!("{stem}.{extension}"), format!("{stem}.{extension}"))
                .detail(*what)
        };
        kinds.iter().map(choice).collect()
    };
    dialog.suggesting(list).footer(EXPORT_KEYS)
}

pub fn export(state: &State) -> Result<Dialog, Refusal> {
    const KINDS: [(&str, &str); 5] = [
        ("svg", "picture"),
        ("tex", "TikZ"),
        ("dot", "Graphviz"),
        ("fsm", "DESUMA, MDESops"),
        ("gen", "libFAUDES"),
    ];
    if state.display.focus == PaneId::Why {
        return export_explanation(state);
    } else if state.display.focused_part().is_none() {
        return Ok(export_run(state, "md"));
    }
    let (selection, pipeline) = state
        .focused
        .clone()
        .zip(state.results().pipeline().cloned())
        .ok_or("This pane has nothing to export yet.")?;
    let (model, naming, part) = (state.model(), state.display.naming, selection.part);
    let extras = state.document.extras.clone();
    let what = if selection.grid.is_some() { "Grid".into() } else { part.title(model) };
    let (heading, title) = (format!("Export {what}"), format!("{}: {what}", model.name));
    let name = format!("{}.svg", file_stem(model, &what.to_lowercase()));
    let dialog = Dialog::prompt(&heading, &name, move |typed| {
        let path = typed_path(typed)?;
        let figure = |format| {
            exporting::Figure {
                plant: pipeline.plant.clone(),
                selection: selection.clone(),
                naming,
                title: title.clone(),
                format,
                path: path.clone(),
            }
            .write()
        };
        let automaton = |target| {
            exporting::automaton(pipeline.clone(), part, extras.clone(), target, path.clone())
        };
        let write = match extension(&path).as_str() {
            "svg" => figure(FigureFormat::Svg),
            "tex" | "tikz" => figure(FigureFormat::Tikz),
            "dot" | "gv" => figure(FigureFormat::Dot),
            "fsm" if part.is_automaton() => automaton(Target::Fsm),
            "gen" if part.is_automaton() => automaton(Target::Gen),
            _ => return Err(UNKNOWN_EXTENSION.into()),
        };
        Ok(vec![unless_it_exists(&path, write)])
    });
    Ok(offering(dialog, &KINDS[..if part.is_automaton() { 5 } else { 3 }]))
}

fn export_explanation(state: &State) -> Result<Dialog, Refusal> {
    let (model, explanation) = (state.model().clone(), state.results().explanation());
    if explanation.findings.is_empty() {
        return Err("This pane has nothing to export yet.");
    }
    let name = format!("{}.md", file_stem(&model, "why"));
    let dialog = Dialog::prompt("Export the explanation", &name, move |typed| {
        let path = typed_path(typed)?;
        let is_latex = match extension(&path).as_str() {
            "md" => false,
            "tex" => true,
            _ => return Err(UNKNOWN_EXTENSION.into()),
        };
        Ok(store(path, table::findings(&explanation.findings, &model, is_latex)))
    });
    Ok(offering(dialog, &[("md", "Markdown tables"), ("tex", "LaTeX tables")]))
}

fn store(path: PathBuf, content: String) -> Vec<Command> {
    let target = path.clone();
    let write = Command::Store(Arc::new(move |_| {
        saving::write(&target, &content, vec![saving::wrote(&target)])
    }));
    vec![unless_it_exists(&path, write)]
}

pub fn export_run(state: &State, suggested: &str) -> Dialog {
    const KINDS: [(&str, &str); 3] =
        [("md", "Markdown table"), ("tex", "LaTeX table"), ("run.json", "a run to load again")];
    let (replay, name) =
        (state.run().replay.clone(), format!("{}.{suggested}", file_stem(state.model(), "")));
    // A file cannot say which machine is meant.
    let is_by_machines =
        state.workspace.follows_machines() && state.run().insertion().inserter().is_some();
    let dialog = Dialog::prompt("Export the run", &name, move |typed| {
        let (path, rows) = (typed_path(typed)?, || table::run_rows(&replay.plant, &replay.steps));
        let content = match extension(&path).as_str() {
            "json" if !is_by_machines => replay.saved.write(&replay.plant.model),
            _ if matches!(replay.plan, Plan::Pending(_)) => {
                return Err(
                    "the insertions were still being chosen: close this, and try again".into()
                );
            }
            "json" => replay.spelled_out().write(&replay.plant.model),
            _ if replay.plant.is_stand_in() => {
                return Err(
                    "the estimates are not known, so only a .run.json can be written".into()
                );
            }
            "md" => table::markdown(&rows()),
            "tex" => table::latex(&rows()),
            _ => return Err(UNKNOWN_EXTENSION.into()),
        };
        Ok(store(path, content))
    });
    offering(
        dialog.body([format!("To export a graph instead, go to its pane with {NextPane} first.")]),
        &KINDS,
    )
}
