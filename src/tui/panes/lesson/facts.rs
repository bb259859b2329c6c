//! The lines above a lesson's panes: the secret, who sees what, the rule and the short names.
//!
//! No box for an answer lies over them, so they are there for as long as a question is asked.

use ratatui::layout::Rect;
use ratatui::text::Line;

use crate::lesson::some_of;
use crate::text;
use crate::tui::keys::Action::{Inspect, Show};
use crate::tui::state::State;
use crate::tui::view::View;
use crate::tui::widgets::{Surface, span, theme};

/// At most `most.height` of them.
pub fn lines(state: &State, most: Rect) -> Vec<String> {
    let Some(learning) = state.lesson() else { return Vec::new() };
    let (facts, model) = (&learning.step().facts, state.model());
    let cells = usize::from(most.width).saturating_sub(2);
    // From the model on screen, since a repair changes this.
    let sights = model.intruder_ids().map(|i| {
        let seen = &model.intruders[i].observes;
        let events = some_of(seen.iter().map(|&event| model.events.show(event)), seen.len());
        format!(
            "{} sees {}",
            model.watcher_name(i),
            if seen.is_empty() { "nothing" } else { &events }
        )
    });
    let all =
        [format!("Secret: {}", facts.secret)].into_iter().chain(sights).chain(facts.threat.clone());
    let mut lines = text::packed(all.chain(facts.rule.clone()), " · ", cells);
    lines.extend(text::packed(
        facts.names.iter().filter(|_| state.has_lessons_model()).cloned(),
        " ",
        cells,
    ));
    if lines.len() > most.height.into() {
        lines.truncate(usize::from(most.height).saturating_sub(1));
        lines.push(format!(
            "… {} shows who sees what, and {Inspect} on a graph its names",
            Show(View::Plant)
        ));
    }
    lines
}

pub fn draw(state: &State, surface: &mut Surface) {
    let area = state.placement.facts;
    let rows = lines(state, area).into_iter().take(area.height.into());
    surface.rows(area, rows.map(|row| Line::from(span(format!(" {row}"), theme::PLAIN))));
}
