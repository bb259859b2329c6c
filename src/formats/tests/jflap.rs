use super::*;

/// From state 0, one transition for each label, each to a state of its own.
fn fan(labels: &[&str]) -> String {
    let arms = labels.iter().zip(1..).map(|(label, id)| {
        format!(
            "\n<state id='{id}'/>\
             <transition><from>0</from><to>{id}</to><read>{label}</read></transition>"
        )
    });
    format!("<structure><state id='0'><initial/></state>{}</structure>", arms.collect::<String>())
}

#[test]
fn states_may_lack_a_name_or_share_one() {
    let text = "<structure><state id='4'><initial/></state>\n<state id='5' name='q4'/>\
                <transition><from> 4 </from><to>5</to></transition></structure>";
    assert_reads(
        text,
        "from q4: q4 ε q4#2; sees ; marked ",
        &["f:2: two states are named \"q4\"; this one is \"q4#2\""],
    );
}

#[test]
fn a_name_element_wins_and_the_other_name_still_serves_in_flags() {
    let text = "<structure><state id='0' name='start'><name>hall</name><initial/></state>\
                <state id='1'><name>safe</name><label>x</label></state>\
                <state id='2'><name>start</name></state></structure>";
    assert!(load(text).model.states.iter().eq(["hall", "safe", "start"]));
    let flagged = |list| {
        let (secret, initial) = (strings(&[list]), strings(&[list]));
        let model = try_read(text, &Overrides { secret, initial, ..Overrides::default() })?.model;
        assert_eq!(model.secret, model.initial);
        Ok::<_, String>(spelled(&model.states, &model.secret))
    };
    for (list, states) in [("safe", "safe"), ("q1,hall", "hall|safe"), ("start,q1", "safe|start")] {
        assert_eq!(flagged(list).unwrap(), states);
    }
    assert!(flagged("q7").unwrap_err().contains("there is no state \"q7\""));
}

#[test]
fn a_label_is_one_event_with_a_warning_where_jflap_differs() {
    for (label, doubt) in [
        ("ab", r#""ab" is one event here; JFLAP reads it as "a" then "b""#),
        ("unlock", r#""l" then "o" and so on"#),
        ("a,b", "looks like a list"),
        ("[0-9]", "a range of characters"),
        ("λ", "an ordinary event"),
        (" ", "an ordinary event"),
    ] {
        let loaded = load(fan(&[label, label]));
        assert_eq!(spelled(&loaded.model.events, &loaded.model.intruders[0].observes), label);
        assert!(matches!(&warnings(&loaded)[..], [w] if w.starts_with("f:2") && w.contains(doubt)));
    }
    assert_reads(&fan(&["<!-- -->é"]), "from q0: q0 é q1; sees é; marked ", &[]);
}

#[test]
fn labels_that_jflap_tells_apart_stay_apart() {
    for (labels, events) in [
        (["a ", "a"], ["a", "a "]),
        ([" a", "a "], ["a", "a "]),
        (["", " "], [" ", "ε"]),
        (["ε", ""], ["ε", "ε#2"]),
        (["é", "e\u{301}"], ["é", "é#2"]),
    ] {
        let loaded = load(fan(&labels));
        assert!(loaded.model.events.iter().eq(events), "{}", outline(&loaded));
        let seen = labels.iter().filter(|label| !label.is_empty()).count();
        assert_eq!(loaded.model.intruders[0].observes.len(), seen);
        assert_ne!(loaded.warnings, []);
    }
    let alone = load(fan(&["a ", "\n  "]));
    assert_eq!(outline(&alone), "from q0: q0 a q1, q0 ε q2; sees a; marked ");
    assert_eq!(alone.warnings.len(), 2);
}

#[test]
fn faulty_files_are_refused() {
    assert_refuses(
        JFLAP,
        &[
            (">fa<", ">pda<", "f:2: this JFLAP file is of type \"pda\""),
            ("id=\"1\"", "id=\"0\"", "f:4: two states have the id \"0\""),
            ("<to>1</to>", "<to>2</to>", "f:5: no state has the id \"2\""),
            ("<to>1</to>", "", "f:5: this transition has no <to>"),
            ("<read/>", "<read/><read>a</read>", "f:6: <read> is repeated"),
        ],
    );
}

#[test]
fn version_8_warns_of_a_label_that_is_no_symbol() {
    assert_reads(&JFLAP_8.replace("<input>go", "<input> go "), ONE_AUTOMATON, &[]);
    assert_reads(
        &JFLAP_8.replace("<symbol>go", "<symbol>g</symbol><symbol>o"),
        ONE_AUTOMATON,
        &["f:8: the label \"go\" is one event here; JFLAP reads it as a sequence of symbols"],
    );
}

#[test]
fn faulty_files_of_version_8_are_refused() {
    let start = "\"start_state\">";
    assert_refuses(
        JFLAP_8,
        &[
            ("\"fsa\"", "\"pda\"", "f:1: this JFLAP 8 file holds no finite automaton"),
            (
                "<state_point_map>",
                "<structure type='fsa'/><state_point_map>",
                "f:10: the file holds",
            ),
            ("<id>0</id>", "<id>1</id>", "f:5: two states have the id \"1\""),
            ("<to><id>1", "<to><id>2", "f:8: no state has the id \"2\""),
            ("<input/>", "", "f:9: this fsa_trans has no <input>"),
            (start, &format!("{start}<state><id>1</id></state>"), "f:6: JFLAP has one start state"),
            (start, "\"other\">", "f: the automaton has no initial state"),
        ],
    );
}
