//! Bad input exits 2, and its message names the place and the cause.

use insta::assert_snapshot;

use crate::harness::{Desk, opx};

const MODEL: &str = r#"{
  "initial": ["hall"],
  "secret": ["vault"],
  "intruders": [{"name": "Eve", "observes": ["door"]}],
  "transitions": [["hall", "door", "vault"]]
}"#;

#[test]
fn faulty_files() {
    let desk = Desk::new()
        .with("key.json", MODEL.replace("secret", "secrets"))
        .with("state.json", MODEL.replace(r#"["vault"]"#, r#"["valut"]"#))
        .with("event.json", MODEL.replace(r#"["door"]"#, r#"["doors"]"#))
        .with("comma.json", MODEL.replace(r#"["hall"],"#, r#"["hall"]"#))
        .with("short.fsm", "1\n\nhall\t0\t1\ndoor\n")
        .with("empty.json", "");
    assert_snapshot!(desk.refusals(&[
        "check key.json",
        "check state.json --json",
        "check event.json",
        "check comma.json",
        "check short.fsm",
        "check empty.json",
        "check stat.json",
        "check nowhere",
        "check musem",
    ]));
}

#[test]
fn faulty_arguments() {
    assert_snapshot!(Desk::new().refusals(&[
        "check museum --secret valut",
        "check museum --initial loby",
        "check museum --intruder Eve=dor",
        "check museum --notion k-step",
        "check museum --notion language",
        "trace museum dor",
        "trace museum door stairs door",
    ]));
}

#[test]
fn faulty_usage() {
    for (line, cause) in [
        ("check", "<MODEL>"),
        ("check museum --rule papr", "paper"),
        ("check museum --max-memory lots", "512M"),
        ("check museum --timeout soon", "seconds"),
        ("check museum --k two", "whole number"),
        ("trace museum", "<EVENTS>"),
        ("trace museum door --json --format latex", "cannot be used with"),
    ] {
        opx(line).exits(2).warns(cause);
    }
}

#[test]
fn no_secret_is_never_a_verdict_of_opaque() {
    let desk = Desk::new().with("model", MODEL.replace(r#""secret": ["vault"],"#, ""));
    for command in ["check", "prune", "enforce", "explain", "repair"] {
        let answer = desk.opx(&format!("{command} model --json")).exits(2).warns("--secret");
        assert_eq!(answer.stdout, "");
    }
    desk.opx("check model --secret vault").exits(1);
    desk.opx("convert model").exits(0);
    desk.opx("export model --what observer:Eve --format dot").exits(0).prints("{vault}");
}

#[test]
fn notions_with_hindsight_refuse_enforcement() {
    for notion in ["k-step", "infinite-step"] {
        for line in [
            "prune submarine",
            "enforce submarine",
            "enforce submarine --scope local",
            "repair submarine --goal enforceable",
            "trace submarine dive --insertion local",
            "export submarine --what ais:Sonar --format dot",
            "export submarine --what product --format dot",
        ] {
            opx(&format!("{line} --notion {notion}"))
                .exits(2)
                .warns(notion)
                .warns("no enforcement");
        }
    }
}

#[test]
fn a_mistyped_command_gets_a_suggestion() {
    crate::harness::opx("chek museum").exits(2).warns("did you mean 'check'?");
}
