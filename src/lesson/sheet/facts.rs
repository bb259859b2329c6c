//! The secret, and what the intruders see and can be told. Every list is whole, since paper cannot be asked for more.

use super::html::{Html, tag};
use crate::lesson::secret_words;
use crate::model::{EventId, Language, Model, Notion, Pattern, Plant, Secrecy, Secret, StateId};
use crate::text;

type Row = (String, String);

fn joined(words: impl Iterator<Item = String>, between: &str) -> String {
    let words: Vec<String> = words.collect();
    if words.is_empty() { "nothing".into() } else { words.join(between) }
}

pub(super) fn events(model: &Model, all: &[EventId]) -> String {
    joined(all.iter().map(|&event| model.events.show(event)), ", ")
}

/// `Clerk in vault and Door in open; or …`
fn patterns(model: &Model, all: &[Pattern]) -> String {
    let one = |pattern: &Pattern| {
        let terms = pattern.terms.iter().map(|(id, states)| {
            let component = &model.components()[*id];
            let states = joined(states.iter().map(|&state| component.states.show(state)), " or ");
            format!("{} in {states}", component.shown_name())
        });
        joined(terms, " and ")
    };
    joined(all.iter().map(one), "; or ")
}

/// The secret, and what is innocent if not all else is.
fn lists<T>(secret: &Secret<T>, whose: &str, show: impl Fn(&[T]) -> String) -> Vec<Row> {
    let innocent = secret.nonsecret.as_deref().map(|only| (format!("Innocent{whose}"), show(only)));
    [(format!("Secret{whose}"), show(&secret.secret))].into_iter().chain(innocent).collect()
}

/// Whether the facts name states of the derived plant.
pub(super) fn need_the_derived_plant(model: &Model) -> bool {
    !model.notion.has_secret_states()
        && (model.has_neutral_states()
            || model.network.is_some()
            || matches!(model.secret_language, Some(Language::Automaton { .. })))
}

fn secrets(plant: &Plant) -> Vec<Row> {
    let model = &*plant.model;
    let states = |all: &[StateId]| joined(all.iter().map(|&state| model.states.show(state)), ", ");
    let mut rows = match &model.network {
        _ if need_the_derived_plant(model) => {
            let innocent = plant.only(Secrecy::NonSecret, &Vec::from_iter(plant.states()));
            let innocent = joined(innocent.into_iter().map(|state| plant.member_name(state)), ", ");
            let innocent = model.has_neutral_states().then(|| ("Innocent".into(), innocent));
            [("Secret".into(), "as marked in the derived plant".into())]
                .into_iter()
                .chain(innocent)
                .collect()
        }
        _ if !model.notion.has_secret_states() => vec![("Secret".into(), secret_words(model))],
        Some(network) => lists(&network.states, "", |all| patterns(model, all)),
        None => lists(
            &Secret { secret: model.secret.clone(), nonsecret: model.nonsecret.clone() },
            "",
            states,
        ),
    };
    for i in model.intruder_ids() {
        let whose = format!(" for {} alone", model.watcher_name(i));
        rows.extend(model.intruders[i].own.iter().flat_map(|own| match model.network {
            Some(_) => lists(&own.patterns, &whose, |all| patterns(model, all)),
            None => lists(&own.states, &whose, states),
        }));
    }
    rows
}

/// Unless it is the usual one.
fn notion(model: &Model) -> Option<Row> {
    let lately = format!("at most {} ago", text::count(model.k.unwrap_or(0), "observation"));
    let sure: String = match model.notion {
        Notion::CurrentState => return None,
        Notion::InitialState => "the run began in a secret state".into(),
        Notion::InitialFinal => "the first and the current state are a secret pair".into(),
        Notion::Language => "the run so far is secret".into(),
        Notion::KStep => format!("the state was secret at one given moment, {lately}"),
        Notion::InfiniteStep => "the state was secret at one given moment".into(),
        Notion::StrongKStep => format!("a secret state was visited {lately}"),
        Notion::StrongInfiniteStep => "a secret state has been visited".into(),
    };
    Some(("Opacity".into(), format!("{}: nobody may be sure that {sure}", model.notion_name())))
}

pub(super) fn of(plant: &Plant) -> Html {
    let (model, mut rows) = (&plant.model, secrets(plant));
    rows.extend(notion(model));
    rows.extend(model.intruder_ids().map(|i| {
        (format!("{} sees", model.watcher_name(i)), events(model, &model.intruders[i].observes))
    }));
    rows.extend(model.insertable.iter().map(|only| ("Can be faked".into(), events(model, only))));
    let erasable = Some(&model.erasable).filter(|all| !all.is_empty());
    rows.extend(erasable.map(|all| ("Can be erased".into(), events(model, all))));
    tag(
        "dl",
        rows.into_iter().map(|(term, words)| tag("dt", term) + tag("dd", words)).collect::<Html>(),
    )
}
