//! Learns whether the terminal is dark or light.
//!
//! The terminal answers among the keys, so its reply is picked out of those. The crates for this
//! wait for the reply instead, which delays the first frame and loses whatever is typed meanwhile.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};

use crate::system::INPUT_HAS_ESCAPES;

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

/// In raw mode only, or the reply would be echoed. Returns whether one may come.
pub fn ask() -> io::Result<bool> {
    // The Linux console does not know the question.
    if !INPUT_HAS_ESCAPES || std::env::var_os("TERM").is_some_and(|name| name == "linux") {
        return Ok(false);
    }
    io::stdout().write_all(b"\x1b]11;?\x1b\\")?;
    io::stdout().flush().map(|()| true)
}

/// Joins what a slow line has cut after an `ESC` of the reply, which would be the Esc key and then text.
pub struct Splicer {
    /// Until then a reply may come, and Esc waits a moment for what follows it.
    deadline: Instant,
    has_begun: bool,
}

impl Splicer {
    pub fn new(has_asked: bool) -> Self {
        let patience = Duration::from_secs(if has_asked { 3 } else { 0 });
        Self { deadline: Instant::now() + patience, has_begun: false }
    }

    /// The events that `first` begins. `next` waits for one more, as long as it is told to.
    pub fn splice(
        &mut self,
        first: Event,
        mut next: impl FnMut(Duration) -> Option<Event>,
    ) -> Vec<Event> {
        const LONGEST_CUT: Duration = Duration::from_millis(250);
        let key = |c, modifiers| Event::Key(KeyEvent::new(KeyCode::Char(c), modifiers));
        let mut events = vec![first];
        if Instant::now() >= self.deadline {
            return events;
        }
        if events[0] == Event::Key(KeyCode::Esc.into()) {
            let rest: &[char] = if self.has_begun { &['\\'] } else { &[']', '1'] };
            let follows = |&c: &char| {
                events.extend(next(LONGEST_CUT));
                events.last() == Some(&key(c, KeyModifiers::NONE))
            };
            if rest.iter().all(follows) {
                events.splice(..2, [key(rest[0], KeyModifiers::ALT)]);
            }
        }
        self.has_begun |= events.contains(&key(']', KeyModifiers::ALT));
        if [key('\\', KeyModifiers::ALT), key('g', KeyModifiers::CONTROL)].contains(&events[0]) {
            self.deadline = Instant::now();
        }
        events
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    /// `~` is the Esc key, on its own.
    fn keys_left_of(input: &str) -> (String, Option<Background>) {
        let code = |c| if c == '~' { KeyCode::Esc } else { KeyCode::Char(c) };
        let mut input = input.chars().map(|c| Event::Key(code(c).into()));
        let (mut splicer, mut reply) = (Splicer::new(true), Reply::default());
        splicer.deadline += Duration::from_secs(1000);
        let (mut keys, mut told) = (String::new(), None);
        while let Some(first) = input.next() {
            for key in
                splicer.splice(first, |_| input.next()).iter().filter_map(Event::as_key_event)
            {
                match reply.hear(key) {
                    Heard::Key => keys.push(key.code.as_char().unwrap_or('~')),
                    Heard::Part => {}
                    Heard::End(background) => told = background,
                }
            }
        }
        (keys, told)
    }

    #[test]
    fn a_reply_that_is_cut_after_an_escape_presses_no_key() {
        assert_eq!(
            keys_left_of("a~]11;rgb:ffff/ffff/ffff~\\~]1"),
            ("a~]1".into(), Some(Background::Light))
        );
        assert_eq!(keys_left_of("~]q~"), ("~]q~".into(), None));
    }
}
