//! Groups of nodes. An edge from a group leaves every member that has no edge of its own for the event.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::component::{Component, Edge, Rule};
use super::expression::{Expression, Operator};
use super::scope::{Element, Scope};
use crate::formats::shared::diagnostic::{Diagnostic, quoted};
use crate::model::StateId;

/// The node or group that an edge is drawn from.
pub(super) struct Origin<'a> {
    pub name: &'a str,
    /// `None` for a node.
    pub group: Option<StateId>,
    /// That group, and all those inside it.
    pub groups_within: HashSet<StateId>,
}

impl Origin<'_> {
    fn lies_in(&self, other: &Self) -> bool {
        other.group.is_some() && self.group.is_none_or(|own| other.groups_within.contains(&own))
    }
}

/// Gives `automaton` the edges that were `drawn`, each only where no edge further inside applies.
pub(super) fn add_edges<'a>(
    scope: &mut Scope<'a>,
    automaton: &mut Component<'a>,
    mut drawn: Vec<(Edge, Rc<Origin<'a>>)>,
) -> Result<(), Diagnostic> {
    drawn.sort_by_key(|(edge, _)| *edge);
    let key = |edge: &Edge| (edge.step.from, edge.step.event);
    for rivals in drawn.chunk_by(|a, b| key(&a.0) == key(&b.0)) {
        // An edge into a group is many edges with one rule.
        let mut narrowed = HashMap::new();
        for (edge, origin) in rivals {
            let rule = match narrowed.get(&edge.rule) {
                Some(&known) => known,
                None if origin.group.is_none() => Some(edge.rule),
                None => narrow(scope, &mut automaton.rules, edge.rule, origin, rivals)?,
            };
            narrowed.insert(edge.rule, rule);
            automaton.edges.extend(rule.map(|rule| Edge { rule, ..*edge }));
        }
    }
    Ok(())
}

/// The `rule` of an edge from a group, kept from where the guards of an inner rival hold. `None` if
/// that leaves nothing.
fn narrow<'a>(
    scope: &mut Scope<'a>,
    rules: &mut Vec<Rule<'a>>,
    rule: usize,
    origin: &Origin,
    rivals: &[(Edge, Rc<Origin>)],
) -> Result<Option<usize>, Diagnostic> {
    let (node, mut narrowed): (Element, Option<Rule>) = (rules[rule].node, None);
    scope.spend(node, rivals.len())?;
    for (rival, other) in rivals.iter().filter(|(_, other)| other.group != origin.group) {
        let inner = &rules[rival.rule];
        match (other.lies_in(origin), origin.lies_in(other)) {
            (false, true) => continue,
            (true, false) if inner.next_guards.is_empty() => {}
            _ => {
                let (one, other) = (quoted(origin.name), quoted(other.name));
                let cause = format!("{one} and {other} overlap, and have edges for one event");
                let help = "which of them counts is not established; give the members their own";
                return Err(scope.xml.error(node, cause).with_help(help));
            }
        }
        scope.spend(node, 8 * (inner.cost + rules[rule].cost))?;
        let Some(applies) = Expression::of_all(Operator::And, inner.guards.clone()) else {
            return Ok(None);
        };
        let narrowed = narrowed.get_or_insert_with(|| rules[rule].clone());
        narrowed.guards.push(Expression::negation(applies));
        narrowed.cost += inner.cost;
    }
    let position = if narrowed.is_some() { rules.len() } else { rule };
    rules.extend(narrowed);
    Ok(Some(position))
}
