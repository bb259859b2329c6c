//! Draws the explorer, one file for each pane.

mod bars;
mod diagram;
mod dialog;
mod graph;
mod layout;
mod lesson;
mod list;
mod paint;
mod pruning;
mod run;
mod sight;
mod tree;
mod why;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::app::Drawn;
use super::view::Pane;
use super::{App, theme};
use crate::text;

const SMALLEST: (u16, u16) = (50, 16);

pub(super) fn draw(frame: &mut Frame, app: &mut App) {
    let screen = frame.area();
    app.drawn = Drawn::default();
    let buffer = frame.buffer_mut();
    if screen.width < SMALLEST.0 || screen.height < SMALLEST.1 {
        let plea = format!(
            "Please make the window at least {}x{}. It is {}x{}. q quits.",
            SMALLEST.0, SMALLEST.1, screen.width, screen.height
        );
        for (row, line) in text::wrap(&plea, screen.width.into()).into_iter().enumerate() {
            paint::row(buffer, screen, row, Line::from(line));
        }
        return;
    }
    app.follow_the_list();
    let footer = bars::footer_height(app, screen.width);
    let body = Rect { y: 2, height: screen.height - 2 - footer, ..screen };
    layout::arrange(app, body);
    bars::draw_verdicts(buffer, app, Rect { height: 1, ..screen });
    bars::draw_tabs(buffer, app, Rect { y: 1, height: 1, ..screen });
    for (pane, area) in app.drawn.panes.clone() {
        match pane {
            Pane::Run => run::draw(buffer, app, area),
            Pane::Graph(part) => graph::draw(buffer, app, part, area),
            Pane::Sight => sight::draw(buffer, app, area),
            Pane::Removed => pruning::draw_timeline(buffer, app, area),
            Pane::Details => pruning::draw_details(buffer, app, area),
            Pane::Why => why::draw_explanation(buffer, app, area),
            Pane::Repairs => why::draw_repairs(buffer, app, area),
            Pane::Lesson => lesson::draw(buffer, app, area),
        }
    }
    bars::draw_footer(buffer, app, Rect { y: screen.height - footer, height: footer, ..screen });
    let caret = dialog::draw(buffer, app, body);
    theme::adapt(buffer, &app.settings);
    if let Some(caret) = caret {
        frame.set_cursor_position(caret);
    }
}
