//! Writing a pane as a figure or as an automaton, with its highlights.

use std::path::PathBuf;
use std::sync::Arc;

use super::saving::{shown, write, wrote};
use crate::analysis::Pipeline;
use crate::formats::{Extras, Target, Written};
use crate::model::Plant;
use crate::render::figure::{self, FigureFormat};
use crate::render::graphs::{self, Excerpt, Naming, Part, TooLarge};
use crate::tui::command::{Command, Menu};
use crate::tui::state::{Selection, stopped};

const NEIGHBOURHOOD_EDGES: usize = 40;

/// How much of a graph a figure shows.
#[derive(Clone, Copy)]
enum Extent {
    Depth(Option<usize>),
    NearSelection,
}

#[derive(Clone)]
pub struct Figure {
    pub plant: Arc<Plant>,
    pub selection: Selection,
    pub naming: Naming,
    pub title: String,
    pub format: FigureFormat,
    pub path: PathBuf,
}

impl Figure {
    pub fn write(self) -> Command {
        self.write_part(Extent::Depth(None))
    }

    fn write_part(self, extent: Extent) -> Command {
        Command::Store(Arc::new(move |_| {
            let (graph, marks) = (&*self.selection.graph, self.selection.highlights.marks());
            if let Some(grid) = &self.selection.grid {
                let iteration = marks.pruning.map_or(0, |pruning| pruning.1);
                return match grid.heat_map(self.naming, iteration, marks.strategy) {
                    Ok(map) => write(
                        &self.path,
                        &map.render(&self.title, self.format),
                        vec![wrote(&self.path)],
                    ),
                    Err(cause) => vec![Menu::error("Not written", cause).ask()],
                };
            }
            let (Selection { part, node, .. }, naming) = (&self.selection, self.naming);
            let excerpt = match extent {
                Extent::Depth(depth) => graphs::figure(graph, naming, depth),
                Extent::NearSelection => {
                    Ok(Excerpt::around(graph, naming, *node, NEIGHBOURHOOD_EDGES))
                }
            };
            let render = |excerpt: Excerpt| {
                let diagram = excerpt.marked(marks);
                let legend =
                    graphs::notation(&self.plant, *part, graph, naming, &excerpt, &diagram);
                figure::render(&diagram, &self.title, &legend, part.page(), self.format)
            };
            match excerpt.map(render) {
                Ok(Ok(content)) => write(&self.path, &content, vec![wrote(&self.path)]),
                Ok(Err(cause)) => vec![Menu::error("Not written", cause).ask()],
                Err(too_large) => vec![self.offer_less(too_large).ask()],
            }
        }))
    }

    fn offer_less(&self, TooLarge { cause, depth_that_fits }: TooLarge) -> Menu {
        let mut menu = Menu::new("Too large", [format!("Not written, since {cause}.")]);
        if let Some(depth) = depth_that_fits.filter(|&depth| depth > 0) {
            menu = menu.choice(
                format!("Draw it to depth {depth} from the start"),
                [self.clone().write_part(Extent::Depth(Some(depth)))],
            );
        }
        menu.choice(
            "Draw what is near the selection",
            [self.clone().write_part(Extent::NearSelection)],
        )
        .choice("Go back", [])
    }
}

pub fn automaton(
    pipeline: Arc<Pipeline>,
    part: Part,
    extras: Extras,
    target: Target,
    path: PathBuf,
) -> Command {
    Command::Store(Arc::new(move |budget| match graphs::as_automaton(&pipeline, part, budget) {
        Err(stop) => vec![Command::Warn(stopped(&stop))],
        Ok(None) => Vec::new(),
        Ok(Some(model)) => {
            let extras = extras.renamed_as_in(&pipeline.plant.model);
            let Written { text, warnings, .. } = if part == Part::Plant {
                extras.write(&model, target)
            } else {
                extras.without_marks().write(&model, target)
            };
            let done = match warnings.is_empty() {
                true => wrote(&path),
                false => {
                    Menu::new(format!("Wrote {}, with warnings", shown(&path)), warnings).ask()
                }
            };
            write(&path, &text, vec![done])
        }
    }))
}
