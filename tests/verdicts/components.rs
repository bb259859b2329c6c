//! Plants of components, against the reference on their composition.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::harness::{event, items, met, opx, state, trials};
use crate::model::{Alphabet, Event, Model, Set, State, Transition};
use crate::reference::{Estimates, Options};
use crate::threat::Threat;
use crate::{check, prune, stories};

/// Its states are single digits.
#[derive(Clone)]
struct Component {
    initial: Set,
    alphabet: Alphabet,
    transitions: BTreeSet<Transition>,
}

type Pattern = Vec<(usize, Set)>;

#[derive(Clone)]
struct Network {
    components: Vec<Component>,
    secret: Pattern,
    nonsecret: Option<Pattern>,
    intruders: Vec<Alphabet>,
    /// The first intruder's own secret.
    own: Option<Pattern>,
    erasable: Alphabet,
}

/// Every way to pick one state from each set.
fn combinations(sets: &[Set]) -> Vec<Vec<State>> {
    sets.iter().fold(vec![Vec::new()], |tuples, set| {
        tuples
            .iter()
            .flat_map(|tuple| set.iter().map(|&state| [&tuple[..], &[state]].concat()))
            .collect()
    })
}

impl Network {
    fn random(rng: &mut Rng) -> Self {
        // Neighbours share events, so that a part can be smaller than the whole.
        let component = |at: u8, rng: &mut Rng| {
            let letter = |rng: &mut Rng| char::from(b'a' + 2 * at + rng.u8(..4));
            let mut transitions: BTreeSet<Transition> =
                (1..3).map(|to| (rng.usize(..to), letter(rng), to)).collect();
            transitions.extend(
                (0..rng.usize(1..=3))
                    .map(|_| (rng.usize(..3), letter(rng), rng.usize(..3)))
                    .collect::<Vec<_>>(),
            );
            let mut alphabet: Alphabet =
                transitions.iter().map(|transition| transition.1).collect();
            alphabet.extend((rng.u8(..8) == 0).then(|| letter(rng)));
            Component {
                initial: Set::from([0, if rng.u8(..6) == 0 { 1 } else { 0 }]),
                alphabet,
                transitions,
            }
        };
        let components: Vec<Component> = (0..rng.u8(2..=4)).map(|at| component(at, rng)).collect();
        let events: Alphabet =
            components.iter().flat_map(|component| component.alphabet.clone()).collect();
        let intruders = (0..rng.usize(1..=2))
            .map(|_| events.iter().copied().filter(|_| rng.u8(..4) > 0).collect())
            .collect();
        let (first, own) = (rng.usize(..components.len() - 1), rng.usize(..3));
        let mut secret = vec![(first, Set::from([own]))];
        secret.extend(rng.bool().then(|| (first + 1, Set::from([rng.usize(..3), rng.usize(..3)]))));
        let nonsecret = (rng.u8(..5) == 0).then(|| vec![(first, Set::from([(own + 1) % 3]))]);
        let own = (rng.u8(..3) == 0)
            .then(|| vec![(rng.usize(..components.len()), Set::from([rng.usize(..3)]))]);
        let erasable = events.iter().copied().filter(|_| rng.u8(..6) == 0).collect();
        Self { components, secret, nonsecret, intruders, own, erasable }
    }

    fn events(&self) -> Alphabet {
        self.components.iter().flat_map(|component| component.alphabet.clone()).collect()
    }

    fn composed(&self) -> Model {
        let number = |tuple: &Vec<State>| tuple.iter().fold(0, |number, digit| 10 * number + digit);
        let mut tuples = combinations(
            &self.components.iter().map(|component| component.initial.clone()).collect::<Vec<_>>(),
        );
        let (initial, mut transitions, mut next) =
            (tuples.iter().map(number).collect(), BTreeSet::new(), 0);
        while let Some(tuple) = tuples.get(next).cloned() {
            for event in self.events() {
                let targets = |(component, &at): (&Component, &State)| match component
                    .alphabet
                    .contains(&event)
                {
                    true => component
                        .transitions
                        .iter()
                        .filter(|t| (t.0, t.1) == (at, event))
                        .map(|t| t.2)
                        .collect(),
                    false => Set::from([at]),
                };
                for to in combinations(
                    &self.components.iter().zip(&tuple).map(targets).collect::<Vec<_>>(),
                ) {
                    transitions.insert((number(&tuple), event, number(&to)));
                    tuples.extend((!tuples.contains(&to)).then_some(to));
                }
            }
            next += 1;
        }
        let matching = |pattern: &Pattern| {
            tuples
                .iter()
                .filter(|tuple| pattern.iter().all(|(at, states)| states.contains(&tuple[*at])))
                .map(number)
                .collect()
        };
        Model {
            threat: Threat {
                own: self.own.iter().map(|own| (0, (matching(own), None))).collect(),
                insertable: None,
                erasable: self.erasable.clone(),
            },
            transitions,
            initial,
            secret: matching(&self.secret),
            nonsecret: self.nonsecret.as_ref().map(matching),
            intruders: self.intruders.clone(),
        }
    }

    fn to_json(&self) -> Value {
        let pattern = |pattern: &Pattern| {
            json!([pattern
                .iter()
                .map(|(at, states)| (format!("C{at}"), json!(states)))
                .collect::<Value>()])
        };
        let component = |(at, each): (usize, &Component)| json!({"name": format!("C{at}"), "initial": each.initial, "events": each.alphabet, "transitions": each.transitions});
        let mut file = json!({
            "components": self.components.iter().enumerate().map(component).collect::<Value>(),
            "secret": pattern(&self.secret),
            "erasable": self.erasable,
            "intruders": self.composed().to_json()["intruders"],
        });
        self.nonsecret.iter().for_each(|nonsecret| file["nonsecret"] = pattern(nonsecret));
        self.own.iter().for_each(|own| file["intruders"][0]["secret"] = pattern(own));
        file
    }
}

#[test]
pub(crate) fn verdicts_and_leaks_are_those_of_the_composition() {
    trials(
        250,
        &["opaque", "leaks to one", "leaks only jointly", "on a part", "leak on a part"],
        |rng| {
            let network = Network::random(rng);
            let (model, file) = (network.composed(), network.to_json());
            check::compare_with(&model, &file, "--no-counts");
            let report = &opx("check", &file, "--no-counts").json;
            let is_part = items(&report["decided_on"]).len() < network.components.len();
            Some(
                [
                    check::compare(&model, &file),
                    met([
                        ("on a part", is_part),
                        ("leak on a part", is_part && report["jcso"] == false),
                    ]),
                ]
                .concat(),
            )
        },
    );
}

/// The flat file is held to the reference by the tests of those notions.
#[test]
pub(crate) fn other_notions_agree_with_the_flat_file() {
    trials(60, &["holds", "fails"], |rng| {
        let file = Network { own: None, ..Network::random(rng) }.to_json();
        let flat = opx("convert", &file, "--flat").json.clone();
        let mut outcomes = Vec::new();
        for notion in [
            "initial-state",
            "k-step --k 1",
            "infinite-step",
            "strong-k-step --k 1",
            "strong-infinite-step",
        ]
        .into_iter()
        .filter(|_| !items(&flat["secret"]).is_empty())
        {
            let [part, whole] = [&file, &flat]
                .map(|file| opx("check", file, &format!("--no-counts --notion {notion}")));
            if whole.code != 2 {
                let lengths = |report: &Value| {
                    items(&check::with_lengths(report)["intruders"])
                        .iter()
                        .map(|each| each["leak_length"].clone())
                        .collect::<Vec<_>>()
                };
                assert_eq!((part.code, lengths(&part.json)), (whole.code, lengths(&whole.json)));
                outcomes.push(if whole.code == 0 { "holds" } else { "fails" });
            }
        }
        Some(outcomes)
    });
}

/// The flat file is held to the reference by the tests of those notions.
#[test]
pub(crate) fn pairs_and_languages_agree_with_the_flat_file() {
    trials(80, &["holds", "fails"], |rng| {
        let network = Network { own: None, nonsecret: None, ..Network::random(rng) };
        let mut file = network.to_json();
        if rng.bool() {
            file["notion"] = "language".into();
            let word = [(); 2].map(|()| rng.choice(network.events()));
            file["secret_language"] = json!({ "contains": [word] });
        } else {
            file["notion"] = "initial-final".into();
            let first = rng.choice(network.components[0].initial.clone());
            file["secret_pairs"] = json!([[{ "C0": first }, file["secret"][0]]]);
        }
        let flat = opx("convert", &file, "--flat").json.clone();
        let [held, listed] = [&file, &flat].map(|file| opx("check", file, "--no-counts"));
        let lengths = |report: &Value| {
            let report = check::with_lengths(report);
            let each = items(&report["intruders"]).iter().map(|each| each["leak_length"].clone());
            Vec::from_iter(each.chain([report["joint_leak_length"].clone()]))
        };
        // The flat file has no pair left where no run reaches the secret.
        (listed.code != 2).then(|| {
            assert_eq!((held.code, lengths(&held.json)), (listed.code, lengths(&listed.json)));
            vec![if held.code == 0 { "holds" } else { "fails" }]
        })
    });
}

#[test]
pub(crate) fn a_run_has_the_sizes_and_the_reveals_of_the_composition() {
    trials(120, &["reveals", "hides"], |rng| {
        let network = Network::random(rng);
        let model = network.composed();
        let run = model.random_run(rng);
        let events = Vec::from_iter(run.iter().map(Event::to_string)).join(",");
        let answer = opx("trace", &network.to_json(), &events);
        let steps = items(&answer.json["steps"]);
        assert_eq!(steps.len(), run.len() + 1);
        let compare = |(length, step): (usize, &Value)| {
            let now = Estimates::after(&model, &model.intruders, &run[..length]);
            let size = |set: &Set| set.len().to_string();
            let believed = Vec::from_iter(now.each.iter().map(size));
            let sizes = json!({ "believed": believed, "joint": size(&now.joint()), "actual": size(&now.actual) });
            assert_eq!((&step["sizes"], &step["revealed"]), (&sizes, &json!(now.reveal(&model))));
            if now.reveal(&model) { "reveals" } else { "hides" }
        };
        Some(steps.iter().enumerate().map(compare).collect())
    });
}

#[test]
fn stories_are_runs_of_the_composition_and_blame_a_component_that_refuses() {
    let expected = ["refused", "refused earlier", "incriminated", "saw", "would have seen"];
    trials(250, &expected, |rng| {
        let network = Network::random(rng);
        let refuses = |end: State, name: &str, state: &str, event| {
            let at: usize = name[1..].parse().unwrap();
            let own = end / 10_usize.pow((network.components.len() - 1 - at) as u32) % 10;
            let component = &network.components[at];
            own.to_string() == state
                && component.alphabet.contains(&event)
                && !component.transitions.iter().any(|t| (t.0, t.1) == (own, event))
        };
        Some(stories::compare(&network.composed(), &network.to_json(), &refuses))
    });
}

#[test]
fn pruning_is_that_of_the_composition() {
    trials(40, &["enforceable", "empty AIS"], |rng| {
        let network = std::iter::repeat_with(|| Network::random(rng))
            .find(|network| network.composed().states().len() <= 9)?;
        prune::compare(&network.composed(), &network.to_json(), Options::random(rng))
    });
}

#[test]
pub(crate) fn single_repairs_are_all_found_and_name_their_component() {
    trials(60, &["hide", "remove"], |rng| {
        let network = std::iter::repeat_with(|| Network::random(rng))
            .find(|network| !network.composed().is_jointly_opaque())?;
        let works = |change: &dyn Fn(&mut Network)| {
            let mut changed = network.clone();
            change(&mut changed);
            changed.composed().is_jointly_opaque()
        };
        let mut expected = BTreeSet::<(&str, usize, Transition)>::new();
        for (at, sees) in network.intruders.iter().enumerate() {
            expected.extend(
                sees.iter()
                    .filter(|event| works(&|changed| _ = changed.intruders[at].remove(event)))
                    .map(|&event: &Event| ("hide", at, (0, event, 0))),
            );
        }
        for (at, component) in network.components.iter().enumerate() {
            expected.extend(
                component
                    .transitions
                    .iter()
                    .filter(|t| works(&|changed| _ = changed.components[at].transitions.remove(t)))
                    .map(|&t| ("remove", at, t)),
            );
        }
        let answer = opx("repair", &network.to_json(), "--edits both");
        let number = |name: &Value| name.as_str().unwrap()[1..].parse::<usize>().unwrap();
        let read = |edit: &Value| match &edit["transition"] {
            Value::Null => ("hide", number(&edit["intruder"]) - 1, (0, event(&edit["event"]), 0)),
            parts => (
                "remove",
                number(&edit["component"]),
                (state(&parts[0]), event(&parts[1]), state(&parts[2])),
            ),
        };
        let singles =
            items(&answer.json["repairs"]).iter().filter(|repair| items(repair).len() == 1);
        assert_eq!(singles.map(|repair| read(&repair[0])).collect::<BTreeSet<_>>(), expected);
        Some(expected.iter().map(|edit| edit.0).collect())
    });
}
