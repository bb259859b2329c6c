//! The why view: the explanation, and the repairs.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::list::{self, Entry};
use super::paint::{self, Frame, span};
use crate::analysis::repair::MOST_EDITS;
use crate::text;
use crate::tui::jobs::Slot;
use crate::tui::results::stopped;
use crate::tui::view::Pane;
use crate::tui::{App, theme, why};

/// Each verdict in turn, with the first one that fails set apart.
fn chain(app: &App, cells: usize) -> Vec<Line<'static>> {
    let mut links = app.results.chain();
    // Of many intruders, the first who finds out speaks for the rest.
    let intruders = app.plant().intruder_count();
    if intruders > 3 && links.len() > intruders {
        let first = links.drain(..intruders).find(|link| link.holds == Some(false));
        links.splice(..0, first);
    }
    let broken = links.iter().position(|link| link.holds == Some(false));
    let mut rows = vec![vec![span(" ", theme::PLAIN)]];
    for (at, link) in links.iter().enumerate() {
        let (symbol, style) = link.holds.map_or(("?", theme::PLAIN), theme::verdict);
        let name = span(
            link.name.replace(" for ", " "),
            if Some(at) == broken { theme::SELECTED } else { theme::PLAIN },
        );
        let entry = [
            name,
            span(" ", theme::PLAIN),
            span(symbol, style),
            span(if at + 1 < links.len() { " → " } else { "" }, theme::FAINT),
        ];
        match rows.last_mut() {
            Some(row) if paint::width(row) + paint::width(&entry) <= cells + 1 => row.extend(entry),
            _ => rows.push([vec![span(" ", theme::PLAIN)], entry.into()].concat()),
        }
    }
    rows.into_iter().map(Line::from).collect()
}

pub fn draw_explanation(buffer: &mut Buffer, app: &mut App, area: Rect) {
    let frame = Frame::of_pane(buffer, app, Pane::Why, area);
    let broken = app.results.chain().into_iter().find(|link| link.holds == Some(false));
    let progress = (app.jobs.is_running(Slot::Check) || app.jobs.is_running(Slot::Explanation))
        .then(|| "working…".to_owned());
    frame.named(
        buffer,
        &broken.map_or("Why".into(), |link| {
            link.name
                .strip_suffix(" enforceable")
                .map_or(format!("Why {} fails", link.name), |name| {
                    format!("Why {name} is not enforceable")
                })
        }),
        &[progress.unwrap_or_default()],
    );
    if let Some(obstacle) = app.results.obstacle_text() {
        return paint::message(
            buffer,
            frame.inner,
            &format!("There is no verdict to explain: {obstacle}."),
        );
    }
    // On a small screen the verdict line above has to do for the chain.
    let mut heading = Some(chain(app, list::room(frame.inner)))
        .filter(|rows| rows.len() * 4 <= frame.inner.height.into())
        .unwrap_or_default();
    if let Some(stop) = &app.results.explanation.stop {
        heading.extend(paint::hanging(
            span(" ", theme::PLAIN),
            &stopped(stop),
            frame.inner.width.into(),
            theme::BAD,
        ));
    }
    let rows = (heading.len() as u16).min(frame.inner.height);
    heading
        .into_iter()
        .enumerate()
        .for_each(|(at, line)| paint::row(buffer, frame.inner, at, line));
    let rest = Rect { y: frame.inner.y + rows, height: frame.inner.height - rows, ..frame.inner };
    let (length, cells, is_roomy) =
        (why::lines(&app.results.explanation).len(), list::room(rest), rest.height > 16);
    list::draw_in_pane(buffer, app, (Pane::Why, &frame), rest, length, |app, index| {
        let (finding, line, is_first) = why::lines(&app.results.explanation)[index];
        let mut rows = Vec::new();
        if is_first {
            rows.extend(is_roomy.then(Line::default));
            rows.extend(paint::wrapped(&finding.title, cells, theme::ACCENT));
        }
        let (lead, indent) = (rows.len(), " ".repeat((2 * line.depth).min(cells / 3)));
        rows.extend(paint::hanging(
            span(indent + if line.run.is_some() { "▶ " } else { "  " }, theme::ACCENT),
            &line.text,
            cells,
            theme::PLAIN,
        ));
        Entry { lead, rows }
    });
}

pub fn draw_repairs(buffer: &mut Buffer, app: &mut App, area: Rect) {
    let frame = Frame::of_pane(buffer, app, Pane::Repairs, area);
    let (model, repairs) = (app.plant().model.clone(), &app.results.repairs);
    let (aim, doing) = (repairs.goal.aim(&model), app.repair_search.1.doing());
    let holds = repairs.found.first().is_some_and(|repair| repair.edits.is_empty());
    let count = if holds { 0 } else { repairs.found.len() };
    let state = match &repairs.end {
        Some(Ok(())) => String::new(),
        Some(Err(_)) => "incomplete".into(),
        None if app.jobs.is_running(Slot::Repairs) => "searching…".into(),
        None => String::new(),
    };
    frame.named(
        buffer,
        "Repairs",
        &[
            state,
            if count > 0 { format!("{} found", text::thousands(count)) } else { String::new() },
        ],
    );
    let status = match &repairs.end {
        _ if app.results.obstacle.is_some() || app.results.check.opaque().is_none() => {
            return paint::message(buffer, frame.inner, "They follow the verdict.");
        }
        _ if holds => format!("The model is {aim} as it is."),
        Some(Err(stop)) => format!("Incomplete: {stop}."),
        _ if count > 0 => format!("Each makes it {aim}:"),
        Some(Ok(())) => format!("It cannot be made {aim} by {doing}, in up to {MOST_EDITS} edits."),
        None => format!("Trying to make it {aim} by {doing}."),
    };
    let cells = list::room(frame.inner);
    list::draw_in_pane(
        buffer,
        app,
        (Pane::Repairs, &frame),
        frame.inner,
        count + 1,
        |app, index| {
            let mut rows =
                if index == 0 { paint::wrapped(&status, cells, theme::PLAIN) } else { Vec::new() };
            let lead = rows.len();
            match app.results.repairs.found.get(index).filter(|_| index < count) {
                Some(repair) => {
                    rows.extend(paint::hanging(
                        span("▶ ", theme::ACCENT),
                        &repair.describe(&model),
                        cells,
                        theme::PLAIN,
                    ));
                    rows.extend(repair.cost.iter().flat_map(|cost| {
                        paint::hanging(
                            span("  ", theme::PLAIN),
                            &format!("Then {cost}."),
                            cells,
                            theme::FAINT,
                        )
                    }));
                }
                None => rows.extend(paint::hanging(
                    span("▶ ", theme::ACCENT),
                    "Try another goal, or other edits…",
                    cells,
                    theme::PLAIN,
                )),
            }
            Entry { lead, rows }
        },
    );
}
