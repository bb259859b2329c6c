//! Own secrets, and what can be faked and erased.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::harness::{items, met, set, trials, word};
use crate::model::{Alphabet, Model, Set};
use crate::reference::{Options, RULES, System};
use crate::{check, enforce, explain, prune};

/// The keys of model file 2 that a flat model can have.
#[derive(Clone, Debug, Default)]
pub(crate) struct Threat {
    /// The secret and non-secret states of those intruders that have their own.
    pub own: BTreeMap<usize, (Set, Option<Set>)>,
    pub insertable: Option<Alphabet>,
    pub erasable: Alphabet,
}

impl Threat {
    pub(crate) fn random(model: &Model, rng: &mut Rng) -> Self {
        let some_events =
            |rng: &mut Rng| model.events().into_iter().filter(|_| rng.bool()).collect();
        let mut threat = Self {
            insertable: rng.bool().then(|| some_events(rng)),
            erasable: if rng.u8(..4) > 0 { some_events(rng) } else { Alphabet::new() },
            own: BTreeMap::new(),
        };
        for intruder in 0..model.intruders.len() {
            let secret: Set = model.states().into_iter().filter(|_| rng.u8(..5) == 0).collect();
            let others = &model.states() - &secret;
            let cover = (rng.u8(..5) == 0)
                .then(|| others.into_iter().filter(|_| rng.u8(..4) > 0).collect());
            threat.own.extend((rng.u8(..4) == 0).then_some((intruder, (secret, cover))));
        }
        threat
    }

    pub(crate) fn from_json(file: &Value) -> Self {
        let events = |list: &Value| word(list).into_iter().collect();
        let own = |(at, its): (usize, &Value)| {
            Some((at, (set(its.get("secret")?), its.get("nonsecret").map(set))))
        };
        Self {
            own: items(&file["intruders"]).iter().enumerate().filter_map(own).collect(),
            insertable: file.get("insertable").map(events),
            erasable: file.get("erasable").map(events).unwrap_or_default(),
        }
    }

    pub(crate) fn write(&self, file: &mut Value) {
        for (&at, (secret, cover)) in &self.own {
            file["intruders"][at]["secret"] = json!(secret);
            cover.iter().for_each(|cover| file["intruders"][at]["nonsecret"] = json!(cover));
        }
        self.insertable.iter().for_each(|events| file["insertable"] = json!(events));
        if !self.erasable.is_empty() {
            file["erasable"] = json!(self.erasable);
        }
    }
}

impl Model {
    /// With the secret that concerns one intruder alone.
    pub(crate) fn judging(&self, intruder: usize) -> Self {
        let shared = (self.secret.clone(), self.nonsecret.clone());
        let (secret, nonsecret) = self.threat.own.get(&intruder).cloned().unwrap_or(shared);
        Self { secret, nonsecret, ..self.clone() }
    }

    /// `each` has a set of states for every intruder.
    pub(crate) fn reveals_to_anyone<'a>(&self, each: impl IntoIterator<Item = &'a Set>) -> bool {
        each.into_iter()
            .enumerate()
            .any(|(intruder, states)| self.judging(intruder).reveals(states))
    }

    pub(crate) fn threatened(rng: &mut Rng) -> Self {
        Self::contested_among(rng, |rng| {
            let model = Self::random(rng);
            Self { threat: Threat::random(&model, rng), ..model }
        })
    }
}

#[test]
pub(crate) fn each_intruder_is_judged_by_its_own_secret() {
    trials(120, &["opaque", "leaks to one", "leaks only jointly"], |rng| {
        let model = Model::threatened(rng);
        Some(check::compare(&model, &model.to_json()))
    });
}

#[test]
fn pruning_under_each_rule() {
    trials(80, &["enforceable", "empty AIS", "pruned to nothing", "blocked"], |rng| {
        let (model, max_insert) = (Model::threatened(rng), Options::random(rng).max_insert);
        let outcomes = RULES.map(|(rule, _)| {
            prune::compare(&model, &model.to_json(), Options { rule, max_insert })
        });
        Some(outcomes.into_iter().collect::<Option<Vec<_>>>()?.concat())
    });
}

#[test]
fn edit_functions_are_jointly_safe() {
    trials(150, &["not enforceable", "inserts", "local functions", "needs erasing"], |rng| {
        let (mut model, options) = (Model::threatened(rng), Options::random(rng));
        let mut outcomes = enforce::compare_joint(&model, options)?;
        model.threat.erasable.clear();
        let is_possible_without = System::new(&model, options)?.prune()?.is_enforceable();
        outcomes.extend(met([(
            "needs erasing",
            outcomes.contains(&"inserts") && !is_possible_without,
        )]));
        Some(outcomes)
    });
}

#[test]
fn the_evidence_holds() {
    trials(80, &["revealing run", "run with outputs", "plant strategy"], |rng| {
        explain::compare(&Model::threatened(rng), Options::random(rng))
    });
}
