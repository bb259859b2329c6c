//! Runs the searches for CSO, D-CSO and J-CSO.

use std::sync::PoisonError;

use super::Pipeline;
use crate::analysis::estimate::Unfinished;
use crate::analysis::verify::{Check, Found, JointSearch, Verdict, hindsight_leak};
use crate::budget::{Budget, Outcome};
use crate::model::IntruderId;

/// Searches take turns, so that one that blows up cannot hide another's short leak.
const TURN: usize = 4096;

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
            check = Check::undecided(&self.plant);
            let mut go_on = |check: &Check| {
                self.keep(check);
                report(check);
                counts == Counts::Exact || !check.is_decided() || counts == Counts::IfCheap
            };
            check.stop = self.fill(&mut check, budget, &mut go_on).err();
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
        self.fill(&mut check, budget, &mut |check| check.opaque().is_none())?;
        Ok(check)
    }

    fn fill(
        &self,
        check: &mut Check,
        budget: &Budget,
        go_on: &mut dyn FnMut(&Check) -> bool,
    ) -> Outcome<()> {
        let plant = &self.plant;
        let everyone: Vec<IntruderId> = plant.intruders().collect();
        if plant.model.notion.uses_hindsight() {
            let k = plant.model.hindsight_bound();
            let first_look = everyone.iter().map(|&i| (i, true));
            for (i, is_first_look) in first_look.chain(everyone.iter().map(|&i| (i, false))) {
                let witness = match is_first_look {
                    _ if check.intruders[i] != Verdict::Undecided => continue,
                    true => hindsight_leak(plant, i, k, &budget.for_a_first_look()).ok(),
                    false => Some(hindsight_leak(plant, i, k, budget)?),
                };
                let Some(witness) = witness else { continue };
                check.intruders[i] = match witness {
                    Some((observed, steps_ago)) => {
                        Verdict::leaking(plant, plant.sight(i), observed, steps_ago)
                    }
                    None => Verdict::Opaque,
                };
                if !go_on(check) {
                    return Ok(());
                }
            }
        }

        let mut observers = Vec::new();
        for &i in &everyone {
            observers.push(Some(Unfinished::new(plant, i.into(), budget)?));
        }
        let is_team = check.joint.is_some() && everyone.len() > 1;
        let mut joint = is_team.then(|| JointSearch::new(plant, &everyone, budget)).transpose()?;
        while joint.is_some() || observers.iter().any(Option::is_some) {
            for &i in &everyone {
                if self.take_turn(i, &mut observers[i], check)? && !go_on(check) {
                    return Ok(());
                }
            }
            let Some(search) = &mut joint else { continue };
            check.joint = Some(match search.advance(TURN)? {
                Found::Revealing(at) => {
                    Verdict::leaking(plant, plant.actual_sight(), search.observation(at), 0)
                }
                Found::NoMore => Verdict::Opaque,
                Found::NotYet => continue,
            });
            joint = None;
            if !go_on(check) {
                break;
            }
        }
        Ok(())
    }

    /// Builds a little more of one observer, and says whether that told anything new.
    fn take_turn(
        &self,
        intruder: IntruderId,
        slot: &mut Option<Unfinished>,
        check: &mut Check,
    ) -> Outcome<bool> {
        let Some(observer) = slot else { return Ok(false) };
        let finished = observer.advance(TURN);
        let mut is_news = false;
        if check.intruders[intruder] == Verdict::Undecided {
            check.intruders[intruder] = match observer.leak() {
                Some(observed) => {
                    Verdict::leaking(&self.plant, self.plant.sight(intruder), observed, 0)
                }
                None if finished == Ok(true) => Verdict::Opaque,
                None => Verdict::Undecided,
            };
            is_news = check.intruders[intruder] != Verdict::Undecided;
            if let (Some(joint), [alone]) = (&mut check.joint, &check.intruders[..]) {
                *joint = alone.clone();
            }
        }
        if let Some(observer) = slot.take_if(|_| finished == Ok(true)) {
            let observer = observer.finish()?;
            check.observer_states[intruder] = Some(observer.len());
            self.observer_slot(intruder).offer(observer);
        }
        Ok(finished? || is_news)
    }
}
