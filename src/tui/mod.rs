//! The explorer.
//!
//! A key becomes an `Action`, and a pane, a dialog or the `App` turns that into `Command`s, which
//! are plain data. The `App` alone carries commands out on the `State`. Panes and dialogs read that
//! state, and keep whatever else they need to themselves.
//!
//! Each module uses only those before it: `view`, `keys`, `platform`, `state`, `command`, `tasks`,
//! `widgets`, `panes`, `dialogs`, `app`.

mod app;
mod command;
mod dialogs;
mod keys;
mod panes;
mod platform;
mod state;
mod tasks;

mod view;
mod widgets;

pub(crate) use app::{App, Assignment, Opening, Start, run};
pub(crate) use platform::background::Background;
pub(crate) use state::Settings;
pub(crate) use view::View;
