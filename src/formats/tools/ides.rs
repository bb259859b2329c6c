//! The XML of IDES and Nadzoru. IDES gives names and flags as children, Nadzoru 2 as attributes.

use std::borrow::Cow;

use roxmltree::Node;

use crate::formats::shared::automaton::Automaton;
use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};
use crate::formats::shared::import::Imported;
use crate::formats::shared::labels;
use crate::formats::shared::source::Source;
use crate::formats::shared::xml::{self, Ids, Xml};
use crate::model::{EventId, StateId, Transition};

/// An event may lack a name without being silent.
const UNNAMED: &str = "(unnamed)";

/// IDES parses `<data>` on its own, so the model's name and its layout need not be well-formed.
pub(in crate::formats) fn read(
    source: &Source,
    warnings: &mut Warnings,
) -> Result<Imported, Diagnostic> {
    let bare = only_data(source);
    let xml = match (Xml::parse(source), &bare) {
        (Err(fault), Some(bare)) if fault.cause.starts_with("invalid XML") => Xml::parse(bare)?,
        (whole, _) => whole?,
    };
    automaton(source, &xml, warnings)
}

/// Whether the root is `<model>`. Its tag may be beyond any parser.
pub(in crate::formats) fn is_model(text: &str) -> bool {
    let mut tags = text.split('<').skip(1).filter(|tag| !tag.starts_with(['?', '!']));
    let name = tags.next().and_then(|tag| tag.split([' ', '\t', '\n', '>', '/']).next());
    text.trim_start().starts_with('<')
        && name.is_some_and(|name| name.eq_ignore_ascii_case("model"))
}

/// The same file with a plain root and no layout. Its lines keep their numbers.
fn only_data<'a>(source: &Source<'a>) -> Option<Source<'a>> {
    let (head, rest) = source.text.split_at(source.text.find("<data>")?);
    let data = rest.split_inclusive("</data>").next().filter(|data| data.ends_with("</data>"))?;
    let lines = "\n".repeat(head.matches('\n').count());
    let text = format!("<model type=\"FSA\">{lines}{data}</model>").into();
    head.contains("type=\"FSA\"").then_some(Source { file: source.file, text })
}

/// That export numbers its events from 1 but refers to them from 0. IDES itself writes a `<font>`.
fn is_export_of_nadzoru_2(source: &Source, file: &Imported) -> bool {
    let Automaton { states, events, .. } = &file.automaton;
    source.text.split_once("<meta").is_some_and(|(before, layout)| {
        before.contains("version=\"2.1\"")
            && before.contains("id=\"Untitled\"")
            && !layout.contains("<font")
    }) && file.marked.len() == states.len()
        && events.ids().all(|event| file.is_observable(event))
}

fn automaton(source: &Source, xml: &Xml, warnings: &mut Warnings) -> Result<Imported, Diagnostic> {
    let root = xml.root();
    let kind = xml.attribute(root, "type")?;
    if !kind.eq_ignore_ascii_case("FSA") {
        let cause = format!("this model is of type {}", quoted(kind));
        return Err(xml.error(root, cause).with_help("only finite automata, \"FSA\", are read"));
    }
    // `<meta>` repeats the states and transitions, for their layout.
    let data = xml.required_child(root, "data")?;
    only(xml, data, &["state", "event", "transition"])?;
    let mut file = Imported::default();
    let states = states(xml, data, &mut file, warnings)?;
    let events = events(xml, data, &mut file, warnings)?;
    if is_export_of_nadzoru_2(source, &file) {
        return Err(xml
            .error(root, "Nadzoru 2 exported this for IDES, which shifts every label by one")
            .with_help(
                "open Nadzoru 2's own .xml file, which also keeps names, marks and observability",
            ));
    }
    for node in xml::children(data, "transition") {
        let end = |key| states.find(xml, node, xml.attribute(node, key)?);
        let event = match xml::attribute(node, "event") {
            Some(id) => events.find(xml, node, id)?,
            None => file.silent_event(),
        };
        let transition = Transition { from: end("source")?, event, to: end("target")? };
        file.automaton.transitions.push(transition);
        file.automaton.fits().map_err(|cause| xml.error(node, cause))?;
    }
    Ok(file)
}

fn states<'n>(
    xml: &Xml,
    data: Node<'n, '_>,
    file: &mut Imported,
    warnings: &mut Warnings,
) -> Result<Ids<'n, StateId>, Diagnostic> {
    let mut states = Ids::of("state");
    let mut listed = named(xml, data, "state")?;
    // A state without a name is called by its id, which must not take another's name away.
    listed.sort_by_key(|(_, name)| name.trim().is_empty());
    for (node, name) in listed {
        let name = if name.trim().is_empty() { xml.attribute(node, "id")? } else { name.trim() };
        let state = xml::add_state(xml, node, name, &mut file.automaton.states, warnings);
        states.declare(xml, node, state)?;
        let [is_initial, is_marked] = flags(xml, node, ["initial", "marked"])?;
        file.automaton.initial.extend(is_initial.then_some(state));
        file.marked.extend(is_marked.then_some(state));
        file.automaton.fits().map_err(|cause| xml.error(node, cause))?;
    }
    Ok(states)
}

fn events<'n>(
    xml: &Xml,
    data: Node<'n, '_>,
    file: &mut Imported,
    warnings: &mut Warnings,
) -> Result<Ids<'n, EventId>, Diagnostic> {
    let mut events = Ids::of("event");
    let mut listed = named(xml, data, "event")?;
    for (node, name) in listed.iter_mut().filter(|(_, name)| name.is_empty()) {
        *name = UNNAMED.into();
        warnings.add(|| xml.error(*node, format!("this event has no name, so it is {UNNAMED}")));
    }
    let silent = xml::children(data, "transition").find(|&n| xml::attribute(n, "event").is_none());
    let by_name = labels::events(listed.iter().map(|e| &*e.1).chain(silent.map(|_| "")), file);
    for (node, name) in &listed {
        let (node, event) = (*node, by_name[&**name]);
        events.declare(xml, node, event)?;
        let given = file.automaton.events.name(event);
        let doubt = if file.visibility(event).is_some() {
            Some(format!("two events are named {}, and are taken as one", quoted(name)))
        } else {
            labels::renaming(name, given)
        };
        let [is_seen, is_controllable] = flags(xml, node, ["observable", "controllable"])?;
        if let Some(cause) = file.mention(event, is_seen).or(doubt) {
            warnings.add(|| xml.error(node, cause));
        }
        if !is_controllable {
            file.set_controllable(event, false);
        }
        file.automaton.fits().map_err(|cause| xml.error(node, cause))?;
    }
    Ok(events)
}

/// The children with this tag, each with its name as it is written.
fn named<'n, 'a>(
    xml: &Xml,
    data: Node<'n, 'a>,
    tag: &'static str,
) -> Result<Vec<(Node<'n, 'a>, Cow<'n, str>)>, Diagnostic> {
    let with_name = |node: Node<'n, 'a>| {
        only(xml, node, &["name", "properties"])?;
        let attribute = || node.attribute("name").unwrap_or_default().into();
        Ok((node, xml.child(node, "name")?.map_or_else(attribute, xml::text)))
    };
    xml::children(data, tag).map(with_name).collect()
}

/// A flag that is left out does not hold.
fn flags(xml: &Xml, node: Node, keys: [&'static str; 2]) -> Result<[bool; 2], Diagnostic> {
    let properties = xml.child(node, "properties")?;
    properties.map_or(Ok(()), |list| only(xml, list, &keys))?;
    let holds = |key| match xml::attribute(node, key) {
        None => Ok(properties.is_some_and(|list| xml::children(list, key).next().is_some())),
        // Nadzoru would take 1 for false, so only the words are safe.
        Some(value) => value.to_ascii_lowercase().parse().map_err(|_| {
            xml.error(node, format!("expected true or false, found {}", quoted(value)))
        }),
    };
    Ok([holds(keys[0])?, holds(keys[1])?])
}

/// A misspelt `<observable/>` would otherwise hide its event.
fn only(xml: &Xml, parent: Node, tags: &[&str]) -> Result<(), Diagnostic> {
    let is_stray = |&child: &Node| !tags.iter().any(|tag| xml::is_tag(child, tag));
    let stray = parent.children().filter(Node::is_element).find(is_stray);
    stray.map_or(Ok(()), |child| Err(xml.unsupported(child)))
}
