//! What a shell would do elsewhere.

use crate::harness::{Desk, items, opx};

#[test]
fn a_pattern_stands_for_files_only_where_files_are_listed() {
    let model = |name| opx(&format!("convert {name}")).stdout;
    let desk = Desk::new().with("[a].json", model("auction")).with("B.JSON", model("museum"));
    desk.opx("check *.json").exits(1).prints("[a].json").prints("B.JSON");
    desk.opx("check [a]*").exits(0);
    desk.opx("check *.csv").exits(2).warns("*.csv");
    desk.opx("check *.json -o B.JSON").exits(2).warns("this is the input");
    desk.opx("convert B.* --secret *").exits(2).warns(r#"there is no state "*""#);
}

#[test]
fn grade_takes_a_pattern() {
    let desk = Desk::new()
        .with("homework", include_str!("../released/6cb87d6/homework.json"))
        .with("ann.json", include_str!("../released/6cb87d6/hand-ins/ann.json"))
        .with("zoe.json", include_str!("../released/6cb87d6/hand-ins/zoe.json"));
    assert_eq!(
        items(&desk.opx("grade homework *.json --json").exits(0).json()["students"]).len(),
        2
    );
}
