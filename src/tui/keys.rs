//! The key table. Dispatch, the palette, the help, docs/keys.md and every message that names a key come from it.

use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::view::View;
use crate::model::Notion;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Forward,
    Back,
    First,
    Last,
    TypeEvents,
    DropEvent,
    ClearRun,
    LoadLeak,
    CycleInsertion,
    NextTick,
    PreviousTick,
    GetHint,
    AskDoom,
    ToggleOpponent,
    Show(View),
    NextPane,
    PreviousPane,
    Move(i32),
    Pan(i32, i32),
    Activate,
    Fold,
    Zoom,
    Inspect,
    ToggleForm,
    ToggleNames,
    ToggleActual,
    ToggleNfm,
    ToggleLost,
    ToggleFunctions,
    PickGoal,
    ToggleDerived,
    PickIntruders,
    Search,
    NextIteration,
    PreviousIteration,
    PickIteration,
    PlayIterations,
    ChangeMenu,
    EditSecrets,
    EditOwnSecrets,
    EditInitial,
    EditSight,
    EditEditable,
    Rename,
    AddTransition,
    RemoveTransition,
    AddIntruder,
    RemoveIntruder,
    CycleRule,
    SetBound,
    Notions,
    SetNotion(Notion),
    Undo,
    Redo,
    Open,
    NewModel,
    Save,
    SaveAs,
    Export,
    SaveRun,
    LoadRun,
    Lessons,
    NextLessonStep,
    PreviousLessonStep,
    Answer,
    Palette,
    Help,
    Cancel,
    Restart,
    ToggleMouse,
    Redraw,
    Suspend,
    Quit,
}

pub struct Binding {
    pub action: Action,
    /// Separated by spaces. With none, the action is in the palette only.
    pub keys: &'static str,
    pub help: &'static str,
}

const fn bind(action: Action, keys: &'static str, help: &'static str) -> Binding {
    Binding { action, keys, help }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Run,
    Insertion,
    Views,
    Graphs,
    Pruning,
    Changes,
    Files,
    Lessons,
    General,
}

impl Group {
    pub fn title(self) -> &'static str {
        match self {
            Self::Run => "The run",
            Self::Insertion => "Insertion",
            Self::Views => "Views and panes",
            Self::Graphs => "Graphs",
            Self::Pruning => "Pruning",
            Self::Changes => "What if",
            Self::Files => "Files",
            Self::Lessons => "Lessons",
            Self::General => "General",
        }
    }
}

#[rustfmt::skip]
pub const GROUPS: &[(Group, &[Binding])] = {
    use Action::*;
    &[
        (Group::Run, &[
            bind(Forward, "→ l", "Step forward, or play the chosen next event"),
            bind(Back, "← h", "Step back"),
            bind(First, "Home", "Go to the start of the run"),
            bind(Last, "End", "Go to the end of the run"),
            bind(TypeEvents, "e", "Type or paste events"),
            bind(DropEvent, "Backspace", "Take back the current event"),
            bind(ClearRun, "Delete", "Clear the run"),
            bind(LoadLeak, "g", "Load a shortest leak; again for the next"),
        ]),
        (Group::Insertion, &[
            bind(CycleInsertion, "m", "Switch the insertion: none, local, joint, manual"),
            bind(ToggleFunctions, "s", "Show the functions or strategy"),
            bind(PickGoal, "", "Goal of the functions: shortest, cheapest, informed"),
            bind(NextTick, "t", "Go to the next tick"),
            bind(PreviousTick, "T", "Go to the previous tick"),
            bind(GetHint, "y", "Get a hint for the next event"),
            bind(AskDoom, "!", "Ask whether your choices are doomed"),
            bind(ToggleOpponent, "P", "Let the plant play against you"),
        ]),
        (Group::Views, &[
            bind(Show(View::Overview), "1", "Show the overview"),
            bind(Show(View::Plant), "2", "Show the plant"),
            bind(Show(View::Observers), "3", "Show the observers"),
            bind(Show(View::Ais), "4", "Show the AIS trees"),
            bind(Show(View::Product), "5", "Show the product"),
            bind(Show(View::Why), "6", "Show why it fails, and repairs"),
            bind(NextPane, "Tab", "Go to the next pane"),
            bind(PreviousPane, "Shift-Tab", "Go to the previous pane"),
            bind(Move(1), "↓ j", "Select the next line, node or event"),
            bind(Move(-1), "↑ k", "Select the previous line, node or event"),
            bind(Move(10), "PageDown", "Select ten further down, or the next answer"),
            bind(Move(-10), "PageUp", "Select ten further up, or the previous answer"),
            bind(Activate, "Enter", "Play the event, go to the state, or follow the reason"),
            bind(Zoom, "z", "Zoom the pane to the full screen"),
            bind(Inspect, "i", "Show the selection in full, with the legend of its names"),
            bind(PickIntruders, "w", "Pick which intruders or components to show"),
        ]),
        (Group::Graphs, &[
            bind(ToggleForm, "d", "Switch between diagram and tree"),
            bind(ToggleNames, "n", "Switch between short names and sets"),
            bind(Search, "/", "Find a state"),
            bind(Fold, "Space", "Fold a branch; in a diagram, show only the neighbours"),
            bind(Pan(-1, 0), "H Shift-←", "Pan left"),
            bind(Pan(1, 0), "L Shift-→", "Pan right"),
            bind(Pan(0, -1), "K Shift-↑", "Pan up"),
            bind(Pan(0, 1), "J Shift-↓", "Pan down"),
            bind(ToggleActual, "a", "Show the observer of actual"),
            bind(ToggleNfm, "f", "Fold each AIS into its NFM, or the product into situations"),
            bind(ToggleLost, "b", "Show the AIS branches that lost"),
            bind(ToggleDerived, "v", "Show the derived plant, or the components composed"),
        ]),
        (Group::Pruning, &[
            bind(NextIteration, "]", "Go to the next pruning iteration"),
            bind(PreviousIteration, "[", "Go to the previous pruning iteration"),
            bind(PickIteration, "G", "Go to an iteration by its number, or to the last"),
            bind(PlayIterations, "p", "Play the pruning"),
        ]),
        (Group::Changes, &[
            bind(ChangeMenu, "c", "Change the model"),
            bind(EditSecrets, "S", "Choose the secret"),
            bind(EditOwnSecrets, "", "Give an intruder a secret of its own"),
            bind(EditInitial, "I", "Choose the initial states"),
            bind(EditSight, "E", "Choose who sees which event"),
            bind(EditEditable, "", "Choose which events can be faked or erased"),
            bind(AddTransition, "+", "Add transitions"),
            bind(RemoveTransition, "-", "Remove a transition"),
            bind(Rename, "", "Rename a state, event, intruder or the model"),
            bind(AddIntruder, "", "Add an intruder"),
            bind(RemoveIntruder, "", "Remove an intruder"),
            bind(CycleRule, "r", "Switch the rule: paper, coordinator, consistent"),
            bind(SetBound, "B", "Set the insertion bound (max-insert)"),
            bind(Notions, "N", "Compare all notions of opacity, and switch"),
            bind(SetNotion(Notion::CurrentState), "", "Notion: current-state"),
            bind(SetNotion(Notion::InitialState), "", "Notion: initial-state"),
            bind(SetNotion(Notion::InitialFinal), "", "Notion: initial-final"),
            bind(SetNotion(Notion::Language), "", "Notion: language"),
            bind(SetNotion(Notion::KStep), "", "Notion: k-step"),
            bind(SetNotion(Notion::InfiniteStep), "", "Notion: infinite-step"),
            bind(SetNotion(Notion::StrongKStep), "", "Notion: strong-k-step"),
            bind(SetNotion(Notion::StrongInfiniteStep), "", "Notion: strong-infinite-step"),
            bind(Undo, "u", "Undo a change to the model or the run"),
            bind(Redo, "U Ctrl-R", "Redo"),
        ]),
        (Group::Files, &[
            bind(Open, "o", "Open a built-in model or a file"),
            bind(NewModel, "", "New model, from nothing"),
            bind(Save, "Ctrl-S", "Save the model"),
            bind(SaveAs, "", "Save the model as a new file"),
            bind(Export, "x", "Export the pane as a figure or a table"),
            bind(SaveRun, "", "Save the run"),
            bind(LoadRun, "", "Load a saved run"),
        ]),
        (Group::Lessons, &[
            bind(Lessons, "0", "Learn with the lessons; leave one, or return to it"),
            bind(Answer, "A", "Answer the lesson's question"),
            bind(NextLessonStep, ">", "Go on in the lesson, or skip a step"),
            bind(PreviousLessonStep, "<", "Go back in the lesson"),
        ]),
        (Group::General, &[
            bind(Palette, ":", "Find a command"),
            bind(Help, "? F1", "Show the help, the legend and the glossary"),
            bind(Cancel, "Esc", "Close, unzoom, or cancel the analysis"),
            bind(Restart, "R", "Run the analysis again"),
            bind(ToggleMouse, "M", "Turn the mouse off to copy text, or on"),
            bind(Redraw, "Ctrl-L", "Draw the screen again"),
            bind(Suspend, "Ctrl-Z", "Suspend"),
            bind(Quit, "q Ctrl-C", "Quit"),
        ]),
    ]
};

pub fn bindings() -> impl Iterator<Item = &'static Binding> {
    GROUPS.iter().flat_map(|group| group.1)
}

/// Windows reports AltGr as Ctrl and Alt together.
pub fn without_alt_gr(mut key: KeyEvent) -> KeyEvent {
    let alt_gr = KeyModifiers::CONTROL | KeyModifiers::ALT;
    if matches!(key.code, KeyCode::Char(_)) && key.modifiers.contains(alt_gr) {
        key.modifiers -= alt_gr;
    }
    key
}

fn name(key: KeyEvent) -> Option<String> {
    let shift = if key.modifiers.contains(KeyModifiers::SHIFT) { "Shift-" } else { "" };
    Some(match key.code {
        KeyCode::Char(c) if key.modifiers.contains(KeyModifiers::CONTROL) => {
            format!("Ctrl-{}", c.to_ascii_uppercase())
        }
        KeyCode::Char(' ') => "Space".into(),
        KeyCode::Char(c) => c.into(),
        KeyCode::Left => format!("{shift}←"),
        KeyCode::Right => format!("{shift}→"),
        KeyCode::Up => format!("{shift}↑"),
        KeyCode::Down => format!("{shift}↓"),
        KeyCode::BackTab => "Shift-Tab".into(),
        KeyCode::F(number) => format!("F{number}"),
        KeyCode::Null => return None,
        other => format!("{other:?}"),
    })
}

pub fn action(key: KeyEvent) -> Option<Action> {
    let name = name(key)?;
    bindings()
        .find(|binding| binding.keys.split(' ').any(|bound| bound == name))
        .map(|binding| binding.action)
}

pub const WHY: Action = Action::Show(View::Why);
pub const UP: Action = Action::Move(-1);
pub const DOWN: Action = Action::Move(1);

/// The action's first key, so that a message can say `{Undo} undoes it`.
impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let binding = bindings().find(|binding| binding.action == *self);
        f.write_str(binding.and_then(|binding| binding.keys.split(' ').next()).unwrap_or_default())
    }
}
