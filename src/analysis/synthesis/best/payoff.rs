//! The cheapest strategy in a pruned product.
//!
//! The least mean is a mean-payoff game, solved by improving a strategy (after Howard): work out
//! what the plant's best play makes it cost from every state, change each answer that another
//! beats by those outlooks, and repeat. When none changes, the outlooks prove that no strategy does better.
//!
//! Where the mean is 0, the least total is the least fixed point of "the dearest event's cheapest answer".

use super::prices::{Answer, Outlook, Prices};
use crate::analysis::product::{Product, ProductStateId, Pruning, SlotId};
use crate::analysis::synthesis::audit::Mean;
use crate::analysis::synthesis::{Machine, MachineMove};
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;

struct Solver<'a> {
    product: &'a Product,
    /// The states that survive pruning, the deepest first.
    states: Vec<ProductStateId>,
    prices: Prices<'a>,
    /// For each slot.
    answers: Vec<Answer>,
    /// For each state, the plant's event, unless the run is over.
    plays: Vec<Option<SlotId>>,
    outlooks: Vec<Outlook>,
}

/// Tells `found` of ever cheaper strategies, each with its mean and any total that it is known
/// to have. The last is the cheapest. The start must survive.
pub(in crate::analysis) fn cheapest(
    pruning: &Pruning,
    budget: &Budget,
    found: &mut dyn FnMut(Machine, Mean, Option<u64>) -> Outcome<()>,
) -> Outcome<()> {
    let product = &*pruning.product;
    let mut states: Vec<_> = product.states().filter(|&state| pruning.is_left(state)).collect();
    states.reverse();
    let mut solver = Solver {
        product,
        states,
        prices: Prices::new(pruning),
        answers: budget
            .filled(product.slot_count(), Answer { to: ProductStateId::ROOT, cost: 0 })?,
        plays: product.states().map(|state| product.slots(state).next()).collect(),
        outlooks: budget.filled(product.len(), Outlook::FREE)?,
    };
    let mut least = None;
    while solver.improve_answers(least.is_none(), budget)? || least.is_none() {
        let before = solver.outlooks.clone();
        solver.evaluate(&before, budget)?;
        while solver.improve_plays(budget)? {
            solver.evaluate(&before, budget)?;
        }
        let mean = solver.outlooks[0].mean;
        if least.is_none_or(|least| mean < least) {
            least = Some(mean);
            found(solver.machine(budget)?, mean, None)?;
        }
    }
    if least == Some(Mean::ZERO) {
        let total = solver.least_total(budget)?;
        found(solver.machine(budget)?, Mean::ZERO, Some(total))?;
    }
    Ok(())
}

impl Solver<'_> {
    #[inline]
    fn outlook_of(&self, slot: SlotId) -> Outlook {
        let Answer { to, cost } = self.answers[slot];
        self.outlooks[to].after_paying(cost)
    }

    /// Says whether the answer changed.
    fn improve(
        &mut self,
        at: (ProductStateId, SlotId),
        is_first: bool,
        budget: &Budget,
    ) -> Outcome<bool> {
        let to_beat = (!is_first).then(|| self.outlook_of(at.1));
        let better = self.prices.best(at, to_beat, &self.outlooks, budget)?;
        self.answers[at.1] = better.map_or(self.answers[at.1], |it| it.0);
        Ok(better.is_some())
    }

    fn improve_answers(&mut self, is_first: bool, budget: &Budget) -> Outcome<bool> {
        self.prices.begin_round();
        let mut has_changed = false;
        for at in 0..self.states.len() {
            budget.grew_to(at);
            for slot in self.product.slots(self.states[at]) {
                has_changed |= self.improve((self.states[at], slot), is_first, budget)?;
            }
        }
        Ok(has_changed)
    }

    /// A state whose outlook rises passes that on within the same pass, which saves most passes.
    fn improve_plays(&mut self, budget: &Budget) -> Outcome<bool> {
        let mut has_changed = false;
        for &state in &self.states {
            budget.tick()?;
            for slot in self.product.slots(state) {
                let outlook = self.outlook_of(slot);
                if outlook > self.outlooks[state] {
                    (self.plays[state], self.outlooks[state]) = (Some(slot), outlook);
                    has_changed = true;
                }
            }
        }
        Ok(has_changed)
    }

    /// With both sides' choices fixed, each state leads to one cycle or to the end of the run. A
    /// cycle's excess is counted from its first state, which keeps the one that it had `before`
    /// if its mean is the same. Outlooks then only ever fall from one strategy to the next.
    fn evaluate(&mut self, before: &[Outlook], budget: &Budget) -> Outcome<()> {
        #[derive(Clone, Copy, PartialEq)]
        enum Mark {
            New,
            OnPath,
            Done,
        }
        let answer = |state: ProductStateId| self.plays[state].map(|slot| self.answers[slot]);
        let (mut marks, mut path) = (vec![Mark::New; self.product.len()], Vec::new());
        for &start in &self.states {
            let mut at = start;
            while let (Mark::New, Some(answer)) = (marks[at], answer(at)) {
                marks[at] = Mark::OnPath;
                path.push((at, answer));
                at = answer.to;
            }
            budget.spend(path.len())?;
            if marks[at] == Mark::OnPath {
                let entry = path.iter().rposition(|step| step.0 == at).unwrap_or(0);
                let cycle = &mut path[entry..];
                let cost = cycle.iter().map(|step| u64::from(step.1.cost)).sum();
                let mean = Mean::of(cost, cycle.len() as u64);
                cycle.rotate_left((0..cycle.len()).min_by_key(|&at| cycle[at].0).unwrap_or(0));
                let first = cycle[0].0;
                let excess = if before[first].mean == mean { before[first].excess } else { 0 };
                self.outlooks[first] = Outlook { mean, excess };
            }
            for (state, Answer { to, cost }) in path.drain(..).rev() {
                self.outlooks[state] = self.outlooks[to].after_paying(cost);
                marks[state] = Mark::Done;
            }
        }
        Ok(())
    }

    /// The means must be the least. States with a mean above 0 keep it, so no answer goes there.
    fn least_total(&mut self, budget: &Budget) -> Outcome<u64> {
        self.states.retain(|&state| self.outlooks[state].mean == Mean::ZERO);
        self.states.iter().for_each(|&state| self.outlooks[state] = Outlook::FREE);
        let mut has_risen = true;
        while std::mem::take(&mut has_risen) {
            self.prices.begin_round();
            for at in 0..self.states.len() {
                let state = self.states[at];
                for slot in self.product.slots(state) {
                    budget.tick()?;
                    if self.outlook_of(slot) > self.outlooks[state] {
                        // The targets' outlooks may be from earlier in this round, and so too low.
                        let to_beat = Some(self.outlook_of(slot));
                        let better =
                            self.prices.best((state, slot), to_beat, &self.outlooks, budget)?;
                        let least = better.map_or(self.outlook_of(slot), |it| it.1);
                        self.answers[slot] = better.map_or(self.answers[slot], |it| it.0);
                        self.outlooks[state] = self.outlooks[state].max(least);
                        has_risen = true;
                    }
                }
            }
        }
        // An answer may have been left because a dearer event hid what it wastes.
        self.improve_answers(false, budget)?;
        Ok(self.outlooks[0].excess as u64)
    }

    fn machine(&mut self, budget: &Budget) -> Outcome<Machine> {
        let (product, mut machine, mut met) =
            (self.product, Machine::default(), Interner::fixed(1));
        met.intern(&[ProductStateId::ROOT.0], budget)?;
        while machine.positions.len() < met.len() {
            let from = machine.positions.len() as u32;
            let state = ProductStateId(met.get(from)[0]);
            for slot in product.slots(state) {
                machine.moves.push(MachineMove {
                    from,
                    event: product.successors.event(product.bundle(slot)),
                    outputs: self.prices.outputs((state, slot), self.answers[slot], budget)?,
                    to: met.intern(&[self.answers[slot].to.0], budget)?.0,
                });
            }
            machine.positions.push(product.position(state));
        }
        Ok(machine)
    }
}
