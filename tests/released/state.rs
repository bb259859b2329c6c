//! The explorer starts on a state folder that a release left behind.

#[allow(dead_code, reason = "the terminal's own tests use the rest")]
#[path = "../terminal/pty.rs"]
mod pty;

use std::fs;

use pty::Session;
use serde_json::Value;
use tempfile::TempDir;

use super::second;

const COPY: &str = "opx/recovery/d2fade0e400c9855-u59NPK.json";

/// It works on a copy of the folder, since it writes there.
fn explore(argument: &str) -> (TempDir, Session) {
    let folder = TempDir::new().unwrap();
    fs::create_dir_all(folder.path().join("opx/recovery")).unwrap();
    for file in ["opx/progress.json", COPY] {
        fs::copy(second("state").join(file), folder.path().join(file)).unwrap();
    }
    let variable = format!("XDG_STATE_HOME={}", folder.path().display());
    let place = folder.path().to_str().unwrap();
    let script = r#"cd "$1" && exec "$2" "$3""#;
    let command =
        ["env", &variable, "sh", "-c", script, "sh", place, env!("CARGO_BIN_EXE_opx"), argument];
    let session = Session::start(&command, (80, 24));
    (folder, session)
}

#[test]
fn every_mark_of_the_progress_is_remembered() {
    let (_folder, mut session) = explore("learn");
    let screen = session.expect("2 of 2 solved").screen();
    for (lesson, marks) in [
        ("Estimates and observers", "3 of 3 solved"),
        ("Current-state opacity", "4 of 4 solved"),
        ("Insertion and the AIS", "0 of 3 solved, 3 skipped"),
        ("Two intruders", "0 of 4 solved, 4 skipped"),
        ("The product and its ticks", "5 of 5 solved"),
        ("Pruning", "7 of 7 solved"),
        ("Debugging a model", "3 of 3 solved"),
        ("Rules and coordination", "0 of 5 solved, 4 skipped"),
        ("Components", "1 of 1 solved"),
        ("Faking and erasing", "2 of 2 solved"),
    ] {
        let is_listed = screen.lines().any(|row| row.contains(lesson) && row.contains(marks));
        assert!(is_listed, "{lesson}: {marks}\n{screen}");
    }
}

#[test]
fn the_recovery_copy_comes_back_whole() {
    let (folder, mut session) = explore("museum");
    session.expect("Recover unsaved changes?").send("\r").expect("Recovered.").expect("museum*");
    session.send("\x13").expect("museum.json").send("\r").expect("Saved");
    let read = |path| serde_json::from_slice::<Value>(&fs::read(path).unwrap()).unwrap();
    assert_eq!(read(folder.path().join("museum.json")), read(second("state").join(COPY))["model"]);
}
