//! One frame: first everything is fitted to the screen, and then it is drawn, which changes nothing.

use ratatui::layout::Rect;

use super::App;
use crate::tui::command::Command;
use crate::tui::keys::Action;
use crate::tui::panes::{bars, layout, warnings, welcome};
use crate::tui::state::Placement;
use crate::tui::view::PaneId;
use crate::tui::widgets::{Frame, ListCursor, Surface, theme, wrapped};

const SMALLEST: (u16, u16) = (50, 16);

/// Where things were in a frame.
#[derive(Default)]
pub struct Drawn {
    /// Later ones lie on top.
    pub targets: Vec<(Rect, Command)>,
    pub dialog: Rect,
    /// How each list was scrolled. `None` is the dialog.
    cursors: Vec<(Option<PaneId>, ListCursor)>,
}

impl App {
    /// The room for the panes, if there is enough.
    fn body(&self) -> Option<Rect> {
        let Rect { width, height, .. } = self.screen;
        let top = 2 + warnings::height(&self.state);
        let body = || Rect {
            y: top,
            height: height - top - bars::footer_height(&self.state, width),
            ..self.screen
        };
        (width >= SMALLEST.0 && height >= SMALLEST.1).then(body)
    }

    /// Places the panes, and starts whatever they lack.
    pub(super) fn prepare_frame(&mut self) {
        self.state.workspace.results_mut().has_dialog = self.dialog.is_some();
        let Some(body) = self.body() else { return self.state.placement = Placement::default() };
        self.state.placement = layout::arrange(&self.state, &mut self.panes, body);
        if !self.state.placement.order.contains(&self.state.display.focus) {
            self.state.display.focus = PaneId::Run;
        }
        for (id, area) in self.state.placement.panes.clone() {
            self.panes.get_mut(id).fit(&self.state, Frame::inside(area));
            self.follow();
            self.provide_for(id);
        }
        for id in self.state.placement.measured.clone() {
            self.provide_for(id);
        }
    }

    fn provide_for(&mut self, pane: PaneId) {
        for need in self.panes.get_mut(pane).needs(&self.state) {
            self.state.workspace.results_mut().want(need, &self.state.workers);
        }
    }

    /// Call `update` first, with the size of this frame.
    pub(super) fn draw(&self, frame: &mut ratatui::Frame) -> Drawn {
        let (state, screen) = (&self.state, self.screen.intersection(frame.area()));
        let is_resized = self.screen != frame.area();
        let mut surface = Surface {
            buffer: frame.buffer_mut(),
            targets: Vec::new(),
            is_ascii: state.settings.is_ascii,
            has_dialog: self.dialog.is_some(),
        };
        let Some(body) = self.body() else {
            let plea = format!(
                "Please make the window at least {}x{}. It is {}x{}. {} quits.",
                SMALLEST.0,
                SMALLEST.1,
                screen.width,
                screen.height,
                Action::Quit
            );
            surface.rows(screen, wrapped(&plea, screen.width.into(), theme::PLAIN));
            return Drawn::default();
        };
        // The news of that is on its way, and brings another frame.
        if is_resized {
            return Drawn::default();
        }
        bars::draw_verdicts(&mut surface, state, Rect { height: 1, ..screen });
        bars::draw_tabs(&mut surface, state, Rect { y: 1, height: 1, ..screen });
        warnings::draw(&mut surface, state, Rect { y: 2, height: body.y - 2, ..screen });
        welcome::draw(&mut surface, state);
        let mut cursors = Vec::new();
        for &(id, area) in &state.placement.panes {
            let border =
                Frame::draw(&mut surface, area, state.display.focus == id && self.dialog.is_none());
            let cursor =
                self.panes.get(id).and_then(|pane| pane.draw(state, &mut surface, &border));
            cursors.extend(cursor.map(|cursor| (Some(id), cursor)));
        }
        let hints = self
            .panes
            .get(state.display.focus)
            .filter(|_| self.dialog.is_none())
            .map(|pane| pane.hints(state));
        bars::draw_footer(
            &mut surface,
            state,
            Rect { y: body.bottom(), height: screen.height - body.bottom(), ..screen },
            hints,
        );
        let dialog =
            self.dialog.as_ref().map(|dialog| dialog.draw(&mut surface, &state.placement, body));
        cursors.extend(dialog.as_ref().map(|dialog| (None, dialog.cursor)));
        let targets = surface.targets;
        theme::adapt(frame.buffer_mut(), &state.settings);
        if let Some(caret) = dialog.as_ref().and_then(|dialog| dialog.caret) {
            frame.set_cursor_position(caret);
        }
        Drawn { targets, dialog: dialog.map(|dialog| dialog.area).unwrap_or_default(), cursors }
    }

    /// Keeps where things were drawn, which the next key or click is about.
    pub(super) fn keep(&mut self, mut drawn: Drawn) {
        for (owner, scrolled) in std::mem::take(&mut drawn.cursors) {
            let cursor = match owner {
                Some(pane) => self.panes.get_mut(pane).cursor(),
                None => self.dialog.as_mut().map(|dialog| &mut dialog.cursor),
            };
            cursor.into_iter().for_each(|cursor| *cursor = scrolled);
        }
        (self.last_frame, self.needs_drawing) = (drawn, false);
    }
}
