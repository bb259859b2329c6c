//! The table of who sees which event.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::list;
use super::paint::{self, Frame, span};
use crate::model::{EventId, Id, Plant};
use crate::text;
use crate::tui::view::Pane;
use crate::tui::{App, theme};

fn event_cells(plant: &Plant) -> usize {
    plant.model.events.iter().take(2000).map(text::width).max().unwrap_or(0).clamp(2, 16) + 1
}

fn heading(plant: &Plant, intruder: usize) -> String {
    format!("{} ", text::cut_name(&plant.watcher_name(intruder), 10))
}

pub fn width(plant: &Plant) -> u16 {
    let columns: usize = (0..plant.intruder_count()).map(|i| text::width(&heading(plant, i))).sum();
    (event_cells(plant) + columns + 3).max(13) as u16
}

pub fn draw(buffer: &mut Buffer, app: &mut App, area: Rect) {
    let (frame, plant) = (Frame::of_pane(buffer, app, Pane::Sight, area), app.plant());
    frame.named(buffer, "Who sees", &[]);
    let (cells, headings) = (
        event_cells(&plant),
        (0..plant.intruder_count()).map(|i| heading(&plant, i)).collect::<Vec<_>>(),
    );
    paint::row(
        buffer,
        frame.inner,
        0,
        span(format!(" {}{}", " ".repeat(cells), headings.concat().trim_end()), theme::STRONG)
            .into(),
    );
    let rows =
        Rect { y: frame.inner.y + 1, height: frame.inner.height.saturating_sub(1), ..frame.inner };
    list::draw_in_pane(
        buffer,
        app,
        (Pane::Sight, &frame),
        rows,
        plant.model.events.len(),
        |app, index| {
            let event = EventId::at(index);
            let style =
                if app.run.step().event == Some(event) { theme::ACCENT } else { theme::PLAIN };
            let name =
                span(text::pad(&text::cut_name(&plant.event_name(event), cells - 1), cells), style);
            let cell = |(i, heading): (usize, &String)| {
                let (symbol, style) =
                    if plant.sight(i).sees(event) { ("●", style) } else { ("·", theme::FAINT) };
                span(
                    text::pad(
                        symbol,
                        if i + 1 < headings.len() { text::width(heading) } else { 1 },
                    ),
                    style,
                )
            };
            vec![Line::from_iter([name].into_iter().chain(headings.iter().enumerate().map(cell)))]
                .into()
        },
    );
}
