//! What a command writes loses nothing, or says what it loses.

use crate::harness::{Answer, Desk, OPX, opx};

const FSM: &str = include_str!("../../src/formats/tests/faults/controllable.fsm");

#[test]
fn controllability_is_kept_or_its_loss_is_told() {
    let desk = Desk::new().with("m.fsm", FSM);
    desk.opx("convert m.fsm --secret-marked -o m.gen").exits(0);
    assert!(desk.read("m.gen").contains("\"a\"\n\"b\" +Co+\n"));
    let back = desk.opx("export m.gen --secret-marked --format fsm").exits(0);
    assert_eq!((&*back.stdout, &*back.stderr), (FSM, ""));
    let observer =
        desk.opx("export m.fsm --what observer:I1 --format fsm").exits(0).prints("\tuc\t");
    assert_eq!(observer.stderr, "");
    desk.opx("export m.fsm --secret s --format gen").exits(0).warns("lose theirs: t");
    desk.opx("convert m.fsm").exits(0).warns("uncontrollable: a").warns("lose theirs: t");
    desk.opx("convert m.fsm -o m.xml").exits(2).warns("not as .xml");
}

#[test]
fn no_output_replaces_its_input_with_less() {
    let model = opx("convert museum").stdout;
    let (commented, run) = (format!("// mine\n{model}"), r#"{"events": []}"#);
    let files = [("m.fsm", FSM), ("m", &model), ("commented", &commented), ("run", run)];
    let desk = files.iter().fold(Desk::new(), |desk, (name, content)| desk.with(name, content));
    std::fs::hard_link(desk.path("m"), desk.path("linked")).unwrap();
    for line in [
        "check m -o m",
        "check m -o ./linked",
        "check - -o m",
        "repair m -o m",
        "trace m --run run -o run",
        "export m --format dot -o m",
        "export m --format gen -o m",
        "export m.fsm -o m.fsm",
        "export m.fsm --secret-marked --what observer:I1 -o m.fsm",
        "convert m.fsm -o m.fsm",
    ] {
        desk.opx_reading("m", line).exits(2).warns("this is the input");
    }
    desk.opx("export m.fsm --secret-marked -o m.fsm").exits(0);
    desk.opx("convert commented -o commented").exits(0);
    files.iter().for_each(|(name, content)| assert_eq!(desk.read(name), *content));
}

#[test]
fn no_json_holds_a_character_that_steers_a_terminal() {
    let model = r#"{"name": "\u009b", "initial": ["a"], "secret": ["\u202e"],
        "intruders": [{"name": "\u007f", "observes": ["e\u009b"]}],
        "transitions": [["a", "e\u009b", "\u202e"]]}"#;
    let desk = Desk::new().with("m", model);
    for line in ["check m --json", "explain m --json", "trace m e\u{9b} --format run", "convert m"]
    {
        let answer = desk.opx(line).prints(r"e\u009b");
        assert!(!answer.stdout.contains(['\u{9b}', '\u{7f}', '\u{202e}']), "{line}");
        assert!(answer.json().to_string().contains("e\u{9b}"));
    }
}

#[test]
fn marks_that_no_composed_state_has_are_counted() {
    let file = include_str!("../../src/formats/tests/faults/marked-unreachable.xml");
    let answer = Desk::new().with("m", file).opx("check m --secret-marked --automaton M,G");
    answer.exits(2).warns("marks 2 states, but no marked state of the composition is reachable");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_halfway_leaves_the_old_content() {
    for is_linked in [false, true] {
        let desk = Desk::new().with("out", "kept");
        if is_linked {
            std::fs::hard_link(desk.path("out"), desk.path("linked")).unwrap();
        }
        let line = r#"-c 'ulimit -f 1 && exec "$0" convert campus -o out'"#;
        Answer::of(desk.command("sh", line).arg(OPX), line).exits(2).warns("cannot write it");
        assert_eq!(desk.read("out"), "kept");
        assert_eq!(desk.path("").read_dir().unwrap().count(), 1 + usize::from(is_linked));
    }
}

#[cfg(unix)]
#[test]
fn the_owner_stays_and_the_folder_need_not_be_writable() {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    use std::os::unix::process::CommandExt;

    const NOBODY: u32 = 65534;
    let desk = Desk::new().with("out", "old");
    let permit =
        |name, mode| fs::set_permissions(desk.path(name), Permissions::from_mode(mode)).unwrap();
    let owner = || fs::metadata(desk.path("out")).map(|file| (file.uid(), file.gid())).unwrap();
    // No folder is closed to root, so root runs the command as another user, from where that can.
    let is_root = chown(desk.path("out"), Some(NOBODY - 1), Some(NOBODY - 2)).is_ok();
    assert!(desk.command("cp", "").args([OPX, "opx"]).status().unwrap().success());
    let before = owner();
    permit("out", 0o666);
    desk.opx("convert auction -o out").exits(0);
    assert_eq!(owner(), before);
    for (folder_mode, model) in [(0o555, "museum"), (0o777, "ballot")] {
        permit("", folder_mode);
        let line = format!("convert {model} -o out");
        let mut command = desk.command(desk.path("opx").to_str().unwrap(), &line);
        if is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        Answer::of(&mut command, &line).exits(0);
        assert!(desk.read("out").contains(model) && owner() == before);
    }
}
