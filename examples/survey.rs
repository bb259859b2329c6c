//! Builds a thousand small models in code, and counts how many leak and how many insertion can save.
//!
//! `cargo run --release --example survey`

use opacity_explorer::{Error, Model, Rule, Settings};

/// Six states in a ring, with two shortcuts and a secret that the digits of `number` choose.
fn ring(number: usize) -> Result<Model, Error> {
    let (state, events) = (|at: usize| (at % 6).to_string(), ["a", "b", "c"]);
    let mut builder = Model::builder(&format!("ring {number}"));
    for at in 0..6 {
        builder = builder.transition(&state(at), events[at % 3], &state(at + 1));
    }
    builder
        .transition("0", events[number % 3], &state(number / 3))
        .transition(&state(number / 18), "c", &state(number / 108))
        .initial("0")
        .secret(&state(1 + number % 5))
        .intruder("Ann", ["a", "c"])
        .intruder("Bob", ["b", "c"])
        .build()
}

/// How many of the first `count` rings leak, and how many of those are enforceable under each rule.
fn survey(count: usize) -> Result<(usize, [usize; 3]), Error> {
    let (mut leaking, mut saved) = (0, [0; 3]);
    for number in 0..count {
        let mut settings = Settings::default();
        let analysis = ring(number)?.analysis(&settings);
        if analysis.check()?.is_opaque() == Some(true) {
            continue;
        }
        leaking += 1;
        for (rule, saved) in
            [Rule::Paper, Rule::Coordinator, Rule::Consistent].into_iter().zip(&mut saved)
        {
            settings.rule = rule;
            // The observers are built once, and shared between the rules.
            *saved += usize::from(analysis.with_settings(&settings).is_enforceable()?);
        }
    }
    Ok((leaking, saved))
}

fn main() -> Result<(), Error> {
    let (leaking, [paper, coordinator, consistent]) = survey(1000)?;
    println!("{leaking} of 1000 leak. Insertion saves {paper} under the paper rule,");
    println!(
        "{coordinator} under the coordinator rule and {consistent} under the consistent rule."
    );
    Ok(())
}

#[test]
fn a_stricter_rule_saves_no_more() {
    let (leaking, [_, coordinator, consistent]) = survey(200).unwrap();
    assert!(0 < consistent && consistent <= coordinator && coordinator < leaking && leaking < 200);
}
