//! The screen while a frame is drawn: its cells, and what a click on them does.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::theme;
use crate::text;
use crate::tui::command::Command;

pub struct Surface<'a> {
    pub buffer: &'a mut Buffer,
    /// Later ones lie on top.
    pub targets: Vec<(Rect, Command)>,
    pub is_ascii: bool,
    pub has_dialog: bool,
}

impl Surface<'_> {
    /// One row of `area`, ending in `…` when it does not fit. A row outside the area is dropped.
    pub fn row(&mut self, area: Rect, row: usize, line: Line) {
        if row >= area.height.into() || area.width == 0 {
            return;
        }
        let (y, is_cut) = (area.y + row as u16, cells_of(&line.spans) > area.width.into());
        self.buffer.set_line(area.x, y, &line, area.width - u16::from(is_cut));
        if is_cut {
            self.buffer.set_string(area.right() - 1, y, "…", theme::PLAIN);
        }
    }

    pub fn rows(&mut self, area: Rect, lines: impl IntoIterator<Item = Line<'static>>) {
        lines.into_iter().enumerate().for_each(|(at, line)| self.row(area, at, line));
    }

    /// What a pane says in place of its content.
    pub fn message(&mut self, area: Rect, content: &str) {
        let area = Rect { x: area.x + 1, width: area.width.saturating_sub(2), ..area };
        self.rows(area, wrapped(content, area.width.into(), theme::PLAIN));
    }

    pub fn on_click(&mut self, area: Rect, command: Command) {
        self.targets.push((area, command));
    }
}

pub fn span(content: impl Into<String>, style: Style) -> Span<'static> {
    Span::styled(content.into(), style)
}

pub fn cells_of(spans: &[Span]) -> usize {
    spans.iter().map(|span| text::width(&span.content)).sum()
}

pub fn row_area(area: Rect, row: usize, x: usize, width: usize) -> Rect {
    let clamp = |value: usize| value.min(u16::MAX as usize / 4) as u16;
    Rect { x: area.x + clamp(x), y: area.y + clamp(row), width: clamp(width), height: 1 }
        .intersection(area)
}

pub fn wrapped(content: &str, cells: usize, style: Style) -> Vec<Line<'static>> {
    text::wrap(content, cells).into_iter().map(|line| Line::from(span(line, style))).collect()
}

/// Wrapped, with `lead` before the first line and as many spaces before the others.
pub fn hanging(
    lead: Span<'static>,
    content: &str,
    cells: usize,
    style: Style,
) -> Vec<Line<'static>> {
    let indent = text::width(&lead.content);
    let leads = [lead].into_iter().chain(std::iter::repeat(Span::raw(" ".repeat(indent))));
    leads
        .zip(text::wrap(content, cells.saturating_sub(indent)))
        .map(|(lead, line)| Line::from(vec![lead, span(line, style)]))
        .collect()
}
