//! What each command prints for a person, with its exit code.

use insta::assert_snapshot;

use crate::harness::{Desk, opx};

fn transcript(lines: &[&str]) -> String {
    Desk::new().transcript(lines)
}

#[test]
fn check() {
    assert_snapshot!(transcript(&[
        "check two-intruders",
        "check ballot",
        "check museum --secret lobby",
        "check insider",
        "check submarine --k 2",
    ]));
}

#[test]
fn trace() {
    assert_snapshot!(transcript(&[
        "trace two-intruders cab",
        "trace location-privacy north wifiA --insertion joint",
        "trace submarine dive ping rise --k 2",
        "trace login hello --insertion local",
    ]));
}

#[test]
fn prune() {
    assert_snapshot!(transcript(&[
        "prune two-intruders",
        "prune smart-home --list",
        "prune auction",
        "prune login",
    ]));
}

#[test]
fn enforce() {
    assert_snapshot!(transcript(&[
        "enforce museum",
        "enforce location-privacy --rule consistent",
        "enforce courier",
        "enforce courier --scope local",
        "enforce museum --max-insert 0",
    ]));
}

#[test]
fn explain() {
    assert_snapshot!(transcript(&[
        "explain two-intruders",
        "explain smart-home",
        "explain taxi",
        "explain ballot",
        "explain submarine --k 2",
    ]));
}

#[test]
fn repair() {
    assert_snapshot!(transcript(&[
        "repair two-intruders",
        "repair login --edits remove --goal enforceable",
        "repair ballot",
        "repair login --secret idle,prompt,user,admin,root",
    ]));
}

#[test]
fn ascii_leaves_no_other_symbol() {
    for line in [
        "check two-intruders",
        "trace two-intruders cab --insertion joint",
        "prune two-intruders --list",
        "enforce courier",
        "explain smart-home",
        "explain tip-off",
        "explain insider",
    ] {
        assert!(!opx(line).stdout.is_ascii(), "{line}");
        let answer = opx(&format!("{line} --ascii"));
        assert!(!answer.stdout.is_empty() && answer.stdout.is_ascii(), "{}", answer.transcript());
    }
}
