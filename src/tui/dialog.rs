//! The one kind of popup: some text, perhaps a line to type in, perhaps a list to choose from.

use std::cmp::Reverse;
use std::rc::Rc;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use fuzzy_matcher::FuzzyMatcher;
use fuzzy_matcher::skim::SkimMatcherV2;
use tui_input::backend::crossterm::to_input_request;
use tui_input::{Input, InputRequest};

use super::App;
use super::app::Command;
use super::jobs::Slot;
use super::view::ListCursor;

#[derive(Clone)]
enum Effect {
    Run(Command),
    /// Puts this text in the input line.
    Complete(String),
}

#[derive(Clone)]
pub(super) struct Choice {
    pub label: String,
    pub detail: String,
    /// Shown under the list while the choice is selected.
    pub description: String,
    /// Characters of the label that match the query.
    pub matched: Vec<usize>,
    effect: Effect,
    /// Closes even a checklist, and is never filtered out.
    is_final: bool,
}

impl Choice {
    pub fn new(label: impl Into<String>, command: impl Fn(&mut App) + 'static) -> Self {
        Self {
            label: label.into(),
            detail: String::new(),
            description: String::new(),
            matched: Vec::new(),
            effect: Effect::Run(Rc::new(command)),
            is_final: false,
        }
    }

    pub fn completion(label: String, text: String) -> Self {
        Self { effect: Effect::Complete(text), ..Self::new(label, |_| {}) }
    }

    pub fn checkbox(is_checked: bool, label: &str, command: impl Fn(&mut App) + 'static) -> Self {
        Self::new(format!("[{}] {label}", if is_checked { 'x' } else { ' ' }), command)
    }

    pub fn closing(self) -> Self {
        Self { is_final: true, ..self }
    }

    pub fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    pub fn description(self, description: impl Into<String>) -> Self {
        Self { description: description.into(), ..self }
    }
}

pub(super) fn matcher() -> SkimMatcherV2 {
    SkimMatcherV2::default().ignore_case()
}

/// The choices that match, best first.
pub(super) fn filtered(choices: Vec<Choice>, query: &str) -> Vec<Choice> {
    let (matcher, query) = (matcher(), query.trim());
    if query.is_empty() {
        return choices;
    }
    let score = |choice: Choice| {
        let (score, matched) = matcher
            .fuzzy_indices(&choice.label, query)
            .or(choice.is_final.then(|| (i64::MIN, Vec::new())))?;
        let is_literal = choice.label.to_lowercase().contains(&query.to_lowercase());
        Some((Reverse((is_literal, score)), Choice { matched, ..choice }))
    };
    let mut scored: Vec<_> = choices.into_iter().filter_map(score).collect();
    scored.sort_by_key(|(score, choice)| (*score, choice.label.len()));
    scored.into_iter().map(|entry| entry.1).collect()
}

type Submit = Rc<dyn Fn(&mut App, &str) -> Result<(), String>>;
type Suggest = Rc<dyn Fn(&mut App, &str) -> Vec<Choice>>;

#[derive(Default)]
pub(super) struct Dialog {
    pub title: String,
    pub body: Vec<String>,
    pub input: Option<Input>,
    pub choices: Vec<Choice>,
    /// All that a picker filters, of which `choices` are the matches.
    pub listed: Vec<Choice>,
    pub cursor: ListCursor,
    /// A line under the input, and whether it is a complaint.
    pub remark: Option<(String, bool)>,
    pub footer: &'static str,
    /// Called when the selection nears the end of the list, to make more of it.
    pub on_end: Option<Command>,
    /// Closes by itself once the model's file is readable again.
    pub is_about_the_file: bool,
    pub is_in_lesson: bool,
    pub keeps_run_in_sight: bool,
    submit: Option<Submit>,
    suggest: Option<Suggest>,
    on_tab: Option<Command>,
    stays_open: bool,
    /// Whether the selection has been moved since the last typing.
    has_moved: bool,
}

impl Dialog {
    pub fn reader(title: &str, body: Vec<String>) -> Self {
        Self { title: title.into(), body, footer: "Esc closes", ..Self::default() }
    }

    pub fn menu(title: &str, choices: Vec<Choice>) -> Self {
        Self {
            title: title.into(), choices, footer: "↑↓ select · Enter · Esc", ..Self::default()
        }
    }

    /// A list that typing filters.
    pub fn picker(title: &str, choices: Vec<Choice>) -> Self {
        Self::finder(title, |app, query| filtered(app.listed_choices(), query)).listing(choices)
    }

    /// A list that is made anew from whatever is typed.
    pub fn finder(title: &str, suggest: impl Fn(&mut App, &str) -> Vec<Choice> + 'static) -> Self {
        Self {
            input: Some(Input::default()),
            footer: "type to filter · ↑↓ · Enter · Esc",
            ..Self::menu(title, Vec::new())
        }
        .suggesting(suggest)
    }

    /// A picker that stays open, and is listed again after each choice.
    pub fn checklist(title: &str, list: impl Fn(&App) -> Vec<Choice> + 'static) -> Self {
        let finder = Self::finder(title, move |app, query| filtered(list(app), query));
        Self {
            stays_open: true,
            footer: "Enter toggles · type to filter · Esc when done",
            ..finder
        }
    }

    /// `submit` may refuse the text, with a reason, and then the dialog stays.
    pub fn prompt(
        title: &str,
        text: &str,
        submit: impl Fn(&mut App, &str) -> Result<(), String> + 'static,
    ) -> Self {
        Self {
            input: Some(Input::new(text.into())),
            submit: Some(Rc::new(submit)),
            footer: "Enter · Esc",
            ..Self::menu(title, Vec::new())
        }
    }

    pub fn suggesting(self, suggest: impl Fn(&mut App, &str) -> Vec<Choice> + 'static) -> Self {
        Self { suggest: Some(Rc::new(suggest)), ..self }
    }

    pub fn body(self, body: impl IntoIterator<Item = String>) -> Self {
        Self { body: body.into_iter().collect(), ..self }
    }

    pub fn choices(self, choices: Vec<Choice>) -> Self {
        Self { choices, ..self }
    }

    pub fn listing(self, listed: Vec<Choice>) -> Self {
        Self { listed, ..self }
    }

    pub fn footer(self, footer: &'static str) -> Self {
        Self { footer, ..self }
    }

    pub fn on_tab(self, command: impl Fn(&mut App) + 'static) -> Self {
        Self { on_tab: Some(Rc::new(command)), ..self }
    }

    pub fn selecting(mut self, index: usize) -> Self {
        self.cursor.selected = index;
        self
    }

    pub fn in_lesson(self) -> Self {
        Self { is_in_lesson: true, ..self }
    }

    pub fn above_the_run(self) -> Self {
        Self { keeps_run_in_sight: true, ..self }
    }

    pub fn is_filtered(&self) -> bool {
        self.input.is_some() && self.submit.is_none()
    }

    pub fn is_reader(&self) -> bool {
        self.input.is_none() && self.choices.is_empty()
    }

    fn typed(&self) -> String {
        self.input.as_ref().map(|input| input.value().to_owned()).unwrap_or_default()
    }

    /// Whether Enter takes the selected choice rather than the typed text.
    pub fn enter_chooses(&self) -> bool {
        let is_command = self
            .choices
            .get(self.cursor.selected)
            .is_some_and(|choice| matches!(choice.effect, Effect::Run(_)));
        !self.choices.is_empty()
            && (self.submit.is_none()
                || self.has_moved
                || (is_command && self.typed().trim().is_empty()))
    }

    pub fn step(&mut self, by: i32) {
        if self.is_reader() {
            self.cursor.top = self.cursor.top.saturating_add_signed(by as isize);
        } else {
            // Where typing had the lead, the first move only brings the selection into play.
            let by = if self.enter_chooses() || by < 0 { by } else { by - 1 };
            self.cursor.length = self.choices.len();
            self.cursor.step(by);
            self.has_moved = true;
        }
    }
}

impl App {
    pub(super) fn show_dialog(&mut self, dialog: Dialog) {
        self.close_dialog();
        self.dialog = Some(dialog);
        self.refresh_dialog();
    }

    pub(super) fn close_dialog(&mut self) {
        self.dialog = None;
        self.jobs.abandon(|slot| slot == Slot::Dialog);
    }

    /// Says something in the open dialog, or in the footer when there is none.
    pub(super) fn dialog_remark(&mut self, text: String) {
        match &mut self.dialog {
            Some(dialog) => dialog.remark = Some((text, false)),
            None => self.tell(text),
        }
    }

    pub(super) fn listed_choices(&self) -> Vec<Choice> {
        self.dialog.as_ref().map(|dialog| dialog.listed.clone()).unwrap_or_default()
    }

    pub(super) fn refresh_dialog(&mut self) {
        let Some((suggest, typed)) =
            self.dialog.as_ref().and_then(|dialog| Some((dialog.suggest.clone()?, dialog.typed())))
        else {
            return;
        };
        let choices = suggest(self, &typed);
        if let Some(dialog) = &mut self.dialog {
            dialog.choices = choices;
        }
    }

    fn edit_input(&mut self, edit: impl FnOnce(&mut Input)) {
        let Some(dialog) = &mut self.dialog else { return };
        let before = dialog.typed();
        if let Some(input) = &mut dialog.input {
            edit(input);
        }
        if dialog.typed() != before {
            (dialog.cursor, dialog.has_moved, dialog.remark) = (ListCursor::default(), false, None);
            self.refresh_dialog();
        }
    }

    pub(super) fn dialog_paste(&mut self, pasted: &str) {
        self.edit_input(|input| {
            let clean = pasted.trim_end_matches(['\r', '\n']).replace(char::is_control, " ");
            let (mut text, cursor): (Vec<char>, usize) =
                (input.value().chars().collect(), input.cursor());
            text.splice(cursor..cursor, clean.chars());
            *input =
                Input::new(text.into_iter().collect()).with_cursor(cursor + clean.chars().count());
        });
    }

    pub(super) fn dialog_key(&mut self, key: KeyEvent) {
        let Some(dialog) = &mut self.dialog else { return };
        let (has_input, is_control) =
            (dialog.input.is_some(), key.modifiers.contains(KeyModifiers::CONTROL));
        match key.code {
            KeyCode::Esc => self.close_dialog(),
            KeyCode::Char('q' | '?' | 'i') if !has_input => self.close_dialog(),
            KeyCode::Enter if dialog.is_reader() => self.close_dialog(),
            KeyCode::Enter => self.confirm_dialog(),
            KeyCode::Down => dialog.step(1),
            KeyCode::Up => dialog.step(-1),
            KeyCode::Char('j') if !has_input => dialog.step(1),
            KeyCode::Char('k') if !has_input => dialog.step(-1),
            KeyCode::PageDown => dialog.step(10),
            KeyCode::Char(' ') if dialog.is_reader() => dialog.step(10),
            KeyCode::Char(' ') if dialog.stays_open && dialog.typed().is_empty() => {
                self.confirm_dialog()
            }
            KeyCode::PageUp => dialog.step(-10),
            KeyCode::Char(c) if !has_input => {
                let begins = |choice: &Choice| {
                    choice.label.to_lowercase().starts_with(c.to_ascii_lowercase())
                };
                dialog.cursor.select(
                    dialog.choices.iter().position(begins).unwrap_or(dialog.cursor.selected),
                );
            }
            KeyCode::Home if !has_input => dialog.step(-1_000_000),
            KeyCode::End if !has_input => dialog.step(1_000_000),
            KeyCode::Tab => match (
                dialog.on_tab.clone(),
                dialog.choices.get(dialog.cursor.selected).map(|choice| choice.effect.clone()),
            ) {
                (Some(command), _) => command(self),
                (None, Some(Effect::Complete(text))) => {
                    self.edit_input(|input| *input = Input::new(text))
                }
                _ => dialog.step(1),
            },
            KeyCode::Char(c) if !is_control && !key.modifiers.contains(KeyModifiers::ALT) => {
                self.edit_input(|input| _ = input.handle(InputRequest::InsertChar(c)));
            }
            _ => self.edit_input(|input| {
                _ = to_input_request(&Event::Key(key)).map(|request| input.handle(request))
            }),
        }
        if let Some(more) = self
            .dialog
            .as_mut()
            .filter(|d| d.cursor.selected + 12 >= d.choices.len())
            .and_then(|dialog| dialog.on_end.take())
        {
            more(self);
        }
    }

    pub(super) fn click_choice(&mut self, index: usize) {
        if let Some(dialog) = &mut self.dialog {
            (dialog.cursor.selected, dialog.has_moved) = (index, true);
            self.confirm_dialog();
        }
    }

    fn confirm_dialog(&mut self) {
        let Some(mut dialog) = self.dialog.take() else { return };
        let selected =
            dialog.choices.get(dialog.cursor.selected).map(|choice| choice.effect.clone());
        match (selected, dialog.submit.clone()) {
            (Some(Effect::Run(command)), _) if dialog.enter_chooses() => {
                self.close_dialog();
                command(self);
                if dialog.stays_open
                    && !dialog.choices[dialog.cursor.selected].is_final
                    && self.dialog.is_none()
                {
                    dialog.remark =
                        self.notice.take().map(|notice| (notice.text, notice.is_problem));
                    self.show_dialog(dialog);
                }
            }
            (selected, Some(submit)) => {
                // An unfinished last word stands for the completion that is on offer.
                let completed =
                    if let Some(Effect::Complete(text)) = selected { Some(text) } else { None };
                let typed = completed
                    .clone()
                    .filter(|_| dialog.enter_chooses())
                    .unwrap_or_else(|| dialog.typed());
                let is_unfinished = !typed.is_empty()
                    && !typed.ends_with([' ', ','])
                    && dialog.choices.iter().any(|choice| !choice.matched.is_empty());
                let outcome = submit(self, &typed).or_else(|complaint| {
                    completed
                        .filter(|_| is_unfinished)
                        .map_or(Err(complaint), |text| submit(self, &text))
                });
                if let Err(complaint) = outcome {
                    dialog.remark = Some((complaint, true));
                    self.dialog = Some(dialog);
                }
            }
            _ => self.dialog = Some(dialog),
        }
    }
}
