//! The lines of text under a figure.

use super::style::{COLUMN, FONT_SIZE, number};
use super::{dot, latex_text, svg};
use crate::text;

const MARGIN: f64 = 6.0;
const LINE: f64 = 1.3 * FONT_SIZE;
/// A viewer may take a wider font, and a line must not leave the page then.
const SLACK: f64 = 1.1;

pub(super) struct Legend {
    /// Each with its baseline.
    pub lines: Vec<(f64, String)>,
    /// Of the figure and the legend together.
    pub width: f64,
    pub height: f64,
}

fn packed(entries: &[String], cells: usize) -> Vec<String> {
    text::packed(entries.iter().cloned(), "  ", cells)
}

impl Legend {
    /// Under a figure of this `width` and `height`.
    pub fn new(entries: &[String], width: f64, height: f64, measure: fn(&str) -> f64) -> Self {
        let needed = |line: &String| SLACK * measure(line) + 2.0 * MARGIN;
        let fits = |lines: &Vec<String>| lines.iter().all(|line| needed(line) <= width.max(COLUMN));
        let longest_word = entries.iter().flat_map(|it| it.split(' ')).map(text::width).max();
        let least = longest_word.unwrap_or(0).clamp(30, 140);
        let lines = (least..=140).rev().map(|cells| packed(entries, cells)).find(fits);
        let lines = lines.unwrap_or_else(|| packed(entries, least));
        let widths = lines.iter().map(needed);
        let baselines = (1..).map(|row| height + LINE * f64::from(row));
        Self {
            width: widths.fold(width, f64::max),
            height: height
                + if lines.is_empty() { 0.0 } else { LINE * lines.len() as f64 + MARGIN },
            lines: baselines.zip(lines).collect(),
        }
    }

    pub fn svg(&self) -> impl Iterator<Item = String> {
        self.lines.iter().map(|(y, line)| {
            let (y, line) = (number(*y), svg::escaped(line));
            format!(
                r#"<text class="legend" x="{MARGIN}" y="{y}" text-anchor="start">{line}</text>"#
            )
        })
    }

    pub fn tikz(&self, scale: f64) -> impl Iterator<Item = String> {
        self.lines.iter().map(move |(y, line)| {
            let (x, y, line) = (number(MARGIN * scale), number(y * scale), latex_text(line));
            format!(
                r"\node[anchor=base west, inner sep=0pt, scale={scale:.3}] at ({x},{y}) {{{line}}}; % legend"
            )
        })
    }
}

/// Graphviz places it itself.
pub(super) fn dot(entries: &[String], cells: usize) -> Option<String> {
    let lines = packed(entries, cells).into_iter().map(|line| dot::escaped(&line) + r"\l");
    let label: String = lines.collect();
    (!entries.is_empty()).then(|| {
        format!(r#"  graph [label="{label}", labeljust=l, fontname=Helvetica, fontsize=10];"#)
    })
}
