//! The Run pane: the run, every estimate, the events possible now, and one sentence.

mod next;
mod rows;

use next::next_events;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use rows::{Rows, SET_CELLS, SHOWN_CELLS, grid, name_cells, shown};

use super::paint::{self, Frame, span};
use crate::text;
use crate::tui::view::Pane;
use crate::tui::{App, View, theme};

/// Rows other than the intruders': the grid's heading, the intersections, the next events and the sentence.
fn fixed_rows(app: &App, width: u16) -> u16 {
    let plant = app.plant();
    let has_joint = !plant.model.notion.uses_hindsight() && plant.intruder_count() > 1;
    let sentence = if width >= 140 {
        1
    } else if width >= 70 {
        2
    } else {
        3
    };
    u16::from(grid(&plant, width).is_some())
        + u16::from(has_joint)
        + u16::from(app.run.step().rule.is_some())
        + 1
        + sentence
}

pub fn height(app: &App, width: u16, most: u16) -> u16 {
    let (fixed, intruders) = (
        2 + fixed_rows(app, width),
        app.display.intruders(app.plant().intruder_count()).len() as u16,
    );
    (fixed + intruders).min(most.max(fixed + intruders.min(3)).min(most + 3))
}

fn title(app: &mut App, area: Rect, room: usize) -> Vec<Span<'static>> {
    let (plant, cursor) = (app.plant(), app.run.cursor);
    let events = app.run.events();
    let label = |at: usize| match (
        at.checked_sub(1).map(|before| plant.event_name(events[before])),
        at == cursor,
    ) {
        (None, true) => "[start]".to_owned(),
        (None, false) => String::new(),
        (Some(name), true) => format!("[{name}]"),
        (Some(name), false) => name,
    };
    // Widens around the cursor, mostly backwards, for as long as there is room.
    let (mut first, mut last, mut used) = (cursor, cursor, text::width(&label(cursor)) + 5);
    let fits_whole = events.len() < room
        && (0..=events.len()).map(|at| text::width(&label(at)) + 1).sum::<usize>() + 4 <= room;
    let room = if fits_whole {
        room + 1
    } else {
        room.saturating_sub(
            (events.len().to_string().len() + 5) * if cursor < events.len() { 2 } else { 1 },
        )
    };
    for turn in 0..room {
        let next = if last < events.len() && (turn % 3 == 2 || first == 0) {
            Some(last + 1)
        } else {
            first.checked_sub(1)
        };
        let Some(at) = next.filter(|&at| used + text::width(&label(at)) < room) else { break };
        (first, last, used) = (first.min(at), last.max(at), used + text::width(&label(at)) + 1);
    }
    let mut spans = vec![span("Run ", theme::STRONG)];
    spans.extend((first > 1).then(|| span(format!(" +{} …", first - 1), theme::FAINT)));
    let (labels, rest): (Vec<_>, _) =
        ((first..=last).map(|at| (at, label(at))).collect(), events.len() - last);
    for (at, label) in labels.into_iter().filter(|label| !label.1.is_empty()) {
        paint::on_click(
            app,
            paint::row_area(area, 0, paint::width(&spans) + 3, text::width(&label)),
            move |app| app.run.go_to(at),
        );
        spans.extend([
            span(" ", theme::PLAIN),
            span(label, if at == cursor { theme::ACCENT } else { theme::PLAIN }),
        ]);
    }
    spans.extend((rest > 0).then(|| span(format!(" … +{rest}"), theme::FAINT)));
    spans
}

pub fn draw(buffer: &mut Buffer, app: &mut App, area: Rect) {
    let (frame, plant) = (Frame::of_pane(buffer, app, Pane::Run, area), app.plant());
    let inner =
        Rect { x: frame.inner.x + 1, width: frame.inner.width.saturating_sub(1), ..frame.inner };
    let (run, current) = (&app.run, app.run.step());
    let tick = run.tick.map_or(&current.end, |k| &current.ticks[k]);
    let is_judged = run.is_settled() && app.results.obstacle.is_none();

    let grid = grid(&plant, area.width);
    let spare = usize::from(inner.width)
        .saturating_sub(name_cells(&plant) + SET_CELLS + grid.iter().flatten().sum::<usize>());
    let shown_cells = if grid.is_some() {
        (spare / 2).clamp(SHOWN_CELLS, 30)
    } else {
        // The estimates matter more than the history of what was shown.
        let widest =
            tick.believed.iter().map(|set| text::width(&plant.show_set(set))).max().unwrap_or(0);
        (spare * 2 / 5)
            .clamp(SHOWN_CELLS, 30)
            .min((spare + SET_CELLS).saturating_sub(widest + 2).max(SHOWN_CELLS / 2))
    };
    let rows = Rows {
        plant: &plant,
        grid,
        cells: inner.width.into(),
        name_cells: name_cells(&plant),
        shown_cells,
    };
    let mut intruders = app.display.intruders(plant.intruder_count());
    let spare_rows = (inner.height + u16::from(area.width < 140 && app.display.view == View::Why))
        .saturating_sub(fixed_rows(app, area.width));
    intruders.truncate(usize::from(spare_rows).max(1));
    let mut lines: Vec<Line> = rows.heading().into_iter().collect();
    for &i in &intruders {
        let (steps, believed) = (&run.steps[..=run.cursor], &tick.believed[i]);
        let badge = if believed.is_empty() {
            Some("NOTICED")
        } else {
            plant.reveals(believed).then_some("REVEALED")
        };
        lines.push(match plant.model.notion.uses_hindsight() {
            true => rows.pasts(run.played(), i),
            false => rows.estimate(
                &plant.watcher_name(i),
                shown(&plant, steps, run.tick, i, shown_cells),
                believed,
                badge.filter(|_| is_judged),
            ),
        });
    }
    lines.extend(rows.intersections(current, tick, is_judged));

    let mut status = Vec::new();
    status.extend((current.ticks.len() > 1).then(|| {
        format!(
            "tick {} of {}",
            run.tick.map_or(current.ticks.len(), |k| k + 1),
            current.ticks.len()
        )
    }));
    status.extend(run.has_opponent.then(|| "against the plant".to_owned()));
    if app.why_no_insertion().is_none() {
        status.push(format!(
            "{}{}",
            if area.width >= 70 || (status.is_empty() && run.events().len() < 2) {
                "insertion "
            } else {
                ""
            },
            run.saved.insertion.name()
        ));
    }
    let (status, is_alarming) = (
        status.join(" · "),
        is_judged
            && run.tick.map_or(current.revealed(), |_| tick.revealed)
            && !plant.model.notion.uses_hindsight(),
    );

    lines.push(next_events(app, &rows, paint::row_area(inner, lines.len(), 0, inner.width.into())));
    let mut sentence = text::wrap(&app.sentence(), usize::from(inner.width).saturating_sub(1));
    let room = usize::from(inner.height).saturating_sub(lines.len()).max(1);
    if sentence.len() > room {
        let rest = sentence.split_off(room - 1).join(" ");
        sentence
            .push(format!("{} (i)", text::cut(&rest, usize::from(inner.width).saturating_sub(5))));
    }
    lines.extend(sentence.into_iter().map(|line| {
        Line::from(span(line, if is_alarming { theme::STRONG } else { theme::PLAIN }))
    }));
    lines.into_iter().enumerate().for_each(|(at, line)| paint::row(buffer, inner, at, line));

    let title = title(app, area, usize::from(inner.width).saturating_sub(text::width(&status) + 2));
    frame.title(buffer, title);
    let status_area = paint::row_area(
        area,
        0,
        usize::from(area.width).saturating_sub(text::width(&status) + 2),
        text::width(&status),
    );
    paint::on_click(app, status_area, App::cycle_insertion);
    frame.top_right(buffer, vec![span(status, theme::PLAIN)]);
    if intruders.len() < plant.intruder_count() {
        frame.bottom_left(
            buffer,
            vec![span(
                format!(
                    "{} of {} intruders · w picks · i lists all",
                    intruders.len(),
                    plant.intruder_count()
                ),
                theme::PLAIN,
            )],
        );
    }
}
