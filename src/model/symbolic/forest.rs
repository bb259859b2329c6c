//! The nodes, and the operations of set algebra on them.

use super::space::Diagrams;
use crate::budget::{Budget, Outcome};
use crate::interner::{Interner, NONE};
use crate::model::id_type;

id_type!(
    /// A set of states, or of their parts from some level down.
    Node
);

impl Node {
    pub const EMPTY: Self = Self(0);
    /// Ends every path. As a bound on an operation it means "anywhere", at any level.
    pub const ALL: Self = Self(1);

    #[inline]
    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }
}

/// What a remembered result is the result of. Each event and closure has a number above these.
pub(super) mod operation {
    pub const OR: u32 = 1;
    pub const AND: u32 = 2;
    pub const MINUS: u32 = 3;
    pub const MEETS: u32 = 4;
    pub const IS_SUBSET: u32 = 5;
    pub const FIRST_FREE: u32 = 6;
}

/// 128 MB.
const MOST_REMEMBERED: usize = 1 << 23;

pub(super) struct Forest {
    /// A node is its edges in order: a state of its level, and then the child.
    nodes: Interner,
    /// For each node, a bit for each closure that is known to add nothing to it.
    pub closed: Vec<u32>,
    /// An operation, its two arguments and its result. A later one may take its place.
    memory: Vec<[u32; 4]>,
    /// How many results it has been given in all.
    remembered: usize,
    /// The edges of the nodes under construction, the innermost last.
    pub stack: Vec<u32>,
}

impl Forest {
    pub fn new() -> Self {
        let mut nodes = Interner::default();
        for key in [&[][..], &[NONE]] {
            nodes.intern(key, &Budget::unlimited()).expect("two nodes take no room");
        }
        Self {
            nodes,
            closed: vec![u32::MAX; 2],
            memory: vec![[0; 4]; 1 << 10],
            remembered: 0,
            stack: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn width(&self, node: Node) -> usize {
        self.nodes.get(node.0).len() / 2
    }

    #[inline]
    pub fn edge(&self, node: Node, at: usize) -> (u32, Node) {
        let words = self.nodes.get(node.0);
        (words[2 * at], Node(words[2 * at + 1]))
    }

    pub fn edges(&self, node: Node) -> impl Iterator<Item = (u32, Node)> {
        self.nodes.get(node.0).chunks_exact(2).map(|edge| (edge[0], Node(edge[1])))
    }

    #[inline]
    pub fn child(&self, node: Node, state: u32) -> Node {
        if node == Node::ALL {
            return node;
        }
        let edges = self.nodes.get(node.0).as_chunks::<2>().0;
        match edges.get(state as usize) {
            Some(&[own, child]) if own == state => Node(child),
            _ => edges
                .binary_search_by_key(&state, |edge| edge[0])
                .map_or(Node::EMPTY, |at| Node(edges[at][1])),
        }
    }

    #[inline]
    pub fn push(&mut self, state: u32, child: Node) {
        if !child.is_empty() {
            self.stack.extend([state, child.0]);
        }
    }

    /// The node of the edges that were pushed since the stack had this length.
    #[inline]
    pub fn make(&mut self, base: usize, budget: &Budget) -> Outcome<Node> {
        if self.stack.len() == base {
            return Ok(Node::EMPTY);
        }
        let (node, is_new) = self.nodes.intern(&self.stack[base..], budget)?;
        self.stack.truncate(base);
        if is_new {
            self.closed.push(0);
        }
        if self.remembered > self.memory.len() && self.memory.len() < MOST_REMEMBERED {
            self.grow_memory(budget)?;
        }
        Ok(Node(node))
    }

    #[cold]
    fn grow_memory(&mut self, budget: &Budget) -> Outcome<()> {
        let larger = budget.filled(2 * self.memory.len(), [0; 4])?;
        for entry in std::mem::replace(&mut self.memory, larger) {
            let place = self.place(entry[0], Node(entry[1]), Node(entry[2]));
            self.memory[place] = entry;
        }
        Ok(())
    }

    #[inline]
    fn place(&self, operation: u32, a: Node, b: Node) -> usize {
        let key = (u64::from(a.0) << 32 | u64::from(b.0)) ^ u64::from(operation) << 20;
        let mixed = key.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((mixed ^ mixed >> 29).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as usize
            & (self.memory.len() - 1)
    }

    #[inline]
    pub fn recall(&self, operation: u32, a: Node, b: Node) -> Option<Node> {
        let [key @ .., result] = self.memory[self.place(operation, a, b)];
        (key == [operation, a.0, b.0]).then_some(Node(result))
    }

    #[inline]
    pub fn remember(&mut self, operation: u32, a: Node, b: Node, result: Node) -> Node {
        let place = self.place(operation, a, b);
        self.remembered += 1;
        self.memory[place] = [operation, a.0, b.0, result.0];
        result
    }
}

/// Both arguments must be of the same level.
impl Diagrams<'_> {
    pub fn or(&mut self, a: Node, b: Node) -> Outcome<Node> {
        let (a, b) = (a.min(b), a.max(b));
        if a.is_empty() || a == b {
            return Ok(b);
        } else if let Some(known) = self.forest.recall(operation::OR, a, b) {
            return Ok(known);
        }
        let (base, widths) = (self.forest.stack.len(), [a, b].map(|node| self.forest.width(node)));
        self.budget.spend(widths[0] + widths[1])?;
        let (mut left, mut right) = (0, 0);
        while left < widths[0] || right < widths[1] {
            let next = |node, at, width| match at < width {
                true => self.forest.edge(node, at),
                false => (NONE, Node::EMPTY),
            };
            let (one, other) = (next(a, left, widths[0]), next(b, right, widths[1]));
            let (state, child) = match one.0.cmp(&other.0) {
                std::cmp::Ordering::Equal => (one.0, self.or(one.1, other.1)?),
                std::cmp::Ordering::Less => one,
                std::cmp::Ordering::Greater => other,
            };
            self.forest.push(state, child);
            left += usize::from(one.0 == state);
            right += usize::from(other.0 == state);
        }
        let union = self.forest.make(base, self.budget)?;
        let closed = &mut self.forest.closed;
        closed[union] |= closed[a] & closed[b];
        Ok(self.forest.remember(operation::OR, a, b, union))
    }

    /// It takes time with the first, so that should be the narrower. The second may be `Node::ALL`.
    pub fn and(&mut self, a: Node, b: Node) -> Outcome<Node> {
        match b {
            _ if a.is_empty() || b.is_empty() => Ok(Node::EMPTY),
            _ if a == b || b == Node::ALL => Ok(a),
            _ => self.edge_by_edge(operation::AND, a, b, Self::and),
        }
    }

    pub fn minus(&mut self, a: Node, b: Node) -> Outcome<Node> {
        match b {
            _ if a.is_empty() || a == b => Ok(Node::EMPTY),
            Node::EMPTY => Ok(a),
            _ => self.edge_by_edge(operation::MINUS, a, b, Self::minus),
        }
    }

    #[inline(always)]
    fn edge_by_edge(
        &mut self,
        operation: u32,
        a: Node,
        b: Node,
        below: impl Fn(&mut Self, Node, Node) -> Outcome<Node>,
    ) -> Outcome<Node> {
        if let Some(known) = self.forest.recall(operation, a, b) {
            return Ok(known);
        }
        let (base, width) = (self.forest.stack.len(), self.forest.width(a));
        self.budget.spend(2 * width)?;
        for at in 0..width {
            let (state, child) = self.forest.edge(a, at);
            let child = below(self, child, self.forest.child(b, state))?;
            self.forest.push(state, child);
        }
        let result = self.forest.make(base, self.budget)?;
        Ok(self.forest.remember(operation, a, b, result))
    }

    pub fn meets(&mut self, a: Node, b: Node) -> Outcome<bool> {
        match b {
            _ if a.is_empty() || b.is_empty() => Ok(false),
            _ if a == b => Ok(true),
            _ => self.any_edge(operation::MEETS, a, b, Self::meets),
        }
    }

    pub fn is_subset(&mut self, a: Node, b: Node) -> Outcome<bool> {
        match b {
            _ if a.is_empty() || a == b => Ok(true),
            Node::EMPTY => Ok(false),
            _ => {
                let sticks_out = |it: &mut Self, a, b| Ok(!it.is_subset(a, b)?);
                Ok(!self.any_edge(operation::IS_SUBSET, a, b, sticks_out)?)
            }
        }
    }

    #[inline(always)]
    fn any_edge(
        &mut self,
        operation: u32,
        a: Node,
        b: Node,
        below: impl Fn(&mut Self, Node, Node) -> Outcome<bool>,
    ) -> Outcome<bool> {
        if let Some(known) = self.forest.recall(operation, a, b) {
            return Ok(!known.is_empty());
        }
        let mut found = false;
        for at in 0..self.forest.width(a) {
            self.budget.tick()?;
            let (state, child) = self.forest.edge(a, at);
            found = below(self, child, self.forest.child(b, state))?;
            if found {
                break;
            }
        }
        self.forest.remember(operation, a, b, Node(found.into()));
        Ok(found)
    }

    /// All combinations of these states, which are sorted, for each level from the top.
    pub(super) fn product(&mut self, choices: &[Vec<u32>]) -> Outcome<Node> {
        choices.iter().try_rfold(Node::ALL, |below, states| {
            let base = self.forest.stack.len();
            states.iter().for_each(|&state| self.forest.push(state, below));
            self.forest.make(base, self.budget)
        })
    }
}
