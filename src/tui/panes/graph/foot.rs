//! The foot of a graph's pane: what the selection's names stand for, and the notation.

use ratatui::layout::Rect;

use super::{GraphPane, notation};
use crate::render::graphs::{Naming, Part};
use crate::text;
use crate::tui::state::State;
use crate::tui::view::PaneId;
use crate::tui::widgets::{Frame, Surface, span, theme};

/// About what the notation takes, of an AIS and of a product.
const NOTATION_CELLS: [u16; 2] = [70, 90];

impl GraphPane {
    /// An observer's rows have their own sets, so it needs a legend only for the selection.
    pub(super) fn shows_legend(&self, state: &State) -> bool {
        let is_explained =
            state.placement.has(PaneId::Details) || state.placement.has(PaneId::Grid);
        let has_names = self.part.has_answers() && state.display.naming == Naming::Names;
        (has_names || state.display.focus == PaneId::Graph(self.part))
            && !is_explained
            && !self.part.is_function()
    }

    /// The rows that the legend and the notation would like at the foot of a tree, beside the border.
    pub(super) fn foot_rows(&self, state: &State, width: u16, has_legend: bool) -> u16 {
        if !self.part.has_answers() {
            return 0;
        }
        let has_long_names = state.model().network.is_some()
            || state.model().states.iter().take(20).any(|name| name.len() > 3);
        let legend = match (has_legend && !self.part.is_function(), has_long_names) {
            (false, _) => 0,
            (true, false) => u16::from(state.lesson().is_none()),
            (true, true) => 2,
        };
        let is_product = self.part == Part::Product;
        let notation = NOTATION_CELLS[usize::from(is_product)] / width.max(1);
        legend + if state.lesson().is_none() { notation.min(2) } else { 0 }
    }

    /// Those that they get.
    pub(super) fn legend_rows(&self, state: &State, inner: Rect) -> u16 {
        let drawing = self.view.as_ref().and_then(|view| view.drawing.as_ref());
        let spare = drawing.map_or(inner.height / 6, |drawing| {
            usize::from(inner.height).saturating_sub(drawing.canvas.height()) as u16
        });
        self.foot_rows(state, inner.width, self.shows_legend(state)).min(spare)
    }

    /// What the selection's names stand for, and then the notation. The last line is on the border.
    pub(super) fn draw_foot(&self, state: &State, surface: &mut Surface, frame: &Frame) {
        let (inner, rows) = (frame.inner, self.legend_rows(state, frame.inner));
        let foot =
            Rect::new(inner.x + 1, inner.bottom() - rows, inner.width.saturating_sub(1), rows);
        let border = frame.room_at_foot(surface);
        let widths = std::iter::repeat_n(usize::from(foot.width), rows.into()).chain([border]);
        let legend = self.legend.latest().filter(|_| self.shows_legend(state));
        // A lesson brings in the notation by itself, a sign at a time.
        let has_notation = state.lesson().is_none() && (rows > 0 || legend.is_none());
        let legend_rows = usize::from(if has_notation { rows.min(2) } else { rows + 1 });
        let mut lines =
            in_lines(legend.as_deref().map_or("", |it| it), widths.clone().take(legend_rows));
        if has_notation {
            let shown: String = inner.positions().map(|at| surface.buffer[at].symbol()).collect();
            lines.extend(notation::lines(self.part, &shown, widths.skip(lines.len())));
        }
        lines.resize(usize::from(rows) + 1, String::new());
        if let [.., last, spare] = &lines[..]
            && spare.is_empty()
            && text::width(last) <= border
        {
            lines.rotate_right(1);
        }
        frame.bottom_left(surface, vec![span(lines.pop().unwrap_or_default(), theme::FAINT)]);
        surface.rows(foot, lines.into_iter().map(|line| span(line, theme::FAINT).into()));
    }
}

/// As many whole words as fit lines of these widths, and a sign if some are left out.
fn in_lines(words: &str, widths: impl Iterator<Item = usize>) -> Vec<String> {
    let mut words = words.split(' ').filter(|word| !word.is_empty()).peekable();
    let line = |cells: usize| {
        let cells = cells.saturating_sub(2);
        let mut line = words.next_if(|word| text::width(word) <= cells)?.to_owned();
        while let Some(word) = words.next_if(|word| text::width(&line) + text::width(word) < cells)
        {
            line = format!("{line} {word}");
        }
        Some(line)
    };
    let mut lines: Vec<String> = widths.map_while(line).collect();
    lines.last_mut().filter(|_| words.peek().is_some()).into_iter().for_each(|last| *last += " …");
    lines
}
