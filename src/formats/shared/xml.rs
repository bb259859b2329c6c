//! What the readers of XML share: bounded parsing, and states that have ids.

use std::borrow::Cow;

use hashbrown::HashMap;
use roxmltree::{Document, Error, Node, ParsingOptions};

use super::diagnostic::{Diagnostic, Warnings, quoted};
use super::limits::{self, MAX_XML_ATTRIBUTES, MAX_XML_NESTING, MAX_XML_NODES};
use super::source::Source;
use crate::model::{Names, StateId};

pub(in crate::formats) const ENTITIES_REFUSED: &str = "XML entity declarations are not supported";

pub(in crate::formats) struct Xml<'a> {
    pub source: &'a Source<'a>,
    document: Document<'a>,
}

impl<'a> Xml<'a> {
    pub fn parse(source: &'a Source<'a>) -> Result<Self, Diagnostic> {
        // XML itself allows no blank line before its declaration.
        let text = source.text.trim_start();
        check_limits(source, text)?;
        let nodes_limit = MAX_XML_NODES as u32;
        let options = ParsingOptions { allow_dtd: true, nodes_limit, ..ParsingOptions::default() };
        match Document::parse_with_options(text, options) {
            Ok(document) => Ok(Self { source, document }),
            Err(error) => Err(syntax_error(source, text, &error)),
        }
    }

    pub fn root(&self) -> Node<'_, 'a> {
        self.document.root_element()
    }

    /// An error that points at the opening tag of `node`.
    pub fn error(&self, node: Node, cause: impl Into<String>) -> Diagnostic {
        let element = &self.document.input_text()[node.range()];
        self.source.error(element.split_inclusive('>').next().unwrap_or(element), cause)
    }

    pub fn attribute<'n>(&self, node: Node<'n, '_>, key: &str) -> Result<&'n str, Diagnostic> {
        let missing = || self.error(node, format!("\"{key}\" is missing here"));
        attribute(node, key).ok_or_else(missing)
    }

    pub fn flag(&self, node: Node, key: &str, default: bool) -> Result<bool, Diagnostic> {
        attribute(node, key).map_or(Ok(default), boolean).map_err(|cause| self.error(node, cause))
    }

    /// The child with this tag, of which there may be one at most.
    pub fn child<'n, 'i>(
        &self,
        node: Node<'n, 'i>,
        tag: &'static str,
    ) -> Result<Option<Node<'n, 'i>>, Diagnostic> {
        let mut found = children(node, tag);
        match (found.next(), found.next()) {
            (_, Some(second)) => Err(self.error(second, format!("<{tag}> is repeated"))),
            (first, None) => Ok(first),
        }
    }

    pub fn required_child<'n, 'i>(
        &self,
        node: Node<'n, 'i>,
        tag: &'static str,
    ) -> Result<Node<'n, 'i>, Diagnostic> {
        let missing = || self.error(node, format!("this {} has no <{tag}>", tag_of(node)));
        self.child(node, tag)?.ok_or_else(missing)
    }

    /// The error for an element that cannot be skipped, since it may change the automaton.
    pub fn unsupported(&self, node: Node) -> Diagnostic {
        self.error(node, format!("<{}> is not supported here", tag_of(node)))
    }
}

/// Without its namespace.
pub(in crate::formats) fn tag_of<'i>(node: Node<'_, 'i>) -> &'i str {
    node.tag_name().name()
}

pub(in crate::formats) fn is_tag(node: Node, tag: &str) -> bool {
    tag_of(node).eq_ignore_ascii_case(tag)
}

pub(in crate::formats) fn children<'n, 'a>(
    node: Node<'n, 'a>,
    tag: &'static str,
) -> impl Iterator<Item = Node<'n, 'a>> {
    node.children().filter(move |&child| is_tag(child, tag))
}

/// Trimmed, and `None` when that leaves nothing.
pub(in crate::formats) fn attribute<'n>(node: Node<'n, '_>, key: &str) -> Option<&'n str> {
    let found = node.attributes().find(|attribute| attribute.name().eq_ignore_ascii_case(key))?;
    Some(found.value().trim()).filter(|value| !value.is_empty())
}

/// All the text directly inside `node`, which a comment may have cut in two.
pub(in crate::formats) fn text<'n>(node: Node<'n, '_>) -> Cow<'n, str> {
    let parts = node.children().filter(Node::is_text).filter_map(|child| child.text());
    parts.fold(Cow::default(), |text, part| text + part)
}

pub(in crate::formats) fn boolean(value: &str) -> Result<bool, String> {
    match value.trim().to_ascii_lowercase().as_str() {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err(format!("expected true or false, found {}", quoted(value))),
    }
}

/// The states or events of one automaton, by the ids that its transitions use.
pub(in crate::formats) struct Ids<'n, I> {
    kind: &'static str,
    by_id: HashMap<Cow<'n, str>, I>,
}

impl<'n, I: Copy> Ids<'n, I> {
    pub fn of(kind: &'static str) -> Self {
        Self { kind, by_id: HashMap::new() }
    }

    pub fn declare(&mut self, xml: &Xml, node: Node<'n, '_>, item: I) -> Result<(), Diagnostic> {
        self.declare_as(xml, node, xml.attribute(node, "id")?.into(), item)
    }

    pub fn declare_as(
        &mut self,
        xml: &Xml,
        node: Node,
        id: Cow<'n, str>,
        item: I,
    ) -> Result<(), Diagnostic> {
        if self.by_id.contains_key(&id) {
            return Err(xml.error(node, format!("two {}s have the id {}", self.kind, quoted(&id))));
        }
        self.by_id.insert(id, item);
        Ok(())
    }

    pub fn find(&self, xml: &Xml, node: Node, id: &str) -> Result<I, Diagnostic> {
        let unknown = || xml.error(node, format!("no {} has the id {}", self.kind, quoted(id)));
        self.by_id.get(id).copied().ok_or_else(unknown)
    }
}

/// Ids tell states apart, so two with one name stay two.
pub(in crate::formats) fn add_state(
    xml: &Xml,
    node: Node,
    name: &str,
    states: &mut Names<StateId>,
    warnings: &mut Warnings,
) -> StateId {
    let is_taken = states.find(name).is_some();
    let state = states.insert_distinct(name);
    if is_taken {
        let (old, new) = (quoted(name), quoted(states.name(state)));
        warnings.add(|| xml.error(node, format!("two states are named {old}; this one is {new}")));
    }
    state
}

/// Refuses, before parsing, whatever would make the parser slow or large.
fn check_limits(source: &Source, text: &str) -> Result<(), Diagnostic> {
    let (mut rest, mut depth, mut elements, mut namespaces) = (text, 0_usize, 0, 0);
    while let Some(start) = rest.find('<') {
        rest = &rest[start..];
        if rest.starts_with("<!ENTITY") {
            return Err(source.error(rest, ENTITIES_REFUSED));
        }
        let closer = match rest.as_bytes().get(1) {
            _ if rest.starts_with("<!--") => "-->",
            _ if rest.starts_with("<![CDATA[") => "]]>",
            Some(b'?') => "?>",
            Some(b'!') => "!",
            Some(b'/') => {
                depth = depth.saturating_sub(1);
                "/"
            }
            _ => {
                let (tag, attributes) = opening_tag(rest);
                depth += usize::from(!tag.ends_with("/>"));
                elements += 1;
                namespaces += tag.matches("xmlns").count();
                limits::at_most(depth, MAX_XML_NESTING, "levels of nesting")
                    .and(limits::at_most(attributes, MAX_XML_ATTRIBUTES, "attributes"))
                    .and(limits::at_most(namespaces, MAX_XML_ATTRIBUTES, "namespaces"))
                    .and(limits::at_most(elements, MAX_XML_NODES, "XML nodes"))
                    .map_err(|cause| source.error(tag, cause))?;
                "<"
            }
        };
        rest = rest.split_once(closer).map_or("", |(_, after)| after);
    }
    Ok(())
}

/// The tag at the start of `text`, and how many attributes it has.
fn opening_tag(text: &str) -> (&str, usize) {
    let (mut quote, mut attributes) = (None, 0);
    for (at, byte) in text.bytes().enumerate().skip(1) {
        match (byte, quote) {
            (b'<', _) => return (&text[..at], attributes),
            (b'>', None) => return (&text[..=at], attributes),
            (b'=', None) => attributes += 1,
            (b'"' | b'\'', None) => quote = Some(byte),
            _ if quote == Some(byte) => quote = None,
            _ => {}
        }
    }
    (text, attributes)
}

fn syntax_error(source: &Source, text: &str, error: &Error) -> Diagnostic {
    match error {
        Error::NodesLimitReached => {
            Diagnostic::new(source.file, limits::too_many(MAX_XML_NODES, "XML nodes"))
        }
        Error::UnexpectedEndOfStream | Error::UnclosedRootNode | Error::NoRootNode => {
            source.error(&text[text.trim_end().len()..], "the file ends before its XML does")
        }
        _ => {
            let place = error.pos();
            let line = text.split('\n').nth(place.row as usize - 1).unwrap_or(text);
            let column = line.char_indices().nth(place.col as usize - 1);
            let at = column.map_or(line.len(), |(at, _)| at);
            let reason = error.to_string().replace(&format!(" at {place}"), "");
            source.error(&line[at..at], format!("invalid XML: {reason}"))
        }
    }
}
