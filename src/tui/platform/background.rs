//! Learns whether the terminal is dark or light.
//!
//! The terminal answers among the keys, so its reply is picked out of those. The crates for this
//! wait for the reply instead, which delays the first frame and loses whatever is typed meanwhile.

use std::io::{self, Write};

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Background {
    #[default]
    Dark,
    Light,
}

impl Background {
    pub const ALL: [Self; 2] = [Self::Dark, Self::Light];

    pub fn name(self) -> &'static str {
        if self == Self::Dark { "dark" } else { "light" }
    }

    /// From `rgb:1e1e/1e1e/2e2e`, where a part has one to four digits.
    fn of(colour: &str) -> Option<Self> {
        let part = |digits: &str| {
            let most = 16_f64.powi(digits.len().try_into().ok()?) - 1.0;
            Some(f64::from(u16::from_str_radix(digits, 16).ok()?) / most)
        };
        let parts: Vec<f64> =
            colour.split_once(':')?.1.split('/').map(part).collect::<Option<_>>()?;
        let [red, green, blue] = *parts.first_chunk()?;
        Some(if 0.299 * red + 0.587 * green + 0.114 * blue > 0.5 {
            Self::Light
        } else {
            Self::Dark
        })
    }
}

/// In raw mode only, or the reply would be echoed.
pub fn ask() -> io::Result<()> {
    // The Linux console does not know the question, and Windows does not pass the reply on as keys.
    if cfg!(windows) || std::env::var_os("TERM").is_some_and(|name| name == "linux") {
        return Ok(());
    }
    io::stdout().write_all(b"\x1b]11;?\x1b\\")?;
    io::stdout().flush()
}

/// The reply so far, once it has begun.
#[derive(Default)]
pub struct Reply(Option<String>);

pub enum Heard {
    /// The user's own key.
    Key,
    Part,
    End(Option<Background>),
}

impl Reply {
    /// `ESC ]` arrives as Alt-], and the two possible endings as Alt-\ and Ctrl-G.
    pub fn hear(&mut self, key: KeyEvent) -> Heard {
        const OPENING: &str = "11;rgb";
        let fits = |text: &str, next: char| match OPENING.chars().nth(text.len()) {
            Some(expected) => next == expected,
            None => text.len() < 40 && (next.is_ascii_hexdigit() || ":/".contains(next)),
        };
        match (self.0.take(), key.code, key.modifiers - KeyModifiers::SHIFT) {
            (_, KeyCode::Char(']'), KeyModifiers::ALT) => self.0 = Some(String::new()),
            (Some(text), KeyCode::Char('\\'), KeyModifiers::ALT)
            | (Some(text), KeyCode::Char('g'), KeyModifiers::CONTROL) => {
                return Heard::End(Background::of(&text));
            }
            (Some(text), KeyCode::Char(next), KeyModifiers::NONE) if fits(&text, next) => {
                self.0 = Some(format!("{text}{next}"))
            }
            _ => return Heard::Key,
        }
        Heard::Part
    }
}
