//! The Run pane: the run, every estimate, the events possible now, and one sentence.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::paint::{self, Frame, span};
use crate::analysis::run::{Step, Tick};
use crate::explain::step;
use crate::model::{EventId, Plant, StateId, intersect};
use crate::text;
use crate::tui::stepping::preview;
use crate::tui::view::Pane;
use crate::tui::{App, theme};

const SHOWN_CELLS: usize = 12;
/// What a row needs beside the grid of states, for its set and its badge.
const SET_CELLS: usize = 18;

fn name_cells(plant: &Plant) -> usize {
    (0..plant.intruder_count())
        .map(|i| text::width(&plant.watcher_name(i)))
        .max()
        .unwrap_or(0)
        .clamp(8, 14)
}

fn column_label(plant: &Plant, state: StateId) -> String {
    plant.state_name(state) + if plant.is_secret(state) { "!" } else { "" }
}

/// The width of each state's column, if all fit.
fn grid(plant: &Plant, width: u16) -> Option<Vec<usize>> {
    let room = usize::from(width).checked_sub(4 + name_cells(plant) + SHOWN_CELLS + SET_CELLS)?;
    let columns = (plant.state_count() <= room / 2 && !plant.model.notion.uses_hindsight())
        .then(|| plant.states().map(|s| text::width(&column_label(plant, s)) + 1));
    Some(columns?.collect::<Vec<_>>())
        .filter(|columns| !columns.is_empty() && columns.iter().sum::<usize>() <= room)
}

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
        room.saturating_sub(if cursor < events.len() { 12 } else { 6 })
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

/// The end of what an intruder has been shown, with `·` for an event that it missed and `+` before an inserted one.
fn shown(
    plant: &Plant,
    steps: &[Step],
    tick: Option<usize>,
    intruder: usize,
    cells: usize,
) -> Vec<Span<'static>> {
    let mut spans = Vec::new();
    'steps: for (back, step) in steps[1..].iter().rev().enumerate() {
        let output = &step.outputs[intruder];
        let visible = tick.filter(|_| back == 0).map_or(output.len(), |k| output.len().min(k + 1));
        let word = |at: usize| match at + 1 < output.len() {
            true => span(format!("+{} ", plant.event_name(output[at])), theme::INSERTED),
            false => span(format!("{} ", plant.event_name(output[at])), theme::PLAIN),
        };
        for word in
            (0..visible).rev().map(word).chain(output.is_empty().then(|| span("· ", theme::FAINT)))
        {
            if paint::width(&spans) + text::width(&word.content) >= cells {
                spans.push(if spans.is_empty() {
                    span(text::cut(&word.content, cells - 1), word.style)
                } else {
                    span("…", theme::FAINT)
                });
                break 'steps;
            }
            spans.push(word);
        }
    }
    spans.reverse();
    spans.push(span(" ".repeat(cells.saturating_sub(paint::width(&spans))), theme::PLAIN));
    spans
}

struct Rows<'a> {
    plant: &'a Plant,
    grid: Option<Vec<usize>>,
    cells: usize,
    name_cells: usize,
    shown_cells: usize,
}

impl Rows<'_> {
    fn lead(&self, name: &str, style: ratatui::style::Style) -> Span<'static> {
        span(text::pad(&text::cut(name, self.name_cells), self.name_cells + 1), style)
    }

    fn blank(&self) -> Vec<Span<'static>> {
        vec![span(" ".repeat(self.shown_cells), theme::PLAIN)]
    }

    fn heading(&self) -> Option<Line<'static>> {
        let columns = self.plant.states().zip(self.grid.as_ref()?);
        let labels = columns.map(|(state, &cells)| {
            span(
                text::pad(&column_label(self.plant, state), cells),
                if self.plant.is_secret(state) { theme::BAD } else { theme::FAINT },
            )
        });
        Some(Line::from_iter(
            [self.lead("", theme::PLAIN), span(text::pad("shown", self.shown_cells), theme::FAINT)]
                .into_iter()
                .chain(labels),
        ))
    }

    fn estimate(
        &self,
        name: &str,
        shown: Vec<Span<'static>>,
        set: &[StateId],
        badge: Option<&str>,
    ) -> Line<'static> {
        let mut spans = [vec![self.lead(name, theme::STRONG)], shown].concat();
        for (state, &cells) in self.plant.states().zip(self.grid.iter().flatten()) {
            let (symbol, style) =
                match (set.binary_search(&state).is_ok(), self.plant.is_secret(state)) {
                    (true, true) => ("◆", theme::BAD),
                    (true, false) => ("●", theme::ACCENT),
                    (false, _) => ("·", theme::FAINT),
                };
            spans.push(span(text::pad(symbol, cells), style));
        }
        let room = self
            .cells
            .saturating_sub(paint::width(&spans) + 1 + badge.map_or(0, |badge| badge.len() + 1));
        spans.push(span(
            format!(" {}", text::cut(&self.plant.show_set_within(set, room), room)),
            if badge.is_some() { theme::BAD } else { theme::PLAIN },
        ));
        spans.extend(
            badge
                .into_iter()
                .flat_map(|badge| [span(" ", theme::PLAIN), span(badge, theme::ALARM)]),
        );
        Line::from(spans)
    }

    /// The estimates of the latest moments, oldest first, each with what hindsight has left of it.
    fn pasts(&self, run: &[EventId], intruder: usize) -> Line<'static> {
        let pasts = step::pasts(self.plant, intruder, run);
        let badge = pasts
            .iter()
            .any(|past| self.plant.reveals(&past.now))
            .then(|| [span(" ", theme::PLAIN), span("REVEALED", theme::ALARM)]);
        let room = self.cells.saturating_sub(self.name_cells + 12);
        let mut moments: Vec<Vec<Span>> = Vec::new();
        for (ago, past) in pasts.iter().rev().enumerate() {
            let set = |set| self.plant.show_set_within(set, (room / 3).max(12));
            let mut moment =
                vec![span(if ago == 0 { "now ".into() } else { format!("-{ago} ") }, theme::FAINT)];
            moment.extend(
                (past.now != past.then)
                    .then(|| span(format!("{}→", set(&past.then)), theme::FAINT)),
            );
            moment.push(if self.plant.reveals(&past.now) {
                span(set(&past.now) + "!", theme::BAD)
            } else {
                span(set(&past.now), theme::PLAIN)
            });
            moment.extend((ago > 0).then(|| span("  ", theme::PLAIN)));
            if ago > 0
                && moments.iter().map(|moment| paint::width(moment)).sum::<usize>()
                    + paint::width(&moment)
                    > room
            {
                moments.push(vec![span("… ", theme::FAINT)]);
                break;
            }
            moments.push(moment);
        }
        moments.push(vec![self.lead(&self.plant.watcher_name(intruder), theme::STRONG)]);
        Line::from_iter(moments.into_iter().rev().flatten().chain(badge.into_iter().flatten()))
    }

    fn intersections(&self, step: &Step, tick: &Tick, is_judged: bool) -> Vec<Line<'static>> {
        let judges_actual = step.rule == Some(crate::analysis::Rule::Paper);
        let is_unsafe = is_judged
            && step.rule.unwrap_or(crate::analysis::Rule::Coordinator).finds_unsafe(
                self.plant,
                &tick.joint,
                &step.actual,
            );
        let badge =
            is_unsafe.then_some(if tick.joint.is_empty() { "CONTRADICTION" } else { "REVEALED" });
        let mut lines = Vec::new();
        if self.plant.intruder_count() > 1 && !self.plant.model.notion.uses_hindsight() {
            lines.push(self.estimate(
                "joint",
                self.blank(),
                &tick.joint,
                badge.filter(|_| !judges_actual),
            ));
        }
        if step.rule.is_some() {
            lines.push(self.estimate(
                "∩ actual",
                self.blank(),
                &intersect(&tick.joint, &step.actual),
                badge.filter(|_| judges_actual),
            ));
        }
        lines
    }
}

fn next_events(app: &mut App, rows: &Rows, place: Rect) -> Line<'static> {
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
    let entry = |at: usize, is_brief: bool| {
        let ((who, reveals), is_chosen) =
            (preview(plant, &step, possible[at]), Some(possible[at]) == chosen);
        let name = span(
            format!("{}{}", if is_chosen { "›" } else { " " }, plant.event_name(possible[at])),
            if is_chosen { theme::ACCENT } else { theme::STRONG },
        );
        let warning = span(
            if !(reveals && spoils) {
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
        (spare * 2 / 5).clamp(SHOWN_CELLS, 30)
    };
    let rows = Rows {
        plant: &plant,
        grid,
        cells: inner.width.into(),
        name_cells: name_cells(&plant),
        shown_cells,
    };
    let mut intruders = app.display.intruders(plant.intruder_count());
    intruders
        .truncate(usize::from(inner.height.saturating_sub(fixed_rows(app, area.width))).max(1));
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
