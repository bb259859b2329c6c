//! The explorer. A key becomes an action, the action changes the `App`, and `screen` draws it.

mod actions;
mod app;
mod dialog;
mod document;
mod editing;
mod exporting;
mod graph_pane;
mod help;
mod history;
mod input;
mod jobs;
mod keys;
mod lessons;
mod manual;
mod notions;
mod opener;
mod results;
mod run;
mod saving;
mod screen;
mod search;
mod stepping;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod timeline;
mod tree;
mod view;
mod why;

pub(crate) use app::{App, Settings};
pub(crate) use document::Start;
pub(crate) use terminal::run;
pub(crate) use view::View;
