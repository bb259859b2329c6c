//! The look that all formats share.

use crate::render::diagram::Mark;

pub(super) const FONT_SIZE: f64 = 10.0;
/// The width of a column in a paper that has two.
pub(super) const COLUMN: f64 = 240.0;
const SECRET_FILL: &str = "D0D0D0";
/// Under the pale text of a removed state, the usual shade would be too dark.
const PALE_SECRET_FILL: &str = "E8E8E8";

/// Any two pens differ in more than hue, so that marks survive printing in grey.
/// None is dashed, because dashes mean an inserted or unseen event.
pub(super) struct Pen {
    pub name: &'static str,
    pub colour: &'static str,
    /// In points. For a doubled line, that of each half.
    pub width: f64,
    pub doubled: bool,
    /// Carries a small cross.
    pub crossed: bool,
    /// Its text and shading are pale too.
    pub pale: bool,
}

pub(super) const MARKS: [Mark; 6] =
    [Mark::Plain, Mark::Current, Mark::OnRun, Mark::Strategy, Mark::RemovedNow, Mark::Removed];

pub(super) fn pen(mark: Mark) -> Pen {
    let solid = |name, colour, width| Pen {
        name,
        colour,
        width,
        doubled: false,
        crossed: false,
        pale: false,
    };
    match mark {
        Mark::Plain => solid("plain", "000000", 0.6),
        Mark::Current => solid("current", "003C78", 2.8),
        Mark::OnRun => solid("run", "0072B2", 1.5),
        Mark::Strategy => Pen { doubled: true, ..solid("strategy", "007A55", 0.6) },
        Mark::RemovedNow => Pen { crossed: true, ..solid("pruned", "C8321E", 1.0) },
        Mark::Removed => Pen { pale: true, ..solid("removed", "9A9A9A", 0.5) },
    }
}

impl Pen {
    pub(super) fn text_colour(&self) -> &'static str {
        if self.pale { "808080" } else { "000000" }
    }

    pub(super) fn fill(&self, secret: bool) -> &'static str {
        match (secret, self.pale) {
            (false, _) => "FFFFFF",
            (true, false) => SECRET_FILL,
            (true, true) => PALE_SECRET_FILL,
        }
    }
}

/// A generous guess at a character's width in points, good for common text faces.
pub(super) fn char_width(c: char) -> f64 {
    let ems = match c {
        'i' | 'j' | 'l' | '.' | ',' | ':' | ';' | '\'' | '!' | '|' | ' ' => 0.3,
        'f' | 'r' | 't' | 'I' | '(' | ')' | '[' | ']' | '-' | '₀'..='₉' => 0.4,
        'm' | 'w' | '%' | '#' | '&' | '+' | '<' | '=' | '>' => 0.85,
        'M' | 'W' | '@' | '…' | '←'..='⋿' => 1.0,
        _ if c.is_uppercase() => 0.76,
        _ if c.is_ascii() => 0.55,
        _ => [0.0, 0.62, 1.05][unicode_width::UnicodeWidthChar::width(c).unwrap_or(1).min(2)],
    };
    ems * FONT_SIZE
}

/// With one decimal at most.
pub(super) fn number(value: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (value * 10.0).round() / 10.0 + 0.0
}
