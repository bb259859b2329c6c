//! The insertion functions: their costs, their goals, and runs through them.

use insta::assert_snapshot;

use super::Explorer;
use super::files::file;

/// The shortest function pays at every step, and the cheapest only at the door.
const CELLAR: &str = r#"{"initial": ["hall"], "secret": ["vault"],
    "intruders": [{"name": "Guard", "observes": ["door", "step", "lift", "badge", "stairs"]}],
    "transitions": [["hall", "door", "vault"], ["vault", "step", "vault"], ["hall", "lift", "top"],
        ["top", "door", "lab"], ["lab", "badge", "lock"], ["lock", "step", "lab"], ["hall", "stairs", "half"],
        ["half", "stairs", "low"], ["low", "door", "gym"], ["gym", "step", "gym"]]}"#;

#[test]
fn the_run_follows_the_machine_of_each_goal_and_is_saved_as_shown() {
    let (folder, path) = file("cellar.json", CELLAR);
    let mut explorer = Explorer::open(&path);
    explorer.resize(120, 40).run("door step").command("function");
    explorer.shows("proved the shortest").shows("+lift door +badge step").lacks("Left");
    explorer.command("goal").press("↓ ↓ Enter");
    explorer.shows("Goal: cheapest").shows("+stairs door step").lacks("Left");
    explorer.press("R").shows("+stairs door step");

    let saved = folder.path().join("a.run.json");
    explorer.command("save the run").enter(saved.to_str().unwrap());
    let saved = std::fs::read_to_string(saved).unwrap();
    assert!(saved.contains(r#"[[["stairs","stairs","door"]],[["step"]]]"#), "{saved}");
    // The product marks the strategy for the goal.
    let marked = |explorer: &mut Explorer| explorer.press("Delete").screen();
    let cheapest = marked(explorer.press("s"));
    assert_ne!(marked(explorer.command("goal").press("↑ Enter s")), cheapest);
}

#[test]
fn separate_functions_are_stepped_through_together() {
    let mut explorer = Explorer::open("two-intruders");
    assert_snapshot!(explorer.press("s m").run("c a").screen());
    explorer.resize(160, 48).shows("Separate function I2").shows("It fails if the intruders know");
}

#[test]
fn a_leak_to_informed_intruders_is_told_and_loaded() {
    let mut explorer = Explorer::open("two-intruders");
    explorer.press("s Tab PageDown Enter").shows("I2 would have been shown d c a");
    explorer.press("Enter").shows("Run  [a]").shows("insertion joint").shows("▸[1]");
    explorer.command("goal").press("↓ ↓ ↓ Enter").shows("Nothing to show: no joint strategy holds");
}

#[test]
fn a_run_that_the_machine_would_not_show_leaves_it() {
    let mut explorer = Explorer::open("two-intruders");
    explorer.resize(160, 48).run("c").press("m m s").shows("insertion joint").lacks("Left");
    explorer.press("m m m").shows("Left at c, step 1: it would show");
}

#[test]
fn what_is_missing_is_said() {
    Explorer::open("courier").press("s m").shows("Nothing to show: no separate functions");
    let mut explorer = Explorer::open("smart-home");
    explorer.press("s").shows("Nothing to show: no joint strategy");
    explorer.press("Tab ↓ ↓ Enter").shows("Own function").shows("insertion local");
    Explorer::open("login").press("s").shows("Nothing to show");
}
