use super::*;

/// One automaton with the one node `p`, and the counters `x` and `y`.
fn counting(edges: &[&str]) -> [String; 3] {
    [automaton("A", "p", edges), counter("x"), counter("y")]
}

#[test]
fn guards_hold_before_a_step_and_a_range_ends_it() {
    assert_eq!(steps(&counting(&["p a p; == x 0; = x 1"])), "p.0.0 a p.1.0");
    assert_eq!(steps(&counting(&["p a p; ; += x 1"])), "p.0.0 a p.1.0, p.1.0 a p.2.0");
    assert_eq!(steps(&counting(&["p a p; ; -= x 1", "p b p; >= x 0, < x 0"])), "");
}

#[test]
fn actions_happen_at_once() {
    let swap = counting(&["p a p; == + x y 0; = x 2", "p b p; != x y; = x y, = y x"]);
    assert_eq!(steps(&swap), "p.0.0 a p.2.0, p.0.2 b p.2.0, p.2.0 b p.0.2");
}

#[test]
fn automata_must_agree_on_what_they_assign() {
    let with = |action| {
        let other = automaton("B", "q", &[&format!("q a q; == x 0; {action}")]);
        steps(&[automaton("A", "p", &["p a p; ; += x 1"]), other, counter("x")])
    };
    assert_eq!(["+= x 1", "= x 1", ""].map(with), ["p.q.0 a p.q.1"; 3]);
    assert_eq!(with("= x 2"), "");
}

#[test]
fn operators_work_as_in_java() {
    for (expression, value) in [
        ("/ neg x 2", -3),
        ("% neg x 2", -1),
        ("- * x N 20", -6),
        ("+ <= x 7 > x 7", 1),
        ("| == x 7 / 1 0", 1),
        ("& ! == x 7 / 1 0", 0),
        ("& true ! false", 1),
        ("\\ite > x 7 / 1 0 4", 4),
        ("\\min x 3", 3),
        ("\\max x 3", 7),
    ] {
        let edge = format!("p a q; ; = x {expression}");
        let components = [automaton("A", "p q", &[&edge]), variable("x", ".. -9 9", "== x 7")];
        assert_eq!(steps(&components), format!("p.7 a q.{value}"), "{expression}");
    }
}

#[test]
fn a_variable_starts_at_every_value_that_its_predicate_allows() {
    let paint = automaton("A", "p", &["p a p; == hue red; = hue blue"]);
    let loaded = load(module(&[paint, variable("hue", "{red,green,blue}", "!= hue blue")]));
    assert!(outline(&loaded).starts_with("from p.green|p.red: p.red a p.blue;"));
}

#[test]
fn a_guard_may_read_a_node_or_a_next_value() {
    let watcher = automaton("A", "p", &["p a p; == B lit"]);
    assert_eq!(
        steps(&[watcher, automaton("B", "off lit", &["off b lit"])]),
        "p.lit a p.lit, p.off b p.lit"
    );
    assert_eq!(steps(&counting(&["p a p; == x 0, > ' x x"])), "p.0.0 a p.1.0, p.0.0 a p.2.0");
    assert_eq!(steps(&counting(&["p a p; < ' x 2; += x 1"])), "p.0.0 a p.1.0");
    assert_eq!(steps(&counting(&["p a p; == x 0; = x ' y, = y 2"])), "p.0.0 a p.2.2");
}

#[test]
fn a_step_that_might_leave_a_variable_free_is_refused() {
    assert_refused(
        &counting(&["p a p; == x 0; = x 1", "p a p; == x 1"]),
        "f:4: this edge leaves \"x\" unassigned, although another edge of \"a\" assigns it",
    );
    assert_eq!(steps(&counting(&["p a p; & == x 0 0; = x 1", "p a p"])), "p.0.0 a p.0.0");
    assert_eq!(steps(&counting(&["p a p; == x 0; = x 1", "p a p; == x 2"])), "p.0.0 a p.1.0");
}

#[test]
fn a_doubtful_step_that_another_automaton_forbids_does_no_harm() {
    for second in ["q a p", "q a p; ; = x / 1 0", "q a p; / 1 - x 1; = x 0"] {
        let risky = automaton("A", "p q", &["p a q; ; = x 1", second]);
        assert_refused(&[risky.clone(), counter("x")], "f:4: ");
        let once = automaton("Once", "r s", &["r a s"]);
        assert_eq!(steps(&[risky, once, counter("x")]), "p.0.r a q.1.s");
    }
}

#[test]
fn expressions_without_an_established_meaning_are_refused() {
    let fails = "in a reachable state, this edge fails:";
    for (rule, cause) in [
        ("; = x / 1 y", &*format!("{fails} division by zero")),
        ("+ x 2", &format!("{fails} 2 is used as a truth value")),
        ("; = x + + x 1 2147483647", &format!("{fails} a result does not fit in 32 bits")),
        ("== x 2147483648", "expected an integer of 32 bits"),
        ("== X 0", "\"X\" is not declared (did you mean \"x\"?)"),
        ("== x p", "expected a number here"),
        ("< A p", "expected a number here"),
        ("== A 0", "expected an enumeration's value or a node"),
        ("= x 1", "the operator \"=\" is not supported here"),
        ("; *= x 2", "the operator \"*=\" is not supported here"),
        ("; = N 1", "expected a variable"),
    ] {
        assert_refused(&counting(&[&format!("p a p; {rule}")]), &format!("f:3: {cause}"));
    }
    let clash = [automaton("A", "p", &["p a p; == v A"]), variable("v", "{A,B}", "== v B")];
    assert_refused(&clash, "f:3: \"A\" is both a value of \"v\" and a declared name");
}

#[test]
fn faulty_variables_are_refused() {
    for (range, initial, cause) in [
        (".. 0 2", "== v 3", "no value of \"v\" satisfies this"),
        (".. 0 2", "== v x", "this may read only the value of \"v\""),
        (".. 0 x", "1", "this must be constant, but reads \"x\""),
        ("N", "1", "expected a range or an enumeration"),
        ("{on,on}", "1", "\"on\" is declared twice"),
        (".. -2147483648 2147483647", "1", "too many values in a range"),
    ] {
        let components = [counter("x"), variable("v", range, initial), automaton("A", "p", &[])];
        assert_refused(&components, &format!("f:3: {cause}"));
    }
}

#[test]
fn a_long_guard_is_read_and_an_endless_one_refused() {
    let guard = |terms| format!("p a p; {}== x 0{}", "| ".repeat(terms), " == x 1".repeat(terms));
    assert_eq!(steps(&counting(&[&guard(185)])), "p.0.0 a p.0.0");
    assert_refused(&counting(&[&guard(250)]), "f:3: too many levels of nesting");
}
