//! The cells of a grid with their headings. Only those on screen are made.

use std::collections::BTreeMap;

use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};
use ratatui::text::{Line, Span};

use crate::render::graphs::{Axis, Cell, Grid, Naming, Spot, StrategyMarks};
use crate::text;
use crate::tui::command::Command;
use crate::tui::view::PaneId;
use crate::tui::widgets::{Frame, Surface, row_area, span, theme};

/// The rows above the cells.
pub const HEADING: u16 = 2;
const HONEST: &str = "○";

/// What stands above a column, which is the most that fits.
#[derive(Clone, Copy, PartialEq)]
enum Heads {
    Sets,
    Names,
    /// Only marks. The selected column is named in the row above.
    Marks,
}

pub struct Table<'a> {
    grid: &'a Grid,
    naming: Naming,
    iteration: u32,
    area: Rect,
    selected: Spot,
    heads: Heads,
    label_cells: usize,
    column_cells: usize,
    /// The first row and column on screen, and how many there are.
    pub corner: Spot,
    extent: Spot,
}

/// `first`, moved as little as brings `wanted` among the `shown`.
fn scrolled(first: usize, wanted: usize, shown: usize, length: usize) -> usize {
    first.clamp((wanted + 1).saturating_sub(shown.max(1)), wanted).min(length.saturating_sub(shown))
}

/// A belief with its states, or only by its short name where that would cut one.
fn whole_label(axis: &Axis, at: usize, naming: Naming, cells: usize) -> String {
    let label = axis.label(at, naming, cells);
    if text::width(&label) <= cells { label } else { axis.name(at) }
}

impl<'a> Table<'a> {
    pub fn new(
        grid: &'a Grid,
        naming: Naming,
        iteration: u32,
        area: Rect,
        corner: Spot,
        selected: Spot,
    ) -> Self {
        let ((rows, columns), cells) = (grid.size(), usize::from(area.width).saturating_sub(2));
        let widest = |axis: &Axis, within: usize| {
            (0..axis.len().min(60))
                .map(|at| text::width(&axis.label(at, naming, within)))
                .max()
                .unwrap_or(0)
        };
        let label_room = cells.saturating_sub(4 * columns + 1).clamp(cells * 2 / 5, cells * 3 / 4);
        let label_cells = grid.rows.as_ref().map_or(0, |axis| {
            let labels = widest(axis, label_room).max(text::width(&axis.title())).min(label_room);
            labels.max(text::width(&axis.whose()).min(cells * 3 / 4)) + 1
        });
        let share = cells.saturating_sub(label_cells) / columns;
        let name_cells =
            (0..columns.min(60)).map(|at| grid.columns.name(at).len()).max().unwrap_or(0) + 2;
        let set_cells = (share > name_cells)
            .then(|| widest(&grid.columns, share - 2) + 2)
            .filter(|&needed| needed <= share);
        let (heads, column_cells) = match set_cells {
            Some(needed) => (Heads::Sets, needed),
            None if name_cells <= share => (Heads::Names, name_cells),
            None => (Heads::Marks, share.clamp(1, 2)),
        };
        let extent = (
            usize::from(area.height.saturating_sub(HEADING)).min(rows),
            (cells.saturating_sub(label_cells) / column_cells).min(columns),
        );
        let corner = (
            scrolled(corner.0, selected.0, extent.0, rows),
            scrolled(corner.1, selected.1, extent.1, columns),
        );
        Self {
            grid,
            naming,
            iteration,
            area,
            selected,
            heads,
            label_cells,
            column_cells,
            corner,
            extent,
        }
    }

    fn columns(&self) -> impl Iterator<Item = usize> {
        self.corner.1..self.corner.1 + self.extent.1
    }

    fn heading(&self, run: Option<Spot>) -> [Line<'static>; 2] {
        let (axis, cells) = (&self.grid.columns, usize::from(self.area.width));
        let mut title = axis.title();
        if self.heads != Heads::Sets {
            let room = cells.saturating_sub(text::width(&title) + 2);
            title = format!("{title} {}", whole_label(axis, self.selected.1, self.naming, room));
        }
        let indent = (self.label_cells + 2).min(cells.saturating_sub(text::width(&title)));
        let head = |column: usize| {
            let (is_selected, honest) =
                (column == self.selected.1, if column == axis.honest { HONEST } else { " " });
            let label = match self.heads {
                Heads::Sets => {
                    format!(
                        "{honest}{}",
                        whole_label(axis, column, self.naming, self.column_cells - 2)
                    )
                }
                Heads::Names => format!("{honest}{}", axis.name(column)),
                Heads::Marks => {
                    let mark = if is_selected {
                        "▼"
                    } else if run.is_some_and(|run| run.1 == column) {
                        "▸"
                    } else {
                        honest
                    };
                    format!("{mark:>width$}", width = self.column_cells)
                }
            };
            span(
                text::pad(&label, self.column_cells),
                if is_selected { theme::ACCENT } else { theme::PLAIN },
            )
        };
        let fitting = |axis: &Axis| match axis.title() {
            title if text::width(&title) < self.label_cells => title,
            _ => axis.whose(),
        };
        let corner = self.grid.rows.as_ref().map(fitting).unwrap_or_default();
        let corner = span(
            format!("  {}", text::pad(&text::cut(&corner, self.label_cells), self.label_cells)),
            theme::STRONG,
        );
        [
            Line::from(span(" ".repeat(indent) + &title, theme::STRONG)),
            Line::from_iter([corner].into_iter().chain(self.columns().map(head))),
        ]
    }

    fn symbol(&self, spot: Spot, strategy: Option<&StrategyMarks>) -> (String, Style) {
        let tone = |is_now| if is_now { theme::BAD } else { theme::FAINT };
        match self.grid.cell(spot, self.iteration) {
            Cell::Empty => (" ".into(), theme::PLAIN),
            Cell::Left if self.grid.is_in_strategy(spot, strategy) => ("*".into(), theme::GOOD),
            Cell::Left if spot == self.grid.honest() => (HONEST.into(), theme::PLAIN),
            Cell::Left => ("·".into(), theme::PLAIN),
            Cell::Open => ("?".into(), theme::PLAIN),
            Cell::Thinned { is_now } => ("▒".into(), tone(is_now)),
            Cell::Gone(when) => {
                let (is_now, number) = (when == self.iteration, when.to_string());
                let text = if number.len() + 2 < self.column_cells {
                    format!("✗{number}")
                } else if when < 10 {
                    number
                } else {
                    "✗".into()
                };
                (text, tone(is_now))
            }
        }
    }

    fn cell(
        &self,
        spot: Spot,
        run: Option<Spot>,
        strategy: Option<&StrategyMarks>,
    ) -> Vec<Span<'static>> {
        let ((mut symbol, mut style), is_current) =
            (self.symbol(spot, strategy), run == Some(spot));
        let mut spans = Vec::new();
        if self.column_cells > 1 {
            spans.push(span(if is_current { "▸" } else { " " }, theme::ACCENT));
        } else if is_current && !symbol.starts_with(|c: char| c.is_ascii_digit()) {
            (symbol, style) = ("▸".into(), theme::ACCENT);
        }
        if spot == self.selected {
            style = style.remove_modifier(Modifier::DIM).patch(theme::CURSOR);
        }
        let rest = self.column_cells.saturating_sub(spans.len() + text::width(&symbol));
        spans.extend([span(symbol, style), span(" ".repeat(rest), theme::PLAIN)]);
        spans
    }

    /// What the marks in sight mean.
    pub fn legend(&self, run: Option<Spot>, strategy: Option<&StrategyMarks>) -> Vec<String> {
        let mut meanings = BTreeMap::new();
        let rows = self.corner.0..self.corner.0 + self.extent.0;
        for spot in rows.flat_map(|row| self.columns().map(move |column| (row, column))) {
            let (symbol, _) = self.symbol(spot, strategy);
            let (rank, meaning) = match (self.grid.cell(spot, self.iteration), &*symbol) {
                (Cell::Gone(_), "✗") => (0, "removed".into()),
                (Cell::Gone(when), _) => (0, format!("removed in iteration {when}")),
                (Cell::Thinned { .. }, _) => (1, "partly removed".into()),
                (Cell::Open, _) => (2, "not known yet".into()),
                (_, "·") => (3, "left".into()),
                (_, "*") => (4, "strategy".into()),
                _ => continue,
            };
            meanings.entry(rank).or_insert_with(|| format!("{symbol} {meaning}"));
        }
        let marks = [Some(format!("{HONEST} honest")), run.map(|_| "▸ run".into())];
        meanings.into_values().chain(marks.into_iter().flatten()).collect()
    }

    /// A click has the number of its cell, counted row by row.
    pub fn draw(
        &self,
        surface: &mut Surface,
        frame: &Frame,
        run: Option<Spot>,
        strategy: Option<&StrategyMarks>,
    ) {
        let (rows, columns) = self.grid.size();
        surface.rows(self.area, self.heading(run));
        for (y, row) in (usize::from(HEADING)..).zip(self.corner.0..self.corner.0 + self.extent.0) {
            let is_selected = row == self.selected.0;
            let label = self
                .grid
                .rows
                .as_ref()
                .map(|axis| whole_label(axis, row, self.naming, self.label_cells - 1))
                .unwrap_or_default();
            let is_honest = self.grid.rows.as_ref().is_some_and(|axis| axis.honest == row);
            let mut spans = vec![
                span(
                    if is_selected {
                        "›"
                    } else if run.is_some_and(|run| run.0 == row) {
                        "▸"
                    } else {
                        " "
                    },
                    theme::ACCENT,
                ),
                span(if is_honest { HONEST } else { " " }, theme::PLAIN),
                span(
                    text::pad(&text::cut(&label, self.label_cells), self.label_cells),
                    if is_selected { theme::ACCENT } else { theme::PLAIN },
                ),
            ];
            for (at, column) in self.columns().enumerate() {
                spans.extend(self.cell((row, column), run, strategy));
                let place = row_area(
                    self.area,
                    y,
                    2 + self.label_cells + at * self.column_cells,
                    self.column_cells,
                );
                surface.on_click(place, Command::Click(Some(PaneId::Grid), row * columns + column));
            }
            surface.row(self.area, y, Line::from(spans));
        }
        let (top, left) = self.corner;
        frame.more(
            surface,
            &[
                (left > 0, "←"),
                (top > 0, "↑"),
                (top + self.extent.0 < rows, "↓"),
                (left + self.extent.1 < columns, "→"),
            ],
        );
    }
}
