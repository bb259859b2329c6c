//! Writes a model in a layout that is easy to edit and to diff.

use super::VERSION;
use crate::formats::stored::safe_json::to_json;
use crate::model::{
    Component, EventId, Id, Language, Model, Names, Network, Notion, Pattern, StateId, Transition,
};
use crate::text;

const LINE_CELLS: usize = 100;
const INDENT: &str = "  ";

pub(crate) fn write_model(model: &Model) -> String {
    let (states, events) = (&model.states, &model.events);
    let mut file = Fields::at_depth(1);
    if let Some(schema) = &model.schema {
        file.plain("$schema", &string(schema));
    }
    file.plain("version", &version(model).to_string());
    file.plain("name", &string(&model.name));
    if !model.description.is_empty() {
        file.plain("description", &string(&model.description));
    }
    if model.notion != Notion::default() {
        file.plain("notion", &string(model.notion.name()));
    }
    if let Some(k) = model.k {
        file.plain("k", &k.to_string());
    }
    if let Some(network) = &model.network {
        file.filled("events", events.iter().map(string));
        write_patterns(&mut file, network);
    } else {
        file.filled("states", states.iter().map(string));
        file.filled("events", events.iter().map(string));
        file.filled("initial", strings(states, &model.initial));
        write_secrets(&mut file, model);
    }
    write_languages(&mut file, model);
    let intruders = model.intruders.iter().map(|intruder| {
        let (name, observes) = (string(&intruder.name), inline(events, &intruder.observes));
        let own = intruder.own.iter().flat_map(|own| {
            let lists = match &model.network {
                Some(network) => own.patterns.map(|list| {
                    vec![
                        list.iter()
                            .map(|each| pattern(network, each))
                            .collect::<Vec<_>>()
                            .join(", "),
                    ]
                }),
                None => own
                    .states
                    .map(|list| vec![strings(states, list).collect::<Vec<_>>().join(", ")]),
            };
            [("secret", Some(lists.secret)), ("nonsecret", lists.nonsecret)]
        });
        let own: String = own
            .filter_map(|(key, list)| Some(format!(", \"{key}\": [{}]", list?.concat())))
            .collect();
        format!("{{\"name\": {name}, \"observes\": {observes}{own}}}")
    });
    for (key, listed) in [
        ("insertable", model.insertable.as_ref()),
        ("erasable", Some(&model.erasable).filter(|listed| !listed.is_empty())),
    ] {
        listed.into_iter().for_each(|listed| file.filled(key, strings(events, listed)));
    }
    file.one_a_line("intruders", intruders);
    match model.components() {
        [] => file.one_a_line("transitions", triples(states, events, &model.transitions)),
        components => {
            file.one_a_line("components", components.iter().map(|each| component(each, events)))
        }
    }
    file.close() + "\n"
}

/// The oldest that holds the model, so that an older `opx` can open it.
fn version(model: &Model) -> u64 {
    let edits = model.insertable.is_some() || !model.erasable.is_empty();
    if edits || model.network.is_some() || model.has_own_secrets() || model.notion.is_strong() {
        VERSION
    } else {
        1
    }
}

fn component(
    Component { name, states, initial, alphabet, transitions }: &Component,
    events: &Names<EventId>,
) -> String {
    let mut object = Fields::at_depth(3);
    object.plain("name", &string(name));
    object.filled("states", states.iter().map(string));
    object.filled("events", strings(events, alphabet));
    object.filled("initial", strings(states, initial));
    object.one_a_line("transitions", triples(states, events, transitions));
    object.close()
}

fn pattern(network: &Network, pattern: &Pattern) -> String {
    let terms = pattern.terms.iter().map(|(id, states)| (&network.components[*id], &states[..]));
    if pattern.is_name {
        return string(
            &terms
                .map(|(component, states)| component.states.name(states[0]))
                .collect::<Vec<_>>()
                .join("."),
        );
    }
    let term = |(component, states): (&Component, &[StateId])| match states {
        [only] => format!("{}: {}", string(&component.name), string(component.states.name(*only))),
        _ => format!("{}: {}", string(&component.name), inline(&component.states, states)),
    };
    format!("{{{}}}", terms.map(term).collect::<Vec<_>>().join(", "))
}

fn write_patterns(file: &mut Fields, network: &Network) {
    let Network { states, pairs, .. } = network;
    for (key, list) in [("secret", Some(&states.secret)), ("nonsecret", states.nonsecret.as_ref())]
    {
        list.into_iter()
            .for_each(|list| file.filled(key, list.iter().map(|each| pattern(network, each))));
    }
    let pair = |(first, current): &(Pattern, Pattern)| {
        format!("[{}, {}]", pattern(network, first), pattern(network, current))
    };
    for (key, list) in [
        ("secret_pairs", Some(&pairs.secret).filter(|list| !list.is_empty())),
        ("nonsecret_pairs", pairs.nonsecret.as_ref()),
    ] {
        list.into_iter().for_each(|list| file.filled(key, list.iter().map(pair)));
    }
}

fn write_secrets(file: &mut Fields, model: &Model) {
    let states = &model.states;
    file.filled("secret", strings(states, &model.secret));
    if let Some(nonsecret) = &model.nonsecret {
        file.filled("nonsecret", strings(states, nonsecret));
    }
    let secret_pairs = Some(&model.secret_pairs).filter(|pairs| !pairs.is_empty());
    let nonsecret_pairs = model.nonsecret_pairs.as_ref();
    for (key, pairs) in [("secret_pairs", secret_pairs), ("nonsecret_pairs", nonsecret_pairs)] {
        if let Some(pairs) = pairs {
            file.filled(key, pairs.iter().map(|&(first, now)| inline(states, &[first, now])));
        }
    }
}

fn write_languages(file: &mut Fields, model: &Model) {
    if let Some(secret) = &model.secret_language {
        file.plain("secret_language", &language(secret, &model.events));
    }
    if let Some(nonsecret) = &model.nonsecret_language {
        file.plain("nonsecret_language", &language(nonsecret, &model.events));
    }
}

fn language(language: &Language, events: &Names<EventId>) -> String {
    let mut object = Fields::at_depth(2);
    match language {
        Language::Contains(sequences) => {
            object.filled("contains", sequences.iter().map(|sequence| inline(events, sequence)));
        }
        Language::Automaton { states, initial, accepting, transitions } => {
            object.filled("states", states.iter().map(string));
            object.filled("initial", strings(states, initial));
            object.filled("accepting", strings(states, accepting));
            object.one_a_line("transitions", triples(states, events, transitions));
        }
    }
    object.close()
}

fn string(text: &str) -> String {
    to_json(text)
}

fn strings<I: Id>(names: &Names<I>, ids: &[I]) -> impl Iterator<Item = String> {
    ids.iter().map(|&id| string(names.name(id)))
}

fn inline<I: Id>(names: &Names<I>, ids: &[I]) -> String {
    format!("[{}]", strings(names, ids).collect::<Vec<_>>().join(", "))
}

fn triples(
    states: &Names<StateId>,
    events: &Names<EventId>,
    transitions: &[Transition],
) -> impl Iterator<Item = String> {
    let states: Vec<String> = states.iter().map(string).collect();
    let events: Vec<String> = events.iter().map(string).collect();
    transitions.iter().map(move |&Transition { from, event, to }| {
        format!("[{}, {}, {}]", states[from.index()], events[event.index()], states[to.index()])
    })
}

/// An object being written, one key after another.
struct Fields {
    text: String,
    indent: String,
}

impl Fields {
    fn at_depth(depth: usize) -> Self {
        Self { text: String::new(), indent: INDENT.repeat(depth) }
    }

    fn plain(&mut self, key: &str, value: &str) {
        let opening = if self.text.is_empty() { "{" } else { "," };
        self.text.extend([opening, "\n", &self.indent, "\"", key, "\": ", value]);
    }

    fn one_a_line(&mut self, key: &str, items: impl Iterator<Item = String>) {
        self.plain(key, "[");
        let mut separator = "";
        for item in items {
            self.text.extend([separator, "\n", &self.indent, INDENT, &item]);
            separator = ",";
        }
        if !separator.is_empty() {
            self.text.extend(["\n", &self.indent]);
        }
        self.text.push(']');
    }

    /// As many items on each line as fit.
    fn filled(&mut self, key: &str, items: impl Iterator<Item = String>) {
        let room = LINE_CELLS - self.indent.len() - INDENT.len() - ",".len();
        let mut lines: Vec<String> = Vec::new();
        for item in items {
            match lines.last_mut() {
                Some(line) if text::width(line) + text::width(&item) + 2 <= room => {
                    line.extend([", ", &item]);
                }
                _ => lines.push(item),
            }
        }
        match &lines[..] {
            [only] if text::width(only) + key.len() + 4 <= room => {
                self.plain(key, &format!("[{only}]"));
            }
            _ => self.one_a_line(key, lines.into_iter()),
        }
    }

    fn close(self) -> String {
        self.text + "\n" + &self.indent[INDENT.len()..] + "}"
    }
}
