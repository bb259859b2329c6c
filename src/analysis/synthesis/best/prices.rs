//! The answer to one event that costs least, now and from then on.
//!
//! An edge costs as much as its cheapest safe outputs. Finding those can take a search, so each edge
//! is priced at its shortest outputs, safe or not, and is only checked when that makes it the best.

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::analysis::estimate::EstimateId;
use crate::analysis::product::{BundleId, Product, ProductStateId, Pruning, SlotId, beliefs_in};
use crate::analysis::safety::run::Outputs;
use crate::analysis::safety::{CHEAP, EXHAUSTIVE, EdgeChecker, Safety, SeatId, by_seat};
use crate::analysis::synthesis::audit::Mean;
use crate::budget::{Budget, Outcome};
use crate::interner::NONE;
use crate::model::Id;

/// How far past its shortest outputs an edge is tried, before it is asked whether any are safe.
const MOST_RAISES: u32 = 6;

/// What all that follows a state will cost: a mean, and so much above it, in the units of `Mean::excess`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Outlook {
    pub mean: Mean,
    pub excess: i64,
}

impl Outlook {
    pub const FREE: Self = Self { mean: Mean::ZERO, excess: 0 };

    /// The outlook one move earlier.
    #[inline]
    pub fn after_paying(self, cost: u32) -> Self {
        Self { excess: self.excess + self.mean.excess(cost), ..self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Answer {
    pub to: ProductStateId,
    pub cost: u32,
}

/// A bundle's targets that survive pruning, the best outlook first.
#[derive(Clone, Default)]
struct Shelf {
    targets: Vec<Target>,
    sorted_in: u32,
}

#[derive(Clone)]
struct Target {
    outlook: Outlook,
    state: ProductStateId,
    /// Where each belief stands in the bundle's lists.
    places: SmallVec<[u32; 4]>,
}

pub(super) struct Prices<'a> {
    product: &'a Product,
    pruning: &'a Pruning,
    checker: EdgeChecker,
    shelves: Vec<Shelf>,
    round: u32,
    /// For a seat, its belief, an event and a list of targets: where their fewest insertions begin in `insertions`.
    tables: HashMap<[u32; 4], usize>,
    insertions: Vec<u32>,
    /// The edges that cost more than their shortest outputs, with the least that they may cost, or `NONE` if unsafe.
    raised: HashMap<(SlotId, ProductStateId), u32>,
}

impl<'a> Prices<'a> {
    pub fn new(pruning: &'a Pruning) -> Self {
        let product = &*pruning.product;
        Self {
            product,
            pruning,
            checker: EdgeChecker::new(product.arena()),
            shelves: vec![Shelf::default(); product.successors.bundle_count()],
            round: 1,
            tables: HashMap::default(),
            insertions: Vec::new(),
            raised: HashMap::default(),
        }
    }

    /// A bundle reads its targets' outlooks once in each round, when it is first needed.
    pub fn begin_round(&mut self) {
        self.round += 1;
    }

    /// The best answer of all and its outlook, if that is better than `to_beat`.
    pub fn best(
        &mut self,
        (from, slot): (ProductStateId, SlotId),
        to_beat: Option<Outlook>,
        outlooks: &[Outlook],
        budget: &Budget,
    ) -> Outcome<Option<(Answer, Outlook)>> {
        let bundle = self.product.bundle(slot);
        self.sort(bundle, outlooks, budget)?;
        let beliefs = by_seat(beliefs_in(self.product.key(from)));
        let tables = beliefs.map(|(seat, &belief)| self.table(seat, belief, bundle, budget));
        let tables: SmallVec<[usize; 4]> = tables.collect::<Outcome<_>>()?;
        let tables = &tables[..];
        loop {
            let (mut best, mut to_beat, mut looked_at) = (None, to_beat, 1);
            for target in &self.shelves[bundle].targets {
                let Outlook { mean, excess } = target.outlook;
                // The means are nearly always equal, which is quicker to tell than their order.
                let beats = |cost| match to_beat {
                    Some(it) if it.mean == mean => excess + mean.excess(cost) < it.excess,
                    other => other.is_none_or(|it| mean < it.mean),
                };
                if !beats(0) {
                    break;
                }
                looked_at += 1;
                let each = tables.iter().zip(&target.places[..]);
                let fewest = each.map(|(table, &at)| self.insertions[table + at as usize]).sum();
                if beats(fewest) {
                    let cost = self.raised.get(&(slot, target.state)).copied().unwrap_or(fewest);
                    if cost != NONE && beats(cost) {
                        to_beat = Some(target.outlook.after_paying(cost));
                        best = Some((Answer { to: target.state, cost }, fewest));
                    }
                }
            }
            budget.spend(2 + looked_at / 4)?;
            let Some(((answer, fewest), outlook)) = best.zip(to_beat) else { return Ok(None) };
            let edge = self.product.edge(from, self.product.successors.event(bundle), answer.to);
            if self.checker.can_cost(edge, answer.cost, budget)? {
                return Ok(Some((answer, outlook)));
            }
            let effort = if answer.cost < fewest + MOST_RAISES { CHEAP } else { EXHAUSTIVE };
            let is_unsafe = self.checker.decide(edge, effort, budget)? == Safety::Unsafe;
            self.raised.insert((slot, answer.to), if is_unsafe { NONE } else { answer.cost + 1 });
        }
    }

    pub fn outputs(
        &mut self,
        (from, slot): (ProductStateId, SlotId),
        answer: Answer,
        budget: &Budget,
    ) -> Outcome<Outputs> {
        let event = self.product.successors.event(self.product.bundle(slot));
        let edge = self.product.edge(from, event, answer.to);
        Ok(self.checker.costing(edge, answer.cost, budget)?.expect("the answer was checked"))
    }

    fn sort(&mut self, bundle: BundleId, outlooks: &[Outlook], budget: &Budget) -> Outcome<()> {
        let (shelf, successors) = (&mut self.shelves[bundle], &self.product.successors);
        if shelf.sorted_in == self.round {
            return Ok(());
        }
        for index in (0..successors.size(bundle)).take_while(|_| shelf.sorted_in == 0) {
            budget.spend(8)?;
            let state = self.product.target(bundle, index);
            let lists = successors.lists(bundle).zip(beliefs_in(self.product.key(state)));
            let places = lists.map(|(list, belief)| list.partition_point(|it| it < belief) as u32);
            if self.pruning.is_left(state) {
                shelf.targets.push(Target {
                    outlook: Outlook::FREE,
                    state,
                    places: places.collect(),
                });
            }
        }
        shelf.targets.iter_mut().for_each(|target| target.outlook = outlooks[target.state.index()]);
        shelf.targets.sort_unstable_by_key(|target| (target.outlook, target.state));
        shelf.sorted_in = self.round;
        budget.spend(2 * shelf.targets.len())
    }

    fn table(
        &mut self,
        seat: SeatId,
        belief: EstimateId,
        bundle: BundleId,
        budget: &Budget,
    ) -> Outcome<usize> {
        let (successors, first) = (&self.product.successors, self.insertions.len());
        let (event, list) =
            (successors.event(bundle), successors.bundle_key(bundle)[2 + seat.index()]);
        let table = *self.tables.entry([seat.0, belief.0, event.0, list]).or_insert(first);
        if table == first {
            let (list, arena) = (successors.list(list), self.product.arena());
            self.insertions.resize(first + list.len(), 0);
            if arena.sees(seat, event) {
                let honest = successors.honest(successors.situation_after(bundle))[seat];
                for (target, inserted) in arena.ais[seat].targets(belief, event, honest) {
                    budget.spend(4)?;
                    self.insertions[first + list.partition_point(|&it| it < target)] = inserted;
                }
            }
        }
        Ok(table)
    }
}
