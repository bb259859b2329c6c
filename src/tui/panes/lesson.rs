//! The lesson's text, beside the panes.

pub mod facts;
pub mod keys;

use std::sync::Arc;

use ratatui::layout::Rect;
use ratatui::style::Modifier;
use ratatui::text::Line;

use super::pane::{Hint, Pane, hint};
use crate::lesson::{Feedback, Mark, Remedy, Task};
use crate::text;
use crate::tui::command::Command;
use crate::tui::keys::Action::*;
use crate::tui::keys::{DOWN, UP};
use crate::tui::state::{Learning, State};
use crate::tui::view::PaneId;
use crate::tui::widgets::{Frame, ListCursor, Surface, hanging, list, span, theme, wrapped};

#[derive(Default)]
pub struct LessonPane {
    cursor: ListCursor,
    /// The feedback that it last scrolled to.
    heard: Option<Arc<Feedback>>,
}

/// The part of an observer that the student has built.
fn progress(learning: &Learning) -> Option<String> {
    let edges =
        learning.named().iter().map(|prompt| prompt.as_edge(&learning.step().pipeline.plant));
    (learning.step().prompts.len() > 1 && !learning.named().is_empty())
        .then(|| edges.collect::<Vec<_>>().join("\n"))
}

fn next_key(learning: &Learning, is_focused: bool) -> String {
    // Where attempts are limited, a right run that is only on screen earns nothing.
    let ending = match learning.step().attempts {
        Some(_) => format!("Nothing counts until you submit with {Answer}."),
        None => format!("{Answer} checks."),
    };
    match learning.open_task() {
        None => format!("{} goes on.", if is_focused { Activate } else { NextLessonStep }),
        Some(Task::Play(_) | Task::Leak(_)) => {
            format!("{UP}{DOWN} choose an event and {Forward} plays it. {ending}")
        }
        Some(Task::Insert(..)) => {
            format!("{UP}{DOWN} choose an event and {Activate} plays it. {ending}")
        }
        Some(Task::Repair(_)) => format!("{ChangeMenu} changes the model. {ending}"),
        Some(_) => format!("{} to answer.", if is_focused { Activate } else { Answer }),
    }
}

fn with_remedy(feedback: &Feedback) -> String {
    let remedy = feedback.remedy.map(|remedy| match remedy {
        Remedy::DropEvent => format!(" {DropEvent} takes an event back."),
        Remedy::UndoMove => format!(" {Undo} takes a move back."),
        Remedy::UndoChange => format!(" {Undo} undoes the change."),
        Remedy::Skip => format!(" {NextLessonStep} skips the step."),
    });
    format!("{}{}", feedback.text, remedy.unwrap_or_default())
}

impl Pane for LessonPane {
    /// What is new is at the end, so that is what a long text shows after an answer.
    fn fit(&mut self, state: &State, _: Rect) {
        let feedback = state.lesson().and_then(|learning| learning.feedback.clone());
        if feedback.is_some()
            && feedback.as_ref().map(Arc::as_ptr) != self.heard.as_ref().map(Arc::as_ptr)
        {
            (self.cursor.skipped, self.heard) = (usize::MAX, feedback);
        }
    }

    fn draw(&self, state: &State, surface: &mut Surface, frame: &Frame) -> Option<ListCursor> {
        let learning = state.lesson()?;
        let (cells, lesson) = (list::room(frame.inner), &learning.place.lesson);
        facts::draw(state, surface);
        let (mark, word) = (learning.standing().mark, learning.standing().word());
        let mark = if mark == Mark::Open { String::new() } else { format!(" · {word}") };
        let place = format!("step {} of {}{mark}", learning.place.at + 1, lesson.steps.len());
        frame.bottom_left(surface, vec![span(place, theme::PLAIN)]);
        frame.named(surface, &text::printable(&lesson.title), &[]);
        let paragraph = |content: &str, style| {
            content
                .lines()
                .flat_map(|line| wrapped(&text::printable(line), cells, style))
                .collect::<Vec<_>>()
        };
        let mut blocks = vec![paragraph(&learning.step().text, theme::PLAIN)];
        blocks.extend(progress(learning).map(|found| paragraph(&found, theme::PLAIN)));
        let feedback = learning.feedback.as_ref().filter(|_| !surface.has_dialog);
        if let Some(changed) = state.outdates_feedback() {
            let note = format!("You had it right, and have changed the {changed} since.");
            blocks
                .extend(feedback.filter(|it| it.is_right).map(|_| paragraph(&note, theme::FAINT)));
        } else if let Some(feedback) = feedback {
            let (symbol, style) = theme::verdict(feedback.is_right);
            blocks.push(hanging(
                span(format!("{symbol} "), style),
                &with_remedy(feedback),
                cells,
                style.remove_modifier(Modifier::BOLD),
            ));
        }
        if learning.standing().mark == Mark::Shown && !surface.has_dialog {
            blocks.push(paragraph(
                "The explorer showed this, so it does not count as solved.",
                theme::FAINT,
            ));
        }
        if learning.open_task().is_none() && !surface.has_dialog {
            let end = (learning.standing().mark == Mark::Failed).then_some("No attempt is left.");
            let stakes = learning.stakes(learning.place.at).into_iter().map(|it| it + ".");
            let words = Vec::from_iter(end.map(String::from).into_iter().chain(stakes)).join(" ");
            blocks.extend((!words.is_empty()).then(|| paragraph(&words, theme::STRONG)));
        }
        if !surface.has_dialog {
            blocks.extend(learning.question().map(|question| paragraph(&question, theme::STRONG)));
            blocks.push(paragraph(&next_key(learning, frame.is_focused), theme::ACCENT));
        }
        Some(list::draw_text(surface, frame, self.cursor, blocks.join(&Line::default())))
    }

    fn hints(&self, state: &State) -> Vec<Hint> {
        let Some(learning) = state.lesson() else { return Vec::new() };
        let mut hints = vec![
            hint([Activate], if learning.open_task().is_some() { "answer" } else { "go on" }),
            hint([NextPane], "pane"),
        ];
        if state.placement.has(PaneId::Run) {
            hints.insert(1, hint([Back, Forward], "step"));
        }
        hints
    }

    /// Where the text has nothing to scroll, the arrows work as in the Run pane.
    fn step(&mut self, by: i32, _: &State) -> Vec<Command> {
        self.cursor.step(by);
        Vec::from_iter((self.cursor.overflow == 0).then_some(Command::ChooseEvent(by)))
    }

    fn cursor(&mut self) -> Option<&mut ListCursor> {
        Some(&mut self.cursor)
    }

    fn activate(&mut self, _: &State) -> Vec<Command> {
        vec![Command::Act(Answer)]
    }
}
