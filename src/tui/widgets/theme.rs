//! Styles and markers. Every style has a symbol beside it, so no meaning rests on colour.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

use crate::render::diagram::Mark;
use crate::text;
use crate::tui::platform::background::Background;
use crate::tui::state::Settings;

pub const PLAIN: Style = Style::new();
pub const STRONG: Style = PLAIN.add_modifier(Modifier::BOLD);
pub const FAINT: Style = PLAIN.add_modifier(Modifier::DIM);
pub const ACCENT: Style = STRONG.fg(Color::Blue);
pub const GOOD: Style = STRONG.fg(Color::Green);
pub const BAD: Style = STRONG.fg(Color::Red);
pub const ALARM: Style = BAD.add_modifier(Modifier::REVERSED);
pub const SECRET: Style = PLAIN.fg(Color::Red);
pub const INSERTED: Style = PLAIN.fg(Color::Magenta);
pub const ERASED: Style = INSERTED.add_modifier(Modifier::CROSSED_OUT);
pub const CURSOR: Style = STRONG.add_modifier(Modifier::REVERSED);
pub const SELECTED: Style = STRONG.add_modifier(Modifier::UNDERLINED);

pub fn marker(mark: Mark) -> &'static str {
    match mark {
        Mark::Plain | Mark::OnRun => " ",
        Mark::Current => "▸",
        Mark::Strategy => "*",
        Mark::RemovedNow | Mark::Removed => "✗",
    }
}

pub fn node(mark: Mark, is_secret: bool) -> Style {
    match mark {
        Mark::Current if is_secret => ALARM,
        Mark::Current => CURSOR.fg(Color::Blue),
        Mark::RemovedNow => ALARM,
        Mark::Removed => FAINT.add_modifier(Modifier::CROSSED_OUT),
        Mark::OnRun if is_secret => BAD,
        _ if is_secret => SECRET,
        other => edge(other, false),
    }
}

pub fn edge(mark: Mark, is_dashed: bool) -> Style {
    match mark {
        Mark::Current | Mark::OnRun => ACCENT,
        Mark::RemovedNow => BAD,
        Mark::Removed => FAINT,
        _ if is_dashed => INSERTED,
        Mark::Strategy => PLAIN.fg(Color::Green),
        Mark::Plain => PLAIN,
    }
}

pub fn verdict(holds: bool) -> (&'static str, Style) {
    if holds { ("✓", GOOD) } else { ("✗", BAD) }
}

/// The 16 basic colours differ between terminals, and xterm's blue cannot be read on black. These
/// are from the fixed part of the 256, and reach a contrast of 4.5 to 1. Grey stands in for dim,
/// which some terminals take too far.
fn readable(role: Color, background: Background) -> Color {
    let [on_dark, on_light] = match role {
        Color::Blue => [75, 25],
        Color::Green => [77, 22],
        Color::Red => [203, 124],
        Color::Magenta => [213, 90],
        Color::Gray => [246, 241],
        other => return other,
    };
    Color::Indexed(if background == Background::Dark { on_dark } else { on_light })
}

/// Applied to a finished frame, so that no pane has to know of `NO_COLOR` or `--ascii`.
pub fn adapt(buffer: &mut Buffer, settings: &Settings) {
    for row in
        buffer.content.chunks_mut(buffer.area.width.max(1).into()).filter(|_| settings.is_ascii)
    {
        // No one character will do for the empty set, so it takes the next blank too.
        while let Some(at) = row.iter().position(|cell| cell.symbol() == "∅") {
            row[at].set_char('{');
            if let Some(blank) = row[at..].iter().position(|cell| cell.symbol() == " ") {
                row[at + 1..=at + blank].rotate_right(1);
                row[at + 1].set_char('}');
            }
        }
    }
    for cell in &mut buffer.content {
        if !settings.has_colour {
            cell.fg = Color::Reset;
        } else {
            let is_grey = cell.modifier.contains(Modifier::DIM) && cell.fg == Color::Reset;
            cell.fg = readable(
                if is_grey { Color::Gray } else { cell.fg },
                settings.background.unwrap_or_default(),
            );
            cell.modifier.remove(Modifier::DIM);
        }
        if settings.is_ascii
            && let Some(stand_in) =
                cell.symbol().chars().next().filter(|c| !c.is_ascii()).and_then(text::ascii_symbol)
        {
            cell.set_char(stand_in);
        }
    }
}
