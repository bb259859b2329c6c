//! Whole files, as other tools write them, that are easy to misread.

use super::*;

#[test]
fn each_gives_its_automaton() {
    for (text, expected, warnings) in [
        (include_str!("event-option.gen"), "from s: s a t, s b s; sees b; marked t", 0),
        (
            include_str!("system.vio"),
            "from shut: ajar slip shut, shut open ajar; sees open; marked ajar",
            0,
        ),
        (include_str!("fourth-column.fsm"), "from s: s a t; sees a; marked t", 0),
        (include_str!("controllable.fsm"), "from s: s a t, t b s; sees a; marked t", 0),
        (include_str!("lamp.wmod"), "from off: off press lit; sees press; marked lit", 0),
        (include_str!("version8.jflap"), "from start: start x hidden; sees x; marked hidden", 0),
        (include_str!("name-element.jff"), "from hall: hall a safe; sees a; marked safe", 0),
        (
            include_str!("word-label.jff"),
            "from s: m b cover, s a m, s ab secret; sees a|ab|b; marked secret",
            1,
        ),
        (
            include_str!("padded-label.jff"),
            "from start: start a plain, start a  hidden; sees a|a ; marked hidden",
            2,
        ),
    ] {
        let loaded = load(text);
        assert_eq!((&*outline(&loaded), loaded.warnings.len()), (expected, warnings));
    }
}
