//! Standard input, `--output`, and readers that go away.

use std::process::Stdio;

use crate::harness::{Answer, Desk, OPX, opx};

/// Each takes the model in place of `{}`.
const COMMANDS: [&str; 9] = [
    "check {}",
    "check {} --json",
    "trace {} cab",
    "prune {} --list",
    "enforce {}",
    "explain {}",
    "repair {}",
    "convert {}",
    "export {} --format dot",
];

fn desk() -> Desk {
    Desk::new().with("model", opx("convert two-intruders").stdout)
}

#[test]
fn a_file_standard_input_and_a_built_in_model_give_the_same() {
    let desk = desk();
    for line in COMMANDS {
        let built_in = desk.opx(&line.replace("{}", "two-intruders"));
        assert!(!built_in.stdout.is_empty() && built_in.stderr.is_empty(), "{built_in:?}");
        let piped = desk.opx_reading("model", &line.replace("{}", "-"));
        for other in [desk.opx(&line.replace("{}", "model")), piped] {
            assert_eq!((other.code, &other.stdout), (built_in.code, &built_in.stdout), "{line}");
        }
    }
}

#[test]
fn a_file_wins_over_the_built_in_model_of_its_name() {
    Desk::new().with("museum", opx("convert ballot").stdout).opx("check museum").exits(0);
}

#[test]
fn errors_in_standard_input_name_it() {
    let desk = Desk::new().with("model", "{\n\"initail\": []}");
    desk.opx_reading("model", "check -").exits(2).warns("stdin:2:1");
    desk.opx("check -").exits(2).warns("stdin");
}

#[test]
fn output_takes_the_place_of_standard_output() {
    let desk = desk();
    for line in COMMANDS.map(|line| line.replace("{}", "model")) {
        let (printed, written) = (desk.opx(&line), desk.opx(&format!("{line} -o out")));
        assert_eq!((written.code, written.stdout.as_str()), (printed.code, ""), "{line}");
        assert_eq!(desk.read("out"), printed.stdout, "{line}");
        assert_eq!(desk.opx(&format!("{line} -o -")).stdout, printed.stdout, "{line}");
    }
}

#[test]
fn a_command_that_fails_leaves_the_old_output() {
    let desk = Desk::new().with("out", "kept");
    desk.opx("check musem -o out").exits(2);
    desk.opx("export museum --format dot --timeout 0 -o out").exits(3);
    assert_eq!(desk.read("out"), "kept");
}

#[test]
fn an_output_that_cannot_be_written_is_an_error() {
    opx("check ballot -o absent/out").exits(2).warns("cannot write").warns("absent/out");
}

#[test]
fn a_model_can_be_converted_in_place() {
    let desk = desk();
    desk.opx("convert model --secret 9 -o model").exits(0);
    assert!(desk.read("model").contains(r#""secret": ["9"]"#));
}

#[test]
fn a_closed_pipe_is_no_error_and_keeps_the_verdict() {
    let desk = desk();
    let lines = COMMANDS.map(|line| line.replace("{}", "model"));
    for line in lines.iter().map(String::as_str).chain(["completions bash", "--help"]) {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let closed = Answer::of(desk.command(OPX, line).stdout(Stdio::from(writer)), line);
        assert_eq!((closed.code, closed.stderr.as_str()), (desk.opx(line).code, ""), "{line}");
    }
}

#[test]
fn a_note_stays_out_of_the_json() {
    for command in ["prune", "enforce"] {
        let answer = opx(&format!("{command} auction --json")).exits(1);
        assert_eq!(answer.warns("--rule coordinator").json()["jcso_enforceable"], false);
    }
}
