//! A scrolling list whose entries may wrap. Only the entries on screen are made.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::frame::Frame;
use super::surface::{Surface, row_area, span};
use super::theme;
use crate::tui::command::Command;
use crate::tui::view::PaneId;

/// The cursor in a list whose entries may wrap.
#[derive(Clone, Copy, Debug, Default)]
pub struct ListCursor {
    pub selected: usize,
    pub top: usize,
    /// Rows of the selected entry that are scrolled off, when it alone is taller than its pane.
    pub skipped: usize,
    /// How many of its rows did not fit when it was last drawn.
    pub overflow: usize,
    pub length: usize,
}

impl ListCursor {
    pub fn step(&mut self, by: i32) {
        if (by > 0 && self.skipped < self.overflow) || (by < 0 && self.skipped > 0) {
            self.skipped = self.skipped.saturating_add_signed(by as isize).min(self.overflow);
        } else {
            self.select(
                self.selected.saturating_add_signed(by as isize).min(self.length.saturating_sub(1)),
            );
        }
    }

    pub fn select(&mut self, index: usize) {
        if index != self.selected {
            (self.selected, self.skipped, self.overflow) = (index, 0, 0);
        }
    }
}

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

pub struct List {
    /// The pane that hears of clicks, or `None` for the dialog.
    pub owner: Option<PaneId>,
    pub cursor: ListCursor,
    pub length: usize,
    pub shows_selection: bool,
}

impl List {
    /// A pane's list, which shows its selection while it has the focus.
    pub fn of(pane: PaneId, cursor: ListCursor, length: usize, frame: &Frame) -> Self {
        Self { owner: Some(pane), cursor, length, shows_selection: frame.is_focused }
    }
}

/// Returns the cursor, scrolled as it was drawn.
pub fn draw(
    surface: &mut Surface,
    frame: &Frame,
    area: Rect,
    list: List,
    entry: impl Fn(usize) -> Entry,
) -> ListCursor {
    let List { owner, cursor, length, shows_selection } = list;
    let (mut cursor, height) = (ListCursor { length, ..cursor }, usize::from(area.height));
    if length == 0 || height == 0 {
        return cursor;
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
    // A pane that has grown, or a list that has shrunk, leaves no blank rows below a scrolled list.
    let mut below = (cursor.selected + 1..length).map(|index| entry(index).rows.len());
    if top > 0
        && below.all(|rows| {
            used += rows;
            used < height
        })
    {
        while top > 0 && used + entry(top - 1).rows.len() <= height {
            top -= 1;
            used += entry(top).rows.len();
        }
    }
    cursor.top = top;

    let (mut y, mut has_more) = (0, false);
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
            surface.row(area, y, Line::from_iter([gutter].into_iter().chain(spans)));
            surface.on_click(row_area(area, y, 0, area.width.into()), Command::Click(owner, index));
            y += 1;
        }
        if has_more {
            break;
        }
    }
    frame.more(surface, &[(top > 0 || cursor.skipped > 0, "↑"), (has_more, "↓")]);
    cursor
}

/// Text that scrolls by rows and has no selection.
pub fn draw_text(
    surface: &mut Surface,
    frame: &Frame,
    cursor: ListCursor,
    rows: Vec<Line<'static>>,
) -> ListCursor {
    let list = List { owner: None, cursor, length: 1, shows_selection: false };
    let known_targets = surface.targets.len();
    let cursor = draw(surface, frame, frame.inner, list, |_| rows.clone().into());
    surface.targets.truncate(known_targets);
    cursor
}
