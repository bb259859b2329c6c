//! The brute-force comparisons again: for each engine alone, and with turns so short that small models meet them all.

use serde_json::json;

use crate::harness::{opx, with_engines};
use crate::{cases, check, components, enforce, explain, threat, trace};

const OPACITY: &[fn()] = &[
    check::verdicts_are_right_and_leaks_are_shortest_runs,
    components::verdicts_and_leaks_are_those_of_the_composition,
    threat::each_intruder_is_judged_by_its_own_secret,
    cases::check_passes,
];

const COMPONENTS: &[fn()] = &[
    components::verdicts_and_leaks_are_those_of_the_composition,
    components::other_notions_agree_with_the_flat_file,
    components::pairs_and_languages_agree_with_the_flat_file,
];

const ENFORCEMENT: &[fn()] = &[
    enforce::strategies_and_local_functions_are_jointly_safe,
    trace::joint_insertion_takes_winning_moves,
    explain::the_evidence_for_random_models_holds,
    cases::enforce_passes,
];

#[track_caller]
fn assert_answered_by(switches: &str, tests: &[fn()], engines: &[&str]) {
    let answered = with_engines(switches, tests);
    assert!(engines.iter().all(|&name| answered.contains(name)), "only {answered:?} answered");
}

#[test]
fn observers_alone() {
    assert_eq!(Vec::from_iter(with_engines("alone=observers", OPACITY)), ["observers"]);
}

#[test]
fn antichains_alone() {
    assert_eq!(Vec::from_iter(with_engines("alone=antichain", OPACITY)), ["antichain"]);
}

#[test]
fn opacity_in_short_turns() {
    assert_answered_by("turn=1", OPACITY, &["observers", "antichain"]);
}

#[test]
fn diagrams_forward_alone() {
    assert_answered_by("alone=forward", COMPONENTS, &["forward"]);
}

#[test]
fn diagrams_backward_alone() {
    assert_answered_by("alone=backward", COMPONENTS, &["backward"]);
}

#[test]
fn nearby_components_alone() {
    assert_answered_by("alone=nearby", COMPONENTS, &["nearby"]);
}

#[test]
fn diagrams_in_short_turns() {
    assert_answered_by("alone=forward,backward,walks turn=1", COMPONENTS, &["forward", "backward"]);
}

#[test]
fn runs_and_repairs_on_diagrams() {
    let tests: &[fn()] = &[
        components::a_run_has_the_sizes_and_the_reveals_of_the_composition,
        components::single_repairs_are_all_found_and_name_their_component,
    ];
    assert_answered_by("unlisted alone=forward", tests, &["forward"]);
}

#[test]
fn the_real_game_alone() {
    let answered = with_engines("off=untouched,lenient,forgetful", ENFORCEMENT);
    assert!(answered.contains("game") && !answered.contains("untouched"), "{answered:?}");
}

#[test]
fn the_lenient_game_hands_its_losses_over() {
    assert_answered_by("alone=lenient", ENFORCEMENT, &["lenient", "game"]);
}

#[test]
fn the_forgetful_game_hands_its_strategy_over() {
    assert_answered_by("alone=untouched,forgetful", ENFORCEMENT, &["forgetful", "game"]);
}

#[test]
fn enforcement_in_short_turns() {
    assert_answered_by("turn=1", ENFORCEMENT, &["untouched", "game", "lenient", "forgetful"]);
}

#[test]
fn what_no_engine_can_answer_is_undecided() {
    let ask = || {
        let model = json!({"initial": ["0"], "secret": ["1"], "transitions": [["0", "a", "1"]], "intruders": [{"name": "I", "observes": []}]});
        let answer = opx("check", &model, "");
        assert_eq!((answer.code, &answer.json["jcso"]), (3, &json!(null)));
    };
    assert!(with_engines("off=observers,antichain", &[ask]).is_empty());
}
