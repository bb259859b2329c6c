//! Which states are an alibi for which, whatever happens next.
//!
//! One state is an *alibi* for another if it can match each of its seen moves and stay an alibi,
//! and has a non-secret state at hand whenever the other is exposed. Unseen moves are free. While
//! an alibi is in every estimate, no run from the other state can leak.
//!
//! This is a greatest fixed point: each state begins with all candidates, and loses those that
//! cannot match one of its moves. Only the finished relation is sound, so it has its own type.

use std::collections::VecDeque;
use std::sync::Arc;

use super::question::{Question, Sources, close_backward, sources};
use crate::analysis::estimate::{Links, count_bits, for_each_bit, has_bit, mask_of, set_bit};
use crate::budget::{Budget, Outcome};
use crate::interner::{Groups, NONE};
use crate::model::{EventId, StateId};

/// 128 MB.
const MOST_WORDS: usize = 32 << 20;

pub(super) struct Simulation {
    pub question: Arc<Question>,
    /// `NONE` for a state that needs no alibi, since it leads to nothing exposed.
    row_of: Vec<u32>,
    rows: Vec<u32>,
}

impl Simulation {
    /// A bitset. The state must lead to an exposed one.
    #[inline]
    pub fn alibis(&self, state: StateId) -> &[u32] {
        let words = self.question.cover.len();
        &self.rows[self.row_of[state] as usize * words..][..words]
    }

    /// Says whether the state lost any.
    fn keep_only(&mut self, state: StateId, allowed: &[u32]) -> bool {
        let row = &mut self.rows[self.row_of[state] as usize * allowed.len()..];
        let mut lost = 0;
        for (word, allowed) in row.iter_mut().zip(allowed) {
            lost |= *word & !allowed;
            *word &= allowed;
        }
        lost != 0
    }
}

/// A simulation under construction.
pub(super) struct Refinement {
    so_far: Simulation,
    /// Sorted by event for each state.
    sources: Sources,
    unseen_sources: Sources,
    /// `None` if no state has one.
    has_unseen_source: Option<Vec<u32>>,
    /// The transitions between states that lead to cover, turned round.
    backward: Links,
    /// The states whose sources have not yet heard of their losses.
    changed: VecDeque<StateId>,
    is_changed: Vec<bool>,
    budget: Budget,
}

impl Refinement {
    /// The work of filling its table, unless that is too large to try.
    pub fn entry_cost(question: &Question) -> Option<usize> {
        let words = count_bits(&question.leads_to_exposed).checked_mul(question.cover.len())?;
        (words <= MOST_WORDS).then_some(words)
    }

    pub fn new(question: &Arc<Question>, budget: &Budget) -> Outcome<Self> {
        let budget = budget.stage(&format!("the simulation for {}", question.knower_name), "state");
        let (plant, words) = (&question.plant, question.cover.len());
        let unseen_sources = sources(plant, |_, event| !question.sight.sees(event), &budget)?;
        let mut near_cover = question.cover.clone();
        close_backward(&mut near_cover, &question.cover, &unseen_sources);

        let all = plant.states().flat_map(|from| {
            plant.edges(from).iter().map(move |&(event, to)| (event.0, (from, to)))
        });
        let events = plant.model.events.len();
        let by_event = Groups::new(events, all.clone(), &budget)?;
        let turned = (0..events as u32).flat_map(|event| {
            by_event.of(event).iter().map(move |&(from, to)| (to.0, (EventId(event), from)))
        });
        let sources = Groups::new(plant.state_count(), turned, &budget)?;

        let changed = nearest_first(&question.exposed, &sources);
        let mut row_of = budget.filled(plant.state_count(), NONE)?;
        let mut rows = budget.filled(changed.len() * words, 0)?;
        for ((number, &state), row) in (0..).zip(&changed).zip(rows.chunks_exact_mut(words)) {
            budget.spend(1 + words / 16)?;
            let is_exposed = has_bit(&question.exposed, state.0);
            row.copy_from_slice(if is_exposed { &near_cover } else { &question.leads_to_cover });
            row_of[state] = number;
        }

        let useful = all.filter(|(_, (_, to))| has_bit(&question.leads_to_cover, to.0));
        let backward = useful.map(|(event, (from, to))| (to, EventId(event), from));
        let has_unseen_source = mask_of(plant, |state| !unseen_sources.of(state.0).is_empty());
        Ok(Self {
            so_far: Simulation { question: question.clone(), row_of, rows },
            sources,
            has_unseen_source: Some(has_unseen_source).filter(|mask| count_bits(mask) > 0),
            unseen_sources,
            backward: Links::new(events, backward, &budget)?,
            changed,
            is_changed: budget.filled(plant.state_count(), true)?,
            budget,
        })
    }

    /// Does about `work` more, and says whether the fixed point is reached.
    pub fn advance(&mut self, mut work: usize) -> Outcome<bool> {
        let mut matching = vec![0; self.so_far.question.cover.len()];
        while work > 0 {
            let Some(state) = self.changed.pop_front() else { break };
            self.is_changed[state] = false;
            let count = count_bits(self.so_far.alibis(state));
            for same_event in self.sources.of(state.0).chunk_by(|a, b| a.0 == b.0) {
                let spent = self.find_matching(same_event[0].0, state, count, &mut matching)
                    + same_event.len() * matching.len() / 8;
                self.budget.spend(1 + spent / 8)?;
                work = work.saturating_sub(spent);
                for &(_, from) in same_event {
                    if self.so_far.keep_only(from, &matching)
                        && !std::mem::replace(&mut self.is_changed[from], true)
                    {
                        self.changed.push_back(from);
                    }
                }
            }
        }
        Ok(self.changed.is_empty())
    }

    /// The states that can look like `event` and then be an alibi for `target`, which has at most
    /// `count` alibis. Returns the work done.
    fn find_matching(
        &self,
        event: EventId,
        target: StateId,
        count: usize,
        matching: &mut [u32],
    ) -> usize {
        let alibis = self.so_far.alibis(target);
        // Whatever leads to an alibi unseen is one already.
        if !self.so_far.question.sight.sees(event) {
            matching.copy_from_slice(alibis);
            return alibis.len() / 4;
        }
        matching.fill(0);
        let work = if self.backward.suit(event, count) {
            self.backward.follow(event, alibis, matching)
        } else {
            for_each_bit(alibis, |alibi| {
                let sources = self.sources.of(alibi);
                let rest = sources[sources.partition_point(|edge| edge.0 < event)..].iter();
                rest.take_while(|edge| edge.0 == event)
                    .for_each(|edge| set_bit(matching, edge.1.0));
            });
            4 * count
        };
        let Some(mask) = &self.has_unseen_source else { return work + matching.len() / 2 };
        let seeds: Vec<u32> = matching.iter().zip(mask).map(|(a, b)| a & b).collect();
        work + close_backward(matching, &seeds, &self.unseen_sources)
    }

    pub fn finish(mut self) -> Outcome<Simulation> {
        while !self.advance(usize::MAX)? {}
        Ok(self.so_far)
    }
}

/// The states that lead to `goal`, by their distance from it. Losses spread in this order.
fn nearest_first(goal: &[u32], sources: &Sources) -> VecDeque<StateId> {
    let (mut order, mut met, mut next) = (VecDeque::new(), goal.to_vec(), 0);
    for_each_bit(goal, |state| order.push_back(StateId(state)));
    while let Some(&StateId(state)) = order.get(next) {
        for &(_, from) in sources.of(state) {
            if !has_bit(&met, from.0) {
                set_bit(&mut met, from.0);
                order.push_back(from);
            }
        }
        next += 1;
    }
    order
}
