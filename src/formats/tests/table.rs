use super::*;

pub(super) const MATRIX: &str = ",,0,1\n->,p,\"{p,q}\",-\n*,q,∅,p\n";

#[test]
fn a_list_is_read_however_it_was_saved() {
    for text in [
        "->0,a,1\n1,b,*2",
        "->0\ta\t1\n1\tb\t2\n*2",
        "Next state;Input;Current state\n1;a;→0\n*2;b;1\n",
        "Homework, week 3\n\n,From,Event,To,\n,->0, \"a\" ,1,\n,,,,\n,1,b,*2,\n",
        "sep=;\nplant 1;;\n;from;event;to\n->;0;a;1\n;from;event;to\n;1;b;2\n*;2",
        "```\n| from | event | to |\n|---|---|---|\n| ->0 | a | 1 |\n| 1 | b | *2 |\n```",
    ] {
        assert_reads(text, "from 0: 0 a 1, 1 b 2; sees a|b; marked 2", &[]);
    }
}

#[test]
fn a_matrix_is_read_however_it_was_saved() {
    for text in [
        MATRIX,
        "\t0\t1\n→ p\tp, q\n* q\t\tp",
        "Graph 1\n,Input\nState,0,1\n->p,{p,q},{}\n*q,,{p}",
        "Q;0;1\n*q;-;p\n->p;p q;-",
    ] {
        assert_reads(text, "from p: p 0 p, p 0 q, q 1 p; sees 0|1; marked q", &[]);
    }
    assert_reads("Title\n,ε\n->*p,q\nq,p", "from p: p ε q, q ε p; sees ; marked p", &[]);
    let subsets = ";a\n->{p};{p,q}\n{p,q};{p}";
    assert_eq!(load(subsets).model.states.len(), 2);
}

#[test]
fn what_is_assumed_or_passed_over_gets_a_warning() {
    let (text, first) =
        ("t,a,s\ns,a,t\ns,b,t", "f: no state is marked with ->, so the first, \"t\"");
    assert!(warnings(&load(text))[0].starts_with(first));
    let told = try_read(text, &Overrides { initial: strings(&["s"]), ..Overrides::default() });
    assert_eq!(told.unwrap().warnings, []);
    let unread = load("from,event,to,observable\n->s,a,t,no");
    assert_eq!(warnings(&unread), ["f:1: the column \"observable\" is not read"]);
    assert_eq!(warnings(&load("->0,a,1.0\n1,a,2")), ["f:1: 1.0 and 1 are read as two states"]);
    let slip = load(",a,b\n->hall,hall,hal");
    assert!(warnings(&slip)[0].starts_with("f:2: the state \"hal\" has no row"));
}

#[test]
fn nothing_is_guessed() {
    for (text, expected) in [
        ("x,0,1\n0,0,1\n1,1,0", "f:1: these three columns could be a list"),
        ("von,mit,nach\ns,a,t\ns,b,t", "f:1: this row could be a header"),
        ("from,event,to\ns,a", "f:2: this row lacks a state in column 3"),
        ("from,event,to\ns,,t", "f:2: this row lacks an event"),
        ("from,event,to\ns,a,t,u", "f:2: this row has more cells"),
        ("from,event,to\ns,a,\"t\nt,b,s", "f:2: a quote in this row is never closed"),
        (",a,a\ns,s,s", "f:1: the matrix has a second column for \"a\""),
        (",a,b\ns,s,s\ns,s,s", "f:3: the matrix has a second row for \"s\""),
        (
            "Dear all, this is not a model at all\nbut a note, as you can well see",
            "f:1: no known format",
        ),
        ("name,mark\nAda,7\nBo,8", "f:1: this is no transition table"),
    ] {
        let found = error(text);
        assert!(found.starts_with(expected), "{found}");
    }
}

#[test]
fn the_library_opens_each_bare_format() {
    let aut = "des (0, 2, 2)\n(0, go, 1)\n(1, tau, 0)";
    for (text, secret) in [(TABLE, "café"), (DOT, "café"), (aut, "1")] {
        let model = crate::Model::options().secret(secret).intruder("Eve", ["go"]).parse(text);
        // The silent way back leaves Eve in doubt.
        assert!(model.unwrap().check(&crate::Settings::default()).unwrap().is_opaque);
    }
}
