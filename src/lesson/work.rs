//! How much work a task is, and the `limits` that keep it alike for all students.
//!
//! Limits decide which model a student gets, so no measure may change in a later release.

use std::ops::RangeInclusive;

use super::read::{Read, reading_budget};
use super::{LessonStep, Task};
use crate::budget::{Budget, Outcome};
use crate::formats::Diagnostic;
use crate::formats::json::Value;
use crate::model::{IntruderId, Knower};
use crate::report::verdicts::Property;

/// How many models are tried for one that keeps the limits. It must not change either.
const MOST_DRAWS: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Answers,
    Estimates,
    Events,
    Candidates,
}

impl Measure {
    pub const ALL: [Self; 4] = [Self::Answers, Self::Estimates, Self::Events, Self::Candidates];

    pub fn name(self) -> &'static str {
        ["answers", "estimates", "events", "candidates"][self as usize]
    }

    fn tasks(self) -> &'static str {
        ["observer", "observer, verdict or repair", "leak", "prune"][self as usize]
    }
}

impl LessonStep {
    /// `None` if the task is not measured that way.
    pub fn work(&self, measure: Measure, budget: &Budget) -> Outcome<Option<usize>> {
        let estimates = |i: IntruderId| Ok(self.pipeline.observer(i, budget)?.len());
        Ok(Some(match (measure, &self.task) {
            (Measure::Answers, Some(Task::Observer(_))) => self.prompts.len(),
            (Measure::Estimates, Some(Task::Observer(i) | Task::Verdict(Property::Cso(i)))) => {
                estimates(*i)?
            }
            (Measure::Estimates, Some(Task::Verdict(_) | Task::Repair(_))) => {
                self.pipeline.plant.intruders().map(estimates).sum::<Outcome<usize>>()?
            }
            (Measure::Events, Some(Task::Leak(Knower::Coordinator))) => {
                self.leak_to_the_team_alone(budget)?.map_or(0, |run| run.len())
            }
            // Shortest leaks are alike in what is seen of them, and not in their runs.
            (Measure::Events, Some(Task::Leak(Knower::Intruder(i)))) => {
                let run = self.leak_to(*i, budget)?.unwrap_or_default();
                self.pipeline.plant.sight(*i).project(&run).len()
            }
            (Measure::Candidates, Some(Task::Prune)) => {
                self.prune_candidates(budget)?.map_or(0, |states| states.len())
            }
            _ => return Ok(None),
        }))
    }
}

/// `4 to 9 answers`
pub(crate) fn spread(measure: Measure, least: usize, most: usize) -> String {
    match least == most {
        true => crate::text::count(most, measure.name().trim_end_matches('s')),
        false => format!("{least} to {most} {}", measure.name()),
    }
}

pub(super) struct Limits<'a> {
    whole: Value<'a>,
    bounds: Vec<(Measure, RangeInclusive<u64>, Value<'a>)>,
}

impl<'a> Limits<'a> {
    pub fn read(whole: Value<'a>) -> Read<Self> {
        let (keys, mut bounds) = (whole.object(&Measure::ALL.map(Measure::name))?, Vec::new());
        for measure in Measure::ALL {
            let Some(value) = keys.get(measure.name()) else { continue };
            let [least, most] = value.tuple("[least, most]")?;
            let range = least.integer()?..=most.integer()?;
            if range.is_empty() {
                return Err(value.error("the least is more than the most"));
            }
            bounds.push((measure, range, value));
        }
        Ok(Self { whole, bounds })
    }

    /// The steps on the first model of `draw` whose tasks keep the limits. Failing that, the inner
    /// error says what the models of this `kind` were like.
    pub fn first_kept(
        &self,
        kind: &str,
        draw: impl Fn(usize) -> Read<Vec<LessonStep>>,
    ) -> Read<Result<Vec<LessonStep>, Diagnostic>> {
        let (budget, mut seen) = (reading_budget(), vec![(usize::MAX, 0); self.bounds.len()]);
        for number in 0..MOST_DRAWS {
            let (steps, mut is_kept) = (draw(number)?, true);
            for ((measure, range, value), seen) in self.bounds.iter().zip(&mut seen) {
                let work = steps.iter().filter_map(|step| step.work(*measure, &budget).transpose());
                let work = work.collect::<Outcome<Vec<_>>>();
                let work = work.map_err(|stop| value.error(stop.to_string()))?;
                if work.is_empty() {
                    let cause = format!("no task on this model counts {}", measure.name());
                    let help = format!("that limit is for {} tasks", measure.tasks());
                    return Err(value.error(cause).with_help(help));
                }
                for work in work {
                    *seen = (work.min(seen.0), work.max(seen.1));
                    is_kept &= range.contains(&(work as u64));
                }
            }
            if is_kept {
                return Ok(Ok(steps));
            }
        }
        let seen = self.bounds.iter().zip(seen).map(|(it, seen)| spread(it.0, seen.0, seen.1));
        let seen = crate::text::list(seen, "and");
        Ok(Err(self
            .whole
            .error(format!("none of {MOST_DRAWS} {kind} models keeps these limits"))
            .with_help(format!("they had {seen}; widen the limits, or change \"states\""))))
    }
}
