use super::*;

/// Starts in state 0, and marks state 1. An event in capitals is unobservable.
fn automaton(name: &str, transitions: &[(u8, &str, u8)]) -> String {
    let mut events: Vec<&str> = transitions.iter().map(|transition| transition.1).collect();
    events.dedup();
    let events = events.iter().map(|id| {
        let label = id.to_lowercase();
        format!("<Event id='{id}' label='{label}' observable='{}'/>", label == *id)
    });
    let transitions = transitions.iter().map(|(from, event, to)| {
        format!("<Transition source='{from}' dest='{to}' event='{event}'/>")
    });
    let states = "<State id='0' initial='true'/><State id='1' accepting='true'/><State id='2'/>";
    format!(
        "\n<Automaton name='{name}'><Events>{}</Events><States>{states}</States>\
         <Transitions>{}</Transitions></Automaton>",
        events.collect::<String>(),
        transitions.collect::<String>()
    )
}

fn project() -> String {
    let left = automaton("left", &[(0, "a", 1), (1, "s", 0), (1, "s", 2), (0, "never", 2)]);
    let right = automaton("right, 2", &[(0, "S", 1), (2, "never", 0)]);
    let net = "<PetriNet><Transitions><Transition id='t'/></Transitions></PetriNet>";
    format!("<Document><Automata>{left}{right}</Automata>{net}</Document>")
}

#[test]
fn several_automata_are_components_unless_some_are_picked() {
    let all = read("f", project().as_bytes(), &Overrides::default()).unwrap();
    assert_eq!(all.what_was_taken().unwrap(), "composed of its automata left, right, 2");
    assert_eq!(
        outline(&load(project())),
        outline(&picked(&project(), &["left", "right, 2"]).unwrap())
    );
    let right = picked(&project(), &["right, 2", "right, 2"]).unwrap();
    assert_eq!(outline(&right), "from 0: 0 s 1, 2 never 0; sees never; marked 1");
    assert!(picked(&project(), &["lfet"]).unwrap_err().ends_with("(did you mean \"left\"?)"));
}

#[test]
fn picked_automata_move_together_on_shared_events() {
    let both = picked(&project(), &["left", "right, 2"]).unwrap();
    let transitions = "0.0 a 1.0, 0.1 a 1.1, 1.0 s 0.1, 1.0 s 2.1";
    assert_eq!(outline(&both), format!("from 0.0: {transitions}; sees a|never; marked 1.1"));
    assert_eq!((&*both.model.name, both.model.states.len()), ("left||right, 2", 5));
    assert_eq!(
        warnings(&both),
        ["f:3: event \"s\" is both observable and unobservable; it is taken as unobservable"]
    );
}

#[test]
fn composed_states_with_one_name_stay_distinct() {
    let named = |text: String, zero: &str, one: &str| {
        let text = text.replace("<State id='0'", &format!("<State name='{zero}' id='0'"));
        text.replace("<State id='1'", &format!("<State name='{one}' id='1'"))
    };
    let left = named(automaton("l", &[(0, "e", 1)]), "a", "a.b");
    let right = named(automaton("r", &[(0, "e", 1)]), "b.c", "c");
    let both = picked(&format!("<Automata>{left}{right}</Automata>"), &["l,r"]).unwrap();
    assert_eq!(outline(&both), "from a.b.c: a.b.c e a.b.c#2; sees e; marked a.b.c#2");
}

#[test]
fn a_composition_that_explodes_stops_at_the_budget() {
    let names: Vec<String> = (0..70).map(|number| format!("p{number}")).collect();
    let parts = names.iter().map(|name| automaton(name, &[(0, "e", 1), (0, "e", 2)]));
    let text = format!("<Automata>{}</Automata>", parts.collect::<String>());
    let flags = Overrides { automata: vec![names.join(",").into()], ..Overrides::default() };
    let stop = crate::formats::read_within(
        "f",
        text.as_bytes(),
        &flags,
        &Budget::unlimited().with_effort(100_000),
    )
    .unwrap_err();
    assert!(stop.to_string().contains("the whole plant"), "{stop}");
}

#[test]
fn faulty_supremica_files_are_refused() {
    let attributes: String = (0..200).map(|number| format!(" a{number}=''")).collect();
    assert_refuses(
        SUPREMICA,
        &[
            ("id=\"idle\"", "id=\"0\"", "f:4: two states have the id \"0\""),
            ("id=\"-1\"", "id=\"0\"", "f:3: two events have the id \"0\""),
            ("dest=\"0\"", "dest=\"9\"", "f:6: no state has the id \"9\""),
            ("dest=\"0\"", "", "f:6: \"dest\" is missing here"),
            ("TRUE", "ture", "f:4: expected true or false, found \"ture\""),
            ("</States>", "</State>", "f:4: invalid XML: expected 'States' tag, not 'State'"),
            ("</Automata>", "", "f:8: the file ends before its XML does"),
            (
                "<Automata>",
                "<!DOCTYPE a [<!ENTITY e 'x'>]><Automata>",
                "f:2: XML entity declarations",
            ),
            ("<Events>", &"<a>".repeat(10_000), "f:3: too many levels of nesting"),
            ("<Events>", &format!("<Events{attributes}>"), "f:3: too many attributes"),
            (SUPREMICA, "<Automata/>", "f:1: the file holds no automaton"),
            (SUPREMICA, "<XmlAutomaton/>", "f:1: no known format starts with <XmlAutomaton>"),
        ],
    );
}

#[test]
fn a_doctype_without_entities_is_ignored() {
    for doctype in ["<!DOCTYPE Automata SYSTEM 'a.dtd'>", "<!DOCTYPE a [<!ELEMENT a ANY>]>"] {
        assert_reads(&SUPREMICA.replace("?>", &format!("?>{doctype}")), ONE_AUTOMATON, &[]);
    }
}

#[test]
fn an_event_is_uncontrollable_when_any_automaton_says_so() {
    let text = project().replace("id='S'", "id='S' controllable='false'");
    let both = picked(&text, &["left", "right, 2"]).unwrap();
    assert_eq!(
        (uncontrollable(&both), both.automata),
        ("s".into(), strings(&["left", "right, 2"]))
    );
    assert_eq!(uncontrollable(&picked(&text, &["left"]).unwrap()), "");
}
