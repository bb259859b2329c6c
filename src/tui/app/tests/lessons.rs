//! Plays every lesson through, with a wrong and then a right answer at each task.

mod homework;
mod progress;
mod screens;

use std::path::Path;

use super::{Explorer, Start, settings};
use crate::lesson::{COURSE, Lesson, Student};
use crate::tui::view::PaneId;

#[derive(Clone, Copy)]
enum Act {
    /// A step with nothing to answer.
    Read,
    Type(&'static [&'static str]),
    Run(&'static str),
    Keys(&'static str),
    Pick(&'static [&'static str]),
    /// Keys, then one typed output after another.
    Show(&'static str, &'static [&'static str]),
}

use Act::{Keys, Pick, Read, Run, Show, Type};

const YES: Act = Keys("A Enter");
const NO: Act = Keys("A n Enter");

/// The wrong act, what it must be told, and the right act.
type Answers = &'static [(Act, &'static str, Act)];

#[rustfmt::skip]
const ANSWERS: [Answers; COURSE.len()] = [
    &[
        (Run("door lift"), "should not have lift", Run("door walk")),
        (Read, "", Read),
        (Type(&["cafe lobby"]), "lobby is not possible: stairs does not lead there from hall or shop", Type(&["cafe"])),
        (Type(&["lobby", "hall"]), "shop is possible too: walk is unseen, and leads from hall to shop",
            Type(&["lobby", "{hall,shop}", "cafe", "lobby", "vault", "cafe", "roof", "lobby", "lobby"])),
        (Read, "", Read),
    ],
    &[
        (Keys("→ A"), "{hall,shop}, which holds no secret", Run("door lift")),
        (Read, "", Read),
        (Type(&["admin"]), "user is possible too: pass leads from prompt to user", Type(&["user admin"])),
        (YES, "Some run makes it sure", NO),
        (Keys("A"), "user is still an innocent explanation", Run("hello pass token")),
    ],
    &[
        (Type(&["vault"]), "cafe is possible", Type(&["cafe"])),
        (Show("↓ Enter", &["stairs lift"]), "Safe now, but doomed", Show("↓ Enter", &["door lift"])),
        (Read, "", Read),
        (Read, "", Read),
        (YES, "its AIS is empty", NO),
    ],
    &[
        (NO, "No run makes any one intruder sure", YES),
        (Type(&["gym clinic"]), "clinic is not possible: Cams believes {park,gym}", Type(&["gym"])),
        (Keys("→ A"), "Not yet", Run("north wifiA")),
        (Keys("→ A"), "I2 knows this one alone", Run("c b a")),
        (Read, "", Read),

    ],
    &[
        (Read, "", Read),
        (Read, "", Read),
        (Read, "", Read),
        (Type(&["8 9"]), "7 is possible: d leads from 0 to 7", Type(&["7"])),
        (Type(&["3"]), "I1 believes {8,9}, which lacks it", Type(&["none"])),
        (Run("cab"), "leaving the secret 6", Show("Enter", &["d c", "c", "Enter", "a", "Enter", "b"])),
        (Read, "", Read),
        (Read, "", Read),
        (Read, "", Read),
        (Read, "", Read),
        (Read, "", Read),
        (Run("d"), "should not have d", Run("cab")),
        (Type(&["hall"]), "lab is possible", Type(&["lab vault"])),
        (Read, "", Read),
        (Read, "", Read),
    ],
    &[
        (Read, "", Read),
        (Pick(&[]), "You missed (m3,c3,away)", Pick(&["away"])),
        (Read, "", Read),
        (Pick(&["dark"]), "You missed (m1,c3,locked). It is blocked: no edge is left for off", Pick(&["dark", "locked"])),
        (Pick(&["awake"]), "(m0,c1,awake) is not removed now", Pick(&["ready"])),
        (Pick(&["awake"]), "unreachable", Pick(&["awake", "sofa"])),
        (YES, "prunes to nothing", NO),
        (Read, "", Read),
        (Read, "", Read),
        (Pick(&["(m2,c3,lab)"]), "You missed (m2,c2/c3,lab)", Pick(&["(m2,c3,lab)", "(m2,c2/c3,lab)"])),
        (NO, "survives pruning", YES),
        (Read, "", Read),
        (Read, "", Read),
    ],
    &[
        (Keys("A"), "Not yet", Run("gate door stairs")),
        (Keys("E ↓ ↓ ↓ ↓ ↓ ↓ Enter Esc"), "Ann and Cyd learn", Keys("E ↑ End ↓ ↓ ↓ ↓ ↓ ↓ ↓ ↓ ↓ ↓ ↓ Enter Esc")),
        (Read, "", Read),
        (Keys("S Enter Esc"), "is no repair", Keys("Enter")),
    ],
    &[
        (NO, "No run makes an estimate", YES),
        (YES, "No state of the product survives", NO),
        (NO, "survives pruning", YES),
        (Read, "", Read),
        (YES, "prunes to nothing", NO),
        (YES, "needs to see all intruders' events", NO),
        (Read, "", Read),
        (Read, "", Read),
        (Read, "", Read),
        (Read, "", Read),
    ],
    &[
        (Keys("→ A"), "a run from sales to floor1 is still", Run("print lift")),
        (Type(&["legal>lobby"]), "sales→lobby is possible too", Type(&["legal>lobby sales>lobby"])),
        (Keys("A"), "Not yet", Run("east toll")),
        (Keys("A"), "Not yet", Run("read zip copy mail")),
        (Type(&["base reef"]), "reef is not possible: ping rise cannot follow from it", Type(&["base"])),
        (NO, "No run makes it sure", YES),
        (Keys("→ A"), "Not yet", Run("go on")),
    ],
    &[
        (Read, "", Read),
        (Read, "", Read),
        (Keys("A"), "Not yet", Run("code enter")),
        (Read, "", Read),
    ],
    &[
        (Type(&["archive"]), "badge is erased, so the belief stays", Type(&["hall lounge"])),
        (Keys("A"), "badge comes next", Show("↓ Enter", &["coffee", "Enter", "stairs"])),
        (Read, "", Read),
    ],
];

fn learn(lesson: impl AsRef<Path>) -> Explorer {
    Explorer::with(settings(), Start::Lessons(Some(lesson.as_ref().into())))
}

impl Explorer {
    fn act(&mut self, act: Act) -> &mut Self {
        match act {
            Read => self,
            Type(answers) => {
                answers.iter().fold(self.press("A"), |explorer, answer| explorer.enter(answer))
            }
            Run(events) => self.run(events),
            Keys(keys) => self.press(keys),
            Pick(states) => {
                self.press("A");
                for state in states {
                    let listing = &self.app.dialog.as_ref().unwrap().listing;
                    let row = listing.iter().position(|choice| choice.label.contains(state));
                    self.press(&format!("Home {}Enter", "↓ ".repeat(row.expect(state))));
                }
                self.press("Home Enter")
            }
            Show(keys, outputs) => outputs.iter().fold(self.press(keys), |e, &output| {
                if output == "Enter" { e.press(output) } else { e.enter(output) }
            }),
        }
    }

    fn is_solved(&self) -> bool {
        self.app.state.learning.as_ref().unwrap().open_task().is_none()
    }

    fn told(&self) -> String {
        let in_dialog =
            self.app.dialog.as_ref().and_then(|dialog| Some(dialog.remark.clone()?.text));
        in_dialog
            .or_else(|| Some(self.app.state.learning.as_ref()?.feedback.as_ref()?.text.clone()))
            .unwrap_or_default()
    }
}

#[test]
fn every_lesson_can_be_played_through() {
    for (number, (answers, (name, _))) in ANSWERS.iter().zip(COURSE).enumerate() {
        let mut explorer = learn(name);
        assert_eq!(
            answers.len(),
            explorer.app.state.learning.as_ref().unwrap().place.lesson.steps.len(),
            "{name}"
        );
        for (at, &(wrong, told, right)) in answers.iter().enumerate() {
            explorer.shows(&format!("step {} of", at + 1));
            assert_eq!(
                explorer.app.panes.get_mut(PaneId::Lesson).cursor().unwrap().overflow,
                0,
                "{name} {at} does not fit"
            );
            if !matches!(wrong, Read) {
                explorer.act(wrong);
                assert!(
                    !explorer.is_solved() && explorer.told().contains(told),
                    "{name} {at}: {}\n{}",
                    explorer.told(),
                    explorer.screen()
                );
                // Leaving and returning starts the step afresh.
                explorer.app.dialog = None;
                explorer.press("0").lacks(&format!("step {} of", at + 1)).press("0 Enter");
                explorer.app.dialog.is_some().then(|| explorer.press("↓ Enter"));
            }
            assert!(
                explorer.act(right).is_solved(),
                "{name} {at}: {}\n{}",
                explorer.told(),
                explorer.screen()
            );
            explorer.press(">");
        }
        explorer.shows(&if number + 1 < COURSE.len() {
            format!("›{:<2} ", number + 2)
        } else {
            "the last step".into()
        });
    }
}

#[test]
fn a_verdict_task_hides_the_verdicts_and_steps_can_be_skipped() {
    learn("4")
        .shows("D-CSO ?")
        .press(">")
        .shows("D-CSO ✓")
        .shows("step 2 of")
        .press("<")
        .shows("step 1 of");
}

#[test]
fn the_run_pane_has_room_for_the_insertion_that_a_step_teaches() {
    learn("limits").press("> > >").shows("Ann      +boat gate");
}

#[test]
fn completions_do_not_answer_an_open_task() {
    Explorer::open("museum").run("door").press("e").shows("· reveals");
    learn("opacity").run("door").press("e").shows("seen by").lacks("· reveals");
}

#[test]
fn every_pane_of_a_step_can_keep_the_focus() {
    let mut explorer = learn("insertion");
    explorer.press("> > > Tab ↓");
    assert_eq!(
        explorer.app.state.display.focus,
        PaneId::Graph(crate::render::graphs::Part::Lost(Default::default()))
    );
}

#[test]
fn a_teachers_lesson_finds_its_model_beside_it() {
    let folder = tempfile::TempDir::new().unwrap();
    std::fs::write(
        folder.path().join("door.fsm"),
        "2 1\n\nshut\t1\t1\npush\topen\to\n\nopen\t0\t0\n",
    )
    .unwrap();
    let lesson = r#"{"title": "Doors", "model": "door.fsm", "steps": [{"text": "Try.", "task": {"kind": "leak"}}]}"#;
    std::fs::write(folder.path().join("mine.json"), lesson).unwrap();
    assert!(learn(folder.path().join("mine.json")).shows("Doors").press("→").is_solved());
}

#[test]
fn faulty_lessons_point_at_the_fault() {
    let faults = [
        (r#"{"txet": "a"}"#, "did you mean \"text\"?"),
        (r#"{"text": "a", "model": "musem"}"#, "did you mean \"museum\"?"),
        (r#"{"text": "a", "run": "door door"}"#, "door cannot happen after door"),
        (r#"{"text": "a", "show": ["ais:Theif"]}"#, "use ais:Thief"),
        (r#"{"text": "a", "notion": "language"}"#, "needs a secret language"),
        (r#"{"text": "a", "task": {"kind": "leek"}}"#, "did you mean \"leak\"?"),
        (
            r#"{"text": "a", "task": {"kind": "estimate", "event": "walk"}}"#,
            "walk cannot happen at the start",
        ),
        (
            r#"{"text": "a", "task": {"kind": "estimate", "event": "door", "ago": 2}}"#,
            "reaches back 1 observation",
        ),
        (
            r#"{"text": "a", "task": {"kind": "estimate", "event": "door", "outputs": ["door"], "tick": 2}}"#,
            "have 1 tick",
        ),
        (
            r#"{"text": "a", "notion": "infinite-step", "task": {"kind": "prune"}}"#,
            "no enforcement",
        ),
        (r#"{"text": "a", "generate": {"kind": "leek"}}"#, "did you mean \"leak\"?"),
        (r#"{"text": "a", "generate": {"kind": []}}"#, "at least one kind"),
        (r#"{"text": "a", "generate": {"kind": "leak"}, "model": "login"}"#, "not both"),
        (
            r#"{"text": "a", "generate": {"kind": "leak"}, "run": "door"}"#,
            "differs for each student",
        ),
        (
            r#"{"text": "a", "generate": {"kind": ["leak", "joint-leak"], "intruders": 1}}"#,
            "needs two intruders",
        ),
    ];
    for (step, cause) in faults {
        let lesson = format!("{{\"title\": \"t\", \"model\": \"museum\",\n\"steps\": [{step}]}}");
        let error = Lesson::read("mine.json", lesson.as_bytes(), None, &Student::default())
            .err()
            .unwrap()
            .summary();
        assert!(error.starts_with("mine.json:2:") && error.contains(cause), "{error}");
    }
    assert!(
        Lesson::read("mine.json", br#"{"version": 4, "pages": []}"#, None, &Student::default())
            .err()
            .unwrap()
            .summary()
            .contains("newer")
    );
}

#[test]
fn the_example_in_the_docs_is_a_lesson() {
    let page = include_str!("../../../../docs/lessons.md");
    let examples = page.split("```json").skip(1).map(|rest| rest.split("```").next().unwrap());
    let read = |text: &str| Lesson::read("docs", text.as_bytes(), None, &Student::default());
    let homework: Vec<bool> = examples.map(|text| read(text).unwrap().is_homework).collect();
    assert_eq!(homework, [true]);
}

#[test]
fn version_1_has_no_homework() {
    let lesson = br#"{"version": 1, "title": "t", "mode": "homework", "steps": []}"#;
    let error = Lesson::read("mine.json", lesson, None, &Student::default()).err().unwrap();
    assert!(error.summary().contains("write \"version\": 2"), "{error}");
}

/// `m3` or `c0`, wherever it stands alone.
fn short_names(screen: &str) -> impl Iterator<Item = &str> {
    screen.split(|c: char| !c.is_alphanumeric()).filter(|word| {
        word.strip_prefix(['m', 'c', 'q']).is_some_and(|number| number.parse::<u8>().is_ok())
    })
}

#[test]
fn what_a_question_needs_is_on_screen_while_it_is_answered() {
    for (name, _) in COURSE {
        let mut explorer = learn(name);
        let lesson = explorer.app.state.learning.as_ref().unwrap().place.lesson.clone();
        for step in &lesson.steps {
            if step.task.is_some() {
                explorer.press("A");
            }
            explorer.shows(&format!("Secret: {}", step.facts.secret));
            let plant = &step.pipeline.plant;
            for i in plant.intruders() {
                let seen = plant.show_events(&plant.sight(i).events().collect::<Vec<_>>());
                explorer.shows(&format!("{} sees {seen}", plant.watcher_name(i)));
            }
            let screen = explorer.screen();
            for short in short_names(&screen) {
                explorer.shows(&format!("{short}{{"));
            }
            explorer.app.dialog = None;
            explorer.press(">");
        }
    }
}

#[test]
fn a_verdict_is_hidden_in_the_steps_that_lead_up_to_it() {
    learn("opacity").press(">").shows("Thief ✗").press(">").shows("Sniffer ?");
    // The next step asks for another verdict of the same line.
    learn("limits").act(YES).shows("Right.").shows("J-CSO ?");
}

#[test]
fn a_question_about_a_tick_opens_at_the_one_before() {
    learn("product").press("> > > >").shows("tick 1 of 2").shows("at tick 2?");
}

#[test]
fn the_arrows_choose_an_event_while_the_text_has_the_focus() {
    learn("estimates").press("> > > > ↓ →").shows("door [lift]");
}

#[test]
fn a_wrong_estimate_leaves_the_box_empty() {
    let mut explorer = learn("estimates");
    explorer.press("> > A").enter("roof").shows("roof is not possible");
    assert!(explorer.paste("cafe").press("Enter").is_solved());
}

#[test]
fn the_first_estimate_of_an_observer_is_not_on_screen() {
    learn("estimates").press("> > >").lacks("{lobby}").act(Type(&["lobby"])).shows("{lobby}");
}

#[test]
fn practice_is_in_the_list_and_has_new_models_each_time() {
    let mut explorer = Explorer::with(settings(), Start::Lessons(None));
    let models = |explorer: &mut Explorer| {
        explorer.press("End Enter").shows("Practice");
        explorer.app.state.learning.as_ref().unwrap().place.lesson.fingerprint()
    };
    let first = models(&mut explorer);
    assert_ne!(first, models(explorer.press("0 0 ↓ Enter")));
}

#[test]
fn the_run_pane_has_room_for_the_estimates_and_events_that_a_step_speaks_of() {
    let mut explorer = learn("components");
    explorer.press(">").shows("(desk,locked), (keypad,locked) +1").shows("(Clerk,Door)");
    explorer.press(">").shows("kitchen ─leave").shows("›code (Log)  enter  lift");
    learn("notions").press("> >").run("east toll").shows("{embassy→airport!} REVEALED");
}
