//! The lines under the tabs that cast doubt on the verdicts, for as long as they apply.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::pane::{Hint, Pane, hint};
use crate::model::{Edit, Model, Slip};
use crate::report::leaks;
use crate::text;
use crate::tui::command::{Command, Menu};
use crate::tui::keys::Action::{Activate, NextPane};
use crate::tui::state::State;
use crate::tui::view::PaneId;
use crate::tui::widgets::{Frame, ListCursor, Surface, row_area, span, theme};

/// More slips than this wait until some are mended.
const MOST_OFFERED: usize = 4;

/// The line about slips, which has no border but takes the focus like any pane.
#[derive(Default)]
pub struct SlipsPane;

/// A lesson says itself what is to be noticed.
pub fn has_slips(state: &State) -> bool {
    state.lesson().is_none() && !state.results().slips().is_empty()
}

fn is_secret_unreached(state: &State) -> bool {
    state.lesson().is_none() && state.results().is_secret_reachable() == Some(false)
}

pub fn height(state: &State) -> u16 {
    u16::from(is_secret_unreached(state)) + u16::from(has_slips(state))
}

pub fn draw(surface: &mut Surface, state: &State, area: Rect) {
    if is_secret_unreached(state) {
        let words = format!(" ! Opaque {}.", leaks::ONLY_UNREACHED);
        surface.row(area, 0, span(words, theme::BAD).into());
    }
    let slips = state.results().slips();
    let Some(first) = slips.first().filter(|_| has_slips(state)) else { return };
    let (row, cells) = (usize::from(is_secret_unreached(state)), usize::from(area.width));
    let has_focus = state.display.focus == PaneId::Slips;
    let keys = match state.display.focus {
        PaneId::Slips => format!("  {Activate} renames"),
        PaneId::Run => format!("  {NextPane} {Activate} renames"),
        _ => format!("  {NextPane} comes here"),
    };
    let more = if slips.len() > 1 { format!(" (+{})", slips.len() - 1) } else { String::new() };
    let room = cells.saturating_sub(text::width(&keys) + more.len() + 3);
    let forms = [
        format!("{}: {}", first.suspicion(), first.reason(state.model())),
        first.suspicion(),
        text::printable(&format!("\"{}\" or \"{}\"?", first.typed, first.meant)).into_owned(),
    ];
    let words = forms.iter().find(|form| text::width(form) <= room).unwrap_or(&forms[2]);
    let style = if has_focus { theme::ALARM } else { theme::BAD };
    let words = span(format!("! {}{more}", text::cut(words, room)), style);
    let marker = span(if has_focus { "▸" } else { " " }, theme::PLAIN);
    surface.row(area, row, Line::from(vec![marker, words, span(keys, theme::ACCENT)]));
    surface.on_click(row_area(area, row, 0, cells), Command::Click(Some(PaneId::Slips), 0));
}

/// Either spelling may be the right one, so both ways are offered.
fn renaming(model: &Model, slips: &[Slip]) -> Menu {
    let shown = &slips[..slips.len().min(MOST_OFFERED)];
    let body = shown.iter().map(|slip| format!("{}: {}.", slip.suspicion(), slip.reason(model)));
    let mut menu = Menu::new("Are they one name?", body);
    for slip in shown {
        for (from, into) in [(&slip.typed, &slip.meant), (&slip.meant, &slip.typed)] {
            let label =
                format!("Rename \"{}\" to \"{}\"", text::printable(from), text::printable(into));
            let merge = Edit::Merge(slip.table, from.clone(), into.clone());
            menu = menu.choice(label, [Command::Edit(vec![merge])]);
        }
    }
    menu
}

impl Pane for SlipsPane {
    fn draw(&self, _: &State, _: &mut Surface, _: &Frame) -> Option<ListCursor> {
        None
    }

    fn hints(&self, _: &State) -> Vec<Hint> {
        vec![hint([Activate], "rename"), hint([NextPane], "pane")]
    }

    fn activate(&mut self, state: &State) -> Vec<Command> {
        let slips = state.results().slips();
        Vec::from_iter((!slips.is_empty()).then(|| renaming(state.model(), &slips).ask()))
    }

    fn click(&mut self, _: usize, _: bool, state: &State) -> Vec<Command> {
        self.activate(state)
    }
}
