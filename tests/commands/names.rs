//! Names that mean something to a shell, a terminal or a file format.

use serde_json::json;

use crate::export::{dot_nodes, svg_texts};
use crate::harness::{Desk, items};

const QUOTED: &str = r#"<"q"\&>"#;
const TEX: &str = "$x_1%#";
const RED: &str = "\u{1b}[31m";

fn desk() -> Desk {
    let model = json!({
        "name": format!("odd {QUOTED}{RED}"),
        "initial": ["a b"],
        "secret": ["0,1"],
        "intruders": [
            {"name": "Eve & Co", "observes": ["door open", "f(x,y)", "σ|τ", RED]},
            {"name": format!("日本{RED}"), "observes": ["σ|τ"]},
        ],
        "transitions": [
            ["a b", "door open", "0,1"], ["a b", "f(x,y)", QUOTED], [QUOTED, "door open", TEX],
            [TEX, "σ|τ", "café"], ["café", RED, "2"], ["2", RED, format!("two\nlines{RED}")],
        ],
    });
    Desk::new().with("model", model.to_string())
}

const RUN: &str = "'f(x,y)' 'door open' 'σ|τ' '\u{1b}[31m' '\u{1b}[31m'";

#[test]
fn no_command_lets_a_name_steer_the_terminal() {
    let desk = desk();
    let mut lines =
        ["check", "prune --list", "enforce", "explain", "repair --edits both", "convert"]
            .map(|command| format!("{command} model"))
            .to_vec();
    for format in ["", "--format markdown", "--format latex", "--format run", "--json"] {
        lines.push(format!("trace model {RUN} --insertion joint {format}"));
    }
    for flags in ["--all", "--format markdown", "--format latex"] {
        lines.push(format!("explain model {flags}"));
    }
    for format in ["markdown", "latex", "csv"] {
        lines.push(format!("enforce model --format {format}"));
    }
    for format in ["dot", "tikz", "svg", "fsm", "gen"] {
        lines.push(format!("export model --format {format}"));
    }
    for line in lines {
        let answer = desk.opx(&line);
        assert!(matches!(answer.code, Some(0 | 1)) && !answer.stdout.is_empty(), "{answer:?}");
        assert!(!(answer.stdout + &answer.stderr).contains('\u{1b}'), "{line:?}");
    }
    for line in ["export model --format dot --what ais:nobody", "trace model '\u{1b}[31m'"] {
        assert!(!desk.opx(line).exits(2).stderr.contains('\u{1b}'), "{line:?}");
    }
}

#[test]
fn json_and_saved_runs_keep_names_exactly() {
    let desk = desk();
    let traced = desk.opx(&format!("trace model {RUN} --json")).exits(0).json();
    assert_eq!(traced["steps"][1]["actual"], json!([QUOTED]));
    assert_eq!(traced["steps"][4]["event"], RED);
    desk.opx(&format!("trace model {RUN} --format run -o saved")).exits(0);
    desk.opx("convert model -o converted").exits(0);
    assert_eq!(desk.opx("trace converted --run saved --json").json(), traced);
}

#[test]
fn figures_and_tables_escape_names() {
    let desk = desk();
    let export = |format| desk.opx(&format!("export model --format {format}")).exits(0);
    let texts = svg_texts(&export("svg").stdout);
    assert!([QUOTED, TEX, "σ|τ"].iter().all(|name| texts.iter().any(|text| text == name)));
    assert_eq!(dot_nodes(&export("dot").prints(r#"<\"q\"\\"#).stdout).len(), 7);
    export("tikz").prints(r"\$x\_1\%\#");
    desk.opx(&format!("trace model {RUN} --format latex")).prints(r"{Eve \& Co}");
    desk.opx(&format!("trace model {RUN} --format markdown")).prints(r"| σ\|τ |");
}

#[test]
fn an_explanations_tables_and_sentences_escape_names() {
    let model = json!({
        "initial": ["0"],
        "secret": [TEX],
        "intruders": [{"name": "1. *Eve*", "observes": ["a|b"]}, {"name": "- &", "observes": ["a|b"]}],
        "transitions": [["0", "a|b", TEX]],
    });
    let desk = Desk::new().with("model", model.to_string());
    desk.opx("explain model --format markdown")
        .prints(r"1\. \*Eve\* learns that the plant is in \$x\_1%\#.")
        .prints(r"\- \& learns")
        .prints(r"| 1 | a\|b | seen |");
    let latex = desk.opx("explain model --format latex").prints(r"is in \$x\_1\%\#.");
    assert!(!latex.prints(r"- \& learns").stdout.contains(TEX));
}

#[test]
fn automata_rename_what_they_cannot_hold() {
    let desk = desk();
    for file in ["out.fsm", "out.gen"] {
        desk.opx(&format!("export model -o {file}")).exits(0).warns("warning");
        let model = desk.opx(&format!("convert {file}")).exits(0).json();
        assert_eq!((items(&model["states"]).len(), items(&model["events"]).len()), (7, 4));
    }
    assert!(desk.read("out.gen").contains("a_b") && desk.read("out.gen").contains("u03C3"));
}

#[test]
fn flags_split_at_the_commas_that_are_in_no_name() {
    let pairs = json!({
        "initial": ["0"],
        "intruders": [{"name": "I", "observes": []}],
        "transitions": [["0", "e", "1"], ["(0,1)", "e", "(2,3)"]],
    });
    let desk = desk().with("pairs", pairs.to_string());
    for (arguments, secret) in [
        ("model --secret 0,1", json!(["0,1"])),
        ("pairs --secret 0,1", json!(["0", "1"])),
        ("pairs --secret '(0,1),(2,3)'", json!(["(0,1)", "(2,3)"])),
        (r#"model --secret '"0,1","2"'"#, json!(["0,1", "2"])),
        (r"model --secret '0\,1,2'", json!(["0,1", "2"])),
        ("model --secret cafe\u{301}", json!(["café"])),
    ] {
        assert_eq!(desk.opx(&format!("convert {arguments}")).exits(0).json()["secret"], secret);
    }
    let model = desk.opx("convert model --intruder 'Eve=door open,f(x,y)'").exits(0).json();
    assert_eq!(model["intruders"][0]["observes"], json!(["door open", "f(x,y)"]));
}
