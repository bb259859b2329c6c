//! Plants of components that are too large to compose.

use serde_json::{Value, json};

use crate::harness::{Desk, items};

/// Each person walks a ring of four rooms, and takes the one lift on the way. There are over 3^40 states.
fn tower() -> Desk {
    let door =
        |person: usize, room: usize| format!("p{person}-{}", ["back", "in", "out", "on"][room]);
    let walk = |person| {
        (0..4).map(|room| json!([(room + 3) % 4, door(person, room), room])).collect::<Value>()
    };
    let mut components: Vec<Value> = (0..40).map(|person| json!({"name": format!("P{person}"), "initial": [0], "transitions": walk(person)})).collect();
    let rides = (0..40).flat_map(|person| {
        let busy = format!("with P{person}");
        [json!(["free", door(person, 1), busy]), json!([busy, door(person, 2), "free"])]
    });
    components.push(
        json!({"name": "Lift", "initial": ["free"], "transitions": rides.collect::<Value>()}),
    );
    let seen: Vec<String> =
        (0..40).flat_map(|person| (0..3).map(move |room| door(person, room))).collect();
    let model = json!({"components": components, "secret": [{"P0": 1, "P1": [2, 3]}], "intruders": [{"name": "Eve", "observes": seen}]});
    Desk::new().with("model", model.to_string())
}

#[test]
fn verdicts_leaks_and_repairs_need_only_a_part() {
    let desk = tower();
    let report = desk.opx("check model --no-counts --json").exits(1).json();
    assert_eq!(
        (&report["decided_on"], &report["joint_leak"]["run"]),
        (&json!(["P0", "P1", "Lift"]), &json!(["p1-in", "p1-out", "p0-in"]))
    );
    desk.opx("check model")
        .exits(1)
        .prints("P0 is in 1 and P1 is in 2")
        .prints("on P0, P1 and Lift alone");
    desk.opx("trace model p1-in p1-out p0-in")
        .exits(0)
        .prints("3. p0-in   REVEALED")
        .prints("(1,2)! or (1,3)!");
    desk.opx("trace model p1-in p0-in").exits(2);
    assert!(
        items(&desk.opx("repair model --edits remove --json").exits(0).json()["repairs"])
            .iter()
            .any(|repair| repair[0]["component"] == "Lift")
    );
    desk.opx("check model --secret P0=1+P1=1").exits(0).warns("matches no reachable state");
}

#[test]
fn what_needs_the_whole_plant_stays_undecided_at_a_limit() {
    let desk = tower();
    for command in ["prune", "enforce", "convert --flat", "export --format fsm"] {
        desk.opx(&format!("{command} model --max-memory 52M")).exits(3).warns("the whole plant");
    }
    let counted =
        desk.opx("check model --json --max-memory 52M").exits(1).warns("the whole plant").json();
    assert_eq!(
        (&counted["jcso"], &counted["intruders"][0]["observer_states"]),
        (&json!(false), &Value::Null)
    );
    desk.opx("explain model --max-memory 52M")
        .exits(0)
        .prints("Eve learns that P0 is in 1")
        .prints("needs the whole plant");
}

#[test]
fn several_files_convert_into_components() {
    let lamp = json!({"initial": ["off"], "secret": ["on"], "intruders": [{"name": "I1", "observes": ["press"]}], "transitions": [["off", "press", "on"]]});
    let desk = Desk::new()
        .with("lamp.json", lamp.to_string())
        .with("hand.fsm", "1\n\nidle\t1\t1\npress\tidle\tc\tuo\n");
    let both = desk.opx("convert lamp.json hand.fsm").exits(0).json();
    assert_eq!(
        (&both["secret"], &both["components"][1]["name"]),
        (&json!([{"lamp": "on"}]), &json!("hand"))
    );
    desk.opx("check lamp.json").exits(1);
    desk.opx("check lamp.json --with hand.fsm").exits(0);
    desk.opx("check hand.fsm --with lamp.json --secret lamp=on")
        .exits(0)
        .warns("its secret is not used");
}

/// A switch goes on only while the one before it is on, and the first only while the battery is
/// good. Whoever sees no switch go on leaves all 2^41 states entangled.
fn chain(sight: &[&[&str]]) -> Desk {
    let switch = |k: usize| {
        let own = [json!(["off", format!("on{k}"), "on"]), json!(["on", format!("off{k}"), "off"])];
        let powers = (k < 39).then(|| json!(["on", format!("on{}", k + 1), "on"]));
        let transitions = Vec::from_iter(own.into_iter().chain(powers));
        json!({"name": format!("S{k}"), "initial": ["off"], "transitions": transitions})
    };
    let moves = [["ok", "drain", "low"], ["low", "charge", "ok"], ["ok", "on0", "ok"]];
    let battery = json!({"name": "Battery", "initial": ["ok"], "transitions": moves});
    let components = Vec::from_iter([battery].into_iter().chain((0..40).map(switch)));
    let intruder = |(at, seen)| json!({"name": format!("I{at}"), "observes": seen});
    let intruders = Vec::from_iter((1..).zip(sight).map(intruder));
    let model =
        json!({"components": components, "secret": [{"Battery": "low"}], "intruders": intruders});
    Desk::new().with("model", model.to_string())
}

#[test]
fn an_entangled_plant_is_decided_stepped_explained_and_repaired_unlisted() {
    chain(&[&["on39"], &["off39"]]).opx("check model --no-counts").exits(0);

    let desk = chain(&[&["drain", "charge"]]);
    let report = desk.opx("check model --no-counts --json").exits(1).json();
    assert_eq!(
        report["intruders"][0]["leak"],
        json!({"observed": ["drain"], "run": ["drain"], "shortest": true})
    );
    let step = &desk.opx("trace model drain --json").exits(0).json()["steps"][1];
    assert_eq!((&step["revealed"], &step["joint"]), (&json!(true), &Value::Null));
    assert_eq!(step["sizes"]["joint"], json!((1_u64 << 40).to_string()));
    desk.opx("explain model").exits(0).prints("I1 learns that Battery is");
    let repairs = desk.opx("repair model --edits hide --json").exits(0).json();
    let hide = |event| json!([{"edit": "hide", "intruder": "I1", "event": event}]);
    assert_eq!(repairs["repairs"], json!([hide("charge"), hide("drain")]));
}

#[test]
fn enforcement_says_how_large_the_plant_is_that_it_cannot_list() {
    let refusal = chain(&[&["drain", "charge"]]).opx("enforce model").exits(3);
    refusal.warns("2.1e12 states").warns("too large");
}
