//! The declarations of a module, with its loops expanded. Graphs are read only once they are taken.

use super::events::Events;
use super::scope::{Bindings, Element, Kind, Meaning, Range, Scope};
use crate::formats::shared::diagnostic::{Diagnostic, quoted};
use crate::formats::shared::xml::{self, tag_of};

/// In the order in which each may use the one before.
const LISTS: [&str; 4] = ["ConstantAliasList", "EventDeclList", "EventAliasList", "ComponentList"];

pub(super) enum Role {
    /// A plant, a specification or a supervisor.
    Automaton,
    Property,
    Variable(Range),
}

pub(super) struct Entry<'a> {
    pub node: Element<'a>,
    /// The children other than its name.
    pub items: Vec<Element<'a>>,
    pub bindings: Bindings<'a>,
    pub role: Role,
}

#[derive(Default)]
pub(super) struct Outline<'a> {
    pub events: Events,
    /// By slot.
    pub entries: Vec<Entry<'a>>,
    /// The first `<Instance>`, whose components are in another file.
    pub instance: Option<Element<'a>>,
}

impl<'a> Outline<'a> {
    pub fn read(scope: &mut Scope<'a>) -> Result<Self, Diagnostic> {
        let mut lists = scope.items(scope.xml.root())?;
        let rank = |&list: &Element| LISTS.iter().position(|&tag| tag == tag_of(list));
        if let Some(&stray) = lists.iter().find(|list| rank(list).is_none()) {
            return Err(scope.xml.unsupported(stray));
        }
        lists.sort_by_key(rank);
        let mut outline = Self::default();
        for list in lists {
            for node in scope.items(list)? {
                outline.declare(scope, node)?;
            }
        }
        Ok(outline)
    }

    fn declare(&mut self, scope: &mut Scope<'a>, node: Element<'a>) -> Result<(), Diagnostic> {
        match tag_of(node) {
            "ConstantAlias" => constant(scope, node),
            "EventDecl" => self.events.declare(scope, node),
            "EventAlias" => self.events.declare_alias(scope, node),
            "SimpleComponent" | "VariableComponent" => self.component(scope, node),
            "ForeachComponent" | "ForeachEventAlias" => {
                scope.for_each(node, &mut |scope, item| self.declare(scope, item))
            }
            "Instance" => {
                self.instance.get_or_insert(node);
                Ok(())
            }
            _ => Err(scope.xml.unsupported(node)),
        }
    }

    fn component(&mut self, scope: &mut Scope<'a>, node: Element<'a>) -> Result<(), Diagnostic> {
        let (name, items) = scope.declaration(node)?;
        let slot = self.entries.len();
        let (role, meaning) = if tag_of(node) == "VariableComponent" {
            let [range] = scope.exactly(scope.xml.required_child(node, "VariableRange")?)?;
            let range = scope.range(range)?;
            let kind = range.kind;
            let literals = range.values.iter().filter(|_| kind == Kind::Symbol);
            scope.domains.extend(literals.map(|&value| (slot, value)));
            (Role::Variable(range), Meaning::Variable(slot, kind))
        } else {
            (role_of_automaton(scope.xml, node)?, Meaning::Automaton(slot))
        };
        self.entries.push(Entry { node, items, bindings: scope.bindings.clone(), role });
        scope.define(node, &name, meaning)
    }
}

fn role_of_automaton(xml: &xml::Xml, node: Element) -> Result<Role, Diagnostic> {
    let kind = xml.attribute(node, "Kind")?;
    match &*kind.to_ascii_uppercase() {
        "PLANT" | "SPEC" | "SUPERVISOR" => Ok(Role::Automaton),
        "PROPERTY" => Ok(Role::Property),
        _ => {
            let cause = "expected PLANT, SPEC, SUPERVISOR or PROPERTY";
            Err(xml.error(node, format!("{cause}, found {}", quoted(kind))))
        }
    }
}

fn constant<'a>(scope: &mut Scope<'a>, node: Element<'a>) -> Result<(), Diagnostic> {
    let (name, _) = scope.declaration(node)?;
    let [value] = scope.exactly(scope.xml.required_child(node, "ConstantAliasExpression")?)?;
    let meaning = match scope.as_range(value)? {
        Some(range) => Meaning::Range(range),
        None => scope.constant(value).map(|(kind, value)| Meaning::Value(kind, value))?,
    };
    scope.define(node, &name, meaning)
}
