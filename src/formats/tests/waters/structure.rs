use super::*;
use crate::formats::Format;
use crate::formats::shared::diagnostic::Warnings;
use crate::formats::shared::parts::Parts;
use crate::formats::shared::source::Source;
use crate::formats::shared::xml::Xml;
use crate::formats::tools::waters;

fn parts(text: &str) -> Parts {
    let source = Source::decode("f", text.as_bytes(), &mut Warnings::default()).unwrap();
    waters::read(&Xml::parse(&source).unwrap(), &[], &mut Warnings::default()).unwrap()
}

#[test]
fn one_automaton_gives_its_reachable_part() {
    let lamp = automaton("lamp", "off lit* spare", &["off a,u lit", "off a lit"]);
    let loaded = load(module(&[lamp]));
    assert_eq!(outline(&loaded), "from off: off a lit, off u lit; sees a; marked lit");
    assert_eq!((loaded.format, &*loaded.model.name), (Format::Waters, "shop"));
    assert_eq!((loaded.model.states.len(), &*uncontrollable(&loaded)), (2, "u"));
}

#[test]
fn all_but_the_properties_are_taken_unless_some_are_picked() {
    let of_kind = |kind| {
        automaton(kind, "p q", &["p a q"]).replace("Kind=\"PLANT", &format!("Kind=\"{kind}"))
    };
    let text = module(&["PLANT", "PROPERTY", "SPEC", "SUPERVISOR"].map(of_kind));
    assert_eq!(load(&text).automata, ["PLANT", "SPEC", "SUPERVISOR"]);
    let two = picked(&text, &["SPEC,PROPERTY"]).unwrap();
    assert_eq!(
        (&*two.model.name, two.automata),
        ("SPEC||PROPERTY", strings(&["SPEC", "PROPERTY"]))
    );
    assert!(picked(&text, &["SPEK"]).unwrap_err().ends_with("(did you mean \"SPEC\"?)"));
    assert_refused(&[of_kind("PROPERTY")], "f:1: this module has only properties");
}

#[test]
fn picked_automata_bring_the_variables_that_they_mention() {
    let text = module(&[
        counter("x"),
        counter("y"),
        automaton("A", "p", &["p a p; ; = x 1"]),
        automaton("B", "q", &["q b q; == A p"]),
    ]);
    let alone = outline(&picked(&text, &["A"]).unwrap());
    assert_eq!(alone, "from p.0: p.0 a p.1, p.1 a p.1; sees a; marked ");
    let error = picked(&text, &["B"]).unwrap_err();
    assert!(
        error.starts_with("f:8: this reads the automaton \"A\", which is not taken"),
        "{error}"
    );
}

#[test]
fn blocked_events_and_false_guards_keep_an_event_in_the_alphabet() {
    let free = automaton("A", "p", &["p a,b p"]);
    for blocker in [
        blocking(&automaton("B", "q", &[]), "b"),
        automaton("B", "q", &["q b q; 0"]),
        automaton("B", "q", &["q b q; > 1 N"]),
    ] {
        assert_eq!(steps(&[free.clone(), blocker]), "p.q a p.q");
    }
    let stuck = load(module(&[free, blocking(&automaton("B", "q", &[]), "a,b")]));
    assert!(warnings(&stuck)[0].starts_with("f: no event can ever occur"));
}

#[test]
fn a_component_without_marks_is_marked_throughout() {
    let marked = |components: &[String]| {
        let loaded = load(module(components));
        spelled(&loaded.model.states, &loaded.marked)
    };
    let (plain, counting) =
        (automaton("A", "p q", &["p a q"]), automaton("B", "r*", &["r b r; ; += x 1"]));
    let marking = wrap("VariableMarking", &terms(":accepting, == x 2"));
    let x = counter("x").replace("</VariableC", &format!("{marking}</VariableC"));
    assert_eq!(marked(&[plain.clone(), counting, x]), "p.r.2|q.r.2");
    assert_eq!(
        marked(&[plain.replacen("<EventList>", &format!("<EventList>{}", term(":forbidden")), 1)]),
        ""
    );
    assert_eq!(marked(&[blocking(&plain, ":accepting")]), "");
}

#[test]
fn an_edge_from_a_group_leaves_every_member() {
    let grouped = |edges: &[&str]| {
        let inner = with_group(&automaton("A", "p q r", edges), "inner", &["q", "outer"]);
        [with_group(&inner, "outer", &["p", "inner"])]
    };
    assert_eq!(steps(&grouped(&["p a q", "outer b r"])), "p a q, p b r, q b r");
    assert_eq!(steps(&grouped(&["p a q", "q b q", "outer b r"])), "p a q, p b r, q b q");
    assert_refused(&grouped(&["inner b q", "outer b r"]), "f:3: \"inner\" and \"outer\" overlap");
    assert_refused(&grouped(&["r a outer"]), "f:3: an edge into a <GroupNode> enters every member");
}

#[test]
fn an_inner_edge_overrides_a_groups_only_where_its_guard_holds() {
    let edges = ["outer a out", "inner a mid; < x 2", "p a own; == x 0"];
    let inner = with_group(&automaton("A", "p own mid out", &edges), "inner", &["p"]);
    let components = [with_group(&inner, "outer", &["inner"]), variable("x", ".. 0 2", "1")];
    assert_eq!(steps(&components), "p.0 a own.0, p.1 a mid.1, p.2 a out.2");
}

#[test]
fn only_components_that_mention_each_other_are_fused() {
    let found = parts(&module(&[
        automaton("A", "p q*", &["p a q; ; += x 1"]),
        blocking(&automaton("Free", "r spare", &["r a r"]), "u"),
        automaton("B", "s", &["s b s; > x 0"]),
        counter("x"),
        counter("idle"),
    ]));
    assert_eq!(found.taken, ["A", "Free", "B"]);
    let [fused, free, idle] = &found.parts[..] else { panic!("{} parts", found.parts.len()) };
    assert_eq!([fused, free, idle].map(|part| &*part.body.name), ["A||B||x", "Free", "idle"]);
    assert!(fused.body.automaton.states.iter().eq(["p.s.0", "q.s.1"]));
    let table = fused.facets.iter().map(|facet| {
        format!(
            "{} of {}: {}",
            facet.name,
            facet.values.len(),
            spelled(&facet.values, &facet.value_at)
        )
    });
    assert!(table.eq(["A of 2: p|q", "B of 1: s|s", "x of 3: 0|1"]));
    assert!(free.facets.is_empty() && free.body.automaton.events.iter().eq(["a", "u"]));
    assert_eq!([free, idle].map(|part| part.body.automaton.states.len()), [2, 3]);
}

#[test]
fn faulty_modules_are_refused() {
    let (label, instance) = (term("a"), "<Instance Name='R' ModuleName='robot'/></ComponentList>");
    let text = module(&[automaton("A", "p q", &["p a q"])]);
    assert_refuses(
        &text,
        &[
            ("Initial=\"true\"", "", "f:2: the automaton \"A\" has no initial node"),
            ("Name=\"q\"", "Name=\"p\"", "f:2: two nodes are named \"p\""),
            ("Target=\"q\"", "Target=\"Q\"", "f:3: there is no node \"Q\" (did you mean \"q\"?)"),
            (&label, &term("A"), "f:3: event \"A\" is not declared"),
            (&label, "", "f:3: this edge has no event"),
            (&label, &term(":accepting"), "f:3: expected events here"),
            ("<EventList>", &format!("<EventList>{label}"), "f:2: expected propositions here"),
            ("Name=\"b\"", "Name=\"a\"", "f:1: event \"a\" is declared twice"),
            ("\"PLANT\"", "\"PLAN\"", "f:2: expected PLANT, SPEC"),
            ("\"UNCONTROLLABLE\"", "\"HIDDEN\"", "f:1: expected CONTROLLABLE"),
            ("\"false\"", "\"no\"", "f:1: expected true or false"),
            ("<Guards></Guards>", "<Timers/>", "f:3: <Timers> is not supported here"),
            ("</ComponentList>", "<Conditional/></ComponentList>", "f:5: <Conditional> is not"),
            (
                "</ComponentList>",
                instance,
                "f:5: an <Instance> of another module, \"robot\", is not",
            ),
        ],
    );
    assert_eq!(
        picked(&text.replace("</ComponentList>", instance), &["A"]).unwrap().automata,
        ["A"]
    );
    assert_refused(&[], "f:1: this module has no components");
    assert_refused(&[automaton("x", "p", &[]), counter("x")], "f:4: \"x\" is declared twice");
}
