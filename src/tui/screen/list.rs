//! A scrolling list whose entries may wrap. Only the entries on screen are made.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::paint::{self, Frame, span};
use crate::tui::view::{ListCursor, Pane};
use crate::tui::{App, theme};

pub struct Entry {
    /// Rows that stand above the entry and are no part of the selection, such as a heading.
    pub lead: usize,
    pub rows: Vec<Line<'static>>,
}

impl From<Vec<Line<'static>>> for Entry {
    fn from(rows: Vec<Line<'static>>) -> Self {
        Self { lead: 0, rows }
    }
}

/// The cells left for an entry, beside the selection's mark.
pub fn room(area: Rect) -> usize {
    usize::from(area.width).saturating_sub(2)
}

/// Returns where each entry is.
pub fn draw(
    buffer: &mut Buffer,
    frame: &Frame,
    area: Rect,
    cursor: &mut ListCursor,
    shows_selection: bool,
    entry: impl Fn(usize) -> Entry,
) -> Vec<(Rect, usize)> {
    let height = usize::from(area.height);
    if cursor.length == 0 || height == 0 {
        return Vec::new();
    }
    cursor.selected = cursor.selected.min(cursor.length - 1);
    let mut used = entry(cursor.selected).rows.len();
    cursor.overflow = used.saturating_sub(height);
    cursor.skipped = cursor.skipped.min(cursor.overflow);
    let mut top = cursor.selected;
    while top > cursor.top && used + entry(top - 1).rows.len() <= height {
        top -= 1;
        used += entry(top).rows.len();
    }
    cursor.top = top;

    let (mut places, mut y, mut has_more) = (Vec::new(), 0, false);
    for index in top..cursor.length {
        let Entry { lead, rows } = entry(index);
        let is_selected = index == cursor.selected && shows_selection;
        for (at, line) in
            rows.into_iter().enumerate().skip(if index == top { cursor.skipped } else { 0 })
        {
            has_more = y == height;
            if has_more {
                break;
            }
            let is_marked = is_selected && at >= lead;
            let gutter = span(if is_marked && at == lead { "›" } else { " " }, theme::ACCENT);
            let spans = line.spans.into_iter().map(|span| {
                if is_marked && frame.is_focused { span.patch_style(theme::STRONG) } else { span }
            });
            paint::row(buffer, area, y, Line::from_iter([gutter].into_iter().chain(spans)));
            places.push((paint::row_area(area, y, 0, area.width.into()), index));
            y += 1;
        }
        if has_more {
            break;
        }
    }
    frame.more(buffer, &[(top > 0 || cursor.skipped > 0, "↑"), (has_more, "↓")]);
    places
}

/// A pane's list. A click selects an entry, and a second click acts on it.
pub fn draw_in_pane(
    buffer: &mut Buffer,
    app: &mut App,
    (pane, frame): (Pane, &Frame),
    area: Rect,
    length: usize,
    entry: impl Fn(&App, usize) -> Entry,
) {
    let mut cursor = ListCursor { length, ..*app.list(pane) };
    let places = draw(
        buffer,
        frame,
        area,
        &mut cursor,
        frame.is_focused || pane == Pane::Removed,
        |index| entry(app, index),
    );
    *app.list(pane) = cursor;
    let was_focused = frame.is_focused;
    for (place, index) in places {
        paint::on_click(app, place, move |app| {
            let is_second_click = was_focused && app.list(pane).selected == index;
            app.list(pane).select(index);
            app.move_in(pane, 0);
            if is_second_click {
                app.activate();
            }
        });
    }
}

/// Text that scrolls by rows and has no selection.
pub fn draw_text(
    buffer: &mut Buffer,
    app: &mut App,
    (pane, frame): (Pane, &Frame),
    rows: Vec<Line<'static>>,
) {
    let mut cursor = ListCursor { length: 1, ..*app.list(pane) };
    draw(buffer, frame, frame.inner, &mut cursor, false, |_| rows.clone().into());
    *app.list(pane) = cursor;
}
