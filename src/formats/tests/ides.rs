use super::*;

#[test]
fn a_flag_that_is_left_out_does_not_hold() {
    let ides = IDES.replace("<controllable/><observable/>", "");
    let nadzoru = NADZORU.replace(r#"controllable="True" observable="True""#, "");
    for (text, expected) in [(ides, "go"), (nadzoru, "go|ε")] {
        assert_reads(&text, &ONE_AUTOMATON.replace("sees go", "sees "), &[]);
        assert_eq!(uncontrollable(&load(text)), expected);
    }
    assert_eq!([IDES, NADZORU].map(|text| uncontrollable(&load(text))), ["", "ε"]);
}

#[test]
fn only_a_transition_without_an_event_is_silent() {
    assert_reads(
        &IDES.replace("<name>go</name>", "<name/>"),
        &ONE_AUTOMATON.replace("go", "(unnamed)"),
        &["f:4: this event has no name, so it is (unnamed)"],
    );
    assert_reads(
        &IDES.replace(">go<", ">ε<"),
        &ONE_AUTOMATON.replace("go", "ε#2"),
        &["f:4: the label \"ε\" looks like another, but is the event \"ε#2\""],
    );
}

#[test]
fn events_of_one_name_are_one() {
    let loaded =
        load(NADZORU.replace('ε', "go").replace("observable=\"False", "observable=\"True"));
    assert_eq!(outline(&loaded), ONE_AUTOMATON.replace('ε', "go"));
    assert_eq!(warnings(&loaded), ["f:5: two events are named \"go\", and are taken as one"]);
}

#[test]
fn a_state_without_a_name_is_called_by_its_id() {
    let text = IDES.replace("<name>idle</name>", "").replace("</data>", "<state id='9'/></data>");
    assert!(load(&text).model.states.iter().eq(["1", "9", "café"]));
    assert!(outline(&load(text.replace("café", "1"))).ends_with("1#2 go 1; sees go; marked 1"));
}

#[test]
fn faulty_files_are_refused() {
    assert_refuses(
        IDES,
        &[
            ("FSA", "TemplateDesign", "f:1: this model is of type \"TemplateDesign\""),
            ("state id=\"2\"", "state id=\"1\"", "f:3: two states have the id \"1\""),
            ("target=\"2\"", "target=\"0\"", "f:5: no state has the id \"0\""),
            ("event=\"1\"", "event=\"2\"", "f:5: no event has the id \"2\""),
            ("<observable/>", "<observeable/>", "f:4: <observeable> is not supported here"),
            ("<name>go", "<observable/><name>go", "f:4: <observable> is not supported here"),
            ("<transition id", "<edge id", "f:5: <edge> is not supported here"),
            ("<initial/>", "", "f: the automaton has no initial state"),
            (IDES, "<model type='FSA'/>", "f:1: this model has no <data>"),
        ],
    );
    assert_refuses(NADZORU, &[("\"True\"", "\"1\"", "f:2: expected true or false, found \"1\"")]);
}
