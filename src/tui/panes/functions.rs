//! Which insertion functions are on show and for what goal, with what each costs and withstands.

use std::sync::Arc;

use super::pane::{Hint, Pane, hint};
use super::tiling::{Fit, Reading};
use crate::analysis::{Function, Inserter};
use crate::report::function::{cost_line, informed_line};
use crate::tui::command::Command;
use crate::tui::keys::Action::*;
use crate::tui::keys::{DOWN, UP};
use crate::tui::state::{Availability, Need, State};
use crate::tui::tasks::following;
use crate::tui::view::PaneId;
use crate::tui::widgets::list::{self, Entry};
use crate::tui::widgets::{Frame, List, ListCursor, Surface, hanging, span, theme, wrapped};

/// The width at which each choice has one line.
const CELLS: usize = 34;

#[derive(Default)]
pub struct FunctionsPane {
    cursor: ListCursor,
}

enum Row {
    Kind(Inserter),
    Goal,
    /// With its title, where several are on show.
    Cost(Arc<Function>, Option<String>),
    Informed(Arc<Function>),
    Remark(String),
}

fn rows(state: &State) -> Vec<Row> {
    let is_team = state.model().intruders.len() > 1;
    let kinds = [Inserter::Joint, Inserter::Separate, Inserter::Local].into_iter();
    let kinds = kinds.filter(|&kind| is_team || kind != Inserter::Separate);
    let mut rows = Vec::from_iter(kinds.map(Row::Kind).chain([Row::Goal]));
    let parts = state.display.function_parts(state.model());
    for part in &parts {
        let title = (parts.len() > 1).then(|| part.title(state.model()));
        match state.results().graph(*part) {
            Availability::Ready(graph) => {
                let Some(function) = graph.function() else { continue };
                rows.extend([Row::Cost(function.clone(), title), Row::Informed(function.clone())]);
                let limit = function.limit.iter();
                rows.extend(limit.map(|stop| Row::Remark(format!("Best so far: {stop}."))));
            }
            Availability::Working(_) => {
                rows.push(Row::Remark(format!("Searching… {Cancel} cancels.")));
                break;
            }
            // Its own pane says why.
            Availability::Absent(_) | Availability::Stopped(_) => {}
        }
    }
    let is_known = rows.iter().any(|row| matches!(row, Row::Cost(..)));
    if is_team && is_known && state.display.functions == Some(Inserter::Local) {
        rows.push(Row::Remark("Together they need not enforce J-CSO.".into()));
    }
    rows
}

fn entry(row: &Row, state: &State, cells: usize) -> Entry {
    let item = |mark, style, text: &str| hanging(span(mark, style), text, cells, theme::PLAIN);
    match row {
        Row::Kind(kind) => {
            let label = match kind {
                Inserter::Joint => "Joint strategy",
                Inserter::Separate => "Separate functions, jointly safe",
                Inserter::Local => "Each intruder's own function",
            };
            let mark = if state.display.functions == Some(*kind) { "● " } else { "○ " };
            item(mark, theme::ACCENT, label).into()
        }
        Row::Goal => {
            let goal = state.results().goal().map_or("shortest found briefly", |goal| goal.name());
            let is_ignored = state.display.functions == Some(Inserter::Separate);
            let goal = if is_ignored { "none for separate ones" } else { goal };
            item("▶ ", theme::ACCENT, &format!("Goal: {goal}…")).into()
        }
        Row::Cost(function, title) => {
            let heading =
                Vec::from_iter(title.iter().flat_map(|it| wrapped(it, cells, theme::STRONG)));
            let lead = heading.len();
            Entry {
                lead,
                rows: [heading, wrapped(&cost_line(function), cells, theme::PLAIN)].concat(),
            }
        }
        Row::Informed(function) => {
            let line = informed_line(state.plant(), function);
            match function.informed.holds() {
                Some(true) => item("✓ ", theme::GOOD, &line).into(),
                Some(false) => item("✗ ", theme::BAD, &format!("{line} See how…")).into(),
                None => item("? ", theme::PLAIN, &line).into(),
            }
        }
        Row::Remark(text) => wrapped(text, cells, theme::FAINT).into(),
    }
}

impl Pane for FunctionsPane {
    fn needs(&self, state: &State) -> Vec<Need> {
        state.display.function_parts(state.model()).into_iter().map(Need::Graph).collect()
    }

    fn fits(&mut self, state: &State) -> Vec<Fit> {
        let rows = rows(state);
        let whole = |cells| {
            let height = rows.iter().map(|row| entry(row, state, cells).rows.len()).sum();
            Fit::new(cells + 2, height, Reading::Whole).no_wider().no_taller()
        };
        vec![Fit::new(CELLS + 2, 6, Reading::Narrow).no_wider(), whole(CELLS), whole(2 * CELLS)]
    }

    fn draw(&self, state: &State, surface: &mut Surface, frame: &Frame) -> Option<ListCursor> {
        frame.named(surface, "Insertion functions", &[]);
        let (rows, cells) = (rows(state), list::room(frame.inner));
        let list = List::of(PaneId::Functions, self.cursor, rows.len(), frame);
        Some(list::draw(surface, frame, frame.inner, list, |at| entry(&rows[at], state, cells)))
    }

    fn hints(&self, _: &State) -> Vec<Hint> {
        vec![
            hint([UP, DOWN], "select"),
            hint([Activate], "choose"),
            hint([Back, Forward], "step"),
            hint([NextPane], "pane"),
            hint([ToggleFunctions], "product"),
        ]
    }

    fn cursor(&mut self) -> Option<&mut ListCursor> {
        Some(&mut self.cursor)
    }

    fn activate(&mut self, state: &State) -> Vec<Command> {
        Vec::from_iter(match rows(state).into_iter().nth(self.cursor.selected) {
            Some(Row::Kind(kind)) => Some(Command::ShowFunctions(kind)),
            Some(Row::Goal) => Some(Command::Act(PickGoal)),
            Some(Row::Informed(function)) => (state.display.functions)
                .map(|kind| following::informed_leak(state.plant().clone(), function, kind)),
            _ => None,
        })
    }
}
