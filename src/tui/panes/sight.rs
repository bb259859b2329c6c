//! The table of who sees which event.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::pane::{Hint, Pane, event_cells, hint};
use super::tiling::{Fit, Reading};
use crate::model::{EventId, Id, IntruderId, Plant, by_intruder};
use crate::text;
use crate::tui::command::{Command, Question};
use crate::tui::keys::Action::*;
use crate::tui::state::State;
use crate::tui::view::PaneId;
use crate::tui::widgets::{Frame, List, ListCursor, Surface, list, span, theme, wrapped};

#[derive(Default)]
pub struct SightPane {
    cursor: ListCursor,
}

fn name_cells(state: &State) -> usize {
    event_cells(state).max(2) + 1
}

fn heading(plant: &Plant, intruder: IntruderId) -> String {
    format!("{} ", text::cut(&plant.watcher_name(intruder), 32))
}

/// Whether the table has a column for what can be faked and erased.
fn has_edits(plant: &Plant) -> bool {
    plant.model.insertable.is_some() || !plant.model.erasable.is_empty()
}

impl Pane for SightPane {
    fn fits(&mut self, state: &State) -> Vec<Fit> {
        let plant = state.plant();
        let columns: usize = plant.intruders().map(|i| text::width(&heading(plant, i))).sum();
        let (edits, least) = if has_edits(plant) { (3, 18) } else { (0, 11) };
        let cells = (name_cells(state) + edits + columns + 1).max(least);
        let whole = plant.model.events.len() + 1;
        [(6, Reading::Narrow), (14, Reading::Roomy), (whole, Reading::Whole)]
            .map(|(rows, reading)| Fit::new(cells, rows, reading).no_wider())
            .into()
    }

    fn draw(&self, state: &State, surface: &mut Surface, frame: &Frame) -> Option<ListCursor> {
        frame.named(surface, "Who sees", &[]);
        let (plant, inner) = (state.plant(), frame.inner);
        let edits = has_edits(plant).then(|| span("+ fake  - erase", theme::INSERTED));
        frame.bottom_left(surface, Vec::from_iter(edits));
        let (cells, headings) =
            (name_cells(state), plant.intruders().map(|i| heading(plant, i)).collect::<Vec<_>>());
        surface.row(
            inner,
            0,
            span(
                format!(
                    " {}{}",
                    " ".repeat(cells + 3 * usize::from(has_edits(plant))),
                    headings.concat().trim_end()
                ),
                theme::STRONG,
            )
            .into(),
        );
        let rows = Rect { y: inner.y + 1, height: inner.height.saturating_sub(1), ..inner };
        let list = List::of(PaneId::Sight, self.cursor, plant.model.events.len(), frame);
        Some(list::draw(surface, frame, rows, list, |index| {
            let event = EventId::at(index);
            let style =
                if state.run().step().event == Some(event) { theme::ACCENT } else { theme::PLAIN };
            let mut lines = wrapped(&plant.event_name(event), cells - 1, style);
            let name = span(text::pad(&lines.pop().unwrap_or_default().to_string(), cells), style);
            let cell = |(i, heading): (IntruderId, &String)| {
                let (symbol, style) =
                    if plant.sight(i).sees(event) { ("●", style) } else { ("·", theme::FAINT) };
                span(
                    text::pad(
                        symbol,
                        if i.index() + 1 < headings.len() { text::width(heading) } else { 1 },
                    ),
                    style,
                )
            };
            let edits = has_edits(plant).then(|| {
                let sign = |is_allowed, sign| if is_allowed { sign } else { ' ' };
                span(
                    format!(
                        "{}{} ",
                        sign(plant.model.can_insert(event), '+'),
                        sign(plant.model.can_erase(event), '-')
                    ),
                    theme::INSERTED,
                )
            });
            lines.push(Line::from_iter(
                [name].into_iter().chain(edits).chain(by_intruder(&headings).map(cell)),
            ));
            lines.into()
        }))
    }

    fn hints(&self, _: &State) -> Vec<Hint> {
        vec![
            hint([Activate], "change who sees it"),
            hint([EditSecrets], "secret"),
            hint([AddTransition, RemoveTransition], "transition"),
            hint([EditInitial], "initial"),
        ]
    }

    fn cursor(&mut self) -> Option<&mut ListCursor> {
        Some(&mut self.cursor)
    }

    fn activate(&mut self, state: &State) -> Vec<Command> {
        let event = state.model().events.ids().nth(self.cursor.selected);
        vec![Command::Ask(Question::Sight(event, IntruderId(0)))]
    }
}
