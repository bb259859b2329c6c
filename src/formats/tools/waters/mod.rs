//! The `.wmod` modules of Waters and Supremica: automata that may guard and assign variables.
//!
//! An element that is not known is refused, since it could change the plant.

mod compile;
mod component;
mod events;
mod expression;
mod fuse;
mod graph;
mod groups;
mod outline;
mod scope;

use petgraph::unionfind::UnionFind;

use crate::formats::NameList;
use crate::formats::shared::diagnostic::{Diagnostic, Warnings, quoted};
use crate::formats::shared::parts::{self, Part, Parts, Unused};
use crate::formats::shared::xml::{self, Xml};
use crate::model::{Names, sorted};
use component::Component;
use events::Events;
use outline::{Outline, Role};
use scope::Scope;

/// The automata `picked` and the variables that they mention, or else all but the properties.
pub(in crate::formats) fn read<'a>(
    xml: &'a Xml<'a>,
    picked: &[NameList],
    warnings: &mut Warnings,
) -> Result<Parts, Diagnostic> {
    let mut scope = Scope::new(xml);
    let outline = Outline::read(&mut scope)?;
    let automata = choose(xml, &scope, &outline, picked)?;
    for &slot in &automata {
        graph::announce(&mut scope, slot, &outline.entries[slot])?;
    }
    let mut components = Vec::new();
    for &slot in &automata {
        components.push(graph::read(&mut scope, &outline.events, slot, &outline.entries[slot])?);
    }
    let taken: Vec<String> = components.iter().map(|automaton| automaton.name.clone()).collect();
    let mentioned = sorted(components.iter().flat_map(|c| c.mentions.clone()).collect());
    for (slot, entry) in outline.entries.iter().enumerate() {
        if let Role::Variable(range) = &entry.role
            && (picked.is_empty() || mentioned.binary_search(&slot).is_ok())
        {
            components.push(component::variable(&mut scope, &outline.events, slot, entry, range)?);
        }
    }
    let name = match picked {
        [] => xml::attribute(xml.root(), "Name").unwrap_or_default().into(),
        _ => parts::joined(&taken),
    };
    if picked.is_empty() {
        warn_of_assigning_properties(&mut scope, &outline);
    }
    // "Marked throughout" only leaves the say to others. With no others, nothing is marked.
    if !components.iter().any(|component| component.has_marks) {
        components.iter_mut().for_each(|component| component.marked.clear());
    }
    let parts = into_parts(xml, &outline, &components)?;
    warnings.append(scope.warnings);
    let Events { declared, nearly_accepting, .. } = outline.events;
    let unused = Unused { events: declared.automaton.events, near_mark: nearly_accepting };
    Ok(Parts { name, taken, parts, stands_alone: false, unused })
}

/// A property is left out as a mere observer, which one that assigns a variable is not.
fn warn_of_assigning_properties(scope: &mut Scope, outline: &Outline) {
    let assigns = |node: &roxmltree::Node| {
        xml::attribute(*node, "Operator") == Some("'")
            || xml::is_tag(*node, "Actions") && node.first_element_child().is_some()
    };
    for (slot, entry) in outline.entries.iter().enumerate() {
        if let Role::Property = entry.role
            && let Some(action) = entry.node.descendants().find(assigns)
        {
            let name = quoted(scope.component_name(slot));
            let cause = format!("the property {name} assigns a variable, but is left out");
            scope.warn(
                action,
                cause,
                "in Waters it changes the plant; make it a specification to take it",
            );
        }
    }
}

/// The slots of the automata to take.
fn choose(
    xml: &Xml,
    scope: &Scope,
    outline: &Outline,
    picked: &[NameList],
) -> Result<Vec<usize>, Diagnostic> {
    if let (Some(instance), []) = (outline.instance, picked) {
        let module = quoted(xml::attribute(instance, "ModuleName").unwrap_or_default());
        return Err(xml
            .error(instance, format!("an <Instance> of another module, {module}, is not supported"))
            .with_help("copy its automata into this module, or pick others with --automaton")
            .with_library_help(
                "copy its automata into this module, or pick others with OpenOptions::automaton",
            ));
    }
    let role = |slot: usize| &outline.entries[slot].role;
    let mut slots: Vec<usize> = (0..outline.entries.len()).collect();
    slots.retain(|&slot| !matches!(role(slot), Role::Variable(_)));
    if slots.is_empty() {
        return Err(xml.error(xml.root(), "this module has no components that are automata"));
    }
    if picked.is_empty() {
        slots.retain(|&slot| matches!(role(slot), Role::Automaton));
        let only_properties = || {
            xml.error(xml.root(), "this module has only properties, which are no part of a plant")
                .with_help("take one all the same with --automaton NAME")
                .with_library_help("take one all the same with OpenOptions::automaton")
        };
        return if slots.is_empty() { Err(only_properties()) } else { Ok(slots) };
    }
    let mut names = Names::default();
    for &slot in &slots {
        names.insert(scope.component_name(slot));
    }
    Ok(parts::pick(xml.source.file, &names, picked)?.into_iter().map(|at| slots[at]).collect())
}

fn into_parts(
    xml: &Xml,
    outline: &Outline,
    components: &[Component],
) -> Result<Vec<Part>, Diagnostic> {
    let groups = tied_together(components, outline.entries.len());
    let apart = fuse_each(xml, &outline.events, &groups);
    let Err(error) = &apart else { return apart };
    if groups.len() == 1 {
        return apart;
    }
    // Alone, a group can take steps that the other automata forbid, and only those may be at fault.
    match fuse_each(xml, &outline.events, &[groups.concat()]) {
        Err(limit) if limit.place.is_none() => Err(error.clone()),
        together => together,
    }
}

fn fuse_each(
    xml: &Xml,
    events: &Events,
    groups: &[Vec<&Component>],
) -> Result<Vec<Part>, Diagnostic> {
    let mut steps = 0;
    let part = |group: &Vec<&Component>| match group[..] {
        [only] if only.mentions.is_empty() => Ok(only.to_part(events)),
        _ => fuse::fuse(xml, events, group, &mut steps),
    };
    groups.iter().map(part).collect()
}

/// The smallest groups in which no guard or action mentions anything outside, in the given order.
fn tied_together<'c, 'a>(
    components: &'c [Component<'a>],
    slots: usize,
) -> Vec<Vec<&'c Component<'a>>> {
    let mut ties = UnionFind::new(slots);
    for component in components {
        for &other in &component.mentions {
            ties.union(component.slot, other);
        }
    }
    let (mut groups, mut position_of) = (Vec::new(), vec![None; slots]);
    for component in components {
        let position = *position_of[ties.find_mut(component.slot)].get_or_insert(groups.len());
        groups.resize(groups.len().max(position + 1), Vec::new());
        groups[position].push(component);
    }
    groups
}
