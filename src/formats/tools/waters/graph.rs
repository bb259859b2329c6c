//! Reads an automaton's nodes, groups of nodes, edges and blocked events.

use std::rc::Rc;

use hashbrown::HashSet;

use super::compile::Mentions;
use super::component::{Component, Edge, Rule};
use super::events::{Events, Label};
use super::expression::{Expression, Operator, Valuation};
use super::groups::{self, Origin};
use super::outline::Entry;
use super::scope::{Element, Kind, Scope};
use crate::formats::shared::diagnostic::{Diagnostic, quoted};
use crate::formats::shared::xml::{self, tag_of};
use crate::model::{EventId, Id, Names, StateId, Transition, sorted};

/// Lets guards name the automaton and its nodes, even in automata that come before it.
pub(super) fn announce(scope: &mut Scope, slot: usize, entry: &Entry) -> Result<(), Diagnostic> {
    scope.taken.insert(slot);
    let lists = entry.items.iter().flat_map(|&graph| xml::children(graph, "NodeList"));
    for node in lists.flat_map(|list| xml::children(list, "SimpleNode")) {
        let name = scope.xml.attribute(node, "Name")?;
        scope.spend_on_name(node, name)?;
        let value = scope.symbol(name);
        scope.domains.insert((slot, value));
    }
    Ok(())
}

pub(super) fn read<'a>(
    scope: &mut Scope<'a>,
    events: &Events,
    slot: usize,
    entry: &Entry<'a>,
) -> Result<Component<'a>, Diagnostic> {
    let xml = scope.xml;
    scope.bindings.clone_from(&entry.bindings);
    if let Some(&stray) = entry.items.iter().find(|&&item| tag_of(item) != "Graph") {
        return Err(xml.unsupported(stray));
    }
    let name = scope.component_name(slot).into();
    let automaton = Component { name, slot, ..Component::default() };
    let graph = xml.required_child(entry.node, "Graph")?;
    let mut reader =
        Reader { scope, events, graph, automaton, groups: Groups::default(), drawn: Vec::new() };
    reader.graph()?;
    let Reader { mut automaton, drawn, .. } = reader;
    groups::add_edges(scope, &mut automaton, drawn)?;
    if automaton.initial.is_empty() {
        let cause = format!("the automaton {} has no initial node", quoted(&automaton.name));
        return Err(xml
            .error(entry.node, cause)
            .with_help("--automaton can leave it out")
            .with_library_help("OpenOptions::automaton can leave it out"));
    }
    let marked = if automaton.has_marks {
        sorted(automaton.marked)
    } else {
        automaton.states.ids().collect()
    };
    automaton.alphabet = sorted(automaton.alphabet);
    automaton.edges = sorted(automaton.edges);
    automaton.mentions = sorted(automaton.mentions);
    Ok(Component { marked, ..automaton })
}

#[derive(Default)]
struct Groups<'a> {
    names: Names<StateId>,
    /// By group, its `<NodeRef>` elements.
    members: Vec<Vec<Element<'a>>>,
}

struct Reader<'r, 'a> {
    scope: &'r mut Scope<'a>,
    events: &'r Events,
    automaton: Component<'a>,
    groups: Groups<'a>,
    graph: Element<'a>,
    drawn: Vec<(Edge, Rc<Origin<'a>>)>,
}

impl<'a> Reader<'_, 'a> {
    fn graph(&mut self) -> Result<(), Diagnostic> {
        let (mut nodes, mut edges) = (Vec::new(), Vec::new());
        for item in self.scope.items(self.graph)? {
            match tag_of(item) {
                "LabelBlock" => self.blocked_events(item)?,
                "NodeList" => nodes.extend(self.scope.items(item)?),
                "EdgeList" => edges.extend(self.scope.items(item)?),
                _ => return Err(self.scope.xml.unsupported(item)),
            }
        }
        nodes.into_iter().try_for_each(|node| self.node(node))?;
        edges.into_iter().try_for_each(|edge| self.edge(edge))
    }

    fn blocked_events(&mut self, block: Element<'a>) -> Result<(), Diagnostic> {
        for label in self.events.labels(self.scope, block)? {
            match label {
                Label::Event(event) => self.automaton.alphabet.push(event),
                Label::Accepting => self.automaton.has_marks = true,
                Label::OtherProposition => {}
            }
        }
        Ok(())
    }

    /// Declares a node or a group.
    fn node(&mut self, node: Element<'a>) -> Result<(), Diagnostic> {
        let xml = self.scope.xml;
        let is_group = tag_of(node) == "GroupNode";
        if !is_group && tag_of(node) != "SimpleNode" {
            return Err(xml.unsupported(node));
        }
        let name = xml.attribute(node, "Name")?;
        if self.automaton.states.find(name).or(self.groups.names.find(name)).is_some() {
            return Err(xml.error(node, format!("two nodes are named {}", quoted(name))));
        }
        let (mut is_marked, mut members) = (false, Vec::new());
        for item in self.scope.items(node)? {
            match tag_of(item) {
                "EventList" => is_marked |= self.events.accepts(self.scope, item)?,
                "NodeRef" if is_group => members.push(item),
                _ => return Err(xml.unsupported(item)),
            }
        }
        let is_initial = xml.flag(node, "Initial", false)?;
        if is_group && is_initial {
            return Err(xml.error(node, "a <GroupNode> that is initial is not supported"));
        } else if is_group {
            self.groups.names.insert(name);
            self.groups.members.push(members);
            if is_marked {
                let cause = format!("the mark of the group {} counts for nothing", quoted(name));
                self.scope.warn(node, cause, "as in Waters; mark its members instead");
            }
        } else {
            let state = self.automaton.states.insert(name);
            self.automaton.values.push(self.scope.symbol(name));
            self.automaton.initial.extend(is_initial.then_some(state));
            self.automaton.marked.extend(is_marked.then_some(state));
            self.automaton.has_marks |= is_marked;
        }
        Ok(())
    }

    /// The state of this name, or all those in the group of this name and in the groups inside it.
    fn states_of(
        &mut self,
        place: Element<'a>,
        name: &'a str,
    ) -> Result<(Vec<StateId>, Origin<'a>), Diagnostic> {
        let (mut states, mut pending, mut opened) =
            (Vec::new(), vec![(place, name)], HashSet::new());
        while let Some((place, name)) = pending.pop() {
            self.scope.spend(place, name.len() / 32)?;
            match self.groups.names.find(name) {
                None => states.push(self.state(place, name)?),
                Some(group) if opened.insert(group) => {
                    for &member in &self.groups.members[group.index()] {
                        self.scope.spend(member, 1)?;
                        pending.push((member, self.scope.xml.attribute(member, "Name")?));
                    }
                }
                Some(_) => {}
            }
        }
        Ok((
            sorted(states),
            Origin { name, group: self.groups.names.find(name), groups_within: opened },
        ))
    }

    fn state(&self, place: Element<'a>, name: &str) -> Result<StateId, Diagnostic> {
        let (xml, states) = (self.scope.xml, &self.automaton.states);
        states.find(name).ok_or_else(|| {
            xml.error(place, format!("there is no node {}", quoted(name)))
                .with_help(states.suggestion(name, "nodes"))
        })
    }

    fn edge(&mut self, node: Element<'a>) -> Result<(), Diagnostic> {
        let xml = self.scope.xml;
        let is_known = |item: &Element| matches!(tag_of(*item), "LabelBlock" | "GuardActionBlock");
        let stray = self.scope.items(node)?.into_iter().find(|item| !is_known(item));
        if let Some(stray) = Some(node).filter(|&node| tag_of(node) != "Edge").or(stray) {
            return Err(xml.unsupported(stray));
        }
        let (sources, origin) = self.states_of(node, xml.attribute(node, "Source")?)?;
        let (origin, events) = (Rc::new(origin), self.edge_events(node)?);
        let (targets, end) = self.states_of(node, xml.attribute(node, "Target")?)?;
        if end.group.is_some() && xml.flag(self.graph, "Deterministic", true)? {
            return Err(xml
                .error(node, "an edge into a <GroupNode> enters every member")
                .with_help("that needs <Graph Deterministic=\"false\">"));
        }
        let rule = self.rule(node)?;
        let assignments = rule.iter().flat_map(Rule::assigned).count();
        self.scope.spend(
            node,
            events.len().saturating_mul(sources.len() * targets.len() + assignments),
        )?;
        let position = rule.is_some().then_some(self.automaton.rules.len());
        self.automaton.rules.extend(rule);
        for event in events {
            self.automaton.alphabet.push(event);
            for (&from, &to) in
                sources.iter().flat_map(|from| targets.iter().map(move |to| (from, to)))
            {
                let step = Transition { from, event, to };
                self.drawn.extend(position.map(|rule| (Edge { step, rule }, origin.clone())));
            }
        }
        Ok(())
    }

    fn edge_events(&mut self, edge: Element<'a>) -> Result<Vec<EventId>, Diagnostic> {
        let xml = self.scope.xml;
        let block = xml.required_child(edge, "LabelBlock")?;
        let labels = self.events.labels(self.scope, block)?;
        if labels.is_empty() && self.scope.items(block)?.is_empty() {
            return Err(xml.error(edge, "this edge has no event"));
        }
        let event = |label| match label {
            Label::Event(event) => Ok(event),
            _ => Err(xml.error(block, "expected events here, not propositions")),
        };
        labels.into_iter().map(event).collect()
    }

    /// `None` when a guard is constantly false.
    fn rule(&mut self, node: Element<'a>) -> Result<Option<Rule<'a>>, Diagnostic> {
        let (xml, before) = (self.scope.xml, self.scope.spent);
        let (mut guards, mut next_guards, mut actions) = (Vec::new(), Vec::new(), Vec::new());
        let (mut mentions, mut is_possible) = (Mentions::default(), true);
        let block = xml.child(node, "GuardActionBlock")?;
        for list in block.map_or(Ok(Vec::new()), |block| self.scope.items(block))? {
            if !matches!(tag_of(list), "Guards" | "Actions") {
                return Err(xml.unsupported(list));
            }
            for item in self.scope.items(list)? {
                if tag_of(list) == "Actions" {
                    let primed = mentions.next.len();
                    let (slot, value) = self.scope.action(item, &mut mentions)?;
                    if mentions.next.len() == primed {
                        actions.push((slot, value));
                    } else {
                        // Next values are found together, so `x = y'` is the guard `x' == y'`.
                        mentions.next.push(slot);
                        next_guards.push(Expression::binary(
                            Operator::Equal,
                            Expression::Next(slot),
                            value,
                        ));
                    }
                    continue;
                }
                match self.guard(item, &mut mentions)? {
                    Guard::Constant(holds) => is_possible &= holds,
                    Guard::OnCurrent(guard) => guards.push(guard),
                    Guard::OnNext(guard) => next_guards.push(guard),
                }
            }
        }
        self.automaton.mentions.extend(mentions.current.iter().chain(&mentions.next));
        let (primed, cost) = (sorted(mentions.next), 1 + (self.scope.spent - before) / 8);
        Ok(is_possible.then_some(Rule { node, guards, next_guards, primed, actions, cost }))
    }

    fn guard(&mut self, node: Element<'a>, mentions: &mut Mentions) -> Result<Guard, Diagnostic> {
        let before = (mentions.current.len(), mentions.next.len());
        let guard = self.scope.operand(node, Kind::Number, mentions)?;
        let reads_next = mentions.next.len() > before.1;
        if guard.constant().is_some() || !reads_next && mentions.current.len() == before.0 {
            let holds = guard.holds(&Valuation::default());
            return holds.map(Guard::Constant).map_err(|cause| self.scope.xml.error(node, cause));
        }
        Ok(if reads_next { Guard::OnNext(guard) } else { Guard::OnCurrent(guard) })
    }
}

enum Guard {
    Constant(bool),
    OnCurrent(Expression),
    OnNext(Expression),
}
