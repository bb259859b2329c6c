use super::*;
use crate::formats::stored::json;
use crate::formats::{read_embedded, write_model};
use crate::model::{EventId, Language, Notion};

const SMALL: &str = r#"{
  "initial": [10],
  "secret": ["2"],
  "intruders": [{"name": "I", "observes": ["e10", "e9"]}],
  "transitions": [["10", "e10", 2], [2, "e9", "x"], [10, "e10", "2"]]
}"#;

#[test]
fn unlisted_names_are_in_natural_order() {
    assert_reads(SMALL, "from 10: 2 e9 x, 10 e10 2; sees e9|e10; marked ", &[]);
    let loaded = read("dir/plant.v2.JSON", SMALL.as_bytes(), &Overrides::default()).unwrap();
    assert_eq!(loaded.model.name, "plant.v2");
}

#[test]
fn every_key_is_read() {
    let model = load(FULL_MODEL).model;
    assert!(model.states.iter().eq(["z", "café", "10", "idle"]));
    assert_eq!((model.notion, model.k), (Notion::KStep, Some(3)));
    let state = |name| model.states.find(name).unwrap();
    assert_eq!(model.nonsecret, Some(vec![state("z")]));
    assert_eq!(model.secret_pairs, [(state("10"), state("café"))]);
    assert_eq!(model.nonsecret_pairs, Some(vec![(state("z"), state("café"))]));
    let (b, a) = (EventId(0), EventId(1));
    assert_eq!(model.secret_language, Some(Language::Contains(vec![vec![a, b, a], vec![b]])));
    let Some(Language::Automaton { states, accepting, transitions, .. }) = model.nonsecret_language
    else {
        panic!("no automaton")
    };
    assert_eq!((spelled(&states, &accepting), transitions[0].event), ("y".into(), a));
}

#[test]
fn written_models_read_back_the_same() {
    let steering = SMALL.replace("\"x\"", r#""\u001b[2J\u009b\u202e""#);
    for loaded in [load(FULL_MODEL), load(steering), awkward_model(&["7"])] {
        let text = write_model(&loaded.model);
        assert_eq!(load(&text).model, loaded.model);
        assert!(text.lines().all(|line| crate::text::printable(line) == line));
    }
}

#[test]
fn written_models_have_one_transition_a_line() {
    let expected = r#"{
  "version": 1,
  "name": "f",
  "states": ["2", "10", "x"],
  "events": ["e9", "e10"],
  "initial": ["10"],
  "secret": ["2"],
  "intruders": [
    {"name": "I", "observes": ["e9", "e10"]}
  ],
  "transitions": [
    ["2", "e9", "x"],
    ["10", "e10", "2"]
  ]
}
"#;
    assert_eq!(write_model(&load(SMALL).model), expected);
}

#[test]
fn comments_and_trailing_commas_are_allowed_outside_strings() {
    let text = SMALL.replace("[10],", "[10, /* é\n */ ], // \"").replace("\"x\"", r#""/*\",]//""#);
    let loaded = load(format!("// header\n{}", text.replace("]]\n", "],],\n")));

    assert!(loaded.model.states.iter().eq(["/*\",]//", "2", "10"]));
}

#[test]
fn bad_json_is_refused_at_its_line() {
    assert_refuses(
        SMALL,
        &[
            ("[10],", "[10]", "f:3: invalid JSON: expected `,` or `}` (is a comma missing"),
            ("[10]", "[,]", "f:2: invalid JSON: expected value"),
            ("\"2\"", "“2”", "f:3: invalid JSON: expected value (use straight double quotes)"),
            ("\"2\"", r#""\ud800""#, "f:3: invalid JSON"),
            ("]]\n}", "]]\n\n", "f:5: the file ends before its JSON does"),
            ("[10]", "[10] /* ", "f:2: this comment is never closed"),
            ("[10]", &"[".repeat(100_000), "f:2: too many levels of nesting: the limit is 64"),
            ("\"secret\"", "\"initial\"", "f:3: the key \"initial\" is repeated"),
            (
                "\"secret\"",
                "\"secrets\"",
                "f:3: unknown key \"secrets\" (did you mean \"secret\"?)",
            ),
            ("{", "{\"later\": 0, \"version\": 3,", "f:1: this file is in a newer version"),
            ("[\"2\"]", "\"2\"", "f:3: expected a list in [ ], found text"),
            ("[10]", "[1.0]", "f:2: expected a name, found 1.0"),
            (", \"x\"]", "]", "f:5: expected a transition [from, event, to], found 2 items"),
        ],
    );
}

#[test]
fn typos_never_pass() {
    let eve = r#"{"name": "Eve", "observes": ["a", "b"]}, "#;
    let crowd: String = (0..16).map(|n| eve.replace("Eve", &n.to_string())).collect();
    assert_refuses(
        FULL_MODEL,
        &[
            (
                "[\"café\"]",
                "[\"cafe\"]",
                "f:11: there is no state \"cafe\" (did you mean \"café\"?)",
            ),
            ("[\"a\", \"b\"]}", "[\"A\"]}", "f:18: there is no event \"A\" (did you mean \"a\"?)"),
            ("[10, \"b\"", "[11, \"b\"", "f:19: there is no state \"11\""),
            ("[10, \"b\"", "[10, \"c\"", "f:19: there is no event \"c\" (the events are b, a and"),
            ("[\"z\"]", "[\"café\"]", "f:12: state \"café\" is both secret and non-secret"),
            ("\"idle\"", "\"10\"", "f:8: \"10\" is listed twice in \"states\""),
            ("[\"z\", 10]", "[]", "f:10: the model has no initial state"),
            ("Bob", "Eve", "f:18: two intruders are named \"Eve\""),
            (eve, &crowd, "f:18: too many intruders: the limit is 16"),
            ("k-step", "kstep", "f:6: unknown notion \"kstep\" (did you mean \"k-step\"?)"),
            ("3", "-3", "f:7: expected a whole number, 0 or more, found -3"),
            ("[[10, ", "[[\"idle\", ", "f:13: \"idle\" is not an initial state"),
            (
                "[[10, ",
                "[[\"z\", ",
                "f:14: the pair [\"z\", \"café\"] is both secret and non-secret",
            ),
            ("[\"b\"]]", "[\"c\"]]", "f:15: there is no event \"c\""),
            ("[\"b\"]]", "[]]", "f:15: this list needs at least one event"),
            ("[\"y\"]", "[\"w\"]", "f:16: there is no state \"w\""),
            ("[\"y\"]", "[]", "f:16: this list needs at least one accepting state"),
            ("[\"x\", \"a\"", "[\"x\", \"c\"", "f:17: there is no event \"c\""),
        ],
    );
    assert_eq!(error(r#"{"transitions": []}"#), "f:1: the model has no states");
    assert!(error(r#"{"initial": [0], "transitions": []}"#).contains("has no intruder"));
}

#[test]
fn an_error_shows_its_line_cut_short_and_escaped() {
    let gap = " ".repeat(100_000);
    let text = SMALL.replace("[\"2\"]", &format!("{gap}[\"\u{9b}x\"]{gap}"));
    let shown = read("f", text.as_bytes(), &Overrides::default()).unwrap_err();
    let lines = [
        r#"error: there is no state "\u{9b}x""#.to_owned(),
        " --> f:3:100014".into(),
        "  |".into(),
        format!(r#"3 | ...{0}["\u{{9b}}x"]{1}..."#, &gap[..32], &gap[..28]),
        format!("  | {}^^^^^^^^^", &gap[..36]),
        "  |".into(),
        r#"  = help: did you mean "x"?"#.into(),
    ];
    assert_eq!(shown.to_string(), lines.join("\n"));
}

#[test]
fn a_model_inside_another_file_reports_that_file_s_lines() {
    let embedded = |model: &str| {
        let text = format!("\n\n{{\"model\": {model}}}");
        let (document, _) = json::Document::read("lesson", text.as_bytes())?;
        read_embedded(document.root().object(&["model"])?.require("model")?, "f")
    };
    assert_eq!(embedded(SMALL), Ok(load(SMALL).model));
    let error = embedded(&SMALL.replace("[\"2\"]", "[3]")).unwrap_err();
    assert!(error.summary().starts_with("lesson:5: there is no state \"3\""));
}
