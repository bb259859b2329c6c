//! Draws the popup.

use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};
use unicode_segmentation::UnicodeSegmentation;

use super::choices::Choice;
use super::dialog::{BodyLine, Dialog};
use crate::text;
use crate::tui::command::Subject;
use crate::tui::keys::Action;
use crate::tui::state::{Notice, Placement};
use crate::tui::view::PaneId;
use crate::tui::widgets::{Frame, List, ListCursor, Surface, hanging, list, span, theme, wrapped};

const WIDEST: u16 = 90;
const DESCRIPTION_ROWS: usize = 3;
/// The rows that a label or its detail may wrap to.
const MOST_STACKED: usize = 4;
const TERM_CELLS: usize = 12;

fn line_rows(line: &BodyLine, cells: usize) -> Vec<Line<'static>> {
    match line {
        BodyLine::Heading(heading) => vec![span(heading, theme::ACCENT).into()],
        BodyLine::Entry(term, meaning) => hanging(
            span(format!("  {} ", text::pad(term, TERM_CELLS)), theme::PLAIN),
            meaning,
            cells,
            theme::PLAIN,
        ),
        // A line that fits keeps its spacing, which an error's excerpt depends on.
        BodyLine::Text(line) if text::width(line) <= cells => {
            vec![Line::from(text::printable(line).into_owned())]
        }
        BodyLine::Text(line) => wrapped(&text::printable(line), cells, theme::PLAIN),
    }
}

fn body_rows(dialog: &Dialog, cells: usize) -> impl Iterator<Item = Line<'static>> {
    let body = &dialog.body;
    body.iter().enumerate().flat_map(move |(at, line)| {
        let carets = [Some(line), body.get(at + 1)].into_iter().flatten().find_map(carets_in);
        match (line, carets) {
            (BodyLine::Text(line), Some((gutter, start))) => {
                vec![excerpt_row(line, gutter, start, cells)]
            }
            _ => line_rows(line, cells),
        }
    })
}

/// For the line under an error's excerpt, the cell after its gutter and that of its first caret.
fn carets_in(line: &BodyLine) -> Option<(usize, usize)> {
    let BodyLine::Text(line) = line else { return None };
    let carets = line.trim_start_matches(' ').strip_prefix("| ")?.trim_start_matches(' ');
    carets.starts_with('^').then_some((line.find('|')? + 2, line.len() - carets.len()))
}

/// An excerpt and its carets are never wrapped. They lose the same cells, so they stay aligned.
fn excerpt_row(line: &str, gutter: usize, first_caret: usize, cells: usize) -> Line<'static> {
    let hidden = gutter..gutter + first_caret.saturating_sub(cells * 2 / 3);
    let (mut row, mut cell) = (String::new(), 0);
    for grapheme in text::printable(line).graphemes(true) {
        let end = cell + text::width(grapheme);
        if hidden.contains(&cell) {
            row += &" ".repeat(end.saturating_sub(hidden.end));
        } else {
            row += grapheme;
        }
        cell = end;
    }
    text::cut(&row, cells).into_owned().into()
}

fn remark_rows(dialog: &Dialog, cells: usize) -> Vec<Line<'static>> {
    match (&dialog.remark, &dialog.listing.remark) {
        (Some(Notice { text, is_problem: true }), _) => wrapped(text, cells, theme::BAD),
        (Some(Notice { text, .. }), _) | (None, Some(text)) => {
            // The dialog has the keys for now.
            let undo = format!("{} undoes it", Action::Undo);
            wrapped(&text.replace(&undo, &format!("After Esc, {undo}")), cells, theme::ACCENT)
        }
        (None, None) if dialog.listing.length > 0 || !dialog.is_filtered() => Vec::new(),
        (None, None) => vec![
            span(if dialog.is_listing() { "…" } else { "Nothing matches." }, theme::FAINT).into(),
        ],
    }
}

fn choice_row(choice: &Choice, label_cells: usize, is_selected: bool) -> Line<'static> {
    let base = if is_selected { theme::CURSOR } else { theme::PLAIN };
    let label = &choice.label;
    // The matcher counts characters, and a terminal draws graphemes.
    let mut characters = 0;
    let grapheme = |grapheme: &str| {
        let is_matched = choice.matched.contains(&characters);
        characters += grapheme.chars().count();
        span(grapheme, if is_matched { base.patch(theme::SELECTED) } else { base })
    };
    let mut spans: Vec<Span> = label.graphemes(true).map(grapheme).collect();
    spans.push(span(
        format!("{}  {}", " ".repeat(label_cells - text::width(label)), choice.detail).trim_end(),
        theme::PLAIN,
    ));
    Line::from(spans)
}

/// Where one row would cut a name, the detail goes under the label.
fn stacked_rows(choice: &Choice, cells: usize, is_selected: bool) -> Vec<Line<'static>> {
    let style = if is_selected { theme::CURSOR } else { theme::PLAIN };
    let words = choice.label.trim_start();
    let indent = span(&choice.label[..choice.label.len() - words.len()], style);
    let label = hanging(indent, words, cells, style);
    let mut detail = hanging(span("  ", theme::PLAIN), &choice.detail, cells, theme::PLAIN);
    detail.truncate(if choice.detail.is_empty() { 0 } else { MOST_STACKED });
    label.into_iter().take(MOST_STACKED).chain(detail).collect()
}

fn needs_stacking(choice: &Choice, cells: usize) -> bool {
    let gap = if choice.detail.is_empty() { 0 } else { 2 };
    text::width(&choice.label) + gap + text::width(&choice.detail) > cells
}

fn is_stacked(dialog: &Dialog, cells: usize) -> bool {
    dialog.subject == Subject::Lesson
        && cells < 60
        && dialog.listing.iter().take(50).any(|choice| !choice.detail.is_empty())
}

fn description_rows(dialog: &Dialog) -> usize {
    let has_any = dialog.listing.iter().take(50).any(|choice| !choice.description.is_empty());
    if has_any { DESCRIPTION_ROWS + 1 } else { 0 }
}

fn height(dialog: &Dialog, width: u16) -> u16 {
    let cells = usize::from(width).saturating_sub(4);
    let stacked = dialog.listing.iter().take(50).filter(|choice| needs_stacking(choice, cells));
    let extra: usize = stacked.map(|choice| stacked_rows(&choice, cells, false).len() - 1).sum();
    let list = if is_stacked(dialog, cells) {
        3 * dialog.listing.length
    } else {
        dialog.listing.length + extra
    }
    .max(dialog.listing.full_length)
    .max(usize::from(dialog.is_filtered()) * 3);
    let text = body_rows(dialog, cells).take(1000).count()
        + usize::from(dialog.input.is_some())
        + remark_rows(dialog, cells).len();
    (2 + text + list + description_rows(dialog)).min(1000) as u16
}

/// Above the Run pane where it fits, so that the estimates stay in sight. A lesson's question leaves the panes free.
fn place(placement: &Placement, dialog: &Dialog, body: Rect) -> Rect {
    if let Some(lesson) =
        placement.area(PaneId::Lesson).filter(|_| dialog.subject == Subject::Lesson)
    {
        let height = height(dialog, lesson.width).min(lesson.height);
        return Rect { y: lesson.bottom() - height, height, ..lesson };
    }
    let width = if body.width > WIDEST + 8 { WIDEST } else { body.width };
    let above_run = placement.area(PaneId::Run).map_or(0, |run| run.y - body.y);
    let height = height(dialog, width).min(if dialog.keeps_run_in_sight && above_run >= 8 {
        above_run
    } else {
        body.height.min(36)
    });
    let y = if height <= above_run {
        (above_run - height).min(2)
    } else {
        ((body.height - height) / 2).min(2)
    };
    Rect { x: body.x + (body.width - width) / 2, y: body.y + y, width, height }
}

/// The line that is being typed, and the column of the caret in it.
fn input_row(input: &tui_input::Input, cells: usize) -> (Line<'static>, u16) {
    let before: String = input.value().chars().take(input.cursor()).collect();
    let fitting = before
        .grapheme_indices(true)
        .rev()
        .take_while(|&(at, _)| text::width(&before[at..]) + 4 <= cells);
    let start = fitting.last().map_or(before.len(), |(at, _)| at);
    // Half a name would read as another.
    let start = start + before[start..].find(' ').filter(|_| start > 0).map_or(0, |at| at + 1);
    let spans = vec![
        span(if start > 0 { "… " } else { "> " }, theme::ACCENT),
        span(text::cut(&input.value()[start..], 2 * cells), theme::STRONG),
    ];
    (Line::from(spans), 2 + text::width(&before[start..]) as u16)
}

/// Where the dialog is, and how it was scrolled.
pub struct Drawn {
    pub area: Rect,
    pub cursor: ListCursor,
    pub caret: Option<Position>,
}

impl Dialog {
    pub fn draw(&self, surface: &mut Surface, placement: &Placement, body: Rect) -> Drawn {
        let area = place(placement, self, body);
        // A wide character just left of the popup would reach into its border.
        for y in (area.top()..area.bottom()).filter(|_| area.x > 0) {
            if text::width(surface.buffer[(area.x - 1, y)].symbol()) > 1 {
                surface.buffer[(area.x - 1, y)].reset();
            }
        }
        Clear.render(area, surface.buffer);
        surface.targets.clear();
        let frame = Frame::draw(surface, area, true);
        frame.named(surface, &text::printable(&self.title), &[]);
        frame.bottom_left(surface, vec![span(self.footer, theme::PLAIN)]);
        let inner = Rect {
            x: frame.inner.x + 1,
            width: frame.inner.width.saturating_sub(2),
            ..frame.inner
        };
        if self.is_reader() {
            return Drawn { area, cursor: self.draw_text(surface, &frame, inner), caret: None };
        }
        let (cells, height) = (usize::from(inner.width), usize::from(inner.height));
        let (mut rows, remark): (Vec<_>, _) =
            (body_rows(self, cells).collect(), remark_rows(self, cells));
        let room = height.saturating_sub(
            usize::from(self.input.is_some()) + remark.len() + self.listing.length.min(3),
        );
        if rows.len() > room && room > 0 {
            let rest = format!("… and {} more", text::count(rows.len() + 1 - room, "line"));
            rows.splice(room - 1.., [span(rest, theme::FAINT).into()]);
        }
        rows.truncate(room);
        let mut caret = None;
        if let Some((row, column)) = self.input.as_ref().map(|input| input_row(input, cells)) {
            caret = (rows.len() < height)
                .then(|| Position::new(inner.x + column, inner.y + rows.len() as u16));
            rows.push(row);
        }
        rows.extend(remark);
        let used = rows.len().min(height) as u16;
        surface.rows(inner, rows);
        let rest = Rect { y: inner.y + used, height: inner.height - used, ..inner };
        Drawn { area, cursor: self.draw_list(surface, &frame, rest), caret }
    }

    fn draw_text(&self, surface: &mut Surface, frame: &Frame, inner: Rect) -> ListCursor {
        let height = usize::from(inner.height);
        let rows: Vec<Line> = body_rows(self, inner.width.into())
            .take(self.cursor.top.saturating_add(height + 1))
            .collect();
        let top = self.cursor.top.min(rows.len().saturating_sub(height));
        frame.more(surface, &[(top > 0, "↑"), (top + height < rows.len(), "↓")]);
        surface.rows(inner, rows.into_iter().skip(top));
        ListCursor { top, ..self.cursor }
    }

    fn draw_list(&self, surface: &mut Surface, frame: &Frame, area: Rect) -> ListCursor {
        let (cells, height, listing) =
            (usize::from(area.width), usize::from(area.height), &self.listing);
        let described = Some(description_rows(self)).filter(|rows| height > rows + 2).unwrap_or(0);
        let selected = self.cursor.selected.min(listing.length.saturating_sub(1));
        let nearby: Vec<Choice> = (selected.saturating_sub(100)..selected + 100)
            .map_while(|index| listing.get(index))
            .collect();
        let widest = |of: fn(&Choice) -> &String| {
            nearby.iter().map(|choice| text::width(of(choice))).max().unwrap_or(0)
        };
        let label_cells = widest(|choice| &choice.label)
            .min(cells.saturating_sub(widest(|choice| &choice.detail).min(cells / 2) + 1));
        let (is_active, is_stacked) = (self.enter_chooses(), is_stacked(self, cells));
        let list = List {
            owner: None,
            cursor: self.cursor,
            length: listing.length,
            shows_selection: is_active,
        };
        let place = Rect { y: area.y, height: (height - described) as u16, ..frame.inner };
        let cursor = list::draw(surface, frame, place, list, |index| {
            let is_selected = is_active && index == selected;
            let rows = |choice: Choice| {
                let own = text::width(&choice.label).max(label_cells);
                if is_stacked || needs_stacking(&choice, cells) {
                    stacked_rows(&choice, cells, is_selected)
                } else {
                    let room = cells.saturating_sub(text::width(&choice.detail) + 2);
                    vec![choice_row(
                        &choice,
                        own.min(room).max(text::width(&choice.label)),
                        is_selected,
                    )]
                }
            };
            listing.get(index).map(rows).unwrap_or_default().into()
        });
        if let Some(choice) = listing.get(selected).filter(|_| described > 0) {
            let mut lines = text::wrap(&choice.description, cells);
            let overflow = lines.split_off(lines.len().min(DESCRIPTION_ROWS - 1)).join(" ");
            for (at, line) in lines.into_iter().chain([overflow]).enumerate() {
                surface.row(area, height - DESCRIPTION_ROWS + at, line.into());
            }
        }
        // A list that is still to come must not lose the place that was asked for.
        if listing.length == 0 { self.cursor } else { cursor }
    }
}
