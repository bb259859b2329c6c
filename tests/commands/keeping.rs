//! What a command writes loses nothing, or says what it loses.

use crate::harness::{Desk, opx};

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
