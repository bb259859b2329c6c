//! Opening, saving, reloading and exporting.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{Explorer, Message, PATIENCE};
use crate::formats::builtin;
use crate::tui::app::Request;

pub(super) fn museum() -> &'static str {
    builtin::find("museum").unwrap()
}

pub(super) fn file(name: &str, content: &str) -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, content).unwrap();
    (folder, path)
}

impl Explorer {
    /// Saves as editors do that rename a new file over the old one, and waits for the reload.
    fn after_saving(&mut self, path: &Path, content: &str) -> &mut Self {
        self.inbox.try_iter().for_each(drop);
        fs::write(path.with_extension("new"), content).unwrap();
        fs::rename(path.with_extension("new"), path).unwrap();
        while !matches!(self.inbox.recv_timeout(PATIENCE).unwrap(), Message::FileChanged) {}
        self.app.reload();
        self.settle()
    }

    pub(super) fn hide_the_lift(&mut self) -> &mut Self {
        self.press("E").enter("sees lift").press("Esc")
    }

    pub(super) fn enter_path(&mut self, path: &Path) -> &mut Self {
        self.enter(path.to_str().unwrap())
    }
}

#[test]
fn a_faulty_file_leaves_the_open_model() {
    let (_folder, path) = file("bad.json", &museum().replace("\"secret\"", "\"secert\""));
    let mut explorer = Explorer::open("two-intruders");
    explorer
        .run("cab")
        .press("o")
        .enter_path(&path)
        .shows("bad.json:")
        .shows("did you mean \"secret\"?");
    explorer.press("Esc").shows("two-intruders").shows("c a [b]");
    explorer.press("o").enter("ballot").shows("J-CSO ✓");
}

#[test]
fn reloading_keeps_the_last_good_model_and_unsaved_changes() {
    let (_folder, path) = file("m.json", museum());
    let mut explorer = Explorer::open(&path);
    explorer
        .run("door lift")
        .after_saving(&path, "{\"initial\": [")
        .shows("Not reloaded")
        .shows("file is broken")
        .shows("CSO Thief ✗");
    let safe = museum().replace("\"secret\": [\"vault\"]", "\"secret\": [\"shop\"]");
    explorer
        .after_saving(&path, &safe)
        .lacks("Not reloaded")
        .shows("CSO Thief ✗→✓")
        .shows("door [lift]");
    explorer
        .hide_the_lift()
        .after_saving(&path, museum())
        .shows("You have unsaved changes")
        .press("Enter")
        .shows("changed on disk");
    assert_eq!(explorer.app.state.plant().model.intruders[0].observes.len(), 2);
    explorer.press("Ctrl-S").shows("has changed on disk").press("Esc");
    assert_eq!(fs::read_to_string(&path).unwrap(), museum());
}

#[test]
fn saving_writes_a_model_that_opens_the_same() {
    let (_folder, path) = file("m.json", museum());
    let mut explorer = Explorer::open(&path);
    explorer.hide_the_lift().shows("museum*").press("Ctrl-S").lacks("museum*");
    assert_eq!(Explorer::open(&path).app.state.plant().model, explorer.app.state.plant().model);
    assert_eq!(explorer.press("q").app.request, Some(Request::Quit(None)));
}

#[test]
fn saving_asks_before_it_loses_a_format() {
    let content = "2 1\n\n0\t1\t1\nlift\t1\to\n\n1\t0\t0\n";
    let (folder, path) = file("m.fsm", content);
    let mut explorer = Explorer::open(&path);
    explorer.resize(160, 48).hide_the_lift().press("Ctrl-S").shows("another tool's format");
    explorer.press("Enter").enter_path(&path).shows("exists already").press("Enter");
    explorer.command("save the model as").enter_path(&folder.path().join("new.json"));
    assert_eq!(fs::read_to_string(&path).unwrap(), content);
    assert_eq!(
        Explorer::open(folder.path().join("new.json")).app.state.plant().model,
        explorer.app.state.plant().model
    );
}

#[test]
fn saving_changes_only_what_was_changed() {
    let content = format!("// mine\n{}", museum());
    let (_folder, path) = file("m.json", &content);
    Explorer::open(&path).hide_the_lift().press("Ctrl-S").shows("Saved");
    let saved = fs::read_to_string(&path).unwrap();
    assert_eq!(saved.lines().zip(content.lines()).filter(|(new, old)| new != old).count(), 1);
    assert_eq!(saved.len() + r#", "lift""#.len(), content.len());
}

#[test]
fn carets_stay_under_their_place_in_a_long_line() {
    let (_folder, path) = file("m.json", museum());
    let mut explorer = Explorer::open(&path);
    let (wide, rest) = ("秘密".repeat(30), "x".repeat(80));
    explorer.after_saving(&path, &format!(r#"{{"name": "{wide}", "oops": "{rest}"}}"#));
    let screen = explorer.screen();
    let column = |part| {
        screen.lines().rev().find_map(|line| Some(crate::text::width(&line[..line.find(part)?])))
    };
    assert_eq!(column("^^^^^^").unwrap(), column("\"oops\"").unwrap(), "{screen}");
}

#[test]
fn saving_keeps_the_schema() {
    let (_folder, path) = file("m.json", &museum().replacen('{', r#"{"$schema": "s.json","#, 1));
    Explorer::open(&path).hide_the_lift().press("Ctrl-S").shows("Saved");
    assert!(fs::read_to_string(&path).unwrap().contains(r#""$schema": "s.json""#));
}

#[test]
fn the_extension_decides_what_save_as_writes() {
    let (folder, path) = file("m.fsm", "2\n\n0\t1\t1\nlift\t1\tuc\to\n\n1\t0\t0\n");
    let mut explorer = Explorer::open(&path);
    explorer.press("Esc").hide_the_lift().command("save the model as");
    explorer.enter_path(&folder.path().join("out.xml")).shows("not as .xml");
    explorer.enter_path(&folder.path().join("out.GEN")).shows("holds less").shows("marks stand");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    explorer.press("Enter").shows("m*");
    let written = fs::read_to_string(folder.path().join("out.GEN")).unwrap();
    assert!(written.starts_with("<Generator") && written.contains("\"lift\" +o+"), "{written}");
}

#[test]
fn the_question_names_everything_that_would_be_lost() {
    let (_folder, path) = file("m.json", &format!("// mine\n{}", museum()));
    let mut explorer = Explorer::open(&path);
    explorer.resize(160, 48).press("r Ctrl-S").shows("no changes to save").shows("--rule");
    explorer.hide_the_lift().after_saving(&path, museum()).press("Enter Ctrl-S");
    explorer.shows("changed on disk");
}

#[test]
fn marked_states_of_a_reloaded_file_do_not_outlive_undo() {
    let (_folder, path) = file("m.fsm", "2\n\n0\t0\t1\na\t1\tc\to\n\n1\t0\t0\n");
    let mut explorer = Explorer::open(&path);
    explorer.press("Esc").after_saving(&path, "3\n\n0\t0\t1\na\t1\tc\to\n\n1\t0\t0\n\n2\t1\t0\n");
    explorer.press("S").shows("all marked states").press("Esc u S").lacks("all marked states");
}

#[test]
fn quitting_and_opening_ask_about_unsaved_changes() {
    let mut explorer = Explorer::open("museum");
    explorer
        .hide_the_lift()
        .press("o")
        .enter("ballot")
        .shows("Unsaved changes")
        .press("Esc q")
        .shows("Unsaved changes");
    assert_eq!(explorer.app.request, None);
    assert_eq!(explorer.press("↓ Enter").app.request, Some(Request::Quit(None)));
}

#[test]
fn another_tools_file_is_composed_and_asks_for_a_secret() {
    let automaton = |name: &str, event: &str| {
        format!(
            r#"<Automaton name="{name}"><Events><Event id="0" label="{event}"/></Events><States><State id="0" name="idle" initial="true"/>
            <State id="1" name="busy" accepting="true"/></States><Transitions><Transition source="0" dest="1" event="0"/></Transitions></Automaton>"#
        )
    };
    let (_folder, path) = file(
        "cell.xml",
        &format!("<Automata>{}{}</Automata>", automaton("Left", "a"), automaton("Right", "b")),
    );
    let mut explorer = Explorer::open(&path);
    explorer.shows("Which patterns are secret?").shows("no secret yet").shows("all marked states");
    explorer.press("↓ Enter Esc").shows("CSO I1 ✗").press("2 v").shows("4 states");
}

#[test]
fn a_table_leads_to_its_secret_and_then_to_its_intruders() {
    let (_folder, path) = file("m.csv", "from,event,to\n->hall,a,safe\nhall,b,yard\n");
    let mut explorer = Explorer::open(&path);
    explorer.shows("Which states are secret?").press("↓ Enter Esc").shows("Who sees what?");
    explorer.press("Enter Esc").lacks("Who sees what?").shows("CSO I1 ✗→✓");
    explorer.press("E ↑ Enter").shows("Name the new intruder");
}

#[test]
fn a_pane_is_exported_with_its_highlights() {
    let folder = TempDir::new().unwrap();
    let export = |explorer: &mut Explorer, name: &str| {
        explorer.press("x").enter_path(&folder.path().join(name));
        fs::read_to_string(folder.path().join(name)).unwrap()
    };
    let mut explorer = Explorer::open("two-intruders");
    let (plain, pruned) =
        (export(explorer.press("5 Tab"), "0.dot"), export(explorer.press("]"), "1.dot"));
    let changed: Vec<&str> = pruned
        .lines()
        .filter(|line| !plain.contains(line) && line.starts_with("  n") && !line.contains("->"))
        .collect();
    assert!(matches!(changed[..], [only] if only.contains("(m3,c3,6)")), "{changed:?}");
    assert!(
        export(explorer.press("1").run("cab"), "run.md")
            .contains("| b | {6!,5} | {6!,4} | {6!} | yes |")
    );
}

#[test]
fn a_run_with_outputs_is_saved_and_loaded() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("a.run.json");
    Explorer::open("two-intruders")
        .run("cab")
        .press("m m m")
        .command("save the run")
        .enter_path(&path);
    Explorer::open("two-intruders")
        .command("load a saved run")
        .enter_path(&path)
        .shows("+d c a")
        .shows("insertion manual");
    Explorer::open("museum").command("load a saved run").enter_path(&path).shows("Not loaded");
}
