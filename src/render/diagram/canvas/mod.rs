//! A diagram drawn in terminal cells.
//!
//! Each column of boxes has on its left the tracks on which edges change row, then the labels
//! and self-loops. Every edge has rows of its own there, so that labels cannot collide.

mod painter;
mod rows;
#[cfg(test)]
mod tests;
mod tracks;

use std::num::NonZeroU32;

use unicode_segmentation::UnicodeSegmentation;

use crate::text;

pub(crate) use painter::paint;

/// What a cell belongs to, with the index of the node or edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    /// Also the entry arrow of an initial node.
    Border(usize),
    Label(usize),
    Line(usize),
    EdgeLabel(usize),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Area {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Canvas {
    width: usize,
    /// Row by row, places in `glyphs` counted from 1. Most cells are blank, so they are small.
    cells: Vec<Option<NonZeroU32>>,
    glyphs: Vec<Glyph>,
    symbols: String,
    areas: Vec<Area>,
}

#[derive(Clone, Debug)]
struct Glyph {
    symbol: std::ops::Range<usize>,
    owner: Owner,
}

impl Canvas {
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn height(&self) -> usize {
        self.cells.len().checked_div(self.width).unwrap_or(0)
    }

    /// `None` for a blank, for the second half of a wide character, and outside the canvas.
    pub(crate) fn cell(&self, x: usize, y: usize) -> Option<(&str, Owner)> {
        if x >= self.width || y >= self.height() {
            return None;
        }
        let glyph = &self.glyphs[self.cells[y * self.width + x]?.get() as usize - 1];
        Some((&self.symbols[glyph.symbol.clone()], glyph.owner))
    }

    /// The node's box, border included.
    pub(crate) fn node_area(&self, node: usize) -> Area {
        self.areas[node]
    }

    /// The blank cell just left of the node's label.
    pub(crate) fn marker_cell(&self, node: usize) -> (usize, usize) {
        let area = self.areas[node];
        (area.x + 1, area.y + (area.height - 1) / 2)
    }

    fn put(&mut self, x: usize, y: usize, symbol: &str, owner: Owner) {
        if y >= self.height() {
            self.cells.resize((y + 1) * self.width, None);
        }
        let start = self.symbols.len();
        self.symbols.push_str(symbol);
        self.glyphs.push(Glyph { symbol: start..self.symbols.len(), owner });
        self.cells[y * self.width + x] = NonZeroU32::new(self.glyphs.len() as u32);
    }

    fn write(&mut self, mut x: usize, y: usize, label: &str, owner: Owner) {
        for grapheme in label.graphemes(true) {
            let width = text::width(grapheme);
            if width > 0 {
                self.put(x, y, grapheme, owner);
                self.cells[y * self.width + x..][1..width].fill(None);
                x += width;
            }
        }
    }
}
