//! Whether what has been read is a model, and whether the states that its secret names can occur.
//!
//! A slip in a name must never pass for opacity.

use crate::budget::{Budget, if_it_fits};
use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};
use crate::formats::{Flag, Format, Loaded, Overrides, ReadError};
use crate::model::{Model, Network, Pattern, SMALL_PLANT, Secret};

pub(in crate::formats) fn check(
    file: &str,
    loaded: &Loaded,
    overrides: &Overrides,
    warnings: &mut Warnings,
    budget: &Budget,
) -> Result<(), ReadError> {
    let model = &loaded.model;
    if model.network.is_none() && model.initial.is_empty() {
        return Err(Diagnostic::new(file, "the automaton has no initial state")
            .with_help("name one with --initial STATE")
            .with_library_help("name one with OpenOptions::initial")
            .into());
    }
    if let Some(component) =
        model.components().iter().find(|component| component.initial.is_empty())
    {
        let (cause, name) = (
            format!("the component {} has no initial state", quoted(&component.name)),
            component.shown_name(),
        );
        return Err(Diagnostic::new(file, cause)
            .with_help(format!("name one with --initial {name}=STATE"))
            .with_library_help(&format!("name one with OpenOptions::initial, as {name}=STATE"))
            .into());
    }
    if model.intruders.is_empty() {
        return Err(Diagnostic::new(file, "the model has no intruder")
            .with_help("add one with --intruder NAME=EVENT,EVENT")
            .with_library_help("add one with OpenOptions::intruder")
            .into());
    }
    if let Some(&silent) =
        loaded.silent.iter().find(|&&silent| model.intruder_ids().any(|i| model.sees(i, silent)))
    {
        let cause =
            format!("{} stands for silent moves, which nobody sees", model.events.show(silent));
        return Err(Diagnostic::about(file, Flag::Intruder, cause).into());
    }
    for (event, why) in model.events.ids().filter_map(|e| Some((e, model.why_not_silent(e)?))) {
        warnings.add(|| {
            Diagnostic::new(file, format!("{} is no silent move: {why}", model.events.show(event)))
                .with_help(
                    "a silent move is in no language, and each component has its own, as in ε.Name",
                )
        });
    }
    let Some(network) = &model.network else { return Ok(()) };
    if loaded.format != Format::Model && model.play(&[]).1.is_empty() {
        let help = |means| {
            format!("a specification or a stored product may block them; {means} leaves it out")
        };
        warnings.add(|| {
            Diagnostic::new(file, "no event can ever occur")
                .with_help(help("--automaton"))
                .with_library_help(&help("OpenOptions::automaton"))
        });
    }
    let marked = loaded.marked_pattern().filter(|_| overrides.secret_marked);
    if model.runs_to(&Vec::from_iter(&marked), budget)?.contains(&None) {
        return Err(crate::formats::opening::overrides::no_marked_state(file, loaded).into());
    }
    check_patterns(file, loaded, network, warnings, budget)?;
    check_disjoint(file, model, network, budget)
}

fn check_patterns(
    file: &str,
    loaded: &Loaded,
    network: &Network,
    warnings: &mut Warnings,
    budget: &Budget,
) -> Result<(), ReadError> {
    let model = &loaded.model;
    let pairs = network.pairs.entries().flat_map(|(first, current)| [first, current]);
    let (names, patterns): (Vec<&Pattern>, Vec<_>) = model
        .secrets_by_pattern()
        .flat_map(Secret::entries)
        .chain(pairs)
        .partition(|pattern| pattern.is_name);
    if let Some((name, _)) =
        names.iter().zip(model.runs_to(&names, budget)?).find(|found| found.1.is_none())
    {
        let cause = format!("there is no state {}: no run reaches it", quoted(&network.show(name)));
        return Err(Diagnostic::new(file, cause)
            .with_help("a pattern, such as Component=state, need not name every component")
            .into());
    }
    // These only get a warning, so they must not hold the model up.
    let capped = budget.with_effort(10 * SMALL_PLANT);
    for pattern in patterns.into_iter().filter(|&each| Some(each) != loaded.out_of_reach.as_ref()) {
        if if_it_fits(model.runs_to(&[pattern], &capped))?.is_some_and(|runs| runs[0].is_none()) {
            let cause =
                || format!("the pattern {} matches no reachable state", network.show(pattern));
            warnings.add(|| Diagnostic::new(file, cause()));
        }
    }
    Ok(())
}

fn check_disjoint(
    file: &str,
    model: &Model,
    network: &Network,
    budget: &Budget,
) -> Result<(), ReadError> {
    let refuse = |what: String| {
        Diagnostic::new(file, format!("{what} is both secret and non-secret"))
            .with_help("narrow one of the two lists")
    };
    let rivals = model.secrets_by_pattern().flat_map(|each| {
        each.secret
            .iter()
            .flat_map(|secret| each.nonsecret.iter().flatten().map(move |other| (secret, other)))
    });
    for (secret, other) in rivals {
        if let Some(both) = secret.and(other)
            && model.runs_to(&[&both], budget)?[0].is_some()
        {
            return Err(refuse(format!("a reachable state with {}", network.show(&both))).into());
        }
    }
    for (secret, other) in network.pairs.secret.iter().flat_map(|secret| {
        network.pairs.nonsecret.iter().flatten().map(move |other| (secret, other))
    }) {
        if let Some((first, current)) = secret
            .0
            .and(&other.0)
            .filter(|first| network.may_start_in(first))
            .zip(secret.1.and(&other.1))
        {
            return Err(refuse(format!(
                "the pair [{}, {}]",
                network.show(&first),
                network.show(&current)
            ))
            .into());
        }
    }
    Ok(())
}
