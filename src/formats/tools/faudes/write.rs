//! Writes the token form.

use crate::formats::shared::export::{self, Written};
use crate::model::{EventId, Id, Model, StateId};

pub(crate) fn write_gen(model: &Model, uncontrollable: &[EventId]) -> Written {
    let mut warnings = export::lost_secrets(model);
    let tokens = |names: Vec<String>| names.iter().map(|name| token(name)).collect::<Vec<_>>();
    let states = tokens(export::spellings(&model.states, "state", spelling, &mut warnings));
    let events = tokens(export::spellings(&model.events, "event", spelling, &mut warnings));
    let named =
        |ids: &[StateId]| ids.iter().map(|id| states[id.index()].clone()).collect::<Vec<_>>();

    let flags =
        export::controllable(model, uncontrollable).into_iter().zip(export::observable(model));
    let alphabet = events.iter().zip(flags).map(|(event, (is_controllable, is_seen))| {
        event.clone() + option(is_controllable, is_seen)
    });
    let transitions = model.transitions.iter().map(|transition| {
        let (from, to) = (&states[transition.from.index()], &states[transition.to.index()]);
        format!("{from} {} {to}", events[transition.event.index()])
    });
    let name = token(&model.name.replace(char::is_control, " "));
    let mut text = format!("<Generator name={name} ftype=\"System\">\n");
    section(&mut text, "Alphabet", alphabet);
    section(&mut text, "States", states.iter().cloned());
    section(&mut text, "TransRel", transitions);
    section(&mut text, "InitStates", named(&model.initial));
    section(&mut text, "MarkedStates", named(&model.secret));
    Written { text: text + "\n</Generator>\n", warnings }
}

/// Without an option, an event is uncontrollable and observable.
fn option(is_controllable: bool, is_seen: bool) -> &'static str {
    match (is_controllable, is_seen) {
        (true, true) => " +C+",
        (true, false) => " +Co+",
        (false, true) => "",
        (false, false) => " +o+",
    }
}

fn section(text: &mut String, tag: &str, lines: impl IntoIterator<Item = String>) {
    text.extend(["\n<", tag, ">\n"]);
    text.extend(lines.into_iter().map(|line| line + "\n"));
    text.extend(["</", tag, ">\n"]);
}

/// libFAUDES takes only printable ASCII in a name, without spaces, `"` and `#`.
pub(super) fn spelling(name: &str) -> String {
    let spell = |c: char| match c {
        '"' => "'".to_owned(),
        _ if c.is_ascii_graphic() && c != '#' => c.to_string(),
        _ if c.is_ascii() => "_".to_owned(),
        _ => format!("u{:04X}", u32::from(c)),
    };
    name.chars().map(spell).collect()
}

fn token(name: &str) -> String {
    let escaped = crate::text::xml_escaped(name);
    format!("\"{}\"", escaped.replace('"', "&quot;"))
}
