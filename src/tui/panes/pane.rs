//! What every pane can do.

use ratatui::layout::Rect;

use super::tiling::{Fit, Reading};
use crate::text;
use crate::tui::command::Command;
use crate::tui::keys::Action;
use crate::tui::state::{Need, State};
use crate::tui::widgets::{Frame, ListCursor, Surface};

/// Some keys and what they do, for the footer.
pub struct Hint {
    pub actions: Vec<Action>,
    pub what: &'static str,
}

pub fn hint<const N: usize>(actions: [Action; N], what: &'static str) -> Hint {
    Hint { actions: actions.into(), what }
}

/// The cells that the longest name of an event takes, within reason.
pub fn event_cells(state: &State) -> usize {
    state.model().events.iter().take(2000).map(text::width).max().unwrap_or(0).min(48)
}

pub trait Pane {
    /// The results that it shows. They are computed only while some pane on screen needs them.
    fn needs(&self, _: &State) -> Vec<Need> {
        Vec::new()
    }

    /// Before the panes are placed: the sizes at which it can be read. These do for sentences.
    fn fits(&mut self, state: &State) -> Vec<Fit> {
        let cells = (event_cells(state) + 12).max(36);
        vec![
            Fit::new(cells, 4, Reading::Narrow),
            Fit::new(cells, 8, Reading::Roomy),
            Fit::new(cells + 20, 8, Reading::Whole),
        ]
    }

    /// Before each frame: fits its own state to the room inside its border, and starts its own jobs.
    fn fit(&mut self, _: &State, _inner: Rect) {}

    /// A list returns its cursor, scrolled as it was drawn.
    fn draw(&self, state: &State, surface: &mut Surface, frame: &Frame) -> Option<ListCursor>;

    fn hints(&self, state: &State) -> Vec<Hint>;

    /// A list's cursor, which gives it the usual moves and clicks.
    fn cursor(&mut self) -> Option<&mut ListCursor> {
        None
    }

    fn step(&mut self, by: i32, _: &State) -> Vec<Command> {
        self.cursor().into_iter().for_each(|cursor| cursor.step(by));
        Vec::new()
    }

    fn scroll(&mut self, _dx: i32, dy: i32, state: &State) -> Vec<Command> {
        self.step(dy, state)
    }

    fn activate(&mut self, state: &State) -> Vec<Command>;

    /// A click selects an entry, and a second click acts on it.
    fn click(&mut self, index: usize, was_focused: bool, state: &State) -> Vec<Command> {
        let Some(cursor) = self.cursor() else { return Vec::new() };
        if was_focused && cursor.selected == index {
            return self.activate(state);
        }
        cursor.select(index);
        self.step(0, state)
    }
}
