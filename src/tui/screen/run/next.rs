//! The Run pane's row of events that are possible now.

use std::cell::OnceCell;

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::rows::Rows;
use crate::tui::screen::paint::{self, span};
use crate::tui::stepping::preview;
use crate::tui::{App, theme};

pub fn next_events(app: &mut App, rows: &Rows, place: Rect) -> Line<'static> {
    let (plant, step) = (rows.plant, app.run.step().clone());
    let (possible, chosen) = (step.possible_events(plant), app.run.next_event(plant));
    let mut spans = vec![rows.lead("next", theme::STRONG)];
    if possible.is_empty() {
        return Line::from(
            [spans, vec![span("nothing: the plant has stopped", theme::FAINT)]].concat(),
        );
    }
    let spoils = !app.hides_answers() && app.results.obstacle.is_none();
    // With a solver at work the event is not shown as it is, so it reveals nothing by itself.
    let warning = if step.rule.is_none() { " reveals" } else { " needs cover" };
    // A preview steps every estimate, and an entry is measured many times.
    let previews = vec![OnceCell::new(); possible.len()];
    let entry = |at: usize, is_brief: bool| {
        let (who, reveals) = previews[at].get_or_init(|| preview(plant, &step, possible[at]));
        let is_chosen = Some(possible[at]) == chosen;
        let name = span(
            format!("{}{}", if is_chosen { "›" } else { " " }, plant.event_name(possible[at])),
            if is_chosen { theme::ACCENT } else { theme::STRONG },
        );
        let warning = span(
            if !(*reveals && spoils) {
                ""
            } else if is_brief {
                "!"
            } else {
                warning
            },
            theme::BAD,
        );
        vec![name, span(format!(" ({who})"), theme::PLAIN), warning, span(" ", theme::PLAIN)]
    };
    let room = rows.cells.saturating_sub(rows.name_cells + 1);
    let fits = |range: std::ops::Range<usize>, is_brief, room: usize| {
        range.len() * 6 <= room
            && range.map(|at| paint::width(&entry(at, is_brief))).sum::<usize>() <= room
    };
    let is_brief = !fits(0..possible.len(), false, room);
    let at = possible.iter().position(|&event| Some(event) == chosen).unwrap_or(0);
    let mut range = 0..possible.len();
    if !fits(range.clone(), is_brief, room) {
        let room = room.saturating_sub(9);
        range = (at.saturating_sub(room / 6)..at)
            .find(|&start| fits(start..at + 1, true, room))
            .unwrap_or(at)..at + 1;
        while range.end < possible.len() && fits(range.start..range.end + 1, true, room) {
            range.end += 1;
        }
    }
    for at in range.clone() {
        let (entry, event) = (entry(at, is_brief), possible[at]);
        paint::on_click(
            app,
            paint::row_area(place, 0, paint::width(&spans), paint::width(&entry)),
            move |app| app.play(event),
        );
        spans.extend(entry);
    }
    spans.extend(
        (range.len() < possible.len())
            .then(|| span(format!("+{} more", possible.len() - range.len()), theme::PLAIN)),
    );
    Line::from(spans)
}
