//! Searches pairs of one state that the plant may be in, the *suspect*, and the estimates beside it.
//!
//! A pair leaks when its suspect is exposed and the estimates share no non-secret state. Smaller
//! estimates stay smaller, so a pair is dropped if its suspect has had subsets of them no later.
//! Pairs are taken by the length of their observation, which keeps leaks shortest, and then
//! smallest first. The suspects of one observation are stepped together.
//!
//! With neutral states, a joint estimate may have no non-secret state and no secret one either, and
//! then a larger one is the more dangerous. The search assumes that this never happens. If it does,
//! it starts again, *wary*: a pair must then also have more of what leads to a secret.

use std::cmp::Reverse;
use std::sync::Arc;

use super::Answer;
use super::question::Question;
use super::simulation::Simulation;
use crate::analysis::estimate::{
    Beliefs, EstimateId, LOOK_UP, LazyObserver, Packed, Stepper, Trail, has_bit,
};
use crate::budget::{Budget, Outcome};
use crate::interner::Interner;
use crate::model::{EventId, StateId};

/// The pairs of one observation.
struct Pending {
    size: u32,
    /// Its place in the trail.
    node: u32,
    view: u32,
    suspects: Box<[StateId]>,
}

/// What is known of a *view*, which is one estimate from each watcher.
#[derive(Clone, Copy)]
struct View {
    /// The states that lead to cover, folded into one word. A subset's has no further bit.
    sketch: u64,
    size: u32,
    has_cover: bool,
    /// The last view that it was compared to, and whether it is as dangerous as that.
    compared: (u32, bool),
}

pub(super) struct Antichain {
    pub question: Arc<Question>,
    /// For each member, the part of its estimate that leads to cover. Where neutral states are
    /// exposed, the parts that lead to a secret follow. An empty part is `EstimateId::NONE`.
    watchers: Vec<LazyObserver>,
    suspects: Stepper,
    estimates: Interner<EstimateId>,
    views: Vec<View>,
    /// For each suspect, the views that it was followed with, and their sketches.
    followed: Vec<Vec<(u64, u32)>>,
    /// The observations of one length, the smallest last, and those that are one event longer.
    level: Vec<Pending>,
    next_level: Vec<Pending>,
    trail: Trail,
    simulations: Vec<Arc<Simulation>>,
    pub(super) is_wary: bool,
    pub(super) pairs: usize,
    work: usize,
    budget: Budget,
}

impl Antichain {
    pub fn new(question: &Arc<Question>, budget: &Budget) -> Outcome<Self> {
        let budget =
            budget.stage(&format!("the search for a leak to {}", question.knower_name), "pair");
        let plant = &question.plant;
        let for_neutral =
            (question.exposed != question.secret).then_some(&question.leads_to_secret);
        let mut watchers = Vec::new();
        for kept in [&question.leads_to_cover].into_iter().chain(for_neutral) {
            for &member in &question.group {
                let is_kept = |state: StateId| has_bit(kept, state.0);
                watchers.push(LazyObserver::within(plant, plant.sight(member), is_kept, &budget)?);
            }
        }
        let is_suspect = |state: StateId| has_bit(&question.leads_to_exposed, state.0);
        Ok(Self {
            question: question.clone(),
            suspects: Stepper::new(plant, &question.sight, is_suspect, &budget)?,
            estimates: Interner::fixed(watchers.len()),
            watchers,
            views: Vec::new(),
            followed: budget.filled(plant.state_count(), Vec::new())?,
            level: Vec::new(),
            next_level: Vec::new(),
            trail: Trail::default(),
            simulations: Vec::new(),
            is_wary: false,
            pairs: 0,
            work: 0,
            budget,
        })
    }

    /// Uses the simulation from now on, if it is sound for this question.
    pub fn offer(&mut self, simulation: &Arc<Simulation>) {
        if simulation.question.is_as_demanding_as(&self.question) {
            self.simulations.push(simulation.clone());
        }
    }

    fn start_again(&mut self) {
        (self.level, self.next_level, self.trail) = Default::default();
        self.followed.fill(Vec::new());
        self.estimates.clear(self.watchers.len());
        self.views.clear();
        self.pairs = 0;
    }

    /// Goes on until it has the answer, or has done `work` in all.
    pub fn advance(&mut self, work: usize) -> Outcome<Option<Answer>> {
        while self.work + self.watchers.iter().map(|watcher| watcher.work).sum::<usize>() < work {
            if self.level.is_empty() {
                std::mem::swap(&mut self.level, &mut self.next_level);
                self.level.sort_unstable_by_key(|pending| {
                    Reverse((pending.size, pending.view, pending.node))
                });
            }
            let uncovered = match self.level.pop() {
                Some(pending) => self.follow(pending)?,
                None if self.trail.len() == 0 => self.start()?,
                None => return Ok(Some(None)),
            };
            match uncovered {
                Some((node, view)) if self.has_secret(view) => {
                    return Ok(Some(Some(self.trail.path(node).1)));
                }
                Some(_) => {
                    self.is_wary = true;
                    self.start_again();
                }
                None => {}
            }
        }
        Ok(None)
    }

    fn start(&mut self) -> Outcome<Option<(u32, u32)>> {
        let mut suspects = self.question.plant.initial.clone();
        self.suspects.close(&mut suspects);
        self.trail.push_root();
        let view = self.view_of(&Beliefs::from_elem(EstimateId::FIRST, self.watchers.len()))?;
        self.enqueue(view, suspects.into())
    }

    /// Returns the trail's last node and its view instead, if they may leak.
    fn enqueue(&mut self, view: u32, suspects: Box<[StateId]>) -> Outcome<Option<(u32, u32)>> {
        let node = self.budget.check_id(self.trail.len() - 1)?;
        let View { size, has_cover, .. } = self.views[view as usize];
        if !has_cover
            && suspects.iter().any(|state| has_bit(&self.question.exposed, state.0))
            && (!self.is_wary || self.has_secret(view))
        {
            return Ok(Some((node, view)));
        }
        self.work += 2 * LOOK_UP + suspects.len();
        self.next_level.push(Pending { size, node, view, suspects });
        Ok(None)
    }

    fn follow(&mut self, pending: Pending) -> Outcome<Option<(u32, u32)>> {
        let Pending { node, view, suspects, .. } = pending;
        let (work_before, pairs_before) = (self.work, self.pairs);
        let joint = (!self.simulations.is_empty()).then(|| self.joint(view, 0));
        self.suspects.begin();
        for &suspect in &suspects {
            if !joint.as_ref().is_some_and(|joint| self.has_alibi(suspect, joint))
                && self.admit(suspect, view)
            {
                self.pairs += 1;
                self.work += self.suspects.leave(suspect);
            }
        }
        self.budget.grew_to(self.pairs);
        self.budget.spend(1 + (self.work - work_before) / 4)?;
        if self.pairs == pairs_before {
            return Ok(None);
        }
        while let Some((event, suspects)) = self.suspects.next_move() {
            let suspects = suspects.into();
            let next = self.view_after(view, event)?;
            self.trail.push(node, event);
            if let Some(uncovered) = self.enqueue(next, suspects)? {
                return Ok(Some(uncovered));
            }
        }
        Ok(None)
    }

    fn has_alibi(&mut self, suspect: StateId, joint: &[u32]) -> bool {
        let packing = &self.watchers[0].packing;
        self.work += 1 + joint.len() / 4;
        self.simulations.iter().any(|simulation| packing.meets(joint, simulation.alibis(suspect)))
    }

    /// Records the pair, unless its suspect was followed with a view that is as dangerous.
    fn admit(&mut self, suspect: StateId, view: u32) -> bool {
        let sketch = self.views[view as usize].sketch;
        // Found at once, where a scan would pass every view before it.
        if self.followed[suspect].last().is_some_and(|last| last.1 == view) {
            return false;
        }
        let mut followed = std::mem::take(&mut self.followed[suspect]);
        let rival = followed
            .iter()
            .position(|&(its, other)| its & !sketch == 0 && self.is_as_dangerous(other, view));
        self.work += 2 + rival.unwrap_or(followed.len());
        match rival {
            // One that has served once tends to serve again.
            Some(at) => followed.swap(at, at / 2),
            None => followed.push((sketch, view)),
        }
        self.followed[suspect] = followed;
        rival.is_none()
    }

    fn is_as_dangerous(&mut self, view: u32, other: u32) -> bool {
        let View { compared: (last, answer), size, .. } = self.views[view as usize];
        if view == other || last == other {
            return view == other || answer;
        }
        let members = self.question.group.len();
        let is_within = |at, small, large| {
            self.watchers[0].packing.is_subset(self.part(small, at), self.part(large, at))
        };
        let answer = size <= self.views[other as usize].size
            && (0..members).all(|at| is_within(at, view, other))
            && (!self.is_wary || (members..2 * members).all(|at| is_within(at, other, view)));
        self.work += LOOK_UP;
        self.views[view as usize].compared = (other, answer);
        answer
    }

    fn part(&self, view: u32, watcher: usize) -> &[u32] {
        match self.estimates.get(view)[watcher] {
            EstimateId::NONE => &[],
            estimate => self.watchers[watcher].packed(estimate),
        }
    }

    /// The intersection of one part for each member, from the watcher `first` on.
    fn joint(&self, view: u32, first: usize) -> Packed {
        let mut joint = Packed::from_slice(self.part(view, first));
        for at in first + 1..first + self.question.group.len() {
            self.watchers[0].packing.narrow(&mut joint, self.part(view, at));
        }
        joint
    }

    /// For a view beside an exposed suspect.
    fn has_secret(&self, view: u32) -> bool {
        let members = self.question.group.len();
        self.watchers.len() == members
            || self.watchers[0].packing.meets(&self.joint(view, members), &self.question.secret)
    }

    fn view_after(&mut self, view: u32, event: EventId) -> Outcome<u32> {
        let mut estimates = Beliefs::from_slice(self.estimates.get(view));
        for (watcher, estimate) in self.watchers.iter_mut().zip(&mut estimates) {
            if *estimate != EstimateId::NONE && watcher.sight.sees(event) {
                let next = watcher.step_alone(*estimate, event, &self.budget)?;
                *estimate = next.unwrap_or(EstimateId::NONE);
            }
        }
        self.view_of(&estimates)
    }

    fn view_of(&mut self, estimates: &[EstimateId]) -> Outcome<u32> {
        let (view, is_new) = self.estimates.intern(estimates, &self.budget)?;
        if is_new {
            let packing = &self.watchers[0].packing;
            let (mut sketch, mut size) = (0_u64, 0);
            for at in 0..self.question.group.len() {
                sketch = sketch.rotate_left(23) | packing.sketch(self.part(view, at));
                size += packing.count(self.part(view, at)) as u32;
            }
            let has_cover = packing.meets(&self.joint(view, 0), &self.question.cover);
            self.views.push(View { sketch, size, has_cover, compared: (view, true) });
        }
        Ok(view)
    }
}
