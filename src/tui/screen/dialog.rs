//! The popup.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};
use unicode_segmentation::UnicodeSegmentation;

use super::list;
use super::paint::{self, Frame, span};
use crate::text;
use crate::tui::dialog::{Choice, Dialog};
use crate::tui::view::Pane;
use crate::tui::{App, theme};

const WIDEST: u16 = 90;
const DESCRIPTION_ROWS: usize = 3;

fn body_rows(dialog: &Dialog, cells: usize) -> Vec<Line<'static>> {
    let rows = |line: &String| match line.strip_prefix("# ") {
        Some(heading) => vec![span(heading, theme::ACCENT).into()],
        // A line that fits keeps its spacing, which an error's excerpt depends on.
        None if text::width(line) <= cells => vec![Line::from(text::printable(line).into_owned())],
        None if line.starts_with("  ") => {
            let split = line.char_indices().nth(15).map_or(0, |(at, _)| at);
            let split = if line[..split].ends_with(' ') { split } else { 2 };
            paint::hanging(
                span(&line[..split], theme::PLAIN),
                &text::printable(&line[split..]),
                cells,
                theme::PLAIN,
            )
        }
        None => paint::wrapped(&text::printable(line), cells, theme::PLAIN),
    };
    dialog.body.iter().flat_map(rows).collect()
}

fn choice_row(choice: &Choice, label_cells: usize, is_selected: bool) -> Line<'static> {
    let base = if is_selected { theme::CURSOR } else { theme::PLAIN };
    let label = text::cut(&choice.label, label_cells);
    // The matcher counts characters, and a terminal draws graphemes.
    let mut characters = 0;
    let grapheme = |grapheme: &str| {
        let is_matched = choice.matched.contains(&characters);
        characters += grapheme.chars().count();
        span(grapheme, if is_matched { base.patch(theme::SELECTED) } else { base })
    };
    let mut spans: Vec<Span> = label.graphemes(true).map(grapheme).collect();
    spans.push(span(
        format!("{}  {}", " ".repeat(label_cells - text::width(&label)), choice.detail).trim_end(),
        theme::PLAIN,
    ));
    Line::from(spans)
}

/// In a narrow dialog, the detail goes under the label.
fn stacked_rows(choice: &Choice, cells: usize, is_selected: bool) -> Vec<Line<'static>> {
    let label = paint::wrapped(
        &choice.label,
        cells,
        if is_selected { theme::CURSOR } else { theme::PLAIN },
    );
    [label, paint::hanging(span("  ", theme::PLAIN), &choice.detail, cells, theme::PLAIN)].concat()
}

fn is_stacked(dialog: &Dialog, cells: usize) -> bool {
    dialog.is_in_lesson
        && cells < 60
        && dialog.choices.iter().any(|choice| !choice.detail.is_empty())
}

/// Above the Run pane where it fits, so that the estimates stay in sight. A lesson's question leaves the panes free.
fn place(app: &App, dialog: &Dialog, body: Rect, height: impl Fn(u16) -> u16) -> Rect {
    let pane =
        |wanted: Pane| app.drawn.panes.iter().find(|pane| pane.0 == wanted).map(|pane| pane.1);
    if let Some(lesson) = pane(Pane::Lesson).filter(|_| dialog.is_in_lesson) {
        let height = height(lesson.width).min(lesson.height);
        return Rect { y: lesson.bottom() - height, height, ..lesson };
    }
    let width = if body.width > WIDEST + 8 { WIDEST } else { body.width };
    let above_run = pane(Pane::Run).map_or(0, |run| run.y - body.y);
    let height = height(width).min(if dialog.keeps_run_in_sight && above_run >= 8 {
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

/// Returns where the text cursor belongs.
pub fn draw(buffer: &mut Buffer, app: &mut App, body: Rect) -> Option<Position> {
    let mut dialog = app.dialog.take()?;
    let description_rows = if dialog
        .choices
        .iter()
        .chain(&dialog.listed)
        .take(50)
        .any(|choice| !choice.description.is_empty())
    {
        DESCRIPTION_ROWS + 1
    } else {
        0
    };
    let remark = |cells| {
        dialog
            .remark
            .iter()
            .flat_map(move |(text, is_problem)| {
                paint::wrapped(text, cells, if *is_problem { theme::BAD } else { theme::ACCENT })
            })
            .collect::<Vec<_>>()
    };
    let area = place(app, &dialog, body, |width| {
        let cells = usize::from(width).saturating_sub(4);
        let list = (dialog.choices.len() * if is_stacked(&dialog, cells) { 3 } else { 1 })
            .max(dialog.listed.len())
            .max(usize::from(dialog.is_filtered()) * 3);
        (2 + body_rows(&dialog, cells).len()
            + usize::from(dialog.input.is_some())
            + remark(cells).len()
            + list
            + description_rows)
            .min(1000) as u16
    });
    // A wide character just left of the popup would reach into its border.
    for y in area.top()..area.bottom() {
        if area.x > 0 && text::width(buffer[(area.x - 1, y)].symbol()) > 1 {
            buffer[(area.x - 1, y)].reset();
        }
    }
    Clear.render(area, buffer);
    let frame = Frame::draw(buffer, area, true, app.settings.is_ascii);
    frame.named(buffer, &text::printable(&dialog.title), &[]);
    frame.bottom_left(buffer, vec![span(dialog.footer, theme::PLAIN)]);
    let inner =
        Rect { x: frame.inner.x + 1, width: frame.inner.width.saturating_sub(2), ..frame.inner };
    let (cells, height) = (usize::from(inner.width), usize::from(inner.height));

    let (mut rows, remark) = (body_rows(&dialog, cells), remark(cells));
    if dialog.is_reader() {
        dialog.cursor.top = dialog.cursor.top.min(rows.len().saturating_sub(height));
        frame.more(
            buffer,
            &[(dialog.cursor.top > 0, "↑"), (dialog.cursor.top + height < rows.len(), "↓")],
        );
        rows.drain(..dialog.cursor.top);
    } else {
        let room = height.saturating_sub(
            usize::from(dialog.input.is_some()) + remark.len() + dialog.choices.len().min(3),
        );
        if rows.len() > room && room > 0 {
            rows.splice(
                room - 1..,
                [span(
                    format!("… and {} more", text::count(rows.len() + 1 - room, "line")),
                    theme::FAINT,
                )
                .into()],
            );
        }
        rows.truncate(room);
    }
    let mut caret = None;
    if let Some(input) = &dialog.input {
        let before: String = input.value().chars().take(input.cursor()).collect();
        let mut start = before.len();
        for (at, _) in before
            .grapheme_indices(true)
            .rev()
            .take_while(|&(at, _)| text::width(&before[at..]) + 4 <= cells)
        {
            start = at;
        }
        caret = (rows.len() < height).then(|| {
            Position::new(
                inner.x + 2 + text::width(&before[start..]) as u16,
                inner.y + rows.len() as u16,
            )
        });
        rows.push(Line::from(vec![
            span(if start > 0 { "… " } else { "> " }, theme::ACCENT),
            span(&input.value()[start..], theme::STRONG),
        ]));
    }
    rows.extend(remark);
    if dialog.choices.is_empty() && dialog.is_filtered() && dialog.remark.is_none() {
        rows.push(
            span(
                if app.jobs.is_running(crate::tui::jobs::Slot::Dialog) {
                    "…"
                } else {
                    "Nothing matches."
                },
                theme::FAINT,
            )
            .into(),
        );
    }
    let used = rows.len().min(height);
    rows.into_iter().enumerate().for_each(|(at, line)| paint::row(buffer, inner, at, line));

    let description_rows = if height - used > description_rows + 2 { description_rows } else { 0 };
    let rest = Rect {
        y: inner.y + used as u16,
        height: (height - used - description_rows) as u16,
        ..frame.inner
    };
    let widest = |of: fn(&Choice) -> &String| {
        dialog
            .choices
            .iter()
            .skip(dialog.cursor.top.saturating_sub(50))
            .take(200)
            .map(|choice| text::width(of(choice)))
            .max()
            .unwrap_or(0)
    };
    let label_cells = widest(|choice| &choice.label)
        .min(cells.saturating_sub(widest(|choice| &choice.detail).min(cells / 2) + 1));
    let (mut cursor, is_active) = (dialog.cursor, dialog.enter_chooses());
    cursor.length = dialog.choices.len();
    let selected = cursor.selected.min(cursor.length.saturating_sub(1));
    let places = list::draw(buffer, &frame, rest, &mut cursor, is_active, |index| {
        let (choice, is_selected) = (&dialog.choices[index], is_active && index == selected);
        if is_stacked(&dialog, cells) {
            stacked_rows(choice, cells, is_selected)
        } else {
            vec![choice_row(choice, label_cells, is_selected)]
        }
        .into()
    });
    if let Some(choice) = dialog.choices.get(selected).filter(|_| description_rows > 0) {
        let mut lines = text::wrap(&choice.description, cells);
        let overflow = lines.split_off(lines.len().min(DESCRIPTION_ROWS - 1)).join(" ");
        for (at, line) in lines.into_iter().chain([overflow]).enumerate() {
            paint::row(buffer, inner, height - DESCRIPTION_ROWS + at, line.into());
        }
    }
    dialog.cursor = cursor;
    (app.dialog, app.drawn.dialog) = (Some(dialog), area);
    app.drawn.targets.clear();
    for (place, index) in places {
        paint::on_click(app, place, move |app| app.click_choice(index));
    }
    caret
}
