//! The innocent stories of `opx explain`. Each must be a run of the plant, and end as it is said to.

use serde_json::Value;

use crate::harness::{event, items, opx, trials, word};
use crate::model::{Alphabet, Event, Model, Set, State, project};

/// Whether the component of this name is in the state of this name, and refuses the event there.
pub(crate) type Refuses<'a> = &'a dyn Fn(State, &str, &str, Event) -> bool;

fn text(value: &Value) -> &str {
    value.as_str().expect("a string")
}

/// The intruder whose name, such as I2, begins this text.
fn intruder(text: &str) -> usize {
    text[1..2].parse::<usize>().unwrap() - 1
}

fn cover(model: &Model, states: Set) -> Set {
    let is_cover = |state: &State| match &model.nonsecret {
        Some(nonsecret) => nonsecret.contains(state),
        None => !model.secret.contains(state),
    };
    states.into_iter().filter(is_cover).collect()
}

#[track_caller]
fn innocent_ends(model: &Model, story: &Value) -> Set {
    let ends = model.after(&word(&story["run"]));
    assert!(!ends.is_empty(), "this is no run: {story}");
    let innocent = cover(model, ends);
    assert!(!innocent.is_empty(), "this does not end in cover: {story}");
    innocent
}

/// It holds until the intruder's last observation.
fn judge_alone(
    model: &Model,
    sees: &Alphabet,
    run: &[Event],
    story: &Value,
    refuses: Refuses,
) -> &'static str {
    let (ends, fatal) = (innocent_ends(model, story), event(&story["event"]));
    let last = run.iter().rposition(|event| sees.contains(event)).unwrap();
    assert_eq!(project(&word(&story["run"]), sees), project(&run[..last], sees), "{story}");
    let since = run[..last].iter().rposition(|event| sees.contains(event)).map_or(0, |at| at + 1);
    assert!(run[since..=last].contains(&fatal) && story["doubted_by"].is_null(), "{story}");

    let reason = text(&story["reason"]);
    let is_stuck = |&end: &State| model.step(&Set::from([end]), fatal).is_empty();
    if let Some(component) = story["refused_by"].as_str() {
        // Where the secret's own component refuses, the story's cases are the states that do.
        let named = reason.split_once(&format!("{component} is in ")).map(|it| it.1);
        assert!(named.is_some() || reason.ends_with("impossible there"), "{story}");
        let state = named.unwrap_or(text(&story["about"]).split([',', ' ']).next().unwrap());
        assert!(ends.iter().any(|&end| refuses(end, component, state, fatal)), "{story}");
        if fatal == run[last] { "refused" } else { "refused earlier" }
    } else if reason.contains("impossible") {
        assert!(ends.iter().any(is_stuck), "{story}");
        "impossible"
    } else {
        assert!(fatal == run[last] && !ends.iter().all(is_stuck), "{story}");
        assert!(cover(model, model.step(&ends, fatal)).is_empty(), "{story}");
        "incriminated"
    }
}

/// One intruder believes it, and it parts from the run at the named event for another.
fn judge_together(model: &Model, run: &[Event], story: &Value) -> &'static str {
    innocent_ends(model, story);
    let (told, fatal) = (word(&story["run"]), event(&story["event"]));
    let believes = |sees: &Alphabet| project(&told, sees) == project(run, sees);
    assert!(model.intruders.iter().any(believes), "nobody believes {story}");

    let doubter = text(&story["doubted_by"]);
    let [seen, expected] = [run, &told].map(|it| project(it, &model.intruders[intruder(doubter)]));
    let agreed = seen.iter().zip(&expected).take_while(|(one, other)| one == other).count();
    let says = |verb| text(&story["reason"]).ends_with(&format!("{doubter} {verb} {fatal}"));
    let (verb, events) = if says("saw") { ("saw", seen) } else { ("would have seen", expected) };
    assert!(says(verb) && events.get(agreed) == Some(&fatal), "{story}");
    verb
}

pub(crate) fn compare(model: &Model, file: &Value, refuses: Refuses) -> Vec<&'static str> {
    // The stories do not depend on the bound, and enforcement is far quicker with it.
    let answer = opx("explain", file, "--max-insert 0");
    let mut outcomes = Vec::new();
    for finding in items(&answer.json["findings"]) {
        for story in items(&finding["stories"]) {
            let run = word(&finding["run"]);
            assert!(!model.after(&run).is_empty(), "{run:?} is no run");
            outcomes.push(match text(&finding["kind"]) {
                "leak" => {
                    let who = intruder(text(&finding["claim"]));
                    judge_alone(&model.judging(who), &model.intruders[who], &run, story, refuses)
                }
                _ => judge_together(model, &run, story),
            });
        }
    }
    outcomes
}

#[test]
fn the_stories_of_flat_models_are_true() {
    trials(150, &["impossible", "incriminated", "saw", "would have seen"], |rng| {
        let model = Model::contested_or_threatened(rng);
        Some(compare(&model, &model.to_json(), &|_, _, _, _| false))
    });
}
