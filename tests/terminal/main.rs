//! Drives the real binary in a pseudo-terminal.

#![cfg(unix)]

mod ending;
mod explaining;
mod picture;
mod pty;
mod recovery;
mod reloading;

use std::io::Read;
use std::time::Duration;

use portable_pty::{CommandBuilder, PtySize, native_pty_system};
use pty::{PATIENCE, Session};

const OPX: &str = env!("CARGO_BIN_EXE_opx");
const READY: &str = "enforceable: D-CSO ✓ J-CSO ✓";

fn opx(arguments: &[&str]) -> Session {
    Session::start(&[&[OPX], arguments].concat(), (80, 24))
}

impl Session {
    fn signal(&mut self, signal: i32) -> &mut Self {
        // SAFETY: kill only sends a signal, to our own child.
        assert_eq!(unsafe { libc::kill(self.child.process_id().unwrap() as i32, signal) }, 0);
        self
    }
}

#[test]
fn the_papers_example_from_opening_to_quitting() {
    let mut session = opx(&[]);
    session.expect(READY).send("ecab\r").expect("{6!} REVEALED").send("mm").expect("+d c a");
    assert!(!session.screen().contains("REVEALED") && !session.is_cooked());
    session
        .send("]")
        .expect("Removes 1 unsafe state")
        .send("]")
        .expect("Removes 2 blocked")
        .send("]")
        .expect("iteration 3 of 3");
    assert!(session.send("q").end().success());
    session.assert_restored(1);
    assert!(session.is_cooked());
}

#[test]
fn ctrl_c_and_signals_restore_the_terminal_once() {
    for signal in [None, Some(libc::SIGTERM), Some(libc::SIGINT), Some(libc::SIGHUP)] {
        let mut session = opx(&[]);
        session.expect(READY).send("?").expect("Help");
        match signal {
            Some(signal) => assert!(session.signal(signal).end().signal().is_some()),
            None => assert!(session.send("\x03").end().success()),
        }
        session.assert_restored(1);
        assert!(session.is_cooked());
    }
}

#[test]
fn ctrl_z_suspends_and_fg_resumes() {
    let script =
        format!("set -m; '{OPX}' --trace cab; echo suspended; read line; fg; echo ended $?");
    let mut session = Session::start(&["bash", "--norc", "-c", &script], (80, 24));
    session.expect(READY).send("\x1a").expect("suspended").assert_restored(1);
    assert!(session.is_cooked());
    session
        .send("\r")
        .expect("c a [b]")
        .send("h")
        .expect("c [a] b")
        .send("q")
        .expect("ended 0")
        .assert_restored(2);
}

#[test]
fn ctrl_z_goes_on_where_nothing_would_resume_it() {
    let ignoring = format!("set -m; (trap '' TSTP; '{OPX}' --trace cab); echo ended $?");
    for script in [format!("'{OPX}' --trace cab; echo ended $?"), ignoring] {
        let mut session = Session::start(&["bash", "--norc", "-c", &script], (80, 24));
        session.expect(READY).send("\x1a");
        // A key that comes while the terminal is given back would wait for the end of its line.
        while String::from_utf8_lossy(&session.raw).matches("\x1b[?1049h").count() < 2 {
            assert!(session.read(PATIENCE), "it has stopped");
        }
        session.send("h").expect("c [a] b").send("q").expect("ended 0").assert_restored(2);
    }
}

#[test]
fn it_exits_when_its_terminal_closes_without_a_hangup_signal() {
    let pty =
        native_pty_system().openpty(PtySize { rows: 24, cols: 80, ..PtySize::default() }).unwrap();
    let mut command = CommandBuilder::new(OPX);
    command.set_controlling_tty(false);
    let state_folder = tempfile::tempdir().unwrap();
    command.env("XDG_STATE_HOME", state_folder.path());
    let mut child = pty.slave.spawn_command(command).unwrap();
    let (mut reader, mut seen) = (pty.master.try_clone_reader().unwrap(), Vec::new());
    while !String::from_utf8_lossy(&seen).contains(pty::FRAME_END) {
        let mut chunk = [0; 4096];
        let length = reader.read(&mut chunk).unwrap();
        seen.extend(&chunk[..length]);
    }
    drop((reader, pty));
    let has_ended = (0..PATIENCE.as_millis() / 50).any(|_| {
        std::thread::sleep(Duration::from_millis(50));
        child.try_wait().unwrap().is_some()
    });
    if !has_ended {
        child.kill().unwrap();
    }
    assert!(has_ended);
}

#[test]
fn paste_mouse_and_resizing_reach_the_explorer() {
    let mut session = opx(&["two-intruders", "--view", "observers"]);
    session
        .expect(READY)
        .send("\x1b[200~d c\nb\n\x1b[201~")
        .expect("> d c b")
        .send("\r")
        .expect("d c [b]");
    session.send("\x1b[<0;15;2M\x1b[<0;15;2m").expect("Who sees");
    session.master.resize(PtySize { rows: 10, cols: 70, ..PtySize::default() }).unwrap();
    session.expect("Please make the window");
}

#[test]
fn a_model_on_standard_input_leaves_the_keys_working() {
    let script = format!("'{OPX}' - --no-mouse < models/museum.json");
    let mut session = Session::start(&["sh", "-c", &script], (80, 24));
    session.expect("CSO Thief ✗").send("g").expect("{vault!} REVEALED");
    assert_eq!(session.parser.screen().mouse_protocol_mode(), vt100::MouseProtocolMode::None);
    assert!(session.send("q").end().success());
}

#[test]
fn bad_input_never_takes_the_terminal() {
    let mut session = opx(&["two-intruders", "--trace", "cc"]);
    assert_eq!(session.expect("c cannot happen after c").end().exit_code(), 2);
    session.assert_restored(0);
}

#[test]
fn without_a_terminal_it_points_to_check() {
    let output = std::process::Command::new(OPX).output().unwrap();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0));
    assert!(String::from_utf8_lossy(&output.stderr).contains("opx check"));
}

#[test]
fn a_long_repair_shows_progress_and_can_be_interrupted() {
    // Every one of the many ways to the secret would have to go, so no repair exists.
    let edges: Vec<String> = (0..400).map(|n| format!("[0,\"e{n}\",1]")).collect();
    let events: Vec<String> = (0..400).map(|n| format!("\"e{n}\"")).collect();
    let model = format!(
        r#"{{"initial":[0],"secret":[1],"intruders":[{{"name":"I","observes":[{}]}}],"transitions":[{}]}}"#,
        events.join(","),
        edges.join(",")
    );
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, model).unwrap();
    let mut session = opx(&["repair", file.path().to_str().unwrap()]);
    assert_eq!(
        session
            .expect("the search for repairs")
            .send("\x03")
            .expect("incomplete")
            .end()
            .exit_code(),
        3
    );
}
