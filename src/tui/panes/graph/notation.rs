//! What the marks in a graph mean, for the foot of its pane.

use crate::render::graphs::Part;

/// Something to look for in the pane, and the words for it. The empty text is always found.
type Sign = (&'static str, &'static str);

const MARKS: &[Sign] = &[
    ("✗", "✗ removed"),
    ("*", "* strategy"),
    ("↗", "↗ shown elsewhere"),
    ("⊕", "⊕ folded"),
    ("▸", "▸ now"),
];

/// The most needed first, since a narrow pane leaves out the last.
fn signs(part: Part) -> impl Iterator<Item = Sign> {
    let own: &[Sign] = match part {
        Part::Plant | Part::Component(_) | Part::Derived => {
            &[("!", "! secret"), ("╌", "╌ seen by no one")]
        }
        Part::Observer(_) => &[("!", "! secret"), ("{", "{possible states}"), (",+", "+n more")],
        Part::Ais(_) | Part::Lost(_) => &[
            ("", "[believed,honest]"),
            ("+", "+inserted"),
            ("(", "(believed,honest,event due)"),
            ("!", "! reveals"),
        ],
        Part::Nfm(_) => &[("", "[believed,honest]"), ("/", "─event/shown─▶"), ("ε", "ε nothing")],
        Part::Strategy | Part::Separate(_) | Part::Local(_) => &[
            (" / ", "╌event / shown╌▶"),
            ("+", "+inserted"),
            (" -", "-erased"),
            ("ε", "ε nothing"),
        ],
        Part::Product => &[
            ("", "(beliefs,actual)"),
            ("!", "! unsafe"),
            ("/", "believed/honest"),
            ("/(", "─event/(shown to each)─▶"),
            ("ε", "ε nothing"),
        ],
        Part::Situations => &[("", "#situation"), ("░", "█ lost ░ left"), ("!", "! secret")],
    };
    own.iter().chain(MARKS).copied()
}

/// The signs that occur in `shown`, as far as they fit lines of these widths.
pub fn lines(part: Part, shown: &str, widths: impl Iterator<Item = usize>) -> Vec<String> {
    let mut left: Vec<&str> =
        signs(part).filter(|sign| shown.contains(sign.0)).map(|sign| sign.1).collect();
    let line = |cells: usize| {
        let mut line = String::new();
        left.retain(|words| {
            let longer = if line.is_empty() { (*words).into() } else { format!("{line}  {words}") };
            let fits = crate::text::width(&longer) <= cells;
            if fits {
                line = longer;
            }
            !fits
        });
        line
    };
    widths.map(line).collect()
}
