//! What every pane and dialog may read: the model and its run, what is known of them, and what is on show.

mod display;
mod document;
mod history;
mod learning;
mod pruned;
mod replay;
mod results;
mod run;
mod selection;
mod workspace;

use std::sync::Arc;
use std::sync::mpsc::Sender;

use ratatui::layout::Rect;

use super::platform::background::Background;
use super::platform::{Message, Workers};
use super::view::PaneId;
use crate::analysis::Options;
use crate::budget::Limits;
use crate::lesson::{Progress, Task};
use crate::model::{IntruderId, Model, Plant};
use crate::render::graphs::{Part, StrategyMarks};

pub use display::{AisForm, Display};
pub use document::{Document, File, Opened, UNTITLED};
pub use learning::{Learning, Place, Sitting};
pub use pruned::{Pruned, Removed};
pub use replay::{Plan, Replay, RunChange};
pub use results::{Availability, Need, Repairs, Results, stopped};
pub use run::{Landing, Moment, Run};
pub use selection::{Highlights, Selection};
pub use workspace::{News, Workspace};

pub struct Settings {
    /// The options to start with.
    pub options: Options,
    pub limits: Limits,
    pub is_ascii: bool,
    pub uses_mouse: bool,
    pub has_colour: bool,
    /// `None` until the flag or the terminal has told.
    pub background: Option<Background>,
    /// With `None`, nothing is kept from one start to the next.
    pub state_folder: Option<std::path::PathBuf>,
}

/// A line for the footer, shown until the next key.
#[derive(Clone)]
pub struct Notice {
    pub text: String,
    pub is_problem: bool,
}

/// Where the panes are.
#[derive(Default)]
pub struct Placement {
    pub panes: Vec<(PaneId, Rect)>,
    /// The view's panes in the order of Tab, also while one of them is zoomed.
    pub order: Vec<PaneId>,
    /// Those among them that have no room until they get the focus.
    pub waiting: Vec<PaneId>,
    /// Those whose size the layout depends on, on screen or not.
    pub measured: Vec<PaneId>,
    /// The rows above the panes, in a lesson.
    pub facts: Rect,
    /// The rows above the panes, on the first screen.
    pub welcome: Rect,
}

impl Placement {
    pub fn area(&self, pane: PaneId) -> Option<Rect> {
        self.panes.iter().find(|placed| placed.0 == pane).map(|placed| placed.1)
    }

    pub fn has(&self, pane: PaneId) -> bool {
        self.area(pane).is_some()
    }

    pub fn graphs(&self) -> impl Iterator<Item = Part> {
        self.order
            .iter()
            .filter(|pane| !self.waiting.contains(pane))
            .filter_map(|pane| if let PaneId::Graph(part) = pane { Some(*part) } else { None })
    }
}

pub struct State {
    pub settings: Settings,
    pub workers: Workers,
    pub workspace: Workspace,
    pub document: Document,
    pub display: Display,
    pub placement: Placement,
    pub learning: Option<Learning>,
    pub progress: Progress,
    pub notice: Option<Notice>,
    /// The selection in the graph that the focused pane is about.
    pub focused: Option<Selection>,
    /// The selection in the product, or in its situations.
    pub product: Option<Selection>,
}

impl State {
    /// With an empty model.
    pub fn new(settings: Settings, sender: Sender<Message>) -> Self {
        let document = Document::untitled();
        Self {
            workers: Workers::new(sender, settings.limits),
            workspace: Workspace::new(document.saved.clone(), settings.options),
            settings,
            document,
            display: Display::default(),
            placement: Placement::default(),
            learning: None,
            progress: Progress::default(),
            notice: None,
            focused: None,
            product: None,
        }
    }

    pub fn model(&self) -> &Arc<Model> {
        self.results().model()
    }

    /// The plant that the run is on. It has no states until it has been derived.
    pub fn plant(&self) -> &Arc<Plant> {
        self.results().plant()
    }

    pub fn results(&self) -> &Results {
        self.workspace.results()
    }

    pub fn run(&self) -> &Run {
        self.workspace.run()
    }

    pub fn is_dirty(&self) -> bool {
        !Arc::ptr_eq(&self.document.saved, self.model())
    }

    /// The pruning iteration on show. Until the pruning is known, the count runs free.
    pub fn iteration(&self) -> u32 {
        self.display
            .iteration
            .min(self.results().pruned().map_or(u32::MAX, |pruned| pruned.last_iteration()))
    }

    pub fn shown_intruders(&self) -> Vec<IntruderId> {
        self.display.intruders(self.model())
    }

    /// The lesson, unless the student has left it to explore.
    pub fn lesson(&self) -> Option<&Learning> {
        self.learning.as_ref().filter(|learning| !learning.is_away)
    }

    pub fn open_task(&self) -> Option<&Task> {
        self.lesson()?.open_task()
    }

    /// The graphs that a lesson shows in place of the view's own panes.
    pub fn lesson_panes(&self) -> Option<&[Part]> {
        let step = self.lesson().filter(|learning| learning.uses_own_panes)?.step();
        let fits = step.view == self.display.view as usize
            && self.model().intruders.len() >= step.pipeline.plant.intruder_count();
        step.show.as_deref().filter(|_| fits)
    }

    pub fn has_lessons_model(&self) -> bool {
        let own = self.learning.as_ref().map(|learning| &learning.step().pipeline);
        own.is_some_and(|own| {
            Arc::ptr_eq(&own.plant.model, self.model()) && own.options == self.results().options()
        })
    }

    pub fn hides_verdicts(&self) -> bool {
        self.lesson().is_some_and(|it| {
            // They would check each edit without costing an attempt.
            matches!(it.open_task(), Some(Task::Repair(_))) && it.step().attempts.is_some()
                || it.tasks_ahead().any(|task| matches!(task, Task::Verdict(_)))
        })
    }

    pub fn shown_strategy(&self, part: Part) -> Option<Arc<StrategyMarks>> {
        self.results().strategy_marks(part).flatten().filter(|_| !self.hides_answers())
    }

    /// Whether marks that would give a task away are left out.
    pub fn hides_answers(&self) -> bool {
        let Some(learning) = self.lesson() else { return false };
        let is_spoilt = |task: &Task| {
            learning.place.lesson.is_homework || matches!(task, Task::Leak(_) | Task::Verdict(_))
        };
        learning.open_task().is_some() || learning.tasks_ahead().any(is_spoilt)
    }
}
