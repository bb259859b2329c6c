//! `opx generate`, held against the verdicts of the other commands.

use serde_json::Value;

use crate::harness::{Desk, items, opx};

const KINDS: [&str; 5] = ["opaque", "leak", "joint-leak", "enforceable", "unenforceable"];

fn reachable(model: &Value) -> usize {
    let mut found = items(&model["initial"]).to_vec();
    let is_new = |found: &[Value], t: &Value| found.contains(&t[0]) && !found.contains(&t[2]);
    while let Some(way) = items(&model["transitions"]).iter().find(|t| is_new(&found, t)) {
        found.push(way[2].clone());
    }
    found.len()
}

#[test]
fn each_kind_has_its_verdicts() {
    let desk = Desk::new();
    let sizes = [(8, 2), (4, 2), (6, 1), (9, 3), (12, 2), (13, 2), (40, 5)];
    let requests = KINDS.into_iter().flat_map(|kind| sizes.map(|size| (kind, size)));
    for (kind, (states, intruders)) in requests.chain([("leak", (2, 2))]) {
        if (kind, intruders) == ("joint-leak", 1) {
            continue;
        }
        let line =
            format!("generate --kind {kind} --states {states} --intruders {intruders} --seed s");
        desk.opx(&format!("{line} -o m.json")).exits(0);
        let model: Value = serde_json::from_str(&desk.read("m.json")).unwrap();
        let counts =
            [items(&model["states"]).len(), reachable(&model), items(&model["intruders"]).len()];
        assert_eq!(counts, [states, states, intruders], "{line}");

        let (check, prune) =
            (desk.opx("check m.json --json"), desk.opx("prune m.json --json").json());
        assert_eq!(check.stderr, "", "{line}");
        let check = check.json();
        let is_right = match kind {
            "opaque" => check["jcso"] == true,
            "leak" => check["dcso"] == false,
            "joint-leak" => check["dcso"] == true,
            "enforceable" => {
                prune["jcso_enforceable"] == true && prune["iterations"].as_u64() >= Some(2)
            }
            _ => prune["dcso_enforceable"] == true && prune["surviving_states"] == 0,
        };
        assert!(is_right && check["jcso"] == (kind == "opaque"), "{line}\n{check}\n{prune}");
        let own = items(&check["intruders"]).iter().map(|intruder| &intruder["leak"]);
        for leak in own.chain([&check["joint_leak"]]).filter(|leak| !leak.is_null()) {
            assert!(items(&leak["observed"]).len() >= 2, "{line}\n{leak}");
        }
    }
}

/// Homework is graded on models that are made again, so this snapshot must never be updated.
#[test]
fn a_seed_gives_the_same_model_in_every_release() {
    let mut lines = KINDS.map(|kind| format!("generate --kind {kind} --seed week3")).to_vec();
    lines.push("generate --kind leak --states 4 --intruders 1 --seed ''".into());
    lines.push("generate --kind enforceable --states 16 --intruders 4 --seed 秘密".into());
    let models = lines.iter().map(|line| format!("{line}\n{}\n", opx(line).exits(0).json()));
    insta::assert_snapshot!(models.collect::<String>());
}

#[test]
fn a_fresh_seed_is_recorded() {
    let model = opx("generate --kind leak").exits(0).json();
    let seed = model["description"].as_str().unwrap().trim_matches(|c: char| !c.is_ascii_digit());
    assert_eq!(opx(&format!("generate --kind leak --seed {seed}")).json(), model);
    assert_eq!(items(&model["states"]).len(), 8);
}

#[test]
fn an_impossible_request_is_refused() {
    let refusals = [
        ("joint-leak --intruders 1", "needs two intruders"),
        ("opaque --states 1", "2 to 1000 states"),
        ("leak --intruders 0", "1 to 16 intruders"),
        ("leak -o m.fsm", "written as JSON"),
    ];
    for (flags, cause) in refusals {
        opx(&format!("generate --kind {flags}")).exits(2).warns(cause);
    }
}
