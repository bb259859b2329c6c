//! What panes, dialogs and jobs ask the `App` to do, as data.

use std::sync::Arc;

use super::keys::Action;
use super::platform::recovery::Orphan;
use super::state::{File, Landing, Opened, RunChange, stopped};
use super::view::PaneId;
use crate::analysis::repair::{EditKinds, Goal};
use crate::analysis::{Inserter, Objective, Outputs, ProductStateId, Script};
use crate::budget::{Budget, Outcome};
use crate::formats::Diagnostic;
use crate::lesson::{Answer, Feedback};
use crate::model::{ComponentId, Edit, EventId, IntruderId, Model, Named, Notion};
use crate::render::graphs::Part;
use crate::report::removal::MissingEdges;
use crate::tui::keys::Group;
use crate::tui::state::Place;

/// Work for a job. It has all that it needs, and what it returns is done next.
pub type Work = Arc<dyn Fn(&Budget) -> Vec<Command> + Send + Sync>;

#[derive(Clone)]
pub enum Command {
    /// What this action's key does.
    Act(Action),
    /// For the open dialog if there is one, and else for the footer.
    Tell(String),
    /// Hands pasted text to the dialog that was asked for, if that has opened.
    Paste(String),
    /// Like `Tell`, but shown as a problem.
    Warn(String),
    Ask(Question),
    /// Lists the open dialog again, keeping what is typed and selected.
    AskAgain(Question),

    Edit(Vec<Edit>),
    SetBound(Option<u32>),
    SetGoal(Option<Objective>),
    ChangeRun(RunChange, Landing),
    GoTo(usize),
    Play(EventId),
    /// Moves the choice of the next event.
    ChooseEvent(i32),
    PlayChosen,
    /// Says how the run stands after a move of the user's.
    CommentOnMove,

    Focus(PaneId),
    /// A click on the entry of a pane or of the dialog that has this number.
    Click(Option<PaneId>, usize),
    SelectNode(Part, u32),
    /// A product state, in the grid of its situation.
    SelectCell(ProductStateId),
    /// By its source, and its number there.
    SelectEdge(Part, u32, usize),
    /// With the removed state to select in the list.
    ShowIteration(u32, Option<ProductStateId>),
    ToggleIntruder(IntruderId),
    /// Shows this component first.
    BringForward(ComponentId),
    /// Shows these machines, and lets them insert in the run.
    ShowFunctions(Inserter),
    Insist(Part),
    SearchRepairs(Goal, EditKinds),

    /// Analysis on request. It is dropped if the model, the options or the run change first.
    Errand(Work),
    /// Reads a model to open. A later one takes its place.
    Load(Work),
    /// Touches files. These run one at a time, and quitting waits for them.
    Store(Work),
    /// Asks first, if there are unsaved changes. The text completes "Save, then".
    UnlessUnsaved(&'static str, Vec<Command>),
    /// With the model that was on screen when it was asked for, unless losing that is agreed.
    Adopt(Arc<Opened>, Option<Arc<Model>>),
    TakeFromDisk(Arc<Opened>),
    /// What a reload found: the new model, nothing new, or the fault and whether the file is still there.
    Reloaded(Result<Option<Arc<Opened>>, (Diagnostic, bool)>),
    /// Saves, and then does these.
    Save(Vec<Command>),
    Saved(Arc<Model>, File),
    /// With whether it belongs to another model than the open one.
    Recover(Arc<Orphan>, bool),
    StartAfresh,
    AskForMissingSecret,
    Leave,

    EnterStep(Place),
    TurnStep(isize),
    Submit(Answer),
    /// With `None`, the last feedback no longer applies.
    ShowFeedback(Option<Feedback>),
    /// Shows a run of the lesson's own, perhaps at a tick of its last event.
    Demonstrate(Script, Option<usize>),
}

/// A dialog to open.
#[derive(Clone)]
pub enum Question {
    Menu(Menu),
    Palette(Option<Group>),
    Help,
    Inspect,
    Find(Part),
    Iteration,
    MissingEdges(Arc<MissingEdges>),
    ShownIntruders,
    Goal,

    Events,
    /// The next output for this event, after those that are chosen.
    Output(EventId, Outputs),

    Secrets,
    /// The same, because there is no verdict without one.
    FirstSecret,
    /// A secret pattern, or pair of them, to type.
    Pattern,
    Initial,
    /// For one event or all, beginning at one intruder.
    Sight(Option<EventId>, IntruderId),
    AddTransition,
    RemoveTransition,
    AddIntruder,
    RemoveIntruder,
    Bound,
    Notions,
    K(Notion),
    /// Which events can be faked or erased.
    Editable,
    OwnSecrets,
    WhatToRename,
    NewName(Named),

    Open,

    SaveAs(Vec<Command>),
    LoadRun,
    Export,
    /// With the extension to suggest.
    ExportRun(&'static str),

    /// With the one to select.
    Lessons(usize),
    Estimate,
    /// With those picked so far.
    RemovedStates(Vec<ProductStateId>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Subject {
    #[default]
    Other,
    /// Quitting here drops the changes.
    UnsavedChanges,
    /// It closes by itself once the file is read again.
    FileOnDisk,
    /// It leaves the panes free.
    Lesson,
    JobFailure,
}

/// Some text and a few choices. With no choices, it is only to be read.
#[derive(Clone, Default)]
pub struct Menu {
    pub title: String,
    pub body: Vec<String>,
    pub choices: Vec<(String, Vec<Command>)>,
    pub selected: usize,
    pub subject: Subject,
}

impl Menu {
    pub fn new(title: impl Into<String>, body: impl IntoIterator<Item = String>) -> Self {
        Self { title: title.into(), body: body.into_iter().collect(), ..Self::default() }
    }

    pub fn error(title: &str, message: impl ToString) -> Self {
        Self::new(title, message.to_string().lines().map(String::from))
    }

    pub fn choice(mut self, label: impl Into<String>, commands: impl Into<Vec<Command>>) -> Self {
        self.choices.push((label.into(), commands.into()));
        self
    }

    pub fn about(self, subject: Subject) -> Self {
        Self { subject, ..self }
    }

    pub fn ask(self) -> Command {
        Command::Ask(Question::Menu(self))
    }
}

impl Command {
    pub fn tell(text: impl Into<String>) -> Self {
        Self::Tell(text.into())
    }

    /// Loads a run and goes to its last step, stopping at the tick that reveals if one does.
    pub fn load(script: Script) -> Self {
        Self::ChangeRun(script.into(), Landing::Reveal)
    }

    /// An errand that says so if a limit stops it.
    pub fn errand(work: impl Fn(&Budget) -> Outcome<Vec<Self>> + Send + Sync + 'static) -> Self {
        Self::Errand(Arc::new(move |budget| {
            work(budget).unwrap_or_else(|stop| vec![Self::Warn(stopped(&stop))])
        }))
    }
}
