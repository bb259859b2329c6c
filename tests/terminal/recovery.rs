//! Unsaved work outlives the process, however that ends.

use std::time::Duration;

use tempfile::TempDir;

use super::{OPX, PATIENCE, Session};

const OFFER: &str = "Recover unsaved changes?";

fn explore(state_folder: &TempDir) -> Session {
    let variable = format!("XDG_STATE_HOME={}", state_folder.path().display());
    Session::start(&["env", &variable, OPX, "museum"], (80, 24))
}

fn copies(state_folder: &TempDir) -> usize {
    let entries = state_folder.path().join("opx/recovery").read_dir().into_iter().flatten();
    entries
        .filter(|entry| entry.as_ref().unwrap().path().extension() == Some("json".as_ref()))
        .count()
}

#[test]
fn an_edit_outlives_every_signal_until_it_is_discarded() {
    for signal in [libc::SIGTERM, libc::SIGHUP, libc::SIGKILL] {
        let state_folder = TempDir::new().unwrap();
        let mut session = explore(&state_folder);
        session.expect("CSO Thief ✗").send("Esees lift\r").expect("museum*");
        // Any other signal leaves the explorer the time to finish the copy.
        let has_copy = |_| {
            std::thread::sleep(Duration::from_millis(10));
            copies(&state_folder) == 1
        };
        assert!(signal != libc::SIGKILL || (0..PATIENCE.as_millis() / 10).any(has_copy));
        session.signal(signal).end();

        let mut session = explore(&state_folder);
        session.expect(OFFER).send("\r").expect("Recovered.").expect("museum*");
        assert!(session.send("q").expect("Unsaved changes").send("\x03").end().success());
        assert_eq!(state_folder.path().join("opx/recovery").read_dir().unwrap().count(), 0);
    }
}
