//! Models with components.

use super::views::generated;
use super::{Explorer, Input, Opening, Start, settings};
use crate::formats::Overrides;

#[test]
fn components_are_drawn_and_estimates_told_by_them() {
    let mut explorer = Explorer::open("bank");
    explorer
        .resize(160, 48)
        .press("2")
        .run("code enter")
        .shows("(Clerk,Door): (vault,open)! REVEALED");
    explorer.shows("3 states").shows("▸vault").shows("▸open").shows("▸up");
    explorer.press("i").shows("Clerk: vault · Door: open · Cleaner: up").press("Esc");
    explorer
        .press("v")
        .shows("Composed plant")
        .shows("vault.open.up")
        .press("6 Enter")
        .shows("decided on Clerk and Door alone");
}

#[test]
fn edits_change_a_component_and_the_patterns() {
    let mut explorer = Explorer::open("bank");
    explorer.press("-").enter("Clerk: keypad").shows("J-CSO ✗→✓").press("u");
    explorer.press("+").enter("Clerk keypad enter kitchen").press("Esc").shows("J-CSO ✗→✓");
    explorer
        .press("S Enter")
        .enter("Cleaner=down+Door=lockd")
        .shows("did you mean")
        .press("Esc Esc");
    explorer
        .press("S Enter")
        .enter("Cleaner=down+Door=locked")
        .shows("Door=locked+Cleaner=down is now secret")
        .shows("Log ✓→✗");
    assert_eq!(explorer.app.state.model().components().len(), 3);
}

#[test]
fn a_change_to_any_of_the_files_reloads_the_model() {
    let folder = tempfile::TempDir::new().unwrap();
    let (first, second) = (folder.path().join("a.json"), folder.path().join("b.fsm"));
    let model = r#"{"initial": ["x"], "secret": ["y"], "transitions": [["x", "go", "y"]],
        "intruders": [{"name": "Eve", "observes": ["go"]}]}"#;
    std::fs::write(&first, model).unwrap();
    std::fs::write(&second, "1\n\np\t0\t1\ngo\tp\tc\to\n").unwrap();
    let overrides = Overrides { with: vec![second.clone()], ..Overrides::default() };
    let opening = Opening { input: Input::file(&first).ok(), overrides, ..Opening::default() };
    let mut explorer = Explorer::with(settings(), Start::Model(Box::new(opening)));
    explorer.app.dialog = None;
    explorer.settle().shows("Eve ✗").lacks("Reloaded");
    std::fs::write(&second, "2\n\np\t0\t0\n\nq\t0\t1\ngo\tq\tc\to\n").unwrap();
    explorer.app.reload();
    explorer.settle().shows("✗→✓");
}

#[test]
fn a_case_that_each_intruder_allows_on_other_states_is_explained() {
    let model = r#"{"components": [
        {"name": "Spy", "initial": ["home"], "transitions": [["home","a","lane"], ["lane","b","vault"],
            ["home","c","road"], ["road","a","cafe"], ["home","d","path"], ["path","b","cafe"]]},
        {"name": "Gate", "initial": ["shut"], "transitions": [["shut","c","east"], ["shut","d","west"]]}],
      "secret": [{"Spy": "vault"}],
      "intruders": [{"name": "A", "observes": ["a"]}, {"name": "B", "observes": ["b"]}]}"#;
    let mut explorer = Explorer::of(generated(model.into()));
    explorer.resize(160, 48).run("a b").shows("Spy: vault! or cafe").shows("Spy: vault! REVEALED");
    explorer.shows("Each alone allows cafe, but they disagree about Gate.");
}

#[test]
fn a_plant_too_large_to_list_is_stepped_with_nothing_false_on_the_way() {
    let part = |at| {
        format!(
            r#"{{"name":"P{at}","initial":["0"],"transitions":[["0","on{at}","1"],["1","off","0"],["0","off","0"]]}}"#
        )
    };
    let model = format!(
        r#"{{"components":[{}],"secret":[{{"P0":"1"}}],"intruders":[{{"name":"I","observes":["on0"]}}]}}"#,
        Vec::from_iter((0..40).map(part)).join(",")
    );
    let opening =
        Opening { input: Some(generated(model)), trace: Some("on0".into()), ..Opening::default() };
    let mut explorer = Explorer::unstarted(settings(), Start::Model(Box::new(opening)));
    for wanted in ["[on0]", "P0: 1! or 0"] {
        explorer.until(wanted).lacks("NOTICED").lacks("has stopped").lacks("∅");
    }
}
