//! Saves a model into the text of its file, so that only what has changed is written anew.
//!
//! The writer's text for the model before and after tells what has changed. Each change is then
//! made in the user's text, and the result counts only if it reads as the same model.

use std::path::Path;

use hashbrown::{HashMap, HashSet};

use super::{read_draft, write_model};
use crate::formats::stored::json::layout::{Member, rewritten};
use crate::formats::stored::json::{Document, Value};
use crate::formats::stored::safe_json::to_json;
use crate::model::{Model, sorted};
use crate::text;

/// The lists whose items are told by their names, and whose order matters.
const NAMED_LISTS: [&str; 2] = ["intruders", "components"];

/// What the file at `path` should hold for `model`, if it is to differ little from `old`.
/// `None` unless that is a model file.
pub(crate) fn revise_model(path: &Path, old: &[u8], model: &Model) -> Option<String> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let rewrite = |file: Value| {
        let mut model = read_draft(file).ok()?;
        if field(file, "name").is_none() {
            model.name = name.clone().into();
        }
        Some(write_model(&model))
    };
    let (own, after) = (parse(old)?, write_model(model));
    let (own, before, after) = (own.root(), rewrite(own.root()), parse(after.as_bytes())?);
    let before = before.as_ref().and_then(|text| parse(text.as_bytes()));
    let wanted = meaning(after.root(), false);
    let is_right = |text: &String| {
        let again = parse(text.as_bytes()).and_then(|file| rewrite(file.root()));
        again.is_some_and(|text| {
            parse(text.as_bytes()).is_some_and(|it| meaning(it.root(), false) == wanted)
        })
    };
    // A file that needs flags to open, or spells an item its own way, is compared as it stands.
    let bases = before.iter().map(Document::root).chain([own]);
    let revised =
        bases.map(|base| own.replaced_by(&revise(own, base, after.root(), ""))).find(is_right)?;
    let mark = if old.starts_with("\u{feff}".as_bytes()) { "\u{feff}" } else { "" };
    let first_line = old.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
    let line_end = if first_line.ends_with(b"\r\n") { "\r\n" } else { "\n" };
    Some(mark.to_owned() + &revised.replace('\n', line_end))
}

fn parse(bytes: &[u8]) -> Option<Document<'_>> {
    Document::read("", bytes).ok().map(|(document, _)| document)
}

fn items(value: Value) -> Vec<Value> {
    value.is_list().then(|| value.items().ok()).flatten().into_iter().flatten().collect()
}

fn entries(value: Value) -> Vec<(Value, Value)> {
    value.is_object().then(|| value.entries().ok()).flatten().unwrap_or_default()
}

/// A name or a number, however it is spelled.
fn word(value: Value) -> String {
    let spelled = if value.is_string() { value.string().ok() } else { None };
    text::normalize(spelled.as_deref().unwrap_or(value.as_written())).into()
}

fn field<'a>(object: Value<'a>, key: &str) -> Option<Value<'a>> {
    entries(object).into_iter().find(|entry| word(entry.0) == key).map(|entry| entry.1)
}

/// Equal for values that say the same. A list under a key is a set, and one in a list is a tuple.
fn meaning(value: Value, is_ordered: bool) -> String {
    if value.is_object() {
        let entry = |(key, value)| {
            format!(
                "{}:{}",
                meaning(key, false),
                meaning(value, NAMED_LISTS.contains(&&*word(key)))
            )
        };
        format!("{{{}}}", sorted(entries(value).into_iter().map(entry).collect()).join(";"))
    } else if value.is_list() {
        let parts: Vec<String> = items(value).into_iter().map(|item| meaning(item, true)).collect();
        if is_ordered { format!("[{}]", parts.join(",")) } else { sorted(parts).join(",") }
    } else {
        to_json(word(value))
    }
}

/// `own`, changed as `before` has to become `after`. They stand under `key`, or with "" in a list.
fn revise(own: Value, before: Value, after: Value, key: &str) -> String {
    let is_ordered = key.is_empty() || NAMED_LISTS.contains(&key);
    if before.as_written() == after.as_written()
        || meaning(before, is_ordered) == meaning(after, is_ordered)
    {
        return own.as_written().into();
    }
    if own.is_object() && after.is_object() {
        return revise_object(own, before, after);
    }
    let (old, new) = (items(own), items(after));
    if !own.is_list() || !after.is_list() || key.is_empty() && old.len() != new.len() {
        after.as_written().into()
    } else if key.is_empty() {
        let part = |(&old, &new)| member(old, Some(revise(old, old, new, "")));
        rewritten(own, old.iter().zip(&new).map(part).collect(), Vec::new())
    } else if old.is_empty() && !own.as_written().contains('/') {
        after.as_written().into()
    } else {
        revise_list(own, before, after, is_ordered)
    }
}

fn member(item: Value, text: Option<String>) -> Member {
    Member { first: item, last: item, text }
}

fn revise_object(own: Value, before: Value, after: Value) -> String {
    let by_key = |object| -> HashMap<String, Value> {
        entries(object).into_iter().map(|(key, value)| (word(key), value)).collect()
    };
    let (present, old, new) = (by_key(own), by_key(before), by_key(after));
    let change = |(first, last): (_, Value<'_>)| -> Option<String> {
        let key = word(first);
        let value = match (old.get(&key), new.get(&key)) {
            (Some(_), None) => return None,
            (None, None) => last.as_written().into(),
            (_, Some(&new)) if key == "version" && word(new) < word(last) => {
                last.as_written().into()
            }
            (old, Some(&new)) => revise(last, *old.unwrap_or(&last), new, &key),
        };
        Some([Value::as_written(first), first.gap_to(last), &value].concat())
    };
    let members = entries(own).into_iter().map(|(first, last)| Member {
        first,
        last,
        text: change((first, last)),
    });
    let addition = |(key, value): (Value, Value)| {
        let name = word(key);
        let is_new =
            || old.get(&name).is_none_or(|&old| meaning(old, false) != meaning(value, false));
        let is_needed = match &*name {
            _ if present.contains_key(&name) => false,
            "states" | "events"
                if new.contains_key("transitions") || new.contains_key("components") =>
            {
                !is_implied(after, value, name == "events")
            }
            "version" => false,
            _ => is_new(),
        };
        is_needed.then(|| format!("{}: {}", key.as_written(), value.as_written()))
    };
    rewritten(own, members.collect(), entries(after).into_iter().filter_map(addition).collect())
}

/// Whether the reader would find all the `listed` states or events in the rest of the automaton.
fn is_implied(automaton: Value, listed: Value, are_events: bool) -> bool {
    let list = |object, key| field(object, key).map(items).unwrap_or_default();
    let mut found = if are_events { Vec::new() } else { list(automaton, "initial") };
    found.extend(list(automaton, "components").into_iter().flat_map(|each| list(each, "events")));
    for transition in list(automaton, "transitions") {
        let parts = items(transition).into_iter().enumerate();
        found.extend(parts.filter(|part| (part.0 == 1) == are_events).map(|part| part.1));
    }
    let found: HashSet<String> = found.into_iter().map(word).collect();
    items(listed).into_iter().all(|name| found.contains(&word(name)))
}

fn revise_list(own: Value, before: Value, after: Value, is_named: bool) -> String {
    /// A new item is compared with this many others, to find the one that it renames.
    const COMPARED: usize = 1000;
    let identity =
        |item: Value| meaning(field(item, "name").filter(|_| is_named).unwrap_or(item), true);
    let by_identity = |list| -> HashMap<String, Value> {
        items(list).into_iter().map(|item| (identity(item), item)).collect()
    };
    let (present, old, new) = (by_identity(own), by_identity(before), by_identity(after));
    let mut added: Vec<(usize, Value)> = items(after).into_iter().enumerate().collect();
    added.retain(|&(_, item)| {
        let identity = identity(item);
        !old.contains_key(&identity) && !present.contains_key(&identity)
    });
    let mut members = Vec::new();
    for (at, item) in items(own).into_iter().enumerate() {
        let identity = identity(item);
        let text = match (old.get(&identity), new.get(&identity)) {
            (None, None) => Some(item.as_written().into()),
            (old, Some(&new)) => Some(revise(item, *old.unwrap_or(&item), new, "")),
            (Some(&old), None) => {
                let fit = |(place, new): (usize, Value)| {
                    if is_named { usize::from(place == at) } else { likeness(item, new) }
                };
                let fits = added.iter().take(COMPARED).map(|&new| fit(new)).enumerate().rev();
                let best = fits.max_by_key(|fit| fit.1).filter(|fit| fit.1 > 0);
                best.map(|(position, _)| revise(item, old, added.remove(position).1, ""))
            }
        };
        members.push(member(item, text));
    }
    rewritten(own, members, added.into_iter().map(|(_, item)| item.as_written().into()).collect())
}

/// How many parts two tuples share. Any name or pattern may take another's place.
fn likeness(old: Value, new: Value) -> usize {
    let pairs = items(old).into_iter().zip(items(new));
    pairs.filter(|&(old, new)| meaning(old, true) == meaning(new, true)).count()
        + usize::from(!old.is_list())
}
