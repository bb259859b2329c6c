//! The list of lessons, and the answers that are typed or picked.

use std::sync::Arc;

use super::choices::Choice;
use super::dialog::{Dialog, Refusal};
use crate::budget::Budget;
use crate::lesson::{Answer, COURSE, Lesson, Prompt};
use crate::render::graphs::{Naming, Part};
use crate::text;
use crate::tui::command::{Command, Question};
use crate::tui::state::{Learning, Place, State};

/// A product with more states left than this is no exercise.
const MOST_CANDIDATES: usize = 500;

pub fn menu(state: &State, selected: usize) -> Dialog {
    let choice = |number: usize| {
        let lesson = Arc::new(Lesson::built_in(number).ok()?);
        let steps = text::count(lesson.steps.len(), "step")
            + if state.finished_lessons.contains(&number) { "  ✓" } else { "" };
        let begin =
            Command::EnterStep(Place { lesson: lesson.clone(), number: Some(number), at: 0 });
        let label = format!("{}  {}", number + 1, lesson.title);
        Some(
            Choice::new(label, [Command::UnlessUnsaved("start the lesson", vec![begin])])
                .detail(steps)
                .description(&lesson.summary),
        )
    };
    Dialog::menu("Lessons", (0..COURSE.len()).filter_map(choice).collect()).selecting(selected)
}

fn asking(state: &State) -> Result<(&Learning, String), Refusal> {
    state
        .lesson()
        .and_then(|learning| Some((learning, learning.question()?)))
        .ok_or("No question is open.")
}

pub fn estimate(state: &State) -> Result<Dialog, Refusal> {
    let (learning, question) = asking(state)?;
    let (plant, prompts, at) =
        (learning.step().pipeline.plant.clone(), learning.prompts.clone(), learning.answered);
    let dialog = Dialog::prompt("Type the states", "", move |typed| {
        let feedback = prompts[at].judge(&plant, &Prompt::read_answer(&plant, typed)?);
        if feedback.is_right {
            Ok(vec![Command::Named(feedback)])
        } else {
            Err(format!("✗ {}", feedback.text))
        }
    });
    Ok(dialog.footer("as a b c, or none · Enter").body([question]).in_lesson())
}

/// The product states that the step's iteration has left, to tick off.
pub fn removed_states(state: &State, picked: Vec<u32>) -> Result<Dialog, Refusal> {
    let (learning, question) = asking(state)?;
    let (pipeline, iteration) = (learning.step().pipeline.clone(), learning.step().iteration);
    let dialog = Dialog::late_checklist("Your answer", move || {
        let submit = [Command::Submit(Answer::ProductStates(picked.clone()))];
        let done =
            Choice::new(format!("Done, with {}", text::count(picked.len(), "state")), submit)
                .never_filtered();
        let budget = Budget::unlimited().with_effort(30_000_000);
        let (Ok(Some(pruning)), Ok(Ok(graph))) =
            (pipeline.pruning(&budget), Part::Product.build(&pipeline, &budget))
        else {
            return vec![done].into();
        };
        let left = (0..graph.len() as u32).filter(|&node| {
            pruning.removal(node).is_none_or(|removal| removal.iteration > iteration)
        });
        let choice = |node: u32| {
            let was_picked = picked.contains(&node);
            let now = picked
                .iter()
                .copied()
                .filter(|&other| other != node)
                .chain((!was_picked).then_some(node))
                .collect();
            let label = graph.node(node, Naming::Names).label;
            Choice::checkbox(
                was_picked,
                &label,
                [Command::SelectNode(Part::Product, node)],
                Question::RemovedStates(now),
            )
        };
        [done].into_iter().chain(left.take(MOST_CANDIDATES).map(choice)).collect()
    });
    Ok(dialog.selecting(1).footer("Enter picks · then Done").body([question]).in_lesson())
}
