//! The events of a module, and the labels that stand for one or several of them.

use super::scope::{Element, Scope};
use crate::formats::shared::diagnostic::{Diagnostic, quoted};
use crate::formats::shared::import::Imported;
use crate::formats::shared::xml::tag_of;
use crate::model::{EventId, Id, Names};
use crate::text;

/// The proposition that marks a node or a value.
pub(super) const ACCEPTING: &str = ":accepting";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Label {
    Event(EventId),
    Accepting,
    OtherProposition,
}

#[derive(Default)]
pub(super) struct Events {
    /// Holds only events.
    pub declared: Imported,
    /// A proposition that may have been meant to mark.
    pub nearly_accepting: Option<String>,
    /// Of events, propositions, arrays, parts of arrays, and aliases.
    names: Names<EventId>,
    meanings: Vec<Vec<Label>>,
}

impl Events {
    pub fn declare<'a>(
        &mut self,
        scope: &mut Scope<'a>,
        node: Element<'a>,
    ) -> Result<(), Diagnostic> {
        let xml = scope.xml;
        let (name, items) = scope.declaration(node)?;
        let kind = xml.attribute(node, "Kind")?;
        let is_controllable = match &*kind.to_ascii_uppercase() {
            "CONTROLLABLE" => Some(true),
            "UNCONTROLLABLE" => Some(false),
            "PROPOSITION" => None,
            _ => {
                let cause = "expected CONTROLLABLE, UNCONTROLLABLE or PROPOSITION";
                return Err(xml.error(node, format!("{cause}, found {}", quoted(kind))));
            }
        };
        let is_seen = xml.flag(node, "Observable", true)?;
        let other = if name == ACCEPTING { Label::Accepting } else { Label::OtherProposition };
        if is_controllable.is_none()
            && name != ACCEPTING
            && text::closest(ACCEPTING, [&*name]).is_some()
        {
            let cause = format!("the proposition {} marks nothing", quoted(&name));
            scope.warn(node, cause, "only \":accepting\" does");
            self.nearly_accepting = Some(name.clone());
        }
        for path in self.elements(scope, node, &name, &items)? {
            let mut label = other;
            if let (Some(is_controllable), Some(&own)) = (is_controllable, path.last()) {
                let event = self.declared.automaton.events.insert(self.names.name(own));
                self.declared.set_visibility(event, is_seen);
                self.declared.set_controllable(event, is_controllable);
                self.declared.automaton.fits().map_err(|cause| xml.error(node, cause))?;
                label = Label::Event(event);
            }
            path.iter().for_each(|name| self.meanings[name.index()].push(label));
        }
        Ok(())
    }

    /// For each element of an array, the names that include it: `e`, `e[1]`, and last `e[1][2]`.
    fn elements<'a>(
        &mut self,
        scope: &mut Scope<'a>,
        node: Element<'a>,
        name: &str,
        items: &[Element<'a>],
    ) -> Result<Vec<Vec<EventId>>, Diagnostic> {
        let dimensions = match *items {
            [] => Vec::new(),
            [list] if tag_of(list) == "RangeList" => scope.items(list)?,
            [.., stray] => return Err(scope.xml.unsupported(stray)),
        };
        let mut paths = vec![vec![self.add_name(scope, node, name)?]];
        for (depth, dimension) in dimensions.into_iter().enumerate() {
            let range = scope.range(dimension)?;
            scope.spend(node, paths.len().saturating_mul(range.values.len() * (depth + 8)))?;
            for path in std::mem::take(&mut paths) {
                for &index in range.values.iter() {
                    let name = scope.indexed(self.names.name(path[depth]), range.kind, index);
                    paths.push([&path[..], &[self.add_name(scope, node, &name)?]].concat());
                }
            }
        }
        Ok(paths)
    }

    pub fn declare_alias<'a>(
        &mut self,
        scope: &mut Scope<'a>,
        node: Element<'a>,
    ) -> Result<(), Diagnostic> {
        let (name, items) = scope.declaration(node)?;
        let mut labels = Vec::new();
        items.into_iter().try_for_each(|item| self.collect(scope, item, &mut labels))?;
        let alias = self.add_name(scope, node, &name)?;
        self.meanings[alias.index()] = labels;
        Ok(())
    }

    fn add_name(
        &mut self,
        scope: &mut Scope,
        node: Element,
        name: &str,
    ) -> Result<EventId, Diagnostic> {
        scope.spend_on_name(node, name)?;
        let id = self.names.insert(name);
        if id.index() != self.meanings.len() {
            return Err(scope.xml.error(node, format!("event {} is declared twice", quoted(name))));
        }
        self.meanings.push(Vec::new());
        Ok(id)
    }

    /// What a list of labels, or one of its items, stands for.
    pub fn labels<'a>(
        &self,
        scope: &mut Scope<'a>,
        node: Element<'a>,
    ) -> Result<Vec<Label>, Diagnostic> {
        let mut labels = Vec::new();
        self.collect(scope, node, &mut labels).map(|()| labels)
    }

    /// Whether a list of propositions holds the one that marks.
    pub fn accepts<'a>(
        &self,
        scope: &mut Scope<'a>,
        node: Element<'a>,
    ) -> Result<bool, Diagnostic> {
        let labels = self.labels(scope, node)?;
        if labels.iter().any(|label| matches!(label, Label::Event(_))) {
            return Err(scope.xml.error(node, "expected propositions here, not events"));
        }
        Ok(labels.contains(&Label::Accepting))
    }

    fn collect<'a>(
        &self,
        scope: &mut Scope<'a>,
        node: Element<'a>,
        labels: &mut Vec<Label>,
    ) -> Result<(), Diagnostic> {
        match tag_of(node) {
            "LabelBlock" | "EventList" | "EventListExpression" => {
                scope.items(node)?.into_iter().try_for_each(|n| self.collect(scope, n, labels))
            }
            "ForeachEvent" => scope.for_each(node, &mut |scope, n| self.collect(scope, n, labels)),
            _ => {
                let name = scope.identifier(node)?;
                let meaning = self.meaning(&name).ok_or_else(|| {
                    let cause = format!("event {} is not declared", quoted(&name));
                    scope.xml.error(node, cause).with_help(self.names.suggestion(&name, "events"))
                })?;
                labels.extend(meaning);
                scope.spend(node, meaning.len())
            }
        }
    }

    /// Programs that write modules may leave Supremica's own propositions undeclared.
    fn meaning(&self, name: &str) -> Option<&[Label]> {
        match (self.names.find(name), name) {
            (Some(id), _) => Some(&self.meanings[id.index()]),
            (None, ACCEPTING) => Some(&[Label::Accepting]),
            (None, ":forbidden") => Some(&[Label::OtherProposition]),
            (None, _) => None,
        }
    }
}
