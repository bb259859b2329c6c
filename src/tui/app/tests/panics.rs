//! A panic, on a real terminal. The binary has no way to ask for one, so this test starts itself.

#[path = "../../../../tests/terminal/ending.rs"]
mod ending;
#[path = "../../../../tests/terminal/pty.rs"]
mod pty;

use std::sync::Arc;

use pty::Session;
use tempfile::TempDir;

use super::{App, Command, Explorer, Message, Settings, Start, settings};
use crate::model::{Edit, StateId};
use crate::tui::command::Menu;

/// Tells the test that it is the inner one, and where its state folder is.
const INNER: &str = "OPX_TEST_PANIC_STATE";

fn explore_with_a_bug(state_folder: std::ffi::OsString) {
    let settings = Settings { state_folder: Some(state_folder.into()), ..settings() };
    let (mut app, inbox) = App::start(settings, Start::Model(Box::default())).unwrap();
    let sender = app.state.workers.sender();
    let in_a_job = Command::Store(Arc::new(|_| panic!("a slip in a job")));
    let in_the_main_thread = Command::Store(Arc::new(move |_| {
        sender.send(Message::Delivery(Box::new(|| panic!("a slip in the loop")))).unwrap();
        Vec::new()
    }));
    let edit = Command::Edit(vec![Edit::ToggleSecret(StateId(0))]);
    let menu = Menu::new("Panic where?", [])
        .choice("job", [in_a_job])
        .choice("loop", [edit, in_the_main_thread]);
    app.then([menu.ask()]);
    crate::tui::run(app, &inbox).unwrap();
}

#[test]
fn a_panic_restores_the_terminal_and_keeps_the_edits() {
    if let Some(state_folder) = std::env::var_os(INNER) {
        return explore_with_a_bug(state_folder);
    }
    let state_folder = TempDir::new().unwrap();
    let start = || {
        let (program, thread) = (std::env::current_exe().unwrap(), std::thread::current());
        let variable = format!("{INNER}={}", state_folder.path().display());
        let (program, test) = (program.to_str().unwrap(), thread.name().unwrap());
        let command =
            ["env", "RUST_BACKTRACE=0", &variable, program, "--exact", test, "--nocapture"];
        let mut session = Session::start(&command, (80, 24));
        session.expect("Panic where?");
        session
    };

    let mut session = start();
    session.send("\r").expect("This is a bug in opx: a slip in a job");
    assert!(!session.is_cooked() && !String::from_utf8_lossy(&session.raw).contains("panicked"));
    assert!(session.send("\x03").end().success() && session.is_cooked());
    session.assert_restored(1);

    let mut session = start();
    assert!(!session.send("\x1b[B\r").end().success() && session.is_cooked());
    session.assert_restored(1);
    let output = String::from_utf8_lossy(&session.raw);
    assert!(output.split_once("\x1b[?1049l").unwrap().1.contains("a slip in the loop"));
    Explorer::keeping(&state_folder, None).shows("Recover unsaved changes?");
}
