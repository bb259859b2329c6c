//! Strings of events as people type them: `c a b`, `c,a,b`, `cab` or `"door open" a`.

use crate::model::{EventId, Model, Names};
use crate::text;

fn is_separator(c: char) -> bool {
    c.is_whitespace() || c == ','
}

pub(crate) fn read_events(events: &Names<EventId>, typed: &str) -> Result<Vec<EventId>, String> {
    let typed = text::normalize(typed);
    let longest = events.iter().map(str::len).max().unwrap_or(0);
    let unknown = |name: &str| {
        format!(
            "\"{}\" is not an event: {}",
            text::printable(&text::cut(name, 40)),
            events.suggestion(name, "events")
        )
    };
    let mut found = Vec::new();
    let mut rest = typed.trim_start_matches(is_separator);
    while !rest.is_empty() {
        let word = rest.split(is_separator).next().unwrap_or(rest);
        // A name with separators in it needs no quotes, unless its first word is an event too.
        let ends = rest
            .char_indices()
            .take_while(|&(at, _)| at <= longest)
            .filter(|&(_, c)| is_separator(c))
            .map(|(at, _)| at);
        let whole = ends
            .chain((rest.len() <= longest).then_some(rest.len()))
            .find_map(|end| Some((events.find(&rest[..end])?, end)));
        let used = if let Some((event, end)) = whole {
            found.push(event);
            end
        } else if rest.starts_with('"') {
            let (name, used) = quoted(rest)?;
            found.push(events.find(&name).ok_or_else(|| unknown(&name))?);
            used
        } else {
            match &split_word(events, word, longest)[..] {
                [] if word == "ε" => {}
                [] => return Err(unknown(word)),
                [only] => found.extend(only),
                [first, second, ..] => {
                    let (word, first, second) = (
                        text::printable(word),
                        write_events(events, first),
                        write_events(events, second),
                    );
                    return Err(format!(
                        "\"{word}\" can mean {first} or {second}: separate the events with spaces"
                    ));
                }
            }
            word.len()
        };
        rest = rest[used..].trim_start_matches(is_separator);
    }
    Ok(found)
}

/// Names that need not exist yet, separated by spaces or commas, with quotes around any that hold those.
pub(crate) fn read_names(typed: &str) -> Result<Vec<String>, String> {
    let mut names = Vec::new();
    let mut rest = typed.trim_start_matches(is_separator);
    while !rest.is_empty() {
        let word = rest.split(is_separator).next().unwrap_or(rest);
        let (name, used) =
            if rest.starts_with('"') { quoted(rest)? } else { (word.to_owned(), word.len()) };
        names.push(Some(name).filter(|name| !name.is_empty()).ok_or("a name cannot be empty")?);
        rest = rest[used..].trim_start_matches(is_separator);
    }
    Ok(names)
}

/// Lists of names, with `;` between them.
pub(crate) fn read_rows(typed: &str) -> Result<Vec<Vec<String>>, String> {
    let (mut rows, mut start, mut at) = (Vec::new(), 0, 0);
    while let Some(found) = typed[at..].find([';', '"']) {
        at += found;
        if typed[at..].starts_with(';') {
            rows.push(read_names(&typed[start..at])?);
            start = at + 1;
        }
        let opens_a_name =
            typed[at..].starts_with('"') && (at == start || typed[..at].ends_with(is_separator));
        at += if opens_a_name { quoted(&typed[at..])?.1 } else { 1 };
    }
    rows.push(read_names(&typed[start..])?);
    rows.retain(|row| !row.is_empty());
    Ok(rows)
}

/// The JSON string that `text` begins with, and its length.
fn quoted(text: &str) -> Result<(String, usize), String> {
    let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
    let name = strings.next().and_then(Result::ok).ok_or("a quotation mark is not closed")?;
    Ok((name, strings.byte_offset()))
}

/// Up to two ways to read a word as events run together.
fn split_word(events: &Names<EventId>, word: &str, longest: usize) -> Vec<Vec<EventId>> {
    // For each place: a first event, where it ends, and which of the readings from there goes on.
    let mut readings: Vec<Vec<(EventId, usize, usize)>> = vec![Vec::new(); word.len() + 1];
    for start in (0..word.len()).rev() {
        for end in start + 1..=word.len().min(start + longest) {
            let ways = if end == word.len() { 1 } else { readings[end].len() };
            if let Some(event) =
                word.get(start..end).filter(|_| ways > 0).and_then(|name| events.find(name))
            {
                readings[start].extend((0..ways).map(|way| (event, end, way)));
            }
        }
        readings[start].truncate(2);
    }
    let spell = |&first: &(EventId, usize, usize)| {
        std::iter::successors(Some(first), |&(_, end, way)| readings[end].get(way).copied())
            .map(|part| part.0)
            .collect()
    };
    readings[0].iter().map(spell).collect()
}

/// A string that `read_events` reads back.
pub(crate) fn write_events(events: &Names<EventId>, string: &[EventId]) -> String {
    let write = |&event: &EventId| match events.name(event) {
        name if name.contains(|c: char| is_separator(c) || c == '"' || c.is_control()) => {
            serde_json::Value::from(name).to_string()
        }
        name => name.to_owned(),
    };
    string.iter().map(write).collect::<Vec<_>>().join(" ")
}

/// Reads events that the plant can play after `before`, and returns the whole run.
pub(crate) fn read_run(
    model: &Model,
    before: &[EventId],
    typed: &str,
) -> Result<Vec<EventId>, String> {
    let events = [before, &read_events(&model.events, typed)?].concat();
    impossible_event(model, &events).map_or(Ok(events), Err)
}

/// Why `events` is no run of the plant, with what is possible instead.
pub(crate) fn impossible_event(model: &Model, events: &[EventId]) -> Option<String> {
    let (count, possible) = model.play(events);
    let (played, refused) = (&events[..count], *events.get(count)?);
    let when = if played.is_empty() {
        "at the start".into()
    } else {
        format!("after {}", model.show_events(played))
    };
    let instead = if possible.is_empty() {
        "the plant has stopped".into()
    } else {
        format!("the plant can play {}", model.list_events(&possible, "or"))
    };
    Some(format!("{} cannot happen {when}: {instead}", model.events.show(refused)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(names: &[&str], typed: &str) -> Result<String, String> {
        let mut events = Names::default();
        names.iter().for_each(|name| _ = events.insert(name));
        let found = read_events(&events, typed)?;
        assert_eq!(read_events(&events, &write_events(&events, &found)).as_ref(), Ok(&found));
        Ok(found.iter().map(|&event| events.name(event)).collect::<Vec<_>>().join("|"))
    }

    #[test]
    fn separators_are_optional_where_that_is_unambiguous() {
        for typed in ["c a b", "c,a, b", "cab", " ca\tb\n"] {
            assert_eq!(read(&["a", "b", "c"], typed).unwrap(), "c|a|b");
        }
        assert_eq!(read(&["a", "b", "ab"], "ab a").unwrap(), "ab|a");
        assert!(read(&["a", "b", "ab"], "abb").unwrap_err().contains("can mean a b b or ab b"));
    }

    #[test]
    fn names_with_separators_are_reachable() {
        assert_eq!(
            read(&["door open", "x,y", "秘"], "door open,x,y 秘秘").unwrap(),
            "door open|x,y|秘|秘"
        );
        assert_eq!(read(&["a", "b", "a b"], "a b \"a b\"").unwrap(), "a|b|a b");
    }

    #[test]
    fn a_slip_gets_a_suggestion() {
        assert_eq!(
            read(&["open", "shut"], "opne").unwrap_err(),
            "\"opne\" is not an event: did you mean \"open\"?"
        );
    }
}
