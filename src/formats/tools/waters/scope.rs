//! What the names of a module stand for, and the loops that give some of them values.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use roxmltree::{Node, NodeId};

use super::expression::Value;
use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};
use crate::formats::shared::limits::{self, MAX_COMPONENTS, MAX_EXPANSION, MAX_RANGE};
use crate::formats::shared::xml::{self, Xml, tag_of};
use crate::model::{Id, Names, StateId};
use crate::text;

pub(super) type Element<'a> = Node<'a, 'a>;
/// The values of the loops around an element, the innermost last.
pub(super) type Bindings<'a> = Vec<(&'a str, Kind, Value)>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Number,
    Symbol,
}

#[derive(Clone)]
pub(super) struct Range {
    pub kind: Kind,
    pub values: Rc<[Value]>,
}

#[derive(Clone)]
pub(super) enum Meaning {
    Value(Kind, Value),
    Range(Range),
    Variable(usize, Kind),
    Automaton(usize),
}

pub(super) struct Scope<'a> {
    pub xml: &'a Xml<'a>,
    pub bindings: Bindings<'a>,
    /// The slots of the automata that are part of the plant.
    pub taken: HashSet<usize>,
    /// The nodes of each such automaton, and the literals of each variable, with its slot.
    pub domains: HashSet<(usize, Value)>,
    pub warnings: Warnings,
    warned_of: HashSet<NodeId>,
    /// How far the module has been expanded.
    pub spent: usize,
    meanings: HashMap<String, Meaning>,
    components: Vec<String>,
    /// The literals of enumerations, and the names of nodes.
    symbols: Names<StateId>,
    literals: HashSet<Value>,
}

impl<'a> Scope<'a> {
    pub fn new(xml: &'a Xml<'a>) -> Self {
        Self {
            xml,
            bindings: Vec::new(),
            taken: HashSet::new(),
            domains: HashSet::new(),
            warnings: Warnings::default(),
            warned_of: HashSet::new(),
            spent: 0,
            meanings: HashMap::new(),
            components: Vec::new(),
            symbols: Names::default(),
            literals: HashSet::new(),
        }
    }

    /// Once for an element, however often a loop comes by.
    pub fn warn(&mut self, node: Node, cause: String, help: &str) {
        if self.warned_of.insert(node.id()) {
            self.warnings.add(|| self.xml.error(node, cause).with_help(help));
        }
    }

    /// For what is compared with the component in `slot`, or assigned to it. The names of all nodes
    /// and literals look alike, so a wrong one would merely never match.
    pub fn check_value_of(&mut self, slot: usize, node: Element<'a>) -> Result<(), Diagnostic> {
        if !is_identifier(node) {
            return Ok(());
        }
        let name = self.identifier(node)?;
        let is_bound = self.bindings.iter().any(|bound| bound.0 == name);
        let Some(symbol) = self.symbols.find(&name).filter(|_| !is_bound) else { return Ok(()) };
        let is_own = self.domains.contains(&(slot, symbol.index() as Value));
        let is_declared = self.meanings.contains_key(&*text::normalize(&name));
        let (name, owner) = (quoted(&name), quoted(self.component_name(slot)));
        if is_own && is_declared {
            let cause = format!("{name} is both a value of {owner} and a declared name");
            return Err(self.xml.error(node, cause).with_help("rename one of them"));
        } else if !is_own && !is_declared {
            let cause = format!("{owner} can never be {name}");
            self.warn(node, cause, "that is a node or a value of another component");
        }
        Ok(())
    }

    pub fn spend(&mut self, node: Node, items: usize) -> Result<(), Diagnostic> {
        self.spent = self.spent.saturating_add(items);
        limits::at_most(self.spent, MAX_EXPANSION, "items in the expanded module")
            .map_err(|cause| self.xml.error(node, cause))
    }

    /// Counts a name by its length, since a loop can copy a long one many times.
    pub fn spend_on_name(&mut self, node: Node, name: &str) -> Result<(), Diagnostic> {
        self.spend(node, 1 + name.len() / 32)
    }

    /// The children that are more than layout or annotation.
    pub fn items(&mut self, node: Element<'a>) -> Result<Vec<Element<'a>>, Diagnostic> {
        let is_remark = |tag: &str| {
            tag.ends_with("Geometry") || matches!(tag, "Comment" | "Location" | "AttributeMap")
        };
        let mut items: Vec<Element> = node.children().filter(Node::is_element).collect();
        self.spend(node, items.len())?;
        items.retain(|&item| !is_remark(tag_of(item)));
        Ok(items)
    }

    /// The children, of which there must be exactly `N`.
    pub fn exactly<const N: usize>(
        &mut self,
        node: Element<'a>,
    ) -> Result<[Element<'a>; N], Diagnostic> {
        self.items(node)?.try_into().map_err(|found: Vec<_>| {
            let expected = text::count(N, "element");
            self.xml.error(node, format!("expected {expected} in this, found {}", found.len()))
        })
    }

    /// The name of a declaration, which is an attribute or its first child, and its other children.
    pub fn declaration(
        &mut self,
        node: Element<'a>,
    ) -> Result<(String, Vec<Element<'a>>), Diagnostic> {
        let mut items = self.items(node)?;
        let name = match (xml::attribute(node, "Name"), items.first()) {
            (None, Some(&first)) if is_identifier(first) => self.identifier(items.remove(0))?,
            _ => self.xml.attribute(node, "Name")?.to_owned(),
        };
        self.spend_on_name(node, &name)?;
        Ok((name, items))
    }

    /// A name with its indices worked out, such as `start[2]`.
    pub fn identifier(&mut self, node: Element<'a>) -> Result<String, Diagnostic> {
        if !is_identifier(node) {
            return Err(self.xml.unsupported(node));
        }
        let mut name = self.xml.attribute(node, "Name")?.to_owned();
        for index in self.items(node)? {
            let (kind, value) = self.constant(index)?;
            name = self.indexed(&name, kind, value);
            self.spend_on_name(node, &name)?;
        }
        self.spend(node, name.len() / 32)?;
        Ok(name)
    }

    pub fn indexed(&self, name: &str, kind: Kind, index: Value) -> String {
        format!("{name}[{}]", self.spelling(kind, index))
    }

    pub fn spelling(&self, kind: Kind, value: Value) -> String {
        match kind {
            Kind::Number => value.to_string(),
            Kind::Symbol => self.symbols.name(StateId::at(value as usize)).into(),
        }
    }

    pub fn symbol(&mut self, name: &str) -> Value {
        self.symbols.insert(name).index() as Value
    }

    pub fn define(&mut self, node: Node, name: &str, meaning: Meaning) -> Result<(), Diagnostic> {
        if matches!(meaning, Meaning::Variable(..) | Meaning::Automaton(_)) {
            self.components.push(name.into());
            limits::at_most(self.slots(), MAX_COMPONENTS, "components")
                .map_err(|cause| self.xml.error(node, cause))?;
        }
        match self.meanings.insert(text::normalize(name).into(), meaning) {
            None => Ok(()),
            Some(_) => Err(self.xml.error(node, format!("{} is declared twice", quoted(name)))),
        }
    }

    /// How many components there are so far.
    pub fn slots(&self) -> usize {
        self.components.len()
    }

    pub fn component_name(&self, slot: usize) -> &str {
        &self.components[slot]
    }

    pub fn meaning(&mut self, node: Element<'a>) -> Result<Meaning, Diagnostic> {
        let name = self.identifier(node)?;
        if let Some(&(_, kind, value)) = self.bindings.iter().rfind(|bound| bound.0 == name) {
            return Ok(Meaning::Value(kind, value));
        }
        let symbol = self.symbols.find(&name).map(|id| id.index() as Value);
        let is_literal = symbol.is_some_and(|symbol| self.literals.contains(&symbol));
        match (self.meanings.get(&*text::normalize(&name)), symbol) {
            // A variable may share its name with a node, until that node's automaton is compared with it.
            (Some(meaning), Some(_)) if is_literal || matches!(meaning, Meaning::Automaton(_)) => {
                let cause = format!("{} is both a value and a declared name", quoted(&name));
                Err(self.xml.error(node, cause).with_help("rename one of them"))
            }
            (Some(meaning), _) => Ok(meaning.clone()),
            (None, Some(symbol)) => Ok(Meaning::Value(Kind::Symbol, symbol)),
            (None, None) => match name.parse::<bool>() {
                Ok(truth) => Ok(Meaning::Value(Kind::Number, truth.into())),
                Err(_) => Err(self.undeclared(node, &name)),
            },
        }
    }

    fn undeclared(&self, node: Node, name: &str) -> Diagnostic {
        let error = self.xml.error(node, format!("{} is not declared", quoted(name)));
        let mut known: Vec<&str> = self.meanings.keys().map(String::as_str).collect();
        known.sort_unstable();
        match text::closest(name, known.into_iter().chain(self.symbols.iter())) {
            Some(near) => error.with_help(format!("did you mean {}?", quoted(near))),
            None => error,
        }
    }

    /// `0..3`, an enumeration, or a constant that is one of those. `None` for anything else.
    pub fn as_range(&mut self, node: Element<'a>) -> Result<Option<Range>, Diagnostic> {
        match tag_of(node) {
            "BinaryExpression" if self.xml.attribute(node, "Operator")? == ".." => {
                self.interval(node).map(Some)
            }
            "EnumSetExpression" => self.enumeration(node).map(Some),
            _ if is_identifier(node) => match self.meaning(node)? {
                Meaning::Range(range) => Ok(Some(range)),
                _ => Ok(None),
            },
            _ => Ok(None),
        }
    }

    pub fn range(&mut self, node: Element<'a>) -> Result<Range, Diagnostic> {
        let range = self.as_range(node)?;
        range.ok_or_else(|| self.xml.error(node, "expected a range or an enumeration"))
    }

    fn interval(&mut self, node: Element<'a>) -> Result<Range, Diagnostic> {
        let [first, last] = self.exactly(node)?;
        let (first, last) = (self.constant_number(first)?, self.constant_number(last)?);
        let values = first..=last;
        let (length, _) = values.size_hint();
        limits::at_most(length, MAX_RANGE, "values in a range")
            .map_err(|cause| self.xml.error(node, cause))?;
        self.spend(node, length)?;
        Ok(Range { kind: Kind::Number, values: values.collect() })
    }

    fn enumeration(&mut self, node: Element<'a>) -> Result<Range, Diagnostic> {
        let (mut values, mut seen) = (Vec::new(), HashSet::new());
        for item in self.items(node)? {
            let name = self.identifier(item)?;
            let value = self.symbol(&name);
            if !seen.insert(value) || self.bindings.iter().any(|bound| bound.0 == name) {
                return Err(self.xml.error(item, format!("{} is declared twice", quoted(&name))));
            }
            values.push(value);
        }
        self.literals.extend(seen);
        Ok(Range { kind: Kind::Symbol, values: values.into() })
    }

    /// Visits the items of a loop's body, once for each value of its range that its guard allows.
    pub fn for_each(
        &mut self,
        node: Element<'a>,
        visit: &mut dyn FnMut(&mut Self, Element<'a>) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let name = self.xml.attribute(node, "Name")?;
        let (range, guard, body) = match self.items(node)?[..] {
            [range, body] if tag_of(body).ends_with("List") => (range, None, body),
            [range, guard, body] if tag_of(body).ends_with("List") => (range, Some(guard), body),
            _ => {
                let cause = "expected a range, perhaps a guard, and a list in this loop";
                return Err(self.xml.error(node, cause));
            }
        };
        let (range, items) = (self.range(range)?, self.items(body)?);
        for &value in range.values.iter() {
            self.spend(node, 1 + items.len())?;
            self.bindings.push((name, range.kind, value));
            if guard.map_or(Ok(true), |guard| self.constant_truth(guard))? {
                items.iter().try_for_each(|&item| visit(self, item))?;
            }
            self.bindings.pop();
        }
        Ok(())
    }
}

pub(super) fn is_identifier(node: Node) -> bool {
    matches!(tag_of(node), "SimpleIdentifier" | "IndexedIdentifier")
}
