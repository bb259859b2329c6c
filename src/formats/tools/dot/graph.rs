//! Graphviz's grammar: from statements to nodes and edges, each with its own attributes.

use std::borrow::Cow;
use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::tokens::{Tokens, value};
use crate::formats::shared::diagnostic::Diagnostic;
use crate::formats::shared::limits::{self, MAX_NESTING};
use crate::formats::shared::source::Source;
use crate::model::{Id, Names, StateId};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    DoubleCircle,
    /// `none` or `point`.
    Nothing,
    /// Only the label is drawn.
    Text,
    Other,
}

/// The attributes that mean something for an automaton. `None` is one that is not set.
#[derive(Clone, Copy, Default)]
pub(super) struct Look<'a> {
    pub label: Option<&'a str>,
    pub shape: Option<Shape>,
    pub has_two_rings: Option<bool>,
    pub is_invisible: Option<bool>,
    pub is_root: Option<bool>,
    pub points_back: Option<bool>,
}

impl<'a> Look<'a> {
    fn set(&mut self, key: &str, token: &'a str) {
        let text = || value(token).trim().to_lowercase();
        match key {
            "label" => self.label = Some(token),
            "shape" => {
                self.shape = Some(match &*text() {
                    "doublecircle" => Shape::DoubleCircle,
                    "none" | "point" => Shape::Nothing,
                    "plain" | "plaintext" => Shape::Text,
                    _ => Shape::Other,
                });
            }
            "peripheries" => self.has_two_rings = Some(text() == "2"),
            "style" => self.is_invisible = Some(text().contains("invis")),
            "root" => self.is_root = Some(matches!(&*text(), "true" | "yes" | "1")),
            "dir" => self.points_back = Some(matches!(&*text(), "back" | "both")),
            _ => {}
        }
    }

    fn with(self, later: Self) -> Self {
        Self {
            label: later.label.or(self.label),
            shape: later.shape.or(self.shape),
            has_two_rings: later.has_two_rings.or(self.has_two_rings),
            is_invisible: later.is_invisible.or(self.is_invisible),
            is_root: later.is_root.or(self.is_root),
            points_back: later.points_back.or(self.points_back),
        }
    }

    pub fn is_double(&self) -> bool {
        self.shape == Some(Shape::DoubleCircle) || self.has_two_rings == Some(true)
    }
}

pub(super) struct Node<'a> {
    /// Where it is first named.
    pub place: &'a str,
    pub look: Look<'a>,
    /// Linux declares a marked state again as a circle, and means it to stay marked.
    pub was_declared_double: bool,
}

pub(super) struct Edge<'a> {
    pub from: StateId,
    pub to: StateId,
    /// Its arrow.
    pub place: &'a str,
    pub look: Look<'a>,
}

#[derive(Default)]
pub(super) struct Graph<'a> {
    pub ids: Names<StateId>,
    pub nodes: Vec<Node<'a>>,
    pub edges: Vec<Edge<'a>>,
}

/// A pair of braces, with the defaults that are set within them.
#[derive(Default)]
struct Scope<'a> {
    node: Look<'a>,
    edge: Look<'a>,
    members: BTreeSet<StateId>,
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    graph: Graph<'a>,
    /// The whole graph's comes first.
    open: Vec<Scope<'a>>,
    /// Subgraphs with a name can be opened again.
    closed: HashMap<Cow<'a, str>, Scope<'a>>,
    /// A strict graph has one edge for each pair of nodes.
    strict_edges: Option<HashMap<(StateId, StateId), usize>>,
    /// Counts a strict graph's repeats too, since they take as long.
    edges_named: usize,
}

pub(super) fn parse<'a>(source: &'a Source<'a>) -> Result<Graph<'a>, Diagnostic> {
    let mut tokens = Tokens::new(source)?;
    let strict_edges = tokens.take("strict")?.then(HashMap::new);
    if tokens.is("graph") {
        return Err(source
            .error(tokens.next, "this graph's edges have no direction")
            .with_help("an automaton is a digraph, with -> for its transitions"));
    }
    tokens.expect("digraph")?;
    if tokens.is_name() {
        tokens.advance()?;
    }
    let (graph, open, closed) = Default::default();
    let mut parser = Parser { tokens, graph, open, closed, strict_edges, edges_named: 0 };
    parser.braces(Scope::default())?;
    if !parser.tokens.is("") {
        let cause = "the graph has ended, but the file goes on";
        return Err(source.error(parser.tokens.next, cause).with_help("keep one graph in a file"));
    }
    Ok(parser.graph)
}

impl<'a> Parser<'a> {
    fn braces(&mut self, scope: Scope<'a>) -> Result<Scope<'a>, Diagnostic> {
        let (source, brace) = (self.tokens.source, self.tokens.next);
        self.tokens.expect("{")?;
        self.open.push(scope);
        limits::at_most(self.open.len(), MAX_NESTING, "levels of nesting")
            .map_err(|cause| source.error(brace, cause))?;
        while !self.tokens.take("}")? {
            if self.tokens.is("") {
                return Err(source.error(brace, "this { is never closed"));
            } else if !self.tokens.take(";")? {
                self.statement()?;
            }
        }
        Ok(self.open.pop().unwrap_or_default())
    }

    fn statement(&mut self) -> Result<(), Diagnostic> {
        if let Some(kind) = ["node", "edge", "graph"].into_iter().find(|it| self.tokens.is(it)) {
            self.tokens.advance()?;
            if !self.tokens.is("[") {
                return Err(self.tokens.unexpected(&format!("[ after the keyword {kind}")));
            }
            let look = self.attributes()?;
            match (kind, self.open.last_mut()) {
                ("node", Some(scope)) => scope.node = scope.node.with(look),
                ("edge", Some(scope)) => scope.edge = scope.edge.with(look),
                _ => {}
            }
            return Ok(());
        }
        let name = self.tokens.is_name().then(|| self.tokens.advance()).transpose()?;
        if name.is_some() && self.tokens.take("=")? {
            return self.tokens.name("a value").map(drop);
        }
        let first = match name {
            Some(name) => self.nodes(name)?,
            None => self.end()?,
        };
        if self.tokens.is("--") {
            return Err(self.tokens.unexpected("->"));
        } else if self.tokens.is("->") {
            return self.edges(first);
        }
        // Attributes after a subgraph apply to nothing.
        let look = self.attributes()?;
        for id in first.into_iter().filter(|_| name.is_some()) {
            let node = &mut self.graph.nodes[id.index()];
            node.look = node.look.with(look);
            node.was_declared_double |= node.look.is_double();
        }
        Ok(())
    }

    /// The nodes at one end of an arrow.
    fn end(&mut self) -> Result<Vec<StateId>, Diagnostic> {
        if !self.tokens.take("subgraph")? && !self.tokens.is("{") {
            let name = self.tokens.name("a node")?;
            return self.nodes(name);
        }
        let name = self.tokens.is_name().then(|| self.tokens.advance().map(value)).transpose()?;
        let earlier = name.as_ref().and_then(|name| self.closed.remove(name));
        let scope = self.braces(earlier.unwrap_or_default())?;
        let members = scope.members.iter().copied().collect();
        self.closed.extend(name.map(|name| (name, scope)));
        Ok(members)
    }

    /// `a:port, b`, whose first name has been read.
    fn nodes(&mut self, mut name: &'a str) -> Result<Vec<StateId>, Diagnostic> {
        let mut nodes = Vec::new();
        loop {
            let id = self.graph.ids.insert(&value(name));
            if id.index() == self.graph.nodes.len() {
                let look = self.defaults(|scope| scope.node);
                self.graph.nodes.push(Node { place: name, look, was_declared_double: false });
                self.check_size(name)?;
            }
            for subgraph in &mut self.open[1..] {
                subgraph.members.insert(id);
            }
            nodes.push(id);
            while self.tokens.take(":")? {
                self.tokens.name("a port")?;
            }
            if !self.tokens.take(",")? {
                return Ok(nodes);
            }
            name = self.tokens.name("a node")?;
        }
    }

    fn edges(&mut self, mut tails: Vec<StateId>) -> Result<(), Diagnostic> {
        let mut arrows = Vec::new();
        while self.tokens.is("->") {
            let (place, heads) = (self.tokens.advance()?, self.end()?);
            self.edges_named += tails.len().saturating_mul(heads.len());
            self.check_size(place)?;
            for from in std::mem::replace(&mut tails, heads) {
                arrows.extend(tails.iter().map(|&to| (from, to, place)));
            }
        }
        let (defaults, own) = (self.defaults(|scope| scope.edge), self.attributes()?);
        let edges = &mut self.graph.edges;
        for (from, to, place) in arrows {
            let known = self.strict_edges.as_mut();
            let at = known.map_or(edges.len(), |it| *it.entry((from, to)).or_insert(edges.len()));
            match edges.get_mut(at) {
                Some(edge) => edge.look = edge.look.with(own),
                None => edges.push(Edge { from, to, place, look: defaults.with(own) }),
            }
        }
        Ok(())
    }

    fn attributes(&mut self) -> Result<Look<'a>, Diagnostic> {
        let mut look = Look::default();
        while self.tokens.take("[")? {
            while !self.tokens.take("]")? {
                let key = value(self.tokens.name("an attribute or ]")?);
                self.tokens.expect("=")?;
                look.set(&key, self.tokens.name("a value")?);
                while self.tokens.take(",")? || self.tokens.take(";")? {}
            }
        }
        Ok(look)
    }

    fn defaults(&self, of: fn(&Scope<'a>) -> Look<'a>) -> Look<'a> {
        self.open.iter().map(of).fold(Look::default(), Look::with)
    }

    fn check_size(&self, place: &str) -> Result<(), Diagnostic> {
        limits::plant_fits(self.graph.nodes.len(), 0, self.edges_named)
            .map_err(|cause| self.tokens.source.error(place, cause))
    }
}
