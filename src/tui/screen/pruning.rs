//! The pruning timeline with its list, and the details of the selected product state.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::list;
use super::paint::{self, Frame, span};
use crate::analysis::Reason;
use crate::render::graphs::Part;
use crate::report::removal;
use crate::text;
use crate::tui::jobs::Slot;
use crate::tui::results::stopped;
use crate::tui::timeline::{Entry, Pruned};
use crate::tui::view::Pane;
use crate::tui::{App, theme};

/// `●●○○`, or a bar when there are too many iterations for a dot each.
fn track(iteration: u32, last: u32, cells: u32) -> Vec<Span<'static>> {
    let (total, symbols) =
        if last < cells { (last, ["●", "○"]) } else { (cells, ["█", "░"]) };
    let done = (u64::from(iteration) * u64::from(total)).div_ceil(last.into()) as usize;
    vec![
        span(symbols[0].repeat(done), theme::BAD),
        span(symbols[1].repeat((total as usize).saturating_sub(done)), theme::FAINT),
    ]
}

fn summary(pruned: &Pruned, iteration: u32) -> String {
    let pruning = &pruned.pruning;
    let edges = match &pruned.unsafe_edges {
        _ if iteration != 1 => String::new(),
        Some(edges) if edges.is_empty() => String::new(),
        Some(edges) => format!(", and {}", text::count(edges.len(), "unsafe edge")),
        None => ", and the edges marked !".into(),
    };
    match iteration {
        0 => "Nothing is removed yet: ] goes on.".into(),
        _ => format!("Removes {}{edges}.", removal::tally(pruning, iteration)),
    }
}

pub fn draw_timeline(buffer: &mut Buffer, app: &mut App, area: Rect) {
    let frame = Frame::of_pane(buffer, app, Pane::Removed, area);
    let Some((pruned, graph)) = app.pruned().zip(app.results.graph(Part::Product)) else {
        frame.named(buffer, "Pruning", &[]);
        let absence = match (
            &app.results.pruned,
            app.results.graphs.get(&Part::Product),
            app.jobs.progress(Slot::Pruning),
        ) {
            (Some(Err(stop)), ..) => stopped(stop),
            (_, Some(Ok(Err(_)) | Err(_)), _) => "It needs the product.".into(),
            (.., Some(progress)) => format!("Working on {progress}…"),
            _ => "It follows the product.".into(),
        };
        return paint::message(buffer, frame.inner, &absence);
    };
    let (iteration, last) = (app.timeline.iteration, pruned.last_iteration());
    let title = format!(
        "{}iteration {} of {}",
        if area.width > 44 || last < 10 { "Pruning · " } else { "" },
        text::thousands(iteration),
        text::thousands(last)
    );
    let room = u32::from(frame.inner.width).saturating_sub(text::width(&title) as u32 + 4).min(24);
    frame.title(
        buffer,
        [vec![span(title + " ", theme::STRONG)], track(iteration, last, room)].concat(),
    );

    if iteration == last {
        let survivors = if pruned.pruning.root_survives() {
            text::thousands(pruned.pruning.survivors())
        } else {
            "none".into()
        };
        frame.bottom_left(buffer, vec![span(format!("{survivors} survive"), theme::STRONG)]);
    }

    let summary = paint::hanging(
        span(" ", theme::PLAIN),
        &summary(&pruned, iteration),
        frame.inner.width.into(),
        theme::PLAIN,
    );
    let rows = if frame.inner.height as usize > summary.len() { summary.len() } else { 1 } as u16;
    summary
        .into_iter()
        .take(rows.into())
        .enumerate()
        .for_each(|(at, line)| paint::row(buffer, frame.inner, at, line));
    let rest = Rect {
        y: frame.inner.y + rows,
        height: frame.inner.height.saturating_sub(rows),
        ..frame.inner
    };
    let has_details = app.is_on_screen(Pane::Details);
    list::draw_in_pane(
        buffer,
        app,
        (Pane::Removed, &frame),
        rest,
        pruned.entry_count(iteration),
        |app, index| {
            let label = |state| graph.node(state, app.display.naming).label;
            let (name, reason) = match pruned.entry(iteration, index) {
                Some(Entry::State(state)) => {
                    let reason = pruned.pruning.removal(state).map(|gone| match gone.reason {
                        _ if !has_details || area.width > 70 => {
                            removal::reason(&pruned.pruning, gone)
                        }
                        Reason::Blocked(event) => {
                            format!("blocked on {}", app.plant().event_name(event))
                        }
                        other => other.name().into(),
                    });
                    (label(state), reason.unwrap_or_default())
                }
                Some(Entry::Edge((from, event, to))) => (
                    format!("{} ─{}─▶ {}", label(from), app.plant().event_name(event), label(to)),
                    "unsafe at a tick".into(),
                ),
                None => Default::default(),
            };
            match has_details {
                true => vec![Line::from(vec![
                    span("✗", theme::BAD),
                    span(name, theme::SECRET),
                    span(format!(" {reason}"), theme::PLAIN),
                ])]
                .into(),
                false => paint::hanging(
                    span("✗", theme::BAD),
                    &format!("{name} {reason}"),
                    list::room(rest),
                    theme::PLAIN,
                )
                .into(),
            }
        },
    );
}

pub fn draw_details(buffer: &mut Buffer, app: &mut App, area: Rect) {
    let (frame, part) = (Frame::of_pane(buffer, app, Pane::Details, area), app.display.product());
    let Some((graph, state)) = app.results.graph(part).zip(app.selected_node(part)) else {
        return frame.named(buffer, "Details", &[]);
    };
    frame.named(buffer, &graph.node(state, app.display.naming).label, &[]);
    let cells = list::room(frame.inner) + 1;
    let mut rows = Vec::new();
    if let Some(pruned) = app.pruned().filter(|_| part == Part::Product)
        && let Some(gone) =
            pruned.pruning.removal(state).filter(|gone| gone.iteration <= app.timeline.iteration)
    {
        let when = if gone.iteration < app.timeline.iteration {
            format!("Iteration {}: ", gone.iteration)
        } else {
            String::new()
        };
        rows.extend(paint::wrapped(
            &format!("{when}{}", removal::reason(&pruned.pruning, gone)),
            cells,
            theme::BAD,
        ));
        if let Some((_, causes)) = app.timeline.causes.as_ref().filter(|known| known.0 == state) {
            let listed = if area.height > 14 { 8 } else { 3 };
            for &cause in causes.listed.iter().take(listed) {
                rows.extend(paint::hanging(
                    span("· ", theme::PLAIN),
                    &format!("{}: {}", app.cause_label(cause), cause.fate(&pruned.pruning)),
                    cells,
                    theme::PLAIN,
                ));
            }
            rows.extend((causes.total > listed).then(|| {
                span(
                    format!("· {} more; Enter lists them", text::thousands(causes.total - listed)),
                    theme::PLAIN,
                )
                .into()
            }));
        }
    }
    for line in app.selection_details(part).unwrap_or_default() {
        rows.extend(paint::wrapped(&text::cut(&line, 600), cells, theme::PLAIN));
    }
    list::draw_text(buffer, app, (Pane::Details, &frame), rows);
}
