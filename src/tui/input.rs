//! Turns terminal events into actions.

use crossterm::event::{
    Event, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::Position;

use super::App;
use super::keys::{self, Action};
use super::view::Pane;

impl App {
    /// Returns whether the screen may have changed.
    pub(super) fn handle(&mut self, event: Event) -> bool {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => {
                let key = keys::without_alt_gr(key);
                let action = keys::action(key);
                self.notice = None;
                let works_anywhere = key.modifiers.contains(KeyModifiers::CONTROL)
                    && matches!(action, Some(Action::Quit | Action::Suspend | Action::Redraw));
                match action {
                    _ if self.dialog.is_some() && !works_anywhere => self.dialog_key(key),
                    Some(action) => self.perform(action),
                    None => self
                        .tell("That key does nothing. ? lists the keys, and e takes typed events."),
                }
            }
            Event::Paste(pasted) => {
                if self.dialog.is_none() {
                    self.type_events();
                }
                self.dialog_paste(&pasted);
            }
            Event::Mouse(mouse) => return self.mouse(mouse),
            Event::Resize(..) => {}
            _ => return false,
        }
        true
    }

    fn mouse(&mut self, mouse: MouseEvent) -> bool {
        let at = Position::new(mouse.column, mouse.row);
        let pane = self.drawn.panes.iter().find(|(_, area)| area.contains(at)).map(|drawn| drawn.0);
        let (dx, dy) = match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => {
                self.click(at, pane);
                return true;
            }
            MouseEventKind::ScrollDown => (0, 1),
            MouseEventKind::ScrollUp => (0, -1),
            MouseEventKind::ScrollRight => (1, 0),
            MouseEventKind::ScrollLeft => (-1, 0),
            _ => return false,
        };
        let (dx, dy) =
            if mouse.modifiers.contains(KeyModifiers::SHIFT) { (dy, dx) } else { (dx, dy) };
        match (&mut self.dialog, pane) {
            (Some(dialog), _) => dialog.step(dy),
            (None, Some(Pane::Graph(part))) => self.pan(part, dx, dy),
            (None, Some(pane)) => self.move_in(pane, dy),
            (None, None) => return false,
        }
        true
    }

    fn click(&mut self, at: Position, pane: Option<Pane>) {
        self.notice = None;
        if self.dialog.is_some() && !self.drawn.dialog.contains(at) {
            return self.close_dialog();
        }
        let command = self
            .drawn
            .targets
            .iter()
            .rev()
            .find(|(area, _)| area.contains(at))
            .map(|target| target.1.clone());
        if let Some(pane) = pane.filter(|_| self.dialog.is_none()) {
            self.display.focus = pane;
        }
        if let Some(command) = command {
            // What was drawn may not outlive the command, so it serves one click only.
            self.drawn.targets.clear();
            command(self);
        }
    }
}
