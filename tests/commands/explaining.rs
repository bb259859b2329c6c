//! What the short forms say first, and what they leave to `--all`.

use serde_json::json;

use crate::harness::{Desk, items};

fn warehouse() -> Desk {
    Desk::new().with("model", include_str!("../models/warehouse.json"))
}

#[test]
fn the_warehouses_cause_is_named() {
    let answer = warehouse().opx("explain model").exits(0);
    let lines: Vec<&str> = answer.stdout.lines().collect();
    assert_eq!(lines[0], "CorridorCamera learns that CourierRobot is in pharmacy_vault.");
    assert_eq!(lines[6], " 4  cleaner_starts_charging        impossible: ChargingStation is busy");
    answer.prints("charging       PowerMeter would have seen courier_starts_charging");

    let story = &warehouse().opx("explain model --json").json()["findings"][0]["stories"][0];
    assert_eq!(
        (&story["refused_by"], &story["event"]),
        (&json!("ChargingStation"), &json!("cleaner_starts_charging"))
    );
}

#[test]
fn many_intruders_are_summed_up() {
    let intruders = (0..16).map(|i| format!(" --intruder Spy{i}=hello,pass,token,bye"));
    let line = |command| format!("{command} login{}", intruders.clone().collect::<String>());
    let claims = |text: &str| text.matches("learns that the plant is in root").count();
    let check = Desk::new().opx(&line("check")).prints("13 more intruders can find out alone.");
    let short = Desk::new().opx(&line("explain")).prints("--all tells of 13 more intruders");
    let short = short.prints("It would be enforceable if token could be erased.");
    let all = Desk::new().opx(&line("explain --all"));
    assert_eq!([&check, &short, &all].map(|answer| claims(&answer.stdout)), [3, 3, 16]);
}

#[test]
fn a_long_machine_is_summed_up_by_the_moves_that_change_something() {
    let desk = warehouse();
    let machines = desk.opx("enforce model --scope local --json").json();
    let moves = items(&machines["local_functions"]).iter().flat_map(|it| items(&it["moves"]));
    let rows = |flags| {
        let answer = desk.opx(&format!("enforce model --scope local {flags}")).exits(0);
        let is_move = |line: &&str| {
            line.strip_prefix("  ").is_some_and(|it| it.starts_with(char::is_numeric))
        };
        answer.stdout.lines().filter(is_move).map(String::from).collect::<Vec<_>>()
    };
    assert_eq!(rows("--all").len(), moves.count());
    let (short, inserts) = (rows(""), |row: &&String| row.contains('+'));
    // The meter's six moves are few enough to list. The camera's are those that insert.
    assert_eq!((short.len(), short.iter().filter(inserts).count()), (6 + 4, 4), "{short:?}");
}

#[test]
fn the_readmes_models_give_what_it_says() {
    let readme = include_str!("../../README.md").replace('\r', "");
    let blocks = |kind: &'static str| {
        readme.split("```").filter_map(move |block| block.strip_prefix(kind)).collect::<Vec<_>>()
    };
    let (&[flat, components], &[said]) = (&blocks("json\n")[..], &blocks("text\n")[..]) else {
        panic!("the README has two models, and the explanation of the second");
    };
    let desk = Desk::new().with("flat", flat).with("components", components);
    assert_eq!(desk.opx("check flat").exits(1).stderr, "");
    let answer = desk.opx("explain components").exits(0);
    assert!(answer.stdout.starts_with(said) && answer.stderr.is_empty(), "{}", answer.transcript());
}
