use super::*;

fn graph(statements: &str) -> String {
    format!("digraph {{ __start -> s\n{statements}\n}}")
}

#[test]
fn statements_follow_the_grammar_of_graphviz() {
    for (statements, expected) in [
        ("s -> t -> u [label=a]", "s a t, t a u; sees a; marked "),
        ("s -> {t u} [color=red][label=a;]", "s a t, s a u; sees a; marked "),
        ("s:n, t:p:w -> é [label=-.5]", "s -.5 é, t -.5 é; sees -.5; marked "),
        ("{ EDGE [label=a] s -> t } t -> s [label=b]", "s a t, t b s; sees a|b; marked "),
        ("node [shape=doublecircle] s -> t [label=a]", "s a t; sees a; marked t"),
        ("node [peripheries=2] t [peripheries=1] u", "; sees ; marked u"),
        ("t [shape=doublecircle] t [shape=circle]", "; sees ; marked t"),
        ("subgraph x { node [peripheries=2] } t subgraph x { u }", "; sees ; marked u"),
        ("s -> s [label=\"a\" /**/ + \"\\\nb\"] # c", "s ab s; sees ab; marked "),
        (
            r#"s -> s [label="a\n b\l\"\\n&amp;"]"#,
            r#"s "\n& s, s a s, s b s; sees "\n&|a|b; marked "#,
        ),
        (
            "label=<<b>x</b>> s -> s [label=\"f(x,y) / 1\"]",
            "s f(x,y) / 1 s; sees f(x,y) / 1; marked ",
        ),
        ("s -> t [label=\"ε.Door\"]", "s ε.Door t; sees ; marked "),
        ("s -> t [label=\"&epsilon;\"]", "s ε t; sees ; marked "),
    ] {
        assert_reads(&graph(statements), &format!("from s: {expected}"), &[]);
    }
    let strict = format!("strict {}", graph("s -> t [label=a] s -> t [label=b]"));
    assert_reads(&strict, "from s: s b t; sees b; marked ", &[]);
}

#[test]
fn start_arrows_are_no_states() {
    for start in [
        "x [style=invis] x -> s",
        "x [shape=point] x -> s [label=start]",
        "x [shape=plaintext, label=\"\"] x -> s",
        "\"\" -> s",
        "__init_s -> s",
        "s [root=true]",
    ] {
        let loaded = load(format!("digraph {{ {start} s -> t [label=a] t [shape=none] }}"));
        assert_eq!(outline(&loaded), "from s: s a t; sees a; marked ");
        assert_eq!((loaded.model.states.len(), loaded.warnings), (2, vec![]));
    }
    assert!(error("digraph { s -> t [label=a] }").contains("--initial"));
}

#[test]
fn labels_name_states_only_if_they_all_differ() {
    let text = graph("s [label=hall] t [label=safe] s -> t [label=a]");
    assert_reads(&text, "from hall: hall a safe; sees a; marked ", &[]);
    assert_reads(&text.replace("safe", "hall"), "from s: s a t; sees a; marked ", &[]);
    let by_id = try_read(&text, &Overrides { initial: strings(&["t"]), ..Overrides::default() });
    assert!(outline(&by_id.unwrap()).starts_with("from safe:"));
}

#[test]
fn doubtful_edges_get_a_warning_at_their_line() {
    for (statement, transitions, warning) in [
        ("s -> t", 1, "this edge has no label"),
        ("s -> t [style=invis]", 0, "this edge is invisible"),
        ("s -> t -> s [label=\"a,b\"]", 2, "the label \"a,b\" looks like a choice"),
        ("s -> t [label=\"a:0.5\"]", 1, "the label \"a:0.5\" seems to hold a probability"),
        ("s -> t [label=λ]", 1, "the label \"λ\" is an ordinary event"),
        ("s -> t [label=a dir=back]", 1, "dir draws an arrow backwards"),
        ("x [shape=point] x -> s [label=a]", 0, "this is a start arrow"),
    ] {
        let loaded = load(graph(statement));
        assert_eq!(loaded.model.transitions.len(), transitions, "{statement}");
        let found = warnings(&loaded);
        assert!(
            matches!(&found[..], [it] if it.starts_with(&format!("f:2: {warning}"))),
            "{found:?}"
        );
    }
}

#[test]
fn faults_are_refused_at_their_line() {
    let text = graph("s -> t [label=a]");
    assert_refuses(
        &text,
        &[
            ("digraph", "graph", "f:1: this graph's edges have no direction"),
            ("=a", "=<a<br/>b>", "f:2: HTML labels are not read"),
            ("=a", "=\"a", "f:2: this quote is never closed"),
            ("=a", "=1a", "f:2: unexpected \"1a\""),
            ("=a", "", "f:2: expected =, but found \"]\""),
            ("-> t", "-- t", "f:2: expected ->"),
            ("-> t", "-> node", "f:2: expected a node, but found \"node\""),
            ("\n}", "", "f:1: this { is never closed"),
            ("\n}", "\n} digraph {}", "f:3: the graph has ended"),
            ("-> t", &"{".repeat(100_000), "f:2: too many levels of nesting"),
        ],
    );
}
