//! Highlights on a graph: the run, the strategy and the pruning.

use std::borrow::Borrow;

use foldhash::HashMap;

use super::{Graph, Hop, Place};
use crate::analysis::{Census, Damage, Machine, ProductStateId, Pruning, SituationId, Step};
use crate::budget::{Budget, Outcome};
use crate::render::diagram::Mark;

/// A whole run traced through one graph, so that moving along it costs nothing.
#[derive(Default)]
pub(crate) struct Course {
    places: Vec<Place>,
    /// Why the step after the last place is not in the graph.
    exit: Option<String>,
    /// The first step that passes each node and edge.
    nodes: HashMap<u32, usize>,
    hops: HashMap<Hop, usize>,
}

impl Course {
    pub fn new(graph: &dyn Graph, steps: &[impl Borrow<Step>], budget: &Budget) -> Outcome<Self> {
        let mut course = Self::default();
        for (at, step) in steps.iter().enumerate() {
            let step = step.borrow();
            budget.spend(step.size())?;
            let place = match course.places.last() {
                Some(last) => graph.place_after(last, steps[at - 1].borrow(), step),
                None => graph.place(None, step),
            };
            match place {
                Ok(place) => {
                    for node in
                        place.nodes.iter().copied().chain(place.hops.iter().map(|hop| hop.2))
                    {
                        course.nodes.entry(node).or_insert(at);
                    }
                    for &hop in &place.hops {
                        course.hops.entry(hop).or_insert(at);
                    }
                    course.places.push(place);
                }
                Err(why) => {
                    course.exit = Some(why);
                    break;
                }
            }
        }
        Ok(course)
    }

    /// The nodes of a step or one of its ticks. None once the run has left the graph.
    pub fn current(&self, step: usize, tick: Option<usize>) -> &[u32] {
        let Some(place) = self.places.get(step) else { return &[] };
        tick.and_then(|k| place.at_tick.get(k..=k)).unwrap_or(&place.nodes)
    }

    /// Where to look: the current node, or the last one before the run left.
    pub fn focus(&self, step: usize, tick: Option<usize>) -> Option<u32> {
        self.current(step, tick).first().or(self.places.last()?.nodes.first()).copied()
    }

    /// The edges that the run has taken up to a step, or one of its ticks.
    pub fn way(&self, step: usize, tick: Option<usize>) -> Vec<Hop> {
        let mut hops: Vec<Hop> =
            self.places.iter().take(step + 1).flat_map(|place| &place.hops).copied().collect();
        let ticks = self.places.get(step).map_or(0, |place| place.at_tick.len());
        hops.truncate(hops.len() - tick.map_or(0, |k| ticks.saturating_sub(k + 1)));
        hops
    }

    /// The step that left the graph and why, if `step` is that far.
    pub fn exit(&self, step: usize) -> Option<(usize, &str)> {
        self.exit
            .as_deref()
            .filter(|_| step >= self.places.len())
            .map(|why| (self.places.len(), why))
    }
}

#[derive(Default)]
pub(crate) struct StrategyMarks {
    nodes: foldhash::HashSet<u32>,
    hops: foldhash::HashSet<Hop>,
}

impl StrategyMarks {
    pub fn new(graph: &dyn Graph, machine: &Machine, budget: &Budget) -> Outcome<Self> {
        let mut marks = Self::default();
        for step in &machine.moves {
            budget.spend(8)?;
            let (from, to) =
                (&machine.positions[step.from as usize], &machine.positions[step.to as usize]);
            for hop in graph.strategy_hops(from, step, to) {
                marks.nodes.extend([hop.0, hop.2]);
                marks.hops.insert(hop);
            }
        }
        Ok(marks)
    }

    pub fn has(&self, node: u32) -> bool {
        self.nodes.contains(&node)
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Marks<'a> {
    /// With the step and tick of the cursor.
    pub run: Option<(&'a Course, usize, Option<usize>)>,
    pub strategy: Option<&'a StrategyMarks>,
    /// With the iteration on show. Only for the product's own graph.
    pub pruning: Option<(&'a Pruning, u32)>,
    /// The same for the graph of the situations.
    pub census: Option<(&'a Census, u32)>,
}

impl Marks<'_> {
    pub fn is_current(&self, node: u32) -> bool {
        self.run.is_some_and(|(course, step, tick)| {
            course.current(step, tick).binary_search(&node).is_ok()
        })
    }

    /// The edge by which the run came to its current node.
    pub fn last_hop(&self) -> Option<Hop> {
        let (course, step, _) = self.run.filter(|run| run.2.is_none())?;
        course.places.get(step).filter(|place| place.nodes.len() == 1)?.hops.last().copied()
    }

    pub fn is_in_strategy(&self, node: u32) -> bool {
        self.strategy.is_some_and(|strategy| strategy.has(node))
    }

    fn removal(&self, node: u32) -> Option<Mark> {
        let (pruning, shown) = self.pruning?;
        let iteration = pruning.removal(ProductStateId(node))?.iteration;
        (iteration <= shown).then_some(if iteration == shown {
            Mark::RemovedNow
        } else {
            Mark::Removed
        })
    }

    /// What a situation has lost, if anything.
    pub fn damage(&self, node: u32) -> Option<Damage> {
        self.census
            .map(|(census, shown)| census.damage(SituationId(node), shown))
            .filter(|damage| damage.earlier + damage.now > 0)
    }

    /// `own` is the mark that the graph itself gave the node.
    pub fn node(&self, node: u32, own: Mark) -> Mark {
        let is_passed = self.run.is_some_and(|(course, step, _)| {
            course.nodes.get(&node).is_some_and(|&first| first <= step)
        });
        let loss = self.damage(node).and_then(|damage| match damage.now {
            0 => (damage.earlier == damage.of).then_some(Mark::Removed),
            _ => Some(Mark::RemovedNow),
        });
        match self.removal(node).or(loss) {
            Some(mark) => mark,
            None if self.is_current(node) => Mark::Current,
            None if own != Mark::Plain => own,
            None if is_passed => Mark::OnRun,
            None if self.is_in_strategy(node) => Mark::Strategy,
            None => Mark::Plain,
        }
    }

    /// The mark whose symbol a node gets. Its style shows the rest, so the run and the strategy never hide each other.
    pub fn symbol_mark(&self, node: u32, mark: Mark) -> Mark {
        match mark {
            Mark::OnRun if self.is_in_strategy(node) => Mark::Strategy,
            other => other,
        }
    }

    pub fn edge(&self, hop: Hop, own: Mark) -> Mark {
        let is_passed = self.run.is_some_and(|(course, step, _)| {
            course.hops.get(&hop).is_some_and(|&first| first <= step)
        });
        // An unsafe edge goes in iteration 1, and any other with the first of its ends.
        let own = match self.pruning {
            Some((_, 0)) => Mark::Plain,
            Some((_, 1)) if own == Mark::Removed => Mark::RemovedNow,
            _ => own,
        };
        let ends = [self.removal(hop.0), self.removal(hop.2), Some(own)];
        match [Mark::Removed, Mark::RemovedNow].into_iter().find(|&mark| ends.contains(&Some(mark)))
        {
            Some(mark) => mark,
            None if is_passed => Mark::OnRun,
            None if self.strategy.is_some_and(|strategy| strategy.hops.contains(&hop)) => {
                Mark::Strategy
            }
            None => Mark::Plain,
        }
    }
}
