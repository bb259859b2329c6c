//! The lesson's text, beside the panes.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::list;
use super::paint::{self, Frame, span};
use crate::text;
use crate::tui::view::Pane;
use crate::tui::{App, theme};

pub fn draw(buffer: &mut Buffer, app: &mut App, area: Rect) {
    let frame = Frame::of_pane(buffer, app, Pane::Lesson, area);
    let Some(learning) = &app.learning else { return };
    let (cells, step) = (list::room(frame.inner), learning.step());
    let place = format!("step {} of {}", learning.at + 1, learning.lesson.steps.len());
    frame.bottom_left(buffer, vec![span(place, theme::PLAIN)]);
    frame.named(buffer, &text::printable(&learning.lesson.title), &[]);

    let paragraph = |content: &str, style| {
        content
            .lines()
            .flat_map(|line| paint::wrapped(&text::printable(line), cells, style))
            .collect::<Vec<_>>()
    };
    let mut blocks = vec![paragraph(&step.text, theme::PLAIN)];
    blocks.extend(learning.progress().map(|found| paragraph(&found, theme::PLAIN)));
    if let Some(feedback) = &learning.feedback {
        let (symbol, style) = theme::verdict(feedback.is_right);
        blocks.push(paint::hanging(
            span(format!("{symbol} "), style),
            &feedback.text,
            cells,
            style.remove_modifier(ratatui::style::Modifier::BOLD),
        ));
    }
    if app.dialog.is_none() {
        blocks.extend(learning.question().map(|question| paragraph(&question, theme::STRONG)));
        blocks.push(paragraph(learning.next_key(frame.is_focused), theme::ACCENT));
    }
    let rows: Vec<Line> = blocks.join(&Line::default());
    // What is new is at the end, so that is what a long text shows after an answer.
    if app.learning.as_mut().is_some_and(|learning| std::mem::take(&mut learning.shows_end)) {
        app.list(Pane::Lesson).skipped = usize::MAX;
    }
    list::draw_text(buffer, app, (Pane::Lesson, &frame), rows);
}
