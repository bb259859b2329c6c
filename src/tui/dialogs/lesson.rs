//! The list of lessons, and the answers that are typed or picked.

use std::sync::Arc;

use super::choices::{Choice, Listing};
use super::dialog::{Dialog, Refusal};
use crate::analysis::ProductStateId;
use crate::budget::{Budget, Outcome};
use crate::lesson::{Answer, COURSE, Lesson, LessonFile, Mark, Progress, Prompt};
use crate::render::graphs::{Naming, Part};
use crate::text;
use crate::tui::command::{Command, Menu, Question};
use crate::tui::state::{Learning, Notice, Place, State, stopped};
use crate::tui::widgets::theme;

/// `3 of 4 solved, 1 skipped`
fn marks(progress: &Progress, name: &str, lesson: &Lesson) -> String {
    let marks: Vec<Mark> = lesson.tasks().map(|(_, step)| progress.mark(name, step)).collect();
    let count = |wanted| marks.iter().filter(|&&mark| mark == wanted).count();
    if count(Mark::Open) == marks.len() {
        return text::count(lesson.steps.len(), "step");
    }
    let mut words = format!("{} of {} solved", count(Mark::Solved), marks.len());
    for mark in [Mark::Shown, Mark::Skipped].into_iter().filter(|&mark| count(mark) > 0) {
        words += &format!(", {} {}", count(mark), mark.name());
    }
    words + if count(Mark::Solved) == marks.len() { "  ✓" } else { "" }
}

fn practice() -> Choice {
    let generate = Command::Load(Arc::new(|_| {
        vec![match LessonFile::practice().read_unnamed() {
            Ok(lesson) => {
                let begin =
                    Command::EnterStep(Place { lesson: lesson.into(), number: None, at: 0 });
                Command::UnlessUnsaved("start the practice", vec![begin])
            }
            Err(fault) => Menu::error("No model could be made", fault).ask(),
        }]
    }));
    Choice::new("Practice", [generate])
        .detail("new models each time")
        .description("Observers, verdicts, leaks, a repair and pruning, on generated models.")
}

pub fn menu(state: &State, selected: usize) -> Dialog {
    let choice = |number: usize| {
        let (name, progress) = (COURSE[number].0, &state.progress);
        let lesson = Arc::new(LessonFile::of_course(number).read_unnamed().ok()?);
        let at = progress.resumption(name, &lesson);
        let begin = Command::EnterStep(Place { lesson: lesson.clone(), number: Some(number), at });
        let label = format!("{:<2} {}", number + 1, lesson.title);
        Some(
            Choice::new(label, [Command::UnlessUnsaved("start the lesson", vec![begin])])
                .detail(marks(progress, name, &lesson))
                .description(&lesson.summary),
        )
    };
    let choices = (0..COURSE.len()).filter_map(choice).chain([practice()]);
    let fault = state.progress.fault.as_ref().map(|fault| Notice {
        text: format!("Progress is not remembered: {}", fault.summary()),
        is_problem: true,
    });
    Dialog::menu("Lessons", choices.collect()).remarking(fault).selecting(selected)
}

fn asking(state: &State) -> Result<(&Learning, String), Refusal> {
    state
        .lesson()
        .and_then(|learning| Some((learning, learning.question()?)))
        .ok_or("No question is open.")
}

/// Each answer closes it, so the next one is typed into an empty line.
pub fn estimate(state: &State) -> Result<Dialog, Refusal> {
    let (learning, question) = asking(state)?;
    let (plant, at) = (learning.step().pipeline.plant.clone(), learning.named().len());
    let dialog = Dialog::prompt("Type the states", "", move |typed| {
        // A second Enter must not cost an attempt.
        if typed.trim().is_empty() {
            return Err("Name the states, or type none.".into());
        }
        Ok(vec![Command::Submit(Answer::Estimate(at, Prompt::read_answer(&plant, typed)?))])
    });
    let told = |is_right| {
        let feedback = learning.feedback.as_ref().filter(|it| it.is_right == is_right)?;
        Some(format!("{} {}", theme::verdict(is_right).0, feedback.text))
    };
    // A tick is for the question before this one, so it stands above it.
    let body = told(true).into_iter().flat_map(|tick| [tick, String::new()]).chain([question]);
    let fault = told(false).map(|text| Notice { text, is_problem: true });
    Ok(dialog.footer("as a b c, or none · Enter").body(body).remarking(fault).in_lesson())
}

fn checkboxes(place: &Place, picked: &[ProductStateId], budget: &Budget) -> Outcome<Vec<Choice>> {
    let step = place.step();
    let (Some(left), Ok(graph)) =
        (step.prune_candidates(budget)?, Part::Product.build(&step.pipeline, budget)?)
    else {
        return Ok(Vec::new());
    };
    let checkbox = |state: ProductStateId| {
        let was_picked = picked.contains(&state);
        let others = picked.iter().copied().filter(|&other| other != state);
        Choice::checkbox(
            was_picked,
            &graph.node(state.0, Naming::Names).label,
            [Command::SelectNode(Part::Product, state.0)],
            Question::RemovedStates(others.chain((!was_picked).then_some(state)).collect()),
        )
    };
    Ok(left.into_iter().map(checkbox).collect())
}

/// The product states that the step's iteration has left, to tick off. No row ever moves.
pub fn removed_states(state: &State, picked: Vec<ProductStateId>) -> Result<Dialog, Refusal> {
    let (learning, question) = asking(state)?;
    let place = learning.place.clone();
    let dialog = Dialog::menu("Your answer", Listing::default()).analysing(move |_, budget, _| {
        let submit = [Command::Submit(Answer::ProductStates(picked.clone()))];
        let done =
            Choice::new(format!("Done, with {}", text::count(picked.len(), "state")), submit);
        match checkboxes(&place, &picked, budget) {
            Ok(rest) => [done].into_iter().chain(rest).collect(),
            Err(stop) => Listing::from(vec![done]).with_remark(stopped(&stop)),
        }
    });
    Ok(dialog.selecting(1).footer("Enter · Home is Done").body([question]).in_lesson())
}
