//! Writes a model in a layout that is easy to edit and to diff.

use super::VERSION;
use crate::formats::safe_json::to_json;
use crate::model::{EventId, Id, Language, Model, Names, Notion, StateId, Transition};
use crate::text;

const LINE_CELLS: usize = 100;
const INDENT: &str = "  ";

pub(crate) fn write_model(model: &Model) -> String {
    let (states, events) = (&model.states, &model.events);
    let mut file = Fields::at_depth(1);
    if let Some(schema) = &model.schema {
        file.plain("$schema", &string(schema));
    }
    file.plain("version", &VERSION.to_string());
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
    file.filled("states", states.iter().map(string));
    file.filled("events", events.iter().map(string));
    file.filled("initial", strings(states, &model.initial));
    write_secrets(&mut file, model);
    let intruders = model.intruders.iter().map(|intruder| {
        let (name, observes) = (string(&intruder.name), inline(events, &intruder.observes));
        format!("{{\"name\": {name}, \"observes\": {observes}}}")
    });
    file.one_a_line("intruders", intruders);
    file.one_a_line("transitions", triples(states, events, &model.transitions));
    file.close() + "\n"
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
