//! Files and commands that are easy to get wrong, each with its right answer.

use serde_json::{Value, json};

use crate::harness::{Desk, items, opx};

const WAREHOUSE: &str = include_str!("../models/warehouse.json");

fn desk() -> Desk {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/src/formats/tests/faults");
    std::fs::read_dir(folder).unwrap().flatten().fold(Desk::new(), |desk, file| {
        desk.with(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap())
    })
}

/// With a copy of `file`, changed in one place, as `m`.
fn changed(file: &str, old: &str, new: &str) -> Desk {
    let desk = desk();
    let text = desk.read(file);
    assert!(text.contains(old), "{old}");
    desk.with("m", text.replacen(old, new, 1))
}

#[test]
fn a_secret_language_does_not_read_silent_moves() {
    let desk = desk();
    let answer = desk.opx("check silent-gap.json --json").exits(1);
    assert_eq!(answer.json()["intruders"][0]["leak"]["observed"], json!(["a", "b"]));
    desk.opx("check silent-gap.json --with silent-b.xmd").exits(1);
    // Whoever sees it or writes it into the language means an ordinary event.
    desk.opx("check silent-gap.json --intruder I=a,b,ε").exits(0);
    let desk = changed("silent-gap.json", r#"[["a", "b"]]"#, r#"[["b", "ε"], ["a", "b"]]"#);
    desk.opx("check m").exits(0).warns("ε is no silent move: a language reads it");
}

#[test]
fn silent_moves_stay_private_through_every_format() {
    let desk = desk();
    desk.opx("check silent-a.xmd --with silent-b.xmd --secret silent-b=q").exits(0);
    for (format, name) in [("json", "silent-b"), ("fsm", "b"), ("gen", "silent-b")] {
        desk.opx(&format!("convert silent-a.xmd -o a.{format}")).exits(0);
        desk.opx(&format!("convert silent-b.xmd -o b.{format}")).exits(0);
        desk.opx(&format!("check a.{format} --with b.{format} --secret {name}=q")).exits(0);
    }
    // Two plants that were composed before, and have the same silent events.
    desk.opx("convert silent-a.xmd silent-b.xmd --flat -o one.fsm").exits(0);
    desk.opx("export one.fsm -o one.dot").exits(0);
    assert_eq!(desk.opx("convert one.dot").json()["intruders"][0]["observes"], json!(["a"]));
    desk.opx("convert one.fsm -o two.fsm").exits(0);
    let events = &desk.opx("convert one.fsm two.fsm").exits(0).json()["events"];
    assert_eq!(*events, json!(["a", "ε.silent-a", "ε.silent-b", "ε.silent-a'", "ε.silent-b'"]));
    let shared = desk.opx("convert a.json b.json").stdout.replace("ε.silent-b", "ε.silent-a");
    let shared = shared.replacen(r#""ε.silent-a", "ε.silent-a""#, r#""ε.silent-a""#, 1);
    desk.with("m", shared).opx("check m --secret silent-b=q").exits(1).warns("take it together");
}

#[test]
fn files_that_another_tool_reads_otherwise_are_refused_or_doubted() {
    let desk = desk();
    for (line, code, message) in [
        ("check shifted-ids.xmd --secret 2", 2, "open Nadzoru 2's own .xml"),
        ("check group-mark.wmod --secret-marked", 0, "the mark of the group \"G\" counts for"),
        ("check no-marks.wmod --secret-marked", 2, "the file marks no state"),
        ("convert name-clash.wmod --flat", 2, "\"busy\" is both a value of \"A\" and a declared"),
        ("convert foreign-node.wmod --flat", 0, "\"M\" can never be \"busy\""),
        ("convert property-assigns.wmod --flat", 0, "the property \"P\" assigns a variable"),
        ("check unreachable-pattern.wmod --secret A=q", 0, "A=q matches no reachable state"),
        ("check two-parts.xml --automaton P,Q --secret P=p0+P=p1", 0, "matches no"),
    ] {
        desk.opx(line).exits(code).warns(message);
    }
    let marked = desk.opx("convert group-mark.wmod --flat --secret-marked").json();
    assert_eq!(marked["secret"], json!(["w"]));
    let near = changed("no-marks.wmod", ":accepting", "accepting");
    near.opx("check m --secret-marked").exits(2).warns("it has \"accepting\"");
}

#[test]
fn what_other_tools_read_is_read() {
    let desk = desk();
    for (file, transitions) in [
        ("or-assign.wmod", json!([["s.0", "a", "t.1"]])),
        ("group-override.wmod", json!([["s", "a", "v"], ["s", "c", "t"], ["t", "a", "w"]])),
        ("into-group.wmod", json!([["s", "a", "t"], ["s", "a", "v"]])),
        ("unquoted-layout.xmd", json!([["s0", "a", "s1"]])),
    ] {
        let model = desk.opx(&format!("convert {file} --flat")).exits(0).json();
        assert_eq!(model["transitions"], transitions, "{file}");
    }
    let unescaped = changed("unquoted-layout.xmd", r#"id="g""#, r#"id="R&D <"a">""#);
    unescaped.opx("check m --secret-marked").exits(1);
    let declared = desk.opx("convert declared-event.wmod --intruder E=a,b").exits(0).json();
    assert_eq!(declared["intruders"][0]["observes"], json!(["a", "b"]));
    desk.opx("check declared-event.wmod --intruder E=a,b --secret A=t").exits(1);
}

#[test]
fn a_model_file_takes_a_pattern_as_a_flag_spells_it() {
    let spelled = |pattern| {
        Desk::new().with("m", WAREHOUSE.replace(r#"{"CourierRobot": "pharmacy_vault"}"#, pattern))
    };
    let model = spelled(r#""CourierRobot=charging""#).opx("convert m").exits(0).json();
    assert_eq!(model["secret"], json!([{"CourierRobot": "charging"}]));
    spelled(r#""CourierRobot=chargin""#).opx("check m").exits(2).warns("mean \"charging\"");
}

#[test]
fn automata_of_one_name_take_their_files_names() {
    let text = |name| format!("<Generator> {name} <T> s a t </T> <I> s </I> </Generator>");
    let files = [("x.gen", "G"), ("y.gen", "G"), ("z.gen", "x"), ("w.gen", "Own")];
    let desk = files.iter().fold(Desk::new(), |desk, (file, name)| desk.with(file, text(name)));
    let model = desk.opx("convert x.gen y.gen z.gen w.gen").exits(0).json();
    let names: Vec<&Value> = items(&model["components"]).iter().map(|it| &it["name"]).collect();
    assert_eq!(names, ["x", "y", "z", "Own"]);
}

#[test]
fn a_file_that_is_not_read_is_told_what_it_seems_to_be() {
    for (text, message) in [
        ("# made by hand\n@NFA-explicit\n%Initial q0\n%Final q1\nq0 a q1\n", "a Mata file"),
        ("[0]\na,[0]->[1]\n[1]\n", "a BA file"),
        ("0\n1,0->1\n1\n", "a BA file"),
        ("Ops a:1 x:0\n\nAutomaton A\nStates q0\nFinal States q0\nTransitions\nx -> q0", "Timbuk"),
        ("# CTCT ADS auto-generated\n\nG\n\nState size (State set will be (0,1)):\n2\n", "TCT"),
        ("b(2) Bool \"F\" \"T\"\n---\n0\n1\n---\n1 2 \"on\"\n", "ltsconvert"),
        ("---\n---\n1 2 \"on\"\n", "ltsconvert"),
        ("1\n\ns\t0\t1\na\ts\tc\to\n1\n\ns\t0\t0\n", "a second automaton"),
        ("1 1\n\ns\t0\t1\na\ts\to\n\n1 1\n\ns\t0\t0\n", "a second automaton"),
    ] {
        Desk::new().with("m", text).opx("convert m").exits(2).warns(message);
    }
}

#[test]
fn a_file_of_too_many_automata_is_refused() {
    let one = |n| {
        format!("<Automaton name='{n}'><States><State id='s' initial='true'/></States></Automaton>")
    };
    let file = format!("<Automata>{}</Automata>", (0..=10_000).map(one).collect::<String>());
    Desk::new().with("m", file).opx("convert m").exits(2).warns("too many components");
}

#[test]
fn an_output_is_what_its_name_says() {
    let desk = Desk::new();
    desk.opx("export museum -o f.pdf").exits(2).warns("dot -Tpdf");
    desk.opx("grade lesson hand-in -o f.xlsx").exits(2).warns("write a .csv file");
    desk.opx("check museum -o f.tex").exits(2).warns("plain text");
    assert_eq!(desk.path("").read_dir().unwrap().count(), 0);
    desk.opx("check museum -o f.json").exits(1);
    assert_eq!(desk.read("f.json"), opx("check museum --json").stdout);
}

#[test]
fn a_limit_leaves_every_list_that_was_asked_for_null() {
    let answer = opx("prune two-intruders --situations --list --json --max-memory 1K").exits(3);
    assert_eq!(
        ["situations", "removed"].map(|key| answer.json().get(key).cloned()),
        [Some(Value::Null), Some(Value::Null)]
    );
}

#[test]
fn no_more_is_claimed_than_the_product_shows() {
    let desk = desk();
    let answer = desk.opx("explain beyond-the-product.json --all");
    let words = answer.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("every joint strategy that stays in the product"), "{words}");
}

#[test]
fn converting_a_model_file_in_place_changes_only_what_the_flags_do() {
    let text = format!("// mine\n{WAREHOUSE}");
    let desk = Desk::new().with("warehouse.json", &text);
    desk.opx("convert warehouse.json --secret CourierRobot=charging -o warehouse.json").exits(0);
    assert_eq!(desk.read("warehouse.json"), text.replace(": \"pharmacy_vault\"", ": \"charging\""));
}

#[test]
fn a_language_skips_silent_moves_in_a_plant_too_large_to_list() {
    let mut model = desk().opx("convert silent-gap.json silent-b.xmd").exits(0).json();
    model.as_object_mut().unwrap().remove("events");
    let idler = |n| json!({"name": format!("C{n}"), "initial": ["p"], "transitions": [["p", format!("ε.{n}"), "q"]]});
    model["components"].as_array_mut().unwrap().extend((0..40).map(idler));
    Desk::new().with("m", model.to_string()).opx("check m --no-counts").exits(1);
}
