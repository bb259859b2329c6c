//! The Run pane's row of events that are possible now.

use crate::budget::Budget;
use std::cell::OnceCell;

use ratatui::text::Line;

use super::rows::Rows;
use crate::model::EventId;
use crate::report::step;
use crate::tui::state::Run;
use crate::tui::widgets::{cells_of, span, theme};

/// Where each event is in the row: its first cell, and its width.
pub type Targets = Vec<(usize, usize, EventId)>;

#[derive(Clone, Copy, PartialEq)]
enum Detail {
    Full,
    /// A sign stands for the warning.
    Brief,
    /// And only the chosen event says who sees it.
    Bare,
    /// And not even that one.
    Name,
}

/// With `spoils`, it says which of them reveal.
pub fn next_events(
    run: &Run,
    rows: &Rows,
    spoils: bool,
    budget: &Budget,
) -> (Line<'static>, Targets) {
    let (plant, step) = (rows.plant, run.step());
    let (possible, chosen) = (&step.possible, run.next_event());
    let mut spans = vec![rows.lead("next", theme::STRONG)];
    if possible.is_empty() {
        spans.push(span("nothing: the plant has stopped", theme::FAINT));
        return (Line::from(spans), Vec::new());
    }

    // With a solver at work the event is not shown as it is, so it reveals nothing by itself.
    let warning = if step.rule.is_none() { " reveals" } else { " needs cover" };
    // A preview steps every estimate, and an entry is measured many times.
    let previews = vec![OnceCell::new(); possible.len()];
    let entry = |at: usize, detail: Detail| {
        let who = step::audience(plant, possible[at]).unwrap_or("unseen".into());
        let reveals = previews[at]
            .get_or_init(|| step::would_reveal(plant, step, possible[at], budget) == Ok(true));
        let is_chosen = Some(possible[at]) == chosen;
        let name = span(
            format!("{}{}", if is_chosen { "›" } else { " " }, plant.event_name(possible[at])),
            if is_chosen { theme::ACCENT } else { theme::STRONG },
        );
        let warning = span(
            if !(*reveals && spoils) {
                ""
            } else if detail != Detail::Full {
                "!"
            } else {
                warning
            },
            theme::BAD,
        );
        let who = if detail != Detail::Name && (is_chosen || detail != Detail::Bare) {
            format!(" ({who})")
        } else {
            String::new()
        };
        vec![name, span(who, theme::PLAIN), warning, span(" ", theme::PLAIN)]
    };
    let room = rows.cells.saturating_sub(rows.name_cells + 1);
    let fits = |range: std::ops::Range<usize>, detail, room: usize| {
        range.len() * 3 <= room
            && range.map(|at| cells_of(&entry(at, detail))).sum::<usize>() <= room
    };
    let whole = [Detail::Full, Detail::Brief, Detail::Bare]
        .into_iter()
        .find(|&detail| fits(0..possible.len(), detail, room));
    let at = possible.iter().position(|&event| Some(event) == chosen).unwrap_or(0);
    let has_room = fits(at..at + 1, Detail::Brief, room.saturating_sub(9));
    let detail = whole.unwrap_or(if has_room { Detail::Brief } else { Detail::Name });
    let mut range = 0..possible.len();
    if whole.is_none() {
        let room = room.saturating_sub(9);
        range = (at.saturating_sub(room / 6)..at)
            .find(|&start| fits(start..at + 1, detail, room))
            .unwrap_or(at)..at + 1;
        while range.end < possible.len() && fits(range.start..range.end + 1, detail, room) {
            range.end += 1;
        }
    }
    let mut targets = Vec::new();
    for at in range.clone() {
        let entry = entry(at, detail);
        targets.push((cells_of(&spans), cells_of(&entry), possible[at]));
        spans.extend(entry);
    }
    spans.extend(
        (range.len() < possible.len())
            .then(|| span(format!("+{} more", possible.len() - range.len()), theme::PLAIN)),
    );
    (Line::from(spans), targets)
}
