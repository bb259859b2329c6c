//! Exporting the focused pane with its highlights, and the run as a table or a file.

use std::path::{Path, PathBuf};

use super::App;
use super::dialog::{Choice, Dialog};
use super::saving::{shown, typed_path};
use super::view::Pane;
use crate::formats::{self, Written};
use crate::model::Model;
use crate::render::figure::{self, FigureFormat, table};
use crate::render::graphs::{self, Excerpt, Part};

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Offers the typed name with each of these extensions.
fn formats_for(
    kinds: &'static [(&'static str, &'static str)],
) -> impl Fn(&mut App, &str) -> Vec<Choice> {
    move |_, typed| {
        let stem = typed.strip_suffix(".run.json").map_or_else(
            || Path::new(typed).with_extension("").to_string_lossy().into_owned(),
            String::from,
        );
        kinds
            .iter()
            .map(|(extension, what)| {
                Choice::completion(format!("{stem}.{extension}"), format!("{stem}.{extension}"))
                    .detail(*what)
            })
            .collect()
    }
}

/// How much of a graph a figure shows.
#[derive(Clone, Copy)]
enum Extent {
    Depth(Option<usize>),
    Around(u32),
}

const FOOTER: &str = "Enter writes it · ↑↓ other formats · Esc";

impl App {
    pub(super) fn export(&mut self) {
        let part = match self.display.focus {
            Pane::Graph(part) => part,
            Pane::Removed | Pane::Details => self.display.product(),
            Pane::Sight => self.display.plant(),
            _ => return self.export_run("md"),
        };
        if self.results.graph(part).is_none() {
            return self.object("This pane has nothing to export yet.");
        }
        const KINDS: [(&str, &str); 5] = [
            ("svg", "picture"),
            ("tex", "TikZ"),
            ("dot", "Graphviz"),
            ("fsm", "DESUMA, MDESops"),
            ("gen", "libFAUDES"),
        ];
        let (title, is_automaton) = (part.title(&self.plant()), part.is_automaton());
        let name = format!("{}.svg", self.file_stem(&title.to_lowercase()));
        let dialog = Dialog::prompt(&format!("Export {title}"), &name, move |app, typed| {
            let path = typed_path(typed)?;
            let format = match extension(&path).as_str() {
                "svg" => FigureFormat::Svg,
                "tex" | "tikz" => FigureFormat::Tikz,
                "dot" | "gv" => FigureFormat::Dot,
                "fsm" | "gen" if is_automaton => {
                    app.unless_it_exists(path, move |app, path| {
                        app.write_automaton(part, path.into())
                    });
                    return Ok(());
                }
                _ => return Err("end the name with one of the extensions below".into()),
            };
            app.unless_it_exists(path, move |app, path| {
                app.write_figure(part, format, Extent::Depth(None), path.into())
            });
            Ok(())
        });
        self.show_dialog(
            dialog
                .suggesting(formats_for(&KINDS[..if is_automaton { 5 } else { 3 }]))
                .footer(FOOTER),
        );
    }

    fn write_figure(&mut self, part: Part, format: FigureFormat, extent: Extent, path: PathBuf) {
        const NEIGHBOURHOOD_EDGES: usize = 40;
        let Some(graph) = self.results.graph(part) else { return };
        let (naming, marks) = (self.display.naming, self.marks(part));
        let diagram = match extent {
            Extent::Depth(depth) => graphs::figure(&*graph, naming, depth, marks),
            Extent::Around(node) => {
                Ok(Excerpt::around(&*graph, naming, node, NEIGHBOURHOOD_EDGES).marked(marks))
            }
        };
        let title = format!("{}: {}", self.plant().model.name, part.title(&self.plant()));
        match diagram {
            Ok(diagram) => self.errand(
                move |_, _| Ok(figure::render(&diagram, &title, format)),
                move |app, rendered| match rendered {
                    Ok(content) => _ = app.write_file(&path, &content),
                    Err(cause) => app.show_error("Not written", &cause),
                },
            ),
            Err((cause, depth)) => {
                let from_start = depth.filter(|&depth| depth > 0).map(|depth| {
                    (format!("Draw it to depth {depth} from the start"), Extent::Depth(Some(depth)))
                });
                let nearby = self.selected_node(part).map(|node| {
                    ("Draw what is near the selection".to_owned(), Extent::Around(node))
                });
                let choice = |(label, extent)| {
                    let path = path.clone();
                    Choice::new(label, move |app| {
                        app.write_figure(part, format, extent, path.clone())
                    })
                };
                let choices = from_start
                    .into_iter()
                    .chain(nearby)
                    .map(choice)
                    .chain([Choice::new("Go back", |_| {})])
                    .collect();
                self.show_dialog(
                    Dialog::menu("Too large", choices)
                        .body([format!("Not written, since {cause}.")]),
                );
            }
        }
    }

    fn write_automaton(&mut self, part: Part, path: PathBuf) {
        let write: fn(&Model) -> Written =
            if extension(&path) == "fsm" { formats::write_fsm } else { formats::write_gen };
        self.errand(
            move |analysis, budget| {
                Ok(graphs::as_automaton(analysis, part, budget)?.map(|model| write(&model)))
            },
            move |app, written| {
                if let Some(written) = written.filter(|written| {
                    app.write_file(&path, &written.text) && !written.warnings.is_empty()
                }) {
                    app.show_dialog(Dialog::reader(
                        &format!("Wrote {}, with warnings", shown(&path)),
                        written.warnings,
                    ));
                }
            },
        );
    }

    pub(super) fn export_run(&mut self, suggested: &str) {
        const KINDS: [(&str, &str); 3] =
            [("md", "Markdown table"), ("tex", "LaTeX table"), ("run.json", "a run to load again")];
        let name = format!("{}.{suggested}", self.file_stem(""));
        let dialog = Dialog::prompt("Export the run", &name, |app, typed| {
            let (path, plant) = (typed_path(typed)?, app.plant());
            let content = match extension(&path).as_str() {
                "json" => app.run.saved.write(&plant),
                _ if matches!(app.run.plan, super::run::Plan::Pending(_)) => {
                    return Err("the insertions are still being chosen".into());
                }
                "md" => table::markdown(&table::run_rows(&plant, &app.run.steps)),
                "tex" => table::latex(&table::run_rows(&plant, &app.run.steps)),
                _ => return Err("end the name with one of the extensions below".into()),
            };
            app.unless_it_exists(path, move |app, path| _ = app.write_file(path, &content));
            Ok(())
        });
        let body = "To export a graph instead, go to its pane with Tab first.";
        self.show_dialog(dialog.body([body.into()]).suggesting(formats_for(&KINDS)).footer(FOOTER));
    }
}
