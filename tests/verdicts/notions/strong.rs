//! Strong opacity, against the runs themselves.

use serde_json::json;

use super::runs::{Run, Runs};
use super::{one_intruder, verdict};
use crate::harness::{assert_includes, met, opx, trials};
use crate::model::{Model, Set};
use crate::reference::{Options, System};
use crate::{check, prune};

#[test]
fn a_leak_has_no_innocent_run_and_is_shortest() {
    trials(300, &["opaque", "leaks", "leaks only strongly"], |rng| {
        let model = one_intruder(rng);
        let k = (rng.u8(..4) > 0).then(|| [0, 1, 2, 3, 5, 1_000_000_000_000][rng.usize(..6)]);
        let notion = k.map_or("infinite-step".into(), |k| format!("k-step --k {k}"));
        let answer = opx("check", &model.to_json(), &format!("--notion strong-{notion}"));
        let touches = |run: &Run| {
            let stretches = run.moments.iter().rev().take(k.map_or(usize::MAX, |k| k + 1));
            stretches.flatten().any(|state| model.secret.contains(state))
        };
        let opaque = Runs { model: &model, visits: 1 }
            .compare(&answer.json["intruders"][0], |runs| {
                !runs.is_empty() && runs.iter().all(touches)
            })?;
        assert_includes(
            &answer.json,
            &json!({"dcso": opaque, "jcso": k.is_none().then_some(opaque)}),
        );
        answer.assert_exit(opaque);
        let is_weakly_opaque =
            || opx("check", &model.to_json(), &format!("--notion {notion}")).code == 0;
        Some(
            [verdict(opaque), met([("leaks only strongly", !opaque && is_weakly_opaque())])]
                .concat(),
        )
    });
}

/// State `2s + 1` is `s` after a secret state, which is how the joint verdict is defined.
fn remembering(model: &Model) -> Model {
    let enter =
        |state: usize, was: usize| 2 * state + (was | usize::from(model.secret.contains(&state)));
    let transitions = model
        .transitions
        .iter()
        .flat_map(|&(from, event, to)| [0, 1].map(|was| (2 * from + was, event, enter(to, was))));
    Model {
        transitions: transitions.collect(),
        initial: model.initial.iter().map(|&state| enter(state, 0)).collect(),
        secret: model.states().iter().map(|state| 2 * state + 1).collect::<Set>(),
        nonsecret: None,
        ..model.clone()
    }
}

#[test]
fn the_infinite_form_has_a_joint_verdict_and_a_pruning() {
    trials(80, &["opaque", "leaks", "enforceable", "not enforceable"], |rng| {
        let (mut model, options) = (Model::threatened(rng), Options::random(rng));
        model.threat.own.clear();
        let (derived, flags) = (remembering(&model), "--notion strong-infinite-step");
        let expected = check::expected(&derived);
        assert_includes(
            &check::with_lengths(&opx("check", &model.to_json(), flags).json),
            &expected,
        );
        let system = System::new(&derived, options)?;
        let pruning = system.prune()?;
        assert_includes(
            &opx("prune", &model.to_json(), &format!("{flags} {options}")).json,
            &prune::summary(&system, &pruning),
        );
        let outcome = if pruning.is_enforceable() { "enforceable" } else { "not enforceable" };
        Some([verdict(expected["jcso"] == true), vec![outcome]].concat())
    });
}
