//! The explorer.
use crate::formats::{Diagnostic, Input, Overrides};
#[derive(Clone, Copy)]
pub(crate) enum View {
    Overview,
}
impl View {
    pub const ALL: [Self; 1] = [Self::Overview];
    pub fn name(self) -> &'static str {
        "overview"
    }
}
pub(crate) struct Settings {
    pub options: crate::analysis::Options,
    pub limits: crate::budget::Limits,
    pub is_ascii: bool,
    pub uses_mouse: bool,
    pub has_colour: bool,
}
pub(crate) struct Start {
    pub input: Option<Input>,
    pub overrides: Overrides,
    pub trace: Option<String>,
    pub run: Option<Input>,
    pub view: Option<View>,
}
pub(crate) struct App;
impl App {
    pub fn new(_: Settings) -> (Self, ()) {
        (Self, ())
    }
    pub fn start(&mut self, _: Start) -> Result<(), Diagnostic> {
        Err(Diagnostic::new("opx", "the explorer is not built yet"))
    }
    pub fn start_learning(&mut self, _: Option<&std::path::Path>) -> Result<(), Diagnostic> {
        Err(Diagnostic::new("opx", "the explorer is not built yet"))
    }
}
pub(crate) fn run(_: App, _: &()) -> std::io::Result<()> {
    Ok(())
}
