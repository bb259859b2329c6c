use super::*;
use crate::formats::write_fsm;

#[test]
fn columns_are_told_apart_line_by_line() {
    for transition in [
        "go\tcafé\to",
        "go\tcafé\t\tc\to\t",
        "go café C O",
        "go   café\tuc o",
        "\tgo\tcafé\tc\to",
        "go\tcafé\tc\to\t0.5",
        "go\tcafé\tc",
        "go\tcafé",
    ] {
        assert_reads(&FSM.replace("go\tcafé\tc\to", transition), ONE_AUTOMATON, &[]);
    }
    assert_reads(&FSM.replace("\n\n", "\n"), ONE_AUTOMATON, &[]);
}

#[test]
fn names_may_hold_spaces_and_commas() {
    let text = "2\n('a', 1)\t0\t1\ngo on\troom 2 0\tc\to\nroom 2 0\t0\t0";
    let expected = "from ('a', 1): ('a', 1) go on room 2 0; sees go on; marked ";
    assert_reads(text, expected, &[]);
    assert_reads(&text.replace('\t', "    "), expected, &[]);
}

#[test]
fn a_two_number_header_gives_initial_and_secret_states() {
    let loaded = load("3 2\n\nb 1 1\ne c o\n\na 1 1\nu c uo\n\nc 0 0\n");
    assert_eq!(outline(&loaded), "from a|b: a u c, b e c; sees e; marked c");
    assert_eq!(loaded.model.secret, loaded.marked);
}

#[test]
fn empty_labels_are_silent() {
    for label in ["", "EMPTY_TRACE"] {
        assert_reads(&FSM.replace('ε', label), ONE_AUTOMATON, &[]);
        assert_reads(&FSM.replace('ε', label).replace('\t', " "), ONE_AUTOMATON, &[]);
    }
    let warning = "f:7: an empty label becomes ε, which nobody sees";
    assert_reads(&FSM.replace('ε', "").replace("uo", "o"), ONE_AUTOMATON, &[warning]);
}

#[test]
fn closing_events_join_the_alphabet() {
    let model = load(format!("{FSM}\nEVENTS\nspare\tuc\to\nhidden c uo\n")).model;
    assert!(model.events.iter().eq(["go", "hidden", "spare", "ε"]));
    assert_eq!(spelled(&model.events, &model.intruders[0].observes), "go|spare");
}

#[test]
fn wrong_counts_and_missing_blocks_get_warnings() {
    let text = "1\n\np\t0\t1\na\tq\tc\to\nb\tr\tc\to\n\nq\t0\t2\n";
    assert_reads(
        text,
        "from p: p a q, p b r; sees a|b; marked ",
        &[
            "f:1: this says 1 state, but the file lists 2",
            "f:5: state \"r\" has no block, so no transition leaves it",
            "f:3: this says 1, but the state has 2 transitions",
            "f:7: this says 2, but the state has 0 transitions",
        ],
    );
}

#[test]
fn doubtful_flags_are_settled_as_each_dialect_does() {
    let both = "f:4: event \"a\" is both observable and unobservable";
    assert_reads(
        "1\np 1 3\na p c uo\na p c o\nb p c 0",
        "from p: p a p, p b p; sees b; marked p",
        &[&format!("{both}; it is taken as unobservable"), "f:5: 0 is not o or uo; o is assumed"],
    );
    assert_reads(
        "1 1\n1 1 3\na 1 uo\na 1 o\nb 1 0",
        "from 1: 1 a 1, 1 b 1; sees a; marked ",
        &[&format!("{both}; the last mention wins"), "f:5: 0 is not o or uo; uo is assumed"],
    );
    let cut_short = load(FSM.replace("\tuo\n", ""));
    assert_eq!(warnings(&cut_short), ["f:7: this line lacks o or uo; o is assumed"]);
}

#[test]
fn warnings_are_capped() {
    let lines: String = (0..500).map(|target| format!("e t{target} c o\n")).collect();
    let found = warnings(&load(format!("1\np 0 500\n{lines}")));
    assert_eq!((found.len(), &*found[10]), (11, "f: 490 more warnings not shown"));
}

#[test]
fn faulty_files_are_refused() {
    assert_refuses(
        FSM,
        &[
            ("2", "4000000000", "f:1: too many states: the limit is 5,000,000"),
            ("2", "2 3", "f:1: more initial states than the 2 that the file lists"),
            ("2", "2 0", "f: the automaton has no initial state"),
            ("2", "2 states", "f:1: expected the number of states"),
            ("0\t1", "0\t99999999999999999999999", "f:3: too many transitions"),
            ("0\t1", "2\t1", "f:3: the flag of a state must be 0 or 1"),
            ("idle\t0\t1", "idle", "f:3: expected a state"),
            ("café\t1", "idle\t1", "f:6: state \"idle\" has a second block"),
            ("uo", "u", "f:7: expected a transition"),
            ("go\tcafé\tc\to", "go on café c o", "f:4: expected a transition"),
            (FSM, "0\n", "f: the automaton has no states"),
        ],
    );
}

#[test]
fn one_initial_state_is_written_in_desuma_s_dialect() {
    let marked = Overrides { secret_marked: true, ..Overrides::default() };
    let written = write_fsm(&try_read(FSM, &marked).unwrap().model, &[]);
    assert_eq!((written.text, written.warnings), (FSM.replace("uc", "c"), vec![]));

    let written = write_fsm(&awkward_model(&["a b"]).model, &[]);
    let back = load(&written.text);
    assert_eq!((back.model.states.len(), back.model.transitions.len()), (11, 10));
    assert!(outline(&back).starts_with("from a b: "));
    assert!(outline(&back).ends_with("; sees %|7; marked 7|{0,1}"));
    let renamed =
        r#"renamed 2 states that this format cannot spell: " 7" to "_7" and "a\tb" to "a_b_2""#;
    assert_eq!(written.warnings[0], renamed);
}

#[test]
fn several_initial_states_are_written_in_veip_s_dialect() {
    let written = write_fsm(&awkward_model(&["7", "%"]).model, &[]);
    assert!(written.text.starts_with("11\t2\n\n%\t1\t1\n%\t+o+\to\n\n7\t0\t1\n"));
    assert!(written.warnings[0].contains("VEiP"));
    assert!(!written.text.contains(' '));
    let model = load(&written.text).model;
    assert_eq!((model.states.len(), &*spelled(&model.states, &model.secret)), (11, "7|{0,1}"));
}

#[test]
fn the_writer_says_what_it_leaves_out() {
    assert_eq!(write_fsm(&load(FULL_MODEL).model, &[]).warnings.len(), 4);
}

#[test]
fn a_state_s_further_columns_are_ignored() {
    let text = "2\n\ns\t0\t1\tTrue\na\tt\tc\to\n\nt\t1\t0\tFalse\n";
    for text in
        [text, &text.replace('\t', " "), &text.replace("True", "1\tx").replace("False", "0")]
    {
        assert_reads(text, "from s: s a t; sees a; marked t", &[]);
        assert_reads(&text.replace("\n\n", "\n"), "from s: s a t; sees a; marked t", &[]);
    }
    // A faulty transition is not taken for a state, even where one is due.
    assert!(error("1\n1\t0\t0\na\t1\t0\to").starts_with("f:3: expected a transition"));
}

#[test]
fn controllability_is_read_and_written() {
    let loaded = try_read(FSM, &Overrides { secret_marked: true, ..Overrides::default() }).unwrap();
    assert_eq!(write_fsm(&loaded.model, &loaded.uncontrollable).text, FSM);
    let mixed = load("1\np 0 3\nb p uc o\nb p c o\na p o\nEVENTS\nx UC o\ny c o");
    assert_eq!(uncontrollable(&mixed), "b|x");

    let veip = load("2 2\np 1 1\na q uc o\nq 1 0");
    let written = write_fsm(&veip.model, &veip.uncontrollable);
    assert_eq!(written.warnings[1], "VEiP's dialect cannot say which events are uncontrollable");
}

#[test]
fn states_that_mdesops_cannot_evaluate_are_renamed() {
    let written = |states: &[&str]| {
        let transitions: Vec<_> = states.iter().map(|state| ["s", "(e)", state]).collect();
        let intruders = serde_json::json!([{"name": "I", "observes": []}]);
        let model = serde_json::json!({"initial": ["s"], "intruders": intruders, "transitions": transitions});
        let written = write_fsm(&load(model.to_string()).model, &[]);
        let back = load(&written.text).model;
        assert!(back.events.iter().eq(["(e)"]));
        (back.states.iter().collect::<Vec<_>>().join("|"), written.warnings.len())
    };
    for name in ["(idle,busy)", "(0;0)", "(1,2", "(1,2).x", "(01,2)", "('s')", "(1,,2)", "(1 2,)"] {
        assert_eq!(written(&[name]), (format!("_{name}|s"), 1));
    }
    for name in ["(0,1)", "('a, b', (-2, \"c\"),)", "f(x)"] {
        assert_eq!(written(&[name]), (format!("{name}|s"), 0));
    }
    assert_eq!(written(&["(0, 1)", "(0,1)"]), ("(0, 1)|_(0,1)|s".into(), 1));
}
