//! The Run pane in one row, while it has nothing to say but how to begin.

use ratatui::layout::Rect;

use crate::formats::Insertion;
use crate::text;
use crate::tui::command::Command;
use crate::tui::keys::Action::{Forward, TypeEvents};
use crate::tui::keys::{DOWN, UP};
use crate::tui::state::State;
use crate::tui::widgets::{Frame, Surface, cells_of, span, theme};

/// Whether there is no run yet, and no sign that the user is about to make one.
pub fn is_idle(state: &State) -> bool {
    let run = state.run();
    run.events().is_empty() && run.insertion() == Insertion::None && state.lesson().is_none()
}

pub fn draw(state: &State, surface: &mut Surface, frame: &Frame) {
    let mut spans = vec![span("Run", theme::STRONG)];
    if let Some(event) = state.run().next_event() {
        spans.extend([
            span(format!(" · {Forward} plays "), theme::PLAIN),
            span(state.plant().event_name(event), theme::ACCENT),
        ]);
        let played = Rect { width: cells_of(&spans).min(1000) as u16 + 2, ..frame.area };
        surface.on_click(played.intersection(frame.area), Command::Play(event));
        let count = state.run().step().possible.len();
        let choice = format!(" · {UP}{DOWN} choose among {count}");
        if count > 1 && cells_of(&spans) + text::width(&choice) + 2 <= frame.inner.width.into() {
            spans.push(span(choice, theme::PLAIN));
        }
    } else if state.plant().is_stand_in() && state.results().unfinished().is_some() {
        spans.push(span(
            format!(" · the next events are not known · {TypeEvents} types a run"),
            theme::PLAIN,
        ));
    }
    frame.title(surface, spans);
}
