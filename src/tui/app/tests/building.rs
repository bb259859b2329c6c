//! Making a model for class.

use super::{Explorer, Start, settings};
use crate::formats::{self, Diagnostic, Overrides};

fn saved_in(path: &std::path::Path) -> crate::model::Model {
    formats::read("f", &std::fs::read(path).unwrap(), &Overrides::default()).unwrap().model
}

#[test]
fn many_transitions_are_added_at_once_or_not_at_all() {
    let mut explorer = Explorer::open("museum");
    explorer
        .command("new")
        .enter("a go b; b \"x;y\" c;")
        .shows("Added 2 transitions; a is initial");
    explorer
        .paste("c,go,d\r\nd go\r\ne go f g\r\n")
        .press("Enter")
        .shows("number 2, d go: type three");
    explorer
        .press("Ctrl-U")
        .paste("a go b\nc\tgo\td\n")
        .press("Enter")
        .shows("Added 1 transition.");
    let model = explorer.press("Esc").app.state.model().clone();
    assert_eq!((model.transitions.len(), model.events.iter().collect()), (3, vec!["go", "x;y"]));
    assert_eq!(explorer.press("u").app.state.model().transitions.len(), 2);
}

#[test]
fn a_new_name_keeps_the_run_and_the_verdict() {
    let mut explorer = Explorer::open("museum");
    explorer
        .run("door lift")
        .command("rename")
        .enter("event lift")
        .enter("door")
        .shows("door is taken");
    explorer.press("Ctrl-U").enter("elevator").shows("door [elevator]");
    explorer.command("rename").enter("state vault").enter("safe").shows("{safe}");
    explorer.command("rename").enter("intruder").enter("Eve").shows("CSO Eve ✗");
    explorer.command("rename").enter("model").enter("gallery").shows(" gallery");
    explorer.press("u u u u").shows("door [lift]").shows("CSO Thief ✗");
}

#[test]
fn patterns_follow_the_names_of_components() {
    let mut explorer = Explorer::open("bank");
    explorer.command("rename").enter("component Clerk").enter("Teller");
    explorer.command("rename").enter("Teller's state vault").enter("a.b").shows("J-CSO ✗");
    let model = explorer.app.state.model();
    let written = formats::write_model(model);
    assert!(written.contains(r#""Teller": "a.b""#), "{written}");
    assert_eq!(
        formats::read("f", written.as_bytes(), &Overrides::default()).unwrap().model,
        **model
    );
}

#[test]
fn a_new_model_is_named_after_its_file() {
    let folder = tempfile::TempDir::new().unwrap();
    let (town, village) = (folder.path().join("town.json"), folder.path().join("village.json"));
    let mut explorer = Explorer::open("museum");
    explorer.command("new").enter("a go b").press("Esc S").enter("b").press("Esc Ctrl-S Ctrl-U");
    explorer.enter(&town.to_string_lossy()).shows("Saved").lacks("untitled");
    assert!(!explorer.app.state.is_dirty());
    assert_eq!(saved_in(&town).name, "town");

    let start = Start::Missing(village.clone(), Diagnostic::new("village.json", "no such file"));
    let mut explorer = Explorer::with(settings(), start);
    explorer
        .shows("Create it?")
        .press("Enter")
        .enter("a go b")
        .press("Esc S")
        .enter("b")
        .press("Esc");
    assert!(!village.exists());
    explorer.press("Ctrl-S").shows("Saved");
    assert_eq!(saved_in(&village).name, "village");

    let city = folder.path().join("city.json");
    let start = Start::Missing(city.clone(), Diagnostic::new("city.json", "no such file"));
    let mut explorer = Explorer::with(settings(), start);
    explorer.press("Esc +").enter("a go b").press("Esc S").enter("b").lacks("without a secret");
    explorer.press("Esc Ctrl-S").shows("Saved");
    assert_eq!(saved_in(&city).name, "city");
}

#[test]
fn a_renamed_event_stays_uncontrollable() {
    let folder = tempfile::TempDir::new().unwrap();
    let (file, copy) = (folder.path().join("a.fsm"), folder.path().join("b.fsm"));
    std::fs::write(&file, "2\n\nx\t0\t2\ngo\ty\tc\to\nslip\ty\tuc\to\n\ny\t1\t0\n").unwrap();
    let mut explorer = Explorer::open(&file);
    explorer.press("Esc").command("rename").enter("event slip").enter("fall");
    explorer.command("rename").enter("event go").enter("slip");
    explorer.command("save as").press("Ctrl-U").enter(&copy.to_string_lossy()).press("Enter");
    let written = std::fs::read_to_string(&copy).unwrap();
    assert!(written.contains("fall\ty\tuc") && written.contains("slip\ty\tc"), "{written}");
}

#[test]
fn no_hint_names_a_key_that_a_dialog_would_take() {
    let mut explorer = Explorer::open("museum");
    explorer.press("E Enter").shows("After Esc, u undoes it").press("Esc u");
    explorer.app.agenda.push_back(crate::tui::command::Command::StartAfresh);
    explorer.settle().shows("no states yet").lacks("+ adds");
    explorer.press("Esc").shows("no states yet: + adds a transition");
}
