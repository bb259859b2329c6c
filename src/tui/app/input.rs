//! Turns terminal events into commands.

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::Position;

use super::App;
use crate::tui::command::{Command, Question};
use crate::tui::keys::{self, Action};
use crate::tui::panes::Pane;
use crate::tui::platform::NOTICEABLE;
use crate::tui::platform::background::Heard;
use crate::tui::state::State;
use crate::tui::view::PaneId;

/// Whether the key works in a dialog too, and ahead of anything that waits.
fn is_urgent(key: KeyEvent) -> bool {
    key.modifiers.contains(KeyModifiers::CONTROL)
        && matches!(keys::action(key), Some(Action::Quit | Action::Suspend | Action::Redraw))
}

impl App {
    pub(super) fn queue(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => {
                match self.reply.hear(key) {
                    Heard::Key => {}
                    Heard::Part => return,
                    Heard::End(told) => {
                        let background = &mut self.state.settings.background;
                        (*background, self.needs_drawing) = (background.or(told), true);
                        return;
                    }
                }
                let key = keys::without_alt_gr(key);
                if self.is_stuck() && (is_urgent(key) || keys::action(key) == Some(Action::Cancel))
                {
                    self.inputs.clear();
                    // What has been written must still be known to have been.
                    self.agenda.retain(|command| matches!(command, Command::Saved(..)));
                }
                self.inputs.push_back(Event::Key(key));
            }
            Event::Mouse(MouseEvent {
                kind: MouseEventKind::Moved | MouseEventKind::Drag(_) | MouseEventKind::Up(_),
                ..
            }) => return,
            Event::Paste(_) | Event::Mouse(_) => self.inputs.push_back(event),
            Event::Resize(..) => {}
            _ => return,
        }
        self.needs_drawing = true;
    }

    fn is_ready_for_input(&self, event: &Event) -> bool {
        // A file is mostly written at once, and the next key may answer the question that this raises.
        let is_storing = self.errands.store.as_ref().is_some_and(|job| job.age() < NOTICEABLE);
        // Keys that were typed ahead must not leave a step before its answer is judged.
        let is_judging = self.errands.judge.as_ref().is_some_and(|job| job.age() < NOTICEABLE);
        self.agenda.is_empty()
            && !is_storing
            && !is_judging
            && self.dialog.as_ref().is_none_or(|dialog| match event {
                Event::Key(key) => {
                    is_urgent(*key)
                        || (key.code == KeyCode::Esc && self.is_stuck())
                        || dialog.is_ready_for(key.code)
                }
                _ => dialog.is_ready_for(KeyCode::Null),
            })
    }

    fn is_stuck(&self) -> bool {
        self.waiting_since.is_some_and(|since| since.elapsed() >= NOTICEABLE)
    }

    /// Returns whether there was one that could be taken.
    pub(super) fn take_input(&mut self) -> bool {
        if !self.inputs.front().is_some_and(|event| self.is_ready_for_input(event)) {
            return false;
        }
        match self.inputs.pop_front() {
            Some(Event::Key(key)) => self.key(key),
            Some(Event::Mouse(mouse)) => self.mouse(mouse),
            Some(Event::Paste(pasted)) => match &mut self.dialog {
                Some(dialog) => dialog.paste(&pasted),
                None => self.then([Command::Ask(Question::Events), Command::Paste(pasted)]),
            },
            _ => {}
        }
        true
    }

    fn key(&mut self, key: KeyEvent) {
        self.state.notice = None;
        match (&mut self.dialog, keys::action(key)) {
            (Some(dialog), _) if !is_urgent(key) => {
                let response = dialog.key(key, &self.state.workers);
                self.respond(response);
            }
            (_, Some(action)) => self.then([Command::Act(action)]),
            (_, None) => self.tell(format!(
                "That key does nothing. {} lists the keys, and {} takes typed events.",
                Action::Help,
                Action::TypeEvents
            )),
        }
    }

    fn mouse(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let pane = self
            .state
            .placement
            .panes
            .iter()
            .find(|(_, area)| area.contains(at))
            .map(|placed| placed.0);
        let (dx, dy) = match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => return self.click(at, pane),
            MouseEventKind::ScrollDown => (0, 1),
            MouseEventKind::ScrollUp => (0, -1),
            MouseEventKind::ScrollRight => (1, 0),
            MouseEventKind::ScrollLeft => (-1, 0),
            _ => return,
        };
        let (dx, dy) =
            if mouse.modifiers.contains(KeyModifiers::SHIFT) { (dy, dx) } else { (dx, dy) };
        match (&mut self.dialog, pane) {
            (Some(dialog), _) => dialog.step(dy),
            (None, Some(pane)) => self.in_pane(pane, |pane, state| pane.scroll(dx, dy, state)),
            (None, None) => {}
        }
    }

    fn click(&mut self, at: Position, pane: Option<PaneId>) {
        self.state.notice = None;
        if self.dialog.is_some() && !self.last_frame.dialog.contains(at) {
            return self.dialog = None;
        }
        // What was drawn may not outlive the command, so it serves one click only.
        let targets = std::mem::take(&mut self.last_frame.targets);
        match targets.into_iter().rfind(|(area, _)| area.contains(at)).map(|target| target.1) {
            Some(click @ Command::Click(..)) => self.then([click]),
            other => self.then(
                pane.filter(|_| self.dialog.is_none()).map(Command::Focus).into_iter().chain(other),
            ),
        }
    }

    pub(super) fn in_pane(
        &mut self,
        pane: PaneId,
        act: impl FnOnce(&mut dyn Pane, &State) -> Vec<Command>,
    ) {
        let commands = act(self.panes.get_mut(pane), &self.state);
        self.then(commands);
    }
}
