//! The border of a pane or a dialog, and the words on it.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Borders, Clear, Widget};

use super::surface::{Surface, cells_of, row_area, span};
use super::theme;
use crate::text;

/// A pane's border. The focused one is heavy, so that it stands out without colour.
pub struct Frame {
    pub area: Rect,
    pub inner: Rect,
    pub is_focused: bool,
}

impl Frame {
    /// A pane of one row is a rule with a title, and has no rows inside.
    pub fn inside(area: Rect) -> Rect {
        let (width, height) = (area.width.saturating_sub(2), area.height.saturating_sub(2));
        Rect { x: area.x + 1, y: area.y + 1, width, height }
    }

    pub fn draw(surface: &mut Surface, area: Rect, is_focused: bool) -> Self {
        let (kind, style) = if is_focused {
            (BorderType::Thick, theme::ACCENT)
        } else {
            (BorderType::Rounded, theme::FAINT)
        };
        let mut lines = kind.to_border_set();
        if is_focused && surface.is_ascii {
            (lines.horizontal_top, lines.horizontal_bottom) = ("=", "=");
        }
        let borders = if area.height > 1 { Borders::ALL } else { Borders::TOP };
        let block = Block::new().borders(borders).border_set(lines).border_style(style);
        block.render(area, surface.buffer);
        Self { area, inner: Self::inside(area), is_focused }
    }

    fn write(&self, surface: &mut Surface, y: u16, is_right: bool, spans: Vec<Span<'static>>) {
        let (room, used) = (usize::from(self.inner.width), cells_of(&spans) + 2);
        if used > 2 && room > 2 {
            let place = row_area(
                Rect { y, height: 1, ..self.inner },
                0,
                if is_right { room.saturating_sub(used) } else { 0 },
                used,
            );
            Clear.render(place, surface.buffer);
            surface.row(
                Rect { x: place.x + 1, width: place.width - 2, ..place },
                0,
                Line::from(spans),
            );
        }
    }

    pub fn title(&self, surface: &mut Surface, spans: Vec<Span<'static>>) {
        self.write(surface, self.area.y, false, spans);
    }

    /// A name, and as many of the `extras` as fit.
    pub fn named(&self, surface: &mut Surface, name: &str, extras: &[String]) {
        let mut spans = vec![span(
            text::cut(name, usize::from(self.inner.width).saturating_sub(2)),
            theme::STRONG,
        )];
        for extra in extras.iter().filter(|extra| !extra.is_empty()) {
            if cells_of(&spans) + text::width(extra) + 5 <= self.inner.width.into() {
                spans.push(span(format!(" · {extra}"), theme::PLAIN));
            }
        }
        self.title(surface, spans);
    }

    pub fn top_right(&self, surface: &mut Surface, spans: Vec<Span<'static>>) {
        self.write(surface, self.area.y, true, spans);
    }

    pub fn bottom_left(&self, surface: &mut Surface, spans: Vec<Span<'static>>) {
        self.write(surface, self.area.bottom().saturating_sub(1), false, spans);
    }

    /// The cells that `bottom_left` has for words, up to whatever is on that border already.
    pub fn room_at_foot(&self, surface: &Surface) -> usize {
        let y = self.area.bottom().saturating_sub(1);
        let is_line = |&x: &u16| surface.buffer[(x, y)].symbol() != " ";
        (self.inner.left()..self.inner.right()).take_while(is_line).count().saturating_sub(2)
    }

    /// Arrows towards whatever lies outside the pane.
    pub fn more(&self, surface: &mut Surface, sides: &[(bool, &str)]) {
        let arrows: String = sides.iter().filter(|side| side.0).map(|side| side.1).collect();
        if !arrows.is_empty() {
            self.write(
                surface,
                self.area.bottom().saturating_sub(1),
                true,
                vec![span(format!("more {arrows}"), theme::PLAIN)],
            );
        }
    }
}
