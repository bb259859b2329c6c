//! The kinds of dialog, and their options.

use std::sync::{Arc, OnceLock};

use tui_input::Input;

use super::{BodyLine, Dialog, Request, Verdict};
use crate::budget::Budget;
use crate::tui::command::{Command, Menu, Subject};
use crate::tui::dialogs::choices::{Choice, Listing};
use crate::tui::platform::Report;
use crate::tui::state::Notice;

const CHECKLIST_KEYS: &str = "Enter toggles · type to filter · Esc when done";

impl From<Menu> for Dialog {
    fn from(Menu { title, body, choices, selected, subject }: Menu) -> Self {
        let footer = match subject {
            _ if choices.is_empty() => "Esc closes",
            Subject::UnsavedChanges => "Enter · Esc · Ctrl-C quits without saving",
            _ => "↑↓ select · Enter · Esc",
        };
        let listing =
            choices.into_iter().map(|(label, commands)| Choice::new(label, commands)).collect();
        Self { subject, footer, ..Self::menu(&title, listing) }.body(body).selecting(selected)
    }
}

impl Dialog {
    pub fn reader(title: &str, body: Vec<BodyLine>) -> Self {
        Self { body: Arc::new(body), ..Self::menu(title, Listing::default()) }.footer("Esc closes")
    }

    /// A reader whose text grows with the model.
    pub fn late_reader(
        title: &str,
        write: impl Fn() -> Vec<BodyLine> + Send + Sync + 'static,
    ) -> Self {
        Self {
            late_body: Some(Arc::new(write)),
            ..Self::reader(title, vec![BodyLine::Text("…".into())])
        }
    }

    pub fn menu(title: &str, listing: Listing) -> Self {
        Self {
            title: title.into(), listing, footer: "↑↓ select · Enter · Esc", ..Self::default()
        }
    }

    /// A list that is made anew from whatever is typed.
    pub fn finder(
        title: &str,
        source: impl Fn(&Request, &Budget, &Report<Listing>) -> Listing + Send + Sync + 'static,
    ) -> Self {
        let dialog =
            Self { input: Some(Input::default()), ..Self::menu(title, Listing::default()) };
        dialog.suggesting(source).footer("type to filter · ↑↓ · Enter · Esc")
    }

    /// A list that typing filters.
    pub fn picker(title: &str, all: Listing) -> Self {
        let (listing, unfiltered) = (all.clone(), Some(all.clone()));
        Self {
            listing,
            unfiltered,
            ..Self::finder(title, move |request, budget, _| all.filtered(&request.typed, budget))
        }
    }

    pub fn checklist(title: &str, all: Listing) -> Self {
        Self::picker(title, all).footer(CHECKLIST_KEYS)
    }

    /// A checklist whose list takes work to make.
    pub fn late_checklist(title: &str, list: impl Fn() -> Listing + Send + Sync + 'static) -> Self {
        let all = OnceLock::new();
        let finder = Self::finder(title, move |request, budget, _| {
            all.get_or_init(&list).filtered(&request.typed, budget)
        });
        finder.footer(CHECKLIST_KEYS)
    }

    /// `submit` may refuse the text, with a reason, and then the dialog stays.
    pub fn prompt(
        title: &str,
        text: &str,
        submit: impl Fn(&str) -> Verdict + Send + Sync + 'static,
    ) -> Self {
        let dialog = Self::menu(title, Listing::default()).footer("Enter · Esc");
        Self { input: Some(Input::new(text.into())), submit: Some(Arc::new(submit)), ..dialog }
    }

    pub fn suggesting(
        self,
        source: impl Fn(&Request, &Budget, &Report<Listing>) -> Listing + Send + Sync + 'static,
    ) -> Self {
        Self { source: Some(Arc::new(source)), is_typing_matched: true, ..self }
    }

    /// A list that analysis makes, whatever is typed.
    pub fn analysing(
        self,
        source: impl Fn(&Request, &Budget, &Report<Listing>) -> Listing + Send + Sync + 'static,
    ) -> Self {
        Self { source: Some(Arc::new(source)), is_analysis: true, ..self }
    }

    pub fn body(self, body: impl IntoIterator<Item = String>) -> Self {
        Self { body: Arc::new(body.into_iter().map(BodyLine::Text).collect()), ..self }
    }

    pub fn footer(self, footer: &'static str) -> Self {
        Self { footer, ..self }
    }

    pub fn remarking(self, remark: Option<Notice>) -> Self {
        Self { remark, ..self }
    }

    pub fn on_tab(self, command: Command) -> Self {
        Self { on_tab: Some(command), ..self }
    }

    pub fn selecting(mut self, index: usize) -> Self {
        self.cursor.selected = index;
        self
    }

    pub fn in_lesson(self) -> Self {
        Self { subject: Subject::Lesson, ..self }
    }

    pub fn above_the_run(self) -> Self {
        Self { keeps_run_in_sight: true, ..self }
    }

    /// Takes over what the user had typed and selected in an earlier form of this dialog.
    pub fn succeeding(self, old: Self) -> Self {
        let listing =
            if self.source.is_none() || (self.unfiltered.is_some() && old.typed().is_empty()) {
                self.listing
            } else {
                old.listing
            };
        Self {
            input: old.input,
            cursor: old.cursor,
            remark: old.remark,
            has_moved: old.has_moved,
            listing,
            ..self
        }
    }
}
