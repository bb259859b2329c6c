//! `opx prune --list`.

use serde_json::{Value, json};

use crate::harness::{assert_includes, items, met, names, opx, trials};
use crate::model::Model;
use crate::reference::{Options, Point, Pruning, RULES, System};

/// The report without its list of removed states.
pub(crate) fn summary(system: &System, pruning: &Pruning) -> Value {
    let intruder = |(index, nfm): (usize, &std::collections::BTreeMap<_, _>)| json!({"enforceable": !nfm.is_empty(), "nfm_states": nfm.len(), "nfm_edges": system.nfm_edges(index)});
    json!({
        "intruders": system.nfms.iter().enumerate().map(intruder).collect::<Value>(),
        "dcso_enforceable": system.each_is_enforceable(),
        "jcso_enforceable": pruning.is_enforceable(),
        "product_states": pruning.product.points.len(),
        "product_edges": pruning.product.edges.len(),
        "surviving_states": pruning.survivors.len(),
        "iterations": pruning.removed.values().map(|removal| removal.0).max().unwrap_or(0),
    })
}

/// Asserts that a report, by `opx` or from a case file, is that of the reference.
pub(crate) fn assert_report(report: &Value, system: &System, pruning: &Pruning) {
    assert_includes(report, &summary(system, pruning));
    let mut found: Vec<&Value> = items(&report["removed"]).iter().collect();
    found.sort_by_key(|removal| pruning.product.find(&Point::from_json(removal)));
    assert_eq!(found.len(), pruning.removed.len(), "removed states");
    for (removal, (&state, &(iteration, reason))) in found.into_iter().zip(&pruning.removed) {
        let point = &pruning.product.points[state];
        assert_eq!(Point::from_json(removal), *point);
        assert_includes(
            removal,
            &json!({"iteration": iteration, "reason": reason, "actual": names(&point.actual)}),
        );
    }
}

fn assert_situations(found: &[Value], pruning: &Pruning) {
    let mut expected = std::collections::BTreeMap::<_, (usize, Vec<usize>)>::new();
    for (state, point) in pruning.product.points.iter().enumerate() {
        let honest: Vec<_> = point.pairs.iter().map(|pair| names(&pair.1)).collect();
        let (states, removed) =
            expected.entry(json!([honest, names(&point.actual)]).to_string()).or_default();
        *states += 1;
        if let Some(&(iteration, _)) = pruning.removed.get(&state) {
            removed.resize(removed.len().max(iteration), 0);
            removed[iteration - 1] += 1;
        }
    }
    assert_eq!(found.len(), expected.len(), "situations");
    for situation in found {
        let (states, removed) =
            &expected[&json!([situation["honest"], situation["actual"]]).to_string()];
        assert_includes(situation, &json!({"states": states, "removed": removed}));
    }
}

pub(crate) fn compare(model: &Model, file: &Value, options: Options) -> Option<Vec<&'static str>> {
    let system = System::new(model, options)?;
    let pruning = system.prune()?;
    let answer = opx("prune", file, &format!("--list --situations {options}"));
    assert_report(&answer.json, &system, &pruning);
    assert_situations(items(&answer.json["situations"]), &pruning);
    answer.assert_exit(pruning.is_enforceable());

    let mut outcomes = met([
        ("enforceable", pruning.is_enforceable()),
        ("empty AIS", !system.each_is_enforceable()),
        ("pruned to nothing", system.each_is_enforceable() && !pruning.is_enforceable()),
    ]);
    outcomes.extend(pruning.removed.values().map(|removal| removal.1));
    Some(outcomes)
}

const OUTCOMES: [&str; 6] =
    ["enforceable", "empty AIS", "pruned to nothing", "reveals", "blocked", "unreachable"];

fn under_each_rule(max_insert: Option<usize>, count: u64) {
    trials(count, &OUTCOMES, |rng| {
        let model = Model::contested(rng);
        let outcomes = RULES
            .iter()
            .map(|&(rule, _)| compare(&model, &model.to_json(), Options { rule, max_insert }));
        Some(outcomes.collect::<Option<Vec<_>>>()?.concat())
    });
}

#[test]
fn any_insertion() {
    under_each_rule(None, 80);
}

#[test]
fn at_most_two_insertions() {
    under_each_rule(Some(2), 50);
}

#[test]
fn at_most_one_insertion() {
    under_each_rule(Some(1), 50);
}

#[test]
fn no_insertion() {
    under_each_rule(Some(0), 50);
}

#[test]
fn unreachable_states_change_nothing() {
    trials(40, &["enforceable", "empty AIS", "reveals"], |rng| {
        let (model, file) = Model::contested(rng).padded();
        compare(&model, &file, Options::random(rng))
    });
}

#[test]
fn sixteen_intruders() {
    trials(40, &["enforceable", "empty AIS", "reveals"], |rng| {
        // Sixteen choices at once are too many, so either nothing is inserted or most see nothing.
        let (mut model, mut options) = (Model::sized(rng, 5, 16), Options::random(rng));
        if rng.u8(..3) == 0 {
            options.max_insert = Some(0);
        } else {
            model = Model::contested(rng);
            model.intruders.resize(16, Default::default());
            rng.shuffle(&mut model.intruders);
        }
        compare(&model, &model.to_json(), options)
    });
}
