//! Looks into a set: how large it is, and which states it has.

use foldhash::HashMap;
use num_bigint::BigUint;

use super::forest::Node;
use super::levels::Tuple;
use super::space::Diagrams;
use crate::budget::Outcome;

impl Diagrams<'_> {
    /// A value for each node of a set, from the values of its children. `leaf` is that of `Node::ALL`.
    pub(super) fn bottom_up<T>(
        &self,
        set: Node,
        leaf: T,
        value: impl Fn(usize, &mut dyn Iterator<Item = (u32, &T)>) -> T,
    ) -> Outcome<HashMap<Node, T>> {
        let mut values = HashMap::from_iter([(Node::ALL, leaf)]);
        for (level, nodes) in self.layers(set)?.into_iter().enumerate().rev() {
            for node in nodes {
                let own = value(
                    level,
                    &mut self.forest.edges(node).map(|(state, child)| (state, &values[&child])),
                );
                values.insert(node, own);
            }
        }
        Ok(values)
    }

    /// The nodes of a set, level by level.
    pub(super) fn layers(&self, set: Node) -> Outcome<Vec<Vec<Node>>> {
        let mut layers = vec![vec![set]];
        while layers.len() < self.space.levels.all.len() {
            let edges = layers[layers.len() - 1].iter().flat_map(|&node| self.forest.edges(node));
            let children: Vec<Node> = edges.map(|edge| edge.1).collect();
            self.budget.spend(4 * children.len())?;
            layers.push(crate::model::sorted(children));
        }
        Ok(layers)
    }

    pub fn count(&self, set: Node) -> Outcome<BigUint> {
        let mut counts =
            self.bottom_up(set, BigUint::from(1_u8), |_, edges| edges.map(|edge| edge.1).sum())?;
        Ok(counts.remove(&set).unwrap_or_default())
    }

    pub fn contains(&self, set: Node, state: &[u32]) -> bool {
        !state.iter().fold(set, |node, &part| self.forest.child(node, part)).is_empty()
    }

    /// The set must have one.
    pub fn first_state(&self, set: Node) -> Tuple {
        self.some_state(set, |_| 0)
    }

    /// On each level, `pick` is told how many states there are to choose from.
    pub fn some_state(&self, mut set: Node, mut pick: impl FnMut(usize) -> usize) -> Tuple {
        let descend = |_| {
            let (state, child) = self.forest.edge(set, pick(self.forest.width(set)));
            set = child;
            state
        };
        (0..self.space.levels.all.len()).map(descend).collect()
    }

    /// At most `most` of them, in the order of the levels.
    pub(super) fn first_states(&self, set: Node, most: usize) -> Vec<Tuple> {
        let mut paths = vec![(Tuple::new(), set)];
        for _ in &self.space.levels.all {
            let longer = paths.iter().flat_map(|(path, node)| {
                self.forest
                    .edges(*node)
                    .map(|(state, child)| ([path, &[state][..]].concat(), child))
            });
            paths = longer.take(most).collect();
        }
        paths.into_iter().map(|path| path.0).collect()
    }

    /// A state of `set` that differs from the first of `like` on the fewest levels, and on how many.
    pub fn nearest(&mut self, set: Node, like: Node) -> Outcome<(usize, Node)> {
        if set.is_empty() || like.is_empty() {
            return Ok((0, set));
        }
        let like = self.first_state(like);
        let cost = |level: usize, state, below: usize| below + usize::from(state != like[level]);
        let distances = self.bottom_up(set, 0, |level, edges| {
            edges.map(|(state, &below)| cost(level, state, below)).min().unwrap_or(0)
        })?;
        let (mut node, mut nearest) = (set, Tuple::new());
        while let Some((state, child)) = self
            .forest
            .edges(node)
            .min_by_key(|&(state, child)| cost(nearest.len(), state, distances[&child]))
        {
            nearest.push(state);
            node = child;
        }
        Ok((distances[&set], self.only(&nearest)?))
    }

    pub fn only(&mut self, state: &[u32]) -> Outcome<Node> {
        self.product(&Vec::from_iter(state.iter().map(|&part| vec![part])))
    }
}
