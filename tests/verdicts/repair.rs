//! `opx repair`, against trying every set of up to three edits.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::harness::{event, items, opx, state, trials};
use crate::model::{Event, Model, Transition};
use crate::reference::{Options, System};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Edit {
    Hide(usize, Event),
    Remove(Transition),
}

type Repair = BTreeSet<Edit>;

fn read_edit(edit: &Value) -> Edit {
    if edit["edit"] == "hide" {
        let number: usize =
            edit["intruder"].as_str().unwrap().trim_start_matches('I').parse().unwrap();
        Edit::Hide(number - 1, event(&edit["event"]))
    } else {
        assert_eq!(edit["edit"], "remove");
        let parts = &edit["transition"];
        Edit::Remove((state(&parts[0]), event(&parts[1]), state(&parts[2])))
    }
}

fn edits(model: &Model, kinds: &str) -> Vec<Edit> {
    let intruders = model.intruders.iter().enumerate();
    let hide = intruders
        .flat_map(|(intruder, sees)| sees.iter().map(move |&event| Edit::Hide(intruder, event)));
    let remove = model.transitions.iter().copied().map(Edit::Remove);
    hide.filter(|_| kinds != "remove").chain(remove.filter(|_| kinds != "hide")).collect()
}

fn edited(model: &Model, repair: &Repair) -> Model {
    let mut model = model.clone();
    for edit in repair {
        match edit {
            Edit::Hide(intruder, event) => model.intruders[*intruder].remove(event),
            Edit::Remove(transition) => model.transitions.remove(transition),
        };
    }
    model
}

fn smallest(
    model: &Model,
    edits: &[Edit],
    holds: impl Fn(&Model) -> Option<bool>,
) -> Option<Vec<Repair>> {
    let mut candidates = vec![Repair::new()];
    for _size in 0..=3 {
        let (mut repairs, mut larger) = (Vec::new(), Vec::new());
        for candidate in candidates {
            let later = edits.iter().filter(|&edit| candidate.last() < Some(edit));
            larger.extend(later.map(|&edit| &candidate | &Repair::from([edit])));
            if holds(&edited(model, &candidate))? {
                repairs.push(candidate);
            }
        }
        if !repairs.is_empty() {
            return Some(repairs);
        }
        candidates = larger;
    }
    Some(Vec::new())
}

fn compare(goal: &str, holds: impl Fn(&Model, Options) -> Option<bool>) {
    trials(50, &["holds", "one edit", "two edits", "no repair"], |rng| {
        let (states, intruders) = (rng.usize(3..=6), rng.usize(1..=3));
        let (model, options) = (Model::sized(rng, states, intruders), Options::random(rng));
        let mut outcomes = Vec::new();
        for kinds in ["hide", "remove", "both"] {
            let expected = smallest(&model, &edits(&model, kinds), |model| holds(model, options))?;
            let answer = opx(
                "repair",
                &model.to_json(),
                &format!("--goal {goal} --edits {kinds} {options}"),
            );
            let read = |repair| items(repair).iter().map(read_edit).collect();
            let mut found: Vec<Repair> = items(&answer.json["repairs"]).iter().map(read).collect();
            found.sort();
            assert_eq!(found, expected);
            assert_eq!(answer.json["complete"], true);
            answer.assert_exit(!expected.is_empty());
            let sizes = ["holds", "one edit", "two edits", "three edits"];
            outcomes.push(expected.first().map_or("no repair", |repair| sizes[repair.len()]));
        }
        Some(outcomes)
    });
}

#[test]
fn all_smallest_ways_to_opacity() {
    compare("opaque", |model, _| Some(model.is_jointly_opaque()));
}

#[test]
fn all_smallest_ways_to_enforceability() {
    compare("enforceable", |model, options| {
        Some(System::new(model, options)?.prune()?.is_enforceable())
    });
}
