use super::*;

pub(super) const AUT: &str =
    "des (1, 3, 4)\n(1, \"f(a, \"b\")\", 0)\n(0,tau,2)\n( 2 , \"i\" , 1 )\n";

#[test]
fn labels_run_from_the_first_comma_to_the_last() {
    let expected = "from 1: 0 ε 2, 1 f(a, \"b\") 0, 2 ε 1; sees f(a, \"b\"); marked ";
    assert_reads(AUT, expected, &[]);
    assert_eq!(load(AUT).model.states.len(), 4);
    let warning = "f:1: the header says 5 transitions, but the file has 3";
    assert_reads(&AUT.replace("3, 4", "5, 4"), expected, &[warning]);
}

#[test]
fn faults_are_refused_at_their_line() {
    assert_refuses(
        AUT,
        &[
            ("3, 4", "4", "f:1: expected des (initial, transitions, states)"),
            ("3, 4", "3, 9000000", "f:1: too many states"),
            ("des (1", "des (0 1/2 1", "f:1: probabilistic"),
            ("tau,2", "tau,2 1/3 1", "f:3: probabilistic"),
            ("tau,2", "tau,4", "f:3: there is no state 4"),
            ("tau,2", "tau,x", "f:3: expected a number"),
            ("tau,2)", "tau,2", "f:3: expected (from, label, to)"),
            ("tau", "\"tau", "f:3: this label's quote is never closed"),
            ("tau", "", "f:3: the label is empty"),
        ],
    );
}
