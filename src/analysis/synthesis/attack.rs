//! The plant's winning strategy: what it plays against every answer, down to a reveal.
//!
//! Positions that fall to the same event share a node, so thousands of answers make a few lines.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::Game;
use crate::analysis::estimate::Tuple;
use crate::analysis::product::{
    BundleId, Product, ProductStateId, Pruning, Reason, Successors, beliefs_in, situation_in,
};
use crate::analysis::safety::run::Outputs;
use crate::analysis::safety::{Arena, EXHAUSTIVE, EdgeChecker, JointEdge, Position, first_safe};
use crate::budget::{Budget, Outcome, if_it_fits};
use crate::model::EventId;

/// Some record of which positions lose.
trait Losses {
    fn successors(&self) -> &Successors;
    /// A rank and an event whose every safe answer has a lower rank.
    fn loss(&self, key: &[u32]) -> Option<(u32, EventId)>;
    fn bundle(&mut self, key: &[u32], event: EventId, budget: &Budget) -> Outcome<BundleId>;
}

impl Losses for &Pruning {
    fn successors(&self) -> &Successors {
        &self.product.successors
    }

    fn loss(&self, key: &[u32]) -> Option<(u32, EventId)> {
        let removal = self.removal(self.product.find_key(key)?)?;
        if let Reason::Blocked(event) = removal.reason {
            Some((removal.iteration, event))
        } else {
            None
        }
    }

    fn bundle(&mut self, key: &[u32], event: EventId, _: &Budget) -> Outcome<BundleId> {
        let mut bundles =
            self.product.find_key(key).into_iter().flat_map(|state| self.product.bundles_of(state));
        Ok(bundles
            .find(|&bundle| self.successors().event(bundle) == event)
            .expect("a blocked event is a possible one"))
    }
}

impl Losses for Game {
    fn successors(&self) -> &Successors {
        &self.successors
    }

    fn loss(&self, key: &[u32]) -> Option<(u32, EventId)> {
        Game::loss(self, key)
    }

    fn bundle(&mut self, key: &[u32], event: EventId, budget: &Budget) -> Outcome<BundleId> {
        let step = self
            .successors
            .steps(situation_in(key), budget)?
            .into_iter()
            .find(|step| step.event == event);
        Ok(self
            .successors
            .bundle(beliefs_in(key), step.expect("a losing event is a possible one"), budget)?
            .0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fate {
    /// No output is allowed at all.
    NoAnswer,
    UnsafeState,
    /// The target may be safe, but every way there has an unsafe tick.
    UnsafeTick,
    /// Safe for now, until the plant plays this event.
    FallsTo(EventId),
}

/// Answers that fail alike.
pub(crate) struct AnswerGroup {
    pub fate: Fate,
    pub size: usize,
    /// The simplest of them: the member of the node that gives it, and its target.
    pub example: (usize, Option<Position>),
    pub next: Option<usize>,
    rank: u32,
}

pub(crate) struct Member {
    pub position: Position,
    /// The node and member that first led here.
    parent: Option<(usize, usize)>,
    /// How many outputs on the way here had to insert something.
    pub lies: usize,
}

pub(crate) struct AttackNode {
    pub event: EventId,
    pub members: Vec<Member>,
    /// Empty only for a node that an incomplete attack did not get to.
    pub groups: Vec<AnswerGroup>,
}

pub(crate) struct Attack {
    pub arena: Arc<Arena>,
    /// Node 0 holds the root.
    pub nodes: Vec<AttackNode>,
    pub is_complete: bool,
    /// Whether it follows the pruning order, and so wins as soon as any strategy can.
    pub is_shortest: bool,
}

const MOST_MEMBERS: usize = 400_000;
/// Several seconds of building and pruning a product, past which the on-the-fly order must do.
pub(in crate::analysis) const PRODUCT_STEPS: i64 = 60_000_000;

impl Attack {
    /// `None` when the root wins, or is itself unsafe.
    pub fn from(arena: &Arc<Arena>, root: &Position, budget: &Budget) -> Outcome<Option<Self>> {
        let budget = budget.joint_stage("the plant's strategy", "state");
        let mut game = Game::new(arena);
        if game.wins(root, &budget)? {
            return Ok(None);
        }
        let capped = budget.with_effort(PRODUCT_STEPS);
        let pruning = Product::build(arena, root, &capped)
            .and_then(|product| Pruning::run(Arc::new(product), &capped));
        match if_it_fits(pruning)? {
            Some(pruning) => Self::by_pruning(&pruning, &budget),
            None => Self::by_game(&mut game, root, &budget),
        }
    }

    pub fn by_pruning(mut pruning: &Pruning, budget: &Budget) -> Outcome<Option<Self>> {
        let root = Tuple::from_slice(pruning.product.key(ProductStateId::ROOT));
        Self::build(&mut pruning, root, true, budget)
    }

    pub(in crate::analysis) fn by_game(
        game: &mut Game,
        root: &Position,
        budget: &Budget,
    ) -> Outcome<Option<Self>> {
        game.wins(root, budget)?;
        let root = game.successors.key(root, budget)?;
        Self::build(game, root, false, budget)
    }

    fn build(
        losses: &mut impl Losses,
        root: Tuple,
        is_shortest: bool,
        budget: &Budget,
    ) -> Outcome<Option<Self>> {
        let Some((_, event)) = losses.loss(&root) else { return Ok(None) };
        let arena = losses.successors().arena.clone();
        let mut checker = EdgeChecker::new(&arena);
        let members =
            vec![Member { position: losses.successors().position(&root), parent: None, lies: 0 }];
        let mut attack = Self {
            arena,
            nodes: vec![AttackNode { event, members, groups: Vec::new() }],
            is_complete: true,
            is_shortest,
        };
        let mut keys = vec![vec![root]];
        let mut known: HashMap<Vec<Tuple>, usize> = HashMap::default();
        let (mut at, mut total) = (0, 1);
        while at < keys.len() && attack.is_complete {
            let sources = std::mem::take(&mut keys[at]);
            let (played, lies_before): (_, Vec<usize>) = (
                attack.nodes[at].event,
                attack.nodes[at].members.iter().map(|member| member.lies).collect(),
            );
            for (fate, answers) in
                sort_answers(losses, &sources, &lies_before, played, &mut checker, budget)?
            {
                let position = |key: &Tuple| losses.successors().position(key);
                let rank = |key: &Tuple| losses.loss(key).map_or(0, |loss| loss.0);
                let edge = |(member, target): &(usize, Tuple)| {
                    lies_before[*member]
                        + lies(losses.successors(), &sources[*member], played, target)
                };
                let (member, target) = match fate {
                    Fate::NoAnswer => answers
                        .iter()
                        .min_by_key(|answer| lies_before[answer.0])
                        .cloned()
                        .unwrap_or_default(),
                    _ => simplest(
                        losses.successors(),
                        &sources,
                        played,
                        &answers,
                        &edge,
                        &mut checker,
                        budget,
                    )?,
                };
                let example = (member, (fate != Fate::NoAnswer).then(|| position(&target)));
                let mut group =
                    AnswerGroup { fate, size: answers.len(), example, next: None, rank: 0 };
                if let Fate::FallsTo(event) = fate {
                    let targets: Vec<Tuple> =
                        answers.iter().map(|answer| answer.1.clone()).collect();
                    group.rank = targets.iter().map(rank).max().unwrap_or(0);
                    group.next = Some(*known.entry(targets).or_insert_with_key(|targets| {
                        let members = answers.iter().map(|answer @ (member, key)| Member {
                            position: position(key),
                            parent: Some((at, *member)),
                            lies: edge(answer),
                        });
                        attack.nodes.push(AttackNode {
                            event,
                            members: members.collect(),
                            groups: Vec::new(),
                        });
                        keys.push(targets.clone());
                        total += targets.len();
                        keys.len() - 1
                    }));
                }
                attack.nodes[at].groups.push(group);
            }
            at += 1;
            budget.grew_to(total);
            attack.is_complete = total <= MOST_MEMBERS || at == keys.len();
        }
        Ok(Some(attack))
    }

    /// Each node from `first` on with its group of answers that hold out longest. In an
    /// incomplete attack, the last of these may not be the end.
    pub fn line_from(&self, first: usize) -> impl Iterator<Item = (usize, &AnswerGroup)> {
        let longest = |node: usize| {
            Some((node, self.nodes[node].groups.iter().rev().max_by_key(|group| group.rank)?))
        };
        std::iter::successors(longest(first), move |place| longest(place.1.next?))
    }

    /// The node and group at which the answers that hold out longest fail.
    pub fn longest_line(&self) -> Option<(usize, &AnswerGroup)> {
        self.line_from(0).last().filter(|end| end.1.next.is_none())
    }

    /// The events that the plant plays against those answers.
    pub fn longest_way(&self) -> Vec<EventId> {
        self.line_from(0).map(|(node, _)| self.nodes[node].event).collect()
    }

    /// A member of a node, and those that first led to it, back to the root.
    pub fn ancestry(&self, node: usize, member: usize) -> impl Iterator<Item = (usize, usize)> {
        std::iter::successors(Some((node, member)), |&(node, at)| {
            self.nodes[node].members[at].parent
        })
    }

    /// The moves from the root to a group's example. They are safe, except perhaps the last.
    pub fn moves_to(
        &self,
        node: usize,
        group: &AnswerGroup,
        checker: &mut EdgeChecker,
        budget: &Budget,
    ) -> Outcome<Vec<(EventId, Outputs)>> {
        let mut moves = Vec::new();
        let mut target = group.example.1.as_ref();
        for (node, member) in self.ancestry(node, group.example.0) {
            let (event, member) = (self.nodes[node].event, &self.nodes[node].members[member]);
            if let Some(to) = target {
                let edge = JointEdge {
                    from: &member.position.believed,
                    event,
                    to: &to.believed,
                    actual: to.actual,
                };
                let is_known_unsafe =
                    moves.is_empty() && group.next.is_none() && group.fate != Fate::NoAnswer;
                moves.push((
                    event,
                    if is_known_unsafe {
                        checker.shortest(edge, budget)?
                    } else {
                        checker.best(edge, EXHAUSTIVE, budget)?.0
                    },
                ));
            }
            target = Some(&member.position);
        }
        moves.reverse();
        Ok(moves)
    }
}

/// How many intruders cannot be brought from one belief to the other by the real event alone.
fn lies(successors: &Successors, from: &[u32], event: EventId, to: &[u32]) -> usize {
    let beliefs = successors.arena.ais.iter().zip(beliefs_in(from).iter().zip(beliefs_in(to)));
    beliefs
        .filter(|&(ais, (&from, &to))| {
            ais.observer.sight().sees(event) && ais.observer.next(from, event) != Some(to)
        })
        .count()
}

/// The number of a source, and a target of it.
type Reply = (usize, Tuple);

/// The answer that lies least often on its way, and then inserts the fewest events.
fn simplest(
    successors: &Successors,
    sources: &[Tuple],
    event: EventId,
    answers: &[Reply],
    lies: &dyn Fn(&Reply) -> usize,
    checker: &mut EdgeChecker,
    budget: &Budget,
) -> Outcome<Reply> {
    // Spelling an output takes a search, so only this many are compared by their length.
    const SPELLED: usize = 200;
    let fewest = answers.iter().map(lies).min();
    let mut best = (usize::MAX, &answers[0]);
    for answer @ (member, target) in
        answers.iter().filter(|answer| Some(lies(answer)) == fewest).take(SPELLED)
    {
        let edge = JointEdge {
            from: beliefs_in(&sources[*member]),
            event,
            to: beliefs_in(target),
            actual: successors.actual(situation_in(target)),
        };
        let length = checker.shortest(edge, budget)?.iter().map(Vec::len).sum();
        if length < best.0 {
            best = (length, answer);
        }
    }
    Ok(best.1.clone())
}

/// Every target of `sources` on `event`, by fate, each with the most truthful source that reaches it.
fn sort_answers(
    losses: &mut impl Losses,
    sources: &[Tuple],
    lies: &[usize],
    event: EventId,
    checker: &mut EdgeChecker,
    budget: &Budget,
) -> Outcome<BTreeMap<Fate, Vec<(usize, Tuple)>>> {
    let mut by_bundle: BTreeMap<BundleId, Vec<(usize, u32)>> = BTreeMap::new();
    for (member, key) in sources.iter().enumerate() {
        let rank = losses.loss(key).map_or(0, |loss| loss.0);
        by_bundle.entry(losses.bundle(key, event, budget)?).or_default().push((member, rank));
    }
    let mut by_bundle: Vec<_> = by_bundle.into_iter().collect();
    by_bundle.iter_mut().for_each(|bundle| bundle.1.sort_by_key(|member| lies[member.0]));
    by_bundle.sort_by_key(|bundle| lies[bundle.1[0].0]);
    let successors = losses.successors();
    let mut answers: BTreeMap<Fate, Vec<(usize, Tuple)>> = BTreeMap::new();
    let mut placed = HashSet::default();
    let mut behind_a_tick = BTreeMap::new();
    for (bundle, members) in by_bundle {
        if successors.size(bundle) == 0 {
            answers
                .entry(Fate::NoAnswer)
                .or_default()
                .extend(members.iter().map(|member| (member.0, Tuple::new())));
        }
        for index in 0..successors.size(bundle) {
            budget.tick()?;
            let target = successors.target(bundle, index);
            if placed.contains(&target) {
                continue;
            }
            let mut found =
                successors.is_unsafe(&target).then_some((Fate::UnsafeState, members[0].0));
            if let Some((rank, next_event)) = losses.loss(&target) {
                let later = members.iter().filter(|member| member.1 > rank).map(|member| member.0);
                let edge = |member: usize| JointEdge {
                    from: beliefs_in(&sources[member]),
                    event,
                    to: beliefs_in(&target),
                    actual: successors.actual(situation_in(&target)),
                };
                found = first_safe(later, edge, checker, budget)?
                    .map(|(member, _)| (Fate::FallsTo(next_event), member));
            }
            match found {
                Some((fate, member)) => {
                    behind_a_tick.remove(&target);
                    placed.insert(target.clone());
                    answers.entry(fate).or_default().push((member, target));
                }
                None => drop(behind_a_tick.entry(target).or_insert(members[0].0)),
            }
        }
    }
    if !behind_a_tick.is_empty() {
        answers.insert(
            Fate::UnsafeTick,
            behind_a_tick.into_iter().map(|(target, member)| (member, target)).collect(),
        );
    }
    answers.values_mut().for_each(|group| group.sort_by(|a, b| a.1.cmp(&b.1)));
    Ok(answers)
}
