//! A lesson's screen holds what its text speaks of, and neither an answer nor what is still to come.

use super::Act::{Run, Type};
use super::{Explorer, NO, YES, learn};
use crate::budget::Budget;
use crate::lesson::{COURSE, LessonStep, Task};
use crate::text;
use crate::tui::view::PaneId;

impl Explorer {
    fn row(&self, at: usize) -> String {
        self.screen().lines().nth(at).unwrap().to_owned()
    }

    /// The screen without the lesson's own pane.
    fn beside_the_text(&self) -> String {
        let (buffer, pane) =
            (self.terminal.backend().buffer(), self.app.state.placement.area(PaneId::Lesson));
        let cells = buffer.area.positions().filter(|&at| !pane.unwrap().contains(at));
        cells.flat_map(|at| [if at.x == 0 { "\n" } else { "" }, buffer[at].symbol()]).collect()
    }
}

fn at_every_step(check: impl Fn(&mut Explorer, &LessonStep, &str)) {
    for (name, _) in COURSE {
        let mut explorer = learn(name);
        let lesson = explorer.app.state.lesson().unwrap().place.lesson.clone();
        for (at, step) in lesson.steps.iter().enumerate() {
            let place = format!("{name}, step {}:\n{}", at + 1, explorer.screen());
            check(&mut explorer, step, &place);
            explorer.press(">");
        }
    }
}

fn own_lesson(mode: &str, steps: &str) -> Explorer {
    let folder = tempfile::TempDir::new().unwrap();
    let file = folder.path().join("own.json");
    let text = format!(
        r#"{{"title": "Own", "mode": "{mode}", "model": "two-intruders", "steps": [{steps}]}}"#
    );
    std::fs::write(&file, text).unwrap();
    learn(file)
}

/// A mark, or a name with a digit or a sign in it, as in `m2`, `#3`, `L1` and `c/dc`.
fn is_notation(word: &str) -> bool {
    let has = |is_it: fn(char) -> bool| word.chars().any(is_it);
    has(|c| "!*○▸↗▶✗×ε·/∩".contains(c))
        || (word.len() > 1 && has(|c| c.is_ascii_digit()))
        || (word.contains('→') && word != "→")
}

#[test]
fn every_notation_that_a_text_explains_is_drawn() {
    at_every_step(|explorer, step, place| {
        let drawn = explorer.beside_the_text()
            + &explorer.app.state.lesson().unwrap().question().unwrap_or_default();
        let words = step.text.split_whitespace().map(|word| word.trim_end_matches(['.', ',', ':']));
        // A number on its own is a count.
        for word in words.filter(|word| is_notation(word) && word.parse::<u32>().is_err()) {
            assert!(drawn.contains(word), "{word} is not drawn in {place}");
        }
    });
}

#[test]
fn the_states_that_a_pruning_task_asks_for_are_on_screen() {
    at_every_step(|explorer, step, place| {
        let Some(Task::Prune) = step.task else { return };
        let pruning = step.pipeline.pruning(&Budget::unlimited()).unwrap().unwrap();
        let state = &explorer.app.state;
        let product = state.results().graph(crate::render::graphs::Part::Product).ready().unwrap();
        let grid = explorer.app.panes.grid.selection(state).and_then(|it| it.grid);
        for removal in pruning.removed_in(step.iteration + 1) {
            let label = product.node(removal.state.0, state.display.naming).label;
            let is_shown = match grid.as_ref().filter(|_| state.placement.has(PaneId::Grid)) {
                Some(grid) => grid.spot_of(removal.state).is_some(),
                None => explorer.beside_the_text().contains(&label),
            };
            assert!(is_shown, "{label} is not in {place}");
        }
    });
}

#[test]
fn a_grid_is_shown_whole() {
    at_every_step(|explorer, _, place| {
        let Some(grid) = explorer.app.state.placement.area(PaneId::Grid) else { return };
        assert!(!explorer.row(usize::from(grid.bottom()) - 1).contains("more"), "{place}");
    });
}

#[test]
fn an_estimate_that_a_question_starts_from_is_shown_whole() {
    at_every_step(|explorer, step, place| {
        let (Some(Task::Estimate(_)), plant) = (&step.task, &step.pipeline.plant) else { return };
        for believed in &explorer.app.state.run().shown_tick().believed {
            assert!(explorer.beside_the_text().contains(&plant.show_set(believed)), "{place}");
        }
    });
}

#[test]
fn no_key_is_advised_that_would_cost_the_mark() {
    let mut explorer = learn("product");
    explorer.press("> > > > > Enter").lacks("hints").enter("d c").enter("c");
    explorer.shows("+d c").lacks("! asks").lacks("doomed").shows("? help");
}

#[test]
fn the_ways_on_to_help_and_out_are_shown_in_every_pane() {
    at_every_step(|explorer, _, place| {
        for _ in 0..explorer.app.state.placement.order.len() {
            let footer = explorer.press("Tab").row(23);
            for way in ["< > back", "0 explore", "? help", "q quit"] {
                assert!(footer.contains(way) && text::width(&footer) < 80, "{footer} in {place}");
            }
        }
    });
}

#[test]
fn the_course_brings_in_verdicts_tabs_and_keys_one_by_one() {
    let mut first = learn("estimates");
    for unmet in ["CSO", "Observers", "rule", "insert", "pruning", "commands"] {
        first.lacks(unmet);
    }
    first.press("> > > >").shows("3 Observers").lacks("AIS").lacks("CSO");
    first.press("0").shows("J-CSO").shows("6 Why").shows("rule paper");
    learn("opacity").shows("3 Observers").lacks("CSO").press(">").shows("CSO").lacks("D-CSO");
    learn("two-intruders").shows("D-CSO").lacks("J-CSO").press("> >").shows("J-CSO");
    learn("debugging").shows("5 Product").lacks("6 Why").press("> >").shows("6 Why");
}

#[test]
fn actual_is_not_shown_before_it_is_explained() {
    let mut explorer = learn("insertion");
    for _ in 0..5 {
        explorer.lacks("∩").press(">");
    }
    learn("product").lacks("∩").press(">").shows("∩ actual  ");
    learn("erasing").shows("∩ actual  ");
}

#[test]
fn the_keys_for_pruning_are_offered_only_beside_a_product() {
    learn("debugging").press(">").lacks("pruning");
}

#[test]
fn a_hint_that_cannot_help_does_not_cost_the_mark() {
    let mut explorer = learn("opacity");
    assert!(explorer.press("y").shows("Hints are for").act(Run("door lift")).is_solved());
    learn("insertion").press("> ↓ y").shows("Hint: for lift").shows("· shown");
}

#[test]
fn a_teachers_lesson_brings_in_what_its_steps_use() {
    let steps = r#"
        {"text": "The run c a b has a g-force.", "show": ["plant"], "task": {"kind": "play", "events": "c"}},
        {"text": "e types events, and g loads a leak.", "show": ["plant"], "task": {"kind": "play", "events": "d"}},
        {"text": "Look.", "show": ["observer:I1"], "task": {"kind": "leak", "of": "I1"}},
        {"text": "Mend.", "show": ["plant"], "task": {"kind": "repair"}}"#;
    let mut explorer = own_lesson("lesson", steps);
    explorer.resize(160, 48).lacks("c change").lacks("g leak").lacks("e type").lacks("CSO");
    // A view that the student asks for has its tab, and the way back has one.
    explorer.press("5").shows("2 Plant").shows("5 Product").lacks("4 AIS");
    explorer.press(">").lacks("5 Product").shows("e type").shows("g leak");
    explorer.press(">").shows("3 Observers").shows("e type").lacks("g leak");
    explorer.press(">").shows("c change").shows("J-CSO").lacks("enforceable");
    own_lesson("homework", steps).press("Tab").shows("0 tasks").shows("? help");
}

#[test]
fn nothing_answers_a_later_task_on_the_same_model() {
    for answer in [YES, NO] {
        let mut explorer = learn("opacity");
        let told = explorer.press("> > >").act(answer).told();
        assert!(told.contains("Some run") && !told.contains("token"), "{told}");
    }
    assert!(!learn("limits").press(">").act(NO).told().contains("coordinator"));
    assert!(!learn("components").beside_the_text().replace("(vault,open)!", "").contains(")!"));
    let mut explorer = learn("pruning");
    explorer.press("> > > > > > >");
    for _ in 0..4 {
        let drawn = explorer.beside_the_text();
        assert!(
            drawn.contains("Cam believes") && !drawn.contains("survive") && !drawn.contains('*'),
            "{drawn}"
        );
        explorer.press(">");
    }
}

#[test]
fn a_tick_stands_above_the_next_question() {
    let screen = learn("estimates").press("> > >").act(Type(&["lobby"])).screen();
    assert!(screen.find("✓ Yes").unwrap() < screen.find("Thief holds").unwrap(), "{screen}");
}

#[test]
fn feedback_lapses_when_what_it_is_about_is_undone() {
    let mut explorer = learn("debugging");
    explorer.press("> > > S Enter Esc").shows("✗ Changing").press("u").lacks("✗ Changing");
    explorer.press("E").enter("Power off").press("Esc").shows("now J-CSO");
    explorer.press("u").lacks("now J-CSO").shows("You had it right").shows("· solved");
    explorer.press("U").shows("now J-CSO");

    let mut explorer = learn("opacity");
    assert!(explorer.act(Run("door lift")).shows("✓ Thief now knows").is_solved());
    explorer.press("Backspace").lacks("now knows").shows("You had it right");
}
