//! Initial-state and initial-and-final-state opacity.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use super::runs::{Run, Runs};
use super::{VERDICTS, one_intruder, verdict};
use crate::harness::{assert_includes, opx, trials};
use crate::model::{Model, State};
use crate::reference::{Options, System};
use crate::{check, prune};

type Pairs = BTreeSet<(State, State)>;

/// A model file, with its secret spelled out as (first, current) pairs.
struct Secret {
    file: Value,
    secret: Pairs,
    nonsecret: Pairs,
}

fn all_pairs(model: &Model) -> Pairs {
    model
        .initial
        .iter()
        .flat_map(|&first| model.states().into_iter().map(move |now| (first, now)))
        .collect()
}

fn initial_state(rng: &mut Rng, model: &mut Model) -> Secret {
    let first = *model.secret.first().unwrap();
    model.initial.extend([first, rng.usize(..model.states().len())]);
    let mut file = model.to_json();
    file["notion"] = json!("initial-state");
    let (secret, mut nonsecret): (Pairs, Pairs) =
        all_pairs(model).into_iter().partition(|pair| model.secret.contains(&pair.0));
    nonsecret.retain(|pair| model.nonsecret.as_ref().is_none_or(|listed| listed.contains(&pair.0)));
    Secret { file, secret, nonsecret }
}

fn initial_final(rng: &mut Rng, model: &mut Model) -> Secret {
    model.initial.insert(rng.usize(..model.states().len()));
    let surely = (0, rng.usize(1..model.states().len()));
    let (secret, mut nonsecret): (Pairs, Pairs) =
        all_pairs(model).into_iter().partition(|&pair| pair == surely || rng.u8(..6) == 0);
    let mut file = model.to_json();
    (file["notion"], file["secret_pairs"]) = (json!("initial-final"), json!(secret));
    if rng.u8(..3) == 0 {
        nonsecret.retain(|_| rng.u8(..4) > 0);
        file["nonsecret_pairs"] = json!(nonsecret);
    }
    Secret { file, secret, nonsecret }
}

fn against_the_definition(make: fn(&mut Rng, &mut Model) -> Secret) {
    trials(100, &VERDICTS, |rng| {
        let mut model = one_intruder(rng);
        let Secret { file, secret, nonsecret } = make(rng, &mut model);
        let answer = opx("check", &file, "");
        let opaque = Runs { model: &model, visits: 1 }.compare(
            &answer.json["intruders"][0],
            |runs: &[Run]| {
                let pairs: Pairs = runs.iter().map(|run| (run.first(), run.current())).collect();
                !pairs.is_disjoint(&secret) && pairs.is_disjoint(&nonsecret)
            },
        )?;
        answer.assert_exit(opaque);
        Some(verdict(opaque))
    });
}

#[test]
fn initial_state_opacity_meets_its_definition() {
    against_the_definition(initial_state);
}

#[test]
fn initial_and_final_state_opacity_meets_its_definition() {
    against_the_definition(initial_final);
}

#[test]
fn joint_verdicts_and_pruning_are_those_of_the_plant_of_pairs() {
    trials(60, &VERDICTS, |rng| {
        let mut model = Model::sized(rng, 4, 2);
        let make = if rng.bool() { initial_state } else { initial_final };
        let Secret { file, secret, nonsecret } = make(rng, &mut model);
        let number = |&(first, now): &(State, State)| 10 * first + now;
        let copy = |first| {
            model.transitions.iter().map(move |&(from, event, to)| {
                (number(&(first, from)), event, number(&(first, to)))
            })
        };
        let derived = Model {
            threat: Default::default(),
            transitions: model.initial.iter().copied().flat_map(copy).collect(),
            initial: model.initial.iter().map(|&first| number(&(first, first))).collect(),
            secret: secret.iter().map(number).collect(),
            nonsecret: Some(nonsecret.iter().map(number).collect()),
            intruders: model.intruders.clone(),
        };
        let checked = opx("check", &file, "");
        assert_includes(&check::with_lengths(&checked.json), &check::expected(&derived));
        let system = System::new(&derived, Options::random(rng))?;
        let expected = prune::summary(&system, &system.prune()?);
        let pruned = opx("prune", &file, &system.options.to_string());
        assert_includes(&pruned.json, &expected);
        Some(verdict(derived.is_jointly_opaque()))
    });
}

#[test]
fn a_secret_in_which_no_run_begins_is_an_error() {
    let file = json!({
        "initial": [0], "secret": [1], "transitions": [[0, "a", 1]],
        "intruders": [{"name": "I1", "observes": ["a"]}],
    });
    let answer = opx("check", &file, "--notion initial-state");
    assert!(answer.code == 2 && answer.stderr.contains("initial"));
}
