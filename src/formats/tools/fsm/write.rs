//! Writes DESUMA's dialect, or VEiP's for several initial states.

use super::{EMPTY_TRACE, literal};
use crate::formats::shared::export::{self, Written};
use crate::model::{EventId, Id, Model};
use crate::text;

pub(crate) fn write_fsm(model: &Model, uncontrollable: &[EventId]) -> Written {
    let mut warnings = export::lost_secrets(model);
    let is_veip = model.initial.len() != 1;
    let mut out = model.states.len().to_string();
    if is_veip {
        out += &format!("\t{}", model.initial.len());
        warnings.push(format!(
            "DESUMA's dialect cannot hold {}, so this is VEiP's, where 0 flags a secret state",
            text::count(model.initial.len(), "initial state")
        ));
        if !uncontrollable.is_empty() {
            warnings.push("VEiP's dialect cannot say which events are uncontrollable".into());
        }
    }
    out.push('\n');

    let respell = |name: &str| spelling(name, is_veip);
    let states = state_spellings(model, is_veip, &mut warnings);
    let events = export::spellings(&model.events, "event", respell, &mut warnings);
    let observable = export::observable(model);
    let controllable = export::controllable(model, uncontrollable);
    let others = model.states.ids().filter(|state| model.initial.binary_search(state).is_err());
    for state in model.initial.iter().copied().chain(others) {
        let start = model.transitions.partition_point(|transition| transition.from < state);
        let end = model.transitions.partition_point(|transition| transition.from <= state);
        let flag = u8::from(model.secret.binary_search(&state).is_ok() != is_veip);
        out += &format!("\n{}\t{flag}\t{}\n", states[state.index()], end - start);
        for transition in &model.transitions[start..end] {
            let (event, to) = (transition.event.index(), transition.to.index());
            let seen = if observable[event] { "o" } else { "uo" };
            let control = if controllable[event] { "\tc" } else { "\tuc" };
            let control = if is_veip { "" } else { control };
            out.extend([&events[event], "\t", &states[to], control, "\t", seen, "\n"]);
        }
    }
    warnings.extend(unused_events(model));
    Written { text: out, warnings }
}

fn state_spellings(model: &Model, is_veip: bool, warnings: &mut Vec<String>) -> Vec<String> {
    let unreadable = literal::unreadable(model.states.iter().filter(|_| !is_veip));
    let respell = |name: &str| {
        let spelled = spelling(name, is_veip);
        // Respelling can spoil a name that was a literal.
        let is_spoilt = !is_veip && spelled != name && name.starts_with('(');
        if is_spoilt || unreadable.contains(name) { format!("_{spelled}") } else { spelled }
    };
    export::spellings(&model.states, "state", respell, warnings)
}

/// Tabs end a field and readers trim it. In VEiP's dialect any space ends it.
fn spelling(name: &str, is_veip: bool) -> String {
    if name == EMPTY_TRACE {
        return format!("{name}_");
    }
    let keeps_spaces = !is_veip && name.trim() == name;
    let fits = |c: char| !c.is_control() && (!c.is_whitespace() || c == ' ' && keeps_spaces);
    name.chars().map(|c| if fits(c) { c } else { '_' }).collect()
}

fn unused_events(model: &Model) -> Option<String> {
    let mut is_used = vec![false; model.events.len()];
    model.transitions.iter().for_each(|transition| is_used[transition.event.index()] = true);
    let unused = model.events.ids().filter(|event| !is_used[event.index()]);
    let names = text::list(unused.map(|event| model.events.show(event)), "and");
    is_used.contains(&false).then(|| format!("left out events that label no transition: {names}"))
}
