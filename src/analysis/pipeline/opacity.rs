//! Runs the searches for CSO, D-CSO and J-CSO.
//!
//! They take turns, so that one that blows up cannot hide another's answer. A turn is an amount of
//! work and not of time, so the same search answers first on every machine.

use std::sync::PoisonError;

use super::Pipeline;
use crate::analysis::estimate::Unfinished;
use crate::analysis::strong;
use crate::analysis::verify::{Check, Found, Inclusion, JointSearch, Verdict, hindsight_leak};
use crate::budget::{Budget, Outcome};
use crate::model::{EventId, IntruderId, Knower, Watcher, by_intruder};

/// Under a millisecond, in the units of `LazyObserver::work`.
const TURN: usize = 100_000;
/// What `Counts::IfCheap` spends on all observers together: some hundredths of a second.
const CHEAP_COUNTING: usize = 12_000_000;

/// Whether a check also gives the size of each observer, which can cost far more than the verdicts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Counts {
    Exact,
    /// Only those that take a moment.
    IfCheap,
    None,
}

impl Pipeline {
    /// Everything that can be decided within the budget. `report` hears of each verdict as it arrives.
    pub fn check(&self, counts: Counts, budget: &Budget, report: &mut dyn FnMut(&Check)) -> Check {
        let mut check = self.with_known_check(Check::clone);
        if !(if counts == Counts::Exact { check.is_complete() } else { check.is_decided() }) {
            let mut go_on = |check: &Check| {
                self.keep(check);
                report(check);
                true
            };
            check.stop = self.fill(&mut check, counts, budget, &mut go_on).err();
            self.keep(&check);
        }
        check
    }

    pub(super) fn with_known_check<T>(&self, read: impl FnOnce(&Check) -> T) -> T {
        read(&self.unaided.check.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn keep(&self, check: &Check) {
        *self.unaided.check.lock().unwrap_or_else(PoisonError::into_inner) =
            Check { stop: None, ..check.clone() };
    }

    /// Stops at the first leak, and so leaves the rest undecided.
    pub fn check_until_leak(&self, budget: &Budget) -> Outcome<Check> {
        let mut check = Check::undecided(&self.plant);
        self.fill(&mut check, Counts::None, budget, &mut |check| check.opaque().is_none())?;
        Ok(check)
    }

    fn fill(
        &self,
        check: &mut Check,
        counts: Counts,
        budget: &Budget,
        go_on: &mut dyn FnMut(&Check) -> bool,
    ) -> Outcome<()> {
        let observers = self.plant.intruders().map(|_| None).collect();
        let mut race =
            Race { pipeline: self, check, counts, budget, go_on, is_wanted: true, observers };
        if self.plant.model.notion.uses_hindsight() {
            race.look_back()?;
        } else {
            race.decide()?;
        }
        match counts {
            Counts::Exact => race.count(usize::MAX),
            // No verdict depends on it, so a limit here leaves nothing undecided.
            Counts::IfCheap => race.count(CHEAP_COUNTING).or(Ok(())),
            Counts::None => Ok(()),
        }
    }
}

struct Race<'a> {
    pipeline: &'a Pipeline,
    check: &'a mut Check,
    counts: Counts,
    budget: &'a Budget,
    go_on: &'a mut dyn FnMut(&Check) -> bool,
    /// What `go_on` last said.
    is_wanted: bool,
    observers: Vec<Option<Unfinished>>,
}

impl Race<'_> {
    /// Those whose verdict is still wanted. One intruder with the model's secret is its own coordinator.
    fn open(&self) -> Vec<Knower> {
        let each = by_intruder(&self.check.intruders).map(|(i, its)| (Knower::Intruder(i), its));
        let joint = self.check.joint.iter().filter(|_| self.pipeline.plant.model.has_coordinator());
        each.chain(joint.map(|verdict| (Knower::Coordinator, verdict)))
            .filter(|(_, verdict)| self.is_wanted && verdict.holds().is_none())
            .map(|(knower, _)| knower)
            .collect()
    }

    /// `leak` is an observation, and how many of its events came after the secret moment.
    fn settle(&mut self, knower: Knower, leak: Option<(Vec<EventId>, usize)>) {
        let plant = &self.pipeline.plant;
        let verdict = |watcher: Watcher| {
            leak.map_or(Verdict::Opaque, |(seen, ago)| {
                Verdict::leaking(plant.for_watcher(watcher), plant.sight(watcher), seen, ago)
            })
        };
        match knower {
            Knower::Intruder(i) => self.check.intruders[i] = verdict(i.into()),
            Knower::Coordinator => self.check.joint = Some(verdict(Watcher::Actual)),
        }
        if let Some(joint) = self.check.joint.as_mut().filter(|_| !plant.model.has_coordinator()) {
            *joint = self.check.intruders[0].clone();
        }
        if let (Knower::Intruder(i), Counts::None) = (knower, self.counts) {
            self.observers[i] = None;
        }
        self.is_wanted = self.is_wanted && (self.go_on)(self.check);
    }

    fn look_back(&mut self) -> Outcome<()> {
        let plant = &self.pipeline.plant;
        let search = |i, budget: &Budget| match plant.model.hindsight_bound() {
            Some(k) if plant.model.notion.is_strong() => strong::leak(plant, i, k, budget),
            k => hindsight_leak(plant, i, k, budget),
        };
        for is_first_look in [true, false] {
            for knower in self.open() {
                let (Knower::Intruder(i), true) = (knower, self.is_wanted) else { continue };
                let answer = match is_first_look {
                    true => search(i, &self.budget.for_a_first_look()).ok(),
                    false => Some(search(i, self.budget)?),
                };
                answer.into_iter().for_each(|leak| self.settle(knower, leak));
            }
        }
        Ok(())
    }

    fn decide(&mut self) -> Outcome<()> {
        let (mut joint, mut inclusion) = (None, Inclusion::new(&self.pipeline.plant, self.budget));
        let mut work = 0;
        while !self.open().is_empty() {
            work += TURN;
            for knower in self.open() {
                match knower {
                    _ if !self.is_wanted => {}
                    Knower::Intruder(i) => self.advance_observer(i, work)?,
                    Knower::Coordinator => self.advance_joint(&mut joint, work)?,
                }
            }
            // An observer that needs many turns rarely ends first, unless it must be built anyway.
            let share = if self.counts == Counts::Exact { work / 4 } else { 8 * work };
            while let Some((knower, leak)) = inclusion.advance(&self.open(), share)? {
                joint.take_if(|_| knower == Knower::Coordinator);
                self.settle(knower, leak.map(|observed| (observed, 0)));
            }
        }
        Ok(())
    }

    fn advance_joint(&mut self, slot: &mut Option<JointSearch>, work: usize) -> Outcome<()> {
        let plant = &self.pipeline.plant;
        let search = match slot {
            Some(search) => search,
            None => {
                let everyone: Vec<IntruderId> = plant.intruders().collect();
                slot.insert(JointSearch::new(plant, &everyone, self.budget)?)
            }
        };
        while search.work() < work {
            let leak = match search.advance(16)? {
                Found::Revealing(at) => Some((search.observation(at), 0)),
                Found::NoMore => None,
                Found::NotYet => continue,
            };
            *slot = None;
            self.settle(Knower::Coordinator, leak);
            break;
        }
        Ok(())
    }

    /// Builds one observer until it has had `work` in all.
    fn advance_observer(&mut self, intruder: IntruderId, work: usize) -> Outcome<()> {
        let observer = match &mut self.observers[intruder] {
            Some(observer) => observer,
            free => free.insert(Unfinished::new(
                self.pipeline.plant_of(intruder),
                intruder.into(),
                self.budget,
            )?),
        };
        let (is_finished, is_open) =
            (observer.advance(work), self.check.intruders[intruder].holds().is_none());
        let leak = is_open.then(|| observer.leak()).flatten();
        if let Some(observer) = self.observers[intruder].take_if(|_| is_finished == Ok(true)) {
            let observer = observer.finish()?;
            self.check.observer_states[intruder] = Some(observer.len());
            self.pipeline.observer_slot(intruder).offer(observer);
        }
        if is_open && (leak.is_some() || is_finished == Ok(true)) {
            self.settle(Knower::Intruder(intruder), leak.map(|observed| (observed, 0)));
        }
        is_finished.map(drop)
    }

    /// Finishes the observers that `most_work` is enough for, the smallest first.
    fn count(&mut self, most_work: usize) -> Outcome<()> {
        let (plant, mut spent) = (&self.pipeline.plant, 0);
        while spent < most_work && !self.check.is_complete() {
            for i in plant.intruders() {
                if let Some(known) = self.pipeline.known_observer(i) {
                    (self.check.observer_states[i], self.observers[i]) = (Some(known.len()), None);
                } else {
                    let so_far = self.observers[i].as_ref().map_or(0, Unfinished::work);
                    self.advance_observer(i, so_far + TURN)?;
                    spent += self.observers[i].as_ref().map_or(0, |its| its.work() - so_far);
                }
            }
        }
        Ok(())
    }
}
