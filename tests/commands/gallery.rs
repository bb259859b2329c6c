//! Each claim in each built-in model's description.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::export::dot_nodes;
use crate::harness::{Desk, items, opx};

fn report(line: &str) -> Value {
    opx(&format!("{line} --json")).json()
}

fn end_of(trace: &str) -> Value {
    items(&report(&format!("trace {trace}"))["steps"]).last().unwrap().clone()
}

fn sight(model: &str, intruder: usize) -> Value {
    report(&format!("convert {model}"))["intruders"][intruder]["observes"].clone()
}

#[track_caller]
fn assert_leaks_only_jointly(model: &str) {
    let check = report(&format!("check {model}"));
    assert_eq!((&check["dcso"], &check["jcso"]), (&json!(true), &json!(false)));
}

#[track_caller]
fn assert_one_hidden_event_repairs(model: &str) {
    let repairs = &report(&format!("repair {model}"))["repairs"];
    assert_eq!((items(&repairs[0]).len(), &repairs[0][0]["edit"]), (1, &json!("hide")));
}

/// The text that the tests below stand behind.
#[test]
fn listing() {
    assert_snapshot!(opx("models").exits(0).stdout);
}

#[test]
fn every_file_is_built_in_under_its_own_name() {
    let listed = report("models");
    let directory = concat!(env!("CARGO_MANIFEST_DIR"), "/models");
    assert_eq!(items(&listed["models"]).len(), std::fs::read_dir(directory).unwrap().count());
    for name in items(&listed["models"]).iter().map(|model| model["name"].as_str().unwrap()) {
        let file = std::fs::read_to_string(format!("{directory}/{name}.json")).unwrap();
        let converted = opx(&format!("convert {name}")).exits(0);
        assert_eq!((converted.stdout, converted.stderr), (file.replace('\r', ""), String::new()));
    }
}

#[test]
fn museum() {
    assert_eq!(sight("museum", 0), json!(["door", "lift", "stairs"]));
    assert_eq!(end_of("museum door lift")["believed"], json!([["vault"]]));
    let hidden = end_of("museum door lift --insertion local");
    assert_eq!(hidden["outputs"], json!([["door", "lift"]]));
    assert_eq!(hidden["revealed"], false);

    let run = json!({"events": ["door", "lift"], "outputs": [[["door"]], [["stairs", "lift"]]]});
    let desk = Desk::new().with("run", run.to_string());
    let stranded = &desk.opx("trace museum --run run --json").json()["steps"][2];
    assert_eq!(stranded["believed"], json!([["roof"]]));
    assert_eq!(stranded["revealed"], false);
    let ais = opx("export museum --what ais --format dot").prints("\"{cafe},{vault!}\"");
    assert!(!dot_nodes(&ais.stdout).iter().any(|node| node.contains("{roof},{vault!}")));
}

#[test]
fn two_intruders() {
    assert_eq!(sight("two-intruders", 0), json!(["b", "c", "d"]));
    assert_eq!(sight("two-intruders", 1), json!(["a", "c", "d"]));
    assert!(items(&report("check two-intruders")["intruders"]).iter().all(|i| i["cso"] == false));
    let end = end_of("two-intruders cab");
    assert_eq!(end["believed"], json!([["5", "6"], ["4", "6"]]));
    assert_eq!(end["joint"], json!(["6"]));
    opx("prune two-intruders").exits(0).prints("21 of 25 states survive");
}

#[test]
fn location_privacy() {
    assert_leaks_only_jointly("location-privacy");
    assert_eq!(end_of("location-privacy north wifiA")["joint"], json!(["clinic"]));
    opx("enforce location-privacy").exits(0);
    assert_one_hidden_event_repairs("location-privacy");
}

#[test]
fn smart_home() {
    assert_eq!(sight("smart-home", 0), json!(["kettle", "tv", "off"]));
    assert_eq!(sight("smart-home", 1), json!(["alarm", "tv", "lock"]));
    assert_leaks_only_jointly("smart-home");
    assert_eq!(end_of("smart-home alarm kettle off lock")["joint"], json!(["away"]));
    for rule in ["paper", "coordinator", "consistent"] {
        let pruned = opx(&format!("prune smart-home --rule {rule} --json")).exits(1).json();
        assert_eq!(pruned["iterations"], 5);
    }
    assert_one_hidden_event_repairs("smart-home");
}

#[test]
fn login() {
    assert_eq!(end_of("login hello pass")["believed"], json!([["user", "admin"]]));
    assert_eq!(end_of("login hello pass token")["believed"], json!([["root"]]));
    opx("enforce login --scope local").exits(1);
    opx("explain login")
        .prints("No insertion can fool Sniffer")
        .prints("token tells it that the plant is in root");
}

#[test]
fn ballot() {
    let believed = |mark| end_of(&format!("ballot sign enter {mark} drop"))["believed"].clone();
    assert_eq!(believed("tick"), believed("cross"));
    opx("check ballot").exits(0);
    let enforced = opx("enforce ballot").exits(0).prints("It inserts nothing");
    assert!(!enforced.stdout.contains("inserts at most"));
}

#[test]
fn three_guards() {
    assert_leaks_only_jointly("three-guards");
    let [ann, bob, cyd] = ["Ann=gate,boat", "Bob=door", "Cyd=stairs"];
    for (one, other, code) in [(ann, cyd, 1), (ann, bob, 0), (bob, cyd, 0)] {
        opx(&format!("check three-guards --intruder {one} --intruder {other}")).exits(code);
    }
    opx("explain three-guards").prints("Together, Ann and Cyd learn that the plant is in tower");
    opx("enforce three-guards --rule coordinator").exits(0);
    opx("enforce three-guards --rule consistent").exits(1);
}

#[test]
fn auction() {
    assert_eq!((sight("auction", 0), sight("auction", 1)), (json!(["bidAnn"]), json!(["bidBob"])));
    opx("check auction").exits(0);
    assert_eq!(end_of("auction bidAnn bidBob")["actual"], json!(["annWon"]));
    assert_eq!(report("prune auction")["surviving_states"], 0);
    opx("prune auction --rule coordinator").exits(0).prints("5 of 5 states survive");
}

#[test]
fn courier() {
    let shown = |run| end_of(&format!("courier {run} --insertion joint"))["outputs"][1].clone();
    assert_eq!(shown("park"), json!(["fuel", "park"]));
    assert_eq!(shown("bridge park"), json!(["park"]));
    assert_eq!(sight("courier", 1), json!(["park", "fuel"]));
    assert_eq!(opx("enforce courier --json").exits(0).json()["local_search"], "exhausted");
}

#[test]
fn tip_off() {
    opx("check tip-off --notion current-state").exits(0);
    opx("check tip-off")
        .exits(1)
        .prints("learns that the run began in legal.\n  on the run print lift");
}

#[test]
fn taxi() {
    let estimate = |run| {
        let end = end_of(&format!("taxi {run}"));
        (end["joint"].clone(), end["revealed"] == true)
    };
    assert_eq!(estimate("east"), (json!(["embassy→tunnel"]), false));
    assert_eq!(estimate("north toll"), (json!(["embassy→airport", "hotel→airport"]), false));
    assert_eq!(estimate("east toll"), (json!(["embassy→airport"]), true));
}

#[test]
fn insider() {
    assert_eq!(sight("insider", 0), json!(["read", "zip", "mail"]));
    for (run, is_proof) in [("read copy mail", false), ("read zip copy mail", true)] {
        assert_eq!(end_of(&format!("insider {run}"))["revealed"], is_proof);
        let states = end_of(&format!("insider {run} --notion current-state --secret desk"));
        assert_eq!(states["joint"], json!(["sent"]));
    }
}

#[test]
fn submarine() {
    for flags in ["", "--k 0", "--notion current-state"] {
        opx(&format!("check submarine {flags}")).exits(0);
    }
    for flags in ["--k 2", "--k 3", "--notion infinite-step"] {
        let check = opx(&format!("check submarine {flags} --json")).exits(1).json();
        let leak = &check["intruders"][0]["leak"];
        assert_eq!(leak["observed"], json!(["dive", "ping", "rise"]));
        assert_eq!(leak["steps_ago"], 2);
    }
}

#[test]
fn campus() {
    let model = report("convert campus");
    assert_eq!((items(&model["states"]).len(), &model["secret"]), (25, &json!(["D4", "E5"])));
    for (intruder, missed) in [(0, "dorm"), (1, "lawn")] {
        let seen = items(&model["intruders"][intruder]["observes"]);
        let unseen = items(&model["events"]).iter().filter(|event| !seen.contains(event));
        assert_eq!(unseen.collect::<Vec<_>>(), [missed]);
    }
    assert_leaks_only_jointly("campus");
    opx("enforce campus --json").exits(0);
    // The refusal to draw it gives its size, without the time that pruning takes.
    opx("export campus --what product --format dot").exits(2).warns("it has 229,744 states");
}

#[test]
fn bank() {
    assert_leaks_only_jointly("bank");
    assert_eq!(report("check bank")["decided_on"], json!(["Clerk", "Door"]));
    assert_eq!(end_of("bank code enter")["joint"], json!(["vault.open.up"]));
}

#[test]
fn proxy() {
    assert_eq!(end_of("proxy door badge")["believed"], json!([["archive"]]));
    let steps = &report("trace proxy door badge stairs --insertion local")["steps"];
    assert_eq!(steps[2]["outputs"], json!([[]]));
    assert_eq!(steps[3]["outputs"], json!([["coffee", "stairs"]]));

    let mut model = report("convert proxy");
    assert_eq!((&model["insertable"], &model["erasable"]), (&json!(["coffee"]), &json!(["badge"])));
    model.as_object_mut().unwrap().retain(|key, _| key != "insertable" && key != "erasable");
    let desk = Desk::new().with("model", model.to_string());
    desk.opx("enforce model").exits(1);
    desk.opx("explain model").prints("badge could be erased");
}
