//! Language-based opacity.

use fastrand::Rng;
use serde_json::{Value, json};

use super::runs::{Run, Runs};
use super::{VERDICTS, one_intruder, verdict};
use crate::check;
use crate::harness::{assert_includes, opx, trials};
use crate::model::{Alphabet, Event, Model, Set, Word};

/// An automaton is kept as a model whose secret states accept.
fn automaton(rng: &mut Rng, events: &Alphabet, deterministic: bool) -> Model {
    let states = rng.usize(2..=3);
    let mut transitions = std::collections::BTreeSet::new();
    for from in 0..states {
        for &event in events {
            let targets = if deterministic { 1 } else { [0, 1, 1, 1, 2][rng.usize(..5)] };
            transitions.extend((0..targets).map(|_| (from, event, rng.usize(..states))));
        }
    }
    let secret = Set::from([rng.usize(1..states)]);
    Model {
        transitions,
        initial: Set::from([0]),
        secret,
        nonsecret: None,
        intruders: Vec::new(),
        threat: Default::default(),
    }
}

fn accepts(automaton: &Model, run: &[Event]) -> bool {
    !automaton.after(run).is_disjoint(&automaton.secret)
}

fn written(automaton: &Model) -> Value {
    json!({
        "states": &automaton.states() | &automaton.secret,
        "initial": automaton.initial,
        "accepting": automaton.secret,
        "transitions": automaton.transitions,
    })
}

fn with_language(model: &Model, language: Value) -> Value {
    let mut file = model.to_json();
    (file["notion"], file["secret_language"]) = (json!("language"), language);
    file
}

fn sequences(rng: &mut Rng, model: &Model) -> Vec<Word> {
    let events: Word = model.events().into_iter().collect();
    let sequence = |_| (0..rng.usize(1..=3)).map(|_| events[rng.usize(..events.len())]).collect();
    (0..2).map(sequence).collect()
}

fn compare(
    model: &Model,
    file: &Value,
    secret: impl Fn(&[Event]) -> bool,
    nonsecret: impl Fn(&[Event]) -> bool,
) -> Option<Vec<&'static str>> {
    let answer = opx("check", file, "");
    let opaque = Runs { model, visits: usize::MAX }.compare(
        &answer.json["intruders"][0],
        |runs: &[Run]| {
            runs.iter().any(|run| secret(&run.events))
                && !runs.iter().any(|run| nonsecret(&run.events))
        },
    )?;
    answer.assert_exit(opaque);
    Some(verdict(opaque))
}

#[test]
fn secret_sequences_meet_the_definition() {
    trials(80, &VERDICTS, |rng| {
        let model = one_intruder(rng);
        let sequences = sequences(rng, &model);
        let contains = |run: &[Event]| {
            sequences.iter().any(|part| run.windows(part.len()).any(|found| found == part))
        };
        compare(&model, &with_language(&model, json!({"contains": sequences})), contains, |run| {
            !contains(run)
        })
    });
}

#[test]
fn a_secret_automaton_meets_the_definition() {
    trials(80, &VERDICTS, |rng| {
        let model = one_intruder(rng);
        let secret = automaton(rng, &model.events(), false);
        let file = with_language(&model, written(&secret));
        compare(&model, &file, |run| accepts(&secret, run), |run| !accepts(&secret, run))
    });
}

#[test]
fn a_nonsecret_language_meets_the_definition() {
    trials(80, &VERDICTS, |rng| {
        let model = one_intruder(rng);
        let secret = automaton(rng, &model.events(), true);
        let other = rng.choice(&secret.states() - &secret.secret).unwrap();
        let nonsecret = Model { secret: Set::from([other]), ..secret.clone() };
        let mut file = with_language(&model, written(&secret));
        file["nonsecret_language"] = written(&nonsecret);
        compare(&model, &file, |run| accepts(&secret, run), |run| accepts(&nonsecret, run))
    });
}

/// The same language, from an automaton that also keeps the state of a complete one.
fn with_needless_memory(automaton: &Model, memory: &Model) -> Model {
    let mut larger =
        Model { transitions: Default::default(), secret: Set::new(), ..automaton.clone() };
    for &(before, event, after) in &memory.transitions {
        let matching = automaton.transitions.iter().filter(|transition| transition.1 == event);
        larger
            .transitions
            .extend(matching.map(|&(from, _, to)| (100 * before + from, event, 100 * after + to)));
        larger.secret.extend(automaton.secret.iter().map(|state| 100 * before + state));
    }
    larger
}

/// Guesses where one of the sequences begins. State 0 waits, and state 1 has seen one.
fn containing(sequences: &[Word], events: &Alphabet) -> Model {
    let mut transitions: Vec<_> =
        events.iter().flat_map(|&event| [(0, event, 0), (1, event, 1)]).collect();
    for sequence in sequences {
        let mut from = 0;
        for (place, &event) in sequence.iter().enumerate() {
            let to = if place + 1 == sequence.len() { 1 } else { transitions.len() };
            transitions.push((std::mem::replace(&mut from, to), event, to));
        }
    }
    let (initial, secret) = (Set::from([0]), Set::from([1]));
    Model {
        threat: Default::default(),
        transitions: transitions.into_iter().collect(),
        initial,
        secret,
        nonsecret: None,
        intruders: Vec::new(),
    }
}

#[test]
fn the_joint_verdict_does_not_depend_on_how_the_language_is_written() {
    trials(100, &VERDICTS, |rng| {
        let (states, intruders) = (rng.usize(4..=7), rng.usize(2..=3));
        let model = Model::sized(rng, states, intruders);
        let (plain, same) = if rng.bool() {
            let secret = automaton(rng, &model.events(), false);
            (written(&secret), secret)
        } else {
            let sequences = sequences(rng, &model);
            (json!({"contains": sequences}), containing(&sequences, &model.events()))
        };
        let larger = written(&with_needless_memory(&same, &automaton(rng, &model.events(), true)));
        let answers =
            [plain, larger].map(|language| opx("check", &with_language(&model, language), ""));
        let [first, second] = answers.each_ref().map(|answer| check::with_lengths(&answer.json));
        assert_includes(
            &second,
            &json!({"jcso": first["jcso"], "joint_leak_length": first["joint_leak_length"]}),
        );
        Some(verdict(first["jcso"].as_bool().unwrap()))
    });
}

#[test]
fn a_run_in_both_languages_is_an_error() {
    let file = json!({
        "initial": [0], "transitions": [[0, "a", 1], [1, "b", 2]],
        "intruders": [{"name": "I1", "observes": ["a"]}],
        "notion": "language",
        "secret_language": {"contains": [["a"]]},
        "nonsecret_language": {"contains": [["b"]]},
    });
    let answer = opx("check", &file, "");
    assert!(answer.code == 2 && answer.stderr.contains("both"));
}
