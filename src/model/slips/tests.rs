//! One slip at a time, at every occurrence of every name.

use serde_json::{Value, json};

use crate::formats::builtin::GALLERY;
use crate::model::Edit;
use crate::{Model, Settings};

/// Of components, with an unseen tie, a language automaton and numbered names among them.
const OTHERS: [&str; 4] = [
    include_str!("../../../tests/slips/warehouse.json"),
    include_str!("../../../tests/slips/laboratory.json"),
    include_str!("../../../tests/slips/payroll.json"),
    include_str!("../../../tests/slips/hotel.json"),
];

/// As a person would type it, with no list of states or events to catch a slip.
fn unlisted(text: &str) -> Value {
    fn strip(value: &mut Value) {
        match value {
            Value::Object(object) => {
                object
                    .retain(|key, _| !["states", "events", "description"].contains(&key.as_str()));
                object.values_mut().for_each(strip);
            }
            Value::Array(items) => items.iter_mut().for_each(strip),
            _ => {}
        }
    }
    let mut model = serde_json::from_str(text).unwrap();
    strip(&mut model);
    model
}

fn misspellings(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let mut all = vec![format!("{name} "), crate::text::capitalized(name), name.to_lowercase()];
    for at in 0..letters.len() {
        let (mut swapped, mut dropped, mut doubled) =
            (letters.clone(), letters.clone(), letters.clone());
        swapped.swap(at, (at + 1).min(letters.len() - 1));
        dropped.remove(at);
        doubled.insert(at, letters[at]);
        all.extend([swapped, dropped, doubled].map(String::from_iter));
    }
    all.retain(|other| other != name);
    crate::model::sorted(all)
}

fn verdicts(model: &Model) -> Option<(bool, Vec<Option<bool>>)> {
    let check = model.analysis(&Settings::default()).check().ok()?;
    Some((check.is_opaque()?, check.intruders.iter().map(|each| each.cso).collect()))
}

#[test]
fn every_slip_that_flips_a_verdict_is_caught_and_can_be_mended() {
    let (mut tried, mut refused, mut warned, mut flips, mut hidden) = (0, 0, 0, 0, 0);
    let mut missed = Vec::new();
    // Every slip takes a while in a debug build, so by default a seeded share is tried.
    let share = if std::env::var_os("OPX_SEEDS").is_some() { 1 } else { 12 };
    let mut dice = fastrand::Rng::with_seed(23);
    for file in GALLERY.iter().map(|entry| entry.1).chain(OTHERS) {
        let text = serde_json::to_string_pretty(&unlisted(file)).unwrap();
        let sound = Model::parse(&text).unwrap();
        let before = verdicts(&sound).unwrap();
        assert_eq!(sound.warnings(), [""; 0]);
        assert!(!before.0 || !OTHERS.contains(&file), "{} should leak", sound.name());
        // No name here holds a quotation mark, so every second piece is a string.
        let pieces: Vec<&str> = text.split('"').collect();
        for at in (1..pieces.len()).step_by(2).filter(|&at| pieces[at].chars().count() >= 4) {
            let line = pieces[..at].concat().matches('\n').count() + 1;
            for typed in misspellings(pieces[at]).into_iter().filter(|_| dice.u32(..share) == 0) {
                let slipped =
                    [&pieces[..at], &[typed.as_str()], &pieces[at + 1..]].concat().join("\"");
                tried += 1;
                let Ok(model) = Model::parse(&slipped) else {
                    refused += 1;
                    continue;
                };
                let slips = model.stored.slips();
                warned += usize::from(!slips.is_empty());
                let Some(after) = verdicts(&model).filter(|after| *after != before) else {
                    continue;
                };
                flips += 1;
                hidden += usize::from(after.0 && !before.0);
                let Some(slip) =
                    slips.iter().find(|slip| slip.typed == typed || slip.meant == typed)
                else {
                    missed.push(format!("{}: {typed:?} for {}", sound.name(), pieces[at]));
                    continue;
                };
                let wanted = format!(":{line}: {}", slip.suspicion());
                let is_placed = model.warnings().iter().any(|warning| warning.contains(&wanted));
                // A state that is spelt like an event may be looked for at that event.
                let is_unique = slip.typed == typed && !pieces.contains(&typed.as_str());
                assert!(is_placed || !is_unique, "{wanted} in {:?}", model.warnings());
                let mut mended = (*model.stored).clone();
                mended.apply(&Edit::Merge(slip.table, typed, pieces[at].into())).unwrap();
                assert_eq!(mended.slips(), []);
                assert_eq!(verdicts(&Model::of("", mended.into())).as_ref(), Some(&before));
            }
        }
    }
    println!(
        "{tried} slips: {refused} refused, {warned} warned of; {flips} flip a verdict, {hidden} to \"holds\""
    );
    assert_eq!(missed, [""; 0]);
    assert!(hidden > 100);
}

/// Each transition is `from event to`, and the first state is initial.
fn component(name: &str, transitions: &str) -> Value {
    let transitions: Vec<Vec<&str>> =
        transitions.split(", ").map(|t| t.split(' ').collect()).collect();
    json!({ "name": name, "initial": [transitions[0][0]], "transitions": transitions })
}

fn warnings(components: &[&str], seen: &[&str]) -> Vec<String> {
    let components: Vec<Value> =
        ["A", "B"].iter().zip(components).map(|(name, it)| component(name, it)).collect();
    let file =
        json!({ "components": components, "intruders": [{ "name": "I", "observes": seen }] });
    let model = Model::parse(file.to_string()).unwrap().stored;
    model
        .slips()
        .iter()
        .map(|slip| format!("{}: {}", slip.suspicion(), slip.reason(&model)))
        .collect()
}

#[test]
fn a_warning_names_both_spellings_and_what_the_structure_says() {
    assert_eq!(
        warnings(&["off e warm, wram e off"], &[]),
        [r#""wram" may be a slip for "warm": this state of A has no way in"#]
    );
    assert_eq!(
        warnings(&["p left q, q lfet p"], &["left"]),
        [r#""lfet" may be a slip for "left": nobody sees this event"#]
    );
    assert_eq!(
        warnings(
            &["p corridor q, q corridor r, r corridor p", "p coridor q, q coridor p"],
            &["corridor", "coridor"]
        ),
        [r#""coridor" may be a slip for "corridor": this event does not tie B to A"#]
    );
}

#[test]
fn names_that_are_meant_to_be_alike_raise_no_alarm() {
    for (components, seen) in [
        (&["p on1 q, q on2 p", "p on3 q"][..], &["on1"][..]),
        (&["p gate_N q", "p gate_S q"], &["gate_N"]),
        (&["p move q", "p moved q"], &["move", "moved"]),
        (&["p a q, q A p"], &["a"]),
        (&["p Pr_D q, q Pr_MD p"], &["Pr_MD"]),
        (&["p Process11 q, q Process12 p", "p Process21 q, q Process22 p"], &["Process21"]),
        (&["form e from, from e form"], &[]),
        (&["read e ready, read e read'"], &[]),
        (&["p e done, p e done2"], &[]),
        (&["hall e hall2, hall e cafe, hall2 e cafe3"], &[]),
        (&["room1 e room10, room10 e room11"], &[]),
        (&["a e ab, ab e aba, ab e abb, aba e abab, abb e abba"], &[]),
    ] {
        assert_eq!(warnings(components, seen), [""; 0], "{components:?}");
    }
    for (name, ..) in GALLERY.iter() {
        assert_eq!(Model::open(name).unwrap().stored.slips(), [], "{name}");
    }
}
