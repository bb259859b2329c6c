//! A pane that shows a graph, as a diagram or as a tree.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::paint::{self, Frame, span};
use super::{diagram, tree};
use crate::budget::{Cause, Ceiling};
use crate::render::graphs::Part;
use crate::text;
use crate::tui::graph_pane::Form;
use crate::tui::jobs::Slot;
use crate::tui::results::stopped;
use crate::tui::view::Pane;
use crate::tui::{App, theme};

fn sight(app: &App, part: Part) -> String {
    let (plant, Part::Observer(watcher)) = (app.plant(), part) else { return String::new() };
    let names: Vec<String> =
        plant.sight(watcher).events().take(40).map(|event| plant.event_name(event)).collect();
    match names.len() {
        0 => "sees nothing".into(),
        1..40 => format!("sees {}", names.join(" ")),
        _ => String::new(),
    }
}

/// What a pane says in place of its graph.
fn absence(app: &App, part: Part) -> String {
    match app.results.graphs.get(&part) {
        Some(Ok(Err(why)))
            if matches!(part, Part::Ais(_) | Part::Nfm(_)) && app.why_no_insertion().is_none() =>
        {
            format!("Nothing to show: {why}. b shows the branches that lost, and 6 says why.")
        }
        Some(Ok(Err(why))) => format!("Nothing to show: {why}."),
        Some(Err(stop)) if matches!(stop.cause, Cause::Memory(Ceiling::Option(most)) if Some(most) < app.settings.limits.memory) =>
        {
            format!("{} A product gets half of --max-memory.", stopped(stop))
        }
        Some(Err(stop)) => stopped(stop),
        _ => {
            match app.jobs.progress(Slot::Graph(part)).or_else(|| app.jobs.progress(Slot::Check)) {
                Some(progress) => format!("Working on {progress}… Stepping works meanwhile."),
                None => "…".into(),
            }
        }
    }
}

pub fn draw(buffer: &mut Buffer, app: &mut App, part: Part, area: Rect) {
    let frame = Frame::of_pane(buffer, app, Pane::Graph(part), area);
    let title = part.title(&app.plant());
    let Some(graph) = app.results.graph(part) else {
        frame.named(buffer, &title, &[sight(app, part)]);
        return paint::message(buffer, frame.inner, &absence(app, part));
    };
    app.follow_run(part, &*graph);

    let mut inner = frame.inner;
    let pane = app.graph_panes.entry(part).or_default();
    if let Some((step, why)) = pane.course().exit(app.run.cursor).filter(|_| app.run.is_settled()) {
        let event =
            app.run.steps[step].event.map(|event| app.results.analysis.plant.event_name(event));
        let exit = event.map_or(format!("Outside from the start: {why}"), |event| {
            format!("Left at {event}, step {step}: {why}")
        });
        let lines = paint::wrapped(&exit, usize::from(inner.width).saturating_sub(1), theme::BAD);
        let rows = (lines.len() as u16).min(inner.height / 2);
        let lines = if usize::from(rows) < lines.len() {
            vec![span(format!("Left: {why}"), theme::BAD).into()]
        } else {
            lines
        };
        inner.height -= (lines.len() as u16).min(inner.height);
        let place = Rect {
            x: inner.x + 1,
            y: inner.bottom(),
            width: inner.width.saturating_sub(1),
            height: frame.inner.height - inner.height,
        };
        lines.into_iter().enumerate().for_each(|(at, line)| paint::row(buffer, place, at, line));
    }

    let drawing = pane.drawing.clone().and_then(Result::ok);
    let drawing = drawing.filter(|drawing| match pane.chosen_form {
        Some(form) => form == Form::Diagram,
        None => {
            drawing.is_whole
                && drawing.canvas.width() <= frame.inner.width.into()
                && drawing.canvas.height() <= frame.inner.height.into()
        }
    });
    pane.shows_selection |=
        std::mem::replace(&mut pane.is_diagram, drawing.is_some()) != drawing.is_some();
    if let (Some(Form::Diagram), Some(Err(cause))) = (pane.chosen_form, &pane.drawing) {
        frame.bottom_left(buffer, vec![span(format!("no diagram: {cause}"), theme::BAD)]);
    }
    let unmarked = matches!(app.results.strategy_marks.get(&part), Some(None))
        .then(|| "strategy not marked".to_owned());
    let excerpt = drawing
        .as_ref()
        .filter(|drawing| !drawing.is_whole)
        .map(|drawing| format!("{} near the selection", drawing.excerpt.nodes.len()));
    let iteration =
        (part == Part::Product && app.timeline.iteration > 0 && !app.is_on_screen(Pane::Removed))
            .then(|| format!("iteration {}", app.timeline.iteration));
    frame.named(
        buffer,
        &title,
        &[
            excerpt.unwrap_or_default(),
            iteration.unwrap_or_default(),
            sight(app, part),
            graph.summary(),
            unmarked.unwrap_or_default(),
        ],
    );
    match drawing {
        _ if inner.is_empty() => {}
        Some(drawing) => diagram::draw(buffer, app, (part, &*graph), (&frame, inner), &drawing),
        None => tree::draw(buffer, app, (part, &*graph), (&frame, inner)),
    }
    // The legend of the selection, where no details pane gives it.
    if frame.is_focused
        && !app.is_on_screen(Pane::Details)
        && let Some(node) = app.selected_node(part)
    {
        let legend = graph
            .details(node)
            .into_iter()
            .take(if area.width > 70 { 3 } else { 1 })
            .collect::<Vec<_>>()
            .join(" · ");
        frame.bottom_left(
            buffer,
            vec![span(
                text::cut(&legend, usize::from(area.width).saturating_sub(16)),
                theme::PLAIN,
            )],
        );
    }
}
