//! The Run pane: the run, every estimate, the events possible now, and one sentence.

mod body;
mod next;
mod rows;
mod strip;

use std::sync::Arc;

use ratatui::layout::Rect;
use ratatui::text::Span;

use super::pane::{Hint, Pane, hint};
use crate::budget::Cause;
use crate::formats::Insertion;
use crate::model::EventId;
use crate::render::graphs::Part;
use crate::text;
use crate::tui::command::Command;
use crate::tui::keys::Action::*;
use crate::tui::keys::{DOWN, UP};
use crate::tui::platform::{NOTICEABLE, Query};
use crate::tui::state::{Moment, State};
use crate::tui::view::View;
use crate::tui::widgets::{Frame, ListCursor, Surface, cells_of, row_area, span, theme};
use body::{Body, BodyInputs};
use rows::grid;

pub use strip::is_idle;

#[derive(Default)]
pub struct RunPane {
    body: Query<(Moment, Option<EventId>, BodyInputs), Body>,
}

/// Rows other than the intruders': the grid's heading, the intersections, the next events and the sentence.
fn fixed_rows(state: &State, width: u16) -> u16 {
    let plant = state.plant();
    let has_joint = plant.model.has_coordinator();
    let sentence = if width >= 140 {
        1
    } else if width >= 70 {
        2
    } else {
        3
    };
    u16::from(grid(plant, width).is_some())
        + u16::from(has_joint)
        + u16::from(state.run().step().rule.is_some())
        + 1
        + sentence
}

/// Whether the view has better use for the second line of the sentence.
pub fn is_terse(state: &State) -> bool {
    let display = &state.display;
    display.view == View::Why
        || (display.view == View::Product && display.product() == Part::Situations)
}

pub fn height(state: &State, width: u16, most: u16) -> u16 {
    let (fixed, intruders) = (2 + fixed_rows(state, width), state.shown_intruders().len() as u16);
    (fixed + intruders).min(most.max(fixed + intruders.min(3)).min(most + 3))
}

fn title(state: &State, surface: &mut Surface, area: Rect, room: usize) -> Vec<Span<'static>> {
    let (plant, cursor) = (state.plant(), state.run().cursor);
    let events = state.run().events();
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
        surface.on_click(
            row_area(area, 0, cells_of(&spans) + 3, text::width(&label)),
            Command::GoTo(at),
        );
        spans.extend([
            span(" ", theme::PLAIN),
            span(label, if at == cursor { theme::ACCENT } else { theme::PLAIN }),
        ]);
    }
    spans.extend((rest > 0).then(|| span(format!(" … +{rest}"), theme::FAINT)));
    spans
}

fn status(state: &State, width: u16) -> String {
    let (run, ticks) = (state.run(), state.run().step().ticks.len());
    let mut status = Vec::new();
    status.extend(
        (ticks > 1).then(|| format!("tick {} of {ticks}", run.tick.map_or(ticks, |k| k + 1))),
    );
    status.extend(state.display.has_opponent.then(|| "against the plant".to_owned()));
    let is_of_note = run.insertion() != Insertion::None || state.has_met(|met| met.has_insertion);
    if is_of_note && state.results().why_no_insertion().is_none() {
        let has_room = width >= 70 || (status.is_empty() && run.events().len() < 2);
        status.push(format!(
            "{}{}",
            if has_room { "insertion " } else { "" },
            run.insertion().name()
        ));
    }
    status.join(" · ")
}

fn indented(inner: Rect) -> Rect {
    Rect { x: inner.x + 1, width: inner.width.saturating_sub(1), ..inner }
}

impl Pane for RunPane {
    fn fit(&mut self, state: &State, inner: Rect) {
        if inner.is_empty()
            || state.results().pipeline().is_none()
            || state.plant().is_stand_in()
            || !Arc::ptr_eq(&state.run().replay.plant, state.plant())
        {
            return;
        }
        let (width, mut intruders) = (inner.width + 2, state.shown_intruders());
        let spare_rows = (inner.height + u16::from(width < 140 && is_terse(state)))
            .saturating_sub(fixed_rows(state, width));
        intruders.truncate(usize::from(spare_rows).max(1));
        let inputs = BodyInputs {
            width,
            inner: indented(inner),
            intruders,
            obstacle: state.results().obstacle_text(),
            hides_answers: state.hides_answers(),
            knows_actual: state.has_met(|met| met.has_actual()),
        };
        let run = state.run().clone();
        self.body.want((run.moment(), run.choice, inputs.clone()), || {
            state.workers.chore(move |budget, _| Body::new(&run, &inputs, budget))
        });
    }

    fn draw(&self, state: &State, surface: &mut Surface, frame: &Frame) -> Option<ListCursor> {
        if frame.inner.is_empty() {
            strip::draw(state, surface, frame);
            return None;
        }
        let (area, inner) = (frame.area, indented(frame.inner));
        let status = status(state, area.width);
        let cells = text::width(&status);
        let title = title(state, surface, area, usize::from(inner.width).saturating_sub(cells + 2));
        frame.title(surface, title);
        surface.on_click(
            row_area(area, 0, usize::from(area.width).saturating_sub(cells + 2), cells),
            Command::Act(CycleInsertion),
        );
        frame.top_right(surface, vec![span(status, theme::PLAIN)]);

        if let Some(stop) = state.results().unfinished().filter(|_| state.plant().is_stand_in()) {
            let why = match stop.cause {
                Cause::Effort => "the plant is too large to compose unasked".into(),
                _ => stop.to_string(),
            };
            let advice =
                format!("{TypeEvents} types a run, and {} explains the verdict.", Show(View::Why));
            surface.message(frame.inner, &format!("The estimates are not known: {why}. {advice}"));
            return None;
        }
        // An earlier moment's estimates may stand in for an instant, and no longer.
        let is_slow = self.body.job().is_some_and(|job| !job.is_done() && job.age() >= NOTICEABLE);
        let is_ready = Arc::ptr_eq(&state.run().replay.plant, state.plant())
            && state.results().pipeline().is_some();
        let Some((body, (.., inputs))) =
            self.body.latest().zip(self.body.key()).filter(|_| is_ready && !is_slow)
        else {
            let progress = state.workers.slowest();
            surface.message(
                frame.inner,
                &progress.map_or("…".into(), |progress| format!("Working on {progress}…")),
            );
            return None;
        };
        surface.rows(inner, body.lines.clone());
        for &(x, cells, event) in body
            .next
            .1
            .iter()
            .filter(|target| state.run().step().possible.binary_search(&target.2).is_ok())
        {
            surface.on_click(row_area(inner, body.next.0, x, cells), Command::Play(event));
        }
        let (shown, all) = (inputs.intruders.len(), state.plant().intruder_count());
        if shown < all {
            let note =
                format!("{shown} of {all} intruders · {PickIntruders} picks · {Inspect} lists all");
            frame.bottom_left(surface, vec![span(note, theme::PLAIN)]);
        } else if let Some(line) =
            text::packed(body.legend.clone(), " · ", inner.width.saturating_sub(2).into()).first()
        {
            frame.bottom_left(surface, vec![span(line, theme::FAINT)]);
        }
        None
    }

    fn hints(&self, state: &State) -> Vec<Hint> {
        let (step, help, undo) = (
            hint([Back, Forward], "step"),
            [hint([GetHint], "hint"), hint([AskDoom], "doomed?")],
            hint([Undo], "undo"),
        );
        let mut hints = Vec::new();
        if state.display.has_opponent {
            hints.push(hint([Forward], "plant moves"));
            hints.extend(help.into_iter().chain([undo, hint([ToggleOpponent], "stop")]));
        } else if state.run().insertion() == Insertion::Manual {
            hints.extend(
                [step, hint([Activate], "play"), hint([NextTick], "tick")].into_iter().chain(help),
            );
            hints.extend([
                hint([CycleInsertion], "insert"),
                hint([ToggleOpponent], "plant plays"),
                undo,
            ]);
        } else {
            hints.extend([
                step,
                hint([UP, DOWN], "event"),
                hint([TypeEvents], "type"),
                hint([CycleInsertion], "insert"),
                hint([PreviousIteration, NextIteration], "pruning"),
                hint([NextPane], "pane"),
                hint([LoadLeak], "leak"),
                hint([ChangeMenu], "change"),
                hint([Search], "find"),
                hint([Open], "open"),
                hint([Lessons], "lessons"),
            ]);
        }
        hints
    }

    fn step(&mut self, by: i32, _: &State) -> Vec<Command> {
        vec![Command::ChooseEvent(by)]
    }

    fn activate(&mut self, _: &State) -> Vec<Command> {
        vec![Command::PlayChosen]
    }
}
