use super::*;

#[test]
fn a_loop_makes_a_component_for_each_value_that_its_guard_allows() {
    let worker = automaton("W[i]", "p q", &["p e[i] q; ; = x[i] i"]) + &counter("x[i]");
    let all = load(module(&[foreach("Component", ".. 1 N", &worker)]));
    assert_eq!((all.model.states.len(), all.automata), (4, strings(&["W[1]", "W[2]"])));
    assert_eq!(steps(&[foreach("Component", ".. 1 N, != i 1", &worker)]), "p.0 e[2] q.2");
    assert_refused(
        &[foreach("Component", ".. 3 3", &worker)],
        "f:3: event \"e[3]\" is not declared",
    );
    assert_refused(&[foreach("Component", "", &worker)], "f:1: expected a range, perhaps a guard");
}

#[test]
fn an_array_an_alias_and_a_loop_stand_for_several_events() {
    let text = module(&[automaton("A", "p", &["p e p"])]);
    let expected = "from p: p e[1] p, p e[2] p; sees e[1]|e[2]; marked ";
    assert_reads(&text, expected, &[]);
    assert_reads(
        &text.replace(&term("e"), &foreach("Event", ".. 1 N", &term("e[i]"))),
        expected,
        &[],
    );

    let alias =
        wrap("EventAlias", &(term("both") + &wrap("EventListExpression", &terms("e[1], e[N]"))));
    let lists = wrap("EventAliasList", &alias) + "<ComponentList>";
    assert_reads(
        &text.replace(&term("e"), &term("both")).replace("<ComponentList>", &lists),
        expected,
        &[],
    );
}

#[test]
fn part_of_an_index_stands_for_a_row_of_an_array() {
    let text = module(&[automaton("A", "p", &["p e[2] p"])]);
    let loaded = load(text.replace("</RangeList>", &(term("{in,out}") + "</RangeList>")));
    assert!(loaded.model.events.iter().eq(["e[2][in]", "e[2][out]"]));
}

#[test]
fn every_construct_works_with_the_others() {
    let loaded = load(every_construct());
    assert_eq!(loaded.automata, ["W[1]", "W[2]", "Boss", "Lamp"]);
    let outline = outline(&loaded);
    assert!(outline.starts_with("from idle.idle.p.0.off.dark: "));
    assert!(outline.contains("busy.busy.café.2.on.dark a busy.busy.p.1.on.lit"), "{outline}");
}

#[test]
fn a_module_that_explodes_is_refused() {
    let many = foreach("Component", ".. 1 20000", &variable("x[i]", ".. 0 0", "1"));
    assert_refused(&[many], "f:2: too many components");
    let text = module(&[automaton("A", "p", &[])]);
    let cube = text.replace("</RangeList>", &(terms(".. 1 999999, .. 1 999999") + "</RangeList>"));
    assert!(error(cube).starts_with("f:1: too many items in the expanded module"));
}
