//! `opx explain` takes its width from the terminal, and keeps to 50 lines at any.

use serde_json::{Value, json};

use super::{OPX, PATIENCE, Session};

/// Each intruder finds out alone at the end of a corridor of its own, and the first two sooner together.
fn corridors(intruders: usize, length: usize, name_length: usize) -> Value {
    let long = |name: String| format!("{name}{}", "_long".repeat(name_length / 5));
    let room = |i, at| long(if at == 0 { "start".into() } else { format!("room{i}_{at}") });
    let step = |i, at| long(format!("step{i}_{at}"));
    let mut transitions = Vec::new();
    for (i, at) in (0..intruders).flat_map(|i| (0..length).map(move |at| (i, at))) {
        transitions.push(json!([room(i, at), step(i, at), room(i, at + 1)]));
    }
    let (left, right, both) = (long("left".into()), long("right".into()), long("both".into()));
    transitions.extend([json!([room(0, 0), left, "half"]), json!(["half", right, both])]);
    transitions.push(json!([room(0, 0), right, "other"]));
    let intruder = |i: usize| {
        let steps = (0..length).map(|at| step(i, at));
        let observes = Vec::from_iter(steps.chain([&left, &right].get(i).map(|it| it.to_string())));
        json!({"name": long(format!("Watcher{i}")), "observes": observes})
    };
    json!({
        "name": long("corridors".into()),
        "initial": [room(0, 0)],
        "secret": Vec::from_iter((0..intruders).map(|i| room(i, length)).chain([both.clone()])),
        "intruders": Vec::from_iter((0..intruders).map(intruder)),
        "transitions": transitions,
    })
}

#[test]
fn an_explanation_opens_with_its_answer_and_fits_in_50_lines() {
    let notions = [
        "current-state",
        "initial-final",
        "k-step --k 1",
        "infinite-step",
        "strong-k-step --k 1",
        "strong-infinite-step",
    ];
    let sizes = [(2, 3, 0), (2, 16, 0), (16, 1, 0), (3, 3, 30), (16, 1, 60), (2, 3, 600)];
    for (at, (intruders, length, name_length)) in sizes.into_iter().enumerate() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut model = corridors(intruders, length, name_length);
        for (notion, width) in [(notions[0], 40), (notions[at], [100, 60][at % 2])] {
            if notion == "initial-final" {
                let pair = |end: &Value| json!([model["initial"][0], end]);
                model["secret_pairs"] =
                    model["secret"].as_array().unwrap().iter().map(pair).collect();
            }
            std::fs::write(&file, model.to_string()).unwrap();
            // Standard error would show the progress.
            let path = file.path().display();
            let script =
                format!("'{OPX}' explain '{path}' --notion {notion} 2>/dev/null; echo end $?");
            let mut session = Session::start(&["sh", "-c", &script], (width, 300));
            while session.read(PATIENCE) {}
            // A line that is too long takes two of these rows.
            let rows = Vec::from_iter(session.parser.screen().rows(0, width));
            let (end, text) = (rows.iter().position(|row| row == "end 0"), session.screen());
            assert!(end.is_some_and(|lines| lines <= 50), "{notion} at {width}:\n{text}");
            assert!(text.starts_with("Watcher0"), "{text}");
            let is_enforced = [notions[0], notions[1], notions[5]].contains(&notion);
            assert_eq!(text.contains("No insertion"), is_enforced, "{text}");
        }
    }
}
