//! Drawing that every pane needs: clipped rows, frames and wrapped text.

use std::rc::Rc;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Widget};

use crate::text;
use crate::tui::view::Pane;
use crate::tui::{App, theme};

pub fn span(content: impl Into<String>, style: Style) -> Span<'static> {
    Span::styled(content.into(), style)
}

pub fn width(spans: &[Span]) -> usize {
    spans.iter().map(|span| text::width(&span.content)).sum()
}

/// One row of `area`, ending in `…` when it does not fit. A row outside the area is dropped.
pub fn row(buffer: &mut Buffer, area: Rect, row: usize, line: Line) {
    if row >= area.height.into() || area.width == 0 {
        return;
    }
    let (y, is_cut) = (area.y + row as u16, width(&line.spans) > area.width.into());
    buffer.set_line(area.x, y, &line, area.width - u16::from(is_cut));
    if is_cut {
        buffer.set_string(area.right() - 1, y, "…", theme::PLAIN);
    }
}

pub fn row_area(area: Rect, row: usize, x: usize, width: usize) -> Rect {
    let clamp = |value: usize| value.min(u16::MAX as usize / 4) as u16;
    Rect { x: area.x + clamp(x), y: area.y + clamp(row), width: clamp(width), height: 1 }
        .intersection(area)
}

pub fn on_click(app: &mut App, area: Rect, command: impl Fn(&mut App) + 'static) {
    app.drawn.targets.push((area, Rc::new(command)));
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

pub fn message(buffer: &mut Buffer, area: Rect, content: &str) {
    let area = Rect { x: area.x + 1, width: area.width.saturating_sub(2), ..area };
    for (at, line) in wrapped(content, area.width.into(), theme::PLAIN).into_iter().enumerate() {
        row(buffer, area, at, line);
    }
}

/// A pane's border. The focused one is heavy, so that it stands out without colour.
pub struct Frame {
    pub area: Rect,
    pub inner: Rect,
    pub is_focused: bool,
}

impl Frame {
    pub fn of_pane(buffer: &mut Buffer, app: &App, pane: Pane, area: Rect) -> Self {
        Self::draw(
            buffer,
            area,
            app.display.focus == pane && app.dialog.is_none(),
            app.settings.is_ascii,
        )
    }

    pub fn draw(buffer: &mut Buffer, area: Rect, is_focused: bool, is_ascii: bool) -> Self {
        let (kind, style) = if is_focused {
            (BorderType::Thick, theme::ACCENT)
        } else {
            (BorderType::Rounded, theme::FAINT)
        };
        let mut lines = kind.to_border_set();
        if is_focused && is_ascii {
            (lines.horizontal_top, lines.horizontal_bottom) = ("=", "=");
        }
        let block = Block::bordered().border_set(lines).border_style(style);
        let inner = block.inner(area);
        block.render(area, buffer);
        Self { area, inner, is_focused }
    }

    fn write(&self, buffer: &mut Buffer, y: u16, is_right: bool, spans: Vec<Span<'static>>) {
        let (room, used) = (usize::from(self.inner.width), width(&spans) + 2);
        if used > 2 && room > 2 {
            let place = row_area(
                Rect { y, height: 1, ..self.inner },
                0,
                if is_right { room.saturating_sub(used) } else { 0 },
                used,
            );
            ratatui::widgets::Clear.render(place, buffer);
            row(
                buffer,
                Rect { x: place.x + 1, width: place.width - 2, ..place },
                0,
                Line::from(spans),
            );
        }
    }

    pub fn title(&self, buffer: &mut Buffer, spans: Vec<Span<'static>>) {
        self.write(buffer, self.area.y, false, spans);
    }

    /// A name, and as many of the `extras` as fit.
    pub fn named(&self, buffer: &mut Buffer, name: &str, extras: &[String]) {
        let mut spans = vec![span(
            text::cut_name(name, usize::from(self.inner.width).saturating_sub(2)),
            theme::STRONG,
        )];
        for extra in extras.iter().filter(|extra| !extra.is_empty()) {
            if width(&spans) + text::width(extra) + 5 <= self.inner.width.into() {
                spans.push(span(format!(" · {extra}"), theme::PLAIN));
            }
        }
        self.title(buffer, spans);
    }

    pub fn top_right(&self, buffer: &mut Buffer, spans: Vec<Span<'static>>) {
        self.write(buffer, self.area.y, true, spans);
    }

    pub fn bottom_left(&self, buffer: &mut Buffer, spans: Vec<Span<'static>>) {
        self.write(buffer, self.area.bottom().saturating_sub(1), false, spans);
    }

    /// Arrows towards whatever lies outside the pane.
    pub fn more(&self, buffer: &mut Buffer, sides: &[(bool, &str)]) {
        let arrows: String = sides.iter().filter(|side| side.0).map(|side| side.1).collect();
        if !arrows.is_empty() {
            self.write(
                buffer,
                self.area.bottom().saturating_sub(1),
                true,
                vec![span(format!("more {arrows}"), theme::PLAIN)],
            );
        }
    }
}
